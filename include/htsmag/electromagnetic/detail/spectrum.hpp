// Small dense symmetric eigenproblems, in plain loops: Eigen's solver alone takes 7 s to compile.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/core/solve_report.hpp"

namespace htsmag::detail {

/// A column-major table of numbers that starts as zeros.
template <class T>
class Dense {
 public:
  explicit Dense(Index rows = 0, Index cols = 0) : rows_(rows), cols_(cols), values_(rows * cols) {}

  /// `entry(i, j)` fills it.
  template <class Entry>
  Dense(Index rows, Index cols, const Entry& entry) : Dense(rows, cols) {
    for (Index j = 0; j < cols; ++j) {
      for (Index i = 0; i < rows; ++i) (*this)(i, j) = entry(i, j);
    }
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }
  [[nodiscard]] T* col(Index j) { return values_.data() + j * rows_; }
  [[nodiscard]] const T* col(Index j) const { return values_.data() + j * rows_; }
  T& operator()(Index i, Index j) { return col(j)[i]; }
  T operator()(Index i, Index j) const { return col(j)[i]; }

  [[nodiscard]] Dense block(Index row, Index column, Index rows, Index cols) const {
    return {rows, cols, [&](Index i, Index j) { return (*this)(row + i, column + j); }};
  }

  void set_block(Index row, Index column, const Dense& block) {
    for (Index j = 0; j < block.cols(); ++j) std::copy_n(block.col(j), block.rows(), col(column + j) + row);
  }

  [[nodiscard]] Dense transposed() const {
    return {cols_, rows_, [&](Index i, Index j) { return (*this)(j, i); }};
  }

 private:
  Index rows_, cols_;
  std::vector<T> values_;
};

/// a·b, skipping the zeros of b.
template <class T>
[[gnu::hot, gnu::noinline]] Dense<T> product(const Dense<T>& a, const Dense<T>& b) {
  Dense<T> result(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index k = 0; k < b.rows(); ++k) {
      if (b(k, j) != 0) add_scaled(b(k, j), a.col(k), result.col(j), a.rows());
    }
  }
  return result;
}

/// aᵀ·b
template <class T>
[[gnu::hot, gnu::noinline]] Dense<T> inner_products(const Dense<T>& a, const Dense<T>& b) {
  return product(a.transposed(), b);
}

/// Makes column `k` orthonormal to those before it; twice, since once leaves rounding behind.
template <class T>
[[gnu::hot]] void orthonormalise(Dense<T>& basis, Index k) {
  T* v = basis.col(k);
  const Index n = basis.rows();
  for (Index j = 0; j < 2 * k; ++j) add_scaled(-dot(basis.col(j % k), v, n), basis.col(j % k), v, n);
  const T norm = std::sqrt(dot(v, v, n));
  for (Index i = 0; i < n; ++i) v[i] /= norm;
}

template <class T>
struct Spectrum {
  std::vector<T> values;  ///< Ascending.
  Dense<T> vectors;

  [[nodiscard]] Index size() const { return std::ssize(values); }
};

/// Householder reflections: returns Q, with Qᵀ·a·Q tridiagonal. `off[k]` couples k and k + 1.
template <class T>
[[gnu::hot]] Dense<T> tridiagonalise(Dense<T> a, std::vector<T>& diagonal, std::vector<T>& off) {
  const Index n = a.rows();
  std::vector<T> p(n);
  for (Index k = 0; k < n; ++k) {
    const Index m = n - k - 1;
    T* v = a.col(k) + k + 1;  // Becomes the reflector, scaled to v·v = 2.
    diagonal[k] = a(k, k);
    off[k] = m > 0 ? -std::copysign(std::sqrt(dot(v, v, m)), v[0]) : 0;
    if (off[k] == 0) continue;
    v[0] -= off[k];
    const T scale = 1 / (std::sqrt(std::abs(off[k])) * std::sqrt(std::abs(v[0])));
    for (Index i = 0; i < m; ++i) v[i] *= scale;
    for (Index j = 0; j < m; ++j) p[j] = dot<T>(a.col(k + 1 + j) + k + 1, v, m);
    add_scaled(-dot<T>(p.data(), v, m) / 2, v, p.data(), m);
    for (Index j = 0; j < m; ++j) {
      T* column = a.col(k + 1 + j) + k + 1;
      for_lanes(0, m, [column, v, w = p.data(), vj = v[j], wj = p[j]](Index i) {
        column[i] -= v[i] * wj + w[i] * vj;
      });
    }
  }
  Dense<T> q(n, n, [](Index i, Index j) { return T(i == j); });
  for (Index k = n - 2; k >= 0; --k) {
    const T* v = a.col(k) + k + 1;
    for (Index j = k + 1; j < n && off[k] != 0; ++j) {
      add_scaled(-dot<T>(v, q.col(j) + k + 1, n - k - 1), v, q.col(j) + k + 1, n - k - 1);
    }
  }
  return q;
}

