// Where the adiabatic 40 T insert quenches if temperature and strain lag the currents by one step, as they do
// in the reference model. The argument is the longest step near the quench, s.
#include <algorithm>
#include <cstdio>
#include <string>

#include "htsmag/htsmag.hpp"

using namespace htsmag;

int main(int count, char** words) {
  const double longest = count > 1 ? std::stod(words[1]) : 2;
  const Homogenizer<> winding(
      {{rebco(), 2e-6}, {hastelloy(), 53e-6}, {copper(), 20e-6}, {stainless_steel(), 30e-6}});
  const auto stack = [&](double radius, Index turns, Index pancakes) {
    return StackGeometry<>{"", radius, turns, winding.thickness(), 6e-3, pancakes, 0.5e-3, 0, 0, {10, 12}};
  };
  const Magnet<> magnet{stack(0.025, 360, 42), stack(0.0808, 260, 44)};
  const ByRegion thermal{ThermalTable<>(winding), ThermalTable<>(g10(), LayerNormal::axial)};
  const OrthotropicConstants<> moduli{189.674e9, 194.667e9, 194.667e9, 0.2995, 0.2995, 0.2995, 72.957e9};
  const ByRegion elastic{ConstantElastic<>(stiffness(moduli)),
                         ConstantElastic<>(isotropic_stiffness(30e9, 0.2))};
  const ConductanceTable<> conductance(winding);
  const auto tape = theva_apc(0.0);
  const auto strain_law = ParabolicWeibull<>::conservative();

  Memep<> memep(magnet, {{1e-6}, {1e-6}}, Solenoid<>({0.135, 0.315, -0.3, 0.3}, 15), {.tolerance = 2e-3});
  const std::array grids{magnet.stack(0).grid(), magnet.stack(1).grid()};
  std::array heat{ThermalSolver(grids[0], thermal, {}, {1e-4}), ThermalSolver(grids[1], thermal, {}, {1e-4})};
  std::array solid{ElasticSolver(grids[0], elastic), ElasticSolver(grids[1], elastic)};
  Currents<> currents(magnet);
  Fields<double> temperature = magnet.fields(4.2), strain = magnet.fields();
  const auto conductor = [&](const WindingCell& c, FluxDensity<> b) {
    const double t = temperature[c.stack](c.i, c.j);
    // The strain only rises, so it is its own memory.
    return ConductorState<>{tape(b, t) * strain_law(strain[c.stack](c.i, c.j), 0.0), 30,
                            conductance(t, b.magnitude())};
  };

  for (double time = 0, dt = 25; currents.mode == SupplyMode::at_set_point;) {
    dt = std::min(dt, time < 1950 ? 25 : longest);
    time += dt;
    const auto step = memep.step(currents, Drive<>::current(0.1 * time, 2.5), time, dt, conductor);
    step.report.require_converged("the current step");
    currents = step.currents;
    double rise = 0;
    for (int s = 0; s < 2; ++s) {
      const StackLoads<>& loads = step.loads[s];
      const auto warmed = heat.at(s).step(temperature[s], loads.power_density, dt, loads.flux_density);
      warmed.report.require_converged("the heat step");
      rise = std::max(rise, (as_vector(warmed.temperature) - as_vector(temperature[s])).maxCoeff());
      temperature[s] = warmed.temperature;
      strain[s] = solid.at(s).solve({loads.force_r, loads.force_z}).mechanical_strain.hoop;
    }
    dt *= std::clamp(std::min(longest, 2.0) / rise, 0.3, 1.5);  // Up to 2 K a step.
  }
  std::printf("The voltage limit is reached at %.2f A\n", currents.supply);
  for (int s = 0; s < 2; ++s) {
    Index cell = 0;
    const double hottest = as_vector(temperature[s]).maxCoeff(&cell);
    std::printf("HTS%d: %.1f K at r = %.1f mm, z = %.1f mm\n", s + 1, hottest,
                1e3 * grids.at(s).r(cell / grids.at(s).nz()), 1e3 * grids.at(s).z(cell % grids.at(s).nz()));
  }
}
