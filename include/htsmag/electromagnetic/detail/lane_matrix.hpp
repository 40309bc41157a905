// Small dense matrices in single precision, one in each lane of a vector register. Every operation acts on
// all lanes at once, so the code reads as if there were one matrix. The views here own nothing.
#pragma once

#include "htsmag/electromagnetic/detail/pack.hpp"

namespace htsmag::detail {

/// One number of each matrix.
using Lanes = Pack<float>;

inline float& lane(Lanes& all, Index k) {
  return reinterpret_cast<float*>(&all)[k];
}

inline Lanes in_every_lane(float value) {
  return Lanes{} + value;
}

/// In four sums, so that no addition waits for the one before it.
[[gnu::always_inline]] inline Lanes inner_product(const Lanes* a, const Lanes* b, Index count) {
  Lanes first{}, second{}, third{}, fourth{};
  Index k = 0;
  for (; k + 4 <= count; k += 4) {
    first += a[k] * b[k];
    second += a[k + 1] * b[k + 1];
    third += a[k + 2] * b[k + 2];
    fourth += a[k + 3] * b[k + 3];
  }
  for (; k < count; ++k) first += a[k] * b[k];
  return (second + third) + (fourth + first);
}

/// to[b] ← to[b] + Σⱼ weight(j)·rows[j][b], for j below `terms` and b below `count`. Four rows at a time.
template <class Weight, class Entry>
void add_rows(const Weight& weight, Rows<Entry> rows, Index terms, Index count, Lanes* to) {
  Index j = 0;
  for (; j + 4 <= terms; j += 4) {
    const auto w0 = weight(j), w1 = weight(j + 1), w2 = weight(j + 2), w3 = weight(j + 3);
    for (Index b = 0; b < count; ++b)
      to[b] = to[b] + w0 * rows[j][b] + w1 * rows[j + 1][b] + w2 * rows[j + 2][b] + w3 * rows[j + 3][b];
  }
  for (; j < terms; ++j) {
    const auto w = weight(j);
    for (Index b = 0; b < count; ++b) to[b] += w * rows[j][b];
  }
}

/// The number of entries on and below the diagonal.
constexpr Index triangle_size(Index rows) {
  return rows * (rows + 1) / 2;
}

/// A lower triangle that is stored by rows: `triangle[a][b]` with b ≤ a.
template <class T>
struct Triangle {
  T* data = nullptr;

  T* operator[](Index row) const { return data + triangle_size(row); }
};

/// The factors L·diag(d)·Lᵀ of a symmetric, positive definite matrix. L has a unit diagonal, in whose place
/// 1/d is stored.
struct Ldlt {
  Triangle<Lanes> lower;
  Index size = 0;

  /// Factorises the matrix whose entries b ≤ a come from `fill_row(a, work)`, with `shift(a)` more on its
  /// diagonal. `work` has room for one row.
  template <class FillRow, class Shift>
  void factorise(const FillRow& fill_row, const Shift& shift, Lanes* work) const {
    for (Index a = 0; a < size; ++a) {
      fill_row(a, work);
      for (Index b = 0; b <= a; ++b) {
        work[b] -= inner_product(work, lower[b], b);  // L[a][b]·d[b]
        if (b < a) lower[a][b] = work[b] * inverse_pivot(b);
      }
      lower[a][a] = 1 / (work[a] + shift(a));
    }
  }

  /// 1/d
  [[nodiscard]] Lanes inverse_pivot(Index a) const { return lower[a][a]; }

  /// y ← L⁻¹·y
  void forward(Lanes* y) const {
    for (Index a = 1; a < size; ++a) y[a] -= inner_product(lower[a], y, a);
  }

  /// y ← L⁻ᵀ·y
  void backward(Lanes* y) const {
    for (Index a = size - 1; a > 0; --a) {
      for (Index b = 0; b < a; ++b) y[b] -= lower[a][b] * y[a];
    }
  }
};

}  // namespace htsmag::detail
