#include <thread>
#include <tuple>

#include "htsmag/electromagnetic/dense_inductance.hpp"
#include "htsmag/electromagnetic/field_probe.hpp"
#include "htsmag/electromagnetic/grid_field.hpp"
#include "magnets.hpp"

namespace em_test {
namespace {

constexpr Shape small_coil{.turns = 20, .pancakes = 2};

struct Outcome {
  Values cells;
  double heat = 0;
};

/// Four steps up to about Ic, from rest.
template <class Scalar = double, class Solver, class Conductor>
Outcome ramp(Solver& solver, const Conductor& conductor) {
  Currents<Scalar> state(solver.magnet());
  double heat = 0;
  for (int k = 1; k <= 4; ++k)
    heat +=
        static_cast<double>(advance(solver, state, Drive<Scalar>::current(Scalar(25 * k)), k, 1, conductor));
  return {state.cells.template cast<double>(), heat};
}

/// The outcome of a ramp in a rising background, then readings of the other components.
template <class Scalar>
std::pair<Outcome, Values> run_in() {
  const Magnet<Scalar> magnet{stack<Scalar>(small_coil)};
  const Background<Scalar> background(Solenoid<Scalar>({0.0625, 0.125, 0, 0.125}, 1), {{0, 0}, {8, 1}});
  Memep<Scalar> solver(magnet, {{Scalar(1e-8L), 25, 1e5}}, background);
  const Vector<Scalar> currents = magnet.uniform_currents(100);
  Values readings(3);
  readings << static_cast<double>(FieldProbe<Scalar>(magnet, 0, 0, background)(currents, 1).z),
      static_cast<double>(GridField<Scalar>(magnet, background)(currents, 1).bz[0](0, 4)),
      static_cast<double>(
          DenseInductance<Scalar>({stack<Scalar>({.turns = 10, .slices = 1})}).matrix()(0, 0));
  return {ramp<Scalar>(solver, Tape<Scalar>{3e4, 0.5}), readings};
}

TEST_CASE("Float and long double agree with double") {
  const auto [expected, readings] = run_in<double>();
  for (const auto& [run, tolerance, of_readings] :
       {std::tuple(run_in<float>(), 2e-3, 2e-6), std::tuple(run_in<long double>(), 3e-6, 1e-7)}) {
    CHECK(error(run.first.cells, expected.cells) < tolerance);
    CHECK(std::abs(run.first.heat / expected.heat - 1) < tolerance);
    CHECK(error(run.second.cwiseQuotient(readings), Values::Ones(3)) < of_readings);
  }
}

/// Counts its products, and has no rough one.
struct CountingInductance {
  DenseInductance<> dense;
  int products = 0;

