// Several readings at one temperature, field and angle.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/angle_scan.hpp"

namespace htsmag {

/// What to do with different values at one temperature, field and angle.
enum class RepeatedPoints {
  refuse,  ///< Throws InvalidInput, which names two of the lines.
  mean,    ///< Takes their mean.
  lowest,  ///< Takes the lowest, which errs on the safe side for Kc.
  /// Takes the mean of n-values, and of critical currents that agree within 10 %. Of others it takes the
  /// lowest if they are rare, and throws if they are not.
  automatic
};

namespace detail {

struct GridPoint {
  long double temperature, field;
  Ticks angle;
  long double value;
  Index line;
};

/// Merges the repeated points of one table, and keeps count of them.
class RepeatMerger {
 public:
  /// `unit` is that of the values, for messages. Those within the fraction `noise` of the highest agree.
  RepeatMerger(std::string name, std::string unit, RepeatedPoints rule, long double noise)
      : name_(std::move(name)), unit_(std::move(unit)), rule_(rule), noise_(noise) {}

  /// One value for points at the same place.
  long double merge(std::span<const GridPoint> points) {
    ++places_;
    const auto [lowest, highest] = std::minmax_element(
        points.begin(), points.end(), [](const auto& a, const auto& b) { return a.value < b.value; });
    if (lowest->value == highest->value) return lowest->value;
    const bool agree = highest->value - lowest->value <= noise_ * highest->value;
    Tally& tally = agree ? close_ : far_;
    if (tally.count++ == 0)
      tally.first = lowest->line < highest->line ? conflict(*lowest, *highest) : conflict(*highest, *lowest);
    if (rule_ == RepeatedPoints::refuse) refuse(tally);
    if (rule_ == RepeatedPoints::lowest || (rule_ == RepeatedPoints::automatic && !agree))
      return lowest->value;
    long double sum = 0;
    for (const GridPoint& point : points) sum += point.value;
    return sum / static_cast<long double>(points.size());
  }

  /// What the user should know, once all points are merged; or nothing. Throws if so many readings disagree
  /// that they are more likely those of different points.
  [[nodiscard]] std::string verdict() const {
    const bool automatic = rule_ == RepeatedPoints::automatic;
    if (automatic && far_.count > (places_ < 6 ? 0 : std::max<Index>(1, places_ / 20))) refuse(far_);
    const Tally& worst = far_.count > 0 || !automatic ? far_ : close_;
    if (worst.count == 0) return {};
    const bool lowest = rule_ == RepeatedPoints::lowest || (automatic && far_.count > 0);
    const Index more = far_.count + close_.count - 1;
    return message(worst.first, lowest ? "; the lowest is used" : "; their mean is used",
                   more > 0 ? message(", and ", more, " more points are repeated") : "");
  }

 private:
  struct Tally {
    Index count = 0;
    std::string first{};
  };

  [[nodiscard]] std::string conflict(const GridPoint& earlier, const GridPoint& later) const {
    return message(name_, ", line ", later.line, ": ", later.value, unit_, " conflicts with ", earlier.value,
                   unit_, " in line ", earlier.line, ", at the same temperature (", earlier.temperature,
                   " K), field (", earlier.field, " T) and angle (",
                   static_cast<long double>(earlier.angle) / degree_ticks, " deg)");
  }

  [[noreturn]] static void refuse(const Tally& tally) {
    throw InvalidInput(tally.first +
                       "; only if nothing else tells the two apart, set repeated_points to mean or lowest");
  }

  std::string name_, unit_;
  RepeatedPoints rule_;
  long double noise_;
  Index places_ = 0;
  Tally close_, far_;
};

}  // namespace detail
}  // namespace htsmag
