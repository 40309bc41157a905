// The mesh for an AutoMesh. Errors are of second order, so every size is in proportion to ε = √accuracy.
//
// A front at the depth d, in cells of size h, leaves out about (h/d)² of its loss. So the cells across the
// tape are about ε·d up to the fronts, and grow quickly beyond them. Along r, strain and temperature peak
// where the winding ends or is disturbed, so the cells there are single turns.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/coupling/detail/flux_fronts.hpp"

namespace htsmag::detail {

/// The mean of `of(depth)`, weighted by loss.
template <class Of>
double mean_over(const std::vector<FluxFront>& fronts, const Of& of) {
  double sum = 0, total = 0;
  for (const FluxFront& front : fronts) {
    sum += front.loss * of(front.depth);
    total += front.loss;
  }
  return sum / total;
}

/// The one depth that asks for the same cells as all the fronts together, m. At most `deepest`.
[[gnu::cold]] inline double governing_depth(const std::vector<FluxFront>& fronts, double accuracy,
                                            double deepest) {
  double depth = deepest;
  const auto error = [&](double other) { return std::min(1.0, accuracy * square(depth / other)); };
  for (int k = 0; k < 200 && mean_over(fronts, error) > accuracy; ++k) depth *= 0.9;
  return depth;
}

/// The widths of the cells across a tape of this `width`, none of them below `thinnest`, m.
[[gnu::cold]] inline std::vector<double> widths_for(const std::vector<FluxFront>& fronts, double accuracy,
                                                    double width, double thinnest) {
  const double fine = std::sqrt(accuracy), half = width / 2;
  const double depth = fronts.empty() ? half : governing_depth(fronts, accuracy, half);
  const double reach = fronts.empty() ? half : 1.3 * mean_over(fronts, [](double d) { return d; });
  const auto size_at = [&](double x) {
    const double size = fine * (0.5 * depth + 0.7 * x + 1.1 * std::max(x - reach, 0.0));
    return std::max(std::min(size, 0.65 * fine * width), thinnest);
  };
  std::vector<double> widths;
  for (double x = 0; x + size_at(x) / 2 < half || widths.empty(); x += widths.back())
    widths.push_back(size_at(x + size_at(x) / 2));
  for (Index a = std::ssize(widths) - 1; a >= 0; --a) widths.push_back(widths[a]);
  return widths;
}

/// Tilted tape has its peak strain on an edge, and its strain varies by about twice that across the width. So
/// a cell there hides about its own share of the width, which `limit` bounds roughly, m.
[[gnu::cold]] inline void split_edges(std::vector<double>& widths, double limit) {
  if (widths.front() < 1.2 * limit) return;
  const double edge = std::min(limit, widths.front() / 2);
  widths.front() = widths.back() = widths.front() - edge;
  widths.insert(widths.begin(), edge);
  widths.push_back(edge);
}

/// For a stack with an automatic mesh, whose dimensions are sound.
template <class Scalar>
[[gnu::cold]] StackMesh chosen_mesh(const StackGeometry<Scalar>& g, bool dry,
                                    const std::vector<FluxFront>& fronts) {
  const AutoMesh& wanted = *g.mesh.automatic;
  const double fine = std::sqrt(wanted.accuracy);
  const auto cells = [&](double at_unit_accuracy) {
    return std::max<Index>(std::llround(at_unit_accuracy / fine), 1);
  };
  const auto width = static_cast<double>(g.tape_width);
  // The grid's edges are rounded to the scalar.
  const double top = std::abs(static_cast<double>(g.z_centre)) +
                     static_cast<double>(g.pancakes) * (width + static_cast<double>(g.spacer_thickness)) / 2;
  const double thinnest = std::max(1e-4 * fine * width, 1000 * static_cast<double>(epsilon<Scalar>) * top);
  StackMesh mesh = g.mesh;
  mesh.automatic.reset();
  if (wanted.turns) {
    mesh.turns_per_cell = (g.turns - 1) / cells(3.2) + 1;
    mesh.turn_growth = 1 + 3 * fine;
  }
  if (wanted.width) mesh.cell_widths = widths_for(fronts, wanted.accuracy, width, thinnest);
  if (wanted.width && dry) split_edges(mesh.cell_widths, std::max(wanted.accuracy * width, 2 * thinnest));
  if (wanted.spacer) mesh.cells_across_spacer = cells(0.35);
  if (wanted.overband) mesh.cells_across_overband = cells(0.7);
  return mesh;
}

}  // namespace htsmag::detail
