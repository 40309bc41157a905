// Bodies of several stacks, for the tests of their geometry, their heat and their stress.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "htsmag/geometry/joined_grid.hpp"

namespace htsmag::testing {

/// Of turns of 0.1 mm and spacers of 0.5 mm, with its bore, its bottom and its tape's width in mm.
inline StackGeometry<> stack_at(const std::string& name, double bore, Index turns, double bottom,
                                double width, Index pancakes, const StackMesh& mesh) {
  const double height = static_cast<double>(pancakes) * (width + 0.5) - 0.5;
  return {name, bore / 1000, turns, 1e-4, width / 1000, pancakes, 5e-4, (bottom + height / 2) / 1000,
          0,    mesh};
}

inline JoinedGrid<> body_of(const std::vector<StackGeometry<>>& stacks) {
  return JoinedGrid<>(Magnet<>(stacks).stacks());
}

/// That of tests/reference/stepped_body.py, with `parts` cells to the millimetre.
inline JoinedGrid<> stepped_body(Index parts) {
  const auto mesh = [&](Index width) { return StackMesh{10 / parts, width * parts, (parts + 1) / 2}; };
  return body_of({stack_at("lower", 30, 160, 0, 4, 2, mesh(4)), stack_at("notch", 34, 80, 9, 4, 2, mesh(4)),
                  stack_at("upper", 28, 200, 18, 6, 2, mesh(6)), stack_at("band", 46, 60, 1, 6, 1, mesh(6))});
}

/// The largest difference, over the largest magnitude of `expected`.
inline double relative_gap(const Field<double>& found, const Field<double>& expected) {
  return (as_vector(found) - as_vector(expected)).lpNorm<Eigen::Infinity>() /
         as_vector(expected).lpNorm<Eigen::Infinity>();
}

/// The volume mean of a field over a rectangle, which must lie within its grid.
inline double mean_over(const Grid<>& grid, const Field<double>& field, double r0, double r1, double z0,
                        double z1) {
  double sum = 0, volume = 0;
  for (Index i = 0; i < grid.nr(); ++i) {
    const double in = std::max(r0, grid.r_edges()[i]), out = std::min(r1, grid.r_edges()[i + 1]);
    for (Index j = 0; out > in && j < grid.nz(); ++j) {
      const double height = std::min(z1, grid.z_edges()[j + 1]) - std::max(z0, grid.z_edges()[j]);
      const double part = (out * out - in * in) * std::max(height, 0.0);
      sum += part * field(i, j);
      volume += part;
    }
  }
  return sum / volume;
}

}  // namespace htsmag::testing
