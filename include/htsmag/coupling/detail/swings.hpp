// The swings of a waveform, by rainflow counting: a ripple on a ramp is many small cycles and one large rise.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "htsmag/core/waveform.hpp"

namespace htsmag::detail {

/// Swings of about one size.
struct Swing {
  double amplitude = 0;  ///< Half of the range, or all of the first rise, in the waveform's unit.
  double cycles = 0;     ///< The first rise dissipates a quarter of a cycle of its amplitude.
};

struct Swings {
  std::vector<Swing> by_size{};  ///< One for each quarter of an octave that has any.
  double peak = 0;               ///< The value of largest magnitude.
};

/// Of `wave` from time 0 to `until`, s, if it comes from the value `start`.
template <class Scalar>
[[gnu::cold]] Swings count_swings(const Waveform<Scalar>& wave, double start, double until) {
  Swings found{.peak = start};
  std::map<double, Swing> sizes;
  const auto count = [&](double amplitude, double cycles) {
    if (amplitude == 0) return;
    Swing& swing = sizes[std::floor(4 * std::log2(amplitude))];
    swing = {std::max(swing.amplitude, amplitude), swing.cycles + cycles};
  };
  std::vector<double> turns{start};  // The turning points of the loops that are still open.
  double furthest = 0;
  const auto visit = [&](Scalar time) {
    const auto value = static_cast<double>(wave(time));
    if (std::abs(value) > std::abs(found.peak)) found.peak = value;
    furthest = std::max(furthest, std::abs(value - start));
    const auto last = [&](Index back) { return turns[std::ssize(turns) - back]; };
    if (turns.size() > 1 && (value - last(1)) * (last(1) - last(2)) >= 0) turns.pop_back();
    while (turns.size() > 2 && std::abs(value - last(1)) >= std::abs(last(1) - last(2))) {
      count(std::abs(last(1) - last(2)) / 2, 1);
      turns.resize(turns.size() - 2);
    }
    if (value != last(1)) turns.push_back(value);
  };
  visit(0);
  for (const auto& point : wave.points()) {
    if (point.time > 0 && point.time < until) visit(point.time);
  }
  visit(static_cast<Scalar>(
      std::min(until, static_cast<double>(std::max<Scalar>(wave.points().back().time, 0)))));
  count(furthest, 0.25);
  for (Index k = 2; k < std::ssize(turns); ++k) count(std::abs(turns[k] - turns[k - 1]) / 2, 0.5);
  for (const auto& size : sizes) found.by_size.push_back(size.second);
  return found;
}

}  // namespace htsmag::detail
