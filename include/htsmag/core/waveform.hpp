// A quantity against time: points joined by lines, which may repeat, or a sine.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"

namespace htsmag {

/// A sine or a repeated waveform with more points than this is refused. A sine has four in each cycle.
inline constexpr Index max_waveform_points = 1'000'000;

/// offset + amplitude·sin(2π·frequency·(time − start) + phase), for some cycles from `start`.
template <Real Scalar = double>
struct Sine {
  Scalar amplitude{0};  ///< The peak, in the unit of the quantity.
  Scalar frequency{0};  ///< Hz
  Scalar offset{0};     ///< In the unit of the quantity.
  Scalar phase_deg{0};  ///< At `start`, degrees.
  Scalar start{0};      ///< s
  Scalar cycles{1};     ///< It need not be a whole number.
};

namespace detail {
template <class Scalar>
struct Thinning;
}  // namespace detail

/// Piecewise linear in time, or a sine. It is constant before its first point and after its last.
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
    take_fingerprint();
  }

  /// A true sine. The points of `lead_in` come before its start, and a line joins the last of them to it.
  static Waveform sine(const Sine<Scalar>& sine, std::vector<Point> lead_in = {});

  /// Runs through the part from the time `from` (s) to the last point `cycles` times in all. Without `from`,
  /// that is the whole waveform. The part must end at the value with which it starts, to 1 % of its swing.
  [[nodiscard]] Waveform repeated(Index cycles, std::optional<Scalar> from = std::nullopt) const;

  /// With every value times `factor`.
  [[nodiscard]] Waveform scaled(Scalar factor) const {
    detail::require_finite("a waveform's factor", factor);
    Waveform result = *this;
    for (Point& point : result.points_) point.value *= factor;
    result.sine_.amplitude *= factor;
    result.sine_.offset *= factor;
    result.take_fingerprint();
    return result;
  }

  /// The value at `time`, which is in s.
  Scalar operator()(Scalar time) const {
    const auto next = first_after(time);
    if (next == points_.begin()) return next->value;
    const Point& last = *(next - 1);
    if (next == points_.end()) return last.value;
    if (curved_at(time)) {
      using std::sin;
      if (time == last.time) return last.value;
      const Scalar turns = sine_.frequency * (time - sine_.start) + sine_.phase_deg / Primal<Scalar>(360);
      return sine_.offset + sine_.amplitude * sin(2 * pi<Primal<Scalar>> * turns);
    }
    return last.value + (next->value - last.value) * ((time - last.time) / (next->time - last.time));
  }

  /// The first time after `time` at which the slope may jump, s. Infinity if there is none. A sine has a
  /// corner only at each end, and a `thinned` waveform only where a step must land.
  [[nodiscard]] Scalar next_corner(Scalar time) const {
    if (!corners_.empty()) return first_after(corners_, time);
    const auto next = first_after(time);
    if (next == points_.end()) return Scalar(infinity<Scalar>);
    return curved_at(time) ? points_.back().time : next->time;
  }

  /// The first corner after `time` that calls for a restart of a time scheme, s. Infinity if there is none.
  /// Only a `thinned` waveform has corners that do not.
  [[nodiscard]] Scalar next_kink(Scalar time) const {
    return kinks_.empty() ? next_corner(time) : first_after(kinks_, time);
  }

  /// The first of the corners, a sine's points and the cycle bounds after `time`, s. Infinity if there is
  /// none. A time step should end there.
  [[nodiscard]] Scalar next_stop(Scalar time) const {
    if (!corners_.empty()) return next_corner(time);
    const auto next = first_after(time);
    if (next == points_.end()) return Scalar(infinity<Scalar>);
    const auto bound = std::upper_bound(cycle_bounds_.begin(), cycle_bounds_.end(), time);
    return bound != cycle_bounds_.end() && *bound < next->time ? *bound : next->time;
  }

  /// Whether straight lines join all its points.
  [[nodiscard]] bool piecewise_linear() const { return primal(sine_.frequency) == 0; }

  /// The corners, and a sine's peaks and crossings of its offset, in the order of time. From each to the next
  /// the waveform only rises or only falls.
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

  /// The times at which the whole cycles of a periodic waveform start and end, in order, s. Otherwise empty.
  [[nodiscard]] const std::vector<Scalar>& cycle_bounds() const { return cycle_bounds_; }

  /// What was skipped, guessed or corrected when it was made, as sentences for the user.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// Appends a sentence to `warnings()`.
  void add_warning(std::string text) { warnings_.push_back(std::move(text)); }

 private:
  friend struct detail::Thinning<Scalar>;

  static Scalar first_after(const std::vector<Scalar>& times, const Scalar& time) {
    const auto next = std::upper_bound(times.begin(), times.end(), time);
    return next == times.end() ? Scalar(infinity<Scalar>) : *next;
  }

  void take_fingerprint() {
    const auto mix = [&](const Scalar& x) {
      fingerprint_ = fingerprint_ * 1'000'003 + std::hash<double>()(static_cast<double>(primal(x)));
    };
    fingerprint_ = cycle_bounds_.size();
    for (const Point& point : points_) {
      mix(point.time);
      mix(point.value);
    }
    mix(sine_.frequency);
  }

  [[nodiscard]] bool curved_at(const Scalar& time) const {
    return !piecewise_linear() && time >= sine_.start;
  }

  auto first_after(Scalar time) const {
    return std::upper_bound(points_.begin(), points_.end(), time,
                            [](const Scalar& t, const Point& point) { return t < point.time; });
  }

  std::vector<Point> points_;
  std::vector<std::string> warnings_;
  std::vector<Scalar> cycle_bounds_;
  Sine<Scalar> sine_;                    ///< Without a frequency, there is none.
  std::vector<Scalar> corners_, kinks_;  ///< Times, s. Empty if every point is both.
  bool settled_ = false;                 ///< It is not to be thinned any more.
  std::size_t fingerprint_ = 0;          ///< Tells a copy from another waveform without a look at each point.
};

