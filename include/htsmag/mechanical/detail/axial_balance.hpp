// The sum of the axial loads on a bonded body, which its supports must bear.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "htsmag/geometry/grid.hpp"
#include "htsmag/mechanical/supports.hpp"

namespace htsmag::detail {

/// Upwards, N.
template <class Scalar>
struct AxialBalance {
  Scalar net{0};            ///< Of the body forces and the pressures.
  Scalar on_lowest_row{0};  ///< The body forces on the lowest cells.
  Scalar negligible{0};     ///< As SupportForces has it.
};

/// `by_region` and `force_z` (N/m³) may be empty.
template <class Scalar>
AxialBalance<Scalar> axial_balance(const Grid<Scalar>& grid, const Supports<Scalar>& supports,
                                   const std::vector<FacePressures<Scalar>>& by_region,
                                   std::span<const Scalar> force_z) {
  using std::abs;
  AxialBalance<Scalar> sum;
  const Index nz = grid.nz();
  for (Index i = 0; i < grid.nr(); ++i) {
    const Scalar ring = 2 * pi<Scalar> * grid.r(i) * grid.dr(i);
    sum.negligible += Primal<Scalar>(1000) * ring;
    for (Index j = 0; j < nz; ++j) {
      if (grid.region(i, j) < 0) continue;
      const Scalar force = force_z.empty() ? Scalar(0) : Scalar(ring * grid.dz(j) * force_z[i * nz + j]);
      sum.net += force;
      sum.negligible += abs(force) / Primal<Scalar>(1000);
      if (j == 0) sum.on_lowest_row += force;
      const bool bare_below = j == 0 ? supports.bottom == Support::free : grid.region(i, j - 1) < 0;
      const bool bare_above = j + 1 == nz ? supports.top == Support::free : grid.region(i, j + 1) < 0;
      if (!bare_below && !bare_above) continue;
      const FacePressures<Scalar> p =
          by_region.empty() ? pressures_of(supports) : by_region[grid.region(i, j)];
      if (bare_below) sum.net += ring * p.bottom;
      if (bare_above) sum.net -= ring * p.top;
    }
  }
  return sum;
}

}  // namespace htsmag::detail
