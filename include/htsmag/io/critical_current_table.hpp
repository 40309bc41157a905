// A tape's measurement file as a critical-current law.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "htsmag/io/csv.hpp"
#include "htsmag/io/detail/tables/kc_quantities.hpp"
#include "htsmag/io/detail/tables/kc_readings.hpp"
#include "htsmag/materials/tabulated_kc.hpp"

namespace htsmag {

/// What a table's angles count from.
enum class AngleOrigin {
  detect,  ///< The plane if the heading says so, and otherwise the normal.
  normal,  ///< 0° is perpendicular to the tape.
  plane,   ///< 0° is parallel to the tape.
};

/// What a file of critical currents does not say itself, and how to make a law of it.
struct CriticalCurrentFileOptions {
  std::optional<double> sample_width{};     ///< Of the measured tape, m; for a column in A.
  std::optional<double> layer_thickness{};  ///< Of the superconductor, m; for a column in A/m² or the like.
  std::optional<double> temperature{};      ///< Of the measurement, K; for a file without that column.
  TabulatedKcOptions<> law{};               ///< How to treat repeated points, and what holds beyond the data.
  /// Its columns are temperature, field, angle, n_value and critical_current; or jc or je for that one.
  CsvOptions csv{};
  std::optional<double> tape_thickness{};  ///< Of the whole tape, m; for an engineering current density.
  AngleOrigin angle_from = AngleOrigin::detect;  ///< Overrides what the heading says of the angle.
};

namespace detail {

/// What turns a column of critical currents into A/m, if the options have it.
inline std::optional<double> kc_factor(Index column, const CriticalCurrentFileOptions& options) {
  if (column == KcColumn::per_sample && options.sample_width) return 1 / *options.sample_width;
  if (column == KcColumn::per_layer_area) return options.layer_thickness;
  if (column == KcColumn::per_tape_area) return options.tape_thickness;
  return column == KcColumn::per_width ? std::optional(1.0) : std::nullopt;
}

/// Of the columns of critical currents that the options make usable, the surest; among equals, the first.
inline Index choose_kc_column(const CsvTable& table, const CriticalCurrentFileOptions& options) {
  const auto rank = [&](Index column) {
    const Column& c = table[column];
    const bool sure = c.match.fit > Fit::guessed;
    return std::tuple(c.found(), sure, kc_factor(column, options).has_value(), c.match.fit,
                      c.match.usual_unit);
  };
  Index best = KcColumn::per_width;
  for (Index column = best; column <= KcColumn::per_tape_area; ++column)
    best = rank(column) > rank(best) ? column : best;
  table.need(best);
  if (kc_factor(best, options)) return best;
  table.fail_in_header("column ", table[best].label(),
                       best == KcColumn::per_sample ? " is the current of a sample; set sample_width"
                       : best == KcColumn::per_layer_area
                           ? " is the current density of the superconducting layer; set layer_thickness"
                           : " is the current density of the whole tape; set tape_thickness",
                       ", in m");
}

/// Settles where the temperature comes from, and leaves only the columns `values` and `also`.
inline void keep_kc_columns(CsvTable& table, Index values, Index also,
                            const CriticalCurrentFileOptions& options) {
  const Column& temperatures = table[KcColumn::temperature];
  if (options.temperature && temperatures.match.fit >= Fit::usual)
    table.fail_in_header("both ", temperatures.label(), " and the option temperature give the temperature");
  if (options.temperature) table.drop(KcColumn::temperature, "the option temperature is used");
  if (!options.temperature) table.need(KcColumn::temperature, ", or set the option temperature");
  table.need(KcColumn::field);
  table.need(values);
  for (Index column = KcColumn::per_width; column <= KcColumn::n_value; ++column) {
    if (column != values && column != also) table.drop(column, "another column is used in its place");
  }
}

/// Whether the heading of the angles names the tape's plane and not its normal. One with numbers, as in
/// "90 = ab", is not trusted to mean that.
inline bool counts_from_plane(const CsvTable& table, std::vector<std::string>& warnings) {
  const Column& angles = table[KcColumn::angle];
  const std::vector<std::string> words = heading_words(angles.heading);
  const bool normal = has_word(words, "c normal perp perpendicular"), numbers = has_word(words, "90");
  if (!has_word(words, "ab plane surface parallel") || (normal && !numbers && !has_word(words, "0")))
    return false;
  const bool plane = !normal && !numbers;
  warnings.push_back(message(table.name(), ": column ", angles.label(), " is taken to count from the tape's ",
                             plane ? "plane" : "normal",
                             "; angle_from can say whether it is the normal or the plane"));
  return plane;
}

/// Each row's temperature, field and angle from the normal.
inline std::vector<MeasuredPoint<>> row_places(const CsvTable& table,
                                               const CriticalCurrentFileOptions& options,
                                               std::vector<std::string>& warnings) {
  const Column& angles = table[KcColumn::angle];
  const bool detected = options.angle_from == AngleOrigin::detect && counts_from_plane(table, warnings);
  std::vector<MeasuredPoint<>> places;
  for (Index row = 0; row < table.rows(); ++row) {
    double angle = angles.found() ? angles.values[row] : 0;
    if (angles.found() && (detected || options.angle_from == AngleOrigin::plane))
      angle = pi<double> / 2 - angle;
    places.push_back({options.temperature ? *options.temperature : table[KcColumn::temperature].values[row],
                      table[KcColumn::field].values[row], angle, 0, table.line(row)});
  }
  return places;
}

/// The critical currents of a file in A/m, its n-values, or both. The first of them has the warnings.
struct MeasuredTable {
  Measurements<> kc{}, n_values{};

