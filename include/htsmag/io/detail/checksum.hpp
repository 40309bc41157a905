// CRC-32, as zlib computes it.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace htsmag::detail {

/// Table k advances a byte through k further zero bytes, so that eight bytes can be taken at once.
inline constexpr auto crc_tables = [] {
  std::array<std::array<std::uint32_t, 256>, 8> tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t crc = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
      table[byte] = crc;
    }
  }
  return tables;
}();

/// Of `bytes`, following those whose checksum is `before`.
inline std::uint32_t checksum(std::string_view bytes, std::uint32_t before = 0) {
  const auto& t = crc_tables;
  std::uint32_t crc = ~before;
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    const auto at = [&](int k, std::uint32_t mask) { return static_cast<std::uint8_t>(bytes[k] ^ mask); };
    crc = t[7][at(0, crc)] ^ t[6][at(1, crc >> 8)] ^ t[5][at(2, crc >> 16)] ^ t[4][at(3, crc >> 24)] ^
          t[3][at(4, 0)] ^ t[2][at(5, 0)] ^ t[1][at(6, 0)] ^ t[0][at(7, 0)];
  }
  for (const char byte : bytes) crc = crc >> 8 ^ t[0][static_cast<std::uint8_t>(byte ^ crc)];
  return ~crc;
}

}  // namespace htsmag::detail
