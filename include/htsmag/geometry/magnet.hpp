// Coaxial stacks in series, and the numbering of their current cells.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/geometry/stack.hpp"

namespace htsmag {
namespace detail {
/// Lets one stack lie in the gaps of another.
struct MayInterleave {};
}  // namespace detail

/// A winding cell of a magnet: a grid cell, with its stack and its place among the currents.
struct WindingCell : Cell {
  Index stack = 0;    ///< Its stack's place in the magnet, from 0.
  Index pancake = 0;  ///< 0 is the lowest.
  Index current = 0;  ///< Its place in a vector of cell currents.
  Index group = 0;    ///< Its place in a vector of turn groups.
  Index slice = 0;    ///< Its place across the tape; 0 is the lowest.
};

/// Only winding cells carry current. They are numbered by stack, then row, then column (fastest). The cells
/// of one column in one pancake form a *turn group*; groups are numbered by stack, then pancake, then column.
template <Real Scalar = double>
class Magnet {
 public:
  /// Meshes the stacks, as in `Magnet<>{inner, outer}`.
  Magnet(std::initializer_list<StackGeometry<Scalar>> stacks)
      : Magnet(std::vector<StackGeometry<Scalar>>(stacks)) {}

  /// Meshes the stacks, of which there must be at least one. They may touch, but must not overlap.
  explicit Magnet(const std::vector<StackGeometry<Scalar>>& stacks)
      : Magnet(stacks, detail::MayInterleave{}) {
    for (Index a = 0; a < stack_count(); ++a) {
      for (Index b = a + 1; b < stack_count(); ++b) require_apart(stacks_[a], stacks_[b]);
    }
  }

  /// For the library's own use: skips the check for overlap.
  [[gnu::cold]] Magnet(const std::vector<StackGeometry<Scalar>>& stacks, detail::MayInterleave)
      : stacks_(stacks.begin(), stacks.end()) {
    detail::require(!stacks.empty(), "a magnet needs at least one stack");
    for (const Stack<Scalar>& stack : stacks_) {
      first_current_.push_back(first_current_.back() + stack.rows() * stack.columns());
      first_group_.push_back(first_group_.back() + stack.pancakes() * stack.columns());
      if (!stack.geometry().in_series) continue;
      ++series_count_;
      detail::require(series_count_ + 1 == std::ssize(first_current_), "stack ", stack.name(),
                      " is in series, so it must come before those that are not");
    }
  }

  /// The meshed stacks, in the order given.
  [[nodiscard]] const std::vector<Stack<Scalar>>& stacks() const { return stacks_; }
  /// Stack number `s`, from 0. Throws `std::out_of_range` if there is none.
  [[nodiscard]] const Stack<Scalar>& stack(Index s) const { return stacks_.at(s); }
  /// The number of stacks.
  [[nodiscard]] Index stack_count() const { return std::ssize(stacks_); }
  /// The number of stacks that are `in_series`. They are the first ones.
  [[nodiscard]] Index series_count() const { return series_count_; }
  /// The number of winding cells in all stacks: the size of a vector of cell currents.
  [[nodiscard]] Index current_count() const { return first_current_.back(); }
  /// The number of turn groups in all stacks.
  [[nodiscard]] Index group_count() const { return first_group_.back(); }
  /// The number of the first cell current of stack `s`. For s = `stack_count()` it is `current_count()`.
  [[nodiscard]] Index first_current(Index s) const { return first_current_[s]; }
  /// The number of the first turn group of stack `s`. For s = `stack_count()` it is `group_count()`.
  [[nodiscard]] Index first_group(Index s) const { return first_group_[s]; }

  /// Calls `visit(WindingCell)` for the currents numbered from `begin` to `end` − 1, in order.
  template <class Visit>
  void for_each_cell(Index begin, Index end, const Visit& visit) const {
    for (Index s = 0; s < stack_count(); ++s) {
      const Stack<Scalar>& stack = stacks_[s];
      const Index columns = stack.columns();
      const Index nz = stack.grid().nz();
      const Index last = std::min(end, first_current_[s + 1]);
      for (Index k = std::max(begin, first_current_[s]); k < last;) {
        const Index row = (k - first_current_[s]) / columns;
        const Index pancake = row / stack.slices();
        const Index j = stack.grid_row(row);
        const Index group = first_group_[s] + pancake * columns;
        for (Index i = k - first_current_[s] - row * columns; i < columns && k < last; ++i, ++k) {
          visit(WindingCell{
              {i, j, i * nz + j, region::winding}, s, pancake, k, group + i, row % stack.slices()});
        }
      }
    }
  }

  /// The same for every winding cell.
  template <class Visit>
  void for_each_cell(const Visit& visit) const {
    for_each_cell(0, current_count(), visit);
  }

  /// The cell of the current numbered `current`.
  [[nodiscard]] WindingCell cell(Index current) const {
    detail::require(current >= 0 && current < current_count(), "current cell ", current, " is not among the ",
                    current_count(), " of this magnet");
    WindingCell found;
    for_each_cell(current, current + 1, [&](const WindingCell& c) { found = c; });
    return found;
  }

  /// A field on every stack's grid, with one value throughout.
  [[nodiscard]] Fields<Scalar> fields(Scalar value = Scalar(0)) const {
    Fields<Scalar> result;
    for (const Stack<Scalar>& stack : stacks_) result.push_back(stack.grid().field(value));
    return result;
  }

  /// A value per current cell, laid on the grids. Cells outside the winding hold `elsewhere`.
  [[nodiscard]] Fields<Scalar> to_fields(const Vector<Scalar>& values, Scalar elsewhere = Scalar(0)) const {
    detail::require(values.size() == current_count(), "the vector has ", values.size(),
                    " values; the magnet has ", current_count(), " current cells");
    Fields<Scalar> result = fields(elsewhere);
    for_each_cell([&](const WindingCell& c) { result[c.stack].data()[c.index] = values[c.current]; });
    return result;
  }

  /// The cell currents (A in each turn) when `current` (A) is spread evenly over the width of every tape.
  [[nodiscard]] Vector<Scalar> uniform_currents(Scalar current) const {
    Vector<Scalar> result = Vector<Scalar>::Zero(current_count());
    for_each_cell(0, first_current_[series_count_], [&](const WindingCell& c) {
      result[c.current] = current * stacks_[c.stack].slice_share(c.slice);
    });
    return result;
  }

 private:
  /// Stacks may touch: an overlap within rounding is none.
  static void require_apart(const Stack<Scalar>& a, const Stack<Scalar>& b) {
    const auto overlap = [](const std::vector<Scalar>& x, const std::vector<Scalar>& y) {
      const auto low = std::max(primal(x.front()), primal(y.front()));
      const auto high = std::min(primal(x.back()), primal(y.back()));
      const auto rounding = 16 * epsilon<Scalar> * primal(x.back() - x.front() + y.back() - y.front()) +
                            16 * epsilon<Scalar> * std::abs(high);
      return high - low > rounding ? high - low : 0;
    };
    const auto in_r = overlap(a.grid().r_edges(), b.grid().r_edges());
    const auto in_z = overlap(a.grid().z_edges(), b.grid().z_edges());
    detail::require(in_r == 0 || in_z == 0, "stacks ", a.name(), " and ", b.name(), " overlap, by ", in_r,
                    " m in r and ", in_z, " m in z");
  }

  std::vector<Stack<Scalar>> stacks_;
  std::vector<Index> first_current_{0};
  std::vector<Index> first_group_{0};
  Index series_count_ = 0;
};

}  // namespace htsmag
