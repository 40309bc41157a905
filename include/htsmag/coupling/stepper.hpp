// Single implicit steps of a whole magnet. The caller chooses each step's end and what drives the terminals,
// and decides whether to accept it.
#pragma once

#include <array>
#include <concepts>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "htsmag/coupling/detail/circuit_error.hpp"
#include "htsmag/coupling/detail/coupled_fields.hpp"
#include "htsmag/coupling/detail/readout.hpp"
#include "htsmag/coupling/detail/resolution_notes.hpp"
#include "htsmag/coupling/detail/start.hpp"
#include "htsmag/coupling/detail/step_error.hpp"
#include "htsmag/coupling/detail/step_guards.hpp"
#include "htsmag/coupling/options.hpp"
#include "htsmag/coupling/ranges.hpp"
#include "htsmag/coupling/schedule.hpp"
#include "htsmag/coupling/trial_step.hpp"
#include "htsmag/electromagnetic/fast_inductance.hpp"

namespace htsmag {

/// Holds the model and the workspace. One object serves one thread, and any number of states.
template <std::floating_point Scalar = double, InductanceOperator<Scalar> Inductance = FastInductance<Scalar>,
          ElectricFieldLaw<Scalar> Law = PowerLaw<Scalar>>
class CoupledStepper {
 public:
  using State = CoupledState<Scalar>;  ///< Belongs to the caller.

  /// The operator is built as `Inductance(magnet)`. Throws InvalidInput for a model that cannot be run.
  explicit CoupledStepper(MagnetModel<Scalar> model, CoupledOptions<Scalar> options = {}, Law law = {});

  /// As it was given.
  [[nodiscard]] const MagnetModel<Scalar>& model() const { return given_; }
  /// The model with its waveforms as the steps follow them.
  [[nodiscard]] const MagnetModel<Scalar>& followed_model() const { return model_; }
  /// As they were given.
  [[nodiscard]] const CoupledOptions<Scalar>& options() const { return options_; }
  /// The mesh, split at the edges of defects and heaters.
  [[nodiscard]] const Magnet<Scalar>& magnet() const { return fields_.network().magnet; }
  /// With the current spread evenly over every tape, H.
  [[nodiscard]] Scalar inductance() const { return inductance_; }
  /// Bz at the centre with the current spread evenly over every tape, T/A.
  [[nodiscard]] Scalar field_per_ampere() const;
  /// The size of the run's current, A: from the options, the set points and the background's changes.
  [[nodiscard]] Scalar current_scale() const { return scales_.supply; }

  /// At time zero, with no current and no damage.
  [[nodiscard]] State initial_state();
  /// At time zero, after an `earlier` run on the same mesh.
  [[nodiscard]] State initial_state(const Instant<Scalar>& earlier, Carry carry = Carry::damage);

  /// Iterates currents, temperature and strain to agreement at `end`, s, and estimates the step's error.
  /// `drive` is that at `end`. The step may not pass the `next_corner`, or be longer than `max_step`. Heaters
  /// and defects follow the model.
  [[nodiscard]] TrialStep<Scalar> attempt(const State& state, Scalar end, const Drive<Scalar>& drive);

  /// Moves `state` on to an acceptable trial that was made from it and watched, and takes the actions of its
  /// events. With `restart`, or on a corner, the next step makes no use of the past. Throws OutOfRange, and
  /// changes nothing, if the trial has left a range that a critical-current law enforces.
  void accept(State& state, TrialStep<Scalar>&& trial, bool restart = false);

  /// The figures at the terminals, the extremes and the ledger.
  [[nodiscard]] Summary<Scalar> summary(const State& state) { return summarise(state, state); }
  /// The same at the end of a trial from `state`, whose solves have converged.
  [[nodiscard]] Summary<Scalar> summary(const State& state, const TrialStep<Scalar>& trial) {
    detail::require(!std::isnan(trial.error), "the trial step has no result: ", trial.reason);
    return summarise(state, trial.instant);
  }
  /// Every field of every stack.
  [[nodiscard]] Snapshot<Scalar> snapshot(const Instant<Scalar>& state);

