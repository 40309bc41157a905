// An Eigen matrix as a LinearOperator.
#pragma once

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"

namespace htsmag {

/// Borrows a square Eigen matrix, dense or sparse, which must outlive it.
template <class EigenMatrix>
class MatrixOperator {
 public:
  /// The type of the matrix's entries.
  using Scalar = typename EigenMatrix::Scalar;

  /// Throws unless the matrix is square.
  explicit MatrixOperator(const EigenMatrix& matrix) : matrix_(&matrix) {
    detail::require(matrix.rows() == matrix.cols(), "the matrix is ", matrix.rows(), " x ", matrix.cols(),
                    "; it must be square");
  }
  explicit MatrixOperator(const EigenMatrix&&) = delete;

  /// The number of rows, and of columns.
  [[nodiscard]] Index size() const { return matrix_->rows(); }
  /// A copy of the main diagonal, for a JacobiPreconditioner.
  [[nodiscard]] Vector<Scalar> diagonal() const { return matrix_->diagonal(); }
  /// Sets y = A·x. `y` must not be `x`.
  void apply(const Vector<Scalar>& x, Vector<Scalar>& y) const { y.noalias() = *matrix_ * x; }

 private:
  const EigenMatrix* matrix_;
};

}  // namespace htsmag
