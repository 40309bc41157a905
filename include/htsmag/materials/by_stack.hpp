// One policy per stack of a joined body.
#pragma once

#include <algorithm>
#include <concepts>
#include <utility>
#include <vector>

#include "htsmag/geometry/joined_grid.hpp"

namespace htsmag {

/// Hands each cell of a JoinedGrid to the policy of its stack, as the cell of that stack's own grid. It is a
/// ThermalMaterial or an ElasticMaterial if `Policy` is.
template <class Policy>
class ByStack {
 public:
  /// Takes a policy for each of the body's stacks. It keeps no reference to the body.
  template <class Scalar>
  ByStack(const JoinedGrid<Scalar>& body, std::vector<Policy> policies)
      : sources_(body.sources()), policies_(std::move(policies)) {
    detail::require(std::ssize(policies_) == body.stack_count(), "ByStack has ", policies_.size(),
                    " materials; the body has ", body.stack_count(), " stacks");
  }

  /// Calls the policy of the cell's stack with the same arguments. The cell must not be empty.
  template <class... State>
  requires std::invocable<const Policy&, Cell, const State&...>
  auto operator()(Cell cell, const State&... state) const {
    const CellSource& source = sources_[cell.index];
    return policies_[source.stack](source.cell, state...);
  }

  /// Whether the stiffness is independent of the temperature in every stack.
  [[nodiscard]] bool constant_stiffness() const requires requires(const Policy& p) { p.constant_stiffness(); }
  {
    return std::all_of(policies_.begin(), policies_.end(),
                       [](const Policy& p) { return p.constant_stiffness(); });
  }

 private:
  std::vector<CellSource> sources_;
  std::vector<Policy> policies_;
};

}  // namespace htsmag
