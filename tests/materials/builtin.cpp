#include <array>

#include "materials/helpers.hpp"

using namespace htsmag;
using namespace material_tests;

namespace {

using CheckValues = std::array<double, 5>;  // To four digits.
constexpr CheckValues check_temperatures{4.2, 20, 77, 300, 500};

/// The error in units of the fourth digit of `expected`.
double digits_off(long double value, double expected) {
  return std::abs(static_cast<double>(value) - expected) /
         std::pow(10, std::floor(std::log10(std::abs(expected))) - 3);
}

template <class Scalar>
void check_builtin_values() {
  const auto named = [](const char* name) { return builtin_material<Scalar>(name); };
  const Material<Scalar> cu = named("copper"),
                         pure = builtin_material<Scalar>("copper", {.rrr = Scalar(100)}),
                         alloy = named("hastelloy"), steel = named("stainless_steel"), glass = named("g10"),
                         film = named("kapton"), ag = named("silver"), layer = named("rebco");
  struct Row {
    const char* name;
    const Property<Scalar>* property;
    Scalar field;
    CheckValues values;
  };
  const std::vector<Row> rows{
      {"Cu cp", &cu.specific_heat, 0, {0.1093, 7.506, 195.9, 389.4, 411.4}},
      {"Cu k, RRR 50, 0 T", &cu.conductivity.normal(), 0, {331.1, 1368, 511.6, 396.2, 379.5}},
      {"Cu k, RRR 100, 0 T", &pure.conductivity.in_plane(), 0, {661.9, 2412, 542.2, 400.9, 382.1}},
      {"Cu k, RRR 50, 30 T", &cu.conductivity.in_plane(), 30, {67.1, 285.9, 353.6, 381.2, 372.1}},
      {"Cu rho, RRR 50, 0 T", &cu.resistivity, 0, {3.106e-10, 3.223e-10, 2.268e-09, 1.761e-08, 3.146e-08}},
      {"Cu rho, RRR 100, 0 T", &pure.resistivity, 0, {1.553e-10, 1.669e-10, 2.057e-09, 1.739e-08, 3.124e-08}},
      {"Cu rho, RRR 50, 30 T", &cu.resistivity, 30, {1.533e-09, 1.542e-09, 3.282e-09, 1.831e-08, 3.209e-08}},
      {"Cu alpha", &cu.expansion.in_plane(), 0, {2.847e-09, 2.715e-07, 7.945e-06, 1.658e-05, 1.658e-05}},
      {"Cu E", &cu.youngs_modulus.in_plane(), 0, {1.386e+11, 1.385e+11, 1.374e+11, 1.279e+11, 1.154e+11}},
      {"Hastelloy cp", &alloy.specific_heat, 0, {1.385, 7.63, 162.7, 411, 460}},
      {"Hastelloy k", &alloy.conductivity.in_plane(), 0, {1.245, 4.333, 7.765, 12.31, 16.24}},
      {"Hastelloy rho", &alloy.resistivity, 0, {1.226e-06, 1.228e-06, 1.235e-06, 1.26e-06, 1.283e-06}},
      {"Hastelloy E",
       &alloy.youngs_modulus.in_plane(),
       0,
       {2.041e+11, 2.041e+11, 2.038e+11, 2.006e+11, 1.943e+11}},
      {"Steel cp", &steel.specific_heat, 0, {2.065, 13.45, 204.5, 469.4, 505.4}},
      {"Steel k", &steel.conductivity.in_plane(), 0, {0.2907, 2.169, 7.921, 15.31, 18.91}},
      {"Steel rho", &steel.resistivity, 0, {4.798e-07, 4.932e-07, 5.387e-07, 7.061e-07, 8.51e-07}},
      {"Steel E", &steel.youngs_modulus.in_plane(), 0, {2.102e+11, 2.101e+11, 2.144e+11, 1.99e+11, 1.85e+11}},
      {"G10 cp", &glass.specific_heat, 0, {2.297, 47.17, 239.4, 998.7, 1399}},
      {"G10 k normal", &glass.conductivity.normal(), 0, {0.07508, 0.1564, 0.28, 0.608, 0.608}},
      {"G10 k warp", &glass.conductivity.in_plane(), 0, {0.07573, 0.1982, 0.3858, 0.8636, 0.8636}},
      {"Kapton cp", &film.specific_heat, 0, {0.9171, 57.92, 338.2, 754.5, 754.5}},
      {"Kapton k", &film.conductivity.in_plane(), 0, {0.0107, 0.04782, 0.1255, 0.1919, 0.1919}},
      {"Ag cp", &ag.specific_heat, 0, {0.1424, 15.4, 160.3, 235, 246}},
      {"Ag rho, RRR 30", &ag.resistivity, 0, {4.891e-10, 5.146e-10, 2.957e-09, 1.594e-08, 2.797e-08}},
      {"Ag k, RRR 30", &ag.conductivity.in_plane(), 0, {209.8, 949.5, 636.1, 459.8, 436.7}},
      {"REBCO cp", &layer.specific_heat, 0, {0.06037, 3.347, 137, 396.9, 516.1}},
      {"REBCO k", &layer.conductivity.in_plane(), 0, {0.2519, 4.08, 5.939, 4.51, 4.51}},
      {"REBCO rho normal", &layer.resistivity, 0, {2.021e-07, 2.021e-07, 2.021e-07, 6.59e-07, 1.098e-06}},
  };
  for (const Row& row : rows) {
    for (int k = 0; k < 5; ++k) {
      const Scalar value = (*row.property)(static_cast<Scalar>(check_temperatures[k]), row.field);
      INFO(row.name << " at " << check_temperatures[k] << " K is " << value);
      CHECK(digits_off(value, row.values[k]) <= 0.5 + 1e5 * epsilon<Scalar> + 1e-9);
    }
  }
}

}  // namespace

