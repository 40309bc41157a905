// Waveforms from tables and instruments' logs: a supply's current, a background field, or a scale factor.
#pragma once

#include <array>
#include <cmath>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/waveform.hpp"
#include "htsmag/io/csv.hpp"
#include "htsmag/io/detail/tables/log_readings.hpp"
#include "htsmag/io/detail/tables/log_times.hpp"

namespace htsmag {

/// The column that is read beside the time. A ColumnChoice names it likewise, and the others "time" and
/// "date".
enum class WaveformQuantity {
  current,  ///< A supply's current, A.
  field,    ///< A magnetic flux density, T.
  factor,   ///< A plain number that scales a background field.
};

/// How the clock of an instrument's log relates to the time of a run.
struct LogOptions {
  /// What the log's clock shows at 0 s of the run: "first_row", a number of seconds, or a date or time. If it
  /// is empty, a calendar or a time of day starts at the first row, and other times stay as they are.
  std::string time_origin{};
};

namespace detail {

namespace symbols {
inline constexpr Symbol second[] = {{"s sec secs second seconds 秒 초"},
                                    {"ms msec msecs millis millisecond milliseconds", 1e-3},
                                    {"us usec microsecond microseconds", 1e-6},
                                    {"ns nsec nanosecond nanoseconds", 1e-9},
                                    {"min mins minute minutes 分 分钟 분", 60},
                                    {"h hr hrs hour hours 小时", 3600},
                                    {"d day days", seconds_per_day}};
inline constexpr Symbol percent[] = {{"% percent", 0.01}};
}  // namespace symbols

inline constexpr UnitForm time_forms[] = {{{symbols::second}}};
inline constexpr UnitForm factor_forms[] = {{{symbols::percent}}};

inline constexpr Quantity time_quantity{
    .title = "time",
    .keys = "time",
    .units = {"s, sec, seconds, ms, us, min, h", time_forms},
    .usual = "time t elapsedtime",
    .words = "time t elapsed timestamp datetime xvalue unix epoch posix 时间 時間 時刻 시간",
    .companions = "log offset",
    .vetoes = "constant tau rise delay period dt dwell integration remaining",
    .unit_suffices = true,
    .cells = Quantity::times};
inline constexpr Quantity date_quantity{
    .title = "date", .keys = "date", .units = {""}, .usual = "", .words = "", .cells = Quantity::dates};
inline constexpr std::array<Quantity, 3> waveform_quantities{{
    {.title = "current",
     .keys = "current",
     .units = current_units,
     .usual = "current i iop supplycurrent operatingcurrent transportcurrent coilcurrent",
     .words = "current curr i iop imag shunt dcct 电流 電流 전류",
     .vetoes = "heater critical ic leakage radial excitation hall",
     .unit_suffices = true,
     .gaps_allowed = true},
    {.title = "field",
     .keys = "field",
     .units = field_units,
     .usual = "field b bz u0h fluxdensity background backgroundfield centrefield centerfield",
     .words = "field b bz h fluxdensity background outsert 磁场 磁場 磁界 자기장",
     .vetoes = "br bx by radial r x y screening stray",
     .unit_suffices = true,
     .gaps_allowed = true},
    {.title = "scale factor",
     .keys = "factor",
     .units = {"%", factor_forms, true},
     .usual = "factor scale scalefactor scaling multiplier",
     .words = "factor scale scaling multiplier fraction",
     .gaps_allowed = true},
}};

inline Waveform<> parse_log(const TextFile& file, const Quantity& quantity, const CsvOptions& options,
                            const LogOptions& log_options) {
  const std::array quantities{time_quantity, date_quantity, quantity};
  CsvTable table(file, quantities, options);
  table.need(LogColumn::time);
  table.need(LogColumn::value);
  if (!table[LogColumn::time].clock) table.drop(LogColumn::date, "the times are numbers");
  table.read_rows();

  std::vector<std::string> warnings = table.warnings();
  const LogTimes times(table, warnings);
  const Column& values = table[LogColumn::value];
  std::vector<LogReading> log(table.rows());
  for (Index row = 0; row < table.rows(); ++row) log[row] = {times.seconds()[row], values.values[row], row};
  put_in_order(table, log, warnings);
  const double zero = times.zero(log_options.time_origin, log.front().time, warnings);
  for (LogReading& reading : log) {
    reading.time -= zero;
    // A calendar's seconds are only good to 0.2 µs.
    if (times.absolute()) reading.time = std::round(reading.time * 1e6) / 1e6;
  }
  std::erase_if(log, [](const LogReading& reading) { return std::isnan(reading.value); });
  // A logger of several channels may leave most cells of a column empty.
  if (log.size() < 2) table.require_few(values.gaps, table.rows());
  if (log.empty()) table.fail_in_header("column ", values.label(), " has no values");
  values.gaps.report(warnings, file.name, "the row is left out");
  part_shared_times(table, times.absolute(), log, warnings);
  note_spikes(table, log, warnings);

  std::vector<Waveform<>::Point> points;
  points.reserve(log.size());
  for (const LogReading& reading : log) points.push_back({reading.time, reading.value});
  Waveform<> waveform(std::move(points));
  for (std::string& warning : warnings) waveform.add_warning(std::move(warning));
  return waveform;
}

}  // namespace detail

/// Makes a waveform (A, T or a factor, against s) from a table's text. It has the reader's warnings().
inline Waveform<> parse_waveform(const TextFile& file, WaveformQuantity quantity,
                                 const CsvOptions& options = {}, const LogOptions& log_options = {}) {
  return detail::parse_log(file, detail::waveform_quantities.at(static_cast<int>(quantity)), options,
                           log_options);
}

/// Reads a waveform from a file, as parse_waveform() does.
inline Waveform<> read_waveform(const std::filesystem::path& path, WaveformQuantity quantity,
                                const CsvOptions& options = {}, const LogOptions& log_options = {}) {
  return parse_waveform(read_text(path), quantity, options, log_options);
}

}  // namespace htsmag
