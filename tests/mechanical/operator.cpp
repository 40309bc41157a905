// Properties of the operator and of its factorisation, on seeded random bodies.
#include <cmath>
#include <random>
#include <vector>

#include "htsmag/mechanical/sparse_matrix.hpp"
#include "mechanical/problems.hpp"
#include "support/catch.hpp"

namespace operator_tests {
namespace {

using namespace problems;

/// Uneven cells of three materials in any order. Every third body starts on the axis, every other repeats in
/// z.
struct RandomBody {
  explicit RandomBody(unsigned seed) : random(seed), grid(make_grid(seed)) {}

  double draw(double low, double high) { return std::uniform_real_distribution<double>(low, high)(random); }
  Index count(Index most) { return 1 + static_cast<Index>(random() % most); }

  Grid<> make_grid(unsigned seed) {
    const Index nr = count(seed % 5 == 0 ? 2 : 24), nz = count(seed % 7 == 0 ? 2 : 60);
    const Index period = seed % 2 == 0 ? count(7) : nz;
    std::vector<double> r{seed % 3 == 0 ? 0 : 0.02}, z{-0.01};
    for (Index i = 0; i < nr; ++i) r.push_back(r.back() + draw(2e-4, 2e-3));
    for (Index j = 0; j < nz; ++j)
      z.push_back(z.back() + (j < period ? draw(2e-4, 2e-3) : z[j - period + 1] - z[j - period]));
    Grid<> result(r, z);
    for (Index k = 0; k < result.size(); ++k) {
      const Index i = k / nz, j = k % nz;
      result.set_region(i, j, j < period ? static_cast<int>(count(3) - 1) : result.region(i, j - period));
    }
    return result;
  }

  Field<double> field(double low, double high) {
    return grid.sample([&](double, double) { return draw(low, high); });
  }

