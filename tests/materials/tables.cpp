#include "htsmag/materials/tables.hpp"

#include <random>

#include "htsmag/materials/by_region.hpp"
#include "htsmag/materials/constant.hpp"
#include "materials/helpers.hpp"

using namespace htsmag;
using namespace material_tests;

static_assert(ThermalMaterial<ByRegion<ThermalTable<>>, double> &&
              !ElasticMaterial<ByRegion<ThermalTable<>>, double>);
static_assert(ElasticMaterial<ByRegion<ElasticTable<>>, double> &&
              ElasticMaterial<ConstantElastic<float>, float>);

namespace {

struct TableErrors {
  Worst capacity, conductivity, conductance, stiffness, strain;
};

/// At random points from 1 to 2000 K and from 0 to 100 T. The strain's error is relative to that at 4 K.
template <class Scalar>
TableErrors table_errors(const Homogenizer<Scalar>& layers) {
  const ThermalTable<Scalar> thermal(layers);
  const ConductanceTable<Scalar> conductance(layers);
  const ElasticTable<Scalar> elastic(layers);
  const Axes<Scalar> cold = layers.thermal_strain(4);
  std::mt19937 random(2);
  std::uniform_real_distribution<double> unit;
  TableErrors errors;
  for (int trial = 0; trial < 4000; ++trial) {
    const auto t = static_cast<Scalar>(std::pow(2000, unit(random)));
    const auto b = static_cast<Scalar>(100 * std::pow(unit(random), 4));
    const ThermalProperties<Scalar> p = thermal({}, t, b);
    const Axes<Scalar> k = layers.conductivity(t, b);
    errors.capacity.add(p.heat_capacity, layers.heat_capacity(t));
    errors.conductivity.add(p.conductivity_r, k.r);
    errors.conductivity.add(p.conductivity_z, k.z);
    errors.conductance.add(conductance(t, b), layers.sheet_conductance(t, b));
    const ElasticProperties<Scalar> e = elastic({}, t);
    const Stiffness<Scalar> c = stiffness(layers.elastic_constants(t));
    using S = Stiffness<Scalar>;
    for (const auto entry : {&S::c11, &S::c22, &S::c33, &S::c12, &S::c13, &S::c23, &S::g_rz}) {
      errors.stiffness.add(e.stiffness.*entry, c.*entry);
    }
    if (trial % 100 != 0) continue;
    const Axes<Scalar> strain = layers.thermal_strain(t);
    errors.strain.add(e.thermal_strain.r, strain.r, cold.r);
    errors.strain.add(e.thermal_strain.theta, strain.theta, cold.theta);
    errors.strain.add(e.thermal_strain.z, strain.z, cold.z);
  }
  return errors;
}

void check_table_errors(const std::string& what, const TableErrors& errors) {
  INFO(what);
  CHECK(errors.capacity.error < 1e-3);
  CHECK(errors.conductivity.error < 1e-3);
  CHECK(errors.conductance.error < 1e-3);
  CHECK(errors.stiffness.error < 1e-3);
  CHECK(errors.strain.error < 1e-3);
}

}  // namespace

TEST_CASE("the tables follow the homogenizer in every precision") {
  check_table_errors("float", table_errors(insert_winding<float>()));
  check_table_errors("double", table_errors(insert_winding<double>()));
  check_table_errors("long double", table_errors(insert_winding<long double>()));
}

TEST_CASE("the tables follow each material alone", "[slow]") {
  for (const std::string& name : builtin_material_names()) {
    check_table_errors(
        name, table_errors(Homogenizer<>({{builtin_material(name), 1e-3}}, {.normal = LayerNormal::axial})));
  }
  check_table_errors("RRR 300", table_errors(insert_winding(300)));
}

TEST_CASE("the enthalpy is the integral of the tabulated heat capacity, on the table and beyond") {
  const ThermalTable<> table(insert_winding());
  // Every node is an end of these steps, so the midpoint rule is exact.
  long double integral = 0;
  Worst worst;
  bool increasing = true;
  for (int k = 0; k < 3000 * 128; ++k) {
    const double low = k / 128.0, high = (k + 1) / 128.0;
    integral += table({}, (low + high) / 2, 0).heat_capacity / 128;
    worst.add(table({}, high, 7).enthalpy, integral);
    increasing = increasing && table({}, high, 0).enthalpy > table({}, low, 0).enthalpy;
  }
  CHECK(worst.error < 1e-13);
  CHECK(increasing);
}

TEST_CASE("the tables are continuous at their nodes and ends") {
  const ThermalTable<> thermal(insert_winding());
  const ElasticTable<> elastic(insert_winding());
  Worst jump;
  for (const double t : detail::TemperatureAxis<double>::nodes) {
    const double below = t * (1 - 1e-13), above = t * (1 + 1e-13);
    jump.add(thermal({}, below, 5).heat_capacity, thermal({}, above, 5).heat_capacity);
    jump.add(thermal({}, below, 5).conductivity_z, thermal({}, above, 5).conductivity_z);
    jump.add(elastic({}, below).stiffness.c11, elastic({}, above).stiffness.c11);
    jump.add(elastic({}, below).thermal_strain.r, elastic({}, above).thermal_strain.r, 3e-3);
  }
  for (int k = 1; k < 130 * 32; ++k) {
    const double b = k / 32.0;
    jump.add(thermal({}, 9, b * (1 - 1e-13)).conductivity_z, thermal({}, 9, b * (1 + 1e-13)).conductivity_z);
  }
  CHECK(jump.error < 1e-11);
}

