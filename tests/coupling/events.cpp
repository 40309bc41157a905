// Events, observers and budgets.
#include <map>

#include "htsmag/coupling/model_warnings.hpp"
#include "support/catch.hpp"
#include "support/tripping_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace events {

TEST_CASE("events are located on a ramp, each in its direction, and recorded in order") {
  MagnetModel<> model = linear_magnet({{0, 0}, {10, 100}, {20, 0}}, 1e-6);
  model.events = {at_current(61.8, CrossingDirection::either),
                  at_current(31.4, CrossingDirection::falling),
                  {"cubic", [](const Summary<>& now) { return std::pow(now.current, 3) - 8000; }}};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 20);
  const std::vector<EventRecord<>> expected{{2, 2}, {0, 6.18}, {0, 13.82}, {1, 16.86}};
  REQUIRE(state.events.size() == expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k) {
    CHECK(state.events[k].event == expected[k].event);
    CHECK(state.events[k].time == Approx(expected[k].time).margin(1e-9).epsilon(0));
  }
}

TEST_CASE("a condition occurs when it comes true, and only once if asked") {
  MagnetModel<> model = linear_magnet({{0, 0}, {10, 100}, {20, 0}, {30, 100}}, 1e-6);
  const bool once = GENERATE(false, true);
  model.events = {{.function = [](const Summary<>& now) { return now.current > 61.8; }, .once = once}};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 30);
  REQUIRE(state.events.size() == (once ? 1 : 2));
  CHECK(state.events[0].time == Approx(6.18).margin(1e-5).epsilon(0));
  CHECK(state.events.back().time == Approx(once ? 6.18 : 26.18).margin(1e-5).epsilon(0));
}

TEST_CASE("an event opens the supply, and another stops the run after L/R ln 2") {
  MagnetModel<> model = linear_magnet({{0, 0}, {10, 200}}, infinity<double>);
  model.supply.protection.dump_resistance = 0.01;
  model.events = {at_current(90, CrossingDirection::rising, {.open_supply = true, .delay = 0.5}),
                  at_current(50, CrossingDirection::falling, {.stop = true})};
  CoupledSolver<> solver(model, {.tolerance = 1e-5});
  auto state = solver.initial_state();
  const RunReport report = solver.run(state, 100, {});
  CHECK(report.ending == RunEnding::event);
  CHECK(report.event == 1);
  CHECK(opening_time(model, state) == within(1e-9, 5));
  CHECK(state.time - 5 == within(1e-3, solver.inductance() / 0.01 * std::log(2.0)));
  CHECK(state.time - state.events.back().time <= 1e-7);
  CHECK(state.currents.supply == within(1e-5, 50));
  CHECK(solver.summary(state).supply_open);

  CHECK(solver.run(state, 6, {}).ending == RunEnding::reached_end);
  CHECK(state.events.size() == 2);
}

TEST_CASE("a heater that an event fires is one that is set for that time, and fires once") {
  MagnetModel<> timed = small_magnet<double>({{0, 0}, {1, 10}, {2, 0}}, 1e-6);
  timed.stacks[0].geometry.mesh = {.turns_per_cell = 30, .cells_across_width = 1};
  timed.mechanics = false;
  timed.heaters = {{.where = {0, 1, 1, 30}, .time = 0.6, .duration = 0.1, .power = 5}};
  MagnetModel<> fired = timed;
  fired.heaters[0].time = infinity<double>;
  CHECK_THAT(model_warnings(fired).at(0), Contains("heater number 0 has no time, and no event fires it"));
  const double delay = GENERATE(0.0, 0.2);
  fired.events = {
      at_current(6 - 10 * delay, CrossingDirection::either, {.fire_heaters = {0}, .delay = delay})};
  CHECK(model_warnings(fired).empty());

  const auto after_pulse = [](const MagnetModel<>& model) {
    CoupledSolver<> solver(model, {.tolerance = 1e-4});
    auto state = solver.initial_state();
    solver.run(state, 0.7);
    const double temperature = solver.summary(state).max_temperature;
    solver.run(state, 2);
    CHECK(state.ledger.heater_work == within(1e-9, 0.5));
    return temperature;
  };
  CHECK(after_pulse(fired) == within(1e-3, after_pulse(timed)));
  CHECK(after_pulse(timed) > 22);
}

