// Fits joined lines to the rows of a noisy log, by least squares. Their joints, the knots, are at rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/core/detail/log_noise.hpp"

namespace htsmag::detail {

/// Rounding to steps of 1 leaves a root mean square of 0.29. Flicker between two levels leaves 0.5.
inline constexpr double rounding_rms = 0.35;

struct NoisyRows {
  std::span<const Sample> rows;
  std::vector<double> noise;  ///< The standard deviation about each row.
  double step = 0;            ///< Of the values' rounding.

  [[nodiscard]] Index size() const { return std::ssize(rows); }
  /// The standard deviations that chance hardly reaches in so many rows: 5 in 3,000, and 6.3 in a million.
  [[nodiscard]] double chance() const { return 1 + std::sqrt(2 * std::log(static_cast<double>(size()))); }
};

/// The line that fits `count` rows best.
struct FittedLine {
  double count = 1;
  Sample mean{};
  double slope = 0;
  double spread = 0;  ///< Σ (time − mean time)²
  double misfit = 0;  ///< Σ (value − line)²

  [[nodiscard]] double at(double time) const { return mean.value + slope * (time - mean.time); }

  /// The line of the rows of both. No sum cancels, so a small misfit keeps its digits.
  [[nodiscard]] FittedLine with(const FittedLine& next) const {
    const double all = count + next.count, share = next.count / all, weight = count * share;
    const double dt = next.mean.time - mean.time, dv = next.mean.value - mean.value;
    FittedLine both{all, {mean.time + share * dt, mean.value + share * dv}};
    both.spread = spread + next.spread + weight * dt * dt;
    both.slope = (spread * slope + next.spread * next.slope + weight * dt * dv) / both.spread;
    both.misfit = misfit + next.misfit + weight * square(dv - both.slope * dt) +
                  spread * square(slope - both.slope) + next.spread * square(next.slope - both.slope);
    return both;
  }
};

/// Lines that need not meet, in order. From pairs of rows, the two neighbours that agree best are merged, for
/// as long as noise or rounding explains their difference.
[[gnu::cold]] inline std::vector<FittedLine> separate_lines(const NoisyRows& log) {
  std::vector<FittedLine> lines;
  for (Index k = 0; k < log.size(); k += 2) {
    const FittedLine one{1, log.rows[k]};
    lines.push_back(k + 1 < log.size() ? one.with({1, log.rows[k + 1]}) : one);
  }
  const Index end = std::ssize(lines);
  std::vector<Index> before(end);
  std::vector<double> costs(end);
  const auto after = [&](Index k) { return k + (static_cast<Index>(lines[k].count) + 1) / 2; };
  std::priority_queue<std::pair<double, Index>, std::vector<std::pair<double, Index>>, std::greater<>> offers;
  const double allowed = square(log.chance());
  const auto offer = [&](Index k) {
    costs[k] = -1;
    const Index next = after(k);
    if (next == end) return;
    before[next] = k;
    const FittedLine both = lines[k].with(lines[next]);
    const double cost = (both.misfit - lines[k].misfit - lines[next].misfit) / square(log.noise[2 * next]);
    if (cost > allowed && both.misfit > both.count * square(rounding_rms * log.step)) return;
    costs[k] = std::max(0.0, cost);
    offers.emplace(costs[k], k);
  };
  for (Index k = 0; k < end; ++k) offer(k);
  while (!offers.empty()) {
    const auto [cost, k] = offers.top();
    offers.pop();
    if (cost != costs[k]) continue;  // One of its lines has changed since.
    costs[after(k)] = -1;
    lines[k] = lines[k].with(lines[after(k)]);
    offer(k);
    if (k > 0) offer(before[k]);
  }
  std::vector<FittedLine> merged;
  for (Index k = 0; k < end; k = after(k)) merged.push_back(lines[k]);
  return merged;
}

/// The rows at which the `separate_lines` are joined: one where two cross at a row, and otherwise two.
[[gnu::cold]] inline std::vector<char> first_knots(const NoisyRows& log) {
  const std::vector<FittedLine> lines = separate_lines(log);
  std::vector<char> knots(log.size());
  knots.front() = knots.back() = 1;
  Index border = 0;
  for (Index k = 1; k < std::ssize(lines); ++k) {
    const FittedLine &a = lines[k - 1], &b = lines[k];
    border += static_cast<Index>(a.count);
    const auto gap = [&](Index row) { return a.at(log.rows[row].time) - b.at(log.rows[row].time); };
    const double crossing = log.rows[border].time - gap(border) / (a.slope - b.slope);
    Index right = border;
    if (crossing > a.mean.time && crossing < b.mean.time)
      right = std::ranges::lower_bound(log.rows, crossing, {}, &Sample::time) - log.rows.begin();
    const Index nearer = std::abs(gap(right - 1)) < std::abs(gap(right)) ? right - 1 : right;
    const double doubt = 2 * log.noise[nearer] * std::sqrt(1 / a.count + 1 / b.count);
    knots[nearer] = 1;
    if (std::abs(gap(nearer)) > 3 * doubt + log.step / 2) knots[right - 1] = knots[right] = 1;
  }
  return knots;
}

/// The value at each row of the joined lines that fit best. Their normal equations are tridiagonal.
[[gnu::cold]] inline std::vector<double> joined_lines(std::span<const Sample> rows,
                                                      const std::vector<char>& knots) {
  std::vector<Index> at;
  for (Index k = 0; k < std::ssize(rows); ++k) {
    if (knots[k]) at.push_back(k);
  }
  const Index last = std::ssize(at) - 1;
  const auto between = [&](Index j, Index k) {
    return (rows[k].time - rows[at[j]].time) / (rows[at[j + 1]].time - rows[at[j]].time);
  };
  // The unknowns are the knots' distances from their rows.
  std::vector<double> diagonal(last + 1, 1), beside(last), shift(last + 1), fit(rows.size());
  for (Index j = 0; j < last; ++j) {
    for (Index k = at[j] + 1; k < at[j + 1]; ++k) {
      const double x = between(j, k);
      const double off = rows[k].value - std::lerp(rows[at[j]].value, rows[at[j + 1]].value, x);
      diagonal[j] += square(1 - x);
      diagonal[j + 1] += square(x);
      beside[j] += x * (1 - x);
      shift[j] += (1 - x) * off;
      shift[j + 1] += x * off;
    }
    diagonal[j + 1] -= square(beside[j]) / diagonal[j];
    shift[j + 1] -= shift[j] * beside[j] / diagonal[j];
  }
  shift[last] /= diagonal[last];
  fit.back() = rows.back().value + shift[last];
  for (Index j = last - 1; j >= 0; --j) {
    shift[j] = (shift[j] - beside[j] * shift[j + 1]) / diagonal[j];
    for (Index k = at[j]; k < at[j + 1]; ++k)
      fit[k] = std::lerp(rows[at[j]].value + shift[j], fit[at[j + 1]], between(j, k));
  }
  return fit;
}

struct Pulse {
  double height;  ///< In standard deviations of its mean.
  Index first, last;
};

/// The pulses in what a fit has `left`: runs of 1, 2, 3, 4, 6, 9, … rows whose mean is beyond chance and
/// rounding. Of those that are close together, it gives only the clearest.
[[gnu::cold]] inline std::vector<Pulse> pulses_left(const NoisyRows& log, std::span<const double> left) {
  std::vector<Pulse> pulses, clearest;
  std::vector<double> sums(log.size() + 1);
  for (Index k = 0; k < log.size(); ++k) sums[k + 1] = sums[k] + left[k];
  const double chance = log.chance();
  for (Index width = 1; width < log.size(); width += std::max<Index>(width / 2, 1)) {
    const double root = std::sqrt(static_cast<double>(width)), rounding = root * root * log.step / 2;
    for (Index k = 0; k + width <= log.size(); k += 1 + width / 32) {
      const double height =
          (std::abs(sums[k + width] - sums[k]) - rounding) / (root * log.noise[k + width / 2]);
      if (height > chance) pulses.push_back({height, k, k + width - 1});
    }
  }
  std::ranges::stable_sort(pulses, std::greater<>(), &Pulse::height);
  std::set<Index> taken;
  for (const Pulse& pulse : pulses) {
    const Index reach = pulse.last - pulse.first + 1;
    const auto nearest = taken.lower_bound(pulse.first - reach);
    if (nearest != taken.end() && *nearest <= pulse.last + reach) continue;
    for (Index k = pulse.first; k <= pulse.last; ++k) taken.insert(k);
    clearest.push_back(pulse);
  }
  return clearest;
}

/// What to follow in place of a log: lines between the `values` of the rows that are `knots`.
struct LogFit {
  std::vector<double> values;
  std::vector<char> knots;
};

/// Takes the noise out of a log wherever it can be told from the signal, and is at most `loudest`.
struct NoiseFilter {
  double loudest;   ///< As a standard deviation.
  double quietest;  ///< The rounding of the arithmetic, which is no noise.
  double step;      ///< Of the values' rounding.

