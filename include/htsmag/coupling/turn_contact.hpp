// The electrical contact between turns, where one resistivity does not describe it.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/coupling/tape.hpp"
#include "htsmag/geometry/stack.hpp"

namespace htsmag {

/// The turn-to-turn resistance of one pancake over its contact resistivity, Σ 1/(2π·r·width) in 1/m².
template <std::floating_point Scalar>
Scalar contact_resistance_factor(const StackGeometry<Scalar>& geometry) {
  detail::require_sound_dimensions(geometry);
  Scalar sum = 0;
  for (Index turn = 0; turn < geometry.turns; ++turn)
    sum += 1 / (geometry.inner_radius + (static_cast<Scalar>(turn) + Scalar(0.5)) * geometry.turn_pitch);
  return sum / (2 * pi<Scalar> * geometry.tape_width);
}

/// At most one of these may be given. It takes the place of a stack's `contact_resistivity`.
template <std::floating_point Scalar = double>
struct TurnContact {
  static_assert(detail::lists_of<Scalar>);

  /// `law(temperature in K, contact pressure in Pa)` in Ω·m². It must be positive, and may be infinite. The
  /// pressure is zero unless the stack is dry and the model has mechanics.
  AnyCellLaw<Scalar> resistivity{};
  /// Measured from the first turn to the last, Ω: one for each pancake from the lowest, or one for all.
  std::vector<Scalar> pancake_resistances{};
  std::optional<Scalar> stack_resistance{};  ///< Measured over all pancakes in series, Ω.

  /// The resistivity of each pancake that a measured resistance stands for, Ω·m². Empty if none is given.
  [[nodiscard]] std::vector<Scalar> measured_resistivities(const StackGeometry<Scalar>& geometry) const {
    const std::string of = "stack " + geometry.name + ": ";
    std::vector<Scalar> values = pancake_resistances;
    if (stack_resistance) values = {*stack_resistance};
    if (values.empty()) return values;
    for (const Scalar value : values) detail::require_positive(of + "a turn-to-turn resistance", value);
    if (values.size() == 1) values.assign(geometry.pancakes, Scalar(values.front()));
    detail::require(std::ssize(values) == geometry.pancakes, of, "there are ", values.size(),
                    " turn-to-turn resistances for ", geometry.pancakes, " pancakes");
    const Scalar factor =
        contact_resistance_factor(geometry) * static_cast<Scalar>(stack_resistance ? geometry.pancakes : 1);
    for (Scalar& value : values) value /= factor;
    return values;
  }
};

}  // namespace htsmag
