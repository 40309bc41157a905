// The part of a magnet's field that its screening currents make.
#pragma once

#include <concepts>
#include <vector>

#include "htsmag/electromagnetic/detail/zonal_terms.hpp"
#include "htsmag/electromagnetic/inductance.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag {

/// The cell currents (A), less each turn's own total spread evenly across its tape. They sum to zero in every
/// turn, and are zero in rings. Give them to a FieldProbe or a HarmonicProbe without a background.
template <std::floating_point Scalar>
Vector<Scalar> screening_currents(const Magnet<Scalar>& magnet, const Vector<Scalar>& currents) {
  detail::require_cell_values("the vector of currents", currents, magnet.current_count());
  const Index count = magnet.first_current(magnet.series_count());
  Vector<Scalar> turn = Vector<Scalar>::Zero(magnet.group_count());
  Vector<Scalar> result = Vector<Scalar>::Zero(currents.size());
  magnet.for_each_cell(0, count, [&](const WindingCell& c) { turn[c.group] += currents[c.current]; });
  magnet.for_each_cell(0, count, [&](const WindingCell& c) {
    result[c.current] = currents[c.current] - turn[c.group] * magnet.stack(c.stack).slice_share(c.slice);
  });
  return result;
}

/// Reads Bz of the `screening_currents` at one point of the axis, with one dot product.
template <std::floating_point Scalar = double>
class ScreeningProbe {
 public:
  /// A probe at the height `z`, m.
  [[gnu::cold]] explicit ScreeningProbe(const Magnet<Scalar>& magnet, Scalar z = 0)
      : bz_(Vector<Scalar>::Zero(magnet.current_count())) {
    using T = detail::Wide<Scalar>;
    detail::require_finite("the probe's height", z);
    const Index count = magnet.first_current(magnet.series_count());
    Vector<Scalar> even = Vector<Scalar>::Zero(magnet.group_count());
    std::vector<T> field(1);
    magnet.for_each_cell(0, count, [&](const WindingCell& c) {
      const Stack<Scalar>& stack = magnet.stack(c.stack);
      field[0] = 0;
      detail::add_inner_terms<T>(detail::widened(section_of(stack.grid(), c.i, c.j)),
                                 static_cast<T>(stack.turns_in(c.i)), z, 0, field);
      bz_[c.current] = static_cast<Scalar>(field[0]);
      even[c.group] += bz_[c.current] * stack.slice_share(c.slice);
    });
    magnet.for_each_cell(0, count, [&](const WindingCell& c) { bz_[c.current] -= even[c.group]; });
  }

  /// The screening-current field of the cell currents (A), T.
  Scalar operator()(const Vector<Scalar>& currents) const {
    detail::require_cell_values("the vector of currents", currents, bz_.size());
    return bz_.dot(currents);
  }

 private:
  Vector<Scalar> bz_;  ///< Per ampere in each cell, less that of an ampere across its whole tape, T/A.
};

}  // namespace htsmag
