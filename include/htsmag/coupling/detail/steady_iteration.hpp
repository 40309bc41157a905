// The two iterations of a critical current: the root of a falling function, and a fixed point.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/core/simd.hpp"

namespace htsmag::detail {

/// The root of `f` between `low`, where it is positive, and `high`, where it is not, to a relative 1e-6.
/// False position in the Illinois form, with a halving wherever that is slow. It ends with a call at the
/// root.
template <class T, class Function>
T bracketed_root(const Function& f, T low, T f_low, T high, T f_high) {
  const T tolerance = std::max(constant<T>(1e-6L), 8 * epsilon<T>);
  T x = high;
  for (int iteration = 0, side = 0; iteration < 200; ++iteration) {
    const T before = x;
    const bool halve = (iteration > 6 && iteration % 2 == 1) || f_high == 0;
    x = halve ? (low + high) / 2 : low + (high - low) * f_low / (f_low - f_high);
    const T value = f(x);
    if (high - low <= tolerance * high ||
        (iteration > 0 && !halve && std::abs(x - before) <= tolerance * x / 8))
      break;
    if (value > 0) {
      if (side > 0) f_high /= 2;
      low = x, f_low = value, side = 1;
    } else {
      if (side < 0) f_low /= 2;
      high = x, f_high = value, side = -1;
    }
  }
  return x;
}

/// Anderson's acceleration of the damped iteration x ← x + damping·residual.
template <class T>
class AndersonMixer {
 public:
  /// Forgets the past, and sets the damping.
  void restart(T damping) {
    damping_ = damping;
    moves_.clear();
    changes_.clear();
    last_x_.resize(0);
  }

  [[nodiscard]] T damping() const { return damping_; }

  /// Moves `x` on, given its residual.
  void step(Vector<T>& x, const Vector<T>& residual) {
    if (last_x_.size() > 0) remember(x, residual);
    last_x_ = x;
    last_residual_ = residual;
    add(damping_, residual, x);
    for (std::size_t k = 0; k < moves_.size(); ++k) add(-product(changes_[k], residual), moves_[k], x);
  }

 private:
  static constexpr std::size_t depth = 12;

  static T product(const Vector<T>& a, const Vector<T>& b) { return dot(a.data(), b.data(), a.size()); }
  static void add(T factor, const Vector<T>& a, Vector<T>& to) {
    add_scaled(factor, a.data(), to.data(), a.size());
  }

  /// The changes of the residual are kept orthonormal, so the least squares are plain projections.
  void remember(Vector<T> move, Vector<T> change) {
    if (moves_.size() == depth) {
      moves_.clear();
      changes_.clear();
    }
    add(-1, last_x_, move);
    add(-1, last_residual_, change);
    add(damping_, change, move);
    const T whole = product(change, change);
    for (std::size_t k = 0; k < moves_.size(); ++k) {
      const T along = product(changes_[k], change);
      add(-along, changes_[k], change);
      add(-along, moves_[k], move);
    }
    const T rest = product(change, change);
    if (!(rest > constant<T>(1e-6L) * whole)) return;
    moves_.emplace_back(move / std::sqrt(rest));
    changes_.emplace_back(change / std::sqrt(rest));
  }

  T damping_ = 1;
  Vector<T> last_x_, last_residual_;
  std::vector<Vector<T>> moves_, changes_;
};

}  // namespace htsmag::detail
