// Turns the readings of a log into points whose times rise.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "htsmag/io/csv.hpp"

namespace htsmag::detail {

struct LogReading {
  double time = 0, value = 0;
  Index row = 0;
};

/// Turns round a log that has its newest row first, and drops single rows that are out of order.
inline void put_in_order(const CsvTable& table, std::vector<LogReading>& log,
                         std::vector<std::string>& warnings) {
  const auto later = [](const LogReading& a, const LogReading& b) { return a.time > b.time; };
  if (log.size() > 2 && later(log.front(), log.back()) && std::is_sorted(log.begin(), log.end(), later)) {
    std::reverse(log.begin(), log.end());
    warnings.push_back(
        message(table.name(), ": the times fall from row to row, so the last row is taken as the first"));
  }
  std::vector<LogReading> kept;
  BadReadings strays;
  for (std::size_t k = 0; k < log.size(); ++k) {
    if (kept.empty() || !later(kept.back(), log[k])) {
      kept.push_back(log[k]);
      continue;
    }
    const std::string fault = message("the time goes back by ", kept.back().time - log[k].time, " s");
    // Either this row is the stray one, or the row before it.
    const bool this_one = k + 1 == log.size() || !later(kept.back(), log[k + 1]);
    if (!this_one && kept.size() > 1 && later(kept[kept.size() - 2], log[k])) table.fail(log[k].row, fault);
    strays.add(table.line(this_one ? log[k].row : kept.back().row),
               this_one ? fault : "in the next row " + fault);
    if (!this_one) kept.back() = log[k];
  }
  // A clock that is not yet set shows 1970 or 1904.
  if (kept.size() > 2 &&
      kept[1].time - kept[0].time > std::max(1e8, 100 * (kept.back().time - kept[1].time))) {
    strays.add(table.line(kept.front().row), "the time is years before the next");
    kept.erase(kept.begin());
  }
  table.require_few(strays, std::ssize(log));
  strays.report(warnings, table.name(), "the row is left out");
  log = kept;
}

/// The step of a clock that writes whole minutes or seconds; else the shortest between its rows, s.
inline double clock_tick(const std::vector<LogReading>& log) {
  double shortest = 1;
  bool whole_minutes = true;
  for (std::size_t k = 1; k < log.size(); ++k) {
    const double gap = log[k].time - log[k - 1].time;
    if (gap > 0) shortest = std::min(shortest, gap);
    whole_minutes = whole_minutes && std::fmod(gap, 60) == 0;
  }
  return whole_minutes && log.back().time > log.front().time ? 60 : shortest;
}

/// Leaves one value for each time. A clock can be coarser than the sampling, as three rows at one time show
/// too, so its rows are spread over its tick. Otherwise readings within 5 % of the peak give their mean; a
/// larger difference is a step.
inline void part_shared_times(const CsvTable& table, bool clock, std::vector<LogReading>& log,
                              std::vector<std::string>& warnings) {
  double peak = 0;
  for (const LogReading& reading : log) peak = std::max(peak, std::abs(reading.value));
  const double tick = clock_tick(log);
  for (std::size_t k = 2; k < log.size(); ++k)
    clock = clock || (log[k].time == log[k - 2].time && log.size() > 9);
  std::vector<LogReading> parted;
  Index first_shared = -1;
  for (std::size_t begin = 0, end = 0; begin < log.size(); begin = end) {
    const LogReading& first = log[begin];
    double excess = 0;
    bool differ = false;
    for (; end < log.size() && log[end].time == first.time; ++end) {
      const double step = log[end].value - first.value;
      if (!clock && std::abs(step) > peak / 20)
        table.fail(log[end].row, "line ", table.line(first.row), " gives another value at ", first.time,
                   " s; give a step a short rise time");
      excess += step;
      differ = differ || step != 0;
    }
    if (differ && first_shared < 0) first_shared = first.row;
    const auto count = static_cast<double>(end - begin);
    if (!clock || !differ) parted.push_back({first.time, first.value + excess / count, first.row});
    for (std::size_t k = begin; k < end && clock && differ; ++k)
      parted.push_back(
          {first.time + tick * static_cast<double>(k - begin) / count, log[k].value, log[k].row});
  }
  if (first_shared >= 0) {
    warnings.push_back(message(
        table.name(), ", line ", table.line(first_shared), ": several rows share a time; here and below ",
        clock ? message("they are spread evenly over ", tick, " s") : "their mean is used", table.caveat()));
  }
  log = parted;
}

/// Warns of each reading that stands out from the four nearest, as a dropout or the 9999 of a failed one
/// does: by four times their spread, and a tenth of the peak. It may be a true pulse, as it mostly is in a
/// short list.
inline void note_spikes(const CsvTable& table, const std::vector<LogReading>& log,
                        std::vector<std::string>& warnings) {
  const Index count = std::ssize(log), margin = count < 8 ? 1 : 0;
  double peak = 0;
  for (const LogReading& reading : log) peak = std::max(peak, std::abs(reading.value));
  BadReadings spikes;
  for (Index k = margin; count >= 5 && k < count - margin; ++k) {
    const Index first = std::clamp<Index>(k - 2, 0, count - 5);
    // Between its neighbours a reading is held against their trend.
    const LogReading &from = log[first], &to = log[first + 4];
    const double slope = k == first || k == first + 4 ? 0 : (to.value - from.value) / (to.time - from.time);
    const auto level = [&](Index m) { return log[m].value - slope * (log[m].time - log[k].time); };
    double low = infinity<double>, high = -low;
    for (Index m = first; m < first + 5; ++m) {
      if (m == k) continue;
      low = std::min(low, level(m));
      high = std::max(high, level(m));
    }
    const bool pulse = count < 20 && low == 0 && high == 0;
    if (!pulse && std::max(level(k) - high, low - level(k)) > std::max(4 * (high - low), peak / 10))
      spikes.add(table.line(log[k].row), "the value is ", log[k].value, ", where the nearest four suggest ",
                 (low + high) / 2);
  }
  spikes.report(warnings, table.name(), "it is used, so check it");
}

}  // namespace htsmag::detail
