// The heat and the stress of all stacks of pancakes within a coupled step.
#pragma once

#include <algorithm>
#include <memory>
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
      : threaded_(magnet.current_count() > 1000),
        growth_per_step_(growth_per_step(tolerance)),
        bodies_(bodies_of(model.stacks)),
        joined_(model.stacks.size()) {
    for (const std::vector<Index>& body : bodies_) {
      if (body.size() == 1) continue;
      const auto joined = std::make_shared<JoinedBody<Scalar>>(model, magnet, body, tolerance);
      for (const Index s : body) joined_[s] = joined;
    }
    for (Index s = 0; s < std::ssize(model.stacks); ++s) {
      stacks_.emplace_back(model, magnet, s, tolerance, bool(joined_[s]));
      if (model.thermal) probes_.emplace_back(magnet, s);
    }
  }

  [[nodiscard]] const std::vector<CoupledStack<Scalar>>& stacks() const { return stacks_; }

  /// Calls `body(stack, its number)`, side by side where there are several. A single one threads its own
  /// loops. Stacks that are one body are called in turn.
  template <class Body>
  void each_stack(const Body& body) {
    const auto in_turn = [&](Index b) {
      for (const Index s : bodies_[b]) body(stacks_[s], s);
    };
    parallel_for(std::ssize(bodies_), in_turn, threaded_);
  }

  [[nodiscard]] bool remembers() const {
    return std::any_of(stacks_.begin(), stacks_.end(), [](const auto& stack) { return stack.remembers(); }) ||
           std::any_of(joined_.begin(), joined_.end(),
                       [](const auto& body) { return body && body->remembers(); });
  }

  void forget() {
    for (CoupledStack<Scalar>& stack : stacks_) stack.forget();
    for (const auto& body : joined_) {
      if (body) body->forget();
    }
  }

  void require_own(const Instant<Scalar>& instant) const {
    for (const std::vector<Index>& body : bodies_) {
      const Index s = body.front();
      joined_[s] ? joined_[s]->require_own(instant) : stacks_[s].require_own(instant.stacks[s]);
    }
  }

  /// Loads on the grid of stack `s`, W/m³ and N/m³, which are added to those of its own currents until they
  /// are set again. Their power heats the stack, but is in no `dissipation` that is returned here.
  void set_eddy_loads(Index s, const Field<Scalar>& power_density, const Field<Scalar>& force_r,
                      const Field<Scalar>& force_z) {
    stacks_.at(s).set_eddy_loads(power_density, force_r, force_z);
  }

  /// That of stack `s`, which is joined to others.
  [[nodiscard]] const NamedBody<Scalar>& body_of(Index s) const { return joined_.at(s)->body(); }

  /// The same as `set_eddy_loads` for the joints of that body, on its grid.
  void set_joint_loads(Index s, const Field<Scalar>& power_density, const Field<Scalar>& force_r,
                       const Field<Scalar>& force_z) {
    Joined& body = *joined_.at(s);
    if (body.heat()) body.heat()->heat_joints(power_density);
    if (body.stress()) body.stress()->load_joints(force_r, force_z);
  }

  /// Completes the stacks of an instant from their temperatures and their strain memory, under its currents.
  /// Returns the dissipation, W.
  Scalar settle(const Network<Scalar>& network, Instant<Scalar>& instant) {
    std::vector<Scalar> powers(stacks_.size());
    each_body([&](Single& stack,
                  Index s) { powers[s] = stack.settle(network, instant.currents, instant.stacks[s]); },
              [&](Joined& body) { powers[body.first()] = body.settle(stacks_, network, instant); });
    Scalar sum = 0;
    for (const Scalar power : powers) sum += power;
    return sum;
  }

  /// Prepares a step, and extrapolates a first guess into `trial`.
  void begin(const TimeWeights<Scalar>& w, const Past<Scalar>& past, Instant<Scalar>& trial) {
    each_body([&](Single& stack, Index s) { stack.begin(w, past, trial.stacks[s]); },
              [&](Joined& body) { body.begin(stacks_, w, past, trial); });
  }

  /// Solves heat and stress under the trial's currents. There is one response for each stack. Unless the
  /// stress is `urgent`, it waits for a pass in which the temperatures agree within `tolerance`, as they must
  /// in the last.
  std::vector<StackResponse<Scalar>> respond(const Network<Scalar>& network,
                                             std::span<const Scalar> heater_powers, Scalar share,
                                             Scalar tolerance, bool urgent, Instant<Scalar>& trial) {
    std::vector<StackResponse<Scalar>> parts(stacks_.size());
    each_body(
        [&](Single& stack, Index s) {
          parts[s] = stack.respond_with_heat(network, trial.currents, heater_powers, share, trial.stacks[s]);
        },
        [&](Joined& body) { body.respond(stacks_, network, heater_powers, share, trial, parts); });
    const auto failed = [](const auto& part) { return part.failure != StepRejection::none; };
    const auto apart = [&](const auto& part) { return part.fixed_point_residual.error > tolerance; };
    if (std::any_of(parts.begin(), parts.end(), failed)) return parts;
    const bool due = urgent || std::none_of(parts.begin(), parts.end(), apart);
    each_body(
        [&](Single& stack, Index s) {
          stack.respond_with_stress(trial.currents, due, tolerance, trial.stacks[s], parts[s]);
        },
        [](Joined&) {});
    return parts;
  }

  /// Of any turn group in the last pass.
  [[nodiscard]] Scalar most_leeway() const {
    Scalar most = 1;
    for (const CoupledStack<Scalar>& stack : stacks_)
      most = std::max(most, std::ranges::max(stack.tape().leeway().pancakes()));
    return most;
  }

  /// From one instant to the other, J.
  [[nodiscard]] Scalar enthalpy_rise(const Instant<Scalar>& from, const Instant<Scalar>& to) const {
    Scalar sum = 0;
    for (const std::vector<Index>& body : bodies_) {
      const Index s = body.front();
      sum += joined_[s] ? joined_[s]->enthalpy_rise(from, to)
                        : rise_on(stacks_[s].stack().grid(), from.stacks[s].enthalpy, to.stacks[s].enthalpy);
    }
    return sum;
  }

  /// With the contacts of the instant's displacements.
  TrialTape<Scalar>& tape_of(Instant<Scalar>& instant) {
    tape_ = {stacks_, joined_, &instant};
    each_body(
        [&](Single& stack, Index s) {
          if (tape_.moves(s)) stack.stress()->find_contacts(instant.stacks[s]);
        },
        [&](Joined& body) {
          if (tape_.moves(body.first())) body.stress_at(instant)->find_contacts();
        });
    return tape_;
  }

  /// Of the first stack whose last stress solve has failed.
  std::string stress_failure() {
    for (CoupledStack<Scalar>& stack : stacks_) {
      if (stack.stress() && !stack.stress()->failure().empty()) return stack.stress()->failure();
    }
    for (const auto& body : joined_) {
      if (body && body->stress() && !body->stress()->solver().failure().empty())
        return body->stress()->solver().failure();
    }
    return "the contacts of the moving tape did not settle";
  }

  /// The pancakes' disturbances (feedback_probe.hpp) at the instant that was last solved, by a step of
  /// `length`, s. None if that step is far too short for one to grow, but for flux jumps that are under way.
  /// `heat_response(change, dt)` is the minimiser's.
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
      const auto enthalpy = [&](const Field<Scalar>& temperature) {
        return joined_[s] ? joined_[s]->heat()->enthalpy_of(joined_[s]->place_of(s), temperature)
                          : stack.heat()->enthalpy(temperature);
      };
      heating[s] = probes_[s].begin(enthalpy, instant.stacks[s], gained);
    });
    const Scalar fastest = *std::max_element(heating.begin(), heating.end());
    if (!(fastest * length > constant<Scalar>(0.03L))) return {};
    Scalar elsewhere = 0;
    for (Index s = 0; s < std::ssize(probes_); ++s)
      elsewhere = std::max(elsewhere, probes_[s].note_jumps(stacks_[s].tape().leeway().pancakes(), length));
    // No disturbance grows faster than it heats.
    if (most_leeway() > 2 && elsewhere * length < growth_per_step_) return {};
    const Scalar dt = 1 / fastest;  // The time scale of a runaway, whatever the step.
    each_body(
        [&](Single& stack, Index s) {
          StackState<Scalar>& state = instant.stacks[s];
          const auto warmer = disturbed_temperature(*stack.heat(), stack.heat_step(state), state,
                                                    probes_[s].density_of(gained), dt);
          probes_[s].take_shape(state, warmer ? &*warmer : nullptr);
        },
        [&](Joined& body) { body.heat()->find_shapes(stacks_, instant, probes_, gained, dt); });
    each_stack([&](Single&, Index s) { probes_[s].to_shape(instant.stacks[s], change); });
    const Vector<Scalar> kept = heat_response(change, dt);
    std::vector<std::vector<FeedbackRates<Scalar>>> by_stack(stacks_.size());
    each_stack(
        [&](Single&, Index s) { by_stack[s] = probes_[s].rates(instant.stacks[s], gained, kept, dt); });
    std::vector<FeedbackRates<Scalar>> all;
    for (const auto& rates : by_stack) all.insert(all.end(), rates.begin(), rates.end());
    return all;
  }

  /// Of the instant that was last settled or solved.
  [[nodiscard]] std::vector<Exposure<Scalar>> exposure(const Magnet<Scalar>& magnet,
                                                       const Instant<Scalar>& instant) {
    std::vector<Exposure<Scalar>> all(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) { all[s] = stack.exposure(magnet, instant); });
    for (const std::vector<Index>& body : bodies_) {
      if (const auto& joined = joined_[body.front()]) joined->expose(stacks_, instant, all);
    }
    return all;
  }

  /// By stack, at any instant.
  std::vector<SupportForces<Scalar>> support_forces(const Network<Scalar>& network,
                                                    const Instant<Scalar>& instant) {
    std::vector<SupportForces<Scalar>> all(stacks_.size());
    const auto single = [&](Single& stack, Index s) {
      if (!stack.stress()) return;
      const StackLoads<Scalar> loads = stack.loads_at(network, instant.currents);
      all[s] =
          stack.with_eddy_forces(loads.force_r, loads.force_z, [&](const auto& all_r, const auto& all_z) {
            return stack.stress()->support_forces(all_r, all_z, instant.stacks[s]);
          });
    };
    each_body(single, [&](Joined& body) { body.support_forces(stacks_, network, instant, all); });
    return all;
  }

  // Stress is read through the next three, since a stack that is joined to others has no `stress()`.

  /// σ_rr on the grid of stack `s`, Pa. It needs mechanics, and may be called within `each_stack`.
  void radial_stress(const Instant<Scalar>& instant, Index s, Field<Scalar>& out) {
    if (joined_[s]) return joined_[s]->stress_at(instant)->radial_stress(joined_[s]->place_of(s), out);
    stacks_[s].stress()->radial_stress(instant.stacks[s], out);
  }

  /// Sets each stack's hoop stress (Pa), and returns the peaks that a Summary has. Without mechanics, it sets
  /// nothing and they are zero.
  std::vector<WindingPeaks<Scalar>> stress_peaks(const Instant<Scalar>& instant,
                                                 Fields<Scalar>& hoop_stress) {
    std::vector<WindingPeaks<Scalar>> all(stacks_.size());
    const auto single = [&](Single& stack, Index s) {
      if (!stack.stress()) return;
      stack.stress()->hoop_stress(instant.stacks[s], hoop_stress[s]);
      all[s] = stack.stress()->peaks(stack.stack(), s, instant.time, instant.stacks[s]).peaks;
    };
    each_body(single, [&](Joined& body) {
      if (!body.stress()) return;
      body.stress_at(instant)->hoop_stress(hoop_stress);
      for (const PeakSearch<Scalar>& search : body.stress()->peaks(instant)) all[search.s] = search.peaks;
    });
    return all;
  }

  /// By stack. They are zero without mechanics.
  std::vector<DryFields<Scalar>> stress_fields(const Instant<Scalar>& instant) {
    std::vector<DryFields<Scalar>> all(stacks_.size());
    each_stack([&](Single& stack, Index s) {
      if (joined_[s] && joined_[s]->stress()) {
        if (s == joined_[s]->first()) joined_[s]->stress_at(instant)->fields(all);
        return;
      }
      const Field<Scalar> zero = stack.stack().grid().field();
      all[s] = stack.stress() ? stack.stress()->fields(instant.stacks[s])
                              : DryFields<Scalar>{unstrained_fields(stack.stack().grid()), zero, zero, zero};
    });
    return all;
  }

 private:
  using Single = CoupledStack<Scalar>;
  using Joined = JoinedBody<Scalar>;

  /// Calls `single(stack, its number)` or `joined(body)` for each body, side by side.
  template <class OnSingle, class OnJoined>
  void each_body(const OnSingle& single, const OnJoined& joined) {
    const auto one = [&](Index b) {
      const Index s = bodies_[b].front();
      joined_[s] ? joined(*joined_[s]) : single(stacks_[s], s);
    };
    parallel_for(std::ssize(bodies_), one, threaded_);
  }

  bool threaded_;
  Scalar growth_per_step_;
  std::vector<std::vector<Index>> bodies_;       ///< The stacks of each.
  std::vector<std::shared_ptr<Joined>> joined_;  ///< Of each stack. Null if it is a body by itself.
  std::vector<Single> stacks_;
  std::vector<FeedbackProbe<Scalar>> probes_;  ///< Empty without the thermal model.
  TrialTape<Scalar> tape_;
};

}  // namespace htsmag::detail
