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
#include "htsmag/materials/material.hpp"

namespace htsmag {

/// In the units of Material, each with its own range. A property without a column is not `given()`.
struct MaterialTable {
  Property<> specific_heat{};
  Property<> conductivity{};
  Property<> resistivity{};
  Property<> youngs_modulus{};
  Property<> poisson_ratio{};
  Property<> expansion{};  ///< α; from a column of strains, their slope.
  /// The headings that were not understood. Show them to the user: one may be a misspelt property.
  std::vector<std::string> unknown_columns{};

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

inline constexpr Unit specific_heat_units[] = {
    {"J/kg/K"}, {"kJ/kg/K", 1e3}, {"J/g/K", 1e3}, {"mJ/g/K"}, {"J/K/kg"}};
inline constexpr Unit conductivity_units[] = {{"W/m/K"}, {"W/cm/K", 100}, {"mW/cm/K", 0.1}, {"W/K/m"}};
inline constexpr Unit resistivity_units[] = {{"ohm m"},         {"ohm cm", 1e-2}, {"uohm m", 1e-6},
                                             {"uohm cm", 1e-8}, {"nohm m", 1e-9}, {"ohm mm2/m", 1e-6}};
inline constexpr Unit modulus_units[] = {{"Pa"}, {"MPa", 1e6}, {"GPa", 1e9}, {"N/m2"}, {"N/mm2", 1e6}};
inline constexpr Unit expansion_units[] = {
    {"1/K"}, {"ppm/K", 1e-6}, {"1e-6/K", 1e-6}, {"10^-6/K", 1e-6}, {"um/m/K", 1e-6}};
inline constexpr Unit strain_units[] = {{"1"},          {"-"},          {"m/m"},      {"%", 1e-2},
                                        {"mm/m", 1e-3}, {"um/m", 1e-6}, {"ppm", 1e-6}};

struct MaterialColumn {
  enum : Index {
    temperature,
    specific_heat,
    conductivity,
    resistivity,
    modulus,
    poisson,
    alpha,
    strain,
    length_change,
    contraction
  };
};

inline constexpr std::array<Quantity, 10> material_quantities{{
    {"temperature", "temperature temp t", temperature_units},
    {"specific heat", "specificheat specificheatcapacity heatcapacity cp c", specific_heat_units, true},
    {"thermal conductivity", "thermalconductivity conductivity k lambda kappa", conductivity_units, true},
    {"resistivity", "resistivity electricalresistivity rho", resistivity_units, true},
    {"Young's modulus", "youngsmodulus youngmodulus elasticmodulus modulus e", modulus_units, true},
    {"Poisson ratio", "poissonratio poissonsratio poisson nu", no_units, true},
    {"expansion coefficient",
     "thermalexpansion expansion thermalexpansioncoefficient expansioncoefficient cte alpha", expansion_units,
     true},
    {"thermal strain", "thermalstrain", strain_units, true},
    {"change of length", "thermalexpansion expansion linearexpansion dll dll0 dll293", strain_units, true},
    {"contraction", "thermalcontraction contraction", strain_units, true},
}};

using PropertyPoints = std::vector<Property<>::Point>;

/// A column's values by rising temperature. Each must lie strictly between `low` and `high`.
inline PropertyPoints property_points(const CsvTable& table, Index column, double low, double high) {
  const std::vector<double>& temperatures = table.required(MaterialColumn::temperature);
  const std::vector<double>& values = table[column].values;
  const std::string_view title = material_quantities[column].title;
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(values); ++row) {
    if (std::isnan(values[row])) continue;
    if (temperatures[row] < 0) table.fail(row, "the temperature is ", temperatures[row], " K");
    if (values[row] <= low || values[row] >= high) {
      table.fail(row, "the ", title, " is ", values[row], " in SI units; it must be above ", low,
                 " and below ", high);
    }
    rows.push_back(row);
  }
  std::stable_sort(rows.begin(), rows.end(),
                   [&](Index a, Index b) { return temperatures[a] < temperatures[b]; });
  PropertyPoints points;
  for (Index k = 0; k < std::ssize(rows); ++k) {
    const Index row = rows[k];
    if (k == 0 || temperatures[row] > points.back().temperature) {
      points.push_back({temperatures[row], values[row]});
    } else if (values[row] != points.back().value) {
      table.fail(row, "line ", table.line(rows[k - 1]), " gives another ", title, " at ", temperatures[row],
                 " K");
    }
  }
  if (points.size() < 2) {
    table.fail_in_header("column ", in_quotes(table[column].heading),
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

inline Property<> expansion_column(const CsvTable& table) {
  Index column = -1;
  for (Index other = MaterialColumn::alpha; other <= MaterialColumn::contraction; ++other) {
    if (!table[other].found()) continue;
    if (column >= 0) {
      table.fail_in_header("both ", in_quotes(table[column].heading), " and ",
                           in_quotes(table[other].heading),
                           " give the thermal expansion; remove one, or name it in ignore_columns");
    }
    column = other;
  }
  if (column < 0) return {};
  if (column == MaterialColumn::alpha) return Property<>::table(property_points(table, column, -1e-3, 1e-3));

  // Handbooks print a contraction with either sign, so only its name says that the material shrinks when
  // cooled.
  PropertyPoints strains = property_points(table, column, -0.1, 0.1);
  if (strains.front().value > strains.back().value && column != MaterialColumn::strain) {
    if (column == MaterialColumn::length_change) {
      table.fail_in_header(
          "column ", in_quotes(table[column].heading),
          " is largest when cold; name it \"contraction\" if the material shrinks on cooling, "
          "or \"thermal strain\" if it grows");
    }
    for (auto& point : strains) point.value = -point.value;
  }
  return expansion_from_strain(std::move(strains));
}

}  // namespace detail

/// Specific heat, conductivity and resistivity are interpolated in log-log, the others linearly. End values
/// are held.
inline MaterialTable parse_material_table(const TextFile& file, const CsvOptions& options = {}) {
  using detail::MaterialColumn;
  const detail::CsvTable table(file, detail::material_quantities, options);
  bool any = false;
  const auto sourced = [&](const Property<>& property) {
    any = any || property.given();
    return property.with_source(file.name);
  };
  const auto property = [&](Index column, double low, double high, bool logarithmic) {
    if (!table[column].found()) return Property<>();
    detail::PropertyPoints points = detail::property_points(table, column, low, high);
    if (logarithmic && points.front().temperature == 0) {
      table.fail_in_header("column ", detail::in_quotes(table[column].heading),
                           " has a value at 0 K, which log-log interpolation cannot use; remove it");
    }
    return sourced(logarithmic ? Property<>::log_table(std::move(points))
                               : Property<>::table(std::move(points)));
  };
  MaterialTable material{property(MaterialColumn::specific_heat, 0, 1e6, true),
                         property(MaterialColumn::conductivity, 0, 1e6, true),
                         property(MaterialColumn::resistivity, 0, infinity<double>, true),
                         property(MaterialColumn::modulus, 0, 2e12, false),
                         property(MaterialColumn::poisson, -1, 0.5, false),
                         sourced(detail::expansion_column(table)),
                         table.unknown_columns()};
  if (!any) table.fail_for_lack_of("values of a material property");
  return material;
}

inline MaterialTable read_material_table(const std::filesystem::path& path, const CsvOptions& options = {}) {
  return parse_material_table(read_text(path), options);
}

}  // namespace htsmag
