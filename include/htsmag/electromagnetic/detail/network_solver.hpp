// Preconditioned conjugate gradients for the system A·s = r of linearised_network.hpp. From s = 0 and p = 0,
//
//   z = P·r,   ρ = r·z,   p ← z + (ρ/ρ_before)·p,   α = ρ/(p·A·p),   s ← s + α·p,   r ← r − α·A·p.
//
// Every z keeps the sums of the groups' currents, so p and s do too. The voltage that is common to a group's
// branches is taken out of r whenever r changes: it belongs to the multiplier V.
//
// P has three parts. Each pancake is solved alone at a fixed supply current (chain_preconditioner.hpp). A
// coarse level adds the currents that are opposed from one pancake to the next (coarse_level.hpp). The
// supply's current, which no pancake sees, then follows from a lumped circuit (lumped_network.hpp).
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/detail/chain_preconditioner.hpp"
#include "htsmag/electromagnetic/detail/coarse_level.hpp"
#include "htsmag/electromagnetic/detail/linearised_network.hpp"
#include "htsmag/electromagnetic/detail/lumped_network.hpp"
#include "htsmag/electromagnetic/detail/pancake_loops.hpp"

namespace htsmag::detail {

/// What a system's residual tells before it is solved. z = P·r stands in for the step.
template <class Scalar>
struct StepEstimate {
  Scalar power = 0;            ///< |r·z|, the square of the step in the energy norm, W.
  Scalar squared_current = 0;  ///< Σz² over the cells, A².
  Scalar voltage = 0;          ///< Across all groups, V.
  Scalar error = power;        ///< That of the iterate, in the same norm, W.
  Scalar goal = power;         ///< What the linear solve reduces its error from, W.
};

template <class Scalar>
class NetworkSolver {
 public:
  using System = LinearisedNetwork<Scalar>;

  template <class Inductance>
  [[gnu::cold]] NetworkSolver(const Network<Scalar>& network, Inductance& inductance)
      : pancakes_(network.magnet),
        chains_(network.magnet),
        lumped_(network, inductance),
        z_(network.magnet),
        direction_(network.magnet),
        product_(network.magnet),
        flux_(z_.cells),
        common_voltage_(z_.radial),
        loops_(z_.radial),
        factorised_(z_.cells),
        outdated_(pancakes_.size()) {
    for (Index s = 0; s < network.magnet.stack_count(); ++s) {
      if (CoarseLevel<Scalar>::hats_for(network.magnet.stack(s)) > 0)
        coarse_.emplace_back(network.magnet, s, inductance);
    }
  }

  [[nodiscard]] const PancakeLoops<Scalar>& pancakes() const { return pancakes_; }

  /// The next P is built anew in all its parts, as by a new object.
  void forget() { factorised_dt_ = 0; }

  void set_contact(const System& system) {
    if (lumped_.set_contact(system)) forget();
  }

  /// Makes every group's currents sum to `supply`.
  void balance(Scalar supply, Scalar dt, Vector<Scalar>& cells, Vector<Scalar>& radial) {
    pancakes_.each([&](const PancakeRange& pancake) { lumped_.balance(pancake, supply, dt, cells, radial); });
  }

  /// Makes the tape's compliance a part of P from now on.
  void set_motion(const MotionTerms<Scalar>& motion) {
    if (std::exchange(moves_, motion.active()) != moves_) forget();
    chains_.set_motion(motion, factorised_dt_ == 0);
  }

  /// Builds P for the system, and moves each group's voltage from the system's residual to `group_voltage`.
  StepEstimate<Scalar> prepare(System& system, Vector<Scalar>& group_voltage) {
    factorise(system);
    return estimate_step(system, take_voltages(system.residual, group_voltage));
  }

  /// The same where tape moves. It then adds the flux `jump` (Wb) to the residual, unless that is null. Most
  /// of r·z may be the tape's swinging back, so the error counts only what the step does to the currents. The
  /// residual without the jump is not measured if the iterate is known to be `unconverged`.
  StepEstimate<Scalar> prepare_moving(System& system, const Scalar* jump, bool unconverged,
                                      Vector<Scalar>& group_voltage) {
    BranchVector<Scalar>& r = system.residual;
    factorise(system);
    StepEstimate<Scalar> estimate{.voltage = take_voltages(r, group_voltage)};
    if (jump == nullptr || !unconverged) estimate = estimate_step(system, estimate.voltage);
    const Scalar before = estimate.power;
    if (jump != nullptr) {
      add_scaled(1 / system.dt, jump, r.cells.data(), r.cells.size());
      take_voltages(r, common_voltage_);
      estimate = estimate_step(system, estimate.voltage);
    }
    const Scalar own = pancakes_.sum([&, rate = 1 / system.dt](const PancakeRange& pancake) {
      return pancake.sum_cells([&](Index k) {
        return (system.self_inductance[k] * rate + system.resistance[k]) * square(z_.cells[k]);
      }) + pancake.sum_groups([&](Index g) { return system.radial_resistance[g] * square(z_.radial[g]); });
    });
    estimate.goal = std::min(estimate.power, own);
    estimate.error = std::max(before, estimate.goal);
    return estimate;
  }

