// One stack within a coupled step: its heat and its stress under the loads of the currents.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "htsmag/coupling/detail/assumed_tape.hpp"
#include "htsmag/coupling/detail/ledger.hpp"
#include "htsmag/coupling/detail/past.hpp"
#include "htsmag/coupling/detail/stack_stress.hpp"
#include "htsmag/coupling/ranges.hpp"
#include "htsmag/coupling/trial_step.hpp"

namespace htsmag::detail {

/// What one pass finds in a stack.
template <class Scalar>
struct StackResponse {
  StepRejection failure = StepRejection::none;
  std::string reason{};
  Worst<Scalar> fixed_point_residual{};  ///< Between what the currents assumed and what was found.
  HeatFlows<Scalar> flows{};
};

template <class Scalar>
void require_state_sizes(const StackState<Scalar>& state, Index displacement, Index heat) {
  require(state.displacement.size() == displacement,
          "the state was not computed with the mechanics of this model");
  require(state.heat_state.size() == heat, "the state was not computed with the heat solver of this model");
}

template <class Scalar>
std::string heat_failure(const ThermalReport<Scalar>& report, const std::string& most_heated) {
  return message("the heat solve ", to_string(report.status), "; the most heat was in ", most_heated);
}

/// A stack that is `joined` to others has no solvers. Its JoinedBody then calls the parts of `settle` and
/// `respond`, and solves between them.
template <class Scalar>
class CoupledStack {
 public:
  using State = StackState<Scalar>;

  CoupledStack(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Index index, Scalar tolerance,
               bool joined)
      : stack_(magnet.stack(index)),
        index_(index),
        tape_(model, magnet, index),
        heaters_(model.heaters),
        thermal_(model.thermal),
        dry_(model.stacks[index].bonding == Bonding::dry),
        heat_tolerance_(tolerance),
        loads_(stack_),
        start_enthalpy_(stack_.grid().field()) {
    if (joined) return;
    const StackModel<Scalar>& mine = model.stacks[index];
    if (model.thermal) heat_ = make_body(mine.heat_solver, {stack_, mine.thermal, mine.cooling});
    if (model.mechanics) stress_.emplace(model, stack_, index, tolerance);
  }

  [[nodiscard]] const Stack<Scalar>& stack() const { return stack_; }
  [[nodiscard]] const AssumedTape<Scalar>& tape() const { return tape_; }
  [[nodiscard]] bool remembers() const { return stress_ && stress_->remembers(); }
  /// Null without mechanics.
  [[nodiscard]] StackStress<Scalar>* stress() { return stress_ ? &*stress_ : nullptr; }
  void forget() {
    if (remembers()) stress_->reset();
  }

  void require_own(const State& state) const {
    require_state_sizes(state, stress_ ? stress_->unloaded().size() : 0,
                        heat_ ? heat_->initial_state().size() : 0);
  }

  /// Loads that are added to those of the stack's own currents from now on, W/m³ and N/m³.
  void set_eddy_loads(const Field<Scalar>& power_density, const Field<Scalar>& force_r,
                      const Field<Scalar>& force_z) {
    for (const Field<Scalar>* field : {&power_density, &force_r, &force_z}) {
      require(field->shape() == start_enthalpy_.shape(), "the eddy loads are not on the grid of stack ",
              stack_.name());
    }
    eddy_power_ = power_density;
    eddy_force_r_ = force_r;
    eddy_force_z_ = force_z;
  }

  /// Calls `use(force_r, force_z)` with these forces plus those of the eddy currents, N/m³.
  template <class Use>
  auto with_eddy_forces(const Field<Scalar>& force_r, const Field<Scalar>& force_z, const Use& use) const {
    if (eddy_power_.size() == 0) return use(force_r, force_z);
    Field<Scalar> sum_r = force_r, sum_z = force_z;
    add(eddy_force_r_, sum_r);
    add(eddy_force_z_, sum_z);
    return use(sum_r, sum_z);
  }

  /// Completes a state from its temperature and its strain memory, under `currents`. The solvers' own states
  /// are kept if they fit. Returns the dissipation, W.
  Scalar settle(const Network<Scalar>& network, const Currents<Scalar>& currents, State& state) {
    const Scalar power = begin_to_settle(network, currents, state);
    if (heat_) state.enthalpy = heat_->enthalpy(state.temperature);
    const Vector<Scalar> none, &initial = heat_ ? heat_->initial_state() : none;
    const Vector<Scalar>& unloaded = stress_ ? stress_->unloaded() : none;
    if (state.heat_state.size() != initial.size()) state.heat_state = initial;
    if (stress_)
      stress_->begin(state.displacement.size() == unloaded.size() ? state.displacement : unloaded, 0, 0);
    state.displacement = unloaded;
    if (!solve_stress(state)) throw NotConverged(stress_->failure());
    end_settling(state);
    return power;
  }

