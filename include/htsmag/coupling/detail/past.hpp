// The three instants that a step is computed from.
#pragma once

#include <array>
#include <span>

#include "htsmag/coupling/state.hpp"
#include "htsmag/coupling/time_scheme.hpp"

namespace htsmag::detail {

template <class Scalar>
struct Past {
  const Instant<Scalar>&now, &before, &earlier;
  Index usable;  ///< Of `before` and `earlier`: those since the last corner.

  explicit Past(const CoupledState<Scalar>& state)
      : now(state),
        before(state.run_memory.past.at(0)),
        earlier(state.run_memory.past.at(1)),
        usable(state.run_memory.usable) {}

  [[nodiscard]] TimeWeights<Scalar> weights(Scalar end, TimeScheme scheme) const {
    const std::array<Scalar, 3> times{now.time, before.time, earlier.time};
    return {std::span(times).first(usable + 1), end, scheme};
  }
};

}  // namespace htsmag::detail