  /// The net axial force of each stack's supports. They are zero without mechanics.
  [[nodiscard]] std::vector<SupportForces<Scalar>> support_forces(const Instant<Scalar>& state);

  /// The steps from one resumable state to the next: 1, or 32 if a stress solver keeps its factors, as ours
  /// does where the stiffness follows the temperature. They are dropped at each resumable state.
  [[nodiscard]] Index resume_stride() const { return fields_.bodies().remembers() ? 32 : 1; }
  /// Whether a new stepper would go on from `state` bit for bit as this one will.
  [[nodiscard]] bool resumable(const State& state) const { return state.steps % resume_stride() == 0; }
  /// Says that the next trial is the first of its step. Only a step that was given up needs this call.
  void begin_step() { retrying_ = false; }

  /// Throws InvalidInput unless the instant has this model's mesh and the state of its solvers.
  void require_fit(const Instant<Scalar>& instant) const;

 private:
  using Fields = detail::CoupledFields<Scalar, Inductance, Law>;

  CoupledStepper(const Magnet<Scalar>& magnet, MagnetModel<Scalar>& model, CoupledOptions<Scalar> options,
                 Law& law);

  State started(Instant<Scalar> start);
  void solve_and_judge(const State& state, const Drive<Scalar>& drive, TrialStep<Scalar>& trial);
  Summary<Scalar> summarise(const State& state, const Instant<Scalar>& instant);

