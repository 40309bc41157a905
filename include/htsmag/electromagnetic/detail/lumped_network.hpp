// The linearised network as a circuit of lumped elements, which tells cheaply how a turn group shares a
// current among its branches.
//
// Each cell has the admittance w = 1/(its self-inductance/Δt + D), and W = Σw over the group. A current
// through all groups also meets each one's share L of the magnet's inductance. With the turn-to-turn
// conductance G beside the cells, a group then has the impedance
//
//   Z = 1/(G + 1/(L/Δt + 1/W)).
//
// Of a change in the supply's current, the part G·Z goes from turn to turn, and the cells share the rest in
// proportion to w. That pattern is the "supply mode". Each function here works on one pancake.
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/electromagnetic/detail/linearised_network.hpp"
#include "htsmag/electromagnetic/detail/pancake_loops.hpp"

namespace htsmag::detail {

template <class Scalar>
class LumpedNetwork {
 public:
  template <class Inductance>
  [[gnu::cold]] LumpedNetwork(const Network<Scalar>& network, Inductance& inductance)
      : share_(network.magnet.uniform_currents(1)), conductance_(network.radial_conductance) {
    const Magnet<Scalar>& magnet = network.magnet;
    admittance_.setZero(magnet.current_count());
    for (Vector<Scalar>* v : {&inductance_, &total_admittance_, &bypass_, &shortfall_}) {
      v->setZero(magnet.group_count());
    }
    Vector<Scalar> flux = admittance_;
    inductance.apply(share_, flux);
    magnet.for_each_cell([&](const WindingCell& cell) {
      inductance_[cell.group] += flux[cell.current] * share_[cell.current];
    });
  }

  /// Returns whether it has changed.
  bool set_contact(const LinearisedNetwork<Scalar>& system) {
    if (std::equal(conductance_.begin(), conductance_.end(), system.radial_conductance.begin())) return false;
    conductance_ = system.radial_conductance;
    return true;
  }

  /// Makes each group's currents sum to `supply`. What is missing is shared as L and G would share it over
  /// `dt`, and evenly over the width. It needs no `update`.
  void balance(const PancakeRange& p, Scalar supply, Scalar dt, Vector<Scalar>& cells,
               Vector<Scalar>& radial) {
    if (!p.in_series) return p.each_group([&](Index g) { radial[g] = 0; });
    p.each_group([&](Index g) {
      radial[g] = conductance_[g] > 0 ? radial[g] : 0;
      shortfall_[g] = supply - radial[g];
    });
    p.each_member([&](Index k, Index g) { shortfall_[g] -= cells[k]; });
    p.each_group([&](Index g) {
      const Scalar time_constant = conductance_[g] * inductance_[g];
      radial[g] += shortfall_[g] * time_constant / (time_constant + dt);
      shortfall_[g] *= dt / (time_constant + dt);
    });
    p.each_member([&](Index k, Index g) { cells[k] += share_[k] * shortfall_[g]; });
  }

  /// Takes the system's D and Δt. Returns ΣZ, Ω.
  Scalar update(const PancakeRange& p, const LinearisedNetwork<Scalar>& system) {
    const Scalar rate = 1 / system.dt;
    p.each_cell(
        [&](Index k) { admittance_[k] = 1 / (system.self_inductance[k] * rate + system.resistance[k]); });
    p.each_group([&](Index g) { total_admittance_[g] = 0; });
    p.each_member([&](Index k, Index g) { total_admittance_[g] += admittance_[k]; });
    if (!p.in_series) return 0;
    return p.sum_groups([&](Index g) {
      const Scalar impedance = 1 / (conductance_[g] + 1 / (inductance_[g] * rate + 1 / total_admittance_[g]));
      bypass_[g] = conductance_[g] * impedance;
      return impedance;
    });
  }

