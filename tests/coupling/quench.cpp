// Faults, damage, supports and step control on a small coil.
#include <atomic>
#include <thread>

#include "htsmag/electromagnetic/memep.hpp"
#include "htsmag/materials/constant.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace {

/// Ramped to 150 A in 30 T, where the inner turns pass the onset of damage.
MagnetModel<> strained_magnet(const Waveform<>& current) {
  MagnetModel<> model = small_magnet(current, 1e-7);
  model.background = UniformField<>(30);
  model.stacks[0].geometry.inner_radius = 0.06;
  model.stacks[0].tape.critical_current = ConstantKc<>(1.5e5);
  model.stacks[0].tape.strain_law = ParabolicWeibull<>::general();
  model.stacks[0].cooling = ThermalBoundaries<>::all(Convection<>{1000, 20});
  return model;
}

double peak_of(const Field<double>& field) {
  return *std::max_element(field.data(), field.data() + field.size());
}

}  // namespace

TEST_CASE("a heater's energy arrives in its turns and nowhere else") {
  MagnetModel<> model = small_magnet(Waveform<>(0), 1e-7);
  model.stacks[0].thermal = ConstantThermal<>(2e6, 0, 0);
  model.heaters = {{.where = {0, 2, 13, 17}, .time = 1, .duration = 1e-3, .power = 4000}};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 2);
  const double volume = pi<double> * (0.0217 * 0.0217 - 0.0212 * 0.0212) * 4e-3;
  const Summary<> end = solver.summary(state);
  CHECK(end.pancakes[0][1].max_temperature == within(1e-9, 20 + 4 / (2e6 * volume)));
  CHECK(end.pancakes[0][0].max_temperature == within(1e-12, 20));
  CHECK(state.ledger.heater_work == within(1e-9, 4));
  CHECK(state.ledger.enthalpy == within(1e-9, 4));
}

TEST_CASE("a defect quenches the coil from its turns, and the result converges with the tolerance",
          "[slow]") {
  MagnetModel<> model = small_magnet({{0, 0}, {10, 150}}, 1e-6);
  model.supply.voltage_limit = 0.5;
  model.defects = {{.where = {0, 1, 22, 25}, .time = 12, .factor = 0.1}};
  std::vector<double> peaks;
  for (const double tolerance : {1e-3, 1e-4}) {
    CoupledSolver<> solver(model, {.tolerance = tolerance});
    auto state = solver.initial_state();
    const auto rows = history(solver, state, 14);
    const auto onset =
        std::find_if(rows.begin(), rows.end(), [](const auto& r) { return r.voltage_limited; });
    REQUIRE(onset != rows.end());
    CHECK(onset->time > 12);
    CHECK(solver.magnet().stack(0).turns_before(onset->hottest_cell.i) == 21);
    CHECK(std::all_of(rows.begin(), rows.end(), [](const auto& r) { return std::abs(r.voltage) <= 0.5; }));
    CHECK(rows.back().pancakes[0][0].voltage + rows.back().pancakes[0][1].voltage == within(0.01, 0.5));
    CHECK(ledger_error(rows) < 5 * tolerance);
    CHECK(state.ledger.enthalpy == within(1e-9, state.ledger.heat));
    peaks.push_back(rows.back().max_temperature);
  }
  CHECK(peaks[0] == within(0.01, peaks[1]));
}

TEST_CASE("damage stays after the current has gone, and carries into the next charge") {
  CoupledSolver<> solver(strained_magnet({{0, 0}, {100, 150}, {200, 0}}));
  auto first = solver.initial_state();
  double peak = 0;
  Index rejected = 0;
  while (first.time < 300) {
    rejected += solver.advance(first, 300).rejected;
    peak = std::max(peak, solver.summary(first).max_hoop_strain);
  }
  REQUIRE(rejected > 0);
  REQUIRE(peak > 0.0035);
  CHECK(solver.summary(first).min_strain_factor < 0.97);

  auto second = solver.initial_state(first);
  CHECK(second.currents.cells.isZero());
  CHECK(solver.summary(second).min_strain_factor ==
        within(1e-9, ParabolicWeibull<>::general().irreversible(peak)));
}

