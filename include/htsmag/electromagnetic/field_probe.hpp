// The field of a magnet at one point.
#pragma once

#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/background.hpp"
#include "htsmag/electromagnetic/inductance.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag {

/// Reads the field at one point: on the axis, in the bore or inside the winding. The field per ampere of
/// every cell is integrated once, so each reading after that is a dot product.
template <std::floating_point Scalar = double>
class FieldProbe {
 public:
  /// A probe at radius `r` and height `z`, m.
  FieldProbe(const Magnet<Scalar>& magnet, Scalar r, Scalar z, const Background<Scalar>& background = {})
      : br_(magnet.current_count()), bz_(magnet.current_count()) {
    detail::require_non_negative("the probe's radius", r);
    detail::require_finite("the probe's height", z);
    detail::parallel_ranges(magnet.current_count(), 64, [&](Index begin, Index end) {
      magnet.for_each_cell(begin, end, [&](const WindingCell& cell) {
        const Stack<Scalar>& stack = magnet.stack(cell.stack);
        const FluxDensity<Scalar> b = ring_field(section_of(stack.grid(), cell.i, cell.j), r, z);
        br_[cell.current] = static_cast<Scalar>(stack.turns_in(cell.i)) * b.r;
        bz_[cell.current] = static_cast<Scalar>(stack.turns_in(cell.i)) * b.z;
      });
    });
    for (const auto& term : background.terms()) applied_.emplace_back(term.field(r, z), term.scale);
  }

  /// The field of the cell currents (A), plus the background's at `time` (s), T.
  FluxDensity<Scalar> operator()(const Vector<Scalar>& currents, Scalar time = 0) const {
    detail::require_cell_values("the vector of currents", currents, br_.size());
    FluxDensity<Scalar> sum{br_.dot(currents), bz_.dot(currents)};
    for (const auto& [b, scale] : applied_) {
      sum.r += scale(time) * b.r;
      sum.z += scale(time) * b.z;
    }
    return sum;
  }

  /// The same with one factor for each term of the background, in place of its own at some time, T.
  [[nodiscard]] FluxDensity<Scalar> with_factors(const Vector<Scalar>& currents,
                                                 std::span<const Scalar> factors) const {
    detail::require_cell_values("the vector of currents", currents, br_.size());
    detail::require_factors(factors.size(), applied_.size());
    FluxDensity<Scalar> sum{br_.dot(currents), bz_.dot(currents)};
    for (std::size_t k = 0; k < factors.size(); ++k) {
      sum.r += factors[k] * applied_[k].first.r;
      sum.z += factors[k] * applied_[k].first.z;
    }
    return sum;
  }

 private:
  Vector<Scalar> br_, bz_;
  std::vector<std::pair<FluxDensity<Scalar>, Waveform<Scalar>>> applied_;
};

}  // namespace htsmag
