// A loop of one's own over the parts of the coupled solver, and the mistakes that it is kept from.
#include "support/catch.hpp"
#include "support/tripping_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace own_loop {

TEST_CASE("a loop over the public parts is CoupledSolver, bit for bit", "[slow]") {
  MagnetModel<> model = tripping_magnet(GENERATE(false, true));
  model.events = {at_current(100, CrossingDirection::either)};
  CoupledStepper<> stepper(model);
  StepController<> controller;
  auto state = stepper.initial_state(), expected = state;
  while (state.time < 20) {
    const double end = controller.propose(state.time, next_stop(model, state, 20));
    TrialStep<> trial = stepper.attempt(state, end, scheduled_drive(model, state, end));
    watch_supply(stepper, state, trial);
    watch_events(stepper, state, event_values(stepper, state), trial);
    if (trial.acceptable()) {
      const bool restart = controller.accept(trial);
      stepper.accept(state, std::move(trial), restart);
    } else {
      REQUIRE(controller.reject(trial));
    }
  }
  CoupledSolver<>(model).run(expected, 20);
  CHECK(identical(state, expected));
  CHECK(state.events.size() == 2);
}

TEST_CASE("a voltage source of one's own charges an inductor") {
  const MagnetModel<> model = linear_magnet({}, infinity<double>);
  const Drive<> source = Drive<>::voltage(1, 0.01);
  CoupledStepper<> unscaled(model), stepper(model, {.tolerance = 1e-4, .current_scale = 100});
  auto state = stepper.initial_state();
  CHECK_THROWS_WITH(unscaled.attempt(state, 1, source), Contains("set the option current_scale"));
  const double tau = stepper.inductance() / 0.01;
  for (StepController<> controller; state.time < tau;) {
    TrialStep<> trial = stepper.attempt(state, controller.propose(state.time, tau), source);
    if (trial.acceptable()) {
      const bool restart = controller.accept(trial);
      stepper.accept(state, std::move(trial), restart);
    } else {
      REQUIRE(controller.reject(trial));
    }
  }
  CHECK(state.currents.supply == within(1e-3, 100 * (1 - std::exp(-1.0))));
}

TEST_CASE("the stepper refuses a step over a corner, and a trial that is rejected or stale") {
  const MagnetModel<> model = linear_magnet({{0, 0}, {1, 10}, {2, 10}}, infinity<double>);
  CoupledStepper<> stepper(model);
  auto state = stepper.initial_state();
  const auto attempt = [&](double end) {
    return stepper.attempt(state, end, scheduled_drive(model, state, end));
  };
  CHECK_THROWS_WITH(attempt(1.5), Contains("passes a corner at 1 s"));
  CHECK_THROWS_WITH(stepper.accept(state, attempt(1)),
                    Contains("rejected") && Contains("times the tolerance"));
  TrialStep<> stale = attempt(1e-5);
  stepper.accept(state, attempt(1e-5));
  CHECK_THROWS_WITH(stepper.accept(state, std::move(stale)), Contains("starts at 0 s"));
  CHECK(state.steps == 1);
}

TEST_CASE("the stepper refuses a step that is too long or only rounding") {
  CoupledStepper<> stepper(linear_magnet({{0, 0}, {1, 10}}, infinity<double>), {.max_step = 1e-3});
  auto state = stepper.initial_state();
  CHECK_THROWS_WITH(stepper.attempt(state, 2e-3, Drive<>::current(0)), Contains("but max_step is 0.001 s"));
  state.time = 0.3;
  CHECK_THROWS_WITH(stepper.attempt(state, 0.1 + 0.2, Drive<>::current(0)), Contains("only rounding"));
}

TEST_CASE("a loop cannot overlook the model's protection, its events or an action") {
  MagnetModel<> model = tripping_magnet();
  model.heaters = {{.where = {0, 1, 1, 30}, .time = infinity<double>, .duration = 0.1, .power = 5}};
  model.events = {at_current(100, CrossingDirection::rising)};
  CoupledStepper<> stepper(model);
  const auto start = stepper.initial_state();
  TrialStep<> trial = stepper.attempt(start, 1e-6, scheduled_drive(model, start, 1e-6));
  const auto accept = [&](CoupledState<> state) {
    stepper.accept(state, TrialStep<>(trial));
    return state.steps;
  };
  CHECK_THROWS_WITH(accept(start), Contains("call watch_supply()"));
  watch_supply(stepper, start, trial);
  CHECK_THROWS_WITH(accept(start), Contains("call watch_events()"));
  watch_events(stepper, start, event_values(stepper, start), trial);
  CHECK(accept(start) == 1);

  auto fired = start, opened = start;
  take_action(model, {.fire_heaters = {0}}, 0, fired);
  take_action(model, {.open_supply = true}, 0, opened);
  CHECK_THROWS_WITH(accept(fired), Contains("an action was taken after the trial step"));
  CHECK_THROWS_WITH(accept(opened), Contains("an action was taken after the trial step"));
  CHECK_THROWS_WITH(stepper.attempt(opened, 1e-6, Drive<>::current(1)), Contains("the supply opened at 0 s"));
  CHECK(stepper.attempt(opened, 1e-6, Drive<>::dump(2)).acceptable());
}

// Released code may take its address.
static_assert(std::is_member_function_pointer_v<decltype(&CoupledSolver<>::advance)>);

}  // namespace own_loop
