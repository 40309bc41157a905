// One stack within a coupled step: its tape as the currents see it, and its heat and stress under their
// loads.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/coupling/detail/time_weights.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag::detail {

/// Errors in temperature are measured against this, K: about the rise that changes Kc or the heat capacity by
/// half.
template <class Scalar>
Scalar temperature_scale(Scalar temperature) {
  return 10 + temperature / 5;
}

/// "stack HTS1, pancake 3, turns 1 to 10 (r = …, z = …)", for a cell of the grid.
template <class Scalar>
std::string describe_place(const Stack<Scalar>& stack, Index cell) {
  const Index i = cell / stack.grid().nz();
  const Index j = cell % stack.grid().nz();
  std::string text = "stack " + stack.name();
  if (stack.grid().region(i, j) == region::winding) {
    Index pancake = 1;
    while (pancake < stack.pancakes() && stack.grid_row(pancake * stack.slices()) <= j) ++pancake;
    text += message(", pancake ", pancake, ", turns ", stack.turns_before(i) + 1, " to ",
                    stack.turns_before(i + 1));
  }
  return text + message(" (r = ", stack.grid().r(i), " m, z = ", stack.grid().z(j), " m)");
}

/// The largest of some errors, and its grid cell.
template <class Scalar>
struct Worst {
  Scalar error = 0;
  Index cell = 0;

  void take(Scalar candidate, Index at) {
    if (!(candidate <= error) && !std::isnan(error)) *this = {candidate, at};
  }
};

template <class Scalar>
class CoupledStack {
 public:
  using State = StackState<Scalar>;
  using Past = std::array<const State*, 3>;  ///< The present first.

  CoupledStack(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Index index)
      : loads(magnet.stack(index)),
        stack_(magnet.stack(index)),
        index_(index),
        first_(magnet.first_current(index)),
        tape_(model.stacks[index].full_tape()),
        thermal_stress_(model.thermal_stress),
        lorentz_force_(model.lorentz_force),
        start_enthalpy_(stack_.grid().field()),
        guess_(start_enthalpy_) {
    const StackModel<Scalar>& mine = model.stacks[index];
    if (model.thermal) thermal_ = mine.thermal.make(stack_.grid(), mine.cooling);
    if (model.mechanics) {
      elastic_ = mine.elastic.make(
          stack_.grid(), {mine.supports, model.stress_free_temperature.value_or(model.initial_temperature)});
    }
    magnet.for_each_cell(first_, magnet.first_current(index + 1),
                         [&](const WindingCell& cell) { places_.push_back(cell.index); });
    for (auto* v : {&temperature_, &strain_factor_, &defect_, &last_move_, &share_})
      v->assign(places_.size(), 1);
    for (const Defect<Scalar>& defect : model.defects) {
      if (defect.where.stack == index) defects_.push_back(defect);
    }
    for (const Heater<Scalar>& heater : model.heaters) {
      if (heater.where.stack == index) heaters_.push_back(heater);
    }
  }

  StackLoads<Scalar> loads;
  Scalar heater_power = 0;  ///< W
  Scalar cooling = 0;       ///< W
  Worst<Scalar> mismatch;   ///< Between what the currents assumed and what `respond` found.
  std::string failure;      ///< Of `respond`; empty if there was none.

  [[nodiscard]] const Stack<Scalar>& stack() const { return stack_; }
  [[nodiscard]] ElasticBody<Scalar>* elastic() const { return elastic_.get(); }
  [[nodiscard]] bool remembers() const { return elastic_ && thermal_stress_ && elastic_->stiffness_varies(); }
  [[nodiscard]] FieldView<Scalar> stress_temperature(const State& state) const {
    return thermal_stress_ ? FieldView<Scalar>(state.temperature) : FieldView<Scalar>();
  }

  /// For the state that `loads` belong to.
  [[nodiscard]] SupportForces<Scalar> support_forces(const State& state) const {
    return elastic_ ? elastic_->support_forces(state.displacement, elastic_loads(state))
                    : SupportForces<Scalar>();
  }

