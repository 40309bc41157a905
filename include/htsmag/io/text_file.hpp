// Text files as editors and spreadsheets save them, decoded to UTF-8 with "\n" line ends.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "htsmag/core/error.hpp"

namespace htsmag {

/// The largest input file, bytes. A field map of a million points takes about 40 MiB.
inline constexpr std::uintmax_t max_text_file_size = std::uintmax_t{128} << 20;

/// The decoded text of a file, which the `parse_` functions take.
struct TextFile {
  std::string name{};  ///< What messages call the file.
  std::string text{};  ///< UTF-8 without a byte-order mark; lines end in "\n".
  /// Only of a file that is not Unicode, for a reader that can tell its code page. `text` takes it as
  /// Windows-1252.
  std::string bytes{};
};

namespace detail {

inline void append_utf8(std::string& text, char32_t code) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[tail] | code >> (6 * tail));
  for (int k = tail - 1; k >= 0; --k) text += static_cast<char>(0x80 | (code >> (6 * k) & 0x3F));
}

/// Takes one character off the front of `bytes`, which is not empty. Nothing, and one byte, if it is
/// malformed.
inline std::optional<char32_t> take_utf8(std::string_view& bytes) {
  const auto lead = static_cast<unsigned char>(bytes.front());
  bytes.remove_prefix(1);
  if (lead < 0x80) return lead;
  const std::size_t tail = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < tail) return std::nullopt;
  char32_t code = lead & (0x3FU >> tail);
  for (std::size_t k = 0; k < tail; ++k) {
    const auto byte = static_cast<unsigned char>(bytes[k]);
    if ((byte & 0xC0) != 0x80) return std::nullopt;
    code = code << 6 | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 4> least{0, 0x80, 0x800, 0x10000};
  if (code < least[tail] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return std::nullopt;
  bytes.remove_prefix(tail);
  return code;
}

inline std::optional<char32_t> take_utf16(std::string_view& bytes, bool big_endian) {
  const auto take_unit = [&]() -> std::optional<char32_t> {
    if (bytes.size() < 2) return std::nullopt;
    const char32_t first = static_cast<unsigned char>(bytes[0]);
    const char32_t second = static_cast<unsigned char>(bytes[1]);
    bytes.remove_prefix(2);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  const auto high = take_unit();
  if (!high || *high < 0xD800 || *high >= 0xE000) return high;
  const auto low = take_unit();
  if (*high >= 0xDC00 || !low || *low < 0xDC00 || *low >= 0xE000) return std::nullopt;
  return 0x10000 + ((*high - 0xD800) << 10) + (*low - 0xDC00);
}

inline char32_t take_windows_1252(std::string_view& bytes) {
  constexpr std::u32string_view from_0x80 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(from_0x80.size() == 32);
  const auto byte = static_cast<unsigned char>(bytes.front());
  bytes.remove_prefix(1);
  return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

enum class Encoding { utf8, utf16_le, utf16_be, windows_1252 };

inline Encoding detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return Encoding::utf8;
  if (bytes.starts_with("\xFF\xFE")) return Encoding::utf16_le;
  if (bytes.starts_with("\xFE\xFF")) return Encoding::utf16_be;
  // Without a mark, UTF-16 shows as a zero in every other byte of mostly Latin text.
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t k = 0; k < sample; ++k) zeros[k % 2] += bytes[k] == '\0' ? 1 : 0;
  if (zeros[1] > sample / 4 && zeros[0] <= sample / 32) return Encoding::utf16_le;
  if (zeros[0] > sample / 4 && zeros[1] <= sample / 32) return Encoding::utf16_be;
  while (!bytes.empty()) {
    if (!take_utf8(bytes)) return Encoding::windows_1252;
  }
  return Encoding::utf8;
}

inline void require_text_size(std::string_view name, std::uintmax_t size, std::uintmax_t max_size) {
  require(size <= max_size, name, ": the file has ", size, " bytes; the limit is ", max_size);
}

}  // namespace detail

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Other text is taken as Windows-1252.
inline TextFile decode_text(std::string_view bytes, std::string name,
                            std::uintmax_t max_size = max_text_file_size) {
  using namespace std::string_view_literals;
  using detail::Encoding;
  detail::require_text_size(name, bytes.size(), max_size);
  detail::require(!bytes.starts_with("PK\x03\x04") && !bytes.starts_with("\xD0\xCF\x11\xE0"), name,
                  ": this is a spreadsheet workbook or an archive; save it as CSV or plain text");
  detail::require(!bytes.starts_with("\xFF\xFE\0\0"sv) && !bytes.starts_with("\0\0\xFE\xFF"sv), name,
                  ": the file is in UTF-32; save it as UTF-8");

  const Encoding encoding = detail::detect_encoding(bytes);
  TextFile file{std::move(name), {}};
  if (encoding == Encoding::windows_1252) file.bytes = bytes;
  file.text.reserve(bytes.size());
  Index line = 1;
  char32_t previous = U'\n';
  while (!bytes.empty()) {
    const std::optional<char32_t> next = encoding == Encoding::utf8 ? detail::take_utf8(bytes)
                                         : encoding == Encoding::windows_1252
                                             ? detail::take_windows_1252(bytes)
                                             : detail::take_utf16(bytes, encoding == Encoding::utf16_be);
    if (!next) {
      throw InvalidInput(detail::message(file.name, ", line ", line, ": the file starts as ",
                                         encoding == Encoding::utf8 ? "UTF-8" : "UTF-16",
                                         " but is damaged or in another encoding here; save it as UTF-8"));
    }
    const char32_t code = *next;
    const char32_t before = std::exchange(previous, code);
    if (code == U'\r' || code == U'\n') {
      if (code == U'\n' && before == U'\r') continue;
      file.text += '\n';
      ++line;
    } else if (code == 0xFEFF || (code == 0x1A && bytes.empty())) {
      continue;  // A byte-order mark, also between joined files; the end-of-file mark of DOS.
    } else {
      detail::require(code >= 0x20 || code == U'\t' || code == U'\f', file.name, ", line ", line,
                      ": control character ", static_cast<int>(code), "; this is a binary file, not text");
      detail::append_utf8(file.text, code);
    }
  }
  return file;
}

/// Reads and decodes a file. One of more than `max_size` bytes is refused unread.
inline TextFile read_text(const std::filesystem::path& path, std::uintmax_t max_size = max_text_file_size) {
  namespace fs = std::filesystem;
  const std::string name = path.string();
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  detail::require(status.type() != fs::file_type::not_found, name, ": there is no such file");
  detail::require(!error, name, ": ", error.message());
  detail::require(!fs::is_directory(status), name, ": this is a directory, not a file");
  detail::require(fs::is_regular_file(status), name, ": this is a pipe or a device, not a regular file");
  const std::uintmax_t size = fs::file_size(path, error);
  detail::require(!error, name, ": ", error.message());
  detail::require_text_size(name, size, max_size);

  std::ifstream stream(path, std::ios::binary);
  detail::require(stream.is_open(), name, ": the file cannot be opened; check its permissions");
  std::string bytes(size, '\0');
  stream.read(bytes.data(), static_cast<std::streamsize>(size));
  detail::require(!stream.fail(), name, ": the file cannot be read to its end");
  return decode_text(bytes, name, max_size);
}

}  // namespace htsmag
