// Elementary functions that also take a scalar with derivatives, and keep those finite at zero. NaN passes
// through all of them.
#pragma once

#include <cmath>
#include <concepts>
#include <type_traits>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail::elementary {

/// base^exponent for a positive base, else zero. The exponent is positive.
template <Real Scalar>
Scalar power(const std::type_identity_t<Scalar>& base, const std::type_identity_t<Scalar>& exponent) {
  if (primal(base) <= 0) return Scalar(0);
  if constexpr (std::floating_point<Scalar>) {
    return std::pow(base, exponent);
  } else {
    return exp(exponent * log(base));
  }
}

/// √(x² + y²).
template <Real Scalar>
Scalar length(const std::type_identity_t<Scalar>& x, const std::type_identity_t<Scalar>& y) {
  using std::sqrt;
  const Scalar sum = x * x + y * y;
  if constexpr (!std::floating_point<Scalar>) {
    if (primal(sum) == 0) return Scalar(0);
  }
  return sqrt(sum);
}

/// atan2(y, x), and zero at the origin.
template <Real Scalar>
Scalar angle(const std::type_identity_t<Scalar>& y, const std::type_identity_t<Scalar>& x) {
  using std::atan2;
  if (primal(x) == 0 && primal(y) == 0) return Scalar(0);
  return atan2(y, x);
}

template <Real Scalar>
Scalar clamp(const Scalar& x, Primal<Scalar> low, Primal<Scalar> high) {
  const Scalar raised = primal(x) < low ? Scalar(low) : x;
  return primal(raised) > high ? Scalar(high) : raised;
}

}  // namespace htsmag::detail::elementary
