#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "htsmag/io/critical_current_table.hpp"
#include "support/catch.hpp"
#include "tables_support.hpp"

// After Eigen/Core, which it needs.
#include <unsupported/Eigen/AutoDiff>

namespace tables_kc {

using namespace htsmag;
using namespace tables_support;

constexpr double degree = pi<double> / 180;
static_assert(CriticalCurrentLaw<TabulatedKc<>, double>);

/// A cusp at 114°, and 4 % between opposite directions that stays at zero field.
double tape(double b, double angle, double t) {
  const double effective = b * (0.1 + std::abs(std::sin((angle - 114) * degree)));
  return 3e5 * std::exp(-t / 25) * std::pow(1 + effective / 0.4, -0.6) *
         (1 + 0.02 * std::cos(angle * degree));
}

const std::vector<double> angles{0, 30, 60, 90, 105, 114, 120, 135, 150, 180, 210, 240};

template <class Scalar = double>
Measurements<Scalar> measure(const std::vector<double>& temperatures, const std::vector<double>& at = angles,
                             const std::vector<double>& fields = {0, 0.01, 0.5, 1, 2, 4, 8}) {
  using Number = Primal<Scalar>;
  Measurements<Scalar> measured;
  for (const double t : temperatures) {
    for (const double b : fields) {
      for (const double a : at) {
        measured.points.push_back(
            {Number(t), Number(b), Number(a) * pi<Scalar> / 180, Number(tape(b, a, t))});
      }
    }
  }
  return measured;
}

double kc(const TabulatedKc<>& law, double b, double angle, double t) {
  return law({b * std::cos(angle * degree), b * std::sin(angle * degree)}, t);
}

/// The largest relative error at the measured points, in units of the scalar's precision.
template <class Scalar>
double error_at_points(const Measurements<Scalar>& measured) {
  const TabulatedKc<Scalar> law(measured);
  Scalar worst = 0;
  for (const auto& p : measured.points) {
    worst = std::max(worst, std::abs(law.at(p.field, p.angle, p.temperature) / p.value - 1));
    const FluxDensity<Scalar> b{p.field * std::cos(p.angle), p.field * std::sin(p.angle)};
    if (p.field > 0) worst = std::max(worst, std::abs(law(b, p.temperature) / p.value - 1));
  }
  return static_cast<double>(worst / epsilon<Scalar>);
}

TEST_CASE("A table returns each of its points in every precision") {
  CHECK(error_at_points(measure<float>({20, 30})) < 64);
  CHECK(error_at_points(measure<double>({20, 30})) < 64);
  CHECK(error_at_points(measure<long double>({20, 30})) < 64);
}

TEST_CASE("Ragged, jittered tables are met exactly, never overshot, and continuous") {
  std::mt19937 random(6);
  const auto uniform = [&] { return static_cast<double>(random()) / 4294967296.0; };
  for (int trial = 0; trial < 12; ++trial) {
    Measurements<> measured = measure({20, 30, 50});
    std::erase_if(measured.points, [&](const auto&) { return uniform() < 0.05 * trial; });
    double lowest = infinity<double>, highest = 0;
    for (auto& point : measured.points) {
      point.temperature += 0.04 * (uniform() - 0.5);
      if (trial % 2 == 1) point.field *= 1 + 0.002 * uniform();
      lowest = std::min(lowest, point.value);
      highest = std::max(highest, point.value);
    }
    CHECK(error_at_points(measured) < 64);

    // A spiral through all angles, fields from 0 to 20 T, and temperatures from 10 K to past the critical
    // one.
    const TabulatedKc<> law(measured);
    double step = 0, least = highest, most = 0, before = kc(law, 0, 0, 10);
    for (int k = 1; k <= 40'000; ++k) {
      const double s = k / 40'000.0, b = 20 * s * s * s, t = 10 + 85 * s;
      const double value = kc(law, b, 1440 * s, t);
      step = std::max(step, std::abs(value - before));
      most = std::max(most, before = value);
      if (b < 4 && t < 49) least = std::min(least, value);
    }
    CHECK((least >= lowest * (1 - 1e-12) && most <= highest * (1 + 1e-12)));
    CHECK(step < 2e-3 * highest);
  }
}

TEST_CASE("Between points a table follows power laws and exponentials, and keeps its peak") {
  const TabulatedKc<> law(measure({20, 40}));
  CHECK(kc(law, 4, 60, 27) == within(1e-13, tape(4, 60, 27)));
  CHECK(kc(law, 3, 15, 20) == within(0.03, tape(3, 15, 20)));
  CHECK(kc(law, 4, 45, 20) == within(1e-4, std::sqrt(tape(4, 30, 20) * tape(4, 60, 20))));
  CHECK(kc(law, 4, 114, 20) > std::max(kc(law, 4, 113.99, 20), kc(law, 4, 114.01, 20)));

  Measurements<> holed = measure({20});
  std::erase_if(holed.points,
                [](const auto& p) { return p.field == 2 && std::abs(p.angle / degree - 114) < 10; });
  CHECK(kc(TabulatedKc<>(holed), 2, 114, 20) == within(0.03, tape(2, 114, 20)));

  // At zero field every direction leads to the mean of the rows.
  double mean = 0;
  for (const double angle : angles) mean += tape(0, angle, 20) / 12;
  for (const double b : {0.0, 1e-12}) {
    for (const double angle : {0, 180, 300}) CHECK(kc(law, b, angle, 20) == within(1e-10, mean));
  }
  const TabulatedKc<> high(measure({20}, angles, {4, 8}));
  CHECK(kc(high, 1e-9, 30, 20) == within(1e-8, tape(4, 114, 20)));
  CHECK(high.stated_ranges()[0].min_field == 4);
}

TEST_CASE("Angles that were not measured come from symmetry") {
  const TabulatedKc<> wide(measure({20, 30}));
  CHECK(kc(wide, 4, 210, 20) == within(1e-13, tape(4, 210, 20)));
  CHECK(kc(wide, 4, -66, 20) == within(1e-13, tape(4, 114, 20)));
  CHECK(kc(wide, 4, -1e-9, 20) == within(1e-9, kc(wide, 4, 1e-9, 20)));
  CHECK(wide.assumptions().empty());

  const TabulatedKc<> half(measure({20, 30}, {0, 45, 90, 114, 150, 180}));
  CHECK(kc(half, 4, 225, 20) == within(1e-13, tape(4, 45, 20)));
  const TabulatedKc<> quarter(measure({20, 30}, {0, 30, 60, 90}));
  for (const double angle : {120, 240, 300})
    CHECK(kc(quarter, 4, angle, 20) == within(1e-13, tape(4, 60, 20)));
  CHECK_THAT(quarter.assumptions().at(0), Contains("mirrored"));
  const TabulatedKc<> one(measure({20, 30}, {90}));
  CHECK(kc(one, 4, 7, 20) == within(1e-13, tape(4, 90, 20)));
  CHECK_THAT(one.assumptions().at(0), Contains("one angle"));
}

TEST_CASE("Above its fields a table is extended as the user chooses") {
  Measurements<> measured;
  for (const double b : {1, 4, 6, 8}) {
    measured.points.push_back({20, b, 0, b == 1 ? 1 : 1e5 * std::pow(b, -0.7)});
    measured.points.push_back({20, b, 90 * degree, 2e5 + b});
  }
  const double top = 1e5 * std::pow(8, -0.7);
  const auto law = [&](AboveField choice) { return TabulatedKc<>(measured, {.above_field = choice}); };
  CHECK(kc(law(AboveField::power_law), 40, 0, 20) == within(1e-13, 1e5 * std::pow(40, -0.7)));
  CHECK(kc(law(AboveField::power_law), 40, 90, 20) == within(1e-13, 2e5 + 8));
  CHECK(kc(law(AboveField::hold), 40, 0, 20) == within(1e-13, top));
  CHECK(kc(law(AboveField::zero), 8.2, 0, 20) == within(1e-12, top / 2));
  CHECK(kc(law(AboveField::zero), 8.5, 0, 20) == 0);
  CHECK(kc(law(AboveField::refuse), 40, 0, 20) == kc(law(AboveField::power_law), 40, 0, 20));
  CHECK(law(AboveField::power_law).enforced_ranges().empty());
  const StatedRange<> limits = law(AboveField::refuse).enforced_ranges().at(0);
  CHECK((limits.max_field == 8 && limits.min_temperature == 0 && std::isinf(limits.max_temperature)));
}

TEST_CASE("Outside its temperatures a table falls to zero, and is held when colder") {
  const auto ratio = [](const std::vector<double>& scans, double t,
                        const TabulatedKcOptions<>& options = {}) {
    return kc(TabulatedKc<>(measure(scans), options), 4, 0, t) / tape(4, 0, 30);
  };
  const auto decay = [](double scale) { return 1 + std::expm1(-20 / scale) / -std::expm1(-62 / scale); };
  CHECK(ratio({30}, 50) == within(1e-12, decay(20)));
  CHECK(ratio({20, 30}, 50) == within(1e-12, decay(25)));
  CHECK(ratio({30}, 92 - 1e-6) < 1e-8);
  CHECK(ratio({30}, 92) == 0);
  CHECK(ratio({30}, 61, {.above_temperature = AboveTemperature::linear}) == within(1e-12, 0.5));
  CHECK(ratio({30}, 91, {.above_temperature = AboveTemperature::hold}) == within(1e-12, 0.5));
  CHECK(ratio({30}, 5) == within(1e-12, 1));
  CHECK(ratio({30, 40}, 5, {.below_temperature = BelowTemperature::exponential}) ==
        within(1e-12, std::exp(1)));
}

TEST_CASE("A table carries derivatives") {
  using Dual = Eigen::AutoDiffScalar<Eigen::Vector2d>;
  const TabulatedKc<Dual> law(measure<Dual>({20, 40}));
  const TabulatedKc<> plain(measure({20, 40}));
  for (const double t : {27, 60}) {
    const Dual value = law({Dual(2.5, 2, 0), Dual(11.0)}, Dual(t, 2, 1));
    const double h = 1e-5;
    CHECK(value.derivatives()[0] ==
          within(1e-7, (plain({2.5 + h, 11}, t) - plain({2.5 - h, 11}, t)) / (2 * h)));
    CHECK(value.derivatives()[1] ==
          within(1e-7, (plain({2.5, 11}, t + h) - plain({2.5, 11}, t - h)) / (2 * h)));
  }
}

TEST_CASE("Units per width, per sample and per layer are told apart by the header") {
  const CriticalCurrentFileOptions options{.sample_width = 4e-3, .layer_thickness = 2e-6};
  for (const char* text : {
           "Set temperature (K),Set field (T),Set angle (deg),Ic/w (A/cm)\n20,1,0,500\n20,2,0,250\n",
           ("Temperature (K),Applied field (T),Applied field angle (\xB0),Critical current per cm width "
            "(A/cm)\n"
            "19.98,1,0,500\n20.01,2,0,250\n20,3,0,NaN\n"),
           "T (K);B (mT);Critical current (A)\n20;1000;200\n20;2000;100\n",
           "# layer\nT[K]\tB[T]\ttheta[rad]\tJc[A/m2]\n20\t1\t0\t2.5e10\n20\t2\t0\t1.25e10\n",
           "T (K),μ₀H (T),Jc (MA/cm²)\n20,1,2.5\n20,2,1.25\n",
           "T (K),B (T),Ic (A),Kc (kA/m)\n20,1,7,50\n20,2,7,25\n",
       }) {
    INFO(text);
    CHECK(kc(parse_critical_current(table(text), options), 4, 0, 20) == within(1e-13, 12500));
  }
  const TextFile bare = table("B (T),Ic (A/m),𝑛-value\n1,8,32\n4,2,18\n8,0,0\n");
  const TabulatedKc<> law = parse_critical_current(bare, {.temperature = 77});
  CHECK(law.n_value({2, 0}, 77) == within(1e-13, 24));
  CHECK(law.n_value({40, 0}, 4) == within(1e-13, 18));
  CHECK(kc(law, 4, 0, 77) == within(1e-13, 2));
  CHECK(kc(law, 8, 0, 77) == 0);
  CHECK(parse_critical_current(bare, table("B (T),n\n3,21\n"), {.temperature = 77}).n_value({1, 0}, 77) ==
        within(1e-13, 21));

  const std::string head = "T (K),B (T),Angle (deg),Ic (A/m)\n20,1,0,9\n20,2,0,5\n";
  const std::string repeated = head + "20.01,2,360,7\n";
  const auto merged = [&](RepeatedPoints rule) {
    return kc(parse_critical_current(table(repeated), {.law = {.repeated_points = rule}}), 2, 0, 20);
  };
  CHECK(merged(RepeatedPoints::mean) == within(1e-13, 6));
  CHECK(merged(RepeatedPoints::lowest) == within(1e-13, 5));
  CHECK_THROWS_WITH(parse_critical_current(table(head)).n_value({1, 0}, 20), Contains("no n-values"));
  CHECK_THROWS_WITH(parse_critical_current(table(head), {.sample_width = 4}),
                    Contains("sample_width is 4 m"));
  check_refusals([](const std::string& text) { parse_critical_current(table(text)); },
                 {{repeated, "t.csv, line 4: 7 A/m conflicts with 5 A/m in line 3"},
                  {head + "20,3,0,-1\n20,4,0,-1\n", "line 4: the critical current is -1"},
                  {head + "30,0,0,4\n", "the scan at 30 K has one field only"},
                  {head + "95,1,0,1\n", "critical_temperature must be higher"},
                  {"T (K),B (T),Ic (A/m)\n20,0,9\n20,1,5\n", "no power law can be fitted"},
                  {"T (K),B (T),Ic (A)\n20,1,5\n", "line 1: column \"Ic (A)\" is the current of a sample"},
                  {"T (K),B (T),Jc (A/mm2)\n20,1,5\n", "set layer_thickness"},
                  {"T (K),B (T),Jc (mA/cm2)\n20,1,5\n", "unknown unit"},
                  {"T (K),B (T),Ic/w (A)\n20,1,5\n", "unknown unit"},
                  {"T (K),B (T),Angle,Ic (A/m)\n20,1,0,5\n", "\"Angle\" has no unit"},
                  {"B (T),Ic (A/m)\n1,5\n", "no column gives the temperature"}});
}

}  // namespace tables_kc
