// Preconditioned conjugate gradients, for a symmetric positive definite operator and preconditioner.
#pragma once

#include <cmath>
#include <concepts>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/core/solve_report.hpp"
#include "htsmag/linalg/concepts.hpp"
#include "htsmag/linalg/preconditioners.hpp"

namespace htsmag {

/// When ConjugateGradient stops.
template <std::floating_point Scalar = double>
struct ConjugateGradientOptions {
  Scalar tolerance = default_tolerance<Scalar>();  ///< On ‖b − A·x‖/‖b‖.
  Index max_iterations = 10'000;                   ///< Each takes one product and one preconditioner solve.
};

/// The conjugate gradient method, for a symmetric positive definite system. It keeps its workspace, so it
/// allocates only when the size of the system changes. Use one object per thread.
template <std::floating_point Scalar = double>
class ConjugateGradient {
 public:
  /// Throws unless both options are positive.
  explicit ConjugateGradient(ConjugateGradientOptions<Scalar> options = {}) : options_(options) {
    detail::require_positive("the tolerance", options_.tolerance);
    detail::require_positive("max_iterations", options_.max_iterations);
  }

  /// Solves A·x = b, starting from the `x` given. The report has the true ‖b − A·x‖/‖b‖ of the `x` returned.
  /// It says `breakdown` if A or the preconditioner proves not to be positive definite, or if rounding keeps
  /// the residual above the tolerance.
  template <LinearOperator<Scalar> Operator, Preconditioner<Scalar> Inverse>
  SolveReport<Scalar> solve(Operator&& a, Inverse&& inverse, const Vector<Scalar>& b, Vector<Scalar>& x) {
    prepare(a.size(), b, x);
    if (!b.allFinite()) return {.status = SolveStatus::not_finite};
    const Scalar b_norm = b.stableNorm();
    if (b_norm == 0) {
      x.setZero();
      return {SolveStatus::converged, 0, 0};
    }
    // Each pass starts from the true residual, from which the recurrence drifts.
    SolveReport<Scalar> report{.status = SolveStatus::converged};
    for (;;) {
      a.apply(x, product_);
      residual_ = b - product_;
      if (!residual_.allFinite()) return {.status = SolveStatus::not_finite, .iterations = report.iterations};
      const Scalar norm = residual_.stableNorm();
      const Scalar before = report.residual;
      report.residual = norm / b_norm;
      if (report.residual <= options_.tolerance) {
        report.status = SolveStatus::converged;
        return report;
      }
      if (report.converged() && report.residual >= before) report.status = SolveStatus::breakdown;
      if (!report.converged()) return report;

      residual_ /= norm;
      const Scalar target = options_.tolerance / report.residual;
      report.status = iterate(a, inverse, norm, x, report.iterations,
                              [&](Scalar, Scalar) { return residual_.norm() <= target; });
    }
  }

  /// The same with no preconditioner.
  template <LinearOperator<Scalar> Operator>
  SolveReport<Scalar> solve(Operator&& a, const Vector<Scalar>& b, Vector<Scalar>& x) {
    return solve(a, IdentityPreconditioner{}, b, x);
  }

  /// Sets x ≈ A⁻¹·b from a zero start, for an outer iteration that checks its own residual. It spends no
  /// product on a check, but estimates the error with the preconditioner. It stops when that error is at most
  /// `accuracy` times x, both in the energy norm and in the largest entry. The reported residual is the ratio
  /// in the energy norm.
  template <LinearOperator<Scalar> Operator, Preconditioner<Scalar> Inverse>
  SolveReport<Scalar> solve_inexactly(Operator&& a, Inverse&& inverse, const Vector<Scalar>& b,
                                      Vector<Scalar>& x, Scalar accuracy) {
    detail::require_positive("the accuracy", accuracy);
    prepare(a.size(), b, x);
    x.setZero();
    const Scalar scale = b.template lpNorm<Eigen::Infinity>();
    if (scale == 0 && b.allFinite()) return {SolveStatus::converged, 0, 0};
    residual_ = b / scale;
    SolveReport<Scalar> report;
    report.status = iterate(a, inverse, scale, x, report.iterations, [&](Scalar reduction, Scalar step) {
      report.residual = reduction;
      if (!(reduction <= accuracy)) return false;
      const Scalar error = step * preconditioned_.template lpNorm<Eigen::Infinity>();
      if (error > accuracy * x.template lpNorm<Eigen::Infinity>()) return false;
      x += step * preconditioned_;  // The estimate of the error is paid for, so use it.
      return true;
    });
    return report;
  }

 private:
  void prepare(Index size, const Vector<Scalar>& b, const Vector<Scalar>& x) {
    detail::require(b.size() == size, "the right-hand side has ", b.size(), " entries; it needs ", size);
    detail::require(x.size() == size, "the solution has ", x.size(), " entries; it needs ", size);
    detail::require(&b != &x, "the solution and the right-hand side must be two vectors");
    for (auto* vector : {&residual_, &preconditioned_, &direction_, &product_}) vector->resize(size);
  }

  /// Adds A⁻¹·(scale·residual_) to x until `done(√(r·z/r₀·z₀), last step length)`. The caller scales the
  /// residual to about one, which keeps the inner products in range.
  template <class Operator, class Inverse, class Done>
  SolveStatus iterate(Operator& a, Inverse& inverse, Scalar scale, Vector<Scalar>& x, Index& iterations,
                      const Done& done) {
    inverse.solve(residual_, preconditioned_);
    direction_ = preconditioned_;
    const Scalar first = residual_.dot(preconditioned_);
    for (Scalar energy = first;;) {
      if (!std::isfinite(energy)) return SolveStatus::not_finite;
      if (energy <= 0) return SolveStatus::breakdown;
      if (iterations >= options_.max_iterations) return SolveStatus::iteration_limit;
      a.apply(direction_, product_);
      const Scalar curvature = direction_.dot(product_);
      if (!std::isfinite(curvature)) return SolveStatus::not_finite;
      if (curvature <= 0) return SolveStatus::breakdown;

      const Scalar step = energy / curvature;
      x += (step * scale) * direction_;
      residual_ -= step * product_;
      ++iterations;
      inverse.solve(residual_, preconditioned_);
      const Scalar next = residual_.dot(preconditioned_);
      if (done(std::sqrt(std::abs(next / first)), step * scale)) return SolveStatus::converged;
      direction_ = preconditioned_ + (next / energy) * direction_;
      energy = next;
    }
  }

  ConjugateGradientOptions<Scalar> options_;
  Vector<Scalar> residual_, preconditioned_, direction_, product_;
};

}  // namespace htsmag
