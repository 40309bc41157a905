// The equations of one turn group: its cells and its turn-to-turn branch, in parallel under one voltage V,
// with currents that sum to zero.
//
//   S·z + V·1 = r         the cells, with the symmetric, positive definite S = L·diag(d)·Lᵀ
//   z_b = g·(r_b − V)     the branch, of conductance g ≥ 0
//   1ᵀ·z + z_b = 0
//
// Eliminating z and z_b leaves V = (g·r_b + 1ᵀ·S⁻¹·r)/(g + 1ᵀ·S⁻¹·1). No step divides by g, so an insulated
// group is no special case.
#pragma once

#include <algorithm>

#include "htsmag/electromagnetic/detail/lane_matrix.hpp"

namespace htsmag::detail {

/// A view of the factors of one group in each lane.
struct TurnGroup {
  Ldlt cells;          ///< S
  Lanes* ones;         ///< L⁻¹·1
  Lanes& conductance;  ///< g
  Lanes& impedance;    ///< 1/(g + 1ᵀ·S⁻¹·1), of all the branches in parallel.

  /// Completes the factors, once `cells` has been factorised.
  void connect_branch(Lanes branch_conductance) const {
    std::fill_n(ones, cells.size, in_every_lane(1));
    cells.forward(ones);
    Lanes admittance = conductance = branch_conductance;
    for (Index a = 0; a < cells.size; ++a) admittance += ones[a] * ones[a] * cells.inverse_pivot(a);
    impedance = 1 / admittance;
  }

  /// The part of a solve between `cells.forward` and `cells.backward`: from y = L⁻¹·r and `source` = g·r_b to
  /// `out` = Lᵀ·z, which may overwrite y. Returns V.
  Lanes share_current(const Lanes* y, Lanes source, Lanes* out) const {
    Lanes current = source;
    for (Index a = 0; a < cells.size; ++a) current += ones[a] * (y[a] * cells.inverse_pivot(a));
    const Lanes voltage = current * impedance;
    for (Index a = 0; a < cells.size; ++a) out[a] = (y[a] - ones[a] * voltage) * cells.inverse_pivot(a);
    return voltage;
  }
};

}  // namespace htsmag::detail
