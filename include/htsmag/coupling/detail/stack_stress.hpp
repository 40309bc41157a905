// The stress of one stack within a coupled step, with the loads that the model has switched on.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <utility>

#include "htsmag/coupling/detail/winding_peaks.hpp"
#include "htsmag/coupling/model.hpp"

namespace htsmag::detail {

/// For the model's stack number `index`.
template <class Scalar>
StressSetup<Scalar> stress_setup(const MagnetModel<Scalar>& model, const Stack<Scalar>& stack, Index index) {
  const StackModel<Scalar>& mine = model.stacks[index];
  const Scalar stress_free = model.stress_free_temperature.value_or(model.initial_temperature);
  StressSetup<Scalar> setup{stack, mine.elastic, {mine.supports, stress_free}, mine.bonding, mine.dry};
  if (!setup.dry.mandrel.max_temperature) setup.dry.mandrel.max_temperature = model.initial_temperature;
  return setup;
}

template <class Scalar>
class StackStress {
 public:
  using State = StackState<Scalar>;

  StackStress(const MagnetModel<Scalar>& model, const Stack<Scalar>& stack, Index index, Scalar tolerance)
      : StackStress(model, index, stack.name(), stack.grid(),
                    make_body(model.stacks[index].stress_solver, stress_setup(model, stack, index)),
                    tolerance) {}

  /// For any body on any grid, of which stack `index` is a part. `peaks` and `expose` serve only a single
  /// stack.
  StackStress(const MagnetModel<Scalar>& model, Index index, std::string name, const Grid<Scalar>& grid,
              std::unique_ptr<StressBody<Scalar>> body, Scalar tolerance)
      : name_(std::move(name)),
        thermal_stress_(model.thermal_stress),
        lorentz_force_(model.lorentz_force),
        moves_(model.tape_moves(index)),
        dry_(model.stacks[index].bonding == Bonding::dry),
        supports_(model.stacks[index].supports),
        // Tight, since the load of a cool-down or a preload may dwarf the part that changes. The currents
        // feel any error of a moving tape, however short the step.
        tolerance_(std::max(moves_ ? 0 : tolerance / 100, default_tolerance<Scalar>())),
        body_(std::move(body)) {
    require(
        !moves_ || body_->has_compliance(), "the tape of stack ", name_,
        " moves, so its stress solver needs compliance(force_r, displacement); or set moving_tape to false");
    if (!lorentz_force_) no_force_ = grid.field();
    if (!thermal_stress_)
      stress_free_ = grid.field(model.stress_free_temperature.value_or(model.initial_temperature));
  }

  [[nodiscard]] bool moves() const { return moves_; }
  [[nodiscard]] const Vector<Scalar>& unloaded() const { return body_->unloaded(); }
  [[nodiscard]] bool remembers() const { return body_->remembers(thermal_stress_); }
  void reset() { body_->reset(); }

  /// For a step to `end` of this `length` (s) from the solver's `accepted` state.
  void begin(const Vector<Scalar>& accepted, Scalar end, Scalar length) {
    accepted_ = accepted;
    end_ = end;
    length_ = length;
  }

  /// Sets the trial's displacement and hoop strain under these forces, N/m³. Returns whether that converged.
  bool solve(const Field<Scalar>& force_r, const Field<Scalar>& force_z, State& trial) {
    return noted(
        body_->solve(step(force_r, force_z, trial), trial.displacement, trial.hoop_strain, tolerance_));
  }

  /// Why the last solve failed, or nothing.
  [[nodiscard]] const std::string& failure() const { return failure_; }

  /// For the state of a trial within the solve of the currents.
  void find_contacts(const State& trial) { body_->find_contacts(trial.displacement, temperature(trial)); }
  void find_hoop_strain(State& trial) {
    body_->hoop_strain(trial.displacement, temperature(trial), trial.hoop_strain);
  }

  /// As a MovingTape has them. Without the Lorentz force, the tape does not give way.
  bool displace(const Field<Scalar>& force_r, const Field<Scalar>& force_z, State& trial,
                Field<Scalar>& displacement, Field<Scalar>& tilt) {
    if (!noted(body_->solve_linear(step(force_r, force_z, trial), trial.displacement, tolerance_)))
      return false;
    body_->motion(trial.displacement, temperature(trial), displacement, &tilt);
    return true;
  }
  bool revise(State& trial, Field<Scalar>& displacement) {
    if (!body_->revise_contacts(trial.displacement)) return false;
    body_->motion(trial.displacement, temperature(trial), displacement, nullptr);
    return true;
  }
  void comply(const Field<Scalar>& force_r, Field<Scalar>& displacement) {
    lorentz_force_ ? body_->compliance(force_r, displacement) : void(displacement = no_force_);
  }
  ComplianceChain<Wide<Scalar>> compliance_chain(Index pancake) {
    return lorentz_force_ ? body_->compliance_chain(pancake) : ComplianceChain<Wide<Scalar>>();
  }

