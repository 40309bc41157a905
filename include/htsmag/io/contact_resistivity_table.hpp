// A measured contact resistivity from a table: against temperature, pressure or both.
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
#include "htsmag/materials/contact_table.hpp"

namespace htsmag {

/// What a file of contact resistivities gives.
struct MeasuredContact {
  ContactTable<> law;                   ///< For `TurnContact::resistivity`.
  std::vector<std::string> warnings{};  ///< What was skipped, merged or is in doubt. Show them to the user.
};

namespace detail {

namespace symbols {
inline constexpr Symbol bar[] = {{"bar", 1e5}, {"kbar", 1e8}};
}  // namespace symbols

inline constexpr UnitForm contact_forms[] = {{{symbols::ohm, symbols::square_metre}}};
inline constexpr UnitForm pressure_forms[] = {
    {{symbols::pascal}}, {{symbols::bar}}, {{symbols::newton}, {symbols::square_metre}}};

struct ContactColumn {
  enum : Index { temperature, pressure, resistivity };
};

inline constexpr std::array<Quantity, 3> contact_quantities{{
    material_quantities[MaterialColumn::temperature],
    {.title = "pressure",
     .keys = "pressure",
     .units = {"Pa, kPa, MPa, N/mm2, bar", pressure_forms},
     .usual = "pressure contactpressure p stress",
     .words = "pressure p stress load",
     .companions = "contact compressive radial transverse",
     .vetoes = "hoop gas helium bath vacuum modulus",
     .unit_suffices = true},
    {.title = "contact resistivity",
     .keys = "resistivity",
     .units = {"ohm m2, ohm cm2, uohm cm2, uohm m2, nohm m2, mohm cm2, ohm mm2", contact_forms},
     .usual = "contactresistivity resistivity contactresistance rc rct rho rhoc rhoct",
     .words = "resistivity resistance rc rct rho r",
     .companions = "contact specific surface turn c ct",
     .unit_suffices = true,
     .gaps_allowed = true},
}};

using ContactPoints = std::vector<ContactTable<>::Point>;

/// Without the rows that have no resistivity. An axis that the file lacks is zero.
inline ContactPoints contact_readings(const CsvTable& table, std::vector<std::string>& warnings) {
  const auto at = [&](Index column, Index row) {
    return table[column].found() ? table[column].values[row] : 0;
  };
  const Column& resistivity = table[ContactColumn::resistivity];
  ContactPoints points;
  for (Index row = 0; row < table.rows(); ++row) {
    const ContactTable<>::Point p{at(ContactColumn::temperature, row), at(ContactColumn::pressure, row),
                                  resistivity.values[row]};
    if (std::isnan(p.resistivity)) continue;
    if (table[ContactColumn::temperature].found() && !(p.temperature > 0 && p.temperature <= 2000))
      table.fail(row, "the temperature is ", p.temperature, " K; it must be above 0, and at most 2000 K");
    if (p.pressure < 0)
      table.fail(row, "the pressure is ", p.pressure, " Pa; it counts as positive in compression");
    if (!(p.resistivity >= 1e-16 && p.resistivity <= 1e12))
      table.fail(row, "the resistivity is ", p.resistivity, " ohm m^2; it must be from 1e-16 to 1e12");
    points.push_back(p);
  }
  if (points.empty()) table.fail_in_header("column ", resistivity.label(), " has no values");
  resistivity.gaps.report(warnings, table.name(), "the row is left out");
  return points;
}

/// Gives the readings of one sweep of the pressure one temperature: those within 0.5 K or 1 % are the same.
inline void gather_sweeps(const std::string& file, ContactPoints& points) {
  std::ranges::stable_sort(points, {}, &ContactTable<>::Point::temperature);
  for (auto first = points.begin(); first != points.end();) {
    const double warmest = first->temperature + std::max(0.5, first->temperature / 100);
    const auto last =
        std::find_if(first, points.end(), [&](const auto& p) { return p.temperature > warmest; });
    const double middle = first[(last - first) / 2].temperature;
    require(std::any_of(first, last, [&](const auto& p) { return p.pressure != first->pressure; }), file,
            ": at ", middle, " K there is only one pressure, ", first->pressure,
            " Pa; give two or more at each temperature, or name one of the two in ignore_columns");
    for (; first != last; ++first) first->temperature = middle;
  }
}

/// Sorts the points, and leaves the geometric mean of those at one temperature and pressure.
inline void merge_repeats(const std::string& file, ContactPoints& points,
                          std::vector<std::string>& warnings) {
  const auto place = [](const ContactTable<>::Point& p) { return std::pair(p.temperature, p.pressure); };
  std::ranges::stable_sort(points, {}, place);
  ContactPoints merged;
  double widest = 1;
  for (std::size_t first = 0, last = 0; first < points.size(); first = last) {
    double sum = 0, low = infinity<double>, high = 0;
    for (; last < points.size() && place(points[last]) == place(points[first]); ++last) {
      sum += std::log(points[last].resistivity);
      low = std::min(low, points[last].resistivity);
      high = std::max(high, points[last].resistivity);
    }
    merged.push_back(points[first]);
    if (high > low) merged.back().resistivity = std::exp(sum / static_cast<double>(last - first));
    widest = std::max(widest, high / low);
  }
  if (widest > 1) {
    warnings.push_back(message(file, ": some readings are repeated, and differ by up to a factor of ", widest,
                               "; their geometric mean is used"));
  }
  points = merged;
}

/// A contact only improves under load, but it stays better once it has been pressed.
inline void note_rise_with_pressure(const std::string& file, const ContactPoints& points,
                                    std::vector<std::string>& warnings) {
  const auto rise = std::ranges::adjacent_find(points, [](const auto& a, const auto& b) {
    return a.temperature == b.temperature && b.resistivity > 1.1 * a.resistivity;
  });
  if (rise == points.end()) return;
  warnings.push_back(message(file, ": the resistivity rises with the pressure from ", rise[0].pressure,
                             " to ", rise[1].pressure,
                             " Pa; if loading and unloading are mixed, keep only one"));
}

}  // namespace detail

/// Makes a contact law from a table's text. A ColumnChoice names "temperature", "pressure" or "resistivity".
inline MeasuredContact parse_contact_table(const TextFile& file, const CsvOptions& options = {}) {
  using detail::ContactColumn;
  detail::CsvTable table(file, detail::contact_quantities, options);
  table.need(ContactColumn::resistivity);
  if (!table[ContactColumn::temperature].found() && !table[ContactColumn::pressure].found())
    table.fail_for_lack_of("temperature or the pressure",
                           "; name it as columns.temperature or columns.pressure");
  table.read_rows();

  std::vector<std::string> warnings = table.warnings();
  detail::ContactPoints points = detail::contact_readings(table, warnings);
  const auto [lowest, highest] = std::ranges::minmax(points, {}, &ContactTable<>::Point::pressure);
  // A pressure that was only held, to within its noise, is no axis.
  if (lowest.pressure < 0.95 * highest.pressure) {
    detail::gather_sweeps(file.name, points);
  } else {
    for (ContactTable<>::Point& point : points) point.pressure = 0;
  }
  detail::merge_repeats(file.name, points, warnings);
  detail::note_rise_with_pressure(file.name, points, warnings);
  return {ContactTable<>(std::move(points), "the contact resistivity of " + file.name), std::move(warnings)};
}

/// Reads a contact law from a file, as parse_contact_table() does.
inline MeasuredContact read_contact_table(const std::filesystem::path& path, const CsvOptions& options = {}) {
  return parse_contact_table(read_text(path), options);
}

}  // namespace htsmag
