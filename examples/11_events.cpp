// Events, an observer and a budget. A hot spot fires a heater and opens the supply, and the run stops once
// the current has halved. It is taken in pieces of up to 100 steps, as a batch job would take it.
#include <cmath>
#include <cstdio>
#include <htsmag/htsmag.hpp>
#include <string>
using namespace htsmag;

int main() {
  StackModel<> stack{.geometry = {.inner_radius = 0.02,
                                  .turns = 150,
                                  .tape_width = 6e-3,
                                  .pancakes = 4,
                                  .mesh = auto_mesh()},
                     .contact_resistivity = 1e-6,
                     .tape = {.critical_current = theva_apc(), .n_value = 25}};
  set_materials(stack, {.layers = {{rebco(), 2e-6}, {hastelloy(), 58e-6}, {copper(), 40e-6}}});
  MagnetModel<> model{
      .stacks = {stack},
      .background = Background<>(UniformField<>(15)),
      .supply = {.current = {{0, 0}, {100, 200}}, .protection = {.dump_resistance = 0.1}},
      .initial_temperature = 20,
      .defects = {{.where = {.pancake = 2, .first_turn = 11, .last_turn = 20}, .time = 110, .factor = 0.1}},
      // With an infinite time, a heater waits for an event.
      .heaters = {{.where = {0, 4, 1, 150}, .time = infinity<double>, .duration = 0.01, .power = 500}}};
  model.events = {{.name = "hot spot",
                   .function = [](const Summary<>& now) { return now.max_temperature - 40; },
                   .action = {.open_supply = true, .fire_heaters = {0}, .delay = 0.02}},
                  {.name = "half current",
                   .function = [](const Summary<>& now) { return now.current - 100; },
                   .direction = CrossingDirection::falling,
                   .action = {.stop = true}}};

  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  std::string last_trouble;
  const RunControl<> control{.budget = {.steps = 100}, .on_trial = [&](const TrialStep<>& trial) {
                               if (!trial.acceptable()) last_trouble = trial.reason;
                             }};
  StepCounts counts;
  for (RunEnding ending = RunEnding::step_budget; ending == RunEnding::step_budget;) {
    const RunReport report = solver.run(state, 120, control);
    counts += report.counts;
    ending = report.ending;
    std::printf("%.4f s after %td steps; last rejection: %s\n", state.time, state.steps,
                last_trouble.c_str());
  }
  for (const EventRecord<>& record : state.events)
    std::printf("%s at %.5f s\n", model.events[record.event].name.c_str(), record.time);
  for (const StepRejection cause : step_rejections) {
    if (const Index count = counts.rejected_by[cause]; count > 0)
      std::printf("%td trials rejected for %s\n", count, std::string(to_string(cause)).c_str());
  }

  // The check: it stopped at half the current, and the heater has given its 5 J.
  const Summary<> end = solver.summary(state);
  std::printf("%.2f A, and %.4f J from the heater\n", end.current, end.ledger.heater_work);
  return std::abs(end.current - 100) < 0.5 && std::abs(end.ledger.heater_work - 5) < 1e-6 ? 0 : 1;
}
