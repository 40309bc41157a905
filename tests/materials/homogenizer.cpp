#include <Eigen/LU>
#include <random>

#include "htsmag/materials/constant.hpp"
#include "materials/helpers.hpp"

using namespace htsmag;
using namespace material_tests;

namespace {

/// A user's own material.
template <class Scalar>
struct Plain {
  Scalar density, e, nu, k, rho, alpha_slope;

  Scalar specific_heat(Scalar t) const { return t; }
  Scalar conductivity(Scalar /*t*/, Scalar b) const { return k / (1 + b); }
  Scalar resistivity(Scalar t, Scalar /*b*/) const { return rho * t; }
  Scalar youngs_modulus(Scalar /*t*/) const { return e; }
  Scalar poisson_ratio(Scalar /*t*/) const { return nu; }
  Scalar expansion(Scalar t) const { return alpha_slope * t; }
};
static_assert(Homogenizable<Plain<float>, float> && Homogenizable<Material<>, double>);
static_assert(!Homogenizable<Stiffness<>, double>);

/// Two layers with shares of 1/4 and 3/4, against fractions worked out on paper; in units of epsilon.
template <class Scalar>
double two_layer_error(LayerNormal normal) {
  const Homogenizer<Scalar, Plain<Scalar>> h(
      {{{8, 10, Scalar(0.25), 4, 2, 1}, 1}, {{4, 2, Scalar(0.125), 12, 3, 5}, 3}}, {.normal = normal});
  const bool radial = normal == LayerNormal::radial;
  Worst worst;
  const auto add = [&](const Axes<Scalar>& axes, long double in_plane, long double across) {
    worst.add(axes.r, radial ? across : in_plane);
    worst.add(axes.theta, in_plane);
    worst.add(axes.z, radial ? in_plane : across);
  };
  worst.add(h.thickness(), 4);
  worst.add(h.heat_capacity(3), 15);
  worst.add(h.sheet_conductance(2), 0.75L);
  add(h.conductivity(3, 1), 5, 4);
  add(h.expansion(2), 5, 8);
  add(h.thermal_strain(1, 3), -10, -16);
  const OrthotropicConstants<Scalar> c = h.elastic_constants(3);
  add({c.e_r, c.e_theta, c.e_z}, 4, 2.5L);
  worst.add(c.g_rz, 32.0L / 29);
  for (const Scalar nu : {c.nu_theta_r(), c.nu_theta_z, radial ? c.nu_z_r() : c.nu_r_z})
    worst.add(nu, 5.0L / 32);

  // Lamé's constants for E = 5 and ν = 1/4 are both 2.
  const ElasticProperties<Scalar> p =
      ConstantElastic<Scalar>(isotropic_stiffness<Scalar>(5, Scalar(0.25)), {1, 2, 3})({}, 295);
  const Stiffness<Scalar>& s = p.stiffness;
  for (const Scalar value : {s.c11, s.c22, s.c33}) worst.add(value, 6);
  for (const Scalar value : {s.c12, s.c13, s.c23, s.g_rz, p.thermal_strain.r}) worst.add(value, 2);
  worst.add(p.thermal_strain.z, 6);
  const ThermalProperties<Scalar> q = ConstantThermal<Scalar>(2, 3, 4)({}, 5, 0);
  worst.add(q.heat_capacity, 2);
  worst.add(q.enthalpy, 10);
  worst.add(q.conductivity_r, 3);
  worst.add(q.conductivity_z, 4);
  return worst.error / static_cast<double>(epsilon<Scalar>);
}

}  // namespace

TEST_CASE("two layers of a user's own material act in series and in parallel") {
  for (const LayerNormal normal : {LayerNormal::radial, LayerNormal::axial}) {
    CHECK(two_layer_error<float>(normal) < 16);
    CHECK(two_layer_error<double>(normal) < 16);
    CHECK(two_layer_error<long double>(normal) < 16);
  }
}

