// What the currents ask of a winding that gives way to their forces.
//
// To first order in the radial displacement u, with ℓ = 2π·r·turns and Dₖⱼ = ∂Mₖⱼ/∂rₖ, cell k
//
//   feels the force     Fₖ = ℓₖ·Bzₖ·iₖ
//   links the flux      (M·i + Φa)ₖ + ℓₖ·Bzₖ·uₖ + Σⱼ Dⱼₖ·iⱼ·uⱼ
//   sees the field      Br − Bz·∂u/∂z along its normal, and Bz + Br·∂u/∂z along its width.
//
// The last term of the flux is that of the neighbours, which move too. Turns move by more than their pitch,
// so without it each would be dragged through a field that has really moved with it.
#pragma once

#include <concepts>

#include "htsmag/core/field.hpp"
#include "htsmag/linalg/compliance_chain.hpp"

namespace htsmag {

/// The mechanics of a magnet's stacks, on their grids. Stacks are numbered from 0, and several may be called
/// at once from different threads.
///
/// - `moves(stack)` tells whether the currents see that stack move. Only then are the others called.
/// - `displace(stack, force_r, force_z, displacement, tilt)` finds u_r (m) and ∂u_r/∂z in equilibrium with
/// the
///   Lorentz forces (N/m³), and returns whether that has converged.
/// - `comply(stack, force_r, displacement)` gives the further u_r for a further radial force, to first order
///   about the last `displace`. This compliance must be symmetric, and not negative.
///
/// Where turns can part, the solve converges well only with two more members, which DrySolver can back:
///
/// - `revise(stack, displacement)` takes the closed contacts from the last `displace`. If any has changed, it
///   sets the displacement under the same forces and returns true. `displace` and `comply` then keep the
///   contacts as they are, so that those are iterated along with the currents.
/// - `compliance_chain(stack, pancake)` is the compliance as a ComplianceChain, in `double` or wider.
///
/// Stacks that are one body move under each other's forces. They need another two:
///
/// - `body(stack)` is the first stack of its body. The stacks of one body are called in turn, in rising
/// order.
/// - `load(stack, force_r, force_z)` is called for each of them before any is asked to `displace` or to
///   `comply`. The fields are those that these calls then take.
template <class Tape, class Scalar>
concept MovingTape = requires(Tape& tape, Index stack, const Field<Scalar>& force, Field<Scalar>& result) {
  { tape.moves(stack) } -> std::convertible_to<bool>;
  { tape.displace(stack, force, force, result, result) } -> std::convertible_to<bool>;
  tape.comply(stack, force, result);
};

}  // namespace htsmag
