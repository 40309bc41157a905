// What each accepted step shows of the errors of its mesh. It costs one pass over the cells.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "htsmag/coupling/detail/place.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/trial_step.hpp"
#include "htsmag/electromagnetic/network.hpp"

namespace htsmag::detail {

/// The heat that one pancake dissipates in a step within the cells that hold its flux fronts, J. The mesh
/// leaves that out, since a cell has no electric field until all of it is saturated.
///
/// In Bean's slab, a cell of width h at the tape's edge that is filled to the share s hides L·ic·|Δi|·s²/2,
/// with L = μ0·ℓ·h/pitch. A cell further in hides L·ic·|Δi|/6. The cells behind a front make up for most of
/// that, so a third of each is counted: a factor found by comparing coarse runs with fine ones. Beside a
/// pancake that is thinner than the cell is wide, L is smaller and the loss falls faster with s.
template <class Scalar>
Scalar hidden_heat(const Network<Scalar>& network, Index s, Index pancake, const Instant<Scalar>& before,
                   const Instant<Scalar>& after) {
  const Stack<Scalar>& stack = network.magnet.stack(s);
  const Currents<Scalar>& c = after.currents;
  const Index columns = stack.columns(), slices = stack.slices();
  const Scalar pitch = stack.geometry().turn_pitch, dt = after.time - before.time;
  const Scalar thickness = pitch * static_cast<Scalar>(stack.geometry().turns);
  Scalar heat = 0;
  // Adds a cell, and returns whether flux passes through it: its field is that of a front further in.
  const auto add = [&](Index i, Index a, bool at_edge) {
    const Index k = network.magnet.first_current(s) + (pancake * slices + a) * columns + i;
    const Scalar h = network.width[k], inductance = mu0<Scalar> * h / (pitch * (1 + 4 * h / thickness));
    const Scalar old = before.currents.cells[k], change = std::abs(c.cells[k] - old), ic = c.critical[k];
    if (!(ic > 0)) return true;
    const Scalar filled =
        std::min<Scalar>((square(old) + old * c.cells[k] + square(c.cells[k])) / square(ic), 3);
    const Scalar part = at_edge ? filled * std::pow(filled / 3, h / (h + thickness) / 2) : 1;
    heat += network.length[k] * inductance * ic * std::min(change, 2 * ic) * part / 18;
    return std::abs(c.electric_field[k]) * dt > inductance * change / 3;
  };
  for (Index i = 0; i < columns; ++i) {
    Index low = 0;
    while (add(i, low, low == 0) && low + 1 < slices) ++low;
    for (Index high = slices - 1; high > low && add(i, high, high == slices - 1);) --high;
  }
  return heat;
}

template <class Scalar>
Scalar all_hidden_heat(const ResolutionNotes<Scalar>& notes) {
  Scalar sum = 0;
  for (const std::vector<Scalar>& stack : notes.hidden_heat)
    sum = std::accumulate(stack.begin(), stack.end(), sum);
  return sum;
}

/// The winding cell with the largest value of a field.
template <class Scalar>
Spot<Scalar> peak_of(const Magnet<Scalar>& magnet, const Instant<Scalar>& instant,
                     Field<Scalar> StackState<Scalar>::*member) {
  Spot<Scalar> peak{.time = instant.time};
  for (Index s = 0; s < magnet.series_count(); ++s) {
    const Stack<Scalar>& stack = magnet.stack(s);
    const Scalar* const values = (instant.stacks[s].*member).data();
    for (Index i = 0; i < stack.columns(); ++i) {
      for (Index p = 0; p < stack.pancakes(); ++p) {
        const Scalar* const first = values + stack.grid().index(i, stack.grid_row(p * stack.slices()));
        const Scalar* const top = std::max_element(first, first + stack.slices());
        if (*top > peak.size) peak = {*top, instant.time, s, top - values};
      }
    }
  }
  return peak;
}

/// By how much a single turn of the cell may exceed the cell's value, from the steeper slope to its radial
/// neighbours. `lone_slope` serves a winding of one cell, per m.
template <class Scalar>
Scalar hidden_excess(const Stack<Scalar>& stack, const Field<Scalar>& field, Index cell, Scalar lone_slope) {
  const Grid<Scalar>& grid = stack.grid();
  const Index i = cell / grid.nz(), j = cell % grid.nz();
  Scalar slope = stack.columns() == 1 ? lone_slope : 0;
  for (const Index next : {i - 1, i + 1}) {
    if (next < 0 || next >= stack.columns()) continue;
    slope = std::max(slope, (field(i, j) - field(next, j)) / std::abs(grid.r(i) - grid.r(next)));
  }
  return slope * (grid.dr(i) - stack.geometry().turn_pitch) / 2 * (stack.turns_in(i) > 1 ? 1 : 0);
}

/// Follows the approach to a runaway up to a quench, and again once the magnet has recovered. `hottest` is
/// the winding's peak of temperature after the trial, and `cold` the initial temperature, K.
template <class Scalar>
void note_quench(const TrialStep<Scalar>& trial, const Spot<Scalar>& hottest, Scalar cold, bool tripped,
                 ResolutionNotes<Scalar>& notes) {
  const Scalar rise = hottest.size - cold, current = std::abs(trial.instant.currents.supply);
  notes.top_current = std::max(notes.top_current, current);
  if (!tripped && rise < temperature_scale(cold)) notes.quench.lasts = 0;
  if (notes.quench.lasts > 0) return;
  Approach<Scalar>& approach = notes.approach;
  approach.growth += trial.notes.heating * trial.weights.length();
  approach.current = std::max(approach.current, current);
  if (trial.notes.gain.size > approach.gain.size) approach.gain = trial.notes.gain;
  if (!tripped && rise < QuenchNote<Scalar>::rise) return;
  const Scalar hidden = all_hidden_heat(notes);
  notes.quench = {hottest, std::exchange(approach, {}),
                  hidden > 0 ? hidden / (hidden + trial.instant.ledger.heat) : 0, 1};
}

/// Adds a trial from `before` that is being accepted to the notes.
template <class Scalar>
void note_resolution(const Network<Scalar>& network, const MagnetModel<Scalar>& model,
                     const CoupledState<Scalar>& before, const TrialStep<Scalar>& trial,
                     ResolutionNotes<Scalar>& notes) {
  const Magnet<Scalar>& magnet = network.magnet;
  const Instant<Scalar>& after = trial.instant;
  notes.hidden_heat.resize(magnet.series_count());
  for_each_stack(magnet, [&](Index s) {
    if (s >= magnet.series_count()) return;
    notes.hidden_heat[s].resize(magnet.stack(s).pancakes());
    for_each_pancake(magnet.stack(s), [&](Index p) {
      notes.hidden_heat[s][p] += hidden_heat<Scalar>(network, s, p, before, after);
    });
  });

  if (Spot<Scalar> peak = peak_of(magnet, after, &StackState<Scalar>::hoop_strain);
      peak.size > notes.strain) {
    const Stack<Scalar>& stack = magnet.stack(peak.stack);
    notes.strain = peak.size;
    peak.size = hidden_excess(stack, after.stacks[peak.stack].hoop_strain, peak.cell,
                              peak.size / stack.geometry().inner_radius);
    // Dry turns at a face are not held by their neighbours: twice the slope is what single turns have shown.
    if (model.stacks[peak.stack].bonding == Bonding::dry) peak.size *= 2;
    notes.hidden_strain = peak;
  }

  Spot<Scalar> peak = peak_of(magnet, after, &StackState<Scalar>::temperature);
  notes.top_current = std::max(notes.top_current, std::abs(model.supply.current(after.time)));
  note_quench(trial, peak, model.initial_temperature,
              is_finite(std::min(before.detected_at, trial.detected_at)), notes);

  // A hot spot counts while it is forming too, since that decides where a quench starts.
  const Scalar rise = peak.size - model.initial_temperature;
  if (rise <= notes.rise) return;
  const Stack<Scalar>& stack = magnet.stack(peak.stack);
  notes.rise = rise;
  peak.size =
      hidden_excess(stack, after.stacks[peak.stack].temperature, peak.cell, rise / stack.grid().dr(0));
  if (peak.size > notes.hidden_rise.size) notes.hidden_rise = peak;
}

}  // namespace htsmag::detail
