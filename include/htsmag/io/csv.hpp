// The one reader of tables: finds the wanted columns of a CSV file and returns them in SI units.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/io/csv_options.hpp"
#include "htsmag/io/detail/tables/column_matcher.hpp"
#include "htsmag/io/detail/tables/decimal_marks.hpp"
#include "htsmag/io/detail/tables/table_file.hpp"
#include "htsmag/io/text_file.hpp"

namespace htsmag::detail {

/// The columns of a file, one for each of `quantities` and in their order. These must outlive the table.
/// Construction finds them; a reader then drops those that it does not need, and calls read_rows().
class CsvTable {
 public:
  CsvTable(const TextFile& file, std::span<const Quantity> quantities, const CsvOptions& options)
      : name_(file.name),
        quantities_(quantities),
        file_(file, quantities, options),
        records_(file_.records()),
        file_columns_(file_.columns()),
        marks_(options.decimal_mark),
        warnings_(file_.warnings()) {
    try {
      columns_ = ColumnMatcher(file_columns_, quantities, options).columns();
    } catch (const InvalidInput& error) {
      fail_at(name_, file_.layout().line, error.what());
    }
  }

  /// The quantity's column then counts as skipped, for this reason.
  void drop(Index quantity, const std::string& reason) {
    if (columns_[quantity].found()) file_columns_[columns_[quantity].cell].doubt = reason;
    columns_[quantity] = {};
  }

  /// A few rows that cannot be read are left out, with a warning.
  void read_rows() {
    BadReadings bad;
    Index all = 0;
    for (; records_.next(); ++all) {
      if (all == max_table_rows)
        fail_at(name_, records_.line(), "a table may have ", max_table_rows, " rows");
      const std::string fault = read_row();
      if (!fault.empty()) bad.add(records_.line(), fault);
      if (fault.empty() && records_.cut_off())
        warnings_.push_back(message(name_, ", line ", records_.line(),
                                    ": the file stops within this row, so check its last number"));
    }
    require_few(bad, all);
    bad.report(warnings_, name_, "the row is left out");
    for (Index q = 0; q < std::ssize(columns_); ++q) {
      if (!quantities_[q].often_fails) require_few(unreadable_[q], rows());
      unreadable_[q].report(warnings_, name_, "it is left out");
    }
    convert_to_si();
  }

  const Column& operator[](Index quantity) const { return columns_[quantity]; }
  [[nodiscard]] Index rows() const { return std::ssize(lines_); }
  [[nodiscard]] Index line(Index row) const { return lines_[row]; }
  [[nodiscard]] const std::string& name() const { return name_; }

  /// Throws unless the file has the quantity.
  void need(Index quantity, std::string_view advice = {}) const {
    const Quantity& wanted = quantities_[quantity];
    if (!columns_[quantity].found())
      fail_for_lack_of(wanted.title, message("; name it as columns.", key_of(wanted), advice));
  }

  /// The columns that give nothing, and that the user has not said to ignore.
  [[nodiscard]] std::vector<Column> skipped_columns() const {
    std::vector<Column> skipped;
    for (Index cell = 0; cell < std::ssize(file_columns_); ++cell) {
      const FileColumn& column = file_columns_[cell];
      const bool used =
          std::any_of(columns_.begin(), columns_.end(), [&](const Column& c) { return c.cell == cell; });
      const bool blank = column.heading.empty() && column.sample.empty();
      if (!used && !blank && !column.ignored) skipped.push_back({cell, column.heading});
    }
    return skipped;
  }

  /// To end a message that could follow from a skipped column: "; column "deg" was skipped". Or empty.
  [[nodiscard]] std::string caveat() const {
    const std::vector<Column> skipped = skipped_columns();
    if (skipped.empty()) return {};
    return message("; ", listing(skipped), skipped.size() > 1 ? " were" : " was", " skipped");
  }

  /// Of the file's columns and rows, as sentences for the user.
  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> all;
    std::vector<Column> unknown = skipped_columns(), known;
    const auto has_reason = [&](const Column& column) { return !file_columns_[column.cell].doubt.empty(); };
    std::copy_if(unknown.begin(), unknown.end(), std::back_inserter(known), has_reason);
    std::erase_if(unknown, has_reason);
    const char* remedy = "; name what is needed in columns, and the rest in ignore_columns";
    if (!unknown.empty())
      all.push_back(message(name_, ": ", listing(unknown),
                            unknown.size() > 1 ? " are unknown and were" : " is unknown and was", " skipped",
                            remedy));
    if (!known.empty())
      all.push_back(
          message(name_, ": ", listing(known), known.size() > 1 ? " were" : " was", " skipped", remedy));
    for (Index q = 0; q < std::ssize(columns_); ++q) {
      if (columns_[q].match.fit != Fit::guessed) continue;
      all.push_back(message(name_, ": column ", columns_[q].label(), " is taken for the ",
                            quantities_[q].title, "; name it as columns.", key_of(quantities_[q]),
                            " if it is, or in ignore_columns"));
    }
    all.insert(all.end(), warnings_.begin(), warnings_.end());
    return all;
  }

  /// Throws at the first of them if they are too many among `all`.
  void require_few(const BadReadings& bad, Index all) const {
    if (!bad.too_many(all)) return;
    throw InvalidInput(message(
        name_, ", ", bad.first(),
        bad.count() > 1 ? message("; ", bad.count(), " of the ", all, " rows have a fault") : "", caveat()));
  }

  template <class... Parts>
  [[noreturn]] void fail(Index row, const Parts&... parts) const {
    fail_at(name_, lines_[row], parts..., caveat());
  }

