// Sorts measured points into one full (field, angle) grid per temperature. Set-up only, in long double.
#pragma once

#include <algorithm>
#include <cmath>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/angle_scan.hpp"
#include "htsmag/materials/detail/repeated_points.hpp"

namespace htsmag::detail {

/// A scan's lowest field counts as zero up to this, T.
inline constexpr long double stray_field = 1e-3L;

/// The points at one nominal field.
struct FieldLevel {
  long double low = 0, high = 0;  ///< The span of their fields.
  long double mean = 0;           ///< Of their values.
  AngleScan log_values{};
};

/// The points at one nominal temperature.
struct TemperatureScan {
  long double low = 0, high = 0;  ///< The span of their temperatures.
  std::vector<FieldLevel> levels{};
  std::vector<Ticks> angles{};
  std::vector<long double> log_values{};  ///< levels × angles
  bool one_angle = false;
  bool reflected = false;
  Ticks widest_gap = 0;  ///< Among the completed angles.

  [[nodiscard]] bool starts_at_zero() const { return levels.front().low <= stray_field; }
  [[nodiscard]] Index positive_levels() const { return std::ssize(levels) - (starts_at_zero() ? 1 : 0); }
};

struct GridRules {
  std::string name;  ///< Of the table.
  long double temperature_tolerance;
  RepeatMerger& repeats;
  long double zero_stand_in;  ///< Takes the place of a zero, which has no logarithm.
};

inline FieldLevel make_level(std::span<GridPoint> points, const GridRules& rules) {
  FieldLevel level{points.front().field, points.back().field};
  std::sort(points.begin(), points.end(), [](const GridPoint& a, const GridPoint& b) {
    return std::pair(a.angle, a.line) < std::pair(b.angle, b.line);
  });
  for (std::size_t begin = 0, end = 0; begin < points.size(); begin = end) {
    while (end < points.size() && points[end].angle == points[begin].angle) ++end;
    const long double value =
        std::max(rules.repeats.merge(points.subspan(begin, end - begin)), rules.zero_stand_in);
    level.log_values.samples.push_back({points[begin].angle, std::log(value)});
    level.mean += value;
  }
  level.mean /= static_cast<long double>(level.log_values.samples.size());
  return level;
}

/// Groups the points by field. Fields within 1 % or 1 mT join one level as long as they add new angles, as in
/// a scan of angles that logs the measured field at each.
inline std::vector<FieldLevel> make_levels(std::span<GridPoint> points, const GridRules& rules) {
  std::sort(points.begin(), points.end(),
            [](const GridPoint& a, const GridPoint& b) { return a.field < b.field; });
  std::vector<FieldLevel> levels;
  std::set<Ticks> seen;
  std::size_t first = 0;
  for (std::size_t begin = 0, end = 0; begin < points.size(); begin = end) {
    bool joins =
        points[begin].field - points[first].field <= std::max(stray_field, points[first].field / 100);
    for (; end < points.size() && points[end].field == points[begin].field; ++end) {
      joins = joins && !seen.contains(points[end].angle);
    }
    if (!joins) {
      levels.push_back(make_level(points.subspan(first, begin - first), rules));
      first = begin;
      seen.clear();
    }
    for (std::size_t k = begin; k < end; ++k) seen.insert(points[k].angle);
  }
  levels.push_back(make_level(points.subspan(first), rules));
  return levels;
}

inline AngleScan all_angles(const std::vector<FieldLevel>& levels) {
  AngleScan all;
  for (const FieldLevel& level : levels) {
    all.samples.insert(all.samples.end(), level.log_values.samples.begin(), level.log_values.samples.end());
  }
  all.sort();
  return all;
}

/// Completes the circle of angles, first by the symmetry θ → θ + 180°. The reflection θ → −θ, which a tilted
/// peak does not obey, fills only the gaps that remain.
inline void complete_angles(TemperatureScan& scan) {
  AngleScan all = all_angles(scan.levels);
  const std::vector<Arc> gaps = all.gaps();
  scan.one_angle = gaps.front().width >= full_turn - degree_ticks;
  all.add_opposites();
  const std::vector<Arc> arcs = scan.one_angle ? std::vector<Arc>{} : all.unmeasured(gaps[1].width);
  for (FieldLevel& level : scan.levels) {
    level.log_values.add_opposites();
    const std::size_t count = level.log_values.samples.size();
    level.log_values.add_reflections(arcs);
    scan.reflected = scan.reflected || level.log_values.samples.size() > count;
  }
  all = all_angles(scan.levels);
  scan.widest_gap = all.gaps().front().width;
  for (const auto& sample : all.samples) scan.angles.push_back(sample.angle);
}

/// The value at an angle that level j lacks. A straight line in angle would cut off a missing peak, so the
/// shape comes from the nearest levels with a sample at least twice as close, and is scaled to meet the
/// level's own samples. `distance` is that from the angle to each level's nearest sample.
inline long double fill_in(const TemperatureScan& scan, Index j, Ticks angle,
                           const std::vector<Ticks>& distance) {
  const auto own = scan.levels[j].log_values.around(angle);
  const Index count = std::ssize(scan.levels);
  const Index first = scan.starts_at_zero() ? 1 : 0;
  if (distance[j] == 0 || j < first) return own.value();
  Index below = j - 1;
  Index above = j + 1;
  while (below >= first && 2 * distance[below] >= distance[j]) --below;
  while (above < count && 2 * distance[above] >= distance[j]) ++above;
  if (below < first && above == count) return own.value();

  const FieldLevel& low = scan.levels[below >= 0 ? below : above];
  const FieldLevel& high = scan.levels[above < count ? above : below];
  const bool between = &low != &high;
  const long double field = scan.levels[j].high;
  const long double weight = !between        ? 0
                             : below < first ? field / high.high
                                             : std::log(field / low.high) / std::log(high.high / low.high);
  const auto shape = [&](Ticks at) {
    return std::lerp(low.log_values.around(at).value(), high.log_values.around(at).value(), weight);
  };
  const long double value = shape(angle) + own.blend(own.before.value - shape(own.before.angle),
                                                     own.after.value - shape(own.after.angle));

  // It stays within its neighbours in field, and those in angle where they are close or a side is open.
  const long double at_low = low.log_values.around(angle).value();
  const long double at_high = high.log_values.around(angle).value();
  const long double near = !between || distance[j] < 3 * degree_ticks ? own.value() : at_low;
  return std::clamp(value, std::min({at_low, at_high, near}), std::max({at_low, at_high, near}));
}

inline std::vector<TemperatureScan> make_scans(std::vector<GridPoint> points, const GridRules& rules) {
  constexpr Index most_nodes = 4'000'000;
  constexpr Index most_levels = 2000;
  std::sort(points.begin(), points.end(),
            [](const GridPoint& a, const GridPoint& b) { return a.temperature < b.temperature; });
  std::vector<TemperatureScan> scans;
  Index nodes = 0;
  for (std::size_t begin = 0, end = 1; begin < points.size(); begin = end++) {
    while (end < points.size() &&
           points[end].temperature - points[end - 1].temperature <= rules.temperature_tolerance) {
      ++end;
    }
    TemperatureScan scan{points[begin].temperature, points[end - 1].temperature};
    require(scan.high - scan.low <= 4 * rules.temperature_tolerance, rules.name, ", line ",
            points[begin].line, ": the temperatures run from ", scan.low, " to ", scan.high,
            " K without a gap, so they form no scans; change temperature_tolerance from ",
            rules.temperature_tolerance, " K");
    scan.levels = make_levels(std::span(points).subspan(begin, end - begin), rules);
    complete_angles(scan);

    const Index levels = std::ssize(scan.levels);
    const Index angles = std::ssize(scan.angles);
    nodes += levels * angles;
    require(levels <= most_levels && nodes <= most_nodes, rules.name, ": the scan at ", scan.low, " K has ",
            levels, " fields and ", angles, " angles; the limits are ", most_levels, " fields in a scan and ",
            most_nodes, " grid nodes in all");
    scan.log_values.resize(levels * angles);
    std::vector<Ticks> distance(levels);
    for (Index k = 0; k < angles; ++k) {
      for (Index j = 0; j < levels; ++j)
        distance[j] = scan.levels[j].log_values.around(scan.angles[k]).distance();
      for (Index j = 0; j < levels; ++j)
        scan.log_values[j * angles + k] = fill_in(scan, j, scan.angles[k], distance);
    }
    scans.push_back(std::move(scan));
  }
  return scans;
}

/// d ln f / d ln B at angle k: least squares over the top octave of fields, or the last two, through the last
/// point. Never positive; zero for fewer than two fields.
inline long double tail_exponent(const TemperatureScan& scan, Index k) {
  if (scan.positive_levels() < 2) return 0;
  const Index top = std::ssize(scan.levels) - 1;
  const Index angles = std::ssize(scan.angles);
  long double xy = 0;
  long double xx = 0;
  for (Index j = top - 1; j > top - scan.positive_levels(); --j) {
    const long double ratio = scan.levels[j].high / scan.levels[top].high;
    if (j < top - 1 && ratio < 0.49L) break;
    xy += std::log(ratio) * (scan.log_values[j * angles + k] - scan.log_values[top * angles + k]);
    xx += square(std::log(ratio));
  }
  return xx > 0 ? std::min(xy / xx, 0.0L) : 0;
}

}  // namespace htsmag::detail
