// The three fields of a whole magnet, solved in turn until they agree. One pass is
//
//   assumed temperature and strain → currents → heat → stress → found temperature and strain.
//
// Tape that moves is displaced within the solve of the currents too, at the temperature that was last found.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/agreement.hpp"
#include "htsmag/coupling/detail/coupled_stack.hpp"
#include "htsmag/coupling/detail/feedback_probe.hpp"
#include "htsmag/coupling/detail/trial_tape.hpp"
#include "htsmag/electromagnetic/applied_field.hpp"
#include "htsmag/electromagnetic/minimiser.hpp"

namespace htsmag::detail {

template <class Scalar, class Inductance, class Law>
class CoupledFields {
 public:
  CoupledFields(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Inductance inductance,
                Law law, Scalar tolerance)
      : tolerance_(tolerance),
        functional_(network_of(model, magnet), std::move(inductance), std::move(law)),
        minimiser_(functional_),
        applied_(magnet, model.background),
        applied_now_(applied_.at(0)),
        applied_start_(applied_now_),
        start_(magnet.current_count()) {
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      stacks_.emplace_back(model, magnet, s, tolerance);
      if (model.thermal) probes_.emplace_back(magnet, s);
    }
    for (const auto& term : model.background.terms()) background_varies_ |= term.scale.points().size() > 1;
  }

  [[nodiscard]] const Network<Scalar>& network() const { return functional_.network(); }
  [[nodiscard]] const std::vector<CoupledStack<Scalar>>& stacks() const { return stacks_; }

  /// With the current spread evenly over every tape, H.
  [[nodiscard]] Scalar uniform_inductance() {
    const Vector<Scalar> unit = network().magnet.uniform_currents(1);
    Vector<Scalar> flux(unit.size());
    functional_.inductance().apply(unit, flux);
    return dot<Scalar>(unit.data(), flux.data(), unit.size());
  }

  [[nodiscard]] bool remembers() const {
    return std::any_of(stacks_.begin(), stacks_.end(), [](const auto& stack) { return stack.remembers(); });
  }

  void forget() {
    for (CoupledStack<Scalar>& stack : stacks_) stack.forget();
  }

  /// Calls `body(stack, its number)`.
  template <class Body>
  void each_stack(const Body& body) {
    for_each_stack(network().magnet, [&](Index s) { body(stacks_[s], s); });
  }