TEST_CASE("the tables hold their ends and pass NaN on") {
  const ThermalTable<> thermal(copper(), LayerNormal::radial);
  const ConductanceTable<> conductance(copper(), 20e-6);
  const ElasticTable<> elastic(copper(), LayerNormal::radial);
  const double nan = std::nan(""), inf = infinity<double>;
  CHECK(conductance(4.2, 30) == within(1e-3, 20e-6 / 1.533e-9));
  CHECK(conductance(-5, -30) == conductance(1, 30));
  CHECK(conductance(inf, inf) == conductance(2048, 128));
  CHECK(elastic({}, 3000).stiffness.c11 == elastic({}, 2048).stiffness.c11);
  CHECK(elastic({}, 3000).thermal_strain.r - elastic({}, 2500).thermal_strain.r ==
        within(1e-3, 500 * 1.658e-5));
  for (const double bad : {nan, -nan}) {
    CHECK(std::isnan(thermal({}, bad, 0).enthalpy));
    CHECK(std::isnan(thermal({}, 4, bad).conductivity_r));
    CHECK(std::isnan(conductance(bad, bad)));
    CHECK(std::isnan(elastic({}, bad).thermal_strain.z));
  }
}

TEST_CASE("a step in the field's effect never makes a table negative") {
  const Material<> switching{.resistivity = [](double /*t*/, double b) { return b < 9 ? 1 : 1e6; }};
  const ConductanceTable<> table(switching, 1.0);
  double least = 1;
  for (int k = 0; k < 2000; ++k) least = std::min(least, table(4.2, k / 100.0));
  CHECK(least == within(1e-6, 1e-6));
}

TEST_CASE("the elastic table fixes or replaces the stiffness and the expansion") {
  const Homogenizer<> winding = insert_winding();
  const ElasticTable<> full(winding),
      fixed(winding, {.stiffness_temperature = 77, .expansion_temperature = 200});
  CHECK_FALSE(full.constant_stiffness());
  CHECK(full({}, 293).thermal_strain.theta == Approx(0).margin(1e-17));
  CHECK(full.stated_ranges().size() == 8);
  CHECK(fixed.constant_stiffness());
  CHECK(fixed({}, 300).stiffness.c13 == stiffness(winding.elastic_constants(77)).c13);
  CHECK(fixed({}, 93).thermal_strain.r == within(1e-14, -200 * winding.expansion(200).r));
  CHECK(fixed.stated_ranges().empty());

  // Given values need no data from the layers.
  const ElasticTable<> given(Material<>{}, LayerNormal::radial,
                             {.constants = isotropic_constants(5, 0.25), .expansion = Axes<>{1, 2, 3}});
  CHECK(given({}, 4).stiffness.c11 == within(1e-15, 6));
  CHECK(given({}, 5).thermal_strain.z - given({}, 4).thermal_strain.z == 3);

  Material<> spacer = g10();
  spacer.make_elastically_isotropic(30e9, 0.2);
  const ElasticTable<> isotropic(spacer, LayerNormal::axial);
  CHECK(isotropic.constant_stiffness());
  CHECK(isotropic({}, 4.2).thermal_strain.z < 2.5 * isotropic({}, 4.2).thermal_strain.r);
  CHECK_THROWS_WITH(ElasticTable<>(winding, {.stiffness_temperature = -1}),
                    Contains("stiffness_temperature is -1"));
}

TEST_CASE("regions get their own policies, and report each material once") {
  const ByRegion thermal{ThermalTable<>(insert_winding()), ThermalTable<>(g10(), LayerNormal::axial),
                         ThermalTable<>(stainless_steel(), LayerNormal::radial)};
  CHECK(thermal({.region = 1}, 77.0, 0.0).conductivity_r == within(1e-3, 0.3858));
  CHECK(thermal({.region = 1}, 77.0, 0.0).conductivity_z == within(1e-3, 0.28));
  CHECK(thermal({.region = 2}, 77.0, 0.0).heat_capacity == within(1e-3, 7900 * 204.5));
  CHECK_THROWS_WITH(thermal({.region = 3}, 77.0, 0.0),
                    Contains("region 3; materials are given for regions 0 to 2"));
  const std::vector<StatedRange<>> ranges = thermal.stated_ranges();
  REQUIRE(ranges.size() == 5);
  CHECK(ranges[2].name == "copper thermal data");
  CHECK(ranges[2].min_temperature == 4);
  CHECK(ranges[2].max_temperature == 300);

  const ElasticTable<> varying(copper(), LayerNormal::radial),
      fixed(copper(), LayerNormal::radial, {.stiffness_temperature = 4});
  CHECK(ByRegion{fixed, fixed}.constant_stiffness());
  CHECK_FALSE(ByRegion{fixed, varying}.constant_stiffness());
}
