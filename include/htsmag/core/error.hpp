// Misuse throws InvalidInput, which names the value and its bound.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// An argument, a case or a file that cannot be used.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

namespace detail {

template <class Part>
void append_part(std::string& text, const Part& part) {
  if constexpr (std::is_convertible_v<const Part&, std::string_view>) {
    text += std::string_view(part);
  } else if constexpr (std::is_same_v<Part, char>) {
    text += part;
  } else if constexpr (std::is_integral_v<Part>) {
    text += std::to_string(part);
  } else {
    std::array<char, 32> digits{};
    const auto end = std::to_chars(digits.data(), digits.data() + digits.size(), primal(part),
                                   std::chars_format::general, 6);
    text.append(digits.data(), end.ptr);
  }
}

/// Joins text and numbers, whatever the locale.
template <class... Parts>
std::string message(const Parts&... parts) {
  std::string text;
  (append_part(text, parts), ...);
  return text;
}

template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) throw InvalidInput(message(parts...));
}

template <class Number>
bool is_finite(const Number& value) {
  return std::isfinite(primal(value));
}

template <class Number>
void require_finite(std::string_view name, const Number& value) {
  require(is_finite(value), name, " is ", value, "; it must be finite");
}

template <class Number>
void require_positive(std::string_view name, const Number& value) {
  require(is_finite(value) && primal(value) > 0, name, " is ", value, "; it must be positive and finite");
}

template <class Number>
void require_non_negative(std::string_view name, const Number& value) {
  require(is_finite(value) && primal(value) >= 0, name, " is ", value,
          "; it must be zero or positive, and finite");
}

}  // namespace detail
}  // namespace htsmag
