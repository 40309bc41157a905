// The heat and the stress of all stacks of pancakes within a coupled step.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "htsmag/coupling/detail/coupled_stack.hpp"
#include "htsmag/coupling/detail/feedback_probe.hpp"
#include "htsmag/coupling/detail/trial_tape.hpp"

namespace htsmag::detail {

/// The magnet may have further stacks after the model's, which are none of its business.
template <class Scalar>
class CoupledBodies {
 public:
  CoupledBodies(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Scalar tolerance)
      : threaded_(magnet.current_count() > 1000) {
    for (Index s = 0; s < std::ssize(model.stacks); ++s) {
      stacks_.emplace_back(model, magnet, s, tolerance);
      if (model.thermal) probes_.emplace_back(magnet, s);
    }
  }

  [[nodiscard]] const std::vector<CoupledStack<Scalar>>& stacks() const { return stacks_; }
  [[nodiscard]] CoupledStack<Scalar>& stack(Index s) { return stacks_[s]; }

  /// Calls `body(stack, its number)`, side by side where there are several. A single one threads its own
  /// loops.
  template <class Body>
  void each_stack(const Body& body) {
    parallel_for(
        std::ssize(stacks_), [&](Index s) { body(stacks_[s], s); }, threaded_);
  }

  [[nodiscard]] bool remembers() const {
    return std::any_of(stacks_.begin(), stacks_.end(), [](const auto& stack) { return stack.remembers(); });
  }

  void forget() {
    for (CoupledStack<Scalar>& stack : stacks_) stack.forget();
  }

  void require_own(const Instant<Scalar>& instant) const {
    for (Index s = 0; s < std::ssize(stacks_); ++s) stacks_[s].require_own(instant.stacks[s]);
  }

  /// Loads on the grid of stack `s`, W/m³ and N/m³, which are added to those of its own currents until they
  /// are set again. Their power heats the stack, but is in no `dissipation` that is returned here.
  void set_eddy_loads(Index s, const Field<Scalar>& power_density, const Field<Scalar>& force_r,
                      const Field<Scalar>& force_z) {
    stacks_.at(s).set_eddy_loads(power_density, force_r, force_z);
  }

  /// Completes the stacks of an instant from their temperatures and their strain memory, under its currents.
  /// Returns the dissipation, W.
  Scalar settle(const Network<Scalar>& network, Instant<Scalar>& instant) {
    std::vector<Scalar> powers(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      powers[s] = stack.settle(network, instant.currents, instant.stacks[s]);
    });
    Scalar sum = 0;
    for (const Scalar power : powers) sum += power;
    return sum;
  }

  /// Prepares a step, and extrapolates a first guess into `trial`.
  void begin(const TimeWeights<Scalar>& w, const Past<Scalar>& past, Instant<Scalar>& trial) {
    each_stack([&](CoupledStack<Scalar>& stack, Index s) { stack.begin(w, past, trial.stacks[s]); });
  }

