// The axial load of a dry stack. Turns slide on each other, so each radial column passes its own load down
// through the spacers, and statics gives its stress.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "htsmag/geometry/grid.hpp"
#include "htsmag/mechanical/supports.hpp"

namespace htsmag::detail {

/// σ_zz at the bottom and at the top of column i, Pa. Between two held faces a column is a loose fit: it
/// rests on the one that it is pushed against. `force_z` may be empty.
template <class Scalar>
std::array<Scalar, 2> end_stresses(const Grid<Scalar>& grid, const Supports<Scalar>& supports,
                                   std::span<const Scalar> force_z, Index i) {
  Scalar net(0);
  for (Index j = 0; !force_z.empty() && j < grid.nz(); ++j) net += force_z[grid.index(i, j)] * grid.dz(j);
  const bool on_top = supports.bottom == Support::free || (supports.top != Support::free && primal(net) > 0);
  if (on_top) return {-supports.bottom_pressure, -supports.bottom_pressure - net};
  return {net - supports.top_pressure, -supports.top_pressure};
}

/// Sets the mean σ_zz of every cell, Pa.
template <class Scalar>
void pass_axial_load(const Grid<Scalar>& grid, const Supports<Scalar>& supports,
                     std::span<const Scalar> force_z, Scalar* stress) {
  for (Index i = 0; i < grid.nr(); ++i) {
    Scalar below = end_stresses(grid, supports, force_z, i)[0];
    for (Index j = 0, k = grid.index(i, 0); j < grid.nz(); ++j, ++k) {
      const Scalar load = force_z.empty() ? Scalar(0) : Scalar(force_z[k] * grid.dz(j));
      stress[k] = below - load / Primal<Scalar>(2);
      below -= load;
    }
  }
}

template <class Scalar>
SupportForces<Scalar> dry_support_forces(const Grid<Scalar>& grid, const Supports<Scalar>& supports,
                                         std::span<const Scalar> force_z) {
  using std::abs;
  SupportForces<Scalar> forces;
  for (Index i = 0; i < grid.nr(); ++i) {
    const Scalar ring = 2 * pi<Scalar> * grid.r(i) * grid.dr(i);
    const auto [bottom, top] = end_stresses(grid, supports, force_z, i);
    if (supports.bottom != Support::free) forces.bottom += bottom * ring;
    if (supports.top != Support::free) forces.top += top * ring;
    forces.negligible += Primal<Scalar>(1000) * ring;
    for (Index j = 0; !force_z.empty() && j < grid.nz(); ++j)
      forces.negligible += abs(force_z[grid.index(i, j)]) * ring * grid.dz(j) / Primal<Scalar>(1000);
  }
  return forces;
}

/// u_z (m) from the total axial strain, counted from the face that is held, or else from the bottom.
template <class Scalar>
void integrate_axial_strain(const Grid<Scalar>& grid, const Supports<Scalar>& supports,
                            const Field<Scalar>& strain, Field<Scalar>& displacement) {
  for (Index i = 0; i < grid.nr(); ++i) {
    Scalar below(0);
    for (Index j = 0; j < grid.nz(); ++j) {
      const Scalar stretch = strain(i, j) * grid.dz(j);
      displacement(i, j) = below + stretch / Primal<Scalar>(2);
      below += stretch;
    }
    for (Index j = 0; supports.bottom == Support::free && j < grid.nz(); ++j) displacement(i, j) -= below;
  }
}

}  // namespace htsmag::detail
