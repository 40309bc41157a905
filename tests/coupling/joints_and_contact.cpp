// Joints, and contact between turns that is measured or follows temperature and pressure.
#include <cmath>

#include "htsmag/materials/contact_table.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

namespace joints_and_contact {

using namespace htsmag;
using namespace htsmag::testing;

TEST_CASE("Joints drop their voltage, and drain a shorted coil", "[slow]") {
  MagnetModel<> model = linear_magnet({{0, 0}, {1, 100}}, infinity<double>);
  model.stacks[0].joints = stack_joints<double>(2, {.inner = 2e-4, .outer = 1, .terminal = 1e-4});
  model.supply.protection = {.time = 2, .dump_resistance = 1e-4};
  CoupledSolver<> solver(model);
  const double inductance = solver.inductance(), tau = inductance / 5e-4;
  CoupledState<> state = solver.initial_state();
  const auto rows = history(solver, state, 2 + 5 * tau);
  for (const Summary<>& row : rows) {
    if (row.time <= 2)
      CHECK(row.voltage == Approx(4e-4 * row.current + (row.time <= 1 ? 100 * inductance : 0)).epsilon(1e-3));
    if (row.time > 2) CHECK(row.current == Approx(100 * std::exp((2 - row.time) / tau)).margin(0.5));
  }
  CHECK(state.ledger.joint_heat == Approx(4e-4 * 1e4 * 4 / 3 + 0.8 * inductance * 1e4 / 2).epsilon(0.005));
  CHECK(state.ledger.heat == Approx(state.ledger.joint_heat).epsilon(1e-6));
  CHECK(ledger_error(rows) < 0.003);

  model.supply = {{{0, 0}, {1, 100}}, 0.02};
  CoupledSolver<> limited(model);
  state = limited.initial_state();
  limited.run(state, 30 * tau);
  CHECK(state.currents.supply == Approx(0.02 / 4e-4).epsilon(1e-3));
}

TEST_CASE("A joint heats the turns at its face, in the pancakes that it touches", "[slow]") {
  MagnetModel<> model = small_magnet<double>({{0, 0}, {1, 50}}, infinity<double>);
  model.mechanics = false;
  model.stacks[0].tape.critical_current = ConstantKc<>(1e7);
  model.stacks[0].geometry.pancakes = 4;
  model.stacks[0].joints = {{1, Side::inner, 2e-5}, {4, Side::outer, 3e-5}};
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  solver.run(state, 2);
  const Stack<>& stack = solver.magnet().stack(0);
  const StackSnapshot<> fields = solver.snapshot(state).stacks[0];
  Eigen::Matrix<double, 4, 6> power = Eigen::Matrix<double, 4, 6>::Zero();
  solver.magnet().for_each_cell([&](const WindingCell& cell) {
    power(cell.pancake, cell.i) += fields.power_density(cell.i, cell.j) * stack.grid().volume(cell.i, cell.j);
  });
  CHECK(power(0, 0) == Approx(2500 * 1e-5));
  CHECK(power(1, 0) == Approx(2500 * 1e-5));
  CHECK(power(3, 5) == Approx(2500 * 3e-5));
  CHECK(power.sum() == Approx(2500 * 5e-5));
  CHECK(state.ledger.enthalpy == Approx(2500 * 5e-5 * 4 / 3).epsilon(0.005));
  CHECK(solver.summary(state).hottest_cell.i == 5);
}

/// Each pancake's voltage just after a step of 1 A, which all goes from turn to turn: its resistance, Ω.
std::array<double, 2> resistances(MagnetModel<> model) {
  model.supply.current = {{0, 0}, {1e-7, 1}};
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  solver.run(state, 1e-7);
  const auto pancakes = solver.summary(state).pancakes[0];
  return {pancakes[0].voltage, pancakes[1].voltage};
}

TEST_CASE("A measured resistance is the one that the pancakes then show", "[slow]") {
  MagnetModel<> model = linear_magnet(Waveform<>(), infinity<double>);
  model.stacks[0].contact.pancake_resistances = {1e-4, 3e-4};
  CHECK(resistances(model)[0] == Approx(1e-4).epsilon(1e-3));
  CHECK(resistances(model)[1] == Approx(3e-4).epsilon(1e-3));
  model.stacks[0].contact = {.stack_resistance = 1e-4};
  CHECK(resistances(model)[1] == Approx(5e-5).epsilon(1e-3));
}

TEST_CASE("The contact follows the temperature through a discharge", "[slow]") {
  // Where L/R is long beside the diffusion of heat, the coil is one loop at one temperature:
  // L·dI/dt = −R(T)·I, and its enthalpy has what the field has lost.
  const auto law = [](double temperature, double) { return 1e-11 * std::pow(temperature / 20, 3); };
  MagnetModel<> model = linear_magnet({{0, 0}, {1e7, 300}}, infinity<double>);
  model.thermal = true;
  model.stacks[0].geometry.mesh.turns_per_cell = 60;
  model.stacks[0].contact.resistivity = law;
  model.supply.protection.time = 1.1e7;
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  solver.run(state, 1.1e7);
  const auto rows = history(solver, state, 1.1e7 + 150);
  const double per_resistivity = 2 * 60 / (2 * pi<double> * 0.023 * 4e-3), inductance = solver.inductance();
  const Grid<>& grid = solver.magnet().stack(0).grid();
  double current = 300, temperature = rows[0].max_temperature, time = 1.1e7, worst = 0;
  for (const Summary<>& row : rows) {
    for (double dt = 0; time < row.time; time += dt) {
      dt = std::min(0.005, row.time - time);
      double capacity = 0;
      for (Index j = 0; j < grid.nz(); ++j)
        capacity +=
            grid.volume(0, j) * model.stacks[0].thermal(grid.cell(0, j), temperature, 0).heat_capacity;
      const double resistance = per_resistivity * law(temperature, 0);
      temperature += dt * resistance * current * current / capacity;
      current -= dt * resistance * current / inductance;
    }
    worst = std::max(worst, std::abs(row.centre_field / solver.field_per_ampere() - current) / 300);
  }
  CAPTURE(worst, temperature, current);
  CHECK(law(temperature, 0) > 4 * law(20, 0));
  CHECK(current < 30);
  CHECK(worst < 0.01);
}

TEST_CASE("The contact of a dry winding follows its pressure", "[slow]") {
  const auto law = [](double, double pressure) { return 1e-8 / (1 + pressure / 1e6); };
  MagnetModel<> model = linear_magnet(Waveform<>(), infinity<double>);
  model.mechanics = true;
  model.moving_tape = false;
  StackModel<>& stack = model.stacks[0];
  stack.geometry.mesh.turns_per_cell = 2;
  stack.contact.resistivity = law;
  stack.supports.inner_pressure = stack.supports.outer_pressure = 9e6;
  set_materials(stack, {.layers = {{hastelloy(), 100e-6}}, .spacer = g10()});
  const double loose = 1e-8 * std::log(0.026 / 0.02) / (2 * pi<double> * 4e-3 * 1e-4);
  CHECK(resistances(model)[0] == Approx(loose).epsilon(1e-3));
  // An isotropic ring under one pressure on both faces has that pressure throughout.
  stack.bonding = Bonding::dry;
  CHECK(resistances(model)[0] == Approx(loose / 10).epsilon(0.005));

  stack.contact.resistivity = ContactTable<>({{0, 1e6, 1e-8}, {0, 5e6, 1e-9}});
  CoupledSolver<> solver(model);
  const auto left = range_excursions(model, solver.initial_state());
  const auto pressure = std::ranges::find(left, "Pa", &RangeExcursion<>::unit);
  REQUIRE(pressure != left.end());
  CHECK(pressure->bound == 5e6);
  CHECK(pressure->reached == within(0.01, 9e6));
}

TEST_CASE("Joints and contacts that cannot be are refused") {
  MagnetModel<> model = linear_magnet({{0, 0}, {1, 1}}, 1e-8);
  model.stacks[0].joints = {{3, Side::inner, 1e-8}};
  CHECK_THROWS_WITH(model.validate(), Contains("joint after pancake 3"));
  model.stacks[0].joints = {};
  model.stacks[0].contact.pancake_resistances = {1, 2, 3};
  CHECK_THROWS_WITH(model.validate(), Contains("has 2 of contact_resistivity"));
  model.stacks[0].contact_resistivity = infinity<double>;
  CHECK_THROWS_WITH(model.validate(), Contains("3 turn-to-turn resistances for 2 pancakes"));
}

}  // namespace joints_and_contact
