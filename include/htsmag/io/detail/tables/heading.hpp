// Whether a column's heading names a quantity, by its words and its unit.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/tables/units.hpp"

namespace htsmag::detail {

/// A column that a reader looks for. Lists are in lower case, and separated by spaces.
struct Quantity {
  std::string_view title;  ///< For messages.
  std::string_view keys;   ///< By which a ColumnChoice names it.
  Dimension units;
  std::string_view usual;         ///< Whole names, as name_key() gives them. They outrank other headings.
  std::string_view words;         ///< Any of these names it.
  std::string_view companions{};  ///< These go with it, but do not name it alone.
  std::string_view vetoes{};      ///< Any of these shows that something else is meant.
  std::string_view preferred{};   ///< Any of these decides between equally good headings.
  bool unit_suffices = false;     ///< Its unit is hardly that of anything else in such a table.
  bool gaps_allowed = false;
  bool often_fails = false;                              ///< Any number of its cells may hold text.
  enum Cells { numbers, times, dates } cells = numbers;  ///< Times may be numbers, or read off a clock.
};

/// How sure it is that a column gives a quantity, from least to most.
enum class Fit {
  none,
  guessed,  ///< By its unit alone, or with words that are not known.
  clock,    ///< By its cells, which are dates or times of day.
  worded,   ///< All its words are known.
  usual,
  chosen  ///< By the user.
};

struct HeadingMatch {
  Fit fit = Fit::none;
  std::optional<Unit> unit{};  ///< A usual name is matched even without one.
  std::string written_unit{};
  bool usual_unit = false;
};

/// Words that say how a value was obtained, and leave it the same quantity.
inline constexpr std::string_view harmless_words =
    "set setpoint point applied measured meas sample magnetic nominal actual reading readback read fit "
    "fitted "
    "mean avg average value val of the to from in at per wrt with respect external ext magnet coil main";

/// Words that make another quantity of any: its error, its logarithm, its change, a bound on it.
inline constexpr std::string_view vetoing_words =
    "err error errors std stdev stddev sd sigma deviation uncertainty unc variance noise residual diff "
    "difference delta d log ln lg limit threshold offset rate step interval tolerance range min max minimum "
    "maximum";

/// A name in lower case, without punctuation and the words that do not tell quantities apart.
inline std::string name_key(std::string_view name) {
  const std::string lower = lower_case(name);
  std::string key;
  for (const std::string_view word : split_words(lower, " _-.,:/'*()[]{}")) {
    if (!is_listed(word, "set applied measured sample magnetic")) key += word;
  }
  return key;
}

/// In lower case. "mf2.FieldAngle" has the words mf, 2, field and angle.
inline std::vector<std::string> heading_words(std::string_view name) {
  const auto kind = [](char c) { return is_letter(c) ? 1 : is_digit(c) ? 2 : (c & 0x80) != 0 ? 3 : 0; };
  std::vector<std::string> words;
  char before = ' ';
  for (const char c : name) {
    const bool capital_follows = before >= 'a' && before <= 'z' && c >= 'A' && c <= 'Z';
    if (kind(c) != 0 && (kind(c) != kind(before) || capital_follows)) words.emplace_back();
    if (kind(c) != 0) words.back() += lower_case({&c, 1});
    before = c;
  }
  return words;
}

/// The place of the first word that is listed, alone or joined to the next as in "I_c"; or their count.
inline std::size_t first_listed(const std::vector<std::string>& words, std::string_view list) {
  for (std::size_t k = 0; k < words.size(); ++k) {
    if (is_listed(words[k], list) || (k + 1 < words.size() && is_listed(words[k] + words[k + 1], list)))
      return k;
  }
  return words.size();
}

inline bool has_word(const std::vector<std::string>& words, std::string_view list) {
  return first_listed(words, list) < words.size();
}

/// Parts the likes of "nfit" and "tsample" into a word of the quantity and a harmless one.
inline void part_run_on_words(std::vector<std::string>& words, const Quantity& quantity) {
  for (std::size_t k = 0; k < words.size(); ++k) {
    for (const std::string_view own : split_words(quantity.words)) {
      if (!words[k].starts_with(own) || words[k].size() < own.size() + 3) continue;
      const std::string rest = words[k].substr(own.size());
      if (!is_listed(rest, harmless_words)) continue;
      words[k] = own;
      words.insert(words.begin() + static_cast<Index>(k) + 1, rest);
    }
  }
}

/// A usual name, alone or followed by its symbol: "Field, B".
inline bool is_usual_name(std::string_view name, const Quantity& quantity) {
  if (is_listed(name_key(name), quantity.usual)) return true;
  name = trimmed(name);
  const std::size_t cut = name.find_last_of(" ,");
  return cut != std::string_view::npos && is_listed(name_key(name.substr(0, cut)), quantity.usual) &&
         is_listed(name_key(name.substr(cut)), quantity.usual);
}

/// Whether a name shows that something else is meant, or that the numbers are scaled: "Ic/1000".
inline bool is_vetoed(std::string_view name, std::vector<std::string> words, const Quantity& quantity) {
  std::string packed = lower_case(name);
  std::erase(packed, ' ');
  const auto holds = [&](std::string_view text) { return packed.find(text) != std::string::npos; };
  if (std::ranges::any_of(split_words("/10 *10 x10 10^ /1e *1e x1e"), holds) ||
      has_word(words, quantity.vetoes))
    return true;
  std::erase_if(words, [&](const std::string& word) { return is_listed(word, quantity.companions); });
  return has_word(words, vetoing_words);
}

/// Of a heading less its unit. A `plain_unit` is one that cannot be a mere letter of the name.
inline Fit name_fit(std::string_view name, const Quantity& quantity, bool plain_unit) {
  if (is_usual_name(name, quantity)) return Fit::usual;
  std::vector<std::string> words = heading_words(name);
  if (is_vetoed(name, words, quantity)) return Fit::none;
  part_run_on_words(words, quantity);
  if (!has_word(words, quantity.words))
    return quantity.unit_suffices && plain_unit ? Fit::guessed : Fit::none;
  const std::string known = message(quantity.words, ' ', quantity.companions, ' ', harmless_words);
  for (std::size_t k = 0; k < words.size(); ++k) {
    if (k + 1 < words.size() && is_listed(words[k] + words[k + 1], known)) {
      ++k;
    } else if (!is_listed(words[k], known)) {
      return Fit::guessed;
    }
  }
  return Fit::worded;
}

/// One way to take a heading apart.
struct NameAndUnit {
  std::string name, unit;
  bool plain_unit = true;
};

/// With each pair of brackets as the unit, the last first: "Ic (A) at 20 K", "Field [in T]".
inline std::vector<NameAndUnit> bracketed_units(std::string_view heading) {
  std::vector<NameAndUnit> ways;
  std::size_t close = 0;
  int depth = 0;
  for (std::size_t at = heading.size(); at-- > 0;) {
    if (is_one_of(heading[at], ")]}") && depth++ == 0) close = at;
    if (!is_one_of(heading[at], "([{") || depth == 0 || --depth > 0) continue;
    std::string_view unit = trimmed(heading.substr(at + 1, close - at - 1));
    if (lower_case(unit).starts_with("in ")) unit.remove_prefix(3);
    ways.push_back({message(heading.substr(0, at), heading.substr(close + 1)), std::string(unit)});
  }
  return ways;
}

/// With the start of the last brackets as the unit: "Ic (A, 4 mm)", "Angle (deg from ab)".
inline std::optional<NameAndUnit> unit_before_remark(const NameAndUnit& way) {
  std::size_t end = std::string::npos;
  for (const char* mark : {", ", "; ", " from ", " to ", " since ", " at ", " @"})
    end = std::min(end, way.unit.find(mark));
  if (end == std::string::npos) return std::nullopt;
  return NameAndUnit{way.name + way.unit.substr(end), way.unit.substr(0, end)};
}

/// With each of its ends as the unit: "field_T", "B/T", "Field in T", "Ic_A_cm", or "deg" and no name.
inline std::vector<NameAndUnit> trailing_units(std::string_view heading) {
  std::vector<NameAndUnit> ways;
  for (std::size_t at = 1; at + 1 < heading.size(); ++at) {
    const std::string_view before = heading.substr(0, at);
    const bool in_brackets = std::ranges::count(before, '(') + std::ranges::count(before, '[') >
                             std::ranges::count(before, ')') + std::ranges::count(before, ']');
    if (!is_one_of(heading[at], " _/,") || in_brackets) continue;
    const std::string name(before), last_word = name.substr(name.find_last_of(" _=:/") + 1);
    std::string unit(trimmed(heading.substr(at + 1)));
    if (lower_case(unit).starts_with("in ")) unit.erase(0, 3);
    if (parse_number(last_word)) continue;  // "Up to 8 T" states a value.
    // The m of "T_m_K" or of "Ic per m (A)" is no prefix.
    const bool lone_prefix = unit.size() > 2 && is_one_of(unit[0], "umkMG") && is_one_of(unit[1], " _([");
    if (lone_prefix && unit.find("ohm") == std::string::npos) continue;
    // "Zeit/s" is a time, and "Ramp A/min" is not.
    const bool plain =
        heading[at] == '/' ? last_word.size() > 3 : unit.size() > 2 && lower_case(last_word) != "per";
    ways.push_back({name, unit, plain});
    if (const std::size_t gap = unit.find('_'); gap != std::string::npos)
      ways.push_back({name, unit.replace(gap, 1, "/"), plain});
  }
  if (heading.size() > 1) ways.push_back({"", std::string(heading)});
  return ways;
}

/// Less the values of parameters that COMSOL adds: "mf.Bz (T) @ t=0".
inline std::string_view without_parameters(std::string_view heading) {
  const std::size_t at = heading.find(") @ ");
  return at != std::string_view::npos && is_one_of('=', heading.substr(at)) && heading.back() != ')'
             ? heading.substr(0, at + 1)
             : heading;
}

/// Whether brackets hold words, and so not the unit of some other quantity. Nothing can be a pure number's.
inline bool holds_remark(const NameAndUnit& brackets, const Quantity& quantity, bool has_other_unit) {
  if (quantity.units.forms.empty()) return name_fit(brackets.name, quantity, false) != Fit::none;
  return std::ranges::all_of(heading_words(brackets.unit), [&](const std::string& word) {
    return is_listed(word, harmless_words) || (has_other_unit && word.size() > 5);
  });
}

/// `other_unit` is one that the file gives apart from the heading, if any.
inline HeadingMatch match_heading(std::string_view heading, const Quantity& quantity,
                                  const std::string& other_unit = {}) {
  if (heading.size() > 200 || parse_number(heading)) return {};
  heading = without_parameters(heading);
  const std::vector<NameAndUnit> brackets = bracketed_units(heading);
  std::vector<NameAndUnit> ways = brackets;
  if (const auto way = brackets.empty() ? std::nullopt : unit_before_remark(brackets[0]))
    ways.push_back(*way);
  for (const NameAndUnit& way : trailing_units(heading)) {
    // Outside brackets, "Ic x 1e-3 A" leaves open whether the number or the unit is scaled.
    std::string_view unit = way.unit;
    if (take_power_of_ten(unit) == 1 || is_usual_unit(quantity.units, way.unit)) ways.push_back(way);
  }
  const auto remark = [&](const NameAndUnit& way) {
    return holds_remark(way, quantity, !other_unit.empty());
  };
  if (std::ranges::all_of(brackets, remark)) ways.push_back({std::string(heading), other_unit});

  HeadingMatch best;
  for (const NameAndUnit& way : ways) {
    const std::optional<Unit> unit = find_unit(quantity.units, way.unit);
    const Fit fit = unit ? name_fit(way.name, quantity, way.plain_unit && !way.unit.empty()) : Fit::none;
    if (fit > best.fit) best = {fit, unit, way.unit};
  }
  if (best.unit) return best;
  if (!brackets.empty() && is_usual_name(brackets[0].name, quantity))
    return {Fit::usual, {}, brackets[0].unit};
  return is_usual_name(heading, quantity) ? HeadingMatch{Fit::usual, {}, other_unit} : HeadingMatch{};
}

/// The first unit of the quantity that a heading holds, whatever its words.
inline HeadingMatch match_unit(std::string_view heading, const Quantity& quantity,
                               const std::string& other_unit) {
  std::vector<NameAndUnit> ways = bracketed_units(heading);
  const bool bracketed = !ways.empty();
  for (const NameAndUnit& way : trailing_units(heading)) ways.push_back(way);
  if (!bracketed || quantity.units.forms.empty()) ways.push_back({"", other_unit});
  for (const NameAndUnit& way : ways) {
    if (const auto unit = find_unit(quantity.units, way.unit)) return {Fit::chosen, unit, way.unit};
  }
  return {Fit::chosen, {}, bracketed ? ways[0].unit : other_unit};
}

}  // namespace htsmag::detail
