// Loops over the cells and the turn groups of a magnet: pancakes on threads, and columns on vector lanes.
#pragma once

#include <numeric>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag::detail {

/// Where one pancake lies in the numbering of the magnet. A cell is called k, and a turn group g.
struct PancakeRange {
  Index first_cell, first_group, slices, columns;
  bool in_series;
  Index stack, number;  ///< The latter counts all pancakes of the magnet.

  [[nodiscard]] Index cells() const { return slices * columns; }

  void each_cell(const auto& body) const { for_lanes(first_cell, first_cell + cells(), body); }
  void each_group(const auto& body) const { for_lanes(first_group, first_group + columns, body); }
  auto sum_cells(const auto& body) const { return sum_lanes(first_cell, first_cell + cells(), body); }
  auto sum_groups(const auto& body) const { return sum_lanes(first_group, first_group + columns, body); }

  /// Calls `body(k, g)` for each cell and its group, slice by slice, so that it may add to the group.
  void each_member(const auto& body) const {
    for (Index a = 0; a < slices; ++a) {
      const Index offset = first_cell + a * columns - first_group;
      each_group([&](Index g) { body(offset + g, g); });
    }
  }

  /// Calls `body` with the entries of some BranchVectors, for each cell and each turn-to-turn branch.
  void each_branch(const auto& body, auto&... vectors) const {
    each_cell([&](Index k) { body(vectors.cells[k]...); });
    each_group([&](Index g) { body(vectors.radial[g]...); });
  }
};

template <class Scalar>
class PancakeLoops {
 public:
  [[gnu::cold]] explicit PancakeLoops(const Magnet<Scalar>& magnet)
      : threaded_(magnet.current_count() > 4000) {
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      const Stack<Scalar>& stack = magnet.stack(s);
      for (Index p = 0; p < stack.pancakes(); ++p) {
        pancakes_.push_back({.first_cell = magnet.first_current(s) + p * stack.slices() * stack.columns(),
                             .first_group = magnet.first_group(s) + p * stack.columns(),
                             .slices = stack.slices(),
                             .columns = stack.columns(),
                             .in_series = stack.geometry().in_series,
                             .stack = s,
                             .number = std::ssize(pancakes_)});
        work_.add(pancakes_.back().cells());
      }
    }
    terms_.resize(pancakes_.size());
  }

  [[nodiscard]] Index size() const { return std::ssize(pancakes_); }

  /// Calls `body(pancake)` for each.
  template <class Body>
  void each(const Body& body) const {
    work_.run([&](Index p) { body(pancakes_[p]); }, threaded_);
  }

  /// The sum of `body(pancake)`, in an order that does not depend on the threads.
  template <class Body>
  Scalar sum(const Body& body) {
    work_.run([&](Index p) { terms_[p] = body(pancakes_[p]); }, threaded_);
    return std::accumulate(terms_.begin(), terms_.end(), Scalar(0));
  }

 private:
  bool threaded_;
  std::vector<PancakeRange> pancakes_;
  Workload work_;
  std::vector<Scalar> terms_;
};

}  // namespace htsmag::detail
