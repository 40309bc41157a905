// Whether a waveform suits the run that it is to drive.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/core/waveform.hpp"

namespace htsmag {
namespace detail {

/// The highest value less the lowest, between two times.
template <class Scalar>
Scalar swing(const Waveform<Scalar>& waveform, Scalar from, Scalar to) {
  Scalar lowest = std::min(waveform(from), waveform(to)), highest = std::max(waveform(from), waveform(to));
  for (const auto& point : waveform.points()) {
    if (point.time < from || point.time > to) continue;
    lowest = std::min(lowest, point.value);
    highest = std::max(highest, point.value);
  }
  return highest - lowest;
}

}  // namespace detail

/// A warning if a run from 0 to `end` s misses the waveform, and otherwise an empty string. The text is meant
/// to follow the waveform's name. The run misses it if it sees under 5 % of the waveform's swing (highest
/// less lowest value), if over 5 % of the swing comes before 0 s, or if the waveform starts late and over 5 %
/// comes after `end`.
template <std::floating_point Scalar>
std::string outside_run(const Waveform<Scalar>& waveform, std::type_identity_t<Scalar> end) {
  const Scalar first = waveform.points().front().time, last = waveform.points().back().time;
  const Scalar notable = detail::swing(waveform, first, last) / 20;
  if (detail::swing(waveform, Scalar(0), end) < notable) {
    return detail::message("lies outside the run: its points go from ", first, " to ", last,
                           " s, and the run from 0 to ", end, " s, in which it goes from ", waveform(0),
                           " to ", waveform(end));
  }
  if (first < 0 && detail::swing(waveform, first, Scalar(0)) > notable) {
    return detail::message("lies partly outside the run: it changes from ", first,
                           " s on, but the run starts at 0 s, with ", waveform(0));
  }
  if (first > end / 20 && detail::swing(waveform, end, std::max(last, end)) > notable) {
    return detail::message("lies partly outside the run: its points go from ", first, " to ", last,
                           " s, and the run from 0 to ", end, " s");
  }
  return {};
}

/// Removes a sensor's offset from the start of a current log, since an insulated winding cannot jump from its
/// `present` current (A) to the log's value at 0 s. The difference counts as an offset if it is within 2 % of
/// the log's largest change from that value. The result then starts at `present` and carries a warning, and
/// the correction fades to nothing as the current makes that change. Any other log is returned as it is,
/// and so is a sine or a repeated waveform.
template <std::floating_point Scalar>
Waveform<Scalar> without_start_offset(const Waveform<Scalar>& log, std::type_identity_t<Scalar> present = 0) {
  if (!log.piecewise_linear() || !log.cycle_bounds().empty()) return log;
  const Scalar start = log(0), offset = start - present;
  Scalar farthest = 0;
  for (const auto& point : log.points())
    farthest = std::max(farthest, point.time > 0 ? std::abs(point.value - start) : 0);
  const bool rounding = std::abs(offset) <= default_tolerance<Scalar>() * std::abs(present);
  if (rounding || std::abs(offset) > farthest / 50) return log;

  std::vector<typename Waveform<Scalar>::Point> points{{0, present}};
  Scalar reached = 0;
  for (const auto& point : log.points()) {
    if (point.time <= 0) continue;
    reached = std::max(reached, std::abs(point.value - start));
    points.push_back({point.time, point.value - offset * (1 - reached / farthest)});
  }
  Waveform<Scalar> mended(std::move(points));
  for (const std::string& warning : log.warnings()) mended.add_warning(warning);
  mended.add_warning(detail::message("the current starts at ", start, " A where the magnet carries ", present,
                                     " A; that is taken for a sensor's offset, and is removed at the start"));
  return mended;
}

}  // namespace htsmag
