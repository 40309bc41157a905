// The solver against closed forms.
#include <limits>

#include "thermal/models.hpp"

using namespace thermal_test;

namespace {

constexpr double forever = 1e12;  // A step this long ends in the steady state.

/// T = 20 + 30·a(t)·sin(π(r − 1))·sin(πz) on [1, 2] × [0, 1], with c = 1 + T²/100, k_r = 1 + T/10 and
/// k_z = 400/T. The source is what the heat equation leaves over.
struct Manufactured {
  static ThermalProperties<> material(Cell, double t, double) {
    return {1 + t * t / 100, t + t * t * t / 300, 1 + t / 10, 400 / t};
  }
  static double shape(double r, double z) {
    return 30 * std::sin(pi<double> * (r - 1)) * std::sin(pi<double> * z);
  }
  static double conduction(double r, double z, double a) {
    const double w = pi<double>, t = 20 + a * shape(r, z), curvature = -w * w * a * shape(r, z);
    const double t_r = 30 * a * w * std::cos(w * (r - 1)) * std::sin(w * z);
    const double t_z = 30 * a * w * std::sin(w * (r - 1)) * std::cos(w * z);
    return (1 + t / 10) * (curvature + t_r / r) + t_r * t_r / 10 + 400 / t * (curvature - t_z * t_z / t);
  }

  /// The root-mean-square relative error at `end`, for a(t) = 1 − exp(−t/0.1).
  static double error(Index cells, Index steps, double end) {
    const Grid<> grid(graded_edges(1, 2, cells), graded_edges(0, 1, cells + cells / 2));
    Solver<> solver(grid, material, ThermalBoundaries<>::all(FixedTemperature{20.0}));
    Field<double> temperature = grid.field(20);
    const double dt = end / static_cast<double>(steps);
    double a = 0;
    for (Index step = 1; step <= steps; ++step) {
      a = 1 - std::exp(-static_cast<double>(step) * dt / 0.1);
      const Field<double> power = grid.sample([&](double r, double z) {
        const double capacity = material({}, 20 + a * shape(r, z), 0).heat_capacity;
        return capacity * (1 - a) / 0.1 * shape(r, z) - conduction(r, z, a);
      });
      temperature = solver.step(temperature, power, dt).temperature;
    }
    const Field<double> exact = grid.sample([&](double r, double z) { return 20 + a * shape(r, z); });
    return std::sqrt((as_vector(temperature).array() / as_vector(exact).array() - 1).square().mean());
  }
};

}  // namespace

TEST_CASE("a manufactured solution converges at second order in space") {
  const double coarse = Manufactured::error(16, 1, forever), middle = Manufactured::error(32, 1, forever);
  const double fine = Manufactured::error(64, 1, forever);
  CAPTURE(coarse, middle, fine);
  CHECK(fine < 3.7e-4);
  CHECK(std::log2(coarse / middle) == Approx(2).margin(0.05));
  CHECK(std::log2(middle / fine) == Approx(2).margin(0.05));
}

TEST_CASE("a manufactured solution converges at first order in time", "[slow]") {
  const double coarse = Manufactured::error(128, 4, 0.1), middle = Manufactured::error(128, 8, 0.1);
  const double fine = Manufactured::error(128, 16, 0.1);
  CAPTURE(coarse, middle, fine);
  CHECK(fine < 7.1e-4);
  CHECK(std::log2(coarse / middle) == Approx(1).margin(0.01));
  CHECK(std::log2(middle / fine) == Approx(1).margin(0.01));
}

TEMPLATE_TEST_CASE("a layered plane wall is exact on any mesh", "", float, double, long double) {
  using T = TestType;
  // 3 m of k = 50, 1 m of k = 0.1 and 4 m of k = 2, between 300 K and a film of h = 4 to 80 K.
  const Grid<T> grid({1, 2, 4}, {0, 1, 3, 4, 4.5, 8}, [](T, T z) { return z < 3 ? 0 : z < 4 ? 1 : 2; });
  const std::array<T, 3> k{50, T(0.1L), 2};
  Solver<T> solver(grid,
                   [=](Cell cell, T t, T) {
                     return ThermalProperties<T>{1, t, 7, k.at(cell.region)};
                   },
                   {.bottom = FixedTemperature<T>{300}, .top = Convection<T>{4, 80}});
  const auto resistance = [&](T z) {
    return std::min<T>(z, 3) / k[0] + std::clamp<T>(z - 3, 0, 1) / k[1] + std::max<T>(z - 4, 0) / k[2];
  };
  const T flux = 220 / (resistance(8) + T(0.25L));
  const auto step = solver.step(grid.field(100), {}, T(1e20L));
  const T error =
      worst_ratio(step.temperature, grid.sample([&](T, T z) { return 300 - flux * resistance(z); }));
  CAPTURE(error);
  CHECK(error < 10 * std::numeric_limits<T>::epsilon());
  CHECK(step.report.cooling.top == within(double(default_tolerance<T>()), flux * pi<T> * 15));
}