  template <class... Parts>
  [[noreturn]] void fail_in_header(const Parts&... parts) const {
    fail_at(name_, file_.layout().line, parts..., caveat());
  }

  [[noreturn]] void fail_for_lack_of(std::string_view title, std::string_view advice = {}) const {
    fail_in_header("no column gives the ", title, advice);
  }

 private:
  /// A number like 1,234 that was taken to have a decimal mark.
  struct Doubt {
    Index quantity, row;
    char mark;
  };

  /// What a cell holds. A column has either numbers or times.
  struct Reading {
    std::optional<WrittenNumber> number;
    std::optional<ClockTime> time;
  };

  /// A number, which may repeat its column's unit. Instruments write an overload as 9.9e37.
  [[nodiscard]] std::optional<WrittenNumber> number_in(std::string_view cell, Index quantity) const {
    const Column& column = columns_[quantity];
    std::optional<WrittenNumber> number = parse_number(cell);
    const std::string_view unit = number ? std::string_view() : unit_behind_number(cell);
    if (!unit.empty() && find_unit(quantities_[quantity].units, unit) == column.match.unit)
      number = parse_number(trimmed(cell.substr(0, cell.size() - unit.size())));
    const double scale = column.scale * column.match.unit.value_or(Unit{}).scale;
    return number && std::abs(number->value) * std::max(std::abs(scale), 1.0) <= 1e30 ? number : std::nullopt;
  }

  [[nodiscard]] std::optional<ClockTime> time_in(std::string_view cell, Index quantity) const {
    const std::optional<ClockTime> time = parse_clock_time(cell);
    const bool of_day = quantities_[quantity].cells == Quantity::times;
    return time && time->seconds.has_value() == of_day && time->date.has_value() == columns_[quantity].dated
               ? time
               : std::nullopt;
  }

  [[nodiscard]] std::string complaint(const Column& column) const {
    const std::string_view cell = records_.cell(column.cell);
    return message("column ", column.label(), cell.empty() ? " is empty" : " holds " + in_quotes(cell),
                   ", and needs a ", column.clock ? "date or time like the others" : "finite number");
  }

  /// Adds the present record, or says why it cannot be used.
  std::string read_row() {
    if (!records_.fault().empty()) return std::string(records_.fault());
    Index last = 0;
    for (const Column& column : columns_) last = std::max(last, column.cell);
    if (!records_.fits(last)) {
      const Index cells = std::ssize(records_.cells()), width = std::ssize(file_.layout().headings);
      return message(
          "the row has ", cells, " cells, and ", file_.layout().headed ? "the header in line " : "line ",
          file_.layout().line, " has ", width,
          cells > width && file_.layout().separator == ',' ? " (is a comma inside a number?)" : "");
    }
    for (Index q = 0; q < std::ssize(columns_); ++q) {
      const Column& column = columns_[q];
      if (!column.found()) continue;
      auto& [number, time] = row_[q];
      if (column.clock) time = time_in(records_.cell(column.cell), q);
      if (!column.clock) number = number_in(records_.cell(column.cell), q);
      if (!time && !number && !quantities_[q].gaps_allowed) return complaint(column);
    }
    for (Index q = 0; q < std::ssize(columns_); ++q) {
      if (const auto& time = row_[q].time) columns_[q].times.push_back(*time);
      if (columns_[q].found() && !columns_[q].clock) add_number(q, row_[q].number);
    }
    lines_.push_back(records_.line());
    return {};
  }

  void add_number(Index quantity, const std::optional<WrittenNumber>& number) {
    Column& column = columns_[quantity];
    const std::string_view cell = records_.cell(column.cell);
    column.values.push_back(number ? number->value : std::numeric_limits<double>::quiet_NaN());
    if (!number)
      return (is_missing_value(cell) ? column.gaps : unreadable_[quantity])
          .add(records_.line(), complaint(column));
    marks_.note(*number, std::string(cell), name_, records_.line());
    if (number->doubtful_mark != 0) doubts_.push_back({quantity, rows(), number->doubtful_mark});
  }

  void convert_to_si() {
    const char thousands = marks_.thousands_mark(file_.decimal_mark(), name_);
    for (const Doubt& doubt : doubts_) {
      double& value = columns_[doubt.quantity].values[doubt.row];
      if (doubt.mark == thousands) value = std::round(value * 1000);
    }
    for (Column& column : columns_) {
      const Unit unit = column.match.unit.value_or(Unit{});
      for (double& value : column.values) value = value * column.scale * unit.scale + unit.offset;
    }
  }

  /// `columns "a", "b" (why)`
  [[nodiscard]] std::string listing(const std::vector<Column>& columns) const {
    std::string text = columns.size() > 1 ? "columns" : "column";
    for (const Column& column : columns) {
      const std::string& doubt = file_columns_[column.cell].doubt;
      text += message(&column == columns.data() ? " " : ", ", column.label(),
                      doubt.empty() ? "" : " (" + doubt + ")");
    }
    return text;
  }

  std::string name_;
  std::span<const Quantity> quantities_;
  TableFile file_;
  Records records_;
  std::vector<FileColumn> file_columns_;
  std::vector<Column> columns_;
  std::vector<BadReadings> unreadable_{quantities_.size()};  ///< Cells that count as gaps, by quantity.
  std::vector<Reading> row_{quantities_.size()};             ///< The present record, by quantity.
  DecimalMarks marks_;
  std::vector<Doubt> doubts_;
  std::vector<Index> lines_;
  std::vector<std::string> warnings_;
};

}  // namespace htsmag::detail
