// An outsert with a circuit of its own, against the circuit of two loops.
#include <cmath>

#include "htsmag/coupling/model_warnings.hpp"
#include "htsmag/coupling/operating_point.hpp"
#include "htsmag/electromagnetic/memep.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"
#include "support/two_loops.hpp"

namespace outserts {

using namespace htsmag;
using namespace htsmag::testing;

const Outsert<> solenoid{.section = {0.028, 0.034, -0.008, 0.012}, .turns = 200, .current = Waveform<>(50)};

TwoLoops loops_of(const CoupledSolver<>& solver, double first_resistance, double second_resistance) {
  return {solver.inductance(), solenoid.inductance(), 200 * mutual_to(solver.magnet(), solenoid.section),
          first_resistance, second_resistance};
}

/// The largest that the outsert's ledger has left open, over the largest energy that it has moved.
double outsert_ledger_error(const std::vector<Summary<>>& rows) {
  double worst = 0, scale = 0;
  for (const Summary<>& row : rows) {
    worst = std::max(worst, std::abs(row.ledger.outsert_unaccounted()));
    scale = std::max({scale, std::abs(row.ledger.outsert_energy), std::abs(row.ledger.outsert_transfer)});
  }
  return worst / scale;
}

TEST_CASE("A coil and a shorted outsert follow their two-loop circuit", "[slow]") {
  const double resistance = GENERATE(0.0, 0.002), dump = 0.01;
  MagnetModel<> model = linear_magnet({{0, 0}, {0.1, 100}}, infinity<double>);
  model.supply.protection = {.time = 0.1, .dump_resistance = dump};
  model.outserts = {solenoid};
  model.outserts[0].voltage_limit = 0;
  model.outserts[0].resistance = resistance;
  CoupledSolver<> solver(model);
  const TwoLoops loops = loops_of(solver, dump, resistance);
  const auto ramped = [&](double t) {  // L·dJ/dt + R·J = −M·dI/dt
    const double x = resistance * t / loops.second;
    return 50 * std::exp(-x) - loops.mutual / loops.second * 1000 * t * (x > 0 ? -std::expm1(-x) / x : 1);
  };
  CoupledState<> state = solver.initial_state();
  const auto rows = history(solver, state, 1);
  double coil = 0, outsert = 0;
  for (const Summary<>& row : rows) {
    const auto [first, second] = row.time <= 0.1 ? std::array{1000 * row.time, ramped(row.time)}
                                                 : loops.decay(100, ramped(0.1), row.time - 0.1);
    coil = std::max(coil, std::abs(row.current - first) / 100);
    outsert = std::max(outsert, std::abs(row.outserts.at(0).current - second) / (50 - ramped(0.1)));
    CHECK(row.centre_field == Approx(row.current * solver.field_per_ampere() +
                                     row.outserts[0].current * 200 * ring_field(solenoid.section, 0.0, 0.0).z)
                                  .epsilon(1e-6));
  }
  CAPTURE(coil, outsert, ledger_error(rows), outsert_ledger_error(rows), ramped(0.1));
  CHECK(ramped(0.1) < 25);
  CHECK(coil < 0.005);
  CHECK(outsert < 0.005);
  CHECK(ledger_error(rows) < 0.005);
  CHECK(outsert_ledger_error(rows) < 0.005);
  CHECK(state.ledger.outsert_transfer == Approx(state.ledger.background_work).epsilon(1e-9).margin(1e-9));
}

TEST_CASE("The dump of an outsert drives current into the magnet", "[slow]") {
  MagnetModel<> model = linear_magnet(Waveform<>(), infinity<double>);
  model.supply.protection = {.time = 2, .dump_resistance = 0.001};
  model.outserts = {solenoid};
  model.outserts[0].dump_resistance = 0.02;
  if (GENERATE(true, false)) {
    model.outserts[0].dumps_with_magnet = true;
  } else {
    model.outserts[0].dump_time = 2;
  }
  CoupledSolver<> solver(model);
  const TwoLoops loops = loops_of(solver, 0.001, 0.02);
  CoupledState<> state = solver.initial_state();
  const auto rows = history(solver, state, 5);
  double coil = 0, outsert = 0, peak = 0;
  for (const Summary<>& row : rows) {
    const auto [first, second] = loops.decay(0, 50, std::max(row.time - 2, 0.0));
    coil = std::max(coil, std::abs(row.current - first));
    outsert = std::max(outsert, std::abs(row.outserts[0].current - second));
    peak = std::max(peak, first);
    if (row.time > 2) CHECK(row.outserts[0].voltage == Approx(-0.02 * row.outserts[0].current));
  }
  CAPTURE(coil / peak, outsert / 50, peak, ledger_error(rows), outsert_ledger_error(rows));
  CHECK(peak > 30);
  CHECK(coil < 0.005 * peak);
  CHECK(outsert < 0.005 * 50);
  CHECK(ledger_error(rows) < 0.005);
  CHECK(outsert_ledger_error(rows) < 0.005);
}

TEST_CASE("An outsert's supply holds its current up to its voltage limit, and then recovers it", "[slow]") {
  // The coil falls at 200 A/s from 1 s to 2 s, and a uniform field rises at 0.1 T/s all along.
  MagnetModel<> model = linear_magnet({{1, 0}, {2, -200}}, infinity<double>);
  model.background = {UniformField<>(1), {{0, 0}, {10, 1}}};
  model.outserts = {solenoid};
  const double mutual = 200 * mutual_to(model.magnet(), solenoid.section), inductance = solenoid.inductance();
  const double outside = 0.1 * 200 * pi<double> * (std::pow(0.034, 3) - std::pow(0.028, 3)) / (3 * 0.006);
  const double limit = model.outserts[0].voltage_limit = 1.2 * outside;
  const double rise = (200 * mutual - outside - limit) / inductance, fall = (limit + outside) / inductance;
  REQUIRE(rise > 5);
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  const auto rows = history(solver, state, 5);
  for (const Summary<>& row : rows) {
    const double excess =
        std::max(rise * std::clamp(row.time - 1, 0.0, 1.0) - fall * std::max(row.time - 2, 0.0), 0.0);
    CHECK(row.outserts[0].current == Approx(50 + excess).margin(0.005 * rise));
  }
  CHECK(rows.back().outserts[0].mode == SupplyMode::at_set_point);
  CHECK(rows.back().outserts[0].voltage == Approx(outside).epsilon(1e-4));
  CHECK(outsert_ledger_error(rows) < 0.005);
}

TEST_CASE("Two shorted outserts keep their flux in a loop of the user's") {
  const Magnet<> magnet{{.inner_radius = 0.02,
                         .turns = 20,
                         .turn_pitch = 1e-4,
                         .tape_width = 4e-3,
                         .mesh = {.turns_per_cell = 10, .cells_across_width = 3}}};
  Memep<> memep(magnet, {{.n_value = 25, .sheet_conductance = 1e3}});
  const std::vector<OutsertCoil<>> coils{{{0.023, 0.025, -0.004, 0.004}, 30}, {{0.026, 0.03, 0, 0.01}, 70}};
  OutsertCircuits<>& circuits = memep.functional().outserts() = {magnet, coils};
  circuits.set_step({{5, Drive<>::voltage(0)}, {-3, Drive<>::voltage(0)}});
  const auto step = memep.step(Currents<>(magnet), Drive<>::current(40), 1, 1,
                               [](const WindingCell&, FluxDensity<>) { return 3e4; });
  REQUIRE(step.report.converged());
  const std::array rise{step.currents.outserts.at(0).current - 5, step.currents.outserts.at(1).current + 3};
  for (const OutsertCoil<>& coil : coils) {
    double given = 0, own = 0;
    magnet.for_each_cell([&](const WindingCell& cell) {
      given += 10 * step.currents.cells[cell.current] *
               mutual_inductance(section_of(magnet.stack(0).grid(), cell.i, cell.j), coil.section);
    });
    for (std::size_t k = 0; k < 2; ++k)
      own += static_cast<double>(coils[k].turns) * rise.at(k) *
             mutual_inductance(coils[k].section, coil.section);
    CHECK(own == Approx(-given).epsilon(1e-6));
  }
}

TEST_CASE("The figures before a run take an outsert's set point until it is known to be dumped") {
  MagnetModel<> model = linear_magnet({{0, 0}, {10, 1}}, 1e-8);
  Outsert<>& outsert = model.outserts.emplace_back(solenoid);
  outsert.dumps_with_magnet = true;
  outsert.dump_resistance = 1;
  CHECK(planned_point(model, 10).factors.at(0) == 50);
  model.supply.protection.time = 5;
  CHECK(planned_point(model, 10).factors.at(0) == 0);

  outsert.current = {{0, 0}, {1, 100}};
  outsert.voltage_limit = 101 * outsert.inductance();
  CHECK(model_warnings(model).empty());
  outsert.voltage_limit = 99 * outsert.inductance();
  CHECK_THAT(model_warnings(model).at(0), Contains("it will lag"));
}

TEST_CASE("An outsert that cannot be is refused") {
  MagnetModel<> model = linear_magnet({{0, 0}, {1, 1}}, 1e-8);
  model.outserts = {solenoid};
  model.outserts[0].dump_time = 1;
  CHECK_THROWS_WITH(model.validate(), Contains("its dump_resistance is 0"));
  model.outserts = {solenoid};
  model.outserts[0].section.inner_radius = 0.025;
  CHECK_THROWS_WITH(model.magnet(), Contains("coil and outsert overlap"));
}

}  // namespace outserts
