// The normal metal of a model that carries eddy currents, as the last stacks of its magnet.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "htsmag/core/waveform.hpp"
#include "htsmag/coupling/detail/placement.hpp"
#include "htsmag/coupling/ring.hpp"
#include "htsmag/geometry/magnet.hpp"
#include "htsmag/geometry/ring_geometry.hpp"

namespace htsmag::detail {

/// A ring, or a piece of a stack. Pieces that follow each other under one name are one in the results.
template <class Scalar>
struct ClosedPart {
  StackGeometry<Scalar> geometry;
  AnyCellLaw<Scalar> conductivity;
  Index host = -1;     ///< The stack that takes its heat and its force. A ring has none.
  bool joint = false;  ///< It is in the joint under that stack, which only the grid of their body has.
};

/// A stretch of the joint under a stack, of one material.
template <class Scalar>
struct JointSpan {
  int region;
  Scalar inner, outer;  ///< m
};

/// By stack, from the bore outwards.
template <class Scalar, class Model>
[[gnu::cold]] std::vector<std::vector<JointSpan<Scalar>>> joint_spans(const Model& model) {
  std::vector<std::vector<JointSpan<Scalar>>> all(model.stacks.size());
  for (const std::vector<Index>& stacks : bodies_of(model.stacks)) {
    if (stacks.size() == 1) continue;
    const JoinedGrid<Scalar> body = outline_of(model, stacks);
    for (const Index k : body.joint_cells()) {
      const CellSource& source = body.sources()[k];
      const Scalar* const r = &body.grid().r_edges()[k / body.grid().nz()];
      std::vector<JointSpan<Scalar>>& spans = all[stacks[source.stack]];
      if (spans.empty() || spans.back().region != source.cell.region || spans.back().outer < r[0])
        spans.push_back({source.cell.region, r[0], r[1]});
      spans.back().outer = r[1];
    }
  }
  return all;
}

/// That stretch under the stack `g`, with its radial cells to within about `pitch`, m.
template <class Scalar>
[[gnu::cold]] StackGeometry<Scalar> joint_geometry(const StackGeometry<Scalar>& g, Scalar pitch,
                                                   const JointSpan<Scalar>& span) {
  const Index turns = std::max<Index>(std::llround((span.outer - span.inner) / pitch), 1);
  StackGeometry<Scalar> joint{.name = g.name,
                              .inner_radius = span.inner,
                              .turns = turns,
                              .turn_pitch = (span.outer - span.inner) / static_cast<Scalar>(turns),
                              .tape_width = g.spacer_thickness,
                              .z_centre = axial_extent(g).low - g.spacer_thickness / 2,
                              .mesh = {turns, g.mesh.cells_across_spacer},
                              .in_series = false};
  const Stack<Scalar> meshed(g);
  for (const Scalar edge : meshed.grid().r_edges())
    joint.mesh.split_after_turns.push_back(
        std::clamp<Index>(std::llround((edge - span.inner) / joint.turn_pitch), 0, turns));
  return joint;
}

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
  const auto joints = joint_spans<Scalar>(model);
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    const auto& stack = model.stacks[s];
    const StackGeometry<Scalar>& g = meshed[s];
    const auto add = [&](int part, StackGeometry<Scalar> piece, bool joint = false) {
      piece.name += part == region::spacer ? "_spacers" : "_overband";
      piece.in_series = false;
      for (const Ring<Scalar>& ring : model.rings)
        require(ring.name != piece.name, "ring ", ring.name, " has the name of a conducting part of stack ",
                g.name);
      parts.push_back({piece,
                       part == region::spacer ? stack.spacer_conductivity : stack.overband_conductivity, s,
                       joint});
    };
    const auto add_joints = [&](int part, Scalar pitch) {
      for (const JointSpan<Scalar>& span : joints[s]) {
        if (span.region == part) add(part, joint_geometry(g, pitch, span), true);
      }
    };
    if (stack.spacer_conductivity.given()) {
      if (g.has(region::spacer)) add(region::spacer, spacers_of(g));
      add_joints(region::spacer, g.turn_pitch);
    }
    if (!stack.overband_conductivity.given() || !g.has(region::overband)) continue;
    add(region::overband, overband_of(g));
    if (stack.bonding == Bonding::dry) continue;  // It is a ring round each pancake.
    if (g.has(region::spacer)) add(region::overband, spacers_of(overband_of(g)));
    add_joints(region::overband, overband_of(g).turn_pitch);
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
  const auto joints = joint_spans<Scalar>(model);
  for (std::size_t s = 0; s < joints.size(); ++s) {
    for (const JointSpan<Scalar>& span : joints[s]) {
      apart.push_back(joint_geometry(meshed[s], meshed[s].turn_pitch, span));
      apart.back().name += " (the joint under it)";
    }
  }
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