  /// Between `prepare` and `solve`, the estimate of the step in each cell, A.
  [[nodiscard]] const Vector<Scalar>& estimated_step() const { return z_.cells; }

  /// Sets `step` after `prepare`, and uses up the system's residual. It stops once the error in the energy
  /// norm has fallen by the factor `reduction`, and returns the iterations. `multiply(i, flux)` is the
  /// product with M.
  template <class Multiply>
  Index solve(System& system, const Multiply& multiply, const StepEstimate<Scalar>& estimate,
              Scalar reduction, BranchVector<Scalar>& step) {
    constexpr Index most_iterations = 500;
    start(step);
    if (estimate.power == 0) return 0;
    const Scalar goal = estimate.goal * reduction * reduction;
    Scalar rho = estimate.power;
    Scalar beta = 0;
    for (Index iteration = 1;; ++iteration) {
      update_direction(beta);
      multiply(direction_.cells, flux_);
      descend(rho / curvature(system), step, system.residual);
      const Scalar next_rho = precondition(system);
      if (!(next_rho > goal) || iteration >= most_iterations) return iteration;
      beta = next_rho / rho;
      rho = next_rho;
    }
  }

 private:
  /// Moves each group's voltage from `r` to `group_voltage`. Returns their sum, V.
  Scalar take_voltages(BranchVector<Scalar>& r, Vector<Scalar>& group_voltage) {
    const Scalar voltage = pancakes_.sum([&](const PancakeRange& pancake) {
      return lumped_.remove_common_voltage(pancake, r, group_voltage);
    });
    r.supply += voltage;
    return voltage;
  }

  StepEstimate<Scalar> estimate_step(const System& system, Scalar voltage) {
    typical_residual_ = mean_magnitude(system.residual);
    const Scalar rho = precondition(system);
    return {.power = std::abs(rho), .squared_current = squared_current(), .voltage = voltage};
  }

  /// Within a time step, pancakes keep their factors until some cell's impedance has changed by a third.
  void factorise(const System& system) {
    const bool anew = std::exchange(factorised_dt_, system.dt) != system.dt;
    const Scalar own = 1 / (10 * system.dt);  // Times L, the least impedance of a cell among its neighbours.
    const auto changed = [&](Index k) -> Scalar {
      const Scalar now = system.resistance[k], before = factorised_[k];
      return 3 * std::abs(now - before) <= (own * system.self_inductance[k] + (now + before) / 2) ? 0 : 1;
    };
    supply_impedance_ = system.series_resistance + pancakes_.sum([&](const PancakeRange& pancake) {
      const bool outdated = anew || pancake.sum_cells(changed) > 0;
      outdated_[pancake.number] = outdated;
      if (outdated) pancake.each_cell([&](Index k) { factorised_[k] = system.resistance[k]; });
      const Scalar impedance = lumped_.update(pancake, system);
      if (anew && !coarse_.empty()) lumped_.find_loop_resistance(pancake, system, loops_);
      return impedance;
    });
    chains_.factorise(system, outdated_);
    if (!anew) return;
    parallel_for(std::ssize(coarse_), [&](Index s) {
      moves_ ? coarse_[s].switch_off() : coarse_[s].factorise(loops_.data(), system.dt);
    });
  }

  /// Adds the coarse level's currents to the turn-to-turn branches of z.
  void add_coarse_level(const BranchVector<Scalar>& r) {
    if (std::none_of(coarse_.begin(), coarse_.end(), [](const auto& level) { return level.active(); }))
      return;
    parallel_for(std::ssize(coarse_), [&](Index s) {
      CoarseLevel<Scalar>& level = coarse_[s];
      if (!level.active()) return;
      const auto [first, end] = level.groups();
      for_lanes(first, end, [&](Index g) { loops_[g] = lumped_.loop_voltage(r, g); });
      level.solve(loops_.data());
      for_lanes(first, end, [&](Index g) { z_.radial[g] += loops_[g]; });
    });
  }

