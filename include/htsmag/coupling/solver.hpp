// Currents, heat and stress of a whole magnet in time, with adaptive steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/detail/readout.hpp"
#include "htsmag/coupling/detail/schedule.hpp"
#include "htsmag/coupling/detail/step_error.hpp"
#include "htsmag/coupling/pulling_supports.hpp"
#include "htsmag/coupling/ranges.hpp"
#include "htsmag/electromagnetic/fast_inductance.hpp"

namespace htsmag {

enum class TimeScheme {
  bdf2,            ///< Second order.
  backward_euler,  ///< The paper's. It takes many more steps to close the ledger as well.
};

template <std::floating_point Scalar = double>
struct CoupledOptions {
  /// Sets the step length and the accuracy of every solve within a step.
  Scalar tolerance = detail::constant<Scalar>(1e-3L);
  Scalar max_step = infinity<Scalar>;  ///< s
  TimeScheme scheme = TimeScheme::bdf2;

  void validate() const {
    const Scalar finest = std::max(detail::constant<Scalar>(1e-7L), default_tolerance<Scalar>());
    detail::require(tolerance >= finest && tolerance <= detail::constant<Scalar>(0.1L),
                    "the step tolerance is ", tolerance, "; it must be from ", finest, " to 0.1");
    detail::require(max_step > 0, "max_step is ", max_step, "; it must be positive");
  }
};

/// What a new run takes over from an earlier one.
enum class Carry {
  damage,      ///< The strain memory: the magnet has been warmed and cooled again.
  everything,  ///< Currents and temperatures too.
};

/// Holds the model and the workspace. One object serves one thread, and any number of states.
template <std::floating_point Scalar = double, InductanceOperator<Scalar> Inductance = FastInductance<Scalar>,
          ElectricFieldLaw<Scalar> Law = PowerLaw<Scalar>>
class CoupledSolver {
 public:
  using State = CoupledState<Scalar>;

  /// The operator is built as `Inductance(magnet)`.
  explicit CoupledSolver(MagnetModel<Scalar> model, CoupledOptions<Scalar> options = {}, Law law = {})
      : CoupledSolver(checked_magnet(model, options), model, options, law) {}

  [[nodiscard]] const MagnetModel<Scalar>& model() const { return model_; }
  [[nodiscard]] const CoupledOptions<Scalar>& options() const { return options_; }
  [[nodiscard]] const Magnet<Scalar>& magnet() const { return step_.network().magnet; }
  /// With the current spread evenly over every tape: H, and T/A at the centre.
  [[nodiscard]] Scalar inductance() const { return inductance_; }
  [[nodiscard]] Scalar field_per_ampere() const {
    return readout_.centre()(magnet().uniform_currents(1)).z -
           readout_.centre()(magnet().uniform_currents(0)).z;
  }

  /// At time zero, with no current and no damage.
  [[nodiscard]] State initial_state() { return started(at_rest()); }

  /// At time zero, after an `earlier` run on the same mesh.
  [[nodiscard]] State initial_state(const Instant<Scalar>& earlier, Carry carry = Carry::damage) {
    require_fit(earlier, false);
    Instant<Scalar> start = at_rest();
    if (carry == Carry::everything) start.currents = earlier.currents;
    start.currents.mode = SupplyMode::at_set_point;
    for (Index s = 0; s < magnet().stack_count(); ++s) {
      start.stacks[s].largest_strain = earlier.stacks[s].largest_strain;
      if (carry == Carry::everything && model_.thermal)
        start.stacks[s].temperature = earlier.stacks[s].temperature;
    }
    State state = started(std::move(start));
    if (carry == Carry::everything)
      detail::require_continuity(step_.network(), earlier.currents, state.currents);
    return state;
  }

