// Heat in bodies that do not fill their grid.
#include "htsmag/materials/constant.hpp"
#include "htsmag/thermal/solver.hpp"
#include "support/catch.hpp"
#include "support/joined_bodies.hpp"

namespace empty_cells {
namespace {

using namespace htsmag;
using namespace htsmag::testing;

TEST_CASE("empty cells around a body change nothing, whatever cools it") {
  const Grid<> plain(uniform_edges(0.02, 0.026, 6), uniform_edges(0.0, 0.005, 5));
  Grid<> padded(uniform_edges(0.018, 0.027, 9), uniform_edges(-0.001, 0.007, 8));
  for (Index i = 0; i < 9; ++i) {
    for (Index j = 0; j < 8; ++j) {
      if (i < 2 || i > 7 || j < 1 || j > 5) padded.set_empty(i, j);
    }
  }
  const ThermalBoundaries<> faces{HeliumBoiling<>{}, Convection<>{500, 4.2}, FixedTemperature<>{6},
                                  HeliumBoiling<>{}};
  const auto power = [](double r, double z) { return 4e9 * (r + z); };
  const auto step = [&](const Grid<>& grid) {
    return ThermalSolver(grid, ConstantThermal<>(2e4, 2, 50), faces)
        .step(grid.field(4.2), grid.sample(power), 0.05);
  };
  const auto expected = step(plain), found = step(padded);
  REQUIRE(found.report.converged());
  for (Index k = 0; k < plain.size(); ++k)
    CHECK(found.temperature(k / 5 + 2, k % 5 + 1) == within(1e-6, expected.temperature.data()[k]));
  CHECK(found.temperature(0, 0) == 4.2);
  CHECK(found.report.cooling.inner == within(1e-6, expected.report.cooling.inner));
  CHECK(found.report.cooling.top == within(1e-6, expected.report.cooling.top));
}

TEST_CASE("each stack of a stepped body is cooled on the exposed parts of its own faces") {
  const JoinedGrid<> body = stepped_body(1);
  const Grid<>& grid = body.grid();
  // It conducts so well that it has one temperature.
  ThermalSolver solver(grid, ConstantThermal<>(1e6, 1e7));
  const Convection<> bath{100, 10};
  solver.set_region_boundaries(
      {{.outer = bath, .top = bath}, ThermalBoundaries<>::all(bath), {.bottom = bath}, {}});
  const auto found = solver.step(grid.field(30), {}, 10);
  const auto disc = [](double in, double out) { return pi<double> * (out * out - in * in) * 1e-6; };
  const auto wall = [](double r, double height) { return 2 * pi<double> * r * height * 1e-6; };
  const double area =
      wall(46, 2.5) + disc(30, 46) - disc(34, 42) + wall(34, 9) + wall(42, 9) + disc(28, 48) - disc(34, 42);
  const double capacity =
      1e3 * (disc(30, 46) * 8.5 + disc(34, 42) * 9.5 + disc(28, 48) * 12.5 + disc(46, 52) * 6);
  const double excess = 20 / (1 + 10 * 100 * area / capacity);
  CHECK(found.temperature(2, 0) - 10 == within(1e-5, excess));
  CHECK(found.heat_removed == within(1e-5, capacity * (20 - excess)));
  CHECK_THROWS_WITH(solver.set_region_boundaries({{}}), Contains("boundaries are given for regions 0 to 0"));
}

}  // namespace
}  // namespace empty_cells