  /// Completes a state from its temperature, its strain memory and `loads`.
  void settle(State& state, Scalar tolerance) {
    state.enthalpy = thermal_ ? thermal_->enthalpy(state.temperature) : stack_.grid().field();
    state.hoop_strain = stack_.grid().field();
    state.strain_factor = stack_.grid().field(1);
    state.displacement.setZero(elastic_ ? elastic_->unknowns() : 0);
    failure.clear();
    if (!solve_stress(state, state, tolerance)) throw NotConverged(failure);
    assume(state);
    apply_defects(0);
  }

  /// Prepares a step that leaves `time`, and extrapolates a first guess into `trial`.
  void begin(const TimeWeights<Scalar>& w, const Past& past, Scalar time, State& trial) {
    const auto extrapolate = [&](auto member) {
      const Scalar *a = (past[0]->*member).data(), *b = (past[1]->*member).data(),
                   *c = (past[2]->*member).data();
      Scalar* out = (trial.*member).data();
      for_lanes(0, static_cast<Index>((trial.*member).size()),
                [&](Index k) { out[k] = w.predict(a[k], b[k], c[k]); });
    };
    extrapolate(&State::temperature);
    extrapolate(&State::hoop_strain);
    extrapolate(&State::displacement);
    Scalar *guess = guess_.data(), *temperature = trial.temperature.data(), *start = start_enthalpy_.data();
    const Scalar *now = past[0]->temperature.data(), *h0 = past[0]->enthalpy.data(),
                 *h1 = past[1]->enthalpy.data();
    for_lanes(0, stack_.grid().size(), [&](Index k) {
      guess[k] = temperature[k];
      const Scalar bounded = temperature[k] < now[k] / 2 ? now[k] / 2 : temperature[k];
      temperature[k] = bounded > 2 * now[k] ? 2 * now[k] : bounded;
      start[k] = w.start(h0[k], h1[k]);
    });
    update_strain_factor(*past[0], trial);
    assume(trial);
    apply_defects(time);
    time_ = time;
    dt_ = w.dt;
  }

  void conductor(const ConductorBatch<Scalar>& batch) const {
    const Index first = batch.first - first_;
    const auto count = std::ssize(batch.kc);
    const std::span<const Scalar> temperature(temperature_.data() + first, batch.kc.size());
    // Two of the results' spans serve as scratch until they are due.
    const std::span<Scalar> seen_br = batch.n_value, scratch = batch.sheet_conductance;
    critical_currents(first, batch.br, batch.bz, batch.direction, seen_br, scratch, batch.kc);
    if (tape_.critical_current.has_n_value()) {
      tape_.critical_current.n_value(seen_br, scratch, temperature, batch.n_value);
    } else {
      std::fill(batch.n_value.begin(), batch.n_value.end(), tape_.n_value);
    }
    for_lanes(0, count, [&](Index k) {
      scratch[k] = std::sqrt(batch.br[k] * batch.br[k] + batch.bz[k] * batch.bz[k]);
    });
    tape_.sheet_conductance(temperature, scratch, batch.sheet_conductance);
  }

  /// Solves heat and stress under the trial currents, and moves the tape's state towards what they give.
  void respond(const Network<Scalar>& network, const Currents<Scalar>& currents, const State& present,
               State& trial, Scalar tolerance) {
    failure.clear();
    loads.update(network, index_, currents);
    add_heaters();
    cooling = loads.power;
    if (thermal_) {
      const ThermalReport<Scalar> report =
          thermal_->advance({start_enthalpy_, loads.power_density, dt_, loads.flux_density},
                            trial.temperature, trial.enthalpy, tolerance);
      if (!report.converged()) {
        const Scalar* power = loads.power_density.data();
        failure =
            message("the heat solve ", to_string(report.status), "; the most heat was in ",
                    describe_place(stack_, std::max_element(power, power + stack_.grid().size()) - power));
        return;
      }
      cooling = report.cooling.total();
    }
    if (!solve_stress(present, trial, tolerance)) return;
    relax(trial);
    if (thermal_) compare_critical_currents(currents);
  }

