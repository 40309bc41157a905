// The stress solver against exact solutions. Run with -s to see the errors and orders.
#include <array>
#include <cmath>
#include <vector>

#include "mechanical/problems.hpp"
#include "support/catch.hpp"

namespace closed_forms {
namespace {

using namespace problems;

/// Bonded tubes in plane strain under f_r = a + b·r. In each, u = A·r^k + B·r^−k + p·r² + q·r³, k² = c22/c11.
struct Tubes {
  struct Tube {
    double outer;
    Stiffness<> c;
    double a = 0, b = 0;
  };
  struct State {
    double u, rr, hoop;
  };
  double inner;
  std::vector<Tube> tubes;
  double inner_pressure = 0, outer_pressure = 0;

  /// Carries the displacement `start` of the bore out to radius `r`. With no bore, `start` is A.
  [[nodiscard]] State shoot(double start, double r) const {
    State s{start, -inner_pressure, 0};
    double from = inner;
    for (const Tube& t : tubes) {
      const double k = std::sqrt(t.c.c22 / t.c.c11), x = std::min(r, t.outer);
      const double p = -t.a / (4 * t.c.c11 - t.c.c22), q = -t.b / (9 * t.c.c11 - t.c.c22);
      double rising = start * std::pow(x, k), falling = 0;
      if (from > 0) {
        const double sum = s.u - (p + q * from) * from * from;
        const double difference =
            ((from * s.rr - t.c.c12 * s.u) / t.c.c11 - (2 * p + 3 * q * from) * from * from) / k;
        rising = (sum + difference) / 2 * std::pow(x / from, k);
        falling = (sum - difference) / 2 * std::pow(from / x, k);
      }
      const double u = rising + falling + (p + q * x) * x * x;
      const double slope = k * (rising - falling) / x + (2 * p + 3 * q * x) * x;
      s = {u, t.c.c11 * slope + t.c.c12 * u / x, t.c.c12 * slope + t.c.c22 * u / x};
      if (r <= t.outer) break;
      from = t.outer;
    }
    return s;
  }

  [[nodiscard]] State at(double r) const {
    const double at_zero = shoot(0, tubes.back().outer).rr, at_one = shoot(1e-3, tubes.back().outer).rr;
    return shoot(1e-3 * (-outer_pressure - at_zero) / (at_one - at_zero), r);
  }

  /// The largest errors of u_r, σ_rr and σ_θθ over their largest values, with `cells` graded cells in each
  /// tube.
  [[nodiscard]] std::array<double, 3> errors(Index cells) const {
    std::vector<double> edges{inner};
    Regions<> material;
    for (const Tube& t : tubes) {
      const std::vector<double> more = graded_edges(edges.back(), t.outer, cells);
      edges.insert(edges.end(), more.begin() + 1, more.end());
      material.stiffness.push_back(t.c);
      material.alpha.emplace_back();
    }
    const auto tube_at = [&](double r, double) { return r < tubes.front().outer ? 0 : 1; };
    const Grid<> grid(edges, graded_edges(0, 0.01, 8), tube_at);
    const auto force =
        grid.sample([&](double r, double z) { return tubes[tube_at(r, z)].a + tubes[tube_at(r, z)].b * r; });
    const Supports<> held{
        .top = Support::roller, .inner_pressure = inner_pressure, .outer_pressure = outer_pressure};
    const auto found = ElasticSolver(grid, material, {.supports = held}).solve({.force_r = force});
    const auto error = [&](const Field<double>& value, double State::*component) {
      const auto exact = grid.sample([&](double r, double) { return at(r).*component; });
      return largest_difference(value, exact) / largest(exact);
    };
    return {error(found.displacement_r, &State::u), error(found.stress.rr, &State::rr),
            error(found.stress.hoop, &State::hoop)};
  }
};

void check_second_order(const Tubes& problem, const std::array<double, 3>& bounds) {
  const auto coarse = problem.errors(32), fine = problem.errors(64);
  for (int component = 0; component < 3; ++component) {
    CHECK(fine[component] < bounds[component]);
    CHECK(std::log2(coarse[component] / fine[component]) > 1.95);
  }
}

const Stiffness<> steel = isotropic_stiffness(200e9, 0.3);

TEST_CASE("Lamé's cylinder") {
  const Tubes lame{0.025, {{0.05, steel}}, 100e6, 20e6};
  REQUIRE(lame.at(0.025).hoop == within(1e-12, (5 * 100e6 - 8 * 20e6) / 3));
  check_second_order(lame, {3.0e-5, 2.0e-5, 3.5e-5});
}

TEST_CASE("A long solenoid, isotropic") {
  check_second_order({0.025, {{0.0628, steel, 2e10, -2e11}}}, {4.9e-5, 3.1e-4, 3.8e-5});
}

TEST_CASE("A long solenoid, orthotropic") {
  check_second_order({0.025, {{0.0628, stiffness(laminate), 2e10, -2e11}}}, {6.0e-5, 3.4e-4, 3.4e-5});
}

TEST_CASE("A long solenoid with an overband") {
  check_second_order({0.025, {{0.0628, stiffness(laminate), 2e10, -2e11}, {0.07, steel}}},
                     {7.0e-5, 4.6e-4, 3.0e-5});
}

TEST_CASE("A spinning shaft, on a grid from the axis") {
  check_second_order({0, {{0.05, steel, 0, 1e11}}}, {1.9e-4, 4.2e-4, 1.2e-4});
}

/// A smooth field on 20 < r < 50 mm, 0 < z < 20 mm that meets the default supports. Its body force and its
/// free thermal strain are whatever equilibrium and Hooke's law then ask for.
struct Manufactured {
  static double x(double r) { return (r - 0.02) / 0.03; }
  static double y(double z) { return z / 0.02; }

