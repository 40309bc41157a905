#include <Eigen/Core>
#include <random>
#include <unsupported/Eigen/AutoDiff>

#include "thermal/models.hpp"

using namespace thermal_test;

namespace {

/// The imbalance of a cell on two cooled faces, and an entry of A·T. `p` scales a conductivity and a
/// temperature.
template <class T>
std::array<T, 2> corner_balance(const T& p) {
  const Grid<T> grid({T(0.01), T(0.012), T(0.015)}, {T(0), T(0.001), T(0.003)});
  const auto material = [p](Cell, const T& t, const T&) -> ThermalProperties<T> {
    return {30.0 * t * t, 10.0 * t * t * t, p * t, 5.0 * t};
  };
  ThermalAssembler assembler(grid, material,
                             {.inner = HeliumBoiling<T>{}, .bottom = Convection<T>{T(900), T(4.2)}});
  Vector<T> temperature(4), product(4);
  temperature << 5.0 * p, T(6), T(7), T(8);
  const Field<T> start = assembler.enthalpy(grid.field(T(5)));
  const ThermalSystem<T>& system = assembler.assemble(temperature, {start, grid.field(T(1e5)), T(0.1)});
  system.stencil.apply(temperature, product);
  return {system.imbalance[0], product[2]};
}

}  // namespace

TEST_CASE("the stencil holds the conductances of its faces") {
  const Grid<> grid({1, 2, 4}, {0, 1, 4}, [](double, double z) { return z < 1 ? 0 : 1; });
  const AnyMaterial<> material = [](Cell cell, double t, double field) {
    return ThermalProperties<>{5, 5 * t, cell.i == 0 ? 2.0 : 8.0, cell.region == 0 ? field : 6};
  };
  ThermalAssembler assembler(grid, material,
                             {.inner = Convection{4.0, 10.0}, .bottom = FixedTemperature{10.0}});
  const auto& system =
      assembler.assemble(grid.field(11), {grid.field(55), grid.field(2), 0.5, grid.field(3)});
  const double p = pi<double>;
  const double outer = 4 * p / (0.5 / 2 + 1.0 / 8), top = 3 * p / (0.5 / 3 + 1.5 / 6);
  const double walls = 2 * p / (0.5 / 2 + 1.0 / 4) + 3 * p / (0.5 / 3);
  const StencilRow<> row = system.stencil.row(0, 0);
  CHECK(row.outer == within(1e-14, outer));
  CHECK(row.top == within(1e-14, top));
  CHECK(row.inner + row.bottom == 0);
  CHECK(row.centre == within(1e-14, 3 * p * 5 / 0.5 + outer + top + walls));
  CHECK(system.imbalance[0] == within(1e-14, 3 * p * 2 - walls));
  CHECK(system.net_imbalance == within(1e-13, system.imbalance.sum()));
  CHECK(system.walls.inner[0].temperature == within(1e-14, 10.5));

  Vector<double> x(4), y(4);
  x << 1, 2, 3, 4;
  system.stencil.apply(x, y);
  CHECK(y[0] == within(1e-14, row.centre - 2 * top - 3 * outer));
}

TEST_CASE("the assembler carries derivatives") {
  using Dual = Eigen::AutoDiffScalar<Eigen::Matrix<double, 1, 1>>;
  for (const double p : {0.9, 1.2, 4.0}) {  // Nucleate, transition and film boiling.
    const auto dual = corner_balance(Dual(p, 1, 0));
    const auto above = corner_balance(p + 1e-6), below = corner_balance(p - 1e-6);
    for (const int k : {0, 1}) {
      CHECK(dual.at(k).derivatives()[0] == within(2e-8, (above.at(k) - below.at(k)) / 2e-6));
    }
  }
}

TEST_CASE("multigrid is symmetric, and needs few iterations on any shape, anisotropy and time step") {
  std::mt19937 random(1);
  const auto spread = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random()) / 4294967296.0);
  };
  ThermalMultigrid multigrid;
  ConjugateGradient<> cg({.tolerance = 1e-6});
  Index most = 0;
  double asymmetry = 0;
  bool converged = true;
  for (int trial = 0; trial < 200; ++trial) {
    const auto nr = static_cast<Index>(spread(1, 70)), nz = static_cast<Index>(spread(1, 200));
    Grid<> grid(graded_edges(0, 1, nr), graded_edges(0, 1, nz));
    for (Index n = 0; n < grid.size(); ++n) grid.set_region(n / nz, n % nz, n % nz % 7 == 6 ? 1 : 0);
    const AnyMaterial<> material = [k_z = spread(1e-4, 1e4)](Cell cell, double t, double) {
      return cell.region == 0 ? ThermalProperties<>{1, t, 1, k_z} : ThermalProperties<>{1, t, 0.01, 0.01};
    };
    const auto face = [&] { return Convection{random() % 2 == 0 ? 0 : spread(0.1, 1e6), 1.0}; };
    ThermalAssembler assembler(grid, material, {face(), face(), face(), face()});
    const auto& stencil = assembler.assemble(grid.field(1), {grid.field(1), {}, spread(1e-6, 1e2)}).stencil;
    multigrid.update(stencil);

    Vector<double> a(grid.size()), b(grid.size()), x = Vector<double>::Zero(grid.size()), y = x;
    for (double& value : a) value = spread(0.01, 1);
    for (double& value : b) value = spread(0.01, 1);
    const auto report = cg.solve(stencil, multigrid, b, x);
    converged = converged && report.converged();
    most = std::max(most, report.iterations);
    multigrid.solve(a, x);
    multigrid.solve(b, y);
    asymmetry = std::max(asymmetry, std::abs(b.dot(x) / a.dot(y) - 1));
  }
  CHECK(converged);
  CHECK(most <= 8);
  CHECK(asymmetry < 1e-5);
}