  /// Completes an instant from its cell currents, its temperatures and its strain memory.
  void settle(Instant<Scalar>& instant) {
    Currents<Scalar>& c = instant.currents;
    functional_.inductance().fields(c.cells, c.fields);
    const CellFields<Scalar> applied = applied_.at(instant.time);
    add_scaled(Scalar(1), applied.br.data(), c.fields.br.data(), c.cells.size());
    add_scaled(Scalar(1), applied.bz.data(), c.fields.bz.data(), c.cells.size());
    std::vector<Scalar> powers(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      powers[s] = stack.settle(network(), c, instant.stacks[s]);
    });
    if (!minimiser_.place_tape(functional_, tape_of(instant), applied, c))
      throw NotConverged(stress_failure());
    Vector<Scalar> br = c.fields.br, bz = c.fields.bz;
    for_lanes(0, br.size(), [&](Index k) {
      br[k] = c.tape_field(k).r;
      bz[k] = c.tape_field(k).z;
    });
    functional_.set_conductor(conductor(), br, bz, c.cells);
    c.critical = functional_.critical_currents();
    instant.power = 0;
    for (const Scalar power : powers) instant.power += power;
  }

  /// Prepares the trial's step, and fills its instant with a first guess.
  void begin(const Past<Scalar>& past, const Drive<Scalar>& drive, TrialStep<Scalar>& trial) {
    const TimeWeights<Scalar>& w = trial.weights;
    Instant<Scalar>& instant = trial.instant;
    instant.time = w.end;
    begin_currents(w, past, drive, instant.currents);
    each_stack([&](CoupledStack<Scalar>& stack, Index s) { stack.begin(w, past, instant.stacks[s]); });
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
    const auto pass = [&]() -> std::optional<Scalar> {
      solve_currents(std::min(share, heat_share(past)), trial);
      if (trial.acceptable()) response = respond(heater_powers, share, trial);
      return trial.acceptable() ? std::optional(response.residual.error) : std::nullopt;
    };
    const SolveReport<Scalar> agreement =
        iterate_to_agreement<Scalar>(pass, {.tolerance = 5 * tolerance_ * share});
    trial.counts.passes += agreement.iterations;
    residual_ = agreement.residual;
    if (!agreement.converged()) {
      trial.error = std::numeric_limits<Scalar>::quiet_NaN();
      return trial.reject(StepRejection::disagreement,
                          "currents, temperature and strain did not agree in " +
                              describe_place(stacks_[response.worst_stack].stack(), response.residual.cell));
    }
    book(network().magnet, w, past, drive, response.flows, background_power(w, past, instant.currents),
         instant);
    book_mechanics(network(), past.now, instant);
  }

  /// The pancakes' disturbances (feedback_probe.hpp) at the instant that was last solved, by a step of
  /// `length`, s. None if that step is far too short for one to grow.
  [[nodiscard]] std::vector<FeedbackRates<Scalar>> feedback(Instant<Scalar>& instant, Scalar length) {
    if (probes_.empty()) return {};
    const Currents<Scalar>& c = instant.currents;
    Vector<Scalar> change(c.cells.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index) {
      stack.tape().find_change_of_kc(c, FeedbackProbe<Scalar>::nudge, change);
    });
    const Vector<Scalar> gained = minimiser_.heat_response(functional_, c, change, 0);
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
    const Vector<Scalar> kept = minimiser_.heat_response(functional_, c, change, dt);
    std::vector<FeedbackRates<Scalar>> all;
    for (Index s = 0; s < std::ssize(probes_); ++s) {
      for (const auto& rates : probes_[s].rates(instant.stacks[s], gained, kept, dt)) all.push_back(rates);
    }
    return all;
  }

  /// Of the instant that was last settled or solved.
  [[nodiscard]] std::vector<Exposure<Scalar>> exposure(const Instant<Scalar>& instant) {
    std::vector<Exposure<Scalar>> all(stacks_.size());
    each_stack(
        [&](CoupledStack<Scalar>& stack, Index s) { all[s] = stack.exposure(network().magnet, instant); });
    return all;
  }

 private:
  /// What one pass finds in all stacks.
  struct Response {
    Worst<Scalar> residual{};
    Index worst_stack = 0;
    HeatFlows<Scalar> flows{};
  };

  static Network<Scalar> network_of(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet) {
    std::vector<Winding<Scalar>> windings;
    windings.reserve(model.stacks.size());
    for (const StackModel<Scalar>& stack : model.stacks) windings.push_back({stack.contact_resistivity});
    return {magnet, windings};
  }

  auto conductor() const {
    return [this](const ConductorBatch<Scalar>& batch) { stacks_[batch.stack].tape().conductor(batch); };
  }

  /// With the contacts of the instant's displacements.
  TrialTape<Scalar>& tape_of(Instant<Scalar>& instant) {
    tape_ = {stacks_.data(), instant.stacks.data()};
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

  /// −i·∂Φa/∂t where the tape is, W.
  Scalar background_power(const TimeWeights<Scalar>& w, const Past<Scalar>& past,
                          const Currents<Scalar>& c) const {
    Scalar work = -dot(c.cells.data(), applied_now_.flux.data(), start_.size());
    if (background_varies_ && c.motion.flux.size() > 0) {
      const Vector<Scalar> before = applied_.at(past.before.time).bz;
      work -= sum_lanes(0, start_.size(), [&](Index k) {
        const Scalar rise = applied_now_.bz[k] - w.start(applied_start_.bz[k], before[k]);
        return c.cells[k] * network().length[k] * c.motion.displacement[k] * rise;
      });
    }
    return work / w.dt;
  }

  /// Sets the functional's step, and extrapolates a first guess into `c`.
  void begin_currents(const TimeWeights<Scalar>& w, const Past<Scalar>& past, const Drive<Scalar>& drive,
                      Currents<Scalar>& c) {
    const Currents<Scalar>&now = past.now.currents, &before = past.before.currents;
    const Currents<Scalar>& earlier = past.earlier.currents;
    parallel_ranges(functional_.cells(), 2048, [&](Index first, Index end) {
      for_lanes(first, end, [&](Index k) {
        start_[k] = w.start(now.cells[k], before.cells[k]);
        c.cells[k] = w.predict(now.cells[k], before.cells[k], earlier.cells[k]);
        c.electric_field[k] = now.electric_field[k];
      });
    });
    for_lanes(0, c.radial.size(),
              [&](Index g) { c.radial[g] = w.predict(now.radial[g], before.radial[g], earlier.radial[g]); });
    c.supply = w.predict(now.supply, before.supply, earlier.supply);
    c.mode = now.mode;
    start_motion_ = w.start(now.motion.flux, before.motion.flux);
    if (background_varies_) {
      // The background's flux is differentiated by the same formula as the magnet's own.
      applied_.evaluate(w.end, applied_now_, past.now.time);
      applied_.evaluate(past.now.time, applied_start_, past.before.time);
      add_scaled(-w.carry, applied_start_.flux.data(), applied_now_.flux.data(), start_.size());
    }
    functional_.set_step(start_, w.dt, drive, applied_now_);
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
    const MemepReport<Scalar> report = minimiser_.minimise_moving(
        functional_, conductor(), tape_of(trial.instant), start_motion_, trial.instant.currents, options);
    trial.counts.newton += report.iterations;
    trial.counts.linear += report.linear_iterations;
    if (report.converged()) return;
    if (report.status == SolveStatus::breakdown)
      return trial.reject(StepRejection::stress_solve, stress_failure());
    const WindingCell cell = network().magnet.cell(report.worst_cell);
    trial.reject(StepRejection::current_solve,
                 message("the current solve ", to_string(report.status), " in ",
                         describe_place(stacks_[cell.stack].stack(), cell.index)));
  }

  Response respond(std::span<const Scalar> heater_powers, Scalar share, TrialStep<Scalar>& trial) {
    std::vector<StackResponse<Scalar>> parts(stacks_.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      parts[s] =
          stack.respond(network(), trial.instant.currents, heater_powers, share, trial.instant.stacks[s]);
    });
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
  Scalar residual_ = 0;  ///< Of the agreement, in the step in hand.
  MemepFunctional<Scalar, Inductance, Law> functional_;
  MemepMinimiser<Scalar> minimiser_;
  AppliedField<Scalar> applied_;
  CellFields<Scalar> applied_now_, applied_start_;  ///< Each with the change of flux over its step.
  bool background_varies_ = false;
  std::vector<CoupledStack<Scalar>> stacks_;
  std::vector<FeedbackProbe<Scalar>> probes_;  ///< Empty without the thermal model.
  Vector<Scalar> start_,
      start_motion_;  ///< The shifted starts of the cell currents, and of the motion's flux.
  TrialTape<Scalar> tape_;
};

}  // namespace htsmag::detail
