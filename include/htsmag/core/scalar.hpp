// The scalar types that the library computes in, and what follows from their precision.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <numbers>
#include <type_traits>

#include "htsmag/core/floating_point.hpp"

namespace htsmag {

/// Counts and positions. Signed, and the same type as Eigen's.
using Index = std::ptrdiff_t;

/// The number without its derivatives: `x` itself, or the value of an `Eigen::AutoDiffScalar`.
template <class Scalar>
constexpr auto primal(const Scalar& x) {
  if constexpr (std::is_arithmetic_v<Scalar>) {
    return x;
  } else {
    return primal(x.value());
  }
}

namespace detail {
/// A class, since g++ 12 can crash on this decltype inside an alias.
template <class Scalar>
struct PrimalOf {
  using Type = decltype(primal(std::declval<Scalar>()));
};
}  // namespace detail

/// The floating-point type under a scalar.
template <class Scalar>
using Primal = typename detail::PrimalOf<Scalar>::Type;

/// `float`, `double`, `long double`, or an automatic-differentiation type over one of them.
template <class Scalar>
concept Real = std::floating_point<Scalar> || requires(const Scalar& x) {
  requires std::floating_point<std::remove_cvref_t<decltype(x.value())>>;
};

/// π in the scalar's precision.
template <Real Scalar>
inline constexpr Primal<Scalar> pi = std::numbers::pi_v<Primal<Scalar>>;

/// Vacuum permeability, H/m.
template <Real Scalar>
inline constexpr Primal<Scalar> mu0 = 4 * pi<Scalar> / 10'000'000;

/// Positive infinity, which stands for "no limit" throughout the library.
template <Real Scalar>
inline constexpr Primal<Scalar> infinity = std::numeric_limits<Primal<Scalar>>::infinity();

/// The machine epsilon of the scalar: 2.2e-16 for `double`.
template <Real Scalar>
inline constexpr Primal<Scalar> epsilon = std::numeric_limits<Primal<Scalar>>::epsilon();

/// The relative tolerance of a solver that is given none: √ε. That is 3e-4 for `float`, 1.5e-8 for `double`
/// and 3e-10 for an 80-bit `long double`.
template <Real Scalar>
Primal<Scalar> default_tolerance() {
  return std::sqrt(epsilon<Scalar>);
}

namespace detail {

/// A constant in the scalar's own precision. Write it as a `long double` literal.
template <Real Scalar>
constexpr Primal<Scalar> constant(long double value) {
  return static_cast<Primal<Scalar>>(value);
}

template <class Scalar>
constexpr Scalar square(const Scalar& x) {
  return x * x;
}

}  // namespace detail
}  // namespace htsmag
