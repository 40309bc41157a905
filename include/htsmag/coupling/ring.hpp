// A ring of normal metal beside the magnet: a plate, a former or a shield.
#pragma once

#include <concepts>
#include <string>

#include "htsmag/coupling/body.hpp"
#include "htsmag/coupling/tape.hpp"

namespace htsmag {

/// It carries eddy currents, which act back on the magnet and warm it. It is a body of its own, which passes
/// neither heat nor force to a stack, and its stress is not computed.
template <std::floating_point Scalar = double>
struct Ring {
  std::string name = "ring";             ///< Used in messages and results.
  Scalar inner_radius = 0;               ///< m. Zero for a solid disc.
  Scalar outer_radius = 0;               ///< m
  Scalar height = 0;                     ///< m
  Scalar z_centre = 0;                   ///< The height of its mid-plane, m.
  AnyCellLaw<Scalar> conductivity{};     ///< Electrical: `law(temperature in K, |B| in T)` in S/m.
  AnyThermalMaterial<Scalar> thermal{};  ///< Needed if the model has heat.
  ThermalBoundaries<Scalar> cooling{};   ///< Of its four faces; adiabatic unless set.
  /// The shortest time over which its field changes, s. Its cells resolve the skin depth of that time. With
  /// 0, it is the shortest ramp of the model's inputs, and at most a millisecond, as in a quench.
  Scalar time_scale = 0;
  double refinement = 1;  ///< Its cells are finer by this factor, from 0.25 to 100.
};

}  // namespace htsmag
