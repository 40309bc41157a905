// Where a run's mesh was too coarse for its results, and whether it came so close to a runaway that the
// numerics may have decided the outcome.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>
#include <vector>

#include "htsmag/coupling/detail/place.hpp"
#include "htsmag/coupling/detail/resolution_notes.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag {

/// What a run has not resolved.
enum class Unresolved {
  flux_front,        ///< It lay within too few cells, which leave out more than 5 % of the heat.
  strain_peak,       ///< A cell that lumps turns hides over 1 % of it, or one on a dry edge over 3 %.
  temperature_peak,  ///< Such a cell hid over 5 % of the largest rise, or a quench started in one.
  stability,         ///< The case is marginal: it came close to a quench, or only just had one.
  earlier_part,      ///< The run was resumed from a checkpoint whose format has no notes on its resolution.
  skin_depth,        ///< The cells of a ring, a spacer or an overband leave out more than 5 % of its heat.
};

/// One doubt about a run's results.
template <std::floating_point Scalar = double>
struct ResolutionDoubt {
  Unresolved what = Unresolved::flux_front;  ///< Its kind.
  Index stack = 0;                           ///< Where it is: the place in the model's list, from 0.
  /// What is left out, roughly: heat in J, strain, or temperature in K, or 0 if that is not known. For
  /// `stability`, the largest gain of a disturbance, which grows from 1 on.
  Scalar size = 0;
  std::string text{};  ///< As a sentence for the user, with the place and the remedy.
};

namespace detail {

/// To two digits, which is all that an estimate has.
template <class Scalar>
double rounded(Scalar estimate) {
  const auto value = static_cast<double>(estimate);
  if (!(value > 1e-300)) return 0;
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 1);
  return std::round(value / unit) * unit;
}

inline constexpr const char* finer_mesh =
    "give the stack mesh = \"auto\" (if it has that, lower mesh.accuracy)";

/// It names the pancake that hides the most. `effect` is a sentence.
template <class Scalar>
ResolutionDoubt<Scalar> front_doubt(const Magnet<Scalar>& magnet, const ResolutionNotes<Scalar>& notes,
                                    const std::string& effect) {
  Spot<Scalar> worst;
  for (Index s = 0; s < std::ssize(notes.hidden_heat); ++s) {
    const std::vector<Scalar>& hidden = notes.hidden_heat[s];
    const auto most = std::max_element(hidden.begin(), hidden.end());
    if (*most > worst.size) worst = {*most, 0, s, most - hidden.begin()};
  }
  const Stack<Scalar>& stack = magnet.stack(worst.stack);
  return {
      Unresolved::flux_front, worst.stack, all_hidden_heat(notes),
      message("the mesh does not resolve the flux front, most of all in stack ", stack.name(), ", pancake ",
              worst.cell + 1, ": it lies within too few of the ", stack.slices(), " cells across the tape. ",
              effect, "; ", finer_mesh, ", or raise mesh.cells_across_width")};
}

/// Whether a quench started in a cell of several turns that cannot be alike: at a face of the winding, or
/// anywhere if such cells hide the peak of strain.
template <class Scalar>
bool quenched_in_lumped_turns(const Magnet<Scalar>& magnet, const QuenchNote<Scalar>& quench,
                              bool strain_hidden) {
  if (!quench.happened()) return false;
  const Stack<Scalar>& stack = magnet.stack(quench.place.stack);
  const Index i = quench.place.cell / stack.grid().nz();
  return stack.turns_in(i) > 1 && (i == 0 || i == stack.columns() - 1 || strain_hidden);
}

}  // namespace detail