  /// Takes one accepted step, to `limit` at the latest. Steps land on every corner of the inputs. If no step
  /// can be taken, throws NotConverged with the time, the place and the cause, and leaves `state` as it was.
  StepCounts advance(State& state, Scalar limit) {
    detail::require(limit > state.time && detail::is_finite(limit), "the step's limit is ", limit,
                    " s; it must be finite and after the state's time, ", state.time, " s");
    require_fit(state);
    const Scalar now = detail::just_after(state.time);
    if (limit <= now) {
      state.time = limit;
      return {};
    }
    if (!trial_) trial_ = state;
    if (resumable(state)) forget();
    const Scalar opening = detail::opening_time(model_.supply.protection, state.detected_at);
    const Scalar event = detail::next_event(model_, now, opening);
    const Scalar stop = detail::just_after(event) < limit ? event : limit;
    const Scalar shortest = std::max(2 * (now - state.time), detail::constant<Scalar>(1e-14L));
    const Scalar planned = state.run_memory.next_step;
    Scalar length = planned > 0 ? planned : (stop - state.time) / 1000;
    for (StepCounts counts;; ++counts.rejected) {
      const Scalar wanted = std::max(std::min(length, options_.max_step), shortest);
      const Trial trial = try_step(state, end_of_step(state.time, wanted, stop), now >= opening, counts);
      const Scalar taken = trial_->time - state.time;
      length = taken * trial.growth;
      if (trial.accepted()) {
        // A sliver before a stop says nothing of the next step's length, and is no base to extrapolate from.
        const bool sliver = taken < wanted / 8;
        accept(state, trial, sliver || event <= detail::just_after(trial_->time),
               sliver                ? wanted
               : counts.rejected > 0 ? std::min(length, taken)
                                     : length);
        return counts;
      }
      if (taken < 2 * shortest) {
        throw NotConverged(detail::message("no step could be taken from ", state.time,
                                           " s, down to a length of ", taken, " s: ", cause(trial)));
      }
    }
  }

  /// Advances to `end`, calling `observe(state)` after every step.
  template <std::invocable<const State&> Observer>
  void run(State& state, Scalar end, Observer&& observe) {
    while (state.time < end) {
      advance(state, end);
      observe(std::as_const(state));
    }
  }

  void run(State& state, Scalar end) {
    run(state, end, [](const State&) {});
  }

  [[nodiscard]] Summary<Scalar> summary(const State& state) {
    require_fit(state);
    Summary<Scalar> result = readout_.summary(step_, state);
    result.supply_open =
        state.time > detail::just_after(detail::opening_time(model_.supply.protection, state.detected_at));
    result.voltage_limited = !result.supply_open && state.currents.mode != SupplyMode::at_set_point;
    return result;
  }

  [[nodiscard]] Snapshot<Scalar> snapshot(const Instant<Scalar>& state) {
    require_fit(state);
    return readout_.snapshot(step_, state);
  }

  /// Whether a new solver would go on from `state` bit for bit as this one will. Always, unless the stiffness
  /// follows the temperature: its factors are then kept for 32 steps at a time.
  [[nodiscard]] bool resumable(const State& state) const {
    return state.steps % 32 == 0 || std::none_of(step_.stacks().begin(), step_.stacks().end(),
                                                 [](const auto& s) { return s.remembers(); });
  }

 private:
  using Step = detail::CoupledStep<Scalar, Inductance, Law>;

  struct Trial {
    std::string failure{};
    detail::StepError<Scalar> error{};
    Scalar growth = 0;  ///< Of the next step, relative to this one.
    Scalar detected_at = infinity<Scalar>;

    [[nodiscard]] bool accepted() const { return failure.empty() && error.size <= 1; }
  };

  static Magnet<Scalar> checked_magnet(const MagnetModel<Scalar>& model,
                                       const CoupledOptions<Scalar>& options) {
    options.validate();
    model.validate();
    return model.magnet();
  }

  CoupledSolver(const Magnet<Scalar>& magnet, MagnetModel<Scalar>& model, CoupledOptions<Scalar> options,
                Law& law)
      : model_(std::move(model)),
        options_(options),
        step_(model_, magnet, Inductance(magnet), std::move(law)),
        readout_(magnet, model_.background) {
    const Vector<Scalar> unit = magnet.uniform_currents(1);
    Vector<Scalar> flux(unit.size());
    step_.inductance().apply(unit, flux);
    inductance_ = detail::dot<Scalar>(unit.data(), flux.data(), unit.size());
    scales_ = detail::run_scales(model_, magnet, inductance_);
  }

