// What a user can say of a table, so that its file never has to be edited.
#pragma once

#include <string>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

inline constexpr Index max_table_rows = 4'000'000;

enum class DecimalMark { detect, point, comma };

/// Where a table has one quantity, and in what unit. Whatever is left out comes from the file.
struct ColumnChoice {
  std::string quantity{};  ///< Such as "time", "angle" or "critical_current". Each reader has its own.
  std::string heading{};   ///< In any letter case; its unit in brackets may be left off.
  Index number = 0;        ///< In place of a heading: the column's place, from 1.
  std::string unit{};      ///< Replaces the file's.
  double scale = 1;        ///< Multiplies each number first, as for the voltage of a shunt.
};

/// Settles what a file leaves open.
struct CsvOptions {
  DecimalMark decimal_mark = DecimalMark::detect;
  std::vector<std::string> ignore_columns{};  ///< Headings, or places from "1". They are skipped unremarked.
  std::vector<ColumnChoice> columns{};
  Index skip_lines = 0;    ///< At the top of the file.
  std::string encoding{};  ///< The code page of a file that is not Unicode, as iconv names it: "GBK".
};

}  // namespace htsmag
