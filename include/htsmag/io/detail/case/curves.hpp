// The curves of a case: a constant, a list of points, or a CSV file.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/core/waveform_checks.hpp"
#include "htsmag/io/detail/case/csv_options.hpp"
#include "htsmag/io/waveform_table.hpp"

namespace htsmag::detail {

struct Curve {
  std::string_view abscissa;
  Bounds x, y;

  /// What is wrong with a point that follows one at `before`, or nothing.
  [[nodiscard]] std::string fault(std::optional<double> before, double at, double value) const {
    if (!x.hold(at)) return message("the ", abscissa, " ", x.complaint(at));
    if (!y.hold(value)) return "the value " + y.complaint(value);
    if (!before || at - *before >= 1e-12 * std::max(1.0, std::abs(at) / 10)) return "";
    const std::string unit = x.unit.empty() ? "" : message(" ", x.unit);
    return message("the ", abscissa, " is ", exact_text(at), unit, "; it must rise, and ",
                   at > *before ? "by more than rounding, " : "", "the point before is at ",
                   exact_text(*before), unit);
  }
};

/// `[[x, y], ...]` with rising x. Empty after an error.
template <class Point>
std::vector<Point> read_points(CaseTable& table, std::string_view key, const Curve& curve) {
  std::vector<Point> points;
  std::optional<double> before;
  std::string json;
  for (const toml::node& item : *table.find(key)->as_array()) {
    const toml::array* pair = item.as_array();
    const bool two = pair != nullptr && pair->size() == 2;
    const std::optional<double> x = two ? as_number((*pair)[0]) : std::nullopt;
    const std::optional<double> y = two ? as_number((*pair)[1]) : std::nullopt;
    const std::string fault = x && y ? curve.fault(before, *x, *y)
                                     : message("it must be two numbers, [", curve.abscissa, ", value]");
    if (!fault.empty() || !x || !y) {
      table.fail(key, message(": point ", points.size() + 1, ": ", fault), &item);
      return {};
    }
    json += message(before ? ", [" : "[", json_number(*x), ", ", json_number(*y), "]");
    points.push_back({x.value_or(0), y.value_or(0)});
    before = x;
  }
  if (points.empty()) table.fail(key, "is empty; it needs at least one point");
  table.record(key, "[" + json + "]");
  return points;
}

/// From the file that `key` names. Empty after an error.
inline std::vector<Waveform<>::Point> read_file_points(CaseTable& table, std::string_view key,
                                                       const CsvOptions& options, const LogOptions& log,
                                                       WaveformQuantity quantity, const Curve& curve) {
  std::vector<Waveform<>::Point> points;
  const std::optional<TextFile> file = table.file(key);
  if (!file) return points;
  table.attempt(key, [&] {
    const Waveform<> waveform = parse_waveform(*file, quantity, options, log);
    table.warn_of(key, waveform.warnings());
    std::optional<double> before;
    for (const Waveform<>::Point& point : waveform.points()) {
      const std::string fault = curve.fault(before, point.time, point.value);
      require(fault.empty(), file->name, ": at ", point.time, " s ", fault);
      before = point.time;
    }
    points = waveform.points();
  });
  return points;
}

/// Whether the table has a key that only a waveform's has.
inline bool is_waveform_table(const toml::table& table) {
  return table.contains("file") || table.contains("points") || table.contains("amplitude") ||
         table.contains("frequency");
}

/// Zero at all times if there are no points. They are those of `key`, and their values must fit `size`.
inline Waveform<> joined_points(CaseTable& table, std::string_view key, std::vector<Waveform<>::Point> points,
                                const Bounds& size) {
  double peak = 0;
  for (const Waveform<>::Point& point : points) peak = std::max(peak, std::abs(point.value));
  if (!size.hold(peak)) table.fail(key, ": its largest value " + size.complaint(peak));
  // Such as the sine of π, or the far tail of a decay.
  for (Waveform<>::Point& point : points)
    point.value = std::abs(point.value) < 1e-14 * peak ? 0 : point.value;
  return points.empty() ? Waveform<>() : Waveform<>(std::move(points));
}

/// Enough to pass the `end` of the run by one, so that a run which is resumed finds no corner there.
inline double cycles_past(double end, double start, double period) {
  return std::min(std::max(std::ceil((end - start) / period), 0.0) + 1, 1e15);
}

inline std::vector<Waveform<>::Point> read_listed_points(CaseTable& table, std::string_view key,
                                                         const Curve& curve) {
  if (table.list(key, "a list of [time, value] points") == nullptr) return {};
  return read_points<Waveform<>::Point>(table, key, curve);
}

inline Waveform<> read_sine(CaseTable& table, const Curve& curve, const Bounds& size, double end) {
  Sine<> sine{table.number("amplitude", size),
              table.number("frequency", {1e-10, 1e9, "Hz"}),
              table.number("offset", size, 0),
              table.number("phase_deg", {-360, 360, "degrees"}, 0),
              table.number("start", bounds::time, 0),
              table.number("cycles", {1e-3, 1e9, "", Bounds::infinite}, infinity<double>)};
  if (!is_finite(sine.cycles)) sine.cycles = cycles_past(end, sine.start, 1 / sine.frequency);
  const std::vector<Waveform<>::Point> lead_in = read_listed_points(table, "lead_in", curve);
  Waveform<> waveform;
  table.attempt("", [&] {
    const double peak = std::abs(sine.offset) + std::abs(sine.amplitude);
    require(size.hold(peak), "its largest value ", size.complaint(peak));
    waveform = Waveform<>::sine(sine, lead_in);
    if (sine.start >= end) table.warn("start", "is not before time.end, so the sine has no effect");
  });
  return waveform;
}

/// `once`, as often as the table's `cycles` says.
inline Waveform<> read_repeats(CaseTable& table, const Waveform<>& once, const Curve& curve, double end) {
  const std::optional<double> from = table.optional_number("cycle_start", curve.x);
  const std::optional<double> cycles = table.optional_number("cycles", {1, 1e9, "", Bounds::infinite});
  if (from && !cycles) table.fail("cycle_start", "needs cycles; give inf to repeat until the run ends");
  if (!cycles) return once;
  if (*cycles != std::floor(*cycles)) table.wrong_type("cycles", "a whole number, or inf");
  const double start = from.value_or(once.points().front().time), period = once.points().back().time - start;
  const double count = is_finite(*cycles) ? *cycles : period > 0 ? cycles_past(end, start, period) : 1;
  Waveform<> waveform = once;
  table.attempt("cycles", [&] { waveform = once.repeated(static_cast<Index>(count), from); });
  table.warn_of("cycles", waveform.warnings());
  return waveform;
}

/// A number, points, a file's name, or a table: a sine, or `file` or `points`, which may repeat. The run
/// lasts until `end`.
inline Waveform<> read_case_waveform(CaseTable& table, std::string_view key, WaveformQuantity quantity,
                                     double end, std::optional<double> fallback = std::nullopt) {
  const Bounds size =
      std::array{bounds::current, bounds::field, bounds::factor}.at(static_cast<int>(quantity));
  Curve curve{"time", bounds::time, size};
  curve.x.low = -curve.x.high;
  curve.y.tiniest = 0;
  const toml::node* node = table.find(key);
  if (node == nullptr || node->is_number()) return Waveform<>(table.number(key, size, fallback));

  Waveform<> waveform;
  bool listed = node->is_array();
  if (listed) {
    waveform = joined_points(table, key, read_points<Waveform<>::Point>(table, key, curve), size);
  } else if (node->is_string()) {
    waveform = joined_points(table, key, read_file_points(table, key, {}, {}, quantity, curve), size);
  } else if (node->is_table()) {
    CaseTable source = table.table(key);
    const bool sine = source.has("amplitude") || source.has("frequency");
    listed = source.has("points");
    if (int{sine} + int{listed} + int{source.has("file")} > 1) {
      source.allow_unknown_keys();
      source.fail("", "mixes kinds of waveform; give a file, or points, or a sine's amplitude and frequency");
      return {};
    }
    if (sine) return read_sine(source, curve, size, end);
    const auto from_file = [&] {
      const CsvOptions options = read_csv_options(source);
      return read_file_points(source, "file", options, read_log_options(source), quantity, curve);
    };
    const Waveform<> once =
        joined_points(table, key, listed ? read_listed_points(source, "points", curve) : from_file(), size);
    waveform = read_repeats(source, once, curve, end);
  } else {
    table.wrong_type(key, "a number, a list of [time, value] points, or a file");
  }
  const bool cycling = !waveform.cycle_bounds().empty() && waveform.cycle_bounds().front() >= 0 &&
                       waveform.cycle_bounds()[1] <= end;
  if (const std::string outside = outside_run(waveform, end); !outside.empty() && !cycling)
    table.note(key, outside + (listed ? "; check time.end"
                                      : "; check time.end and the file's unit of time, or set time_origin"));
  return waveform;
}

}  // namespace htsmag::detail
