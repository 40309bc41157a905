// A tape's measurement file as a critical-current law.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/io/csv.hpp"
#include "htsmag/materials/tabulated_kc.hpp"

namespace htsmag {

struct CriticalCurrentFileOptions {
  std::optional<double> sample_width{};     ///< m; for a column in A.
  std::optional<double> layer_thickness{};  ///< Of the superconductor, m; for a column in A/m² or the like.
  std::optional<double> temperature{};      ///< K; for a file without a temperature column.
  TabulatedKcOptions<> law{};
  CsvOptions csv{};
};

namespace detail {

inline constexpr Unit angle_units[] = {{"deg", pi<double> / 180},
                                       {"degree", pi<double> / 180},
                                       {"degrees", pi<double> / 180},
                                       {"rad"},
                                       {"radians"}};
inline constexpr Unit per_width_units[] = {{"A/cm", 100},  {"A/m"},         {"A/mm", 1e3},      {"kA/m", 1e3},
                                           {"kA/cm", 1e5}, {"A/cm-w", 100}, {"A/cm-width", 100}};
inline constexpr Unit per_area_units[] = {{"A/m2"},        {"A/cm2", 1e4},   {"A/mm2", 1e6}, {"kA/cm2", 1e7},
                                          {"kA/mm2", 1e9}, {"MA/cm2", 1e10}, {"MA/m2", 1e6}, {"GA/m2", 1e9}};

struct KcColumn {
  enum : Index { temperature, field, angle, per_width, per_sample, per_area, n_value };
};

inline constexpr std::array<Quantity, 7> kc_quantities{{
    {"temperature", "temperature temp t", temperature_units},
    {"field", "field b h u0h mu0h bapp bext externalfield fluxdensity", field_units},
    {"angle", "angle fieldangle theta", angle_units},
    {"critical current per width",
     "ic icw icwidth icperwidth kc jc criticalcurrent criticalcurrentperwidth criticalcurrentpercmwidth "
     "criticalcurrentperunitwidth criticalcurrentdensity",
     per_width_units, true},
    {"critical current", "ic criticalcurrent", current_units, true},
    {"critical current density", "jc criticalcurrentdensity", per_area_units, true},
    {"n-value", "n nvalue nindex nfactor exponent powerlawexponent", no_units, true},
}};

/// The rows that have a value in `column`, times `scale`.
inline Measurements<> measured_points(const CsvTable& table, Index column, double scale,
                                      const CriticalCurrentFileOptions& options) {
  const Column& temperatures = table[KcColumn::temperature];
  const Column& angles = table[KcColumn::angle];
  if (!temperatures.found() && !options.temperature) {
    table.fail_for_lack_of("temperature", "; add one, or set the option temperature");
  }
  if (temperatures.found() && options.temperature) {
    table.fail_in_header("both ", in_quotes(temperatures.heading),
                         " and the option temperature give the temperature");
  }
  const std::vector<double>& fields = table.required(KcColumn::field);
  const std::vector<double>& values = table.required(column);
  Measurements<> measured{table.name(), {}};
  for (Index row = 0; row < table.rows(); ++row) {
    // A failed fit of n is written as 0, as where the sample carries no current.
    if (std::isnan(values[row]) || (column == KcColumn::n_value && values[row] == 0)) continue;
    measured.points.push_back({options.temperature ? *options.temperature : temperatures.values[row],
                               fields[row], angles.found() ? angles.values[row] : 0, values[row] * scale,
                               table.line(row)});
  }
  if (measured.points.empty() && column != KcColumn::n_value) {
    table.fail_in_header("column ", in_quotes(table[column].heading), " has no values");
  }
  return measured;
}

/// A column per width needs nothing more, so it is taken before the others.
inline Measurements<> measured_kc(const CsvTable& table, const CriticalCurrentFileOptions& options) {
  const Column& sample = table[KcColumn::per_sample];
  const Column& layer = table[KcColumn::per_area];
  if (table[KcColumn::per_width].found()) return measured_points(table, KcColumn::per_width, 1, options);
  if (sample.found() && options.sample_width) {
    return measured_points(table, KcColumn::per_sample, 1 / *options.sample_width, options);
  }
  if (layer.found() && options.layer_thickness) {
    return measured_points(table, KcColumn::per_area, *options.layer_thickness, options);
  }
  if (sample.found()) {
    table.fail_in_header("column ", in_quotes(sample.heading),
                         " is the current of a sample; set sample_width, in m");
  }
  if (layer.found()) {
    table.fail_in_header("column ", in_quotes(layer.heading),
                         " is the current density of the superconducting layer; set layer_thickness, in m");
  }
  table.fail_for_lack_of("critical current");
}

/// The upper bounds catch a length given in mm or µm.
inline void validate(const CriticalCurrentFileOptions& options) {
  const auto length = [](const char* name, const std::optional<double>& value, double most) {
    if (value)
      require(*value > 0 && *value <= most, name, " is ", *value, " m; it must be positive and at most ",
              most, " m");
  };
  length("sample_width", options.sample_width, 0.2);
  length("layer_thickness", options.layer_thickness, 1e-3);
  if (options.temperature) require_positive("temperature", *options.temperature);
}

}  // namespace detail

/// With the n-values of the same file, if it has any.
inline TabulatedKc<> parse_critical_current(const TextFile& file,
                                            const CriticalCurrentFileOptions& options = {}) {
  using detail::KcColumn;
  detail::validate(options);
  const detail::CsvTable table(file, detail::kc_quantities, options.csv);
  const Measurements<> kc = detail::measured_kc(table, options);
  if (!table[KcColumn::n_value].found()) return TabulatedKc<>(kc, options.law);
  return {kc, detail::measured_points(table, KcColumn::n_value, 1, options), options.law};
}

/// With the n-values of a second file, in place of any in the first.
inline TabulatedKc<> parse_critical_current(const TextFile& file, const TextFile& n_value_file,
                                            const CriticalCurrentFileOptions& options) {
  using detail::KcColumn;
  detail::validate(options);
  const Measurements<> kc = detail::measured_kc({file, detail::kc_quantities, options.csv}, options);
  const detail::CsvTable table(n_value_file, detail::kc_quantities, options.csv);
  const Measurements<> n_values = detail::measured_points(table, KcColumn::n_value, 1, options);
  if (n_values.points.empty()) table.fail_in_header("the n-value column has no values");
  return {kc, n_values, options.law};
}

inline TabulatedKc<> read_critical_current(const std::filesystem::path& path,
                                           const CriticalCurrentFileOptions& options = {}) {
  return parse_critical_current(read_text(path), options);
}

inline TabulatedKc<> read_critical_current(const std::filesystem::path& path,
                                           const std::filesystem::path& n_value_path,
                                           const CriticalCurrentFileOptions& options) {
  const TextFile file = read_text(path);
  return parse_critical_current(file, read_text(n_value_path), options);
}

}  // namespace htsmag
