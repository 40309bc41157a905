// Heat steps on the inner stack of the 40 T insert, each with multigrid and with Jacobi as the
// preconditioner. The argument is the number of turns per cell.
#include <benchmark/benchmark.h>

#include <cmath>

#include "htsmag/geometry/stack.hpp"
#include "htsmag/materials/builtin.hpp"
#include "htsmag/materials/by_region.hpp"
#include "htsmag/materials/tables.hpp"
#include "htsmag/thermal/solver.hpp"

using namespace htsmag;

namespace {

struct Jacobi {
  Vector<double> inverse;

  void update(const ThermalStencil<>& stencil) { inverse = stencil.diagonal().cwiseInverse(); }
  void solve(const Vector<double>& r, Vector<double>& z) const { z = inverse.cwiseProduct(r); }
};

Grid<> inner_stack(Index turns_per_cell) {
  return Stack<>({.inner_radius = 0.025,
                  .turns = 360,
                  .turn_pitch = 105e-6,
                  .tape_width = 6e-3,
                  .pancakes = 42,
                  .spacer_thickness = 0.5e-3,
                  .mesh = {.turns_per_cell = turns_per_cell, .cells_across_width = 12}})
      .grid();
}

ByRegion<ThermalTable<>> materials() {
  static const ByRegion tables{
      ThermalTable<>(Homogenizer<>(
          {{rebco(), 2e-6}, {hastelloy(), 53e-6}, {copper(), 20e-6}, {stainless_steel(), 30e-6}})),
      ThermalTable<>(g10(), LayerNormal::axial)};
  return tables;
}

/// A few steps lead up to the one that is timed. Its first guess is the temperature before it.
struct Regime {
  double dt;
  int lead;
  double (*power)(double r, double z, int step);  // W/m³ in the winding.
  bool boiling = false;
};

/// Screening losses in the end pancakes, about 2 W and growing by 2 % a step: 4.2 to 5 K.
double ramp_power(double r, double z, int step) {
  return 5e3 * std::pow(1.02, step) * std::pow(z / 0.136, 2) * (1 + std::sin(970 * z)) * (0.04 / r);
}

/// A normal zone that spreads from the inner turns, and is near 300 K after 0.3 s.
template <int milliseconds>
double quench_power(double r, double z, int step) {
  const double size = 0.003 + 0.1 * step * milliseconds * 1e-3;
  return 1e4 + 2.5e9 * std::exp(-std::pow(std::hypot(r - 0.025, (z - 0.1) / 2) / size, 4));
}

constexpr Regime ramp{25, 4, ramp_power};
constexpr Regime ramp_boiling{25, 4, ramp_power, true};
constexpr Regime steady{25, 12, [](double r, double z, int) { return ramp_power(r, z, 0); }};
constexpr Regime quench_1ms{1e-3, 100, quench_power<1>};
constexpr Regime quench_50ms{50e-3, 5, quench_power<50>};

template <class Inverse, const Regime& regime>
void heat_step(benchmark::State& state) {
  const Grid<> grid = inner_stack(state.range(0));
  const auto faces = ThermalBoundaries<>::all(regime.boiling ? ThermalBoundary<>(HeliumBoiling<>{})
                                                             : Convection{1000.0, 4.2});
  const ThermalOptions<> options{.tolerance = 1e-4};
  const Field<double> field = grid.sample([](double r, double) { return 40 - 400 * (r - 0.025); });
  const auto power_at = [&](int step) {
    Field<double> power = grid.field();
    for (Index i = 0; i < grid.nr(); ++i) {
      for (Index j = 0; j < grid.nz(); ++j) {
        if (grid.region(i, j) == region::winding) power(i, j) = regime.power(grid.r(i), grid.z(j), step);
      }
    }
    return power;
  };

  ThermalSolver leader(grid, materials(), faces, options);
  Field<double> before = grid.field(4.2), start = leader.enthalpy(before);
  for (int step = 0; step < regime.lead; ++step) {
    leader.advance({start, power_at(step), regime.dt, field}, before, start).require_converged("a lead step");
  }

  ThermalSolver solver(grid, materials(), faces, options, Inverse{});
  const Field<double> power = power_at(regime.lead);
  Field<double> temperature = before, enthalpy = start;
  ThermalReport<> report =
      solver.advance({start, power, regime.dt, field}, temperature, enthalpy);  // Allocates.
  for (auto _ : state) {  // NOLINT(clang-analyzer-deadcode.DeadStores)
    as_vector(temperature) = as_vector(before);
    report = solver.advance({start, power, regime.dt, field}, temperature, enthalpy);
    report.require_converged("the timed step");
  }
  state.counters["picard"] = static_cast<double>(report.iterations);
  state.counters["cg"] = static_cast<double>(report.linear_iterations);
  state.counters["max_K"] = as_vector(temperature).maxCoeff();
  state.counters["per_cell"] = {static_cast<double>(grid.size()),
                                benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

}  // namespace

#define HTSMAG_BESIDE_JACOBI(regime)                                                                       \
  BENCHMARK_TEMPLATE(heat_step, ThermalMultigrid, regime)->Arg(10)->Arg(1)->Unit(benchmark::kMillisecond); \
  BENCHMARK_TEMPLATE(heat_step, Jacobi, regime)->Arg(10)->Arg(1)->Unit(benchmark::kMillisecond)

HTSMAG_BESIDE_JACOBI(ramp);
HTSMAG_BESIDE_JACOBI(ramp_boiling);
HTSMAG_BESIDE_JACOBI(steady);
HTSMAG_BESIDE_JACOBI(quench_1ms);
HTSMAG_BESIDE_JACOBI(quench_50ms);

BENCHMARK_MAIN();
