// The coarse level of the preconditioner of the current solve.
//
// In a step that is short beside the magnet's time constant, turn groups carry net currents of their own,
// which return from turn to turn. If those are smooth along the radius and opposed in neighbouring pancakes,
// their fields cancel, and they have a hundredth of the inductance that a pancake alone shows. So P gains
//
//   Z·Θ·(L/Δt + R)⁻¹·Θ·Zᵀ.
//
// Z has a few hat functions along the radius of each pancake. L is their inductance within a stack, and R
// their resistance, along the tape and from turn to turn. The diagonal Θ fades this term out where R
// outweighs the inductance, since the pancakes' own part of P is right there.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/detail/lane_matrix.hpp"
#include "htsmag/geometry/magnet.hpp"
#include "htsmag/linalg/detail/quadrature.hpp"

namespace htsmag::detail {

/// That of one stack. Values of turn groups are in the numbering of the magnet.
template <class Scalar>
class CoarseLevel {
 public:
  /// Few pancakes have no such currents, and very many would make the matrix too large.
  static Index hats_for(const Stack<Scalar>& stack) {
    constexpr Index fewest_pancakes = 4, most_unknowns = 400;
    const StackGeometry<Scalar>& g = stack.geometry();
    if (!g.in_series || g.pancakes < fewest_pancakes) return 0;
    const Scalar widths = static_cast<Scalar>(g.turns) * g.turn_pitch / g.tape_width;
    const auto wanted = static_cast<Index>(std::lround(widths * 2 / 3)) + 1;
    return std::min({wanted, (stack.columns() + 1) / 2, most_unknowns / g.pancakes, Index{8}});
  }

  template <class Inductance>
  [[gnu::cold]] CoarseLevel(const Magnet<Scalar>& magnet, Index s, Inductance& inductance)
      : pancakes_(magnet.stack(s).pancakes()),
        columns_(magnet.stack(s).columns()),
        hats_(hats_for(magnet.stack(s))),
        first_group_(magnet.first_group(s)),
        shapes_(hats_ * columns_),
        inductances_(pancakes_ * hats_ * hats_),
        factors_(triangle_size(size())),
        fade_(size()),
        values_(size()) {
    const Grid<Scalar>& grid = magnet.stack(s).grid();
    const Scalar spacing =
        (grid.r(columns_ - 1) - grid.r(0)) / static_cast<Scalar>(std::max<Index>(hats_ - 1, 1));
    for (Index a = 0; a < hats_; ++a) {
      for (Index i = 0; i < columns_; ++i) {
        const Scalar distance = hats_ > 1 ? (grid.r(i) - grid.r(0)) / spacing - static_cast<Scalar>(a) : 0;
        shapes_[a * columns_ + i] = std::max<Scalar>(1 - std::abs(distance), 0);
      }
    }
    find_inductances(magnet, s, inductance);
  }

  /// Whether the last factorisation found it worth applying.
  [[nodiscard]] bool active() const { return active_; }
  void switch_off() { active_ = false; }

  /// `resistance` is that of each group's loop, Ω, or infinite if it has none.
  void factorise(const Scalar* resistance, Scalar dt) {
    const Triangle<Sum> matrix{factors_.data()};
    const auto loop = [&](Index p, Index a, Index b) {
      const Scalar* const of = resistance + first_group_ + p * columns_;
      Sum sum = 0;
      for (Index i = 0; i < columns_ && a <= b + 1; ++i) {
        if (const Scalar weight = shape(a)[i] * shape(b)[i]; weight > 0) sum += weight * of[i];
      }
      return dt * sum;
    };
    for (Index n = 0; n < size(); ++n) {
      const Sum alone = inductance(0, n % hats_, n % hats_);
      fade_[n] = alone > 0 ? std::sqrt(alone / (alone + loop(n / hats_, n % hats_, n % hats_))) : 0;
    }
    active_ = *std::max_element(fade_.begin(), fade_.end()) * 2 > 1;
    dt_ = dt;
    if (!active_) return;
    for (Index n = 0; n < size(); ++n) {
      const Index p = n / hats_, a = n % hats_;
      for (Index q = 0, m = 0; q <= p; ++q) {
        for (Index b = 0; b < hats_ && m <= n; ++b, ++m) {
          const bool used = fade_[n] > 0 && fade_[m] > 0;
          matrix[n][m] = used ? inductance(p - q, a, b) + (q == p ? loop(p, a, b) : 0) : Sum(m == n);
        }
      }
    }
    active_ = cholesky(matrix, size());
  }

