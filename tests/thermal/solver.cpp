#include <future>
#include <limits>
#include <random>

#include "htsmag/materials/builtin.hpp"
#include "htsmag/materials/by_region.hpp"
#include "htsmag/materials/tables.hpp"
#include "thermal/models.hpp"

using namespace thermal_test;

namespace {

/// A metal-insulated winding, G10 spacers and a steel overband.
AnyMaterial<> magnet_materials() {
  static const ByRegion tables{
      ThermalTable<>(Homogenizer<>(
          {{rebco(), 2e-6}, {hastelloy(), 53e-6}, {copper(), 20e-6}, {stainless_steel(), 30e-6}})),
      ThermalTable<>(g10(), LayerNormal::axial), ThermalTable<>(stainless_steel(), LayerNormal::radial)};
  return tables;
}

/// What the ledger misses, over the sum of its entries.
double unaccounted(const Grid<>& grid, const ThermalLoad<>& load, const Field<double>& enthalpy,
                   const ThermalReport<>& report) {
  const double before = grid.integral(load.start_enthalpy), after = grid.integral(enthalpy);
  const double heat = load.dt * grid.integral(load.power_density);
  return std::abs(after - before - heat + load.dt * report.cooling.total()) / (before + after + heat);
}

struct UserJacobi {
  Vector<double> diagonal;

  void update(const ThermalStencil<>& stencil) { diagonal = stencil.diagonal(); }
  void solve(const Vector<double>& r, Vector<double>& z) const { z = r.cwiseQuotient(diagonal); }
};

}  // namespace

TEST_CASE("one step takes a real winding from 4.2 to 500 K locally, or from 300 to 4.2 K") {
  const Grid<> grid = pancakes(4, 10, 2e-3);
  const AnyMaterial<> material = magnet_materials();
  for (const ThermalBoundary<>& cooling :
       std::vector<ThermalBoundary<>>{FixedTemperature{4.2}, Convection{1000.0, 4.2}, HeliumBoiling{}}) {
    Solver<> solver(grid, material, ThermalBoundaries<>::all(cooling));
    for (const double dt : {1e-6, 1e-3, 0.1}) {
      Field<double> power = grid.field();
      for (Index j = 7; j < 13; ++j) power(0, j) = power(1, j) = material({}, 500, 0).enthalpy / dt;
      const auto step = solver.step(grid.field(4.2), power, dt, grid.field(30));
      REQUIRE(step.report.converged());
      CHECK(step.report.iterations < 60);
      // In 0.1 s the heat has time to reach the inner face.
      if (dt < 0.1) CHECK(step.temperature(0, 10) == within(0.01, 500));
      CHECK(as_vector(step.temperature).minCoeff() > 4.2 - 1e-7);
      const double gained =
          grid.integral(solver.enthalpy(step.temperature)) - grid.integral(solver.enthalpy(grid.field(4.2)));
      CHECK(gained + step.heat_removed == within(1e-12, dt * grid.integral(power)));
    }
    const auto step = solver.step(grid.field(300), {}, 1e8);
    CHECK(worst_ratio(step.temperature, grid.field(4.2)) < 0.01);
    CHECK(step.heat_removed == within(1e-3, grid.integral(solver.enthalpy(grid.field(300)))));
  }
}

