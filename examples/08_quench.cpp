// The ready-made coupled solver, through a quench. Ten turns of a charged stack lose most of their critical
// current. The protection sees the voltage rise, and opens the supply onto a dump resistor.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <htsmag/htsmag.hpp>
using namespace htsmag;

MagnetModel<> magnet_with_a_defect() {
  StackModel<> stack{
      .geometry = {.name = "insert",
                   .inner_radius = 0.02,
                   .turns = 150,
                   .tape_width = 6e-3,
                   .pancakes = 4,
                   .spacer_thickness = 5e-4,
                   .mesh = auto_mesh()},
      .contact_resistivity = 1e-6,
      .tape = {.critical_current = theva_apc(), .n_value = 25, .strain_law = ParabolicWeibull<>::general()}};
  // The layers give the turn pitch, the normal conductance, and the thermal and elastic materials.
  set_materials(stack,
                {.layers = {{rebco(), 2e-6}, {hastelloy(), 58e-6}, {copper(), 40e-6}}, .spacer = g10()});

  return {
      .stacks = {stack},
      .background = Background<>(UniformField<>(15)),
      .supply = {.current = {{0, 0}, {100, 200}},
                 .protection = {.voltage_threshold = 0.2, .delay = 0.05, .dump_resistance = 0.5}},
      .initial_temperature = 20,
      .defects = {{.where = {.pancake = 2, .first_turn = 11, .last_turn = 20}, .time = 110, .factor = 0.1}}};
}

int main() {
  CoupledSolver<> solver(magnet_with_a_defect());
  auto state = solver.initial_state();

  // The solver chooses its own steps, and lands on the times that it is asked for.
  const auto run_to = [&](double time) {
    solver.run(state, time);
    Summary<> now = solver.summary(state);
    std::printf("%7.2f s  %6.1f A  %7.3f V  %6.3f T  %5.1f K  %.3f %% strain  %3td steps%s\n", now.time,
                now.current, now.voltage, now.centre_field, now.max_temperature, 100 * now.max_hoop_strain,
                state.steps, now.supply_open ? "  dumping" : "");
    return now;
  };
  run_to(50);
  const double stored = run_to(110).ledger.magnetic_energy;
  for (const double time : {110.02, 110.05, 110.1, 110.2, 110.5}) run_to(time);
  const Summary<> end = run_to(112);

  // Read these before you trust a result.
  for (const auto& excursion : range_excursions(solver.model(), state)) {
    std::printf("warning: %s\n", excursion.describe().c_str());
  }
  for (const auto& doubt : resolution_doubts(solver.magnet(), state)) {
    std::printf("warning: %s\n", doubt.text.c_str());
  }

  // The check: the stack held about ½·L·I², screening currents aside, and every joule is accounted for.
  const Ledger<>& ledger = end.ledger;
  const double nominal = solver.inductance() * 200 * 200 / 2;
  std::printf("stored: %.1f J (L I^2 / 2: %.1f J)\n", stored, nominal);
  std::printf("dumped: %.1f J, heat: %.1f J, unaccounted: %.2f J\n", ledger.dumped, ledger.heat,
              ledger.unaccounted());
  const bool balanced = std::abs(ledger.unaccounted()) < 0.01 * stored;
  return end.supply_open && balanced && std::abs(stored / nominal - 1) < 0.05 ? 0 : 1;
}
