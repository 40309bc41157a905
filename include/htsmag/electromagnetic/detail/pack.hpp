// One vector register of scalars, and the small matrix product that is built on it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <type_traits>
#include <vector>

#include "htsmag/core/link_check.hpp"
#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"

namespace htsmag::detail {

#if defined(__AVX512F__)
inline constexpr Index register_bytes = 64;
#elif defined(__AVX__)
inline constexpr Index register_bytes = 32;
#else
inline constexpr Index register_bytes = 16;
#endif

using PackMark = RegisterWidthMark<register_bytes>;

template <class T>
struct PackOf {
  using Type = T;
};
#ifdef __GNUC__
template <>
struct PackOf<float> {
  using Type [[gnu::vector_size(register_bytes)]] = float;
};
template <>
struct PackOf<double> {
  using Type [[gnu::vector_size(register_bytes)]] = double;
};
#endif

/// Has the arithmetic of T, lane by lane. It is T itself where there are no vector instructions.
template <class T>
using Pack = typename PackOf<T>::Type;

template <class T>
inline constexpr Index lanes = std::is_same_v<Pack<T>, T> ? 1 : register_bytes / Index{sizeof(T)};

/// A pack as an element of a container, which then aligns it.
template <class T>
struct Packed {
  Pack<T> pack{};
};

template <class T>
constexpr Index padded(Index count) {
  return ceil_div(count, lanes<T>) * lanes<T>;
}

template <class T>
[[gnu::always_inline]] inline Pack<T> load(const T* from) {
  Pack<T> pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

template <class T>
[[gnu::always_inline]] inline void store(T* to, Pack<T> pack) {
  std::memcpy(to, &pack, sizeof pack);
}

/// Row-major storage that is not owned.
template <class T>
struct Rows {
  T* data = nullptr;
  Index stride = 0;

  T* operator[](Index row) const { return data + row * stride; }
  [[nodiscard]] Rows from(Index row, Index column) const { return {data + row * stride + column, stride}; }
  operator Rows<const T>() const { return {data, stride}; }
};

/// Row-major, with every row padded by zeros to whole packs.
template <class T>
class PaddedMatrix {
 public:
  PaddedMatrix() = default;
  PaddedMatrix(Index rows, Index columns)
      : rows_(rows), stride_(padded<T>(columns)), packs_(rows * stride_ / lanes<T>) {}

  template <template <class> class Table, class Source>
  explicit PaddedMatrix(const Table<Source>& source, Source factor = 1)
      : PaddedMatrix(source.rows(), source.cols()) {
    for (Index i = 0; i < rows_; ++i) {
      for (Index j = 0; j < source.cols(); ++j) {
        // Products of entries this small would be subnormal, and slow.
        const Source entry = source(i, j) * factor;
        view()[i][j] = std::abs(entry) < std::sqrt(std::numeric_limits<T>::min()) ? 0 : static_cast<T>(entry);
      }
    }
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index stride() const { return stride_; }
  [[nodiscard]] Rows<T> view() { return {reinterpret_cast<T*>(packs_.data()), stride_}; }
  [[nodiscard]] Rows<const T> view() const { return {reinterpret_cast<const T*>(packs_.data()), stride_}; }

 private:
  Index rows_ = 0;
  Index stride_ = 0;
  std::vector<Packed<T>> packs_;
  [[no_unique_address]] PackMark mark_;
};

/// c += a·b on a tile of c that stays in registers, or c = a·b unless `add`.
template <int Height, int Packs, class T>
void multiply_tile(Rows<const T> a, Rows<const T> b, Rows<T> c, Index depth, bool add) {
  Pack<T> sum[Height][Packs];
#pragma GCC unroll 32
  for (int k = 0; k < Height * Packs; ++k) {
    sum[k / Packs][k % Packs] = add ? load<T>(c[k / Packs] + k % Packs * lanes<T>) : Pack<T>{};
  }
  for (Index d = 0; d < depth; ++d) {
#pragma GCC unroll 32
    for (int k = 0; k < Height * Packs; ++k) {
      sum[k / Packs][k % Packs] += a[k / Packs][d] * load(b[d] + k % Packs * lanes<T>);
    }
  }
#pragma GCC unroll 32
  for (int k = 0; k < Height * Packs; ++k)
    store(c[k / Packs] + k % Packs * lanes<T>, sum[k / Packs][k % Packs]);
}

/// The same for `rows` rows and `width` columns, a whole number of packs. The matrices here are small and are
/// used thousands of times, so a general product would spend a third of its time repacking them.
template <class T>
[[gnu::noinline]] void multiply(Rows<const T> a, Rows<const T> b, Rows<T> c, Index rows, Index depth,
                                Index width, bool add) {
  PackMark::set();
  constexpr int height = register_bytes == 64 ? 6 : 4;
  const Index tiled = rows / height * height;
  const auto strip = [&]<int Packs>(Index column) {
    for (Index row = 0; row < tiled; row += height) {
      multiply_tile<height, Packs>(a.from(row, 0), b.from(0, column), c.from(row, column), depth, add);
    }
    for (Index row = tiled; row < rows; ++row) {
      multiply_tile<1, Packs>(a.from(row, 0), b.from(0, column), c.from(row, column), depth, add);
    }
  };
  for (Index column = 0; column < width;) {
    const Index left = (width - column) / lanes<T>;
    const Index packs = left == 4 ? 2 : std::min<Index>(left, 3);
    if (packs == 3) strip.template operator()<3>(column);
    if (packs == 2) strip.template operator()<2>(column);
    if (packs == 1) strip.template operator()<1>(column);
    column += packs * lanes<T>;
  }
}

}  // namespace htsmag::detail
