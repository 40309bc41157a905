// The leeway of a turn group in a flux jump: how many times the usual error its temperatures may have.
//
// A flux jump heats the cells across a tape one after another, each by tens of kelvins within microseconds.
// An error there shifts one cell's rise by a part of the step, and does not last, since the heat that the
// cell gets is set by the flux that it frees. So, with the spread of the cells' rises in the step,
//
//   leeway = 1 + (20·spread/temperature scale)²,  and at most 20.
//
// A normal zone that spreads by conduction heats a tape evenly, and has none. It also vanishes with the step.
// A spread counts only up to twice the pancake's largest in the step before, so the start of a jump cannot
// excuse itself.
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

/// That of one stack, in one step. Temperatures are fields on its grid.
template <class Scalar>
class Leeway {
 public:
  explicit Leeway(const Stack<Scalar>& stack)
      : cells_(stack.grid().field(1)), ceilings_(stack.pancakes(), 1), pancakes_(ceilings_) {}

  /// For a step from `now`, after one from `before`.
  void begin(const Stack<Scalar>& stack, const Field<Scalar>& before, const Field<Scalar>& now) {
    start_ = now;
    for_each_pancake(stack, [&](Index p) {
      Scalar most = 1;
      for (Index i = 0; i < stack.columns(); ++i) {
        const Index k = first_cell(stack, p, i);
        most = std::max(most, leeway_of(before.data() + k, now.data() + k, stack.slices()));
      }
      ceilings_[p] = 1 + 4 * (most - 1);
    });
  }

  /// For the temperature that the step has reached.
  void update(const Stack<Scalar>& stack, const Field<Scalar>& end) {
    for_each_pancake(stack, [&](Index p) {
      Scalar most = 1;
      for (Index i = 0; i < stack.columns(); ++i) {
        const Index k = first_cell(stack, p, i);
        const Scalar found =
            std::min(ceilings_[p], leeway_of(start_.data() + k, end.data() + k, stack.slices()));
        std::fill_n(cells_.data() + k, stack.slices(), found);
        most = std::max(most, found);
      }
      pancakes_[p] = most;
    });
  }

  /// Of any cell of the grid.
  [[nodiscard]] Scalar at(Index cell) const { return cells_.data()[cell]; }
  /// The largest in each pancake.
  [[nodiscard]] const std::vector<Scalar>& pancakes() const { return pancakes_; }

 private:
  static Index first_cell(const Stack<Scalar>& stack, Index pancake, Index column) {
    return stack.grid().index(column, stack.grid_row(pancake * stack.slices()));
  }

  Field<Scalar> cells_, start_;
  std::vector<Scalar> ceilings_, pancakes_;
};

}  // namespace htsmag::detail
