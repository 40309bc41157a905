// Runs a case into a folder of results, from its start or from a checkpoint.
#pragma once

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "htsmag/io/detail/resume.hpp"
#include "htsmag/io/detail/run_warnings.hpp"
#include "htsmag/io/report.hpp"
#include "htsmag/io/result_tables.hpp"
#include "htsmag/io/run_result.hpp"

namespace htsmag {

struct RunOptions {
  EarlierResults earlier = EarlierResults::refuse;
  /// Told of the first state and of every step, with its number.
  std::function<void(const Summary<>&, Index)> observe{};
  /// Asked before every step. If it says yes, the run saves a checkpoint and ends as interrupted.
  std::function<bool()> stop{};
};

namespace detail {

/// Files are written in such an order that the program may die at any moment: all that a checkpoint counts
/// is there before it, and all that it does not count is removed on resuming.
template <class Solver>
class Run {
  using Folder = ResultFolder;
  using Clock = std::chrono::steady_clock;

 public:
  /// The folder is still untouched after this.
  Run(const Case& job, Folder& folder, const RunOptions& options, std::optional<Checkpoint> saved)
      : job_(job),
        folder_(folder),
        options_(options),
        solver_(job.model, job.options),
        resumed_(saved.has_value()),
        complete_(saved && is_complete(*saved, job, folder)),
        state_(saved                  ? std::move(saved->state)
               : job.start.checkpoint ? solver_.initial_state(job.start.checkpoint->state, job.start.carry)
                                      : solver_.initial_state()),
        record_(saved ? std::move(saved->record) : RunRecord()) {
    record_.inputs = job.inputs;
    result_.last = solver_.summary(state_);
  }

  RunResult operator()() {
    if (complete_) return concluded();
    try {
      begin();
      advance();
      end();
    } catch (const OutputError& error) {
      result_.message =
          result_.outcome == RunOutcome::failed ? message(result_.message, "\n", error.what()) : error.what();
      result_.outcome = RunOutcome::failed;
    }
    return concluded();
  }

 private:
  struct Saved {
    CoupledState<> state;
    RunRecord record;
  };

  void begin() {
    folder_.rewind(resumed_ ? std::optional(std::ssize(record_.snapshot_times)) : std::nullopt);
    history_.emplace(folder_ / Folder::history, record_.history);
    pancakes_.emplace(folder_ / Folder::pancakes, record_.pancakes);
    if (!resumed_) write_step({}, state_.currents.supply);
    if (options_.observe) options_.observe(result_.last, state_.steps);
    saved_at_ = Clock::now();
  }

  void advance() {
    while (state_.time < job_.end) {
      if (options_.stop && options_.stop()) {
        result_.outcome = RunOutcome::interrupted;
        result_.message = message("interrupted at ", state_.time, " s");
        return;
      }
      const std::chrono::duration<double> unsaved = Clock::now() - saved_at_;
      if (unsaved.count() >= job_.output.checkpoint_interval) save_resumable();
      keep_if_last_resumable();

      const double current = state_.currents.supply;
      StepCounts counts;
      try {
        counts = solver_.advance(state_, next_stop());
      } catch (const std::exception& error) {
        result_.outcome = RunOutcome::failed;
        result_.message = error.what();
        return;
      }
      result_.last = solver_.summary(state_);
      write_step(counts, current);
      if (options_.observe) options_.observe(result_.last, state_.steps);
    }
  }

  void end() {
    const bool finished = result_.outcome == RunOutcome::finished;
    // Time may be short after a signal, so the checkpoint comes first.
    if (result_.outcome == RunOutcome::interrupted) save_resumable();
    if (result_.outcome == RunOutcome::failed) save(state_, record_);
    kept_.reset();
    const Snapshot<> last = solver_.snapshot(state_);
    if (job_.output.final_snapshot) add_snapshot(last);
    if (finished) save(state_, record_);
    write_cells(folder_ / Folder::cells, solver_.magnet(), last);
    write_atomically(folder_ / Folder::summary,
                     [&](std::ostream& out) { write_summary(out, job_, solver_, state_, concluded()); });
    if (job_.output.report) write_report(folder_.path(), job_.title);
  }

  [[nodiscard]] double next_stop() const {
    const std::vector<double>& times = job_.output.snapshots;
    const auto next = std::upper_bound(times.begin(), times.end(), state_.time);
    return next == times.end() ? job_.end : std::min(*next, job_.end);
  }

  void write_step(const StepCounts& counts, double current_before) {
    history_->append(history_row(solver_.magnet(), result_.last, state_.steps, counts));
    pancakes_->append(pancake_rows(solver_.magnet(), result_.last, state_.steps));
    record_.history = history_->mark();
    record_.pancakes = pancakes_->mark();
    note_step(record_.headlines, result_.last, state_.currents.magnetic_energy(), current_before);
    const std::vector<double>& times = job_.output.snapshots;
    if (std::binary_search(times.begin(), times.end(), state_.time)) add_snapshot(solver_.snapshot(state_));
  }

  void add_snapshot(const Snapshot<>& snapshot) {
    std::vector<double>& times = record_.snapshot_times;
    if (!times.empty() && times.back() == snapshot.time) return;
    write_snapshot(folder_.path(), solver_.magnet(), snapshot, std::ssize(times));
    times.push_back(snapshot.time);
  }

  /// Copies a resumable state unless the next one will be resumable too.
  void keep_if_last_resumable() {
    if (!solver_.resumable(state_)) return;
    ++state_.steps;
    const bool next_too = solver_.resumable(state_);
    --state_.steps;
    kept_.reset();
    if (!next_too) kept_.emplace(Saved{state_, record_});
  }

  /// With no such state in memory, the last one is on the disk already.
  void save_resumable() {
    if (solver_.resumable(state_)) return save(state_, record_);
    if (kept_) save(kept_->state, kept_->record);
    kept_.reset();
  }

  void save(const CoupledState<>& state, const RunRecord& record) {
    history_->sync();
    pancakes_->sync();
    write_checkpoint(folder_ / Folder::checkpoint, solver_.magnet(), state, record);
    saved_at_ = Clock::now();
  }

  [[nodiscard]] RunResult concluded() const {
    RunResult result = result_;
    result.steps = state_.steps;
    result.headlines = record_.headlines;
    result.warnings = run_warnings(job_.model, solver_.magnet(), state_, record_.headlines);
    return result;
  }

  const Case& job_;
  Folder& folder_;
  const RunOptions& options_;
  Solver solver_;
  bool resumed_, complete_;
  CoupledState<> state_;
  RunRecord record_;
  RunResult result_;
  std::optional<Saved> kept_;
  std::optional<GrowingFile> history_, pancakes_;
  Clock::time_point saved_at_;
};

}  // namespace detail

/// Throws InvalidInput, with the folder as it was, if the run may not start. Once it has, a failure is an
/// outcome, and the results so far are kept.
template <class Solver = CoupledSolver<>>
[[nodiscard]] RunResult run_case(const Case& job, const std::filesystem::path& directory,
                                 const RunOptions& options = {}) {
  const std::vector<double>& times = job.output.snapshots;
  detail::require_positive("the end time", job.end);
  detail::require(std::is_sorted(times.begin(), times.end()), "the snapshot times must rise");
  detail::ResultFolder folder(directory);
  return detail::Run<Solver>(job, folder, options, detail::resume_point(job, folder, options.earlier))();
}

}  // namespace htsmag
