// What a result file holds, to compare it with what it should hold. One that cannot be read holds nothing.
#pragma once

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <limits>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>

#include "htsmag/io/detail/checksum.hpp"
#include "htsmag/io/run_record.hpp"
#include "htsmag/io/text_file.hpp"

namespace htsmag::detail {

using FileWriter = std::function<void(std::ostream&)>;

inline FileMark extended(FileMark mark, std::string_view bytes) {
  return {mark.size + std::ssize(bytes), checksum(bytes, mark.checksum)};
}

/// Of a file that follows `before`, up to a total of `limit` bytes.
inline FileMark mark_of_file(const std::filesystem::path& path, FileMark before = {},
                             Index limit = std::numeric_limits<Index>::max()) {
  std::ifstream in(path, std::ios::binary);
  std::string buffer(std::size_t{1} << 16, '\0');
  while (in && before.size < limit) {
    const Index got = in.read(buffer.data(), std::min(std::ssize(buffer), limit - before.size)).gcount();
    before = extended(before, {buffer.data(), buffer.data() + got});
  }
  return before;
}

/// Whether the file is what `write` gives. Neither is held in memory.
inline bool file_matches(const std::filesystem::path& path, const FileWriter& write) {
  struct Marker : std::streambuf {
    FileMark mark;

    std::streamsize xsputn(const char* bytes, std::streamsize count) override {
      mark = extended(mark, {bytes, bytes + count});
      return count;
    }
    int_type overflow(int_type c) override {
      const char byte = traits_type::to_char_type(c);
      xsputn(&byte, 1);
      return traits_type::not_eof(c);
    }
  } marker;
  std::ostream out(&marker);
  out.imbue(std::locale::classic());
  write(out);
  return marker.mark == mark_of_file(path);
}

inline std::string file_bytes(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::string bytes(error ? 0 : size, '\0');
  bytes.resize(std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)).gcount());
  return bytes;
}

inline std::string written_bytes(const FileWriter& write) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  write(out);
  return std::move(out).str();
}

inline bool has_part(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// A crash cuts a file short or leaves blocks in it that are not text. `ending` stands only at its end.
inline bool is_whole_text(std::string_view text, std::string_view ending) {
  if (!text.ends_with(ending)) return false;
  while (!text.empty()) {
    if (take_utf8(text).value_or(0) == 0) return false;
  }
  return true;
}

inline constexpr std::string_view json_ending = "\n}\n";

}  // namespace htsmag::detail
