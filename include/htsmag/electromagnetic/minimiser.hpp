// Minimises the MEMEP functional (functional.hpp) by Newton's method.
//
// At the minimum, Kirchhoff's laws hold. With V_g across a turn group, and Δ for the change over Δt,
//
//   (M·Δi + ΔΦa)/Δt + ℓ·E(i) = V_g           in each cell
//   R·i_radial = V_g,   Σi + i_radial = I    in each group
//   I = I_set,   or   ΣV_g + R_series·I = the supply's voltage limit.
//
// M is the inductance matrix, Φa the applied flux, ℓ a cell's length of tape, R a group's resistance from
// turn to turn, and I the supply's current.
//
// Every iterate keeps Σi + i_radial = I. One iteration, with the header in detail/ that explains each part:
//
//   1. Find the iterate's flux and field, and Kc in that field.    induced_fields.hpp
//   2. Replace each cell's E(i) by a tangent.                      cell_tangents.hpp, linearised_network.hpp
//   3. Measure the error, and choose how accurately to go on.      newton_error.hpp, precision_control.hpp
//   4. Check that the supply is in the right mode.                 supply_switch.hpp
//   5. Solve the linear system.                                    network_solver.hpp
//   6. Take that step, or a part of it.                            damping.hpp
//
// The tangents leave out how Kc depends on the field. That keeps the system symmetric and positive definite.
// Tape that moves is displaced in part 1, and its compliance is in part 5 (motion_terms.hpp). So it is with
// outserts (outsert_circuits.hpp). In a stack that is not in series, V_g = 0 and the sum is free.
#pragma once

#include <cmath>
#include <concepts>
#include <utility>

#include "htsmag/core/solve_report.hpp"
#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/electromagnetic/detail/cell_tangents.hpp"
#include "htsmag/electromagnetic/detail/damping.hpp"
#include "htsmag/electromagnetic/detail/motion_terms.hpp"
#include "htsmag/electromagnetic/detail/network_solver.hpp"
#include "htsmag/electromagnetic/detail/newton_error.hpp"
#include "htsmag/electromagnetic/detail/precision_control.hpp"
#include "htsmag/electromagnetic/detail/supply_switch.hpp"
#include "htsmag/electromagnetic/functional.hpp"

namespace htsmag {

/// When the solve for the currents of one time step stops.
template <std::floating_point Scalar = double>
struct MemepOptions {
  /// Bounds the relative errors of the change in the currents, of the voltages and of the power balance.
  Scalar tolerance = std::cbrt(epsilon<Scalar>);
  /// The solve gives up after this many Newton iterations.
  Index max_iterations = 300;
};

/// How the solve for the currents ended. Its `residual` is the error that MemepOptions::tolerance bounds.
template <std::floating_point Scalar = double>
struct [[nodiscard]] MemepReport : SolveReport<Scalar> {
  Index linear_iterations = 0;  ///< Of the conjugate gradients, summed over the Newton iterations.
  Index worst_cell = 0;         ///< The current cell with the largest error, after a solve that failed.
};

/// Finds the minimum of a MemepFunctional. It holds the workspace for one magnet, and nothing that outlives a
/// time step.
template <std::floating_point Scalar>
class MemepMinimiser {
 public:
  /// Sets up for the magnet and the windings of `functional`, to which it keeps no reference.
  template <class Inductance, class Law>
  explicit MemepMinimiser(MemepFunctional<Scalar, Inductance, Law>& functional)
      : tangents_(functional.cells()),
        system_(functional.network()),
        solver_(functional.network(), functional.inductance()),
        step_(functional.network().magnet) {}

  /// Solves the time step that `functional` was set to. `currents` comes in as the first guess, and is the
  /// solution only if the report says converged.
  template <class Inductance, class Law, ConductorPolicy<Scalar> Conductor>
  MemepReport<Scalar> minimise(MemepFunctional<Scalar, Inductance, Law>& functional,
                               const Conductor& conductor, Currents<Scalar>& currents,
                               const MemepOptions<Scalar>& options = {}) {
    motion_.release();
    currents.motion = {};
    return iterate(functional, conductor, currents, options);
  }

