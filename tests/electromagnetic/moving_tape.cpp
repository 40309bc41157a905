// The currents of tape that gives way, with the mechanics of a plain spring in each cell.
#include "electromagnetic/magnets.hpp"
#include "htsmag/electromagnetic/dense_inductance.hpp"

namespace moving_tape_tests {
namespace {

using namespace em_test;

/// Every cell moves by `give` times its force density, and leans by a fixed `tilt`.
struct Springs {
  double give = 0, tilt = 0;  ///< m⁴/N, and rad.
  bool converges = true;

  static bool moves(Index /*stack*/) { return true; }
  bool displace(Index s, const Field<double>& force, const Field<double>& /*force_z*/, Field<double>& u,
                Field<double>& lean) const {
    comply(s, force, u);
    lean.fill(tilt);
    return converges;
  }
  void comply(Index /*stack*/, const Field<double>& force, Field<double>& u) const {
    as_vector(u) = give * as_vector(force);
  }
};

TEST_CASE("The flux of moving neighbours is the derivative of the inductance") {
  // The outer stack moves as a whole, past an inner one that stays.
  const auto magnet = [](double shift) {
    return Magnet<>{stack({.turns = 12, .pancakes = 2, .per_cell = 4, .slices = 3}),
                    stack({.radius = 0.027 + shift, .turns = 3, .z = 1e-3, .per_cell = 1, .slices = 3})};
  };
  const Magnet<> still = magnet(0);
  const Network<> network(still, {{}, {}});
  const Index count = still.current_count(), moved = count - still.first_current(1);
  const Values currents = Values::LinSpaced(count, 1, 40).array().sin();
  Values u = Values::Zero(count);
  u.tail(moved).setOnes();
  const double step = 1e-6;
  const Values expected =
      (DenseInductance<>(magnet(step)).matrix() - DenseInductance<>(magnet(-step)).matrix()) * currents /
      (2 * step);

  const auto found = [&](auto inductance) -> Values {
    CellFields<> fields = CellFields<>::zero(count);
    inductance.fields(currents, fields);
    Values flux;
    inductance.moved_flux(currents.cwiseProduct(u), flux);
    return flux + network.length.cwiseProduct(fields.bz).cwiseProduct(u);
  };
  CHECK(error(found(DenseInductance<>(still)), expected) < 1e-4);
  CHECK(error(found(FastInductance<>(still)), expected) < 1e-3);
}

TEST_CASE("A shorted ring that gives way keeps its flux with less current") {
  const Magnet<> ring{stack({.radius = 0.05, .turns = 1, .per_cell = 1, .slices = 1})};
  const Grid<>& grid = ring.stack(0).grid();
  const double r = grid.r(0), field = 20, rise = 1e-3, give = r * r / 150e9;
  Memep<> solver(ring, {{insulated, 30, 1e3}},
                 Background<>(UniformField<>(field), {{0, 1}, {1, 1 + rise / field}}));
  const auto strong = [](const WindingCell&, FluxDensity<double>) { return 1e7; };
  Springs tape{give};
  const auto result = solver.step_moving(Currents<>(ring), Drive<>::voltage(0), 1, 1, strong, tape);
  REQUIRE(result.report.converged());

  const double own = DenseInductance<>(ring).matrix()(0, 0), lever = 2 * pi<double> * r * (field + rise);
  const double gained = lever * lever * give / grid.volume(0, 0);
  CHECK(gained > own);
  CHECK(result.currents.cells[0] == within(1e-4, -pi<double> * r * r * rise / (own + gained)));
  CHECK(result.currents.motion.displacement[0] == within(1e-9, give * result.loads[0].force_r(0, 0)));
  // The compliance is in the Newton step, so a linear problem takes few of them.
  CHECK(result.report.iterations <= 3);

  tape.converges = false;
  CHECK(solver.step_moving(result.currents, Drive<>::voltage(0), 2, 1, strong, tape).report.status ==
        SolveStatus::breakdown);
  CHECK(solver.step(result.currents, Drive<>::voltage(0), 2, 1, strong).currents.motion.flux.size() == 0);
}

/// Springs in one column that tell the preconditioner of their compliance, with a node in each cell.
struct ChainedSprings : Springs {
  ComplianceChain<> chain;

  [[nodiscard]] ComplianceChain<> compliance_chain(Index /*stack*/, Index /*pancake*/) const { return chain; }
};

TEST_CASE("A finely sliced tape keeps its compliance in the preconditioner while it moves") {
  constexpr Index n = 40;
  const Magnet<> ring{stack({.radius = 0.05, .turns = 1, .per_cell = 1, .slices = n})};
  REQUIRE(detail::is_cheaper_across(ring.stack(0)));
  const Background<> field(UniformField<>(20), {{0, 1}, {1, 1.0001}});
  Memep<> solver(ring, {{insulated, 30, 1e3}}, field), fresh(ring, {{insulated, 30, 1e3}}, field);
  Springs plain{2e-14};
  std::vector<double> shape(n * n), own(n * n), pull(n);
  for (Index a = 0; a < n; ++a) {
    shape[a * n + a] = 1;
    own[a * n + a] = plain.give / ring.stack(0).grid().volume(0, 0);
  }
  ChainedSprings chained{plain, {n, shape, own, own, pull}};
  const Currents<> start(ring);
  const em_test::Tape<> kc{1e7};
  const auto slow = solver.step_moving(start, Drive<>::voltage(0), 1, 1, kc, plain);
  const auto quick = solver.step_moving(start, Drive<>::voltage(0), 1, 1, kc, chained);
  REQUIRE((slow.report.converged() && quick.report.converged()));
  CHECK(error(quick.currents.cells, slow.currents.cells) < 1e-4);
  CHECK(2 * quick.report.linear_iterations < slow.report.linear_iterations);
  CHECK(solver.step(start, Drive<>::voltage(0), 1, 1, kc).currents.cells ==
        fresh.step(start, Drive<>::voltage(0), 1, 1, kc).currents.cells);
}

TEST_CASE("Kc sees the field along the tilted tape") {
  const Magnet<> ring{stack({.turns = 1, .per_cell = 1, .slices = 1})};
  Memep<> solver(ring, {{insulated, 30, 1e3}}, Background<>(UniformField<>(20)));
  // Tape whose top leans outwards has a normal that points down.
  const auto law = [](const WindingCell&, FluxDensity<double> b) { return 1e5 * (3 + b.r) + 1e3 * b.z; };
  Springs tape{0, 0.1};
  const auto result = solver.step_moving(Currents<>(ring), Drive<>::current(1e-3), 1, 1, law, tape);
  REQUIRE(result.report.converged());
  CHECK(result.currents.critical[0] == within(1e-6, 4e-3 * (1e5 * (3 - 2) + 2e4)));
}

}  // namespace
}  // namespace moving_tape_tests