TEST_CASE("the stiffness is the inverse of the compliance, and refused unless that is positive definite") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> modulus(1e10, 2e11), ratio(-0.8, 0.8);
  int accepted = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const OrthotropicConstants<> c{modulus(random), modulus(random), modulus(random), ratio(random),
                                   ratio(random),   ratio(random),   modulus(random)};
    const double s12 = -c.nu_r_theta / c.e_r, s13 = -c.nu_r_z / c.e_r, s23 = -c.nu_theta_z / c.e_theta;
    const Eigen::Matrix3d compliance{{1 / c.e_r, s12, s13}, {s12, 1 / c.e_theta, s23}, {s13, s23, 1 / c.e_z}};
    const Eigen::Matrix3d inverse = compliance.inverse();
    const Stiffness<> expected{inverse(0, 0), inverse(1, 1), inverse(2, 2), inverse(0, 1),
                               inverse(0, 2), inverse(1, 2), c.g_rz};
    if (compliance.determinant() <= 0 || inverse(0, 0) <= 0) {
      CHECK_THROWS_WITH(stiffness(c), Contains("not positive definite"));
      CHECK_THROWS_AS(ConstantElastic<>(expected), InvalidInput);
      continue;
    }
    ++accepted;
    const Stiffness<> s = ConstantElastic<>(stiffness(c))({}, 4).stiffness;
    Worst worst;
    for (const auto entry : {&Stiffness<>::c11, &Stiffness<>::c22, &Stiffness<>::c33, &Stiffness<>::c12,
                             &Stiffness<>::c13, &Stiffness<>::c23, &Stiffness<>::g_rz}) {
      worst.add(s.*entry, expected.*entry, expected.c11);
    }
    CHECK(worst.error < 1e-10);
  }
  CHECK(accepted > 100);
  CHECK(accepted < 300);
}

TEST_CASE("reciprocity gives the paper's minor Poisson ratio") {
  const OrthotropicConstants<> paper{189.674e9, 194.667e9, 194.667e9, 0.2995, 0.2995, 0.2995, 72.957e9};
  CHECK(paper.nu_theta_r() == within(1e-4, 0.3074));
  CHECK(paper.nu_z_r() == within(1e-4, 0.3074));
}

TEST_CASE("a metal winding is close to Backus's exact average") {
  const Homogenizer<> winding = insert_winding();
  double inverse = 0, coupling = 0, plate = 0, shear = 0;
  for (const Layer<>& layer : winding.layers()) {
    const Stiffness<> c = isotropic_stiffness(layer.material.youngs_modulus(4.2).normal,
                                              layer.material.poisson_ratio(4.2).normal);
    const double v = layer.thickness / 105e-6;
    inverse += v / c.c11;
    coupling += v * c.c12 / c.c11;
    plate += v * (c.c11 - c.c12 * c.c12 / c.c11);
    shear += v / c.g_rz;
  }
  const Stiffness<> c = stiffness(winding.elastic_constants(4.2));
  CHECK(c.g_rz == within(1e-12, 1 / shear));
  CHECK(c.c11 == within(0.03, 1 / inverse));
  CHECK(c.c12 == within(0.03, coupling / inverse));
  CHECK(c.c22 == within(0.03, plate + coupling * coupling / inverse));
}

TEST_CASE("with a soft layer only the default Poisson rule gives a stiffness") {
  const std::vector<Layer<>> insulated{{hastelloy(), 50e-6}, {copper(), 40e-6}, {kapton(), 25e-6}};
  CHECK(stiffness(Homogenizer<>(insulated).elastic_constants(77)).c22 > 1e11);
  const Homogenizer<> paper(insulated, {.poisson_rule = PoissonRule::normal_load});
  CHECK(paper.elastic_constants(77).nu_r_theta == within(1e-3, (50 * 0.307 + 40 * 0.3417 + 25 * 0.34) / 115));
  CHECK_THROWS_WITH(stiffness(paper.elastic_constants(77)), Contains("not positive definite"));
}

