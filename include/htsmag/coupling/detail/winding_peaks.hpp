// Finds what tries the limits of a stack's stress model.
#pragma once

#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/coupling/state.hpp"
#include "htsmag/mechanical/detail/axial_load.hpp"

namespace htsmag::detail {

/// The peaks of stack number `s` at one time, from fields on its grid.
template <class Scalar>
struct PeakSearch {
  const Stack<Scalar>& stack;
  Index s;
  Scalar time;
  WindingPeaks<Scalar> peaks{};

  void take_shape(const Field<Scalar>& tilt, const Field<Scalar>& hoop_strain) {
    each_turn([&](Index first) {
      Scalar stretch = 0;
      for (Index a = 0, k = first; a < stack.slices(); ++a, ++k) {
        take(peaks.tilt, std::abs(tilt.data()[k]), k);
        take(peaks.compression, -hoop_strain.data()[k], k);
        stretch += stack.slice_widths()[a] * hoop_strain.data()[k];
      }
      take(peaks.turn_compression, -stretch / stack.geometry().tape_width, first);
    });
  }

  void take_radial_stress(const Field<Scalar>& stress) {
    each_turn([&](Index first) {
      for (Index k = first; k < first + stack.slices(); ++k) take(peaks.tension, stress.data()[k], k);
    });
  }

  void take_edges(const Field<Scalar>& hoop_strain) {
    const Index last = stack.slices() - 1, inwards = last > 0 ? 1 : 0;
    const std::vector<Scalar>& widths = stack.slice_widths();
    each_turn([&](Index first) {
      const Scalar* const strain = hoop_strain.data() + first;
      for (const auto& [edge, next] : {std::pair<Index, Index>{0, inwards}, {last, last - inwards}}) {
        const Scalar beyond = (strain[edge] - strain[next]) * widths[edge] / (widths[edge] + widths[next]);
        take(peaks.edge_strain, strain[edge] + beyond, first + edge);
      }
    });
  }

  /// That on each turn, and the net force below each pancake but the lowest, over the area. `force_z` may be
  /// empty.
  void take_axial_load(const Supports<Scalar>& supports, std::span<const Scalar> force_z) {
    const Grid<Scalar>& grid = stack.grid();
    std::vector<Scalar> pull(grid.nz());
    Scalar area = 0;
    for (Index i = 0; i < grid.nr(); ++i) {
      Scalar below = end_stresses(grid, supports, force_z, i)[0];
      area += grid.r(i) * grid.dr(i);
      for (Index j = 0; j < grid.nz(); ++j) {
        pull[j] += below * grid.r(i) * grid.dr(i);
        if (grid.region(i, j) == region::winding)
          take(peaks.axial_load, -below * square(grid.r(i)), grid.index(i, j));
        if (!force_z.empty()) below -= force_z[grid.index(i, j)] * grid.dz(j);
      }
    }
    for (Index p = 1; p < stack.pancakes(); ++p) {
      const Index j = stack.grid_row(p * stack.slices());
      take(peaks.tension, pull[j] / area, j);
    }
  }

  void take(Spot<Scalar>& peak, Scalar size, Index cell) const {
    if (size > peak.size) peak = {size, time, s, cell};
  }

 private:
  /// Calls `visit(lowest cell)` for each turn group.
  template <class Visit>
  void each_turn(const Visit& visit) const {
    for (Index i = 0; i < stack.columns(); ++i) {
      for (Index p = 0; p < stack.pancakes(); ++p)
        visit(stack.grid().index(i, stack.grid_row(p * stack.slices())));
    }
  }
};

}  // namespace htsmag::detail