  Scalar begin_to_settle(const Network<Scalar>& network, const Currents<Scalar>& currents, State& state) {
    update_loads(network, currents);
    state.enthalpy = state.hoop_strain = stack_.grid().field();
    state.strain_factor = stack_.grid().field(1);
    state.elastic_energy = 0;
    memory_.restore(flat(state.largest_strain));
    end_ = 0;
    return loads_.power;
  }
  void end_settling(const State& state) { tape_.assume(stack_, state, 0); }

  /// Prepares a step, and extrapolates a first guess into `trial`.
  void begin(const TimeWeights<Scalar>& w, const Past<Scalar>& past, State& trial) {
    const State &now = past.now.stacks[index_], &before = past.before.stacks[index_];
    const State& earlier = past.earlier.stacks[index_];
    const auto extrapolate = [&](auto member) {
      const Scalar *a = (now.*member).data(), *b = (before.*member).data(), *c = (earlier.*member).data();
      Scalar* out = (trial.*member).data();
      parallel_lanes(static_cast<Index>((trial.*member).size()),
                     [=](Index k) { out[k] = w.predict(a[k], b[k], c[k]); });
    };
    extrapolate(&State::temperature);
    extrapolate(&State::hoop_strain);
    // A dry winding takes its first contacts from this. A parabola would reopen gaps that have just closed.
    if (dry_) {
      trial.displacement = now.displacement;
    } else {
      extrapolate(&State::displacement);
    }
    extrapolate(&State::heat_state);
    Scalar *guess = trial.temperature.data(), *start = start_enthalpy_.data();
    const Scalar *present = now.temperature.data(), *h0 = now.enthalpy.data(), *h1 = before.enthalpy.data();
    parallel_lanes(stack_.grid().size(), [&](Index k) {
      // Within a factor of two of the present temperature.
      const Scalar bounded = guess[k] < present[k] / 2 ? present[k] / 2 : guess[k];
      guess[k] = bounded > 2 * present[k] ? 2 * present[k] : bounded;
      start[k] = w.start(h0[k], h1[k]);
    });
    start_heat_state_ = w.start(now.heat_state, before.heat_state);
    accepted_heat_state_ = now.heat_state;
    if (stress_) stress_->begin(now.displacement, w.end, w.length());
    memory_.restore(flat(now.largest_strain));
    update_strain_factor(trial);
    tape_.assume(stack_, trial, just_after(w.from));
    if (thermal_) tape_.leeway().begin(stack_, before.temperature, now.temperature);
    set_leeway(trial);
    strain_unsettled_ = false;
    end_ = w.end;
    dt_ = w.dt;
  }

  /// The first half of a pass: solves the heat under the trial currents. Its residual is that of the
  /// temperature alone. `heater_powers` has one entry for each of the model's heaters, W. `share` scales the
  /// tolerance.
  StackResponse<Scalar> respond_with_heat(const Network<Scalar>& network, const Currents<Scalar>& currents,
                                          std::span<const Scalar> heater_powers, Scalar share, State& trial) {
    HeatFlows<Scalar> flows = take_loads(network, currents, heater_powers);
    if (!heat_) return {.flows = flows};
    const ThermalReport<Scalar> report =
        heat_->advance(heat_step(trial), trial.temperature, trial.enthalpy, heat_tolerance(share));
    if (!report.converged()) return {StepRejection::heat_solve, heat_failure(report, most_heated())};
    flows.cooling = report.cooling.total();
    set_leeway(trial);
    return {.fixed_point_residual = tape_.temperature_distance(trial.temperature), .flows = flows};
  }

  /// The second half: solves the stress if it is `due`, and moves the assumed tape towards what was found. A
  /// strain factor that was off by more than `tolerance` makes the stress due in the next pass too.
  void respond_with_stress(const Currents<Scalar>& currents, bool due, Scalar tolerance, State& trial,
                           StackResponse<Scalar>& response) {
    if (due || strain_unsettled_ || (stress_ && stress_->moves())) {
      if (!solve_stress(trial)) return void(response = {StepRejection::stress_solve, stress_->failure()});
      strain_unsettled_ = stress_ && tape_.strain_distance(trial) > tolerance;
    }
    response.fixed_point_residual = move_tape(currents, trial);
  }

  /// From the temperature that the trial has reached.
  void set_leeway(const State& trial) {
    if (thermal_) tape_.leeway().update(stack_, trial.temperature);
  }

  /// The flows are those without a thermal model.
  HeatFlows<Scalar> take_loads(const Network<Scalar>& network, const Currents<Scalar>& currents,
                               std::span<const Scalar> heater_powers) {
    update_loads(network, currents);
    return {loads_.power, add_heaters(heater_powers), loads_.power};
  }
  /// Those that were last taken, with heaters and eddy currents.
  [[nodiscard]] const StackLoads<Scalar>& loads() const { return loads_; }
  [[nodiscard]] Scalar heat_tolerance(Scalar share) const {
    return std::max(share * heat_tolerance_, default_tolerance<Scalar>());
  }

