// How a case is run, as opposed to what is computed.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "htsmag/coupling/run_control.hpp"
#include "htsmag/coupling/summary.hpp"

namespace htsmag {

/// What to do with the results that a folder holds.
enum class EarlierResults {
  refuse,   ///< Throw InvalidInput, and leave them.
  replace,  ///< Remove them, and start afresh.
  resume,   ///< Go on from their checkpoint.
};

/// Each may be left out. None of them changes a result.
struct RunOptions {
  EarlierResults earlier = EarlierResults::refuse;  ///< It holds for the trial log too.
  /// Told of the first state and of every step, with its number.
  std::function<void(const Summary<>&, Index)> observe{};
  /// Asked before every step. If it says yes, the run saves a checkpoint and ends as interrupted.
  std::function<bool()> stop{};
  /// Told at once of a damaged or deleted file, or of a folder that cannot be locked. Without it, these join
  /// the warnings of the RunResult. They never enter summary.json.
  std::function<void(const std::string&)> warn{};
  /// Once it is spent, the run saves a checkpoint and ends as interrupted. The wall time includes the set-up.
  RunBudget budget{};
  TrialObserver<> on_trial{};         ///< Told of every trial step, rejected or not.
  std::filesystem::path trial_log{};  ///< A CSV file to write them to, one `trial_row` each.

  /// Whether either of the last two is set.
  [[nodiscard]] bool observes_trials() const { return on_trial || !trial_log.empty(); }
};

}  // namespace htsmag
