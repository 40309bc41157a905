// The three fields of a whole magnet, solved in turn until they agree. One pass is
//
//   assumed temperature and strain → currents → heat → stress → found temperature and strain.
//
// Tape that moves is displaced within the solve of the currents too, at the temperature that was last found.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/agreement.hpp"
#include "htsmag/coupling/detail/coupled_bodies.hpp"
#include "htsmag/electromagnetic/applied_field.hpp"
#include "htsmag/electromagnetic/minimiser.hpp"

namespace htsmag::detail {

template <class Scalar, class Inductance, class Law>
class CoupledFields {
 public:
  CoupledFields(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Inductance inductance,
                Law law, Scalar tolerance)
      : tolerance_(tolerance),
        functional_(network_of(model, magnet), std::move(inductance), std::move(law)),
        minimiser_(functional_),
        applied_(magnet, model.background),
        applied_now_(applied_.at(0)),
        applied_start_(applied_now_),
        bodies_(model, magnet, tolerance),
        start_(magnet.current_count()) {
    for (const auto& term : model.background.terms()) background_varies_ |= term.scale.points().size() > 1;
  }

  [[nodiscard]] const Network<Scalar>& network() const { return functional_.network(); }
  [[nodiscard]] CoupledBodies<Scalar>& bodies() { return bodies_; }
  [[nodiscard]] const CoupledBodies<Scalar>& bodies() const { return bodies_; }

  /// With the current spread evenly over every tape, H.
  [[nodiscard]] Scalar uniform_inductance() {
    const Vector<Scalar> unit = network().magnet.uniform_currents(1);
    Vector<Scalar> flux(unit.size());
    functional_.inductance().apply(unit, flux);
    return dot<Scalar>(unit.data(), flux.data(), unit.size());
  }

  /// Completes an instant from its cell currents, its temperatures and its strain memory.
  void settle(Instant<Scalar>& instant) {
    Currents<Scalar>& c = instant.currents;
    functional_.inductance().fields(c.cells, c.fields);
    const CellFields<Scalar> applied = applied_.at(instant.time);
    add_scaled(Scalar(1), applied.br.data(), c.fields.br.data(), c.cells.size());
    add_scaled(Scalar(1), applied.bz.data(), c.fields.bz.data(), c.cells.size());
    instant.power = bodies_.settle(network(), instant);
    if (!minimiser_.place_tape(functional_, bodies_.tape_of(instant), applied, c))
      throw NotConverged(bodies_.stress_failure());
    Vector<Scalar> br = c.fields.br, bz = c.fields.bz;
    for_lanes(0, br.size(), [&](Index k) {
      br[k] = c.tape_field(k).r;
      bz[k] = c.tape_field(k).z;
    });
    functional_.set_conductor(conductor(), br, bz, c.cells);
    c.critical = functional_.critical_currents();
  }

  /// Prepares the trial's step, and fills its instant with a first guess.
  void begin(const Past<Scalar>& past, const Drive<Scalar>& drive, TrialStep<Scalar>& trial) {
    const TimeWeights<Scalar>& w = trial.weights;
    Instant<Scalar>& instant = trial.instant;
    instant.time = w.end;
    begin_currents(w, past, drive, instant.currents);
    bodies_.begin(w, past, instant);
    residual_ = infinity<Scalar>;
  }

  /// Whether the fields agree to this share of the usual tolerance.
  [[nodiscard]] bool agree(Scalar share) const { return residual_ <= 5 * tolerance_ * share; }

  /// Iterates until they do. Fills the trial's instant and adds to its counts, or rejects it.
  void solve(const Past<Scalar>& past, const Drive<Scalar>& drive, std::span<const Scalar> heater_powers,
             Scalar share, TrialStep<Scalar>& trial) {
    const TimeWeights<Scalar>& w = trial.weights;
    Instant<Scalar>& instant = trial.instant;
    Response response;
    const auto pass = [&]() -> std::optional<Scalar> {
      solve_currents(std::min(share, heat_share(past)), trial);
      if (trial.acceptable()) response = respond(heater_powers, share, trial);
      return trial.acceptable() ? std::optional(response.residual.error) : std::nullopt;
    };
    const SolveReport<Scalar> agreement =
        iterate_to_agreement<Scalar>(pass, {.tolerance = 5 * tolerance_ * share});
    trial.counts.passes += agreement.iterations;
    residual_ = agreement.residual;
    if (!agreement.converged()) {
      trial.error = std::numeric_limits<Scalar>::quiet_NaN();
      return trial.reject(
          StepRejection::disagreement,
          "currents, temperature and strain did not agree in " +
              describe_place(network().magnet.stack(response.worst_stack), response.residual.cell));
    }
    book(w, past, drive, response.flows, background_power(w, past, instant.currents), instant);
    instant.ledger.enthalpy = past.now.ledger.enthalpy + bodies_.enthalpy_rise(past.now, instant);
    book_mechanics(network(), past.now, instant);
  }

  /// As CoupledBodies has it.
  [[nodiscard]] std::vector<FeedbackRates<Scalar>> feedback(Instant<Scalar>& instant, Scalar length) {
    return bodies_.feedback(instant, length, [&](const Vector<Scalar>& change, Scalar dt) {
      return minimiser_.heat_response(functional_, instant.currents, change, dt);
    });
  }

 private:
  /// What one pass finds in all stacks.
  struct Response {
    Worst<Scalar> residual{};
    Index worst_stack = 0;
    HeatFlows<Scalar> flows{};
  };

