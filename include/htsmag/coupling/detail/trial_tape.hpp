// The stacks of a trial step as a MovingTape, which hands their compliance to the solve of the currents.
#pragma once

#include <memory>
#include <span>

#include "htsmag/coupling/detail/joined_body.hpp"

namespace htsmag::detail {

template <class Scalar>
struct TrialTape {
  std::span<CoupledStack<Scalar>> stacks{};                       ///< The magnet may have more, which stay.
  std::span<const std::shared_ptr<JoinedBody<Scalar>>> joined{};  ///< Of each, or null.
  Instant<Scalar>* trial = nullptr;

  [[nodiscard]] bool moves(Index s) const {
    if (s >= std::ssize(stacks)) return false;
    if (joined[s]) return joined[s]->stress() && joined[s]->stress()->solver().moves();
    return stacks[s].stress() && stacks[s].stress()->moves();
  }
  [[nodiscard]] Index body(Index s) const { return joined[s] ? joined[s]->first() : s; }
  void load(Index s, const Field<Scalar>& force_r, const Field<Scalar>& force_z) const {
    if (joined[s]) joined[s]->load(s, force_r, force_z);
  }
  bool displace(Index s, const Field<Scalar>& force_r, const Field<Scalar>& force_z,
                Field<Scalar>& displacement, Field<Scalar>& tilt) const {
    if (joined[s]) return joined[s]->displace(stacks, s, *trial, displacement, tilt);
    return stacks[s].with_eddy_forces(force_r, force_z, [&](const auto& all_r, const auto& all_z) {
      return stacks[s].stress()->displace(all_r, all_z, trial->stacks[s], displacement, tilt);
    });
  }
  /// The iterate is then close enough for its strain to act on Kc, which saves passes.
  bool revise(Index s, Field<Scalar>& displacement) const {
    if (joined[s]) return joined[s]->revise(stacks, s, *trial, displacement);
    StackState<Scalar>& state = trial->stacks[s];
    stacks[s].stress()->find_hoop_strain(state);
    stacks[s].assume_found_strain(state);
    return stacks[s].stress()->revise(state, displacement);
  }
  void comply(Index s, const Field<Scalar>& force_r, Field<Scalar>& displacement) const {
    joined[s] ? joined[s]->comply(s, displacement) : stacks[s].stress()->comply(force_r, displacement);
  }
  [[nodiscard]] auto compliance_chain(Index s, Index pancake) const {
    if (joined[s]) return joined[s]->stress()->compliance_chain(joined[s]->place_of(s), pancake);
    return stacks[s].stress()->compliance_chain(pancake);
  }
};

}  // namespace htsmag::detail