TEST_CASE("random steps converge, close the ledger and are as accurate as asked") {
  std::mt19937 random(7);
  const auto spread = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random()) / 4294967296.0);
  };
  const auto pick = [&](Index count) { return static_cast<Index>(random()) % count; };
  double worst_error = 0, worst_ledger = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const Index count = 1 + pick(4), turns_per_cell = 4 + pick(30);
    const Grid<> grid = pancakes(count, turns_per_cell, pick(3) == 0 ? 2e-3 : 0);
    const double bath = trial % 5 == 4 ? 77 : 4.2;
    const std::vector<ThermalBoundary<>> kinds{Adiabatic{}, FixedTemperature{bath},
                                               Convection{spread(10, 1e4), bath}, HeliumBoiling{},
                                               NitrogenBoiling{}};
    const auto face = [&] { return kinds[pick(4) == 0 ? 0 : trial % 5]; };
    Solver<> solver(grid, magnet_materials(), {face(), face(), face(), face()});

    const double dt = spread(1e-5, 1e4), heating = spread(1e2, 1.5e9) / dt, reach = spread(2e-3, 0.05);
    const Field<double> power =
        grid.sample([&](double r, double z) { return std::hypot(r - 0.026, z) < reach ? heating : 0; });
    const Field<double> field = grid.field(spread(0.1, 40));
    Field<double> loose = grid.field(pick(2) == 0 ? bath : spread(4.2, 300)), enthalpy = grid.field();
    const Field<double> start = solver.enthalpy(loose);
    const ThermalLoad<> load{start, power, dt, field};
    const auto report = solver.advance(load, loose, enthalpy, 1e-4);
    worst_ledger = std::max(worst_ledger, unaccounted(grid, load, enthalpy, report));
    Field<double> tight = loose;
    CAPTURE(trial);
    if (!report.converged() || !solver.advance(load, tight, enthalpy, 1e-10).converged()) FAIL();
    worst_error = std::max(worst_error, worst_ratio(loose, tight));
  }
  CHECK(worst_error < 2e-5);
  CHECK(worst_ledger < 2e-15);
}

TEMPLATE_TEST_CASE("boiling faces cool a hot stack in each precision", "", float, double, long double) {
  using T = TestType;
  const Grid<T> grid = pancakes<T>(2);
  const auto cool = [&](const auto& curve) {
    Solver<T> solver(grid, cryogenic<T>, ThermalBoundaries<T>::all(curve));
    Field<T> temperature = grid.field(150);
    for (int step = 0; step < 30; ++step) {
      const auto result = solver.step(temperature, {}, T(2));
      result.report.require_converged("cooling");
      temperature = result.temperature;
    }
    return worst_ratio(temperature, grid.field(curve.bath_temperature));
  };
  CHECK(cool(HeliumBoiling<T>{}) < T(0.01L));
  CHECK(cool(NitrogenBoiling<T>{}) < T(0.01L));
}

TEST_CASE("single cells, rows and columns, and perfect insulators") {
  for (const auto& [nr, nz] : {std::pair{1, 1}, {1, 2}, {2, 1}, {1, 17}, {17, 1}}) {
    const Grid<> grid(graded_edges(0, 1, nr), graded_edges(0, 1, nz));
    Solver<> solver(grid, uniform(2.0, 3.0, 4.0));
    CHECK(worst_ratio(solver.step(grid.field(5), grid.field(6), 1).temperature, grid.field(8)) < 1.5e-8);
  }
  const Grid<> grid = pancakes(2);
  Solver<> solver(grid, uniform(2.0, 0.0, 0.0), {.inner = FixedTemperature{1.0}, .top = HeliumBoiling{}});
  const auto step = solver.step(grid.field(5), grid.sample([](double r, double z) { return r + z; }), 2);
  CHECK(worst_ratio(step.temperature, grid.sample([](double r, double z) { return 5 + r + z; })) < 1.5e-8);
}

TEST_CASE("a step that fails says so and changes nothing") {
  const Grid<> grid = pancakes(2);
  Solver<> solver(grid, magnet_materials());
  const Field<double> cold = grid.field(4.2), stored = solver.enthalpy(cold);
  Field<double> temperature = cold, enthalpy = stored, start = stored, power = grid.field();
  SolveStatus expected = SolveStatus::breakdown;
  SECTION("no positive temperature has the start enthalpy") {
    start(3, 3) = -1e6;
  }
  SECTION("none has it anywhere") {
    start.fill(-1);
  }
  SECTION("NaN") {
    power(1, 1) = std::numeric_limits<double>::quiet_NaN();
    expected = SolveStatus::not_finite;
  }
  SECTION("too few iterations") {
    solver = Solver<>(grid, magnet_materials(), {}, {.max_iterations = 2});
    power.fill(1e13);
    expected = SolveStatus::iteration_limit;
    CHECK(std::isnan(solver.step(cold, power, 1e-5).temperature(0, 0)));
  }
  const auto report = solver.advance({start, power, 1e-5}, temperature, enthalpy);
  CHECK(report.status == expected);
  CHECK(report.iterations < 20);
  CHECK(worst_ratio(temperature, cold) + worst_ratio(enthalpy, stored) == 0);
}