namespace detail {

/// sin(π/2·quarters), which is exact for whole numbers.
template <class Scalar>
Scalar sine_of_quarters(Scalar quarters) {
  const Scalar whole = std::round(quarters), angle = pi<Scalar> / 2 * (quarters - whole);
  const auto quadrant = static_cast<int>(whole - 4 * std::floor(whole / 4));
  const Scalar size = quadrant % 2 == 0 ? std::sin(angle) : std::cos(angle);
  return quadrant < 2 ? size : -size;
}

/// The `period` must stand well clear of the rounding of the `latest` time, both in s.
template <class Scalar>
void require_few_cycles(Scalar cycles, Index points_each, Scalar period, Scalar latest) {
  require(cycles * static_cast<Scalar>(points_each) <= static_cast<Scalar>(max_waveform_points), "there are ",
          cycles, " cycles of ", points_each, " points each; the limit is ", max_waveform_points, " points");
  require(period > 1000 * epsilon<Scalar> * latest, "a cycle lasts ", period,
          " s, which is lost in the rounding of times up to ", latest, " s");
}

}  // namespace detail

template <Real Scalar>
Waveform<Scalar> Waveform<Scalar>::sine(const Sine<Scalar>& sine, std::vector<Point> lead_in) {
  detail::require_finite("a sine's amplitude", sine.amplitude);
  detail::require_positive("a sine's frequency", sine.frequency);
  detail::require_finite("a sine's offset", sine.offset);
  detail::require(std::abs(sine.phase_deg) <= 360, "a sine's phase_deg is ", sine.phase_deg,
                  "; it must be from -360 to 360");
  detail::require_finite("a sine's start", sine.start);
  detail::require_positive("a sine's number of cycles", sine.cycles);
  const auto time_at = [&](Scalar quarters) { return sine.start + quarters / (4 * sine.frequency); };
  const Scalar phase = sine.phase_deg / 90, length = 4 * sine.cycles;
  const Scalar latest = std::max(std::abs(sine.start), std::abs(time_at(length)));
  detail::require_few_cycles(sine.cycles, 4, 1 / sine.frequency, latest);
  detail::require(lead_in.empty() || lead_in.back().time < sine.start,
                  "the lead-in must end before the sine starts, at ", sine.start, " s");

  const auto add = [&](Scalar quarters, Scalar angle) {
    lead_in.push_back({time_at(quarters), sine.offset + sine.amplitude * detail::sine_of_quarters(angle)});
  };
  add(0, phase);
  const Scalar margin = 16 * epsilon<Scalar> * (4 + 4 * sine.frequency * latest);  // In quarters.
  for (Index k = std::llround(std::floor(phase + margin)) + 1;
       static_cast<Scalar>(k) - phase < length - margin; ++k)
    add(static_cast<Scalar>(k) - phase, static_cast<Scalar>(k));
  add(length, phase + std::fmod(length, Scalar(4)));

  Waveform result(std::move(lead_in));
  result.sine_ = sine;
  for (Index k = 0; sine.cycles >= 1 && static_cast<Scalar>(k) <= sine.cycles; ++k)
    result.cycle_bounds_.push_back(time_at(4 * static_cast<Scalar>(k)));
  result.take_fingerprint();
  return result;
}

template <Real Scalar>
Waveform<Scalar> Waveform<Scalar>::repeated(Index cycles, std::optional<Scalar> from) const {
  detail::require(piecewise_linear(), "a sine cannot be repeated; give it more cycles");
  detail::require_positive("the number of cycles", cycles);
  const Scalar begin = from.value_or(points_.front().time), end = points_.back().time, period = end - begin;
  detail::require(begin >= points_.front().time && begin < end, "the cycle starts at ", begin,
                  " s; that must be from the first point, at ", points_.front().time,
                  " s, to before the last, at ", end, " s");
  std::vector<Point> cycle(first_after(begin), points_.end()), points(points_.begin(), first_after(begin));
  const Scalar last_end = begin + static_cast<Scalar>(cycles) * period;
  detail::require_few_cycles(static_cast<Scalar>(cycles), std::ssize(cycle), period,
                             std::max(std::abs(begin), std::abs(last_end)));

  const Scalar first = (*this)(begin), gap = std::abs(cycle.back().value - first);
  const auto [low, high] = std::ranges::minmax(cycle, {}, &Point::value);
  const Scalar swing = std::max(high.value, first) - std::min(low.value, first);
  const std::string open = detail::message("the cycle starts with ", first, " at ", begin,
                                           " s and ends with ", cycle.back().value);
  detail::require(gap <= swing / 100, open, "; it must end as it starts, or the waveform would jump");
  cycle.back().value = first;

  if (points.back().time < begin) points.push_back({begin, first});
  std::vector<Scalar> bounds{begin};
  for (Index k = 0; k < cycles; ++k) {
    for (const Point& point : cycle)
      points.push_back({point.time + static_cast<Scalar>(k) * period, point.value});
    bounds.push_back(points.back().time);
  }
  Waveform result(std::move(points));
  result.cycle_bounds_ = std::move(bounds);
  result.warnings_ = warnings_;
  result.settled_ = settled_ && kinks_.empty();
  result.take_fingerprint();
  if (gap > default_tolerance<Scalar>() * swing)
    result.add_warning(open + "; its end is moved to the former");
  return result;
}

}  // namespace htsmag
