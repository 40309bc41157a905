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
#include <map>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/detail/lane_matrix.hpp"
#include "htsmag/geometry/magnet.hpp"
#include "htsmag/linalg/detail/quadrature.hpp"

namespace htsmag::detail {

/// The cosines across the tape of one stack, numbered j from the uniform one. With the mean cⱼₐ of cosine j
/// over slice a, a column's own block is M̃ₐᵦ = Σⱼ cⱼₐ·Lⱼ·cⱼᵦ.
template <class T>
class TapeCosines {
 public:
  template <class Scalar>
  [[gnu::cold]] explicit TapeCosines(const Stack<Scalar>& stack)
      : width_(stack.geometry().tape_width),
        net_wavenumber_(1 / std::min(std::sqrt(static_cast<T>(stack.pancakes())), T(4))),
        edges_(stack.slice_edges().begin(), stack.slice_edges().end()),
        count_(static_cast<Index>(std::round(5 * width_ / stack.thinnest_slice()))) {}

  /// cⱼₐ. The square of each cosine has a mean of 1 over the tape.
  [[nodiscard]] T mean(Index j, Index a) const {
    if (j == 0) return 1;
    const T phase = pi<T> * static_cast<T>(j) / 2, half = phase * (edges_[a + 1] - edges_[a]);
    return std::sqrt(T(2)) * std::cos(phase * (edges_[a + 1] + edges_[a])) * std::sin(half) / half;
  }

  /// 1/m
  [[nodiscard]] T wavenumber(Index j) const {
    return (j == 0 ? net_wavenumber_ : pi<T> * static_cast<T>(j)) / width_;
  }

  /// Lⱼ of a thin sheet, per radius and turn², H/m.
  [[nodiscard]] T sheet_inductance(Index j) const { return pi<T> * mu0<T> / (wavenumber(j) * width_); }

  /// The lower triangle of the block of a column of thickness `dr`, per radius and turn², H/m.
  [[nodiscard]] [[gnu::cold]] std::vector<T> own_block(T dr) const {
    const Index slices = std::ssize(edges_) - 1;
    std::vector<T> block(triangle_size(slices)), means(slices);
    const auto add = [&](Index j, Index weight) {
      const T depth = wavenumber(j) * dr;
      const T inductance = sheet_inductance(j) * 2 * (depth + std::expm1(-depth)) / square(depth);
      for (Index a = 0; a < slices; ++a) {
        means[a] = mean(j, a);
        add_scaled(static_cast<T>(weight) * inductance * means[a], means.data(), &block[triangle_size(a)],
                   a + 1);
      }
    };
    // Only the thin slices at the edges see the high cosines. There an even and an odd one stand for many.
    for (Index j = 0, weight = 1; j < count_;
         j += 2 * weight, weight = std::max<Index>(j / (4 * slices), 1)) {
      add(j, weight);
      add(j + 1, weight);
    }
    const T margin = sheet_inductance(0) * static_cast<T>(slices) * constant<T>(1e-5L);
    for (Index a = 1; a <= slices; ++a) block[triangle_size(a) - 1] += margin;  // Keeps `float` definite.
    return block;
  }

 private:
  T width_;
  /// Of the uniform cosine, times the width. A net current sees open space, not the mirror images of a
  /// cosine. 1 gives it the inductance of a lone ring, and less makes up for the other pancakes.
  T net_wavenumber_;
  std::vector<T> edges_;  ///< Of the slices, as shares of the width.
  Index count_;           ///< The last cosine has two and a half periods in the thinnest slice.
};

/// One model serves all the pancakes of a stack.
class ChainModel {
 public:
  ChainModel() = default;

  template <class Scalar>
  [[gnu::cold]] explicit ChainModel(const Stack<Scalar>& stack)
      : slices_(stack.slices()), columns_(stack.columns()) {
    using T = Wide<Scalar>;
    const Grid<Scalar>& grid = stack.grid();
    const TapeCosines<T> cosines(stack);
    const T mean_dr = (grid.r_edges()[columns_] - grid.r_edges()[0]) / static_cast<T>(columns_);
    // A tall ring would have a state for every slice, at a cost in their cube, and its currents are smooth.
    const Index most = stack.geometry().in_series ? slices_ : std::min<Index>(slices_, 16);
    while (columns_ > 1 && states_ < most && cosines.wavenumber(states_) * mean_dr < 2) ++states_;
    std::map<Index, std::vector<T>> blocks;  // By the turns in a column.
    for (Index i = 0; i < columns_; ++i) {
      const T scale = square(static_cast<T>(stack.turns_in(i))) * grid.r(i);
      std::vector<T>& block = blocks[stack.turns_in(i)];
      if (block.empty()) block = cosines.own_block(grid.dr(i));
      for (const T entry : block) own_blocks_.push_back(float(scale * entry));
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
  void append_states(const TapeCosines<T>& cosines, T dr, T scale) {
    for (Index j = 0; j < states_; ++j) {
      const T depth = cosines.wavenumber(j) * dr;
      // The last factor is the mean of exp(−k·r) over the column.
      const T amplitude = std::sqrt(scale * cosines.sheet_inductance(j)) * -std::expm1(-depth) / depth;
      for (Index a = 0; a < slices_; ++a) couplings_.push_back(float(amplitude * cosines.mean(j, a)));
      decays_.push_back(float(std::exp(-depth)));
    }
  }

  Index slices_ = 0, columns_ = 0, states_ = 0;
  std::vector<float> own_blocks_, couplings_, decays_;
};

}  // namespace htsmag::detail