  std::mt19937 random;
  Grid<> grid;
  Regions<> material{{stiffness(winding), stiffness(laminate), isotropic_stiffness(3e9, 0.45)},
                     {{1e-5, 1e-5, 1e-5}, {2e-5, 1e-5, 3e-5}, {5e-5, 5e-5, 5e-5}}};
};

TEST_CASE("The operator, its sparse matrix and its factorisation agree") {
  for (unsigned seed = 0; seed < 48; ++seed) {
    RandomBody body(seed);
    const std::array supports{Support::roller, Support::clamped, Support::free};
    const Index pair = body.count(8) - 1;  // All but free and free.
    ElasticOperator a(body.grid, [&](Cell cell) { return body.material.stiffness[cell.region]; },
                      {.bottom = supports[pair / 3], .top = supports[pair % 3]});
    const Eigen::SparseMatrix<double> matrix = sparse_matrix(a);
    Vector<double> u(a.size()), v(a.size()), au, av, back;
    for (double& value : u) value = body.draw(-1, 1);
    for (double& value : v) value = body.draw(-1, 1);
    a.apply(u, au);
    a.apply(v, av);
    NestedDissection(a).solve(au, back);
    CAPTURE(seed, body.grid.nr(), body.grid.nz());
    CHECK((Vector<double>(matrix * u) - au).norm() < 1e-13 * au.norm());
    CHECK((Vector<double>(matrix.diagonal()) - a.diagonal()).norm() < 1e-13 * a.diagonal().norm());
    CHECK(std::abs(v.dot(au) - u.dot(av)) < 1e-13 * u.dot(au));
    CHECK((back - u).norm() < 1e-9 * u.norm());
  }
}

TEST_CASE("Axial and hoop forces balance exactly") {
  double axial_error = 0, hoop_error = 0;
  for (unsigned seed = 0; seed < 24; ++seed) {
    RandomBody body(seed);
    const Grid<>& grid = body.grid;
    const auto force_r = body.field(0, 1e10), force_z = body.field(-2e9, 1e9),
               temperature = body.field(280, 300);
    const ElasticOptions<> options{.supports = {.top_pressure = 1e6, .outer_pressure = 2e6}, .min_cells = 1};
    const auto found = ElasticSolver(grid, body.material, options).solve({force_r, force_z, temperature});

    // Each section carries all that lies above it. Over a row, the mean takes half of the row's own load.
    const double outer = grid.r_edges().back(), height = grid.z_edges().back() - grid.z_edges().front();
    const double area = pi<double> * (std::pow(outer, 2) - std::pow(grid.r_edges().front(), 2));
    double above = -1e6 * area, hoop = 0, outwards = -2e6 * outer * height;
    for (Index j = grid.nz() - 1; j >= 0; --j) {
      double carried = 0, own = 0;
      for (Index i = 0; i < grid.nr(); ++i) {
        carried += found.stress.zz(i, j) * grid.volume(i, j) / grid.dz(j);
        own += force_z(i, j) * grid.volume(i, j);
        hoop += found.stress.hoop(i, j) * grid.dr(i) * grid.dz(j);
        outwards += force_r(i, j) * grid.volume(i, j) / (2 * pi<double>);
      }
      axial_error =
          std::max(axial_error, std::abs(carried - above - own / 2) / ((1e6 + 5e8 * height) * area));
      above += own;
    }
    hoop_error = std::max(hoop_error, std::abs(hoop - outwards) / (2e6 * outer * height));
  }
  CHECK(axial_error < 1e-10);
  CHECK(hoop_error < 1e-9);
}

#ifdef _OPENMP
TEST_CASE("Threads that share the columns change no digit of the forces or the stresses") {
  RandomBody body(1);
  Grid<> grid(uniform_edges(0.02, 0.05, 31), uniform_edges(0.0, 0.2, 250));
  std::vector<Axes<double>> thermal(grid.size());
  for (Index k = 0; k < grid.size(); ++k) {
    const Index i = k / grid.nz(), j = k % grid.nz();
    grid.set_region(i, j, static_cast<int>(body.count(3) - 1));
    if (i >= 12 && j >= 200) grid.set_empty(i, j);  // A step on top.
    thermal[k] = {body.draw(0, 1e-3), body.draw(0, 1e-3), body.draw(0, 1e-3)};
  }
  ElasticOperator a(grid, [&](Cell cell) { return body.material.stiffness[cell.region]; },
                    {.top_pressure = 1e6, .inner_pressure = 3e6, .outer_pressure = 2e6});
  Vector<double> u(a.size());
  for (double& value : u) value = body.draw(-1e-6, 1e-6);
  std::vector<double> hoop(grid.size()), radial(grid.size()), found;
  a.for_each_stress(u, thermal, [&](Index i, Index j, const Components<double>& stress, const auto&) {
    hoop[grid.index(i, j)] = stress.hoop;
    radial[grid.index(i, j)] = stress.rr;
  });

  const int usual = omp_get_max_threads();
  const auto backwards = [](Index count, detail::Tasks::Task task, const void* work) {
    while (count > 0) task(work, --count);
  };
  std::array<Vector<double>, 6> force, load;
  for (const int threads : {1, 2, 5}) {
    CAPTURE(threads);
    omp_set_num_threads(threads);
    // LLVM's OpenMP leaks when its team grows, so further threads are only played.
    detail::Tasks::stand_in = threads > usual ? +backwards : nullptr;
    a.apply(u, force[threads]);
    a.stress_load(thermal, load[threads]);
    CHECK((force[threads] - force[1]).norm() == 0);
    CHECK((load[threads] - load[1]).norm() == 0);
    a.normal_stress(true, u, thermal, found);
    CHECK(bool(found == hoop));
    a.normal_stress(false, u, thermal, found);
    CHECK(bool(found == radial));
  }
  detail::Tasks::stand_in = nullptr;
  omp_set_num_threads(usual);
}
#endif

TEST_CASE("Equal pancakes share their factors") {
  const Regions<> material = winding_and_spacer();
  const auto stored = [&](Index pancakes) {
    const Grid<> grid = inner_stack(pancakes, {.turns_per_cell = 10, .cells_across_width = 12});
    return NestedDissection(ElasticOperator(grid, [&](Cell cell) { return material.stiffness[cell.region]; }))
        .stored_values();
  };
  CHECK(stored(48) < 2 * stored(6));
}

TEST_CASE("The operator refuses a stiffness that is not positive definite, and stays as it was") {
  const Grid<> grid(uniform_edges(0.02, 0.03, 3), uniform_edges(0.0, 0.01, 4));
  ElasticOperator a(grid, [](Cell) { return stiffness(winding); });
  const Vector<double> before = a.diagonal();
  const auto spoiled = [](Cell cell) {
    Stiffness<> c = stiffness(laminate);
    if (cell.index == 6) c.c12 = c.c22;
    return c;
  };
  CHECK_THROWS_WITH(a.set_stiffness(spoiled), Contains("cell (1, 2)") && Contains("positive definite"));
  CHECK((a.diagonal() - before).norm() == 0);
}

}  // namespace
}  // namespace operator_tests
