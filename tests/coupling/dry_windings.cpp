// Dry windings and moving tape in the coupled solver. tests/runner/test_case_dry.py has their references.
#include "htsmag/coupling/model_warnings.hpp"
#include "htsmag/coupling/stress_doubts.hpp"
#include "support/catch.hpp"
#include "support/seeded_magnets.hpp"

namespace dry_coupling_tests {
namespace {

using namespace htsmag;
using namespace htsmag::testing;

/// The small magnet, dry and at a fixed temperature, near the end of an outsert of 15 T.
template <class T = double>
MagnetModel<T> insert(Waveform<T> current, Waveform<T> outsert = {{0, 1}}) {
  const auto c = [](long double value) { return static_cast<T>(value); };
  MagnetModel<T> model = small_magnet<T>(current, c(1e-6L));
  model.stacks[0].bonding = Bonding::dry;
  model.stacks[0].geometry.z_centre = c(0.12L);
  model.stacks[0].geometry.turns = 20;
  model.stacks[0].geometry.mesh.turns_per_cell = 5;
  model.background = Background<T>(Solenoid<T>({c(0.1L), c(0.16L), c(-0.18L), c(0.18L)}, 15), outsert);
  model.thermal = false;
  return model;
}

template <class T>
std::vector<Summary<T>> rows_of(const MagnetModel<T>& model, std::type_identity_t<T> end) {
  CoupledSolver<T> solver(model);
  auto state = solver.initial_state();
  return history(solver, state, end);
}

void run_dry_magnet(unsigned seed) {
  const SeededRun run = dry_magnet(seed);
  const auto rows = rows_of(run.model, run.end);
  CAPTURE(seed);
  CHECK(rows.back().time == run.end);
  CHECK(std::all_of(rows.begin(), rows.end(), [](const Summary<>& r) {
    return std::isfinite(r.centre_field + r.max_hoop_stress + r.max_tilt) && r.max_radial_tension == 0;
  }));
  CHECK(ledger_error(rows) < 0.003);
}

TEST_CASE("100 seeded dry magnets are charged, discharged and reversed with a closed ledger", "[slow]") {
  for (unsigned seed = 0; seed < 100; ++seed) run_dry_magnet(seed);
}

TEST_CASE("What the supply gives a winding that moves is found as its strain energy") {
  // In a uniform field and with one cell across the tape, free turns have B·J·r and no tilt.
  MagnetModel<> model = insert<double>({{0, 0}, {10, 40}});
  model.background = Background<>(UniformField<>(25));
  StackModel<>& stack = model.stacks[0];
  stack.geometry.pancakes = stack.geometry.mesh.cells_across_width = 1;
  stack.contact_resistivity = infinity<double>;
  stack.tape.critical_current = ConstantKc<>(1e7);
  stack.elastic = [](Cell, double) { return ElasticProperties<>{isotropic_stiffness(20e9, 0.3)}; };
  const Ledger<> moving = rows_of(model, 10).back().ledger;
  const double force = 25 * 40 / (1e-4 * 4e-3);
  const double energy =
      force * force / (2 * 20e9) * 4e-3 * pi<double> / 2 * (std::pow(0.022, 4) - std::pow(0.02, 4));
  CHECK(moving.elastic_energy == within(0.003, energy));
  CHECK(std::abs(moving.mechanical_work) < 1e-6 * energy);

  model.moving_tape = false;
  const Ledger<> rigid = rows_of(model, 10).back().ledger;
  CHECK(rigid.elastic_energy == 0);
  CHECK(moving.supply_work - rigid.supply_work == within(0.01, energy));
}

TEST_CASE("A background does work on tape that has moved", "[slow]") {
  // The cool-down shrinks the area that the flux goes through by 0.5 %.
  MagnetModel<> model = insert<double>({{0, 0}, {10, 50}}, {{0, 0}, {10, 0}, {100, 1}});
  model.stress_free_temperature = 293;
  const Ledger<> ledger = rows_of(model, 100).back().ledger;
  CHECK(std::abs(ledger.unaccounted()) < 1e-4 * std::abs(ledger.background_work));
}

TEST_CASE("Winding tension and a cool-down have induced nothing") {
  MagnetModel<> model = insert<double>({{0, 0}});
  model.stress_free_temperature = 293;
  set_materials(model.stacks[0], {.layers = {{hastelloy<double>(), 6e-5}, {copper<double>(), 4e-5}},
                                  .spacer = g10<double>(),
                                  .mandrel = hastelloy<double>()});
  model.stacks[0].dry = {.tension = 20, .mandrel = {5e-3}};
  CoupledSolver<> solver(model, {.tolerance = 1e-6});
  auto state = solver.initial_state();
  CHECK(state.currents.motion.displacement.maxCoeff() < -3e-5);
  CHECK(solver.snapshot(state).stacks[0].contact_pressure(0, 0) > 1e6);
  solver.run(state, 100);
  CHECK(state.currents.cells.cwiseAbs().maxCoeff() < 1e-8);
}

TEST_CASE("A mandrel cools down with its winding within a run", "[slow]") {
  MagnetModel<> model = insert<double>({{0, 0}});
  model.thermal = true;
  model.background = {};
  model.stress_free_temperature = 293;
  StackModel<>& stack = model.stacks[0];
  set_materials(
      stack, {.layers = {{copper<double>(), 1e-4}}, .spacer = g10<double>(), .mandrel = hastelloy<double>()});
  stack.dry.mandrel.thickness = 5e-3;
  stack.cooling = ThermalBoundaries<>::all(Convection<>{1000, 77});
  model.initial_temperature = 77;
  const double cold = rows_of(model, 1).back().max_hoop_stress;
  model.initial_temperature = 293;
  CHECK(cold > 1e7);
  CHECK(rows_of(model, 500).back().max_hoop_stress == within(1e-3, cold));
}

TEST_CASE("A bonded turn that moves is a dry one", "[slow]") {
  MagnetModel<> model = insert<double>({{0, 0}}, {{0, 0}, {100, 1}});
  StackModel<>& stack = model.stacks[0];
  stack.geometry.pancakes = stack.geometry.turns = 1;
  stack.geometry.mesh.cells_across_width = 20;
  const Summary<> dry = rows_of(model, 100).back();
  stack.bonding = Bonding::bonded;
  const Summary<> rigid = rows_of(model, 100).back();
  model.moving_tape = true;
  const Summary<> bonded = rows_of(model, 100).back();
  CAPTURE(dry.ledger.heat, bonded.ledger.heat, rigid.ledger.heat, dry.max_tilt, bonded.max_tilt,
          rigid.max_tilt);
  CHECK(bonded.max_tilt == within(0.04, dry.max_tilt));
  CHECK(bonded.ledger.heat == within(0.02, dry.ledger.heat));
  CHECK(bonded.ledger.elastic_energy == within(0.04, dry.ledger.elastic_energy));
  CHECK(rigid.ledger.heat > 1.1 * dry.ledger.heat);
}

TEST_CASE("Beside a dry stack, the tape of a bonded one stays") {
  MagnetModel<> model = insert<double>({{0, 0}, {1, 5}});
  model.stacks[0].geometry.pancakes = 1;
  StackModel<> outer = model.stacks[0];
  outer.geometry.inner_radius = 0.03;
  outer.bonding = Bonding::bonded;
  model.stacks.push_back(outer);
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 1);
  const Vector<double>& u = state.currents.motion.displacement;
  CHECK(u.head(24).minCoeff() > 0);
  CHECK(u.tail(24).isZero(0));
  CHECK(state.stacks[1].elastic_energy == 0);

