// A material and a critical-current law of your own. A pulse warms one turn of tape, and the turn is then
// driven at its new critical current. The numbers are invented.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <htsmag/electromagnetic/memep.hpp>
#include <htsmag/materials/tables.hpp>
#include <htsmag/thermal/solver.hpp>
using namespace htsmag;

/// A Kc law is anything that can be called with the field and the temperature, and returns A per m of width.
struct KimLaw {
  double kc0 = 2e5, b0 = 5, tc = 90;

  double operator()(FluxDensity<double> b, double temperature) const {
    return kc0 * std::max(0.0, 1 - temperature / tc) / (1 + std::hypot(b.r, 0.2 * b.z) / b0);
  }
};
static_assert(CriticalCurrentLaw<KimLaw, double>);  // So it also fits Tape::critical_current in tutorial 8.

int main() {
  // A property is a constant, a table or a function. Give only those that your solvers use.
  const Material<> alloy{.name = "alloy",
                         .density = 8500,
                         .specific_heat = [](double t) { return 0.5 * t; },
                         .conductivity = Property<>::log_table({{4, 0.5}, {77, 8}, {300, 12}})};

  const double radius = 0.5, width = 4e-3;  // m
  const Magnet<> turn{{.inner_radius = radius,
                       .turns = 1,
                       .turn_pitch = 1e-4,
                       .tape_width = width,
                       .mesh = {.cells_across_width = 1}}};
  const Grid<>& grid = turn.stack(0).grid();

  // A table makes the material fast enough for a solver, and integrates its enthalpy.
  ThermalSolver heat(grid, ThermalTable<>(alloy, LayerNormal::radial));
  const double start = 4.2, pulse = 2e6;  // K, and J/m³ in one second
  const auto warmed = heat.step(grid.field(start), grid.field(pulse), 1);
  warmed.report.require_converged("the heat step");
  const double temperature = warmed.temperature(0, 0);
  const double expected = std::sqrt(start * start + 4 * pulse / alloy.density);
  std::printf("after the pulse: %.3f K (closed form: %.3f K)\n", temperature, expected);

  // Memep asks for Kc by cell, so a lambda supplies the temperature.
  const KimLaw law;
  const auto kc = [&](Cell c, FluxDensity<double> b) { return law(b, warmed.temperature(c.i, c.j)); };
  const double critical_current = width * law({.r = 0, .z = 15}, temperature);
  Memep<> memep(turn, {{.n_value = 25}}, Background<>(UniformField<>(15)));
  Currents<> currents(turn);
  for (const double time : {1, 2}) {  // The first step ramps, and the second holds.
    const auto step = memep.step(currents, Drive<>::current(critical_current), time, 1, kc);
    step.report.require_converged("the current step");
    currents = step.currents;
  }
  const double electric_field = currents.voltage / (2 * pi<double> * radius);
  std::printf("at %.1f A in 15 T: %.3f uV/cm (by the definition of Ic: 1)\n", critical_current,
              1e4 * electric_field);
  return std::abs(temperature / expected - 1) < 1e-4 && std::abs(electric_field / 1e-4 - 1) < 2e-3 ? 0 : 1;
}
