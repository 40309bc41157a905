#include "htsmag/materials/strain_law.hpp"

#include <random>

#include "htsmag/materials/detail/strain_batch.hpp"
#include "materials/helpers.hpp"

using namespace htsmag;
using namespace material_tests;

static_assert(StrainLaw<ParabolicWeibull<>, double> && StrainLaw<NoStrainEffect, float> &&
              StrainLaw<NoStrainEffect, Dual>);

namespace {

/// The three sets where the law has a closed form; in units of epsilon.
template <class Scalar>
double parabolic_weibull_error() {
  using Law = ParabolicWeibull<Scalar>;
  Worst worst;
  const auto add = [&](const Law& law, long double a, long double scale) {
    const auto c = [](long double value) { return static_cast<Scalar>(value); };
    const long double peak = 1 / (1 - a * std::pow(0.0004L, 2.18L));
    worst.add(law(0, 0), 1);
    worst.add(law(c(-0.0008L), c(0.0029L)), 1);
    worst.add(law.reversible(c(-0.0004L)), peak);
    worst.add(law.reversible(c(std::pow(2 * a, -1 / 2.18L) - 0.0004L)), peak / 2);
    worst.add(law(0, c(0.0029L + scale)), std::exp(-1.0L));
    worst.add(law.irreversible(c(0.0029L + scale / 2)), std::exp(-0.25L));
    worst.add(law.reversible(c(-0.05L)), 0);
  };
  add(Law::conservative(), 9378, 0.0010L);
  add(Law::general(), 4667, 0.0021L);
  add(Law::optimistic(), 1300, 0.0030L);
  return worst.error / static_cast<double>(epsilon<Scalar>);
}

}  // namespace

TEST_CASE("the Parabolic-Weibull sets pass through their closed-form points") {
  CHECK(parabolic_weibull_error<float>() < 16);
  CHECK(parabolic_weibull_error<double>() < 16);
  CHECK(parabolic_weibull_error<long double>() < 16);
}

TEST_CASE("no strain effect is exactly 1") {
  for (const double strain : {-1.0, 0.0, 0.004, 10.0}) {
    CHECK(ParabolicWeibull<>::none()(strain, 0.5) == 1);
    CHECK(ParabolicWeibull<Dual>::none()(strain, 0.5).value() == 1);
    CHECK(NoStrainEffect{}(strain, 0.5) == 1);
  }
}

TEST_CASE("damage stays once a step is accepted, and only then") {
  const auto law = ParabolicWeibull<>::conservative();
  StrainMemory<> memory(2);
  CHECK(law(0.0039, memory[0]) == within(1e-14, law.reversible(0.0039) / std::exp(1)));
  CHECK(law(0, memory[0]) == 1);
  memory.accept(std::vector{0.0039, -0.01});
  memory.accept(std::vector{0.001, -0.01});
  CHECK(law(0, memory[0]) == within(1e-14, 1 / std::exp(1)));
  CHECK(memory[1] == 0);
  CHECK_THROWS_WITH(memory.accept(std::vector{1.0, std::nan("")}), Contains("a strain is"));
  CHECK_THROWS_WITH(memory.accept(std::vector{1.0}), Contains("has 1 values"));
  CHECK(memory.largest()[0] == 0.0039);
  CHECK(std::isnan(law(std::nan(""), 0)));

  std::vector<double> trial(2);
  memory.preview(std::vector{0.001, 0.002}, trial);
  CHECK(trial == std::vector{0.0039, 0.002});
  CHECK(memory[1] == 0);
  memory.restore(trial);
  CHECK(memory[1] == 0.002);
}

TEST_CASE("bad strain law parameters are refused") {
  CHECK_THROWS_WITH(ParabolicWeibull<>({.weibull_scale = 0}), Contains("weibull_scale is 0"));
  CHECK_THROWS_WITH(ParabolicWeibull<>({.curvature = 4667, .reference_strain = 0.4}),
                    Contains("reference_strain is 0.4"));
}

TEST_CASE("the strain law has derivatives, zero at its peak and at the onset of damage") {
  const auto law = ParabolicWeibull<Dual>::general();
  const auto with_scale = [&](const Dual& scale) {
    ParabolicWeibullParameters<Dual> p = law.parameters();
    p.weibull_scale = scale;
    return ParabolicWeibull<Dual>(p)(0.001, 0.004);
  };
  for (const double strain : {-0.002, 0.002, 0.004}) {
    CHECK(derivative_error([&](const Dual& e) { return law(e, 0); }, strain) < 1e-8);
  }
  CHECK(derivative_error(with_scale, 0.002) < 1e-8);
  CHECK(law(seed(-0.0004), 0).derivatives()[0] == 0);
  CHECK(law.irreversible(seed(0.0029)).derivatives()[0] == 0);
}

TEST_CASE("the strain law gives a batch what it gives each cell") {
  std::mt19937 generator(1);
  const auto draw = [&] { return static_cast<double>(generator()) / 4294967296.0; };
  ParabolicWeibullParameters<> steep = ParabolicWeibull<>::general().parameters();
  steep.weibull_shape = 3.5;
  steep.exponent = 9;
  steep.curvature = 0.1 / std::pow(0.005, 9);
  steep.reference_strain = 0.001;
  for (const ParabolicWeibull<>& law :
       {ParabolicWeibull<>::conservative(), ParabolicWeibull<>(steep), ParabolicWeibull<>::none()}) {
    std::vector<double> strain(300), largest(300), factor(300);
    for (Index k = 0; k < 300; ++k) {
      // The first batch has no damage.
      strain[k] = k == 0 ? law.parameters().peak_strain : (k < 128 ? 0.002 : 0.03) * (2 * draw() - 1);
      largest[k] = (k < 128 ? 0.002 : 0.006) * draw();
    }
    detail::strain_factors<double>(law, strain, largest, factor);
    Worst worst;
    for (Index k = 0; k < 300; ++k) worst.add(factor[k], law(strain[k], largest[k]), 1);
    CHECK(worst.error < 1e-14);
  }
}
