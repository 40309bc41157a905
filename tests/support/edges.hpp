// Uneven grids, for the tests of heat and of stress.
#pragma once

#include <vector>

#include "htsmag/geometry/grid.hpp"

namespace htsmag::testing {

/// `cells` + 1 edges whose spacing grows smoothly, to three times the first.
inline std::vector<double> graded_edges(double first, double last, Index cells) {
  std::vector<double> edges = uniform_edges(0.0, 1.0, cells);
  for (double& x : edges) x = first + (last - first) * x * (1 + x) / 2;
  return edges;
}

}  // namespace htsmag::testing
