// Runs a case into a folder of results, from its start or from a checkpoint.
#pragma once

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/io/detail/checkpoint/resume.hpp"
#include "htsmag/io/detail/results/mend_final_files.hpp"
#include "htsmag/io/detail/results/mend_snapshots.hpp"
#include "htsmag/io/detail/results/run_tables.hpp"
#include "htsmag/io/detail/results/run_warnings.hpp"
#include "htsmag/io/detail/results/trial_log.hpp"
#include "htsmag/io/report.hpp"
#include "htsmag/io/result_tables.hpp"
#include "htsmag/io/run_options.hpp"
#include "htsmag/io/run_result.hpp"

namespace htsmag {

namespace detail {

template <class Solver>
concept TellsOfTrials = requires(Solver& solver, CoupledState<>& state, TrialObserver<> observe) {
  solver.advance_observed(state, 0.0, observe);
};

/// Files are written in such an order that the machine may fail at any moment: all that a checkpoint counts
/// is on the disk before it, and all that it does not count is removed on resuming.
template <class Solver>
class Run {
  using Folder = ResultFolder;
  using Clock = std::chrono::steady_clock;

 public:
  /// Damaged snapshots are mended before the solver is made, since that may take a solver of its own.
  Run(const Case& job, Folder& folder, const RunOptions& options, std::optional<Checkpoint> saved)
      : job_(job),
        folder_(folder),
        options_(options),
        trial_log_(options.trial_log, folder, options.earlier),
        snapshots_(saved ? SnapshotMender<Solver>(job, folder, options, *saved)() : MendedSnapshots()),
        solver_(job.model, job.options),
        tables_(job, solver_.magnet()),
        resumed_(saved.has_value()),
        complete_(saved && is_complete(*saved, job, folder)),
        state_(saved ? std::move(saved->state) : first_state(solver_, job)),
        record_(saved ? std::move(saved->record) : RunRecord()) {
    if (!complete_) {
      record_.inputs = job.inputs;
      record_.verification = {};
    }
    result_.outcome = snapshots_.outcome;
    result_.message = snapshots_.message;
    if (resumed_) tables_.resume(folder / Folder::history, record_.history.size, folder / Folder::pancakes);
    read_state();
  }

