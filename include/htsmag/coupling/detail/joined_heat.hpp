// The heat of a body of several stacks within a coupled step. The first stack's `heat_state` holds the
// temperature and then the enthalpy on the body's grid. Each stack's own fields are the means of those.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "htsmag/coupling/detail/coupled_stack.hpp"
#include "htsmag/coupling/detail/feedback_probe.hpp"
#include "htsmag/coupling/detail/named_body.hpp"
#include "htsmag/materials/by_stack.hpp"

namespace htsmag::detail {

/// Spans of stacks are the whole model's.
template <class Scalar>
class JoinedHeat {
 public:
  using Stacks = std::span<CoupledStack<Scalar>>;

  [[gnu::cold]] JoinedHeat(const MagnetModel<Scalar>& model, const NamedBody<Scalar>& body)
      : body_(body),
        temperature_(body.grid().field(model.initial_temperature)),
        enthalpy_(body.grid().field()),
        start_(enthalpy_),
        power_(enthalpy_),
        flux_density_(enthalpy_) {
    using Solver = ThermalSolver<Scalar, ByStack<AnyThermalMaterial<Scalar>>>;
    std::vector<ThermalBoundaries<Scalar>> cooling;
    for (const Index s : body.stacks) {
      materials_.push_back(model.stacks[s].thermal);
      cooling.push_back(model.stacks[s].cooling);
    }
    heat_ = std::make_unique<HeatBodyOf<Scalar, JoinedSetup<Scalar>, Solver>>(
        JoinedSetup<Scalar>{body}, [&](const auto&) {
          Solver solver(body.grid(), {*body.joined, materials_});
          solver.set_region_boundaries(cooling);
          return solver;
        });
  }

  [[nodiscard]] Index state_size() const { return 2 * cells(); }

  /// On the body's grid, K.
  void read_temperature(const Instant<Scalar>& instant, Field<Scalar>& out) const {
    as_vector(out) = own(instant).head(cells());
  }

  /// From the stacks' temperatures. A finer temperature in the state is kept if it has those means.
  void settle(Instant<Scalar>& instant) {
    if (!read_if_it_fits(instant)) {
      temperature_.fill(*instant.stacks[body_.stacks.front()].temperature.data());
      for (Index m = 0; m < body_.size(); ++m)
        body_->spread_value(m, instant.stacks[body_.stacks[m]].temperature, temperature_);
      body_->fill_joints(temperature_);
    }
    enthalpy_ = heat_->enthalpy(temperature_);
    store(instant, false);
  }

  /// After the stacks have begun their step: keeps the guess within a factor of two of the present.
  void begin(const Instant<Scalar>& now, Instant<Scalar>& trial) const {
    Vector<Scalar>& guess = trial.stacks[body_.stacks.front()].heat_state;
    const Vector<Scalar>& present = own(now);
    for (Index k = 0; k < cells(); ++k) guess[k] = std::clamp(guess[k], present[k] / 2, 2 * present[k]);
  }

  /// Until it is set again, W/m³.
  void heat_joints(const Field<Scalar>& power_density) {
    for (const Index k : body_->joint_cells()) power_.data()[k] = power_density.data()[k];
  }

  /// Under the loads that the stacks have taken.
  ThermalReport<Scalar> advance(Stacks stacks, Instant<Scalar>& trial, Scalar tolerance) {
    for (Index m = 0; m < body_.size(); ++m) {
      const StackLoads<Scalar>& loads = stacks[body_.stacks[m]].loads();
      body_->spread_density(m, loads.power_density, power_);
      body_->spread_value(m, loads.flux_density, flux_density_);
    }
    body_->fill_joints(flux_density_);
    const HeatStep<Scalar> first = first_step(stacks, trial);
    as_vector(start_) = first.start_state.tail(cells());
    read_temperature(trial, temperature_);
    const ThermalReport<Scalar> report = heat_->advance(step_like(first), temperature_, enthalpy_, tolerance);
    if (report.converged()) store(trial, true);
    return report;
  }

  /// Where the last step had the most heat.
  [[nodiscard]] std::string most_heated() const {
    const Scalar* power = power_.data();
    Index most = 0;
    for (Index k = 0; k < cells(); ++k) {
      if (body_->sources()[most].stack < 0 || power[k] > power[most]) most = k;
    }
    const CellSource& source = body_->sources()[most];
    return describe_place(body_->stack(source.stack), source.cell.index);
  }

  /// J
  [[nodiscard]] Scalar enthalpy_rise(const Instant<Scalar>& from, const Instant<Scalar>& to) const {
    Field<Scalar> before = enthalpy_, after = enthalpy_;
    as_vector(before) = own(from).tail(cells());
    as_vector(after) = own(to).tail(cells());
    return rise_on(body_.grid(), before, after);
  }

