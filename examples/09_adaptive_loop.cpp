// Tutorial 08's quench in an adaptive loop of your own, with a quench detector of your own.
#include <cmath>
#include <cstdio>
#include <htsmag/htsmag.hpp>
using namespace htsmag;

int main() {
  StackModel<> stack{
      .geometry =
          {.inner_radius = 0.02, .turns = 150, .tape_width = 6e-3, .pancakes = 4, .mesh = auto_mesh()},
      .contact_resistivity = 1e-6,
      .tape = {.critical_current = theva_apc(), .n_value = 25, .strain_law = ParabolicWeibull<>::general()}};
  set_materials(stack, {.layers = {{rebco(), 2e-6}, {hastelloy(), 58e-6}, {copper(), 40e-6}}});
  MagnetModel<> model{
      .stacks = {stack},
      .background = Background<>(UniformField<>(15)),
      .supply = {.current = {{0, 0}, {100, 200}}, .protection = {.dump_resistance = 0.5}},
      .initial_temperature = 20,
      .defects = {{.where = {.pancake = 2, .first_turn = 11, .last_turn = 20}, .time = 110, .factor = 0.1}}};
  const double threshold = 0.2, delay = 0.05, end = 112;  // V, s, s

  CoupledStepper<> stepper(model);
  StepController<> controller;
  auto state = stepper.initial_state();
  while (state.time < end) {
    // A trial iterates currents, heat and stress to agreement, and estimates its own error.
    const double to = controller.propose(state.time, next_stop(model, state, end));
    TrialStep<> trial = stepper.attempt(state, to, scheduled_drive(model, state, to));
    // The detector: a step in which the voltage passes the threshold may be 0.1 ms long at most.
    const StepValues<> voltage{state.time, to, state.currents.voltage, trial.instant.currents.voltage};
    const auto crossing = find_crossing(voltage, threshold, CrossingDirection::rising, 1e-4);
    if (trial.acceptable() && crossing && crossing->retry_end) {
      trial.reject(StepRejection::event, "the threshold could not be located");
      trial.retry_end = crossing->retry_end;
    }
    if (!trial.acceptable()) {
      if (!controller.reject(trial)) throw NotConverged(trial.reason);
      continue;
    }
    const bool restart = controller.accept(trial);
    stepper.accept(state, std::move(trial), restart);
    if (crossing) take_action(model, {.open_supply = true, .delay = delay}, crossing->time, state);
  }

  // The check: CoupledSolver, with the same detector as its protection, agrees within the tolerance.
  model.supply.protection = {.voltage_threshold = threshold, .delay = delay, .dump_resistance = 0.5};
  CoupledSolver<> solver(model);
  auto expected = solver.initial_state();
  solver.run(expected, end);
  const auto agree = [&](const char* what, double mine, double theirs) {
    std::printf("%s: %.6g by hand, %.6g by CoupledSolver\n", what, mine, theirs);
    return std::abs(mine / theirs - 1) < solver.options().tolerance;
  };
  const Summary<> mine = stepper.summary(state), theirs = solver.summary(expected);
  const bool ok = agree("hot spot, K", mine.max_temperature, theirs.max_temperature) &&
                  agree("heat, J", mine.ledger.heat, theirs.ledger.heat) &&
                  agree("dumped, J", mine.ledger.dumped, theirs.ledger.dumped);
  return ok && mine.supply_open ? 0 : 1;
}
