// The three fields of a whole magnet, solved in turn until they agree. One pass is
//
//   assumed temperature and strain → currents → heat → stress → found temperature and strain.
//
// Tape that moves is displaced within the solve of the currents too, at the temperature that was last found.
// The conductivity of normal metal and the contact between turns are assumed and found along with the tape.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/agreement.hpp"
#include "htsmag/coupling/detail/assumed_contact.hpp"
#include "htsmag/coupling/detail/coupled_bodies.hpp"
#include "htsmag/coupling/detail/eddy_parts.hpp"
#include "htsmag/coupling/detail/outside_fields.hpp"
#include "htsmag/electromagnetic/minimiser.hpp"

namespace htsmag::detail {

template <class Scalar, class Inductance, class Law>
class CoupledFields {
 public:
  CoupledFields(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Inductance inductance,
                Law law, Scalar tolerance)
      : tolerance_(tolerance),
        thermal_(model.thermal),
        functional_(network_of(model, magnet), std::move(inductance), std::move(law)),
        minimiser_(functional_),
        outside_(model, functional_),
        bodies_(model, magnet, tolerance),
        eddies_(eddy_parts(model, magnet, bodies_)),
        resistivity_(network().contact_resistivity),
        start_(magnet.current_count()) {
    for (Index s = 0; s < magnet.series_count(); ++s) {
      if (model.stacks[s].contact.resistivity.given()) contacts_.emplace_back(model, magnet, s);
      turns_part_ = turns_part_ || (model.stacks[s].bonding == Bonding::dry && model.tape_moves(s));
    }
  }

  [[nodiscard]] const Network<Scalar>& network() const { return functional_.network(); }
  [[nodiscard]] CoupledBodies<Scalar>& bodies() { return bodies_; }
  [[nodiscard]] const CoupledBodies<Scalar>& bodies() const { return bodies_; }

  [[nodiscard]] const std::vector<EddyPart<Scalar>>& eddies() const { return eddies_; }
  /// Of each cell's normal metal in the last solve, S·m.
  [[nodiscard]] const Vector<Scalar>& conductances() const { return functional_.conductances(); }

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
    const CellFields<Scalar> applied = outside_.at(functional_, instant);
    add_scaled(Scalar(1), applied.br.data(), c.fields.br.data(), c.cells.size());
    add_scaled(Scalar(1), applied.bz.data(), c.fields.bz.data(), c.cells.size());
    load_eddies(c);
    if (!contacts_.empty()) {  // The heat needs the contact, and that needs the pressure.
      bodies_.settle(network(), instant);
      assume_contacts(instant, instant);
    }
    instant.power = bodies_.settle(network(), instant);
    for (EddyPart<Scalar>& part : eddies_) {
      part.settle(instant);
      instant.power += part.loads().power;
    }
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

  /// Finds the loads of the closed stacks under any currents, and hands them to the stacks that they lie in.
  HostLoads<Scalar> load_eddies(const Currents<Scalar>& c) {
    HostLoads<Scalar> hosts;
    for (EddyPart<Scalar>& part : eddies_) part.load(network(), c, hosts);
    for (const auto& [s, loads] : hosts.stacks)
      bodies_.set_eddy_loads(s, loads.power_density, loads.force_r, loads.force_z);
    for (const auto& [s, loads] : hosts.joints)
      bodies_.set_joint_loads(s, loads.power_density, loads.force_r, loads.force_z);
    return hosts;
  }

  /// Gives the network the contact at the pressures of one instant and the temperatures of another.
  void assume_contacts(const Instant<Scalar>& pressed, const Instant<Scalar>& warmed) {
    for (AssumedContact<Scalar>& contact : contacts_) {
      contact.press(bodies_, pressed);
      contact.assume(warmed, resistivity_);
    }
    if (!contacts_.empty()) functional_.set_contact(resistivity_);
  }

  /// Of the instant that was last settled or solved, for all of the magnet's stacks.
  [[nodiscard]] std::vector<Exposure<Scalar>> exposure(const Instant<Scalar>& instant) {
    std::vector<Exposure<Scalar>> all = bodies_.exposure(network().magnet, instant);
    for (const AssumedContact<Scalar>& contact : contacts_)
      all[contact.index()].pressures = contact.pressures();
    for (const EddyPart<Scalar>& part : eddies_)
      all.push_back({extremes_of(network().magnet, part.index(), instant, part.loads().flux_density)});
    return all;
  }

