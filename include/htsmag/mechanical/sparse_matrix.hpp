// The elastic operator as an Eigen sparse matrix. Only this header includes Eigen's sparse module.
#pragma once

#include <Eigen/SparseCore>
#include <array>
#include <limits>

#include "htsmag/mechanical/elastic_operator.hpp"

namespace htsmag {

/// The operator as an assembled matrix, N/m. Both of its triangles are stored.
template <Real Scalar>
Eigen::SparseMatrix<Scalar> sparse_matrix(const ElasticOperator<Scalar>& a) {
  constexpr int per_column = 18;  // Two components of nine cells.
  constexpr Index largest = std::numeric_limits<int>::max() / per_column;
  detail::require(a.size() <= largest, "the operator has size ", a.size(), "; a sparse matrix holds at most ",
                  largest);
  Eigen::SparseMatrix<Scalar> matrix(a.size(), a.size());
  matrix.reserve(Eigen::VectorXi::Constant(a.size(), per_column));
  for (Index i = 0; i <= a.grid().nr(); ++i) {
    for (Index j = 0; j <= a.grid().nz(); ++j) {
      const auto part = a.vertex_matrix(i, j);
      const std::array<Index, 8> unknowns = a.vertex_unknowns(i, j);
      for (int k = 0; k < 8; ++k) {
        for (int l = 0; l < 8; ++l) {
          if (unknowns[k] >= 0 && unknowns[l] >= 0) matrix.coeffRef(unknowns[k], unknowns[l]) += part[k][l];
        }
      }
    }
  }
  matrix.makeCompressed();
  return matrix;
}

}  // namespace htsmag
