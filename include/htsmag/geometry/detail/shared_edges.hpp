// The edges of several grids along one axis, as one rising list.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

/// Faces that are closer than this are in the same place, m.
template <class Scalar>
inline constexpr Scalar same_place = constant<Scalar>(1e-6L);

/// Edges of different grids become one if they are within a thousandth of a cell, and so do the two ends of a
/// grid with any edge in the `same_place`. No cell is lost.
template <class Scalar>
struct SharedEdges {
  std::vector<Scalar> edges;
  std::vector<std::vector<Index>> places;  ///< In `edges`, of each edge of each grid.

  [[gnu::cold]] explicit SharedEdges(const std::vector<std::vector<Scalar>>& grids) : places(grids.size()) {
    for (;;) {
      const Index lowest = next_of(grids);
      if (lowest < 0) return;
      const Scalar edge = grids[lowest][places[lowest].size()];
      const Scalar own_reach = reach(grids[lowest], places[lowest].size());
      for (std::size_t g = 0; g < grids.size(); ++g) {
        const std::size_t k = places[g].size();
        if (k < grids[g].size() && grids[g][k] - edge <= std::max(own_reach, reach(grids[g], k)))
          places[g].push_back(std::ssize(edges));
      }
      edges.push_back(edge);
    }
  }

 private:
  /// The grid with the lowest edge that has no place yet, or −1.
  [[nodiscard]] Index next_of(const std::vector<std::vector<Scalar>>& grids) const {
    Index lowest = -1;
    for (Index g = 0; g < std::ssize(grids); ++g) {
      if (places[g].size() == grids[g].size()) continue;
      if (lowest < 0 || grids[g][places[g].size()] < grids[lowest][places[lowest].size()]) lowest = g;
    }
    return lowest;
  }

  static Scalar reach(const std::vector<Scalar>& own, std::size_t k) {
    const bool first = k == 0, last = k + 1 == own.size();
    const Scalar cell = std::min(first ? infinity<Scalar> : own[k] - own[k - 1],
                                 last ? infinity<Scalar> : own[k + 1] - own[k]);
    const Scalar rounding = 16 * epsilon<Scalar> * std::max(std::abs(own.front()), std::abs(own.back()));
    return std::max(rounding, first || last ? std::min(same_place<Scalar>, cell / 4) : cell / 1000);
  }
};

}  // namespace htsmag::detail
