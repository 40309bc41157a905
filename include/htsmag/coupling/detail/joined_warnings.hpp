// What the stacks of one body ask for and do not get, and where its model is rough.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "htsmag/coupling/model.hpp"

namespace htsmag::detail {

/// The share of the face of stack `m` that looks the way (di, dj) and is exposed.
template <class Scalar>
Scalar exposed_share(const JoinedGrid<Scalar>& body, Index m, Index di, Index dj) {
  const Grid<Scalar>& grid = body.grid();
  const CellRange own = body.range(m);
  Scalar exposed = 0, all = 0;
  for (Index i = di > 0 ? own.i1 - 1 : own.i0; i < (di < 0 ? own.i0 + 1 : own.i1); ++i) {
    for (Index j = dj > 0 ? own.j1 - 1 : own.j0; j < (dj < 0 ? own.j0 + 1 : own.j1); ++j) {
      const Scalar area = di == 0 ? grid.r(i) * grid.dr(i) : grid.dz(j);
      all += area;
      if (!grid.filled(i + di, j + dj)) exposed += area;
    }
  }
  return exposed / all;
}

/// A pressure on a buried face is no mistake if the same one acts on the exposed face that looks the same
/// way.
template <class Scalar>
void warn_of_buried_pressures(const JoinedGrid<Scalar>& body, const JoinedSupports<Scalar>& supports,
                              std::vector<std::string>& warnings) {
  const auto look = [&](const char* face, Scalar FacePressures<Scalar>::*pressure, Index di, Index dj) {
    for (Index m = 0; m < body.stack_count(); ++m) {
      const Scalar given = supports.pressures[m].*pressure, share = exposed_share(body, m, di, dj);
      bool elsewhere = false;
      for (Index n = 0; n < body.stack_count(); ++n)
        elsewhere |= supports.pressures[n].*pressure == given && exposed_share(body, n, di, dj) > 0;
      if (given == 0 || share == 1 || (share == 0 && elsewhere)) continue;
      warnings.push_back(message(
          "stack ", body.stack(m).name(), " has a pressure of ", given, " Pa on its ", face,
          " face, which is ",
          share > 0 ? message("partly buried, so it acts on only ", 100 * share, " % of it")
                    : std::string("buried, so it does not act; give it to the stack whose face is exposed")));
    }
  };
  look("bottom", &FacePressures<Scalar>::bottom, 0, -1);
  look("top", &FacePressures<Scalar>::top, 0, 1);
  look("inner", &FacePressures<Scalar>::inner, -1, 0);
  look("outer", &FacePressures<Scalar>::outer, 1, 0);
}

/// For the model's `stacks`, which are one body with mechanics. Returns how that is held.
template <class Scalar>
[[gnu::cold]] Supports<Scalar> warn_of_body(const MagnetModel<Scalar>& model,
                                            const std::vector<Index>& stacks,
                                            std::vector<std::string>& warnings) {
  const JoinedGrid<Scalar> body = outline_of(model, stacks);
  const JoinedSupports<Scalar> supports = joined_supports(model, body, stacks);
  for (Index m = 0; m < body.stack_count(); ++m) {
    const auto look = [&](const char* face, Support Supports<Scalar>::*kind, Index holder) {
      const Support given = model.stacks[stacks[m]].supports.*kind;
      if (given == supports.held.*kind || given == Supports<Scalar>().*kind) return;
      warnings.push_back(message("the ", face, " support of stack ", body.stack(m).name(),
                                 " is ignored: the ", face, " of its body is that of stack ",
                                 body.stack(holder).name(), ", whose support counts"));
    };
    look("bottom", &Supports<Scalar>::bottom, supports.bottom_stack);
    look("top", &Supports<Scalar>::top, supports.top_stack);
  }
  warn_of_buried_pressures(body, supports, warnings);
  if (model.stacks[stacks.front()].bonding == Bonding::dry && JoinedAxialLoad(body, supports).has_steps()) {
    warnings.push_back(
        "stack " + body.stack(0).name() +
        " is part of a dry body with steps. The axial load of turns that overhang is spread evenly "
        "over the face that two stacks share, as by a stiff plate; a thin spacer would put more of it "
        "on the turns at the step");
  }
  const auto empty = [](const CellSource& source) { return source.stack < 0; };
  if (model.stacks[stacks.front()].bonding == Bonding::bonded && std::ranges::any_of(body.sources(), empty)) {
    warnings.push_back(
        "stack " + body.stack(0).name() +
        " is part of a bonded body with steps. Stress is singular in their inner corners, so a peak "
        "that lies there, of radial tension above all, grows as the mesh is refined");
  }
  return supports.held;
}

}  // namespace htsmag::detail