TEST_CASE("a rejected or failed step leaves no trace") {
  MagnetModel<> model = strained_magnet({{0, 0}, {1000, 1500}});
  model.thermal_stress = false;
  bool broken = false;
  model.stacks[0].tape.critical_current = [&](FluxDensity<double>, double) {
    return broken ? std::nan("") : 1.5e5;
  };
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 50);
  auto undisturbed = state;

  // A first trial that would take the strain far past any that the run has seen.
  auto rash = state;
  rash.run_memory.next_step = 900;
  REQUIRE(solver.advance(rash, 1000).rejected > 0);
  CHECK(peak_of(rash.stacks[0].largest_strain) == peak_of(rash.stacks[0].hoop_strain));

  broken = true;
  CHECK_THROWS_WITH(solver.advance(state, 1000), Contains("from 50 s") && Contains("not finite") &&
                                                     Contains("stack coil, pancake 1, turns 1 to 10"));
  broken = false;
  solver.run(state, 80);
  CoupledSolver<>(model).run(undisturbed, 80);
  CHECK(state.currents.cells == undisturbed.currents.cells);
  CHECK(as_vector(state.stacks[0].largest_strain) == as_vector(undisturbed.stacks[0].largest_strain));
}

TEST_CASE("the coupled solver agrees with a loop over the three solvers in short steps", "[slow]") {
  MagnetModel<> model = strained_magnet({{0, 0}, {100, 150}});
  const ConstantThermal<> thermal(1e4, 1, 50);
  const ConstantElastic<> elastic(isotropic_stiffness(150e9, 0.3), {1e-5, 1e-5, 1e-5});
  const auto kc = [](FluxDensity<double> b, double t) { return 1.5e5 * (1 - t / 90) / (1 + std::abs(b.r)); };
  model.stacks[0].thermal = thermal;
  model.stacks[0].elastic = elastic;
  model.stacks[0].cooling = {};
  model.stacks[0].tape.critical_current = kc;
  model.stacks[0].tape.sheet_conductance = [](double, double) { return 1e4; };
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 80);

  const Magnet<> magnet = model.magnet();
  const Grid<>& grid = magnet.stack(0).grid();
  Memep<> memep(magnet, {{1e-7, 25, 1e4}}, model.background);
  ThermalSolver heat(grid, thermal);
  ElasticSolver solid(grid, elastic, {.stress_free_temperature = 20});
  Currents<> currents(magnet);
  Field<double> temperature = grid.field(20), strain = grid.field();
  const auto law = ParabolicWeibull<>::general();
  for (int k = 1; k <= 400; ++k) {
    const auto step = memep.step(
        currents, Drive<>::current(0.3 * k), 0.2 * k, 0.2,
        [&](const Cell& c, auto b) { return kc(b, temperature(c.i, c.j)) * law(strain(c.i, c.j), 0.0); });
    currents = step.currents;
    temperature = heat.step(temperature, step.loads[0].power_density, 0.2).temperature;
    strain = solid.solve({step.loads[0].force_r, step.loads[0].force_z, temperature}).mechanical_strain.hoop;
  }
  REQUIRE(peak_of(temperature) > 22);
  CHECK(peak_of(state.stacks[0].temperature) - 20 == within(0.0045, peak_of(temperature) - 20));
  CHECK(peak_of(state.stacks[0].hoop_strain) == within(3e-5, peak_of(strain)));
}

TEST_CASE("cool-down strains the winding only where something resists it") {
  MagnetModel<> model = small_magnet(Waveform<>(0), 1e-7);
  model.stress_free_temperature = 293;
  StackModel<>& stack = model.stacks[0];
  stack.geometry.pancakes = 1;
  const auto initial_strain = [&] {
    CoupledSolver<> solver(model);
    const auto state = solver.initial_state();
    return state.stacks[0].hoop_strain(3, 3);
  };
  // The layers' own mismatch is in the Kc data already. Of a contraction of 2.6e-3 there remains what a ring
  // that shrinks a few per cent more in r than in θ does to itself.
  CHECK(std::abs(initial_strain()) < 1e-5);

  // With ν = 0, a thin band that shrinks by δ more shares δ with the winding as their hoop stiffnesses do.
  stack.geometry.inner_radius = 1;
  stack.geometry.overband_thickness = 2e-3;
  const auto material = [](double alpha) {
    return ConstantElastic<>(isotropic_stiffness(1e11, 0.0), {alpha, alpha, 1e-5});
  };
  stack.thermal = ConstantThermal<>(1e5, 1, 1);
  stack.elastic = ByRegion{material(1e-5), material(1e-5), material(2e-5)};
  CHECK(initial_strain() == within(0.01, -273 * 1e-5 * 2 / 8));

  stack.elastic = ConstantElastic<>(isotropic_stiffness(1e11, 0.3), {1e-5, 1e-5, 1e-5});
  stack.supports.top_pressure = 5e7;
  CHECK(initial_strain() == within(1e-3, 0.3 * 5e7 / 1e11));
}

