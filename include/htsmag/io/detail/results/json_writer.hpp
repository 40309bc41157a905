// Writes indented JSON to a stream.
#pragma once

#include <cmath>
#include <concepts>
#include <ostream>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "htsmag/io/detail/escape.hpp"

namespace htsmag::detail {

/// Objects and arrays take a function that writes their content, so brackets always match:
///
///     json.object([&] {
///       json.member("steps", 12);
///       json.key("times").array([&] { json.value(0.5); });
///     });
///
/// JSON has no NaN or infinity: they are written as the strings "nan", "inf" and "-inf".
class JsonWriter {
 public:
  explicit JsonWriter(std::ostream& out) : out_(out) {}

  /// Names the next value of an object.
  JsonWriter& key(std::string_view name) {
    put(json_string(name) + ": ", true);
    after_key_ = true;
    return *this;
  }

  /// Text, a number, a bool, nullptr, or a range of such values.
  template <class Value>
  void value(const Value& item) {
    if constexpr (std::is_null_pointer_v<Value>) {
      put("null");
    } else if constexpr (std::is_convertible_v<const Value&, std::string_view>) {
      put(json_string(item));
    } else if constexpr (std::same_as<Value, bool>) {
      put(item ? "true" : "false");
    } else if constexpr (std::integral<Value>) {
      put(std::to_string(item));
    } else if constexpr (std::floating_point<Value>) {
      const auto number = static_cast<double>(item);
      put(std::isfinite(number) ? exact_text(number) : json_string(exact_text(number)));
    } else {
      array([&] {
        for (const auto& element : item) value(element);
      });
    }
  }

  template <class Value>
  void member(std::string_view name, const Value& item) {
    key(name).value(item);
  }

  /// A value that is JSON already.
  void verbatim(std::string_view json) { put(json); }

  template <std::invocable Content>
  void object(const Content& content) {
    open("{");
    content();
    close('}');
  }

  template <std::invocable Content>
  void array(const Content& content) {
    open("[");
    content();
    close(']');
  }

 private:
  /// Members, and arrays or objects in an array, start a line. Plain elements share one.
  void put(std::string_view text, bool own_line = false) {
    if (!std::exchange(after_key_, false)) {
      if (!empty_) out_ << (own_line ? "," : ", ");
      if (own_line && depth_ > 0) new_line();
      broken_ = broken_ || own_line;
    }
    out_ << text;
    empty_ = false;
  }

  void open(std::string_view bracket) {
    put(bracket, true);
    ++depth_;
    empty_ = true;
    broken_ = false;
  }

  void close(char bracket) {
    --depth_;
    if (broken_) new_line();
    out_ << bracket << (depth_ == 0 ? "\n" : "");
    empty_ = false;
    broken_ = true;
  }

  void new_line() { out_ << '\n' << std::string(2 * depth_, ' '); }

  std::ostream& out_;
  std::size_t depth_ = 0;
  bool empty_ = true;    ///< The open array or object has no content yet.
  bool broken_ = false;  ///< It spans lines.
  bool after_key_ = false;
};

}  // namespace htsmag::detail
