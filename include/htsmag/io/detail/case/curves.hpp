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

/// A number, points, a file's name, or a table with `file`. The run lasts until `end`.
inline Waveform<> read_case_waveform(CaseTable& table, std::string_view key, WaveformQuantity quantity,
                                     double end, std::optional<double> fallback = std::nullopt) {
  const Bounds size =
      std::array{bounds::current, bounds::field, bounds::factor}.at(static_cast<int>(quantity));
  Curve curve{"time", bounds::time, size};
  curve.x.low = -curve.x.high;
  curve.y.tiniest = 0;
  const toml::node* node = table.find(key);
  if (node == nullptr || node->is_number()) return Waveform<>(table.number(key, size, fallback));

  std::vector<Waveform<>::Point> points;
  if (node->is_array()) {
    points = read_points<Waveform<>::Point>(table, key, curve);
  } else if (node->is_string()) {
    points = read_file_points(table, key, {}, {}, quantity, curve);
  } else if (node->is_table()) {
    CaseTable source = table.table(key);
    const CsvOptions options = read_csv_options(source);
    points = read_file_points(source, "file", options, read_log_options(source), quantity, curve);
  } else {
    table.wrong_type(key, "a number, a list of [time, value] points, or a file");
  }
  double peak = 0;
  for (const Waveform<>::Point& point : points) peak = std::max(peak, std::abs(point.value));
  if (!size.hold(peak)) table.fail(key, ": its largest value " + size.complaint(peak));
  // Such as the sine of π, or the far tail of a decay.
  for (Waveform<>::Point& point : points)
    point.value = std::abs(point.value) < 1e-14 * peak ? 0 : point.value;
  if (points.empty()) return {};
  Waveform<> waveform(std::move(points));
  if (const std::string outside = outside_run(waveform, end); !outside.empty())
    table.note(key, outside + (node->is_array()
                                   ? "; check time.end"
                                   : "; check time.end and the file's unit of time, or set time_origin"));
  return waveform;
}

}  // namespace htsmag::detail
