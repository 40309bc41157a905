// A file as a table, before its columns have a meaning: decoded, with its header, units and first rows.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/tables/code_page.hpp"
#include "htsmag/io/detail/tables/column.hpp"
#include "htsmag/io/detail/tables/preamble.hpp"
#include "htsmag/io/detail/tables/records.hpp"

namespace htsmag::detail {

/// `quantities` only help to tell the header and the code page.
class TableFile {
 public:
  TableFile(const TextFile& file, std::span<const Quantity> quantities, const CsvOptions& options)
      : name_(file.name), quantities_(quantities) {
    take_text(file, options);
    take_layout(options);
    describe_columns(options);
  }
  TableFile(const TableFile&) = delete;  // It holds views of its own text.
  TableFile& operator=(const TableFile&) = delete;

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const std::vector<FileColumn>& columns() const { return file_columns_; }
  /// Before the first row.
  [[nodiscard]] const Records& records() const { return records_; }
  /// The one that the file's format suggests, or 0.
  [[nodiscard]] char decimal_mark() const { return preamble_.decimal_mark; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  /// Decodes the file, and blanks the lines that are not part of its table.
  void take_text(const TextFile& file, const CsvOptions& options) {
    std::string code_page = options.encoding;
    if (code_page.empty() && !file.bytes.empty()) code_page = likeliest_code_page(file, quantities_, options);
    const bool recode = !file.bytes.empty() && !code_page.empty();
    const std::optional<std::string> recoded =
        recode ? from_code_page(file.bytes, code_page, name_) : std::nullopt;
    if (recode && !recoded) {
      throw InvalidInput(
          message(name_, ": the file is not in the encoding ", code_page,
                  ", or this system does not know that one; set encoding, or save the file as UTF-8"));
    }
    if (recode && options.encoding.empty())
      warnings_.push_back(message(name_, " is not in Unicode, and was read as ", code_page,
                                  "; encoding can name its code page"));

    require(options.skip_lines >= 0, "skip_lines is ", options.skip_lines, "; it must not be negative");
    std::string_view rest = recoded ? *recoded : file.text;
    for (Index line = 0; line < options.skip_lines && !rest.empty(); ++line, text_ += '\n') take_line(rest);
    require(!trimmed(rest, " \t\n").empty(), name_, ": the file is empty",
            options.skip_lines > 0 ? " below skip_lines" : "");
    if (LabviewFile::is_one(rest)) {
      LabviewFile labview;
      text_ += labview.as_table(rest);
      preamble_ = labview.preamble();
    } else {
      text_ += rest;
    }
  }

  void take_layout(const CsvOptions& options) {
    const std::optional<Layout> layout = LayoutFinder(name_, text_, quantities_, options).find();
    if (!layout || (!layout->headed && options.columns.empty())) {
      std::string wanted;
      for (const Quantity& quantity : quantities_)
        wanted += message(wanted.empty() ? "" : ", ", quantity.title);
      throw InvalidInput(
          message(name_, ": no line above the numbers names the columns (", wanted,
                  "); give their numbers and units in columns, or add a header with units in brackets"));
    }
    layout_ = *layout;
    records_ = Records(text_, layout_);
    preamble_.length_unit =
        stated_length_unit(std::string_view(text_).substr(0, text_.size() - layout_.rest.size()));
    if (preamble_.decimal_mark == 0 && (layout_.separator == ',' || !preamble_.length_unit.empty()))
      preamble_.decimal_mark = '.';
  }

  /// Takes the row of units, if there is one, and looks at the first rows.
  void describe_columns(const CsvOptions& options) {
    Records ahead = records_;
    bool more = ahead.next();
    if (more && layout_.headed && is_row_of_units(ahead.cells())) {
      check_row_of_units(ahead);
      preamble_.units = ahead.cells();
      ahead.pass_over(ahead.cells());
      records_ = ahead;
      more = ahead.next();
    }
    if (!more) fail_at(name_, layout_.line, "there are no rows below the header");
    preamble_.units.resize(layout_.headings.size());
    for (const std::string& heading : layout_.headings) {
      const std::size_t cell = file_columns_.size();
      const std::string& unit = preamble_.units[cell];
      file_columns_.push_back({heading, unit.empty() ? preamble_.length_unit : unit});
    }
    for (const std::string& name : options.ignore_columns) ignore(name);
    for (Index row = 0; more && row < 1000; ++row, more = ahead.next()) {
      for (Index cell = 0; cell < std::ssize(file_columns_); ++cell) {
        std::vector<std::string>& sample = file_columns_[cell].sample;
        if (sample.size() < 20 && !is_missing_value(ahead.cell(cell))) sample.emplace_back(ahead.cell(cell));
      }
    }
    // Some supplies answer "40.000A".
    for (FileColumn& column : file_columns_) {
      const std::string_view unit =
          column.sample.empty() ? std::string_view() : unit_behind_number(column.sample[0]);
      if (column.other_unit.empty() &&
          column.mostly([&](const auto& cell) { return unit_behind_number(cell) == unit; }))
        column.other_unit = unit;
    }
  }

  /// The columns with this whole heading or this number; if there are none, those with this name before a
  /// unit.
  void ignore(const std::string& name) {
    bool found = false;
    for (std::size_t cell = 0; cell < file_columns_.size(); ++cell) {
      FileColumn& column = file_columns_[cell];
      if (lower_case(column.heading) == lower_case(plain_text(name)) || name == message(cell + 1))
        found = column.ignored = true;
    }
    for (FileColumn& column : file_columns_)
      column.ignored = column.ignored || (!found && is_called(column.heading, name));
  }

  /// It must not contradict a heading.
  void check_row_of_units(const Records& row) {
    for (Index cell = 0; cell < std::ssize(layout_.headings); ++cell) {
      const std::string& heading = layout_.headings[cell];
      const std::string_view below = row.cell(cell);
      for (const Quantity& quantity : quantities_) {
        const HeadingMatch match = match_heading(heading, quantity);
        if (below.empty() || below == "-" || match.fit < Fit::worded || !match.unit ||
            match.written_unit.empty())
          continue;
        const std::optional<Unit> unit = find_unit(quantity.units, below);
        if (unit == match.unit) continue;
        const std::string fault =
            message(in_quotes(below), " is neither a number nor the unit of ", in_quotes(heading));
        if (unit) fail_at(name_, row.line(), fault);
        warnings_.push_back(message(name_, ", line ", row.line(), ": ", fault,
                                    "; that cell is ignored, and the rest of the row is read as units"));
      }
    }
  }

  std::string name_, text_;
  std::span<const Quantity> quantities_;
  Preamble preamble_;
  Layout layout_;
  Records records_;
  std::vector<FileColumn> file_columns_;
  std::vector<std::string> warnings_;
};

}  // namespace htsmag::detail