  [[nodiscard]] Instant<Scalar> at_rest() const {
    Instant<Scalar> start{0, Currents<Scalar>(magnet())};
    for (const Stack<Scalar>& stack : magnet().stacks()) {
      StackState<Scalar>& state = start.stacks.emplace_back();
      state.temperature = stack.grid().field(model_.initial_temperature);
      state.largest_strain = stack.grid().field();
    }
    return start;
  }

  State started(Instant<Scalar> start) {
    detail::require_no_jump(model_, start.currents.supply);
    forget();
    step_.settle(start, options_.tolerance);
    State state{start};
    state.run_memory = {{start, start}};
    state.run_memory.extremes.resize(start.stacks.size());
    state.run_memory.supports.resize(start.stacks.size());
    note_extremes(state, state.run_memory);
    return state;
  }

  void forget() {
    for (detail::CoupledStack<Scalar>& stack : step_.stacks()) {
      if (stack.remembers()) stack.elastic()->reset();
    }
  }

  void require_fit(const Instant<Scalar>& state, bool whole = true) const {
    state.currents.require_fit(magnet());
    detail::require(std::ssize(state.stacks) == magnet().stack_count(), "the state has ", state.stacks.size(),
                    " stacks; the magnet has ", magnet().stack_count());
    for (Index s = 0; s < magnet().stack_count(); ++s) {
      const StackState<Scalar>& stack = state.stacks[s];
      const auto* body = step_.stacks()[s].elastic();
      detail::require(!whole || stack.displacement.size() == (body ? body->unknowns() : 0),
                      "the state was not computed with the mechanics of this model");
      for (const Field<Scalar>* field : {&stack.temperature, &stack.enthalpy, &stack.hoop_strain,
                                         &stack.largest_strain, &stack.strain_factor}) {
        detail::require(std::ssize(*field) == magnet().stack(s).grid().size(),
                        "the state is not on the mesh of stack ", magnet().stack(s).name());
      }
    }
  }

  /// Two even steps to a stop, rather than a long one and a sliver.
  static Scalar end_of_step(Scalar time, Scalar length, Scalar stop) {
    const Scalar left = stop - time;
    if (left <= length * (1 + default_tolerance<Scalar>())) return stop;
    return time + (left < 2 * length ? left / 2 : length);
  }

  Trial try_step(const State& state, Scalar end, bool open, StepCounts& counts) {
    const detail::RunMemory<Scalar>& memory = state.run_memory;
    const typename Step::Past past{&state, &memory.past.at(0), &memory.past.at(1)};
    const std::array<Scalar, 3> times{past[0]->time, past[1]->time, past[2]->time};
    const detail::TimeWeights<Scalar> w({times.data(), times.data() + memory.usable + 1}, end,
                                        options_.scheme == TimeScheme::bdf2);
    Trial trial;
    trial.failure = step_.attempt(w, past, detail::drive_at(model_.supply, end, open), open,
                                  options_.tolerance, *trial_, counts);
    trial.growth = detail::constant<Scalar>(0.3L);
    if (!trial.failure.empty()) return trial;

    trial.error = detail::estimate_error(step_, w, past, *trial_, memory, scales_, options_.tolerance);
    // The two-step formula is stable for ratios up to 2.4 from step to step; a single larger one does no
    // harm.
    const Scalar ideal =
        detail::constant<Scalar>(0.8L) *
        std::pow(trial.error.size, -1 / static_cast<Scalar>(std::max<Index>(w.error_order, 2)));
    if (!std::isnan(ideal))
      trial.growth = std::clamp<Scalar>(ideal, detail::constant<Scalar>(0.1L), memory.usable < 2 ? 4 : 2);
    if (trial.accepted() && !open) watch_limit(state, trial);
    if (trial.accepted() && !open && !detail::is_finite(state.detected_at)) watch_threshold(state, trial);
    return trial;
  }

  /// The current at which the supply reaches its voltage limit is a result, so the step there is kept short.
  void watch_limit(const State& state, Trial& trial) const {
    if (state.currents.mode != SupplyMode::at_set_point || trial_->currents.mode == SupplyMode::at_set_point)
      return;
    const Waveform<Scalar>& set_point = model_.supply.current;
    if (std::abs(set_point(trial_->time) - set_point(state.time)) <=
        options_.tolerance * (std::abs(state.currents.supply) + scales_.supply / 100))
      return;
    trial.failure = "the voltage limit could not be located";
    trial.growth = detail::constant<Scalar>(0.3L);
  }

