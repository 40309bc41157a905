// The logarithm of a measured quantity over field and angle at one temperature, laid out for fast look-up.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "htsmag/materials/detail/measured_grid.hpp"

namespace htsmag::detail {

/// atan2(z, r) in eighths of a turn, in [0, 8], to 0.001° and at a fraction of its cost. It is continuous and
/// rises strictly, and the nodes are placed with it too, so its error never shifts a measured point.
template <Real Scalar>
Scalar bearing(const Scalar& r, const Scalar& z) {
  const Scalar x = primal(r) < 0 ? Scalar(-r) : r;
  const Scalar y = primal(z) < 0 ? Scalar(-z) : z;
  if (primal(x) + primal(y) == 0) return Scalar(0);
  // 45° + atan(u), by a fit that is exact at u = ±1.
  const Scalar u = (y - x) / (y + x);
  const Scalar v = u * u;
  const auto c = constant<Scalar>;
  const Scalar bend = (c(0.273052L) - c(0.147387L) * v) + v * v * (c(0.081690L) - c(0.026302L) * v);
  const Scalar quadrant = c(1) + u + u * (c(1) - v) * bend;
  const Scalar half = primal(r) < 0 ? Scalar(c(4) - quadrant) : quadrant;
  return primal(z) < 0 ? Scalar(c(8) - half) : half;
}

/// The last of the rising `nodes` that is not above x; the first if there is none.
template <class Number>
Index last_not_above(const std::vector<Number>& nodes, Number x) {
  Index first = 0;
  for (Index count = std::ssize(nodes); count > 1; count -= count / 2) {
    first += nodes[first + count / 2] <= x ? count / 2 : 0;
  }
  return first;
}

template <Real Scalar>
struct PolarField {
  Scalar magnitude, log_magnitude, bearing;
  bool has_direction;  ///< Even at zero magnitude.

  PolarField(const Scalar& size, const Scalar& direction, bool directed)
      : magnitude(size), log_magnitude(0), bearing(direction), has_direction(directed) {
    using std::log;
    if (primal(size) != 0) log_magnitude = log(size);
  }
};

/// Bilinear in angle and ln B (in B from zero field), so a power law is exact and no peak is overshot.
template <class Number>
class MeasuredSurface {
 public:
  /// Without `tail`, the values at the highest field are held.
  MeasuredSurface(const TemperatureScan& scan, bool tail)
      : coldest(static_cast<Number>(scan.low)), hottest(static_cast<Number>(scan.high)) {
    // One more node at each end closes the circle.
    const Index count = std::ssize(scan.angles);
    const auto wrap = [&](Index k) { return (k + count) % count; };
    for (Index k = -1; k <= count; ++k) {
      const long double angle = static_cast<long double>(scan.angles[wrap(k)]) / half_turn * pi<long double>;
      const long double turns = k < 0 ? -8 : k == count ? 8 : 0;
      bearings_.push_back(static_cast<Number>(bearing(std::cos(angle), std::sin(angle)) + turns));
    }
    for (Index k = 0; k <= count; ++k) per_bearing_.push_back(inverse(bearings_[k + 1] - bearings_[k]));
    bearings_.pop_back();
    for (Index bin = 0; bin < bins; ++bin) {
      first_in_bin_[bin] =
          static_cast<int>(last_not_above(bearings_, static_cast<Number>(bin) / bins_per_eighth));
    }
    first_in_bin_[bins] = static_cast<int>(count);

    const auto add_row = [&](const auto& value) {
      for (Index k = -1; k <= count; ++k) log_values_.push_back(static_cast<Number>(value(wrap(k))));
    };
    const auto add_field = [&](long double field, const auto& value) {
      if (!fields_.empty() && static_cast<Number>(field) <= fields_.back()) return;
      fields_.push_back(static_cast<Number>(field));
      add_row(value);
    };
    // Without a measurement at zero field, the best angle at the lowest field is a lower bound for it.
    const long double best = *std::max_element(scan.log_values.begin(), scan.log_values.begin() + count);
    isotropic_ = static_cast<Number>(scan.starts_at_zero() ? std::log(scan.levels[0].mean) : best);
    add_field(0, [&](Index k) { return scan.starts_at_zero() ? scan.log_values[k] : best; });
    for (Index j = 0; j < std::ssize(scan.levels); ++j) {
      const auto value = [&](Index k) { return scan.log_values[j * count + k]; };
      add_field(scan.levels[j].low, value);
      add_field(scan.levels[j].high, value);
    }
    if (scan.starts_at_zero()) {
      fade_field_ = static_cast<Number>(scan.levels.size() > 1 ? std::min(0.01L, scan.levels[1].low) : 0.01L);
    }
    // The tail is one more interval, one unit of ln B long and open at its end.
    const Index top = (std::ssize(scan.levels) - 1) * count;
    add_row([&](Index k) { return scan.log_values[top + k] + (tail ? tail_exponent(scan, k) : 0); });
    for (Index j = 0; j < std::ssize(fields_); ++j) {
      const bool last = j + 1 == std::ssize(fields_);
      if (fields_[j] <= stray_field && (!last || fields_[j] == 0)) {
        intervals_.push_back({true, fields_[j], last ? 0 : inverse(fields_[j + 1] - fields_[j])});
      } else {
        const Number start = std::log(fields_[j]);
        intervals_.push_back({false, start, last ? 1 : inverse(std::log(fields_[j + 1]) - start)});
      }
    }
  }