  /// From the voltage round each group's loop (V) to the current in it (A), in place.
  void solve(Scalar* groups) {
    const Triangle<Sum> matrix{factors_.data()};
    Scalar* const own = groups + first_group_;
    for (Index n = 0; n < size(); ++n) {
      const Sum voltage = fade_[n] * dot(shape(n % hats_), own + n / hats_ * columns_, columns_);
      values_[n] = (voltage - dot<Sum>(matrix[n], values_.data(), n)) * matrix[n][n];
    }
    std::fill_n(own, pancakes_ * columns_, Scalar(0));
    for (Index n = size() - 1; n >= 0; --n) {
      const Sum value = values_[n] * matrix[n][n];
      add_scaled(-value, matrix[n], values_.data(), n);
      add_scaled(static_cast<Scalar>(fade_[n] * value * dt_), shape(n % hats_), own + n / hats_ * columns_,
                 columns_);
    }
  }

  /// Its first turn group, and the one after its last.
  [[nodiscard]] std::array<Index, 2> groups() const {
    return {first_group_, first_group_ + pancakes_ * columns_};
  }

 private:
  using Sum = Wide<Scalar>;

  [[nodiscard]] Index size() const { return pancakes_ * hats_; }
  [[nodiscard]] const Scalar* shape(Index a) const { return shapes_.data() + a * columns_; }

  /// Between hat `a` of any pancake and hat `b` of the one that lies `apart` below it, H.
  [[nodiscard]] Sum inductance(Index apart, Index a, Index b) const {
    return inductances_[(apart * hats_ + a) * hats_ + b];
  }

  /// In place, with 1/pivot on the diagonal. Returns whether the matrix is positive definite. Four rows go
  /// together, since each entry of a row waits for the one before it.
  static bool cholesky(Triangle<Sum> matrix, Index size) {
    for (Index first = 0; first < size; first += 4) {
      const Index end = std::min(first + 4, size);
      for (Index m = 0; m < end; ++m) {
        for (Index n = std::max(first, m); n < end; ++n) {
          const Sum entry = matrix[n][m] - dot<Sum>(matrix[n], matrix[m], m);
          matrix[n][m] = m < n ? entry * matrix[m][m] : 1 / std::sqrt(entry);
        }
      }
      if (!is_finite(matrix[end - 1][end - 1])) return false;
    }
    return true;
  }

  /// From the flux of each hat in the lowest pancake, with its current spread evenly over the tape.
  template <class Inductance>
  [[gnu::cold]] void find_inductances(const Magnet<Scalar>& magnet, Index s, Inductance& inductance) {
    const Vector<Scalar> share = magnet.uniform_currents(1);
    const Index first = magnet.first_current(s), slices = magnet.stack(s).slices();
    Vector<Scalar> currents = Vector<Scalar>::Zero(share.size()), flux = currents;
    for (Index b = 0; b < hats_; ++b) {
      for (Index k = 0; k < slices * columns_; ++k)
        currents[first + k] = share[first + k] * shape(b)[k % columns_];
      inductance.apply(currents, flux);
      for (Index row = 0; row < pancakes_ * slices; ++row) {
        const Index k = first + row * columns_;
        for (Index a = 0; a < hats_; ++a)
          inductances_[(row / slices * hats_ + a) * hats_ + b] +=
              share[k] * dot(shape(a), &flux[k], columns_);
      }
    }
  }

  Index pancakes_, columns_, hats_, first_group_;
  std::vector<Scalar> shapes_;
  std::vector<Sum> inductances_, factors_, fade_, values_;
  Scalar dt_ = 0;
  bool active_ = false;
};

}  // namespace htsmag::detail
