#include <complex>
#include <random>

#include "htsmag/electromagnetic/axial_force.hpp"
#include "htsmag/electromagnetic/fast_inductance.hpp"
#include "htsmag/electromagnetic/field_probe.hpp"
#include "htsmag/electromagnetic/harmonics.hpp"
#include "htsmag/electromagnetic/screening_field.hpp"
#include "htsmag/electromagnetic/stray_field.hpp"
#include "support/catch.hpp"

namespace em_figures_test {
namespace {

using namespace htsmag;

StackGeometry<> coil(double inner_radius, double z_centre, Index pancakes, StackMesh mesh = {10, 4}) {
  return {.name = "coil",
          .inner_radius = inner_radius,
          .turns = 100,
          .turn_pitch = 2e-4,
          .tape_width = 6e-3,
          .pancakes = pancakes,
          .z_centre = z_centre,
          .mesh = std::move(mesh)};
}

Vector<double> random_currents(const Magnet<>& magnet, unsigned seed) {
  std::mt19937 random(seed);
  Vector<double> currents(magnet.current_count());
  for (double& current : currents) current = static_cast<double>(random() % 1000) / 10 - 30;
  return currents;
}

/// The Taylor coefficients of the closed form of a thick solenoid's field on its axis, by Cauchy's integral
/// round the circle that the sphere's radius gives.
std::vector<double> closed_form(const RingSection<>& s, double ampere_turns, const HarmonicSphere<>& sphere) {
  using Complex = std::complex<double>;
  const double a = s.inner_radius, b = s.outer_radius,
               density = ampere_turns / ((b - a) * (s.top - s.bottom));
  const auto end = [&](Complex x) {
    return x * std::log((b + std::sqrt(b * b + x * x)) / (a + std::sqrt(a * a + x * x)));
  };
  std::vector<double> terms(sphere.order + 1);
  constexpr int points = 512;
  for (int k = 0; k < points; ++k) {
    const Complex turn = std::polar(1.0, 2 * pi<double> * k / points),
                  z = sphere.z_centre + sphere.radius * turn;
    const Complex field = mu0<double> * density / 2 * (end(s.top - z) - end(s.bottom - z));
    for (Index n = 0; n <= sphere.order; ++n)
      terms[n] += (field / std::pow(turn, static_cast<int>(n))).real() / points;
  }
  return terms;
}

double largest_ppm_error(const Harmonics<>& found, const std::vector<double>& exact) {
  double worst = 0;
  for (std::size_t n = 0; n < exact.size(); ++n)
    worst = std::max(worst, std::abs(found.terms.at(n) - exact[n]) / exact[0] * 1e6);
  return worst;
}

/// Hides that it is a Solenoid.
struct AnySource {
  Solenoid<> solenoid;
  [[nodiscard]] double flux(double r, double z) const { return solenoid.flux(r, z); }
  [[nodiscard]] FluxDensity<double> field(double r, double z) const { return solenoid.field(r, z); }
};

TEST_CASE("The harmonics of a thick solenoid match their closed form") {
  const RingSection<> section{0.02, 0.04, -0.03, 0.03};
  for (const HarmonicSphere<>& sphere : {HarmonicSphere<>{0.01, 8}, {0.018, 20, 0.011}}) {
    const std::vector<double> exact = closed_form(section, 1000 * 150, sphere);
    CHECK(std::abs(exact[6] / exact[0]) > 1e-6);
    for (const StackMesh& mesh : {StackMesh{100, 1}, {7, 5}}) {
      const Magnet<> magnet{coil(0.02, 0, 10, mesh)};
      const Harmonics<> found = HarmonicProbe<>(magnet, sphere)(magnet.uniform_currents(150));
      CHECK(largest_ppm_error(found, exact) < 1e-3);
      CHECK(found.ppm(2) == within(1e-6, 1e6 * exact[2] / exact[0]));
    }
  }
}

TEST_CASE("The harmonics include every kind of background") {
  const Magnet<> magnet{coil(0.02, 0, 2)};
  const HarmonicSphere<> sphere{0.015, 10, 0.002};
  const Solenoid<> solenoid({0.05, 0.09, -0.02, 0.06}, 8);
  std::vector<double> exact = closed_form(solenoid.winding().section, solenoid.winding().current / 2, sphere);
  exact[0] += 3;
  for (Background<> background : {Background<>(solenoid), Background<>(AnySource{solenoid})}) {
    const HarmonicProbe<> probe(magnet, sphere, background.add(UniformField<>(1)));
    CHECK(largest_ppm_error(probe(magnet.uniform_currents(0), std::array{0.5, 3.0}), exact) < 1e-2);
    CHECK_THROWS_WITH(probe(magnet.uniform_currents(0)), Contains("0 factors for 2 terms"));
  }
}

TEST_CASE("The harmonics of any currents sum to the field off the axis") {
  const Magnet<> magnet{coil(0.02, 0.004, 3), coil(0.045, -0.01, 1)};
  const HarmonicProbe<> probe(magnet, {0.008, 20, 0.001});
  std::vector<double> p(21);
  detail::legendre(0.6, p);
  const FieldProbe<> direct(magnet, 0.8 * 0.008, 0.001 + 0.6 * 0.008);
  for (unsigned seed = 0; seed < 5; ++seed) {
    const Vector<double> currents = random_currents(magnet, seed);
    const Harmonics<> found = probe(currents);
    CHECK(std::inner_product(p.begin(), p.end(), found.terms.begin(), 0.0) ==
          within(1e-7, direct(currents).z));
    CHECK(probe(1.001 * currents).drift_ppm(found, 0) == within(1e-6, 1000 / 1.001));
  }
  CHECK(std::isnan(probe(magnet.uniform_currents(0)).ppm(2)));
}

TEST_CASE("A sphere that reaches a conductor is refused") {
  const Magnet<> magnet{coil(0.02, 0, 2)};
  CHECK_THROWS_WITH(HarmonicProbe<>(magnet, {0.02}), Contains("reaches stack coil, which is 0.02 m"));
  CHECK_NOTHROW(HarmonicProbe<>(magnet, {0.03, 2, 0.04}));
  const Solenoid<> shim({0.005, 0.006, -0.001, 0.001}, 0.1);
  CHECK_THROWS_WITH(HarmonicProbe<>(magnet, {0.0051}, shim), Contains("reaches a solenoid"));
  CHECK_THROWS_WITH(HarmonicProbe<>(magnet, {0.01}, AnySource{shim}), Contains("reaches its conductor"));
  CHECK_THROWS_WITH(HarmonicProbe<>(magnet, {0.01, 21}), Contains("from 1 to 20"));
}

TEST_CASE("The screening field holds neither the turns' own currents nor those of rings") {
  StackGeometry<> ring = coil(0.05, 0.02, 1);
  ring.in_series = false;
  const Magnet<> magnet{
      coil(0.02, 0.003, 3, {.turns_per_cell = 30, .cells_across_width = 5, .width_grading = 3}), ring};
  const ScreeningProbe<> probe(magnet, 0.001);
  const Vector<double> any = random_currents(magnet, 1), screening = screening_currents(magnet, any);
  CHECK(probe(any) == within(1e-7, FieldProbe<>(magnet, 0, 0.001)(screening).z));

  // Even across each tape, but different in every turn, as while a no-insulation coil lags.
  Vector<double> lagging = magnet.uniform_currents(1);
  magnet.for_each_cell([&](const WindingCell& cell) {
    lagging[cell.current] = cell.stack == 1 ? any[cell.current] : lagging[cell.current] * any[cell.group];
  });
  CHECK(std::abs(probe(lagging)) < 1e-15);
  CHECK((screening_currents(magnet, Vector<double>(screening + lagging)) - screening).norm() < 1e-10);
}

TEST_CASE("Axial forces are I^2 dM/dz, and sum to zero") {
  const Magnet<> magnet{coil(0.02, 0, 2), coil(0.03, 0.025, 1)};
  FastInductance<> inductance(magnet);
  Currents<> c(magnet);
  c.cells = magnet.uniform_currents(200);
  inductance.fields(c.cells, c.fields);
  const std::vector<AxialForces<>> forces = axial_forces(magnet, c);
  const std::vector<RingCurrent<>> pancakes = pancake_currents(magnet, 200);
  const std::array found{forces[0].pancakes[0], forces[0].pancakes[1], forces[1].total()};
  for (std::size_t k = 0; k < 3; ++k) {
    // One-sided and away from the other, since two of them touch.
    const auto slope = [&](const RingSection<>& other) {
      const double h = pancakes[k].section.bottom > other.bottom ? 2e-6 : -2e-6;
      const auto at = [&](double shift) {
        RingSection<> moved = pancakes[k].section;
        moved.bottom += shift;
        moved.top += shift;
        return mutual_inductance(moved, other);
      };
      return (4 * at(h) - at(2 * h) - 3 * at(0)) / (2 * h);
    };
    const double sum = slope(pancakes[(k + 1) % 3].section) + slope(pancakes[(k + 2) % 3].section);
    CHECK(found[k] == within(1e-4, 2e4 * 2e4 * sum));
  }
  CHECK(found[2] < 0);

  for (unsigned seed = 0; seed < 5; ++seed) {
    c.cells = random_currents(magnet, seed);
    inductance.fields(c.cells, c.fields);
    const std::vector<AxialForces<>> any = axial_forces(magnet, c);
    CHECK(any[0].total() == within(1e-4, -any[1].total()));
  }
}

TEST_CASE("The stray field's line is a dipole's far away, and the true one near by") {
  const Magnet<> magnet{coil(0.02, 0.1, 10)};
  const Vector<double> currents = magnet.uniform_currents(200);
  const std::vector<RingCurrent<>> rings = ring_currents(magnet, currents);
  const double moment = 2e5 * pi<double> * (0.04 * 0.04 + 0.04 * 0.02 + 0.02 * 0.02) / 3;
  const StrayField<> far = stray_field(rings, 5e-7);
  CHECK(far.radius == within(1e-4, std::cbrt(1e-7 * moment / 5e-7)));
  CHECK(far.top - 0.1 == within(1e-4, std::cbrt(2e-7 * moment / 5e-7)));
  CHECK(0.1 - far.bottom == within(1e-4, far.top - 0.1));

  for (const double level : {5e-4, 0.1}) {
    const StrayField<> line = stray_field(pancake_currents(magnet, 200), level);
    CHECK(FieldProbe<>(magnet, 0, line.top)(currents).magnitude() == within(1e-3, level));
    double most = 0;
    for (int k = 0; k < 30; ++k)
      most =
          std::max(most, FieldProbe<>(magnet, line.radius, 0.1 + k * line.radius / 40)(currents).magnitude());
    CHECK(most == within(2e-3, level));
    CHECK(!line.upper_bound);
  }
  const StrayField<> close = stray_field(rings, 1.0);
  CHECK(close.upper_bound);
  CHECK(FieldProbe<>(magnet, 0, close.top)(currents).magnitude() < 1);
  CHECK(stray_field(pancake_currents(magnet, 0), 5e-4).radius == 0);
}

TEST_CASE("The stray field includes solenoids, and says that it leaves a uniform field out") {
  const Magnet<> magnet{coil(0.02, 0, 2)};
  // Opposed, so that the dipoles cancel in part.
  Background<> background(Solenoid<>({0.06, 0.07, 0.01, 0.05}, -0.05));
  const Background<> solenoid = background;
  background.add(UniformField<>(1));
  const std::vector<RingCurrent<>> rings = pancake_currents(magnet, 200);
  const StrayField<> line = stray_field(rings, 5e-4, background, std::array{1.0, 2.0});
  CHECK(line.background_left_out);
  for (const double z : {line.bottom, line.top})
    CHECK(FieldProbe<>(magnet, 0, z, solenoid)(magnet.uniform_currents(200)).magnitude() < 5.001e-4);
  CHECK(FieldProbe<>(magnet, 0, line.bottom, solenoid)(magnet.uniform_currents(200)).magnitude() > 4.9e-4);
  CHECK(line.radius < 0.95 * stray_field(rings, 5e-4).radius);
  CHECK(!stray_field(rings, 5e-4, background, std::array{1.0, 0.0}).background_left_out);
}

}  // namespace
}  // namespace em_figures_test
