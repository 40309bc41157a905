// Measures the rates of runaway.hpp, with one response of a stack's heat solver and one of the currents.
//
// All cells are made a little warmer. The rise u that their further heat gives is the shape of the
// disturbance. With the heat P'·u that it gains at fixed currents, and the heat capacity C, each pancake then
// has
//
//   a = ∫P'·u²/∫C·u²,    κ + 1/Δt = ∫u·(the heat that gave u)/∫C·u²,    1/(1 + μ·Δt) = the share of ∫P'·u²
//
// that is left when the currents have given way for Δt. That time is about 1/a, whatever the run's step.
#pragma once

#include <algorithm>
#include <exception>
#include <optional>
#include <vector>

#include "htsmag/coupling/detail/heat_body.hpp"
#include "htsmag/coupling/detail/runaway.hpp"

namespace htsmag::detail {

/// The relative rise of the temperature that is tried.
template <class Scalar>
inline constexpr Scalar feedback_nudge = constant<Scalar>(0.01L);

/// The temperature that `more` heat (W/m³) gives within `dt`. `step` is the one that led to `state`. What it
/// stored is taken from its power, so that `state` would be steady. None if that solve fails, or a user's
/// solver refuses it.
template <class Scalar>
std::optional<Field<Scalar>> disturbed_temperature(HeatBody<Scalar>& heat, const HeatStep<Scalar>& step,
                                                   const StackState<Scalar>& state, const Field<Scalar>& more,
                                                   Scalar dt) {
  Field<Scalar> power = step.power_density, enthalpy = state.enthalpy, temperature = state.temperature;
  parallel_lanes(std::ssize(power), [&](Index k) {
    power.data()[k] -= (enthalpy.data()[k] - step.start_enthalpy.data()[k]) / step.dt;
    power.data()[k] += more.data()[k];
  });
  Vector<Scalar> own = state.heat_state;
  const Vector<Scalar> own_start = own + dt / step.dt * (step.start_state - own);
  const HeatStep<Scalar> steady{state.enthalpy,      power, step.flux_density, step.time, dt, own_start,
                                step.accepted_state, own};
  try {
    if (heat.advance(steady, temperature, enthalpy, feedback_nudge<Scalar> / 10).converged())
      return temperature;
  } catch (const std::exception&) {
    return std::nullopt;
  }
  return std::nullopt;
}

/// One stack's part of the measurement. Vectors of cells are the whole magnet's.
template <class Scalar>
class FeedbackProbe {
 public:
  static constexpr Scalar nudge = feedback_nudge<Scalar>;

  FeedbackProbe(const Magnet<Scalar>& magnet, Index s)
      : stack_(magnet.stack(s)), index_(s), first_(magnet.first_current(s)), volume_(stack_.grid().field()) {
    const Grid<Scalar>& grid = stack_.grid();
    for (Index k = 0; k < grid.size(); ++k) volume_.data()[k] = grid.volume(k / grid.nz(), k % grid.nz());
  }

  /// Takes the heat that each cell gains at fixed currents when it is warmer by the `nudge`, W. Returns the
  /// largest a of any turn group. `enthalpy(temperature)` is the stack's.
  template <class Enthalpy>
  Scalar begin(const Enthalpy& enthalpy, const StackState<Scalar>& state, const Vector<Scalar>& gained) {
    const Index size = stack_.grid().size();
    const Scalar* const temperature = state.temperature.data();
    rise_ = state.temperature;
    parallel_lanes(size, [&](Index k) { rise_.data()[k] *= 1 + nudge; });
    capacity_ = enthalpy(rise_);
    const Field<Scalar> stored = enthalpy(state.temperature);
    parallel_lanes(size, [&](Index k) {
      capacity_.data()[k] = (capacity_.data()[k] - stored.data()[k]) / (nudge * temperature[k]);
    });
    heating_.assign(stack_.pancakes(), 0);
    for_each_pancake(stack_, [&](Index p) {
      for (Index i = 0; i < stack_.columns(); ++i) {
        Scalar power = 0, energy = 0;
        across(p, i, [&](Index k, Index at, Scalar volume) {
          power += gained[k];
          energy += volume * capacity_.data()[at] * nudge * temperature[at];
        });
        if (energy > 0) heating_[p] = std::max(heating_[p], power / energy);
      }
    });
    return *std::max_element(heating_.begin(), heating_.end());
  }

  /// After that, notes the pancakes in which a flux jump is under way, and is followed by a step of `length`,
  /// s. Returns the largest a of all others.
  Scalar note_jumps(const std::vector<Scalar>& leeway, Scalar length) {
    under_way_.resize(stack_.pancakes());
    Scalar fastest = 0;
    for (Index p = 0; p < stack_.pancakes(); ++p) {
      under_way_[p] = leeway[p] > 2 && heating_[p] * length < 4;
      if (!under_way_[p]) fastest = std::max(fastest, heating_[p]);
    }
    return fastest;
  }

