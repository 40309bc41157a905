// The order in which nested dissection eliminates the cells of a grid, with equal boxes listed once.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <map>
#include <utility>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

/// The cells i0 ≤ i < i1, j0 ≤ j < j1.
struct Box {
  Index i0 = 0, i1 = 0, j0 = 0, j1 = 0;
};

/// Cuts a grid in two along a line of cells, and each half again, until the boxes are small. Boxes that
/// differ only by a shift in z are one node, so the pancakes of a stack are mostly worked on once.
class DissectionTree {
 public:
  struct Child {
    Index node = 0;
    Index shift = 0;  ///< From that node's own box to this child, in rows.
  };

  struct Node {
    Box box;
    std::vector<Child> children;  ///< None or two.
    std::vector<Index> cells;     ///< Those eliminated here, then those that surround the box.
    Index eliminated = 0;
    std::vector<Index> shifts;  ///< Of every copy of the box.
  };

  /// Rows of cells with the same `row_kinds` are interchangeable.
  DissectionTree(Index nr, std::vector<Index> row_kinds)
      : nr_(nr), nz_(std::ssize(row_kinds)), kinds_(std::move(row_kinds)) {
    while (!std::equal(kinds_.begin() + period_, kinds_.end(), kinds_.begin())) ++period_;
    add({0, nr_, 0, nz_});
    nodes_.back().shifts = {0};
    for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
      for (const Child& child : node->children) {
        for (const Index shift : node->shifts) nodes_[child.node].shifts.push_back(shift + child.shift);
      }
    }
  }

  /// Children come before their parents.
  [[nodiscard]] std::vector<Node> nodes() && { return std::move(nodes_); }

 private:
  static constexpr Index leaf_cells = 12;

  Child add(const Box& box) {
    std::vector<Index> key{box.i0, box.i1};
    for (Index j = box.j0 - 1; j <= box.j1; ++j) key.push_back(j < 0 || j == nz_ ? -1 : kinds_[j]);
    if (const auto known = known_.find(key); known != known_.end()) {
      return {known->second, box.j0 - nodes_[known->second].box.j0};
    }

    Node node{box, {}, {}, 0, {}};
    const Index width = box.i1 - box.i0, height = box.j1 - box.j0;
    Box cut = box;
    if (width * height > leaf_cells && width > height) {
      const Index i = box.i0 + width / 2;
      cut = {i, i + 1, box.j0, box.j1};
      node.children = {add({box.i0, i, box.j0, box.j1}), add({i + 1, box.i1, box.j0, box.j1})};
    } else if (width * height > leaf_cells) {
      const Index j = row_to_cut(box);
      cut = {box.i0, box.i1, j, j + 1};
      node.children = {add({box.i0, box.i1, box.j0, j}), add({box.i0, box.i1, j + 1, box.j1})};
    }
    list(cut, node.cells);
    node.eliminated = std::ssize(node.cells);
    list({box.i0 - 1, box.i0, box.j0 - 1, box.j1 + 1}, node.cells);
    list({box.i0, box.i1, box.j0 - 1, box.j0}, node.cells);
    list({box.i0, box.i1, box.j1, box.j1 + 1}, node.cells);
    list({box.i1, box.i1 + 1, box.j0 - 1, box.j1 + 1}, node.cells);
    nodes_.push_back(std::move(node));
    known_.emplace(std::move(key), std::ssize(nodes_) - 1);
    return {std::ssize(nodes_) - 1, 0};
  }

  /// Near the middle, and in step with the period of the rows if that leaves the halves fairly even.
  [[nodiscard]] Index row_to_cut(const Box& box) const {
    const Index middle = (box.j0 + box.j1) / 2;
    const Index in_step = (middle + 1 + period_ / 2) / period_ * period_ - 1;
    const bool even = 4 * std::abs(in_step - middle) < box.j1 - box.j0;
    return even && in_step > box.j0 && in_step < box.j1 - 1 ? in_step : middle;
  }

  void list(const Box& box, std::vector<Index>& cells) const {
    for (Index i = std::max<Index>(box.i0, 0); i < std::min(box.i1, nr_); ++i) {
      for (Index j = std::max<Index>(box.j0, 0); j < std::min(box.j1, nz_); ++j) cells.push_back(i * nz_ + j);
    }
  }

  Index nr_, nz_;
  std::vector<Index> kinds_;
  Index period_ = 1;
  std::vector<Node> nodes_;
  std::map<std::vector<Index>, Index> known_;
};

}  // namespace htsmag::detail
