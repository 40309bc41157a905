// How an iterative solve ended.
#pragma once

#include <stdexcept>
#include <string_view>

#include "htsmag/core/error.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag {

enum class SolveStatus { converged, iteration_limit, breakdown, not_finite };

constexpr std::string_view to_string(SolveStatus status) {
  switch (status) {
    case SolveStatus::converged:
      return "converged";
    case SolveStatus::iteration_limit:
      return "reached its iteration limit";
    case SolveStatus::breakdown:
      return "broke down";
    case SolveStatus::not_finite:
      return "met a value that is not finite";
  }
  return "has no status";
}

/// A solve that failed where a result was due.
class NotConverged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <Real Scalar>
struct [[nodiscard]] SolveReport {
  SolveStatus status = SolveStatus::iteration_limit;
  Index iterations = 0;
  Primal<Scalar> residual = infinity<Scalar>;  ///< Relative; each solver says to what.

  [[nodiscard]] bool converged() const { return status == SolveStatus::converged; }

  /// Throws NotConverged unless the solve converged. `what` names it, as in "the stress solve".
  void require_converged(std::string_view what) const {
    if (converged()) return;
    throw NotConverged(detail::message(what, " ", to_string(status), " after ", iterations,
                                       " iterations, at a residual of ", residual));
  }
};

}  // namespace htsmag