  /// The trial's memory is always made anew from the accepted one, so a rejected step leaves nothing in it.
  void update_strain_factor(State& trial) const {
    memory_.preview(flat(trial.hoop_strain), flat(trial.largest_strain));
    tape_.find_strain_factor(stack_, trial);
  }

  /// Returns how far the assumed tape was from the trial.
  Worst<Scalar> move_tape(const Currents<Scalar>& currents, const State& trial) {
    const Worst<Scalar> distance = tape_.move_towards(trial);
    return thermal_ ? tape_.with_change_of_kc(currents, distance) : distance;
  }

  /// Lets the currents see the trial's hoop strain.
  void assume_found_strain(State& trial) {
    update_strain_factor(trial);
    tape_.move_towards_strain(trial);
  }

  /// The loads of any currents, without heaters and eddy currents.
  [[nodiscard]] StackLoads<Scalar> loads_at(const Network<Scalar>& network,
                                            const Currents<Scalar>& currents) const {
    StackLoads<Scalar> loads(stack_);
    loads.update(network, index_, currents);
    return loads;
  }

  /// Null without the thermal model.
  [[nodiscard]] HeatBody<Scalar>* heat() { return heat_.get(); }

  /// The step in hand, under the loads that were last responded to.
  [[nodiscard]] HeatStep<Scalar> heat_step(State& trial) const {
    return {start_enthalpy_,   loads_.power_density, loads_.flux_density, end_, dt_,
            start_heat_state_, accepted_heat_state_, trial.heat_state};
  }

  /// Of the instant that was last settled or responded to.
  [[nodiscard]] Exposure<Scalar> exposure(const Magnet<Scalar>& magnet, const Instant<Scalar>& instant) {
    const State& state = instant.stacks[index_];
    Exposure<Scalar> found{extremes_of(magnet, index_, instant, loads_.flux_density)};
    if (stress_)
      stress_->expose(stress_->peaks(stack_, index_, instant.time, state), loads_.force_r, loads_.force_z,
                      state, found);
    return found;
  }

 private:
  template <class Values>
  static auto flat(Values& field) {
    return std::span(field.data(), field.size());
  }

  static void add(const Field<Scalar>& more, Field<Scalar>& to) {
    add_scaled(Scalar(1), more.data(), to.data(), std::ssize(to));
  }

  void update_loads(const Network<Scalar>& network, const Currents<Scalar>& currents) {
    if (eddy_power_.size() == 0) return loads_.update(network, index_, currents);
    // An update leaves the cells outside the winding alone.
    for (Field<Scalar>* field : {&loads_.power_density, &loads_.force_r, &loads_.force_z}) field->fill(0);
    loads_.update(network, index_, currents);
    add(eddy_power_, loads_.power_density);
    add(eddy_force_r_, loads_.force_r);
    add(eddy_force_z_, loads_.force_z);
  }

  /// Spreads each heater's power evenly through its turns, and returns their sum, W.
  Scalar add_heaters(std::span<const Scalar> powers) {
    Scalar sum = 0;
    for (Index h = 0; h < std::ssize(heaters_); ++h) {
      const TurnRange& where = heaters_[h].where;
      if (where.stack != index_ || powers[h] == 0) continue;
      Scalar volume = 0;
      for_each_in(stack_, where, [&](Index k, Index i) {
        volume += stack_.grid().volume(i, tape_.place(k) % stack_.grid().nz());
      });
      for_each_in(stack_, where,
                  [&](Index k, Index) { loads_.power_density.data()[tape_.place(k)] += powers[h] / volume; });
      sum += powers[h];
    }
    return sum;
  }

  [[nodiscard]] std::string most_heated() const {
    const Scalar* power = loads_.power_density.data();
    return describe_place(stack_, std::max_element(power, power + stack_.grid().size()) - power);
  }

  bool solve_stress(State& trial) {
    if (!stress_ && tape_.tape().bending_offset != 0) update_strain_factor(trial);
    if (!stress_) return true;
    if (!stress_->solve(loads_.force_r, loads_.force_z, trial)) return false;
    trial.elastic_energy = stress_->elastic_energy(trial);
    update_strain_factor(trial);
    return true;
  }

  Stack<Scalar> stack_;
  Index index_;
  AssumedTape<Scalar> tape_;
  std::vector<Heater<Scalar>> heaters_;  ///< All of the model's.
  bool thermal_, dry_;
  Scalar heat_tolerance_;
  std::unique_ptr<HeatBody<Scalar>> heat_;     ///< Empty without the thermal model.
  std::optional<StackStress<Scalar>> stress_;  ///< Empty without mechanics.

  // The step in hand.
  StackLoads<Scalar> loads_;
  Field<Scalar> eddy_power_, eddy_force_r_, eddy_force_z_;  ///< Empty until they are set.
  Field<Scalar> start_enthalpy_;
  Vector<Scalar> start_heat_state_, accepted_heat_state_;
  StrainMemory<Scalar> memory_;
  Scalar end_ = 0, dt_ = 0;
  bool strain_unsettled_ = false;
};

}  // namespace htsmag::detail
