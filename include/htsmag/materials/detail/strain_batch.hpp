// ParabolicWeibull on many cells at once.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "htsmag/core/batch.hpp"
#include "htsmag/materials/strain_law.hpp"

namespace htsmag::detail {

/// x ← x^exponent for x ≥ 0, and at most 1e18. Results below 1e-18 are not resolved.
template <class T>
void raise(Batch<T>& x, T exponent) {
  if (exponent == 2) return for_lanes(0, batch_size, [&](Index k) { x[k] *= x[k]; });
  const T least = std::numeric_limits<T>::min(), bound = 42;
  for_lanes(0, batch_size, [&](Index k) { x[k] += least; });
  take_logarithm(x);
  for_lanes(0, batch_size, [&](Index k) { x[k] *= exponent; });
  clamp_each(x, -bound, bound);
  exponentiate(x);
}

/// Powers below 1 would magnify what `raise` does not resolve.
template <class T>
bool suits_batches(const ParabolicWeibull<T>& law) {
  return law.parameters().exponent >= 1 && law.parameters().weibull_shape >= 1;
}

/// `law(strain, largest)` in each cell, to rounding. `factor` may be one of the arguments.
template <class T>
void strain_factors(const ParabolicWeibull<T>& law, std::span<const T> strain, std::span<const T> largest,
                    std::span<T> factor) {
  const ParabolicWeibullParameters<T> p = law.parameters();
  if (p.curvature == 0 && !is_finite(p.irreversible_strain))
    return std::fill(factor.begin(), factor.end(), T(1));
  const T reference =
      1 - p.curvature * elementary::power<T>(std::abs(p.reference_strain - p.peak_strain), p.exponent);
  const T per_reach = std::pow(p.curvature, 1 / p.exponent);  // Over the strain at which g_rev is zero.
  const T per_reference = 1 / reference, per_scale = 1 / p.weibull_scale;
  for (Index first = 0; first < std::ssize(factor); first += batch_size) {
    const Index count = std::min(batch_size, std::ssize(factor) - first);
    Batch<T> reversible{}, kept{};
    for_lanes(0, count, [&](Index k) {
      const T now = strain[first + k], before = largest[first + k];
      reversible[k] = std::abs(now - p.peak_strain) * per_reach;
      kept[k] = ((now > before ? now : before) - p.irreversible_strain) * per_scale;
    });
    raise(reversible, p.exponent);
    for_lanes(0, batch_size, [&](Index k) { reversible[k] = (1 - reversible[k]) * per_reference; });
    clamp_each(reversible, T(0), infinity<T>);
    clamp_each(kept, T(0), infinity<T>);
    if (dot(kept.data(), kept.data(), batch_size) != 0) {
      raise(kept, p.weibull_shape);
      for_lanes(0, batch_size, [&](Index k) { kept[k] = -kept[k]; });
      exponentiate(kept);
      for_lanes(0, batch_size, [&](Index k) { reversible[k] *= kept[k]; });
    }
    std::copy_n(reversible.data(), count, factor.data() + first);
  }
}

}  // namespace htsmag::detail
