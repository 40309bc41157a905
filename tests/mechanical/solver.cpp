// The solver as a caller meets it: repeated solves, policies, other arrays and misuse.
#include <future>
#include <limits>
#include <span>
#include <vector>

#include "htsmag/linalg/preconditioners.hpp"
#include "mechanical/problems.hpp"
#include "support/catch.hpp"

namespace solver_tests {
namespace {

using namespace problems;

/// A user's material: it stiffens on cooling, and its contraction flattens out towards 0 K.
struct Stiffening {
  static double modulus(double t) { return 220e9 - 1e8 * t; }
  static double contraction(double t) { return 3.5e-8 * t * t; }
  ElasticProperties<> operator()(const Cell& cell, double t) const {
    const double strain = contraction(t) * (cell.region + 1);
    return {isotropic_stiffness(modulus(t) / (5 * cell.region + 1), 0.3), {strain, strain, strain}};
  }
};

struct Coil {
  Grid<> grid = inner_stack(3, {.turns_per_cell = 20, .cells_across_width = 6});
  Field<double> force_r = screening_force(grid, 0), force_z = screening_force(grid, 1);

  [[nodiscard]] Field<double> hot_spot(double peak) const {
    return grid.sample([&](double r, double z) { return 4.2 + peak * std::exp(-50 * (r - 0.025) - 80 * z); });
  }
};

TEST_CASE_METHOD(Coil, "A cool-down uses the cold stiffness and the integrated contraction") {
  const Grid<> tube(uniform_edges(0.02, 0.03, 8), uniform_edges(0.0, 0.01, 8));
  ElasticSolver solver(tube, Stiffening{}, {.supports = {.top = Support::roller}});
  const auto found = solver.solve({.temperature = tube.field(4.2)});
  const double stretch = Stiffening::contraction(293) - Stiffening::contraction(4.2);
  CHECK(found.stress.zz(3, 4) == within(1e-9, Stiffening::modulus(4.2) * stretch));
  CHECK(found.mechanical_strain.hoop(3, 4) == within(1e-9, -0.3 * stretch));
  CHECK(largest(solver.solve().stress.zz) == 0);
}

TEST_CASE_METHOD(Coil, "Repeated solves agree with first ones, whatever came before") {
  ElasticSolver solver(grid, Stiffening{});
  Vector<double> u = solver.zero_displacement();
  Field<double> strain, stress;
  Index iterations = 0;
  for (int step = 0; step < 40; ++step) {
    const Field<double> temperature = hot_spot(step * 8.0);
    const FieldView<double> given = step % 13 == 12 ? FieldView<double>() : temperature;
    const auto report = solver.solve({force_r, force_z, given}, u);
    REQUIRE(report.converged());
    iterations += report.iterations;
    solver.hoop_strain(u, given, strain);
    solver.hoop_stress(u, given, stress);
    const auto fresh = ElasticSolver(grid, Stiffening{}).solve({force_r, force_z, given});
    CHECK(l2_error(strain, fresh.mechanical_strain.hoop) < 1e-6);
    CHECK(l2_error(stress, fresh.stress.hoop) < 1e-6);
  }
  CHECK(solver.preconditioner_set_ups() > 1);
  CHECK(solver.preconditioner_set_ups() < 10);
  CHECK(iterations < 4 * Index{40});
}

TEST_CASE_METHOD(Coil, "After a reset, a solver continues bit for bit as a new one") {
  ElasticSolver used(grid, Stiffening{}), fresh = used;
  Vector<double> u = used.zero_displacement();
  for (int step = GENERATE(0, 3); step < 4; ++step)
    REQUIRE(used.solve({force_r, force_z, hot_spot(step)}, u).converged());
  used.reset();
  Vector<double> v = u;
  for (int step = GENERATE(3, 4); step < 12; ++step) {
    const Field<double> temperature = hot_spot(step);
    REQUIRE(used.solve({force_r, force_z, temperature}, u).converged());
    REQUIRE(fresh.solve({force_r, force_z, temperature}, v).converged());
    REQUIRE((u - v).norm() == 0);
  }
}

TEST_CASE_METHOD(Coil, "A warm start costs nothing until the load has changed by the tolerance") {
  ElasticSolver solver(grid, winding_and_spacer());
  Vector<double> u = solver.zero_displacement();
  REQUIRE(solver.solve({force_r, force_z, hot_spot(50)}, u).iterations == 1);
  CHECK(solver.solve({force_r, force_z, hot_spot(50)}, u).iterations == 0);
  CHECK(solver.solve({force_r, force_z, hot_spot(50.01)}, u, 1e-3).iterations == 0);
  CHECK(solver.solve({force_r, force_z, hot_spot(50.01)}, u).iterations == 1);
  CHECK(solver.preconditioner_set_ups() == 1);
  CHECK(solver.solve({}, u).converged());
  CHECK(u.norm() == 0);
}

TEST_CASE("Split cells are averaged back alike by every recovery") {
  const Grid<> grid({0.025, 0.027, 0.028}, {0, 0.002, 0.005, 0.006},
                    [](double, double z) { return z > 0.005 ? 1 : 0; });
  const auto force = grid.sample([](double r, double z) { return 1e14 * r * z; });
  const auto temperature = grid.sample([](double r, double z) { return 1e3 * r + 1e4 * z; });
  ElasticSolver solver(grid, Stiffening{});
  Vector<double> u = solver.zero_displacement();
  REQUIRE(solver.solve({.force_r = force, .temperature = temperature}, u).converged());
  Field<double> strain, stress;
  solver.hoop_strain(u, temperature, strain);
  solver.hoop_stress(u, temperature, stress);
  const auto all = solver.fields(u, temperature);
  CHECK(l2_error(strain, all.mechanical_strain.hoop) < 1e-13);
  CHECK(l2_error(stress, all.stress.hoop) < 1e-13);
  // The virial theorem: ∫ (σ_rr + σ_θθ) dV = ∫ r·f_r dV.
  const auto virial = grid.sample([](double r, double z) { return 1e14 * r * r * z; });
  CHECK(grid.integral(all.stress.rr) + grid.integral(stress) == within(1e-3, grid.integral(virial)));
}

/// A user's preconditioner: one Jacobi step, and a second on what it leaves.
struct TwoSweeps {
  explicit TwoSweeps(const ElasticOperator<>& from) : a(from), diagonal(from.diagonal()) {}
  void solve(const Vector<double>& r, Vector<double>& z) {
    for (Index k = 0; k < r.size(); ++k) z[k] = r[k] / diagonal[k] / 2;
    a.apply(z, product);
    for (Index k = 0; k < r.size(); ++k) z[k] += (r[k] - product[k]) / diagonal[k] / 2;
  }
  ElasticOperator<> a;
  Vector<double> diagonal, product;
};

TEST_CASE_METHOD(Coil, "Other preconditioners give the same stress") {
  const auto direct = ElasticSolver(grid, winding_and_spacer()).solve({force_r, force_z});
  using WithJacobi = ElasticSolver<double, Regions<>, JacobiPreconditioner<>>;
  const auto jacobi = WithJacobi(grid, winding_and_spacer()).solve({force_r, force_z});
  CHECK(l2_error(jacobi.stress.rz, direct.stress.rz) < 1e-6);
  ElasticSolver<double, Regions<>, TwoSweeps> own(grid, winding_and_spacer());
  Vector<double> u = own.zero_displacement();
  CHECK(own.solve({force_r, force_z}, u).iterations < jacobi.report.iterations);
  Field<double> strain;
  own.hoop_strain(u, {}, strain);
  CHECK(l2_error(strain, direct.mechanical_strain.hoop) < 1e-6);

  WithJacobi hasty(grid, winding_and_spacer(), {.max_iterations = 5});
  CHECK_THROWS_AS(hasty.solve({force_r, force_z}), NotConverged);
  u.setZero();
  CHECK(hasty.solve({force_r, force_z}, u).status == SolveStatus::iteration_limit);
}

TEST_CASE_METHOD(Coil, "Loads come from the caller's own arrays, and two solvers run at once") {
  Matrix<double> column_major(grid.nr(), grid.nz());
  for (Index k = 0; k < grid.size(); ++k) column_major(k / grid.nz(), k % grid.nz()) = force_r.data()[k];
  const std::vector<double> flat(force_z.data(), force_z.data() + grid.size());
  const auto solve = [&] {
    return ElasticSolver(grid, winding_and_spacer()).solve({column_major, std::span(flat)}).stress.hoop;
  };
  auto other = std::async(std::launch::async, solve);
  const auto expected = ElasticSolver(grid, winding_and_spacer()).solve({force_r, force_z});
  CHECK(largest_difference(other.get(), expected.stress.hoop) == 0);
}

TEST_CASE_METHOD(Coil, "A load that is not finite is reported, and leaves no trace") {
  ElasticSolver solver(grid, Stiffening{});
  Vector<double> u = solver.zero_displacement();
  Field<double> bad = hot_spot(10);
  bad(2, 3) = std::numeric_limits<double>::quiet_NaN();
  CHECK(solver.solve({.force_z = bad}, u).status == SolveStatus::not_finite);
  CHECK(solver.solve({.temperature = bad}, u).status == SolveStatus::not_finite);
  CHECK(u.norm() == 0);
  bad(2, 3) = 3000;  // The material's modulus is negative there.
  CHECK_THROWS_AS(solver.solve({.temperature = bad}, u), InvalidInput);
  const auto fresh = ElasticSolver(grid, Stiffening{}).solve({force_r});
  CHECK(l2_error(solver.solve({force_r}).stress.hoop, fresh.stress.hoop) < 1e-7);
}

TEST_CASE_METHOD(Coil, "The stress solver refuses misuse") {
  const auto build = [&](const ElasticOptions<>& options) {
    return ElasticSolver(grid, winding_and_spacer(), options);
  };
  CHECK_THROWS_WITH(build({.supports = {.bottom = Support::free}}), Contains("floats"));
  CHECK_THROWS_WITH(build({.supports = {.bottom_pressure = 1e6}}), Contains("bottom_pressure is 1e+06"));
  CHECK_THROWS_WITH(build({.supports = {.top_pressure = infinity<double>}}), Contains("top_pressure is inf"));
  CHECK_THROWS_WITH(build({.stress_free_temperature = -1}), Contains("stress_free_temperature is -1"));
  CHECK_THROWS_WITH(build({.tolerance = 0}), Contains("tolerance is 0"));
  CHECK_THROWS_WITH(build({.min_cells = 0}), Contains("min_cells is 0"));
  CHECK_THROWS_WITH(build({}).solve({.force_z = std::vector<double>(7)}), Contains("force_z has 7 values"));
  Vector<double> u(3);
  CHECK_THROWS_WITH(build({}).solve({}, u), Contains("displacement has 3 values"));
  grid = Grid<>({0, 0.01}, {0, 0.01});
  CHECK_THROWS_WITH(build({.supports = {.inner_pressure = 1}}), Contains("axis"));
}

}  // namespace
}  // namespace solver_tests
