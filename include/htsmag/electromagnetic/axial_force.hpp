// The net axial Lorentz force on each pancake.
#pragma once

#include <concepts>
#include <numeric>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/currents.hpp"

namespace htsmag {

/// The net axial Lorentz forces in one stack. They are positive upwards.
template <std::floating_point Scalar = double>
struct AxialForces {
  std::vector<Scalar> pancakes{};  ///< On the turns of each pancake, lowest first, N.

  /// On the whole stack, N.
  [[nodiscard]] Scalar total() const { return std::accumulate(pancakes.begin(), pancakes.end(), Scalar(0)); }
};

/// −Σ 2πr·turns·i·Br for each stack of the magnet, rings included. It reads the `cells` and `fields.br`.
template <std::floating_point Scalar>
std::vector<AxialForces<Scalar>> axial_forces(const Magnet<Scalar>& magnet,
                                              const Currents<Scalar>& currents) {
  currents.require_fit(magnet);
  std::vector<AxialForces<Scalar>> all(magnet.stack_count());
  std::vector<Scalar> length;
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    const Stack<Scalar>& stack = magnet.stack(s);
    length.resize(stack.columns());
    for (Index i = 0; i < stack.columns(); ++i)
      length[i] = 2 * pi<Scalar> * stack.grid().r(i) * static_cast<Scalar>(stack.turns_in(i));
    all[s].pancakes.resize(stack.pancakes());
    for (Index row = 0; row < stack.rows(); ++row) {
      const Index first = magnet.first_current(s) + row * stack.columns();
      const Scalar *cells = currents.cells.data() + first, *br = currents.fields.br.data() + first;
      all[s].pancakes[row / stack.slices()] -=
          detail::sum_lanes(0, stack.columns(), [&](Index i) { return length[i] * cells[i] * br[i]; });
    }
  }
  return all;
}

}  // namespace htsmag
