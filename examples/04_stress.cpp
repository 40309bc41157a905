// Stress alone, under forces from a code of your own. The solver borrows your array: a std::vector here, but
// a std::span or an Eigen or xtensor array will do as well.
#include <cmath>
#include <cstdio>
#include <htsmag/materials/constant.hpp>
#include <htsmag/mechanical/elastic_solver.hpp>
#include <vector>
using namespace htsmag;

constexpr double inner = 0.025, outer = 0.06;  // m
constexpr double poisson = 0.3;
// The Lorentz force J·Bz = f0 + f1·r, N/m³, where 300 A/mm² flow and Bz falls from 30 T to 16 T.
constexpr double f0 = 3e8 * 40, f1 = 3e8 * -400;

/// The hoop stress in a thin, free disc under that force, Pa.
double thin_disc(double r) {
  const auto load = [](double x) { return (2 + poisson) / 3 * f0 * x + (3 + poisson) / 8 * f1 * x * x; };
  const double d = (load(outer) - load(inner)) / (1 / (inner * inner) - 1 / (outer * outer));
  const double c = load(inner) + d / (inner * inner);
  return c + d / (r * r) - (1 + 2 * poisson) / 3 * f0 * r - (1 + 3 * poisson) / 8 * f1 * r * r;
}

int main() {
  const Grid<> grid(uniform_edges(inner, outer, 71), uniform_edges(0.0, 1e-3, 8));

  // In a flat array z runs fastest: cell (i, j) is at i·nz + j.
  std::vector<double> force(grid.size());
  for (Index i = 0; i < grid.nr(); ++i) {
    for (Index j = 0; j < grid.nz(); ++j) force[grid.index(i, j)] = f0 + f1 * grid.r(i);
  }

  // By default the body rests on a frictionless plane, and its other faces are free.
  ElasticSolver solver(grid, ConstantElastic<>(isotropic_stiffness(180e9, poisson)));
  const auto solution = solver.solve({.force_r = force});  // Throws unless it converges.

  bool agrees = true;
  std::puts("r (mm)  hoop strain (%)  radial stress (MPa)  hoop stress (MPa)  thin disc (MPa)");
  for (Index i = 0; i < grid.nr(); i += 14) {
    const double hoop = solution.stress.hoop(i, 4), expected = thin_disc(grid.r(i));
    std::printf("%6.2f  %15.4f  %19.1f  %17.1f  %15.1f\n", 1e3 * grid.r(i),
                100 * solution.mechanical_strain.hoop(i, 4), solution.stress.rr(i, 4) / 1e6, hoop / 1e6,
                expected / 1e6);
    agrees = agrees && std::abs(hoop / expected - 1) < 1e-3;
  }
  return agrees ? 0 : 1;
}
