// The time scheme. A step of a backward differentiation formula (BDF) is a backward-Euler step from a shifted
// start, so any solver that can take a backward-Euler step can take a second-order one.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <span>

#include "htsmag/core/error.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// The formula of an implicit step.
enum class TimeScheme {
  bdf2,            ///< Second order, with steps of any length.
  backward_euler,  ///< First order, as in the paper. It needs many more steps for the same error.
};

/// The weights of one step. With x₀ the present value and x₁, x₂ those of the two steps before:
///
///     the step solves       x = x₀ + carry·(x₀ − x₁) + dt·ẋ(x)
///     from the predictor    p = Σ guess[k]·xₖ,
///     and its local error is about error_factor·(x − p).
///
/// A past value that is not usable has no weight, but must be finite.
template <std::floating_point Scalar = double>
struct TimeWeights {
  Scalar from = 0;                       ///< The time at which the step starts, s.
  Scalar end = 0;                        ///< The time at which it ends, s.
  Scalar dt = 0;                         ///< The length of the equivalent backward-Euler step, s.
  Scalar carry = 0;                      ///< The share of the last step's change that shifts the start.
  std::array<Scalar, 3> guess{1, 0, 0};  ///< The predictor's weights, the present first.
  Scalar error_factor = 0;               ///< Turns the distance from the predictor into the local error.
  Index error_order = 1;                 ///< The power of the step length in that estimate.
  Index usable = 0;                      ///< How many past steps were offered: 0, 1 or 2.

  /// `times` are the present and up to two past times since the last corner, latest first, s.
  TimeWeights(std::span<const Scalar> times, Scalar end_time, TimeScheme scheme = TimeScheme::bdf2)
      : end(end_time), usable(std::ssize(times) - 1) {
    require_order(times);
    from = times[0];
    dt = end - from;
    const bool second_order = scheme == TimeScheme::bdf2;
    const Index points = std::min<Index>(std::ssize(times), second_order ? 3 : 2);
    // Lagrange's polynomial through the past.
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

  /// The length of the step, s.
  [[nodiscard]] Scalar length() const { return end - from; }

  /// The shifted start. A `Value` is a number, a Vector or a Field.
  template <class Value>
  [[nodiscard]] Value start(const Value& now, const Value& before) const {
    return now + carry * (now - before);
  }

  /// The value at the end of the step of an integral whose rate there is `rate`, per second.
  [[nodiscard]] Scalar integrate(Scalar now, Scalar before, Scalar rate) const {
    return start(now, before) + dt * rate;
  }

  /// The predictor: the past, extrapolated to the end of the step.
  template <class Value>
  [[nodiscard]] Value predict(const Value& now, const Value& before, const Value& earlier) const {
    return now + guess[1] * (before - now) + guess[2] * (earlier - now);
  }

 private:
  void require_order(std::span<const Scalar> times) const {
    detail::require(!times.empty() && times.size() <= 3, "a step is given ", times.size(),
                    " times; it takes the present and up to two past ones");
    detail::require(end > times[0] && detail::is_finite(end), "the step ends at ", end,
                    " s; that must be finite and after its start, ", times[0], " s");
    for (Index k = 1; k < std::ssize(times); ++k) {
      detail::require(times[k] < times[k - 1], "the past time ", times[k], " s follows ", times[k - 1],
                      " s; the latest must come first");
    }
  }
};

namespace detail {

/// Times that differ by rounding, as 0.1 + 0.2 and 0.3 do, are one: a step between them would measure only
/// noise. Whatever is due by `just_after(time)` has happened at `time`.
template <class Scalar>
Scalar just_after(Scalar time) {
  return time + time * std::max(8 * epsilon<Scalar>, constant<Scalar>(5e-14L));
}

}  // namespace detail
}  // namespace htsmag
