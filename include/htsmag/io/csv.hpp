// The one reader of tables: finds the wanted columns of a CSV file and returns them in SI units.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/io/detail/csv_header.hpp"
#include "htsmag/io/text_file.hpp"

namespace htsmag {

inline constexpr Index max_table_rows = 4'000'000;

enum class DecimalMark { detect, point, comma };

/// Settles what a file leaves open.
struct CsvOptions {
  DecimalMark decimal_mark = DecimalMark::detect;
  std::vector<std::string> ignore_columns{};  ///< Whole headings, in any letter case.
};

namespace detail {

struct Column {
  Index cell = -1;  ///< Its place in a row, if the file has it.
  std::string heading{};
  Unit unit{};
  std::vector<double> values{};  ///< SI; NaN in a gap.

  [[nodiscard]] bool found() const { return cell >= 0; }
};

/// Collects what a file's numbers show of its decimal mark, to settle those like 1,234 at the end.
class DecimalMarks {
 public:
  explicit DecimalMarks(DecimalMark given)
      : mark_(given == DecimalMark::point   ? '.'
              : given == DecimalMark::comma ? ','
                                            : '\0'),
        grouped_(given != DecimalMark::detect) {}

  void note(const WrittenNumber& number, const std::string& cell, std::string_view file, Index line) {
    Sample& doubt = doubts_[number.doubtful_mark == ',' ? 1 : 0];
    if (number.doubtful_mark != 0 && doubt.line == 0) doubt = {cell, line};
    grouped_ = grouped_ || number.grouped;
    if (number.decimal_mark == 0 || number.decimal_mark == mark_) return;
    if (mark_ != 0) {
      fail_at(file, line, in_quotes(cell), " does not have the decimal mark '", mark_, "' of ",
              proof_.line > 0 ? message(in_quotes(proof_.cell), " in line ", proof_.line) : "decimal_mark");
    }
    mark_ = number.decimal_mark;
    proof_ = {cell, line};
  }

  /// The mark that separates thousands in the doubtful numbers, if any. Throws where the file does not tell.
  [[nodiscard]] char thousands_mark(char separator, std::string_view file) const {
    const char decimal = mark_ == 0 && separator == ',' ? '.' : mark_;
    char thousands = 0;
    for (const char mark : {'.', ','}) {
      const Sample& doubt = doubts_[mark == ',' ? 1 : 0];
      if (doubt.line == 0 || mark == decimal) continue;
      if (!grouped_) {
        fail_at(file, doubt.line, "in ", in_quotes(doubt.cell), " the '", mark,
                "' may be a decimal mark or separate thousands; set decimal_mark, or save the file without "
                "thousands separators and with another number of decimals");
      }
      thousands = mark;
    }
    return thousands;
  }

 private:
  struct Sample {
    std::string cell{};
    Index line = 0;
  };
  char mark_;
  bool grouped_;
  Sample proof_{};
  std::array<Sample, 2> doubts_{};
};

/// The columns of a file, one for each of `quantities` and in their order. These must outlive the table.
class CsvTable {
 public:
  CsvTable(const TextFile& file, std::span<const Quantity> quantities, const CsvOptions& options)
      : name_(file.name), quantities_(quantities), columns_(quantities.size()) {
    const Header header = find_header(file, quantities);
    header_line_ = header.line;
    headings_ = header.cells;
    const auto header_end = file.text.end() - std::ssize(header.rest);
    Records records{header.rest, header.separator, 1 + std::count(file.text.begin(), header_end, '\n')};

    bool more = next(records);
    const bool units_row = more && is_row_of_units(records.cells);
    match_columns(units_row ? records.cells : std::vector<std::string>{}, records.line, options);
    if (units_row) more = next(records);
    if (!more) fail_at(name_, header_line_, "there are no rows below the header");
    read_rows(records, options);
  }

