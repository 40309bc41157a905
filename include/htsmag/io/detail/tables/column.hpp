// A table's column, before and after it has a meaning.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/io/detail/tables/bad_readings.hpp"
#include "htsmag/io/detail/tables/layout.hpp"

namespace htsmag::detail {

/// A column as the file has it.
struct FileColumn {
  std::string heading{};
  std::string other_unit{};           ///< From a row of units or the preamble.
  std::vector<std::string> sample{};  ///< Its first cells that are not gaps.
  bool ignored = false;
  std::string doubt{};  ///< What it might be, if it is skipped.

  /// Whether most of the sample passes.
  template <class Test>
  [[nodiscard]] bool mostly(const Test& test) const {
    return 2 * std::count_if(sample.begin(), sample.end(), test) > std::ssize(sample);
  }
  [[nodiscard]] bool holds_numbers() const {
    return mostly([](const std::string& cell) { return is_datum(cell) && !parse_clock_time(cell); });
  }
  [[nodiscard]] bool holds_dates() const {
    return mostly([](const std::string& cell) {
      return parse_clock_time(cell).value_or(ClockTime{}).date.has_value();
    });
  }
  [[nodiscard]] bool holds_clock(bool with_time_of_day) const {
    return mostly([&](const std::string& cell) {
      const auto time = parse_clock_time(cell);
      return time && time->seconds.has_value() == with_time_of_day;
    });
  }
  /// If it counts from 1970 or the like, the length of its step, s.
  [[nodiscard]] std::optional<double> calendar_step() const {
    const auto typical = sample.empty() ? std::nullopt : parse_number(sample[sample.size() / 2]);
    return typical ? epoch_unit(typical->value) : std::nullopt;
  }
  /// Whatever is in the last brackets is taken for the unit.
  [[nodiscard]] NameAndUnit name_and_unit() const {
    const std::vector<NameAndUnit> ways = bracketed_units(heading);
    return ways.empty() ? NameAndUnit{heading, other_unit} : ways[0];
  }
};

/// A column as a reader gets it.
struct Column {
  Index cell = -1;  ///< Its place in a row, if the file has it.
  std::string heading{};
  HeadingMatch match{};
  bool clock = false;              ///< Its cells are dates or times of day.
  bool dated = false;              ///< They have a date.
  double scale = 1;                ///< The user's, before the unit.
  std::vector<double> values{};    ///< SI; NaN in a gap.
  std::vector<ClockTime> times{};  ///< In place of them, for a clock.
  BadReadings gaps{};

  [[nodiscard]] bool found() const { return cell >= 0; }
  /// For messages: its heading in quotes, or its number.
  [[nodiscard]] std::string label() const { return heading.empty() ? message(cell + 1) : in_quotes(heading); }
};

}  // namespace htsmag::detail
