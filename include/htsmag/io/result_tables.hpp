// The CSV outputs of a run: history.csv, pancakes.csv and the trial log row by row, and cells.csv.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/summary.hpp"
#include "htsmag/coupling/trial_step.hpp"
#include "htsmag/io/detail/escape.hpp"
#include "htsmag/io/detail/results/snapshot_fields.hpp"
#include "htsmag/io/output_file.hpp"

namespace htsmag {
namespace detail {

/// Builds rows whose cells are named where they are given, so the header cannot get out of step with them.
class CsvRows {
 public:
  explicit CsvRows(bool with_header) : heading_(with_header) {}

  /// Ten significant digits, or as many as give back the same double.
  void number(std::string_view name, double value, bool exact = false) {
    std::array<char, 32> buffer{};
    char *const first = buffer.data(), *const last = first + buffer.size();
    if (value == 0) value = 0;  // No "-0".
    cell(name, {first, exact ? std::to_chars(first, last, value).ptr
                             : std::to_chars(first, last, value, std::chars_format::general, 10).ptr});
  }
  void count(std::string_view name, Index value) { cell(name, std::to_string(value)); }

  /// `text` is CSV already.
  void cell(std::string_view name, std::string_view text) {
    if (heading_) header_.append(name) += ',';
    rows_.append(text) += ',';
  }

  void end_row() {
    rows_.back() = '\n';
    if (!std::exchange(heading_, false)) return;
    header_.back() = '\n';
    rows_.insert(0, header_);
  }

  /// The rows since the last call.
  [[nodiscard]] std::string take() { return std::exchange(rows_, {}); }

