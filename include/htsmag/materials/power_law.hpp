// E(J) laws of the superconducting layer.
#pragma once

#include <cmath>
#include <concepts>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// For the reduced current x = J/Jc ≥ 0 and the cell's n-value: `field(x, n)` is E in V/m, which is zero at
/// zero and rises without bound; `slope(x, n)` is dE/dx; `potential(x, n)` is ∫ E dx from zero.
template <class Law, class Scalar>
concept ElectricFieldLaw = requires(const Law& law, Scalar x) {
  { law.field(x, x) } -> std::convertible_to<Scalar>;
  { law.slope(x, x) } -> std::convertible_to<Scalar>;
  { law.potential(x, x) } -> std::convertible_to<Scalar>;
};

/// The ElectricFieldLaw E = Ec·xⁿ, for the reduced current x = J/Jc ≥ 0.
template <std::floating_point Scalar = double>
struct PowerLaw {
  Scalar critical_field = detail::constant<Scalar>(1e-4L);  ///< Ec, the electric field at J = Jc, V/m.

  /// E, V/m.
  [[nodiscard]] Scalar field(Scalar x, Scalar n) const { return critical_field * std::pow(x, n); }
  /// dE/dx, V/m.
  [[nodiscard]] Scalar slope(Scalar x, Scalar n) const { return n * critical_field * std::pow(x, n - 1); }
  /// ∫ E dx from zero, V/m.
  [[nodiscard]] Scalar potential(Scalar x, Scalar n) const { return x * field(x, n) / (n + 1); }
};

}  // namespace htsmag