  // The terms in exp are (∂φ/∂r, −∂φ/∂z), which has no shear; the shear of the other is zero on every face.
  static double u_r(double r, double z) {
    return 1e-5 *
           (std::exp(x(r)) * std::cos(2 * y(z)) + std::sin(pi<double> * x(r)) * std::cos(pi<double> * y(z)));
  }
  static double u_z(double r, double z) { return 3e-5 * std::exp(x(r)) * std::sin(2 * y(z)); }
  static double rr(double r, double z) { return 5e7 * std::sin(pi<double> * x(r)) * std::cos(3 * y(z)); }
  static double hoop(double r, double z) { return 1e8 * (1 + x(r) * y(z) * y(z)); }
  static double zz(double r, double z) {
    return 8e7 * std::cos(pi<double> / 2 * y(z)) * (1 - 2 * x(r) * x(r));
  }
  static double rz(double r, double z) {
    return -laminate.g_rz * 1e-5 * pi<double> / 0.02 * std::sin(pi<double> * x(r)) *
           std::sin(pi<double> * y(z));
  }

  using Function = double(double, double);
  static double d_r(Function* f, double r, double z) { return (f(r + 1e-7, z) - f(r - 1e-7, z)) / 2e-7; }
  static double d_z(Function* f, double r, double z) { return (f(r, z + 1e-7) - f(r, z - 1e-7)) / 2e-7; }
  static double force_r(double r, double z) {
    return -d_r(rr, r, z) - d_z(rz, r, z) - (rr(r, z) - hoop(r, z)) / r;
  }
  static double force_z(double r, double z) { return -d_r(rz, r, z) - d_z(zz, r, z) - rz(r, z) / r; }

  static Axes<> free_strain(double r, double z) {
    const OrthotropicConstants<>& m = laminate;
    const double a = rr(r, z) / m.e_r, b = hoop(r, z) / m.e_theta, c = zz(r, z) / m.e_z;
    return {d_r(u_r, r, z) - (a - m.nu_theta_r() * b - m.nu_z_r() * c),
            u_r(r, z) / r - (b - m.nu_r_theta * a - m.nu_z_theta() * c),
            d_z(u_z, r, z) - (c - m.nu_r_z * a - m.nu_theta_z * b)};
  }

