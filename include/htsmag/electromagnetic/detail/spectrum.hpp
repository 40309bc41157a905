// Small dense symmetric eigenproblems, in plain loops: Eigen's solver alone takes 7 s to compile.
//
// Reflections make the matrix tridiagonal, and rotations then make it diagonal. Both are recorded, and the
// eigenvectors come from replaying them on a few rows at a time, which stay in the first cache.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/core/solve_report.hpp"
#include "htsmag/electromagnetic/detail/dense.hpp"

namespace htsmag::detail {

template <class T>
struct Spectrum {
  std::vector<T> values;  ///< Ascending.
  Dense<T> vectors;

  [[nodiscard]] Index size() const { return std::ssize(values); }
};

/// The reflections and rotations whose product Q makes Qᵀ·a·Q diagonal.
template <class T>
class Diagonalisation {
 public:
  explicit Diagonalisation(Dense<T> symmetric)
      : size_(symmetric.rows()), reflectors_(std::move(symmetric)), diagonal_(size_), off_(size_) {
    tridiagonalise();
    iterate();
  }

  [[nodiscard]] Spectrum<T> spectrum() const {
    Spectrum<T> result{diagonal_, Dense<T>(size_, size_)};
    std::vector<Index> place(size_);
    for (Index k = 0; k < size_; ++k) {
      for (Index j = 0; j < size_; ++j)
        place[k] += diagonal_[j] < diagonal_[k] || (diagonal_[j] == diagonal_[k] && j < k) ? 1 : 0;
      result.values[place[k]] = diagonal_[k];
    }
    const auto strip = [&](Index s) {
      const Index first = s * strip_rows, rows = std::min(strip_rows, size_ - first);
      Dense<T> q(strip_rows, size_);
      for (Index i = 0; i < rows; ++i) q(i, first + i) = 1;
      replay(q.col(0));
      for (Index k = 0; k < size_; ++k) std::copy_n(q.col(k), rows, result.vectors.col(place[k]) + first);
    };
    parallel_for(ceil_div(size_, strip_rows), strip, size_ > 100);
    return result;
  }

 private:
  static constexpr int strip_packs = 4;
  static constexpr Index strip_rows = strip_packs * lanes<T>;

  struct Rotation {
    T sine, cosine;
  };
  /// Rotations of the columns i and i + 1, for i from `high` − 1 down to `low`.
  struct Sweep {
    Index low, high;
  };

  /// Householder's method. Reflector k, scaled to v·v = 2 or zero, takes the place of column k. One pass over
  /// the rest of the matrix both applies the last reflection, a ← a − v·wᵀ − w·vᵀ, and finds p = a·u for the
  /// next.
  [[gnu::hot, gnu::noinline]] void tridiagonalise() {
    PackMark::set();
    const Index n = size_;
    Dense<T> work(n, 3);
    const T* v = work.col(2);
    T *w = work.col(0), *p = work.col(1);
    for (Index k = 0; k < n; ++k) {
      T* const u = reflectors_.col(k);
      const Index m = n - k - 1;
      add_scaled(-w[k], v + k, u + k, m + 1);
      add_scaled<T>(-v[k], w + k, u + k, m + 1);
      diagonal_[k] = u[k];
      std::fill_n(u, k + 1, T(0));
      if (m == 0) break;
      off_[k] = -std::copysign(std::sqrt(dot(u, u, n)), u[k + 1]);
      u[k + 1] -= off_[k];
      const T scale = off_[k] == 0 ? 0 : 1 / (std::sqrt(std::abs(off_[k])) * std::sqrt(std::abs(u[k + 1])));
      for (Index i = k + 1; i < n; ++i) u[i] *= scale;
      std::fill_n(p, n, T(0));
      for (Index j = k + 1; j < n; ++j) {
        T* const column = reflectors_.col(j);
        const T vj = v[j], wj = w[j], uj = u[j];
        for (Index i = (k + 1) / lanes<T> * lanes<T>; i < n; i += lanes<T>) {
          const Pack<T> entry = load<T>(column + i) - load(v + i) * wj - load<T>(w + i) * vj;
          store(column + i, entry);
          store(p + i, load<T>(p + i) + entry * uj);
        }
      }
      std::fill_n(p, k + 1, T(0));
      add_scaled<T>(-dot<T>(p, u, n) / 2, u, p, n);
      std::swap(w, p);
      v = u;
    }
  }

