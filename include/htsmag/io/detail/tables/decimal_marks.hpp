// Whether 1,234 and 1.234 in a table are near one or above a thousand.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "htsmag/io/csv_options.hpp"
#include "htsmag/io/detail/tables/cells.hpp"

namespace htsmag::detail {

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

  /// The mark that separates thousands in the doubtful numbers, if any. `implied` is the decimal mark that
  /// the file's format suggests, or 0. Throws where the file does not tell.
  [[nodiscard]] char thousands_mark(char implied, std::string_view file) const {
    const char decimal = mark_ == 0 ? implied : mark_;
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

}  // namespace htsmag::detail