TEST_CASE("an event that watches the voltage does what the protection does", "[slow]") {
  const MagnetModel<> model = tripping_magnet();
  MagnetModel<> own = model;
  own.supply.protection = {.dump_resistance = 0.1};
  own.events = {{.name = "taps",
                 .function = [](const MagnetReading<>& now) { return now.instant.currents.voltage - 0.3; },
                 .action = {.open_supply = true, .delay = 0.01}}};
  CoupledSolver<> built_in(model, {.tolerance = 1e-4}), by_event(own, {.tolerance = 1e-4});
  auto expected = built_in.initial_state(), state = by_event.initial_state();
  built_in.run(expected, 20);
  by_event.run(state, 20);
  REQUIRE(state.events.size() == 1);
  CHECK(state.events[0].time == within(1e-4, expected.detected_at));
  CHECK(state.ledger.dumped == within(1e-3, expected.ledger.dumped));
  CHECK(state.ledger.heat == within(1e-3, expected.ledger.heat));
}

TEST_CASE("an event that cannot work is refused by name") {
  const auto run = [](const MagnetEvent<>& event) {
    MagnetModel<> model = linear_magnet({{0, 0}, {1, 1}}, infinity<double>);
    model.events = {event};
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    solver.run(state, 1);
  };
  const auto with = [](const EventAction<>& action) {
    return at_current(1, CrossingDirection::rising, action);
  };
  CHECK_THROWS_WITH(run({"a"}), Contains("event \"a\" has no function"));
  CHECK_THROWS_WITH(run({"b", [](const Summary<>& now) { return std::sqrt(0.5 - now.time) + 1; }}),
                    Contains("the function of event \"b\" is") && Contains("nan"));
  CHECK_THROWS_WITH(run(with({.fire_heaters = {0}})),
                    Contains("\"current\" fires heater number 0; there are 0"));
  CHECK_THROWS_WITH(run(with({.open_supply = true})), Contains("give a dump_resistance"));
  CHECK_THROWS_WITH(run(with({.delay = -1})), Contains("the delay of event \"current\" is -1"));
}

TEST_CASE("the observer sees every trial with its cause, and changes nothing", "[slow]") {
  CoupledSolver<> solver(tripping_magnet());
  auto state = solver.initial_state(), unobserved = state;
  std::map<StepRejection, Index> seen;
  Index passes = 0;
  const auto observe = [&](const TrialStep<>& trial) {
    ++seen[trial.rejection];
    passes += trial.counts.passes;
    CHECK(trial.weights.from == state.time);
    CHECK(trial.reason.empty() == trial.acceptable());
    if (to_string(trial.rejection).ends_with("_error")) CHECK(trial.error > 1);
    if (trial.acceptable() || trial.rejection == StepRejection::threshold) CHECK(trial.error <= 1);
  };
  const RunReport report = solver.run(state, 20, {.on_trial = observe});
  CHECK(seen[StepRejection::none] == state.steps);
  CHECK(report.steps == state.steps);
  CHECK(report.counts.passes == passes);
  Index rejected = 0;
  for (const StepRejection cause : step_rejections) {
    CHECK(report.counts.rejected_by[cause] == seen[cause]);
    rejected += seen[cause];
  }
  CHECK(report.counts.rejected == rejected);
  CHECK(seen[StepRejection::threshold] > 0);
  CHECK(rejected > seen[StepRejection::threshold]);
  solver.run(unobserved, 20);
  CHECK(identical(state, unobserved));
}

TEST_CASE("a budget ends in a state from which a new solver goes on bit for bit", "[slow]") {
  const bool softens = GENERATE(false, true);
  const MagnetModel<> model = tripping_magnet(softens);
  CoupledSolver<> solver(model);
  auto whole = solver.initial_state(), state = whole;
  solver.run(whole, 20);

  const RunReport by_steps = CoupledSolver<>(model).run(state, 20, {.budget = {.steps = 40}});
  CHECK(by_steps.ending == RunEnding::step_budget);
  CHECK(by_steps.steps == (softens ? 32 : 40));
  const RunReport by_time = CoupledSolver<>(model).run(state, 20, {.budget = {.seconds = 1e-9}});
  CHECK(by_time.ending == RunEnding::time_budget);
  CHECK(by_time.steps == (softens ? 32 : 1));
  const Index left = whole.steps - state.steps + (softens ? 31 : 0);
  CHECK(CoupledSolver<>(model).run(state, 20, {.budget = {.steps = left}}).ending == RunEnding::reached_end);
  CHECK(identical(state, whole));
  CHECK_THROWS_WITH(solver.run(state, 30, {.budget = {.steps = 0}}), Contains("the budget is 0 steps"));
}

TEST_CASE("a budget looks ahead to the next chance to end") {
  const RunBudget budget{.steps = 96, .seconds = 100};
  CHECK_FALSE(budget.spent(95, 99));
  CHECK_FALSE(budget.spent(64, 64, 32));
  CHECK(budget.spent(65, 1, 32) == RunEnding::step_budget);
  CHECK(budget.spent(32, 64, 32) == RunEnding::time_budget);
}

}  // namespace events
