// A dense waveform as a run follows it: without its noise, and with few points that a step must land on.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/core/detail/log_lines.hpp"
#include "htsmag/core/detail/waveform_stops.hpp"
#include "htsmag/core/waveform.hpp"

namespace htsmag {
namespace detail {

/// The indices of the points that keep their values, in order: the ends, those about time 0, and the bounds
/// of cycles. Each part between two of them is fitted alone, so all cycles are fitted alike.
template <class Scalar>
std::vector<Index> fixed_points(const Waveform<Scalar>& given) {
  const auto& points = given.points();
  const Index last = std::ssize(points) - 1;
  std::vector<Index> fixed{0, last};
  const auto fix = [&](Scalar time) {
    const Index k =
        std::ranges::lower_bound(points, time, {}, &Waveform<Scalar>::Point::time) - points.begin();
    fixed.push_back(std::min(k, last));
    if (k > 0 && k <= last && points[k].time > time) fixed.push_back(k - 1);
  };
  fix(0);
  for (const Scalar bound : given.cycle_bounds()) fix(bound);
  std::ranges::sort(fixed);
  return fixed;
}

/// Noise is left out up to a standard deviation of 3 tolerances of the peak, and rounding up to steps of 1.
/// `precision` is the epsilon of the values' own type.
[[gnu::cold]] inline LogFit without_noise(std::span<const Sample> rows, const std::vector<Index>& fixed,
                                          double tolerance, double precision) {
  LogFit fit{{}, std::vector<char>(rows.size(), 1)};
  double peak = 0;
  for (const Sample& row : rows) {
    fit.values.push_back(row.value);
    peak = std::max(peak, std::abs(row.value));
  }
  const double step = rounding_step(rows, std::max(4 * precision, 1e-6) * peak);
  const NoiseFilter filter{3 * tolerance * peak, 1e-13 * peak, step <= tolerance * peak ? step : 0};
  for (Index k = 1; k < std::ssize(fixed); ++k) {
    const Index first = fixed[k - 1], size = fixed[k] - first + 1;
    filter(rows.subspan(first, size), std::span(fit.values).subspan(first, size),
           std::span(fit.knots).subspan(first, size));
  }
  return fit;
}

/// Starts the fit from zero if its value at time 0 is within the noise of the line that follows. A step to
/// that value would be the only noise left, and its voltage could trip a threshold.
inline void start_from_zero(std::span<const Sample> rows, LogFit& fit) {
  const Index last = std::ssize(rows) - 1;
  const Index start = std::ranges::lower_bound(rows, 0.0, {}, &Sample::time) - rows.begin();
  double noise = 0;
  for (Index k = start + 1; k < last && !fit.knots[k]; ++k)
    noise = std::max(noise, std::abs(rows[k].value - fit.values[k]));
  for (Index k = start > 0 && start < last && rows[start].time > 0 ? start - 1 : start;
       k <= start && k < last; ++k) {
    if (std::abs(rows[k].value) <= 1.5 * noise) fit.values[k] = 0;
  }
}

template <class Scalar>
struct Thinning {
  using Wave = Waveform<Scalar>;

  /// Without `free_start`, it keeps its value at time 0.
  [[gnu::cold]] static Wave of(Wave wave, double tolerance, bool free_start = false) {
    if (std::exchange(wave.settled_, true) || tolerance == 0 || !wave.piecewise_linear()) return wave;
    const std::vector<Index> fixed = fixed_points(wave);
    const auto dense = [](Index first, Index last) { return last - first + 1 >= fewest_dense_points; };
    if (std::ranges::adjacent_find(fixed, dense) == fixed.end()) return wave;

    const std::vector<Sample> rows = samples(wave);
    LogFit fit = without_noise(rows, fixed, tolerance, static_cast<double>(epsilon<Scalar>));
    if (free_start) start_from_zero(rows, fit);
    std::vector<typename Wave::Point> knots;
    for (Index k = 0; k < std::ssize(rows); ++k) {
      if (!fit.knots[k]) continue;
      knots.push_back(wave.points_[k]);
      if (fit.values[k] != rows[k].value) knots.back().value = static_cast<Scalar>(fit.values[k]);
    }
    wave.points_ = std::move(knots);

    const std::vector<PointRole> roles = point_roles(samples(wave), tolerance);
    for (Index k = 0; k < std::ssize(roles); ++k) {
      const Scalar time = wave.points_[k].time;
      if (roles[k] == PointRole::kink) wave.kinks_.push_back(time);
      if (roles[k] != PointRole::passed || std::ranges::binary_search(wave.cycle_bounds_, time))
        wave.corners_.push_back(time);
    }
    return wave;
  }

  static std::size_t fingerprint(const Wave& wave) { return wave.fingerprint_; }

  /// Whether it is a result of `of`.
  static bool settled(const Wave& wave) { return wave.settled_; }

  /// Whether a run takes it otherwise than the waveform that it was made from.
  static bool changed(const Wave& wave, const Wave& given) {
    return !wave.kinks_.empty() && wave.kinks_.size() < given.points_.size();
  }

 private:
  static std::vector<Sample> samples(const Wave& wave) {
    std::vector<Sample> all;
    all.reserve(wave.points_.size());
    for (const auto& [time, value] : wave.points_)
      all.push_back({static_cast<double>(time), static_cast<double>(value)});
    return all;
  }
};

}  // namespace detail

/// The waveform as a run of this relative `tolerance` follows it. Lines that are fitted to a log's rows
/// replace them where they differ only by noise, `next_corner` leaves out the points that a step may pass,
/// and `next_kink` those where the slope hardly changes. Sines and short lists stay as they are, and with a
/// tolerance of 0 so does any waveform. The result is never thinned again.
template <std::floating_point Scalar>
[[nodiscard]] Waveform<Scalar> thinned(const Waveform<Scalar>& waveform,
                                       std::type_identity_t<Scalar> tolerance) {
  detail::require(tolerance >= 0 && tolerance <= detail::constant<Scalar>(0.1L),
                  "the tolerance of thinning is ", tolerance, "; it must be from 0 to 0.1");
  return detail::Thinning<Scalar>::of(waveform, static_cast<double>(tolerance));
}

}  // namespace htsmag
