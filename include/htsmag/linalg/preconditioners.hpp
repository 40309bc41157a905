// The two preconditioners that suit any operator.
#pragma once

#include <concepts>
#include <type_traits>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"

namespace htsmag {

/// No preconditioning.
struct IdentityPreconditioner {
  /// Sets z = r.
  template <class Scalar>
  void solve(const Vector<Scalar>& r, Vector<Scalar>& z) const {
    z = r;
  }
};

/// An operator, or a dense or sparse Eigen matrix, whose `diagonal()` is an Eigen vector.
template <class Operator>
concept HasDiagonal = requires(const Operator& a) {
  a.diagonal().size();
};

/// Division by the operator's diagonal.
template <std::floating_point Scalar = double>
class JacobiPreconditioner {
 public:
  /// Copies the diagonal of `a`. Throws if an entry is zero or not finite.
  template <HasDiagonal Operator>
  explicit JacobiPreconditioner(const Operator& a) : inverse_(a.diagonal()) {
    for (Index k = 0; k < inverse_.size(); ++k) {
      detail::require(detail::is_finite(inverse_[k]) && inverse_[k] != 0, "diagonal entry ", k, " is ",
                      inverse_[k], "; a Jacobi preconditioner needs it finite and not zero");
      inverse_[k] = 1 / inverse_[k];
    }
  }

  /// Divides each entry of `r` by the diagonal's, and puts the result in `z`.
  void solve(const Vector<Scalar>& r, Vector<Scalar>& z) const {
    detail::require(r.size() == inverse_.size(), "the residual has ", r.size(),
                    " values; the preconditioner has size ", inverse_.size());
    z = inverse_.cwiseProduct(r);
  }

 private:
  Vector<Scalar> inverse_;
};

template <HasDiagonal Operator>
JacobiPreconditioner(const Operator& a)
    -> JacobiPreconditioner<typename std::remove_cvref_t<decltype(a.diagonal())>::Scalar>;

}  // namespace htsmag
