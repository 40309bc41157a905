#include "htsmag/materials/critical_current.hpp"

#include <array>
#include <random>

#include "htsmag/materials/two_branch_kc.hpp"
#include "materials/helpers.hpp"

using namespace htsmag;
using namespace material_tests;

static_assert(CriticalCurrentLaw<ConstantKc<>, double> && CriticalCurrentLaw<EllipticKc<float>, float> &&
              CriticalCurrentLaw<TwoBranchKc<Dual>, Dual>);

namespace {

template <class Scalar = double>
FluxDensity<Scalar> field_at(long double magnitude, long double degrees) {
  const long double angle = degrees * pi<long double> / 180;
  return {static_cast<Scalar>(magnitude * std::cos(angle)), static_cast<Scalar>(magnitude * std::sin(angle))};
}

template <class Scalar>
double kc_check_value_error() {
  // T, B; THEVA's Kc at 0°, 30°, 90° and 120°; Fujikura's and SuperPower's Jc at 0° and 90°.
  constexpr std::array<std::array<double, 10>, 6> rows{{
      {4.2, 15, 1.07e5, 9.751e4, 1.443e5, 2.343e5, 2.885e10, 2.078e11, 5.898e10, 2.963e11},
      {4.2, 30, 6.448e4, 5.717e4, 9.688e4, 2.104e5, 1.418e10, 1.514e11, 2.54e10, 1.614e11},
      {4.2, 40, 5.035e4, 4.422e4, 7.88e4, 1.968e5, 9.477e9, 1.212e11, 1.579e10, 1.068e11},
      {20, 15, 4.858e4, 4.425e4, 6.548e4, 1.063e5, 1.773e10, 1.295e11, 3.498e10, 1.638e11},
      {50, 15, 1.084e4, 9874, 1.461e4, 2.373e4, 4.119e9, 4.119e9, 7.433e9, 1.853e10},
      {77, 1, 6350, 6269, 6579, 6868, 4.652e9, 6.695e9, 1.174e9, 1.174e9},
  }};
  const EllipticKc<Scalar> theva = theva_apc<Scalar>();
  const TwoBranchKc<Scalar> first = fujikura<Scalar>(), second = superpower<Scalar>();
  Worst worst;
  for (const auto& row : rows) {
    const auto t = static_cast<Scalar>(row[0]);
    for (const int turn : {0, 180}) {
      const auto b = [&](int degrees) { return field_at<Scalar>(row[1], degrees + turn); };
      int column = 2;
      for (const int degrees : {0, 30, 90, 120}) worst.add(theva(b(degrees), t), row[column++]);
      for (const int degrees : {0, 90}) worst.add(first(b(degrees), t), 2e-6 * row[column++]);
      for (const int degrees : {0, 90}) worst.add(second(b(degrees), t), 1e-6 * row[column++]);
    }
  }
  worst.add(ConstantKc<Scalar>(25000)({40, 0}, 300), 25000);
  return worst.error;
}

/// Both overloads against the law as published, with its trigonometry; in units of epsilon.
template <class Scalar>
double elliptic_error() {
  const auto published = polar_kc<long double>([](long double b, long double t, long double theta) {
    const long double u = theta - pi<long double> / 6;
    return 2.638e5L * std::exp(-(t - 4.2L) / 20) *
           std::pow(1 + b / 11.44L * std::hypot(std::cos(u), 0.08L * std::sin(u)), -1.188L);
  });
  std::mt19937 random(3);
  std::uniform_real_distribution<Scalar> field(-40, 40), temperature(1, 90);
  std::vector<Scalar> br(1003), bz(1003), t(1003, 4), kc(1003);
  for (int k = 1; k < 1003; ++k) {
    br[k] = field(random);
    bz[k] = field(random);
    t[k] = temperature(random);
  }
  const EllipticKc<Scalar> law = theva_apc<Scalar>();
  law(br, bz, t, kc);
  Worst worst;
  for (int k = 0; k < 1003; ++k) {
    const long double expected = published({br[k], bz[k]}, t[k]);
    worst.add(kc[k], expected);
    worst.add(law({br[k], bz[k]}, t[k]), expected);
  }
  return worst.error / static_cast<double>(epsilon<Scalar>);
}

}  // namespace

TEST_CASE("the critical current laws give their four-digit check values") {
  CHECK(kc_check_value_error<float>() < 5e-4);
  CHECK(kc_check_value_error<double>() < 5e-4);
  CHECK(kc_check_value_error<long double>() < 5e-4);
}

TEST_CASE("the elliptic law equals its published form") {
  CHECK(elliptic_error<float>() < 32);
  CHECK(elliptic_error<double>() < 32);
  CHECK(elliptic_error<long double>() < 32);
}

