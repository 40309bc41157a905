// A solid ring of metal as a stack whose turns are closed, with cells that resolve a skin depth.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/geometry/stack.hpp"

namespace htsmag {

/// The dimensions of a ring, and what its cells are to resolve.
template <std::floating_point Scalar = double>
struct RingShape {
  std::string name = "ring";  ///< Used in messages and results.
  Scalar inner_radius = 0;    ///< m. Zero for a solid disc, which gets a hole of 0.1 % of its radius.
  Scalar outer_radius = 0;    ///< m
  Scalar height = 0;          ///< m
  Scalar z_centre = 0;        ///< The height of its mid-plane, m.
  /// √(t/(μ0·σ)) for the shortest time t over which its field changes, m. It may be infinite.
  Scalar skin_depth = infinity<Scalar>;
  double refinement = 1;  ///< Its cells are finer by this factor, from 0.25 to 100.
};

namespace detail {

/// The sizes of cells that fill `length`, and grow from `first` at both ends by `growth` up to `largest`.
inline std::vector<double> skin_cells(double length, double first, double largest, double growth) {
  std::vector<double> cells;
  double half = 0;
  for (double size = std::min(first, largest); half < length / 2; size = std::min(size * growth, largest)) {
    cells.push_back(size);
    half += size;
  }
  for (double& size : cells) size *= length / (2 * half);
  for (Index k = std::ssize(cells) - 1; k >= 0; --k) cells.push_back(cells[k]);
  return cells;
}

}  // namespace detail

/// The ring as a stack that is not `in_series`. A cell's current is that of one "turn", which is at most
/// 0.1 mm thick, so that it compares with those of tape. Its sheet conductance is σ·`turn_pitch`.
template <std::floating_point Scalar>
[[gnu::cold]] StackGeometry<Scalar> ring_geometry(const RingShape<Scalar>& ring) {
  const std::string of = "ring " + ring.name + ": ";
  detail::require_non_negative(of + "inner_radius", ring.inner_radius);
  detail::require(ring.outer_radius > ring.inner_radius && detail::is_finite(ring.outer_radius), of,
                  "outer_radius is ", ring.outer_radius, " m; it must be finite and above inner_radius, ",
                  ring.inner_radius, " m");
  detail::require_positive(of + "height", ring.height);
  detail::require_finite(of + "z_centre", ring.z_centre);
  detail::require(ring.skin_depth > 0, of, "its skin depth is ", ring.skin_depth, " m; it must be positive");
  detail::require(ring.refinement >= 0.25 && ring.refinement <= 100, of, "refinement is ", ring.refinement,
                  "; it must be from 0.25 to 100");

  const Scalar inner = std::max(ring.inner_radius, ring.outer_radius / 1000);
  const auto thickness = static_cast<double>(ring.outer_radius - inner),
             height = static_cast<double>(ring.height);
  const double first = std::max(static_cast<double>(ring.skin_depth) / 3, std::min(thickness, height) / 2000);
  const auto cells = [&](double length) {
    const double largest = std::clamp(static_cast<double>(ring.outer_radius) / 12, length / 80, length / 6);
    return detail::skin_cells(length, std::max(first, length / 100'000) / ring.refinement,
                              largest / ring.refinement, 1 + 0.35 / ring.refinement);
  };
  const std::vector<double> radial = cells(thickness);
  const double turns = std::ceil(thickness / std::min(radial.front() / 4, 1e-4));
  StackMesh mesh{.turns_per_cell = static_cast<Index>(turns), .cell_widths = cells(height)};
  double edge = 0;
  for (const double size : radial)
    mesh.split_after_turns.push_back(std::llround((edge += size) / thickness * turns));
  return {.name = ring.name,
          .inner_radius = inner,
          .turns = mesh.turns_per_cell,
          .turn_pitch = (ring.outer_radius - inner) / static_cast<Scalar>(turns),
          .tape_width = ring.height,
          .z_centre = ring.z_centre,
          .mesh = mesh,
          .in_series = false};
}

namespace detail {

/// The spacers of a stack as the pancakes of another, with the same cells. There must be some.
template <class Scalar>
StackGeometry<Scalar> spacers_of(StackGeometry<Scalar> part) {
  --part.pancakes;
  std::swap(part.tape_width, part.spacer_thickness);
  part.overband_thickness = 0;
  part.mesh.cells_across_width = part.mesh.cells_across_spacer;
  part.mesh.width_grading = 1;
  part.mesh.cell_widths.clear();
  return part;
}

/// The same for the overband, where it lies beside the pancakes.
template <class Scalar>
StackGeometry<Scalar> overband_of(StackGeometry<Scalar> band) {
  band.inner_radius += static_cast<Scalar>(band.turns) * band.turn_pitch;
  band.turns = band.mesh.cells_across_overband;
  band.turn_pitch = std::exchange(band.overband_thickness, 0) / static_cast<Scalar>(band.turns);
  band.mesh.turns_per_cell = 1;
  band.mesh.split_after_turns.clear();
  return band;
}

}  // namespace detail

}  // namespace htsmag
