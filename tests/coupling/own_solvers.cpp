// Heat and stress solvers of a user's own inside the coupled solver.
#include "htsmag/linalg/preconditioners.hpp"
#include "htsmag/materials/constant.hpp"
#include "support/catch.hpp"
#include "support/seeded_magnets.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace own_solvers {
namespace {

static_assert(StackHeatSolver<ThermalSolver<double, ConstantThermal<>>, double>);
static_assert(StackStressSolver<ElasticSolver<double, ConstantElastic<>>, double>);

/// Free rings of an elastic, linearly hardening metal. The state is each cell's strain, then its plastic
/// part.
struct YieldingRings {
  const Grid<>& grid;
  double modulus = 100e9, yield = infinity<double>, hardening = 20e9;
  Index* solves = nullptr;

  [[nodiscard]] Vector<> zero_displacement() const { return Vector<>::Zero(2 * grid.size()); }

  SolveReport<double> solve(const StressStep<>& step, Vector<>& state, double /*tolerance*/) const {
    const Index n = grid.size();
    if (solves != nullptr) ++*solves;
    for (Index k = 0; k < n; ++k) {
      const double stress = step.force_r.data()[k] * grid.r(k / grid.nz());
      state[n + k] = std::max(step.accepted_state[n + k], (stress - yield) / hardening);
      state[k] = stress / modulus + state[n + k];
    }
    return {SolveStatus::converged};
  }

  [[nodiscard]] ElasticFields<> fields(const Vector<>& state, FieldView<> /*temperature*/) const {
    ElasticFields<> f = unstrained_fields(grid);
    as_vector(f.mechanical_strain.hoop) = state.head(grid.size());
    as_vector(f.stress.hoop) = modulus * (state.head(grid.size()) - state.tail(grid.size()));
    return f;
  }
};

/// A stack at one temperature, linked to a cold mass. The state is the cold mass's temperature.
struct LumpedHeat {
  static constexpr double per_volume = 1e5, cold_mass = 2, link = 0.5;  // J/(m³·K), J/K, W/K
  const Grid<>& grid;
  double capacity = per_volume * grid.integral(grid.field(1));

  static Vector<> initial_state() { return Vector<>::Constant(1, 10); }
  static Field<> enthalpy(const Field<>& temperature) { return per_volume * temperature; }

  ThermalReport<> advance(const HeatStep<>& step, Field<>& temperature, Field<>& stored, double) const {
    const double energy = grid.integral(step.start_enthalpy) + step.dt * grid.integral(step.power_density);
    const double conductance = link / (1 + step.dt * link / cold_mass), cold = step.start_state[0];
    temperature.fill((energy + step.dt * conductance * cold) / (capacity + step.dt * conductance));
    stored = enthalpy(temperature);
    ThermalReport<> report{{SolveStatus::converged}};
    report.cooling.outer = conductance * (temperature(0, 0) - cold);
    step.state[0] = cold + step.dt * report.cooling.outer / cold_mass;
    return report;
  }
};

/// One pancake of even current in 20 T, with r = 20.5 mm to 25.5 mm at its cells' centres.
MagnetModel<> ring_magnet(const Waveform<>& current) {
  MagnetModel<> model = linear_magnet(current, infinity<double>);
  model.stacks[0].geometry.pancakes = 1;
  model.stacks[0].elastic = {};
  model.background = Background<>(UniformField<>(20));
  model.mechanics = true;
  return model;
}

CoupledState<> final_state(const MagnetModel<>& model, double end, CoupledOptions<> options = {}) {
  CoupledSolver<> solver(model, options);
  auto state = solver.initial_state();
  solver.run(state, end);
  return state;
}

MagnetModel<> loaded_magnet() {
  MagnetModel<> model = small_magnet<double>({{0, 0}, {10, 20}}, 1e-6);
  model.stacks[0].geometry.mesh = {.turns_per_cell = 30, .cells_across_width = 2};
  model.stacks[0].cooling = ThermalBoundaries<>::all([](double t) { return 100 * (t - 19); });
  model.background = Background<>(UniformField<>(15));
  return model;
}

}  // namespace

TEST_CASE("our solvers go in as a user's do, with the same result", "[slow]") {
  MagnetModel<> model = loaded_magnet();
  const CoupledState<> expected = final_state(model, 10);
  model.stacks[0].heat_solver = [](const HeatSetup<>& s) {
    return ThermalSolver(s.stack.grid(), s.material, s.cooling);
  };
  model.stacks[0].stress_solver = ElasticSolverWith<NestedDissection<>>();
  const CoupledState<> state = final_state(model, 10);
  CHECK(state.steps == expected.steps);
  CHECK(state.ledger.heat_removed == within(1e-9, expected.ledger.heat_removed));
  CHECK(state.stacks[0].displacement.isApprox(expected.stacks[0].displacement, 1e-9));
}

