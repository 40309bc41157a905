// Any bytes as text in XML, HTML, JSON and CSV. What is not UTF-8 becomes U+FFFD.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <string_view>

#include "htsmag/io/text_file.hpp"

namespace htsmag::detail {

inline constexpr char32_t replacement_character = 0xFFFD;

/// The shortest text that reads back as `value`, whatever the locale; or "nan", "inf", "-inf".
inline std::string exact_text(double value) {
  if (std::isnan(value)) return "nan";
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

/// For content and quoted attributes, in HTML too. XML 1.0 has no way to write most control characters.
inline std::string xml_text(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const char32_t code = take_utf8(bytes).value_or(replacement_character);
    if (std::u32string_view(U"<>&\"'\t\n\r").find(code) != std::u32string_view::npos) {
      text += "&#" + std::to_string(code) + ';';
    } else {
      append_utf8(text, code < 0x20 || code == 0xFFFE || code == 0xFFFF ? replacement_character : code);
    }
  }
  return text;
}

/// With its quotes. It holds no '<', so it may stand inside an HTML script element.
inline std::string json_string(std::string_view bytes) {
  constexpr std::string_view hex = "0123456789abcdef";
  std::string text = "\"";
  while (!bytes.empty()) {
    const char32_t code = take_utf8(bytes).value_or(replacement_character);
    if (code == U'"' || code == U'\\' || code == U'\n') {
      text += {'\\', code == U'\n' ? 'n' : static_cast<char>(code)};
    } else if (code < 0x20 || code == U'<') {
      text += {'\\', 'u', '0', '0', hex[code >> 4], hex[code & 15]};
    } else {
      append_utf8(text, code);
    }
  }
  return text + '"';
}

/// A text cell, quoted where needed. One that a spreadsheet would run as a formula gets a leading apostrophe.
inline std::string csv_text(std::string_view bytes) {
  const std::size_t first = bytes.find_first_not_of(" \t\r\n");
  const bool formula = first != std::string_view::npos && bytes.find_first_of("=+-@") == first;
  const bool quoted = bytes.find_first_of(",;\"#\t\r\n") != std::string_view::npos ||
                      bytes.starts_with(' ') || bytes.ends_with(' ');
  std::string text = formula ? "'" : "";
  while (!bytes.empty()) {
    const char32_t code = take_utf8(bytes).value_or(replacement_character);
    const bool control = code < 0x20 && code != U'\t' && code != U'\n' && code != U'\r';
    if (code == U'"') text += '"';
    append_utf8(text, control ? replacement_character : code);
  }
  return quoted ? '"' + text + '"' : text;
}

/// `path.key`, in quotes where TOML needs them.
inline std::string dotted(const std::string& path, std::string_view key) {
  const bool bare = !key.empty() && std::all_of(key.begin(), key.end(), [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '-';
  });
  return (path.empty() ? "" : path + ".") + (bare ? std::string(key) : json_string(key));
}

}  // namespace htsmag::detail