  template <Real Scalar>
  Scalar operator()(const PolarField<Scalar>& b) const {
    const Index k = find_bearing(primal(b.bearing));
    const Index j = last_not_above(fields_, primal(b.magnitude));
    const Interval& interval = intervals_[j];
    const Scalar along = (b.bearing - bearings_[k]) * per_bearing_[k];
    const Scalar up =
        ((interval.linear ? b.magnitude : b.log_magnitude) - interval.start) * interval.per_length;
    const Index stride = std::ssize(bearings_) + 1;
    const Number* node = &log_values_[j * stride + k];
    const Scalar low = node[0] + along * (node[1] - node[0]);
    const Scalar high = node[stride] + along * (node[stride + 1] - node[stride]);
    const Scalar value = low + up * (high - low);
    // Rows at zero field differ by angle, but a vanishing vector has none: they fade to their mean.
    if (primal(b.magnitude) < fade_field_ && !b.has_direction) {
      return isotropic_ + (value - isotropic_) * (b.magnitude / fade_field_);
    }
    return value;
  }

  [[nodiscard]] Number highest_field() const { return fields_.back(); }

  Number coldest, hottest;  ///< K

 private:
  static constexpr Index bins_per_eighth = 32;
  static constexpr Index bins = 8 * bins_per_eighth;
  struct Interval {
    bool linear;
    Number start, per_length;
  };

  /// Nodes that rounding has joined span no interval.
  static Number inverse(Number length) {
    return length > std::numeric_limits<Number>::min() ? 1 / length : 0;
  }

  [[nodiscard]] Index find_bearing(Number at) const {
    const Index bin = at > 0 ? std::min(static_cast<Index>(at * bins_per_eighth), bins - 1) : 0;
    Index first = first_in_bin_[bin];
    for (Index count = first_in_bin_[bin + 1] - first + 1; count > 1; count -= count / 2) {
      first += bearings_[first + count / 2] <= at ? count / 2 : 0;
    }
    return first;
  }

  std::vector<Number> bearings_, per_bearing_;
  std::array<int, bins + 1> first_in_bin_{};
  std::vector<Number> fields_;
  std::vector<Interval> intervals_;
  std::vector<Number> log_values_;
  Number isotropic_ = 0;
  Number fade_field_ = 0;
};

}  // namespace htsmag::detail