  /// `values` and `knots` come as those of the `rows`. The first and the last row stay as they are.
  void operator()(std::span<const Sample> rows, std::span<double> values, std::span<char> knots,
                  int tries = 5) const {
    const Index count = std::ssize(rows);
    if (count < fewest_noisy_rows || tries == 0) return;
    NoisyRows log{rows, noise_levels(rows), step};
    // Noise of its own size makes the rounding random too.
    if (std::ranges::min(log.noise) > 0.6 * step) log.step = 0;
    std::vector<char> kept(count);
    for (Index k = 0; k < count; ++k) {
      log.noise[k] = std::max(log.noise[k], log.step / std::sqrt(12.0));
      kept[k] = !(log.noise[k] > quietest && log.noise[k] <= loudest);
    }
    if (std::ranges::count(kept, 1) == 0) {
      LogFit fit = fitted(log, kept);
      if (std::ranges::count(kept, 1) == 0) {
        // With so many knots, the rows are a coarse curve, and what looked like noise is its shape.
        if (3 * std::ranges::count(fit.knots, 1) > count) return;
        for (const Index end : {Index{0}, count - 1}) shield_from_end(rows, end, fit);
        std::copy(fit.values.begin() + 1, fit.values.end() - 1, values.begin() + 1);
        std::ranges::copy(fit.knots, knots.begin());
        return;
      }
    }
    // What is kept has spoilt the estimates near it, so each part between starts afresh.
    for (Index first = 0, end = 0; first < count; first = end + 1) {
      end = std::find(kept.begin() + first, kept.end(), 1) - kept.begin();
      const Index size = end - first;
      (*this)(rows.subspan(first, size), values.subspan(first, size), knots.subspan(first, size), tries - 1);
    }
  }