TEST_CASE("the paper's Jacobi-BiCGSTAB is chosen in one line", "[slow]") {
  MagnetModel<> model = loaded_magnet();
  const CoupledState<> expected = final_state(model, 10);
  model.stacks[0].stress_solver = ElasticSolverWith<JacobiPreconditioner<>>();
  CHECK(as_vector(final_state(model, 10).stacks[0].hoop_strain)
            .isApprox(as_vector(expected.stacks[0].hoop_strain), 1e-4));

  // Five iterations are ample with the factorisation, and too few for Jacobi.
  const auto rejections = [&](const AnyStressSolver<>& choice) {
    model.stacks[0].stress_solver = choice;
    CoupledStepper<> stepper(model);
    return stepper.attempt(stepper.initial_state(), 1, Drive<>::current(2)).counts.rejected_by;
  };
  CHECK(rejections(ElasticSolverWith<NestedDissection<>>{5})[StepRejection::stress_solve] == 0);
  CHECK(rejections(ElasticSolverWith<JacobiPreconditioner<>>{5})[StepRejection::stress_solve] == 1);
}

TEST_CASE("free rings carry B J r, and their strain acts on Kc, in their own stack alone") {
  MagnetModel<> model = ring_magnet({{0, 0}, {10, 200}});
  const auto law = ParabolicWeibull<>::general();
  model.stacks[0].tape.strain_law = law;
  model.stacks.push_back(model.stacks[0]);
  model.stacks[0].stress_solver = [](const StressSetup<>& s) { return YieldingRings{s.stack.grid(), 60e9}; };
  model.stacks[1].geometry.name = "bonded";
  model.stacks[1].geometry.z_centre = 0.1;
  CHECK_THROWS_WITH(CoupledSolver<>(model), Contains("stack bonded has no elastic material"));
  model.stacks[1].elastic = ConstantElastic<>(isotropic_stiffness(60e9, 0.3), {0, 0, 0});

  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 10);
  const Snapshot<> now = solver.snapshot(state);
  const StackSnapshot<>&rings = now.stacks[0], &bonded = now.stacks[1];
  for (Index i = 0; i < 6; ++i) {
    const double stress = rings.bz(i, 0) * 200 / (4e-3 * 1e-4) * (0.0205 + 1e-3 * static_cast<double>(i));
    CHECK(rings.stress.hoop(i, 0) == within(1e-4, stress));
    CHECK(rings.critical_current_density(i, 0) == within(5e-3, 1e7 / 1e-4 * law(stress / 60e9, 0)));
  }
  CHECK(rings.strain_factor(5, 0) < 0.7);
  CHECK(bonded.stress.hoop(0, 0) > 1.1 * rings.stress.hoop(0, 0));
  CHECK(range_excursions(model, state).empty());
}

TEST_CASE("stress waits for the temperatures to agree, and every state has that of its own load", "[slow]") {
  MagnetModel<> model = jumping_magnet(0, 10).model;
  model.mechanics = true;
  Index solves = 0;
  model.stacks[0].stress_solver = [&](const StressSetup<>& s) {
    return YieldingRings{.grid = s.stack.grid(), .solves = &solves};
  };
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  const Grid<>& grid = solver.magnet().stack(0).grid();
  Index passes = 0;
  double worst = 0;
  while (state.time < 10 && as_vector(state.stacks[0].temperature).maxCoeff() < 50) {
    passes += solver.advance(state, 10).passes;
    const StackSnapshot<> now = solver.snapshot(state).stacks[0];
    for (Index k = 0; k < grid.size(); ++k)
      worst = std::max(worst,
                       std::abs(now.stress.hoop.data()[k] - now.force_r.data()[k] * grid.r(k / grid.nz())));
  }
  CHECK(worst < 1e-6);  // Pa
  CHECK(solves < passes * 85 / 100);
}

TEST_CASE("a stress solver's own state keeps its plastic strain, and none from rejected trials") {
  MagnetModel<> model = ring_magnet({{0, 0}, {10, 200}, {20, 0}});
  model.stacks[0].stress_solver = [](const StressSetup<>& s) {
    return YieldingRings{s.stack.grid(), 100e9, 1e8};
  };
  CoupledStepper<> stepper(model);
  auto state = stepper.initial_state();
  REQUIRE(stepper.attempt(state, 5, Drive<>::current(1000)).instant.stacks[0].displacement.maxCoeff() > 0.05);
  stepper.accept(state, stepper.attempt(state, 1e-5, Drive<>::current(2e-4)));
  CHECK(state.stacks[0].displacement.tail(6).maxCoeff() == 0);

  CoupledSolver<> solver(model);
  solver.run(state, 10);
  const double peak = solver.summary(state).max_hoop_stress;
  solver.run(state, 20);
  const double plastic = (peak - 1e8) / 20e9;
  CHECK(plastic > 5e-3);
  CHECK(solver.summary(state).max_hoop_strain == within(1e-6, plastic));
  CHECK(solver.summary(solver.initial_state(state, Carry::everything)).max_hoop_strain ==
        within(1e-6, plastic));
  CHECK(solver.summary(solver.initial_state(state, Carry::damage)).max_hoop_strain == 0);
}