TEST_CASE("a tape that is upside down mirrors the currents") {
  MagnetModel<> model = small_magnet({{0, 0}, {10, 100}}, 1e-7);
  model.mechanics = false;
  model.stacks[0].tape.critical_current = EllipticKc<>(
      {.kc0 = 1e5, .b0 = 0.5, .exponent = 0.7, .anisotropy = 0.2, .tilt_deg = 30, .t_decay = 30});
  const auto current_density = [&](bool upside_down) {
    model.stacks[0].tape.upside_down = upside_down;
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    solver.run(state, 10);
    return solver.snapshot(state).stacks[0].critical_current_density;
  };
  const Field<double> up = current_density(false), down = current_density(true);
  CHECK(up(0, 2) != within(0.05, up(0, 10)));
  CHECK(up(0, 2) == within(0.01, down(0, 10)));
}

TEST_CASE("a law that is used outside its range is reported once, with how far") {
  MagnetModel<> model = small_magnet({{0, 0}, {10, 20}}, 1e-7);
  model.stacks[0].tape.critical_current = theva_apc<double>();
  model.background = UniformField<>(7);
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 10);
  const auto found = range_excursions(model, state);
  REQUIRE(found.size() == 1);
  CHECK(found[0].bound == 10);
  CHECK(found[0].reached == Approx(6.97).margin(0.03));
  CHECK_THAT(found[0].describe(), Contains("holds down to 10 T") && Contains("in stack coil"));
}

TEST_CASE("two solvers run at once on two threads") {
  const MagnetModel<> model = strained_magnet({{0, 0}, {100, 150}});
  std::array<Vector<double>, 3> results;
  const auto run = [&](int k) {
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    solver.run(state, 100);
    results.at(k) = state.currents.cells;
  };
  std::thread other(run, 0);
  run(1);
  other.join();
  run(2);
  CHECK(results[0] == results[2]);
  CHECK(results[1] == results[2]);
}

TEST_CASE("a model that cannot run is refused by name") {
  const auto refusal = [](const auto& spoil) {
    MagnetModel<> model = small_magnet({{0, 0}, {1, 10}}, infinity<double>);
    spoil(model);
    try {
      static_cast<void>(CoupledSolver<>(model).initial_state());
    } catch (const InvalidInput& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  CHECK_THAT(refusal([](auto& m) { m.supply.current = Waveform<>(5); }), Contains("5 A at time 0"));
  CHECK_THAT(refusal([](auto& m) { m.supply.protection.time = 1; }), Contains("give a dump_resistance"));
  CHECK_THAT(refusal([](auto& m) { m.defects = {{{0, 3, 1, 2}}}; }), Contains("has pancakes 1 to 2"));
  CHECK_THAT(refusal([](auto& m) { m.stacks[0].elastic = {}; }),
             Contains("stack coil has no elastic material"));
  CHECK_THAT(refusal([](auto& m) { m.initial_temperature = -1; }), Contains("initial_temperature is -1"));
}

TEST_CASE("a small Lorentz load adds to a large cool-down load") {
  MagnetModel<> model = small_magnet({{0, 0}, {10, 40}}, 1e-7);
  model.thermal = false;
  model.stacks[0].elastic = ConstantElastic<>(isotropic_stiffness(150e9, 0.3), {1e-5, 1e-5, 1e-5});
  const auto stress = [&](double stress_free) {
    model.stress_free_temperature = stress_free;
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    return history(solver, state, 10).back().max_hoop_stress;
  };
  CHECK(stress(293) == within(0.01, stress(20)));
}

TEST_CASE("spacers and overbands conduct heat in the field around them") {
  MagnetModel<> model = small_magnet(Waveform<>(0), 1e-7);
  model.background = UniformField<>(20);
  model.mechanics = false;
  model.stacks[0].geometry.overband_thickness = 1e-3;
  model.heaters = {{.duration = 1, .power = 1}};
  std::atomic<bool> unaware = false;
  model.stacks[0].thermal = [&](Cell, double t, double field) {
    if (t > 20 && std::abs(field - 20) > 1e-3) unaware = true;
    return ThermalProperties<>{1e5, 1e5 * t, 10, 10};
  };
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 1);
  REQUIRE(state.stacks[0].temperature(8, 6) > 20.01);
  CHECK(!unaware);
}

TEST_CASE("currents are carried only into a circuit and a background that they fit") {
  MagnetModel<> model = small_magnet({{0, 0}, {1, 50}}, 1e-9);
  CoupledSolver<> solver(model);
  auto saved = solver.initial_state();
  solver.run(saved, 1);
  model.supply.current = Waveform<>(50);
  const auto carry = [&] { return CoupledSolver<>(model).initial_state(saved, Carry::everything); };
  CHECK(carry().currents.cells == saved.currents.cells);
  model.background = UniformField<>(5);
  CHECK_THROWS_WITH(carry(), Contains("the background differs"));
  model.stacks[0].contact_resistivity = infinity<double>;
  CHECK_THROWS_WITH(carry(), Contains("which is now insulated"));
}
