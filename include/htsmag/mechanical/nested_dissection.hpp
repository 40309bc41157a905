// The default preconditioner of the stress solve: a multifrontal Cholesky factorisation of the operator.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/linalg/detail/dense_front.hpp"
#include "htsmag/mechanical/detail/dissection_tree.hpp"
#include "htsmag/mechanical/elastic_operator.hpp"

namespace htsmag {

/// The inverse of an ElasticOperator, to rounding. For n cells, of which k lie along the shorter side, it
/// takes at most O(n·k) operations to build and O(n·log k) to store and to apply. Equal pancakes share their
/// factors. It keeps no reference to the operator. It holds a workspace, so one object serves one thread.
template <std::floating_point Scalar = double>
class NestedDissection {
 public:
  static constexpr bool direct = true;  ///< One application is tried as the whole solve.

  /// Factorises the operator. Later changes of its stiffness are not followed.
  explicit NestedDissection(const ElasticOperator<Scalar>& a) : size_(a.size()) {
    const std::vector<Node> nodes = detail::DissectionTree(a.grid().nr(), row_kinds(a)).nodes();
    Index largest = 0;
    for (const Node& node : nodes) {
      Front& front = fronts_.emplace_back();
      front.shifts = node.shifts;
      front.unknowns.reserve(2 * node.cells.size());
      for (const Index cell : node.cells) {
        front.unknowns.push_back(cell);
        front.unknowns.push_back(cell + size_ / 2);
      }
      largest = std::max(largest, std::ssize(front.unknowns));
    }
    gathered_.resize(largest);
    product_.resize(largest);
    one_.resize(largest);
    result_.resize(largest);
    // Rounding can hide the hoop stiffness of a thin ring. A slightly stiffer diagonal still preconditions.
    for (Scalar stiffening = 0; !factorise(a, nodes, stiffening);) {
      stiffening = std::max(4 * stiffening, epsilon<Scalar>);
      detail::require(stiffening < 1, "the elastic operator is out of the range of its scalar type");
    }
  }

  /// Sets z = A⁻¹·r: the displacements (m) under the forces `r` (N).
  void solve(const Vector<Scalar>& r, Vector<Scalar>& z) {
    detail::require(r.size() == size_, "the residual has ", r.size(), " values; the preconditioner has size ",
                    size_);
    z = r;
    for (const Front& front : fronts_) {
      const Index pivots = front.inverse.cols(), rows = front.inverse.rows();
      each_copy(front, pivots, rows - pivots, {front.inverse.data() + pivots, 1, rows}, z.data(),
                [&](Index k, Index shift, Scalar value) { z[front.unknowns[pivots + k] + shift] += value; });
    }
    for (auto front = fronts_.rbegin(); front != fronts_.rend(); ++front) {
      const Index pivots = front->inverse.cols(), rows = front->inverse.rows();
      each_copy(*front, rows, pivots, {front->inverse.data(), rows, 1}, z.data(),
                [&](Index k, Index shift, Scalar value) { z[front->unknowns[k] + shift] = value; });
    }
  }

  /// The size of the factors, in scalars.
  [[nodiscard]] Index stored_values() const {
    Index count = 0;
    for (const Front& front : fronts_) count += front.inverse.size();
    return count;
  }

 private:
  using Node = detail::DissectionTree::Node;

  static constexpr Index side_by_side = 8;
  using Copies = Eigen::Array<Scalar, side_by_side, 1, Eigen::DontAlign>;

  /// With A the block of the eliminated unknowns and B their coupling to those around the box.
  struct Front {
    Matrix<Scalar> inverse;  // [A⁻¹; −B·A⁻¹]
    std::vector<Index> unknowns;
    std::vector<Index> shifts;
  };

  /// Entry (a, b) is `data[a·out + b·in]`.
  struct Strided {
    const Scalar* data;
    Index out, in;
  };

  /// For each copy of a front, multiplies `matrix` by the first `inputs` of its unknowns in `z`, and calls
  /// `put(row, the copy's shift, value)`. Several copies go side by side, on vector lanes.
  template <class Put>
  void each_copy(const Front& front, Index inputs, Index outputs, Strided matrix, const Scalar* z,
                 const Put& put) {
    const Index copies = std::ssize(front.shifts);
    if (copies < 3) {
      for (const Index shift : front.shifts) {
        for (Index k = 0; k < inputs; ++k) one_[k] = z[front.unknowns[k] + shift];
        multiply_one(matrix, inputs, outputs);
        for (Index k = 0; k < outputs; ++k) put(k, shift, result_[k]);
      }
      return;
    }
    for (Index first = 0; first < copies; first += side_by_side) {
      const Index count = std::min(side_by_side, copies - first);
      const Index* const shifts = front.shifts.data() + first;
      for (Index k = 0; k < inputs; ++k) {
        const Scalar* const from = z + front.unknowns[k];
        for (Index c = 0; c < side_by_side; ++c) gathered_[k][c] = from[shifts[c < count ? c : 0]];
      }
      multiply(matrix, inputs, outputs);
      for (Index k = 0; k < outputs; ++k) {
        for (Index c = 0; c < count; ++c) put(k, shifts[c], product_[k][c]);
      }
    }
  }

