// What the lines above a table say of it: LabVIEW's headers, and COMSOL's units.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/tables/clock_time.hpp"
#include "htsmag/io/detail/tables/heading.hpp"

namespace htsmag::detail {

struct Preamble {
  std::vector<std::string> units{};  ///< By column, for headings that have none.
  std::string length_unit{};         ///< Likewise, for every column of lengths.
  char decimal_mark = 0;
};

/// COMSOL's "% Length unit: mm", or "% Length unit,mm" in its CSV files. `lines` are those above the header.
inline std::string stated_length_unit(std::string_view lines) {
  std::string unit;
  while (!lines.empty()) {
    const std::string line = plain_text(trimmed(take_line(lines), "#% \t\""));
    const std::size_t first_mark = line.find_first_of(":=,;");
    const std::size_t mark = first_mark != std::string::npos ? first_mark : line.rfind(' ');
    if (mark != std::string::npos && is_listed(name_key(line.substr(0, mark)), "lengthunit lengthunits"))
      unit = trimmed(std::string_view(line).substr(mark), ":=,; \"");
  }
  return unit;
}

/// Reads a LabVIEW measurement file (.lvm), whose segments each start with lines of a key and its values.
class LabviewFile {
 public:
  static bool is_one(std::string_view text) {
    const std::string_view top = text.substr(0, std::size_t{1} << 16);
    return top.find("***End_of_Header***") != std::string_view::npos &&
           top.find("X_Value") != std::string_view::npos;
  }

  /// `text` as a plain table with the same line numbers: the headers are blank, and every row has its time.
  std::string as_table(std::string_view text) {
    const std::size_t after_heading = text.find("X_Value") + 7;
    separator_ = is_one_of(text.substr(after_heading).empty() ? ' ' : text[after_heading], ",;")
                     ? text[after_heading]
                     : '\t';
    std::string table;
    bool headed = false;
    while (!text.empty()) {
      const std::string_view line = take_line(text);
      const bool heading = line.starts_with("X_Value");
      const bool key = !line.empty() && (is_letter(line.front()) || line.front() == '*');
      if (heading && !headed) note_time_columns(cells_of(line));
      headed = headed || heading;
      if (heading || (headed && !key)) {
        table += with_time(line);
      } else {
        note_key(cells_of(line), headed);
      }
      table += '\n';
    }
    return table;
  }

  [[nodiscard]] const Preamble& preamble() const { return preamble_; }

 private:
  [[nodiscard]] std::vector<std::string> cells_of(std::string_view line) const {
    std::vector<std::string> cells;
    take_record(line, separator_, cells);
    cells.resize(std::max<std::size_t>(cells.size(), 2));
    return cells;
  }

  void note_key(const std::vector<std::string>& cells, bool later_segment) {
    const std::string &key = cells[0], &value = cells[1];
    const double number = parse_number(value).value_or(WrittenNumber{}).value;
    if (key == "Decimal_Separator" && !value.empty()) preamble_.decimal_mark = value.front();
    if (key == "X_Columns") has_times_ = value != "No";
    if (key == "X_Dimension") x_unit_ = value == "Time" ? "s" : value;
    if (key == "X_Unit_Label" && !value.empty()) x_unit_ = value;
    if (key == "Y_Unit_Label" && !later_segment) preamble_.units = cells;
    if (key == "Delta_X") step_ = number;
    if (key == "Date") date_ = value;
    if (key == "Time") clock_ = parse_clock_time(date_ + ' ' + value).value_or(ClockTime{});
    if (key == "X0") start_segment(number, later_segment);
  }

  /// A segment whose X starts again from the first one's is placed by its date and time.
  void start_segment(double x0, bool later) {
    const std::optional<int> day = clock_.date.value_or(DateReadings{})[0];
    const double clock = 86400.0 * day.value_or(0) + clock_.seconds.value_or(0);
    if (!later) first_ = {x0, clock};
    shift_ = x0 == first_.x0 ? std::round(1e6 * (clock - first_.clock)) / 1e6 : 0;
    start_ = x0;
    sample_ = 0;
  }

  void note_time_columns(const std::vector<std::string>& headings) {
    preamble_.units.resize(headings.size());
    for (std::size_t k = 0; k < headings.size(); ++k) {
      if (headings[k] == "X_Value") preamble_.units[k] = x_unit_;
    }
  }

  /// Without X columns a row's first cell is empty, and its time is X0 + k·Delta_X.
  std::string with_time(std::string_view line) {
    if ((has_times_ && shift_ == 0) || trimmed(line, "\t,; ").empty() || line.starts_with("X_Value"))
      return std::string(line);
    const std::string_view first_cell = line.substr(0, line.find(separator_));
    const std::optional<WrittenNumber> x =
        has_times_ ? parse_number(first_cell) : WrittenNumber{start_ + step_ * sample_++};
    const double nanoseconds = x ? std::round(1e9 * (x->value + shift_)) : infinity<double>;
    if (!(std::abs(nanoseconds) < 9e18)) return std::string(line);
    // Written without a decimal mark, so that it fits either.
    return message(static_cast<long long>(nanoseconds), "e-9",
                   line.substr(has_times_ ? first_cell.size() : 0));
  }

  Preamble preamble_;
  char separator_ = '\t';
  std::string x_unit_ = "s";
  bool has_times_ = true;
  std::string date_;
  ClockTime clock_;
  struct {
    double x0 = 0, clock = 0;
  } first_;  ///< Of the first segment.
  double start_ = 0, step_ = 0, sample_ = 0, shift_ = 0;
};

}  // namespace htsmag::detail