TEST_CASE("the built-in materials give their check values to four digits") {
  check_builtin_values<float>();
  check_builtin_values<double>();
  check_builtin_values<long double>();
}

TEST_CASE("the integral of each expansion gives the contraction's check values") {
  struct Row {
    Material<> material;
    bool normal;
    CheckValues strain;
  };
  const std::vector<Row> rows{
      {copper(), false, {-0.003256, -0.003254, -0.003042, 0.000116, 0.003433}},
      {hastelloy(HastelloyContraction::high), false, {-0.003536, -0.003515, -0.003209, 0.0001189, 0.003517}},
      {hastelloy(), false, {-0.002181, -0.002181, -0.002035, 7.892e-05, 0.002321}},
      {stainless_steel(), false, {-0.003, -0.003, -0.002799, 0.0001086, 0.003193}},
      {g10(), true, {-0.007146, -0.007079, -0.00642, 0.0002939, 0.008993}},
      {g10(), false, {-0.00244, -0.002416, -0.002143, 4.398e-05, 0.002401}},
      {rebco(), false, {-0.002267, -0.002253, -0.002056, 8.384e-05, 0.002512}},
  };
  for (const Row& row : rows) {
    const Homogenizer<> alone({{row.material, 1}});
    // NIST's strain polynomials are not quite zero at 293 K, so all are compared from 300 K.
    for (const int k : {0, 1, 2, 4}) {
      const Axes<> strain = alone.thermal_strain(check_temperatures[k], 300);
      INFO(row.material.name << " at " << check_temperatures[k] << " K");
      CHECK((row.normal ? strain.r : strain.z) ==
            Approx(row.strain[k] - row.strain[3]).epsilon(0).margin(7e-7));
    }
  }
  CHECK(Homogenizer<>({{copper(), 1}}).thermal_strain(4.2).r == within(2e-4, -0.003256));
}

TEST_CASE("every built-in property has a marked source and is physical from 0.1 to 5000 K") {
  for (const std::string& name : builtin_material_names()) {
    const Material<> m = builtin_material(name);
    INFO(name);
    CHECK(m.name == name);
    for (const Property<>* p :
         {&m.specific_heat, &m.conductivity.in_plane(), &m.conductivity.normal(), &m.resistivity,
          &m.youngs_modulus.in_plane(), &m.youngs_modulus.normal(), &m.poisson_ratio.in_plane(),
          &m.poisson_ratio.normal(), &m.expansion.in_plane(), &m.expansion.normal()}) {
      CHECK_THAT(p->source(),
                 Contains("[1") || Contains("[2]") || Contains("[own]") || Contains("[unverified]"));
    }
    CHECK(m.stated_range(PropertyKind::thermal).max_temperature <= 500);
    const Homogenizer<> alone({{m, 1}});
    for (const double t : {0.1, 1.0, 30.0, 293.0, 1000.0, 5000.0}) {
      CHECK(alone.heat_capacity(t) < 2e7);
      CHECK(alone.conductivity(t, 100).r <= alone.conductivity(t, 0).r);
      CHECK(alone.sheet_conductance(t, 100) <= alone.sheet_conductance(t, 0));
      CHECK(stiffness(alone.elastic_constants(t)).c11 > 1e9);
      CHECK(std::abs(alone.expansion(t).r) < 1e-4);
    }
  }
}

