// A measured trace, to be set beside one column of a run's history.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <string>
#include <string_view>

#include "htsmag/io/detail/tables/material_quantities.hpp"
#include "htsmag/io/waveform_table.hpp"

namespace htsmag {
namespace detail {

namespace symbols {
inline constexpr Symbol volt[] = {
    {"V volt volts Vdc 伏"}, {"kV", 1e3}, {"mV millivolt millivolts", 1e-3}, {"uV", 1e-6}, {"nV", 1e-9}};
inline constexpr Symbol trace_angle[] = {{"deg degree degrees"}, {"rad", 180 / pi<double>}};
inline constexpr Symbol parts_per_million[] = {{"ppm"}, {"ppb", 1e-3}, {"% percent", 1e4}};
}  // namespace symbols

inline constexpr UnitForm voltage_forms[] = {{{symbols::volt}}};
inline constexpr UnitForm power_forms[] = {{{symbols::watt}}};
inline constexpr UnitForm energy_forms[] = {{{symbols::joule}}};
inline constexpr UnitForm force_forms[] = {{{symbols::newton}}};
inline constexpr UnitForm trace_angle_forms[] = {{{symbols::trace_angle}}};
inline constexpr UnitForm ppm_forms[] = {{{symbols::parts_per_million}}};

/// What the end of a history column's name says of it.
struct TraceKind {
  std::string_view suffix, title;
  Dimension units;
  std::string_view words;
};

inline constexpr std::array<TraceKind, 11> trace_kinds{{
    {"_A", "current", current_units, "current curr i 电流 電流 전류"},
    {"_V", "voltage", {"V, mV, uV", voltage_forms}, "voltage volt v u tap 电压 電圧 전압"},
    {"_T", "field", field_units, "field b bz br fluxdensity hall 磁场 磁場 磁界 자기장"},
    {"_K", "temperature", temperature_units, "temperature temp t 温度 온도"},
    {"_W", "power", {"W, kW, mW", power_forms}, "power loss p"},
    {"_J", "energy", {"J, kJ, mJ", energy_forms}, "energy heat work loss"},
    {"_Pa", "stress", modulus_units, "stress pressure"},
    {"_N", "force", {"N, kN", force_forms}, "force load f"},
    {"_deg", "angle", {"deg, rad", trace_angle_forms}, "angle tilt"},
    {"_ppm", "harmonic", {"ppm", ppm_forms}, "harmonic drift"},
    {"", "value", {"%, ppm, microstrain, um/m", strain_forms, true}, "value strain factor"},
}};

}  // namespace detail

/// Makes a trace from a log's text, against s and in the unit of the history's `column`, such as "voltage_V".
/// It takes the file's column of that name, or else the one that has such a unit. A ColumnChoice names it
/// "value". The trace has the reader's warnings().
inline Waveform<> parse_trace(const TextFile& file, const std::string& column, const CsvOptions& options = {},
                              const LogOptions& log_options = {}) {
  const detail::TraceKind& kind = *std::ranges::find_if(
      detail::trace_kinds, [&](const detail::TraceKind& each) { return column.ends_with(each.suffix); });
  const std::string name = detail::name_key(column.substr(0, column.size() - kind.suffix.size()));
  return detail::parse_log(file,
                           {.title = kind.title,
                            .keys = "value",
                            .units = kind.units,
                            .usual = name,
                            .words = kind.words,
                            .unit_suffices = true,
                            .gaps_allowed = true},
                           options, log_options);
}

/// Reads a trace from a file, as parse_trace() does.
inline Waveform<> read_trace(const std::filesystem::path& path, const std::string& column,
                             const CsvOptions& options = {}, const LogOptions& log_options = {}) {
  return parse_trace(read_text(path), column, options, log_options);
}

}  // namespace htsmag