  Scalar squared_current() {
    return pancakes_.sum(
        [&](const PancakeRange& p) { return p.sum_cells([&](Index k) { return square(z_.cells[k]); }); });
  }

  Scalar mean_magnitude(const BranchVector<Scalar>& r) {
    const auto magnitude = [&](const PancakeRange& pancake) { return lumped_.magnitude(pancake, r); };
    return pancakes_.sum(magnitude) / static_cast<Scalar>(r.cells.size());
  }

  /// s = p = 0
  void start(BranchVector<Scalar>& step) {
    const auto clear = [](Scalar& s, Scalar& direction) { s = direction = 0; };
    clear(step.supply, direction_.supply);
    pancakes_.each([&](const PancakeRange& pancake) { pancake.each_branch(clear, step, direction_); });
  }

  /// z = P·r. Returns r·z.
  Scalar precondition(const System& system) {
    const BranchVector<Scalar>& r = system.residual;
    chains_.solve(r, typical_residual_, z_);
    add_coarse_level(r);
    z_.supply = system.supply_is_free ? supply_mode_voltage(r) / supply_impedance_ : 0;
    return z_.supply * r.supply + pancakes_.sum([&](const PancakeRange& pancake) {
      lumped_.add_supply_mode(pancake, z_);
      return dot<Scalar>(&r.cells[pancake.first_cell], &z_.cells[pancake.first_cell], pancake.cells()) +
             dot<Scalar>(&r.radial[pancake.first_group], &z_.radial[pancake.first_group], pancake.columns);
    });
  }

  /// The part of r that drives a current through the whole magnet, V.
  Scalar supply_mode_voltage(const BranchVector<Scalar>& r) {
    return r.supply +
           pancakes_.sum([&](const PancakeRange& pancake) { return lumped_.along_supply_mode(pancake, r); });
  }

  /// p ← z + β·p
  void update_direction(Scalar beta) {
    const auto update = [beta](Scalar& direction, Scalar z) { direction = z + beta * direction; };
    update(direction_.supply, z_.supply);
    pancakes_.each([&](const PancakeRange& pancake) { pancake.each_branch(update, direction_, z_); });
  }

  /// Completes A·p from the flux M·p. Returns p·A·p.
  Scalar curvature(const System& system) {
    const auto cell = [&, rate = 1 / system.dt](Index k) {
      product_.cells[k] = flux_[k] * rate + system.resistance[k] * direction_.cells[k];
      return product_.cells[k] * direction_.cells[k];
    };
    const auto branch = [&](Index g) {
      product_.radial[g] = system.radial_resistance[g] * direction_.radial[g];
      return product_.radial[g] * direction_.radial[g];
    };
    product_.supply = system.series_resistance * direction_.supply;
    return product_.supply * direction_.supply + pancakes_.sum([&](const PancakeRange& pancake) {
      return pancake.sum_cells(cell) + pancake.sum_groups(branch);
    });
  }

  /// s ← s + α·p and r ← r − α·A·p.
  void descend(Scalar alpha, BranchVector<Scalar>& step, BranchVector<Scalar>& r) {
    const auto update = [alpha](Scalar& s, Scalar& residual, Scalar direction, Scalar product) {
      s += alpha * direction;
      residual -= alpha * product;
    };
    update(step.supply, r.supply, direction_.supply, product_.supply);
    r.supply += pancakes_.sum([&](const PancakeRange& pancake) {
      pancake.each_branch(update, step, r, direction_, product_);
      return lumped_.remove_common_voltage(pancake, r, common_voltage_);
    });
  }

  PancakeLoops<Scalar> pancakes_;
  ChainPreconditioner<Scalar> chains_;
  LumpedNetwork<Scalar> lumped_;
  Scalar supply_impedance_ = 0;                   ///< R_series + ΣZ, Ω.
  Scalar typical_residual_ = 0;                   ///< The mean size of the first r, V.
  BranchVector<Scalar> z_, direction_, product_;  ///< z, p and A·p.
  Vector<Scalar> flux_, common_voltage_;
  std::vector<CoarseLevel<Scalar>> coarse_;
  Vector<Scalar> loops_;        ///< The coarse level's value for each turn group.
  Vector<Scalar> factorised_;   ///< The D that the pancakes' factors are for, Ω.
  Scalar factorised_dt_ = 0;    ///< And their Δt, s.
  std::vector<char> outdated_;  ///< Of each pancake.
  bool moves_ = false;
};

}  // namespace htsmag::detail