  /// Of the body's stack `m` at a temperature on its own grid, J/m³.
  [[nodiscard]] Field<Scalar> enthalpy_of(Index m, const Field<Scalar>& temperature) const {
    const Grid<Scalar>& grid = body_->stack(m).grid();
    Field<Scalar> enthalpy = grid.field();
    for (Index i = 0; i < grid.nr(); ++i) {
      for (Index j = 0; j < grid.nz(); ++j)
        enthalpy(i, j) = materials_[m](grid.cell(i, j), temperature(i, j), 0).enthalpy;
    }
    return enthalpy;
  }

  /// Gives the stacks' probes the shape of their disturbance, after the step that led to `instant`.
  void find_shapes(Stacks stacks, Instant<Scalar>& instant, std::span<FeedbackProbe<Scalar>> probes,
                   const Vector<Scalar>& gained, Scalar dt) {
    Field<Scalar> more = body_.grid().field(), part;
    for (Index m = 0; m < body_.size(); ++m)
      body_->spread_density(m, probes[body_.stacks[m]].density_of(gained), more);
    const StackState<Scalar> whole{temperature_, enthalpy_, {}, {}, {}, {}};
    const std::optional<Field<Scalar>> warmer =
        disturbed_temperature(*heat_, step_like(first_step(stacks, instant)), whole, more, dt);
    for (Index m = 0; m < body_.size(); ++m) {
      const Index s = body_.stacks[m];
      if (warmer) body_->mean(m, *warmer, part);
      probes[s].take_shape(instant.stacks[s], warmer ? &part : nullptr);
    }
  }

  /// Adds what the joints have seen to the extremes of the stacks that lie on them.
  void expose(const Instant<Scalar>& instant, std::vector<Exposure<Scalar>>& all) const {
    for (const Index k : body_->joint_cells()) {
      const CellSource& source = body_->sources()[k];
      Extremes<Scalar> seen;
      seen.min_temperature = seen.max_temperature = own(instant)[k];
      StackExtremes<Scalar>& extremes = all[body_.stacks[source.stack]].extremes;
      seen.min_field = extremes[region::winding].min_field;
      seen.max_field = extremes[region::winding].max_field;
      extremes[source.cell.region].take(seen);
    }
  }

 private:
  [[nodiscard]] Index cells() const { return body_.grid().size(); }
  [[nodiscard]] const Vector<Scalar>& own(const Instant<Scalar>& instant) const {
    return instant.stacks[body_.stacks.front()].heat_state;
  }

  HeatStep<Scalar> first_step(Stacks stacks, Instant<Scalar>& instant) const {
    return stacks[body_.stacks.front()].heat_step(instant.stacks[body_.stacks.front()]);
  }
  HeatStep<Scalar> step_like(const HeatStep<Scalar>& first) {
    return {start_, power_, flux_density_, first.time, first.dt, none_, none_, none_};
  }

  bool read_if_it_fits(const Instant<Scalar>& instant) {
    if (own(instant).size() != state_size()) return false;
    read_temperature(instant, temperature_);
    Field<Scalar> mean;
    for (Index m = 0; m < body_.size(); ++m) {
      body_->mean(m, temperature_, mean);
      const Field<Scalar>& given = instant.stacks[body_.stacks[m]].temperature;
      for (Index k = 0; k < std::ssize(mean); ++k) {
        if (!(std::abs(mean.data()[k] - given.data()[k]) <= 256 * epsilon<Scalar> * given.data()[k]))
          return false;
      }
    }
    return true;
  }

  void store(Instant<Scalar>& instant, bool with_temperatures) const {
    for (Index m = 0; m < body_.size(); ++m) {
      StackState<Scalar>& state = instant.stacks[body_.stacks[m]];
      if (with_temperatures) body_->mean(m, temperature_, state.temperature);
      body_->mean(m, enthalpy_, state.enthalpy);
      state.heat_state.resize(m == 0 ? state_size() : 0);
    }
    Vector<Scalar>& state = instant.stacks[body_.stacks.front()].heat_state;
    state.head(cells()) = as_vector(temperature_);
    state.tail(cells()) = as_vector(enthalpy_);
  }

  NamedBody<Scalar> body_;
  std::vector<AnyThermalMaterial<Scalar>> materials_;
  std::unique_ptr<HeatBody<Scalar>> heat_;

  // The step in hand, on the body's grid.
  Field<Scalar> temperature_, enthalpy_, start_, power_, flux_density_;
  Vector<Scalar> none_;
};

}  // namespace htsmag::detail
