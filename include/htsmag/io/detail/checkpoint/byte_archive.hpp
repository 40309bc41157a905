// Numbers, text and arrays as checksummed bytes that are the same on every machine. The writer and the reader
// have the same calls, so one function can list a record's fields for both.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/io/detail/checksum.hpp"

namespace htsmag::detail {

static_assert(std::numeric_limits<double>::is_iec559);

/// Everything is made of little-endian words of this many bytes.
inline constexpr Index word_size = 8;

/// Turns words in this machine's byte order into the file's, or back.
inline void order_words([[maybe_unused]] char* bytes, [[maybe_unused]] Index count) {
  if constexpr (std::endian::native == std::endian::big) {
    for (Index k = 0; k < count; ++k) std::reverse(bytes + k * word_size, bytes + (k + 1) * word_size);
  }
}

class ByteWriter {
 public:
  explicit ByteWriter(std::ostream& out) : out_(out) {}

  void bytes(std::string_view data) {
    checksum_ = checksum(data, checksum_);
    out_.write(data.data(), std::ssize(data));
  }

  template <class Integer>
  void integer(Integer value, std::int64_t /*largest*/ = 0) {
    const auto word = static_cast<std::int64_t>(value);
    words(&word, 1);
  }
  void finite(double value) { words(&value, 1); }
  void number(double value) { words(&value, 1); }

  void text(const std::string& value) {
    integer(value.size());
    bytes(value);
  }

  void vector(const Vector<double>& values) {
    integer(values.size());
    words(values.data(), values.size());
  }

  void field(const Field<double>& values) {
    integer(values.shape()[0]);
    integer(values.shape()[1]);
    words(values.data(), std::ssize(values));
  }

  template <class Item, class Each>
  void list(const std::vector<Item>& items, const Each& each) {
    integer(items.size());
    for (const Item& item : items) each(item);
  }

  /// Ends with the checksum of all that was written.
  void seal() { integer(checksum_); }

 private:
  void words(const void* data, Index count) {
    constexpr Index chunk = 8192;
    for (Index done = 0; done < count; done += chunk) {
      const Index size = std::min(chunk, count - done);
      buffer_.assign(static_cast<const char*>(data) + done * word_size, size * word_size);
      order_words(buffer_.data(), size);
      bytes(buffer_);
    }
  }

  std::ostream& out_;
  std::string buffer_;
  std::uint32_t checksum_ = 0;
};

/// Trusts nothing: a length is checked against the bytes that are left before memory is taken for it.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  /// From zero to `largest`.
  template <class Integer>
  void integer(Integer& value, std::int64_t largest = std::int64_t{1} << 60) {
    std::int64_t word = 0;
    words(&word, 1);
    require(word >= 0 && word <= largest, "a count is out of range");
    value = static_cast<Integer>(word);
  }

  void finite(double& value) { finite(&value, 1); }

  /// May be infinite.
  void number(double& value) {
    words(&value, 1);
    require(!std::isnan(value), "a value is not a number");
  }

  void text(std::string& value) {
    const Index size = length(1);
    value = rest_.substr(0, size);
    rest_.remove_prefix(size);
  }

  void vector(Vector<double>& values) {
    values.resize(length(word_size));
    finite(values.data(), values.size());
  }

  void field(Field<double>& values) {
    const Index nr = length(word_size);
    const Index nz = length(std::max<Index>(nr, 1) * word_size);
    values.resize({static_cast<std::size_t>(nr), static_cast<std::size_t>(nz)});
    finite(values.data(), nr * nz);
  }

  template <class Item, class Each>
  void list(std::vector<Item>& items, const Each& each) {
    items.clear();
    for (Index left = length(word_size); left > 0; --left) each(items.emplace_back());
  }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }

 private:
  Index length(Index bytes_each) {
    Index count = 0;
    integer(count);
    require(count <= std::ssize(rest_) / bytes_each, "it ends early");
    return count;
  }

  void finite(double* values, Index count) {
    words(values, count);
    require(std::all_of(values, values + count, is_finite<double>), "a value is not finite");
  }

  void words(void* data, Index count) {
    require(count <= std::ssize(rest_) / word_size, "it ends early");
    if (count == 0) return;
    std::memcpy(data, rest_.data(), count * word_size);
    order_words(static_cast<char*>(data), count);
    rest_.remove_prefix(count * word_size);
  }

  std::string_view rest_;
};

}  // namespace htsmag::detail
