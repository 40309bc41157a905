// Places in a stack: the cells of some turns, the cell with the largest error, and a cell's name in a
// message.
#pragma once

#include <cmath>
#include <string>

#include "htsmag/core/parallel.hpp"
#include "htsmag/coupling/scenario.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag::detail {

/// Calls `body(stack's number)`, side by side where there are several. A single stack threads its own loops.
template <class Scalar, class Body>
void for_each_stack(const Magnet<Scalar>& magnet, const Body& body) {
  parallel_for(magnet.stack_count(), body, magnet.current_count() > 1000);
}

/// Calls `visit(current cell within the stack, column)`.
template <class Scalar, class Visit>
void for_each_in(const Stack<Scalar>& stack, const TurnRange& range, const Visit& visit) {
  for (Index i = 0; i < stack.columns(); ++i) {
    if (stack.turns_before(i) < range.first_turn - 1 || stack.turns_before(i) >= range.last_turn) continue;
    for (Index a = 0; a < stack.slices(); ++a) {
      visit(((range.pancake - 1) * stack.slices() + a) * stack.columns() + i, i);
    }
  }
}

/// The largest of some errors, and its grid cell. NaN counts as the largest.
template <class Scalar>
struct Worst {
  Scalar error = 0;
  Index cell = 0;

  [[nodiscard]] bool exceeded_by(Scalar other) const { return !(other <= error) && !std::isnan(error); }

  void take(Scalar candidate, Index at) {
    if (exceeded_by(candidate)) *this = {candidate, at};
  }

  /// Takes size/scale, and divides only if that may be the largest.
  void take_ratio(Scalar size, Scalar scale, Index at) {
    if (!(size <= error * scale)) take(size / scale, at);
  }
};

/// Errors in temperature are measured against this, K: about the rise that changes Kc or the heat capacity by
/// half.
template <class Scalar>
Scalar temperature_scale(Scalar temperature) {
  return 10 + temperature / 5;
}

/// The largest of `body(begin, end)`, a Worst, over ranges that cover [0, size).
template <class Scalar, class Body>
Worst<Scalar> worst_of(Index size, Index grain, const Body& body) {
  return parallel_reduce(size, grain, Worst<Scalar>(), body,
                         [](Worst<Scalar> worst, const Worst<Scalar>& other) {
                           worst.take(other.error, other.cell);
                           return worst;
                         });
}

/// Calls `body(pancake)`, on threads where that is worth it.
template <class Scalar, class Body>
void for_each_pancake(const Stack<Scalar>& stack, const Body& body) {
  parallel_for(stack.pancakes(), body, stack.grid().size() > 4000);
}

/// "stack HTS1, pancake 3, turns 1 to 10 (r = …, z = …)", for a cell of the grid.
template <class Scalar>
std::string describe_place(const Stack<Scalar>& stack, Index cell) {
  const Index i = cell / stack.grid().nz();
  const Index j = cell % stack.grid().nz();
  const bool wound = stack.geometry().in_series;
  std::string text = (wound ? "stack " : "") + stack.name();
  if (wound && stack.grid().region(i, j) == region::winding) {
    Index pancake = 1;
    while (pancake < stack.pancakes() && stack.grid_row(pancake * stack.slices()) <= j) ++pancake;
    text += message(", pancake ", pancake, ", turns ", stack.turns_before(i) + 1, " to ",
                    stack.turns_before(i + 1));
  }
  return text + message(" (r = ", stack.grid().r(i), " m, z = ", stack.grid().z(j), " m)");
}

}  // namespace htsmag::detail
