// The stress solver in float, in long double and with derivatives.
#include <cmath>
#include <vector>

#include "mechanical/problems.hpp"
#include "support/catch.hpp"

#include <unsupported/Eigen/AutoDiff>

namespace scalar_tests {
namespace {

using namespace problems;

template <class Scalar>
std::vector<Scalar> converted(const double* values, Index count) {
  std::vector<Scalar> result(count);
  for (Index k = 0; k < count; ++k) result[k] = Scalar(static_cast<Primal<Scalar>>(values[k]));
  return result;
}

/// The peak mechanical hoop strain and the peak hoop stress of a warm, pressed stack. `change` scales the
/// winding's hoop stiffness, the spacers' axial expansion, the preload and the outer radius.
template <class Scalar>
std::array<Scalar, 2> peaks(const Grid<>& shape, const std::array<Scalar, 4>& change) {
  std::vector<Scalar> r = converted<Scalar>(shape.r_edges().data(), shape.nr() + 1);
  r.back() *= change[3];
  Grid<Scalar> grid(r, converted<Scalar>(shape.z_edges().data(), shape.nz() + 1));
  for (Index i = 0; i < grid.nr(); ++i) {
    for (Index j = 0; j < grid.nz(); ++j) grid.set_region(i, j, shape.region(i, j));
  }
  Regions<Scalar> material;
  const Regions<> from = winding_and_spacer();
  for (int region = 0; region < 2; ++region) {
    const auto [c11, c22, c33, c12, c13, c23, g_rz] = from.stiffness[region];
    const std::array values{c11,
                            c22,
                            c33,
                            c12,
                            c13,
                            c23,
                            g_rz,
                            from.alpha[region].r,
                            from.alpha[region].theta,
                            from.alpha[region].z};
    const std::vector<Scalar> x = converted<Scalar>(values.data(), 10);
    material.stiffness.push_back({x[0], x[1], x[2], x[3], x[4], x[5], x[6]});
    material.alpha.push_back({x[7], x[8], x[9]});
  }
  material.stiffness[0].c22 *= change[0];
  material.alpha[1].z *= change[1];

  const auto force = converted<Scalar>(screening_force(shape, 0).data(), shape.size());
  const auto temperature =
      converted<Scalar>(shape.sample([](double at, double) { return 2e3 * at; }).data(), shape.size());
  ElasticSolver solver(grid, material, {.supports = {.top_pressure = Scalar(20'000'000) * change[2]}});
  Vector<Scalar> u = solver.zero_displacement();
  solver.solve({.force_r = force, .temperature = temperature}, u).require_converged("the solve");
  Field<Scalar> strain, stress;
  solver.hoop_strain(u, temperature, strain);
  solver.hoop_stress(u, temperature, stress);
  return {*std::max_element(strain.data(), strain.data() + grid.size()),
          *std::max_element(stress.data(), stress.data() + grid.size())};
}

TEST_CASE("The stress solver in float and long double", "[slow]") {
  // At one cell per turn, and more so in a single turn, a float cannot hold a displacement with a small
  // residual.
  const Grid<> single_turn(uniform_edges(0.025, 0.025105, 1), uniform_edges(0.0, 6e-3, 12));
  for (const Grid<>& grid :
       {inner_stack(3, {.turns_per_cell = 10}), inner_stack(2, {.turns_per_cell = 1}), single_turn}) {
    const auto in_float = peaks<float>(grid, {1, 1, 1, 1});
    const auto in_double = peaks<double>(grid, {1, 1, 1, 1});
    const auto in_long = peaks<long double>(grid, {1, 1, 1, 1});
    for (int k = 0; k < 2; ++k) {
      CAPTURE(grid.nr(), k);
      CHECK(std::abs(in_float[k] / in_long[k] - 1) < 1e-4);
      CHECK(std::abs(in_double[k] / in_long[k] - 1) < 2e-9);
    }
  }
}

TEST_CASE("Derivatives of the peak hoop strain and stress agree with differences") {
  using Dual = Eigen::AutoDiffScalar<Eigen::Vector4d>;
  const Grid<> grid = inner_stack(2, {.turns_per_cell = 60, .cells_across_width = 4});
  const auto found = peaks<Dual>(grid, {Dual(1, 4, 0), Dual(1, 4, 1), Dual(1, 4, 2), Dual(1, 4, 3)});
  for (int direction = 0; direction < 4; ++direction) {
    std::array<long double, 4> up{1, 1, 1, 1}, down = up;
    up[direction] += 1e-5L;
    down[direction] -= 1e-5L;
    const auto above = peaks(grid, up), below = peaks(grid, down);
    for (int k = 0; k < 2; ++k) {
      CAPTURE(direction, k);
      CHECK(std::abs(found[k].derivatives()[direction] / ((above[k] - below[k]) / 2e-5L) - 1) < 1e-9);
    }
  }
}

}  // namespace
}  // namespace scalar_tests
