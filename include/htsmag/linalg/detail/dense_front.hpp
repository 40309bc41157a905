// The dense step of a multifrontal Cholesky factorisation. It is written out because Eigen's LLT, triangular
// solve and rank update together would double the time that a user's file takes to compile.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/linalg/detail/vector_kernels.hpp"

namespace htsmag::detail {

/// A symmetric matrix [A Bᵀ; B C], of which A is eliminated. Only the lower triangle is used.
///
/// Rows [I 0] are appended, so that one partial Cholesky factorisation leaves all that is wanted in the
/// trailing block: C − B·A⁻¹·Bᵀ, −A⁻¹·Bᵀ and −A⁻¹.
template <std::floating_point Scalar>
class DenseFront {
 public:
  /// Starts a zero matrix of `size` rows, the first `pivots` of which are those of A.
  void reset(Index size, Index pivots) {
    size_ = size;
    pivots_ = pivots;
    stride_ = (size + pivots) / tile * tile + 2 * tile;
    values_.assign(stride_ * stride_, 0);
    for (Index k = 0; k < pivots; ++k) at(size + k, k) = 1;
  }

  /// Adds to an entry and to its mirror image.
  void add(Index row, Index column, Scalar value) {
    at(std::max(row, column), std::min(row, column)) += value;
  }

  /// Adds another front's `schur_complement()`, whose row k is `rows[k]` here.
  void add(const std::vector<Index>& rows, const std::vector<Scalar>& complement) {
    auto value = complement.begin();
    for (Index q = 0; q < std::ssize(rows); ++q) {
      for (Index p = q; p < std::ssize(rows); ++p) add(rows[p], rows[q], *value++);
    }
  }

  /// False if A is not positive definite to rounding.
  [[nodiscard]] bool eliminate() {
    for (Index begin = 0; begin < pivots_; begin += panel) {
      const Index end = std::min(begin + panel, pivots_);
      const Index rows = size_ + end;  // Later rows of the identity are still zero in these columns.
      if (!factorise_panel(begin, end, rows)) return false;
      update_trailing_block(begin, end, rows);
    }
    return true;
  }

  /// [A⁻¹; −B·A⁻¹], after `eliminate`.
  [[nodiscard]] Matrix<Scalar> inverse_columns() {
    Matrix<Scalar> result(size_, pivots_);
    for (Index p = 0; p < pivots_; ++p) {
      for (Index q = 0; q <= p; ++q) result(p, q) = result(q, p) = -at(size_ + p, size_ + q);
      for (Index q = pivots_; q < size_; ++q) result(q, p) = at(size_ + p, q);
    }
    return result;
  }

  /// The lower triangle of C − B·A⁻¹·Bᵀ column by column, after `eliminate`.
  [[nodiscard]] std::vector<Scalar> schur_complement() {
    std::vector<Scalar> result;
    result.reserve((size_ - pivots_) * (size_ - pivots_ + 1) / 2);
    for (Index q = pivots_; q < size_; ++q) result.insert(result.end(), &at(q, q), &at(size_, q));
    return result;
  }

 private:
  static constexpr Index panel = 32;
  static constexpr Index tile = 8;
  using Strip = Eigen::Array<Scalar, tile, 1>;

  bool factorise_panel(Index begin, Index end, Index rows) {
    for (Index k = begin; k < end; ++k) {
      Scalar* column = &at(k, k);
      for (Index p = begin; p < k; ++p) {
        const Scalar* earlier = &at(k, p);
        const Scalar factor = earlier[0];
        assign_each(column, rows - k, [=](Index row) { return column[row] - factor * earlier[row]; });
      }
      if (!(column[0] > 0)) return false;
      const Scalar factor = 1 / std::sqrt(column[0]);
      assign_each(column, rows - k, [=](Index row) { return factor * column[row]; });
    }
    return true;
  }

  /// Subtracts L·Lᵀ, where L is the panel below its diagonal block, in tiles of 8 × 4.
  void update_trailing_block(Index begin, Index end, Index rows) {
    const Index width = end - begin;
    const Index strips = (rows - end + tile - 1) / tile;
    packed_.resize(strips * width);
    for (Index s = 0; s < strips; ++s) {
      for (Index p = 0; p < width; ++p) packed_[s * width + p] = strip(end + s * tile, begin + p);
    }
    for (Index q = 0; q < rows - end; q += 4) {
      const Strip* right = &packed_[q / tile * width];
      const Index lane = q % tile;
      for (Index s = q / tile; s < strips; ++s) {
        const Strip* left = &packed_[s * width];
        Strip sum0 = Strip::Zero(), sum1 = sum0, sum2 = sum0, sum3 = sum0;
        for (Index p = 0; p < width; ++p) {
          sum0 += left[p] * right[p][lane];
          sum1 += left[p] * right[p][lane + 1];
          sum2 += left[p] * right[p][lane + 2];
          sum3 += left[p] * right[p][lane + 3];
        }
        strip(end + s * tile, end + q) -= sum0;
        strip(end + s * tile, end + q + 1) -= sum1;
        strip(end + s * tile, end + q + 2) -= sum2;
        strip(end + s * tile, end + q + 3) -= sum3;
      }
    }
  }

  Scalar& at(Index row, Index column) { return values_[column * stride_ + row]; }
  Eigen::Map<Strip> strip(Index row, Index column) { return Eigen::Map<Strip>(&at(row, column)); }

  Index size_ = 0;
  Index pivots_ = 0;
  Index stride_ = 0;  // Padded with zeros, so that tiles need no edge cases.
  std::vector<Scalar> values_;
  std::vector<Strip> packed_;
};

}  // namespace htsmag::detail
