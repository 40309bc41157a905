// How a run ended, and its summary.json.
#pragma once

#include <algorithm>
#include <cmath>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/version.hpp"
#include "htsmag/coupling/schedule.hpp"
#include "htsmag/coupling/trial_step.hpp"
#include "htsmag/io/case.hpp"
#include "htsmag/io/detail/results/figure_summary.hpp"
#include "htsmag/io/detail/results/json_writer.hpp"
#include "htsmag/io/detail/results/snapshot_fields.hpp"

namespace htsmag {

/// How a run ended.
enum class RunOutcome {
  finished,     ///< It reached its end. A quench is a result like any other.
  interrupted,  ///< On request, by its budget or by an event. It can be resumed.
  failed,       ///< No step could be taken, or a file could not be written.
};

/// What `run_case` returns.
struct RunResult {
  RunOutcome outcome = RunOutcome::finished;  ///< Check it before the rest is used.
  std::string message{};                      ///< Why it did not finish.
  Index steps = 0;                            ///< Accepted since time zero.
  Summary<> last{};                           ///< Of the last good state.
  Headlines headlines{};                      ///< The extremes since time zero.
  std::vector<std::string> warnings{};        ///< Beyond those of the case: ranges that were left, above all.
  StepCounts counts{};  ///< The work of the steps that this call took, with the rejected trials by cause.
  /// Of each figure in the summary's `results`, and of the final `heat_J` and `centre_field_T`. Empty unless
  /// `verify_case` has been through this run.
  std::vector<FigureError> numerical_error{};
  std::vector<CycleLoss<>> cycles{};  ///< The whole ones of a periodic input, since time zero.
  Readings<> readings{};              ///< Of the last good state.
};

namespace detail {

/// `current_before` is the supply's at the start of the step.
inline void note_step(Headlines& h, const Summary<>& s, double magnetic_energy, double current_before) {
  const auto raise = [](double& peak, double value) { peak = std::max(peak, value); };
  raise(h.max_current, std::abs(s.current));
  raise(h.max_voltage, std::abs(s.voltage));
  raise(h.max_centre_field, std::abs(s.centre_field));
  raise(h.max_temperature, s.max_temperature);
  raise(h.max_hoop_strain, s.max_hoop_strain);
  raise(h.max_hoop_stress, s.max_hoop_stress);
  raise(h.max_magnetic_energy, magnetic_energy);
  raise(h.max_unaccounted, std::abs(s.ledger.unaccounted()));
  raise(h.max_tilt, s.max_tilt);
  raise(h.max_radial_tension, s.max_radial_tension);
  h.min_hoop_strain = std::min(h.min_hoop_strain, s.min_hoop_strain);
  h.min_strain_factor = std::min(h.min_strain_factor, s.min_strain_factor);
  if (s.voltage_limited && !is_finite(h.voltage_limit_time)) {
    h.voltage_limit_time = s.time;
    h.voltage_limit_current = current_before;
  }
}

using NamedFigures = std::vector<std::pair<const char*, double>>;

/// The summary's `results`. The time of what has not happened is infinite, and so is the current then.
inline NamedFigures result_figures(const MagnetModel<>& model, const CoupledState<>& state,
                                   const RunResult& result) {
  const Headlines& h = result.headlines;
  const double never = infinity<double>, opening = opening_time(model, state);
  NamedFigures figures{
      {"max_current_A", h.max_current},
      {"max_voltage_V", h.max_voltage},
      {"max_centre_field_T", h.max_centre_field},
      {"max_temperature_K", h.max_temperature},
      {"max_hoop_strain", h.max_hoop_strain},
      {"max_hoop_stress_Pa", h.max_hoop_stress},
      {"min_strain_factor", h.min_strain_factor},
      {"max_magnetic_energy_J", h.max_magnetic_energy},
      {"max_unaccounted_J", h.max_unaccounted},
      {"voltage_limit_time_s", h.voltage_limit_time},
      {"voltage_limit_current_A", is_finite(h.voltage_limit_time) ? h.voltage_limit_current : never},
      {"threshold_time_s", state.detected_at},
      {"supply_open_time_s", opening <= state.time ? opening : never},
      {"max_tilt_deg", h.max_tilt * degrees_per_radian},
      {"min_hoop_strain", h.min_hoop_strain},
      {"max_radial_tension_Pa", h.max_radial_tension}};
  if (!cycle_bounds(model).empty())
    figures.emplace_back("loss_per_cycle_J", result.cycles.empty() ? never : result.cycles.back().loss);
  return figures;
}

/// It holds no date and no duration, so equal runs give equal files.
template <class Solver>
void write_summary(std::ostream& out, const Case& job, const Solver& solver, const CoupledState<>& state,
                   const RunResult& result, const RunTables& tables) {
  JsonWriter json(out);
  const auto section = [&](const char* name, const NamedFigures& members) {
    json.key(name).object([&] {
      for (const auto& [key, value] : members)
        is_finite(value) ? json.member(key, value) : json.member(key, nullptr);
    });
  };
  const Summary<>& last = result.last;
  const Ledger<>& ledger = last.ledger;
  std::vector<std::string> warnings = job.warnings;
  warnings.insert(warnings.end(), result.warnings.begin(), result.warnings.end());
  json.object([&] {
    json.member("format", 1);
    json.member("version", version);
    json.member("title", job.title);
    json.member("outcome",
                std::array{"finished", "interrupted", "failed"}.at(static_cast<int>(result.outcome)));
    json.member("message", result.message);
    json.member("steps", result.steps);
    json.key("magnet").object([&] {
      json.member("current_cells", solver.magnet().current_count());
      json.member("inductance_H", solver.inductance());
      json.member("field_per_ampere_T_per_A", solver.field_per_ampere());
    });
    section("final", {{"time_s", last.time},
                      {"current_A", last.current},
                      {"voltage_V", last.voltage},
                      {"centre_field_T", last.centre_field},
                      {"power_W", last.power},
                      {"heat_J", ledger.heat},
                      {"max_temperature_K", last.max_temperature},
                      {"max_hoop_strain", last.max_hoop_strain},
                      {"max_hoop_stress_Pa", last.max_hoop_stress},
                      {"min_strain_factor", last.min_strain_factor},
                      {"max_tilt_deg", last.max_tilt * degrees_per_radian},
                      {"min_hoop_strain", last.min_hoop_strain},
                      {"max_radial_tension_Pa", last.max_radial_tension}});
    section("results", result_figures(job.model, state, result));
    NamedFigures errors;
    for (const FigureError& figure : result.numerical_error)
      errors.emplace_back(figure.name.c_str(), figure.error);
    if (!errors.empty()) section("numerical_error", errors);
    NamedFigures energies{{"supply_work_J", ledger.supply_work},
                          {"background_work_J", ledger.background_work},
                          {"heater_work_J", ledger.heater_work},
                          {"dumped_J", ledger.dumped},
                          {"magnetic_energy_J", ledger.magnetic_energy},
                          {"heat_J", ledger.heat},
                          {"enthalpy_J", ledger.enthalpy},
                          {"heat_removed_J", ledger.heat_removed},
                          {"elastic_energy_J", ledger.elastic_energy},
                          {"mechanical_work_J", ledger.mechanical_work},
                          {"unaccounted_J", ledger.unaccounted()}};
    for (const auto& entry : part_ledger(job.model, ledger)) energies.push_back(entry);
    section("ledger", energies);
    json.member("warnings", warnings);
    write_figure_sections(json, job, tables, state);
    json.key("inputs").object([&] {
      for (const CaseInput& input : job.inputs) json.key(input.key).verbatim(input.value);
    });
  });
}

}  // namespace detail
}  // namespace htsmag