  /// The same where the tape gives way. `start_flux` is the TapeMotion::flux at the start of the step, Wb.
  /// Kc sees the field along the tilted tape. The status is `breakdown` if the tape's own solve fails.
  template <class Inductance, class Law, ConductorPolicy<Scalar> Conductor, MovingTape<Scalar> Tape>
  MemepReport<Scalar> minimise_moving(MemepFunctional<Scalar, Inductance, Law>& functional,
                                      const Conductor& conductor, Tape& tape,
                                      const Vector<Scalar>& start_flux, Currents<Scalar>& currents,
                                      const MemepOptions<Scalar>& options = {}) {
    motion_.attach(functional.network().magnet, tape);
    if (!motion_.active()) return minimise(functional, conductor, currents, options);
    detail::require_cell_values("the flux of the tape's motion", start_flux, functional.cells());
    motion_.start_from(start_flux);
    return iterate(functional, conductor, currents, options);
  }

  /// Starts a run: sets the fields and the motion of `currents` from its cell currents and the background's
  /// field `applied`, so that this displacement has induced nothing. Returns whether the tape's solve
  /// converged.
  template <class Inductance, class Law, MovingTape<Scalar> Tape>
  [[nodiscard]] bool place_tape(MemepFunctional<Scalar, Inductance, Law>& functional, Tape& tape,
                                const CellFields<Scalar>& applied, Currents<Scalar>& currents) {
    currents.require_fit(functional.network().magnet);
    detail::require_cell_values("the applied Br", applied.br, functional.cells());
    detail::require_cell_values("the applied Bz", applied.bz, functional.cells());
    functional.inductance().fields(currents.cells, currents.fields);
    detail::add_scaled(Scalar(1), applied.br.data(), currents.fields.br.data(), functional.cells());
    detail::add_scaled(Scalar(1), applied.bz.data(), currents.fields.bz.data(), functional.cells());
    currents.motion = {};
    motion_.attach(functional.network().magnet, tape);
    return !motion_.active() ||
           motion_.place(functional.network(), functional.inductance(), applied.bz, currents);
  }

  /// Just after a converged `minimise` of these `currents`: the heat (W) that each cell gains, to first
  /// order, when its critical current rises by the share `change`. The currents have `dt` (s) to give way, or
  /// stay as they are if that is zero. A group's turn-to-turn heat is spread over its cells. After
  /// `minimise_moving`, the tape gives way too, and must still exist.
  template <class Inductance, class Law>
  Vector<Scalar> heat_response(MemepFunctional<Scalar, Inductance, Law>& functional,
                               const Currents<Scalar>& currents, const Vector<Scalar>& change, Scalar dt) {
    const Network<Scalar>& network = functional.network();
    detail::require_cell_values("the change of the critical currents", change, functional.cells());
    detail::require_non_negative("the time to give way", dt);
    currents.require_fit(network.magnet);
    const Vector<Scalar>&i = currents.cells, &field = currents.electric_field;
    Vector<Scalar>& voltage = system_.residual.cells;
    Vector<Scalar> heat(i.size());
    detail::parallel_lanes(i.size(), [&](Index k) {
      voltage[k] = -system_.resistance[k] * (i[k] - functional.conductances()[k] * field[k]) * change[k];
      heat[k] = i[k] * voltage[k];
    });
    if (dt == 0) return heat;

    system_.residual.radial.setZero();
    system_.residual.supply = 0;
    system_.dt = dt;
    Vector<Scalar> common(currents.radial.size());
    find_step(functional, solver_.prepare(system_, common),
              {.linear_reduction = detail::constant<Scalar>(0.03L)});
    solver_.pancakes().each([&](const detail::PancakeRange& pancake) {
      const Scalar per_width = 1 / network.magnet.stack(pancake.stack).geometry().tape_width;
      pancake.each_group([&](Index g) {
        common[g] = 2 * per_width * system_.radial_resistance[g] * currents.radial[g] * step_.radial[g];
      });
      pancake.each_member([&](Index k, Index g) {
        heat[k] -= (i[k] * system_.resistance[k] + network.length[k] * field[k]) * step_.cells[k] +
                   network.width[k] * common[g];
      });
    });
    return heat;
  }

 private:
  /// What linearising tells about an iterate.
  struct Linearisation {
    Scalar error;           ///< Relative.
    Scalar squared_change;  ///< The scale of the error in the currents, A².
    detail::StepEstimate<Scalar> estimate;
  };

