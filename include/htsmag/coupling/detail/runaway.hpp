// The growth of a small disturbance of the temperature, which a long implicit step would damp.
//
// A warmer tape has a lower critical current, and so more heat at the same currents. The heat leaves, and the
// currents give way. With the rates a (heating), κ (cooling) and μ (giving way), a disturbance exp(s·t) has
//
//   s + κ = a·s/(s + μ),   or   s² − (a − κ − μ)·s + κ·μ = 0.
//
// It grows once the gain a/(κ + μ) passes 1, as an oscillation at √(κ·μ) to begin with: a flux jump. A step
// of length Δt sees only s = 1/Δt, where the right side vanishes as Δt grows. So the fields agree on a smooth
// solution that the magnet would have left, and its local error is small.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/coupling/detail/place.hpp"
#include "htsmag/coupling/options.hpp"
#include "htsmag/coupling/trial_step.hpp"

namespace htsmag::detail {

/// Of the disturbance in one pancake, 1/s.
template <class Scalar>
struct FeedbackRates {
  Scalar heating = 0, cooling = 0, giving_way = 0;
  Index stack = 0, cell = 0;  ///< Where it is strongest.
  bool under_way = false;     ///< It is a flux jump, which the errors of temperature follow.

  [[nodiscard]] Scalar gain() const {
    return heating > 0 ? heating / std::max(cooling + giving_way, heating / 100) : 0;
  }

  /// From 0 where the disturbance decays fast, to 1 where it grows or nearly does.
  [[nodiscard]] Scalar nearness() const {
    const Scalar safe = constant<Scalar>(0.7L), near = constant<Scalar>(0.9L);
    return square(std::clamp<Scalar>((gain() - safe) / (near - safe), 0, 1));
  }

  /// The rate that the steps must follow, 1/s: |s| times the nearness.
  [[nodiscard]] Scalar pace() const {
    const Scalar half = (heating - cooling - giving_way) / 2, product = cooling * giving_way;
    const bool oscillates = half <= 0 || half * half <= product;
    return nearness() * (oscillates ? std::sqrt(product) : half + std::sqrt(half * half - product));
  }
};

/// What is left of the tolerance where heat and currents feed each other.
template <class Scalar>
struct ToleranceShares {
  Scalar feedback = 1;  ///< For the agreement of the fields, and for the local error of the heat.
  Scalar errors = 1;    ///< For the other local errors.
};

/// For an implicit step of `dt`, s.
///
/// A pass through the fields returns G = a·s/((s + κ)·(s + μ)) of an error in the temperature, at s = 1/dt.
/// The next step extrapolates what is left. Unless G is small, that swings up until it meets the tolerance,
/// and such noise can start a flux jump that the magnet does not have. An error in the heat is one in the
/// flux that has entered, which lasts, and can avert a jump. Near a runaway, every local error counts so.
template <class Scalar>
ToleranceShares<Scalar> tolerance_shares(const std::vector<FeedbackRates<Scalar>>& pancakes, Scalar dt,
                                         Scalar tolerance) {
  Scalar most = 0, nearness = 0;
  for (const FeedbackRates<Scalar>& r : pancakes) {
    if (r.under_way) return {};  // A jump disturbs all pancakes far more than that noise does.
    most = std::max(most, r.heating * dt / ((1 + r.cooling * dt) * (1 + r.giving_way * dt)));
    nearness = std::max(nearness, r.nearness());
  }
  const Scalar excess = std::clamp<Scalar>(most - constant<Scalar>(0.15L), 0, constant<Scalar>(0.5L));
  const Scalar least = std::min<Scalar>(CoupledOptions<Scalar>::finest_tolerance() / tolerance, 1);
  const Scalar share = std::max(1 / (1 + 200 * square(excess)), least);
  return {share, std::pow(share, nearness)};
}

/// The most that |s|·Δt may be. BDF2 then takes (|s|·Δt)³/4 from the growth in each radian, which follows the
/// tolerance.
template <class Scalar>
Scalar growth_per_step(Scalar tolerance) {
  return std::min(3 * std::cbrt(tolerance), constant<Scalar>(0.5L));
}

/// Adds the length of a step, in units of what its disturbances allow, to the error of an acceptable trial.
template <class Scalar>
void judge_growth(const Magnet<Scalar>& magnet, const std::vector<FeedbackRates<Scalar>>& pancakes,
                  Scalar tolerance, TrialStep<Scalar>& trial) {
  const TimeWeights<Scalar>& w = trial.weights;
  FeedbackRates<Scalar> fastest;
  for (const FeedbackRates<Scalar>& rates : pancakes) {
    if (!rates.under_way && rates.pace() > fastest.pace()) fastest = rates;
    if (rates.gain() < constant<Scalar>(0.9L)) continue;
    trial.notes.heating = std::max(trial.notes.heating, rates.heating);
    if (rates.gain() > trial.notes.gain.size)
      trial.notes.gain = {rates.gain(), w.end, rates.stack, rates.cell};
  }
  const Scalar length = fastest.pace() * w.length() / growth_per_step(tolerance);
  trial.error =
      std::max(trial.error, std::pow(length, static_cast<Scalar>(std::max<Index>(w.error_order, 2))));
  if (length <= 1) return;
  trial.reject(StepRejection::growth, message("the step would damp a disturbance with a gain of ",
                                              fastest.gain(), " and a rate of ", fastest.pace(), " 1/s, in ",
                                              describe_place(magnet.stack(fastest.stack), fastest.cell)));
}

}  // namespace htsmag::detail