  /// Prepares the trial's step, and fills its instant with a first guess.
  void begin(const Past<Scalar>& past, const Drive<Scalar>& drive, const std::vector<Drive<Scalar>>& outserts,
             TrialStep<Scalar>& trial) {
    const TimeWeights<Scalar>& w = trial.weights;
    Instant<Scalar>& instant = trial.instant;
    instant.time = w.end;
    predict_currents(w, past, instant.currents);
    functional_.set_step(start_, w.dt, drive, outside_.begin(functional_, w, past, outserts));
    load_eddies(past.now.currents);
    bodies_.begin(w, past, instant);
    for (EddyPart<Scalar>& part : eddies_) part.begin(w, past, instant);
    assume_contacts(past.now, instant);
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
    Index passes = 0;
    const auto pass = [&]() -> std::optional<Scalar> {
      // In a flux jump, the next pass moves the currents by far more than their solve leaves.
      solve_currents(std::min(share, heat_share(past)) * std::min<Scalar>(bodies_.most_leeway(), 3), trial);
      if (trial.acceptable()) response = respond(past, heater_powers, share, ++passes, trial);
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
    response.flows.joints = network().joint_resistance * square(instant.currents.supply);
    book(w, past, drive, response.flows, outside_.power(functional_, w, past, instant.currents), instant);
    outside_.book(functional_.outserts(), w, past, instant);
    instant.ledger.enthalpy = past.now.ledger.enthalpy + bodies_.enthalpy_rise(past.now, instant);
    for (const EddyPart<Scalar>& part : eddies_) {
      const Index s = part.index();
      instant.ledger.enthalpy +=
          rise_on(network().magnet.stack(s).grid(), past.now.stacks[s].enthalpy, instant.stacks[s].enthalpy);
    }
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

  auto conductor() const {
    return [this](const ConductorBatch<Scalar>& batch) {
      const Index closed = batch.stack - network().magnet.series_count();
      closed < 0 ? bodies_.stacks()[batch.stack].tape().conductor(batch) : eddies_[closed].conductor(batch);
    };
  }

  /// Sets the shifted starts, and extrapolates a first guess into `c`.
  void predict_currents(const TimeWeights<Scalar>& w, const Past<Scalar>& past, Currents<Scalar>& c) {
    const Currents<Scalar>&now = past.now.currents, &before = past.before.currents;
    const Currents<Scalar>& earlier = past.earlier.currents;
    // Each contact that closes puts a kink in the currents beside it, which a parabola would overshoot.
    TimeWeights<Scalar> guess = w;
    if (turns_part_ && w.guess[2] != 0) {
      const Scalar ratio = w.length() / (past.now.time - past.before.time);
      guess.guess = {1 + ratio, -ratio, 0};
    }
    parallel_lanes(functional_.cells(), [&](Index k) {
      start_[k] = w.start(now.cells[k], before.cells[k]);
      c.cells[k] = guess.predict(now.cells[k], before.cells[k], earlier.cells[k]);
      c.electric_field[k] = now.electric_field[k];
    });
    for_lanes(0, c.radial.size(), [&](Index g) {
      c.radial[g] = guess.predict(now.radial[g], before.radial[g], earlier.radial[g]);
    });
    c.supply = guess.predict(now.supply, before.supply, earlier.supply);
    c.mode = now.mode;
    start_motion_ = w.start(now.motion.flux, before.motion.flux);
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
    if (!contacts_.empty()) functional_.set_contact(resistivity_);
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

  Response respond(const Past<Scalar>& past, std::span<const Scalar> heater_powers, Scalar share, Index pass,
                   TrialStep<Scalar>& trial) {
    Instant<Scalar>& instant = trial.instant;
    load_eddies(instant.currents);
    // A strain that disagrees must show before the iteration is judged by its progress.
    const bool stress_is_urgent = !contacts_.empty() || pass == 3;
    std::vector<StackResponse<Scalar>> parts =
        bodies_.respond(network(), heater_powers, share, 5 * tolerance_ * share, stress_is_urgent, instant);
    const bool solved = std::all_of(parts.begin(), parts.end(),
                                    [](const auto& part) { return part.failure == StepRejection::none; });
    for (AssumedContact<Scalar>& contact : contacts_) {
      if (!solved) break;
      contact.press(bodies_, instant);
      const Worst<Scalar> change = contact.move_towards(instant, resistivity_);
      parts[contact.index()].fixed_point_residual.take(change.error, change.cell);
    }
    const Scalar heat_tolerance = std::max(share * tolerance_, default_tolerance<Scalar>());
    for (EddyPart<Scalar>& part : eddies_)
      parts.push_back(part.respond(trial.weights, past, thermal_, heat_tolerance, instant));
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
  bool thermal_;
  bool turns_part_ = false;  ///< Whether the currents see turns part and touch.
  Scalar residual_ = 0;      ///< Of the agreement, in the step in hand.
  MemepFunctional<Scalar, Inductance, Law> functional_;
  MemepMinimiser<Scalar> minimiser_;
  OutsideFields<Scalar> outside_;
  CoupledBodies<Scalar> bodies_;
  std::vector<EddyPart<Scalar>> eddies_;
  std::vector<AssumedContact<Scalar>> contacts_;
  Vector<Scalar> resistivity_;  ///< Of each turn group, for the next solve of the currents, Ω·m².
  Vector<Scalar> start_,
      start_motion_;  ///< The shifted starts of the cell currents, and of the motion's flux.
};

}  // namespace htsmag::detail