  /// Zero unless the tape moves, J.
  Scalar elastic_energy(const State& state) {
    return moves_ ? body_->elastic_energy(state.displacement, temperature(state)) : 0;
  }

  /// The peaks that a Summary has. A step's summary follows its trial, so the last ones are kept.
  PeakSearch<Scalar> peaks(const Stack<Scalar>& stack, Index s, Scalar time, const State& state) {
    const auto same = [](const auto& a, const auto& b) {
      return std::equal(a.data(), a.data() + a.size(), b.data(), b.data() + b.size());
    };
    if (time == searched_.time && same(state.displacement, searched_.displacement) &&
        same(state.hoop_strain, searched_.hoop_strain) && same(state.temperature, searched_.temperature))
      return {stack, s, time, searched_.peaks};
    PeakSearch<Scalar> search{stack, s, time};
    tilt(state, tilt_);
    search.take_shape(tilt_, state.hoop_strain);
    if (!dry_) {
      body_->radial_stress(state.displacement, temperature(state), work_);
      search.take_radial_stress(work_);
    }
    searched_.time = time;
    searched_.displacement = state.displacement;
    searched_.hoop_strain = state.hoop_strain;
    searched_.temperature = state.temperature;
    searched_.peaks = search.peaks;
    return search;
  }

  /// Completes `found` with all peaks and with the supports' forces, under the forces that were solved with.
  void expose(PeakSearch<Scalar> search, const Field<Scalar>& force_r, const Field<Scalar>& force_z,
              const State& state, Exposure<Scalar>& found) {
    const StressStep<Scalar> loads = step(force_r, force_z, state);
    found.supports = body_->support_forces(state.displacement, loads);
    if (dry_) {
      search.take_edges(state.hoop_strain);
      search.take_axial_load(supports_, std::span(loads.force_z.data(), loads.force_z.size()));
    }
    found.winding = search.peaks;
  }

  SupportForces<Scalar> support_forces(const Field<Scalar>& force_r, const Field<Scalar>& force_z,
                                       const State& state) {
    return body_->support_forces(state.displacement, step(force_r, force_z, state));
  }

  void tilt(const State& state, Field<Scalar>& out) {
    body_->motion(state.displacement, temperature(state), work_, &out);
  }

  /// σ_rr, which is minus the contact pressure of a dry winding, Pa.
  void radial_stress(const State& state, Field<Scalar>& out) {
    body_->radial_stress(state.displacement, temperature(state), out);
  }

  void hoop_stress(const State& state, Field<Scalar>& out) {
    body_->hoop_stress(state.displacement, temperature(state), out);
  }

  DryFields<Scalar> fields(const State& state) {
    return body_->fields(state.displacement, temperature(state));
  }

 private:
  bool noted(const SolveReport<Scalar>& report) {
    failure_.clear();
    if (!report.converged()) {
      failure_ = message("the stress solve of stack ", name_, " ", to_string(report.status),
                         " at a residual of ", report.residual);
    }
    return report.converged();
  }

  [[nodiscard]] FieldView<Scalar> temperature(const State& state) const {
    return thermal_stress_ ? FieldView<Scalar>(state.temperature) : FieldView<Scalar>();
  }

  [[nodiscard]] StressStep<Scalar> step(const Field<Scalar>& force_r, const Field<Scalar>& force_z,
                                        const State& state) const {
    return {lorentz_force_ ? force_r : no_force_,
            lorentz_force_ ? force_z : no_force_,
            thermal_stress_ ? state.temperature : stress_free_,
            end_,
            length_,
            accepted_,
            lorentz_force_,
            thermal_stress_};
  }

  std::string name_, failure_;
  bool thermal_stress_, lorentz_force_, moves_, dry_;
  Supports<Scalar> supports_;
  Scalar tolerance_;
  std::unique_ptr<StressBody<Scalar>> body_;
  Field<Scalar> no_force_, stress_free_;  ///< Stand in for a load that is switched off.
  Field<Scalar> work_, tilt_;
  struct {
    Scalar time = -1;
    Vector<Scalar> displacement{};
    Field<Scalar> hoop_strain{}, temperature{};
    WindingPeaks<Scalar> peaks{};
  } searched_;

  // The step in hand.
  Vector<Scalar> accepted_;
  Scalar end_ = 0, length_ = 0;
};

}  // namespace htsmag::detail