 private:
  /// The row at an `end` keeps its noise, which would tilt a whole hold. So a knot nearby holds the line to
  /// its fit.
  static void shield_from_end(std::span<const Sample> rows, Index end, LogFit& fit) {
    constexpr Index near = 32;
    const Index inwards = end == 0 ? 1 : -1;
    Index length = 1;
    while (!fit.knots[end + inwards * length]) ++length;
    const double change = fit.values[end + inwards * length] - fit.values[end];
    if (length > 2 * near && 1000 * std::abs(rows[end].value - fit.values[end]) > std::abs(change))
      fit.knots[end + inwards * near] = 1;
  }

  /// Gives knots to the pulses that the lines miss. Marks as `kept` the rows where more than noise is left.
  [[gnu::cold]] static LogFit fitted(const NoisyRows& log, std::vector<char>& kept) {
    LogFit fit{{}, first_knots(log)};
    std::vector<double> left(log.size());
    for (int round = 1;; ++round) {
      fit.values = joined_lines(log.rows, fit.knots);
      for (Index k = 0; k < log.size(); ++k) left[k] = log.rows[k].value - fit.values[k];
      const auto pulses = pulses_left(log, left);
      for (const auto& [height, first, last] : pulses) {
        for (const Index k : {first - 1, first, last, last + 1})
          fit.knots[std::clamp<Index>(k, 0, log.size() - 1)] = 1;
        if (round == 6) std::fill(kept.begin() + first, kept.begin() + last + 1, 1);
      }
      if (pulses.empty() || round == 6) break;
    }
    keep_ripples(left, log.step, kept);
    return fit;
  }
};

}  // namespace htsmag::detail
