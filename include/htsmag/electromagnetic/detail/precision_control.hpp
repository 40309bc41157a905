// How accurate each part of a Newton iteration has to be: no more so than the next iterate will be.
//
// An inductance operator may have rough products, which FastInductance takes in single precision and from
// fewer modes. They serve in two places: in the conjugate gradients, where they change only the path to the
// solution, and to correct the fields after a small step (induced_fields.hpp). The second does reach the
// result, so its error, the "doubt", is bounded, and is within the tolerance in an iterate that is accepted.
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

template <class Scalar>
struct Precision {
  Scalar allowed_doubt = infinity<Scalar>;  ///< In the currents that the fields belong to, A.
  Scalar linear_reduction = 0;              ///< The factor by which a linear solve reduces its error.
  bool rough_products = true;               ///< Whether a linear solve may use them.
};

/// For the work that follows an iterate with the relative `error`. `squared_change` is the scale of the error
/// in its currents, A².
template <class Scalar>
Precision<Scalar> precision_after(Index iteration, Scalar error, Scalar tolerance, Scalar squared_change,
                                  bool tape_moves) {
  const bool rough = iteration < 15;  // A solve that drags on gets exact products only.
  const Scalar next_error = std::max(tolerance, error / 4);
  const Scalar needed = error > 0 ? tolerance / error : 1;
  // A little more than the tolerance needs, but no further than a linearisation holds.
  // One of moving tape holds only until its contacts change.
  const Scalar reduction =
      std::clamp(needed / 3, constant<Scalar>(tape_moves ? 0.1L : 0.05L), constant<Scalar>(0.3L));
  return {.allowed_doubt = rough ? next_error * std::sqrt(squared_change) : 0,
          .linear_reduction = reduction,
          .rough_products = rough};
}

}  // namespace htsmag::detail
