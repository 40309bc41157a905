// What MEMEP asks of an inductance operator.
#pragma once

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/linalg/concepts.hpp"

namespace htsmag {

/// The flux and the field of each current cell, in the numbering of Magnet.
template <Real Scalar = double>
struct CellFields {
  Vector<Scalar> flux{};  ///< Linked by all the turns of the cell, Wb.
  Vector<Scalar> br{};    ///< The radial field, as a mean over the cell, T.
  Vector<Scalar> bz{};    ///< The axial field, as a mean over the cell, T.

  /// No flux and no field in `size` cells.
  static CellFields zero(Index size) {
    return {Vector<Scalar>::Zero(size), Vector<Scalar>::Zero(size), Vector<Scalar>::Zero(size)};
  }
};

/// `apply(i, flux)` is the product with the symmetric, positive definite M. `fields(i, out)` gives the field
/// too, in vectors of the right size. An operator may add `apply_roughly` and `fields_roughly`, cheaper forms
/// of the two whose results are those of currents within about 3 % of the ones given: the minimiser uses them
/// wherever that is enough. For tape that moves it needs `moved_flux`, as FastInductance has it.
template <class Operator, class Scalar>
concept InductanceOperator = LinearOperator<Operator, Scalar> &&
    requires(Operator& m, const Vector<Scalar>& currents, CellFields<Scalar>& out) {
  m.fields(currents, out);
};

namespace detail {

template <class Scalar>
inline constexpr Scalar rough_inductance_error = constant<Scalar>(0.03L);

template <class Scalar>
void require_cell_values(const char* name, const Vector<Scalar>& values, Index cells) {
  require(values.size() == cells, name, " has ", values.size(), " values; the magnet has ", cells,
          " current cells");
}

}  // namespace detail
}  // namespace htsmag
