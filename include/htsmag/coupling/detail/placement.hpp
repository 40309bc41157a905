// Where a stack lies that rests on another, or is wound on another.
#pragma once

#include <vector>

#include "htsmag/geometry/stack.hpp"

namespace htsmag::detail {

/// The full geometry of stack `s` among the StackModels `stacks`.
template <class Stacks>
auto placed_geometry(const Stacks& stacks, Index s) {
  return stacks.at(s).full_geometry();
}

/// Throws InvalidInput unless the stacks of the model that are joined can be solved as one body.
template <class Model>
void require_joinable(const Model& model) {
  for (const auto& stack : model.stacks) {
    require(stack.rests_on.empty() && stack.wound_on.empty(), "stack ", stack.geometry.name,
            " cannot be joined to another");
  }
}

}  // namespace htsmag::detail