  /// The `gained` heat on the stack's grid, W/m³.
  [[nodiscard]] Field<Scalar> density_of(const Vector<Scalar>& gained) const {
    Field<Scalar> density = stack_.grid().field();
    for_each_pancake(stack_, [&](Index p) {
      for (Index i = 0; i < stack_.columns(); ++i)
        across(p, i, [&](Index k, Index at, Scalar volume) { density.data()[at] = gained[k] / volume; });
    });
    return density;
  }

  /// The shape of the disturbance is the rise to the `disturbed_temperature`. Without one, the nudge stands
  /// in.
  void take_shape(const StackState<Scalar>& state, const Field<Scalar>* disturbed) {
    parallel_lanes(stack_.grid().size(), [&](Index k) {
      const Scalar temperature = state.temperature.data()[k];
      rise_.data()[k] = disturbed ? disturbed->data()[k] - temperature : nudge * temperature;
    });
  }

  /// Scales a value of each cell from the `nudge` to the disturbance.
  void to_shape(const StackState<Scalar>& state, Vector<Scalar>& values) const {
    for_each_pancake(stack_, [&](Index p) {
      for (Index i = 0; i < stack_.columns(); ++i) {
        across(p, i, [&](Index k, Index at, Scalar) {
          values[k] *= rise_.data()[at] / (nudge * state.temperature.data()[at]);
        });
      }
    });
  }

  /// Of each pancake that heats itself. `kept` is the heat that the disturbance gains once the currents have
  /// given way for `dt`, W.
  [[nodiscard]] std::vector<FeedbackRates<Scalar>> rates(const StackState<Scalar>& state,
                                                         const Vector<Scalar>& gained,
                                                         const Vector<Scalar>& kept, Scalar dt) const {
    std::vector<FeedbackRates<Scalar>> all(stack_.pancakes());
    for_each_pancake(stack_, [&](Index p) {
      Scalar given = 0, fixed = 0, free = 0;
      Worst<Scalar> peak;
      for (Index i = 0; i < stack_.columns(); ++i) {
        across(p, i, [&](Index k, Index at, Scalar) {
          const Scalar rise = rise_.data()[at];
          given += rise * gained[k];
          fixed += rise * gained[k] * rise / (nudge * state.temperature.data()[at]);
          free += rise * kept[k];
          peak.take(rise, at);
        });
      }
      const Scalar stored = stored_in(p);
      if (!(given > 0 && fixed > 0 && stored > 0 && free > 0)) return;
      all[p] = {fixed / stored,
                std::max<Scalar>(given / stored - 1 / dt, 0),
                std::max<Scalar>(fixed / free - 1, 0) / dt,
                index_,
                peak.cell,
                under_way_[p]};
    });
    Scalar fastest = 0;
    for (const FeedbackRates<Scalar>& one : all) fastest = std::max(fastest, one.heating);
    // In the others, what comes from their neighbours outweighs what is their own.
    std::erase_if(all,
                  [&](const auto& one) { return one.heating < fastest / 5 || one.heating * dt * 1000 < 1; });
    return all;
  }

 private:
  /// Calls `visit(current cell, grid cell, volume)` across the tape of pancake `p` in column `i`.
  template <class Visit>
  void across(Index p, Index i, const Visit& visit) const {
    const Index row = p * stack_.slices(), j = stack_.grid_row(row);
    for (Index a = 0; a < stack_.slices(); ++a) {
      const Index at = stack_.grid().index(i, j + a);
      visit(first_ + (row + a) * stack_.columns() + i, at, volume_.data()[at]);
    }
  }

  /// ∫ capacity·rise² over pancake `p` and half of the spacers beside it, J·K.
  [[nodiscard]] Scalar stored_in(Index p) const {
    const Grid<Scalar>& grid = stack_.grid();
    const Index first = stack_.grid_row(p * stack_.slices()), end = first + stack_.slices();
    const Index spacer = stack_.grid_row(stack_.slices()) - stack_.slices();
    Scalar sum = 0;
    for (Index i = 0; i < grid.nr(); ++i) {
      for (Index j = std::max<Index>(first - spacer, 0); j < std::min(end + spacer, grid.nz()); ++j) {
        const Index at = grid.index(i, j);
        const Scalar part = volume_.data()[at] * capacity_.data()[at] * square(rise_.data()[at]);
        sum += j >= first && j < end ? part : part / 2;
      }
    }
    return sum;
  }

  Stack<Scalar> stack_;
  Index index_, first_;
  std::vector<Scalar> heating_;  ///< The largest a in each pancake.
  std::vector<bool> under_way_;
  Field<Scalar> volume_;    ///< m³
  Field<Scalar> capacity_;  ///< J/(m³·K)
  Field<Scalar> rise_;      ///< The disturbance, K.
};

}  // namespace htsmag::detail
