// Base64 (RFC 4648).
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace htsmag::detail {

inline constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Replaces `text`, and keeps its memory.
inline void encode_base64(std::span<const std::uint8_t> bytes, std::string& text) {
  text.resize((bytes.size() + 2) / 3 * 4);
  char* out = text.data();
  const auto put = [&out](unsigned first, unsigned second, unsigned third) {
    const unsigned group = first << 16 | second << 8 | third;
    out[0] = base64_digits[group >> 18];
    out[1] = base64_digits[group >> 12 & 63];
    out[2] = base64_digits[group >> 6 & 63];
    out[3] = base64_digits[group & 63];
    out += 4;
  };
  for (; bytes.size() >= 3; bytes = bytes.subspan(3)) put(bytes[0], bytes[1], bytes[2]);
  if (bytes.empty()) return;
  put(bytes[0], bytes.size() == 2 ? bytes[1] : 0, 0);
  out[-1] = '=';
  if (bytes.size() == 1) out[-2] = '=';
}

}  // namespace htsmag::detail
