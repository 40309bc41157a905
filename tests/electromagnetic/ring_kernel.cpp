#include "magnets.hpp"

namespace em_test {
namespace {

/// Maxwell's geometric mean distance of a rectangle from itself, as a logarithm.
double log_mean_distance(double a, double b) {
  const auto half = [](double x) {
    return 2 * x / 3 * std::atan(1 / x) - x * x / 12 * std::log1p(1 / (x * x));
  };
  return std::log(std::hypot(a, b)) + half(a / b) + half(b / a) - 25.0 / 12;
}

/// The complete elliptic integrals K and E of modulus `k`, by the trapezoidal rule, which is exact to
/// rounding for these periodic integrands while k < 0.9999. libc++ has no std::comp_ellint_1.
std::pair<double, double> elliptic_integrals(double k) {
  constexpr int points = 1000;
  const long double step = pi<long double> / 2 / points;
  long double first = 0, second = 0;
  for (int n = 0; n < points; ++n) {
    const long double x = k * std::sin((n + 0.5L) * step), root = std::sqrt(1 - x * x);
    first += step / root;
    second += step * root;
  }
  return {static_cast<double>(first), static_cast<double>(second)};
}

/// Bz per ampere-turn on the axis of a thick solenoid.
double axial_field(const RingSection<>& s, double z) {
  const auto end = [&](double x) {
    return x * std::log((s.outer_radius + std::hypot(s.outer_radius, x)) /
                        (s.inner_radius + std::hypot(s.inner_radius, x)));
  };
  return mu0<double> / 2 * (end(s.top - z) - end(s.bottom - z)) /
         ((s.outer_radius - s.inner_radius) * (s.top - s.bottom));
}

/// The field per ampere of a straight bar with that section.
FluxDensity<double> bar_field(const RingSection<>& s, double r, double z) {
  const auto corner = [](double x, double y) {
    return y * std::log(std::hypot(x, y)) + x * std::atan(y / x);
  };
  const auto sum = [&](double x0, double x1, double y0, double y1) {
    return mu0<double> / (2 * pi<double> * (x1 - x0) * (y1 - y0)) *
           (corner(x1, y1) - corner(x0, y1) - corner(x1, y0) + corner(x0, y0));
  };
  const double r0 = r - s.outer_radius, r1 = r - s.inner_radius, z0 = z - s.top, z1 = z - s.bottom;
  return {sum(z0, z1, r0, r1), -sum(r0, r1, z0, z1)};
}

TEST_CASE("Filaments follow Maxwell's formula, and become dipoles far apart") {
  for (const double distance : {0.0, 1e-3, 0.05, 0.3}) {
    const double a = 0.05, b = 0.052;
    const double k = std::sqrt(4 * a * b / ((a + b) * (a + b) + distance * distance));
    const auto [first, second] = elliptic_integrals(k);
    const double exact = mu0<double> * std::sqrt(a * b) * ((2 / k - k) * first - 2 / k * second);
    CHECK(std::abs(mutual_inductance(a, b, distance) / exact - 1) < 1e-12);
  }
  // Maxwell's form has no digits left here.
  CHECK(std::abs(mutual_inductance(1.0, 2.0, 1e6) / (mu0<double> * pi<double> * 2e-18) - 1) < 1e-11);
}

TEST_CASE("A thin ring has the inductance of its geometric mean distance") {
  for (const double aspect : {1.0, 100.0, 0.01, 1000.0, 0.001}) {
    const double dr = 1e-4 * std::min(1.0, aspect), dz = dr / aspect;
    const RingSection<> ring{1 - dr / 2, 1 + dr / 2, 0, dz};
    CAPTURE(aspect);
    const double exact = mu0<double> * (std::log(8.0) - log_mean_distance(dr, dz) - 2);
    CHECK(std::abs(mutual_inductance(ring, ring) / exact - 1) < 6e-10);
  }
}

TEST_CASE("Solenoids have the inductances of Lorenz and of Brooks") {
  for (const double length : {0.1, 2.0, 20.0}) {
    const double k = 2 / std::hypot(2.0, length), c = std::sqrt(1 - k * k);
    const auto [first, second] = elliptic_integrals(k);
    const double nagaoka = 4 / (3 * pi<double> * c) * (c * c / (k * k) * (first - second) + second - k);
    const RingSection<> sheet{1 - 1e-9, 1 + 1e-9, 0, length};
    CHECK(std::abs(mutual_inductance(sheet, sheet) / (mu0<double> * pi<double> / length * nagaoka) - 1) <
          6e-9);
  }
  const RingSection<> brooks{1, 2, 0, 1};
  CHECK(mutual_inductance(brooks, brooks) == within(5e-5, 1.6994e-6 * 1.5));  // Tabulated to five digits.
}

TEST_CASE("The field on the axis is that of a thick solenoid") {
  double worst = 0;
  for (const RingSection<>& coil : {RingSection<>{0.135, 0.315, -0.3, 0.3},
                                    {0.02, 0.0201, 0, 0.01},
                                    {0.02, 0.03, 0, 1e-4},
                                    {1e-6, 0.01, 0, 0.01}}) {
    for (const double z : {0.0, 0.004, -0.3})
      worst = worse(worst, error(ring_field(coil, 0.0, z), {0, axial_field(coil, z)}));
  }
  CHECK(worst < 4e-9);
}

TEST_CASE("The field in and beside a very large ring is that of a straight bar") {
  double worst = 0;
  for (const double aspect : {1.0, 100.0, 0.01}) {
    const double dr = 1e-3 * std::min(1.0, aspect), dz = dr / aspect;
    const RingSection<> ring{1e4, 1e4 + dr, 0, dz};
    for (const double x : {0.1, 0.8, 0.999, 1.5}) {
      const double r = 1e4 + x * dr, z = 0.9 * dz;
      worst = worse(worst, error(ring_field(ring, r, z), bar_field(ring, r, z)));
    }
  }
  CHECK(worst < 1e-6);  // The curvature: size/radius times a logarithm.
}

TEST_CASE("The field falls linearly through the wall of a long solenoid") {
  const RingSection<> coil{0.01, 0.02, -500, 500};
  for (const double r : {0.005, 0.01, 0.0125, 0.019}) {
    const double exact = mu0<double> / 1000 * std::min(1.0, (0.02 - r) / 0.01);
    CHECK(error(ring_field(coil, r, 0.0), {0, exact}) < 5e-9);
  }
}

TEST_CASE("The mean field from fluxes is the volume mean of the field at points") {
  const RingSection<> source{0.02, 0.021, 0, 0.004}, target{0.023, 0.026, 0.003, 0.005};
  FluxDensity<double> mean;
  const auto rule = detail::gauss_rule<double>(12);
  for (const auto& a : rule) {
    for (const auto& b : rule) {
      const double r = 0.023 + 0.003 * a.x;
      const FluxDensity<double> field = ring_field(source, r, 0.003 + 0.002 * b.x);
      mean.r += a.weight * b.weight * r / 0.0245 * field.r;
      mean.z += a.weight * b.weight * r / 0.0245 * field.z;
    }
  }
  CHECK(error(mean_ring_field(target, source), mean) < 1e-8);
  CHECK(mutual_inductance(target, source) == within(1e-9, mutual_inductance(source, target)));
}

TEST_CASE("The ring kernel refuses what has no answer") {
  const RingSection<> ring{1, 2, 0, 1}, point{3, 3, 0, 0};
  CHECK_THROWS_WITH(mutual_inductance(1.0, 1.0, 0.0), Contains("coincide"));
  CHECK_THROWS_WITH(mutual_inductance(1.0, std::nan(""), 0.0), Contains("radius is nan"));
  CHECK_THROWS_WITH(mutual_inductance(1.0, 2.0, std::nan("")), Contains("distance"));
  CHECK_THROWS_WITH(mutual_inductance(ring, point), Contains("must increase"));
  CHECK_THROWS_WITH(ring_field(ring, -1.0, 0.0), Contains("r = -1"));
  CHECK_THROWS_WITH(mean_ring_field(point, ring), Contains("area"));
}

}  // namespace
}  // namespace em_test