  /// Solves heat and stress under the trial's currents. There is one response for each stack.
  std::vector<StackResponse<Scalar>> respond(const Network<Scalar>& network,
                                             std::span<const Scalar> heater_powers, Scalar share,
                                             Instant<Scalar>& trial) {
    std::vector<StackResponse<Scalar>> parts(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      parts[s] = stack.respond(network, trial.currents, heater_powers, share, trial.stacks[s]);
    });
    return parts;
  }

  /// From one instant to the other, J.
  [[nodiscard]] Scalar enthalpy_rise(const Instant<Scalar>& from, const Instant<Scalar>& to) const {
    Scalar sum = 0;
    for (Index s = 0; s < std::ssize(stacks_); ++s)
      sum += rise_on(stacks_[s].stack().grid(), from.stacks[s].enthalpy, to.stacks[s].enthalpy);
    return sum;
  }

  /// With the contacts of the instant's displacements.
  TrialTape<Scalar>& tape_of(Instant<Scalar>& instant) {
    tape_ = {stacks_, instant.stacks.data()};
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      if (tape_.moves(s)) stack.stress()->find_contacts(instant.stacks[s]);
    });
    return tape_;
  }

  /// Of the first stack whose last stress solve has failed.
  std::string stress_failure() {
    for (CoupledStack<Scalar>& stack : stacks_) {
      if (stack.stress() && !stack.stress()->failure().empty()) return stack.stress()->failure();
    }
    return "the contacts of the moving tape did not settle";
  }

  /// The pancakes' disturbances (feedback_probe.hpp) at the instant that was last solved, by a step of
  /// `length`, s. None if that step is far too short for one to grow. `heat_response(change, dt)` is the
  /// minimiser's.
  template <class HeatResponse>
  std::vector<FeedbackRates<Scalar>> feedback(Instant<Scalar>& instant, Scalar length,
                                              const HeatResponse& heat_response) {
    if (probes_.empty()) return {};
    const Currents<Scalar>& c = instant.currents;
    Vector<Scalar> change = Vector<Scalar>::Zero(c.cells.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index) {
      stack.tape().find_change_of_kc(c, FeedbackProbe<Scalar>::nudge, change);
    });
    const Vector<Scalar> gained = heat_response(change, Scalar(0));
    if (std::none_of(gained.begin(), gained.end(), [](Scalar heat) { return heat > 0; })) return {};
    std::vector<Scalar> heating(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      heating[s] = probes_[s].begin(*stack.heat(), instant.stacks[s], gained);
    });
    const Scalar fastest = *std::max_element(heating.begin(), heating.end());
    if (!(fastest * length > constant<Scalar>(0.03L))) return {};
    const Scalar dt = 1 / fastest;  // The time scale of a runaway, whatever the step.
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      StackState<Scalar>& state = instant.stacks[s];
      probes_[s].find_shape(*stack.heat(), stack.heat_step(state), state, gained, dt);
      probes_[s].to_shape(state, change);
    });
    const Vector<Scalar> kept = heat_response(change, dt);
    std::vector<FeedbackRates<Scalar>> all;
    for (Index s = 0; s < std::ssize(probes_); ++s) {
      for (const auto& rates : probes_[s].rates(instant.stacks[s], gained, kept, dt)) all.push_back(rates);
    }
    return all;
  }

  /// Of the instant that was last settled or solved.
  [[nodiscard]] std::vector<Exposure<Scalar>> exposure(const Magnet<Scalar>& magnet,
                                                       const Instant<Scalar>& instant) {
    std::vector<Exposure<Scalar>> all(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) { all[s] = stack.exposure(magnet, instant); });
    return all;
  }

  /// By stack, at any instant.
  std::vector<SupportForces<Scalar>> support_forces(const Network<Scalar>& network,
                                                    const Instant<Scalar>& instant) {
    std::vector<SupportForces<Scalar>> all(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      if (!stack.stress()) return;
      const StackLoads<Scalar> loads = stack.loads_at(network, instant.currents);
      all[s] =
          stack.with_eddy_forces(loads.force_r, loads.force_z, [&](const auto& all_r, const auto& all_z) {
            return stack.stress()->support_forces(all_r, all_z, instant.stacks[s]);
          });
    });
    return all;
  }

  // Stress is read through the next three, since a stack that is joined to others has no `stress()`.

  /// σ_rr on the grid of stack `s`, Pa. It needs mechanics, and may be called within `each_stack`.
  void radial_stress(const Instant<Scalar>& instant, Index s, Field<Scalar>& out) {
    stacks_[s].stress()->radial_stress(instant.stacks[s], out);
  }

  /// Sets each stack's hoop stress (Pa), and returns the peaks that a Summary has. Without mechanics, it sets
  /// nothing and they are zero.
  std::vector<WindingPeaks<Scalar>> stress_peaks(const Instant<Scalar>& instant,
                                                 Fields<Scalar>& hoop_stress) {
    std::vector<WindingPeaks<Scalar>> all(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      if (!stack.stress()) return;
      stack.stress()->hoop_stress(instant.stacks[s], hoop_stress[s]);
      all[s] = stack.stress()->peaks(stack.stack(), s, instant.time, instant.stacks[s]).peaks;
    });
    return all;
  }

  /// By stack. They are zero without mechanics.
  std::vector<DryFields<Scalar>> stress_fields(const Instant<Scalar>& instant) {
    std::vector<DryFields<Scalar>> all(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      const Field<Scalar> zero = stack.stack().grid().field();
      all[s] = stack.stress() ? stack.stress()->fields(instant.stacks[s])
                              : DryFields<Scalar>{unstrained_fields(stack.stack().grid()), zero, zero, zero};
    });
    return all;
  }

 private:
  bool threaded_;
  std::vector<CoupledStack<Scalar>> stacks_;
  std::vector<FeedbackProbe<Scalar>> probes_;  ///< Empty without the thermal model.
  TrialTape<Scalar> tape_;
};

}  // namespace htsmag::detail
