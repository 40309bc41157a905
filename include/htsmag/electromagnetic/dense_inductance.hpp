// The inductance matrix entry by entry, from the ring kernel. It shares nothing with FastInductance, and is
// there to check it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <map>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/inductance.hpp"
#include "htsmag/electromagnetic/ring_kernel.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag {

/// An InductanceOperator that stores three matrices of cells², for the flux and the two field components.
template <std::floating_point Scalar = double>
class DenseInductance {
 public:
  static constexpr Index most_cells = 20'000;  ///< The most current cells that it takes: 9.6 GB in double.

  /// Integrates every entry. Throws InvalidInput for more than `most_cells`.
  explicit DenseInductance(const Magnet<Scalar>& magnet) {
    const Index n = magnet.current_count();
    detail::require(n <= most_cells, "the magnet has ", n, " current cells; DenseInductance takes at most ",
                    most_cells, ", so use FastInductance");
    for (Matrix<Scalar>* matrix : {&flux_, &br_, &bz_}) matrix->resize(n, n);
    for (Index target = 0; target < magnet.stack_count(); ++target) {
      for (Index source = 0; source < magnet.stack_count(); ++source) fill(magnet, target, source);
    }
    for (Index k = 0; k < n; ++k) flux_.row(k).head(k) = flux_.col(k).head(k).transpose();
    length_.resize(n);
    magnet.for_each_cell([&](const WindingCell& cell) {
      const Stack<Scalar>& stack = magnet.stack(cell.stack);
      length_[cell.current] =
          2 * pi<Scalar> * stack.grid().r(cell.i) * static_cast<Scalar>(stack.turns_in(cell.i));
    });
  }

  /// The number of current cells.
  [[nodiscard]] Index size() const { return flux_.rows(); }
  /// The inductance matrix M of the current cells, H.
  [[nodiscard]] const Matrix<Scalar>& matrix() const { return flux_; }

  /// flux = M·currents, in Wb and A.
  void apply(const Vector<Scalar>& currents, Vector<Scalar>& flux) const { multiply(flux_, currents, flux); }

  /// The flux (Wb) and the mean field (T) in every cell, for `currents` in A.
  void fields(const Vector<Scalar>& currents, CellFields<Scalar>& out) const {
    multiply(flux_, currents, out.flux);
    multiply(br_, currents, out.br);
    multiply(bz_, currents, out.bz);
  }

  /// The flux (Wb) that the cells gain when currents move outwards. `moments` are current times displacement,
  /// A·m.
  void moved_flux(const Vector<Scalar>& moments, Vector<Scalar>& flux) const {
    detail::require_cell_values("the vector of moments", moments, size());
    flux.noalias() = bz_.transpose() * length_.cwiseProduct(moments);
  }

 private:
  void multiply(const Matrix<Scalar>& matrix, const Vector<Scalar>& x, Vector<Scalar>& y) const {
    detail::require_cell_values("the vector of currents", x, size());
    y.noalias() = matrix * x;
  }

  /// Pairs of rows with the same widths and axial distance share a block, which is integrated once.
  void fill(const Magnet<Scalar>& magnet, Index target_stack, Index source_stack) {
    const Stack<Scalar>& target = magnet.stack(target_stack);
    const Stack<Scalar>& source = magnet.stack(source_stack);
    const Scalar resolution =
        4096 * epsilon<Scalar> * std::min(target.thinnest_slice(), source.thinnest_slice());
    std::map<std::array<Scalar, 3>, std::vector<std::array<Index, 2>>> by_distance;
    for (Index t = 0; t < target.rows(); ++t) {
      for (Index s = 0; s < source.rows(); ++s) {
        const Scalar distance = target.grid().z(target.grid_row(t)) - source.grid().z(source.grid_row(s));
        const Scalar target_width = target.slice_widths()[t % target.slices()];
        const Scalar source_width = source.slice_widths()[s % source.slices()];
        by_distance[{std::round(distance / resolution), target_width, source_width}].push_back({t, s});
      }
    }
    const Index nt = target.columns();
    const Index ns = source.columns();
    for (const auto& entry : by_distance) {
      const auto& pairs = entry.second;
      detail::parallel_for(nt * ns, [&](Index k) {
        const auto a = section_of(target.grid(), k % nt, target.grid_row(pairs.front()[0]));
        const auto b = section_of(source.grid(), k / nt, source.grid_row(pairs.front()[1]));
        const auto turns = static_cast<Scalar>(source.turns_in(k / nt));
        const Scalar flux = static_cast<Scalar>(target.turns_in(k % nt)) * turns * mutual_inductance(a, b);
        const FluxDensity<Scalar> field = mean_ring_field(a, b);
        for (const auto& [t, s] : pairs) {
          const Index row = magnet.first_current(target_stack) + t * nt + k % nt;
          const Index column = magnet.first_current(source_stack) + s * ns + k / nt;
          flux_(row, column) = flux;
          br_(row, column) = turns * field.r;
          bz_(row, column) = turns * field.z;
        }
      });
    }
  }

  Matrix<Scalar> flux_, br_, bz_;
  Vector<Scalar> length_;  ///< 2π·r·turns, m.
};

}  // namespace htsmag
