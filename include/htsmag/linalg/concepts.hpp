// What the Krylov solvers ask of an operator and of a preconditioner.
#pragma once

#include <concepts>

#include "htsmag/core/field.hpp"

namespace htsmag {

/// A square matrix known by its product: `apply(x, y)` sets y = A·x. `y` has the right size and is not `x`.
template <class Operator, class Scalar>
concept LinearOperator = requires(Operator& a, const Vector<Scalar>& x, Vector<Scalar>& y) {
  { a.size() } -> std::convertible_to<Index>;
  a.apply(x, y);
};

/// `solve(r, z)` sets z ≈ A⁻¹·r. `z` has the right size and is not `r`.
template <class Inverse, class Scalar>
concept Preconditioner = requires(Inverse& m, const Vector<Scalar>& r, Vector<Scalar>& z) {
  m.solve(r, z);
};

}  // namespace htsmag