TEST_CASE("a heat solver's own state follows the time scheme") {
  MagnetModel<> model = ring_magnet({});
  model.mechanics = false;
  model.thermal = true;
  const CoupledState<> ours = CoupledSolver<>(model).initial_state();
  model.stacks[0].thermal = {};
  model.stacks[0].heat_solver = [](const HeatSetup<>& s) { return LumpedHeat{s.stack.grid()}; };
  CHECK_THROWS_WITH(CoupledSolver<>(model).summary(ours), Contains("not computed with the heat solver"));

  // The difference of the two temperatures decays at the rate G·(1/C₁ + 1/C₂).
  const double capacity = LumpedHeat{model.magnet().stack(0).grid()}.capacity;
  const double expected = 10 * std::exp(-LumpedHeat::link * (1 / capacity + 1 / LumpedHeat::cold_mass));
  const auto error = [&](double max_step) {
    const CoupledState<> state = final_state(model, 1, {.tolerance = 1e-2, .max_step = max_step});
    const StackState<>& stack = state.stacks[0];
    CHECK(state.ledger.heat_removed == within(1e-9, LumpedHeat::cold_mass * (stack.heat_state[0] - 10)));
    CHECK(std::abs(state.ledger.unaccounted()) < 1e-9);
    return stack.temperature(0, 0) - stack.heat_state[0] - expected;
  };
  CHECK(std::abs(error(0.02)) < 1e-3 * expected);
  CHECK(std::log2(error(0.04) / error(0.02)) == within(0.1, 2));
}

TEST_CASE("a solver's wrong results are never passed on") {
  struct Faulty : LumpedHeat {
    int fault;
    ThermalReport<> advance(const HeatStep<>& step, Field<>& temperature, Field<>& stored, double tol) const {
      const ThermalReport<> report = LumpedHeat::advance(step, temperature, stored, tol);
      if (fault == 0) temperature(0, 0) = std::nan("");
      if (fault == 1) temperature(0, 0) = -1;
      if (fault == 2) stored.resize({1, 1});
      if (fault == 3) step.state.resize(2);
      if (fault == 4) stored = step.start_enthalpy;
      if (fault == 5) return {{SolveStatus::converged}};
      return report;
    }
  };
  MagnetModel<> model = ring_magnet({{0, 0}, {1, 1}});
  model.stacks[0].stress_solver = [](const StressSetup<>& s) { return YieldingRings{s.stack.grid(), 0}; };
  CHECK_THROWS_WITH(final_state(model, 1),
                    Contains("stress solve of stack coil met a value that is not finite"));
  model.mechanics = false;
  model.thermal = true;
  const auto run = [&](int fault) {
    model.stacks[0].heat_solver = [=](const HeatSetup<>& s) { return Faulty{{s.stack.grid()}, fault}; };
    return final_state(model, 1);
  };
  CHECK_THROWS_WITH(run(0), Contains("the heat solve met a value that is not finite"));
  CHECK_THROWS_WITH(run(1), Contains("the heat solve broke down"));
  CHECK_THROWS_WITH(run(2), Contains("heat solver of stack coil gave an enthalpy of shape 1 x 1"));
  CHECK_THROWS_WITH(run(3), Contains("gave a state of 2 values; it started with 1"));
  // One forgets the enthalpy, and one its cooling.
  for (const int fault : {4, 5})
    CHECK_THROWS_WITH(run(fault), Contains("the heat solver of stack coil does not conserve energy"));
}

TEST_CASE("a stress that is not finite is never read out") {
  struct Faulty : YieldingRings {
    [[nodiscard]] ElasticFields<> fields(const Vector<>& state, FieldView<> temperature) const {
      ElasticFields<> f = YieldingRings::fields(state, temperature);
      f.stress.hoop(1, 0) = std::nan("");
      return f;
    }
  };
  MagnetModel<> model = ring_magnet({});
  model.stacks[0].stress_solver = [](const StressSetup<>& s) { return Faulty{{s.stack.grid()}}; };
  CoupledSolver<> solver(model);
  const auto state = solver.initial_state();
  CHECK_THROWS_WITH(solver.summary(state), Contains("stack coil gave a hoop stress that is not finite"));
  CHECK_THROWS_WITH(solver.snapshot(state), Contains("or a stress that is not finite"));
}

}  // namespace own_solvers
