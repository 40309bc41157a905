// The dry stress solver on seeded stacks, in other scalars, and with bad input.
#include <random>

#include "mechanical/dry_problems.hpp"
#include "support/catch.hpp"

#include <unsupported/Eigen/AutoDiff>

namespace dry_solver_tests {
namespace {

using namespace problems;

struct SeededStack {
  StackGeometry<> geometry;
  DryOptions<> options;
  Field<double> force;  ///< Rough, and of either sign.
};

SeededStack seeded_stack(unsigned seed) {
  std::mt19937 generator(seed);
  const auto even = [&] { return static_cast<double>(generator()) / 4294967296.0; };
  const auto draw = [&](double low, double high) { return low * std::pow(high / low, even()); };
  const auto count = [&](double low, double high) { return static_cast<Index>(draw(low, high + 1)); };
  SeededStack s{{.inner_radius = draw(0.005, 0.5),
                 .turns = count(1, 300),
                 .turn_pitch = draw(4e-5, 3e-4),
                 .tape_width = draw(2e-3, 12e-3),
                 .pancakes = count(1, 2),
                 .spacer_thickness = 3e-4,
                 .overband_thickness = seed % 3 == 0 ? 0 : draw(5e-4, 1e-2)},
                {},
                {}};
  s.geometry.mesh = {.turns_per_cell = std::max<Index>(s.geometry.turns / 40, count(1, 10)),
                     .cells_across_width = count(1, 24),
                     .width_grading = draw(1, 100),
                     .turn_growth = seed % 2 == 0 ? 1.5 : 0};
  DryWinding<>& winding = s.options.winding;
  if (seed % 3 == 2) winding = {.overband_turns = count(1, 50), .overband_tension = seed % 2 * draw(1, 50)};
  if (seed % 5 > 1) winding.mandrel = {s.geometry.inner_radius * draw(0.05, 1), seed % 7 == 0};
  if (seed % 5 > 2) winding.tension = draw(0.5, 50);
  const double scale = 4e8 / s.geometry.inner_radius, net = 2 * even() - 0.7, noise = draw(1e-3, 3);
  const double middle = (1 + even()) * s.geometry.inner_radius;
  s.force = Stack<>(s.geometry).grid().sample([&](double r, double z) {
    return scale * (net * (middle / r - 0.8) + std::sin(900 * z + 200 * r) + noise * (even() - 0.5));
  });
  return s;
}

/// ∫ f·u dV over the pancakes, J.
double work(const Grid<>& grid, const Field<double>& force, const Field<double>& displacement) {
  return grid.integral(Field<double>(force * displacement));
}

void check_seeded_stack(unsigned seed) {
  const SeededStack s = seeded_stack(seed);
  const Stack<> stack(s.geometry);
  const Grid<>& grid = stack.grid();
  DrySolver solver(stack, dry_parts(), s.options);
  Vector<double> state = solver.zero_displacement();
  const auto displaced = [&](const Field<double>& force) {
    REQUIRE(solver.solve({force}, state).converged());
    Field<double> u;
    solver.radial_displacement(state, u);
    return u;
  };
  CAPTURE(seed);
  const Field<double> u = displaced(s.force);

  // No turn pulls on another, and the hoop stresses of a pancake without a mandrel carry all of its load.
  const auto found = solver.fields(state);
  double hoop = 0, load = 0, gross = 0;
  for (Index k = 0; k < grid.size(); ++k) {
    const Index i = k / grid.nz(), j = k % grid.nz();
    if (grid.region(0, j) != region::winding) continue;
    if (i < stack.columns()) CHECK((found.stress.rr(i, j) <= 0 && found.gap(i, j) >= 0));
    hoop += found.stress.hoop(i, j) * grid.dr(i) * grid.dz(j);
    load += s.force(i, j) * grid.r(i) * grid.dr(i) * grid.dz(j);
    gross += std::abs(s.force(i, j)) * grid.r(i) * grid.dr(i) * grid.dz(j);
  }
  if (s.options.winding.mandrel.thickness == 0) CHECK(std::abs(hoop - load) < 1e-6 * gross);

  // The compliance is the slope of the solution, and the energy rises by the work of the force.
  Field<double> slope;
  solver.compliance(s.force, slope);
  const double before = solver.elastic_energy(state), share = 1e-5;
  const Field<double> change = displaced(s.force * (1 + share)) - u;
  CHECK(work(grid, s.force, change) == within(2e-3, share * work(grid, s.force, slope)));
  CHECK(solver.elastic_energy(state) - before == within(2e-3, work(grid, s.force, change)));

  // There is no friction, so the path leaves no trace.
  displaced(-s.force);
  CHECK(l2_error(displaced(s.force), u) < 1e-6);
  displaced(grid.field());
}

TEST_CASE("Seeded dry stacks are in equilibrium, and forget their path") {
  for (unsigned seed = 0; seed < 10; ++seed) check_seeded_stack(seed);
}

TEST_CASE("300 more are", "[slow]") {
  for (unsigned seed = 10; seed < 310; ++seed) check_seeded_stack(seed);
}

TEST_CASE("The nodes that the dry solver chooses resolve the hoop strain of a screening current", "[slow]") {
  std::vector<double> errors;
  for (unsigned seed = 0; seed < 100; ++seed) {
    SeededStack s = seeded_stack(seed);
    s.geometry.pancakes = 1;
    s.geometry.mesh.cells_across_width = 16;
    s.geometry.mesh.width_grading = 1;
    const Stack<> stack(s.geometry);
    const Field<double> force = stack.grid().sample([&](double, double z) {
      return (z < -s.geometry.tape_width / 8 ? -1e9 : 1e9) / s.geometry.inner_radius;
    });
    DrySolver chosen(stack, dry_parts(), s.options);
    s.options.nodes_across_width = 40;
    const double e = l2_error(chosen.solve({force}).mechanical_strain.hoop,
                              DrySolver(stack, dry_parts(), s.options).solve({force}).mechanical_strain.hoop);
    errors.push_back(e);
  }
  std::sort(errors.begin(), errors.end());
  CHECK(errors[50] < 0.003);
  CHECK(errors[90] < 0.008);
  CHECK(errors.back() < 0.021);
}

TEST_CASE("The compliance chain is the compliance") {
  const Stack<> stack(dry_pancake(30, {3, 6}));
  const Grid<>& grid = stack.grid();
  DrySolver solver(stack, dry_parts(), {.winding = {.tension = 5, .mandrel = {1e-3}}});
  const Field<double> force = grid.sample([](double r, double z) { return 1e13 * z * (0.024 - r) / 0.004; });
  Field<double> expected, found = grid.field();
  CHECK_THROWS_WITH(solver.compliance(force, expected), Contains("there has been none"));
  static_cast<void>(solver.solve({force}));
  solver.compliance(force, expected);

  const ComplianceChain<> chain = solver.compliance_chain(0);
  const Index m = chain.nodes;
  const auto matrix = [m](std::span<const double> all, Index i, Index rows) {
    return Matrix<>(Eigen::Map<const Matrix<>>(&all[i * m * m], m, rows).transpose());
  };
  const auto pull = [&](Index i) { return Eigen::Map<const Vector<>>(&chain.pull[i * m], m); };
  const Matrix<> shape = matrix(chain.shape, 0, 6);
  std::vector<Vector<>> x(10);
  for (Index i = 9; i >= 0; --i) {
    x[i] = shape.transpose() * Eigen::Map<const Vector<>>(&force(i, 0), 6) * grid.volume(i, 0);
    if (i < 9) x[i] += pull(i + 1).cwiseProduct(matrix(chain.own, i + 1, m) * x[i + 1]);
  }
  for (Index i = 0; i < 10; ++i) {
    if (i > 0) x[i] += pull(i).cwiseProduct(x[i - 1]);
    x[i] = matrix(i > 0 ? chain.own : chain.first, i, m) * x[i];
    Eigen::Map<Vector<>>(&found(i, 0), 6) = shape * x[i];
  }
  CHECK(pull(0).maxCoeff() > 0);
  CHECK(l2_error(found, expected) < 1e-8);
}

/// The hoop strain on an edge of a wound, cooled and tilted pancake. `change` scales the modulus, the
/// tension, the force and the inner radius.
template <class Scalar>
Scalar edge_strain(const std::array<Scalar, 4>& change) {
  const auto number = [](double x) { return Scalar(static_cast<Primal<Scalar>>(x)); };
  const Stack<Scalar> stack({.inner_radius = number(0.05) * change[3],
                             .turns = 12,
                             .turn_pitch = number(1e-4),
                             .tape_width = number(4e-3),
                             .overband_thickness = number(1e-3),
                             .mesh = {1, 4}});
  const auto material = [&](Cell cell, const Scalar& t) {
    const bool tape = cell.region == region::winding;
    const Scalar strain = number(tape ? 9e-6 : 1e-5) * t;
    const Scalar e = tape ? Scalar(number(160e9) * change[0]) : number(200e9);
    return ElasticProperties<Scalar>{isotropic_stiffness<Scalar>(e, number(0.3)), {strain, strain, strain}};
  };
  Field<Scalar> force = stack.grid().field();
  for (Index k = 0; k < 48; ++k)
    force.data()[k] = number(1e8 * static_cast<double>((k % 4 - 1) * (100 - k))) * change[2];
  DrySolver solver(stack, material,
                   {.winding = {.tension = Scalar(number(10) * change[1]), .mandrel = {number(2e-3)}}});
  return solver.solve({force, {}, stack.grid().field(number(4.2))}).mechanical_strain.hoop(0, 3);
}

TEST_CASE("The dry solver works in float and long double, and gives derivatives") {
  const double value = edge_strain<double>({1, 1, 1, 1});
  CHECK(edge_strain<float>({1, 1, 1, 1}) == within(1e-4, value));
  CHECK(edge_strain<long double>({1, 1, 1, 1}) == within(1e-9, value));

  using Dual = Eigen::AutoDiffScalar<Eigen::Vector4d>;
  const Dual dual = edge_strain<Dual>({Dual(1, 4, 0), Dual(1, 4, 1), Dual(1, 4, 2), Dual(1, 4, 3)});
  CHECK(dual.value() == within(1e-9, value));
  for (int k = 0; k < 4; ++k) {
    const auto at = [k](long double factor) {
      std::array<long double, 4> change{1, 1, 1, 1};
      change[k] = factor;
      return edge_strain(change);
    };
    CHECK(dual.derivatives()[k] == within(1e-5, (at(1 + 1e-6L) - at(1 - 1e-6L)) / 2e-6L));
  }
}

TEST_CASE("The dry solver refuses bad input by name, and never passes off a failed solve") {
  const Stack<> stack(dry_pancake(30, {1, 6}));
  const auto made = [&](const DryOptions<>& options) { return DrySolver(stack, dry_parts(), options); };
  CHECK_THROWS_WITH(made({.winding = {.tension = 10}}), Contains("no mandrel"));
  CHECK_THROWS_WITH(
      made({.winding = {.tension = [](Index turn) { return 7.0 - static_cast<double>(turn); }}}),
      Contains("-1 N at turn 8"));
  CHECK_THROWS_WITH(made({.winding = {.mandrel = {0.03}}}), Contains("mandrel's thickness is 0.03"));
  CHECK_THROWS_WITH(made({.winding = {.co_wound = {6e-5, 4e-5}}}), Contains("leaves no tape"));
  CHECK_THROWS_WITH(made({.winding = {.overband_turns = 3}}), Contains("no thickness"));
  CHECK_THROWS_WITH(made({.winding = {.overband_tension = 3}}), Contains("no turns"));
  CHECK_THROWS_WITH(made({.nodes_across_width = 2}), Contains("nodes_across_width is 2"));

  Field<double> force = stack.grid().field(1e10);
  CHECK_THROWS_AS(made({.max_iterations = 1}).solve({force}), NotConverged);
  auto solver = made({});
  Vector<double> state = solver.zero_displacement(), other(3);
  CHECK_THROWS_WITH(solver.solve({force}, other), Contains("the state has 3 values"));
  force(2, 2) = std::nan("");
  CHECK(solver.solve({force}, state).status == SolveStatus::not_finite);
  CHECK(state.isZero(0));
}

}  // namespace
}  // namespace dry_solver_tests