  /// From `one_` to `result_`.
  [[gnu::noinline]] void multiply_one(Strided matrix, Index inputs, Index outputs) {
    using Block = Eigen::Map<const Matrix<Scalar>, 0, Eigen::OuterStride<>>;
    if (matrix.out == 1) {
      result_.head(outputs).noalias() = Block(matrix.data, outputs, inputs, matrix.in) * one_.head(inputs);
    } else {
      result_.head(outputs).noalias() =
          Block(matrix.data, inputs, outputs, matrix.out).transpose() * one_.head(inputs);
    }
  }

  /// From `gathered_` to `product_`. The unknowns come in pairs, so `outputs` is even.
  [[gnu::noinline]] void multiply(Strided matrix, Index inputs, Index outputs) {
    for (Index a = 0; a < outputs; a += 4) {
      const Index second = a + 2 < outputs ? a + 2 : a;
      const Scalar *low = matrix.data + a * matrix.out, *high = matrix.data + second * matrix.out;
      Copies sum0 = Copies::Zero(), sum1 = sum0, sum2 = sum0, sum3 = sum0;
      for (Index b = 0; b < inputs; ++b, low += matrix.in, high += matrix.in) {
        sum0 += low[0] * gathered_[b];
        sum1 += low[matrix.out] * gathered_[b];
        sum2 += high[0] * gathered_[b];
        sum3 += high[matrix.out] * gathered_[b];
      }
      product_[a] = sum0;
      product_[a + 1] = sum1;
      product_[second] = sum2;
      product_[second + 1] = sum3;
    }
  }

  /// Whether two rows of cells have the same stiffness, and the same height but for the rounding of edges.
  static bool same_rows(const ElasticOperator<Scalar>& a, Index j, Index k) {
    const Grid<Scalar>& grid = a.grid();
    const Scalar reach = std::max(std::abs(grid.z_edges().front()), std::abs(grid.z_edges().back()));
    if (std::abs(grid.dz(j) - grid.dz(k)) > 8 * epsilon<Scalar> * reach) return false;
    for (Index i = 0; i < grid.nr(); ++i) {
      if (!detail::same_values(a.stiffness(i, j), a.stiffness(i, k))) return false;
    }
    return true;
  }

  /// For each row of cells, the first one that is the same.
  static std::vector<Index> row_kinds(const ElasticOperator<Scalar>& a) {
    std::vector<Index> kinds, distinct;
    for (Index j = 0; j < a.grid().nz(); ++j) {
      const auto same =
          std::find_if(distinct.begin(), distinct.end(), [&](Index k) { return same_rows(a, j, k); });
      kinds.push_back(same == distinct.end() ? distinct.emplace_back(j) : *same);
    }
    return kinds;
  }

  bool factorise(const ElasticOperator<Scalar>& a, const std::vector<Node>& nodes, Scalar stiffening) {
    std::vector<Index> last_parent(nodes.size());
    for (Index n = 0; n < std::ssize(nodes); ++n) {
      for (const auto& child : nodes[n].children) last_parent[child.node] = n;
    }
    std::vector<std::vector<Scalar>> complements(nodes.size());
    std::vector<Index> position(size_), rows;
    detail::DenseFront<Scalar> dense;
    for (Index n = 0; n < std::ssize(nodes); ++n) {
      const Node& node = nodes[n];
      Front& front = fronts_[n];
      dense.reset(std::ssize(front.unknowns), 2 * node.eliminated);
      for (Index k = 0; k < std::ssize(front.unknowns); ++k) position[front.unknowns[k]] = k;
      if (node.children.empty()) add_vertices(a, node.box, position, stiffening, dense);
      for (const auto& child : node.children) {
        const Front& from = fronts_[child.node];
        rows.assign(from.unknowns.begin() + from.inverse.cols(), from.unknowns.end());
        for (Index& row : rows) row = position[row + child.shift];
        dense.add(rows, complements[child.node]);
      }
      for (const auto& child : node.children) {
        if (last_parent[child.node] == n) complements[child.node] = std::vector<Scalar>();
      }
      if (!dense.eliminate()) return false;
      front.inverse = dense.inverse_columns();
      complements[n] = dense.schur_complement();
    }
    return true;
  }

  /// Every vertex of the grid is a corner of cells in just one of the smallest boxes.
  static void add_vertices(const ElasticOperator<Scalar>& a, const detail::Box& box,
                           const std::vector<Index>& position, Scalar stiffening,
                           detail::DenseFront<Scalar>& dense) {
    for (Index i = box.i0; i <= box.i1; ++i) {
      for (Index j = box.j0; j <= box.j1; ++j) {
        const auto part = a.vertex_matrix(i, j);
        std::array<Index, 8> rows = a.vertex_unknowns(i, j);
        for (Index& row : rows) row = row < 0 ? row : position[row];
        for (int k = 0; k < 8; ++k) {
          if (rows[k] < 0) continue;
          for (int l = 0; l < k; ++l) {
            if (rows[l] >= 0) dense.add(rows[k], rows[l], part[k][l]);
          }
          dense.add(rows[k], rows[k], part[k][k] + stiffening * part[k][k]);
        }
      }
    }
  }

  Index size_;
  std::vector<Front> fronts_;
  std::vector<Copies> gathered_, product_;
  Vector<Scalar> one_, result_;
};

}  // namespace htsmag
