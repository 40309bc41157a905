// A run's output folder: what is in it already, and the files that grow with every step.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "htsmag/io/checkpoint.hpp"
#include "htsmag/io/snapshot_files.hpp"

#if __has_include(<sys/file.h>)
#include <sys/file.h>
#endif

namespace htsmag::detail {

/// Only ever appended to, and flushed each time.
class GrowingFile {
 public:
  /// Cuts the file back to `mark`, or makes it.
  GrowingFile(std::filesystem::path path, FileMark mark) : path_(std::move(path)), mark_(mark) {
    std::error_code error;
    if (mark.size > 0) std::filesystem::resize_file(path_, mark.size, error);
    if (error) throw OutputError(path_, error);
    errno = 0;
    out_.open(path_, std::ios::binary | (mark.size > 0 ? std::ios::app : std::ios::trunc));
    if (!out_) throw OutputError(path_, last_system_error());
  }

  /// If it fails, the file still ends with a whole row.
  void append(std::string_view rows) {
    errno = 0;
    if (!out_.write(rows.data(), std::ssize(rows)).flush()) {
      const std::error_code cause = last_system_error();
      out_.close();
      std::error_code ignored;
      std::filesystem::resize_file(path_, mark_.size, ignored);
      throw OutputError(path_, cause);
    }
    mark_ = {mark_.size + std::ssize(rows), checksum(rows, mark_.checksum)};
  }

  void sync() const {
    if (const std::error_code error = sync_to_disk(path_)) throw OutputError(path_, error);
  }

  [[nodiscard]] FileMark mark() const { return mark_; }

  /// Whether a file still begins as it did at `mark`.
  static bool holds(const std::filesystem::path& path, FileMark mark) {
    std::ifstream in(path, std::ios::binary);
    std::string buffer(std::size_t{1} << 16, '\0');
    FileMark found;
    while (in && found.size < mark.size) {
      const Index got = in.read(buffer.data(), std::min(std::ssize(buffer), mark.size - found.size)).gcount();
      found = {found.size + got, checksum({buffer.data(), buffer.data() + got}, found.checksum)};
    }
    return found == mark;
  }

 private:
  std::filesystem::path path_;
  FileMark mark_;
  std::ofstream out_;
};

/// Files with other names than these are the user's, and are never touched.
class ResultFolder {
 public:
  static constexpr std::string_view summary = "summary.json", report = "report.html", cells = "cells.csv",
                                    checkpoint = checkpoint_file_name, history = "history.csv",
                                    pancakes = "pancakes.csv";

  /// Makes nothing yet.
  explicit ResultFolder(std::filesystem::path path) : path_(std::move(path)) {
    require(!path_.empty(), "the name of the output folder is empty");
    std::error_code ignored;
    const std::filesystem::file_status status = std::filesystem::status(path_, ignored);
    require(!exists(status) || is_directory(status), path_.string(), " is a file; the output needs a folder");
    if (exists(status)) lock();
  }
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder() {
#if __has_include(<sys/file.h>)
    if (descriptor_ >= 0) ::close(descriptor_);
#endif
  }

  [[nodiscard]] const std::filesystem::path& path() const {
    return path_;
  }
  [[nodiscard]] std::filesystem::path operator/(std::string_view name) const {
    return path_ / name;
  }

  [[nodiscard]] bool has(std::string_view name) const {
    std::error_code ignored;
    return exists(std::filesystem::symlink_status(path_ / name, ignored));
  }

  [[nodiscard]] bool has_results() const {
    const std::array names{summary, report, cells, checkpoint, history, pancakes, snapshot_index_name};
    return std::any_of(names.begin(), names.end(), [&](std::string_view name) { return has(name); }) ||
           has(snapshot_folder(0)) || has(snapshot_folder(0) + ".vtu");
  }

  /// Removes what was written after a checkpoint with so many snapshots, or with none given, all results.
  /// The summary goes first, as it marks a run's end, and the checkpoint goes before what it counts.
  void rewind(std::optional<Index> snapshots_kept) {
    if (descriptor_ < 0) {
      make_directories(path_);
      lock();
    }
    for (const std::string_view name : {summary, report, cells}) remove(name);
    remove(message(checkpoint, ".partial"));
    if (!snapshots_kept) {
      for (const std::string_view name : {checkpoint, history, pancakes}) remove(name);
    }
    remove_snapshots(path_, snapshots_kept.value_or(0));
  }

 private:
  void remove(std::string_view name) const {
    for (const char* suffix : {"", ".partial"}) {
      const std::filesystem::path file = path_ / message(name, suffix);
      std::error_code error;
      std::filesystem::remove(file, error);
      if (error) throw OutputError(file, error);
    }
  }

  /// The system lifts the lock when the program ends, however it does. Without locks, there is no check.
  void lock() {
#if __has_include(<sys/file.h>)
    descriptor_ = ::open(path_.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor_ < 0 || ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
    ::close(std::exchange(descriptor_, -1));
    throw InvalidInput(message("another run is writing to ", path_.string()));
#endif
  }

  std::filesystem::path path_;
  int descriptor_ = -1;
};

}  // namespace htsmag::detail
