// What numbers a case may hold. The bounds are far beyond real use: they catch wrong units, and whatever
// would overflow or stall the solver.
#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include "htsmag/core/error.hpp"

namespace htsmag::detail {

struct Bounds {
  enum Also { nothing, zero, infinite };

  double low = 0, high = 0;
  std::string_view unit{};
  Also also = nothing;
  double tiniest = 1e-30;  ///< Nothing but zero may be smaller in magnitude.

  [[nodiscard]] constexpr Bounds or_zero() const { return {low, high, unit, zero, tiniest}; }
  [[nodiscard]] constexpr Bounds or_infinite() const { return {low, high, unit, infinite, tiniest}; }

  [[nodiscard]] bool hold(double value) const {
    if ((also == zero && value == 0) || (also == infinite && value == infinity<double>)) return true;
    return value >= low && value <= high && (value == 0 || std::abs(value) >= tiniest);
  }

  /// To follow the name of a value for which they do not hold.
  [[nodiscard]] std::string complaint(double value) const {
    if (value >= low && value <= high)
      return message("is ", value, "; it must be 0, or at least ", tiniest, " in size");
    return message("is ", value, "; it must be ",
                   also == zero       ? "0, or "
                   : also == infinite ? "inf, or "
                                      : "",
                   "from ", low, " to ", high, unit.empty() ? "" : " ", unit);
  }
};

namespace bounds {
inline constexpr Bounds radius{1e-5, 1000, "m"};
inline constexpr Bounds position{-1000, 1000, "m"};
inline constexpr Bounds tape_width{1e-5, 0.5, "m"};
inline constexpr Bounds layer{1e-9, 0.1, "m"};
inline constexpr Bounds pitch{1e-7, 1, "m"};
inline constexpr Bounds thickness{1e-7, 10, "m"};
inline constexpr Bounds temperature{0.1, 2000, "K"};
inline constexpr Bounds time{0, 1e10, "s", Bounds::nothing, 1e-12};
inline constexpr Bounds duration{1e-9, 1e10, "s"};
inline constexpr Bounds current{-1e7, 1e7, "A", Bounds::nothing, 1e-9};
inline constexpr Bounds voltage{1e-9, 1e9, "V"};
inline constexpr Bounds field{-1000, 1000, "T"};
inline constexpr Bounds factor{-1000, 1000};
inline constexpr Bounds kc{1e-3, 1e13, "A/m", Bounds::zero};
inline constexpr Bounds modulus{1e3, 1e15, "Pa"};
inline constexpr Bounds expansion{-1e-2, 1e-2, "1/K"};
inline constexpr Bounds pressure{-1e11, 1e11, "Pa"};
inline constexpr Bounds strain{-1, 1};
inline constexpr Bounds rrr{1.01, 1e5};
}  // namespace bounds

}  // namespace htsmag::detail
