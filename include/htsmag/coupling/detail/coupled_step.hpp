// One implicit step of a given length, with currents, temperature and strain iterated to agreement.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/detail/coupled_stack.hpp"
#include "htsmag/coupling/detail/schedule.hpp"
#include "htsmag/electromagnetic/applied_field.hpp"
#include "htsmag/electromagnetic/minimiser.hpp"

namespace htsmag {

/// The work that went into one accepted step, rejected trials included.
struct StepCounts {
  Index rejected = 0;  ///< Trials.
  Index passes = 0;    ///< Through the three fields.
  Index newton = 0;    ///< Iterations of the current solve,
  Index linear = 0;    ///< and of its conjugate gradients.
};

namespace detail {

template <class Scalar, class Inductance, class Law>
class CoupledStep {
 public:
  using Past = std::array<const Instant<Scalar>*, 3>;  ///< The present first.

  CoupledStep(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Inductance inductance, Law law)
      : functional_(network_of(model, magnet), std::move(inductance), std::move(law)),
        minimiser_(functional_),
        applied_(magnet, model.background),
        applied_now_(applied_.at(0)),
        applied_start_(applied_now_),
        start_(magnet.current_count()),
        guess_(magnet.current_count()) {
    for (Index s = 0; s < magnet.stack_count(); ++s) stacks_.emplace_back(model, magnet, s);
    for (const auto& term : model.background.terms()) background_varies_ |= term.scale.points().size() > 1;
  }

  [[nodiscard]] const Network<Scalar>& network() const { return functional_.network(); }
  [[nodiscard]] Inductance& inductance() { return functional_.inductance(); }
  [[nodiscard]] std::vector<CoupledStack<Scalar>>& stacks() { return stacks_; }
  [[nodiscard]] const std::vector<CoupledStack<Scalar>>& stacks() const { return stacks_; }
  /// The cell currents that the last attempt extrapolated.
  [[nodiscard]] const Vector<Scalar>& guess() const { return guess_; }

  /// Side by side where there are several; a single stack threads its own loops.
  template <class Body>
  void each_stack(const Body& body) {
    parallel_for(
        std::ssize(stacks_), [&](Index s) { body(stacks_[s], s); }, functional_.cells() > 1000);
  }

  /// Completes an instant from its cell currents, its temperatures and its strain memory.
  void settle(Instant<Scalar>& instant, Scalar tolerance) {
    Currents<Scalar>& c = instant.currents;
    inductance().fields(c.cells, c.fields);
    const CellFields<Scalar> applied = applied_.at(instant.time);
    add_scaled(Scalar(1), applied.br.data(), c.fields.br.data(), c.cells.size());
    add_scaled(Scalar(1), applied.bz.data(), c.fields.bz.data(), c.cells.size());
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      stack.loads.update(network(), s, c);
      stack.settle(instant.stacks[s], tolerance);
    });
    functional_.set_conductor(conductor(), c.fields.br, c.fields.bz, c.cells);
    c.critical = functional_.critical_currents();
    instant.power = 0;
    for (const CoupledStack<Scalar>& stack : stacks_) instant.power += stack.loads.power;
  }

  /// Fills `trial`, and touches nothing else. Returns why it failed, or nothing.
  std::string attempt(const TimeWeights<Scalar>& w, const Past& past, const Drive<Scalar>& drive,
                      bool dumping, Scalar tolerance, Instant<Scalar>& trial, StepCounts& counts) {
    constexpr Index most_passes = 10;
    begin(w, past, drive, trial);
    Scalar last_mismatch = infinity<Scalar>;
    for (Index pass = 1;; ++pass) {
      ++counts.passes;
      const MemepReport<Scalar> report = minimiser_.minimise(functional_, conductor(), trial.currents,
                                                             {std::max(10 * tolerance, finest()), 40});
      counts.newton += report.iterations;
      counts.linear += report.linear_iterations;
      if (!report.converged()) {
        const WindingCell cell = network().magnet.cell(report.worst_cell);
        return message("the current solve ", to_string(report.status), " in ",
                       describe_place(stacks_[cell.stack].stack(), cell.index));
      }
      each_stack([&](CoupledStack<Scalar>& stack, Index s) {
        stack.respond(network(), trial.currents, past[0]->stacks[s], trial.stacks[s],
                      std::max(tolerance, default_tolerance<Scalar>()));
      });
      const CoupledStack<Scalar>* worst = &stacks_.front();
      for (const CoupledStack<Scalar>& stack : stacks_) {
        if (!stack.failure.empty()) return stack.failure;
        if (!(stack.mismatch.error <= worst->mismatch.error)) worst = &stack;
      }
      const Scalar mismatch = worst->mismatch.error;
      if (mismatch <= 5 * tolerance) break;
      if (pass == most_passes || !(pass < 4 || mismatch < last_mismatch)) {
        return "currents, temperature and strain did not agree in " +
               describe_place(worst->stack(), worst->mismatch.cell);
      }
      last_mismatch = mismatch;
    }
    book(w, past, dumping, trial);
    return {};
  }

