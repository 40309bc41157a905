// The time at which a quantity crosses a level. A step that holds the crossing is tried again, aimed by the
// secant, until it is no longer than the resolution. The crossing is then bracketed by two solved instants.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>

#include "htsmag/core/error.hpp"

namespace htsmag {

/// The direction in which a crossing counts. A quantity that starts on the level has not crossed it.
enum class CrossingDirection {
  rising,   ///< From below the level to it or above.
  falling,  ///< From above the level to it or below.
  either,   ///< Both.
};

/// A quantity at the two ends of a step.
template <std::floating_point Scalar = double>
struct StepValues {
  Scalar from = 0;    ///< The time at which the step starts, s.
  Scalar end = 0;     ///< The time at which it ends, s.
  Scalar before = 0;  ///< The quantity at the start, in any unit.
  Scalar after = 0;   ///< The quantity at the end.
};

/// A crossing within a step.
template <std::floating_point Scalar = double>
struct LevelCrossing {
  Scalar time = 0;  ///< By linear interpolation, s.
  /// Where a shorter trial should end, s. Empty if this step is short enough: the crossing is located.
  std::optional<Scalar> retry_end{};
};

/// Empty if the quantity does not cross `level` in that direction. `resolution` is in s.
template <std::floating_point Scalar>
std::optional<LevelCrossing<Scalar>> find_crossing(const StepValues<Scalar>& step, Scalar level,
                                                   CrossingDirection direction, Scalar resolution) {
  detail::require_positive("the resolution of a crossing", resolution);
  const bool rises = step.before < level && step.after >= level && direction != CrossingDirection::falling;
  const bool falls = step.before > level && step.after <= level && direction != CrossingDirection::rising;
  if (!rises && !falls) return std::nullopt;
  const Scalar length = step.end - step.from;
  const Scalar time = step.end - length * (step.after - level) / (step.after - step.before);
  if (length <= resolution) return LevelCrossing<Scalar>{time};
  // Stop just short of the crossing. Once that close, step over it. Near the start the secant may be far too
  // early, as it is for a runaway, so it is trusted only down to a hundredth of the step.
  const Scalar least = std::max(length / 100, resolution * 3 / 4);
  return LevelCrossing<Scalar>{time, std::max(time - resolution / 4, step.from + least)};
}

}  // namespace htsmag
