// Which points of a dense waveform a time step must land on, and which of those are kinks.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "htsmag/core/detail/log_noise.hpp"

namespace htsmag::detail {

/// With fewer points than this, every point of a waveform is taken to be meant as a kink.
inline constexpr Index fewest_dense_points = 20;

enum class PointRole : char {
  passed,  ///< A step may pass it.
  stop,    ///< A step lands on it, and the time scheme goes on.
  kink,    ///< The scheme restarts there.
};

/// `slopes[k]` leads to point k, and `slopes[k + 1]` leaves it. The point lies on a smooth curve if the slope
/// changes by about as much as at its neighbours, and by a small part of itself or, near a peak, of its
/// change through a bend of such points.
inline bool on_smooth_curve(std::span<const double> slopes, Index k) {
  const Index last = std::ssize(slopes) - 2;
  const auto jump = [&](Index j) { return slopes[j + 1] - slopes[j]; };
  std::array<double, 9> nearby{};
  const Index first = std::clamp<Index>(k - 4, 0, last - 8);
  for (Index j = 0; j < 9; ++j) nearby[j] = std::abs(jump(first + j));
  const double own = std::abs(jump(k)), usual = quantile(nearby, 0.5);
  if (own > 3 * usual) return false;
  if (std::max(own, usual) <= 0.3 * std::min(std::abs(slopes[k]), std::abs(slopes[k + 1]))) return true;
  double bend = own;
  for (const Index way : {-1, 1}) {
    for (Index j = k + way; j > 0 && j < last && std::abs(j - k) <= 16; j += way) {
      if (!(jump(j) * jump(k) > 0) || std::abs(jump(j)) > 3 * own) break;
      bend += std::abs(jump(j));
    }
  }
  return own <= 0.15 * bend;
}

/// A change of slope within `tolerance` of the slope counts as none. An *arc* is a run of points at which the
/// slope only rises or only falls. Steps land on every peak, and wherever the slope has changed by √tolerance
/// of its range in the arc. That holds a small ripple as closely as a large swing.
[[gnu::cold]] inline std::vector<PointRole> point_roles(std::span<const Sample> points, double tolerance) {
  const Index count = std::ssize(points);
  std::vector<PointRole> roles(count, PointRole::kink);
  if (count < fewest_dense_points) return roles;
  std::vector<double> slopes(count + 1);
  for (Index k = 1; k < count; ++k)
    slopes[k] = (points[k].value - points[k - 1].value) / (points[k].time - points[k - 1].time);
  const auto jump = [&](Index k) { return slopes[k + 1] - slopes[k]; };
  const auto slight = [&](Index k) { return tolerance * std::abs(slopes[k]); };
  for (Index k = 1; k + 1 < count; ++k) {
    if (std::abs(jump(k)) <= slight(k) || on_smooth_curve(slopes, k)) roles[k] = PointRole::passed;
  }

  double low = 0, high = 0, range = 0;  // Of the slopes since the last stop, and of those in the arc.
  for (Index k = 0, arc_end = 0; k + 1 < count; ++k) {
    if (roles[k] == PointRole::passed) {
      if (k >= arc_end) {
        for (arc_end = k + 1; roles[arc_end] == PointRole::passed && jump(arc_end) * jump(k) > 0;) ++arc_end;
        range = std::abs(slopes[arc_end] - slopes[k]);
      }
      low = std::min(low, slopes[k + 1]);
      high = std::max(high, slopes[k + 1]);
      const bool peak = jump(k) != 0 && slopes[k] * slopes[k + 1] <= 0;
      if (peak || high - low > std::max(std::sqrt(tolerance) * range, slight(k))) roles[k] = PointRole::stop;
    }
    if (roles[k] != PointRole::passed) low = high = slopes[k + 1];
  }
  return roles;
}

}  // namespace htsmag::detail
