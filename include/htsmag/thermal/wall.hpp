// A heat-flux law q(T_wall) in series with the half cell behind the wall: g·(T_cell − T_wall) = q(T_wall).
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// The state of the piece of boundary that belongs to one cell.
template <Real Scalar = double>
struct Wall {
  Scalar temperature{0};  ///< Of the surface itself, K.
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

/// Where `f`, which has one peak between `low` and `high`, is greatest.
template <class Number, class Function>
Number top_of(const Function& f, Number low, Number high) {
  for (int k = 0; k < 12; ++k) {
    const Number middle = (low + high) / 2, offset = (high - low) / 16;
    if (f(middle - offset) < f(middle + offset)) {
      low = middle - offset;
    } else {
      high = middle + offset;
    }
  }
  return (low + high) / 2;
}

/// A point just short of where `f` turns positive between `low` and `high`, but never zero.
template <class Number, class Function>
Number just_before_root(const Function& f, Number low, Number high) {
  for (int k = 0; k < 5; ++k) {
    const Number middle = (low + high) / 2;
    (f(middle) > 0 ? high : low) = middle;
  }
  return low > 0 ? low : high;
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

  // The margin lets a linear law take its whole change.
  const auto surplus = [&](Number part) {
    const Number flux = primal(Scalar(law(Scalar(start + part * move))));
    return std::copysign(Number(1), move) * (flux - primal(wall.flux) - Number(1.001L) * gain);
  };

  // Samples at growing distances. Where they show a peak, its top may lie between them.
  Number earlier = 0, before = 0, last = -std::abs(gain);
  bool rose = gain != 0;
  for (Number part = least / std::abs(move); before < 1; part = std::min<Number>(Number(1.25L) * part, 1)) {
    const Number value = surplus(part);
    if (value > 0) return just_before_root(surplus, before, part) * move + gain / g;
    if (rose && value < last) {
      const Number top = top_of(surplus, earlier, part);
      if (surplus(top) > 0) return just_before_root(surplus, earlier, top) * move + gain / g;
    }
    rose = value > last;
    last = value;
    earlier = std::exchange(before, part);
  }
  return change;
}

}  // namespace detail
}  // namespace htsmag
