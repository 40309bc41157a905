// The sections of summary.json that come from a run's readings, and the warnings that go with them.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "htsmag/io/detail/results/json_writer.hpp"
#include "htsmag/io/detail/results/run_tables.hpp"

namespace htsmag::detail {

inline void write_number(JsonWriter& json, double value) {
  is_finite(value) ? json.value(value) : json.value(nullptr);
}

inline void write_extremes(JsonWriter& json, const RunTables& tables) {
  for (std::size_t k = 0; k < tables.columns().size(); ++k) {
    const std::string& name = tables.columns()[k].name;
    // Numbers of places, and a flag.
    if (name == "critical_stack" || name == "critical_pancake" || name == "critical_turn" ||
        name == "margins_extrapolated")
      continue;
    const ColumnRecord& record = tables.records()[k];
    json.key(name).object([&] {
      write_number(json.key("final"), record.last);
      write_number(json.key("min"), record.min);
      write_number(json.key("min_time_s"), record.min_time);
      write_number(json.key("max"), record.max);
      write_number(json.key("max_time_s"), record.max_time);
    });
  }
}

/// The figures of `--check`. There are none if their solve fails.
inline void write_margins_at_rest(JsonWriter& json, const Case& job) {
  Margins<> found;
  try {
    found = MarginSolver<>(job.model, {job.instruments.criterion}).at_rest(peak_point(job.model, job.end));
  } catch (const NotConverged&) {
    return;
  }
  json.key("at_peak_set_point").object([&] {
    json.member("current_A", found.current);
    json.member("critical_current_A", found.critical_current);
    json.member("critical_current_unloaded_A",
                found.critical_current_unloaded.value_or(found.critical_current));
  });
}

inline void write_margins(JsonWriter& json, const Case& job, const Margins<>& margins) {
  json.member("criterion_V_per_m", job.instruments.criterion);
  json.member("with_strain", margins.with_strain);
  json.member("with_tilt", margins.with_tilt);
  json.member("current_A", margins.current);
  json.member("critical_current_A", margins.critical_current);
  json.member("stack", job.model.stacks[margins.where.stack].geometry.name);
  json.member("pancake", margins.where.pancake);
  json.member("first_turn", margins.where.first_turn);
  json.member("last_turn", margins.where.last_turn);
  json.member("br_T", margins.field.r);
  json.member("bz_T", margins.field.z);
  write_margins_at_rest(json, job);
}

inline void write_harmonics(JsonWriter& json, const HarmonicSphere<>& sphere, const RunTables& tables) {
  const TimedHarmonics &start = tables.hold()[0], &before = tables.hold()[1], &now = tables.hold()[2];
  const auto by_order = [&](const char* name, const auto& of) {
    json.key(name).array([&] {
      for (Index n = 0; n < std::ssize(now.harmonics.terms); ++n) write_number(json, of(n));
    });
  };
  json.member("radius_m", sphere.radius);
  json.member("z_centre_m", sphere.z_centre);
  write_number(json.key("field_T"), tables.record(harmonic_column(0)).last);
  by_order("ppm",
           [&](Index n) { return n == 0 ? now.harmonics.ppm(0) : tables.record(harmonic_column(n)).last; });
  if (!(start.time < now.time)) return;
  json.member("hold_start_s", start.time);
  by_order("drift_ppm", [&](Index n) { return now.harmonics.drift_ppm(start.harmonics, n); });
  json.member("last_step_s", now.time - before.time);
  by_order("drift_ppm_per_h", [&](Index n) {
    return now.harmonics.drift_ppm(before.harmonics, n) * 3600 / (now.time - before.time);
  });
}

inline void write_stray_field(JsonWriter& json, const Case& job, const InstrumentReader<>& reader,
                              const Instant<>& state) {
  const auto write = [&](const char* name, double time, const StrayField<>& line) {
    json.key(name).object([&] {
      json.member("time_s", time);
      json.member("radius_m", line.radius);
      json.member("bottom_m", line.bottom);
      json.member("top_m", line.top);
      json.member("upper_bound", line.upper_bound);
      json.member("background_left_out", line.background_left_out);
    });
  };
  json.member("level_T", job.instruments.stray_field);
  const OperatingPoint<> peak = peak_point(job.model, job.end);
  write("at_peak_set_point", peak.time, reader.stray_field(peak));
  write("final", state.time, reader.stray_field(state));
}

/// The first is always "figures", and the summary's "inputs" follow the last.
inline void write_figure_sections(JsonWriter& json, const Case& job, const RunTables& tables,
                                  const Instant<>& state) {
  json.key("figures").object([&] { write_extremes(json, tables); });
  if (const std::optional<Margins<>>& margins = tables.readings().margins)
    json.key("margins").object([&] { write_margins(json, job, *margins); });
  if (const std::optional<HarmonicSphere<>>& sphere = job.instruments.harmonics)
    json.key("harmonics").object([&] { write_harmonics(json, *sphere, tables); });
  json.key("stray_field").object([&] { write_stray_field(json, job, tables.reader(), state); });
  if (tables.cycles().empty()) return;
  json.key("cycles").object([&] {
    for (const auto& [name, member] : {std::pair{"start_s", &CycleLoss<>::start},
                                       {"end_s", &CycleLoss<>::end},
                                       {"loss_J", &CycleLoss<>::loss}}) {
      std::vector<double> values;
      for (const CycleLoss<>& cycle : tables.cycles()) values.push_back(cycle.*member);
      json.member(name, values);
    }
  });
}

inline void add_figure_warnings(const Case& job, const RunTables& tables,
                                std::vector<std::string>& warnings) {
  if (const Index gaps = tables.record("critical_current_A").gaps; gaps > 0)
    warnings.push_back(
        message("no critical current was found at ", gaps, " of the steps; their margins are nan"));
  const std::optional<Margins<>>& last = tables.readings().margins;
  if (last && last->at_defect) warnings.emplace_back(defect_doubt);
  if (last) warn_of_bypass(*last, warnings);
  if (tables.least_margin_extrapolated()) {
    warnings.emplace_back(
        "the least margin of the run lies beyond the range of a Kc law, in field or in temperature; "
        "the column margins_extrapolated marks each such step");
  }
  const std::vector<CycleLoss<>> cycles = tables.cycles();
  if (cycles.size() == 1 && !job.start.checkpoint) {
    warnings.emplace_back(
        "the loss per cycle is that of the first, which includes the first magnetisation; run two or more");
  } else if (cycles.size() > 1) {
    const double latest = cycles.back().loss, before = cycles[cycles.size() - 2].loss;
    if (std::abs(latest - before) > 0.02 * latest) {
      warnings.push_back(message("the loss per cycle may not have settled: the last two cycles have ", before,
                                 " and ", latest, " J; run more of them"));
    }
  }
}

}  // namespace htsmag::detail
