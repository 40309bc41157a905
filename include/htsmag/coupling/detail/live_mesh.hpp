// The automatic mesh of a tape whose edges carry no current. Flux enters where the live part begins, so the
// cells are graded from there.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "htsmag/coupling/detail/auto_mesh.hpp"

namespace htsmag::detail {

/// As `chosen_mesh`, with cells for the dead margins of the tape's profile.
template <class Scalar>
[[gnu::cold]] StackMesh live_mesh(StackGeometry<Scalar> g, const Tape<Scalar>& tape, bool dry,
                                  const std::vector<FluxFront>& fronts) {
  const double lower = dead_margin(tape.profile, tape.upside_down);
  const double upper = dead_margin(tape.profile, !tape.upside_down);
  if (lower + upper == 0 || !g.mesh.automatic.value_or(AutoMesh()).width) return chosen_mesh(g, dry, fronts);
  g.tape_width *= static_cast<Scalar>(1 - lower - upper);
  StackMesh mesh = chosen_mesh(g, dry, fronts);

  std::vector<double>& widths = mesh.cell_widths;
  const double whole = std::accumulate(widths.begin(), widths.end(), 0.0) / (1 - lower - upper);
  const double largest = std::max(std::ranges::max(widths), whole / 20);
  for (const double margin : {lower * whole, upper * whole}) {
    const double cells = std::ceil(margin / largest);
    if (margin < widths.front() / 10) {
      widths.front() += margin;
    } else {
      widths.insert(widths.begin(), std::llround(cells), margin / cells);
    }
    std::reverse(widths.begin(), widths.end());
  }
  return mesh;
}

}  // namespace htsmag::detail
