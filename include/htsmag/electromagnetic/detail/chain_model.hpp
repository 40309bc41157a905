// A model of the inductance matrix of one pancake alone, with a structure that factorises in linear time.
//
// A pancake is a row of columns along the radius, each cut into slices across the tape. The current in a
// column is expanded in cosines across the tape, and the field of a cosine of wavenumber k falls as
// exp(−k·|r − r'|). So the block that couples column i to a column j further in is
//
//   M̃ᵢⱼ = Hᵢᵀ·Λᵢ₋₁ ⋯ Λⱼ₊₁·Hⱼ.
//
// Hⱼ takes the currents of column j to the amplitudes of the cosines at its face, which are the "states".
// The diagonal Λ = exp(−k·dr) carries them across one column. A cosine that dies out within a column is no
// state: it counts only in the column's own block M̃ᵢᵢ.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/detail/lane_matrix.hpp"
#include "htsmag/electromagnetic/detail/quadrature.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag::detail {

/// The cosines across the tape of one stack, numbered j from the uniform one.
template <class T>
class TapeCosines {
 public:
  template <class Scalar>
  [[gnu::cold]] explicit TapeCosines(const Stack<Scalar>& stack)
      : width_(stack.geometry().tape_width),
        dz_(stack.slice_width()),
        net_wavenumber_(1 / std::min(std::sqrt(static_cast<T>(stack.pancakes())), T(4))),
        values_(stack.slices(), stack.slices(), [m = static_cast<T>(stack.slices())](Index j, Index a) {
          return std::sqrt((j == 0 ? 1 : 2) / m) *
                 std::cos(pi<T> * static_cast<T>(j * (2 * a + 1)) / (2 * m));
        }) {}

  /// Cosine j in slice a. They are orthonormal.
  [[nodiscard]] T value(Index j, Index a) const { return values_(j, a); }

  /// 1/m
  [[nodiscard]] T wavenumber(Index j) const {
    return (j == 0 ? net_wavenumber_ : pi<T> * static_cast<T>(j)) / width_;
  }

  /// The inductance of a current sheet of wavenumber k, as whole slices see it, per radius and turn², H/m.
  [[nodiscard]] T sheet_inductance(T k) const {
    return square(std::sin(k * dz_ / 2) / (k * dz_ / 2)) * pi<T> * mu0<T> / (k * dz_);
  }

  /// The inductance of cosine j in a column of thickness `dr`, H. `scale` is its radius times its turns².
  [[nodiscard]] T self_inductance(Index j, T dr, T scale) const {
    T sum = scale * sheet_inductance(wavenumber(0)) * constant<T>(1e-5L);  // Keeps single precision definite.
    const int aliases = j == 0 ? 0 : 2;  // A cosine that is cut into steps holds higher wavenumbers too.
    for (int alias = -aliases; alias <= aliases; ++alias) {
      const T k = std::abs(wavenumber(j) + 2 * pi<T> * static_cast<T>(alias) / dz_);
      sum += scale * sheet_inductance(k) * 2 * (k * dr + std::expm1(-k * dr)) / square(k * dr);
    }
    return sum;
  }

 private:
  T width_, dz_;
  /// Of the uniform cosine, times the width. A net current sees open space, not the mirror images of a
  /// cosine. 1 gives it the inductance of a lone ring, and less makes up for the other pancakes.
  T net_wavenumber_;
  Dense<T> values_;
};

/// One model serves all the pancakes of a stack.
class ChainModel {
 public:
  template <class Scalar>
  [[gnu::cold]] explicit ChainModel(const Stack<Scalar>& stack)
      : slices_(stack.slices()), columns_(stack.columns()) {
    using T = Wide<Scalar>;
    const Grid<Scalar>& grid = stack.grid();
    const TapeCosines<T> cosines(stack);
    const T mean_dr = (grid.r_edges()[columns_] - grid.r_edges()[0]) / static_cast<T>(columns_);
    while (columns_ > 1 && states_ < slices_ && cosines.wavenumber(states_) * mean_dr < 2) ++states_;
    for (Index i = 0; i < columns_; ++i) {
      const T scale = square(static_cast<T>(stack.turns_in(i))) * grid.r(i);
      append_own_block<T>(cosines, grid.dr(i), scale);
      append_states<T>(cosines, grid.dr(i), scale);
    }
  }

  [[nodiscard]] Index slices() const { return slices_; }
  [[nodiscard]] Index columns() const { return columns_; }
  [[nodiscard]] Index states() const { return states_; }

  /// M̃ᵢᵢ, slices × slices, H.
  [[nodiscard]] Triangle<const float> own_block(Index i) const {
    return {own_blocks_.data() + i * triangle_size(slices_)};
  }
  /// Hᵢ, states × slices, √H.
  [[nodiscard]] Rows<const float> coupling(Index i) const {
    return {couplings_.data() + i * states_ * slices_, slices_};
  }
  /// The diagonal of Λᵢ.
  [[nodiscard]] const float* decay(Index i) const { return decays_.data() + i * states_; }

 private:
  template <class T>
  void append_own_block(const TapeCosines<T>& cosines, T dr, T scale) {
    std::vector<T> inductance(slices_);
    for (Index j = 0; j < slices_; ++j) inductance[j] = cosines.self_inductance(j, dr, scale);
    for (Index a = 0; a < slices_; ++a) {
      for (Index b = 0; b <= a; ++b) {
        const auto term = [&](Index j) { return cosines.value(j, a) * inductance[j] * cosines.value(j, b); };
        own_blocks_.push_back(float(sum_lanes(0, slices_, term)));
      }
    }
  }

  template <class T>
  void append_states(const TapeCosines<T>& cosines, T dr, T scale) {
    for (Index j = 0; j < states_; ++j) {
      const T k = cosines.wavenumber(j);
      const T depth = k * dr;
      // The last factor is the mean of exp(−k·r) over the column.
      const T amplitude = std::sqrt(scale * cosines.sheet_inductance(k)) * -std::expm1(-depth) / depth;
      for (Index a = 0; a < slices_; ++a) couplings_.push_back(float(amplitude * cosines.value(j, a)));
      decays_.push_back(float(std::exp(-depth)));
    }
  }

  Index slices_, columns_, states_ = 0;
  std::vector<float> own_blocks_, couplings_, decays_;
};

}  // namespace htsmag::detail
