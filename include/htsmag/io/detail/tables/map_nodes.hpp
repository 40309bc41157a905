// Puts the rows of a field map on their grid, and mends the odd node that has failed.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/io/csv.hpp"

namespace htsmag::detail {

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

/// The rows of a table on the nodes of their grid, by radius and then height. Its columns are r, z, Br and
/// Bz.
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
    // A plane through the axis has the field twice.
    const double slack = 1e-6 * (radii.back() - radii.front());
    if (std::ranges::any_of(radii, [&](double r) { return std::abs(r) <= slack; }) &&
        std::erase_if(radii, [&](double r) { return r < -slack; }) > 0)
      warnings.push_back(message(table.name(), ": the rows at negative radii are left out"));
    const Index nodes = std::ssize(radii) * nz();
    require(nodes <= 2 * table.rows(), table.name(), ": the ", table.rows(), " rows have ", radii.size(),
            " radii and ", nz(), " heights; export the map on a rectangular grid", table.caveat());
    source_.assign(nodes, -1);
    field.resize(nodes);
    for (Index row = 0; row < table.rows(); ++row) place(row);
    repeats_.report(warnings, table.name(), "the first is used" + table.caveat());
    fill_holes();
    mend_outlier();
  }

 private:
  [[nodiscard]] Index nz() const { return std::ssize(heights); }

  /// A node may come twice within 1 %, as on the border of two finite elements.
  void place(Index row) {
    const auto line_of = [](const std::vector<double>& lines, double x) {
      return std::upper_bound(lines.begin(), lines.end(), x) - lines.begin() - 1;
    };
    const double r = table_[0].values[row], z = table_[1].values[row];
    // On the axis Br is zero, though a code that divides by r has no value there.
    const double br = table_[2].values[row];
    const FluxDensity<double> b{r == 0 && std::isnan(br) ? 0 : br, table_[3].values[row]};
    if (r < radii.front() || std::isnan(b.r) || std::isnan(b.z)) return;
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
  /// one, or at the line's end the next three.
  [[nodiscard]] std::optional<FluxDensity<double>> from_neighbours(Index node,
                                                                   const std::vector<double>& lines,
                                                                   Index stride) const {
    const Index here = node / stride % std::ssize(lines);
    const auto known = [&](Index k) {
      return k >= 0 && k < std::ssize(lines) && source_[node + (k - here) * stride] >= 0;
    };
    const Index inwards = here == 0 ? 1 : -1;
    const bool at_end = here == 0 || here + 1 == std::ssize(lines);
    if (at_end ? !known(here + inwards) || !known(here + 2 * inwards) || !known(here + 3 * inwards)
               : !known(here - 1) || !known(here + 1))
      return std::nullopt;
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
    const Index holes = std::count(source_.begin(), source_.end(), -1);
    std::string first;
    for (Index node = 0; node < std::ssize(source_); ++node) {
      if (source_[node] >= 0) continue;
      std::optional<FluxDensity<double>> b = from_neighbours(node, heights, 1);
      if (!b) b = from_neighbours(node, radii, nz());
      const std::string fault = message(table_.name(), ": no row gives the field at r = ", radii[node / nz()],
                                        " m, z = ", heights[node % nz()], " m");
      if (!b || holes > std::max<Index>(1, std::ssize(source_) / 20))
        throw InvalidInput(fault + "; the map must fill a rectangular grid");
      field[node] = *b;
      if (first.empty()) first = fault;
    }
    if (holes > 0)
      warnings.push_back(message(first, "; it is interpolated",
                                 holes > 1 ? message(", and likewise ", holes - 1, " more") : ""));
  }

  /// How far a node's field is from what its neighbours give along the better of its two lines, and that.
  [[nodiscard]] std::pair<double, FluxDensity<double>> misfit(Index node) const {
    std::pair<double, FluxDensity<double>> best{infinity<double>, field[node]};
    for (const auto& b : {from_neighbours(node, heights, 1), from_neighbours(node, radii, nz())}) {
      const double distance = b ? std::hypot(b->r - field[node].r, b->z - field[node].z) : infinity<double>;
      if (b && distance < best.first) best = {distance, *b};
    }
    return {is_finite(best.first) ? best.first : 0, best.second};
  }

  [[nodiscard]] Index worst_node() const {
    std::pair<double, Index> worst{0, 0};
    for (Index node = 0; node < std::ssize(field); ++node)
      worst = std::max(worst, {misfit(node).first, node});
    return worst.second;
  }

  /// Replaces one node that is off by over 2 % of the field there, if the map is ten times smoother without
  /// it.
  void mend_outlier() {
    const Index node = worst_node();
    const auto [distance, smooth] = misfit(node);
    if (std::ssize(radii) < 4 || nz() < 4 || source_[node] < 0 || distance <= smooth.magnitude() / 50) return;
    const FluxDensity<double> written = std::exchange(field[node], smooth);
    if (misfit(worst_node()).first > distance / 10) {
      field[node] = written;
      return;
    }
    warnings.push_back(message(table_.name(), ", line ", table_.line(source_[node]), ": the field is ",
                               distance, " T off that of its neighbours; it is interpolated"));
  }

  const CsvTable& table_;
  std::vector<Index> source_;  ///< The row of each node, or -1.
  BadReadings repeats_;
};

}  // namespace htsmag::detail
