// Values against angle at one field and temperature, and their completion to the full circle.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

/// Angles are whole numbers of ticks, so that θ + 180° and 180° − θ meet measured angles exactly.
using Ticks = std::int64_t;
inline constexpr Ticks degree_ticks = 10'000'000'000'000;
inline constexpr Ticks half_turn = 180 * degree_ticks;
inline constexpr Ticks full_turn = 360 * degree_ticks;

/// A wider gap between angles counts as not measured.
inline constexpr Ticks wide_gap = 45 * degree_ticks;

inline Ticks wrapped(Ticks angle) {
  return (angle % full_turn + full_turn) % full_turn;
}

/// The open arc from `start`, anticlockwise.
struct Arc {
  Ticks start = 0;
  Ticks width = 0;

  [[nodiscard]] bool holds(Ticks angle, Ticks margin) const {
    const Ticks offset = wrapped(angle - start);
    return offset > margin && offset < width - margin;
  }
};

/// Piecewise linear and periodic.
struct AngleScan {
  struct Sample {
    Ticks angle = 0;
    long double value = 0;
  };
  /// The samples either side of an angle, and how far each is from it.
  struct Bracket {
    Sample before, after;
    Ticks behind, ahead;

    [[nodiscard]] long double blend(long double first, long double second) const {
      return first +
             (second - first) * static_cast<long double>(behind) / static_cast<long double>(behind + ahead);
    }
    [[nodiscard]] long double value() const { return blend(before.value, after.value); }
    [[nodiscard]] Ticks distance() const { return std::min(behind, ahead); }
  };

  std::vector<Sample> samples{};  ///< At rising angles in [0, 360°), once sorted.

  /// Of samples at one angle, the first stays.
  void sort() {
    std::stable_sort(samples.begin(), samples.end(),
                     [](const Sample& a, const Sample& b) { return a.angle < b.angle; });
    const auto same = [](const Sample& a, const Sample& b) { return a.angle == b.angle; };
    samples.erase(std::unique(samples.begin(), samples.end(), same), samples.end());
  }

  [[nodiscard]] Bracket around(Ticks angle) const {
    const auto next = std::upper_bound(samples.begin(), samples.end(), angle,
                                       [](Ticks a, const Sample& sample) { return a < sample.angle; });
    const Sample& before = next == samples.begin() ? samples.back() : *(next - 1);
    const Sample& after = next == samples.end() ? samples.front() : *next;
    return {before, after, wrapped(angle - before.angle), wrapped(after.angle - angle - 1) + 1};
  }

  /// The arcs between samples, widest first.
  [[nodiscard]] std::vector<Arc> gaps() const {
    std::vector<Arc> arcs;
    arcs.reserve(samples.size());
    for (const Sample& sample : samples) arcs.push_back({sample.angle, around(sample.angle).ahead});
    std::stable_sort(arcs.begin(), arcs.end(), [](const Arc& a, const Arc& b) { return a.width > b.width; });
    return arcs;
  }

  /// The gaps wider than both 45° and `step`.
  [[nodiscard]] std::vector<Arc> unmeasured(Ticks step = 0) const {
    std::vector<Arc> arcs = gaps();
    std::erase_if(arcs, [&](const Arc& arc) { return arc.width <= std::max(wide_gap, step); });
    return arcs;
  }

  /// Takes f(θ) = f(θ + 180°) in the widest gap and all unmeasured ones. An image keeps half a degree from
  /// the measured angles, since the two may differ by 10 %.
  void add_opposites() {
    std::vector<Arc> arcs = unmeasured();
    if (arcs.empty()) arcs.push_back(gaps().front());
    add_images(arcs, degree_ticks / 2, [](Ticks angle) { return angle + half_turn; });
  }

  /// Takes f(θ) = f(−θ) inside `arcs`.
  void add_reflections(const std::vector<Arc>& arcs) {
    add_images(arcs, 0, [](Ticks angle) { return -angle; });
  }

 private:
  template <class Map>
  void add_images(const std::vector<Arc>& arcs, Ticks margin, const Map& map) {
    for (std::size_t k = 0, count = samples.size(); k < count; ++k) {
      const Sample image{wrapped(map(samples[k].angle)), samples[k].value};
      const auto holds = [&](const Arc& arc) { return arc.holds(image.angle, margin); };
      if (std::any_of(arcs.begin(), arcs.end(), holds)) samples.push_back(image);
    }
    sort();
  }
};

}  // namespace htsmag::detail
