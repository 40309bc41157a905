// What a user can say of a table, so that its file never has to be edited.
#pragma once

#include <string>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// A table with more rows than this is refused.
inline constexpr Index max_table_rows = 4'000'000;

/// How to read a number such as 1,234 or 1.234.
enum class DecimalMark {
  detect,  ///< From the rest of the file, which is refused if that leaves doubt.
  point,   ///< 1.234 has decimals, and 1,234 has thousands.
  comma,   ///< 1,234 has decimals, and 1.234 has thousands.
};

/// Where a table has one quantity, and in what unit. Whatever is left out comes from the file.
struct ColumnChoice {
  std::string quantity{};  ///< Such as "time", "angle" or "critical_current". Each reader has its own.
  std::string heading{};   ///< In any letter case; its unit in brackets may be left off.
  Index number = 0;        ///< In place of a heading: the column's place, from 1.
  std::string unit{};      ///< Replaces the file's.
  double scale = 1;        ///< Multiplies each number first, as for the voltage of a shunt.
};

/// How to read a table, where its file leaves that open.
struct CsvOptions {
  DecimalMark decimal_mark = DecimalMark::detect;  ///< Needed only where the file does not show it.
  std::vector<std::string> ignore_columns{};  ///< Headings, or places from "1", to skip without a warning.
  std::vector<ColumnChoice> columns{};        ///< The columns that you name yourself.
  Index skip_lines = 0;                       ///< Lines to pass over at the top of the file.
  std::string encoding{};  ///< The code page of a file that is not Unicode, as iconv names it: "GBK".
};

}  // namespace htsmag
