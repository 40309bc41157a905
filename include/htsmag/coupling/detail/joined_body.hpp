// Several stacks that are one body within a coupled step. Each stack keeps its tape, its loads and its strain
// memory, and the body solves heat and stress for them all.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "htsmag/coupling/detail/joined_heat.hpp"
#include "htsmag/coupling/detail/joined_stress.hpp"

namespace htsmag::detail {

/// Its members mirror those of CoupledStack. Spans and vectors with an entry for each stack are the whole
/// model's, and `s` is a place in those.
template <class Scalar>
class JoinedBody {
 public:
  using Stacks = std::span<CoupledStack<Scalar>>;

  [[gnu::cold]] JoinedBody(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet,
                           const std::vector<Index>& stacks, Scalar tolerance)
      : body_{std::make_shared<const JoinedGrid<Scalar>>(magnet, stacks), stacks},
        tape_force_r_(stacks.size()),
        tape_force_z_(stacks.size()) {
    if (model.thermal) heat_.emplace(model, body_);
    if (model.mechanics) stress_.emplace(model, body_, tolerance);
  }

  [[nodiscard]] const NamedBody<Scalar>& body() const { return body_; }
  [[nodiscard]] Index first() const { return body_.stacks.front(); }
  /// The place of one of its stacks among them.
  [[nodiscard]] Index place_of(Index s) const {
    return std::find(body_.stacks.begin(), body_.stacks.end(), s) - body_.stacks.begin();
  }
  /// Null without the thermal model.
  [[nodiscard]] JoinedHeat<Scalar>* heat() { return heat_ ? &*heat_ : nullptr; }
  /// Null without mechanics.
  [[nodiscard]] JoinedStress<Scalar>* stress() { return stress_ ? &*stress_ : nullptr; }

  /// The same, ready to read out an instant or to solve it anew.
  JoinedStress<Scalar>* stress_at(const Instant<Scalar>& instant) {
    if (!stress_) return nullptr;
    if (heat_) heat_->read_temperature(instant, stress_->whole().temperature);
    stress_->whole().displacement = instant.stacks[first()].displacement;
    return &*stress_;
  }

  [[nodiscard]] bool remembers() const { return stress_ && stress_->solver().remembers(); }
  void forget() {
    if (remembers()) stress_->solver().reset();
  }

  void require_own(const Instant<Scalar>& instant) const {
    for (const Index s : body_.stacks) {
      require_state_sizes(instant.stacks[s],
                          s == first() && stress_ ? stress_->solver().unloaded().size() : 0,
                          s == first() && heat_ ? heat_->state_size() : 0);
    }
  }

  /// Returns the dissipation, W.
  Scalar settle(Stacks stacks, const Network<Scalar>& network, Instant<Scalar>& instant) {
    Scalar power = 0;
    for (const Index s : body_.stacks) {
      StackState<Scalar>& state = instant.stacks[s];
      power += stacks[s].begin_to_settle(network, instant.currents, state);
      state.displacement.resize(0);
      if (!heat_) state.heat_state.resize(0);
    }
    if (heat_) heat_->settle(instant);
    if (stress_) {
      stress_->solver().begin(stress_->solver().unloaded(), 0, 0);
      instant.stacks[first()].displacement = stress_->solver().unloaded();
    }
    if (!solve_stress(stacks, instant)) throw NotConverged(stress_->solver().failure());
    for (const Index s : body_.stacks) stacks[s].end_settling(instant.stacks[s]);
    return power;
  }

  void begin(Stacks stacks, const TimeWeights<Scalar>& w, const Past<Scalar>& past, Instant<Scalar>& trial) {
    for (const Index s : body_.stacks) stacks[s].begin(w, past, trial.stacks[s]);
    if (heat_) heat_->begin(past.now, trial);
    if (stress_) stress_->solver().begin(past.now.stacks[first()].displacement, w.end, w.length());
  }

  /// Sets its stacks' `parts`. The first has the cooling of all, and any failure.
  void respond(Stacks stacks, const Network<Scalar>& network, std::span<const Scalar> heater_powers,
               Scalar share, Instant<Scalar>& trial, std::vector<StackResponse<Scalar>>& parts) {
    StackResponse<Scalar>& all = parts[first()];
    for (const Index s : body_.stacks) {
      parts[s].flows = stacks[s].take_loads(network, trial.currents, heater_powers);
      if (heat_) parts[s].flows.cooling = 0;
    }
    if (heat_) {
      const ThermalReport<Scalar> report =
          heat_->advance(stacks, trial, stacks[first()].heat_tolerance(share));
      if (!report.converged()) {
        all = {StepRejection::heat_solve, heat_failure(report, heat_->most_heated())};
        return;
      }
      all.flows.cooling = report.cooling.total();
    }
    if (!solve_stress(stacks, trial)) {
      all = {StepRejection::stress_solve, stress_->solver().failure()};
      return;
    }
    for (const Index s : body_.stacks) {
      stacks[s].set_leeway(trial.stacks[s]);
      parts[s].fixed_point_residual = stacks[s].move_tape(trial.currents, trial.stacks[s]);
    }
  }

