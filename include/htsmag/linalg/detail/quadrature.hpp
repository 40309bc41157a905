// Legendre polynomials and Gauss rules.
#pragma once

#include <cmath>
#include <type_traits>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

/// The precision in which field tables are set up: at least double, because they are differences of nearly
/// equal fluxes. They are stored and applied in the user's scalar.
template <class Scalar>
using Wide = std::common_type_t<Scalar, double>;

/// Fills `values` with P₀(x), P₁(x), ….
template <class T>
void legendre(T x, std::vector<T>& values) {
  for (Index k = 0; k < std::ssize(values); ++k) {
    const T n = static_cast<T>(k);
    values[k] = k == 0 ? 1 : k == 1 ? x : ((2 * n - 1) * x * values[k - 1] - (n - 1) * values[k - 2]) / n;
  }
}

template <class T>
struct GaussPoint {
  T x;       ///< In [0, 1].
  T weight;  ///< The weights sum to 1.
};

template <class T>
std::vector<GaussPoint<T>> gauss_rule(Index count) {
  std::vector<GaussPoint<T>> rule(count);
  std::vector<T> p(count + 1);
  const T n = static_cast<T>(count);
  for (Index k = 0; k < count; ++k) {
    T x = -std::cos(pi<T> * (4 * static_cast<T>(k) + 3) / (4 * n + 2));
    T slope = 1;
    for (int newton = 0; newton < 6; ++newton) {
      legendre(x, p);
      slope = n * (p[count - 1] - x * p[count]) / (1 - x * x);
      x -= p[count] / slope;
    }
    rule[k] = {(1 + x) / 2, 1 / ((1 - x * x) * slope * slope)};
  }
  return rule;
}

/// The shortest rule that integrates to about 1e-10, over `length`, a function that is singular `distance`
/// away.
template <class T>
const std::vector<GaussPoint<T>>& gauss_rule_for(T length, T distance) {
  static constexpr Index longest = 24;
  static const std::vector<std::vector<GaussPoint<T>>> rules = [] {
    std::vector<std::vector<GaussPoint<T>>> all(longest);
    for (Index n = 1; n <= longest; ++n) all[n - 1] = gauss_rule<T>(n);
    return all;
  }();
  if (!(length > 0)) return rules.front();
  // The error of n points falls as ρ^(−2n), for the Bernstein ellipse ρ through the singularity.
  const T count = 1 + 10 / std::asinh(2 * distance / length);
  return count < longest ? rules[static_cast<Index>(count)] : rules.back();
}

}  // namespace htsmag::detail
