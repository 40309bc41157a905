// The product with a matrix of a dozen or so rows, where a general routine would be all overhead.
#pragma once

#include <cstring>
#include <type_traits>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

#ifdef __GNUC__
/// For as many columns from `first` on as fit in strips of `Packs` vectors of `Lanes` each, whose sums stay
/// in registers. Returns the next column.
template <int Lanes, int Packs>
[[gnu::always_inline]] inline Index add_strips(const double* matrix, const double* x, Index rows,
                                               Index columns, Index first, double* y) {
  using Pack [[gnu::vector_size(Lanes * sizeof(double))]] = double;
  for (; first + Index{Lanes} * Packs <= columns; first += Index{Lanes} * Packs) {
    Pack sum[Packs]{}, entry;
    for (Index a = 0; a < rows; ++a) {
#pragma GCC unroll 4
      for (Index k = 0; k < Packs; ++k) {
        std::memcpy(&entry, matrix + a * columns + first + k * Lanes, sizeof entry);
        sum[k] += entry * x[a];
      }
    }
#pragma GCC unroll 4
    for (Index k = 0; k < Packs; ++k) {
      std::memcpy(&entry, y + first + k * Lanes, sizeof entry);
      entry += sum[k];
      std::memcpy(y + first + k * Lanes, &entry, sizeof entry);
    }
  }
  return first;
}
#endif

/// Asks for `count` values ahead of their use, where they are read in an order that the processor cannot
/// guess.
template <class T>
[[gnu::always_inline]] inline void prefetch([[maybe_unused]] const T* first, [[maybe_unused]] Index count) {
#ifdef __GNUC__
  constexpr Index per_cache_line = sizeof(T) < 64 ? 64 / sizeof(T) : 1;
  for (Index k = 0; k < count; k += per_cache_line) __builtin_prefetch(first + k, 0, 2);
#endif
}

/// y += matrixᵀ·x, for a matrix of rows × columns that is stored by rows.
template <class T, class N>
void add_transposed(const T* matrix, const N* x, Index rows, Index columns, N* y) {
  Index b = 0;
#ifdef __GNUC__
  if constexpr (std::is_same_v<N, double>) {
    b = add_strips<4, 3>(matrix, x, rows, columns, b, y);
    b = add_strips<4, 1>(matrix, x, rows, columns, b, y);
    b = add_strips<2, 1>(matrix, x, rows, columns, b, y);
  }
#endif
  for (; b < columns; ++b) {
    for (Index a = 0; a < rows; ++a) y[b] += matrix[a * columns + b] * x[a];
  }
}

}  // namespace htsmag::detail
