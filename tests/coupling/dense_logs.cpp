// Runs that are driven by noisy logs and by curves in many points.
#include "support/catch.hpp"
#include "support/noisy_log.hpp"
#include "support/tripping_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace dense_logs {

MagnetModel<> coil(const Waveform<>& current, double contact_resistivity) {
  MagnetModel<> model = small_magnet(current, contact_resistivity);
  model.thermal = model.mechanics = false;
  return model;
}

CoupledState<> finished(const MagnetModel<>& model, double end, const CoupledOptions<>& options = {}) {
  CoupledSolver<> solver(model, options);
  CoupledState<> state = solver.initial_state();
  solver.run(state, end);
  return state;
}

TEST_CASE("a noisy log takes the steps of its corners, and gives their heat", "[slow]") {
  const int kind = GENERATE(0, 1, 2, 3, 4);
  CAPTURE(kind);
  const auto driven_by = [&](const Waveform<>& input) {
    MagnetModel<> model = coil(kind < 3 ? input : Waveform<>(), kind == 0 ? 1e-8 : 1e-6);
    if (kind == 1) model.supply.protection = {.voltage_threshold = 2e-3, .dump_resistance = 0.1};
    if (kind == 2) model.supply.voltage_limit = 1e-3;
    if (kind == 3) model.background.add(UniformField<>(0.01), input);
    if (kind == 4) model.outserts = {{.section = {0.06, 0.09, -0.02, 0.02}, .turns = 1000, .current = input}};
    return model;
  };
  const MagnetModel<> model = driven_by(Logger{.seed = 3}.log(trapezoid(150)));
  const CoupledState<> noisy = finished(model, 345), clean = finished(driven_by(trapezoid(150)), 345);
  CHECK(noisy.steps < 3 * clean.steps / 2);
  CHECK(noisy.ledger.heat == within(2e-3, clean.ledger.heat));
  CHECK(!std::isfinite(noisy.detected_at));
  const std::vector<std::string> warnings = noise_warnings(model, followed_model(model, {}));
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0],
             Catch::Matchers::Matches(".* has noise of 0.0(099|1) .*") && Contains("every_point"));
  CHECK(noise_warnings(model, followed_model(model, {.every_point = true})).empty());
}

TEST_CASE("a pulse or a ripple in a noisy log trips the protection when it comes") {
  const bool ripple = GENERATE(false, true);
  const Waveform<> ramp = trapezoid(150);
  const auto signal = [&](double t) {
    if (ripple) return ramp(t) + (t > 130 && t < 150 ? 0.25 * std::sin(13 * (t - 130)) : 0);
    return ramp(t) + (std::abs(t - 130.1) < 0.01 ? 0.25 : 0);
  };
  MagnetModel<> model = linear_magnet(Logger().log(signal), 1e-6);
  const double inductance = CoupledSolver<>(model).inductance();
  model.supply.protection = {.voltage_threshold = inductance * 2, .dump_resistance = 0.1};  // At 2 A/s.
  CHECK(finished(model, 131).detected_at == Approx(130.05).epsilon(0).margin(0.05));
}

TEST_CASE("a sine in points does not restart the scheme, and gives the heat of a linear circuit") {
  const double omega = 2 * pi<double> / 100;
  const auto signal = [&](double t) { return 50 * (1 - std::cos(omega * t)); };
  const MagnetModel<> model =
      linear_magnet(Logger{.noise = 0, .intervals = 124, .end = 100}.log(signal), 1e-8);
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  Index restarts = 0;
  solver.run(state, 99, [&](const CoupledState<>& now) { restarts += now.run_memory.usable == 0; });
  CHECK(restarts == 0);
  const MagnetModel<> exact = linear_magnet(
      Waveform<>::sine({.amplitude = 50, .frequency = 0.01, .offset = 50, .phase_deg = -90}), 1e-8);
  CHECK(state.ledger.heat == within(5e-3, finished(exact, 99, {.tolerance = 1e-6}).ledger.heat));
  CHECK(2 * state.steps < finished(model, 99, {.every_point = true}).steps);
}

TEST_CASE("a loop of one's own and a resumed run follow a log as CoupledSolver does, bit for bit", "[slow]") {
  MagnetModel<> model = coil(Logger().log(trapezoid(150)), 1e-8);
  model.background.add(UniformField<>(0.01), Logger{.seed = 2}.log(Waveform<>{{20, 0}, {50, 30}}));
  const CoupledOptions<> options{.tolerance = 2e-3};
  const CoupledState<> expected = finished(model, 200, options);

  CoupledStepper<> stepper(model, options);
  StepController<> controller;
  auto state = stepper.initial_state(), saved = state;
  while (state.time < 200) {
    const double end = controller.propose(state.time, next_stop(model, state, 200));
    TrialStep<> trial = stepper.attempt(state, end, scheduled_drive(model, state, end));
    if (!trial.acceptable()) {
      REQUIRE(controller.reject(trial));
      continue;
    }
    const bool restart = controller.accept(trial);
    stepper.accept(state, std::move(trial), restart);
    state.run_memory.next_step = controller.next_step();
    if (state.steps == 40) saved = state;
  }
  CHECK(identical(state, expected));

  saved.run_memory.followed = nullptr;  // As it comes from a checkpoint.
  CoupledSolver<>(model, options).run(saved, 200);
  CHECK(identical(saved, expected));

  // A state does not impose its run's waveform on a model that has another.
  model.supply.current = Logger{.seed = 5}.log(trapezoid(100));
  CHECK(scheduled_drive(model, state, 201.0).set_point == model.supply.current(201));
}

}  // namespace dense_logs
