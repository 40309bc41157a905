// Seeded small magnets, driven up to three times their critical current and back, and others with all the
// parts of a magnet as it is built.
#include <random>

#include "support/built_magnet.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace {

void run_random_magnet(unsigned seed) {
  std::mt19937 generator(seed);
  // Evenly in the logarithm. Initialisers run in order, so every compiler draws the same magnet.
  const auto draw = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(generator()) / 4294967296.0);
  };
  const auto count = [&](double low, double high) { return static_cast<Index>(draw(low, high + 1)); };
  const double bath = draw(4.2, 77);
  const Index turns = count(1, 200);
  const EllipticKc<> kc({.kc0 = draw(5e4, 3e5),
                         .b0 = draw(0.1, 10),
                         .exponent = draw(0.4, 1.2),
                         .anisotropy = draw(0.1, 1),
                         .t_decay = draw(20, 40)});
  StackModel<> stack{
      .geometry = {.inner_radius = draw(0.005, 0.1),
                   .turns = turns,
                   .tape_width = draw(2e-3, 12e-3),
                   .pancakes = count(1, 4),
                   .spacer_thickness = draw(1e-4, 1e-3),
                   .mesh = {std::max<Index>(1, turns / count(1, 8)), count(1, 10)}},
      .contact_resistivity = seed % 4 == 0 ? infinity<double> : draw(1e-11, 1e-3),
      .tape = {.critical_current = kc, .n_value = draw(5, 100), .strain_law = ParabolicWeibull<>::general()}};
  if (seed % 3 == 1) stack.cooling = ThermalBoundaries<>::all(Convection<>{draw(10, 1e4), bath});
  if (seed % 3 == 2 && bath < 10) stack.cooling = ThermalBoundaries<>::all(HeliumBoiling<>{bath});
  if (seed % 3 == 2 && bath > 50) stack.cooling = ThermalBoundaries<>::all(NitrogenBoiling<>{bath});
  set_materials(stack, {.layers = {{rebco<double>(), 2e-6},
                                   {hastelloy<double>(), draw(30e-6, 100e-6)},
                                   {copper<double>(), draw(5e-6, 50e-6)}},
                        .spacer = g10<double>()});

  const double ramp = draw(0.1, 300);
  const double current = kc({0, 0}, bath) * stack.geometry.tape_width * draw(0.2, 3);
  const double limit = seed % 5 == 0 ? infinity<double> : draw(0.01, 10);
  CoupledSolver<> solver({.stacks = {stack},
                          .supply = {{{0, 0}, {ramp, current}, {2 * ramp, current}, {3 * ramp, 0}}, limit},
                          .initial_temperature = bath});
  auto state = solver.initial_state();
  INFO("seed " << seed);
  const auto rows = history(solver, state, 3.5 * ramp);
  CHECK(std::all_of(rows.begin(), rows.end(), [&](const Summary<>& r) {
    return std::isfinite(r.current + r.centre_field + r.power + r.max_temperature + r.max_hoop_stress) &&
           std::abs(r.voltage) <= limit;
  }));
  CHECK(ledger_error(rows) < 0.005);
}

void run_built_magnet(unsigned seed) {
  INFO("seed " << seed);
  const SeededRun run = built_magnet(seed);
  CoupledSolver<> solver(run.model);
  auto state = solver.initial_state();
  const auto rows = history(solver, state, run.end);
  const Ledger<>& ledger = state.ledger;
  double rings = 0, outsert = 0, turned_over = 0;
  for (const RingSummary<>& ring : rows.back().rings) rings += ring.heat;
  for (const Summary<>& row : rows) {
    outsert = std::max(outsert, std::abs(row.ledger.outsert_unaccounted()));
    turned_over = std::max({turned_over, std::abs(row.ledger.outsert_energy),
                            std::abs(row.ledger.outsert_transfer), row.ledger.magnetic_energy});
  }
  CAPTURE(ledger_error(rows), outsert / turned_over, rows.size());
  CHECK(ledger_error(rows) < 0.005);
  CHECK(outsert < 0.005 * turned_over);
  CHECK(ledger.enthalpy + ledger.heat_removed == within(1e-6, ledger.heat + ledger.heater_work));
  CHECK(rings == within(1e-9, ledger.eddy_heat));
  CHECK(std::min(ledger.eddy_heat, ledger.joint_heat) > 0);
  CHECK(ledger.eddy_heat + ledger.joint_heat < ledger.heat);
}

}  // namespace

TEST_CASE("4 random magnets finish with finite results and a closed ledger") {
  for (unsigned seed = 0; seed < 4; ++seed) run_random_magnet(seed);
}

TEST_CASE("200 random magnets do", "[slow]") {
  for (unsigned seed = 4; seed < 200; ++seed) run_random_magnet(seed);
}

TEST_CASE("Random magnets with joined stacks, rings, joints and an outsert keep their energy", "[slow]") {
  for (unsigned seed = 0; seed < 24; ++seed) run_built_magnet(seed);
}

TEST_CASE("Many more of them do", "[.study][slow]") {
  for (unsigned seed = 24; seed < 240; ++seed) run_built_magnet(seed);
}
