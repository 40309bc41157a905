// Solves A·u = b again and again with one preconditioner, and renews that when A has drifted too far.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <vector>

#include "htsmag/core/solve_report.hpp"
#include "htsmag/linalg/bicgstab.hpp"
#include "htsmag/mechanical/elastic_operator.hpp"

namespace htsmag {

/// A Preconditioner that is constructed from an ElasticOperator, or by default. It must keep no reference to
/// the operator, which moves with its solver.
template <class Inverse, class Scalar>
concept ElasticPreconditioner = Preconditioner<Inverse, Scalar> &&
    (std::constructible_from<Inverse, const ElasticOperator<Scalar>&> || std::default_initializable<Inverse>);

namespace detail {

/// The weight of a stress load beside a body force of the same norm, for a tolerance. A stress σ pushes on a
/// cell of size h like a force density σ/h, but strains a ring of radius r only like σ/r. So the weight is
/// h/r.
template <Real Scalar>
Primal<Scalar> weight_of_stress_loads(const Grid<Scalar>& grid) {
  const auto mean_size = [](const std::vector<Scalar>& edges) {
    return (primal(edges.back()) - primal(edges.front())) / static_cast<Primal<Scalar>>(edges.size() - 1);
  };
  return std::min(mean_size(grid.r_edges()), mean_size(grid.z_edges())) / primal(grid.r_edges().back());
}

template <std::floating_point Scalar, class Inverse>
class Equilibrium {
 public:
  void operator_changed() { stale_ = true; }

  /// Makes the next solve renew a stale preconditioner, so that it runs as in a new object.
  void reset() { wasted_ = worth_renewing; }

  [[nodiscard]] Index set_ups() const { return set_ups_; }

  /// A winding moves almost rigidly, so the rounding of u alone leaves a residual near ε·(r/Δr)²·‖b‖. In
  /// `float` that is as large as b. Each pass therefore solves for a correction, and reports the residual of
  /// u + correction before that sum is rounded. The residual after rounding is the next pass's right-hand
  /// side.
  SolveReport<Scalar> solve(ElasticOperator<Scalar>& a, const Vector<Scalar>& b, Vector<Scalar>& u,
                            Scalar tolerance, Index max_iterations) {
    const Scalar load = safe_norm(b);
    if (!is_finite(load)) return {SolveStatus::not_finite, 0, load};
    if (!inverse_ || (stale_ && wasted_ >= worth_renewing)) set_up(a);
    if (!stale_) wasted_ = 0;
    correction_.resize(b.size());
    Scalar left = update_residual(a, b, u);
    if (!(left < load)) {  // Zero is the better start.
      u.setZero();
      residual_ = b;
      left = load;
    }
    if (left <= tolerance * load) return {SolveStatus::converged, 0, load > 0 ? left / load : 0};

    if constexpr (requires { requires Inverse::direct; }) {
      if (!stale_ && max_iterations > 0) {
        const Scalar rest = correct_directly(a);
        if (rest <= tolerance * load) {
          assign_each(u, [&](Index k) { return u[k] + correction_[k]; });
          return {SolveStatus::converged, 1, rest / load};
        }
      }
    }

    Index iterations = 0;
    for (int pass = 1;; ++pass) {
      const bool on_trial = stale_ && max_iterations - iterations > worth_renewing;
      correction_.setZero();
      const SolveReport<Scalar> report =
          krylov_.solve(a, *inverse_, residual_, correction_,
                        {tolerance * (load / left), on_trial ? worth_renewing : max_iterations - iterations});
      iterations += report.iterations;
      if (stale_) wasted_ += std::max<Index>(report.iterations - 1, 0);
      if (report.status != SolveStatus::not_finite) {
        assign_each(u, [&](Index k) { return u[k] + correction_[k]; });
      }
      const bool renew = on_trial && report.status == SolveStatus::iteration_limit;
      if (!renew && (report.status != SolveStatus::breakdown || pass >= most_passes)) {
        return {report.status, iterations, report.residual * (left / load)};
      }
      if (renew) set_up(a);
      left = update_residual(a, b, u);
      if (!is_finite(left)) return {SolveStatus::not_finite, iterations, left};
      if (left <= tolerance * load) return {SolveStatus::converged, iterations, left / load};
    }
  }

 private:
  static constexpr Index worth_renewing = 10;  // A factorisation costs about as much as this many iterations.
  static constexpr int most_passes = 4;

  Scalar update_residual(ElasticOperator<Scalar>& a, const Vector<Scalar>& b, const Vector<Scalar>& u) {
    a.apply(u, residual_);
    assign_each(residual_, [&](Index k) { return b[k] - residual_[k]; });
    return safe_norm(residual_);
  }

  /// Fresh factors need no Krylov method. Returns the norm of the residual that their correction leaves.
  Scalar correct_directly(ElasticOperator<Scalar>& a) {
    inverse_->solve(residual_, correction_);
    a.apply(correction_, rest_);
    assign_each(rest_, [&](Index k) { return residual_[k] - rest_[k]; });
    return safe_norm(rest_);
  }

  void set_up(const ElasticOperator<Scalar>& a) {
    if constexpr (std::constructible_from<Inverse, const ElasticOperator<Scalar>&>) {
      inverse_.emplace(a);
    } else {
      inverse_.emplace();
    }
    stale_ = false;
    wasted_ = 0;
    ++set_ups_;
  }

  BiCGSTAB<Scalar> krylov_;
  std::optional<Inverse> inverse_;
  bool stale_ = false;
  Index wasted_ = 0;  // Iterations that a fresh preconditioner would have saved.
  Index set_ups_ = 0;
  Vector<Scalar> residual_, correction_, rest_;
};

}  // namespace detail
}  // namespace htsmag
