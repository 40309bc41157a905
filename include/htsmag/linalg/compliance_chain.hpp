// The compliance of a row of elastic rings that touch only their neighbours. A stress solver gives it, and
// the solve of the currents builds it into its preconditioner.
#pragma once

#include <span>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// A borrowed view of the block factors of one pancake's stiffness, eliminated from the outside inwards. Each
/// radial column has its displacement uᵢ at some nodes across the tape. Under forces fᵢ on the nodes,
///
///     f̃ᵢ = fᵢ + pullᵢ₊₁·ownᵢ₊₁·f̃ᵢ₊₁,    u₀ = first·f̃₀,    uᵢ = ownᵢ·(f̃ᵢ + pullᵢ·uᵢ₋₁).
///
/// The matrices are stored row by row, one column of the pancake after the other.
template <class Scalar = double>
struct ComplianceChain {
  Index nodes = 0;                  ///< Across the tape. Zero if there is no chain.
  std::span<const Scalar> shape{};  ///< Cells across the tape × nodes: from the nodes to the cells' means.
  std::span<const Scalar> first{};  ///< Nodes × nodes: the whole compliance of the innermost column, m/N.
  std::span<const Scalar> own{};    ///< The same for each column, with those inside it held, m/N.
  std::span<const Scalar> pull{};   ///< At each node of each column, the stiffness to the one inside, N/m.
};

}  // namespace htsmag
