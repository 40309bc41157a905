// One step of a backward differentiation formula, as a backward-Euler step from a shifted start.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

/// With x₀ the present and x₁, x₂ the past, a step solves x = x₀ + carry·(x₀ − x₁) + dt·ẋ, and is first
/// guessed as Σ guess[k]·xₖ. Its local error is about `error_factor`·(x − guess).
template <class Scalar>
struct TimeWeights {
  Scalar end;  ///< s
  Scalar dt;   ///< The effective one.
  Scalar carry = 0;
  std::array<Scalar, 3> guess{1, 0, 0};
  Scalar error_factor = 0;
  Index error_order = 1;  ///< The power of the step length in that estimate.

  /// `times` are the present and the usable past, latest first.
  TimeWeights(std::span<const Scalar> times, Scalar end_time, bool second_order)
      : end(end_time), dt(end - times[0]) {
    const Index points = std::min<Index>(std::ssize(times), second_order ? 3 : 2);
    for (Index k = 0; k < points; ++k) {
      guess[k] = 1;
      for (Index j = 0; j < points; ++j) guess[k] *= j == k ? 1 : (end - times[j]) / (times[k] - times[j]);
    }
    if (second_order && points > 1) {
      const Scalar ratio = dt / (times[0] - times[1]);
      carry = ratio * ratio / (1 + 2 * ratio);
      dt *= (1 + ratio) / (1 + 2 * ratio);
    }
    // Milne's estimate. With too short a past it is one order low, and so is weighed down.
    error_order = points;
    error_factor = dt / (dt + end - times[points - 1]);
    if (points < (second_order ? 3 : 2)) error_factor /= 4;
  }

  [[nodiscard]] Scalar start(Scalar now, Scalar before) const { return now + carry * (now - before); }
  /// The integral whose rate at the end of the step is `rate`.
  [[nodiscard]] Scalar integrate(Scalar now, Scalar before, Scalar rate) const {
    return start(now, before) + dt * rate;
  }
  [[nodiscard]] Scalar predict(Scalar now, Scalar before, Scalar earlier) const {
    return now + guess[1] * (before - now) + guess[2] * (earlier - now);
  }
};

}  // namespace htsmag::detail
