// The leeway of a turn group in a flux jump: how many times the usual error its temperatures may have.
//
// A flux jump heats the cells across a tape one after another, each by tens of kelvins within microseconds.
// An error there shifts one cell's rise by a part of the step, and does not last, since the heat that the
// cell gets is set by the flux that it frees. So, with the spread of the cells' rises in the step,
//
//   leeway = 1 + (20·spread/temperature scale)²,  and at most 20.
//
// A normal zone that spreads by conduction heats a tape evenly, and has none. It also vanishes with the step.
#pragma once

#include <algorithm>
#include <vector>

#include "htsmag/coupling/detail/place.hpp"

namespace htsmag::detail {

/// From the temperatures of a group's cells at the two ends of a step, K.
template <class Scalar>
Scalar leeway_of(const Scalar* from, const Scalar* to, Index slices) {
  Scalar least = to[0] - from[0], most = least, warmest = from[0];
  for (Index a = 1; a < slices; ++a) {
    least = std::min(least, to[a] - from[a]);
    most = std::max(most, to[a] - from[a]);
    warmest = std::max(warmest, from[a]);
  }
  return std::min<Scalar>(1 + square(20 * (most - least) / temperature_scale(warmest)), 20);
}

/// Sets it in the winding's cells of a field on the stack's grid. Returns the largest.
template <class Scalar>
Scalar find_leeway(const Stack<Scalar>& stack, const Field<Scalar>& from, const Field<Scalar>& to,
                   Field<Scalar>& leeway) {
  std::vector<Scalar> most(stack.columns());
  for_each_column(stack, [&](Index i) {
    Scalar in_column = 1;
    for (Index p = 0; p < stack.pancakes(); ++p) {
      const Index k = stack.grid().index(i, stack.grid_row(p * stack.slices()));
      const Scalar found = leeway_of(from.data() + k, to.data() + k, stack.slices());
      std::fill_n(leeway.data() + k, stack.slices(), found);
      in_column = std::max(in_column, found);
    }
    most[i] = in_column;
  });
  return *std::max_element(most.begin(), most.end());
}

}  // namespace htsmag::detail