TEST_CASE("expansions scaled with the specific heat pass through their room-temperature values") {
  CHECK(kapton().expansion(293).in_plane == within(1e-12, 20e-6));
  CHECK(kapton().expansion(293).normal == within(1e-12, 81e-6));
  CHECK(silver().expansion(293).normal == within(2e-3, 19.4e-6));
  // The same rule, tried where the contraction is known.
  Material<> scaled = copper();
  scaled.expansion = detail::fit::gruneisen_expansion(scaled.specific_heat, scaled.expansion(293).normal);
  CHECK(Homogenizer<>({{scaled, 1}}).thermal_strain(4.2).r == within(0.03, -0.003256));
}

TEST_CASE("G10's moduli pass through their room-temperature values") {
  CHECK(g10().youngs_modulus(295).in_plane == within(1e-14, (28e9 + 22e9) / 2));
  CHECK(g10().youngs_modulus(295).normal == within(1e-14, 14e9));
}

TEST_CASE("copper's magnetoresistance vanishes at zero field and ends on its tangent") {
  const Material<> pure = copper(1000);
  const auto excess = [&](double b) { return pure.resistivity(4.2, b) / pure.resistivity(4.2) - 1; };
  CHECK(excess(1e-4) == within(1e-2, 2.178e-4));
  const auto slope = [&](double low, double high) {
    return std::log(excess(high) / excess(low)) / std::log(high / low);
  };
  CHECK(slope(40, 80) == within(1e-3, slope(9.98, 9.99)));
  CHECK(excess(-3) == excess(3));
  CHECK(pure.stated_range(PropertyKind::electrical).max_field == 10);
}

TEST_CASE("Hastelloy and G10 conduct at 4.2 K within about 25 % of other public fits") {
  CHECK(hastelloy().conductivity(4.2).in_plane == within(0.06, 1.322));  // OPENSC2
  CHECK(g10().conductivity(4.2).normal == within(0.26, 0.060));          // Cryosoft
  for (const Material<>& m : {hastelloy(), g10()}) {
    CHECK(m.stated_range(PropertyKind::thermal).min_temperature == 4);
    CHECK_THAT(m.conductivity.normal().source(), Contains("25 %"));
  }
}

TEST_CASE("a property is replaced by a constant, a table or a callable, with its range") {
  Material<> m = g10();
  m.specific_heat = 700;
  m.conductivity = Property<>::table({{10, 1}, {20, 3}, {40, 4}});
  m.resistivity = [](double t, double b) { return t + b; };
  m.expansion = {1e-6, Property<>::log_table({{1, 1e-9}, {100, 1e-3}})};
  CHECK(m.specific_heat(5) == 700);
  CHECK(m.specific_heat.source().empty());
  CHECK(m.conductivity(15).normal == 2);
  CHECK(m.conductivity(1).in_plane == 1);
  CHECK(m.conductivity(99).in_plane == 4);
  CHECK(std::isnan(m.conductivity(std::nan("")).normal));
  CHECK(m.resistivity(2, 3) == 5);
  CHECK(m.expansion(10).in_plane == 1e-6);
  CHECK(m.expansion(10).normal == within(1e-13, 1e-6));
  CHECK(m.stated_range(PropertyKind::thermal).min_temperature == 10);
  CHECK(m.stated_range(PropertyKind::thermal).max_temperature == 40);

  m.make_elastically_isotropic(30e9, 0.2);
  CHECK(m.youngs_modulus(4).normal == 30e9);
  CHECK(m.transverse_shear_modulus(4) == within(1e-15, 12.5e9));
  CHECK(std::isinf(m.stated_range(PropertyKind::elastic).max_temperature));
}

TEST_CASE("bad materials are refused") {
  CHECK_THROWS_WITH(builtin_material("coper"), Contains("\"coper\"; there are copper, g10"));
  CHECK_THROWS_WITH(builtin_material<double>("g10", {.rrr = 50}), Contains("g10 has no rrr"));
  CHECK_THROWS_WITH(builtin_material<double>("copper", {.contraction = HastelloyContraction::high}),
                    Contains("only hastelloy"));
  CHECK_THROWS_WITH(copper(0.5), Contains("rrr is 0.5"));
  CHECK_THROWS_WITH(g10().make_elastically_isotropic(1e9, 0.5), Contains("poisson_ratio is 0.5"));
  CHECK_THROWS_WITH(Property<>::table({{2, 1}, {2, 3}}), Contains("point 2: the temperature is 2 K"));
  CHECK_THROWS_WITH(Property<>::log_table({{1, 1}, {2, 0}}), Contains("point 2: the value is 0"));
  CHECK_THROWS_WITH(Property<>()(4), Contains("not given"));
}
