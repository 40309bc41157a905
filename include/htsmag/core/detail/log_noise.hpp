// Tells the noise of a log from its signal. Noise is what is unrelated from row to row, or the rounding of
// the instrument's last digit.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

struct Sample {
  double time, value;
};

/// Fewer rows than this say too little of their noise.
inline constexpr Index fewest_noisy_rows = 48;

/// The value that a `share` of them is below. It reorders them.
inline double quantile(std::span<double> values, double share) {
  const auto at = values.begin() + static_cast<Index>(share * static_cast<double>(values.size()));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

/// The step to which the values were rounded, or 0 if they show none above `least`. A log has many rows and
/// passes through many levels, where a list of steps has few rows, and one of pulses few levels.
[[gnu::cold]] inline double rounding_step(std::span<const Sample> rows, double least) {
  if (rows.size() < 500) return 0;
  std::vector<double> bends, levels;
  for (Index k = 1; k + 1 < std::ssize(rows); ++k) {
    const double bend = std::abs(rows[k + 1].value - 2 * rows[k].value + rows[k - 1].value);
    if (bend > least) bends.push_back(bend);
    if (levels.size() < 32 && std::ranges::count(levels, rows[k].value) == 0) levels.push_back(rows[k].value);
  }
  if (bends.size() < 16 || levels.size() < 32) return 0;
  const double step = quantile(bends, 0.1);
  Index changes = 0, misfits = 0;
  for (Index k = 1; k < std::ssize(rows); ++k) {
    const double change = (rows[k].value - rows[k - 1].value) / step;
    changes += std::abs(change) * step > least;
    misfits += std::abs(change - std::round(change)) > 0.15;
  }
  return 20 * misfits <= changes ? step : 0;
}

/// The fourth divided difference of five rows, scaled to keep the size of their noise. A cubic gives zero.
inline double roughness(std::span<const Sample> five) {
  const double span = five[4].time - five[0].time;
  double sum = 0, norm = 0;
  for (Index k = 0; k < 5; ++k) {
    double product = 1;
    for (Index j = 0; j < 5; ++j) product *= j == k ? 1 : (five[k].time - five[j].time) / span;
    sum += (five[k].value - five[2].value) / product;
    norm += 1 / square(product);
  }
  return is_finite(norm) ? std::abs(sum) / std::sqrt(norm) : 0;
}

/// The standard deviation of the noise about each row. Corners and pulses hardly count, since it starts from
/// a median. Of three blocks in a row the noisiest counts, so that chance does not make it too small.
[[gnu::cold]] inline std::vector<double> noise_levels(std::span<const Sample> rows) {
  const Index count = std::ssize(rows), blocks = std::max<Index>(count / 128, 1);
  std::vector<double> of_block, rough, levels(count);
  for (Index b = 0; b < blocks; ++b) {
    rough.clear();
    for (Index k = b * (count - 4) / blocks; k < (b + 1) * (count - 4) / blocks; ++k)
      rough.push_back(roughness(rows.subspan(k, 5)));
    const double most = 6 * quantile(rough, 0.5);  // Four standard deviations.
    double squares = 0, used = 0;
    for (const double r : rough) {
      squares += r <= most ? r * r : 0;
      used += r <= most ? 1 : 0;
    }
    of_block.push_back(std::sqrt(squares / std::max(used, 1.0)));
  }
  for (Index k = 0; k < count; ++k) {
    const Index b = k * blocks / count;
    levels[k] =
        std::max({of_block[std::max<Index>(b - 1, 0)], of_block[b], of_block[std::min(b + 1, blocks - 1)]});
  }
  return levels;
}

/// Whether the `left` values that are not `kept` are correlated over 1 to 12 rows, beyond chance and by over
/// 0.2. So is a sine of any frequency, and a train of pulses that are too close to stand out. Rounding has
/// patterns of its own, so only what exceeds half of its `step` counts.
inline bool has_ripple(std::span<const double> left, std::span<const char> kept, double step) {
  constexpr Index lags = 12;
  std::vector<double> excess(left.size() + lags);
  double count = 0, squares = 0;
  for (Index k = 0; k < std::ssize(left); ++k) {
    if (kept[k]) continue;
    count += 1;
    squares += square(left[k]);
    excess[k] = left[k] - std::clamp(left[k], -step / 2, step / 2);
  }
  std::array<double, lags> products{};
  for (Index k = 0; k < std::ssize(left); ++k) {
    for (Index lag = 0; lag < lags; ++lag) products[lag] += excess[k] * excess[k + 1 + lag];
  }
  const double most = squares * std::max(0.2, 5 / std::sqrt(std::max(count, 1.0)));
  // Short lines along a curve leave a negative correlation at the longer lags.
  return std::ranges::max(products) > most || std::ranges::min(std::span(products).first(4)) < -most;
}

/// Marks as `kept` each window of rows in which what a fit has `left` holds a ripple, the short ones first.
[[gnu::cold]] inline void keep_ripples(std::span<const double> left, double step, std::span<char> kept) {
  const Index count = std::ssize(left);
  for (Index wanted = fewest_noisy_rows; wanted < 2 * count; wanted *= 2) {
    const Index width = std::min(wanted, count);
    std::vector<Index> found;
    for (Index at = 0; at + width / 2 < count; at += width / 2) {
      const Index first = std::min(at, count - width);
      if (has_ripple(left.subspan(first, width), kept.subspan(first, width), step)) found.push_back(first);
    }
    for (const Index first : found) std::ranges::fill(kept.subspan(first, width), 1);
  }
}

}  // namespace htsmag::detail
