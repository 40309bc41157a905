// The mistakes in a loop over CoupledStepper, or in a heat solver, that would give a wrong result unnoticed.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "htsmag/coupling/options.hpp"
#include "htsmag/coupling/schedule.hpp"
#include "htsmag/coupling/trial_step.hpp"

namespace htsmag::detail {

/// A step from `time` can be no shorter than this, s, and still be divided.
template <class Scalar>
Scalar finest_resolution(Scalar time) {
  return 16 * (just_after(time) - time);
}

/// `corner` is the next one after `from`.
template <class Scalar>
void require_step_length(Scalar from, Scalar end, Scalar corner, Scalar max_step) {
  require(!(end > from && end < just_after(from)), "the step from ", from, " s is ", end - from,
          " s long, which is only rounding; set the state's time to its end");
  require(!(end > just_after(corner)), "the step to ", end, " s passes a corner at ", corner,
          " s; end it at next_stop()");
  // A StepController stretches a step a little to land on a stop.
  const Scalar longest = std::max(max_step, constant<Scalar>(1e-14L)) * constant<Scalar>(1.01L);
  require(!(end - from > longest + finest_resolution(end)), "the step from ", from, " s is ", end - from,
          " s long, but max_step is ", max_step, " s; give that to the StepController");
}

/// Once the supply is open, the terminals have no source.
template <class Scalar>
void require_drive(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state,
                   const Drive<Scalar>& drive) {
  const bool dump = drive.min_voltage == 0 && drive.max_voltage == 0;
  const bool open = drive.set_point == 0 && !is_finite(drive.min_voltage) && !is_finite(drive.max_voltage);
  require(dump || open || !supply_is_open(model, state), "the supply opened at ", opening_time(model, state),
          " s, so the drive must be a dump or an open circuit; scheduled_drive() gives it");
}

/// The trial must come from this very state, and have been searched for all that the model is to react to.
template <class Scalar>
void require_next(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state,
                  const TrialStep<Scalar>& trial) {
  require(trial.acceptable(), "a rejected trial step cannot be accepted: ", trial.reason);
  require(trial.weights.from == state.time, "the trial step starts at ", trial.weights.from,
          " s, but the state is at ", state.time, " s");
  const TrialNotes<Scalar>& notes = trial.notes;
  require(notes.opens_at == state.opens_at && notes.fires_at == state.fires_at,
          "an action was taken after the trial step from ", state.time,
          " s was made; accept the trial first, or make it again");
  require(notes.supply_watched || !is_finite(model.supply.protection.voltage_threshold),
          "the model has a voltage_threshold; call watch_supply() on a trial step before it is accepted");
  require(notes.events_watched || model.events.empty(),
          "the model has events; call watch_events() on a trial step before it is accepted");
}

/// The step control trusts the heat solvers to keep the heat that they are given. A user's is held to that
/// over the run so far, within a share of all flows and the tolerance of the enthalpy.
template <class Scalar>
void require_heat_kept(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Scalar tolerance,
                       const Instant<Scalar>& now) {
  std::string names;
  Scalar stored = 0;
  for (Index s = 0; model.thermal && s < magnet.series_count(); ++s) {
    if (!model.stacks[s].heat_solver.given()) continue;
    names += (names.empty() ? "" : " or ") + magnet.stack(s).name();
    stored += std::abs(magnet.stack(s).grid().integral(now.stacks[s].enthalpy));
  }
  if (names.empty()) return;
  const Ledger<Scalar>& ledger = now.ledger;
  const Scalar given = ledger.heat + ledger.heater_work, found = ledger.enthalpy + ledger.heat_removed;
  const Scalar flows = std::abs(given) + std::abs(ledger.enthalpy) + std::abs(ledger.heat_removed);
  const Scalar share = std::max(10 * tolerance, constant<Scalar>(0.01L));
  require(std::abs(given - found) <= share * flows + tolerance * stored, "the heat solver of stack ", names,
          " does not conserve energy: by ", now.time, " s the magnet got ", given,
          " J, but its enthalpy and cooling come to ", found,
          " J; set the enthalpy, and report every other flow as cooling");
}

}  // namespace htsmag::detail
