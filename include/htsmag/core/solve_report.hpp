// How an iterative solve ended.
#pragma once

#include <stdexcept>
#include <string_view>

#include "htsmag/core/error.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// Why an iteration stopped.
enum class SolveStatus {
  converged,        ///< The tolerance is met.
  iteration_limit,  ///< The iterations ran out first.
  breakdown,        ///< The method could make no further progress; each solver says when.
  not_finite        ///< NaN or infinity turned up in the input or on the way.
};

/// The status as words that follow the name of a solve, such as "broke down".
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

/// Thrown when a solve fails and the caller has asked for its result, not for a report.
class NotConverged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The outcome of an iterative solve. Check it before you use the solution.
template <Real Scalar>
struct [[nodiscard]] SolveReport {
  SolveStatus status = SolveStatus::iteration_limit;  ///< Why the solve stopped.
  Index iterations = 0;                               ///< How many it took.
  Primal<Scalar> residual = infinity<Scalar>;         ///< Relative; each solver says to what.

  /// Whether the tolerance was met.
  [[nodiscard]] bool converged() const { return status == SolveStatus::converged; }

  /// Throws NotConverged unless the solve converged. `what` names it, as in "the stress solve".
  void require_converged(std::string_view what) const {
    if (converged()) return;
    throw NotConverged(detail::message(what, " ", to_string(status), " after ", iterations,
                                       " iterations, at a residual of ", residual));
  }
};

}  // namespace htsmag