  static Network<Scalar> network_of(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet) {
    std::vector<Winding<Scalar>> windings;
    windings.reserve(model.stacks.size());
    for (const StackModel<Scalar>& stack : model.stacks) windings.push_back({stack.contact_resistivity});
    return {magnet, windings};
  }

  auto conductor() const {
    return [this](const ConductorBatch<Scalar>& batch) {
      bodies_.stacks()[batch.stack].tape().conductor(batch);
    };
  }

  /// −i·∂Φa/∂t where the tape is, W.
  Scalar background_power(const TimeWeights<Scalar>& w, const Past<Scalar>& past,
                          const Currents<Scalar>& c) const {
    Scalar work = -dot(c.cells.data(), applied_now_.flux.data(), start_.size());
    if (background_varies_ && c.motion.flux.size() > 0) {
      const Vector<Scalar> before = applied_.at(past.before.time).bz;
      work -= sum_lanes(0, start_.size(), [&](Index k) {
        const Scalar rise = applied_now_.bz[k] - w.start(applied_start_.bz[k], before[k]);
        return c.cells[k] * network().length[k] * c.motion.displacement[k] * rise;
      });
    }
    return work / w.dt;
  }

  /// Sets the functional's step, and extrapolates a first guess into `c`.
  void begin_currents(const TimeWeights<Scalar>& w, const Past<Scalar>& past, const Drive<Scalar>& drive,
                      Currents<Scalar>& c) {
    const Currents<Scalar>&now = past.now.currents, &before = past.before.currents;
    const Currents<Scalar>& earlier = past.earlier.currents;
    parallel_ranges(functional_.cells(), 2048, [&](Index first, Index end) {
      for_lanes(first, end, [&](Index k) {
        start_[k] = w.start(now.cells[k], before.cells[k]);
        c.cells[k] = w.predict(now.cells[k], before.cells[k], earlier.cells[k]);
        c.electric_field[k] = now.electric_field[k];
      });
    });
    for_lanes(0, c.radial.size(),
              [&](Index g) { c.radial[g] = w.predict(now.radial[g], before.radial[g], earlier.radial[g]); });
    c.supply = w.predict(now.supply, before.supply, earlier.supply);
    c.mode = now.mode;
    start_motion_ = w.start(now.motion.flux, before.motion.flux);
    if (background_varies_) {
      // The background's flux is differentiated by the same formula as the magnet's own.
      applied_.evaluate(w.end, applied_now_, past.now.time);
      applied_.evaluate(past.now.time, applied_start_, past.before.time);
      add_scaled(-w.carry, applied_start_.flux.data(), applied_now_.flux.data(), start_.size());
    }
    functional_.set_step(start_, w.dt, drive, applied_now_);
  }

  /// The error of the currents is measured against their whole change. Where the last step turned less than
  /// 1 % of its energy into heat, the heat needs them closer, by this share.
  static Scalar heat_share(const Past<Scalar>& past) {
    const Ledger<Scalar>&now = past.now.ledger, &before = past.before.ledger;
    const Scalar heat = 100 * (now.heat - before.heat);
    const Scalar stored = std::abs(now.magnetic_energy - before.magnetic_energy);
    return heat >= stored || stored == 0 ? 1 : std::max(heat / stored, constant<Scalar>(0.01L));
  }

  void solve_currents(Scalar share, TrialStep<Scalar>& trial) {
    const MemepOptions<Scalar> options{
        .tolerance = std::max(10 * tolerance_ * share, MemepOptions<Scalar>{}.tolerance),
        .max_iterations = 40};
    const MemepReport<Scalar> report =
        minimiser_.minimise_moving(functional_, conductor(), bodies_.tape_of(trial.instant), start_motion_,
                                   trial.instant.currents, options);
    trial.counts.newton += report.iterations;
    trial.counts.linear += report.linear_iterations;
    if (report.converged()) return;
    if (report.status == SolveStatus::breakdown)
      return trial.reject(StepRejection::stress_solve, bodies_.stress_failure());
    const WindingCell cell = network().magnet.cell(report.worst_cell);
    trial.reject(StepRejection::current_solve,
                 message("the current solve ", to_string(report.status), " in ",
                         describe_place(network().magnet.stack(cell.stack), cell.index)));
  }

  Response respond(std::span<const Scalar> heater_powers, Scalar share, TrialStep<Scalar>& trial) {
    const std::vector<StackResponse<Scalar>> parts =
        bodies_.respond(network(), heater_powers, share, trial.instant);
    Response all;
    for (Index s = 0; s < std::ssize(parts); ++s) {
      const StackResponse<Scalar>& part = parts[s];
      if (part.failure != StepRejection::none) trial.reject(part.failure, part.reason);
      if (all.residual.exceeded_by(part.fixed_point_residual.error)) {
        all.residual = part.fixed_point_residual;
        all.worst_stack = s;
      }
      all.flows += part.flows;
    }
    return all;
  }

  Scalar tolerance_;
  Scalar residual_ = 0;  ///< Of the agreement, in the step in hand.
  MemepFunctional<Scalar, Inductance, Law> functional_;
  MemepMinimiser<Scalar> minimiser_;
  AppliedField<Scalar> applied_;
  CellFields<Scalar> applied_now_, applied_start_;  ///< Each with the change of flux over its step.
  bool background_varies_ = false;
  CoupledBodies<Scalar> bodies_;
  Vector<Scalar> start_,
      start_motion_;  ///< The shifted starts of the cell currents, and of the motion's flux.
};

}  // namespace htsmag::detail
