// The electrical contact between turns, where one resistivity does not describe it.
#pragma once

#include <concepts>
#include <optional>
#include <vector>

#include "htsmag/coupling/tape.hpp"
#include "htsmag/geometry/stack.hpp"

namespace htsmag {

/// At most one of these may be given. It takes the place of a stack's `contact_resistivity`.
template <std::floating_point Scalar = double>
struct TurnContact {
  /// `law(temperature in K, contact pressure in Pa)` in Ω·m². It must be positive, and may be infinite. The
  /// pressure is zero unless the stack is dry and the model has mechanics.
  AnyCellLaw<Scalar> resistivity{};
  /// Measured from the first turn to the last, Ω: one for each pancake from the lowest, or one for all.
  std::vector<Scalar> pancake_resistances{};
  std::optional<Scalar> stack_resistance{};  ///< Measured over all pancakes in series, Ω.
};

/// The turn-to-turn resistance of one pancake over its contact resistivity, Σ 1/(2π·r·width) in 1/m².
template <std::floating_point Scalar>
Scalar contact_resistance_factor(const StackGeometry<Scalar>& geometry) {
  detail::require_sound_dimensions(geometry);
  Scalar sum = 0;
  for (Index turn = 0; turn < geometry.turns; ++turn)
    sum += 1 / (geometry.inner_radius + (static_cast<Scalar>(turn) + Scalar(0.5)) * geometry.turn_pitch);
  return sum / (2 * pi<Scalar> * geometry.tape_width);
}

}  // namespace htsmag
