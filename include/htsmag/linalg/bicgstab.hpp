// The stabilised bi-conjugate gradient method, for any square operator.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/core/solve_report.hpp"
#include "htsmag/linalg/concepts.hpp"
#include "htsmag/linalg/detail/vector_kernels.hpp"

namespace htsmag {

/// When BiCGSTAB stops.
template <std::floating_point Scalar = double>
struct BiCGSTABOptions {
  Scalar tolerance = default_tolerance<Scalar>();  ///< On ‖b − A·x‖ / ‖b‖.
  Index max_iterations = 10'000;                   ///< Each takes two products and two preconditioner solves.
};

/// Van der Vorst's method, preconditioned from the right. One object serves one thread, and allocates only
/// when the size of the system changes.
template <std::floating_point Scalar = double>
class BiCGSTAB {
 public:
  /// Throws unless the tolerance is positive and `max_iterations` is zero or more.
  explicit BiCGSTAB(const BiCGSTABOptions<Scalar>& options = {}) : options_(options) {
    detail::require_positive("the BiCGSTAB tolerance", options.tolerance);
    detail::require_non_negative("the BiCGSTAB max_iterations", options.max_iterations);
  }

  /// The options of a solve that is given none of its own.
  [[nodiscard]] const BiCGSTABOptions<Scalar>& options() const { return options_; }

  /// Improves `x` until A·x = b. The reported residual is ‖b − A·x‖ / ‖b‖, computed afresh from the `x` that
  /// is returned. `breakdown` means that restarts brought no progress: the recurrence divides by zero, A is
  /// singular, or rounding keeps the residual above the tolerance.
  template <LinearOperator<Scalar> Operator, Preconditioner<Scalar> Inverse>
  SolveReport<Scalar> solve(Operator&& a, Inverse&& m, const Vector<Scalar>& b, Vector<Scalar>& x) {
    return solve(a, m, b, x, options_);
  }

  /// The same, with other options for this call.
  template <LinearOperator<Scalar> Operator, Preconditioner<Scalar> Inverse>
  SolveReport<Scalar> solve(Operator&& a, Inverse&& m, const Vector<Scalar>& b, Vector<Scalar>& x,
                            const BiCGSTABOptions<Scalar>& options) {
    const auto size = static_cast<Index>(a.size());
    detail::require(b.size() == size && x.size() == size, "the right-hand side has ", b.size(),
                    " values and the solution ", x.size(), "; the operator has size ", size);
    detail::require(&b != &x, "the right-hand side and the solution must be different vectors");
    detail::require_positive("the BiCGSTAB tolerance", options.tolerance);
    for (Vector<Scalar>* work : {&r_, &shadow_, &p_, &v_, &z_, &t_}) work->resize(size);

    const Scalar scale = detail::safe_norm(b);
    if (!std::isfinite(scale)) return {SolveStatus::not_finite, 0, scale};
    if (scale == 0) {
      x.setZero();
      return {SolveStatus::converged, 0, 0};
    }

    Index iterations = 0;
    Scalar best = infinity<Scalar>;
    for (int stalls = 0;;) {
      // Residuals are kept in units of ‖b‖, so that no inner product leaves the range of the scalar.
      if (std::all_of(x.data(), x.data() + size, [](Scalar value) { return value == 0; })) {
        t_.setZero();
      } else {
        a.apply(x, t_);
      }
      detail::assign_each(r_, [&](Index k) { return (b[k] - t_[k]) / scale; });
      const Scalar residual = detail::safe_norm(r_);
      stalls = residual < best / 2 ? 0 : stalls + 1;
      best = std::min(best, residual);
      if (!std::isfinite(residual)) return {SolveStatus::not_finite, iterations, residual};
      if (residual <= options.tolerance) return {SolveStatus::converged, iterations, residual};
      if (iterations >= options.max_iterations) return {SolveStatus::iteration_limit, iterations, residual};
      if (stalls == most_stalls) return {SolveStatus::breakdown, iterations, residual};
      if (!iterate(a, m, scale, options, x, iterations)) return {SolveStatus::not_finite, iterations};
    }
  }

 private:
  static constexpr int most_stalls = 3;

  /// Runs the recurrence from the residual in `r_`, until it claims convergence, breaks down or runs out of
  /// iterations. False if it met a value that is not finite.
  template <class Operator, class Inverse>
  bool iterate(Operator& a, Inverse& m, Scalar scale, const BiCGSTABOptions<Scalar>& options,
               Vector<Scalar>& x, Index& iterations) {
    constexpr Scalar eps = epsilon<Scalar>;
    shadow_ = r_;
    p_ = r_;
    Scalar rho = r_.dot(r_);
    const Scalar shadow_norm = std::sqrt(rho);
    Scalar r_norm = shadow_norm;
    const auto advance = [&](Scalar length, const Vector<Scalar>& image_of_z) {
      detail::assign_each(x, [&](Index k) { return x[k] + length * z_[k] * scale; });
      detail::assign_each(r_, [&](Index k) { return r_[k] - length * image_of_z[k]; });
      r_norm = detail::safe_norm(r_);
    };
    while (iterations < options.max_iterations) {
      ++iterations;
      m.solve(p_, z_);
      a.apply(z_, v_);
      const Scalar projection = shadow_.dot(v_);
      const Scalar v_norm = detail::safe_norm(v_);
      if (!std::isfinite(v_norm)) return false;
      // A step this long would leave nothing of r but rounding error.
      if (std::abs(projection) * r_norm <= eps * std::abs(rho) * v_norm) break;
      const Scalar alpha = rho / projection;
      advance(alpha, v_);
      if (r_norm <= options.tolerance) break;

      m.solve(r_, z_);
      a.apply(z_, t_);
      const Scalar t_norm = detail::safe_norm(t_);
      if (!std::isfinite(t_norm)) return false;
      const Scalar alignment = t_.dot(r_);
      if (std::abs(alignment) <= eps * t_norm * r_norm) break;
      const Scalar omega = alignment / t_norm / t_norm;
      advance(omega, t_);
      if (r_norm <= options.tolerance) break;

      const Scalar next_rho = shadow_.dot(r_);
      if (std::abs(next_rho) <= eps * eps * shadow_norm * r_norm) break;
      const Scalar beta = next_rho / rho * (alpha / omega);
      detail::assign_each(p_, [&](Index k) { return r_[k] + beta * (p_[k] - omega * v_[k]); });
      rho = next_rho;
    }
    return true;
  }

  BiCGSTABOptions<Scalar> options_;
  Vector<Scalar> r_, shadow_, p_, v_, z_, t_;
};

}  // namespace htsmag
