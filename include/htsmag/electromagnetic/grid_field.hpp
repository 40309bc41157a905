// The field in every cell of every stack: spacers and overbands as well as the winding.
#pragma once

#include <algorithm>
#include <concepts>
#include <vector>

#include "htsmag/electromagnetic/applied_field.hpp"
#include "htsmag/electromagnetic/fast_inductance.hpp"
#include "htsmag/geometry/ring_geometry.hpp"

namespace htsmag {

/// The mean field in every cell of every stack. Spacers and overbands are treated as further stacks that
/// carry no current, so building one costs at most about as much as building a FastInductance.
template <std::floating_point Scalar = double>
class GridField {
 public:
  /// The field on the grid of each stack.
  struct Result {
    Fields<Scalar> br;  ///< The radial field, as a mean over each cell, T.
    Fields<Scalar> bz;  ///< The axial field, as a mean over each cell, T.
  };

  /// Sets up for the magnet's grids. It keeps a reference to neither argument.
  explicit GridField(const Magnet<Scalar>& magnet, const Background<Scalar>& background = {})
      : magnet_(magnet),
        all_(fill_gaps(), detail::MayInterleave{}),
        inductance_(all_, detail::ModalBasisBuilder<detail::Wide<Scalar>>(all_, small_panel).exact_basis()),
        applied_(all_, background) {}

  /// The field of the cell currents (A), plus the background's at `time` (s).
  Result operator()(const Vector<Scalar>& currents, Scalar time = 0) {
    return add(currents, applied_.at(time));
  }

  /// The same with one factor for each term of the background, in place of its own at some time.
  Result with_factors(const Vector<Scalar>& currents, std::span<const Scalar> factors) {
    return add(currents, applied_.with_factors(factors));
  }

 private:
  static constexpr Index small_panel = 170;  ///< With so few products, thinning out its modes does not pay.

  Result add(const Vector<Scalar>& currents, const CellFields<Scalar>& applied) {
    detail::require_cell_values("the vector of currents", currents, magnet_.current_count());
    Vector<Scalar> padded = Vector<Scalar>::Zero(all_.current_count());
    padded.head(currents.size()) = currents;
    CellFields<Scalar> own;
    for (Vector<Scalar>* part : {&own.flux, &own.br, &own.bz}) part->resize(padded.size());
    inductance_.apply(padded.data(), own.flux.data(), own.br.data(), own.bz.data());

    Result result{magnet_.fields(), magnet_.fields()};
    all_.for_each_cell([&](const WindingCell& cell) {
      const Index s = owners_[cell.stack];
      const Grid<Scalar>& part = all_.stack(cell.stack).grid();
      const Index i = place(magnet_.stack(s).grid().r_edges(), part.r(cell.i));
      const Index j = place(magnet_.stack(s).grid().z_edges(), part.z(cell.j));
      result.br[s](i, j) = own.br[cell.current] + applied.br[cell.current];
      result.bz[s](i, j) = own.bz[cell.current] + applied.bz[cell.current];
    });
    return result;
  }

  static Index place(const std::vector<Scalar>& edges, Scalar x) {
    return std::upper_bound(edges.begin(), edges.end(), x) - edges.begin() - 1;
  }

  std::vector<StackGeometry<Scalar>> fill_gaps() {
    std::vector<StackGeometry<Scalar>> parts;
    const auto append = [&](StackGeometry<Scalar> part, Index owner) {
      part.overband_thickness = 0;
      part.in_series = false;
      parts.push_back(part);
      owners_.push_back(owner);
    };
    for (Index s = 0; s < magnet_.stack_count(); ++s) append(magnet_.stack(s).geometry(), s);
    for (Index s = 0; s < magnet_.stack_count(); ++s) {
      const StackGeometry<Scalar>& stack = magnet_.stack(s).geometry();
      if (stack.has(region::spacer)) append(detail::spacers_of(stack), s);
      if (!stack.has(region::overband)) continue;
      append(detail::overband_of(stack), s);
      if (stack.has(region::spacer)) append(detail::spacers_of(detail::overband_of(stack)), s);
    }
    return parts;
  }

  Magnet<Scalar> magnet_;
  std::vector<Index> owners_;  ///< The magnet's stack for each of `all_`.
  Magnet<Scalar> all_;
  detail::ModalProduct<Scalar> inductance_;
  AppliedField<Scalar> applied_;
};

}  // namespace htsmag