  /// The largest distance of the temperature from its extrapolation, relative to its scale.
  [[nodiscard]] Worst<Scalar> surprise(const State& trial) const {
    Worst<Scalar> worst;
    for (Index k = 0; k < stack_.grid().size() && thermal_; ++k) {
      const Scalar temperature = trial.temperature.data()[k];
      worst.take(std::abs(temperature - guess_.data()[k]) / temperature_scale(temperature), k);
    }
    return worst;
  }

 private:
  /// Calls `visit(current cell within the stack, column)`.
  template <class Visit>
  void for_each_in(const TurnRange& range, const Visit& visit) const {
    for (Index i = 0; i < stack_.columns(); ++i) {
      if (stack_.turns_before(i) < range.first_turn - 1 || stack_.turns_before(i) >= range.last_turn)
        continue;
      for (Index a = 0; a < stack_.slices(); ++a) {
        visit(((range.pancake - 1) * stack_.slices() + a) * stack_.columns() + i, i);
      }
    }
  }

  void apply_defects(Scalar time) {
    for (const Defect<Scalar>& defect : defects_)
      for_each_in(defect.where, [&](Index k, Index) { defect_[k] = 1; });
    for (const Defect<Scalar>& defect : defects_) {
      if (time >= defect.time)
        for_each_in(defect.where, [&](Index k, Index) { defect_[k] *= defect.factor; });
    }
  }

  void add_heaters() {
    heater_power = 0;
    for (const Heater<Scalar>& heater : heaters_) {
      if (time_ < heater.time || time_ >= heater.time + heater.duration) continue;
      Scalar volume = 0;
      for_each_in(heater.where, [&](Index, Index i) { volume += stack_.grid().volume(i, 0); });
      for_each_in(heater.where,
                  [&](Index k, Index) { loads.power_density.data()[places_[k]] += heater.power / volume; });
      heater_power += heater.power;
    }
  }

  [[nodiscard]] ElasticLoads<Scalar> elastic_loads(const State& state) const {
    if (!lorentz_force_) return {.temperature = stress_temperature(state)};
    return {loads.force_r, loads.force_z, stress_temperature(state)};
  }

  bool solve_stress(const State& present, State& trial, Scalar tolerance) {
    if (!elastic_) return true;
    // Tight, since the load of a cool-down or a preload may dwarf the part that changes.
    const SolveReport<Scalar> report =
        elastic_->solve(elastic_loads(trial), trial.displacement, trial.hoop_strain,
                        std::max(tolerance / 100, default_tolerance<Scalar>()));
    if (!report.converged()) {
      failure = message("the stress solve of stack ", stack_.name(), " ", to_string(report.status),
                        " at a residual of ", report.residual);
      return false;
    }
    update_strain_factor(present, trial);
    return true;
  }

  /// The trial's memory is always made anew from the present's, so a rejected step leaves nothing in it.
  void update_strain_factor(const State& present, State& trial) const {
    const Index nz = stack_.grid().nz();
    Scalar* largest = trial.largest_strain.data();
    const Scalar *known = present.largest_strain.data(), *strain = trial.hoop_strain.data();
    for_lanes(0, stack_.grid().size(),
              [&](Index k) { largest[k] = known[k] < strain[k] ? strain[k] : known[k]; });
    for (Index i = 0; i < stack_.columns(); ++i) {
      for (Index p = 0; p < stack_.pancakes(); ++p) {
        const Index k = i * nz + stack_.grid_row(p * stack_.slices());
        const auto span = [&](auto* values) { return std::span(values + k, values + k + stack_.slices()); };
        tape_.strain_law(span(strain), span(largest), span(trial.strain_factor.data()));
      }
    }
  }

  void assume(const State& state) {
    for (Index k = 0; k < std::ssize(places_); ++k) {
      temperature_[k] = state.temperature.data()[places_[k]];
      strain_factor_[k] = state.strain_factor.data()[places_[k]];
      last_move_[k] = 0;
    }
  }

