#include "htsmag/coupling/margins.hpp"

#include <random>

#include "support/catch.hpp"
#include "support/small_magnet.hpp"

namespace margins_test {
namespace {

using namespace htsmag;

/// Isothermal and without stress, on a mesh that resolves its critical current.
MagnetModel<> cold_magnet(Index pancakes, double contact_resistivity) {
  MagnetModel<> model = testing::small_magnet(Waveform<>{{0, 0}, {1, 100}}, contact_resistivity);
  model.thermal = model.mechanics = false;
  model.stacks[0].geometry.pancakes = pancakes;
  model.stacks[0].geometry.mesh = {.turns_per_cell = 6, .cells_across_width = 12, .turn_growth = 2};
  return model;
}

Margins<> at_rest(const MagnetModel<>& model, const MarginOptions<>& options = {}) {
  return MarginSolver<>(model, options).at_rest(peak_point(model));
}

struct Crossing {
  double current = 0;
  WindingCell cell{};
  Margins<> margins{};  ///< Of the first state beyond the criterion.
};

/// Ramps to 1.1 times `expected` (A) in `duration` (s), until the mean E across a turn reaches `criterion`.
Crossing slow_ramp(MagnetModel<> model, double expected, double duration, double criterion = 1e-4) {
  model.supply.current = {{0, 0}, {0.9 * duration, 0.97 * expected}, {1.2 * duration, 1.1 * expected}};
  CoupledSolver<> solver(model, {.max_step = duration / 80});
  const Magnet<>& magnet = solver.magnet();
  CoupledState<> state = solver.initial_state();
  for (double field = 0; state.time < 1.2 * duration;) {
    const double before = field, current_before = std::abs(state.currents.supply);
    solver.advance(state, 1.2 * duration);
    std::vector<double> turns(magnet.group_count());
    magnet.for_each_cell([&](const WindingCell& c) {
      turns[c.group] +=
          std::abs(state.currents.electric_field[c.current]) * magnet.stack(c.stack).slice_share(c.slice);
    });
    Crossing found;
    field = 0;
    magnet.for_each_cell([&](const WindingCell& c) {
      if (turns[c.group] > 1.001 * field) field = turns[c.group], found.cell = c;
    });
    if (field < criterion) continue;
    const double share = std::log(criterion / before) / std::log(field / before);
    found.current = std::lerp(current_before, std::abs(state.currents.supply), share);
    found.margins = MarginSolver<>(model, magnet, {criterion}).in(state);
    return found;
  }
  return {};
}

void check_against_ramp(const MagnetModel<>& model, double criterion = 1e-4, double duration = 1e5) {
  const Margins<> margins = at_rest(model, {criterion});
  const Crossing ramp =
      slow_ramp(model, std::copysign(margins.critical_current, margins.current), duration, criterion);
  CHECK(margins.critical_current == within(0.003, ramp.current));
  CHECK(margins.where.stack == ramp.cell.stack);
  CHECK(margins.where.pancake == ramp.cell.pancake + 1);
  CHECK(ramp.margins.critical_current == within(0.002, margins.critical_current));
}

TEST_CASE("The critical current is that of ever slower ramps", "[slow]") {
  MagnetModel<> model = cold_magnet(1, infinity<double>);
  model.stacks[0].tape.critical_current =
      EllipticKc<>({.kc0 = 5e4, .b0 = 0.05, .exponent = 0.7, .anisotropy = 0.2, .t_decay = 30});
  check_against_ramp(model);
  check_against_ramp(model, 1e-5);

  // The contact between the turns carries 2 % of the current at the criterion, and delays the rest.
  model = cold_magnet(2, 1e-9);
  const double critical = at_rest(model).critical_current;
  CHECK(critical > 1.01 * at_rest(cold_magnet(2, infinity<double>)).critical_current);
  const auto error = [&](double duration) {
    return std::abs(slow_ramp(model, critical, duration).current / critical - 1);
  };
  CHECK(error(300) > 3 * error(3000));
  CHECK(error(1e5) < 0.003);
}

TEST_CASE("The critical current follows the background, the polarity and the conductor", "[slow]") {
  MagnetModel<> model = cold_magnet(4, 1e-7);
  model.background.add(Solenoid<>({0.05, 0.07, -0.02, 0.04}, 3));
  Tape<>& tape = model.stacks[0].tape;
  tape.critical_current = EllipticKc<>(
      {.kc0 = 1.2e5, .b0 = 2, .exponent = 0.7, .anisotropy = 0.2, .tilt_deg = 20, .t_decay = 30});
  tape.pancake_factors = {1, 0.9, 1.1, 1};
  tape.profile = WidthProfile<>::slit({0.2, 0, 0.3});
  const double forwards = at_rest(model).critical_current;
  check_against_ramp(model);
  model.supply.current = {{0, 0}, {1, -100}};
  CHECK(std::abs(at_rest(model).critical_current / forwards - 1) > 0.03);
  check_against_ramp(model);
}

TEST_CASE("A defect in the second of two stacks sets the critical current", "[slow]") {
  MagnetModel<> model = cold_magnet(2, 1e-7);
  model.stacks.push_back(model.stacks[0]);
  model.stacks[1].geometry.name = "outer";
  model.stacks[1].geometry.inner_radius = 0.03;
  model.stacks[1].tape.upside_down = true;
  check_against_ramp(model);
  CHECK(!at_rest(model).at_defect);
  model.defects = {{{1, 2, 17, 17}, 0, 0.6}};
  // The sound turns are at 60 % of their critical current, where screening currents last for years.
  check_against_ramp(model, 1e-4, 1e10);
  CHECK(at_rest(model).at_defect);
  CHECK(at_rest(model).where.first_turn == 17);
  CHECK(at_rest(model).where.last_turn == 17);
  model.defects[0].time = 5;
  CHECK(MarginSolver<>(model).at_rest(planned_point(model, 4)).critical_current >
        1.2 * at_rest(model).critical_current);
}

TEST_CASE("Along a run, the critical current has the strain and the tilt of the state", "[slow]") {
  MagnetModel<> model = cold_magnet(2, 1e-7);
  model.mechanics = true;
  model.background.add(UniformField<>(20));
  model.stacks[0].tape.critical_current =
      EllipticKc<>({.kc0 = 4e5, .b0 = 2, .exponent = 0.7, .anisotropy = 0.02, .t_decay = 30});
  model.stacks[0].tape.strain_law = [](double strain, double) { return 1 - 100 * std::abs(strain); };
  model.stacks[0].tape.bending_offset = 2e-5;
  model.moving_tape = true;
  const Margins<> loaded = at_rest(model);
  const double unloaded = loaded.critical_current_unloaded.value_or(0);
  const Crossing ramp = slow_ramp(model, unloaded, 1e5);
  CHECK(ramp.current < 0.95 * unloaded);
  CHECK(loaded.critical_current == within(0.005, ramp.current));
  CHECK(ramp.margins.critical_current == within(0.005, ramp.current));
  CHECK((ramp.margins.with_strain && ramp.margins.with_tilt && loaded.with_strain && loaded.with_tilt));

  model.mechanics = false;
  check_against_ramp(model);
  const Margins<> plain = at_rest(model);
  CHECK(plain.critical_current == unloaded);
  CHECK((!plain.with_strain && !plain.with_tilt && !plain.critical_current_unloaded));
  model.stacks[0].tape.bending_offset = 0;
  CHECK(at_rest(model).critical_current > 1.03 * unloaded);
}

/// In 20 T. At the critical current that it would have without strain, its tape is destroyed.
MagnetModel<> strained_magnet(Bonding bonding) {
  MagnetModel<> model = cold_magnet(2, 1e-7);
  model.mechanics = true;
  model.background.add(UniformField<>(20));
  StackModel<>& stack = model.stacks[0];
  stack.bonding = bonding;
  stack.geometry.inner_radius = 0.03;
  stack.geometry.turns = 30;
  stack.tape.critical_current =
      EllipticKc<>({.kc0 = 8e5, .b0 = 10, .exponent = 1, .anisotropy = 0.1, .t_decay = 30});
  stack.tape.strain_law = ParabolicWeibull<>::general();
  return model;
}

/// The ramp ends just beyond the criterion, where the tape has more damage already.
void check_against_strained_ramp(const MagnetModel<>& model) {
  const Margins<> margins = at_rest(model);
  const double critical = margins.critical_current;
  CHECK(critical < 0.8 * margins.critical_current_unloaded.value_or(0));
  const Crossing ramp = slow_ramp(model, std::copysign(critical, margins.current), 1e6);
  CHECK(critical == within(0.002, ramp.current));
  CHECK(margins.where.stack == ramp.cell.stack);
  CHECK(ramp.margins.critical_current == within(0.005, critical));
}

TEST_CASE("The critical current of a bonded magnet has the strain of that current", "[slow]") {
  MagnetModel<> model = strained_magnet(Bonding::bonded);
  check_against_strained_ramp(model);
  const double plain = at_rest(model).critical_current;
  model.stress_free_temperature = 293;
  model.stacks[0].supports.top_pressure = 5e7;
  model.stacks[0].tape.bending_offset = 1e-5;
  CHECK(at_rest(model).critical_current < 0.95 * plain);
  check_against_strained_ramp(model);
  model.supply.current = {{0, 0}, {1, -100}};  // The tape is then compressed.
  CHECK(at_rest(model).critical_current > 1.1 * plain);
}

TEST_CASE("The critical current of a dry magnet has the strain and the tilt of that current", "[slow]") {
  MagnetModel<> model = strained_magnet(Bonding::dry);
  check_against_strained_ramp(model);
  const double loose = at_rest(model).critical_current;
  model.stacks[0].geometry.overband_thickness = 1e-3;
  set_materials(model.stacks[0], {.layers = {{rebco(), 2e-6}, {hastelloy(), 58e-6}, {copper(), 40e-6}},
                                  .spacer = g10(),
                                  .overband = stainless_steel()});
  model.stacks[0].dry = {.overband_turns = 10, .overband_tension = 40};
  CHECK(at_rest(model).critical_current > 1.1 * loose);
  check_against_strained_ramp(model);
}

TEST_CASE("A strained stack that is cut in two has the whole one's critical current", "[slow]") {
  for (const Bonding bonding : {Bonding::bonded, Bonding::dry}) {
    MagnetModel<> model = strained_magnet(bonding);
    const double whole = at_rest(model).critical_current;
    model.stacks[0].geometry.turns = 15;
    model.stacks.push_back(model.stacks[0]);
    model.stacks[1].geometry.name = "outer";
    model.stacks[1].geometry.inner_radius = 0;
    model.stacks[1].wound_on = "coil";
    CHECK(at_rest(model).critical_current == within(0.001, whole));
  }
}

TEST_CASE("Strained margins hold along a ramp, and do not depend on earlier calls", "[slow]") {
  for (const Bonding bonding : {Bonding::bonded, Bonding::dry}) {
    MagnetModel<> model = strained_magnet(bonding);
    model.supply.current = {{0, 0}, {1e6, 350}};
    model.stacks[0].geometry.mesh.cells_across_width = 1;  // So no screening current adds strain.
    CoupledSolver<> solver(model);
    MarginSolver<> margins(model, solver.magnet());
    const Margins<> first = margins.at_rest(peak_point(model));
    CoupledState<> state = solver.initial_state();
    for (const double time : {0.0, 4e5, 1e6}) {
      solver.run(state, time, [](const CoupledState<>&) {});
      CHECK(margins.in(state).critical_current == within(0.005, first.critical_current));
    }
    CHECK(margins.in(state).temperature_margin == within(0.01, first.temperature_margin));
    CHECK(margins.in(state).pancakes[0][1].temperature_margin == within(0.01, first.temperature_margin));
    const Margins<> beyond = margins.at_rest({0, 2000, {1}});
    CHECK((beyond.critical_current == first.critical_current && beyond.temperature_margin == 0));
    CHECK(margins.at_rest(peak_point(model)).temperature_margin == first.temperature_margin);

    model.initial_temperature += first.temperature_margin;
    CHECK(at_rest(model).critical_current == within(0.005, 350));
  }
}

TEST_CASE("Turns that lag behind the supply do not raise a strained critical current", "[slow]") {
  MagnetModel<> model = strained_magnet(Bonding::bonded);
  model.stacks[0].geometry.mesh.cells_across_width = 1;
  model.stacks[0].contact_resistivity = 1e-9;
  model.supply.current = {{0, 0}, {0.1, 400}};
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  solver.run(state, 0.1, [](const CoupledState<>&) {});
  CHECK(state.currents.radial.minCoeff() > 200);
  CHECK(MarginSolver<>(model, solver.magnet()).in(state).critical_current ==
        within(0.002, at_rest(model).critical_current));
}

TEST_CASE("The critical current does not depend on the model's mesh", "[slow]") {
  MagnetModel<> model = cold_magnet(2, 1e-7);
  const double fine = at_rest(model, {.refinement = 3}).critical_current;
  model.stacks[0].geometry.mesh = {60, 1};
  CoupledSolver<> solver(model);
  CHECK(at_rest(model).critical_current == within(0.001, fine));
  CHECK(MarginSolver<>(model, solver.magnet()).in(solver.initial_state()).critical_current ==
        within(0.001, fine));
}

TEST_CASE("Margins of a tape whose Kc is linear in temperature have a closed form") {
  MagnetModel<> model = cold_magnet(2, 1e-9);
  Tape<>& tape = model.stacks[0].tape;
  tape.critical_current = [](FluxDensity<double>, double t) { return std::max(1000 * (80 - t), 0.0); };
  tape.sheet_conductance = [](double, double) { return 1e5; };
  tape.pancake_factors = {1, 0.75};
  const Margins<> margins = at_rest(model, {1e-3});
  const double radius = 0.02005, excess = std::pow(10, 1.0 / 25);
  const double bypass = 1e-3 * 4e-3 * (1e5 + detail::square(2 * pi<double> * radius) / 1e-9);
  for (const auto& [p, per_kelvin] : {std::pair{0, 4 * excess}, {1, 3 * excess}}) {
    const PancakeMargin<>& pancake = margins.pancakes[0][p];
    CHECK(pancake.critical_current == within(1e-5, 60 * per_kelvin + bypass));
    CHECK(pancake.current_margin == within(1e-5, 1 - 100 / (60 * per_kelvin + bypass)));
    CHECK(pancake.temperature_margin == within(1e-4, 60 - (100 - bypass) / per_kelvin));
  }
  CHECK((margins.where.pancake == 2 && margins.where.last_turn == 1));
  CHECK(margins.temperature_margin == margins.pancakes[0][1].temperature_margin);

  MarginSolver<> solver(model);
  CHECK(solver.at_rest({0, 0}).temperature_margin == within(0.002, 60));
  CHECK(solver.at_rest({0, 500}).temperature_margin == 0);
  CHECK(solver.at_rest({0, 500}).current_margin < -1);
  CHECK_THROWS_WITH(solver.at_rest({0, 1, {1}}), Contains("1 factors for 0 terms"));
  CHECK_THROWS_WITH(at_rest(model, {0}), Contains("criterion"));

  MagnetModel<> measured = model;
  measured.stacks[0].contact_resistivity = infinity<double>;
  measured.stacks[0].contact.stack_resistance = 2e-9 * contact_resistance_factor(model.placed_geometry(0));
  CHECK(at_rest(measured, {1e-3}).critical_current == within(1e-6, margins.critical_current));
  measured.stacks[0].contact = {[](double t, double) { return 5e-11 * t; }};
  CHECK(at_rest(measured, {1e-3}).critical_current == within(1e-6, margins.critical_current));
  tape.critical_current = ConstantKc<>(1e5);
  CHECK(at_rest(model).temperature_margin == infinity<double>);
}

TEST_CASE("A random magnet that is warmer by its margin is at its critical current", "[slow]") {
  std::mt19937 random(7);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random() % 1000) / 999);
  };
  for (int k = 0; k < 12; ++k) {
    MagnetModel<> model = cold_magnet(1 + k % 4, k % 3 == 0 ? infinity<double> : between(1e-9, 1e-6));
    model.stacks[0].geometry.turns = std::lround(between(1, 300));
    model.stacks[0].geometry.tape_width = between(2e-3, 12e-3);
    model.stacks[0].tape.critical_current = EllipticKc<>({.kc0 = between(3e4, 1e6),
                                                          .b0 = between(0.01, 5),
                                                          .exponent = between(0.4, 1.2),
                                                          .anisotropy = between(0.03, 1),
                                                          .tilt_deg = between(1, 30),
                                                          .t_decay = 30});
    model.background.add(UniformField<>((k % 2 == 0 ? 1 : -1) * between(0.01, 10)));
    MarginSolver<> solver(model);
    const double current = between(0.5, 0.95) * solver.at_rest({0, 1, {1}}).critical_current;
    const Margins<> cold = solver.at_rest({0, current, {1}});
    model.initial_temperature += cold.temperature_margin;
    CAPTURE(k, current, cold.temperature_margin);
    CHECK(MarginSolver<>(model).at_rest({0, current, {1}}).critical_current == within(0.002, current));
    CHECK(solver.at_rest({0, current, {1}}).temperature_margin == cold.temperature_margin);
  }
}

