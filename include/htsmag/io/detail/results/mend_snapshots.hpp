// Checks the snapshots that a checkpoint counts, and writes the damaged ones again.
#pragma once

#include <algorithm>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/io/detail/results/folder.hpp"
#include "htsmag/io/detail/results/older_results.hpp"
#include "htsmag/io/detail/results/stored_snapshot.hpp"
#include "htsmag/io/result_tables.hpp"
#include "htsmag/io/run_options.hpp"
#include "htsmag/io/run_result.hpp"

namespace htsmag::detail {

template <class Solver>
CoupledState<> first_state(Solver& solver, const Case& job) {
  return job.start.checkpoint ? solver.initial_state(job.start.checkpoint->state, job.start.carry)
                              : solver.initial_state();
}

struct MendedSnapshots {
  RunOutcome outcome = RunOutcome::finished;  ///< Any other ends the run.
  std::string message{};
  SnapshotIndex whole{};
};

/// A snapshot comes from the checkpoint or from its own arrays if it can. Otherwise a damaged one comes from
/// repeating the run, and a deleted one is left out.
template <class Solver>
class SnapshotMender {
 public:
  SnapshotMender(const Case& job, ResultFolder& folder, const RunOptions& options, const Checkpoint& saved)
      : job_(job),
        folder_(folder),
        options_(options),
        state_(saved.state),
        times_(saved.record.snapshot_times),
        magnet_(job.model.magnet()) {}

  [[gnu::cold]] MendedSnapshots operator()() {
    try {
      for (Index n = 0; n < std::ssize(times_); ++n) check(n);
      if (!lost_.empty()) repeat_run();
    } catch (const OutputError& error) {
      return {RunOutcome::failed, error.what()};
    }
    return result_;
  }

 private:
  void check(Index n) {
    StoredSnapshot stored = check_snapshot(folder_.path(), magnet_, times_[n], n);
    if (stored.whole) {
      sync_snapshot(folder_.path(), magnet_, n);
      result_.whole[n] = times_[n];
    } else if (times_[n] == state_.time || stored.fields) {
      folder_.warn(message(damaged(n), ", and is written again"));
      write(n, times_[n] == state_.time ? Solver(job_.model, job_.options).snapshot(state_)
                                        : *std::move(stored.fields));
    } else if (is_deleted(n)) {
      folder_.warn(message(name(n), " has had its arrays deleted, and is left out of ", snapshot_index_name));
    } else {
      lost_.push_back(n);
    }
  }

  /// Without any array, it was deleted on purpose. A run that goes on is not held up for a single one either.
  [[nodiscard]] bool is_deleted(Index n) const {
    const std::vector<std::filesystem::path> paths = array_paths(folder_ / snapshot_folder(n), magnet_);
    std::error_code ignored;
    const Index left =
        std::count_if(paths.begin(), paths.end(), [&](const auto& path) { return exists(path, ignored); });
    return left == 0 || (left < std::ssize(paths) && state_.time < job_.end);
  }

  /// Each step must give its row of history.csv, digit for digit. Otherwise the snapshot would be of another
  /// run.
  void repeat_run() {
    for (const Index n : lost_) folder_.warn(message(damaged(n), "; the run is repeated up to it"));
    folder_.prepare_to_write();
    Solver solver(job_.model, job_.options);
    CoupledState<> state = first_state(solver, job_);
    std::ifstream history(folder_ / ResultFolder::history, std::ios::binary);
    const bool older = is_older_history(folder_ / ResultFolder::history);
    const auto as_recorded = [&](const StepCounts& counts) {
      std::string row = history_row(magnet_, solver.summary(state), state.steps, counts);
      if (older) row = as_older_rows(row);
      // The further columns follow from the same state.
      std::string found;
      for (std::string_view lines = row; !lines.empty();) {
        if (!std::getline(history, found) ||
            !(found + ',').starts_with(message(take_until(lines, '\n'), ',')))
          return false;
      }
      return true;
    };
    bool same = as_recorded({});
    for (const Index n : lost_) {
      while (same && state.time < times_[n]) {
        if (options_.stop && options_.stop()) {
          result_ = {RunOutcome::interrupted, message("interrupted while ", damaged(n))};
          return;
        }
        try {
          same =
              as_recorded(solver.advance(state, *std::upper_bound(times_.begin(), times_.end(), state.time)));
        } catch (const std::runtime_error&) {
          same = false;
        }
      }
      if (!same) {
        throw OutputError(message(
            damaged(n), ", and cannot be computed again: at step ", state.steps,
            " the run differs from its history.csv, as it may after a new build or a change of time.end. "
            "Restore the snapshot, delete its folder to go on without it, or give --force to start afresh"));
      }
      write(n, solver.snapshot(state));
    }
  }

  void write(Index n, const Snapshot<>& snapshot) {
    folder_.prepare_to_write();
    write_snapshot_files(folder_.path(), magnet_, snapshot, n);
    result_.whole[n] = times_[n];
  }

  [[nodiscard]] std::string name(Index n) const {
    return message("the snapshot ", (folder_ / snapshot_folder(n)).string(), " (", times_[n], " s)");
  }

  [[nodiscard]] std::string damaged(Index n) const { return name(n) + " is missing or damaged"; }

  const Case& job_;
  ResultFolder& folder_;
  const RunOptions& options_;
  const CoupledState<>& state_;
  const std::vector<double>& times_;
  Magnet<> magnet_;
  std::vector<Index> lost_;
  MendedSnapshots result_;
};

}  // namespace htsmag::detail
