// Tables that are not in Unicode. Their bytes do not tell the code page, but their headings can.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>

// Only where iconv is part of the C library, so that users link nothing more.
#if defined(__linux__) && __has_include(<iconv.h>)
#include <iconv.h>
#define HTSMAG_DETAIL_HAS_ICONV
#endif

#include "htsmag/io/detail/tables/layout.hpp"

namespace htsmag::detail {

/// UTF-8 with "\n" line ends. Nothing if this system lacks the code page, or `bytes` are not in it.
inline std::optional<std::string> from_code_page([[maybe_unused]] std::string bytes,
                                                 [[maybe_unused]] const std::string& code_page,
                                                 [[maybe_unused]] const std::string& name) {
#ifdef HTSMAG_DETAIL_HAS_ICONV
  iconv_t converter = iconv_open("UTF-8", code_page.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char *in = bytes.data(), *out = text.data();
  std::size_t unread = bytes.size(), room = text.size();
  iconv(converter, &in, &unread, &out, &room);
  iconv_close(converter);
  text.resize(text.size() - room);
  if (unread == 0) return decode_text(text, name, text.size()).text;
#endif
  return std::nullopt;
}

/// How many of the cells at the top of a table are a quantity with its unit, a unit, a time, or the user's. A
/// known word counts once more.
inline Index intelligible_cells(std::string_view text, std::span<const Quantity> quantities,
                                const CsvOptions& options) {
  const auto worded = [&](const std::string& cell) {
    std::vector<std::string> words = heading_words(cell);
    std::erase_if(words, is_ascii);
    return std::ranges::any_of(quantities, [&](const Quantity& q) { return has_word(words, q.words); });
  };
  const auto intelligible = [&](const std::string& cell) {
    const auto chosen = [&](const ColumnChoice& choice) { return is_called(cell, choice.heading); };
    const auto ignored = [&](const std::string& name) { return is_called(cell, name); };
    const auto matches = [&](const Quantity& q) {
      return match_heading(cell, q).unit || (!cell.empty() && find_unit(q.units, cell));
    };
    return is_datum(cell) || std::any_of(options.columns.begin(), options.columns.end(), chosen) ||
           std::any_of(options.ignore_columns.begin(), options.ignore_columns.end(), ignored) ||
           std::any_of(quantities.begin(), quantities.end(), matches);
  };
  Index count = 0;
  std::vector<std::string> cells;
  for (std::size_t examined = 0; !text.empty() && examined < 4096;) {
    const std::string_view line = take_line(text);
    if (is_ascii(line)) continue;
    examined += line.size();
    for (const char separator : {'\t', ';', ',', ' '}) {
      std::string_view record = trimmed(line, "#% ");
      take_record(record, separator, cells);
      count += std::count_if(cells.begin(), cells.end(), intelligible) +
               std::count_if(cells.begin(), cells.end(), worded);
    }
  }
  return count;
}

/// The code page in which most of a table is understood. Empty unless one does better than Windows-1252.
inline std::string likeliest_code_page(const TextFile& file, std::span<const Quantity> quantities,
                                       const CsvOptions& options) {
  const auto top = [](std::string_view text) {
    return text.size() <= header_reach ? text : text.substr(0, text.find_last_of("\r\n", header_reach) + 1);
  };
  const std::string bytes(top(file.bytes));
  std::string best;
  Index most = intelligible_cells(decode_text(bytes, file.name).text, quantities, options);
  // Chinese, Japanese, Korean; then those in which the degree sign or µ differs: DOS, the old Mac, Greek.
  for (const char* code_page :
       {"GB18030", "CP932", "CP949", "BIG5", "EUC-JP", "CP437", "MACINTOSH", "CP1253", "CP1251"}) {
    const std::optional<std::string> text = from_code_page(bytes, code_page, file.name);
    const Index count = text ? intelligible_cells(*text, quantities, options) : 0;
    if (count <= most) continue;
    most = count;
    best = code_page;
  }
  return best;
}

}  // namespace htsmag::detail
