// The normal metal of a model that carries eddy currents, as the last stacks of its magnet.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "htsmag/core/waveform.hpp"
#include "htsmag/coupling/ring.hpp"
#include "htsmag/geometry/magnet.hpp"
#include "htsmag/geometry/ring_geometry.hpp"

namespace htsmag::detail {

/// A ring, or a piece of a stack. Pieces that follow each other under one name are one in the results.
template <class Scalar>
struct ClosedPart {
  StackGeometry<Scalar> geometry;
  AnyCellLaw<Scalar> conductivity;
  Index host = -1;  ///< The stack that takes its heat and its force. A ring has none.
};

/// Of all inputs of a model, and at most the millisecond of a quench, s.
template <class Scalar, class Model>
Scalar shortest_ramp(const Model& model) {
  Scalar shortest = constant<Scalar>(1e-3L);
  const auto take = [&](const Waveform<Scalar>& input) {
    const auto& points = input.points();
    for (std::size_t k = 1; k < points.size(); ++k) {
      if (points[k].value != points[k - 1].value)
        shortest = std::min(shortest, points[k].time - points[k - 1].time);
    }
  };
  take(model.supply.current);
  const auto background = model.full_background();
  for (const auto& term : background.terms()) take(term.scale);
  return shortest;
}

/// Its skin is thinnest at the start: heat and field only raise a metal's resistivity.
template <class Scalar, class Model>
StackGeometry<Scalar> meshed_ring(const Ring<Scalar>& ring, const Model& model) {
  require(ring.conductivity.given(), "ring ", ring.name, " has no conductivity");
  require_non_negative("ring " + ring.name + ": time_scale", ring.time_scale);
  require_positive("initial_temperature", model.initial_temperature);
  const Scalar no_field = 0;
  Scalar conductivity = 0;
  ring.conductivity({&model.initial_temperature, 1}, {&no_field, 1}, {&conductivity, 1});
  require(conductivity > 0 && is_finite(conductivity), "ring ", ring.name, " has a conductivity of ",
          conductivity, " S/m at ", model.initial_temperature, " K; it must be positive and finite");
  const Scalar time = ring.time_scale > 0 ? ring.time_scale : shortest_ramp<Scalar>(model);
  return ring_geometry<Scalar>({ring.name, ring.inner_radius, ring.outer_radius, ring.height, ring.z_centre,
                                std::sqrt(time / (mu0<Scalar> * conductivity)), ring.refinement});
}

/// The rings, and then the conducting spacers and overbands of the stacks, which have the `meshed`
/// geometries.
template <class Scalar, class Model>
[[gnu::cold]] std::vector<ClosedPart<Scalar>> closed_parts(const Model& model,
                                                           const std::vector<StackGeometry<Scalar>>& meshed) {
  std::vector<ClosedPart<Scalar>> parts;
  for (const Ring<Scalar>& ring : model.rings) parts.push_back({meshed_ring(ring, model), ring.conductivity});
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    const auto& stack = model.stacks[s];
    const StackGeometry<Scalar>& g = meshed[s];
    const auto add = [&](StackGeometry<Scalar> piece, const char* kind, const AnyCellLaw<Scalar>& law) {
      piece.name += kind;
      piece.in_series = false;
      parts.push_back({piece, law, s});
    };
    if (stack.spacer_conductivity.given() && g.has(region::spacer))
      add(spacers_of(g), "_spacers", stack.spacer_conductivity);
    if (stack.spacer_conductivity.given() && g.spacer_thickness > 0 && !stack.rests_on.empty()) {
      StackGeometry<Scalar> under = spacers_of(g);
      under.pancakes = 1;
      under.z_centre -= static_cast<Scalar>(g.pancakes) * (g.tape_width + g.spacer_thickness) / 2;
      add(under, "_spacers", stack.spacer_conductivity);
    }
    if (!stack.overband_conductivity.given() || !g.has(region::overband)) continue;
    add(overband_of(g), "_overband", stack.overband_conductivity);
    // That of a dry stack is a ring round each pancake.
    if (g.has(region::spacer) && stack.bonding == Bonding::bonded)
      add(spacers_of(overband_of(g)), "_overband", stack.overband_conductivity);
  }
  return parts;
}

/// The stacks with the `meshed` geometries, and then the closed parts. Nothing may overlap but a stack and
/// its own pieces.
template <class Scalar, class Model>
[[gnu::cold]] Magnet<Scalar> whole_magnet(const Model& model, std::vector<StackGeometry<Scalar>> meshed) {
  const std::vector<ClosedPart<Scalar>> parts = closed_parts(model, meshed);
  if (parts.empty() && model.outserts.empty()) return Magnet<Scalar>(meshed);
  std::vector<StackGeometry<Scalar>> apart = meshed;
  for (const ClosedPart<Scalar>& part : parts) {
    meshed.push_back(part.geometry);
    if (part.host < 0) apart.push_back(part.geometry);
  }
  for (const auto& outsert : model.outserts) {
    outsert.validate();
    const auto [inner, outer, bottom, top] = outsert.section;
    apart.push_back({.name = outsert.name,
                     .inner_radius = inner,
                     .turns = 1,
                     .turn_pitch = outer - inner,
                     .tape_width = top - bottom,
                     .z_centre = (bottom + top) / 2,
                     .in_series = false});
  }
  static_cast<void>(Magnet<Scalar>(apart));
  return Magnet<Scalar>(meshed, MayInterleave{});
}

}  // namespace htsmag::detail
