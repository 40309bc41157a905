// The lexical level of a table: records, cells, typographic characters and numbers.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/parse_double.hpp"
#include "htsmag/io/text_file.hpp"

namespace htsmag::detail {

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

inline bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](unsigned char c) { return c < 0x80; });
}

inline bool is_one_of(char c, std::string_view set) {
  return set.find(c) != std::string_view::npos;
}

inline std::string_view trimmed(std::string_view text, std::string_view blanks = " \t") {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

inline std::vector<std::string_view> split_words(std::string_view text, std::string_view blanks = " ") {
  std::vector<std::string_view> words;
  while (!(text = trimmed(text, blanks)).empty()) {
    words.push_back(text.substr(0, text.find_first_of(blanks)));
    text.remove_prefix(words.back().size());
  }
  return words;
}

/// `list` is separated by spaces.
inline bool is_listed(std::string_view word, std::string_view list) {
  for (std::size_t at = 0; !word.empty() && (at = list.find(word, at)) != std::string_view::npos; ++at) {
    const std::size_t end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) return true;
  }
  return false;
}

/// Takes all up to the first `mark` off the front of `text`, and returns it without the mark.
inline std::string_view take_until(std::string_view& text, char mark) {
  const std::string_view front = text.substr(0, text.find(mark));
  text.remove_prefix(std::min(front.size() + 1, text.size()));
  return front;
}

inline std::string_view take_line(std::string_view& text) {
  return take_until(text, '\n');
}

/// Throws InvalidInput at a line of a file.
template <class... Parts>
[[noreturn]] void fail_at(std::string_view file, Index line, const Parts&... parts) {
  throw InvalidInput(message(file, ", line ", line, ": ", parts...));
}

/// `text` in quotes for a message, cut if it is long.
inline std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 120);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  return message('"', text.substr(0, length), length < text.size() ? "...\"" : "\"");
}

/// The ASCII spelling of a typographic character, where it has one.
inline std::optional<std::string_view> ascii_spelling(char32_t code) {
  struct Spelling {
    std::u32string_view characters;
    std::string_view ascii;
  };
  static constexpr Spelling spellings[] = {{U"\t\n\f\u00A0\u2002\u2003\u2007\u2009\u200A\u202F\u3000", " "},
                                           {U"\u200B\u200E\u200F\u2060", ""},
                                           {U"−‐‑‒–—", "-"},
                                           {U"⁻", "^-"},
                                           {U"¹", "^1"},
                                           {U"²", "^2"},
                                           {U"³", "^3"},
                                           {U"⁴", "^4"},
                                           {U"⁵", "^5"},
                                           {U"⁶", "^6"},
                                           {U"⁷", "^7"},
                                           {U"⁸", "^8"},
                                           {U"⁹", "^9"},
                                           {U"⁰", "^0"},
                                           {U"₀", "0"},
                                           {U"°º˚゜ﾟ", "deg"},
                                           {U"℃", "degC"},
                                           {U"℉", "degF"},
                                           {U"㎜", "mm"},
                                           {U"㎝", "cm"},
                                           {U"㎟", "mm2"},
                                           {U"㎠", "cm2"},
                                           {U"㎡", "m2"},
                                           {U"㎃", "mA"},
                                           {U"㎄", "kA"},
                                           {U"㎳", "ms"},
                                           {U"【〔", "["},
                                           {U"】〕", "]"},
                                           {U"φϕΦ𝜙", "phi"},
                                           {U"\u212A", "K"},
                                           {U"µμΜ", "u"},
                                           {U"·⋅×∙・", "*"},
                                           {U"’‘", "'"},
                                           {U"\u03A9\u2126ω", "ohm"},
                                           {U"θϑΘ𝜃", "theta"},
                                           {U"αΑ𝛼", "alpha"},
                                           {U"ρΡ𝜌", "rho"},
                                           {U"νΝ𝜈", "nu"},
                                           {U"λΛκ", "k"},
                                           {U"Δδ∆", "d"},
                                           {U"ₙ", "n"},
                                           {U"ₚ", "p"},
                                           {U"ℎ", "h"}};
  for (const Spelling& spelling : spellings) {
    if (spelling.characters.find(code) != std::u32string_view::npos) return spelling.ascii;
  }
  return std::nullopt;
}

/// A cell in ASCII as far as that goes, and trimmed.
inline std::string plain_text(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    char32_t code = take_utf8(text).value_or(U'?');
    if (code >= 0xFF01 && code <= 0xFF5E) code -= 0xFEE0;  // Full-width forms.
    if (code >= 0x1D400 && code <= 0x1D6A3) {              // Bold and italic alphabets, A-Z then a-z.
      const char32_t letter = (code - 0x1D400) % 52;
      code = letter < 26 ? U'A' + letter : U'a' + letter - 26;
    }
    const auto ascii = code >= 0x20 && code < 0x7F ? std::nullopt : ascii_spelling(code);
    if (ascii) {
      plain += *ascii;
    } else {
      append_utf8(plain, code);
    }
  }
  return std::string(trimmed(plain));
}

inline constexpr std::size_t max_table_columns = 4096;

