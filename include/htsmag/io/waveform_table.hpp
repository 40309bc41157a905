// Waveforms from tables: a supply's current, a background field, or a scale factor against time.
#pragma once

#include <array>
#include <filesystem>
#include <utility>
#include <vector>

#include "htsmag/core/waveform.hpp"
#include "htsmag/io/csv.hpp"

namespace htsmag {

/// The column that is read beside the time, giving A, T or a plain number.
enum class WaveformQuantity { current, field, factor };

namespace detail {

inline constexpr Unit time_units[] = {{"s"},        {"sec"},     {"seconds"}, {"ms", 1e-3},
                                      {"us", 1e-6}, {"min", 60}, {"h", 3600}};
inline constexpr Unit factor_units[] = {{""}, {"-"}, {"1"}, {"%", 0.01}};
inline constexpr Quantity time_quantity{"time", "time t elapsedtime", time_units};
inline constexpr std::array<Quantity, 3> waveform_quantities{{
    {"current", "current i iop supplycurrent operatingcurrent transportcurrent coilcurrent", current_units},
    {"field", "field b bz u0h fluxdensity background backgroundfield centrefield centerfield", field_units},
    {"scale factor", "factor scale scalefactor scaling multiplier", factor_units},
}};

}  // namespace detail

/// Times must rise. A row that repeats the one before is dropped.
inline Waveform<> parse_waveform(const TextFile& file, WaveformQuantity quantity,
                                 const CsvOptions& options = {}) {
  const std::array quantities{detail::time_quantity,
                              detail::waveform_quantities.at(static_cast<int>(quantity))};
  const detail::CsvTable table(file, quantities, options);
  const std::vector<double>& times = table.required(0);
  const std::vector<double>& values = table.required(1);
  std::vector<Waveform<>::Point> points{{times[0], values[0]}};
  for (Index row = 1; row < table.rows(); ++row) {
    if (times[row] > times[row - 1]) {
      points.push_back({times[row], values[row]});
    } else if (times[row] < times[row - 1]) {
      table.fail(row, "the time goes back from ", times[row - 1], " s to ", times[row], " s");
    } else if (values[row] != values[row - 1]) {
      table.fail(row, "line ", table.line(row - 1), " gives another value at ", times[row],
                 " s; give a step a short rise time");
    }
  }
  return Waveform<>(std::move(points));
}

inline Waveform<> read_waveform(const std::filesystem::path& path, WaveformQuantity quantity,
                                const CsvOptions& options = {}) {
  return parse_waveform(read_text(path), quantity, options);
}

}  // namespace htsmag
