// A coupling loop by hand: an adiabatic pancake in 20 T is charged until strain damages it, and discharged.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <htsmag/htsmag.hpp>
using namespace htsmag;

int main() {
  const Homogenizer<> winding({{rebco(), 2e-6}, {hastelloy(), 58e-6}, {copper(), 40e-6}});
  const Magnet<> magnet{{.inner_radius = 0.07, .turns = 60, .turn_pitch = 1e-4, .tape_width = 6e-3}};
  const Grid<>& grid = magnet.stack(0).grid();
  const Waveform<> supply{{0, 0}, {50, 250}, {100, 0}};
  const auto tape = theva_apc();
  const auto strain_law = ParabolicWeibull<>::general();
  Memep<> memep(magnet, {{.contact_resistivity = 1e-7, .n_value = 25}}, Background<>(UniformField<>(20)));
  ThermalSolver thermal(grid, ThermalTable<>(winding));
  ElasticSolver elastic(grid, ElasticTable<>(winding), {.stress_free_temperature = 4.2});

  Currents<> currents(magnet);
  Field<double> temperature = grid.field(4.2), strain = grid.field();
  StrainMemory<> memory(grid.size());
  const auto kc = [&](Cell c, FluxDensity<double> b) {
    return tape(b, temperature(c.i, c.j)) * strain_law(strain(c.i, c.j), memory[c.index]);
  };
  const auto settled = [](const Field<double>& now, const Field<double>& before, double tolerance) {
    return (as_vector(now) - as_vector(before)).lpNorm<Eigen::Infinity>() < tolerance;
  };

  double work = 0;  // By the supply, J.
  for (int time = 1, dt = 1; time <= 100; time += dt) {
    const Currents<> old_currents = currents;
    const Field<double> old_temperature = temperature;
    // Every trial starts from the old state, and takes Kc from the last trial's temperature and strain.
    for (int trial = 1, agreed = false; !agreed; ++trial) {
      if (trial > 50) throw NotConverged("the three fields do not agree; take shorter steps");
      const auto em = memep.step(old_currents, Drive<>::current(supply(time)), time, dt, kc);
      em.report.require_converged("the current step");
      const StackLoads<>& loads = em.loads[0];
      const auto heat = thermal.step(old_temperature, loads.power_density, dt, loads.flux_density);
      heat.report.require_converged("the heat step");
      const auto hoop =
          elastic.solve({loads.force_r, loads.force_z, heat.temperature}).mechanical_strain.hoop;
      agreed = settled(heat.temperature, temperature, 1e-3) && settled(hoop, strain, 1e-7);
      currents = em.currents, temperature = heat.temperature, strain = hoop;
    }
    memory.accept(strain);  // Only now: a trial must do no lasting damage.
    work += currents.voltage * (old_currents.supply + currents.supply) / 2 * dt;
  }

  // The check: the supply's work is now in the screening currents' field, or has warmed the winding.
  const double warmth =
      grid.integral(thermal.enthalpy(temperature)) - grid.integral(thermal.enthalpy(grid.field(4.2)));
  const double peak = *std::max_element(memory.largest().begin(), memory.largest().end());
  std::printf("%.3f %% strain has left %.3f of Kc\n", 100 * peak, strain_law.irreversible(peak));
  std::printf("%.4f J of work: %.4f J of heat, %.4f J of field\n", work, warmth, currents.magnetic_energy());
  return std::abs((warmth + currents.magnetic_energy()) / work - 1) < 0.02 ? 0 : 1;
}
