#include "htsmag/coupling/readings.hpp"

#include "htsmag/coupling/cycle_loss.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

namespace readings_test {
namespace {

using namespace htsmag;

TapPlace at(Index stack, Index pancake, Index turn) {
  return {stack, pancake, turn};
}

TEST_CASE("A tap follows the path of the current") {
  MagnetModel<> model = testing::linear_magnet(Waveform<>(), 1e-7);
  model.stacks.push_back(model.stacks[0]);
  model.stacks[1].geometry.inner_radius = 0.03;
  model.stacks[0].joints = stack_joints<double>(2, {.inner = 1000, .terminal = 10'000});
  const Magnet<> magnet = model.magnet();
  Currents<> c(magnet);
  c.supply = 1;
  // 1 V on each turn of the first pancake, 2 V on the second, and so on; the innermost cell has twice that.
  for (Index p = 0; p < 4; ++p) {
    for (Index i = 0; i < 6; ++i)
      c.group_voltage[6 * p + i] = static_cast<double>((i == 0 ? 20 : 10) * (p + 1));
  }
  const auto read = [&](TapPlace from, TapPlace to) {
    return TapProbe<>(model, magnet, {"tap", from, to})(c);
  };
  CHECK(read({0, 1}, {0, 1}) == within(1e-12, 70));
  CHECK(read(at(0, 1, 58), at(0, 1, 33)) == within(1e-12, 25));
  CHECK(read(at(0, 1, 33), at(0, 1, 58)) == within(1e-12, -25));
  CHECK(read(at(0, 2, 33), at(0, 2, 58)) == within(1e-12, 50));
  CHECK(read(at(0, 1, 1), at(0, 2, 1)) == within(1e-12, 1 + 1000 + 2));
  CHECK(read({0, 1}, at(0, 1, 60)) == within(1e-12, 0.5));
  CHECK(read({0, 1}, {0, 2}) == within(1e-12, 1210));
  CHECK(read({0, 2}, {0, 1}) == within(1e-12, -1210));
  CHECK(read({0}, {0}) == within(1e-12, 21'210));
  CHECK(read(at(0, 2, 60), at(1, 1, 60)) == within(1e-12, 1 + 10'000 + 1.5));
  CHECK(read({0}, {1}) == within(1e-12, 21'210 + 490));
  CHECK_THROWS_WITH(read({0, 3}, {1}), Contains("tap tap starts in pancake 3"));
  CHECK_THROWS_WITH(read({0}, at(1, 1, 61)), Contains("ends at turn 61"));
  CHECK_THROWS_WITH(read(at(1, 1, 6), at(1, 1, 6)), Contains("same turn"));
}

TEST_CASE("On a steady ramp, a tap reads the mutual inductance of its turns with the magnet") {
  MagnetModel<> model = testing::linear_magnet({{0, 0}, {10, 100}}, infinity<double>);
  model.background.add(UniformField<>(2));
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  solver.run(state, 5);
  const Instruments<> instruments{.probes = {{"centre"}, {"beside", 0.04, 0.01}},
                                  .taps = {{"all", {0}, {0}}, {"part", {0, 2}, at(0, 2, 30)}},
                                  .harmonics = HarmonicSphere<>{0.01}};
  const Readings<> readings = InstrumentReader<>(model, solver.magnet(), instruments).read(state);
  CHECK(readings.taps[0] == within(1e-6, 10 * solver.inductance()));
  double mutual = 0;
  FluxDensity<double> beside{0, 2};
  for (const RingCurrent<>& pancake : pancake_currents(solver.magnet(), 1)) {
    mutual += 29.5 * 60 * mutual_inductance(RingSection<>{0.02, 0.02295, 2.5e-4, 4.25e-3}, pancake.section);
    beside.r += 50 * 60 * ring_field(pancake.section, 0.04, 0.01).r;
    beside.z += 50 * 60 * ring_field(pancake.section, 0.04, 0.01).z;
  }
  CHECK(readings.taps[1] == within(1e-3, 10 * mutual));
  CHECK(readings.probes[0].z == within(1e-12, solver.summary(state).centre_field));
  CHECK(readings.probes[1].r == within(1e-6, beside.r));
  CHECK(readings.probes[1].z == within(1e-6, beside.z));
  CHECK(readings.harmonics.value_or(Harmonics<>{{0}}).terms[0] == within(1e-8, readings.probes[0].z));
  CHECK(!readings.margins);
}

TEST_CASE("Screening currents lower the field of a ramp, and leave one behind", "[slow]") {
  MagnetModel<> model = testing::small_magnet<double>({{0, 0}, {10, 100}, {20, 0}}, infinity<double>);
  model.thermal = false;
  model.background.add(Solenoid<>({0.05, 0.07, 0, 0.04}, 1));
  CoupledSolver<> solver(model);
  InstrumentReader<> reader(model, solver.magnet());
  CoupledState<> state = solver.initial_state();
  const double background = solver.summary(state).centre_field;
  for (const double time : {10, 20}) {
    solver.run(state, time);
    const Readings<> readings = reader.read(state);
    const double own = solver.summary(state).centre_field - background;
    CHECK(readings.screening_field == within(1e-3, own - state.currents.supply * solver.field_per_ampere()));
    CHECK((readings.screening_field < 0) == (time == 10));
    // The one support holds all that pulls the stack upwards.
    if (time == 10)
      CHECK(solver.support_forces(state)[0].bottom == within(1e-3, readings.axial_forces[0].total()));
  }
}

TEST_CASE("The loss per cycle of a linear coil is that of its circuit", "[slow]") {
  MagnetModel<> model = testing::linear_magnet(
      Waveform<>::sine({.amplitude = 10, .frequency = 2, .start = 0.1, .cycles = 4.5}), 1e-7);
  model.stacks[0].geometry.pancakes = 1;
  model.stacks[0].geometry.mesh.turns_per_cell = 60;
  model.background.add(UniformField<>(0), Waveform<>{{0, 0}, {0.1, 1}, {0.2, 0}}.repeated(3));
  CoupledSolver<> solver(model, {.tolerance = 1e-5});
  CycleMeter<> meter(cycle_bounds(model));
  CoupledState<> state = solver.initial_state();
  meter.note(0, 0);
  solver.run(state, 2.3, [&](const CoupledState<>& now) { meter.note(now.time, now.ledger.heat); });
  const double r = 60 * 1e-7 / (2 * pi<double> * 0.023 * 4e-3), x = 4 * pi<double> * solver.inductance();
  REQUIRE(meter.cycles().size() == 4);
  CHECK(meter.cycles()[3].start == within(1e-12, 1.6));
  CHECK(meter.cycles()[3].loss == within(2e-3, 0.5 * 100 / 2 * r * x * x / (r * r + x * x)));
}

TEST_CASE("A cycle meter interpolates, and leaves out a cycle whose start it missed") {
  CycleMeter<> meter({0, 1, 2, 3, 4});
  for (const double time : {0.5, 0.9, 3.5}) meter.note(time, 7 * time);
  REQUIRE(meter.cycles().size() == 2);
  CHECK(meter.cycles()[0].start == 1);
  CHECK(meter.cycles()[1].loss == within(1e-12, 7));
  CHECK_THROWS_WITH(meter.note(3, 0), Contains("3 s after 3.5 s"));
  CHECK_THROWS_WITH(CycleMeter<>({1, 1}), Contains("must rise"));
}

}  // namespace
}  // namespace readings_test
