// Material properties against temperature, from a table.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/io/csv.hpp"
#include "htsmag/io/detail/tables/material_quantities.hpp"
#include "htsmag/materials/material.hpp"

namespace htsmag {

/// Properties against temperature (K), each with its own range. One that has no column is not `given()`.
struct MaterialTable {
  Property<> specific_heat{};   ///< Per mass, J/(kg·K).
  Property<> conductivity{};    ///< Thermal, W/(m·K).
  Property<> resistivity{};     ///< Electrical, Ω·m.
  Property<> youngs_modulus{};  ///< The same in all directions, Pa.
  Property<> poisson_ratio{};   ///< The same in all directions; a plain number.
  Property<> expansion{};       ///< α, 1/K. From a column of strains, it is their slope.
  /// The headings that were skipped. One may be a misspelt property.
  std::vector<std::string> unknown_columns{};
  /// All that was skipped, guessed or mended, as sentences for the user.
  std::vector<std::string> warnings{};

  /// Replaces the properties that the table has, in all directions. A table knows no field, so where it
  /// replaces a property that depends on one, as copper's resistivity does, its range ends at 0 T.
  void apply_to(Material<>& material) const {
    const auto replacing = [](const Property<>& old, const Property<>& table) {
      const StatedRange<>& range = table.range();
      const double cold = range.min_temperature;
      return old.given() && old(cold, 10) != old(cold, 0) ? table.with_range(cold, range.max_temperature, 0)
                                                          : table;
    };
    if (specific_heat.given()) material.specific_heat = specific_heat;
    if (conductivity.given())
      material.conductivity = replacing(material.conductivity.in_plane(), conductivity);
    if (resistivity.given()) material.resistivity = replacing(material.resistivity, resistivity);
    if (youngs_modulus.given()) material.youngs_modulus = youngs_modulus;
    if (poisson_ratio.given()) material.poisson_ratio = poisson_ratio;
    if (youngs_modulus.given() && poisson_ratio.given()) material.shear_modulus = {};
    if (expansion.given()) material.expansion = expansion;
  }
};

namespace detail {

using PropertyPoints = std::vector<Property<>::Point>;

/// What a property's values can be: strictly between `low` and `high`.
struct PropertyLimits {
  double low = 0, high = 0;
  bool logarithmic = false;  ///< It is interpolated in log-log, so 0 K has no place.
};

/// The rows in which a column has a possible value, by rising temperature.
inline std::vector<Index> possible_rows(const CsvTable& table, Index column, const PropertyLimits& limits,
                                        std::vector<std::string>& warnings) {
  const std::vector<double>& temperatures = table[MaterialColumn::temperature].values;
  const std::vector<double>& values = table[column].values;
  std::vector<Index> rows;
  BadReadings bad;
  for (Index row = 0; row < std::ssize(values); ++row) {
    if (std::isnan(values[row])) continue;
    if (temperatures[row] < 0 || temperatures[row] > 4000 || (temperatures[row] == 0 && limits.logarithmic)) {
      bad.add(table.line(row), "column ", table[column].label(), " has a value at ", temperatures[row],
              " K, which cannot be used");
    } else if (values[row] <= limits.low || values[row] >= limits.high) {
      bad.add(table.line(row), "the ", material_quantities[column].title, " is ", values[row],
              " in SI units, and must be above ", limits.low, " and below ", limits.high);
    } else {
      rows.push_back(row);
    }
  }
  table.require_few(bad, std::ssize(rows) + bad.count());
  bad.report(warnings, table.name(), "it is left out");
  std::stable_sort(rows.begin(), rows.end(),
                   [&](Index a, Index b) { return temperatures[a] < temperatures[b]; });
  return rows;
}

/// No property rises or falls fivefold at one point and then comes back.
inline void note_spikes(const CsvTable& table, Index column, const std::vector<Index>& rows,
                        std::vector<std::string>& warnings) {
  const std::vector<double>& values = table[column].values;
  BadReadings spikes;
  for (std::size_t k = 1; k + 1 < rows.size(); ++k) {
    const double value = values[rows[k]];
    const auto [low, high] = std::minmax(values[rows[k - 1]], values[rows[k + 1]]);
    if (low > 0 && (value > 5 * high || value < low / 5))
      spikes.add(table.line(rows[k]), "the ", material_quantities[column].title, " is ", value,
                 " in SI units, between ", low, " and ", high);
  }
  spikes.report(warnings, table.name(), "it is used, so check it");
}

/// A column's values by rising temperature. Readings at one temperature give their mean. Many that lie far
/// apart are no noise: they are for different fields or samples.
inline PropertyPoints property_points(const CsvTable& table, Index column, const PropertyLimits& limits,
                                      std::vector<std::string>& warnings) {
  const std::vector<double>& temperatures = table[MaterialColumn::temperature].values;
  const std::vector<double>& values = table[column].values;
  const std::vector<Index> rows = possible_rows(table, column, limits, warnings);
  note_spikes(table, column, rows, warnings);
  PropertyPoints points;
  BadReadings repeats, far_apart;
  for (std::size_t begin = 0, end = 0; begin < rows.size(); begin = end) {
    const Index first = rows[begin];
    Index farthest = first;
    double excess = 0;
    for (; end < rows.size() && temperatures[rows[end]] == temperatures[first]; ++end) {
      excess += values[rows[end]] - values[first];
      if (std::abs(values[rows[end]] - values[first]) > std::abs(values[farthest] - values[first]))
        farthest = rows[end];
    }
    points.push_back({temperatures[first], values[first] + excess / static_cast<double>(end - begin)});
    if (farthest == first) continue;
    const std::string fault =
        message("line ", table.line(first), " gives another ", material_quantities[column].title, " at ",
                temperatures[first], " K, ", values[first], " against ", values[farthest], " in SI units");
    repeats.add(table.line(farthest), fault);
    if (std::abs(values[farthest] - values[first]) > std::abs(points.back().value) / 4)
      far_apart.add(table.line(farthest), fault);
  }
  table.require_few(far_apart, std::ssize(points) + far_apart.count());
  repeats.report(warnings, table.name(), "their mean is used" + table.caveat());
  if (points.size() < 2) {
    table.fail_in_header("column ", table[column].label(),
                         " needs values at two temperatures or more; or name it in ignore_columns");
  }
  return points;
}

/// The slope of a monotone cubic through the strains: continuous, and its integral meets every point.
inline Property<> expansion_from_strain(PropertyPoints strains) {
  const Index last = std::ssize(strains) - 1;
  std::vector<double> chords(last);
  for (Index k = 0; k < last; ++k) {
    chords[k] =
        (strains[k + 1].value - strains[k].value) / (strains[k + 1].temperature - strains[k].temperature);
  }
  PropertyPoints slopes = std::move(strains);
  for (Index k = 0; k <= last; ++k) {
    const double before = chords[std::max<Index>(k - 1, 0)];
    const double after = chords[std::min(k, last - 1)];
    slopes[k].value = before * after > 0 ? 2 * before * after / (before + after) : 0;
  }
  const Property<> alpha = [slopes, chords](double temperature) {
    const auto next = std::partition_point(slopes.begin() + 1, slopes.end() - 1, [&](const auto& point) {
      return point.temperature <= temperature;
    });
    const auto& from = *(next - 1);
    const double t =
        std::clamp((temperature - from.temperature) / (next->temperature - from.temperature), 0.0, 1.0);
    const double bulge = 6 * chords[next - slopes.begin() - 1] - 3 * (from.value + next->value);
    return std::lerp(from.value, next->value, t) + bulge * t * (1 - t);
  };
  return alpha.with_range(slopes.front().temperature, slopes.back().temperature);
}

/// Leaves the surest of the columns that give the thermal expansion, and returns it; or -1.
inline Index keep_one_expansion(CsvTable& table) {
  const auto rank = [&](Index column) {
    return std::pair(table[column].match.fit, table[column].match.usual_unit);
  };
  Index best = MaterialColumn::alpha;
  for (Index column = best; column <= MaterialColumn::contraction; ++column)
    best = rank(column) > rank(best) ? column : best;
  if (!table[best].found()) return -1;
  for (Index other = MaterialColumn::alpha; other <= MaterialColumn::contraction; ++other) {
    if (other == best) continue;
    if (rank(other) == rank(best) && table[best].match.fit >= Fit::usual) {
      table.fail_in_header("both ", table[best].label(), " and ", table[other].label(),
                           " give the thermal expansion; name one in ignore_columns");
    }
    table.drop(other, "another column gives the thermal expansion");
  }
  return best;
}

inline Property<> expansion_column(const CsvTable& table, Index column, std::vector<std::string>& warnings) {
  if (column == MaterialColumn::alpha)
    return Property<>::table(property_points(table, column, {-1e-3, 1e-3}, warnings));

  // Handbooks print a contraction with either sign, so only its name says that the material shrinks when
  // cooled.
  PropertyPoints strains = property_points(table, column, {-0.1, 0.1}, warnings);
  if (strains.front().value > strains.back().value && column != MaterialColumn::strain) {
    if (column == MaterialColumn::length_change) {
      table.fail_in_header("column ", table[column].label(),
                           " is largest when cold; name it as columns.contraction if the material shrinks on "
                           "cooling, or as columns.thermal_strain if it grows");
    }
    for (auto& point : strains) point.value = -point.value;
  }
  return expansion_from_strain(std::move(strains));
}

}  // namespace detail

/// Takes material properties from a table's text. Specific heat, conductivity and resistivity are
/// interpolated in log-log, the others linearly. End values are held.
inline MaterialTable parse_material_table(const TextFile& file, const CsvOptions& options = {}) {
  using detail::MaterialColumn;
  detail::CsvTable table(file, detail::material_quantities, options);
  table.need(MaterialColumn::temperature);
  table.drop(MaterialColumn::density, "a material has one density, which is given apart");
  const Index expansion = detail::keep_one_expansion(table);
  table.read_rows();

  MaterialTable material{.warnings = table.warnings()};
  for (const detail::Column& column : table.skipped_columns())
    material.unknown_columns.push_back(column.heading);
  bool any = expansion >= 0;
  const auto property = [&](Index column, const detail::PropertyLimits& limits) {
    if (!table[column].found()) return Property<>();
    any = true;
    detail::PropertyPoints points = detail::property_points(table, column, limits, material.warnings);
    return (limits.logarithmic ? Property<>::log_table(std::move(points))
                               : Property<>::table(std::move(points)))
        .with_source(file.name);
  };
  material.specific_heat = property(MaterialColumn::specific_heat, {0, 1e6, true});
  material.conductivity = property(MaterialColumn::conductivity, {0, 1e6, true});
  material.resistivity = property(MaterialColumn::resistivity, {0, infinity<double>, true});
  material.youngs_modulus = property(MaterialColumn::modulus, {0, 2e12});
  material.poisson_ratio = property(MaterialColumn::poisson, {-1, 0.5});
  if (expansion >= 0)
    material.expansion = detail::expansion_column(table, expansion, material.warnings).with_source(file.name);
  if (!any) table.fail_for_lack_of("values of a material property", "; name one in columns");
  return material;
}

/// Reads material properties from a file, as parse_material_table() does.
inline MaterialTable read_material_table(const std::filesystem::path& path, const CsvOptions& options = {}) {
  return parse_material_table(read_text(path), options);
}

}  // namespace htsmag
