// The numerical error of each figure of a run, from that run and two finer ones.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>

#include "htsmag/coupling/refinement.hpp"
#include "htsmag/io/run_result.hpp"

namespace htsmag::detail {

/// Where a quench started.
struct Onset {
  Index stack = 0;
  double r = 0;  ///< m
  double height =
      0;  ///< From the stack's middle, m. Mirror images count as one place, as rounding picks one.
  double reach_r = 0, reach_z = 0;  ///< Within these, m, another run has the same place.
  std::string text{};

  [[nodiscard]] bool same_place(const Onset& other) const {
    return stack == other.stack && std::abs(r - other.r) <= reach_r &&
           std::abs(height - other.height) <= reach_z;
  }
};

/// What is compared of one run.
struct RunFigures {
  NamedFigures figures;
  double hidden_heat = 0;  ///< J
  bool quenched = false;
  std::optional<Onset> onset{};  ///< Nothing if there was none, or if it is not known.
  double strain = 0;             ///< The largest in the hoop direction, in magnitude.
  double hidden_share_of_heat = 0;
};

inline RunFigures run_figures(const MagnetModel<>& model, const CoupledState<>& state,
                              const RunResult& result) {
  const Headlines& headlines = result.headlines;
  const ResolutionNotes<double>& notes = state.run_memory.resolution;
  RunFigures run{result_figures(model, state, result), all_hidden_heat(notes)};
  run.strain = std::max(headlines.max_hoop_strain,
                        is_finite(headlines.min_hoop_strain) ? -headlines.min_hoop_strain : 0);
  if (state.ledger.heat > 0) run.hidden_share_of_heat = run.hidden_heat / state.ledger.heat;
  run.quenched = notes.quench.happened() ||
                 headlines.max_temperature >= model.initial_temperature + QuenchNote<double>::rise;
  run.figures.insert(run.figures.end(),
                     {{"heat_J", state.ledger.heat}, {"centre_field_T", result.last.centre_field}});
  if (!notes.quench.happened() || notes.noted_from > 0) return run;
  const Spot<double>& place = notes.quench.place;
  const Stack<> stack(model.meshed_geometry(place.stack));
  const StackGeometry<>& g = stack.geometry();
  const Index i = place.cell / stack.grid().nz(), j = place.cell % stack.grid().nz();
  run.onset = {place.stack,
               stack.grid().r(i),
               std::abs(stack.grid().z(j) - g.z_centre),
               stack.grid().dr(i) + static_cast<double>(g.turns) * g.turn_pitch / 4,
               2 * (g.tape_width + g.spacer_thickness),
               describe_place(stack, place.cell)};
  return run;
}

/// How the finer runs differ in kind from the first. Empty if they have its quench, or none like it.
inline std::string other_course(const std::array<RunFigures, 3>& runs) {
  const RunFigures& first = runs[0];
  for (const RunFigures& other : {runs[2], runs[1]}) {
    if (first.quenched != other.quenched)
      return first.quenched ? "a finer run does not quench" : "a finer run quenches";
    if (first.onset && other.onset && !first.onset->same_place(*other.onset))
      return message("the quench starts in ", first.onset->text, ", but in a finer run in ",
                     other.onset->text);
  }
  return "";
}

/// For a figure that is zero in some magnets, the size below which its scatter says nothing of the mesh.
/// Otherwise nothing.
inline std::optional<double> noise_level(std::string_view name, const RunFigures& run) {
  if (name == "max_hoop_strain" || name == "min_hoop_strain") return std::max(1e-4 * run.strain, 1e-10);
  if (name == "max_hoop_stress_Pa") return 10;
  if (name == "max_tilt_deg") return 1e-3;
  if (name == "max_radial_tension_Pa") return 1e5;
  return std::nullopt;
}

/// The runs are the given one, and those finer by the `refinement_factors`.
inline Verification figure_errors(const std::array<RunFigures, 3>& runs) {
  Verification found;
  const std::string course = other_course(runs);
  std::string open;
  for (std::size_t k = 0; k < runs[0].figures.size(); ++k) {
    const std::string_view name = runs[0].figures[k].first;
    const std::array values{runs[0].figures[k].second, runs[1].figures[k].second, runs[2].figures[k].second};
    double error = numerical_error(values[0], values[1], values[2]).value_or(infinity<double>);
    // It converges to zero, however it scatters.
    if (name == "max_unaccounted_J") {
      error = std::ranges::max(values);
    } else if (!course.empty() && error > std::abs(values[0]) / 20) {
      error = infinity<double>;
    }
    // A front within the first cell of all three meshes gives three heats that agree on nearly nothing.
    if (name == "heat_J") error += runs[2].hidden_heat;
    if (name == "loss_per_cycle_J") error += runs[2].hidden_share_of_heat * values[0];
    const std::optional<double> noise = noise_level(name, runs[0]);
    const auto is_noise = [&](double value) { return std::abs(value) <= noise.value_or(-1); };
    if (std::ranges::all_of(values, is_noise))
      error = std::max(is_finite(error) ? error : 0, 2 * noise.value_or(0));
    found.errors.push_back({std::string(name), error});
    // A run from an older checkpoint has not recorded it.
    if (noise && !is_finite(values[0])) continue;
    const auto shown = [](double value) { return is_finite(value) ? message(value) : "none"; };
    if (!is_finite(error) && std::ranges::any_of(values, [](double value) { return is_finite(value); }))
      open += message(open.empty() ? "" : ", ", name, " (", shown(values[0]), ", ", shown(values[1]), ", ",
                      shown(values[2]), ")");
  }
  if (!open.empty()) {
    found.warnings.push_back(
        message("these figures are not converging in this run and two finer ones: ", open,
                course.empty() ? "" : "; ", course, "; ", finer_mesh, ", and verify again"));
  }
  return found;
}

}  // namespace htsmag::detail