  template <class Functional, class Conductor>
  MemepReport<Scalar> iterate(Functional& functional, const Conductor& conductor, Currents<Scalar>& currents,
                              const MemepOptions<Scalar>& options) {
    require_valid(functional, currents, options);
    if (functional.induced_.fresh()) solver_.forget();
    system_.set_contact(functional.network());
    solver_.set_contact(system_);
    detail::SupplySwitch<Scalar> supply(functional.drive());
    detail::Damping<Scalar> damping;
    detail::Precision<Scalar> precision;
    if (motion_.active()) precision.allowed_doubt = 0;  // The first flux of the motion is exact.
    enter(supply.first_mode(currents.mode), functional, currents);

    MemepReport<Scalar> report;
    bool revise =
        false;  // Only a whole step, or an iterate that has converged, tells which contacts are closed.
    for (Index iteration = 0;; ++iteration) {
      // Rough products leave the fields in doubt by this much current, A.
      const Scalar doubt = update_fields(functional, precision.allowed_doubt, currents);
      if (motion_.active() &&
          !motion_.follow(functional, doubt > 0, revise, currents, tangents_.flux_change)) {
        report.status = SolveStatus::breakdown;
        report.worst_cell = functional.network().magnet.first_current(motion_.failed_stack());
        return report;
      }
      const auto steepness = detail::load_line_steepness<Scalar>(iteration, motion_.active());
      const Linearisation here = linearise(functional, conductor, steepness, options.tolerance, currents);
      const Scalar error = here.error;
      report.iterations = iteration;
      report.residual = error;
      if (!detail::is_finite(error)) return failed(report, SolveStatus::not_finite);
      precision =
          detail::precision_after(iteration, error, options.tolerance, here.squared_change, motion_.active());
      if (motion_.active())
        precision.allowed_doubt *=
            motion_.doubt_share(functional, currents, iteration, error / options.tolerance);

      // An extrapolated guess that passed unimproved would let noise grow from step to step.
      const bool converged = error <= (iteration == 0 ? 0 : options.tolerance);
      if (converged && doubt > precision.allowed_doubt) continue;  // Look again, with exact fields.
      if (converged && motion_.active() && !std::exchange(revise, true)) continue;  // And at the contacts.

      const SupplyMode mode = supply.next_mode(currents, {iteration, error, converged});
      if (mode != currents.mode) {
        enter(mode, functional, currents);
        damping = {};
        continue;
      }
      if (converged) break;
      if (iteration >= options.max_iterations) return failed(report, SolveStatus::iteration_limit);

      report.linear_iterations += find_step(functional, here.estimate, precision);
      const Scalar length = damping.next_length(error);
      take_step(functional, length, currents);
      revise = length == 1;
    }
    report.status = SolveStatus::converged;
    return report;
  }

  template <class Functional>
  void require_valid(const Functional& f, const Currents<Scalar>& c,
                     const MemepOptions<Scalar>& options) const {
    detail::require_positive("the current solve's tolerance", options.tolerance);
    detail::require(f.dt() > 0, "the functional needs set_step first");
    detail::require_cell_values("the functional", f.start(), step_.cells.size());
    c.require_fit(f.network().magnet);
  }

  /// Puts the supply in `mode`, and makes the currents of every group sum to its current.
  template <class Functional>
  void enter(SupplyMode mode, const Functional& f, Currents<Scalar>& c) {
    c.mode = mode;
    if (mode == SupplyMode::at_set_point) c.supply = f.drive().set_point;
    solver_.balance(c.supply, f.dt(), c.cells, c.radial);
  }

  /// Sets the iterate's flux and field. They are those of currents within the returned distance of its own,
  /// A.
  template <class Functional>
  Scalar update_fields(Functional& f, Scalar allowed_doubt, Currents<Scalar>& c) {
    f.induced_.update(f.inductance(), f.start(), c.cells, allowed_doubt);
    f.follow_outserts(c.outserts);
    const CellFields<Scalar>& induced = f.induced_.fields();
    detail::parallel_lanes(f.cells(), [&](Index k) {
      c.fields.flux[k] = f.start_fields().flux[k] + induced.flux[k];
      tangents_.flux_change[k] = induced.flux[k] + f.applied().flux[k];
      c.fields.br[k] = f.start_fields().br[k] + induced.br[k] + f.applied().br[k];
      c.fields.bz[k] = f.start_fields().bz[k] + induced.bz[k] + f.applied().bz[k];
    });
    return f.induced_.doubt();
  }