  const Column& operator[](Index quantity) const { return columns_[quantity]; }
  [[nodiscard]] Index rows() const { return std::ssize(lines_); }
  [[nodiscard]] Index line(Index row) const { return lines_[row]; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// The headings that name no wanted quantity.
  [[nodiscard]] const std::vector<std::string>& unknown_columns() const { return unknown_; }

  template <class... Parts>
  [[noreturn]] void fail(Index row, const Parts&... parts) const {
    fail_at(name_, lines_[row], parts...);
  }

  template <class... Parts>
  [[noreturn]] void fail_in_header(const Parts&... parts) const {
    fail_at(name_, header_line_, parts...);
  }

  [[noreturn]] void fail_for_lack_of(std::string_view title, std::string_view advice = {}) const {
    std::string headings;
    for (const std::string& heading : headings_) headings += (headings.empty() ? "" : " | ") + heading;
    fail_in_header("no column gives the ", title, "; the header is ", in_quotes(headings), advice);
  }

  [[nodiscard]] const std::vector<double>& required(Index quantity) const {
    if (!columns_[quantity].found()) fail_for_lack_of(quantities_[quantity].title);
    return columns_[quantity].values;
  }

 private:
  struct Records {
    std::string_view text;
    char separator;
    Index next_line;
    Index line = 0;
    std::vector<std::string> cells{};
    Index written_cells = 0;  ///< With the empty ones at the end.
  };

  /// Moves to the next record that is not empty, a comment, or the header again.
  bool next(Records& records) const {
    while (!records.text.empty()) {
      const std::string_view start = records.text;
      const std::string_view content = start.substr(0, start.find('\n'));
      records.line = records.next_line;
      if (is_comment(content)) {
        records.text.remove_prefix(std::min(content.size() + 1, start.size()));
        ++records.next_line;
        continue;
      }
      const std::string_view fault = take_record(records.text, records.separator, records.cells);
      if (!fault.empty()) fail_at(name_, records.line, fault);
      records.next_line += std::count(start.begin(), start.end() - std::ssize(records.text), '\n');
      records.written_cells = std::ssize(records.cells);
      tidy_record(records.cells, records.separator);
      if (!records.cells.empty() && records.cells != headings_) return true;
    }
    return false;
  }

  /// It has text, and no number but the unit 1.
  static bool is_row_of_units(const std::vector<std::string>& cells) {
    const auto one_or_empty = [](const std::string& cell) { return cell.empty() || cell == "1"; };
    const auto datum = [](const std::string& cell) {
      return cell != "1" && !cell.empty() && parse_number(cell.substr(0, cell.find(' '))).has_value();
    };
    return cells.front() != "1" && !std::all_of(cells.begin(), cells.end(), one_or_empty) &&
           std::none_of(cells.begin(), cells.end(), datum);
  }

  /// A number, which may repeat its column's unit.
  [[nodiscard]] std::optional<WrittenNumber> number_in(std::string_view cell, Index quantity) const {
    const auto number = parse_number(cell);
    if (number) return number;
    const std::size_t end = std::min(cell.find_first_not_of("0123456789+-.,' eE"), cell.size());
    const Unit* unit = find_unit(quantities_[quantity], cell.substr(end));
    if (unit == nullptr || unit->symbol != columns_[quantity].unit.symbol) return std::nullopt;
    return parse_number(trimmed(cell.substr(0, end)));
  }

  void match_columns(const std::vector<std::string>& units_row, Index units_line, const CsvOptions& options) {
    std::vector<std::pair<Index, Heading>> without_unit;
    for (Index cell = 0; cell < std::ssize(headings_); ++cell) {
      const std::string& text = headings_[cell];
      const auto is_this = [&](const std::string& name) {
        return lower_case(plain_text(name)) == lower_case(text);
      };
      if (text.empty() ||
          std::any_of(options.ignore_columns.begin(), options.ignore_columns.end(), is_this)) {
        continue;
      }
      Heading heading = parse_heading(text, quantities_);
      const std::string below = cell < std::ssize(units_row) ? units_row[cell] : std::string();
      if (heading.unit.empty()) heading.unit = below;
      bool matched = false;
      for (Index q = 0; q < std::ssize(quantities_) && !matched; ++q) {
        const Quantity& quantity = quantities_[q];
        const Unit* unit = has_name(quantity, heading.key) ? find_unit(quantity, heading.unit) : nullptr;
        if (unit == nullptr) continue;
        if (!below.empty() && below != "-" && find_unit(quantity, below) != unit) {
          fail_at(name_, units_line, in_quotes(below), " is neither a number nor the unit of ",
                  in_quotes(text));
        }
        if (columns_[q].found()) {
          fail_in_header("both ", in_quotes(columns_[q].heading), " and ", in_quotes(text), " give the ",
                         quantity.title, "; remove one, or name it in ignore_columns");
        }
        columns_[q] = {cell, text, *unit, {}};
        matched = true;
      }
      if (matched) continue;
      unknown_.push_back(text);
      if (!heading.key.empty()) without_unit.emplace_back(cell, std::move(heading));
    }
    for (const auto& [cell, heading] : without_unit) refuse_unit(headings_[cell], heading);
  }

  /// A known name with a wrong unit is a fault, unless another column has the quantity: "T (K)" beside "t
  /// (s)".
  void refuse_unit(const std::string& text, const Heading& heading) const {
    std::string units;
    for (Index q = 0; q < std::ssize(quantities_); ++q) {
      if (!has_name(quantities_[q], heading.key)) continue;
      if (columns_[q].found()) return;
      for (const Unit& unit : quantities_[q].units) {
        if (!unit.symbol.empty()) units += message(units.empty() ? "" : ", ", unit.symbol);
      }
    }
    fail_in_header("column ", in_quotes(text), " has ",
                   heading.unit.empty() ? "no unit" : "the unknown unit " + in_quotes(heading.unit),
                   "; give one of these in brackets: ", units);
  }

  void require_width(const Records& records) const {
    const Index cells = std::ssize(records.cells);
    const Index width = std::ssize(headings_);
    if (cells <= width && (records.separator == ' ' ? cells : records.written_cells) >= width) return;
    const auto cut_off = [&](const Column& column) { return column.cell >= records.written_cells; };
    if (cells < width && records.separator != ' ' && std::none_of(columns_.begin(), columns_.end(), cut_off))
      return;
    fail_at(name_, records.line, "the row has ", cells, " cells, and the header in line ", header_line_,
            " has ", width, cells > width && records.separator == ',' ? "; is a comma inside a number?" : "");
  }

  void read_rows(Records& records, const CsvOptions& options) {
    struct Doubt {
      Index quantity, row;
      char mark;
    };
    std::vector<Doubt> doubts;
    DecimalMarks marks(options.decimal_mark);
    do {
      if (rows() == max_table_rows)
        fail_at(name_, records.line, "a table may have ", max_table_rows, " rows");
      require_width(records);
      records.cells.resize(headings_.size());
      for (Index q = 0; q < std::ssize(columns_); ++q) {
        Column& column = columns_[q];
        if (!column.found()) continue;
        const std::string& cell = records.cells[column.cell];
        const auto number = number_in(cell, q);
        if (number) {
          marks.note(*number, cell, name_, records.line);
          if (number->doubtful_mark != 0) doubts.push_back({q, rows(), number->doubtful_mark});
        } else if (!quantities_[q].gaps_allowed || !is_missing_value(cell)) {
          fail_at(name_, records.line, "column ", in_quotes(column.heading),
                  cell.empty() ? " is empty" : " holds " + in_quotes(cell), "; it needs a finite number");
        }
        column.values.push_back(number ? number->value : std::numeric_limits<double>::quiet_NaN());
      }
      lines_.push_back(records.line);
    } while (next(records));

    const char thousands = marks.thousands_mark(records.separator, name_);
    for (const Doubt& doubt : doubts) {
      double& value = columns_[doubt.quantity].values[doubt.row];
      if (doubt.mark == thousands) value = std::round(value * 1000);
    }
    for (Column& column : columns_) {
      for (Index row = 0; row < std::ssize(column.values); ++row) {
        double& value = column.values[row];
        value = value * column.unit.scale + column.unit.offset;
        if (std::abs(value) > 1e30)
          fail(row, "the value in column ", in_quotes(column.heading), " is too large");
      }
    }
  }

  std::string name_;
  std::span<const Quantity> quantities_;
  std::vector<Column> columns_;
  Index header_line_ = 0;
  std::vector<std::string> headings_;
  std::vector<std::string> unknown_;
  std::vector<Index> lines_;
};

// Units that several readers share.
inline constexpr Unit temperature_units[] = {{"K"}, {"kelvin"}, {"degC", 1, 273.15}};
inline constexpr Unit field_units[] = {{"T"},       {"tesla"},       {"mT", 1e-3},
                                       {"G", 1e-4}, {"gauss", 1e-4}, {"kG", 0.1}};
inline constexpr Unit current_units[] = {{"A"}, {"kA", 1e3}, {"mA", 1e-3}, {"amps"}};
inline constexpr Unit no_units[] = {{""}, {"-"}, {"1"}};

}  // namespace detail
}  // namespace htsmag