  /// J
  [[nodiscard]] Scalar enthalpy_rise(const Instant<Scalar>& from, const Instant<Scalar>& to) const {
    return heat_ ? heat_->enthalpy_rise(from, to) : 0;
  }

  /// Completes its stacks' own exposure, at the instant that was last settled or responded to.
  void expose(Stacks stacks, const Instant<Scalar>& instant, std::vector<Exposure<Scalar>>& all) {
    if (heat_) heat_->expose(instant, all);
    if (!stress_) return;
    load_stress(stacks);
    stress_at(instant)->expose(instant, all);
  }

  void support_forces(Stacks stacks, const Network<Scalar>& network, const Instant<Scalar>& instant,
                      std::vector<SupportForces<Scalar>>& all) {
    if (!stress_) return;
    for (const Index s : body_.stacks) {
      const StackLoads<Scalar> loads = stacks[s].loads_at(network, instant.currents);
      load_with_eddies(stacks, s, loads.force_r, loads.force_z);
    }
    stress_at(instant)->support_forces([&](Index s) -> SupportForces<Scalar>& { return all[s]; });
  }

  // The members of a MovingTape. The call for the first stack solves for all.

  void load(Index s, const Field<Scalar>& force_r, const Field<Scalar>& force_z) {
    tape_force_r_[place_of(s)] = &force_r;
    tape_force_z_[place_of(s)] = &force_z;
  }

  bool displace(Stacks stacks, Index s, Instant<Scalar>& trial, Field<Scalar>& displacement,
                Field<Scalar>& tilt) {
    if (s == first()) {
      for (Index m = 0; m < body_.size(); ++m)
        load_with_eddies(stacks, body_.stacks[m], *tape_force_r_[m], *tape_force_z_[m]);
      moved_ = stress_at(trial)->displace(trial.stacks);
    }
    if (!moved_) return false;
    stress_->motion(place_of(s), displacement);
    stress_->tilt(place_of(s), tilt);
    return true;
  }

  bool revise(Stacks stacks, Index s, Instant<Scalar>& trial, Field<Scalar>& displacement) {
    if (s == first()) {
      stress_at(trial)->find_hoop_strain(trial.stacks);
      for (const Index k : body_.stacks) stacks[k].assume_found_strain(trial.stacks[k]);
      moved_ = stress_->revise(trial.stacks);
    }
    if (moved_) stress_->motion(place_of(s), displacement);
    return moved_;
  }

  void comply(Index s, Field<Scalar>& displacement) {
    if (s == first()) stress_->comply(tape_force_r_);
    stress_->motion(place_of(s), displacement);
  }

 private:
  void load_stress(Stacks stacks) {
    for (Index m = 0; m < body_.size(); ++m) {
      const StackLoads<Scalar>& loads = stacks[body_.stacks[m]].loads();
      stress_->load(m, loads.force_r, loads.force_z);
    }
  }

  void load_with_eddies(Stacks stacks, Index s, const Field<Scalar>& force_r, const Field<Scalar>& force_z) {
    stacks[s].with_eddy_forces(force_r, force_z, [&](const auto& all_r, const auto& all_z) {
      stress_->load(place_of(s), all_r, all_z);
    });
  }

  bool solve_stress(Stacks stacks, Instant<Scalar>& trial) {
    if (!stress_) return true;
    load_stress(stacks);
    if (!stress_at(trial)->solve(trial.stacks)) return false;
    for (const Index s : body_.stacks) stacks[s].update_strain_factor(trial.stacks[s]);
    return true;
  }

  NamedBody<Scalar> body_;
  std::optional<JoinedHeat<Scalar>> heat_;
  std::optional<JoinedStress<Scalar>> stress_;
  std::vector<const Field<Scalar>*> tape_force_r_, tape_force_z_;  ///< As the solve of the currents has them.
  bool moved_ = false;  ///< What the last `displace` or `revise` of the first stack returned.
};

}  // namespace htsmag::detail