  /// The largest errors of u_r, u_z, the four stresses and the four total strains, over their largest values.
  static std::vector<double> errors(Index cells) {
    Grid<> grid(graded_edges(0.02, 0.05, cells), graded_edges(0, 0.02, cells));
    Regions<> material;
    for (Index k = 0; k < grid.size(); ++k) {
      grid.set_region(k / cells, k % cells, static_cast<int>(k));
      material.stiffness.push_back(stiffness(laminate));
      material.alpha.push_back(free_strain(grid.r(k / cells), grid.z(k % cells)));
    }
    const auto found = ElasticSolver(grid, material, {.stress_free_temperature = 0})
                           .solve({grid.sample(force_r), grid.sample(force_z), grid.field(1)});
    const auto error = [&](const Field<double>& value, Function* function) {
      const Field<double> exact = grid.sample(function);
      return largest_difference(value, exact) / largest(exact);
    };
    return {error(found.displacement_r, u_r),
            error(found.displacement_z, u_z),
            error(found.stress.rr, rr),
            error(found.stress.hoop, hoop),
            error(found.stress.zz, zz),
            error(found.stress.rz, rz),
            error(found.total_strain.rr, [](double r, double z) { return d_r(u_r, r, z); }),
            error(found.total_strain.hoop, [](double r, double z) { return u_r(r, z) / r; }),
            error(found.total_strain.zz, [](double r, double z) { return d_z(u_z, r, z); }),
            error(found.total_strain.rz, [](double r, double z) { return rz(r, z) / laminate.g_rz; })};
  }
};

TEST_CASE("A manufactured solution is second order up to the free faces and corners", "[slow]") {
  const auto coarse = Manufactured::errors(64), fine = Manufactured::errors(128);
  const std::array bounds{1.4e-4, 5.6e-5, 1.2e-4, 6.3e-5, 1.8e-4, 1.5e-4, 1.2e-4, 1.1e-4, 1.8e-5, 1.5e-4};
  const std::array orders{1.95, 1.95, 1.95, 1.95, 1.85, 1.95, 1.95, 1.95, 1.85, 1.95};
  for (Index component = 0; component < std::ssize(fine); ++component) {
    CAPTURE(component);
    CHECK(fine[component] < bounds[component]);
    CHECK(std::log2(coarse[component] / fine[component]) > orders[component]);
  }
}

TEST_CASE("Free expansion gives no stress") {
  // Layers that differ in stiffness and in axial expansion only.
  const Regions<> layers{{stiffness(laminate), steel}, {{12e-6, 12e-6, 9e-6}, {12e-6, 12e-6, 30e-6}}};
  const Grid<> grid(graded_edges(0.025, 0.06, 13), graded_edges(0, 0.02, 11),
                    [](double, double z) { return z > 0.01 ? 1 : 0; });
  const auto found = ElasticSolver(grid, layers).solve({.temperature = grid.field(4.2)});
  const double contraction = 12e-6 * (4.2 - 293);
  for (const Field<double>* stress :
       {&found.stress.rr, &found.stress.hoop, &found.stress.zz, &found.stress.rz}) {
    CHECK(largest(*stress) / (200e9 * -contraction) < 1e-11);
  }
  CHECK(largest(found.mechanical_strain.hoop) < 1e-13);
  CHECK(largest_difference(found.total_strain.hoop, grid.field(contraction)) < 1e-13);
  CHECK(found.total_strain.zz(4, 10) == within(1e-10, 30e-6 * (4.2 - 293)));
  CHECK(found.displacement_r(12, 3) == within(1e-10, contraction * grid.r(12)));
}

TEST_CASE("A bonded two-material stack cools down as a laminate") {
  // Far from the rim of a thin disc, all layers share one strain in their plane, and their forces cancel.
  const Index spacer_cells = GENERATE(1, 2);
  std::vector<double> z = uniform_edges(0.0, 60e-6, 4);
  for (const double top : uniform_edges(60e-6, 80e-6, spacer_cells)) {
    if (top > z.back()) z.push_back(top);
  }
  z.insert(z.end(), {100e-6, 120e-6, 140e-6});
  const Grid<> grid(uniform_edges(0.0, 0.02, 400), z,
                    [](double, double at) { return at > 60e-6 && at < 80e-6 ? 1 : 0; });
  const Regions<> layers{{steel, isotropic_stiffness(30e9, 0.2)},
                         {{10e-6, 10e-6, 10e-6}, {25e-6, 25e-6, 40e-6}}};
  const auto found = ElasticSolver(grid, layers).solve({.temperature = grid.field(77)});

  const double metal = 200e9 / 0.7, resin = 30e9 / 0.8, change = 77 - 293;
  const double strain = change * (6 * metal * 10e-6 + resin * 25e-6) / (6 * metal + resin);
  CHECK(std::abs(found.stress.hoop(100, 1) / (metal * (strain - 10e-6 * change)) - 1) < 2.2e-4);
  CHECK(std::abs(found.stress.rr(100, 4) / (resin * (strain - 25e-6 * change)) - 1) < 2.2e-4);
}

TEST_CASE("An axial preload is carried unchanged, on any number of cells") {
  const Index nr = GENERATE(1, 2, 9), nz = GENERATE(1, 2, 9), min_cells = GENERATE(1, 8);
  const bool from_above = GENERATE(true, false);
  const Grid<> grid(graded_edges(0.025, 0.03, nr), graded_edges(0, 0.006, nz));
  const Supports<> held =
      from_above ? Supports<>{.top_pressure = 1e7}
                 : Supports<>{.bottom = Support::free, .top = Support::roller, .bottom_pressure = 1e7};
  const auto found = ElasticSolver(grid, uniform(steel), {.supports = held, .min_cells = min_cells}).solve();
  CHECK(largest_difference(found.stress.zz, grid.field(-1e7)) < 1e-2);
  CHECK(largest(found.stress.hoop) < 1e-2);
  CHECK(largest_difference(found.mechanical_strain.hoop, grid.field(0.3 * 1e7 / 200e9)) < 1e-13);
}

// A cylindrical shell: D·w'''' + E·t·w/R² = f·t (Timoshenko and Woinowsky-Krieger).
constexpr double shell_radius = 0.05, wall = 105e-6;
constexpr double hoop_stiffness = 200e9 * wall / (shell_radius * shell_radius);
constexpr double bending_stiffness = 200e9 * wall * wall * wall / (12 * (1 - 0.3 * 0.3));

TEST_CASE("A single turn bends as a shell, with one or two cells in its wall") {
  const Index cells = GENERATE(1, 2);
  const Grid<> grid(uniform_edges(shell_radius - wall / 2, shell_radius + wall / 2, cells),
                    uniform_edges(0.0, 6e-3, 48));
  const double k = 2 * pi<double> / 6e-3;  // Bending carries three quarters of this load.
  const auto force = grid.sample([&](double, double z) { return 1e10 * std::cos(k * z); });
  const auto found =
      ElasticSolver(grid, uniform(steel), {.supports = {.top = Support::roller}}).solve({.force_r = force});
  const double amplitude = 1e10 * wall / (bending_stiffness * std::pow(k, 4) + hoop_stiffness);
  const auto exact = grid.sample([&](double, double z) { return amplitude * std::cos(k * z); });
  CHECK(largest_difference(found.displacement_r, exact) / amplitude < 0.014);
}

TEST_CASE("A clamped shell under pressure") {
  const bool below = GENERATE(true, false);
  const Grid<> grid(uniform_edges(shell_radius - wall / 2, shell_radius + wall / 2, 16),
                    uniform_edges(0.0, 0.02, 400));
  const Supports<> held{.bottom = below ? Support::clamped : Support::free,
                        .top = below ? Support::free : Support::clamped,
                        .inner_pressure = 1e5};
  const auto found = ElasticSolver(grid, uniform(steel), {.supports = held}).solve();
  const double beta = std::pow(hoop_stiffness / (4 * bending_stiffness), 0.25), far = 1e5 / hoop_stiffness;
  const auto exact = grid.sample([&](double, double z) {
    const double s = beta * (below ? z : 0.02 - z);
    return far * (1 - std::exp(-s) * (std::cos(s) + std::sin(s)));
  });
  CHECK(largest_difference(found.displacement_r, exact) / far < 0.0014);
}

TEST_CASE("A wide layer on a clamped face shears as a parabola") {
  // Away from its edges and for R ≫ H, G·u'' = −f with u(0) = u'(H) = 0.
  const Grid<> grid(uniform_edges(9.97, 10.03, 120), uniform_edges(0.0, 1e-3, 32));
  const auto found = ElasticSolver(grid, uniform(steel), {.supports = {.bottom = Support::clamped}})
                         .solve({.force_r = grid.field(1e9)});
  const double z = grid.z(20);
  CHECK(std::abs(found.displacement_r(60, 20) / (1e9 / steel.g_rz * z * (1e-3 - z / 2)) - 1) < 2.9e-4);
  CHECK(std::abs(found.stress.rz(60, 20) / (1e9 * (1e-3 - z)) - 1) < 1e-3);
}

}  // namespace
}  // namespace closed_forms
