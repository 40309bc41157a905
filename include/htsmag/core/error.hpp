// Misuse throws InvalidInput, which names the value and its bound.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// An argument, a case or a file that cannot be used.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

namespace detail {

/// Text or a number. Messages are put together in one place, out of line, so that checks stay cheap to
/// compile.
class MessagePart {
 public:
  template <class Part>
  MessagePart(const Part& part) {
    if constexpr (std::is_convertible_v<const Part&, std::string_view>) {
      text_ = part;
    } else if constexpr (std::is_same_v<Part, char>) {
      text_ = {&part, 1};
    } else {
      number_ = static_cast<long double>(primal(part));
      digits_ = std::is_integral_v<Part> ? 20 : 6;
    }
  }

  void append_to(std::string& text) const {
    text += text_;
    if (digits_ == 0) return;
    std::array<char, 32> buffer{};
    char* const first = buffer.data();
    text.append(
        first, std::to_chars(first, first + buffer.size(), number_, std::chars_format::general, digits_).ptr);
  }

 private:
  std::string_view text_;
  long double number_ = 0;
  int digits_ = 0;
};

[[gnu::noinline]] inline std::string join(std::initializer_list<MessagePart> parts) {
  std::string text;
  for (const MessagePart& part : parts) part.append_to(text);
  return text;
}

[[noreturn, gnu::noinline]] inline void refuse_with(std::initializer_list<MessagePart> parts) {
  throw InvalidInput(join(parts));
}

/// Joins text and numbers, whatever the locale.
template <class... Parts>
std::string message(const Parts&... parts) {
  return join({MessagePart(parts)...});
}

template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) refuse_with({MessagePart(parts)...});
}

/// g++ 12 crashes on `f({{.a = 1}})` for a vector of a template struct with a member `std::vector<T> b{}`,
/// unless it has looked at that vector's constructor before. A struct asserts this to make it look.
template <class... T>
inline constexpr bool lists_of = (std::is_nothrow_default_constructible_v<std::vector<T>> && ...);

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
