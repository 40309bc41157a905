// The equilibrium of a pancake's rings: the minimum of the convex energy
//
//   Σ ½·hoop·(u − rest)² + ½·bending·∫u″² + Σ ½·contact·min(0, gap)² − Σ force·u.
//
// It is quadratic for one set of closed contacts. So Newton's method solves for a set, and takes the contacts
// that then press as the next. Whole steps find the set fastest, but can cycle. From then on, each step goes
// only as far as the energy falls.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "htsmag/core/solve_report.hpp"
#include "htsmag/mechanical/detail/ring_stiffness.hpp"

namespace htsmag::detail {

template <class N>
class RingContact {
 public:
  using T = Primal<N>;
  using Nodes = TapeNodes<T>;

  RingSprings<N> springs;
  RingStiffness<N> stiffness;
  std::vector<N> rest, overlap, u;  ///< At the nodes, m.
  std::vector<N> force;             ///< On the nodes, N.

  RingContact(Index rings, Index nodes)
      : springs(rings, nodes),
        stiffness(rings, nodes),
        rest(springs.hoop),
        overlap(rest),
        u(rest),
        force(rest),
        rings_(rings),
        nodes_(nodes),
        closed_(rest.size()),
        gap_(rest),
        before_(rest),
        step_(rest),
        residual_(rest),
        work_(2 * nodes, N(0)) {}

  /// Sets the gaps and the closed contacts from `u`. Rings that only just touch count as closed. Returns
  /// whether the set has changed.
  bool find_contacts() {
    find_gaps();
    bool changed = false;
    for (Index k = nodes_; k < size(); ++k) {
      const char closed = holds(k, primal(gap_[k]) <= rounding(k));
      changed |= std::exchange(closed_[k], closed) != closed;
    }
    return changed;
  }

  /// Updates `u` with the contacts as they were last found, whether they then press or pull.
  SolveReport<T> solve_linear(const Nodes& nodes) {
    find_gaps();
    whole_step(nodes);
    return {is_finite(norm(u)) ? SolveStatus::converged : SolveStatus::not_finite, 1, stiffness.rounding()};
  }

  /// After `find_contacts` or a solve: the gap (m) and the pressing force (N) of a contact.
  [[nodiscard]] N opening(Index k) const { return closed_[k] != 0 || primal(gap_[k]) < 0 ? N(0) : gap_[k]; }
  [[nodiscard]] N pressing(Index k) const {
    return holds(k, primal(gap_[k]) < 0) != 0 ? N(-springs.contact[k] * gap_[k]) : N(0);
  }

  /// Likewise, the energy of all springs, J.
  [[nodiscard]] N energy(const Nodes& nodes) {
    N twice(0);
    for (Index i = 0, k = 0; i < rings_; ++i) {
      const N* const bend = curvature(nodes, i);
      for (Index a = 0; a < nodes_; ++a, ++k) {
        const N stretch = u[k] - rest[k];
        twice += springs.hoop[k] * stretch * stretch - pressing(k) * gap_[k] +
                 springs.bending[i] * bend[a] * bend[a] * nodes.weight[a];
      }
    }
    return twice / T(2);
  }

  /// Updates `u`. The residual is the force at the contacts that the last step took wrongly, over the loads,
  /// and what rounding may have cost that step.
  SolveReport<T> solve(const Nodes& nodes, T tolerance, Index max_iterations) {
    if (norm(force) + norm(rest) + norm(overlap) == 0) std::fill(u.begin(), u.end(), N(0));
    find_contacts();
    seen_.clear();
    bool cycles = false;
    for (Index iteration = 1;; ++iteration) {
      whole_step(nodes);
      const T stride = norm(step_);
      const T residual =
          misfit() + (stride > 0 ? stiffness.rounding() * stride / (stride + norm(u) + norm(rest)) : 0);
      if (!is_finite(residual)) return {SolveStatus::not_finite, iteration, residual};
      if (residual <= tolerance) return {SolveStatus::converged, iteration, residual};
      if (iteration >= max_iterations) return {SolveStatus::iteration_limit, iteration, residual};
      cycles = cycles || seen_before();
      if (cycles) move(best_length() - 1);
      for (Index k = nodes_; k < size(); ++k) {
        if (std::abs(primal(gap_[k])) > rounding(k)) closed_[k] = holds(k, primal(gap_[k]) < 0);
      }
    }
  }

 private:
  [[nodiscard]] Index size() const { return rings_ * nodes_; }

  static T norm(const std::vector<N>& values) {
    return std::sqrt(sum_lanes(0, std::ssize(values), [&](Index k) { return square(primal(values[k])); }));
  }