/// The doubts about the run up to `state`, on the mesh of `magnet`. They are estimates from that run alone.
template <std::floating_point Scalar>
std::vector<ResolutionDoubt<Scalar>> resolution_doubts(const Magnet<Scalar>& magnet,
                                                       const CoupledState<Scalar>& state) {
  using detail::message, detail::rounded;
  const detail::ResolutionNotes<Scalar>& notes = state.run_memory.resolution;
  std::vector<ResolutionDoubt<Scalar>> doubts;
  const auto place = [&](const detail::Spot<Scalar>& spot) {
    return message(detail::describe_place(magnet.stack(spot.stack), spot.cell), " at ", spot.time, " s");
  };
  const auto add_peak = [&](Unresolved what, const detail::Spot<Scalar>& spot, const std::string& peak,
                            const std::string& effect) {
    doubts.push_back(
        {what, spot.stack, spot.size,
         message("the mesh does not resolve the peak of ", peak, ": it lies in a cell that lumps turns, in ",
                 place(spot), ". A single turn may ", effect, "; ", detail::finer_mesh,
                 ", lower mesh.turns_per_cell, or give mesh.split_after_turns there")});
  };

  // A heater or a defect starts a quench within a few times 1/a.
  const bool flux_jump = notes.quench.approach.growth > 20;

  // A loss below a hundred-thousandth of the stored energy matters to nothing.
  const Scalar hidden = detail::all_hidden_heat(notes), heat = state.ledger.heat;
  if (hidden > (heat + hidden) / 20 && hidden > state.run_memory.peak_energy / 100'000) {
    doubts.push_back(detail::front_doubt(magnet, notes,
                                         message("The heat of ", rounded(heat), " J may lack about ",
                                                 rounded(hidden), " J of hysteresis loss")));
  } else if (flux_jump && notes.quench.hidden_share > detail::constant<Scalar>(0.05L)) {
    doubts.push_back(detail::front_doubt(magnet, notes,
                                         "The quench began as a flux jump, which coarse cells can cause, "
                                         "since each heats all at once as it saturates"));
  }

  for (Index s = magnet.series_count(); s < magnet.stack_count(); ++s) {
    const Scalar lacking = state.run_memory.circuits.at(s - magnet.series_count()).hidden_heat;
    const Scalar found = state.stacks[s].eddy_heat;
    if (lacking <= found / 20 || lacking <= heat / 10'000) continue;
    doubts.push_back(
        {Unresolved::skin_depth, s, lacking,
         message("the mesh does not resolve the eddy currents in ", magnet.stack(s).name(),
                 ": their heat of ", rounded(found), " J may be wrong by about ", rounded(lacking),
                 " J; give a ring a shorter time_scale or more refinement, and a spacer or an "
                 "overband more cells")});
  }
  const bool strain_hidden =
      notes.hidden_strain.size > notes.strain / 100 && notes.strain > detail::constant<Scalar>(1e-6L);
  if (strain_hidden) {
    add_peak(Unresolved::strain_peak, notes.hidden_strain, "hoop strain",
             message("have about ", rounded(100 * notes.hidden_strain.size / notes.strain),
                     " % more of it, and so a lower strain factor and an earlier quench"));
  }
  for (const detail::WindingPeaks<Scalar>& winding : state.run_memory.windings) {
    const detail::Spot<Scalar>& edge = winding.edge_strain;
    if (edge.size < notes.strain * detail::constant<Scalar>(1.03L) + detail::constant<Scalar>(1e-6L))
      continue;
    doubts.push_back(
        {Unresolved::strain_peak, edge.stack, edge.size - notes.strain,
         message("the mesh does not resolve the peak of hoop strain: it lies on the edge of tilted tape, in ",
                 place(edge), ". The edge has about ", rounded(100 * (edge.size / notes.strain - 1)),
                 " % more of it than any cell; ", detail::finer_mesh, ", or raise mesh.width_grading")});
  }
  if (notes.hidden_rise.size > std::max<Scalar>(notes.rise / 20, detail::constant<Scalar>(0.5L))) {
    add_peak(
        Unresolved::temperature_peak, notes.hidden_rise, "temperature",
        message("have been about ", rounded(notes.hidden_rise.size),
                " K hotter then, which can move the start of a quench and change its hot spot by factors"));
  } else if (detail::quenched_in_lumped_turns(magnet, notes.quench, strain_hidden)) {
    add_peak(Unresolved::temperature_peak,
             {0, notes.quench.place.time, notes.quench.place.stack, notes.quench.place.cell}, "temperature",
             "run away sooner, here or elsewhere, which can move the start of the quench and change its hot "
             "spot by factors");
  }
  const auto add_marginal = [&](const detail::Spot<Scalar>& gain, const std::string& what,
                                const char* other) {
    doubts.push_back(
        {Unresolved::stability, gain.stack, gain.size,
         message("the case is marginal: ", what, ". A small change of the inputs, the mesh or the steps may ",
                 other, "; lower time.tolerance to check, and leave the design a margin")});
  };
  if (const auto& [gain, growth, current] = notes.approach; growth > 1) {
    add_marginal(gain,
                 message("it came close to a thermal runaway in ", place(gain),
                         ", where a disturbance had a gain of ", rounded(gain.size), " and grows from 1 on"),
                 "quench it");
  }
  if (const auto& [gain, growth, current] = notes.quench.approach;
      flux_jump && current > detail::constant<Scalar>(0.9L) * notes.top_current) {
    add_marginal(
        gain,
        message("it quenched within 10 % of its largest set point, after a disturbance had grown slowly in ",
                place(gain)),
        "avert that");
  }
  if (notes.noted_from > 0 && state.time > notes.noted_from) {
    doubts.push_back(
        {.what = Unresolved::earlier_part,
         .text = message("an earlier version took this run to ", notes.noted_from,
                         " s without checking its mesh and steps; run it afresh to have that part checked")});
  }
  return doubts;
}

}  // namespace htsmag
