// Runs a case, repeats it on finer meshes and steps, and adds the numerical errors to its results.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>

#include "htsmag/io/case_size.hpp"
#include "htsmag/io/detail/results/figure_errors.hpp"
#include "htsmag/io/run.hpp"

namespace htsmag {

namespace detail {

inline Case finer_case(const Case& job, double factor) {
  Case finer = job;
  finer.title = message(job.title, ", finer by ", factor);
  finer.model = refined_model(job.model, factor);
  finer.options = refined_options(job.options, factor);
  finer.output = {
      .final_snapshot = false, .report = false, .checkpoint_interval = job.output.checkpoint_interval};
  finer.instruments = {};
  finer.inputs.push_back({"refinement", exact_text(factor)});
  return finer;
}

/// Whether the folder is absent, has the mark, or holds no more than a killed run leaves without it.
inline bool may_hold_finer_run(const std::filesystem::path& path) {
  std::error_code error;
  if (!exists(path, error) || exists(path / ResultFolder::finer_mark, error)) return true;
  for (const auto& entry : std::filesystem::directory_iterator(path, error)) {
    const std::filesystem::path name = entry.path().filename();
    if (name != lock_file_name && name != message(ResultFolder::finer_mark, ".partial")) return false;
  }
  return !error;
}

inline void require_verifiable(const Case& job, const std::filesystem::path& directory) {
  require(!job.start.checkpoint,
          "a case with start.checkpoint cannot be verified, since the saved state has only its own mesh; "
          "verify one case that holds both parts");
  const std::string excess = size_excess(refined_model(job.model, refinement_factors.back()));
  require(excess.empty(), "the case is too large to verify. In its finest run, ", excess);
  for (const std::string_view name : ResultFolder::finer) {
    const std::filesystem::path path = directory / name;
    require(may_hold_finer_run(path), path.string(),
            " is needed for a finer run, and holds something else; move it");
  }
}

inline RunFigures saved_figures(const Case& job, const Checkpoint& saved, const RunResult& result) {
  return run_figures(job.model, saved.state, result);
}

/// The finer runs share what the first has left of one budget. The first of them to step always may.
template <class Solver>
class Verifier {
 public:
  Verifier(const Case& job, std::filesystem::path directory, const RunOptions& options)
      : job_(job), directory_(std::move(directory)), options_(options) {}

  RunResult operator()() {
    RunResult result = run_case<Solver>(job_, directory_, counting(options_));
    if (result.outcome != RunOutcome::finished || !result.numerical_error.empty()) return result;
    try {
      if (add_errors(result)) rewrite_summary(result);
    } catch (const OutputError& error) {
      result.outcome = RunOutcome::failed;
      result.message = error.what();
    }
    return result;
  }

 private:
  using Clock = std::chrono::steady_clock;

  /// The options, with an observer that counts the steps too.
  RunOptions counting(RunOptions options) {
    options.observe = [this, last = std::optional<Index>()](const Summary<>& now, Index step) mutable {
      steps_ += step - last.value_or(step);
      last = step;
      if (options_.observe) options_.observe(now, step);
    };
    return options;
  }

  /// Puts them into the checkpoint. If a finer run does not finish, the result says so instead.
  bool add_errors(RunResult& result) {
    ResultFolder folder(directory_, [](const std::string&) {});
    folder.accept();
    Checkpoint saved = read_checkpoint(folder / ResultFolder::checkpoint);
    static_cast<void>(adopt_mesh(job_.model, saved));
    std::array<RunFigures, 3> runs{saved_figures(job_, saved, result)};
    for (std::size_t k = 0; k < refinement_factors.size(); ++k) {
      const Case finer = finer_case(job_, refinement_factors[k]);
      const std::filesystem::path path = folder / ResultFolder::finer[k];
      const RunResult repeated = run_finer(finer, path);
      if (repeated.outcome != RunOutcome::finished) {
        result.outcome = repeated.outcome;
        result.message = message("the run has finished, but not its verification in ", path.string(), ": ",
                                 repeated.message);
        return false;
      }
      runs[k + 1] = saved_figures(finer, read_checkpoint(path / checkpoint_file_name), repeated);
    }
    saved.record.verification = figure_errors(runs);
    folder.prepare_to_write();
    write_checkpoint(folder / ResultFolder::checkpoint, job_.model.magnet(), saved.state, saved.record);
    return true;
  }

  RunResult run_finer(const Case& finer, const std::filesystem::path& path) {
    const std::chrono::duration<double> elapsed = Clock::now() - started_at_;
    const RunBudget left{options_.budget.steps - steps_, options_.budget.seconds - elapsed.count()};
    if (steps_ > 0 && (left.steps <= 0 || left.seconds <= 0))
      return {.outcome = RunOutcome::interrupted, .message = "the budget ran out"};
    make_directories(path);
    write_atomically(
        path / ResultFolder::finer_mark,
        [](std::ostream& out) {
          out << "This run verifies the one in the folder above, and is removed with it.\n";
        },
        Durability::synced);
    RunOptions options = counting({.earlier = EarlierResults::resume,
                                   .stop = options_.stop,
                                   .warn = options_.warn,
                                   .budget = {left.steps, std::max(left.seconds, 1e-9)}});
    try {
      return run_case<Solver>(finer, path, options);
    } catch (const InvalidInput&) {
      // Its files are damaged. Any other cause is thrown again.
      if (options_.warn) options_.warn(message(path.string(), " cannot be resumed, and is run again"));
      options.earlier = EarlierResults::replace;
      return run_case<Solver>(finer, path, options);
    }
  }

  /// To resume a finished run brings its files into line with its checkpoint.
  void rewrite_summary(RunResult& result) {
    const RunResult again = run_case<Solver>(
        job_, directory_, {.earlier = EarlierResults::resume, .warn = [](const std::string&) {}});
    result.outcome = again.outcome;
    result.message = again.message;
    result.numerical_error = again.numerical_error;
    for (const std::string& warning : again.warnings) {
      if (std::ranges::count(result.warnings, warning) == 0) result.warnings.push_back(warning);
    }
  }

  Case job_;
  std::filesystem::path directory_;
  const RunOptions& options_;
  Clock::time_point started_at_ = Clock::now();
  Index steps_ = 0;  ///< Taken by this call, in all runs.
};

}  // namespace detail

/// As `run_case`, and then repeats the run with meshes and steps that are finer by the `refinement_factors`,
/// into the folders verify-1 and verify-2 of `directory`. The result and summary.json gain `numerical_error`.
/// That is the error of the numerics, and not of the model or its data.
///
/// The observer, the stop and the budget cover all three runs, and resuming goes on in whichever was cut
/// short. Throws InvalidInput for a case that starts from a checkpoint, or whose finest mesh passes the
/// `case_limits`.
template <class Solver = CoupledSolver<>>
[[nodiscard]] RunResult verify_case(const Case& job, const std::filesystem::path& directory,
                                    const RunOptions& options = {}) {
  detail::require_verifiable(job, directory);
  return detail::Verifier<Solver>(job, directory, options)();
}

}  // namespace htsmag