  [[nodiscard]] char holds(Index k, bool pressed) const {
    return static_cast<char>(springs.holds[k] + (pressed ? 1 : 0) > 1);
  }

  /// A gap within this of zero has no sign, m.
  [[nodiscard]] T rounding(Index k) const {
    return 64 * epsilon<T> * (std::abs(primal(u[k])) + std::abs(primal(overlap[k])));
  }

  void find_gaps() {
    for (Index i = 1; i < rings_; ++i) {
      for_lanes(i * nodes_, (i + 1) * nodes_, [&](Index k) {
        gap_[k] = springs.beta[i] * u[k] - springs.alpha[i] * u[k - nodes_] - overlap[k];
      });
    }
  }

  void whole_step(const Nodes& nodes) {
    stiffness.factorise(nodes, springs, closed_);
    find_residual(nodes);
    step_ = residual_;
    stiffness.solve(step_.data());
    before_.swap(gap_);
    move(1);
  }

  void move(T share) {
    for_lanes(0, size(), [&](Index k) { u[k] += share * step_[k]; });
    find_gaps();
  }

  /// u″ at the nodes of ring i, times the square of the width.
  N* curvature(const Nodes& nodes, Index i) {
    N *const bend = work_.data(), *const relative = bend + nodes_;
    for_lanes(0, nodes_, [&](Index a) {
      relative[a] = u[i * nodes_ + a] - u[i * nodes_];
      bend[a] = N(0);
    });
    add_transposed(nodes.curvature.data(), relative, nodes_, nodes_, bend);
    return bend;
  }

  /// Bending goes through the curvature, whose rounding then gives forces that are in balance.
  void find_residual(const Nodes& nodes) {
    for_lanes(0, size(), [&](Index k) { residual_[k] = force[k] - springs.hoop[k] * (u[k] - rest[k]); });
    for (Index i = 0; i < rings_; ++i) {
      N* const bend = curvature(nodes, i);
      for_lanes(0, nodes_, [&](Index a) { bend[a] *= -springs.bending[i]; });
      add_transposed(nodes.moment.data(), bend, nodes_, nodes_, &residual_[i * nodes_]);
      for (Index k = i * nodes_; i > 0 && k < (i + 1) * nodes_; ++k) {
        const N pull = springs.contact[k] * gap_[k] * static_cast<T>(closed_[k]);
        residual_[k] -= springs.beta[i] * pull;
        residual_[k - nodes_] += springs.alpha[i] * pull;
      }
    }
  }

  [[nodiscard]] T misfit() const {
    T wrong = 0, loads = 0;
    for (Index k = 0; k < size(); ++k) {
      const T gap = primal(gap_[k]);
      loads += square(primal(force[k])) + square(primal(springs.hoop[k]) * (primal(u[k]) - primal(rest[k])));
      if (closed_[k] != holds(k, gap < 0) && std::abs(gap) > rounding(k))
        wrong += square(primal(springs.contact[k]) * gap);
    }
    if (!is_finite(loads)) return loads;
    return wrong == 0 ? 0 : std::sqrt(wrong / (loads + wrong));
  }

  /// Notes the set of closed contacts by its hash (FNV-1a), and tells whether this solve has had it.
  bool seen_before() {
    std::uint64_t hash = 14695981039346656037U;
    for (const char closed : closed_) hash = (hash ^ static_cast<std::uint64_t>(closed)) * 1099511628211U;
    seen_.push_back(hash);
    return std::count(seen_.begin(), seen_.end(), hash) > 1;
  }

  /// After a whole step: the share of it at which the energy is least, by bisection on its slope.
  [[nodiscard]] T best_length() const {
    T work = 0;
    for (Index k = 0; k < size(); ++k) work += primal(step_[k]) * primal(residual_[k]);
    const auto slope = [&](T share) {
      T sum = (share - 1) * work;
      for (Index k = nodes_; k < size(); ++k) {
        const T change = primal(gap_[k]) - primal(before_[k]), gap = primal(before_[k]) + share * change;
        sum += static_cast<T>(holds(k, gap < 0) - closed_[k]) * primal(springs.contact[k]) * gap * change;
      }
      return sum;
    };
    T low = 0, high = 1;
    for (int halvings = 0; halvings < 60 && high - low > high / 1000; ++halvings) {
      const T middle = (low + high) / 2;
      (slope(middle) < 0 ? low : high) = middle;
    }
    return high;
  }

  Index rings_, nodes_;
  std::vector<char> closed_;
  std::vector<N> gap_, before_;  ///< Now, and before the last step, m.
  std::vector<N> step_, residual_, work_;
  std::vector<std::uint64_t> seen_;
};

}  // namespace htsmag::detail
