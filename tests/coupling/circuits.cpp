// The coupled solver against linear circuits.
#include "htsmag/electromagnetic/dense_inductance.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace {

/// exp(a), by its series on a small fraction of `a` and repeated squaring.
Matrix<double> exponential(const Matrix<double>& a) {
  const Matrix<double> small = a / 1048576.0;
  Matrix<double> excess = small + small.lazyProduct(small) / 2;  // exp − 1
  for (int k = 0; k < 20; ++k) excess = (2 * excess + excess.lazyProduct(excess)).eval();
  return Matrix<double>::Identity(a.rows(), a.cols()) + excess;
}

/// M⁻¹·R of a magnet with one cell per turn group, by Gauss-Jordan elimination on the ring kernel's matrix.
Matrix<double> decay_rates(const Magnet<>& magnet, double contact_resistivity) {
  Matrix<double> m = DenseInductance<>(magnet).matrix();
  Matrix<double> rates = Matrix<double>::Zero(m.rows(), m.cols());
  const Stack<>& stack = magnet.stack(0);
  magnet.for_each_cell([&](const WindingCell& c) {
    rates(c.current, c.current) = static_cast<double>(stack.turns_in(c.i)) * contact_resistivity /
                                  (2 * pi<double> * stack.grid().r(c.i) * stack.geometry().tape_width);
  });
  for (Index k = 0; k < m.rows(); ++k) {
    for (Index i = 0; i < m.rows(); ++i) {
      const double factor = i == k ? 1 - 1 / m(k, k) : m(i, k) / m(k, k);
      rates.row(i) -= (factor * rates.row(k)).eval();
      m.row(i) -= (factor * m.row(k)).eval();
    }
  }
  return rates;
}

}  // namespace

TEST_CASE("a no-insulation pancake's sudden discharge follows its linear circuit") {
  MagnetModel<> model = linear_magnet({{0, 0}, {10, 100}}, 1e-9);
  model.stacks[0].geometry.pancakes = 1;
  model.stacks[0].geometry.mesh.turns_per_cell = 5;
  model.supply.protection.time = 200;
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 200);

  const Matrix<double> rates = decay_rates(solver.magnet(), 1e-9);
  const Vector<double> charged = Vector<double>::Constant(12, 100);
  double worst = 0;
  solver.run(state, 215, [&](const CoupledState<>& now) {
    const Vector<double> exact = exponential(-(now.time - 200) * rates).lazyProduct(charged);
    worst = std::max(worst, (now.currents.cells - exact).cwiseAbs().maxCoeff() / 100);
    REQUIRE(now.currents.supply == 0);
  });
  INFO("largest error " << worst);
  CHECK(worst < 0.0036);
  CHECK(state.currents.cells.maxCoeff() < 1);
  CHECK(state.ledger.heat == within(0.01, state.ledger.supply_work));
}

TEST_CASE("an insulated coil's dump follows L/R, a delay after its threshold") {
  // The voltage jumps from 1 to 20 times L·1 A/s at t = 50 s.
  MagnetModel<> model = linear_magnet({{0, 0}, {50, 50}, {60, 250}}, infinity<double>);
  const Vector<double> unit = model.magnet().uniform_currents(1);
  const double inductance = unit.dot(DenseInductance<>(model.magnet()).matrix().lazyProduct(unit));
  const double resistance = 0.01;
  model.supply.protection = {
      .voltage_threshold = 10 * inductance, .delay = 2.5, .dump_resistance = resistance};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  double worst = 0;
  const auto rows = history(solver, state, 53.5);
  CHECK(state.detected_at == Approx(50).margin(0.025));
  for (const Summary<>& row : rows) {
    if (!row.supply_open) continue;
    const double since = row.time - state.detected_at - 2.5;
    const double exact =
        model.supply.current(state.detected_at + 2.5) * std::exp(-since * resistance / inductance);
    worst = std::max(worst, std::abs(row.current - exact) / 100);
    REQUIRE(row.voltage == Approx(-resistance * row.current));
  }
  INFO("largest error " << worst);
  CHECK(rows.back().supply_open);
  CHECK(worst < 3.5e-4);
  CHECK(state.ledger.dumped == within(0.01, inductance * 100 * 100 / 2));
}

