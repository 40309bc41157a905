// Materials, grids and loads that the stress tests and the stress benchmark share.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "../support/edges.hpp"
#include "htsmag/geometry/stack.hpp"
#include "htsmag/materials/elasticity.hpp"
#include "htsmag/mechanical/elastic_solver.hpp"

namespace problems {

using namespace htsmag;
using htsmag::testing::graded_edges;

inline constexpr OrthotropicConstants<> winding{189.674e9, 194.667e9, 194.667e9, 0.2995,
                                                0.2995,    0.2995,    72.957e9};
/// Far from isotropic, with no two constants alike.
inline constexpr OrthotropicConstants<> laminate{40e9, 120e9, 90e9, 0.08, 0.15, 0.3, 17e9};

/// A constant stiffness and expansion coefficient for each region.
template <class Scalar = double>
struct Regions {
  std::vector<Stiffness<Scalar>> stiffness;
  std::vector<Axes<Scalar>> alpha;

  ElasticProperties<Scalar> operator()(const Cell& cell, const Scalar& t) const {
    const Axes<Scalar>& a = alpha[cell.region];
    return {stiffness[cell.region], {a.r * t, a.theta * t, a.z * t}};
  }
  [[nodiscard]] bool constant_stiffness() const { return true; }
};

inline Regions<> uniform(const Stiffness<>& stiffness, const Axes<>& alpha = {}) {
  return {{stiffness}, {alpha}};
}

inline Regions<> winding_and_spacer() {
  return {{stiffness(winding), isotropic_stiffness(30e9, 0.2)},
          {{11.643e-6, 11.310e-6, 11.310e-6}, {12e-6, 12e-6, 30e-6}}};
}

/// The inner stack of the 40 T insert, or fewer of its pancakes, from z = 0.
inline Grid<> inner_stack(Index pancakes, const StackMesh& mesh) {
  return Stack<>({.inner_radius = 0.025,
                  .turns = 360,
                  .turn_pitch = 105e-6,
                  .tape_width = 6e-3,
                  .pancakes = pancakes,
                  .spacer_thickness = 0.5e-3,
                  .z_centre = (6.5e-3 * static_cast<double>(pancakes) - 0.5e-3) / 2,
                  .mesh = mesh})
      .grid();
}

/// Each cell split into `parts` x `parts`.
inline Grid<> refined(const Grid<>& grid, Index parts) {
  const auto split = [&](const std::vector<double>& edges) {
    std::vector<double> fine{edges.front()};
    for (Index k = 1; k < std::ssize(edges); ++k) {
      const std::vector<double> more = uniform_edges(edges[k - 1], edges[k], parts);
      fine.insert(fine.end(), more.begin() + 1, more.end());
    }
    return fine;
  };
  Grid<> fine(split(grid.r_edges()), split(grid.z_edges()));
  for (Index i = 0; i < fine.nr(); ++i) {
    for (Index j = 0; j < fine.nz(); ++j) fine.set_region(i, j, grid.region(i / parts, j / parts));
  }
  return fine;
}

/// Means over the cells of `grid` of a field on `refined(grid, parts)`.
inline Field<double> coarsened(const Grid<>& grid, const Field<double>& fine, Index parts) {
  Field<double> means = grid.field();
  for (Index i = 0; i < grid.nr() * parts; ++i) {
    for (Index j = 0; j < grid.nz() * parts; ++j) {
      means(i / parts, j / parts) += fine(i, j) / static_cast<double>(parts * parts);
    }
  }
  return means;
}

/// The means of `function(r, z)` over the cells, by 2 x 2 Gauss points.
template <class Function>
Field<double> cell_means(const Grid<>& grid, const Function& function) {
  Field<double> means = grid.field();
  const double g = 0.5 / std::sqrt(3.0);
  for (Index i = 0; i < grid.nr(); ++i) {
    for (Index j = 0; j < grid.nz(); ++j) {
      for (const double a : {-g, g}) {
        for (const double b : {-g, g})
          means(i, j) += function(grid.r(i) + a * grid.dr(i), grid.z(j) + b * grid.dz(j)) / 4;
      }
    }
  }
  return means;
}

/// The Lorentz force (r, z) of a strong screening current in the tapes of `inner_stack`, N/m³.
inline std::array<double, 2> screening_force(double r, double z) {
  const double xi = (r - 0.025) / 0.0378, s = std::fmod(z, 6.5e-3) / 3e-3 - 1;
  const double j = s > 1 ? 0 : 3.67e8 * (1 + 2 * std::tanh(4 * s));
  return {j * (40 - 15 * xi), -5 * j * std::sin(pi<double> * xi)};
}

inline Field<double> screening_force(const Grid<>& grid, int component) {
  return cell_means(grid, [&](double r, double z) { return screening_force(r, z)[component]; });
}

/// ‖value − exact‖₂ / ‖exact‖₂.
inline double l2_error(const Field<double>& value, const Field<double>& exact) {
  return (as_vector(value) - as_vector(exact)).norm() / as_vector(exact).norm();
}

inline double largest(const Field<double>& field) {
  return as_vector(field).lpNorm<Eigen::Infinity>();
}

inline double largest_difference(const Field<double>& a, const Field<double>& b) {
  return (as_vector(a) - as_vector(b)).lpNorm<Eigen::Infinity>();
}

}  // namespace problems
