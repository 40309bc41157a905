// Finds a table's header, and tells its columns by their names and units.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/io/detail/csv_cells.hpp"

namespace htsmag::detail {

/// SI value = written value · scale + offset. An empty symbol stands for a column that needs no unit.
struct Unit {
  std::string_view symbol;
  double scale = 1;
  double offset = 0;
};

/// A column that a reader looks for.
struct Quantity {
  std::string_view title;  ///< For messages.
  std::string_view names;  ///< As name_key() gives them, separated by spaces.
  std::span<const Unit> units;
  bool gaps_allowed = false;
};

/// Throws InvalidInput at a line of a file.
template <class... Parts>
[[noreturn]] void fail_at(std::string_view file, Index line, const Parts&... parts) {
  throw InvalidInput(message(file, ", line ", line, ": ", parts...));
}

inline std::vector<std::string_view> split_words(std::string_view text, std::string_view blanks = " ") {
  std::vector<std::string_view> words;
  while (!(text = trimmed(text, blanks)).empty()) {
    words.push_back(text.substr(0, text.find_first_of(blanks)));
    text.remove_prefix(words.back().size());
  }
  return words;
}

/// A name in lower case, without punctuation and the words that do not tell quantities apart.
inline std::string name_key(std::string_view name) {
  const std::string lower = lower_case(name);
  std::string key;
  for (const std::string_view word : split_words(lower, " _-.,:/'*()[]{}")) {
    if (word != "set" && word != "applied" && word != "measured" && word != "sample" && word != "magnetic") {
      key += word;
    }
  }
  return key;
}

/// One spelling for W/(m·K), W/m/K, W/m-K, W m^-1 K^-1 and W_per_m_K: "W/mK".
inline std::string unit_key(std::string_view unit) {
  std::string above;
  std::string below;
  bool divided = false;
  for (std::size_t at = 0; at < unit.size();) {
    const std::size_t end = std::min(unit.find_first_of(" _*./()[]", at), unit.size());
    std::string word(unit.substr(at, end - at));
    std::erase(word, '^');
    const std::size_t size = word.size();
    if (lower_case(word) == "per") {
      divided = true;
    } else if (size > 2 && !is_digit(word[0]) && word[size - 2] == '-' && is_digit(word.back())) {
      below += word.substr(0, size - 2) + (word.back() == '1' ? "" : word.substr(size - 1));
    } else {
      if (size > 1 && !is_digit(word[0])) std::erase(word, '-');
      (divided ? below : above) += word;
    }
    divided = divided || unit.substr(end, 1) == "/";
    // A point between digits is part of a factor: 0.1 is not 01.
    if (unit.substr(end, 1) == "." && size > 0 && is_digit(word[0])) (divided ? below : above) += '.';
    at = end + 1;
  }
  return below.empty() ? above : (above.empty() ? "1" : above) + '/' + below;
}

/// Letter case is free, but for the prefix of mA against MA, and of mΩ against MΩ.
inline const Unit* find_unit(const Quantity& quantity, std::string_view written) {
  const std::string key = unit_key(written);
  const std::string lower = lower_case(key);
  const bool case_matters = lower.starts_with("ma") || lower.starts_with("mohm");
  for (const Unit& unit : quantity.units) {
    const std::string known = unit_key(unit.symbol);
    if (lower_case(known) == lower && (!case_matters || known[0] == key[0])) return &unit;
  }
  return nullptr;
}

inline bool has_name(const Quantity& quantity, std::string_view key) {
  const std::string_view names = quantity.names;
  for (std::size_t at = 0; !key.empty() && (at = names.find(key, at)) != std::string_view::npos; ++at) {
    const std::size_t end = at + key.size();
    if ((at == 0 || names[at - 1] == ' ') && (end == names.size() || names[end] == ' ')) return true;
  }
  return false;
}

/// A column's heading, if its name is that of some quantity.
struct Heading {
  std::string key{};  ///< Empty for an unknown column.
  std::string unit{};
};

/// Reads "Field (T)", "Field [T]", "field_T", "B/T", "Field in T", "Field, B (T)" or a bare name.
inline Heading parse_heading(std::string_view cell, std::span<const Quantity> quantities) {
  if (cell.empty() || cell.size() > 80 || is_digit(cell.front())) return {};
  const auto known = [&](const std::string& key) {
    return std::any_of(quantities.begin(), quantities.end(), [&](const auto& q) { return has_name(q, key); });
  };
  // A name alone, or followed by its symbol.
  const auto key_of = [&](std::string_view name) {
    if (std::string key = name_key(name); known(key)) return key;
    name = trimmed(name);
    const std::size_t cut = name.find_last_of(" ,");
    if (cut == std::string_view::npos) return std::string();
    std::string words = name_key(name.substr(0, cut));
    const std::string symbol = name_key(name.substr(cut));
    const auto both = [&](const Quantity& q) { return has_name(q, words) && has_name(q, symbol); };
    return std::any_of(quantities.begin(), quantities.end(), both) ? words : std::string();
  };

  if (is_one_of(cell.back(), ")]}")) {
    int depth = 0;
    for (std::size_t at = cell.size(); at-- > 0;) {
      depth += is_one_of(cell[at], ")]}") ? 1 : is_one_of(cell[at], "([{") ? -1 : 0;
      if (depth > 0) continue;
      Heading heading{key_of(cell.substr(0, at)),
                      std::string(trimmed(cell.substr(at + 1, cell.size() - at - 2)))};
      if (!heading.key.empty()) return heading;
      break;
    }
  }
  for (std::size_t at = 1; at + 1 < cell.size(); ++at) {
    if (!is_one_of(cell[at], " _/,")) continue;
    std::string_view unit = trimmed(cell.substr(at + 1));
    if (lower_case(unit).starts_with("in ")) unit.remove_prefix(3);
    const std::string key = key_of(cell.substr(0, at));
    for (const Quantity& quantity : quantities) {
      if (has_name(quantity, key) && find_unit(quantity, unit) != nullptr) return {key, std::string(unit)};
    }
  }
  return {key_of(cell), {}};
}

struct Header {
  Index line = 0;
  char separator = ',';
  std::vector<std::string> cells{};
  std::string_view rest{};  ///< The text below it.
};

/// Drops the empty cells at the end. Between blanks, a unit in brackets belongs to the name before it.
inline void tidy_record(std::vector<std::string>& cells, char separator, bool join_units = false) {
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  if (separator != ' ' || !join_units) return;
  for (Index k = std::ssize(cells) - 1; k > 0; --k) {
    if (!cells[k].starts_with('(') && !cells[k].starts_with('[')) continue;
    cells[k - 1] += ' ' + cells[k];
    cells.erase(cells.begin() + k);
  }
}

inline bool is_row_of_numbers(std::string_view line) {
  const auto words = split_words(line, ",;\t \"");
  return words.size() > 1 && std::all_of(words.begin(), words.end(), [](std::string_view word) {
           return parse_number(plain_text(word)).has_value();
         });
}

/// The line above the numbers that names the most quantities and units, with the separator that makes it do
/// so. A comment is taken only where no other line names two.
inline Header find_header(const TextFile& file, std::span<const Quantity> quantities) {
  constexpr std::size_t reach = 1 << 16;  // Bytes.
  std::string separators = "\t;, ";
  Header best;
  Index best_rank = 0;
  std::string_view text = file.text;
  for (Index line = 1; file.text.size() - text.size() < reach && !text.empty(); ++line) {
    std::string_view start = text;
    const std::string_view content = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(content.size() + 1, text.size()));
    if (content.size() > reach) fail_at(file.name, line, "the line is too long for a table");
    if (const std::string sep = lower_case(trimmed(content, " \""));
        sep.starts_with("sep=") && sep.size() > 4) {
      separators = sep.substr(4, 1);
      continue;
    }
    if (trimmed(content).empty()) continue;
    if (is_row_of_numbers(content)) break;
    const bool comment = is_comment(content);
    if (comment) start.remove_prefix(std::min(content.find_first_not_of("#% \t"), content.size()));
    for (const char separator : separators) {
      if (!is_one_of(separator, content) && separator != separators.front() && !is_one_of('"', content))
        continue;
      Header header{line, separator, {}, start};
      if (!take_record(header.rest, separator, header.cells).empty()) continue;
      tidy_record(header.cells, separator, true);
      Index known = 0;
      Index with_unit = 0;
      for (const std::string& cell : header.cells) {
        const Heading heading = parse_heading(cell, quantities);
        known += heading.key.empty() ? 0 : 1;
        with_unit += heading.unit.empty() ? 0 : 1;
      }
      // Any prose splits at blanks, so that reading comes last, and only for a line without other separators.
      const bool prose = separator == ' ' && separators.size() > 1;
      if (prose && (known < 2 || content.find_first_of(",;") != std::string_view::npos)) continue;
      const Index standing = known < 2 ? 0 : (comment ? 1 : 3) + (prose ? 0 : 1);
      const Index rank = 2 * standing * static_cast<Index>(max_table_columns) + known + with_unit;
      if (rank <= best_rank) continue;
      best_rank = rank;
      best = std::move(header);
    }
  }
  if (best_rank > 0) return best;
  require(!trimmed(file.text, " \t\n").empty(), file.name, ": the file is empty");
  std::string wanted;
  for (const Quantity& quantity : quantities) wanted += message(wanted.empty() ? "" : ", ", quantity.title);
  throw InvalidInput(message(file.name, ": no line above the numbers names the columns (", wanted,
                             "); add a header, with units in brackets"));
}

}  // namespace htsmag::detail
