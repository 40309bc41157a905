// Text to double, the same in every locale and with every standard library.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace htsmag::detail {

/// Removes `word`, which is in lower case, from the start of `text` if it stands there in either case.
inline bool take_word(std::string_view& text, std::string_view word) {
  const auto same = [](char lower, char c) { return lower == (c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c); };
  if (text.size() < word.size() || !std::equal(word.begin(), word.end(), text.begin(), same)) return false;
  text.remove_prefix(word.size());
  return true;
}

inline std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

/// The n of a leading "e±n", or 0 without one. It saturates far beyond the range of a double.
inline std::optional<long long> take_exponent(std::string_view& text) {
  if (!take_word(text, "e")) return 0;
  const bool negative = !take_word(text, "+") && take_word(text, "-");
  const std::string_view digits = take_digits(text);
  if (digits.empty()) return std::nullopt;
  long long exponent = 0;
  for (const char c : digits) exponent = std::min(10 * exponent + (c - '0'), 1'000'000'000'000'000LL);
  return negative ? -exponent : exponent;
}

inline std::optional<double> parse_magnitude(std::string_view text) {
  if (take_word(text, "infinity") || take_word(text, "inf"))
    return text.empty() ? std::optional(std::numeric_limits<double>::infinity()) : std::nullopt;
  if (take_word(text, "nan"))
    return text.empty() ? std::optional(std::numeric_limits<double>::quiet_NaN()) : std::nullopt;

  std::string digits(take_digits(text));
  const std::string_view fraction = take_word(text, ".") ? take_digits(text) : std::string_view();
  digits += fraction;
  const std::optional<long long> exponent = take_exponent(text);
  if (digits.empty() || !exponent || !text.empty()) return std::nullopt;
  if (digits.find_first_not_of('0') == std::string::npos) return 0.0;

  // Only the decimal mark ties strtod to the locale, so the number is handed over without one.
  digits += 'e';
  digits += std::to_string(*exponent - static_cast<long long>(fraction.size()));
  const double value = std::strtod(digits.c_str(), nullptr);
  return value == 0 || std::isinf(value) ? std::nullopt : std::optional(value);
}

/// The double nearest to the whole of `text`: [-]digits[.digits][e[±]digits], where the digits on one side of
/// the point may be absent, or [-]inf, infinity or nan, in either case. Empty for anything else, blanks and a
/// leading + included, and for a number that overflows or underflows to zero. It stands in for
/// std::from_chars, which libc++ 19 has for integers only.
inline std::optional<double> parse_double(std::string_view text) {
  const bool negative = take_word(text, "-");
  const std::optional<double> magnitude = parse_magnitude(text);
  return magnitude && negative ? std::optional(-*magnitude) : magnitude;
}

}  // namespace htsmag::detail
