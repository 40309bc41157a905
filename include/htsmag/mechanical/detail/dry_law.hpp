// Hooke's law for a turn that slides freely, so that it has no shear and statics gives its axial stress.
// With the compliances s, and e for a strain less what heat and σ_zz give it,
//
//   e_θ = u/r − thermal_θ − s₂₃·σ_zz,        σ_θθ = hoop·e_θ + ν·σ_rr,
//   e_r = ∂u/∂r − thermal_r − s₁₃·σ_zz,      σ_rr = min(0, e_r + ν·e_θ)/radial.
//
// The energy per volume is ½·hoop·e_θ² + ½·radial·σ_rr², and ½·plate·(t²/12)·(∂²u/∂z²)² for sheets of
// thickness t.
#pragma once

#include <type_traits>

#include "htsmag/materials/elasticity.hpp"

namespace htsmag::detail {

/// What dry pancakes compute in. Contact is stiffer than the hoop by (r/Δr)², which `float` cannot hold.
template <Real Scalar>
using DryNumber = std::conditional_t<std::is_same_v<Scalar, float>, double, Scalar>;

template <class N>
struct DryLaw {
  N hoop{0};                 ///< E_θ, Pa.
  N nu{0};                   ///< ν_θr
  N radial{0};               ///< 1/E_r − ν²/E_θ, 1/Pa.
  N plate{0};                ///< E_z/(1 − ν_θz·ν_zθ), Pa.
  N s13{0}, s23{0}, s33{0};  ///< 1/Pa

  DryLaw() = default;

  template <class Scalar>
  explicit DryLaw(const Stiffness<Scalar>& c) {
    require_definite_stiffness(c);
    const N c11 = c.c11, c22 = c.c22, c33 = c.c33, c12 = c.c12, c13 = c.c13, c23 = c.c23;
    const N m11 = c22 * c33 - c23 * c23, m22 = c11 * c33 - c13 * c13;
    const N m12 = c13 * c23 - c12 * c33, m13 = c12 * c23 - c13 * c22;
    const N determinant = c11 * m11 + c12 * m12 + c13 * m13;
    hoop = determinant / m22;
    nu = -m12 / m22;
    radial = c33 / m22;
    plate = m22 / c11;
    s13 = m13 / determinant;
    s23 = (c12 * c13 - c11 * c23) / determinant;
    s33 = (c11 * c22 - c12 * c12) / determinant;
  }

  /// Adds a share of what a ring needs of another law.
  void add(const Primal<N>& share, const DryLaw& other) {
    hoop += share * other.hoop;
    nu += share * other.nu;
    radial += share * other.radial;
    plate += share * other.plate;
  }
};

/// A cell, or the mandrel, as it is now.
template <class N>
struct DryCell {
  DryLaw<N> law{};
  Axes<N> thermal{};  ///< The free thermal strain.
  N axial{0};         ///< σ_zz, Pa.

  /// The strain without hoop and radial stress.
  [[nodiscard]] N free_hoop() const { return thermal.theta + law.s23 * axial; }
};

}  // namespace htsmag::detail
