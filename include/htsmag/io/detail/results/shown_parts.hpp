// How the stacks of a magnet that are not in series appear in its results.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "htsmag/geometry/magnet.hpp"

namespace htsmag::detail {

/// The region of a ring's cells in the results. It follows those of a stack.
inline constexpr std::int32_t ring_label = 4;

/// Whether stack `part` is the conducting spacers or overband of the stack `whole`, and lies in its grid.
inline bool lies_in(const Stack<double>& part, const Stack<double>& whole) {
  const auto inside = [](const std::vector<double>& x, const std::vector<double>& y) {
    const double rounding = 1e-9 * (y.back() - y.front());
    return x.front() >= y.front() - rounding && x.back() <= y.back() + rounding;
  };
  return !part.geometry().in_series && whole.geometry().in_series &&
         inside(part.grid().r_edges(), whole.grid().r_edges()) &&
         inside(part.grid().z_edges(), whole.grid().z_edges());
}

/// The stacks and the rings. Conducting spacers and overbands show in their stack's grid, and would count
/// twice.
inline std::vector<Index> shown_stacks(const Magnet<double>& magnet) {
  std::vector<Index> shown;
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    const auto holds = [&](const Stack<double>& whole) { return lies_in(magnet.stack(s), whole); };
    if (std::ranges::none_of(magnet.stacks(), holds)) shown.push_back(s);
  }
  return shown;
}

inline std::vector<std::int32_t> region_labels(const Stack<double>& stack) {
  const Grid<double>& grid = stack.grid();
  const bool metal = !stack.geometry().in_series;
  std::vector<std::int32_t> labels(grid.size());
  for (Index i = 0; i < grid.nr(); ++i) {
    for (Index j = 0; j < grid.nz(); ++j)
      labels[grid.index(i, j)] =
          metal && grid.region(i, j) == region::winding ? ring_label : grid.region(i, j);
  }
  return labels;
}

}  // namespace htsmag::detail