  /// A voltage common to a group's branches moves no current among them. This takes their mean, weighted by
  /// admittance, out of `r` and puts it in `common`, so that Σ w·r_cells + G·r_radial = 0. Returns the
  /// sum of `common`, V.
  Scalar remove_common_voltage(const PancakeRange& p, BranchVector<Scalar>& r, Vector<Scalar>& common) const {
    Scalar* const radial = r.radial.data();
    if (!p.in_series) return p.sum_groups([&](Index g) { return common[g] = radial[g] = 0; });
    p.each_group([&](Index g) { common[g] = conductance_[g] * radial[g]; });
    p.each_member([&](Index k, Index g) { common[g] += admittance_[k] * r.cells[k]; });
    const Scalar sum = p.sum_groups([&](Index g) {
      common[g] /= conductance_[g] + total_admittance_[g];
      radial[g] = conductance_[g] > 0 ? radial[g] - common[g] : 0;
      return common[g];
    });
    p.each_member([&](Index k, Index g) { r.cells[k] -= common[g]; });
    return sum;
  }

  /// Σ|r|, in which a turn-to-turn branch counts by its share of the group's admittance, V.
  [[nodiscard]] Scalar magnitude(const PancakeRange& p, const BranchVector<Scalar>& r) const {
    const Scalar cells = p.sum_cells([&](Index k) { return std::abs(r.cells[k]); });
    const auto branch = [&](Index g) {
      return std::abs(r.radial[g]) * conductance_[g] / (conductance_[g] + total_admittance_[g]);
    };
    return cells + p.sum_groups(branch);
  }

  /// The product of `r` with the supply mode, V. As `r` has no common voltage, the cells' part follows from
  /// that of the turn-to-turn branch.
  [[nodiscard]] Scalar along_supply_mode(const PancakeRange& p, const BranchVector<Scalar>& r) const {
    return p.sum_groups([&](Index g) {
      return r.radial[g] * (bypass_[g] - (1 - bypass_[g]) * conductance_[g] / total_admittance_[g]);
    });
  }

  /// Of the loop through each group's cells and back from turn to turn, Ω. Infinite if it is insulated.
  void find_loop_resistance(const PancakeRange& p, const LinearisedNetwork<Scalar>& system,
                            Vector<Scalar>& resistance) const {
    p.each_group([&](Index g) {
      resistance[g] = conductance_[g] > 0 ? system.radial_resistance[g] : infinity<Scalar>;
    });
    p.each_member([&](Index k, Index g) {
      resistance[g] += square(admittance_[k] / total_admittance_[g]) * system.resistance[k];
    });
  }

  /// The voltage of `r` round that loop of group `g`, against the turn-to-turn branch, V. As `r` has no
  /// common voltage, the cells' part follows from that of the branch.
  [[nodiscard]] Scalar loop_voltage(const BranchVector<Scalar>& r, Index g) const {
    return r.radial[g] * (1 + conductance_[g] / total_admittance_[g]);
  }

  /// Adds `z.supply` times the supply mode to currents that sum to zero in each group. The cells take
  /// whatever is then missing, so the rounding of that zero goes too.
  void add_supply_mode(const PancakeRange& p, BranchVector<Scalar>& z) {
    if (!p.in_series) return p.each_group([&](Index g) { z.radial[g] = 0; });
    const Scalar supply = z.supply;
    p.each_group([&](Index g) {
      z.radial[g] += supply * bypass_[g];
      shortfall_[g] = supply - z.radial[g];
    });
    p.each_member([&](Index k, Index g) { shortfall_[g] -= z.cells[k]; });
    p.each_group([&](Index g) { shortfall_[g] /= total_admittance_[g]; });
    p.each_member([&](Index k, Index g) { z.cells[k] += admittance_[k] * shortfall_[g]; });
  }

 private:
  Vector<Scalar> share_;             ///< Of the tape's width, in each cell.
  Vector<Scalar> admittance_;        ///< w of each cell, S. All the rest is for each group.
  Vector<Scalar> total_admittance_;  ///< W, S.
  Vector<Scalar> conductance_;       ///< G, S.
  Vector<Scalar> inductance_;        ///< L, H.
  Vector<Scalar> bypass_;            ///< G·Z
  Vector<Scalar> shortfall_;         ///< Workspace.
};

}  // namespace htsmag::detail
