// The errors of step and mesh in the circuits beside the winding: its closed stacks, and then its outserts.
// Their currents may be far smaller than the winding's, so each is measured against its own largest.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "htsmag/coupling/detail/step_error.hpp"

namespace htsmag::detail {

/// Calls `visit(number of the circuit, values)`, where `values(currents)` are its currents.
template <class Scalar, class Visit>
void each_circuit(const Magnet<Scalar>& magnet, Index outserts, const Visit& visit) {
  const Index closed = magnet.stack_count() - magnet.series_count();
  for (Index n = 0; n < closed + outserts; ++n) {
    visit(n, [&](const Currents<Scalar>& c) -> std::span<const Scalar> {
      if (n >= closed) return {&c.outserts[n - closed].current, 1};
      const Index s = magnet.series_count() + n;
      return {c.cells.data() + magnet.first_current(s), c.cells.data() + magnet.first_current(s + 1)};
    });
  }
}

/// μ0·∫σ dA over the section of stack `s`, which is above its slowest time constant, s.
template <class Scalar>
Scalar longest_time_constant(const Magnet<Scalar>& magnet, Index s, const Vector<Scalar>& conductances) {
  Scalar sum = 0;
  magnet.for_each_cell(magnet.first_current(s), magnet.first_current(s + 1), [&](const WindingCell& cell) {
    sum += conductances[cell.current] * static_cast<Scalar>(magnet.stack(s).turns_in(cell.i));
  });
  return mu0<Scalar> * sum;
}

/// Raises the error of a trial to that of its worst circuit, and rejects it if that is too large. A step far
/// longer than a time constant τ lands on the current that resistance alone allows, so the estimate is damped
/// by 1 + Δt/τ. The solve of the currents leaves noise in proportion to the winding's change, which no
/// shorter step removes. `conductances` are the functional's.
template <class Scalar>
void judge_circuits(const Magnet<Scalar>& magnet, const Vector<Scalar>& conductances,
                    const Past<Scalar>& past, const RunMemory<Scalar>& memory,
                    const RunScales<Scalar>& scales, Scalar tolerance, TrialStep<Scalar>& trial) {
  const TimeWeights<Scalar>& w = trial.weights;
  if (memory.circuits.empty() || !trial.acceptable() || !resolves_currents(w)) return;
  const Scalar noise = root_mean_square<Scalar>(trial.instant.currents.cells - past.now.currents.cells,
                                                SeriesCounts(magnet).cells);
  // Without a past, all of a step's change counts as its error.
  const Scalar floor = w.usable == 0 ? 10 * scales.radial : scales.radial / 1000;
  each_circuit(magnet, std::ssize(trial.instant.currents.outserts), [&](Index n, const auto& values) {
    const auto found = values(trial.instant.currents), now = values(past.now.currents);
    const auto before = values(past.before.currents), earlier = values(past.earlier.currents);
    const Scalar sum = sum_lanes(0, std::ssize(found), [&](Index k) {
      return square(found[k] - w.predict(now[k], before[k], earlier[k]));
    });
    if (sum == 0) return;
    const Index s = magnet.series_count() + n;
    const bool closed = s < magnet.stack_count();
    const Scalar damping = closed ? 1 + w.dt / longest_time_constant(magnet, s, conductances) : 1;
    const Scalar scale = std::max(memory.circuits.at(n).peak_current, root_mean_square(found)) + floor;
    const Scalar error = w.error_factor * std::sqrt(sum / static_cast<Scalar>(found.size())) /
                         (damping * tolerance * (scale / 2 + (closed ? noise : 0)));
    trial.error = std::max(trial.error, error);
    if (error <= 1) return;
    trial.reject(StepRejection::current_error,
                 message("the error in the current of ", closed ? magnet.stack(s).name() : "an outsert",
                         " was ", error, " times the tolerance"));
  });
}

/// Adds an instant that is being accepted to the notes. A cell of uniform current lacks the heat of the eddy
/// currents within it: σ·(dr²·Ḃz² + dz²·Ḃr²)/12 per volume, as in a lamination.
template <class Scalar>
void note_circuits(const Network<Scalar>& network, const Vector<Scalar>& conductances,
                   const Instant<Scalar>& before, const Instant<Scalar>& after, RunMemory<Scalar>& memory) {
  const Magnet<Scalar>& magnet = network.magnet;
  const CellFields<Scalar>&from = before.currents.fields, &to = after.currents.fields;
  each_circuit(magnet, std::ssize(after.currents.outserts), [&](Index n, const auto& values) {
    CircuitNotes<Scalar>& notes = memory.circuits.at(n);
    notes.peak_current = std::max(notes.peak_current, root_mean_square(values(after.currents)));
    const Index s = magnet.series_count() + n;
    if (s >= magnet.stack_count() || after.time == before.time) return;
    const Grid<Scalar>& grid = magnet.stack(s).grid();
    std::vector<Scalar> force(magnet.stack(s).pancakes());  // Radial, N.
    magnet.for_each_cell(magnet.first_current(s), magnet.first_current(s + 1), [&](const WindingCell& cell) {
      const Index k = cell.current;
      const Scalar flux = square(grid.dr(cell.i) * (to.bz[k] - from.bz[k])) +
                          square(grid.dz(cell.j) * (to.br[k] - from.br[k]));
      notes.hidden_heat += conductances[k] * network.length[k] * flux / (12 * (after.time - before.time));
      force[cell.pancake] += after.currents.cells[k] * network.length[k] * to.bz[k];
    });
    const Scalar area =
        (grid.r_edges().back() - grid.r_edges().front()) * magnet.stack(s).geometry().tape_width;
    for (const Scalar one : force)
      notes.hoop_stress = std::max(notes.hoop_stress, std::abs(one) / (2 * pi<Scalar> * area));
  });
}

}  // namespace htsmag::detail