 private:
  bool heading_;
  std::string header_, rows_;
};

/// 1 is the lowest; 0 for a grid row between pancakes.
inline Index pancake_of_row(const Stack<>& stack, Index j) {
  const Index period = stack.grid_row(stack.slices());
  return j % period < stack.slices() ? j / period + 1 : 0;
}

/// Writes `text(k)` for k in [0, count), and makes some of them at a time on threads.
template <class Text>
void write_in_order(std::ostream& out, Index count, const Text& text) {
  std::array<std::string, 32> texts;
  for (Index first = 0; first < count; first += std::ssize(texts)) {
    const Index some = std::min<Index>(std::ssize(texts), count - first);
    parallel_for(some, [&](Index k) { texts[k] = text(first + k); });
    for (Index k = 0; k < some; ++k) out << texts[k];
  }
}

inline void write_cell_rows(std::ostream& out, const Magnet<>& magnet, const Snapshot<>& snapshot) {
  bool first = true;
  for (const Index s : shown_stacks(magnet)) {
    const Stack<>& stack = magnet.stack(s);
    const Grid<>& grid = stack.grid();
    const StackSnapshot<>& f = snapshot.stacks[s];
    require(std::ssize(f.temperature) == grid.size(), "the snapshot is of another mesh");
    const std::vector<NamedField> contact =
        has_contact_fields(snapshot) ? contact_fields(f) : std::vector<NamedField>();
    for (const NamedField& field : contact)
      require(std::ssize(*field.values) == grid.size(), "the snapshot's ", field.name, " is of another mesh");
    const std::string name = csv_text(stack.name());
    const auto column = [&](Index i) {
      CsvRows rows(first && i == 0);
      for (Index j = 0; j < grid.nz(); ++j) {
        const auto put = [&](std::string_view heading, const Field<double>& field) {
          rows.number(heading, field.data()[grid.index(i, j)]);
        };
        const bool winding = stack.geometry().in_series && grid.region(i, j) == region::winding;
        rows.cell("stack", name);
        rows.number("r_m", grid.r(i));
        rows.number("z_m", grid.z(j));
        rows.number("dr_m", grid.dr(i));
        rows.number("dz_m", grid.dz(j));
        rows.count("winding", winding ? 1 : 0);
        put("j_A_per_m2", f.current_density);
        put("br_T", f.br);
        put("bz_T", f.bz);
        put("temperature_K", f.temperature);
        put("hoop_strain", f.mechanical_strain.hoop);
        put("srr_Pa", f.stress.rr);
        put("stt_Pa", f.stress.hoop);
        put("szz_Pa", f.stress.zz);
        put("srz_Pa", f.stress.rz);
        put("jc_A_per_m2", f.critical_current_density);
        put("largest_strain", f.largest_strain);
        put("strain_factor", f.strain_factor);
        rows.count("pancake", winding ? pancake_of_row(stack, j) : 0);
        rows.count("first_turn", winding ? stack.turns_before(i) + 1 : 0);
        rows.count("last_turn", winding ? stack.turns_before(i + 1) : 0);
        for (const NamedField& field : contact)
          rows.number(field.name, field.values->data()[grid.index(i, j)] * field.factor);
        rows.end_row();
      }
      return rows.take();
    };
    write_in_order(out, grid.nr(), column);
    first = false;
  }
}

inline void put_history(CsvRows& row, const Magnet<>& magnet, const Summary<>& s, Index step,
                        const StepCounts& counts) {
  const auto put = [&](std::string_view name, double value) { row.number(name, value, true); };
  put("time_s", s.time);
  put("current_A", s.current);
  put("voltage_V", s.voltage);
  put("centre_field_T", s.centre_field);
  put("power_W", s.power);
  put("heat_J", s.ledger.heat);
  put("max_temperature_K", s.max_temperature);
  put("max_hoop_strain", s.max_hoop_strain);
  put("max_hoop_stress_Pa", s.max_hoop_stress);
  put("min_strain_factor", s.min_strain_factor);
  put("supply_work_J", s.ledger.supply_work);
  put("background_work_J", s.ledger.background_work);
  put("heater_work_J", s.ledger.heater_work);
  put("dumped_J", s.ledger.dumped);
  put("magnetic_energy_J", s.ledger.magnetic_energy);
  put("enthalpy_J", s.ledger.enthalpy);
  put("heat_removed_J", s.ledger.heat_removed);
  put("unaccounted_J", s.ledger.unaccounted());
  row.count("voltage_limited", s.voltage_limited ? 1 : 0);
  row.count("supply_open", s.supply_open ? 1 : 0);
  // Numbers only, so that the file loads as one matrix.
  const Stack<>& hottest = magnet.stack(s.hottest_stack);
  row.count("hottest_stack", s.hottest_stack + 1);
  row.count("hottest_pancake", hottest.geometry().in_series ? pancake_of_row(hottest, s.hottest_cell.j) : 0);
  row.number("hottest_r_m", hottest.grid().r(s.hottest_cell.i));
  row.number("hottest_z_m", hottest.grid().z(s.hottest_cell.j));
  row.count("step", step);
  row.count("rejected_trials", counts.rejected);
  row.count("coupling_passes", counts.passes);
  row.count("newton_iterations", counts.newton);
  row.count("linear_iterations", counts.linear);
  put("max_tilt_deg", s.max_tilt * degrees_per_radian);
  put("min_hoop_strain", s.min_hoop_strain);
  put("max_radial_tension_Pa", s.max_radial_tension);
  put("elastic_energy_J", s.ledger.elastic_energy);
  put("mechanical_work_J", s.ledger.mechanical_work);
}

/// `more(rows, stack, pancake from 0)` adds cells to each row.
template <class More>
std::string pancake_table(const Magnet<>& magnet, const Summary<>& summary, Index step, const More& more) {
  CsvRows rows(step == 0);
  const std::string time = exact_text(summary.time + 0.0);
  for (Index s = 0; s < magnet.series_count(); ++s) {
    const std::string name = csv_text(magnet.stack(s).name());
    for (Index p = 0; const PancakeSummary<>& pancake : summary.pancakes.at(s)) {
      rows.cell("time_s", time);
      rows.cell("stack", name);
      rows.count("pancake", p + 1);
      rows.number("voltage_V", pancake.voltage);
      rows.number("radial_current_A", pancake.radial_current);
      rows.number("max_radial_current_A", pancake.max_radial_current);
      rows.number("max_temperature_K", pancake.max_temperature);
      more(rows, s, p++);
      rows.end_row();
    }
  }
  return rows.take();
}

}  // namespace detail

/// The row of history.csv for the step numbered `step`, without the columns of the Readings and of rings and
/// outserts. That of step 0, the start, comes with the header.
inline std::string history_row(const Magnet<>& magnet, const Summary<>& s, Index step,
                               const StepCounts& counts = {}) {
  detail::CsvRows row(step == 0);
  detail::put_history(row, magnet, s, step, counts);
  row.end_row();
  return row.take();
}

/// The rows of pancakes.csv for one step, likewise.
inline std::string pancake_rows(const Magnet<>& magnet, const Summary<>& summary, Index step) {
  return detail::pancake_table(magnet, summary, step, [](detail::CsvRows&, Index, Index) {});
}

/// The first line of the trial log.
inline constexpr std::string_view trial_header =
    "step,time_s,length_s,error,rejection,coupling_passes,newton_iterations,linear_iterations,reason";

/// The row of the trial log for one attempt at the step numbered `step`.
inline std::string trial_row(const TrialStep<>& trial, Index step) {
  detail::CsvRows row(false);
  row.count("step", step);
  row.number("time_s", trial.weights.from, true);
  row.number("length_s", trial.weights.length());
  std::isnan(trial.error) ? row.cell("error", "") : row.number("error", trial.error);
  row.cell("rejection", to_string(trial.rejection));
  row.count("coupling_passes", trial.counts.passes);
  row.count("newton_iterations", trial.counts.newton);
  row.count("linear_iterations", trial.counts.linear);
  row.cell("reason", detail::csv_text(trial.reason));
  row.end_row();
  return row.take();
}

/// cells.csv: a row for each cell of every stack and ring. Throws OutputError.
inline void write_cells(const std::filesystem::path& path, const Magnet<>& magnet,
                        const Snapshot<>& snapshot) {
  detail::require(std::ssize(snapshot.stacks) == magnet.stack_count(), "the snapshot is of another magnet");
  write_atomically(
      path, [&](std::ostream& out) { detail::write_cell_rows(out, magnet, snapshot); }, Durability::synced);
}

}  // namespace htsmag
