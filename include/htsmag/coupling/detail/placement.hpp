// Where a stack lies that rests on another, or is wound on another, and which stacks are one body.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "htsmag/mechanical/detail/joined_axial_load.hpp"
#include "htsmag/mechanical/dry_winding.hpp"

namespace htsmag::detail {

template <class Scalar>
struct Extent {
  Scalar low, high;

  /// Negative where they overlap.
  [[nodiscard]] Scalar gap_to(const Extent& other) const {
    return std::max(low, other.low) - std::min(high, other.high);
  }
};

template <class Scalar>
Extent<Scalar> radial_extent(const StackGeometry<Scalar>& g) {
  return {g.inner_radius,
          g.inner_radius + static_cast<Scalar>(g.turns) * g.turn_pitch + g.overband_thickness};
}

template <class Scalar>
Scalar half_height(const StackGeometry<Scalar>& g) {
  const auto pancakes = static_cast<Scalar>(g.pancakes);
  return (pancakes * g.tape_width + (pancakes - 1) * g.spacer_thickness) / 2;
}

template <class Scalar>
Extent<Scalar> axial_extent(const StackGeometry<Scalar>& g) {
  return {g.z_centre - half_height(g), g.z_centre + half_height(g)};
}

/// The number of the stack that stack `s` rests on if `axial`, or else is wound on. −1 for none.
template <class Stacks>
[[gnu::cold]] Index base_of(const Stacks& stacks, Index s, bool axial) {
  const std::string& name = axial ? stacks.at(s).rests_on : stacks.at(s).wound_on;
  if (name.empty()) return -1;
  const std::string start =
      message("stack ", stacks[s].geometry.name, ": ", axial ? "rests_on" : "wound_on", " is \"", name, "\"");
  Index base = -1;
  std::string others;
  for (Index k = 0; k < std::ssize(stacks); ++k) {
    if (k != s) others += (others.empty() ? "" : ", ") + stacks[k].geometry.name;
    if (stacks[k].geometry.name != name) continue;
    require(base < 0, start, ", but several stacks have that name");
    base = k;
  }
  require(base >= 0, start, ", but no stack has that name",
          others.empty() ? "" : "; the others are " + others);
  require(base != s, start, ", which is that stack itself");
  return base;
}

/// The `z_centre` of stack `s` if `axial`, or else its `inner_radius`, m. `depth` stacks wait for it.
template <class Stacks>
[[gnu::cold]] auto place_of(const Stacks& stacks, Index s, bool axial, Index depth = 0)
    -> decltype(stacks[s].geometry.z_centre) {
  using Scalar = decltype(stacks[s].geometry.z_centre);
  const StackGeometry<Scalar> g = stacks.at(s).full_geometry();
  const Scalar given = axial ? g.z_centre : g.inner_radius;
  const Index base = base_of(stacks, s, axial);
  if (base < 0) return given;
  const char* const verb = axial ? " rests on " : " is wound on ";
  StackGeometry<Scalar> under = stacks[base].full_geometry();
  require(depth < std::ssize(stacks), "stack ", g.name, verb, under.name, ", which in turn", verb,
          "it, directly or through others; one of them must stand by itself");
  (axial ? under.z_centre : under.inner_radius) = place_of(stacks, base, axial, depth + 1);
  for (StackGeometry<Scalar> sized : {under, g}) {
    if (sized.inner_radius == 0 && (axial || sized.name == g.name)) sized.inner_radius = 1;
    require_sound_dimensions(sized);
  }
  const Scalar found =
      axial ? axial_extent(under).high + g.spacer_thickness + half_height(g) : radial_extent(under).high;
  require(given == 0 || std::abs(given - found) <= same_place<Scalar>, "stack ", g.name, ": ",
          axial ? "z_centre" : "inner_radius", " is ", given, " m, but it", verb, under.name,
          ", which makes that ", found, " m; leave it out");
  return found;
}

/// The full geometry of stack `s` among the StackModels `stacks`.
template <class Stacks>
[[gnu::cold]] auto placed_geometry(const Stacks& stacks, Index s) {
  auto geometry = stacks.at(s).full_geometry();
  geometry.inner_radius = place_of(stacks, s, false);
  geometry.z_centre = place_of(stacks, s, true);
  return geometry;
}

/// The numbers of the stacks of each body, rising. A stack that is joined to none is a body too.
template <class Stacks>
[[gnu::cold]] std::vector<std::vector<Index>> bodies_of(const Stacks& stacks) {
  std::vector<Index> first(stacks.size());
  std::iota(first.begin(), first.end(), Index(0));
  for (Index s = 0; s < std::ssize(stacks); ++s) {
    for (const bool axial : {true, false}) {
      const Index base = base_of(stacks, s, axial);
      if (base < 0) continue;
      const Index kept = std::min(first[s], first[base]), dropped = std::max(first[s], first[base]);
      std::replace(first.begin(), first.end(), dropped, kept);
    }
  }
  std::vector<std::vector<Index>> bodies(stacks.size());
  for (Index s = 0; s < std::ssize(stacks); ++s) bodies[first[s]].push_back(s);
  std::erase_if(bodies, [](const std::vector<Index>& body) { return body.empty(); });
  return bodies;
}

/// For stack `s`, which rests on stack `base` if `axial`, and is otherwise wound on it.
template <class Model>
[[gnu::cold]] void require_joint(const Model& model, Index s, Index base, bool axial) {
  using Scalar = decltype(model.initial_temperature);
  const auto &own = model.stacks[s], &other = model.stacks[base];
  const StackGeometry<Scalar> a = model.placed_geometry(s), b = model.placed_geometry(base);
  const std::string start = message("stack ", a.name, axial ? " rests on " : " is wound on ", b.name);
  const Extent<Scalar> x = axial ? radial_extent(a) : axial_extent(a);
  const Extent<Scalar> y = axial ? radial_extent(b) : axial_extent(b);
  require(x.gap_to(y) < -same_place<Scalar>, start, ", but they share no face: it spans ", axial ? "r" : "z",
          " from ", x.low, " to ", x.high, " m, and ", b.name, " from ", y.low, " to ", y.high, " m",
          axial ? "" : "; give it a z_centre, or a stack to rest on");
  for (const auto* stack : {&own, &other}) {
    require(!model.thermal || !stack->heat_solver.given(), start, ", so stack ", stack->geometry.name,
            " can have no heat_solver of its own: the two are solved as one body");
    require(!model.mechanics || !stack->stress_solver.given(), start, ", so stack ", stack->geometry.name,
            " can have no stress_solver of its own: the two are solved as one body");
  }
  require(!model.mechanics || own.bonding == other.bonding, start,
          ", but one is bonded and the other dry; the stacks of one body must have the same bonding");
}

/// Of the model's `stacks`, which make up `body`.
template <class Model, class Scalar>
[[gnu::cold]] JoinedSupports<Scalar> joined_supports(const Model& model, const JoinedGrid<Scalar>& body,
                                                     const std::vector<Index>& stacks) {
  std::vector<Supports<Scalar>> own;
  own.reserve(stacks.size());
  for (const Index s : stacks) own.push_back(model.stacks[s].supports);
  return {body, own};
}

/// The body of the model's `stacks` on the coarsest of meshes, which is enough to tell what touches what.
template <class Model>
[[gnu::cold]] auto outline_of(const Model& model, const std::vector<Index>& stacks) {
  using Scalar = decltype(model.initial_temperature);
  std::vector<Stack<Scalar>> coarse;
  for (const Index s : stacks) {
    StackGeometry<Scalar> g = model.placed_geometry(s);
    g.mesh = {.turns_per_cell = g.turns,
              .cells_across_width = 1,
              .cells_across_spacer = 1,
              .cells_across_overband = 1};
    coarse.emplace_back(g);
  }
  return JoinedGrid<Scalar>(coarse);
}

template <class Model>
[[gnu::cold]] void require_body(const Model& model, const std::vector<Index>& stacks) {
  const auto body = outline_of(model, stacks);
  for (const Index k : body.joint_cells()) {
    const CellSource& source = body.sources()[k];
    const auto& own = model.stacks[stacks[source.stack]];
    if (model.thermal) own.thermal.require_region(source.cell.region, own.geometry.name);
    if (model.mechanics) own.elastic.require_region(source.cell.region, own.geometry.name);
  }
  if (!model.mechanics) return;
  const auto supports = joined_supports(model, body, stacks);
  if (model.stacks[stacks.front()].bonding != Bonding::dry) return;
  static_cast<void>(JoinedAxialLoad(body, supports));
  for (const std::vector<Index>& tier : dry_tiers(body)) {
    for (std::size_t n = 1; n < tier.size(); ++n)
      model.stacks[stacks[tier[n]]].dry.validate_wound_on(body.stack(tier[n]).geometry());
  }
}

/// Throws InvalidInput unless the stacks of the model that are joined can be solved as one body.
template <class Model>
[[gnu::cold]] void require_joinable(const Model& model) {
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    for (const bool axial : {true, false}) {
      if (const Index base = base_of(model.stacks, s, axial); base >= 0) require_joint(model, s, base, axial);
    }
  }
  for (const std::vector<Index>& stacks : bodies_of(model.stacks)) {
    if (stacks.size() > 1) require_body(model, stacks);
  }
}

}  // namespace htsmag::detail
