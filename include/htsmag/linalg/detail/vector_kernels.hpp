// Plain loops over vectors. They compile several times faster than the Eigen expressions that they stand for.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>

#include "htsmag/core/field.hpp"
#include "htsmag/core/simd.hpp"

namespace htsmag::detail {

/// Sets `out[k] = value(k)` for k in [0, count). `value(k)` may read `out[k]`, but no other entry of it.
template <class Scalar, class Value>
void assign_each(Scalar* out, Index count, const Value& value) {
  if constexpr (std::floating_point<Scalar>) {
    for_lanes(0, count, [&](Index k) { out[k] = value(k); });
  } else {
    for (Index k = 0; k < count; ++k) out[k] = value(k);
  }
}

template <class Scalar, class Value>
void assign_each(Vector<Scalar>& out, const Value& value) {
  assign_each(out.data(), out.size(), value);
}

/// ‖v‖₂, also where its square would overflow or underflow. Not finite if an entry is not.
template <std::floating_point Scalar>
Scalar safe_norm(const Vector<Scalar>& v) {
  const Scalar squared = v.dot(v);
  if (std::isnan(squared)) return squared;
  if (std::isfinite(squared) && squared > std::numeric_limits<Scalar>::min() / square(epsilon<Scalar>)) {
    return std::sqrt(squared);
  }
  Scalar largest = 0, sum = 0;
  for (Index k = 0; k < v.size(); ++k) largest = std::max(largest, std::abs(v[k]));
  for (Index k = 0; k < v.size() && largest > 0; ++k) sum += square(v[k] / largest);
  return largest * std::sqrt(sum);
}

/// The same of a vector whose entries may carry derivatives.
template <Real Scalar>
Primal<Scalar> norm_of_values(const Vector<Scalar>& v) {
  if constexpr (std::floating_point<Scalar>) {
    return safe_norm(v);
  } else {
    Vector<Primal<Scalar>> values(v.size());
    assign_each(values, [&](Index k) { return primal(v[k]); });
    return safe_norm(values);
  }
}

}  // namespace htsmag::detail
