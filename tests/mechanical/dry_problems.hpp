// Pancakes that the tests of the dry stress solver share.
#pragma once

#include "htsmag/mechanical/dry_solver.hpp"
#include "mechanical/problems.hpp"

namespace problems {

/// Turns of 100 µm × 4 mm from r = 20 mm.
inline StackGeometry<> dry_pancake(Index turns, const StackMesh& mesh) {
  return {.inner_radius = 0.02, .turns = turns, .turn_pitch = 1e-4, .tape_width = 4e-3, .mesh = mesh};
}

/// Tape of 160 GPa, spacers of 30 GPa, an overband of 200 GPa and a mandrel of 110 GPa, with expansions that
/// all differ.
inline Regions<> dry_parts() {
  return {{isotropic_stiffness(160e9, 0.3), isotropic_stiffness(30e9, 0.2), isotropic_stiffness(200e9, 0.3),
           isotropic_stiffness(110e9, 0.34)},
          {{9e-6, 9e-6, 9e-6}, {8e-6, 8e-6, 25e-6}, {14e-6, 14e-6, 14e-6}, {5e-6, 5e-6, 5e-6}}};
}

}  // namespace problems
