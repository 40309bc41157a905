// The surface of a body that does not fill its grid, or whose regions are cooled differently.
#pragma once

#include <map>
#include <utility>
#include <vector>

#include "htsmag/geometry/grid.hpp"
#include "htsmag/thermal/boundary.hpp"

namespace htsmag::detail {

/// The exposed faces of one region that look one way.
template <class Scalar>
struct WallPatch {
  ThermalBoundary<Scalar> boundary{};
  Scalar PerFace<Scalar>::*side = nullptr;
  bool radial = false;
  std::vector<Index> cells{};   ///< Behind each face.
  std::vector<Scalar> area{};   ///< m²
  std::vector<Scalar> reach{};  ///< One over the distance to the cell's centre, 1/m.

  [[nodiscard]] Index size() const { return std::ssize(cells); }
};

/// Those that heat can cross. `of_region(label)` gives a region's ThermalBoundaries.
template <class Scalar, class OfRegion>
[[gnu::cold]] std::vector<WallPatch<Scalar>> wall_patches(const Grid<Scalar>& grid,
                                                          const OfRegion& of_region) {
  std::vector<WallPatch<Scalar>> patches;
  const auto look = [&](Index di, Index dj, auto condition, Scalar PerFace<Scalar>::*side) {
    std::map<int, WallPatch<Scalar>> found;
    for (Index k = 0; k < grid.size(); ++k) {
      const Index i = k / grid.nz(), j = k % grid.nz();
      if (!grid.filled(i, j) || grid.filled(i + di, j + dj)) continue;
      const ThermalBoundary<Scalar>& boundary = of_region(grid.region(i, j)).*condition;
      const Scalar area = di == 0 ? Scalar(2 * pi<Scalar> * grid.r(i) * grid.dr(i))
                                  : Scalar(2 * pi<Scalar> * grid.r_edges()[di < 0 ? i : i + 1] * grid.dz(j));
      if (boundary.adiabatic() || primal(area) == 0) continue;
      WallPatch<Scalar>& patch =
          found.try_emplace(grid.region(i, j), WallPatch<Scalar>{boundary, side, di != 0}).first->second;
      patch.cells.push_back(k);
      patch.area.push_back(area);
      patch.reach.push_back(Primal<Scalar>(2) / (di == 0 ? grid.dz(j) : grid.dr(i)));
    }
    for (auto& entry : found) patches.push_back(std::move(entry.second));
  };
  look(-1, 0, &ThermalBoundaries<Scalar>::inner, &PerFace<Scalar>::inner);
  look(1, 0, &ThermalBoundaries<Scalar>::outer, &PerFace<Scalar>::outer);
  look(0, -1, &ThermalBoundaries<Scalar>::bottom, &PerFace<Scalar>::bottom);
  look(0, 1, &ThermalBoundaries<Scalar>::top, &PerFace<Scalar>::top);
  return patches;
}

}  // namespace htsmag::detail
