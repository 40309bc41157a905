// The z axis, cut at the edges of the slices of several stacks.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/geometry/stack.hpp"

namespace htsmag::detail {

/// A slice that covers an interval.
struct Cover {
  Index stack, row;
  bool starts;  ///< The interval is the slice's lowest.
};

/// From one edge of any stack's slices to the next.
struct Interval {
  Index length_class, first_cover, end_cover;
};

template <class W>
struct AxialIntervals {
  std::vector<Interval> intervals;  ///< From the bottom up.
  std::vector<Cover> covers;
  std::vector<W> lengths;  ///< The distinct ones, m.

  template <class Scalar>
  [[gnu::cold, gnu::noinline]] explicit AxialIntervals(const std::vector<const Stack<Scalar>*>& stacks) {
    // From the geometry rather than the grid, whose edges are rounded to the scalar.
    const auto edge_of = [](const Stack<Scalar>& stack, Index row, Index upper) {
      const StackGeometry<Scalar>& g = stack.geometry();
      const Index pancake = row / stack.slices();
      const auto across = static_cast<W>(stack.slice_edges()[row % stack.slices() + upper]);
      return W(g.z_centre) - W(stack.height()) / 2 + static_cast<W>(pancake) * g.spacer_thickness +
             (static_cast<W>(pancake) + across) * g.tape_width;
    };
    std::vector<W> edges;
    W same = infinity<W>;
    for (const Stack<Scalar>* stack : stacks) {
      same = std::min(same, W(stack->thinnest_slice()) * constant<W>(1e-9L));
      for (Index row = 0; row < stack->rows(); ++row)
        edges.insert(edges.end(), {edge_of(*stack, row, 0), edge_of(*stack, row, 1)});
    }
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end(), [&](W a, W b) { return b - a < same; }), edges.end());

    std::vector<Index> next_row(stacks.size(), 0);
    for (Index t = 0; t + 1 < std::ssize(edges); ++t) {
      const W length = edges[t + 1] - edges[t];
      const W middle = edges[t] + length / 2;
      const auto known = std::find_if(lengths.begin(), lengths.end(),
                                      [&](W other) { return std::abs(other - length) < same / 100; });
      Interval interval{known - lengths.begin(), std::ssize(covers), 0};
      if (known == lengths.end()) lengths.push_back(length);
      for (Index s = 0; s < std::ssize(stacks); ++s) {
        const Stack<Scalar>& stack = *stacks[s];
        const bool starts = next_row[s] < stack.rows() && edge_of(stack, next_row[s], 0) < middle;
        const Index row = (next_row[s] += starts ? 1 : 0) - 1;
        if (row >= 0 && middle < edge_of(stack, row, 1)) covers.push_back({s, row, starts});
      }
      interval.end_cover = std::ssize(covers);
      intervals.push_back(interval);
    }
  }
};

}  // namespace htsmag::detail