  /// Implicit QL iterations with Wilkinson's shift. `off_[k]` couples k and k + 1.
  [[gnu::hot, gnu::noinline]] void iterate() {
    const Index n = size_;
    std::vector<T>&d = diagonal_, &e = off_;
    T norm = 0;
    for (Index k = 0; k < n; ++k) norm = std::max(norm, std::abs(d[k]) + std::abs(e[k]));
    rotations_.reserve(n * n);
    for (Index low = 0; low < n;) {
      Index high = low;
      while (high + 1 < n && !(std::abs(e[high]) <= epsilon<T> * norm / 16)) ++high;
      if (high == low) {
        ++low;
        continue;
      }
      if (std::ssize(sweeps_) > 50 * n) throw NotConverged("the radial modes of the magnet did not converge");
      sweeps_.push_back({low, high});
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
        rotations_.push_back({s, c});
      }
      d[low] -= carried;
      e[low] = g;
      e[high] = 0;
    }
  }

  /// q ← q·Q, for the `strip_rows` rows at `q`.
  [[gnu::hot, gnu::noinline, gnu::flatten]] void replay(T* q) const {
    PackMark::set();
    const auto each = [](const auto& body) {
#pragma GCC unroll 4
      for (int p = 0; p < strip_packs; ++p) body(p);
    };
    const auto at = [q](Index column, int p) { return q + column * strip_rows + p * lanes<T>; };
    Pack<T> held[strip_packs];
    for (Index k = 0; k + 1 < size_; ++k) {
      const T* const v = reflectors_.col(k);
      each([&](int p) { held[p] = Pack<T>{}; });
      for (Index j = k + 1; j < size_; ++j)
        each([&, vj = v[j]](int p) { held[p] += load<T>(at(j, p)) * vj; });
      for (Index j = k + 1, n = size_; j < n; ++j)
        each([&, vj = v[j]](int p) { store(at(j, p), load<T>(at(j, p)) - held[p] * vj); });
    }
    const Rotation* rotation = rotations_.data();
    for (const Sweep sweep : sweeps_) {
      each([&](int p) { held[p] = load<T>(at(sweep.high, p)); });
      for (Index i = sweep.high - 1; i >= sweep.low; --i, ++rotation) {
        each([&, s = rotation->sine, c = rotation->cosine](int p) {
          const Pack<T> x = load<T>(at(i, p));
          store(at(i + 1, p), s * x + c * held[p]);
          held[p] = -s * held[p] + c * x;
        });
      }
      each([&](int p) { store(at(sweep.low, p), held[p]); });
    }
  }

  Index size_;
  Dense<T> reflectors_;
  std::vector<T> diagonal_, off_;
  std::vector<Sweep> sweeps_;
  std::vector<Rotation> rotations_;
};

template <class T>
[[gnu::hot, gnu::noinline]] Spectrum<T> spectrum(Dense<T> symmetric) {
  return Diagonalisation<T>(std::move(symmetric)).spectrum();
}

/// The spectrum of a pencil, with vectors that are orthonormal in `norm`. It gains from the zeros of a banded
/// `norm`.
template <class T>
[[gnu::hot, gnu::noinline]] Spectrum<T> spectrum(const Dense<T>& mass, const Dense<T>& norm) {
  // With norm = UᵀU, the vectors are U⁻¹ times those of U⁻ᵀ·mass·U⁻¹.
  const Index n = norm.rows();
  Dense<T> u(n, n);
  for (Index j = 0; j < n; ++j) {
    Index first = 0;
    while (first < j && norm(first, j) == 0) ++first;
    for (Index i = first; i <= j; ++i) {
      const T rest = norm(i, j) - dot<T>(u.col(i) + first, u.col(j) + first, i - first);
      u(i, j) = i < j ? rest / u(i, i) : std::sqrt(rest);
    }
  }
  // (x·U⁻¹)ᵀ, or (x·U⁻ᵀ)ᵀ if `backwards`.
  const auto divided = [&](Dense<T> x, bool backwards) {
    for (Index step = 0; step < n; ++step) {
      const Index j = backwards ? n - 1 - step : step;
      for (Index i = backwards ? j + 1 : 0; i < (backwards ? n : j); ++i) {
        const T entry = backwards ? u(j, i) : u(i, j);
        if (entry != 0) add_scaled<T>(-entry, x.col(i), x.col(j), n);
      }
      for_lanes(0, n, [column = x.col(j), factor = 1 / u(j, j)](Index i) { column[i] *= factor; });
    }
    return x.transposed();
  };
  Spectrum<T> result = spectrum(divided(divided(mass, false), false));
  result.vectors = divided(result.vectors.transposed(), true);
  return result;
}

}  // namespace htsmag::detail
