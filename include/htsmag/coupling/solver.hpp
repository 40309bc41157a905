// Currents, heat and stress of a whole magnet in time, with adaptive steps. It is assembled from public
// parts: a CoupledStepper tries each step, the watches look for events in it, and a StepController sets its
// length.
#pragma once

#include <chrono>
#include <concepts>
#include <utility>
#include <vector>

#include "htsmag/coupling/pulling_supports.hpp"
#include "htsmag/coupling/ranges.hpp"
#include "htsmag/coupling/resolution.hpp"
#include "htsmag/coupling/run_control.hpp"
#include "htsmag/coupling/step_controller.hpp"
#include "htsmag/coupling/stepper.hpp"
#include "htsmag/coupling/watch.hpp"

namespace htsmag {

/// Holds the model and the workspace. One object serves one thread, and any number of states.
template <std::floating_point Scalar = double, InductanceOperator<Scalar> Inductance = FastInductance<Scalar>,
          ElectricFieldLaw<Scalar> Law = PowerLaw<Scalar>>
class CoupledSolver {
 public:
  using State = CoupledState<Scalar>;  ///< Belongs to the caller.

  /// The operator is built as `Inductance(magnet)`. Throws InvalidInput for a model that cannot be run.
  explicit CoupledSolver(MagnetModel<Scalar> model, CoupledOptions<Scalar> options = {}, Law law = {})
      : stepper_(std::move(model), options, std::move(law)) {}

  /// As it was given.
  [[nodiscard]] const MagnetModel<Scalar>& model() const { return stepper_.model(); }
  /// The model with its waveforms as the steps follow them.
  [[nodiscard]] const MagnetModel<Scalar>& followed_model() const { return stepper_.followed_model(); }
  /// As they were given.
  [[nodiscard]] const CoupledOptions<Scalar>& options() const { return stepper_.options(); }
  /// The mesh, split at the edges of defects and heaters.
  [[nodiscard]] const Magnet<Scalar>& magnet() const { return stepper_.magnet(); }
  /// With the current spread evenly over every tape, H.
  [[nodiscard]] Scalar inductance() const { return stepper_.inductance(); }
  /// Bz at the centre with the current spread evenly over every tape, T/A.
  [[nodiscard]] Scalar field_per_ampere() const { return stepper_.field_per_ampere(); }

  /// At time zero, with no current and no damage.
  [[nodiscard]] State initial_state() { return stepper_.initial_state(); }

  /// At time zero, after an `earlier` run on the same mesh.
  [[nodiscard]] State initial_state(const Instant<Scalar>& earlier, Carry carry = Carry::damage) {
    return stepper_.initial_state(earlier, carry);
  }

  /// Takes one accepted step, to `limit` (s) at the latest. Steps land on every corner of the inputs. If no
  /// step can be taken, throws NotConverged with the time, the place and the cause, and leaves `state` as it
  /// was.
  StepCounts advance(State& state, Scalar limit) { return advance_observed(state, limit, {}); }

  /// The same, and tells `observe` of every trial.
  StepCounts advance_observed(State& state, Scalar limit, const TrialObserver<Scalar>& observe);

  /// Advances to `end`, s, unless an event stops the run or its budget is spent. A budget ends it only in a
  /// state that is `resumable`.
  RunReport run(State& state, Scalar end, const RunControl<Scalar>& control);

  /// Advances to `end`, s, or to an event that stops the run, and calls `observe(state)` after every step.
  template <std::invocable<const State&> Observer>
  void run(State& state, Scalar end, Observer&& observe) {
    static_cast<void>(run(state, end, {.on_step = [&](const State& now) { observe(now); }}));
  }

  /// Advances to `end`, s, or to an event that stops the run.
  void run(State& state, Scalar end) { static_cast<void>(run(state, end, RunControl<Scalar>())); }

  /// The figures at the terminals, the extremes and the ledger.
  [[nodiscard]] Summary<Scalar> summary(const State& state) { return stepper_.summary(state); }

  /// Every field of every stack.
  [[nodiscard]] Snapshot<Scalar> snapshot(const Instant<Scalar>& state) { return stepper_.snapshot(state); }

  /// The net axial force of each stack's supports. They are zero without mechanics.
  [[nodiscard]] std::vector<SupportForces<Scalar>> support_forces(const Instant<Scalar>& state) {
    return stepper_.support_forces(state);
  }

  /// Whether a new solver would go on from `state` bit for bit as this one will. Always, unless a stress
  /// solver keeps its factors, as ours does where the stiffness follows the temperature: then at every 32nd
  /// step.
  [[nodiscard]] bool resumable(const State& state) const { return stepper_.resumable(state); }

 private:
  CoupledStepper<Scalar, Inductance, Law> stepper_;
};

// Defined outside the class, so that htsmag::precompiled spares a user's file their compilation.

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
StepCounts CoupledSolver<Scalar, Inductance, Law>::advance_observed(State& state, Scalar limit,
                                                                    const TrialObserver<Scalar>& observe) {
  detail::require(limit > state.time && detail::is_finite(limit), "the step's limit is ", limit,
                  " s; it must be finite and after the state's time, ", state.time, " s");
  stepper_.require_fit(state);
  if (limit <= detail::just_after(state.time)) {
    state.time = limit;
    return {};
  }
  stepper_.begin_step();
  const Scalar stop = next_stop(followed_model(), state, limit);
  const std::vector<Scalar> before = event_values(stepper_, state);
  StepController<Scalar> controller(options().max_step, state.run_memory.next_step);
  for (StepCounts counts;;) {
    const Scalar end = controller.propose(state.time, stop);
    TrialStep<Scalar> trial = stepper_.attempt(state, end, scheduled_drive(followed_model(), state, end));
    watch_supply(stepper_, state, trial);
    watch_events(stepper_, state, before, trial);
    counts += trial.counts;
    if (observe) observe(trial);
    if (trial.acceptable()) {
      const bool restart = controller.accept(trial);
      stepper_.accept(state, std::move(trial), restart);
      state.run_memory.next_step = controller.next_step();
      return counts;
    }
    if (!controller.reject(trial)) {
      throw NotConverged(detail::message("no step could be taken from ", state.time,
                                         " s, down to a length of ", trial.weights.length(),
                                         " s: ", trial.reason));
    }
  }
}

template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance, ElectricFieldLaw<Scalar> Law>
RunReport CoupledSolver<Scalar, Inductance, Law>::run(State& state, Scalar end,
                                                      const RunControl<Scalar>& control) {
  using Clock = std::chrono::steady_clock;
  control.budget.validate();
  detail::require(!std::isnan(end), "the end of the run is not a number");
  const Clock::time_point start = Clock::now();
  RunReport report;
  while (state.time < end && report.ending == RunEnding::reached_end) {
    const Index steps = state.steps, events = std::ssize(state.events);
    report.counts += advance_observed(state, end, control.on_trial);
    report.steps += state.steps - steps;
    if (control.on_step) control.on_step(state);
    report.event = stopping_event(model(), state, events);
    if (report.event) {
      report.ending = RunEnding::event;
    } else if (state.time < end && resumable(state)) {
      const std::chrono::duration<double> elapsed = Clock::now() - start;
      report.ending = control.budget.spent(report.steps, elapsed.count(), stepper_.resume_stride())
                          .value_or(RunEnding::reached_end);
    }
  }
  return report;
}

#ifdef HTSMAG_PRECOMPILED
extern template class CoupledSolver<double>;
#endif

}  // namespace htsmag