  MagnetModel<Scalar> given_, model_;
  std::shared_ptr<const detail::FollowedInputs<Scalar>> followed_ = detail::followed_inputs(given_, model_);
  CoupledOptions<Scalar> options_;
  Fields fields_;
  detail::Readout<Scalar> readout_;
  Scalar inductance_ = 0;
  detail::RunScales<Scalar> scales_;
  std::optional<Instant<Scalar>> spare_;  ///< The arrays of the oldest instant, for the next trial to fill.
  bool retrying_ = false;                 ///< The step in hand has had a trial.
};

// Defined outside the class, so that htsmag::precompiled spares a user's file their compilation.

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
CoupledStepper<Scalar, Inductance, Law>::CoupledStepper(MagnetModel<Scalar> model,
                                                        CoupledOptions<Scalar> options, Law law)
    : CoupledStepper(detail::checked_magnet(model, options), model, options, law) {}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
CoupledStepper<Scalar, Inductance, Law>::CoupledStepper(const Magnet<Scalar>& magnet,
                                                        MagnetModel<Scalar>& model,
                                                        CoupledOptions<Scalar> options, Law& law)
    : given_(std::move(model)),
      model_(htsmag::followed_model(given_, options)),
      options_(options),
      fields_(model_, magnet, Inductance(magnet), std::move(law), options.tolerance),
      readout_(magnet, model_.full_background()),
      inductance_(fields_.uniform_inductance()),
      scales_(detail::run_scales(model_, magnet, inductance_, options.current_scale)) {}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
Scalar CoupledStepper<Scalar, Inductance, Law>::field_per_ampere() const {
  return readout_.centre()(magnet().uniform_currents(1)).z -
         readout_.centre()(magnet().uniform_currents(0)).z;
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
CoupledState<Scalar> CoupledStepper<Scalar, Inductance, Law>::initial_state() {
  return started(detail::at_rest(model_, magnet()));
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
CoupledState<Scalar> CoupledStepper<Scalar, Inductance, Law>::initial_state(const Instant<Scalar>& earlier,
                                                                            Carry carry) {
  detail::require_on_mesh(earlier, magnet(), carry);
  State state = started(detail::carried_over(model_, magnet(), earlier, carry));
  if (carry == Carry::everything)
    detail::require_continuity(fields_.network(), earlier.currents, state.currents);
  return state;
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
CoupledState<Scalar> CoupledStepper<Scalar, Inductance, Law>::started(Instant<Scalar> start) {
  detail::require_no_jump(model_, start.currents.supply);
  begin_step();
  fields_.bodies().forget();
  fields_.settle(start);
  State state{start};
  state.run_memory = {{start, start}};
  state.run_memory.followed = followed_;
  state.run_memory.extremes.resize(start.stacks.size());
  state.run_memory.supports.resize(start.stacks.size());
  state.run_memory.windings.resize(start.stacks.size());
  state.run_memory.circuits.resize(fields_.eddies().size() + model_.outserts.size());
  detail::note_circuits(fields_.network(), fields_.conductances(), start, start, state.run_memory);
  detail::note_exposure(model_, start.time, fields_.exposure(start), state.run_memory);
  detail::note_peaks(magnet(), start, state.run_memory);
  return state;
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
TrialStep<Scalar> CoupledStepper<Scalar, Inductance, Law>::attempt(const State& state, Scalar end,
                                                                   const Drive<Scalar>& drive) {
  require_fit(state);
  // A state from a stepper of another tolerance still gives `next_stop` the corners of that one.
  const Scalar corner = std::max(next_corner(model_, state), next_corner(given_, state));
  detail::require_step_length(state.time, end, corner, options_.max_step);
  detail::require_drive(model_, state, drive);
  detail::require_scale(scales_, drive, state);
  TrialStep<Scalar> trial{{detail::Past<Scalar>(state).weights(end, options_.scheme)},
                          spare_ ? std::move(*spare_) : Instant<Scalar>(state)};
  spare_.reset();
  trial.notes = {.opens_at = state.opens_at, .fires_at = state.fires_at};
  if (!std::exchange(retrying_, true) && resumable(state)) fields_.bodies().forget();

  solve_and_judge(state, drive, trial);
  if (!trial.acceptable()) return trial;
  detail::require_heat_kept(model_, magnet(), options_.tolerance, trial.instant);
  trial.notes.exposure = fields_.exposure(trial.instant);
  bool switched = trial.instant.currents.mode != state.currents.mode;
  for (std::size_t k = 0; k < model_.outserts.size(); ++k)
    switched |= trial.instant.currents.outserts[k].mode != state.currents.outserts[k].mode;
  // Just after a restart, a change of a supply's mode belongs to the corner that caused the restart.
  trial.corner = (switched && state.run_memory.usable > 0) ||
                 detail::next_kink(model_, state) <= detail::just_after(end);
  return trial;
}

/// The feedback is known only once the fields agree. Where it is strong, they must then agree more closely,
/// and the step must be more exact.
template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
void CoupledStepper<Scalar, Inductance, Law>::solve_and_judge(const State& state, const Drive<Scalar>& drive,
                                                              TrialStep<Scalar>& trial) {
  const detail::Past<Scalar> past(state);
  const auto solve = [&](const detail::ToleranceShares<Scalar>& shares) {
    if (!fields_.agree(shares.feedback))
      fields_.solve(past, drive, detail::heater_powers(model_, state), shares.feedback, trial);
    if (!trial.acceptable()) return;
    detail::judge_error(magnet(), past, state.run_memory, scales_,
                        {shares.errors * options_.tolerance, shares.feedback * options_.tolerance}, trial);
    detail::judge_circuits(magnet(), fields_.conductances(), past, state.run_memory, scales_,
                           options_.tolerance, trial);
  };
  fields_.begin(past, drive, detail::outsert_drives(model_, state, trial.weights.end), trial);
  solve({});
  if (!trial.acceptable()) return;
  const auto pancakes = fields_.feedback(trial.instant, trial.weights.length());
  const auto shares = detail::tolerance_shares(pancakes, trial.weights.dt, options_.tolerance);
  detail::judge_growth(magnet(), pancakes, options_.tolerance, trial);
  if (!trial.acceptable() || shares.feedback == 1) return;
  const Scalar so_far = trial.error;
  solve(shares);
  if (trial.error < so_far) trial.error = so_far;
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
void CoupledStepper<Scalar, Inductance, Law>::accept(State& state, TrialStep<Scalar>&& trial, bool restart) {
  detail::require_next(model_, state, trial);
  require_fit(trial.instant);
  detail::RunMemory<Scalar>& memory = state.run_memory;
  detail::note_exposure(model_, trial.instant.time, trial.notes.exposure, memory);
  detail::note_peaks(magnet(), trial.instant, memory);
  detail::note_resolution(fields_.network(), model_, state, trial, memory.resolution);

  detail::note_circuits<Scalar>(fields_.network(), fields_.conductances(), state, trial.instant, memory);
  Instant<Scalar>& present = state;
  spare_ = std::exchange(memory.past[1], std::move(memory.past[0]));
  memory.past[0] = std::exchange(present, std::move(trial.instant));
  memory.usable = restart || trial.corner ? 0 : std::min<Index>(memory.usable + 1, 2);
  memory.followed = followed_;
  ++state.steps;
  begin_step();

  state.detected_at = std::min(state.detected_at, trial.detected_at);
  for (const EventRecord<Scalar>& record : trial.events) {
    state.events.push_back(record);
    take_action(model_, model_.events.at(record.event).action, record.time, state);
  }
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
Summary<Scalar> CoupledStepper<Scalar, Inductance, Law>::summarise(const State& state,
                                                                   const Instant<Scalar>& instant) {
  require_fit(instant);
  Summary<Scalar> result = readout_.summary(fields_, instant, background_factors(model_, instant));
  result.supply_open = instant.time > detail::just_after(opening_time(model_, state));
  result.voltage_limited = !result.supply_open && instant.currents.mode != SupplyMode::at_set_point;
  return result;
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
Snapshot<Scalar> CoupledStepper<Scalar, Inductance, Law>::snapshot(const Instant<Scalar>& state) {
  require_fit(state);
  return readout_.snapshot(fields_, state, background_factors(model_, state));
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
std::vector<SupportForces<Scalar>> CoupledStepper<Scalar, Inductance, Law>::support_forces(
    const Instant<Scalar>& state) {
  require_fit(state);
  fields_.load_eddies(state.currents);
  return fields_.bodies().support_forces(fields_.network(), state);
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
void CoupledStepper<Scalar, Inductance, Law>::require_fit(const Instant<Scalar>& instant) const {
  detail::require_on_mesh(instant, magnet());
  fields_.bodies().require_own(instant);
  detail::require(instant.currents.outserts.size() == model_.outserts.size(), "the state has ",
                  instant.currents.outserts.size(), " outserts; the model has ", model_.outserts.size());
  const bool moves = model_.any_tape_moves();
  detail::require(moves == (instant.currents.motion.flux.size() > 0),
                  "the state was computed with tape that ", moves ? "stays" : "moves",
                  ", unlike this model's; start a new run from it");
  for (Index s = 0; moves && s < magnet().series_count(); ++s) {
    const StackState<Scalar>& stack = instant.stacks[s];
    const Index first = magnet().first_current(s), count = magnet().first_current(s + 1) - first;
    const bool moved =
        stack.elastic_energy != 0 || !instant.currents.motion.displacement.segment(first, count).isZero(0);
    // An unstrained stack is the same either way.
    detail::require(moved == model_.tape_moves(s) || (!moved && as_vector(stack.hoop_strain).isZero(0)),
                    "the state was computed with another moving_tape for stack ", magnet().stack(s).name(),
                    "; start a new run from it");
  }
}

}  // namespace htsmag

#ifdef HTSMAG_PRECOMPILED
#include "htsmag/coupling/detail/precompiled.hpp"

extern template class htsmag::CoupledStepper<double>;
#endif