TEST_CASE("a negative start enthalpy is no obstacle if heat makes up for it") {
  const Grid<> grid = pancakes(2);
  Solver<> solver(grid, magnet_materials());
  Field<double> temperature = grid.field(4.2), enthalpy = solver.enthalpy(temperature);
  enthalpy(3, 3) = -1e4;
  const double total = grid.integral(enthalpy);
  REQUIRE(solver.advance({.start_enthalpy = enthalpy, .dt = 10}, temperature, enthalpy).converged());
  CHECK(grid.integral(enthalpy) == within(1e-14, total));
}

TEST_CASE("a result depends on neither the solver's past nor another thread") {
  const Grid<> grid = pancakes(10, 1);
  const auto make = [&] {
    return Solver<>(grid, magnet_materials(), ThermalBoundaries<>::all(Convection{1e3, 4.2}));
  };
  const auto run = [&](Solver<> solver) {
    return solver.step(grid.field(4.2), grid.field(1e3), 25).temperature;
  };
  Solver<> used = make();
  REQUIRE(used.step(grid.field(40), grid.field(1e7), 0.1).report.converged());
  auto other = std::async(std::launch::async, run, make());
  const Field<double> here = run(used);
  CHECK(worst_ratio(here, other.get()) == 0);

  // A guess that is right costs one pass, and a vanishing load none of the linear solver.
  Field<double> temperature = here, enthalpy = grid.field();
  const Field<double> start = used.enthalpy(grid.field(4.2));
  CHECK(used.advance({start, grid.field(1e3), 25}, temperature, enthalpy, 1e-5).iterations == 1);
  const auto idle = used.step(grid.field(4.2), grid.field(1e-300), 25).report;
  CHECK(idle.converged());
  CHECK(idle.linear_iterations == 0);
}

TEST_CASE("users bring their own arrays and preconditioner") {
  const Grid<> grid = pancakes(2);
  const Field<double> power = grid.sample([](double r, double z) { return 1e7 * (r + z); });
  const ThermalBoundaries<> faces{.outer = Convection{1e3, 4.2}};
  Solver<> solver(grid, cryogenic<double>, faces);
  const Field<double> expected = solver.step(grid.field(5), power, 1).temperature;

  Eigen::ArrayXXd by_columns(grid.nr(), grid.nz());
  for (Index n = 0; n < grid.size(); ++n) by_columns(n / grid.nz(), n % grid.nz()) = power.data()[n];
  std::vector<double> temperature(grid.size(), 5), enthalpy(grid.size());
  CHECK(worst_ratio(solver.step(temperature, by_columns, 1).temperature, expected) == 0);
  REQUIRE(solver.advance({solver.enthalpy(temperature), by_columns, 1}, temperature, enthalpy).converged());
  CHECK(std::equal(temperature.begin(), temperature.end(), expected.data()));

  ThermalSolver own(grid, cryogenic<double>, faces, {}, UserJacobi{});
  CHECK(worst_ratio(own.step(grid.field(5), power, 1).temperature, expected) < 3e-8);
}

TEST_CASE("misuse of the thermal solver names the value") {
  const Grid<> grid({1, 2, 3}, {0, 1});
  Solver<> solver(grid, uniform(1.0, 1.0, 1.0));
  Field<double> temperature = grid.field(-4), enthalpy = grid.field();
  CHECK_THROWS_WITH(solver.step(temperature, {}, 1), Contains("temperature is -4"));
  CHECK_THROWS_WITH(solver.advance({enthalpy, {}, 1}, temperature, enthalpy), Contains("temperature is -4"));
  CHECK_THROWS_WITH(solver.advance({enthalpy, {}, 1}, temperature, enthalpy, 2), Contains("tolerance is 2"));
  CHECK_THROWS_WITH(solver.step(grid.field(4), {}, 0), Contains("time step is 0"));
  CHECK_THROWS_WITH(solver.step(grid.field(4), std::vector<double>(3), 1),
                    Contains("power density has 3 values"));
  CHECK_THROWS_WITH(Solver<>(grid, uniform(-2.0, 1.0, 1.0)).step(grid.field(4), {}, 1),
                    Contains("at 4 K has a heat capacity of -2"));
}
