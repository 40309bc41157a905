// The stacks of a trial step as a MovingTape, which hands their compliance to the solve of the currents.
#pragma once

#include <span>

#include "htsmag/coupling/detail/coupled_stack.hpp"

namespace htsmag::detail {

template <class Scalar>
struct TrialTape {
  std::span<CoupledStack<Scalar>> stacks{};  ///< The magnet may have more, which stay.
  StackState<Scalar>* states = nullptr;

  [[nodiscard]] bool moves(Index s) const {
    return s < std::ssize(stacks) && stacks[s].stress() && stacks[s].stress()->moves();
  }
  bool displace(Index s, const Field<Scalar>& force_r, const Field<Scalar>& force_z,
                Field<Scalar>& displacement, Field<Scalar>& tilt) const {
    return stacks[s].with_eddy_forces(force_r, force_z, [&](const auto& all_r, const auto& all_z) {
      return stacks[s].stress()->displace(all_r, all_z, states[s], displacement, tilt);
    });
  }
  /// The iterate is then close enough for its strain to act on Kc, which saves passes.
  bool revise(Index s, Field<Scalar>& displacement) const {
    stacks[s].assume_strain(states[s]);
    return stacks[s].stress()->revise(states[s], displacement);
  }
  void comply(Index s, const Field<Scalar>& force_r, Field<Scalar>& displacement) const {
    stacks[s].stress()->comply(force_r, displacement);
  }
  [[nodiscard]] auto compliance_chain(Index s, Index pancake) const {
    return stacks[s].stress()->compliance_chain(pancake);
  }
};

}  // namespace htsmag::detail
