// The displacement across the width of a dry tape: one polynomial, given by its values at the Gauss–Lobatto
// nodes. Bending makes it smooth, so a few nodes serve whatever the cells of the currents are. Two nodes lie
// on the edges, where tilted turns touch. Lengths here are shares of the width.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/linalg/detail/quadrature.hpp"
#include "htsmag/linalg/detail/small_product.hpp"

namespace htsmag::detail {

template <class T>
struct TapeNodes {
  /// Where a cell meets the strip that a node stands for.
  struct Overlap {
    Index slice, node;
    T of_slice, of_node;  ///< Its share of each.
  };

  Index count;
  std::vector<T> place, weight;  ///< The weights are the widths of the strips.
  std::vector<T> shape;          ///< Slices × nodes: each cell's mean of u.
  std::vector<T> mean, slope;    ///< Nodes × slices: the same, and each cell's mean of u′.
  std::vector<T> curvature;      ///< Nodes × nodes: from u to u″.
  std::vector<T> moment;         ///< Nodes × nodes: from u″ to ∫ φ″·u″.
  std::vector<T> bending;        ///< Nodes × nodes: ∫ φₐ″·φᵦ″.
  std::vector<Overlap> overlaps;
  std::vector<T> strips;  ///< Slices × nodes: each overlap's share of the node's strip.

  /// `edges` are those of the cells, from 0 to 1.
  [[gnu::cold]] TapeNodes(Index nodes, const std::vector<long double>& edges) : count(nodes) {
    find_nodes();
    find_curvature();
    for (Index j = 0; j + 1 < std::ssize(edges); ++j)
      add_slice(j, static_cast<T>(edges[j]), static_cast<T>(edges[j + 1]));
    mean = transposed(shape);
    slope = transposed(slope);
  }

 private:
  /// Of a matrix with a column for each node.
  [[nodiscard]] std::vector<T> transposed(const std::vector<T>& matrix) const {
    const Index rows = std::ssize(matrix) / count;
    std::vector<T> result(matrix.size());
    for (Index k = 0; k < rows * count; ++k) result[k % count * rows + k / count] = matrix[k];
    return result;
  }

  /// The edges and the roots of P′ₙ, by Newton's method from Chebyshev's nodes.
  void find_nodes() {
    const Index degree = count - 1;
    std::vector<T> p(count);
    for (Index a = 0; a < count; ++a) {
      T x = -std::cos(pi<T> * static_cast<T>(a) / static_cast<T>(degree));
      for (int newton = 0; newton < 10; ++newton) {
        legendre(x, p);
        x -= (x * p[degree] - p[degree - 1]) / (static_cast<T>(count) * p[degree]);
      }
      place.push_back((1 + x) / 2);
      weight.push_back(1 / (static_cast<T>(degree * count) * square(p[degree])));
    }
  }

  /// φₐ(x), which is 1 at node a and 0 at the others.
  [[nodiscard]] T basis(Index a, T x) const {
    T value = 1;
    for (Index b = 0; b < count; ++b) value *= b == a ? 1 : (x - place[b]) / (place[a] - place[b]);
    return value;
  }

  void find_curvature() {
    std::vector<T> first(count * count);
    for (Index q = 0; q < count; ++q) {
      for (Index a = 0; a < count; ++a) {
        if (a == q) continue;
        const T sign = (a + q) % 2 == 0 ? 1 : -1;
        first[q * count + a] = sign * std::sqrt(weight[a] / weight[q]) / (place[q] - place[a]);
        first[q * count + q] -= first[q * count + a];
      }
    }
    const auto product = [&](const std::vector<T>& left, const std::vector<T>& right) {
      std::vector<T> result(count * count);
      for (Index a = 0; a < count; ++a)
        add_transposed(right.data(), &left[a * count], count, count, &result[a * count]);
      return result;
    };
    moment = product(first, first);
    curvature = transposed(moment);
    for (Index k = 0; k < count * count; ++k) moment[k] *= weight[k / count];
    bending = product(curvature, moment);
  }

  void add_slice(Index j, T from, T to) {
    const std::vector<GaussPoint<T>> rule = gauss_rule<T>(count / 2 + 1);
    T strip = 0;
    for (Index a = 0; a < count; strip += weight[a++]) {
      T sum = 0;
      for (const GaussPoint<T>& point : rule) sum += point.weight * basis(a, from + point.x * (to - from));
      shape.push_back(sum);
      slope.push_back((basis(a, to) - basis(a, from)) / (to - from));
      const T shared = std::min(to, a + 1 < count ? strip + weight[a] : 1) - std::max(from, strip);
      strips.push_back(shared > 0 ? shared / weight[a] : 0);
      if (shared > 0) overlaps.push_back({j, a, shared / (to - from), shared / weight[a]});
    }
  }
};

}  // namespace htsmag::detail