/// Drops the empty cells at the end.
inline void drop_empty_end(std::vector<std::string>& cells) {
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

/// Takes one record off the front of `text`: a line, or several where a quoted cell holds line ends. A space
/// as `separator` stands for any run of blanks. " # " starts a comment. Returns the fault, or nothing.
inline std::string_view take_record(std::string_view& text, char separator, std::vector<std::string>& cells) {
  cells.clear();
  const auto separates = [&](char c) { return c == separator || (separator == ' ' && c == '\t'); };
  const auto blank = [&](char c) { return c == ' ' || (c == '\t' && separator != '\t'); };
  std::size_t at = 0;
  const auto peek = [&] { return at < text.size() ? text[at] : '\n'; };
  std::string cell;
  for (bool more = true; more; ++at) {
    cell.clear();
    while (blank(peek())) ++at;
    if (peek() == '"') {
      for (++at;; ++at) {
        if (at >= text.size()) return "a quote opens here and never closes";
        if (text[at] == '"' && text.substr(++at, 1) != "\"") break;
        cell += text[at];
      }
      while (blank(peek()) && !separates(peek())) ++at;
      if (peek() != '\n' && !separates(peek())) return "text follows a closing quote";
    }
    for (; peek() != '\n' && !separates(peek()); ++at) {
      if (at > 0 && text[at] == '#' && text.substr(at - 1, 3) == " # ") {
        at = std::min(text.find('\n', at), text.size());
        break;
      }
      cell += text[at];
    }
    if (cells.size() == max_table_columns) return "the line has more than 4096 cells";
    cells.push_back(plain_text(cell));
    more = peek() != '\n';
  }
  text.remove_prefix(std::min(at, text.size()));
  return {};
}

/// A number, and what its spelling shows about the file's decimal mark.
struct WrittenNumber {
  double value = 0;
  char decimal_mark = 0;   ///< The one that it proves, if any.
  char doubtful_mark = 0;  ///< In 1.234 or 1,234, which `value` takes as a decimal mark.
  bool grouped = false;    ///< It has points or commas that can only separate thousands.
};

/// Whether `digits` is as in 12,345,678 with this `mark`.
inline bool in_thousands(std::string_view digits, char mark) {
  if (digits.size() < 5 || digits.size() % 4 == 0 || digits.front() == '0') return false;
  for (std::size_t k = 0; k < digits.size(); ++k) {
    if ((digits.size() - k) % 4 == 0 ? digits[k] != mark : !is_digit(digits[k])) return false;
  }
  return true;
}

/// A finite number with either decimal mark, and perhaps thousands separators or an exponent.
inline std::optional<WrittenNumber> parse_number(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const std::string_view mantissa = text.substr(0, text.find_first_not_of("0123456789.,' "));
  const std::string_view exponent = text.substr(mantissa.size());
  if (mantissa.empty()) return std::nullopt;

  WrittenNumber number;
  std::string_view whole = mantissa;
  std::string_view fraction;
  if (const std::size_t last = mantissa.find_last_of(".,"); last != std::string_view::npos) {
    const char mark = mantissa[last];
    if (mantissa.find(mark) != last) {
      number.decimal_mark = mark == '.' ? ',' : '.';
    } else {
      (exponent.empty() && in_thousands(mantissa, mark) ? number.doubtful_mark : number.decimal_mark) = mark;
      whole = mantissa.substr(0, last);
      fraction = mantissa.substr(last);
    }
  }
  std::string digits(whole);
  if (const std::size_t first = whole.find_first_of(".,' "); first != std::string_view::npos) {
    if (!in_thousands(whole, whole[first])) return std::nullopt;
    number.grouped = is_one_of(whole[first], ".,");
    std::erase(digits, whole[first]);
  }
  if (!fraction.empty()) digits.append(".").append(fraction.substr(1));
  digits += exponent;
  const std::optional<double> value = parse_double(digits);
  if (!value || !std::isfinite(*value)) return std::nullopt;
  number.value = negative ? 0 - *value : *value;
  return number;
}

/// The "A" of "40 A" or "40A". Empty unless the cell starts with a number.
inline std::string_view unit_behind_number(std::string_view cell) {
  const std::size_t end = std::min(cell.find_first_not_of("0123456789+-.,' eE"), cell.size());
  const bool unit =
      end < cell.size() && !is_one_of(cell[end], ":/_;") && parse_number(trimmed(cell.substr(0, end)));
  return unit ? cell.substr(end) : std::string_view();
}

/// Whether a cell says that nothing was measured.
inline bool is_missing_value(std::string_view cell) {
  const std::string lower = lower_case(cell);
  return trimmed(lower, "-").empty() || lower == "nan" || lower == "na" || lower == "n/a" || lower == "#n/a";
}

/// Comments start with # or %. A spreadsheet's error value, such as #DIV/0!, is none.
inline bool is_comment(std::string_view line) {
  line = trimmed(line, " \t\"");
  if (!line.starts_with('#')) return line.starts_with('%') || line.starts_with("```");
  const std::string_view word = line.substr(0, line.find_first_of(",;\t \""));
  const bool capitals = word.find_first_not_of("#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?") == std::string_view::npos;
  return !(capitals && word.size() > 2 && (word == "#N/A" || word == "#NV" || is_one_of(word.back(), "!?")));
}

}  // namespace htsmag::detail
