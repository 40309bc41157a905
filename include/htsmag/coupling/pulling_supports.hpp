// Supports that have held their stack in tension, where a real stack would have lifted off.
#pragma once

#include <concepts>
#include <string>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag {

/// The hardest that one support has pulled.
template <std::floating_point Scalar = double>
struct PullingSupport {
  std::string stack;                  ///< Its name.
  std::string face;                   ///< "bottom" or "top".
  Support support = Support::roller;  ///< The kind that pulled.
  Scalar force = 0;                   ///< Net, along the axis, N.
  Scalar time = 0;                    ///< When it pulled hardest, s.

  /// As a sentence for the user.
  [[nodiscard]] std::string describe() const {
    return detail::message(
        "the ", support == Support::roller ? "roller" : "clamp", " on the ", face, " face of stack ", stack,
        " pulls: it holds the stack in tension with up to ", force, " N, at ", time,
        " s. A stack that only rests on it would lift off, and have other stresses; support "
        "the face that the stack is pressed against, or add a preload");
  }
};

/// Each support that has pulled at the start or after any step up to `state`, with more than the run's
/// largest SupportForces::negligible.
template <std::floating_point Scalar>
std::vector<PullingSupport<Scalar>> pulling_supports(const MagnetModel<Scalar>& model,
                                                     const CoupledState<Scalar>& state) {
  std::vector<PullingSupport<Scalar>> found;
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    const std::string& name = model.stacks[s].geometry.name;
    const Supports<Scalar>& supports = model.stacks[s].supports;
    const auto& [forces, bottom_time, top_time] = state.run_memory.supports.at(s);
    if (forces.bottom_pulls()) found.push_back({name, "bottom", supports.bottom, forces.bottom, bottom_time});
    if (forces.top_pulls()) found.push_back({name, "top", supports.top, forces.top, top_time});
  }
  return found;
}

}  // namespace htsmag
