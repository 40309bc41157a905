// A·u = b where the scalar carries derivatives.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "htsmag/mechanical/equilibrium.hpp"

namespace htsmag::detail {

/// Iterating in such a scalar would stop when the values have converged, whatever the derivatives. So the
/// values are solved alone, and then each derivative u′ from A·u′ = b′ − A′·u, to the same tolerance.
template <Real Scalar, class Inverse>
class DifferentiatedEquilibrium {
 public:
  using Value = Primal<Scalar>;

  void operator_changed() {
    values_of_a_.reset();
    equilibrium_.operator_changed();
  }
  void reset() { equilibrium_.reset(); }
  [[nodiscard]] Index set_ups() const { return equilibrium_.set_ups(); }

  /// The report has the iterations of all these solves and the largest of their residuals.
  SolveReport<Scalar> solve(ElasticOperator<Scalar>& a, const Vector<Scalar>& b, Vector<Scalar>& u,
                            Value tolerance, Index max_iterations) {
    if (!values_of_a_) values_of_a_.emplace(without_derivatives(a));
    const Index size = a.size();
    Vector<Value> right(size), x(size);
    SolveReport<Scalar> total{SolveStatus::converged, 0, 0};
    const auto solve_one = [&] {
      const SolveReport<Value> report =
          equilibrium_.solve(*values_of_a_, right, x, tolerance, max_iterations);
      total = {report.status, total.iterations + report.iterations,
               std::max(report.residual, total.residual)};
      return report.converged();
    };

    for (Index k = 0; k < size; ++k) {
      right[k] = b[k].value();
      x[k] = u[k].value();
    }
    if (!solve_one()) return total;
    for (Index k = 0; k < size; ++k) u[k] = Scalar(x[k]);

    Vector<Scalar> force(size);
    a.apply(u, force);
    tolerance *= weight_of_stress_loads(a.grid());  // A′·u is such a load.
    for (Index d = 0; d < b[0].derivatives().size(); ++d) {
      for (Index k = 0; k < size; ++k) right[k] = b[k].derivatives()[d] - force[k].derivatives()[d];
      x.setZero();
      if (!solve_one()) return total;
      for (Index k = 0; k < size; ++k) u[k].derivatives()[d] = x[k];
    }
    return total;
  }

 private:
  static ElasticOperator<Value> without_derivatives(const ElasticOperator<Scalar>& a) {
    const auto values = [](const std::vector<Scalar>& edges) {
      std::vector<Value> result(edges.size());
      std::transform(edges.begin(), edges.end(), result.begin(), primal<Scalar>);
      return result;
    };
    Grid<Value> grid(values(a.grid().r_edges()), values(a.grid().z_edges()));
    for (Index i = 0; i < grid.nr(); ++i) {
      for (Index j = 0; j < grid.nz(); ++j)
        a.grid().filled(i, j) ? grid.set_region(i, j, a.grid().region(i, j)) : grid.set_empty(i, j);
    }
    const auto stiffness_at = [&](const Cell& cell) {
      const Stiffness<Scalar>& c = a.stiffness(cell.i, cell.j);
      return Stiffness<Value>{primal(c.c11), primal(c.c22), primal(c.c33), primal(c.c12),
                              primal(c.c13), primal(c.c23), primal(c.g_rz)};
    };
    return {std::move(grid), stiffness_at, {.bottom = a.supports().bottom, .top = a.supports().top}};
  }

  std::optional<ElasticOperator<Value>> values_of_a_;
  Equilibrium<Value, Inverse> equilibrium_;
};

}  // namespace htsmag::detail
