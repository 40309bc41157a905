// Two resistive loops with a mutual inductance, in closed form.
#pragma once

#include <array>
#include <cmath>

#include "htsmag/electromagnetic/ring_kernel.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag::testing {

/// Inductances in H, and resistances in Ω.
struct TwoLoops {
  double first, second, mutual, first_resistance, second_resistance;

  /// The currents at `time` from `a` and `b`: exp(−A·t) for A = L⁻¹·R, by Sylvester's formula.
  [[nodiscard]] std::array<double, 2> decay(double a, double b, double time) const {
    const double det = first * second - mutual * mutual;
    const double a11 = second * first_resistance / det, a12 = -mutual * second_resistance / det;
    const double a21 = -mutual * first_resistance / det, a22 = first * second_resistance / det;
    const double gap = std::sqrt((a11 - a22) * (a11 - a22) + 4 * a12 * a21), slow = (a11 + a22 - gap) / 2;
    const double mode = std::exp(-slow * time), mix = mode * std::expm1(-gap * time) / gap;
    return {mode * a + mix * ((a11 - slow) * a + a12 * b), mode * b + mix * (a21 * a + (a22 - slow) * b)};
  }
};

/// Between the pancakes of a magnet's first stack and one turn that fills `section`, H.
inline double mutual_to(const Magnet<>& magnet, const RingSection<>& section) {
  const StackGeometry<>& g = magnet.stack(0).geometry();
  const auto turns = static_cast<double>(g.turns);
  double sum = 0, bottom = g.z_centre - magnet.stack(0).height() / 2;
  for (Index p = 0; p < g.pancakes; ++p, bottom += g.tape_width + g.spacer_thickness) {
    sum += turns * mutual_inductance<double>(
                       {g.inner_radius, g.inner_radius + turns * g.turn_pitch, bottom, bottom + g.tape_width},
                       section);
  }
  return sum;
}

}  // namespace htsmag::testing