TEST_CASE("the voltage limit holds in both polarities, and lets go at the set point") {
  MagnetModel<> model = linear_magnet({{0, 0}, {0.01, 100}, {20, 100}, {20.01, -50}}, infinity<double>);
  model.supply.voltage_limit = 0.01;
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  const double slope = 0.01 / solver.inductance();
  for (const Summary<>& row : history(solver, state, 60)) {
    const double exact =
        row.time <= 20 ? std::min(100.0, slope * row.time) : std::max(-50.0, 100 - slope * (row.time - 20));
    REQUIRE(row.current == Approx(exact).margin(0.3));
    REQUIRE(std::abs(row.voltage) <= 0.01);
  }
  CHECK(state.currents.supply == -50);
}

TEST_CASE("a shorted coil keeps its flux while the background is discharged") {
  MagnetModel<> model = linear_magnet(Waveform<>(0), infinity<double>);
  model.background.add(UniformField<>(0.5), {{0, 1}, {1, 1}, {3, 0}});
  model.supply.protection = {.time = 0, .dump_resistance = 1e-12};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  const auto rows = history(solver, state, 4);
  const double turn_area = pi<double> * (std::pow(0.026, 3) - std::pow(0.02, 3)) / (3 * 0.006);
  CHECK(state.currents.supply == within(4e-9, 120 * 0.5 * turn_area / solver.inductance()));
  CHECK(state.ledger.background_work == within(0.005, state.ledger.magnetic_energy));
  CHECK(rows.front().current == 0);
}

TEST_CASE("the time schemes have their orders") {
  // One turn group: L·di/dt = R·(I − i), under a ramp of 1 A/s.
  MagnetModel<> model = linear_magnet({{0, 0}, {1000, 1000}}, 1e-9);
  model.stacks[0].geometry.pancakes = 1;
  model.stacks[0].geometry.mesh.turns_per_cell = 60;
  const double tau = 1 / decay_rates(model.magnet(), 1e-9)(0, 0);
  CoupledSolver<> starter(model);
  auto start = starter.initial_state();
  starter.run(start, tau);
  const double exact = tau + start.currents.cells[0] / std::exp(1.0);
  for (const TimeScheme scheme : {TimeScheme::backward_euler, TimeScheme::bdf2}) {
    const auto error = [&](double steps) {
      CoupledSolver<double, DenseInductance<>> solver(model, {.max_step = tau / steps, .scheme = scheme});
      auto state = start;
      state.run_memory.usable = 0;
      state.run_memory.next_step = tau;
      solver.run(state, 2 * tau);
      return std::abs(state.currents.cells[0] - exact);
    };
    const double steps = scheme == TimeScheme::bdf2 ? 50 : 400;  // Shorter than the tolerance asks for.
    CHECK(std::log2(error(steps) / error(2 * steps)) ==
          Approx(scheme == TimeScheme::bdf2 ? 2 : 1).margin(0.02));
  }
}

TEST_CASE("times that differ by rounding or by very little leave the voltage alone") {
  for (const double gap : {0.0, 1e-12, 1e-9, 1e-6}) {
    MagnetModel<> model = small_magnet({{0, 0}, {1, 100}}, infinity<double>);
    model.heaters = {{.where = {0, 1, 1, 10}, .time = 0.1, .duration = 0.2 + gap, .power = 1e-9}};
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    solver.run(state, 0.3);
    const double voltage = state.currents.voltage;
    for (const Summary<>& row : history(solver, state, 0.301)) REQUIRE(row.voltage == within(0.01, voltage));
  }
}

TEST_CASE("the voltage does not overshoot where the supply leaves its limit") {
  MagnetModel<> model = linear_magnet({{0, 0}, {0.01, 100}}, infinity<double>);
  model.supply.voltage_limit = 0.01;
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  for (const Summary<>& row : history(solver, state, 20)) REQUIRE(row.voltage > -1e-6);
}