  /// A cell whose temperature swings to and fro, as it does at the edge of superconductivity, takes the
  /// secant's share of each move.
  void relax(const State& trial) {
    mismatch = {};
    for (Index k = 0; k < std::ssize(places_); ++k) {
      const Scalar move = trial.temperature.data()[places_[k]] - temperature_[k];
      const Scalar factor = trial.strain_factor.data()[places_[k]];
      mismatch.take(
          std::abs(move) / temperature_scale(temperature_[k]) + std::abs(factor - strain_factor_[k]),
          places_[k]);
      const Scalar ratio = last_move_[k] != 0 ? move / last_move_[k] : 1;
      share_[k] = ratio < 1 ? std::clamp(share_[k] / (1 - ratio), constant<Scalar>(0.2L), Scalar(1)) : 1;
      temperature_[k] += share_[k] * move;
      last_move_[k] = move;
      strain_factor_[k] = factor;
    }
  }

  /// Close to the critical temperature, a change that is small in kelvin is large in Kc.
  void compare_critical_currents(const Currents<Scalar>& c) {
    constexpr Index chunk = 256;
    const Index count = std::ssize(places_);
    const Scalar* cells = c.cells.data() + first_;
    const Scalar typical = std::sqrt(dot(cells, cells, count) / static_cast<Scalar>(count));
    const Scalar slice = stack_.slice_width();
    std::array<Scalar, chunk> kc, direction, seen_br, seen_bz;
    for (Index first = 0; first < count; first += chunk) {
      const auto size = static_cast<std::size_t>(std::min(chunk, count - first));
      const Index at = first_ + first;
      // E lies on the branch that `critical` belongs to. A current within the tolerance of zero may not.
      for_lanes(0, std::min(chunk, count - first),
                [&](Index k) { direction[k] = std::copysign(Scalar(1), c.electric_field[at + k]); });
      critical_currents(first, {&c.fields.br[at], size}, {&c.fields.bz[at], size}, {direction.data(), size},
                        {seen_br.data(), size}, {seen_bz.data(), size}, {kc.data(), size});
      for (Index k = 0; k < std::min(chunk, count - first); ++k) {
        const Scalar change = std::abs(kc[k] * slice - c.critical[at + k]);
        const Scalar scale = kc[k] * slice + std::abs(cells[first + k]) + typical;
        if (change > mismatch.error * scale && typical > 0) mismatch = {change / scale, places_[first + k]};
      }
    }
  }

  /// Kc of the stack's cells from `first`. Leaves the field that the tape sees in `seen_br` and `seen_bz`.
  void critical_currents(Index first, std::span<const Scalar> br, std::span<const Scalar> bz,
                         std::span<const Scalar> direction, std::span<Scalar> seen_br,
                         std::span<Scalar> seen_bz, std::span<Scalar> kc) const {
    const FluxDensity<Scalar> side = field_on_tape<Scalar>({1, 1}, 1, tape_.upside_down);
    for_lanes(0, std::ssize(kc), [&](Index k) {
      seen_br[k] = side.r * direction[k] * br[k];
      seen_bz[k] = side.z * direction[k] * bz[k];
    });
    tape_.critical_current.kc(seen_br, seen_bz, {temperature_.data() + first, kc.size()}, kc);
    for_lanes(0, std::ssize(kc), [&](Index k) { kc[k] *= strain_factor_[first + k] * defect_[first + k]; });
  }

  Stack<Scalar> stack_;
  Index index_, first_;
  Tape<Scalar> tape_;
  bool thermal_stress_, lorentz_force_;
  std::unique_ptr<ThermalBody<Scalar>> thermal_;
  std::unique_ptr<ElasticBody<Scalar>> elastic_;
  std::vector<Defect<Scalar>> defects_;
  std::vector<Heater<Scalar>> heaters_;
  Field<Scalar> start_enthalpy_, guess_;
  Scalar time_ = 0, dt_ = 0;

  // Per current cell: its place in the grid, what the currents are to assume, and the relaxation's memory.
  std::vector<Index> places_;
  std::vector<Scalar> temperature_, strain_factor_, defect_, last_move_, share_;
};

}  // namespace htsmag::detail
