// A resistive joint in the path of the supply's current.
#pragma once

#include <concepts>
#include <vector>

#include "htsmag/geometry/stack.hpp"

namespace htsmag {

/// One of the two radial faces of a winding.
enum class Side {
  inner,  ///< At the bore.
  outer,  ///< At the outermost turn.
};

/// A joint between two pancakes of a stack, or at one of its ends. It carries the supply's current, and heats
/// the turns at its face in the pancakes beside it.
template <std::floating_point Scalar = double>
struct Joint {
  Index after_pancake = 0;  ///< The pancake below it, from 1. With 0 it is the terminal under the lowest.
  Side side = Side::outer;  ///< The face that it lies on.
  Scalar resistance = 0;    ///< Ω
};

/// The resistances of the joints of a stack of double pancakes, Ω each. Zero leaves that kind out.
template <std::floating_point Scalar = double>
struct JointResistances {
  Scalar inner = 0;     ///< Between pancakes 1 and 2, 3 and 4, and so on. Zero for an unbroken tape.
  Scalar outer = 0;     ///< Between pancakes 2 and 3, 4 and 5, and so on.
  Scalar terminal = 0;  ///< At each end of the stack.
};

/// The joints of a stack whose current enters the lowest pancake from outside, and then runs in and out.
template <std::floating_point Scalar = double>
std::vector<Joint<Scalar>> stack_joints(Index pancakes, const JointResistances<Scalar>& resistances) {
  detail::require_positive("the number of pancakes", pancakes);
  std::vector<Joint<Scalar>> joints;
  for (Index p = 0; p <= pancakes; ++p) {
    const Side side = p % 2 == 1 ? Side::inner : Side::outer;
    const Scalar between = side == Side::inner ? resistances.inner : resistances.outer;
    const Scalar resistance = p == 0 || p == pancakes ? resistances.terminal : between;
    if (resistance != 0) joints.push_back({p, side, resistance});
  }
  return joints;
}

namespace detail {

template <class Scalar>
void require_sound_joints(const std::vector<Joint<Scalar>>& joints, const StackGeometry<Scalar>& stack) {
  require(joints.empty() || stack.in_series, "stack ", stack.name,
          " is not in series, so it can have no joints");
  for (const Joint<Scalar>& joint : joints) {
    require(joint.after_pancake >= 0 && joint.after_pancake <= stack.pancakes, "stack ", stack.name,
            " has a joint after pancake ", joint.after_pancake, "; that must be from 0 to ", stack.pancakes);
    require_non_negative("stack " + stack.name + ": a joint's resistance", joint.resistance);
  }
}

}  // namespace detail

}  // namespace htsmag