  MeasuredTable(const TextFile& file, bool with_kc, bool with_n, CriticalCurrentFileOptions options) {
    std::erase_if(options.csv.columns, [&](const ColumnChoice& choice) {
      return choice.quantity == "n_value" ? !with_n
                                          : !with_kc && is_listed(choice.quantity, "critical_current jc je");
    });
    CsvTable table(file, kc_quantities, options.csv);
    const Index values = with_kc ? choose_kc_column(table, options) : Index{KcColumn::n_value};
    keep_kc_columns(table, values, with_n ? KcColumn::n_value : values, options);
    table.read_rows();
    std::vector<std::string> warnings = table.warnings();
    if (values == KcColumn::per_tape_area) {
      warnings.push_back(message(file.name, ": column ", table[values].label(),
                                 " is taken over a tape that is ", kc_factor(values, options).value_or(0),
                                 " m thick; tape_thickness must leave out whatever is co-wound"));
    }
    const KcReadings readings(table, row_places(table, options, warnings), options.law, warnings);
    if (with_kc) kc = readings.critical_currents(values, kc_factor(values, options).value_or(1), warnings);
    if (table[KcColumn::n_value].found()) n_values = readings.n_values(warnings);
    if (!with_kc && n_values.points.empty()) table.fail_in_header("the n-value column has no values");
    (with_kc ? kc : n_values).warnings = warnings;
  }
};

inline TabulatedKc<> tabulated(const Measurements<>& kc, const Measurements<>& n_values,
                               const TabulatedKcOptions<>& options) {
  try {
    return {kc, n_values, options};
  } catch (const InvalidInput& error) {
    const bool of_n = !n_values.points.empty() && std::string_view(error.what()).starts_with(n_values.name);
    throw InvalidInput(error.what() + (of_n ? n_values : kc).caveat);
  }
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
  length("tape_thickness", options.tape_thickness, 1);
  if (options.temperature) require_positive("temperature", *options.temperature);
}

}  // namespace detail

/// Makes a law for Kc (A/m) from a table's text, with its n-values if it has any. The reader's warnings are
/// among the law's assumptions().
inline TabulatedKc<> parse_critical_current(const TextFile& file,
                                            const CriticalCurrentFileOptions& options = {}) {
  detail::validate(options);
  const detail::MeasuredTable table(file, true, true, options);
  return detail::tabulated(table.kc, table.n_values, options.law);
}

/// Makes a law for Kc (A/m) from one table, with the n-values of a second in place of any in the first.
inline TabulatedKc<> parse_critical_current(const TextFile& file, const TextFile& n_value_file,
                                            const CriticalCurrentFileOptions& options) {
  detail::validate(options);
  const detail::MeasuredTable first(file, true, false, options), second(n_value_file, false, true, options);
  return detail::tabulated(first.kc, second.n_values, options.law);
}

/// Reads a law for Kc (A/m) from a file, as parse_critical_current() does.
inline TabulatedKc<> read_critical_current(const std::filesystem::path& path,
                                           const CriticalCurrentFileOptions& options = {}) {
  return parse_critical_current(read_text(path), options);
}

/// Reads a law for Kc (A/m) from one file, and its n-values from another.
inline TabulatedKc<> read_critical_current(const std::filesystem::path& path,
                                           const std::filesystem::path& n_value_path,
                                           const CriticalCurrentFileOptions& options) {
  const TextFile file = read_text(path);
  return parse_critical_current(file, read_text(n_value_path), options);
}

}  // namespace htsmag
