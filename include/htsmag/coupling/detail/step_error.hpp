// The local error of a trial step, from its distance to the extrapolated past and from its energy balance.
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/coupling/detail/coupled_step.hpp"

namespace htsmag::detail {

template <class Scalar>
struct StepError {
  Scalar size = 0;  ///< In units of the tolerance: a step is accepted up to 1.
  const char* what = "";
  Index stack = -1;  ///< With `cell`, where the error has a place.
  Index cell = 0;
};

/// Sizes below which nothing in this run matters, so that a start from rest needs no infinitely short step.
template <class Scalar>
struct RunScales {
  Scalar supply = 0;   ///< The run's largest current, A.
  Scalar current = 0;  ///< Per cell, A.
  Scalar energy = 0;   ///< J
};

template <class Scalar>
Scalar root_mean_square(const Vector<Scalar>& v) {
  return std::sqrt(dot(v.data(), v.data(), v.size()) / static_cast<Scalar>(v.size()));
}

/// From the largest set point, and from the currents that would screen the background's largest change.
template <class Scalar>
RunScales<Scalar> run_scales(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet,
                             Scalar inductance) {
  Scalar current = 0;
  for (const auto& point : model.supply.current.points()) current = std::max(current, std::abs(point.value));
  for (const auto& term : model.background.terms()) {
    const Grid<Scalar>& grid = magnet.stack(0).grid();
    for (const auto& point : term.scale.points()) {
      const Scalar change = std::abs(point.value - term.scale(0));
      if (change == 0) continue;
      const Scalar field = change * term.field(grid.r(0), grid.z(0)).magnitude();
      current = std::max(current, field * magnet.stack(0).slice_width() / (100 * mu0<Scalar>));
    }
  }
  return {current, current * root_mean_square(magnet.uniform_currents(1)) / 100,
          inductance * square(current / 1000) * 10};
}

/// How far the turn-to-turn currents, and so the voltages, are from their extrapolation. They jump with the
/// supply's current, and the winding's own then does not: the smoother of the two counts.
template <class Scalar, class Past>
Scalar radial_surprise(const TimeWeights<Scalar>& w, const Past& past, const Currents<Scalar>& trial) {
  const Currents<Scalar>&now = past[0]->currents, &before = past[1]->currents, &earlier = past[2]->currents;
  const auto distance = [&](Scalar shift) {
    const Scalar sum = sum_lanes(0, trial.radial.size(), [&](Index g) {
      return square(trial.radial[g] - w.predict(now.radial[g], before.radial[g], earlier.radial[g]) - shift);
    });
    return std::sqrt(sum / static_cast<Scalar>(trial.radial.size()));
  };
  return std::min(distance(0), distance(trial.supply - w.predict(now.supply, before.supply, earlier.supply)));
}

template <class Scalar, class Step>
StepError<Scalar> estimate_error(Step& step, const TimeWeights<Scalar>& w, const typename Step::Past& past,
                                 const Instant<Scalar>& trial, const RunMemory<Scalar>& memory,
                                 const RunScales<Scalar>& scales, Scalar tolerance) {
  StepError<Scalar> worst;
  const auto take = [&](const char* what, Scalar error, Scalar allowed, Index stack = -1, Index cell = 0) {
    const Scalar size = error == 0 ? 0 : error / (allowed * tolerance);
    if (!(size <= worst.size) && !std::isnan(worst.size)) worst = {size, what, stack, cell};
  };

  const Vector<Scalar>& cells = trial.currents.cells;
  const Scalar strayed =
      sum_lanes(0, cells.size(), [&](Index k) { return square(cells[k] - step.guess()[k]); });
  take("the currents", w.error_factor * std::sqrt(strayed / static_cast<Scalar>(cells.size())),
       10 * (std::max(memory.peak_current, root_mean_square(cells)) + scales.current));

  take("the turn-to-turn currents", w.error_factor * radial_surprise(w, past, trial.currents),
       30 * (std::max(root_mean_square(trial.currents.radial), root_mean_square(past[1]->currents.radial)) +
             scales.supply / 5000));

  step.each_stack(
      [&](CoupledStack<Scalar>& stack, Index s) { stack.mismatch = stack.surprise(trial.stacks[s]); });
  for (Index s = 0; s < std::ssize(step.stacks()); ++s) {
    const Worst<Scalar>& found = step.stacks()[s].mismatch;
    take("the temperature", w.error_factor * found.error, 10, s, found.cell);
  }

  // Errors in energy add up, so they are held to a share of what the step turns over.
  const Ledger<Scalar>&after = trial.ledger, &before = past[0]->ledger;
  const Scalar heat = after.heat - before.heat;
  take("the heat",
       w.error_factor *
           std::abs(after.heat - w.predict(before.heat, past[1]->ledger.heat, past[2]->ledger.heat)),
       10 * (heat + after.heat / 20 + scales.energy));
  const Scalar stored = after.magnetic_energy - before.magnetic_energy;
  const Scalar work = (after.supply_work - before.supply_work) +
                      (after.background_work - before.background_work) - (after.dumped - before.dumped);
  take("the energy balance", std::abs(work - stored - heat),
       3 * (std::abs(stored) + heat + memory.peak_energy / 100 + scales.energy));
  return worst;
}

}  // namespace htsmag::detail
