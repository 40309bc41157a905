// The log of every trial step, in a file that the user names. No checkpoint counts it.
#pragma once

#include <charconv>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

#include "htsmag/io/detail/results/folder.hpp"
#include "htsmag/io/result_tables.hpp"
#include "htsmag/io/run_options.hpp"

namespace htsmag::detail {

class TrialLog {
 public:
  /// Throws InvalidInput for a file that may not be written over. An empty `path` logs nothing.
  TrialLog(std::filesystem::path path, const ResultFolder& folder, EarlierResults earlier)
      : path_(std::move(path)) {
    if (path_.empty()) return;
    require(!folder.owns(path_), "the trial log ", path_.string(), " has the name of a result");
    std::error_code ignored;
    if (!exists(path_, ignored)) return;
    require(is_regular_file(path_, ignored), "the trial log ", path_.string(), " is not a plain file");
    require_own();
    if (earlier == EarlierResults::replace || is_empty(path_, ignored)) return;
    require(earlier == EarlierResults::resume && folder.has_results(), path_.string(),
            " holds the trial log of an earlier run; add --force to replace it");
  }

  /// Throws OutputError unless the file can be written to. Its rows stay as they are.
  void reserve() const {
    if (path_.empty()) return;
    make_directories(path_.parent_path());
    errno = 0;
    if (!std::ofstream(path_, std::ios::app)) throw OutputError(path_, last_system_error());
  }

  /// Keeps the rows of the `steps` steps that a resumed run has behind it.
  void open(Index steps) {
    if (path_.empty()) return;
    const Index kept = length_up_to(steps);
    file_.emplace(path_, FileMark{kept});
    if (kept == 0) file_->append(message(trial_header, '\n'));
  }

  void append(const TrialStep<>& trial, Index step) {
    if (file_) file_->append(trial_row(trial, step));
  }

  void close() {
    if (file_) file_->close();
  }

 private:
  void require_own() const {
    std::string start(trial_header.size(), '\0');
    std::ifstream in(path_, std::ios::binary);
    start.resize(in.read(start.data(), std::ssize(start)).gcount());
    require(trial_header.starts_with(start), path_.string(), " is not a trial log, and is left alone");
  }

  /// In bytes, of the header and the whole rows up to that step.
  [[nodiscard]] Index length_up_to(Index steps) const {
    std::ifstream in(path_, std::ios::binary);
    Index length = 0;
    for (std::string line; std::getline(in, line) && !in.eof(); length += std::ssize(line) + 1) {
      Index step = steps + 1;
      std::from_chars(line.data(), line.data() + line.size(), step);
      if (length > 0 && step > steps) break;
    }
    return length;
  }

  std::filesystem::path path_;
  std::optional<GrowingFile> file_;
};

}  // namespace htsmag::detail
