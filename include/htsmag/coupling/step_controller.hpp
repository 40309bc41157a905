// The choice of step lengths. After a step of length h with the local error e, in units of the tolerance,
//
//   next h = 0.8·h·e^(−1/order),  kept between 0.1·h and 2·h.
//
// It knows nothing of magnets, so it serves any implicit loop.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <optional>

#include "htsmag/coupling/time_scheme.hpp"

namespace htsmag {

/// What the controller needs to know of a step that was tried.
template <std::floating_point Scalar = double>
struct TrialOutcome {
  TimeWeights<Scalar> weights;  ///< Of the step.
  /// The local error in units of the tolerance, so a good step has at most 1. NaN if a solve failed.
  Scalar error = std::numeric_limits<Scalar>::quiet_NaN();
  bool corner = false;                ///< An input or the solution has a kink at the step's end.
  std::optional<Scalar> retry_end{};  ///< Where the next trial should end if this one is rejected, s.
};

/// Call `propose`, try the step, and answer with `accept` or `reject`. A copy is a branch point.
template <std::floating_point Scalar = double>
class StepController {
 public:
  /// Both in s. Without a `first_step`, the first trial goes a thousandth of the way to its stop.
  explicit StepController(Scalar max_step = infinity<Scalar>, Scalar first_step = 0)
      : max_step_(max_step), next_step_(first_step) {
    detail::require(max_step > 0, "max_step is ", max_step, "; it must be positive");
    detail::require_non_negative("first_step", first_step);
  }

  /// The end of the next trial from `time`, s. It is at most `stop`, and lands there exactly.
  [[nodiscard]] Scalar propose(Scalar time, Scalar stop) {
    detail::require(time >= 0 && stop > time && detail::is_finite(stop), "the step from ", time,
                    " s is to stop at ", stop, " s; times must be finite, not negative, and rise");
    if (next_step_ == 0) next_step_ = (stop - time) / 1000;
    const Scalar length = wanted(time), left = stop - time;
    if (left <= length * (1 + default_tolerance<Scalar>())) return stop;
    // Two even steps to a stop are better than a long one and a sliver.
    return time + (left < 2 * length ? left / 2 : length);
  }

  /// Plans the step after a good one. Returns whether the time scheme must restart, without its past.
  [[nodiscard]] bool accept(const TrialOutcome<Scalar>& trial) {
    const Scalar taken = trial.weights.length(), planned = wanted(trial.weights.from);
    // A sliver before a stop says nothing of the next step's length, and is no base to extrapolate from.
    const bool sliver = taken < planned / 8;
    next_step_ = sliver ? planned : taken * growth(trial);
    if (retried_ && !sliver) next_step_ = std::min(next_step_, taken);
    retried_ = false;
    const bool restart = sliver || trial.corner;
    if (restart) next_step_ /= 4;
    return restart;
  }

  /// Plans a shorter trial, whatever was wrong with this one. Returns false if time cannot resolve one.
  [[nodiscard]] bool reject(const TrialOutcome<Scalar>& trial) {
    const Scalar from = trial.weights.from, taken = trial.weights.length();
    if (trial.retry_end) {
      // Halving from the second retry on keeps a poor aim from stalling the search.
      const Scalar most = detail::constant<Scalar>(retried_ ? 0.5L : 0.95L) * taken;
      next_step_ = std::clamp(*trial.retry_end - from, shortest(from), std::max(most, shortest(from)));
    } else {
      next_step_ = taken * (trial.error > 1 ? growth(trial) : after_failure);
    }
    retried_ = true;
    return taken >= 2 * shortest(from);
  }

  /// The length planned for the next trial, s. It is all that lasts from one accepted step to the next.
  [[nodiscard]] Scalar next_step() const { return next_step_; }

 private:
  static constexpr Scalar after_failure = detail::constant<Scalar>(0.3L);

  static Scalar shortest(Scalar time) {
    return std::max(2 * (detail::just_after(time) - time), detail::constant<Scalar>(1e-14L));
  }

  [[nodiscard]] Scalar wanted(Scalar time) const {
    return std::max(std::min(next_step_, max_step_), shortest(time));
  }

  /// BDF2 is stable for ratios up to 2.4 from step to step. A larger one just after a restart does no harm.
  static Scalar growth(const TrialOutcome<Scalar>& trial) {
    const auto order = static_cast<Scalar>(std::max<Index>(trial.weights.error_order, 2));
    const Scalar ideal = detail::constant<Scalar>(0.8L) * std::pow(trial.error, -1 / order);
    if (std::isnan(ideal)) return after_failure;
    return std::clamp<Scalar>(ideal, detail::constant<Scalar>(0.1L), trial.weights.usable < 2 ? 4 : 2);
  }

  Scalar max_step_;
  Scalar next_step_;
  bool retried_ = false;  ///< Since the last accepted step.
};

}  // namespace htsmag
