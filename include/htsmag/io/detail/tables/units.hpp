// Units as people write them, read as products and quotients of symbols.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "htsmag/io/detail/tables/cells.hpp"

namespace htsmag::detail {

/// SI value = written value · scale + offset.
struct Unit {
  double scale = 1;
  double offset = 0;

  bool operator==(const Unit&) const = default;
};

struct Symbol {
  std::string_view spellings;  ///< Separated by spaces.
  double scale = 1;
  double offset = 0;
};

/// Symbols that can take one another's place.
using Symbols = std::span<const Symbol>;

/// Up to two symbols over up to two: J/(kg·K) is {{joule}, {gram, kelvin}}.
struct UnitForm {
  std::array<Symbols, 2> above{}, below{};
  bool per_tape_width = false;  ///< The length below may be as in A/4mm or A/cm-width.
};

struct Dimension {
  std::string_view usual;  ///< The commonest units, separated by commas.
  std::span<const UnitForm> forms{};
  bool pure_number = false;  ///< It needs no unit.
};

/// One spelling for W/(m·K), W/m/K, W/m-K, W m^-1 K^-1 and W_per_m_K: "W/mK".
inline std::string unit_key(std::string_view unit) {
  std::string above;
  std::string below;
  bool divided = false;
  for (std::size_t at = 0; at < unit.size();) {
    const std::size_t end = std::min(unit.find_first_of(" _*.,/()[]", at), unit.size());
    std::string word(unit.substr(at, end - at));
    std::erase(word, '^');
    if (word == "K-g") word = "gK";
    const std::size_t size = word.size();
    if (lower_case(word) == "per") {
      divided = true;
    } else if (size > 2 && !is_digit(word[0]) && word[size - 2] == '-' && is_digit(word.back())) {
      below += word.substr(0, size - 2) + (word.back() == '1' ? "" : word.substr(size - 1));
    } else {
      if (size > 1) std::erase(word, '-');
      (divided ? below : above) += word;
    }
    if (below == "Kg" && word.starts_with('g')) below = "gK";  // J/K/g is not J/kg.
    const char after = end < unit.size() ? unit[end] : ' ';
    divided = divided || after == '/';
    // A mark between digits is part of a number: 0.1 is not 01.
    if (is_one_of(after, ".,") && size > 0 && is_digit(word[0])) (divided ? below : above) += '.';
    at = end + 1;
  }
  return below.empty() ? above : (above.empty() ? "1" : above) + '/' + below;
}

/// Letter case is free, but for the prefix of mA against MA, and of mΩ against MΩ.
inline bool same_symbol(std::string_view known, std::string_view written) {
  if (known.size() != written.size()) return false;
  const std::string lower = lower_case(known);
  const bool case_matters = lower.starts_with("ma") || lower.starts_with("mohm");
  return lower == lower_case(written) && (!case_matters || known[0] == written[0]);
}

inline std::optional<Unit> find_symbol(Symbols symbols, std::string_view written) {
  for (const Symbol& symbol : symbols) {
    for (std::string_view rest = symbol.spellings; !rest.empty();) {
      if (same_symbol(take_until(rest, ' '), written)) return Unit{symbol.scale, symbol.offset};
    }
  }
  return std::nullopt;
}

/// One side of a fraction, whose symbols stand without a gap.
inline std::optional<Unit> find_product(const std::array<Symbols, 2>& factors, std::string_view written) {
  if (factors[0].empty()) return written.empty() || written == "1" ? std::optional(Unit{}) : std::nullopt;
  if (factors[1].empty()) return find_symbol(factors[0], written);
  for (std::size_t cut = 1; cut < written.size(); ++cut) {
    const auto first = find_symbol(factors[0], written.substr(0, cut));
    const auto second = first ? find_symbol(factors[1], written.substr(cut)) : std::nullopt;
    if (first && second) return Unit{first->scale * second->scale};
  }
  return std::nullopt;
}

/// Leaves "mm" of "4mmwidth", and returns 4.
inline double take_tape_width(std::string_view& length) {
  for (const std::string_view word : {"width", "wide", "tape", "w"}) {
    if (lower_case(length).ends_with(word)) length.remove_suffix(word.size());
  }
  const std::string_view digits = length.substr(0, length.find_first_not_of("0123456789."));
  const auto number = parse_number(digits);
  if (!number || number->value <= 0) return 1;
  length.remove_prefix(digits.size());
  return number->value;
}

/// Takes a factor such as 1e-6, 10^-6, 10-6 or x10^3 off the front of a unit. 1 if there is none.
inline double take_power_of_ten(std::string_view& unit) {
  std::string_view rest = unit.substr(std::min(unit.find_first_not_of("x* "), unit.size()));
  if (!is_listed(rest.substr(0, 2), "1e 1E") && !is_listed(rest.substr(0, 3), "10^ 10-")) return 1;
  rest.remove_prefix(2);
  std::string exponent(rest.substr(0, rest.find_first_not_of("0123456789^+-")));
  rest.remove_prefix(exponent.size());
  std::erase(exponent, '^');
  const auto factor = exponent.size() <= 3 ? parse_number("1e" + exponent) : std::nullopt;
  if (!factor || factor->value > 1e30 || factor->value < 1e-30) return 1;
  unit = rest;
  return factor->value;
}

inline std::optional<Unit> find_unit(const Dimension& dimension, std::string_view written) {
  if (written.size() > 40) return std::nullopt;
  const double factor = take_power_of_ten(written);
  const std::string key = unit_key(written);
  if (dimension.pure_number && (key.empty() || key == "-" || key == "1")) return Unit{factor};
  const std::size_t bar = std::min(key.find('/'), key.size());
  for (const UnitForm& form : dimension.forms) {
    std::string_view under = std::string_view(key).substr(std::min(bar + 1, key.size()));
    const double width = form.per_tape_width ? take_tape_width(under) : 1;
    const auto above = find_product(form.above, std::string_view(key).substr(0, bar));
    const auto below = above ? find_product(form.below, under) : std::nullopt;
    if (above && below) return Unit{factor * above->scale / (width * below->scale), above->offset};
  }
  return std::nullopt;
}

inline bool is_usual_unit(const Dimension& dimension, std::string_view written) {
  const auto usual = split_words(dimension.usual, ",");
  return std::any_of(usual.begin(), usual.end(),
                     [&](std::string_view unit) { return same_symbol(unit_key(unit), unit_key(written)); });
}

// What several readers share.
namespace symbols {
inline constexpr Symbol ampere[] = {
    {"A amp amps ampere amperes Adc 安 安培"}, {"kA kiloamps", 1e3}, {"mA milliamps", 1e-3}, {"uA", 1e-6}};
inline constexpr Symbol metre[] = {{"m meter meters metre metres"},
                                   {"cm", 1e-2},
                                   {"mm millimeter millimeters millimetre millimetres", 1e-3},
                                   {"um", 1e-6},
                                   {"in inch inches", 0.0254}};
inline constexpr Symbol square_metre[] = {{"m2"}, {"cm2", 1e-4}, {"mm2", 1e-6}, {"um2", 1e-12}};
inline constexpr Symbol temperature[] = {{"K kelvin kelvins degK"},
                                         {"mK", 1e-3},
                                         {"degC C oC celsius degreeC degreesC degreesCelsius", 1, 273.15},
                                         {"degF F fahrenheit", 5.0 / 9, 459.67 * 5 / 9}};
/// A field strength H stands for the flux density µ0·H.
inline constexpr Symbol tesla[] = {{"T tesla teslas"},
                                   {"mT millitesla", 1e-3},
                                   {"uT", 1e-6},
                                   {"G Gs gauss Oe oersted oersteds", 1e-4},
                                   {"kG kGs kgauss kilogauss kOe", 0.1}};
inline constexpr Symbol mu0_ampere[] = {
    {"A", mu0<double>}, {"kA", 1e3 * mu0<double>}, {"MA", 1e6 * mu0<double>}};
}  // namespace symbols

inline constexpr UnitForm temperature_forms[] = {{{symbols::temperature}}};
inline constexpr UnitForm field_forms[] = {{{symbols::tesla}}, {{symbols::mu0_ampere}, {symbols::metre}}};
inline constexpr UnitForm current_forms[] = {{{symbols::ampere}}};

inline constexpr Dimension temperature_units{"K, kelvin, degC", temperature_forms};
inline constexpr Dimension field_units{"T, tesla, mT, G, gauss, kG", field_forms};
inline constexpr Dimension current_units{"A, kA, mA, amps", current_forms};
inline constexpr Dimension no_units{"", {}, true};

}  // namespace htsmag::detail
