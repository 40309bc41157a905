// The linear system of one Newton step.
//
// A turn group is a set of parallel branches, its cells and its turn-to-turn path, whose currents sum to the
// supply's. For the step s that is to be subtracted from the currents, and the groups' voltages V,
//
//   (M/Δt + D)·s_cells + V = r_cells      with D = ℓ·dE/di, and in each cell the V of its group
//   s_radial/G + V         = r_radial     in each group, or s_radial = 0 where G = 0
//   R_series·s_supply − ΣV = r_supply     or s_supply = 0 while the supply holds its current
//   Σ s_cells + s_radial   = s_supply     in each group.
//
// The residuals r are the branches' voltages at the iterate, with the tangent (i*, E*) of cell_tangents.hpp:
//
//   r_cells  = (M·Δi + ΔΦa)/Δt + ℓ·E* + D·(i − i*)
//   r_radial = i_radial/G
//   r_supply = R_series·I − the supply's voltage limit.
//
// In short, A·s = r among the s that keep the sums. V is the multiplier of that constraint, which, unlike a
// stiff penalty, serves every contact resistance up to infinity. A stack that is not in series has V = 0, no
// turn-to-turn branch and no constraint.
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/electromagnetic/network.hpp"

namespace htsmag::detail {

/// A current or a voltage in every branch of the magnet's circuit.
template <class Scalar>
struct BranchVector {
  Vector<Scalar> cells;
  Vector<Scalar> radial;  ///< From turn to turn, in each group.
  Scalar supply = 0;

  [[gnu::cold]] explicit BranchVector(const Magnet<Scalar>& magnet) {
    cells.setZero(magnet.current_count());
    radial.setZero(magnet.group_count());
  }
};

/// All of the system but M, which is known only by its products.
template <class Scalar>
struct LinearisedNetwork {
  // Fixed during a solve.
  Vector<Scalar> self_inductance;     ///< The diagonal of M, roughly, H.
  Vector<Scalar> radial_conductance;  ///< G, S.
  Vector<Scalar> radial_resistance;   ///< 1/G, or zero where G is zero, Ω.

  // Set for each Newton step.
  Scalar dt = 0;                  ///< s
  Scalar series_resistance = 0;   ///< Ω
  bool supply_is_free = false;    ///< Its voltage is given, and its current is an unknown.
  Vector<Scalar> resistance;      ///< D, Ω.
  BranchVector<Scalar> residual;  ///< r, in volts.

  [[gnu::cold]] explicit LinearisedNetwork(const Network<Scalar>& network) : residual(network.magnet) {
    const Magnet<Scalar>& magnet = network.magnet;
    self_inductance.setZero(magnet.current_count());
    resistance.setZero(magnet.current_count());
    radial_resistance.setZero(magnet.group_count());
    magnet.for_each_cell([&](const WindingCell& cell) {
      self_inductance[cell.current] = thin_ring_inductance(magnet.stack(cell.stack), cell);
    });
    set_contact(network);
  }

  void set_contact(const Network<Scalar>& network) {
    radial_conductance = network.radial_conductance;
    for (Index g = 0; g < radial_resistance.size(); ++g) radial_resistance[g] = network.radial_voltage(g, 1);
  }

 private:
  /// μ0·r·turns²·(ln(8r/d) − 2) for a cell whose section has the geometric mean distance d.
  static Scalar thin_ring_inductance(const Stack<Scalar>& stack, const WindingCell& cell) {
    const Scalar r = stack.grid().r(cell.i);
    const Scalar distance =
        constant<Scalar>(0.2235L) * (stack.grid().dr(cell.i) + stack.slice_widths()[cell.slice]);
    return mu0<Scalar> * r * square(static_cast<Scalar>(stack.turns_in(cell.i))) *
           std::max(Scalar(1), std::log(8 * r / distance) - 2);
  }
};

}  // namespace htsmag::detail