  [[nodiscard]] Index size() const { return dense.size(); }
  void apply(const Values& currents, Values& flux) {
    ++products;
    dense.apply(currents, flux);
  }
  void fields(const Values& currents, CellFields<>& out) const { dense.fields(currents, out); }
};

/// Flux creep, E = E₀·sinh(n·x), with 1 µV/cm at x = 1.
struct CreepLaw {
  [[nodiscard]] double field(double x, double n) const { return 1e-4 * std::sinh(n * x) / std::sinh(n); }
  [[nodiscard]] double slope(double x, double n) const { return 1e-4 * n * std::cosh(n * x) / std::sinh(n); }
  [[nodiscard]] double potential(double x, double n) const {
    return 1e-4 * (std::cosh(n * x) - 1) / (n * std::sinh(n));
  }
};

static_assert(InductanceOperator<CountingInductance, double> && !InductanceOperator<CreepLaw, double>);
static_assert(ElectricFieldLaw<CreepLaw, double> && !ElectricFieldLaw<Tape<>, double>);
static_assert(ConductorPolicy<Tape<>, double> && !ConductorPolicy<CreepLaw, double>);

TEST_CASE("A user's E(J) law and inductance operator plug in") {
  const Magnet<> magnet{stack({.turns = 10})};
  Memep solver(Network<>(magnet, {{insulated, 20}}), CountingInductance{DenseInductance<>(magnet)},
               CreepLaw{});
  Currents<> state(magnet);
  advance(solver, state, Drive<>::current(70), 0, 0.1, Tape<>{100 / 4e-3});
  // Each cell's loop: the group's voltage drives the change of flux and the law's field.
  const double length = 2 * pi<double> * 0.0255 * 10;
  Values loop;
  FastInductance<>(magnet).apply(state.cells / 0.1, loop);
  for (Index k = 0; k < 4; ++k) loop[k] += length * CreepLaw{}.field(state.cells[k] / 25, 20);
  CHECK(error(loop, Values::Constant(4, state.voltage)) < 1e-5);

  for (const double current : {120.0, -130.0}) {
    advance(solver, state, Drive<>::current(current), 0, 1e6, Tape<>{100 / 4e-3});
    CHECK(state.voltage == within(1e-4, length * CreepLaw{}.field(current / 100, 20)));
  }
  CHECK(solver.functional().inductance().products > 3);
}

TEST_CASE("A conductor gives Kc, a whole state, or a batch of them") {
  const Magnet<> magnet{stack(small_coil), stack({.radius = 0.03, .turns = 10})};
  const Tape<> tape{3e4, 0.5, 5};
  Memep<> solver(magnet, {{1e-8, 20, 1e4}, {insulated, 21, 1e4}}), bare(magnet, {{1e-8}, {insulated}});
  const auto whole = [&](const WindingCell& cell, FluxDensity<double> b) {
    return ConductorState<>{tape(cell, b), 20 + static_cast<double>(cell.stack), 1e4};
  };
  const auto batch = [&](const ConductorBatch<>& cells) {
    for (Index k = 0; k < std::ssize(cells.kc); ++k) {
      cells.kc[k] = tape(magnet.cell(cells.first + k), {cells.br[k], cells.bz[k]});
      cells.n_value[k] = 20 + static_cast<double>(cells.stack);
      cells.sheet_conductance[k] = 1e4;
    }
  };
  const Values expected = ramp(solver, tape).cells;
  CHECK(error(ramp(bare, whole).cells, expected) < 1e-5);
  CHECK(error(ramp(bare, batch).cells, expected) < 1e-5);
}

TEST_CASE("Two solvers run at once, and keep no history") {
  const Magnet<> magnet{stack({.turns = 100, .pancakes = 4, .slices = 8})};
  Memep<> first(magnet, {{1e-8, 25, 1e5}}), second(magnet, {{insulated, 40, 1e5}});
  const Tape<> tape{6e4, 0.5};
  const Values first_alone = ramp(first, tape).cells, second_alone = ramp(second, tape).cells;
  Values a, b;
  std::thread one([&] { a = ramp(first, tape).cells; }), two([&] { b = ramp(second, tape).cells; });
  one.join();
  two.join();
  CHECK(error(a, first_alone) == 0);
  CHECK(error(b, second_alone) == 0);
}

TEST_CASE("A failed step says so, and leaves the solver usable") {
  const Magnet<> magnet{stack(small_coil)};
  const Currents<> rest(magnet);
  const auto drive = Drive<>::current(80);
  const double nan = std::nan("");
  Memep<> solver(magnet, {{1e-8, 25, 1e5}});
  const Values expected = ramp(solver, Tape<>{3e4}).cells;
  for (const ConductorState<>& bad : {ConductorState<>{nan, 25, 1e5}, {3e4, nan, 1e5}, {3e4, 25, nan}}) {
    const auto step = solver.step(rest, drive, 1, 1, [&](const WindingCell& cell, FluxDensity<double>) {
      return cell.current == 5 ? bad : ConductorState<>{3e4, 25, 1e5};
    });
    CAPTURE(bad.kc, bad.n_value);
    CHECK(step.report.status == SolveStatus::not_finite);
    CHECK(step.report.worst_cell == 5);
  }
  CHECK(error(ramp(solver, Tape<>{3e4}).cells, expected) == 0);

  Memep<> hasty(magnet, {{1e-8, 25, 1e5}}, {}, {.max_iterations = 1});
  const auto step = hasty.step(rest, drive, 1, 1, Tape<>{3e4});
  CHECK(step.report.status == SolveStatus::iteration_limit);
  CHECK_THROWS_AS(step.report.require_converged("the step"), NotConverged);
}

TEST_CASE("Bad input to MEMEP is named") {
  const Magnet<> magnet{stack(small_coil)};
  const Currents<> rest(magnet), foreign(Magnet<>{stack({})});
  const auto drive = Drive<>::current(1);
  const Tape<> tape{3e4};
  Memep<> solver(magnet, {{1e-8, 25}});
  CHECK_THROWS_WITH(solver.functional().value(Values::Zero(17)), Contains("set_step"));
  CHECK_THROWS_WITH(Memep<>(magnet, {}), Contains("0 windings for 1 stacks"));
  CHECK_THROWS_WITH(Memep<>(magnet, {{0.0, 25}}), Contains("contact_resistivity is 0"));
  CHECK_THROWS_WITH(Memep<>(magnet, {{1e-8, 25}}, {}, {.tolerance = 0}), Contains("tolerance"));
  CHECK_THROWS_WITH(Memep<>(magnet, {{1e-8}}).step(rest, drive, 1, 1, tape), Contains("n = 0"));
  CHECK_THROWS_WITH(solver.step(rest, drive, 1, 0, tape), Contains("time step is 0"));
  CHECK_THROWS_WITH(solver.step(rest, drive, std::nan(""), 1, tape), Contains("time is nan"));
  CHECK_THROWS_WITH(solver.step(foreign, drive, 1, 1, tape), Contains("has 12 values"));
  CHECK_THROWS_WITH(solver.step(rest, Drive<>::current(1, -1), 1, 1, tape), Contains("bounded by"));
  CHECK_THROWS_WITH(solver.step(rest, Drive<>::dump(-1), 1, 1, tape), Contains("resistance is -1"));
  CHECK_THROWS_WITH(solver.step(rest, drive, 1, 1, Tape<>{-1}), Contains("Kc = -1"));
  CHECK_THROWS_WITH(solver.step(rest, drive, 1, 1, Tape<>{0}), Contains("both zero"));
}

void check_random_magnets(std::uint64_t first, std::uint64_t end) {
  double worst = 0;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    Random random(seed);
    std::vector<StackGeometry<>> stacks;
    std::vector<Winding<>> windings;
    double radius = random.logarithmic(0.005, 0.3);
    for (Index s = random.integer(1, 2); s > 0; --s) {
      const Index per_cell = random.integer(1, 20);
      stacks.push_back(stack({radius, per_cell * random.integer(1, 5), random.logarithmic(5e-5, 3e-4),
                              random.uniform(4e-3, 12e-3), random.integer(1, 3), 3e-4,
                              random.uniform(0, 0.004), per_cell, random.integer(1, 10)}));
      radius += static_cast<double>(stacks.back().turns) * stacks.back().turn_pitch + 0.001;
      const Index kind = random.integer(0, 5);
      windings.push_back({kind == 0   ? insulated
                          : kind == 1 ? 1e6
                                      : random.logarithmic(1e-11, 1e-4),
                          random.logarithmic(5, 100), random.logarithmic(1e2, 1e5)});
    }
    const Magnet<> magnet(stacks);
    const Tape<> tape{random.logarithmic(1e4, 3e5), random.logarithmic(0.1, 10), seed % 3 == 0 ? 7 : 0};
    Memep<> solver(magnet, windings);
    Currents<> state(magnet);
    for (int k = 0; k < 6; ++k) {
      const double dt = random.logarithmic(1e-7, 1e5);
      const double current = random.uniform(-3, 3) * tape.kc0 * stacks[0].tape_width;
      const Drive<> drives[] = {Drive<>::current(current),
                                Drive<>::current(current, random.logarithmic(1e-3, 100)),
                                Drive<>::dump(random.logarithmic(1e-3, 10)), Drive<>::open_circuit()};
      const auto step = solver.step(state, drives[random.integer(0, k == 0 ? 1 : 3)], 0, dt, tape);
      CAPTURE(seed, k);
      REQUIRE(step.report.converged());
      // Backward Euler: V·I = heat + i·ΔΦ/Δt.
      const Currents<>& end = step.currents;
      Values induced;  // Afresh: each state's own flux is only as good as the tolerance of its step.
      solver.functional().inductance().apply(end.cells - state.cells, induced);
      const double stored = end.cells.dot(induced) / dt, supplied = end.voltage * end.supply;
      const double scale = step.power() + std::abs(stored) + 1e-3 * state.magnetic_energy() / dt;
      worst = worse(worst, std::abs(supplied - step.power() - stored) / scale);
      state = end;
    }
  }
  CHECK(worst < 1e-3);
}

TEST_CASE("Random magnets converge, and conserve energy") {
  check_random_magnets(0, 8);
}

TEST_CASE("32 more random magnets do", "[slow]") {
  check_random_magnets(8, 40);
}

}  // namespace
}  // namespace em_test