  model.moving_tape = false;
  CHECK_THROWS_WITH(CoupledSolver<>(model).advance(state, 2), Contains("tape that moves"));
  model.moving_tape = true;
  CHECK_THROWS_WITH(CoupledSolver<>(model).advance(state, 2), Contains("another moving_tape"));
}

TEST_CASE("A dry winding with moving tape runs in float", "[slow]") {
  const auto single = rows_of(insert<float>({{0, 0}, {50, 60}}), 50).back();
  const auto expected = rows_of(insert<double>({{0, 0}, {50, 60}}), 50).back();
  CHECK(single.max_tilt == within(0.003, expected.max_tilt));
  CHECK(single.ledger.heat == within(0.003, expected.ledger.heat));
}

TEST_CASE("A run warns of each limit of its stress model that it passes", "[slow]") {
  const auto limits = [](const MagnetModel<>& model) {
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    solver.run(state, 50);
    std::vector<StressLimit> found;
    for (const StressDoubt<>& doubt : stress_doubts(model, solver.magnet(), state)) {
      CHECK(doubt.reached > doubt.limit);
      found.push_back(doubt.what);
    }
    return found;
  };
  using Limits = std::vector<StressLimit>;
  MagnetModel<> model = insert<double>({{0, 0}, {50, 60}});
  StackModel<>& stack = model.stacks[0];
  SECTION("none") {
    CHECK(limits(model).empty());
  }
  SECTION("a reversed current, unless a mandrel holds the turns") {
    model.supply.current = {{0, 0}, {50, -130}};
    CHECK(limits(model) == Limits{StressLimit::buckling});
    stack.dry.mandrel.thickness = 0.02;
    CHECK_THROWS_WITH(limits(model), Contains("a mandrel but no material"));
    stack.elastic = [](Cell, double) { return ElasticProperties<>{isotropic_stiffness(150e9, 0.3)}; };
    CHECK(limits(model).empty());
  }
  SECTION("soft, wide tape in a rising radial field") {
    model = insert<double>({{0, 0}}, {{0, 0}, {50, 1}});
    model.moving_tape = false;
    model.stacks[0].elastic = [](Cell, double) { return ElasticProperties<>{isotropic_stiffness(5e9, 0.3)}; };
    const Limits found = limits(model);
    for (const StressLimit limit : {StressLimit::tilt, StressLimit::wrinkling, StressLimit::yield})
      CHECK(std::count(found.begin(), found.end(), limit) == 1);
  }
  SECTION("a pull on the top face") {
    stack.supports.top_pressure = -5e6;
    CHECK(limits(model) == Limits{StressLimit::axial_tension});
  }
  SECTION("a preload of over a fifth of E·w²/(12·r²), which is about 480 MPa") {
    stack.supports.top_pressure = 80e6;
    CHECK(limits(model).empty());
    stack.supports.top_pressure = 120e6;
    CHECK(limits(model) == Limits{StressLimit::toppling});
  }
  SECTION("a weak bond") {
    stack.bonding = Bonding::bonded;
    CHECK(limits(model).empty());
    stack.radial_strength = 1e4;
    CHECK(limits(model) == Limits{StressLimit::radial_tension});
  }
}

TEST_CASE("A model refuses or warns of what does not suit its bonding") {
  MagnetModel<> model = insert<double>({{0, 0}});
  StackModel<>& stack = model.stacks[0];
  CHECK(model_warnings(model).empty());
  stack.supports = {Support::clamped, Support::roller};
  REQUIRE(model_warnings(model).size() == 2);
  CHECK_THAT(model_warnings(model)[0], Contains("acts as a roller"));
  CHECK_THAT(model_warnings(model)[1], Contains("loose fit"));
  stack.stress_solver = ElasticSolverWith<NestedDissection<>>();
  CHECK_THROWS_WITH(CoupledSolver<>(model), Contains("bonds the turns"));
  stack.bonding = Bonding::bonded;
  stack.dry.mandrel.thickness = 1e-3;
  CHECK_THROWS_WITH(model.validate(), Contains("can have no mandrel"));
}

}  // namespace
}  // namespace dry_coupling_tests