TEST_CASE("one anisotropic layer keeps its own constants under either rule") {
  for (const PoissonRule rule : {PoissonRule::in_plane_load, PoissonRule::normal_load}) {
    const auto spacer = Homogenizer<>({{g10(), 1e-3}}, {LayerNormal::axial, rule}).elastic_constants(4);
    const auto band = Homogenizer<>({{g10(), 1e-3}}, {LayerNormal::radial, rule}).elastic_constants(4);
    Worst worst;
    for (const double e : {spacer.e_r, spacer.e_theta, band.e_theta, band.e_z}) worst.add(e, 32.5e9);
    for (const double e : {spacer.e_z, band.e_r}) worst.add(e, 22e9);
    for (const double nu : {spacer.nu_r_theta, band.nu_theta_z}) worst.add(nu, 0.21);
    for (const double nu : {spacer.nu_r_z, spacer.nu_theta_z, band.nu_theta_r(), band.nu_z_r()})
      worst.add(nu, 0.3);
    for (const double g : {spacer.g_rz, band.g_rz}) worst.add(g, 3.5e9);
    CHECK(worst.error < 1e-14);
  }
}

TEST_CASE("a missing or unphysical property is refused with its layer") {
  Material<> glue{.name = "glue",
                  .density = 1200,
                  .specific_heat = 100,
                  .conductivity = -1,
                  .youngs_modulus = {2e9, 1e9},
                  .poisson_ratio = 0.3};
  const Homogenizer<> h({{copper(), 1e-5}, {glue, 1e-5}});
  CHECK(h.heat_capacity(4.2) > 6e4);
  CHECK_THROWS_WITH(h.expansion(77), "layer 2 (glue), expansion at 77 K: the property is not given");
  CHECK_THROWS_WITH(h.conductivity(77), Contains("layer 2 (glue), conductivity at 77 K: it is -1"));
  CHECK_THROWS_WITH(h.elastic_constants(77), Contains("shear_modulus at 77 K: it is not given"));
  CHECK_THROWS_WITH(h.heat_capacity(-1), Contains("the temperature is -1"));
  glue.poisson_ratio = 0.9;
  CHECK_THROWS_WITH(Homogenizer<>({{glue, 1}}).elastic_constants(4),
                    Contains("poisson_ratio at 4 K: it is 0.9"));
  CHECK_THROWS_WITH(Homogenizer<>({{glue, 0}}), Contains("layer 1 (glue): thickness is 0"));
  CHECK_THROWS_WITH(Homogenizer<>(std::vector<Layer<>>{}), Contains("no layers"));
  CHECK_THROWS_WITH(ConstantThermal<>(0, 1), Contains("heat_capacity is 0"));
}

TEST_CASE("derivatives pass through the homogenizer") {
  const Homogenizer<Dual> winding = insert_winding<Dual>();
  const auto elastic = [&](const Dual& substrate_modulus, const Dual& copper_thickness) {
    std::vector<Layer<Dual>> layers = winding.layers();
    layers[1].material.youngs_modulus = substrate_modulus;
    layers[2].thickness = copper_thickness;
    const Homogenizer<Dual> h(layers);
    return ConstantElastic<Dual>(stiffness(h.elastic_constants(77)), h.expansion(77))({}, 4.2);
  };
  CHECK(derivative_error([&](const Dual& e) { return elastic(e, 20e-6).stiffness.c22; }, 200e9) < 1e-8);
  CHECK(derivative_error([&](const Dual& e) { return elastic(e, 20e-6).thermal_strain.theta; }, 200e9) <
        1e-8);
  CHECK(derivative_error([&](const Dual& d) { return elastic(200e9, d).stiffness.c12; }, 20e-6) < 1e-7);
  CHECK(derivative_error([&](const Dual& t) { return winding.heat_capacity(t); }, 33) < 1e-8);
  CHECK(derivative_error([&](const Dual& t) { return winding.conductivity(t, 0).z; }, 33) < 1e-7);
  CHECK(derivative_error([&](const Dual& b) { return winding.sheet_conductance(10, b); }, 20) < 1e-8);
  CHECK(derivative_error([](const Dual& t) { return ConstantThermal<Dual>(t, 1)({}, t, 0).enthalpy; }, 3) <
        1e-8);
  CHECK(winding.thermal_strain(seed(77)).z.derivatives()[0] ==
        within(1e-12, winding.expansion(77).z.value()));
}
