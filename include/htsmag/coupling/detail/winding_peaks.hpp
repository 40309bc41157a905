// Finds what tries the limits of a stack's stress model.
#pragma once

#include <cmath>

#include "htsmag/coupling/state.hpp"

namespace htsmag::detail {

/// Of stack number `s` at one time, from fields on its grid. `stress` is σ_rr, Pa.
template <class Scalar>
WindingPeaks<Scalar> winding_peaks(const Stack<Scalar>& stack, Index s, Scalar time,
                                   const Field<Scalar>& tilt, const Field<Scalar>& hoop_strain,
                                   const Field<Scalar>& stress) {
  WindingPeaks<Scalar> peaks;
  const auto take = [&](Spot<Scalar>& peak, Scalar size, Index cell) {
    if (size > peak.size) peak = {size, time, s, cell};
  };
  for (Index i = 0; i < stack.columns(); ++i) {
    for (Index p = 0; p < stack.pancakes(); ++p) {
      const Index first = stack.grid().index(i, stack.grid_row(p * stack.slices()));
      Scalar stretch = 0;
      for (Index a = 0, k = first; a < stack.slices(); ++a, ++k) {
        take(peaks.tilt, std::abs(tilt.data()[k]), k);
        take(peaks.compression, -hoop_strain.data()[k], k);
        take(peaks.radial_tension, stress.data()[k], k);
        stretch += stack.slice_widths()[a] * hoop_strain.data()[k];
      }
      take(peaks.turn_compression, -stretch / stack.geometry().tape_width, first);
    }
  }
  return peaks;
}

}  // namespace htsmag::detail
