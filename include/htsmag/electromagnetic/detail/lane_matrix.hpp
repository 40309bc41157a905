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

inline Lanes inner_product(const Lanes* a, const Lanes* b, Index count) {
  Lanes sum{};
  for (Index k = 0; k < count; ++k) sum += a[k] * b[k];
  return sum;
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

  /// Factorises the matrix with the entries `entry(a, b)`, b ≤ a, and `shift(a)` more on its diagonal. `work`
  /// has room for one row.
  template <class Entry, class Shift>
  void factorise(const Entry& entry, const Shift& shift, Lanes* work) const {
    for (Index a = 0; a < size; ++a) {
      for (Index b = 0; b <= a; ++b) {
        const Lanes given = entry(a, b);
        work[b] = given - inner_product(work, lower[b], b);  // L[a][b]·d[b]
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
