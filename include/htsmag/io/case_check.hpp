// The figures by which to check a case before running it.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "htsmag/electromagnetic/fast_inductance.hpp"
#include "htsmag/electromagnetic/field_probe.hpp"
#include "htsmag/electromagnetic/stray_field.hpp"
#include "htsmag/io/case_size.hpp"

namespace htsmag {

namespace detail {

inline std::string describe_grading(const Stack<>& stack) {
  if (stack.even_slices() && stack.geometry().mesh.turn_growth == 0) return "";
  Index fewest = stack.geometry().turns, most = 1;
  for (Index i = 0; i < stack.columns(); ++i) {
    fewest = std::min(fewest, stack.turns_in(i));
    most = std::max(most, stack.turns_in(i));
  }
  const std::vector<double>& widths = stack.slice_widths();
  return message(", each pancake in ", stack.columns(), " cells of ", fewest, " to ", most, " turns, and ",
                 stack.slices(), " across the tape of ", stack.thinnest_slice(), " to ",
                 *std::max_element(widths.begin(), widths.end()), " m");
}

/// For a ring, or conducting spacers or an overband.
inline std::string describe_ring(const Stack<>& ring) {
  const Grid<>& grid = ring.grid();
  double thinnest = ring.thinnest_slice();
  for (Index i = 0; i < ring.columns(); ++i) thinnest = std::min(thinnest, grid.dr(i));
  return message("ring ", ring.name(), ": r from ", grid.r_edges().front(), " to ", grid.r_edges().back(),
                 " m, z from ", grid.z_edges().front(), " to ", grid.z_edges().back(), " m, ", ring.columns(),
                 " x ", ring.rows(), " current cells, the thinnest of ", thinnest, " m\n");
}

}  // namespace detail

/// The figures by which to check an outsert.
struct OutsertFigures {
  std::string name{};            ///< As in the model.
  double inductance = 0;         ///< Its own, H.
  double mutual_inductance = 0;  ///< With the stacks in series, H.
  double field_per_ampere = 0;   ///< The axial field at its own centre, T/A.
};

/// The figures by which to check a case. Electrical ones are for a current spread evenly over every tape.
struct CaseFigures {
  Magnet<> magnet;                 ///< The stacks with their meshes.
  double inductance = 0;           ///< Of all stacks in series, H.
  double field_per_ampere = 0;     ///< The axial field at r = z = 0 per ampere, T/A.
  double background_field = 0;     ///< Bz of the background and the outserts at r = z = 0 and time 0, T.
  double memory = 0;               ///< The estimated peak memory of a run, bytes.
  std::vector<Bonding> bonding{};  ///< Of each stack.
  std::vector<bool> tape_moves{};  ///< Whether the currents see each stack's tape move.
  std::vector<OutsertFigures> outserts{};  ///< In the model's order.

  /// The figures as the lines of text that `htsmag-run --check` prints.
  [[nodiscard]] std::string describe() const {
    std::string text;
    Index cells = 0;
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      const Stack<>& stack = magnet.stack(s);
      const bool dry = s < std::ssize(bonding) && bonding[s] == Bonding::dry;
      const bool moves = s < std::ssize(tape_moves) && tape_moves[s];
      const Grid<>& grid = stack.grid();
      cells += grid.size();
      if (!stack.geometry().in_series) {
        text += detail::describe_ring(stack);
        continue;
      }
      text += detail::message("stack ", stack.name(), ": ", stack.pancakes(), " x ", stack.geometry().turns,
                              " turns, r from ", grid.r_edges().front(), " to ", grid.r_edges().back(),
                              " m, z from ", grid.z_edges().front(), " to ", grid.z_edges().back(), " m, ",
                              stack.columns() * stack.rows(), " current cells",
                              detail::describe_grading(stack), dry ? "; dry" : "; bonded",
                              moves ? ", with moving tape"
                              : dry ? ", with fixed tape"
                                    : "",
                              "\n");
    }
    for (const OutsertFigures& outsert : outserts) {
      text += detail::message("outsert ", outsert.name, ": ", outsert.inductance, " H of its own, ",
                              outsert.mutual_inductance, " H with the stacks, ", outsert.field_per_ampere,
                              " T/A at its centre\n");
    }
    return text + detail::message("current cells:    ", magnet.current_count(), "\nall cells:        ", cells,
                                  "\ninductance:       ", inductance,
                                  " H\nfield per ampere: ", field_per_ampere,
                                  " T/A\nbackground field: ", background_field,
                                  " T\nexpected memory:  ", static_cast<Index>(memory / 1e6), " MB\n");
  }
};

/// Computes the figures of a model. It builds the inductance operator and none of the solvers.
inline CaseFigures case_figures(const MagnetModel<>& model) {
  CaseFigures figures{model.magnet()};
  const Vector<double> unit = figures.magnet.uniform_currents(1);
  Vector<double> flux(unit.size());
  FastInductance<>(figures.magnet).apply(unit, flux);
  figures.inductance = unit.dot(flux);
  figures.field_per_ampere = FieldProbe<>(figures.magnet, 0, 0)(unit).z;
  figures.background_field = model.full_background().field(0, 0, 0).z;
  for (const Outsert<>& outsert : model.outserts) {
    double mutual = 0;
    for (const RingCurrent<>& pancake : pancake_currents(figures.magnet, 1))
      mutual += pancake.current * static_cast<double>(outsert.turns) *
                mutual_inductance(pancake.section, outsert.section);
    figures.outserts.push_back({outsert.name, outsert.inductance(), mutual, outsert.field_per_ampere()});
  }
  figures.memory = mesh_size(model).memory;
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    figures.bonding.push_back(model.stacks[s].bonding);
    figures.tape_moves.push_back(model.tape_moves(s));
  }
  return figures;
}

}  // namespace htsmag
