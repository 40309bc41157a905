// Small dense matrices for the set-up of the radial modes.
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/detail/pack.hpp"

namespace htsmag::detail {

/// A column-major table of numbers that starts as zeros. Each column is padded by zeros to whole packs.
template <class T>
class Dense {
 public:
  Dense() = default;
  Dense(Index rows, Index cols) : rows_(rows), columns_(cols, rows) {}

  /// `entry(i, j)` fills it.
  template <class Entry>
  Dense(Index rows, Index cols, const Entry& entry) : Dense(rows, cols) {
    for (Index j = 0; j < cols; ++j) {
      for (Index i = 0; i < rows; ++i) (*this)(i, j) = entry(i, j);
    }
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return columns_.rows(); }
  [[nodiscard]] T* col(Index j) { return columns_.view()[j]; }
  [[nodiscard]] const T* col(Index j) const { return columns_.view()[j]; }
  [[nodiscard]] Rows<T> columns() { return columns_.view(); }
  [[nodiscard]] Rows<const T> columns() const { return columns_.view(); }
  T& operator()(Index i, Index j) { return col(j)[i]; }
  T operator()(Index i, Index j) const { return col(j)[i]; }

  [[nodiscard]] Dense block(Index row, Index column, Index rows, Index cols) const {
    return {rows, cols, [&](Index i, Index j) { return (*this)(row + i, column + j); }};
  }

  void set_block(Index row, Index column, const Dense& block) {
    for (Index j = 0; j < block.cols(); ++j) std::copy_n(block.col(j), block.rows(), col(column + j) + row);
  }

  [[nodiscard]] Dense transposed() const {
    return {cols(), rows_, [&](Index i, Index j) { return (*this)(j, i); }};
  }

 private:
  Index rows_ = 0;
  PaddedMatrix<T> columns_;
};

/// a·b. It skips the zeros at both ends of b's columns.
template <class T>
[[gnu::hot, gnu::noinline]] Dense<T> product(const Dense<T>& a, const Dense<T>& b) {
  constexpr Index run = 12;  // Whole tiles.
  Dense<T> result(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); j += run) {
    const Index count = std::min(run, b.cols() - j);
    Index first = b.rows(), end = 0;
    for (Index c = j; c < j + count; ++c) {
      for (Index k = 0; k < first; ++k) first = b(k, c) != 0 ? k : first;
      for (Index k = b.rows(); k > end; --k) end = b(k - 1, c) != 0 ? k : end;
    }
    if (first >= end) continue;
    multiply<T>(b.columns().from(j, first), a.columns().from(first, 0), result.columns().from(j, 0), count,
                end - first, padded<T>(a.rows()), false);
  }
  return result;
}

/// aᵀ·b
template <class T>
[[gnu::hot, gnu::noinline]] Dense<T> inner_products(const Dense<T>& a, const Dense<T>& b) {
  return product(a.transposed(), b);
}

/// Of two rows that are padded to `count`, a whole number of packs.
template <class T>
[[gnu::always_inline]] inline T padded_dot(const T* a, const T* b, Index count) {
  constexpr Index n = lanes<T>;
  Pack<T> even{}, odd{};
  Index k = 0;
  for (; k + n < count; k += 2 * n) {
    even += load(a + k) * load(b + k);
    odd += load(a + k + n) * load(b + k + n);
  }
  if (k < count) even += load(a + k) * load(b + k);
  T parts[n], sum = 0;
  store<T>(parts, even + odd);
  for (const T part : parts) sum += part;
  return sum;
}

/// Takes its part along the unit vector `unit` out of `v`. Both are columns of `rows` entries.
template <class T>
[[gnu::hot, gnu::noinline]] void remove_part(const T* unit, T* v, Index rows) {
  PackMark::set();
  const T part = padded_dot<T>(unit, v, padded<T>(rows));
  for (Index i = 0; i < rows; i += lanes<T>) store(v + i, load<T>(v + i) - part * load(unit + i));
}

/// Makes column `k` orthonormal to those before it; twice, since once leaves rounding behind.
template <class T>
[[gnu::hot]] void orthonormalise(Dense<T>& basis, Index k) {
  T* v = basis.col(k);
  const Index n = basis.rows();
  for (int pass = 0; pass < 2; ++pass) {
    for (Index j = 0; j < k; ++j) remove_part<T>(basis.col(j), v, n);
  }
  const T norm = std::sqrt(dot(v, v, n));
  for (Index i = 0; i < n; ++i) v[i] /= norm;
}

}  // namespace htsmag::detail
