// The local error of a trial step, from its distance to the predictor and from its energy balance. Each
// quantity's error is divided by the tolerance and by what it is allowed, and the largest counts.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/coupling/detail/leeway.hpp"
#include "htsmag/coupling/detail/past.hpp"
#include "htsmag/coupling/detail/place.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/options.hpp"
#include "htsmag/coupling/trial_step.hpp"

namespace htsmag::detail {

/// Sizes below which nothing in this run matters, so that a start from rest needs no infinitely short step.
template <class Scalar>
struct RunScales {
  Scalar supply = 0;   ///< The run's largest current, A.
  Scalar current = 0;  ///< Per cell, A.
  Scalar energy = 0;   ///< J
  Scalar radial = 0;   ///< From turn to turn, A.
};

/// The number of current cells, and of turn groups, in the stacks that are in series. The others have an
/// error of their own (circuit_error.hpp).
struct SeriesCounts {
  Index cells, groups;

  template <class Scalar>
  explicit SeriesCounts(const Magnet<Scalar>& magnet)
      : cells(magnet.first_current(magnet.series_count())),
        groups(magnet.first_group(magnet.series_count())) {}
};

template <class Scalar>
Scalar root_mean_square(std::span<const Scalar> v) {
  return std::sqrt(parallel_sum(std::ssize(v), [&](Index k) { return square(v[k]); }) /
                   static_cast<Scalar>(v.size()));
}

/// Of the first `count` values.
template <class Scalar>
Scalar root_mean_square(const Vector<Scalar>& v, Index count) {
  return root_mean_square(std::span<const Scalar>(v.data(), v.data() + count));
}

/// A defect can shift the currents within a nanosecond, which the time may be too large to resolve. An
/// implicit step lands beyond such a jump, and its heat and its energy are still held.
template <class Scalar>
bool resolves_currents(const TimeWeights<Scalar>& w) {
  return w.length() > w.from * constant<Scalar>(5e-11L);
}

/// From the largest of `current`, the set points, and the currents that would screen the background's
/// changes.
template <class Scalar>
RunScales<Scalar> run_scales(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet,
                             Scalar inductance, Scalar current) {
  for (const auto& point : model.supply.current.points()) current = std::max(current, std::abs(point.value));
  const Background<Scalar> background = model.full_background();
  for (const auto& term : background.terms()) {
    const Grid<Scalar>& grid = magnet.stack(0).grid();
    const Scalar slice =
        magnet.stack(0).geometry().tape_width / static_cast<Scalar>(magnet.stack(0).slices());
    for (const auto& point : term.scale.points()) {
      const Scalar change = std::abs(point.value - term.scale(0));
      if (change == 0) continue;
      const Scalar field = change * term.field(grid.r(0), grid.z(0)).magnitude();
      current = std::max(current, field * slice / (100 * mu0<Scalar>));
    }
  }
  // Where nothing drives a current, tape that moves still induces some, if only by rounding.
  const Scalar size =
      current == 0 && model.any_tape_moves() ? std::max<Scalar>(1, epsilon<Scalar> * 1'000'000'000) : current;
  return {current, size * root_mean_square(magnet.uniform_currents(1), SeriesCounts(magnet).cells) / 100,
          inductance * square(size / 1000) * 10, size / 5000};
}

/// A drive of the caller's own that starts a magnet from rest has nothing to measure its first errors
/// against.
template <class Scalar>
void require_scale(const RunScales<Scalar>& scales, const Drive<Scalar>& drive,
                   const CoupledState<Scalar>& state) {
  const bool drives = drive.set_point != 0 || drive.min_voltage > 0 || drive.max_voltage < 0;
  require(!drives || scales.supply > 0 || state.run_memory.peak_current > 0,
          "the model's supply has no current, so the step's error has no scale; set the option current_scale "
          "to about the largest current of the run");
}

/// Later errors are measured against the largest energy and currents so far.
template <class Scalar>
void note_peaks(const Magnet<Scalar>& magnet, const Instant<Scalar>& instant, RunMemory<Scalar>& memory) {
  memory.peak_energy = std::max(memory.peak_energy, instant.currents.magnetic_energy());
  memory.peak_current =
      std::max(memory.peak_current, root_mean_square(instant.currents.cells, SeriesCounts(magnet).cells));
}

/// The root mean square of the cell currents' distance from their predictor, A.
template <class Scalar>
Scalar current_predictor_error(const TimeWeights<Scalar>& w, const Past<Scalar>& past,
                               const Currents<Scalar>& trial, Index cells) {
  const Vector<Scalar>&now = past.now.currents.cells, &before = past.before.currents.cells;
  const Vector<Scalar>& earlier = past.earlier.currents.cells;
  const Scalar sum = parallel_sum(
      cells, [&](Index k) { return square(trial.cells[k] - w.predict(now[k], before[k], earlier[k])); });
  return std::sqrt(sum / static_cast<Scalar>(cells));
}

/// The same for the turn-to-turn currents. They jump with the supply's current, and the winding's own then
/// does not. The smoother of the two counts.
template <class Scalar>
Scalar radial_predictor_error(const TimeWeights<Scalar>& w, const Past<Scalar>& past,
                              const Currents<Scalar>& trial, Index groups) {
  const Currents<Scalar>&now = past.now.currents, &before = past.before.currents;
  const Currents<Scalar>& earlier = past.earlier.currents;
  const auto distance = [&](Scalar jump) {
    const Scalar sum = sum_lanes(0, groups, [&](Index g) {
      return square(trial.radial[g] - w.predict(now.radial[g], before.radial[g], earlier.radial[g]) - jump);
    });
    return std::sqrt(sum / static_cast<Scalar>(groups));
  };
  return std::min(distance(0), distance(trial.supply - w.predict(now.supply, before.supply, earlier.supply)));
}

/// The largest distance of a temperature in stack `s` from its predictor, relative to its scale and leeway.
template <class Scalar>
Worst<Scalar> temperature_predictor_error(const Stack<Scalar>& stack, const TimeWeights<Scalar>& w,
                                          const Past<Scalar>& past, const Instant<Scalar>& trial, Index s) {
  const auto of = [s](const Instant<Scalar>& instant) { return instant.stacks[s].temperature.data(); };
  const Scalar *found = of(trial), *now = of(past.now), *before = of(past.before),
               *earlier = of(past.earlier);
  Leeway<Scalar> leeway(stack);
  if (stack.geometry().in_series) {
    leeway.begin(stack, past.before.stacks[s].temperature, past.now.stacks[s].temperature);
    leeway.update(stack, trial.stacks[s].temperature);
  }
  return worst_of<Scalar>(stack.grid().size(), 2048, [&](Index begin, Index end) {
    Worst<Scalar> worst;
    for (Index k = begin; k < end; ++k) {
      const Scalar distance = std::abs(found[k] - w.predict(now[k], before[k], earlier[k]));
      worst.take_ratio(distance, temperature_scale(found[k]) * leeway.at(k), k);
    }
    return worst;
  });
}

template <class Scalar>
struct StepError {
  Scalar size = 0;  ///< In units of the tolerance: a step is accepted up to 1.
  StepRejection cause = StepRejection::none;
  const char* what = "";
  Index stack = -1;  ///< With `cell`, where the error has a place.
  Index cell = 0;
};

template <class Scalar>
struct StepTolerances {
  Scalar all, heat;
};

template <class Scalar>
StepError<Scalar> estimate_error(const Magnet<Scalar>& magnet, const TimeWeights<Scalar>& w,
                                 const Past<Scalar>& past, const Instant<Scalar>& trial,
                                 const RunMemory<Scalar>& memory, const RunScales<Scalar>& scales,
                                 StepTolerances<Scalar> tolerance) {
  StepError<Scalar> worst;
  const auto take = [&](StepRejection cause, const char* what, Scalar error, Scalar allowed, Index stack = -1,
                        Index cell = 0) {
    const Scalar size =
        error == 0
            ? 0
            : error / (allowed * (cause == StepRejection::heat_error ? tolerance.heat : tolerance.all));
    if (!(size <= worst.size) && !std::isnan(worst.size)) worst = {size, cause, what, stack, cell};
  };

  const Currents<Scalar>& c = trial.currents;
  if (resolves_currents(w)) {
    const auto [cells, groups] = SeriesCounts(magnet);
    take(StepRejection::current_error, "the currents",
         w.error_factor * current_predictor_error(w, past, c, cells),
         10 * (std::max(memory.peak_current, root_mean_square(c.cells, cells)) + scales.current));

    take(StepRejection::radial_error, "the turn-to-turn currents",
         w.error_factor * radial_predictor_error(w, past, c, groups),
         30 * (std::max(root_mean_square(c.radial, groups),
                        root_mean_square(past.before.currents.radial, groups)) +
               scales.radial));
  }

  std::vector<Worst<Scalar>> temperature(trial.stacks.size());
  for_each_stack(magnet, [&](Index s) {
    temperature[s] = temperature_predictor_error(magnet.stack(s), w, past, trial, s);
  });
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    take(StepRejection::temperature_error, "the temperature", w.error_factor * temperature[s].error, 10, s,
         temperature[s].cell);
  }

  // Errors in energy add up, so they are held to a share of what the step turns over.
  const Ledger<Scalar>&after = trial.ledger, &before = past.now.ledger;
  const Scalar heat = after.heat - before.heat;
  const Scalar predicted_heat = w.predict(before.heat, past.before.ledger.heat, past.earlier.ledger.heat);
  take(StepRejection::heat_error, "the heat", w.error_factor * std::abs(after.heat - predicted_heat),
       10 * (heat + after.heat / 20 + scales.energy));
  for (const auto part : {&Ledger<Scalar>::eddy_heat, &Ledger<Scalar>::joint_heat}) {
    const Scalar predicted = w.predict(before.*part, past.before.ledger.*part, past.earlier.ledger.*part);
    take(StepRejection::heat_error, "the heat of rings or joints",
         w.error_factor * std::abs(after.*part - predicted),
         10 * (after.*part - before.*part + after.*part / 20 + after.heat / 20'000 + scales.energy / 1000));
  }
  const Scalar stored = after.magnetic_energy - before.magnetic_energy;
  const Scalar strained =
      (after.elastic_energy - before.elastic_energy) - (after.mechanical_work - before.mechanical_work);
  const Scalar work = (after.supply_work - before.supply_work) +
                      (after.background_work - before.background_work) - (after.dumped - before.dumped);
  take(StepRejection::energy_error, "the energy balance", std::abs(work - stored - strained - heat),
       3 * (std::abs(stored) + std::abs(strained) + heat + memory.peak_energy / 100 + scales.energy));
  if (c.outserts.empty()) return worst;
  const Scalar moved = std::abs(after.outsert_energy - before.outsert_energy) +
                       std::abs(after.outsert_transfer - before.outsert_transfer) +
                       (after.outsert_dumped - before.outsert_dumped);
  take(StepRejection::energy_error, "the outserts' energy balance",
       std::abs(after.outsert_unaccounted() - before.outsert_unaccounted()),
       3 * (moved + (std::abs(after.outsert_energy) + memory.peak_energy) / 100 + scales.energy));
  return worst;
}

/// An error without a place of its own is put where the electric field is strongest.
template <class Scalar>
std::string describe_error(const Magnet<Scalar>& magnet, StepError<Scalar> error, const Currents<Scalar>& c) {
  if (error.stack < 0) {
    const Scalar* field = c.electric_field.data();
    const auto weaker = [](Scalar a, Scalar b) { return std::abs(a) < std::abs(b); };
    const WindingCell cell = magnet.cell(std::max_element(field, field + c.cells.size(), weaker) - field);
    error.stack = cell.stack;
    error.cell = cell.index;
  }
  return message("the error in ", error.what, " was ", error.size, " times the tolerance, most of all in ",
                 describe_place(magnet.stack(error.stack), error.cell));
}

/// Sets the error of a trial whose solves have converged, and rejects it if that is too large.
template <class Scalar>
void judge_error(const Magnet<Scalar>& magnet, const Past<Scalar>& past, const RunMemory<Scalar>& memory,
                 const RunScales<Scalar>& scales, StepTolerances<Scalar> tolerance,
                 TrialStep<Scalar>& trial) {
  const StepError<Scalar> error =
      estimate_error(magnet, trial.weights, past, trial.instant, memory, scales, tolerance);
  trial.error = error.size;
  if (!(error.size <= 1)) trial.reject(error.cause, describe_error(magnet, error, trial.instant.currents));
}

}  // namespace htsmag::detail
