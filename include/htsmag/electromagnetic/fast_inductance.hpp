// The inductance product for any coaxial stacks, in a few hundred multiply-adds per cell.
//
// The flux function is expanded in radial modes (detail/radial_modes.hpp). Each mode spreads along z as a
// pure exponential, which two running sums apply exactly (detail/axial_sweep.hpp). Nothing asks for a common
// lattice, so widths, gaps, offsets and meshes are free.
#pragma once

#include <algorithm>
#include <concepts>

#include "htsmag/electromagnetic/detail/modal_product.hpp"
#include "htsmag/electromagnetic/inductance.hpp"

namespace htsmag {

/// The default InductanceOperator, which never forms the matrix. It holds its own workspace, so one object
/// serves one thread at a time.
template <std::floating_point Scalar = double>
class FastInductance {
 public:
  /// Finds the radial modes of the magnet, which is the costly part.
  explicit FastInductance(const Magnet<Scalar>& magnet) : FastInductance(magnet, Builder(magnet)) {}

  /// The number of current cells.
  [[nodiscard]] Index size() const { return size_; }

  /// flux = M·currents, in Wb and A.
  void apply(const Vector<Scalar>& currents, Vector<Scalar>& flux) {
    fit(currents, flux);
    exact_.apply(currents.data(), flux.data());
  }

  /// Like `apply`, from fewer modes and in single precision, for the inner iterations of a solver.
  void apply_roughly(const Vector<Scalar>& currents, Vector<Scalar>& flux) {
    fit(currents, flux);
    rough_.apply(currents.data(), flux.data());
  }

  /// The flux (Wb) and the mean field (T) in every cell, for `currents` in A.
  void fields(const Vector<Scalar>& currents, CellFields<Scalar>& out) {
    for (Vector<Scalar>* part : {&out.flux, &out.br, &out.bz}) fit(currents, *part);
    exact_.apply(currents.data(), out.flux.data(), out.br.data(), out.bz.data());
  }

  /// Like `fields`, from fewer modes and in single precision, for small corrections.
  void fields_roughly(const Vector<Scalar>& currents, CellFields<Scalar>& out) {
    for (Vector<Scalar>* part : {&out.flux, &out.br, &out.bz}) fit(currents, *part);
    rough_.apply(currents.data(), out.flux.data(), out.br.data(), out.bz.data());
  }

  /// The flux (Wb) that the cells gain when currents move outwards. `moments` are current times displacement,
  /// A·m.
  void moved_flux(const Vector<Scalar>& moments, Vector<Scalar>& flux) {
    fit(moments, flux);
    exact_.apply_moved(moments.data(), flux.data());
  }

  /// Like `moved_flux`, from the modes of `fields_roughly`, so that the errors of the two partly cancel.
  void moved_flux_roughly(const Vector<Scalar>& moments, Vector<Scalar>& flux) {
    fit(moments, flux);
    rough_.apply_moved(moments.data(), flux.data());
  }

  /// The multiply-adds of one `apply`, sweeps aside.
  [[nodiscard]] Index work() const { return exact_.work(); }

 private:
  using Wide = detail::Wide<Scalar>;
  using Builder = detail::ModalBasisBuilder<Wide>;

  FastInductance(const Magnet<Scalar>& magnet, const Builder& builder)
      : size_(magnet.current_count()),
        exact_(magnet, builder.exact_basis()),
        rough_(magnet, builder.basis(Wide(3e-2L) * thinness(magnet), Wide(3e-4L) * thinness(magnet), 8)) {}

  /// Opposed currents in neighbouring cells have this much less inductance than in square ones.
  static Wide thinness(const Magnet<Scalar>& magnet) {
    Wide least = 1;
    for (const Stack<Scalar>& stack : magnet.stacks()) {
      for (Index i = 0; i < stack.columns(); ++i) {
        for (const Scalar slice : stack.slice_widths()) {
          const Wide aspect = stack.grid().dr(i) / slice;
          least = std::min({least, 3 * aspect, 3 / aspect});
        }
      }
    }
    return least;
  }

  void fit(const Vector<Scalar>& currents, Vector<Scalar>& result) const {
    detail::require_cell_values("the vector of currents", currents, size_);
    result.resize(size_);
  }

  Index size_;
  detail::ModalProduct<Scalar> exact_;
  detail::ModalProduct<float> rough_;
};

}  // namespace htsmag
