// A background field map from a table of r, z, Br and Bz, in any row order.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/electromagnetic/field_map.hpp"
#include "htsmag/io/csv.hpp"

namespace htsmag {

struct FieldMapFileOptions {
  FieldMapOptions<> map{};
  CsvOptions csv{};  ///< Its columns are r, z, br and bz.
};

namespace detail {

inline constexpr UnitForm length_forms[] = {{{symbols::metre}}};
inline constexpr Dimension length_units{"m, cm, mm", length_forms};

inline constexpr std::array<Quantity, 4> field_map_quantities{{
    {.title = "radius r",
     .keys = "r",
     .units = length_units,
     .usual = "r radius radialposition",
     .words = "r radius radial rho"},
    {.title = "height z",
     .keys = "z",
     .units = length_units,
     .usual = "z height axialposition",
     .words = "z height axial"},
    {.title = "radial field Br",
     .keys = "br",
     .units = field_units,
     .usual = "br mfbr radialfield",
     .words = "br brho hr r radial rho",
     .vetoes = "m mr j jr k",
     .preferred = "b br",
     .gaps_allowed = true},
    {.title = "axial field Bz",
     .keys = "bz",
     .units = field_units,
     .usual = "bz mfbz axialfield",
     .words = "bz hz z axial",
     .vetoes = "m mz j jz k",
     .preferred = "b bz",
     .gaps_allowed = true},
}};

/// The distinct coordinates, rising. Those within a millionth of the extent are one.
inline std::vector<double> grid_lines(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const double slack = 1e-6 * (values.back() - values.front());
  std::vector<double> lines{values.front()};
  for (const double value : values) {
    if (value - lines.back() > slack) lines.push_back(value);
  }
  return lines;
}

/// The rows of a table on the nodes of their grid, by radius and then height.
class MapNodes {
 public:
  std::vector<double> radii, heights;
  std::vector<FluxDensity<double>> field;
  std::vector<std::string> warnings;

  explicit MapNodes(const CsvTable& table)
      : radii(grid_lines(table[0].values)),
        heights(grid_lines(table[1].values)),
        warnings(table.warnings()),
        table_(table) {
    const Index nodes = std::ssize(radii) * nz();
    require(nodes <= 2 * table.rows(), table.name(), ": the ", table.rows(), " rows have ", radii.size(),
            " radii and ", nz(), " heights; export the map on a rectangular grid", table.caveat());
    source_.assign(nodes, -1);
    field.resize(nodes);
    for (Index row = 0; row < table.rows(); ++row) place(row);
    repeats_.report(warnings, table.name(), "the first is used" + table.caveat());
    fill_holes();
  }

 private:
  [[nodiscard]] Index nz() const { return std::ssize(heights); }

  /// A node may come twice within 1 %, as on the border of two finite elements.
  void place(Index row) {
    const auto line_of = [](const std::vector<double>& lines, double x) {
      return std::upper_bound(lines.begin(), lines.end(), x) - lines.begin() - 1;
    };
    const double r = table_[0].values[row], z = table_[1].values[row];
    const FluxDensity<double> b{table_[2].values[row], table_[3].values[row]};
    if (std::isnan(b.r) || std::isnan(b.z)) return;
    const Index node = line_of(radii, r) * nz() + line_of(heights, z);
    if (source_[node] < 0) {
      source_[node] = row;
      field[node] = b;
    }
    const double difference = std::hypot(field[node].r - b.r, field[node].z - b.z);
    if (difference == 0) return;
    const std::string fault =
        message("line ", table_.line(source_[node]), " gives another field at r = ", r, " m, z = ", z, " m");
    if (difference > b.magnitude() / 100) table_.fail(row, fault);
    repeats_.add(table_.line(row), fault);
  }

  /// By the polynomial through the nearest four nodes that have a field on the grid line through `node`,
  /// whose coordinates are `lines` and whose nodes are `stride` apart. Nothing unless both neighbours have
  /// one.
  [[nodiscard]] std::optional<FluxDensity<double>> from_neighbours(Index node,
                                                                   const std::vector<double>& lines,
                                                                   Index stride) const {
    const Index here = node / stride % std::ssize(lines);
    const auto known = [&](Index k) {
      return k >= 0 && k < std::ssize(lines) && source_[node + (k - here) * stride] >= 0;
    };
    if (!known(here - 1) || !known(here + 1)) return std::nullopt;
    std::vector<Index> used;
    for (const Index k : {here - 1, here + 1, here - 2, here + 2, here - 3, here + 3}) {
      if (known(k) && used.size() < 4) used.push_back(k);
    }
    FluxDensity<double> b{0, 0};
    for (const Index k : used) {
      double weight = 1;
      for (const Index m : used) weight *= m == k ? 1 : (lines[here] - lines[m]) / (lines[k] - lines[m]);
      const FluxDensity<double>& value = field[node + (k - here) * stride];
      b = {b.r + weight * value.r, b.z + weight * value.z};
    }
    return b;
  }

  void fill_holes() {
    Index holes = 0;
    std::string first;
    for (Index node = 0; node < std::ssize(source_); ++node) {
      if (source_[node] >= 0) continue;
      std::optional<FluxDensity<double>> b = from_neighbours(node, heights, 1);
      if (!b) b = from_neighbours(node, radii, nz());
      const std::string fault = message(table_.name(), ": no row gives the field at r = ", radii[node / nz()],
                                        " m, z = ", heights[node % nz()], " m");
      if (!b || ++holes > std::max<Index>(1, std::ssize(source_) / 20))
        throw InvalidInput(fault + "; the map must fill a rectangular grid");
      field[node] = *b;
      if (first.empty()) first = fault;
    }
    if (holes > 0)
      warnings.push_back(message(first, "; it is interpolated",
                                 holes > 1 ? message(", and likewise ", holes - 1, " more") : ""));
  }

  const CsvTable& table_;
  std::vector<Index> source_;  ///< The row of each node, or -1.
  BadReadings repeats_;
};

}  // namespace detail

/// The map has the reader's warnings().
inline FieldMap<> parse_field_map(const TextFile& file, const FieldMapFileOptions& options = {}) {
  detail::CsvTable table(file, detail::field_map_quantities, options.csv);
  for (Index column = 0; column < std::ssize(detail::field_map_quantities); ++column) table.need(column);
  table.read_rows();
  const detail::MapNodes nodes(table);
  try {
    return {nodes.radii, nodes.heights, nodes.field, options.map, nodes.warnings};
  } catch (const InvalidInput& error) {
    throw InvalidInput(detail::message(file.name, ": ", error.what(), table.caveat()));
  }
}

inline FieldMap<> read_field_map(const std::filesystem::path& path, const FieldMapFileOptions& options = {}) {
  return parse_field_map(read_text(path), options);
}

}  // namespace htsmag
