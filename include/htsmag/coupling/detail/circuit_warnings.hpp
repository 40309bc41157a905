// The limits of the models of rings, outserts and contact that a given magnet runs into.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "htsmag/coupling/model.hpp"

namespace htsmag::detail {

template <class Scalar>
bool follows_pressure(const AnyCellLaw<Scalar>& law, Scalar temperature) {
  const std::array<Scalar, 3> temperatures{temperature, temperature, temperature};
  const std::array<Scalar, 3> pressures{0, 1'000'000, 100'000'000};
  std::array<Scalar, 3> found{};
  law(temperatures, pressures, found);
  return found[0] != found[1] || found[0] != found[2];
}

/// The largest that its set point needs before it is dumped, without the magnet, V.
template <class Scalar>
Scalar needed_voltage(const Outsert<Scalar>& outsert) {
  const auto& points = outsert.current.points();
  const Scalar inductance = outsert.inductance();
  Scalar most = std::abs(outsert.resistance * outsert.current(0));
  for (std::size_t k = 1; k < points.size() && points[k - 1].time < outsert.dump_time; ++k) {
    const Scalar slope = (points[k].value - points[k - 1].value) / (points[k].time - points[k - 1].time);
    if (points[k].time > 0)
      most = std::max(most, std::abs(inductance * slope + outsert.resistance * points[k].value));
  }
  return most;
}

template <class Scalar>
[[gnu::cold]] void add_circuit_warnings(const MagnetModel<Scalar>& model,
                                        std::vector<std::string>& warnings) {
  for (const Outsert<Scalar>& outsert : model.outserts) {
    if (outsert.voltage_limit == 0 || !is_finite(outsert.voltage_limit)) continue;
    const Scalar needed = needed_voltage(outsert);
    if (needed <= outsert.voltage_limit) continue;
    warnings.push_back(message("outsert ", outsert.name, " needs ", needed,
                               " V to follow its set point, but has a voltage_limit of ",
                               outsert.voltage_limit,
                               " V; it will lag, while the figures before a run take the set point"));
  }
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    const StackModel<Scalar>& stack = model.stacks[s];
    const StackGeometry<Scalar> g = model.placed_geometry(s);
    const bool dry = model.mechanics && stack.bonding == Bonding::dry;
    const AnyCellLaw<Scalar>& law = stack.contact.resistivity;
    if (!dry && law.given() && follows_pressure(law, model.initial_temperature)) {
      warnings.push_back(
          "the contact of stack " + g.name +
          " follows the pressure, which only a dry stack with mechanics has; it is taken at 0 Pa");
    }
    if (stack.overband_conductivity.given() && stack.dry.overband_turns > 0) {
      warnings.push_back(
          "the overband of stack " + g.name +
          " is wound from strip, but conducts as a solid ring; that overstates its eddy currents");
    }
    for (const Ring<Scalar>& ring : model.rings) {
      const Scalar in_r = radial_extent(g).gap_to({ring.inner_radius, ring.outer_radius});
      const Scalar in_z =
          axial_extent(g).gap_to({ring.z_centre - ring.height / 2, ring.z_centre + ring.height / 2});
      if (!(model.thermal || model.mechanics) || std::min(in_r, in_z) >= 0 ||
          std::max(in_r, in_z) > constant<Scalar>(1e-4L))
        continue;
      warnings.push_back(
          "ring " + ring.name + " touches stack " + g.name +
          ", but they exchange no heat or force, and the faces between them are cooled as if they "
          "were free; a spacer or an overband that conducts is a part of its stack");
    }
  }
}

}  // namespace htsmag::detail
