// How the critical current varies across the width of a tape.
#pragma once

#include <algorithm>
#include <concepts>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"

namespace htsmag {

/// The damage that slitting leaves. The factor on Kc rises along a line from the edge to 1 at the depth.
template <std::floating_point Scalar = double>
struct SlitEdges {
  Scalar lower_depth = 0;  ///< From the lower edge, as a share of the width. Zero for an unharmed edge.
  Scalar upper_depth = 0;  ///< The same from the upper edge. The two may add up to 1.
  Scalar edge_factor = 0;  ///< At a slit edge itself.
};

/// A factor on Kc against the place across a tape, which runs from 0 at its lower edge to 1 at its upper one.
template <std::floating_point Scalar = double>
class WidthProfile {
 public:
  /// One corner of the curve.
  struct Point {
    Scalar place = 0;   ///< A share of the width, from 0 to 1.
    Scalar factor = 1;  ///< Zero or positive.
  };

  /// 1 everywhere.
  WidthProfile() = default;

  /// Joins the points by lines, and holds the first and last factor out to the edges. Two points at one place
  /// make a step. Throws InvalidInput if the places fall, or if no part of the tape carries current.
  explicit WidthProfile(std::vector<Point> points) : points_(std::move(points)) {
    detail::require(!points_.empty(), "a profile of Kc needs at least one point");
    for (Index k = 0; k < std::ssize(points_); ++k) {
      const Scalar earliest = k > 0 ? points_[k - 1].place : 0;
      detail::require(points_[k].place >= earliest && points_[k].place <= 1, "profile point ", k + 1,
                      " is at ", points_[k].place, " of the width; it must be from ", earliest, " to 1");
      detail::require_non_negative(detail::message("the factor of profile point ", k + 1), points_[k].factor);
    }
    if (points_.front().place > 0) points_.insert(points_.begin(), {0, points_.front().factor});
    if (points_.back().place < 1) points_.push_back({1, points_.back().factor});
    detail::require(mean() > 0, "the profile of Kc is zero across the whole tape");
  }

  /// 1 in the middle, and falling towards each slit edge.
  static WidthProfile slit(const SlitEdges<Scalar>& edges) {
    detail::require_non_negative("lower_depth", edges.lower_depth);
    detail::require_non_negative("upper_depth", edges.upper_depth);
    const Scalar both = edges.lower_depth + edges.upper_depth;
    detail::require(both <= 1 + 4 * epsilon<Scalar>, "the slit edges together are ", both,
                    " times as wide as the tape; they must fit into it");
    const Scalar lower = std::min<Scalar>(edges.lower_depth, 1);
    return WidthProfile({{0, edges.edge_factor},
                         {lower, 1},
                         {std::max(lower, 1 - edges.upper_depth), 1},
                         {1, edges.edge_factor}});
  }

  /// Scaled to a mean of 1. That suits a Kc law which was measured on the whole tape, edges included.
  [[nodiscard]] WidthProfile normalised() const {
    WidthProfile scaled = *this;
    const Scalar whole = mean();
    for (Point& point : scaled.points_) point.factor /= whole;
    return scaled;
  }

  /// The exact mean between two places, of which `from` is the lower.
  [[nodiscard]] Scalar mean(Scalar from = 0, Scalar to = 1) const {
    detail::require(from >= 0 && from < to && to <= 1, "a profile's mean from ", from, " to ", to,
                    " is asked for; the places must rise, from 0 to 1");
    if (uniform()) return 1;
    Scalar sum = 0;
    for (Index k = 1; k < std::ssize(points_); ++k) {
      const Point &a = points_[k - 1], &b = points_[k];
      const Scalar low = std::max(from, a.place), high = std::min(to, b.place);
      if (high <= low) continue;
      const Scalar share = ((low - a.place) + (high - a.place)) / (2 * (b.place - a.place));
      sum += (high - low) * ((1 - share) * a.factor + share * b.factor);
    }
    return sum / (to - from);
  }

  /// Whether it was made without points, and so is 1 everywhere.
  [[nodiscard]] bool uniform() const { return points_.empty(); }
  /// The corners, from place 0 to place 1. None if it is `uniform`.
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

 private:
  std::vector<Point> points_;
};

}  // namespace htsmag