TEST_CASE("the elliptic law tapers to zero over the last 2 K, in a batch too") {
  const EllipticKc<> law = theva_apc(0);
  const double nan = std::nan("");
  const std::vector<double> t{90, 91, 92 - 1e-6, 92, 1e5, nan, 4.2}, br{0, 0, 0, 0, 0, 0, nan}, bz(7);
  std::vector<double> batch(7), single(7);
  law(br, bz, t, batch);
  for (int k = 0; k < 7; ++k) single[k] = law({br[k], bz[k]}, t[k]);
  for (const std::vector<double>& kc : {batch, single}) {
    CHECK(kc[0] == within(1e-14, 2.638e5 * std::exp(-85.8 / 20)));
    CHECK(kc[1] == within(1e-14, 2.638e5 * std::exp(-86.8 / 20) / 2));
    CHECK((kc[2] > 0 && kc[2] < 1e-8 && kc[3] == 0 && kc[4] == 0));
    CHECK((std::isnan(kc[5]) && std::isnan(kc[6])));
  }
  CHECK(law({3, 20}, 10) == law({-3, 20}, 10));
  CHECK(law.stated_ranges().at(0).min_field == 10);
  CHECK_THROWS_WITH(law(br, bz, t, std::span(batch).first(3)), Contains("as many as kc, 3"));
}

TEST_CASE("the two-branch fits fall with field and temperature, continuously to zero") {
  for (const TwoBranchKc<>& law : {fujikura(), superpower()}) {
    bool falling = true;
    for (const int degrees : {0, 60, 90}) {
      for (int t = 4; t < 100; ++t) {
        for (int k = 0; k < 68; ++k) {
          const double b = k * k / 100.0, next = (k + 1) * (k + 1) / 100.0;
          const double kc = law(field_at(b, degrees), t) * (1 + 1e-12);
          falling = falling && kc >= 0 && law(field_at(next, degrees), t) <= kc &&
                    law(field_at(b, degrees), t + 1) <= kc;
        }
      }
    }
    CHECK(falling);
    CHECK(law({0, 0}, 92.9) < 1e-6 * law({0, 0}, 4.2));
    CHECK(law({0, 0}, 93) == 0);
    CHECK(law({300, 0}, 4.2) == 0);
    for (const double t : {4.2, 77.0, 90.0}) CHECK(law({1e-9, 0}, t) == within(1e-6, law({0, 1e-9}, t)));
    CHECK(std::isnan(law({std::nan(""), 0}, 4.2)));
  }
  CHECK(superpower()(field_at(15, 90 - 2.179825), 4.2) > superpower()(field_at(15, 90), 4.2));
}

TEST_CASE("bad critical current parameters are refused") {
  EllipticKcParameters<> p = theva_apc().parameters();
  p.b0 = 0;
  CHECK_THROWS_WITH(EllipticKc<>(p), Contains("b0 is 0"));
  p.b0 = 1;
  p.tc = 4;
  CHECK_THROWS_WITH(EllipticKc<>(p), Contains("below tc, 4 K"));
  CHECK_THROWS_WITH(fujikura(-1), Contains("layer_thickness is -1"));
  CHECK_THROWS_WITH(ConstantKc<>(-1), Contains("kc is -1"));
}

TEST_CASE("the critical current laws have derivatives, finite at zero field") {
  const EllipticKc<Dual> theva = theva_apc<Dual>();
  const TwoBranchKc<Dual> two = superpower<Dual>();
  const auto own = polar_kc<Dual>(
      [](const Dual& b, const Dual& t, const Dual& theta) -> Dual { return (2 + cos(theta)) / (t + b); });
  CHECK(derivative_error([&](const Dual& b) { return theva({b, 20}, 10); }, 3) < 1e-8);
  CHECK(derivative_error([&](const Dual& t) { return theva({3, 20}, t); }, 90.5) < 1e-6);
  CHECK(derivative_error([](const Dual& tilt) { return theva_apc<Dual>(tilt)({3, 20}, 10); }, 30) < 1e-8);
  CHECK(derivative_error([&](const Dual& b) { return two({b, 20}, 10); }, 3) < 1e-8);
  CHECK(derivative_error([&](const Dual& t) { return two({3, 20}, t); }, 10) < 1e-8);
  CHECK(derivative_error([&](const Dual& b) { return own({b, 20}, 10); }, 3) < 1e-7);
  CHECK(derivative_error([](const Dual& kc) { return ConstantKc<Dual>(kc)({}, 4); }, 3) < 1e-8);
  CHECK(derivative_error([&](const Dual& t) { return theva({0, 0}, t); }, 10) < 1e-8);
  CHECK(derivative_error([&](const Dual& t) { return two({0, 0}, t); }, 10) < 1e-8);
  CHECK(derivative_error([&](const Dual& t) { return own({0, 0}, t); }, 10) < 1e-8);
}