  /// The crossing must be known to a small part of the delay, and the step must not pass the opening.
  void watch_threshold(const State& state, Trial& trial) const {
    const Protection<Scalar>& protection = model_.supply.protection;
    trial.detected_at = detail::threshold_crossing(protection.voltage_threshold, state, *trial_);
    if (!detail::is_finite(trial.detected_at)) return;
    const Scalar resolution = std::max({10 * options_.tolerance * protection.delay,
                                        options_.tolerance * detail::constant<Scalar>(1e-2L),
                                        16 * (detail::just_after(state.time) - state.time)});
    if (trial_->time - state.time > resolution) {
      trial.failure = "the protection's threshold could not be located";
      trial.growth = detail::constant<Scalar>(0.3L);
    }
    trial.detected_at = std::max(trial.detected_at, trial_->time - protection.delay);
  }

  [[nodiscard]] std::string cause(const Trial& trial) const {
    if (!trial.failure.empty()) return trial.failure;
    const detail::StepError<Scalar>& e = trial.error;
    const Scalar* field = trial_->currents.electric_field.data();
    const WindingCell strongest =
        magnet().cell(std::max_element(field, field + magnet().current_count(),
                                       [](Scalar a, Scalar b) { return std::abs(a) < std::abs(b); }) -
                      field);
    return detail::message(
        "the error in ", e.what, " stayed at ", e.size, " times the tolerance, most of all in ",
        e.stack >= 0 ? detail::describe_place(magnet().stack(e.stack), e.cell)
                     : detail::describe_place(magnet().stack(strongest.stack), strongest.index));
  }

  /// Throws, and changes nothing, if the instant is outside a range that is enforced.
  void note_extremes(const Instant<Scalar>& instant, detail::RunMemory<Scalar>& memory) {
    extremes_ = memory.extremes;
    supports_ = memory.supports;
    step_.each_stack([&](detail::CoupledStack<Scalar>& stack, Index s) {
      detail::widen(extremes_.at(s), magnet(), s, instant, stack.loads.flux_density);
      supports_.at(s).take(stack.support_forces(instant.stacks[s]), instant.time);
      std::vector<RangeExcursion<Scalar>> found;
      detail::add_excursions(found, model_.stacks[s].tape.critical_current.enforced_ranges(),
                             extremes_[s][detail::superconducting], stack.stack().name());
      if (!found.empty())
        throw OutOfRange(detail::message("at ", instant.time, " s: ", found.front().describe()));
    });
    memory.extremes = extremes_;
    memory.supports = supports_;
    memory.peak_energy = std::max(memory.peak_energy, instant.currents.magnetic_energy());
    memory.peak_current = std::max(memory.peak_current, detail::root_mean_square(instant.currents.cells));
  }

  void accept(State& state, const Trial& trial, bool at_event, Scalar next_length) {
    detail::RunMemory<Scalar>& memory = state.run_memory;
    note_extremes(*trial_, memory);
    at_event |= trial_->currents.mode != state.currents.mode && state.run_memory.usable > 0;
    std::swap(memory.past[1], memory.past[0]);
    std::swap<Instant<Scalar>>(memory.past[0], state);
    std::swap<Instant<Scalar>>(state, *trial_);
    ++state.steps;
    state.detected_at = std::min(state.detected_at, trial.detected_at);
    at_event |=
        detail::is_finite(trial.detected_at) &&
        detail::just_after(state.time) >= detail::opening_time(model_.supply.protection, state.detected_at);
    // Nothing may be extrapolated across a corner.
    memory.usable = at_event ? 0 : std::min<Index>(memory.usable + 1, 2);
    memory.next_step = at_event ? next_length / 4 : next_length;
  }

  MagnetModel<Scalar> model_;
  CoupledOptions<Scalar> options_;
  Step step_;
  detail::Readout<Scalar> readout_;
  Scalar inductance_ = 0;
  detail::RunScales<Scalar> scales_;
  std::optional<Instant<Scalar>> trial_;
  std::vector<detail::StackExtremes<Scalar>> extremes_;
  std::vector<detail::SupportPeaks<Scalar>> supports_;
};

}  // namespace htsmag
