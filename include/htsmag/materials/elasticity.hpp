// From engineering constants to the orthotropic stiffness (Jones, Mechanics of Composite Materials).
#pragma once

#include <cmath>
#include <type_traits>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

/// The temperature from which the library's materials count their thermal strain, K.
template <Real Scalar = double>
inline constexpr Primal<Scalar> room_temperature = 293;

/// The engineering constants of a material that is orthotropic in r, θ and z. The Poisson ratio `nu_a_b` is
/// the contraction along b per extension along a, under a load along a. Reciprocity gives the other three:
/// nu_a_b/e_a = nu_b_a/e_b.
template <Real Scalar = double>
struct OrthotropicConstants {
  Scalar e_r{0};         ///< Young's modulus along r, Pa.
  Scalar e_theta{0};     ///< Young's modulus along θ, Pa.
  Scalar e_z{0};         ///< Young's modulus along z, Pa.
  Scalar nu_r_theta{0};  ///< −ε_θθ/ε_rr under a radial load.
  Scalar nu_r_z{0};      ///< −ε_zz/ε_rr under a radial load.
  Scalar nu_theta_z{0};  ///< −ε_zz/ε_θθ under a hoop load.
  Scalar g_rz{0};        ///< The shear modulus in the (r, z) plane, Pa.

  /// −ε_rr/ε_θθ under a hoop load.
  [[nodiscard]] Scalar nu_theta_r() const { return nu_r_theta * (e_theta / e_r); }
  /// −ε_rr/ε_zz under an axial load.
  [[nodiscard]] Scalar nu_z_r() const { return nu_r_z * (e_z / e_r); }
  /// −ε_θθ/ε_zz under an axial load.
  [[nodiscard]] Scalar nu_z_theta() const { return nu_theta_z * (e_z / e_theta); }
};

namespace detail {

template <Real Scalar>
void require_isotropic_constants(const Scalar& youngs_modulus, const Scalar& poisson_ratio) {
  require_positive("youngs_modulus", youngs_modulus);
  require(primal(poisson_ratio) > -1 && 2 * primal(poisson_ratio) < 1, "poisson_ratio is ", poisson_ratio,
          "; it must be above -1 and below 0.5");
}

/// Sylvester's criterion on the matrix scaled to a unit diagonal.
template <Real Scalar>
void require_definite_stiffness(const Stiffness<Scalar>& c) {
  require_positive("c11", c.c11);
  require_positive("c22", c.c22);
  require_positive("c33", c.c33);
  require_positive("g_rz", c.g_rz);
  const auto scaled = [](const Scalar& ab, const Scalar& aa, const Scalar& bb) {
    return primal(ab) / std::sqrt(primal(aa)) / std::sqrt(primal(bb));
  };
  const Primal<Scalar> x = scaled(c.c12, c.c11, c.c22);
  const Primal<Scalar> y = scaled(c.c13, c.c11, c.c33);
  const Primal<Scalar> z = scaled(c.c23, c.c22, c.c33);
  require(x * x < 1 && 1 - x * x - y * y - z * z + 2 * x * y * z > 0,
          "the stiffness is not positive definite: c12 = ", c.c12, ", c13 = ", c.c13, " and c23 = ", c.c23,
          " are too large beside c11 = ", c.c11, ", c22 = ", c.c22, " and c33 = ", c.c33);
}

template <Real Scalar>
void require_finite_expansion(const Axes<Scalar>& expansion) {
  require_finite("alpha_r", expansion.r);
  require_finite("alpha_theta", expansion.theta);
  require_finite("alpha_z", expansion.z);
}

}  // namespace detail

/// The constants of an isotropic material. The modulus is in Pa, and the ratio must lie between −1 and 0.5.
template <Real Scalar = double>
OrthotropicConstants<Scalar> isotropic_constants(const std::type_identity_t<Scalar>& youngs_modulus,
                                                 const std::type_identity_t<Scalar>& poisson_ratio) {
  const Scalar &e = youngs_modulus, &nu = poisson_ratio;
  detail::require_isotropic_constants(e, nu);
  return {e, e, e, nu, nu, nu, e / (Scalar(2) + nu + nu)};
}

/// The stiffness (Pa) that follows from the constants. Throws InvalidInput unless it is positive definite.
template <Real Scalar = double>
Stiffness<Scalar> stiffness(const OrthotropicConstants<Scalar>& constants) {
  const OrthotropicConstants<Scalar>& c = constants;
  detail::require_positive("e_r", c.e_r);
  detail::require_positive("e_theta", c.e_theta);
  detail::require_positive("e_z", c.e_z);
  detail::require_positive("g_rz", c.g_rz);
  detail::require_finite("nu_r_theta", c.nu_r_theta);
  detail::require_finite("nu_r_z", c.nu_r_z);
  detail::require_finite("nu_theta_z", c.nu_theta_z);

  // The minors and the determinant of the compliance, scaled to a unit diagonal.
  const Scalar nu_tr = c.nu_theta_r(), nu_zr = c.nu_z_r(), nu_zt = c.nu_z_theta();
  const Scalar minor_r = Scalar(1) - c.nu_theta_z * nu_zt;
  const Scalar minor_theta = Scalar(1) - c.nu_r_z * nu_zr;
  const Scalar minor_z = Scalar(1) - c.nu_r_theta * nu_tr;
  const Scalar determinant =
      minor_r + minor_theta + minor_z - Scalar(2) * (Scalar(1) + nu_tr * nu_zt * c.nu_r_z);
  detail::require(primal(minor_z) > 0 && primal(determinant) > 16 * epsilon<Scalar>,
                  "the stiffness is not positive definite: nu_r_theta = ", c.nu_r_theta,
                  ", nu_r_z = ", c.nu_r_z, " and nu_theta_z = ", c.nu_theta_z,
                  " are too large for e_r = ", c.e_r, ", e_theta = ", c.e_theta, " and e_z = ", c.e_z);
  return {.c11 = c.e_r * minor_r / determinant,
          .c22 = c.e_theta * minor_theta / determinant,
          .c33 = c.e_z * minor_z / determinant,
          .c12 = c.e_r * (nu_tr + nu_zr * c.nu_theta_z) / determinant,
          .c13 = c.e_r * (nu_zr + nu_tr * nu_zt) / determinant,
          .c23 = c.e_theta * (nu_zt + c.nu_r_theta * nu_zr) / determinant,
          .g_rz = c.g_rz};
}

/// The stiffness (Pa) of an isotropic material. The modulus is in Pa.
template <Real Scalar = double>
Stiffness<Scalar> isotropic_stiffness(const std::type_identity_t<Scalar>& youngs_modulus,
                                      const std::type_identity_t<Scalar>& poisson_ratio) {
  return stiffness(isotropic_constants<Scalar>(youngs_modulus, poisson_ratio));
}

}  // namespace htsmag
