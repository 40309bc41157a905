// The tiers of a dry body. A tier is a stack with all that are wound on it: each of its pancakes is one row
// of rings in contact.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/geometry/joined_grid.hpp"

namespace htsmag::detail {

/// The stacks of each tier, from the bore outwards. Throws unless their pancakes are level with each other.
template <class Scalar>
[[gnu::cold]] std::vector<std::vector<Index>> dry_tiers(const JoinedGrid<Scalar>& body) {
  const Index count = body.stack_count();
  std::vector<Index> next(count, -1);
  for (Index m = 0; m < count; ++m) {
    for (Index n = 0; n < count; ++n) {
      const CellRange in = body.range(m), out = body.range(n);
      if (in.i1 != out.i0 || std::max(in.j0, out.j0) >= std::min(in.j1, out.j1)) continue;
      const StackGeometry<Scalar>&a = body.stack(m).geometry(), &b = body.stack(n).geometry();
      require(in.j0 == out.j0 && in.j1 == out.j1 && a.pancakes == b.pancakes &&
                  std::abs(a.tape_width - b.tape_width) <= 64 * epsilon<Scalar> * a.tape_width,
              "stack ", b.name, " is wound dry on ", a.name,
              ", so each of its pancakes must lie on one of the other's: they need the same tape width, "
              "number of pancakes, spacer thickness and height. Where only some pancakes are wound on, make "
              "those a stack of their own, with rests_on");
      next[m] = n;
    }
  }
  std::vector<std::vector<Index>> tiers;
  for (Index m = 0; m < count; ++m) {
    if (std::count(next.begin(), next.end(), m) > 0) continue;
    std::vector<Index>& tier = tiers.emplace_back();
    for (Index n = m; n >= 0; n = next[n]) tier.push_back(n);
  }
  return tiers;
}

}  // namespace htsmag::detail