  /// Sets up the linear system at the iterate, with Kc in its field. It also sets the iterate's voltages.
  template <class Functional, class Conductor>
  Linearisation linearise(Functional& f, const Conductor& conductor, Scalar steepness, Scalar tolerance,
                          Currents<Scalar>& c) {
    // Each cell will meet its curve on the side of its reach, so Kc is needed in that direction only.
    const Vector<Scalar>& reach = tangents_.draw_load_lines(f, system_, steepness, c);
    const bool moves = motion_.active();
    f.set_conductor(conductor, moves ? motion_.normal_field() : c.fields.br,
                    moves ? motion_.width_field() : c.fields.bz, reach);
    detail::ErrorSums<Scalar> sums = tangents_.linearise(f, f.induced_, c, system_);

    const Scalar contact_heat = linearise_contacts(f.network(), c);
    sums.energy.scale += contact_heat;
    const Scalar joint_voltage = f.network().joint_resistance * c.supply;
    sums.power.into_heat += contact_heat + joint_voltage * c.supply;

    const Scalar imposed_voltage = linearise_supply(f, c);
    system_.dt = f.dt();
    solver_.set_motion(motion_);
    if (moves) sums = sums + motion_.scales(f, system_.self_inductance, f.induced_.change(), c);
    const bool unconverged = sums.currents.ratio() + sums.energy.ratio() > tolerance * tolerance;
    const detail::StepEstimate<Scalar> estimate =
        moves ? solver_.prepare_moving(system_, motion_.jump(), unconverged, c.group_voltage)
              : solver_.prepare(system_, c.group_voltage);
    c.voltage = system_.supply_is_free ? imposed_voltage : estimate.voltage + joint_voltage;

    // The error has two parts: from the curves to the iterate, and from there to the linear solution.
    sums.currents.error += estimate.squared_current;
    sums.energy.error += estimate.error;
    return {.error = detail::relative_error(sums, c.voltage, c.supply),
            .squared_change = sums.currents.scale,
            .estimate = estimate};
  }

  /// Sets the residuals R·i_radial of the turn-to-turn branches. Returns their heat, W.
  Scalar linearise_contacts(const Network<Scalar>& network, const Currents<Scalar>& c) {
    Vector<Scalar>& voltage = system_.residual.radial;
    for (Index g = 0; g < voltage.size(); ++g) voltage[g] = network.radial_voltage(g, c.radial[g]);
    return detail::dot<Scalar>(voltage.data(), c.radial.data(), voltage.size());
  }

  /// Sets the supply's equation. Returns the voltage that it puts on the terminals if it is at a limit, V.
  template <class Functional>
  Scalar linearise_supply(const Functional& f, const Currents<Scalar>& c) {
    const Drive<Scalar>& drive = f.drive();
    const bool free = c.mode != SupplyMode::at_set_point;
    const Scalar voltage = free ? detail::limit_voltage(drive, c.mode) - drive.resistance * c.supply : 0;
    system_.supply_is_free = free;
    system_.series_resistance = f.series_resistance();
    system_.residual.supply = f.network().joint_resistance * c.supply - voltage;
    return voltage;
  }

  /// Solves the linear system for `step_`. Returns the iterations that it took.
  template <class Functional>
  Index find_step(Functional& f, const detail::StepEstimate<Scalar>& estimate,
                  const detail::Precision<Scalar>& precision) {
    auto& inductance = f.inductance();
    const auto induce = [&](const Vector<Scalar>& x, Vector<Scalar>& flux) {
      if constexpr (requires { inductance.apply_roughly(x, flux); }) {
        if (precision.rough_products) return void(inductance.apply_roughly(x, flux));
      }
      inductance.apply(x, flux);
    };
    const auto multiply = [&](const Vector<Scalar>& x, Vector<Scalar>& flux) {
      induce(x, flux);
      if (motion_.active()) motion_.add_product(x, flux);
      if (f.outserts().size() > 0) f.outserts().add_product(x, system_.dt, flux);
    };
    return solver_.solve(system_, multiply, estimate, precision.linear_reduction, step_);
  }

  /// Subtracts `fraction` of `step_` from the iterate.
  template <class Functional>
  void take_step(const Functional& f, Scalar fraction, Currents<Scalar>& c) {
    tangents_.advance(f, system_, step_.cells, fraction, c);
    detail::add_scaled(-fraction, step_.radial.data(), c.radial.data(), c.radial.size());
    c.supply -= fraction * step_.supply;
    solver_.balance(c.supply, f.dt(), c.cells, c.radial);  // The rounding of a large iterate must not stay.
  }

  /// Completes the report of a solve that ends without a solution.
  MemepReport<Scalar> failed(MemepReport<Scalar> report, SolveStatus status) const {
    report.status = status;
    report.worst_cell = tangents_.worst_cell(solver_.estimated_step());
    return report;
  }

  detail::CellTangents<Scalar> tangents_;
  detail::LinearisedNetwork<Scalar> system_;
  detail::NetworkSolver<Scalar> solver_;
  detail::BranchVector<Scalar> step_;
  detail::MotionTerms<Scalar> motion_;
};

}  // namespace htsmag
