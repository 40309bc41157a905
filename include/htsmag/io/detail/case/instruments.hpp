// What a case measures: `[[probe]]`, `[[tap]]`, and the figures and measured traces in `[output]`.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/io/case.hpp"
#include "htsmag/io/detail/case/scenario.hpp"
#include "htsmag/io/trace_table.hpp"

namespace htsmag::detail {

template <class Instrument>
std::string read_instrument_name(CaseTable& table, const char* kind, const std::vector<Instrument>& earlier) {
  std::string name = table.text("name").value_or("?");
  table.attempt("name", [&] {
    require_column_name(kind, name);
    require(name.size() <= 200, "it has ", name.size(), " characters; the limit is 200");
    for (const Instrument& other : earlier) require(other.name != name, "an earlier ", kind, " has it too");
  });
  return name;
}

inline TapPlace read_tap_place(CaseTable& tap, std::string_view key, const MagnetModel<>& model) {
  tap.needs(key, "; give { stack, pancake, turn }, of which the last two may be left out");
  CaseTable table = tap.table(key);
  if (!table.present()) return {};
  TapPlace place{table.choice("stack", stack_names(model.stacks))};
  if (table.has("pancake")) place.pancake = table.count("pancake", case_limits::pancakes);
  if (table.has("turn")) place.turn = table.count("turn", case_limits::turns);
  return place;
}

inline void read_probes_and_taps(CaseTable& root, const MagnetModel<>& model, Instruments<>& all) {
  const auto add_probe = [&](CaseTable table) {
    all.probes.push_back({read_instrument_name(table, "probe", all.probes),
                          table.number("r", {0, bounds::radius.high, "m"}, 0),
                          table.number("z", bounds::position, 0)});
  };
  const auto add_tap = [&](CaseTable table) {
    all.taps.push_back({read_instrument_name(table, "tap", all.taps), read_tap_place(table, "from", model),
                        read_tap_place(table, "to", model)});
    const auto sound = [](const StackModel<>& stack) { return stack.geometry.turn_pitch > 0; };
    if (std::ranges::all_of(model.stacks, sound)) table.attempt("", [&] { all.taps.back().validate(model); });
  };
  root.each_in_list("probe", case_limits::instruments, add_probe, true);
  root.each_in_list("tap", case_limits::instruments, add_tap, true);
}

/// From the `output` table.
inline void read_figures(CaseTable& output, Instruments<>& all) {
  if (CaseTable table = output.table("harmonics"); table.present()) {
    all.harmonics = {table.number("radius", bounds::radius),
                     table.count("order", HarmonicSphere<>::highest_order, HarmonicSphere<>().order),
                     table.number("z_centre", bounds::position, 0)};
  }
  all.margins = output.flag("margins", false);
  output.omit_default("margins", "false");
  const double usual = all.stray_field;
  all.stray_field = output.number("stray_field", {1e-9, 1000, "T"}, usual);
  output.omit_default("stray_field", json_number(usual));
  const double criterion = all.criterion;
  all.criterion = output.number("criterion", {1e-12, 1, "V/m"}, criterion);
  output.omit_default("criterion", json_number(criterion));
}

inline void read_measured_trace(CaseTable table, Case& job) {
  MeasuredTrace trace{table.text("column").value_or("")};
  if (table.has("name")) trace.name = table.text("name").value_or("");
  const double delay = table.optional_number("time_offset", {-1e10, 1e10, "s"}).value_or(0);
  const double scale = table.optional_number("scale", {-1e30, 1e30}).value_or(1);
  const double offset = table.optional_number("offset", {-1e30, 1e30}).value_or(0);
  const CsvOptions options = read_csv_options(table);
  const LogOptions log = read_log_options(table);
  const std::optional<TextFile> file = table.file("file");
  if (!file) return;
  if (trace.name.empty()) trace.name = std::filesystem::path(file->name).filename().string();
  table.attempt("file", [&] {
    const Waveform<> read = parse_trace(*file, trace.column, options, log);
    table.warn_of("file", read.warnings());
    std::vector<Waveform<>::Point> points = read.points();
    for (Waveform<>::Point& point : points) point = {point.time + delay, point.value * scale + offset};
    if (points.back().time < 0 || points.front().time > job.end) {
      table.warn("file", message("has times from ", points.front().time, " to ", points.back().time,
                                 " s, outside the run; set time_origin or time_offset"));
    }
    trace.values = Waveform<>(std::move(points));
    job.output.traces.push_back(std::move(trace));
  });
}

}  // namespace htsmag::detail