/// Implicit QL iterations with Wilkinson's shift.
template <class T>
[[gnu::hot, gnu::noinline]] Spectrum<T> spectrum(const Dense<T>& symmetric) {
  const Index n = symmetric.rows();
  std::vector<T> d(n), e(n);
  Dense<T> q = tridiagonalise(symmetric, d, e);
  T norm = 0;
  for (Index k = 0; k < n; ++k) norm = std::max(norm, std::abs(d[k]) + std::abs(e[k]));
  for (Index low = 0, sweeps = 0; low < n;) {
    Index high = low;
    while (high + 1 < n && !(std::abs(e[high]) <= epsilon<T> * norm / 16)) ++high;
    if (high == low) {
      ++low;
      continue;
    }
    if (++sweeps > 50 * n) throw NotConverged("the radial modes of the magnet did not converge");
    const T half_gap = (d[low + 1] - d[low]) / (2 * e[low]);
    T g = d[high] - d[low] + e[low] / (half_gap + std::copysign(std::hypot(half_gap, T(1)), half_gap));
    T s = 1, c = 1, carried = 0;
    for (Index i = high - 1; i >= low; --i) {
      const T f = s * e[i];
      const T b = c * e[i];
      const T r = e[i + 1] = std::sqrt(f * f + g * g);
      s = r > 0 ? f / r : 0;
      c = r > 0 ? g / r : 1;
      g = d[i + 1] - carried;
      const T t = (d[i] - g) * s + 2 * c * b;
      carried = s * t;
      d[i + 1] = g + carried;
      g = c * t - b;
      for_lanes(0, n, [s, c, x = q.col(i), y = q.col(i + 1)](Index k) {
        const T first = x[k];
        x[k] = c * first - s * y[k];
        y[k] = s * first + c * y[k];
      });
    }
    d[low] -= carried;
    e[low] = g;
    e[high] = 0;
  }
  for (Index k = 0; k < n; ++k) {
    const Index least = std::min_element(d.begin() + k, d.end()) - d.begin();
    if (least == k) continue;
    std::swap(d[k], d[least]);
    std::swap_ranges(q.col(k), q.col(k) + n, q.col(least));
  }
  return {d, q};
}

/// The spectrum of a pencil, with vectors that are orthonormal in `norm`.
template <class T>
[[gnu::hot]] Spectrum<T> spectrum(const Dense<T>& mass, const Dense<T>& norm) {
  // norm = UᵀU, and the columns of U⁻¹ are orthonormal in it.
  const Index n = norm.rows();
  Dense<T> u(n, n), basis(n, n);
  for (Index j = 0; j < n; ++j) {
    basis(j, j) = 1;
    for (Index i = 0; i <= j; ++i) {
      const T rest = norm(i, j) - dot<T>(u.col(i), u.col(j), i);
      u(i, j) = i < j ? rest / u(i, i) : std::sqrt(rest);
      if (i < j && rest != 0) add_scaled<T>(-u(i, j), basis.col(i), basis.col(j), j);
    }
    for (Index i = 0; i <= j; ++i) basis(i, j) /= u(j, j);
  }
  Spectrum<T> result = spectrum(product(inner_products(basis, mass), basis));
  result.vectors = product(basis, result.vectors);
  return result;
}

}  // namespace htsmag::detail
