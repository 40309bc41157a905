// The block-tridiagonal stiffness of a pancake's rings for one set of closed contacts, and its factors.
//
// Ring i has the block Aᵢ of its hoop, its bending and its closed contacts, and is tied to ring i − 1 by the
// diagonal pullᵢ. From the outside inwards, ownᵢ = (Aᵢ − pullᵢ₊₁·ownᵢ₊₁·pullᵢ₊₁)⁻¹. The blocks are small and
// are used in products alone, so they are kept inverted.
#pragma once

#include <algorithm>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/mechanical/detail/tape_nodes.hpp"

namespace htsmag::detail {

/// The springs of a pancake. Values at the nodes are stored ring by ring, and a ring's contacts are those of
/// its inner face. The gap there is β·u − α·(u of the ring inside) − overlap.
template <class N>
struct RingSprings {
  std::vector<N> hoop, contact;         ///< At the nodes, N/m.
  std::vector<N> bending, alpha, beta;  ///< For each ring. The first is a factor on TapeNodes', N/m.
  std::vector<char>
      holds;  ///< At the nodes: 0 for no contact, 1 for one that can press, 2 if it can pull too.

  RingSprings(Index rings, Index nodes)
      : hoop(rings * nodes, N(0)),
        contact(hoop),
        bending(rings, N(0)),
        alpha(bending),
        beta(bending),
        holds(hoop.size()) {}
};

template <class N>
class RingStiffness {
 public:
  using Nodes = TapeNodes<Primal<N>>;

  RingStiffness(Index rings, Index nodes)
      : rings_(rings),
        nodes_(nodes),
        closed_(rings * nodes),
        own_(rings * nodes * nodes, N(0)),
        pull_(rings * nodes, N(0)),
        work_(nodes, N(0)) {}

  [[nodiscard]] const std::vector<N>& own() const { return own_; }
  [[nodiscard]] const std::vector<N>& pull() const { return pull_; }

  /// The relative error of a solve, roughly: ε times the largest ratio of a stiffness to the hoop's.
  [[nodiscard]] Primal<N> rounding() const { return rounding_; }

  void springs_changed(const Nodes& nodes, const RingSprings<N>& springs) {
    fresh_ = false;
    rounding_ = 0;
    for (Index k = 0; k < rings_ * nodes_; ++k) {
      const Primal<N> bending =
          primal(springs.bending[k / nodes_]) * nodes.bending[k % nodes_ * (nodes_ + 1)];
      rounding_ =
          std::max(rounding_, epsilon<N> * (bending + primal(springs.contact[k])) / primal(springs.hoop[k]));
    }
  }

  /// Only the rings from the outermost changed contact inwards are factorised anew.
  void factorise(const Nodes& nodes, const RingSprings<N>& springs, const std::vector<char>& closed) {
    Index last = rings_ * nodes_ - 1;
    while (fresh_ && last >= 0 && closed[last] == closed_[last]) --last;
    if (last < 0) return;
    closed_ = closed;
    fresh_ = true;
    for (Index i = last / nodes_; i >= 0; --i) {
      if (i > 0) prefetch(block(i - 1), nodes_ * nodes_);
      assemble(nodes, springs, i);
      invert(block(i));
    }
  }

  /// From forces (N) to displacements (m), in place.
  void solve(N* x) {
    const Index m = nodes_;
    N* const force = work_.data();
    for (Index i = rings_ - 1; i >= 0; --i) {
      N* const ring = x + i * m;
      if (i > 1) prefetch(block(i - 2), m * m);
      for_lanes(0, m, [&](Index a) {
        force[a] = ring[a];
        ring[a] = N(0);
      });
      add_transposed(block(i), force, m, m, ring);
      if (i > 0) for_lanes(0, m, [&](Index a) { ring[a - m] += pull_[i * m + a] * ring[a]; });
    }
    for (Index i = 1; i < rings_; ++i) {
      for_lanes(0, m, [&](Index a) { force[a] = pull_[i * m + a] * x[(i - 1) * m + a]; });
      add_transposed(block(i), force, m, m, x + i * m);
    }
  }

 private:
  N* block(Index i) { return own_.data() + i * nodes_ * nodes_; }

  void assemble(const Nodes& nodes, const RingSprings<N>& springs, Index i) {
    const Index m = nodes_;
    for (Index a = 0; a < m; ++a) {
      const Index k = i * m + a;
      N* const row = block(i) + a * m;
      for_lanes(0, m, [&](Index b) { row[b] = springs.bending[i] * nodes.bending[a * m + b]; });
      row[a] += springs.hoop[k];
      pull_[k] = N(0);
      if (closed_[k] != 0) {
        row[a] += springs.contact[k] * springs.beta[i] * springs.beta[i];
        pull_[k] = springs.contact[k] * springs.alpha[i] * springs.beta[i];
      }
      if (i + 1 == rings_ || closed_[k + m] == 0) continue;
      row[a] += springs.contact[k + m] * springs.alpha[i + 1] * springs.alpha[i + 1];
      const N *const outer = row + m * m, *const pull = pull_.data() + (i + 1) * m;
      for_lanes(0, m, [&](Index b) { row[b] -= pull[a] * outer[b] * pull[b]; });
    }
  }

  /// By Gauss and Jordan. A positive definite matrix needs no pivoting.
  void invert(N* matrix) {
    const Index m = nodes_;
    N* const pivot_row = work_.data();
    for (Index p = 0; p < m; ++p) {
      const N inverse = 1 / matrix[p * m + p];
      for_lanes(0, m, [&](Index b) { pivot_row[b] = matrix[p * m + b] * inverse; });
      for (Index a = 0; a < m; ++a) {
        const N factor = -matrix[a * m + p];
        add_scaled(factor, pivot_row, matrix + a * m, m);
        matrix[a * m + p] = factor * inverse;
      }
      std::copy_n(pivot_row, m, matrix + p * m);
      matrix[p * m + p] = inverse;
    }
  }

  Index rings_, nodes_;
  bool fresh_ = false;
  Primal<N> rounding_ = 0;
  std::vector<char> closed_;  ///< As factorised.
  std::vector<N> own_, pull_, work_;
};

}  // namespace htsmag::detail
