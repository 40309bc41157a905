// A quantity against time: points joined by lines.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"

namespace htsmag {

/// Piecewise linear in time, and constant before its first point and after its last.
template <Real Scalar = double>
class Waveform {
 public:
  /// One corner of the curve.
  struct Point {
    Scalar time{0};   ///< s
    Scalar value{0};  ///< In the unit of the quantity: A for a current, say.
  };

  /// Zero at all times.
  Waveform() : Waveform(Scalar(0)) {}
  /// The same value at all times.
  explicit Waveform(Scalar value) : Waveform(std::vector<Point>{{Scalar(0), value}}) {}
  /// Joins the points, as in `{{0, 0}, {100, 333}}`.
  Waveform(std::initializer_list<Point> points) : Waveform(std::vector<Point>(points)) {}
  /// Joins the points. There must be at least one, all must be finite, and their times must rise strictly.
  explicit Waveform(std::vector<Point> points) : points_(std::move(points)) {
    detail::require(!points_.empty(), "a waveform needs at least one point");
    for (Index k = 0; k < std::ssize(points_); ++k) {
      const Point& point = points_[k];
      detail::require(detail::is_finite(point.time) && detail::is_finite(point.value), "waveform point ",
                      k + 1, " is (", point.time, ", ", point.value, "); it must be finite");
      if (k == 0) continue;
      detail::require(point.time > points_[k - 1].time, "waveform point ", k + 1, " is at ", point.time,
                      " s; it must come after the one before, at ", points_[k - 1].time, " s");
    }
  }

  /// The value at `time`, which is in s.
  Scalar operator()(Scalar time) const {
    const auto next = first_after(time);
    if (next == points_.begin()) return next->value;
    const Point& last = *(next - 1);
    if (next == points_.end()) return last.value;
    return last.value + (next->value - last.value) * ((time - last.time) / (next->time - last.time));
  }

  /// The time of the first point after `time`, s. Infinity if there is none.
  [[nodiscard]] Scalar next_corner(Scalar time) const {
    const auto next = first_after(time);
    return next == points_.end() ? Scalar(infinity<Scalar>) : next->time;
  }

  /// The corners, in the order of time.
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

  /// The times at which the whole cycles of a periodic waveform start and end, in order, s. Otherwise empty.
  [[nodiscard]] const std::vector<Scalar>& cycle_bounds() const { return cycle_bounds_; }

  /// What was skipped, guessed or corrected when it was made, as sentences for the user.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// Appends a sentence to `warnings()`.
  void add_warning(std::string text) { warnings_.push_back(std::move(text)); }

 private:
  auto first_after(Scalar time) const {
    return std::upper_bound(points_.begin(), points_.end(), time,
                            [](const Scalar& t, const Point& point) { return t < point.time; });
  }

  std::vector<Point> points_;
  std::vector<std::string> warnings_;
  std::vector<Scalar> cycle_bounds_;
};

}  // namespace htsmag