  RunResult operator()() {
    if (result_.outcome != RunOutcome::finished) return concluded();
    try {
      folder_.accept();
      if (complete_) {
        check_ending();
      } else {
        begin();
        advance();
        end();
      }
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

  void read_state() {
    result_.last = solver_.summary(state_);
    tables_.read(state_);
  }

  void begin() {
    trial_log_.reserve();
    folder_.rewind(resumed_ ? std::optional(std::ssize(record_.snapshot_times)) : std::nullopt);
    folder_.list_snapshots(snapshots_.whole);
    history_.emplace(folder_ / Folder::history, record_.history);
    pancakes_.emplace(folder_ / Folder::pancakes, record_.pancakes);
    sync_directory(folder_.path());
    if (!resumed_) write_step({}, state_.currents.supply);
    trial_log_.open(state_.steps);
    if (options_.observe) options_.observe(result_.last, state_.steps);
    saved_at_ = Clock::now();
  }

  void advance() {
    while (state_.time < job_.end && result_.outcome == RunOutcome::finished) {
      if (options_.stop && options_.stop()) return interrupt("interrupted");
      if (seconds_since(saved_at_) >= job_.output.checkpoint_interval) save_resumable();
      keep_if_last_resumable();

      const double current = state_.currents.supply;
      const Index events = std::ssize(state_.events);
      StepCounts counts;
      try {
        counts = take_step();
      } catch (const std::exception& error) {
        result_.outcome = RunOutcome::failed;
        result_.message = error.what();
        return;
      }
      read_state();
      write_step(counts, current);
      if (options_.observe) options_.observe(result_.last, state_.steps);
      if (state_.time < job_.end) check_for_stop(events);
    }
  }

  /// Counts each trial where it can, so that those of a step that fails count too.
  StepCounts take_step() {
    if constexpr (TellsOfTrials<Solver>) {
      if (options_.observes_trials()) {
        return solver_.advance_observed(state_, next_stop(), [this](const TrialStep<>& trial) {
          result_.counts += trial.counts;
          trial_log_.append(trial, state_.steps + 1);
          if (options_.on_trial) options_.on_trial(trial);
        });
      }
    }
    const StepCounts counts = solver_.advance(state_, next_stop());
    result_.counts += counts;
    return counts;
  }

  /// The state had `known_events` records before the last step.
  void check_for_stop(Index known_events) {
    if (const std::optional<Index> event = stopping_event(job_.model, state_, known_events)) {
      stopped_by_event_ = true;
      return interrupt(message("stopped by event \"", job_.model.events[*event].name, '"'));
    }
    if (const std::optional<RunEnding> spent = spent_budget()) {
      interrupt(spent == RunEnding::step_budget ? "the budget of steps ran out"
                                                : "the budget of wall time ran out");
    }
  }

  /// Steps that have become slow may pass the wall time between two resumable states. The run then falls back
  /// on the earlier one, as it does for a signal, unless it started there.
  std::optional<RunEnding> spent_budget() {
    const double elapsed = seconds_since(started_at_);
    if (solver_.resumable(state_)) {
      has_progress_ = true;
      return options_.budget.spent(state_.steps - first_step_, elapsed, stride());
    }
    if (has_progress_ && elapsed >= options_.budget.seconds) return RunEnding::time_budget;
    return std::nullopt;
  }

  void interrupt(const std::string& cause) {
    result_.outcome = RunOutcome::interrupted;
    result_.message = message(cause, " at ", state_.time, " s");
  }

  static double seconds_since(Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
  }

  void end() {
    const bool finished = result_.outcome == RunOutcome::finished;
    // Time may be short after a signal, so the checkpoint comes first.
    // A run that went back to before its event would stop there again.
    if (result_.outcome == RunOutcome::failed || stopped_by_event_) {
      save(state_, record_);
    } else if (result_.outcome == RunOutcome::interrupted) {
      save_resumable();
    }
    kept_.reset();
    const Snapshot<> last = solver_.snapshot(state_);
    if (job_.output.final_snapshot) add_snapshot(last);
    if (finished) save(state_, record_);
    for (GrowingFile* file : {&*history_, &*pancakes_}) {
      file->sync();
      file->close();
    }
    trial_log_.close();
    write_cells(folder_ / Folder::cells, solver_.magnet(), last);
    write_atomically(
        folder_ / Folder::summary, [&](std::ostream& out) { out << summary_text(); }, Durability::synced);
    if (job_.output.report) write_report_with_traces(folder_.path(), job_.title, job_.output.traces);
  }

  void check_ending() {
    for (const std::string_view name : {Folder::history, Folder::pancakes, Folder::checkpoint})
      sync_file(folder_ / name);
    folder_.list_snapshots(snapshots_.whole);
    mend_final_files(folder_, job_, record_, solver_.magnet(), solver_.snapshot(state_), summary_text());
    sync_directory(folder_.path());
  }

  [[nodiscard]] std::string summary_text() const {
    return written_bytes(
        [&](std::ostream& out) { write_summary(out, job_, solver_, state_, concluded(), tables_); });
  }

  [[nodiscard]] double next_stop() const {
    const std::vector<double>& times = job_.output.snapshots;
    const auto next = std::upper_bound(times.begin(), times.end(), state_.time);
    return next == times.end() ? job_.end : std::min(*next, job_.end);
  }

  void write_step(const StepCounts& counts, double current_before) {
    std::vector<SupportForces<>> supports;
    if constexpr (requires { solver_.support_forces(state_); }) supports = solver_.support_forces(state_);
    history_->append(tables_.history(result_.last, supports, state_.steps, counts));
    pancakes_->append(tables_.pancakes(result_.last, state_.steps));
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
    kept_.reset();
    if (stride() > 1) kept_.emplace(Saved{state_, record_});
  }

  /// The steps to the next resumable state. A solver is asked with a state, and answers from its step count.
  Index stride() {
    const Index now = state_.steps;
    do ++state_.steps;
    while (!solver_.resumable(state_) && state_.steps < now + 1000);
    return std::exchange(state_.steps, now) - now;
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
    result.cycles = tables_.cycles();
    result.readings = tables_.readings();
    add_figure_warnings(job_, tables_, result.warnings);
    const auto& [errors, doubts] = record_.verification;
    result.numerical_error = errors;
    result.warnings.insert(result.warnings.end(), doubts.begin(), doubts.end());
    return result;
  }

  const Case& job_;
  Folder& folder_;
  const RunOptions& options_;
  Clock::time_point started_at_ = Clock::now();
  TrialLog trial_log_;
  MendedSnapshots snapshots_;
  Solver solver_;
  RunTables tables_;
  bool resumed_, complete_;
  CoupledState<> state_;
  Index first_step_ = state_.steps;
  bool stopped_by_event_ = false;
  bool has_progress_ = false;  ///< This call has reached a resumable state.
  RunRecord record_;
  RunResult result_;
  std::optional<Saved> kept_;
  std::optional<GrowingFile> history_, pancakes_;
  Clock::time_point saved_at_;
};

}  // namespace detail

/// Throws InvalidInput, with the folder as it was, if the run may not start. Once it has, a failure is an
/// outcome, and the results so far are kept. The outcome is `finished` only with every file whole on the
/// disk, but for deleted snapshots, which it warns of. Steps are taken by the solver's `advance`, or by its
/// `advance_observed` if the options observe trials.
template <class Solver = CoupledSolver<>>
[[nodiscard]] RunResult run_case(const Case& job, const std::filesystem::path& directory,
                                 const RunOptions& options = {}) {
  const std::vector<double>& times = job.output.snapshots;
  detail::require_positive("the end time", job.end);
  detail::require(std::is_sorted(times.begin(), times.end()), "the snapshot times must rise");
  options.budget.validate();
  detail::require(detail::TellsOfTrials<Solver> || !options.observes_trials(),
                  "trial steps cannot be observed, since this solver has no advance_observed");
  std::vector<std::string> untold;
  detail::ResultFolder folder(directory, [&](const std::string& text) {
    options.warn ? options.warn(text) : untold.push_back(text);
  });
  Case meshed = job;
  std::optional<Checkpoint> saved = detail::resume_point(meshed, folder, options.earlier);
  RunResult result = detail::Run<Solver>(meshed, folder, options, std::move(saved))();
  result.warnings.insert(result.warnings.end(), untold.begin(), untold.end());
  return result;
}

}  // namespace htsmag
