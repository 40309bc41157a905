// A background field map from a table of r, z, Br and Bz, in any row order.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>
#include <vector>

#include "htsmag/electromagnetic/field_map.hpp"
#include "htsmag/io/csv.hpp"

namespace htsmag {

struct FieldMapFileOptions {
  FieldMapOptions<> map{};
  CsvOptions csv{};
};

namespace detail {

inline constexpr Unit length_units[] = {{"m"}, {"cm", 1e-2}, {"mm", 1e-3}};
inline constexpr std::array<Quantity, 4> field_map_quantities{{
    {"radius r", "r radius radialposition", length_units},
    {"height z", "z height axialposition", length_units},
    {"radial field Br", "br mfbr radialfield", field_units},
    {"axial field Bz", "bz mfbz axialfield", field_units},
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

}  // namespace detail

inline FieldMap<> parse_field_map(const TextFile& file, const FieldMapFileOptions& options = {}) {
  const detail::CsvTable table(file, detail::field_map_quantities, options.csv);
  const std::vector<double>& r = table.required(0);
  const std::vector<double>& z = table.required(1);
  const std::vector<double>& br = table.required(2);
  const std::vector<double>& bz = table.required(3);
  std::vector<double> radii = detail::grid_lines(r);
  std::vector<double> heights = detail::grid_lines(z);
  const Index nz = std::ssize(heights);
  const Index nodes = std::ssize(radii) * nz;
  detail::require(nodes <= 2 * table.rows(), file.name, ": the ", table.rows(), " rows have ", radii.size(),
                  " radii and ", nz, " heights; export the map on a rectangular grid");

  const auto place = [](const std::vector<double>& lines, double x) {
    return std::upper_bound(lines.begin(), lines.end(), x) - lines.begin() - 1;
  };
  std::vector<Index> source(nodes, -1);
  std::vector<FluxDensity<double>> field(nodes);
  for (Index row = 0; row < table.rows(); ++row) {
    const Index node = place(radii, r[row]) * nz + place(heights, z[row]);
    if (source[node] >= 0 && (field[node].r != br[row] || field[node].z != bz[row])) {
      table.fail(row, "line ", table.line(source[node]), " gives another field at r = ", r[row],
                 " m, z = ", z[row], " m");
    }
    source[node] = row;
    field[node] = {br[row], bz[row]};
  }
  for (Index node = 0; node < nodes; ++node) {
    detail::require(source[node] >= 0, file.name, ": no row gives the field at r = ", radii[node / nz],
                    " m, z = ", heights[node % nz], " m; the map must fill a rectangular grid");
  }
  try {
    return {std::move(radii), std::move(heights), std::move(field), options.map};
  } catch (const InvalidInput& error) {
    throw InvalidInput(detail::message(file.name, ": ", error.what()));
  }
}

inline FieldMap<> read_field_map(const std::filesystem::path& path, const FieldMapFileOptions& options = {}) {
  return parse_field_map(read_text(path), options);
}

}  // namespace htsmag
