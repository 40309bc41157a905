// The five-point matrix of an implicit heat step, stored as the conductances that make it up.
#pragma once

#include "htsmag/core/field.hpp"
#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"

namespace htsmag {

namespace detail {

/// From this many cells on, a pass over a thermal grid is worth sharing among threads.
inline constexpr Index threaded_thermal_cells = 8192;

}  // namespace detail

/// One row of the matrix, W/K: (A·x)(i, j) = centre·x(i, j) − inner·x(i−1, j) − outer·x(i+1, j)
/// − bottom·x(i, j−1) − top·x(i, j+1). A neighbour outside the grid has zero.
template <Real Scalar = double>
struct StencilRow {
  Scalar centre{0};  ///< The cell's storage plus the conductances of its four faces, W/K.
  Scalar inner{0};   ///< The conductance to cell (i − 1, j), W/K.
  Scalar outer{0};   ///< The conductance to cell (i + 1, j), W/K.
  Scalar bottom{0};  ///< The conductance to cell (i, j − 1), W/K.
  Scalar top{0};     ///< The conductance to cell (i, j + 1), W/K.
};

/// A·x = storage·x + Σ_faces conductance·(x − x_neighbour), with x = 0 beyond the grid. A face has one
/// conductance for both its cells, so A is symmetric and conserves heat. It is a LinearOperator.
template <Real Scalar = double>
struct ThermalStencil {
  Field<Scalar> storage;  ///< nr × nz: heat capacity·volume/Δt, W/K.
  Field<Scalar> radial;   ///< (nr + 1) × nz: (i, j) is the face on the inner side of cell (i, j), W/K.
  Field<Scalar> axial;    ///< nr × (nz + 1): (i, j) is the face below cell (i, j), W/K.

  /// A stencil of zeros for nr × nz cells.
  ThermalStencil(Index nr, Index nz)
      : storage(zeros(nr, nz)), radial(zeros(nr + 1, nz)), axial(zeros(nr, nz + 1)) {}

  /// The number of cells along r.
  [[nodiscard]] Index nr() const { return static_cast<Index>(storage.shape()[0]); }
  /// The number of cells along z.
  [[nodiscard]] Index nz() const { return static_cast<Index>(storage.shape()[1]); }
  /// The number of unknowns, nr·nz.
  [[nodiscard]] Index size() const { return nr() * nz(); }

  /// The five coefficients in the equation of cell (i, j).
  [[nodiscard]] StencilRow<Scalar> row(Index i, Index j) const {
    const Scalar none(0);
    return {storage(i, j) + radial(i, j) + radial(i + 1, j) + axial(i, j) + axial(i, j + 1),
            i > 0 ? radial(i, j) : none, i + 1 < nr() ? radial(i + 1, j) : none, j > 0 ? axial(i, j) : none,
            j + 1 < nz() ? axial(i, j + 1) : none};
  }

  /// The `centre` of every row, in the order of a Field, W/K.
  [[nodiscard]] Vector<Scalar> diagonal() const {
    Vector<Scalar> centres(size());
    for (Index i = 0; i < nr(); ++i) {
      for (Index j = 0; j < nz(); ++j) centres[i * nz() + j] = row(i, j).centre;
    }
    return centres;
  }

  /// Sets y = A·x, which is in W if x is in K. Both must have `size()` entries, and `y` must not be `x`.
  void apply(const Vector<Scalar>& x, Vector<Scalar>& y) const {
    detail::require(x.size() == size() && y.size() == size(), "the vectors have ", x.size(), " and ",
                    y.size(), " entries; the stencil has ", size());
    const auto column = [&](Index i) {
      const Scalar* own = &storage(i, 0);
      const Scalar* from = x.data() + i * nz();
      Scalar* to = y.data() + i * nz();
      conduct(i, x.data(), [=](Index j, const Scalar& flow) { to[j] = own[j] * from[j] + flow; });
    };
    detail::parallel_for(nr(), column, size() >= detail::threaded_thermal_cells);
  }

  /// Calls `take(j, flow)` with the heat flow (W) out of each cell of column i, for the temperatures `x` (K)
  /// in the order of a Field. The flows are formed from differences, so a uniform part of x causes no
  /// rounding.
  template <class Take>
  void conduct(Index i, const Scalar* x, const Take& take) const {
    const Index n = nz();
    const Scalar* own = x + i * n;
    const Scalar* inside = i > 0 ? own - n : own;
    const Scalar* outside = i + 1 < nr() ? own + n : own;
    const Primal<Scalar> has_inside = i > 0 ? 1 : 0, has_outside = i + 1 < nr() ? 1 : 0;
    const Scalar* across = &radial(i, 0);
    const Scalar* along = &axial(i, 0);
    const auto cell = [=](Index j, Scalar below, Scalar above) {
      const Scalar in_r =
          across[j] * (own[j] - has_inside * inside[j]) + across[j + n] * (own[j] - has_outside * outside[j]);
      take(j, in_r + along[j] * (own[j] - below) + along[j + 1] * (own[j] - above));
    };
    cell(0, Scalar(0), n > 1 ? own[1] : Scalar(0));
    detail::for_lanes(1, n - 1, [=](Index j) { cell(j, own[j - 1], own[j + 1]); });
    if (n > 1) cell(n - 1, own[n - 2], Scalar(0));
  }

 private:
  static Field<Scalar> zeros(Index rows, Index columns) {
    detail::require(rows > 0 && columns > 0, "a stencil needs at least 1 x 1 cells");
    return Field<Scalar>({static_cast<std::size_t>(rows), static_cast<std::size_t>(columns)}, Scalar(0));
  }
};

}  // namespace htsmag
