// What a run is allowed to cost, who is told of its steps, and how it ended.
#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <limits>
#include <optional>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/trial_step.hpp"

namespace htsmag {

/// Why `run` returned.
enum class RunEnding {
  reached_end,  ///< The state is at the time that was asked for.
  event,        ///< An event's action was to stop.
  step_budget,  ///< The next resumable state would take more steps than the budget has.
  time_budget,  ///< The same for its wall time.
};

/// What one call may cost. A run ends only in a resumable state, which may be every 32nd. It ends at the last
/// one within its budget. If there is none, it goes on to the next, so that every call makes progress.
struct RunBudget {
  Index steps = std::numeric_limits<Index>::max();  ///< Accepted steps.
  double seconds = infinity<double>;                ///< Wall time, s.

  /// Throws InvalidInput unless both are positive.
  void validate() const {
    detail::require(steps > 0, "the budget is ", steps, " steps; it must be at least 1");
    detail::require(seconds > 0, "the budget is ", seconds, " s; it must be positive");
  }

  /// The part that ends a run which has `taken` steps in `elapsed` seconds, if one does. The run's next
  /// chance to end is `stride` steps on, and those are taken to be as slow as the ones so far.
  [[nodiscard]] std::optional<RunEnding> spent(Index taken, double elapsed, Index stride = 1) const {
    if (taken > steps - stride) return RunEnding::step_budget;
    const double per_step = elapsed / static_cast<double>(std::max<Index>(taken, 1));
    if (elapsed + per_step * static_cast<double>(stride - 1) >= seconds) return RunEnding::time_budget;
    return std::nullopt;
  }
};

/// Is told of every trial step, once it has been judged and before it is accepted.
template <std::floating_point Scalar = double>
using TrialObserver = std::function<void(const TrialStep<Scalar>&)>;

/// Each may be left out. None of them changes a result.
template <std::floating_point Scalar = double>
struct RunControl {
  RunBudget budget{};                                          ///< Unlimited unless set.
  std::function<void(const CoupledState<Scalar>&)> on_step{};  ///< Is told of every accepted state.
  TrialObserver<Scalar> on_trial{};                            ///< Is told of every trial, rejected or not.
};

/// Of one call of `run`.
struct [[nodiscard]] RunReport {
  RunEnding ending = RunEnding::reached_end;  ///< Unless it is `reached_end`, call `run` again to go on.
  Index steps = 0;                            ///< Accepted steps.
  StepCounts counts{};                        ///< The work, and the rejected trials by cause.
  std::optional<Index> event{};               ///< The place in the model's list of the event that stopped it.
};

/// The first event that asks to stop among the state's records from number `first` on, as its place in the
/// model's list.
template <std::floating_point Scalar>
std::optional<Index> stopping_event(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state,
                                    Index first) {
  for (Index k = first; k < std::ssize(state.events); ++k) {
    if (model.events.at(state.events[k].event).action.stop) return state.events[k].event;
  }
  return std::nullopt;
}

}  // namespace htsmag
