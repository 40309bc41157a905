// The iteration of several fields to agreement: a fixed point x = G(x), where x is what one solver assumes
// and G(x) is what the others then find. Each pass moves every value by x ← x + share·(G(x) − x).
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <vector>

#include "htsmag/core/solve_report.hpp"

namespace htsmag {

/// When the iteration ends.
template <std::floating_point Scalar = double>
struct AgreementOptions {
  Scalar tolerance = 0;   ///< On the residual that a pass returns, in its unit.
  Index max_passes = 10;  ///< A shorter step is cheaper than more.
  Index patience = 4;     ///< From this pass on, a residual that does not fall ends the iteration.
};

/// Calls `pass()` until the fields agree. A pass solves each field once and returns the residual, the
/// distance from x to G(x), or `std::nullopt` if a solve failed. The report counts the passes. Its status is
/// `breakdown` after a failed solve, and `iteration_limit` if the residual did not fall far enough.
template <std::floating_point Scalar, std::invocable Pass>
SolveReport<Scalar> iterate_to_agreement(Pass&& pass, const AgreementOptions<Scalar>& options) {
  detail::require_positive("the tolerance of the agreement", options.tolerance);
  detail::require_positive("max_passes", options.max_passes);
  Scalar last = infinity<Scalar>;
  for (Index passes = 1;; ++passes) {
    const std::optional<Scalar> residual = pass();
    if (!residual) return {SolveStatus::breakdown, passes, last};
    if (std::isnan(*residual)) return {SolveStatus::not_finite, passes, *residual};
    if (*residual <= options.tolerance) return {SolveStatus::converged, passes, *residual};
    const bool stalled = passes >= options.patience && *residual >= last;
    if (stalled || passes == options.max_passes) return {SolveStatus::iteration_limit, passes, *residual};
    last = *residual;
  }
}

/// The share of each value's move. A value that swings to and fro, as a cell's temperature does at the edge
/// of superconductivity, takes the secant's share, and at least 0.2. So does one whose moves shrink, up to
/// `most_share`. Any other takes all of its move.
template <std::floating_point Scalar = double>
class SecantRelaxation {
 public:
  SecantRelaxation() = default;

  /// With a `most_share` above 1, a value that creeps towards its goal is taken further than it would move.
  explicit SecantRelaxation(Scalar most_share) : most_share_(most_share) {
    detail::require(most_share >= 1 && detail::is_finite(most_share), "most_share is ", most_share,
                    "; it must be finite, and at least 1");
  }

  /// Starts an iteration on `size` values.
  void restart(Index size) {
    last_move_.assign(size, 0);
    share_.resize(size);
  }

  /// The share for value `k`, from 0 and below `size`, whose `move` in this pass is G(x) − x.
  [[nodiscard]] Scalar share(Index k, Scalar move) {
    const Scalar ratio = last_move_[k] != 0 ? move / last_move_[k] : 1;
    share_[k] = ratio < 1 ? std::clamp<Scalar>(share_[k] / (1 - ratio), least_share, most_share_) : 1;
    last_move_[k] = move;
    return share_[k];
  }

 private:
  static constexpr Scalar least_share = detail::constant<Scalar>(0.2L);

  Scalar most_share_ = 1;
  std::vector<Scalar> last_move_, share_;
};

}  // namespace htsmag
