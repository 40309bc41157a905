// A run's output folder: what is in it already, and the files that grow with every step.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "htsmag/io/checkpoint.hpp"
#include "htsmag/io/detail/results/folder_lock.hpp"
#include "htsmag/io/snapshot_files.hpp"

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
    mark_ = extended(mark_, rows);
  }

  void sync() const { sync_file(path_); }

  /// NFS may report a failed write only now.
  void close() {
    errno = 0;
    out_.close();
    if (!out_) throw OutputError(path_, last_system_error());
  }

  [[nodiscard]] FileMark mark() const { return mark_; }

  /// Whether a file still begins as it did at `mark`.
  static bool holds(const std::filesystem::path& path, FileMark mark) {
    return mark_of_file(path, {}, mark.size) == mark;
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
  /// The folders of the finer runs of `verify_case`.
  static constexpr std::array<std::string_view, 2> finer{"verify-1", "verify-2"};
  /// Without this file, such a folder is the user's.
  static constexpr std::string_view finer_mark = "finer-run.txt";

  /// Locks a folder that exists. One that does not is not made yet.
  ResultFolder(std::filesystem::path path, std::function<void(const std::string&)> warn)
      : path_(std::move(path)), warn_(std::move(warn)) {
    require(!path_.empty(), "the name of the output folder is empty");
    std::error_code ignored;
    const std::filesystem::file_status status = std::filesystem::status(path_, ignored);
    require(!exists(status) || is_directory(status), path_.string(), " is a file; the output needs a folder");
    if (exists(status)) lock();
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

  [[nodiscard]] bool has(std::string_view name) const {
    std::error_code ignored;
    return exists(std::filesystem::symlink_status(path_ / name, ignored));
  }

  /// Whether a run may write or remove the file at `other`.
  [[nodiscard]] bool owns(const std::filesystem::path& other) const {
    std::error_code ignored;
    const auto full = [&](const auto& file) { return weakly_canonical(absolute(file, ignored), ignored); };
    const std::filesystem::path inside = full(other).lexically_relative(full(path_));
    std::filesystem::path first = inside.empty() ? inside : *inside.begin();
    if (first.extension() == ".partial") first.replace_extension();
    return first == "." || first == lock_file_name || first == "snapshots" || first == finer[0] ||
           first == finer[1] || std::find(names.begin(), names.end(), first.string()) != names.end();
  }

  [[nodiscard]] bool has_results() const {
    return std::any_of(names.begin(), names.end(), [&](std::string_view name) { return has(name); }) ||
           has_snapshot(path_, 0);
  }

  void warn(const std::string& text) const { warn_(text); }

  /// Once the run is sure not to be refused: makes the folder, and keeps its lock file no longer than the
  /// run.
  void accept() {
    if (!lock_) {
      make_directories(path_);
      lock();
      require(!has_results(), "another run has just written to ", path_.string());
    }
    if (lock_) lock_->adopt();
  }

  /// A folder whose lock has failed, such as a read-only one, may be checked but not changed.
  void prepare_to_write() const {
    const std::error_code error = lock_ ? lock_->error() : std::error_code();
    if (error && !means_no_locks(error))
      throw OutputError(message("cannot lock ", (path_ / lock_file_name).string(), ": ", error.message()));
  }

  /// Either way, the file is whole on the disk after this.
  void keep_or_write(std::string_view name, const FileWriter& write, bool keep) const {
    if (keep) return sync_file(path_ / name);
    warn(message((path_ / name).string(), " is missing, damaged or out of date, and is written again"));
    prepare_to_write();
    write_atomically(path_ / name, write, Durability::synced);
  }

  /// Makes the index list these snapshots and no others.
  void list_snapshots(const SnapshotIndex& index) const {
    if (index.empty() && !has(snapshot_index_name)) return;
    const FileWriter write = [&](std::ostream& out) { write_snapshot_list(out, index); };
    keep_or_write(snapshot_index_name, write, file_matches(path_ / snapshot_index_name, write));
  }

  /// Removes what was written after a checkpoint with so many snapshots, or with none given, all results.
  /// The summary goes first, as it marks a run's end, and the checkpoint goes before what it counts.
  void rewind(std::optional<Index> snapshots_kept) const {
    prepare_to_write();
    for (const std::string_view name : {summary, report, cells}) remove(name);
    remove(message(checkpoint, ".partial"));
    if (!snapshots_kept) {
      for (const std::string_view name : finer) remove_finer_run(name);
      for (const std::string_view name : {checkpoint, history, pancakes}) remove(name);
    }
    remove_snapshots(path_, snapshots_kept.value_or(0));
  }

 private:
  static constexpr std::array names{
      summary, report, cells, checkpoint, history, pancakes, snapshot_index_name};

  void remove(std::string_view name) const {
    for (const char* suffix : {"", ".partial"}) {
      const std::filesystem::path file = path_ / message(name, suffix);
      std::error_code error;
      if (std::filesystem::remove(file, error)) sync_directory(path_);
      if (error) throw OutputError(file, error);
    }
  }

  /// Its folder stays if the user has put files there.
  void remove_finer_run(std::string_view folder) const {
    std::error_code ignored;
    const std::string mark = message(folder, "/", finer_mark);
    if (!has(mark)) return;
    for (const std::string_view name : names) remove(message(folder, "/", name));
    sync_directory(path_ / folder);
    remove(mark);
    std::filesystem::remove(path_ / folder, ignored);
  }

  void lock() {
    const std::error_code error = lock_.emplace(path_).error();
    if (!means_no_locks(error)) return;
    warn(message("cannot lock ", (path_ / lock_file_name).string(), ": ", error.message(),
                 ". This file system has no locks, so see that no run on another node writes to the folder"));
  }

  std::filesystem::path path_;
  std::function<void(const std::string&)> warn_;
  std::optional<FolderLock> lock_;
};

}  // namespace htsmag::detail