 private:
  static Network<Scalar> network_of(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet) {
    std::vector<Winding<Scalar>> windings;
    windings.reserve(model.stacks.size());
    for (const StackModel<Scalar>& stack : model.stacks) windings.push_back({stack.contact_resistivity});
    return {magnet, windings};
  }

  static Scalar finest() { return MemepOptions<Scalar>{}.tolerance; }

  auto conductor() const {
    return [this](const ConductorBatch<Scalar>& batch) { stacks_[batch.stack].conductor(batch); };
  }

  void begin(const TimeWeights<Scalar>& w, const Past& past, const Drive<Scalar>& drive,
             Instant<Scalar>& trial) {
    const Currents<Scalar>&now = past[0]->currents, &before = past[1]->currents, &earlier = past[2]->currents;
    Currents<Scalar>& c = trial.currents;
    trial.time = w.end;
    parallel_ranges(functional_.cells(), 2048, [&](Index first, Index end) {
      for_lanes(first, end, [&](Index k) {
        start_[k] = w.start(now.cells[k], before.cells[k]);
        c.cells[k] = guess_[k] = w.predict(now.cells[k], before.cells[k], earlier.cells[k]);
        c.electric_field[k] = now.electric_field[k];
      });
    });
    for_lanes(0, c.radial.size(),
              [&](Index g) { c.radial[g] = w.predict(now.radial[g], before.radial[g], earlier.radial[g]); });
    c.supply = w.predict(now.supply, before.supply, earlier.supply);
    c.mode = now.mode;
    if (background_varies_) {
      applied_.evaluate(w.end, applied_now_, past[0]->time);
      applied_.evaluate(past[0]->time, applied_start_, past[1]->time);
      add_scaled(-w.carry, applied_start_.flux.data(), applied_now_.flux.data(), start_.size());
    }
    functional_.set_step(start_, w.dt, drive, applied_now_);
    each_stack([&](CoupledStack<Scalar>& stack, Index s) {
      stack.begin(w, {&past[0]->stacks[s], &past[1]->stacks[s], &past[2]->stacks[s]},
                  just_after(past[0]->time), trial.stacks[s]);
    });
  }

  /// Every flow is integrated by the scheme itself, so the heat that is booked is the heat that the bodies
  /// got.
  void book(const TimeWeights<Scalar>& w, const Past& past, bool dumping, Instant<Scalar>& trial) const {
    const Currents<Scalar>& c = trial.currents;
    const Ledger<Scalar>& present = past[0]->ledger;
    const auto integrate = [&](Scalar Ledger<Scalar>::*entry, Scalar rate) {
      trial.ledger.*entry = w.integrate(present.*entry, past[1]->ledger.*entry, rate);
    };
    Scalar heater = 0, cooling = 0;
    trial.power = 0;
    trial.ledger.enthalpy = present.enthalpy;
    for (Index s = 0; s < std::ssize(stacks_); ++s) {
      const Grid<Scalar>& grid = stacks_[s].stack().grid();
      trial.power += stacks_[s].loads.power;
      heater += stacks_[s].heater_power;
      cooling += stacks_[s].cooling;
      for (Index i = 0; i < grid.nr(); ++i) {
        const Scalar *after = &trial.stacks[s].enthalpy(i, 0), *before = &past[0]->stacks[s].enthalpy(i, 0);
        trial.ledger.enthalpy +=
            2 * pi<Scalar> * grid.r(i) * grid.dr(i) *
            sum_lanes(0, grid.nz(), [&](Index j) { return (after[j] - before[j]) * grid.dz(j); });
      }
    }
    const Scalar terminals = c.voltage * c.supply;
    integrate(&Ledger<Scalar>::supply_work, dumping ? 0 : terminals);
    integrate(&Ledger<Scalar>::dumped, dumping ? -terminals : 0);
    integrate(&Ledger<Scalar>::background_work,
              -dot(c.cells.data(), applied_now_.flux.data(), start_.size()) / w.dt);
    integrate(&Ledger<Scalar>::heat, trial.power);
    integrate(&Ledger<Scalar>::heater_work, heater);
    integrate(&Ledger<Scalar>::heat_removed, cooling);
    trial.ledger.magnetic_energy =
        present.magnetic_energy + (c.magnetic_energy() - past[0]->currents.magnetic_energy());
  }

  MemepFunctional<Scalar, Inductance, Law> functional_;
  MemepMinimiser<Scalar> minimiser_;
  AppliedField<Scalar> applied_;
  CellFields<Scalar> applied_now_, applied_start_;  ///< Each with the change of flux over its step.
  bool background_varies_ = false;
  std::vector<CoupledStack<Scalar>> stacks_;
  Vector<Scalar> start_, guess_;
};

}  // namespace detail
}  // namespace htsmag
