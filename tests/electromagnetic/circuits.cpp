#include "htsmag/electromagnetic/dense_inductance.hpp"
#include "magnets.hpp"

namespace em_test {
namespace {

/// A coil with one cell across its tape and far below Ic, so a linear circuit.
struct LinearCoil {
  Magnet<> magnet{stack({.turns = 40, .slices = 1})};
  RingSection<> whole{0.025, 0.029, -0.002, 0.002};
  double inductance = 40 * 40 * mutual_inductance(whole, whole);
  Memep<> solver;
  Currents<> state{magnet};

  explicit LinearCoil(double contact, const Background<>& background = {})
      : solver(magnet, {{contact, 25}}, background) {}

  double step(const Drive<>& drive, double dt, double time = 0) {
    return advance(solver, state, drive, time, dt, Tape<>{1e6});
  }
};

/// The solution of M·di/dt = −R·i from equal currents, by the modes of R^−½·M·R^−½.
Values discharged(const Matrix<double>& m, const Values& resistance, double start, double time) {
  const Index n = resistance.size();
  const Values root = resistance.cwiseSqrt();
  const auto modes = detail::spectrum(
      detail::Dense<double>(n, n, [&](Index i, Index j) { return m(i, j) / (root[i] * root[j]); }));
  Values sum = Values::Zero(n);
  for (Index k = 0; k < n; ++k) {
    const Eigen::Map<const Values> mode(modes.vectors.col(k), n);
    sum += start * mode.dot(root) * std::exp(-time / modes.values[k]) * mode;
  }
  return sum.cwiseQuotient(root);
}

TEST_CASE("The supply holds its voltage limit in both polarities") {
  for (const double sign : {1.0, -1.0}) {
    LinearCoil coil(insulated);
    const double dt = 30 * coil.inductance / 2;  // 30 A a step.
    for (const double expected : {30, 60, 90}) {
      coil.step(Drive<>::current(100 * sign, 2), dt);
      CHECK(coil.state.mode == (sign > 0 ? SupplyMode::at_max_voltage : SupplyMode::at_min_voltage));
      CHECK(coil.state.voltage == 2 * sign);
      CHECK(coil.state.supply == within(1e-5, expected * sign));
    }
    coil.step(Drive<>::current(100 * sign, 2), dt);
    CHECK(coil.state.mode == SupplyMode::at_set_point);
    CHECK(coil.state.supply == 100 * sign);
    CHECK(coil.state.voltage == within(1e-4, sign * 2 / 3));
    coil.step(Drive<>::current(0, 2), dt);
    CHECK(coil.state.voltage == -2 * sign);
    CHECK(coil.state.supply == within(1e-5, 70 * sign));
  }
}

TEST_CASE("An insulated coil is dumped with L/R, at first order in the step") {
  double errors[2];
  for (const int halved : {0, 1}) {
    LinearCoil coil(insulated);
    coil.step(Drive<>::current(100), 1);
    const int steps = 100 << halved;
    for (int k = 0; k < steps; ++k) coil.step(Drive<>::dump(0.5), coil.inductance / 0.5 / steps);
    CHECK(coil.state.supply == within(2e-5, 100 * std::pow(1 + 1.0 / steps, -steps)));
    CHECK(coil.state.voltage == within(1e-12, -0.5 * coil.state.supply));
    errors[halved] = coil.state.supply / (100 * std::exp(-1)) - 1;
  }
  CHECK(errors[0] < 0.005);
  CHECK(errors[0] / errors[1] == within(0.01, 2));
}

TEST_CASE("An open no-insulation coil discharges as its linear circuit does") {
  LinearCoil coil(1e-9);
  for (int k = 0; k < 3; ++k) coil.step(Drive<>::current(100), 1e4);
  const double stored = coil.state.magnetic_energy();
  CHECK(stored == within(1e-5, coil.inductance * 100 * 100 / 2));

  Values resistance(4);
  for (int g = 0; g < 4; ++g) resistance[g] = 10 * 1e-9 / (2 * pi<double> * (0.0255 + 0.001 * g) * 4e-3);
  const double end = coil.inductance / resistance.sum();
  const Values exact = discharged(DenseInductance<>(coil.magnet).matrix(), resistance, 100, end);

  double heat = 0;
  for (int k = 0; k < 400; ++k) heat += end / 400 * coil.step(Drive<>::open_circuit(), end / 400);
  CHECK(coil.state.supply == 0);
  CHECK(error(coil.state.cells, exact) < 0.0013);
  CHECK(std::abs(coil.state.voltage / -resistance.dot(exact) - 1) < 0.002);
  CHECK(std::abs(heat / (stored - coil.state.magnetic_energy()) - 1) < 0.002);
}

TEST_CASE("A shorted coil traps the flux of a background that is taken away") {
  LinearCoil coil(insulated, {UniformField<>(0.1), {{0, 1}, {1, 0}}});
  const double area = 40 * pi<double> * (std::pow(0.029, 3) - std::pow(0.025, 3)) / (3 * 0.004);
  coil.step(Drive<>::voltage(0), 0.5, 0.5);
  coil.step(Drive<>::voltage(0), 1.5, 2);
  CHECK(coil.state.supply == within(1e-5, 0.1 * area / coil.inductance));
}

TEST_CASE("Above Ic the current is shared with the normal layers and between turns") {
  const Magnet<> magnet{stack({.turns = 10, .slices = 3})};
  const double length = 2 * pi<double> * 0.0255 * 10, contact = 10 * 1e-7 / (2 * pi<double> * 0.0255 * 4e-3);
  const double field = 0.05, in_tape = 100 * std::pow(field / 1e-4, 1 / 20.0) + 1e5 * 4e-3 * field;
  const double supply = in_tape + field * length / contact;
  Memep<> solver(magnet, {{1e-7, 20, 1e5}});
  const auto step = solver.step(Currents<>(magnet), Drive<>::current(supply), 0, 1e6, Tape<>{100 / 4e-3});
  REQUIRE(step.report.converged());
  CHECK(step.currents.voltage == within(1e-4, field * length));
  CHECK(step.currents.cells.sum() == within(1e-5, in_tape));
  CHECK(step.power() == within(1e-4, supply * field * length));

  const StackLoads<>& loads = step.loads[0];
  const double j = in_tape / (1e-4 * 4e-3);
  const FluxDensity<double> b =
      mean_ring_field(section(magnet, magnet.cell(2)), RingSection<>{0.025, 0.026, -0.002, 0.002});
  CHECK(loads.current_density(0, 2) == within(1e-4, j));
  CHECK(loads.power_density(0, 2) == within(1e-4, step.power() / (length * 1e-4 * 4e-3)));
  CHECK(loads.flux_density(0, 2) == within(1e-4, 10 * in_tape * b.magnitude()));
  CHECK(error(FluxDensity<double>{loads.force_r(0, 2), loads.force_z(0, 2)},
              {j * 10 * in_tape * b.z, -j * 10 * in_tape * b.r}) < 1e-4);
  CHECK(loads.force_r(0, 1) > 0);  // A ring stretches itself,
  CHECK(loads.force_z(0, 2) < 0);  // and pulls its ends in.
}

}  // namespace
}  // namespace em_test