TEST_CASE("A hot turn sets the critical current of an instant") {
  MagnetModel<> model = cold_magnet(2, 1e-7);
  model.stacks[0].geometry.mesh = {1, 3};
  CoupledSolver<> solver(model);
  MarginSolver<> margins(model, solver.magnet());
  CoupledState<> state = solver.initial_state();
  const double cold = margins.in(state).critical_current;
  for (Index j = 4; j < 7; ++j) state.stacks[0].temperature(29, j) = 50;
  const Margins<> hot = margins.in(state);
  CHECK((hot.where.pancake == 2 && hot.where.first_turn == 30 && hot.where.last_turn == 30));
  CHECK(hot.critical_current < 0.5 * cold);
  CHECK_THROWS_WITH(MarginSolver<>(model).in(state), Contains("without the run's magnet"));
}

TEST_CASE("The peak of the inputs has the largest current, and then the strongest background") {
  MagnetModel<> model = cold_magnet(1, 1e-7);
  model.supply.current = {{0, 0}, {1, 50}, {2, -80}, {6, -80}, {7, 0}};
  CHECK(peak_point(model).time == 6);
  CHECK(peak_point(model, 0.5).current == 25);
  model.background.add(UniformField<>(2), {{0, 0}, {3, 1}, {5, 0}, {7, 9}, {8, 0}});
  CHECK(peak_point(model, 5).time == 3);
  model.outserts = {{.section = {0.1, 0.2, -0.2, 0.2},
                     .turns = 20'000,
                     .current = Waveform<>(300),
                     .dump_time = 4,
                     .dump_resistance = 1000}};
  const OperatingPoint<> point = peak_point(model);
  CHECK((point.time == 3 && point.current == -80 && point.factors == std::vector{1.0, 300.0}));
  model.background =
      Background<>(Solenoid<>(model.outserts[0].section, 300 * model.outserts[0].field_per_ampere()));
  const double with_outsert = MarginSolver<>(model).at_rest({0, 80, {0, 300}}).critical_current;
  CHECK(with_outsert == within(1e-6, MarginSolver<>(model).at_rest({0, 80, {1, 0}}).critical_current));
}

}  // namespace
}  // namespace margins_test
