// A heat-flux law q(T_wall) in series with the half cell behind the wall: g·(T_cell − T_wall) = q(T_wall).
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// The state of the outer face of one cell.
template <Real Scalar = double>
struct Wall {
  Scalar temperature{0};  ///< K
  Scalar flux{0};         ///< Outwards, W/m².
  /// d flux/d T_cell, W/m²/K. Zero where the law falls, which keeps the stencil positive definite.
  Scalar conductance{0};
  Scalar half_cell{0};   ///< g: conductivity over the distance to the cell's centre, W/m²/K.
  bool falling = false;  ///< Whether the law falls with temperature here, as in transition boiling.
};

namespace detail {

/// Newton's method from the cell temperature, inside a bracket. A falling law can have several roots; with
/// `peak_temperature()` the one below the peak is taken for as long as there is one. If the law draws more
/// than the half cell can carry to a wall at 0 K, the wall temperature comes out negative.
template <Real Scalar, class Law>
Wall<Scalar> solve_wall(const Law& law, const Scalar& cell, const Scalar& half_cell) {
  using Number = Primal<Scalar>;
  const auto flux_at = [&](Number wall) { return Scalar(law(Scalar(wall))); };
  const Number g = primal(half_cell), centre = primal(cell);
  if (g == 0) return {.temperature = cell};
  const Number resolution = 8 * epsilon<Scalar> * centre;
  const Number difference = std::sqrt(epsilon<Scalar>);

  Number low = 0, high = infinity<Scalar>, wall = centre;
  if constexpr (requires { law.peak_temperature(); }) {
    const auto peak = static_cast<Number>(primal(law.peak_temperature()));
    if (centre > peak) (primal(flux_at(peak)) >= g * (centre - peak) ? wall : low) = peak;
  }

  Scalar flux(0);
  Number slope = 0;
  for (int iteration = 0;; ++iteration) {
    flux = flux_at(wall);
    const Number below = wall * (1 - difference);
    slope = (primal(flux) - primal(flux_at(below))) / (wall - below);
    const Number surplus = primal(flux) - g * (centre - wall);
    const Number step = -surplus / std::max(std::abs(g + slope), g / 100);
    if (!(std::abs(step) > resolution)) break;
    (surplus > 0 ? high : low) = wall;
    if (high <= resolution) break;
    if (high - low <= resolution + 8 * epsilon<Scalar> * wall) {  // The root is a jump of the law.
      return {Scalar(wall), half_cell * (cell - wall), half_cell, half_cell, false};
    }
    const bool newton = iteration < 20 && wall + step > low && wall + step < high;
    wall = newton ? wall + step : std::min((low + high) / 2, 2 * wall);
  }

  // A last Newton step, in Scalar, gives the derivatives of an automatic-differentiation type.
  const Number tangent = std::max(slope, Number(-0.99L) * g);
  const Scalar step = (half_cell * (cell - wall) - flux) / (half_cell + tangent);
  const Number rising = std::max<Number>(slope, 0);
  return {wall + step, flux + tangent * step, half_cell * rising / (half_cell + rising), half_cell,
          slope < 0};
}

/// How much of a `change` in the cell's temperature an iteration may take. It stops where the law first gives
/// the flux that the linear solve counted on, so that it cannot leap over a boiling peak or past the bath.
template <Real Scalar, class Law>
Primal<Scalar> limit_change(const Law& law, const Wall<Scalar>& wall, Primal<Scalar> change) {
  using Number = Primal<Scalar>;
  const Number g = primal(wall.half_cell), start = primal(wall.temperature);
  if (g == 0) return change;
  const Number gain = primal(wall.conductance) * change;
  const Number move = change - gain / g;
  const Number least = start / 1000;
  if (start <= 0 || std::abs(move) <= least || start + move <= 0) return change;

  const auto surplus = [&](Number part) {
    const Number flux = primal(Scalar(law(Scalar(start + part * move))));
    return std::copysign(Number(1), move) * (flux - primal(wall.flux) - gain);
  };
  if (std::abs(surplus(1)) <= std::abs(gain) / 4) return change;
  for (Number before = 0, part = least / std::abs(move); before < 1; before = part, part *= Number(1.2L)) {
    part = std::min<Number>(part, 1);
    if (surplus(part) <= 0) continue;
    for (int k = 0; k < 4; ++k) {
      const Number middle = (before + part) / 2;
      (surplus(middle) > 0 ? part : before) = middle;
    }
    return part * move + gain / g;
  }
  return change;
}

}  // namespace detail
}  // namespace htsmag