TEST_CASE("a layered tube converges to its logarithmic profile") {
  const auto error = [](Index cells) {
    const Grid<> grid(uniform_edges(1.0, 3.0, cells), {0, 1}, [](double r, double) { return r < 2 ? 0 : 1; });
    const auto material = [](Cell cell, double t, double) {
      return ThermalProperties<>{1, t, cell.region == 0 ? 20 : 0.5, 1};
    };
    Solver<> solver(grid, material, {.inner = FixedTemperature{300.0}, .outer = FixedTemperature{80.0}});
    const auto resistance = [](double r) {
      return std::log(std::min(r, 2.0)) / 20 + std::log(std::max(r / 2, 1.0)) / 0.5;
    };
    return worst_ratio(
        solver.step(grid.field(100), {}, forever).temperature,
        grid.sample([&](double r, double) { return 300 - 220 * resistance(r) / resistance(3); }));
  };
  const double coarse = error(32), fine = error(64);
  CAPTURE(coarse, fine);
  CHECK(fine < 8.8e-5);
  CHECK(std::log2(coarse / fine) == Approx(2).margin(0.05));
}

TEST_CASE("a heated solid cylinder has its parabolic profile, whatever cools it") {
  // R = 0.01 m, k = 2 and 1e6 W/m³ put 5000 W/m² through the wall.
  const auto check = [](const ThermalBoundary<>& cooling, double wall, double bound) {
    const auto error = [&](Index cells) {
      const Grid<> grid(graded_edges(0, 0.01, cells), uniform_edges(0.0, 0.1, 3));
      Solver<> solver(grid, uniform(1.0, 2.0, 9.0), {.inner = cooling, .outer = cooling});
      const auto step = solver.step(grid.field(4.2), grid.field(1e6), 1e6);
      CHECK(step.report.cooling.outer == within(1e-7, 5000 * 2 * pi<double> * 1e-3));
      return worst_ratio(step.temperature,
                         grid.sample([&](double r, double) { return wall + 1e6 * (1e-4 - r * r) / 8; }));
    };
    const double coarse = error(32), fine = error(64);
    CAPTURE(wall, coarse, fine);
    CHECK(fine < bound);
    CHECK(std::log2(coarse / fine) == Approx(2).margin(0.1));
  };
  check(Convection{1000.0, 4.2}, 9.2, 1.9e-4);
  check([](double t) { return 5e-5 * t * t * t * t; }, 100, 1.8e-5);
  // Film boiling could carry this flux too, but is not reached from a cold start.
  check(HeliumBoiling{}, 4.2 + std::pow(5000 / 5.8e4, 0.4), 3.6e-4);
  check([](double t) { return HeliumBoiling{}(t); }, 4.2 + std::pow(5000 / 5.8e4, 0.4), 3.6e-4);
}

TEST_CASE("a cylinder cools as its first Bessel mode does") {
  // The Biot number is chosen so that J₀(r) is a mode of the unit cylinder. It decays as exp(−t).
  const auto j0 = [](double x) {
    return 1 - x * x / 4 * (1 - x * x / 16 * (1 - x * x / 36 * (1 - x * x / 64)));
  };
  const double biot = 0.4400505857 / 0.7651976866;  // J₁(1)/J₀(1)
  const Grid<> grid(uniform_edges(0.0, 1.0, 40), {0, 1});
  Solver<> solver(grid, uniform(1.0, 1.0, 1.0), {.outer = Convection{biot, 77.0}});
  Field<double> temperature = grid.sample([&](double r, double) { return 77 + 200 * j0(r); });
  for (int step = 0; step < 1000; ++step) temperature = solver.step(temperature, {}, 1e-3).temperature;
  const double error = worst_ratio(
      temperature, grid.sample([&](double r, double) { return 77 + 200 * j0(r) * std::exp(-1); }));
  CAPTURE(error);
  CHECK(error < 2.9e-4);  // Backward Euler's own error is Δt/2 of the excess: 2.4e-4 of the temperature.
}

TEMPLATE_TEST_CASE("one step from 4.2 to 100 K conserves energy", "", float, double, long double) {
  using T = TestType;
  const Grid<T> grid = pancakes<T>(3);
  Solver<T> solver(grid, cryogenic<T>);
  const Field<T> cold = grid.field(T(4.2L));
  const T needed = cryogenic<T>({}, 100, 0).enthalpy - cryogenic<T>({}, T(4.2L), 0).enthalpy;
  const T uniform_error = worst_ratio(solver.step(cold, grid.field(needed), 1).temperature, grid.field(100));

  const Field<T> power = grid.sample([&](T, T z) { return z > 0 ? needed : 0; });
  const auto step = solver.step(cold, power, 1);
  REQUIRE(step.report.converged());
  const T gained = grid.integral(solver.enthalpy(step.temperature)) - grid.integral(solver.enthalpy(cold));
  const T energy_error = std::abs(gained / grid.integral(power) - 1);
  CAPTURE(uniform_error, energy_error, step.report.iterations);
  CHECK(uniform_error < default_tolerance<T>() / 100);
  CHECK(energy_error < 10 * std::numeric_limits<T>::epsilon());
}
