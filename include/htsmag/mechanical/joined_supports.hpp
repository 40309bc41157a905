// How a body of several stacks is held and pressed, from what each stack says of its own faces.
#pragma once

#include <concepts>
#include <string>
#include <vector>

#include "htsmag/geometry/joined_grid.hpp"
#include "htsmag/mechanical/supports.hpp"

namespace htsmag {

/// The body's bottom is held as its lowest stacks say, and its top as its highest do. No other face is held.
/// Each stack's pressures act on the exposed parts of its own faces.
template <std::floating_point Scalar = double>
struct JoinedSupports {
  Supports<Scalar> held{};                         ///< For ElasticOptions::supports. It has no pressures.
  std::vector<FacePressures<Scalar>> pressures{};  ///< By stack, for ElasticOptions::region_pressures.
  Index bottom_stack = -1;                         ///< The first of the lowest stacks.
  Index top_stack = -1;                            ///< The first of the highest.

  /// Takes the supports of each of the body's stacks. Throws InvalidInput if stacks that share an end face
  /// hold it in different ways, or if the body floats.
  [[gnu::cold]] JoinedSupports(const JoinedGrid<Scalar>& body, const std::vector<Supports<Scalar>>& own) {
    detail::require(std::ssize(own) == body.stack_count(), "there are ", own.size(),
                    " sets of supports; the body has ", body.stack_count(), " stacks");
    for (Index m = 0; m < body.stack_count(); ++m) {
      const Supports<Scalar>& s = own[m];
      const std::string& name = body.stack(m).name();
      for (const Scalar value : {s.bottom_pressure, s.top_pressure, s.inner_pressure, s.outer_pressure})
        detail::require_finite("a pressure on stack " + name, value);
      pressures.push_back(detail::pressures_of(s));
      const auto take = [&](const char* face, Support Supports<Scalar>::*kind, Scalar pressure,
                            Index& first) {
        if (first < 0) first = m;
        detail::require(s.*kind == own[first].*kind, "stacks ", body.stack(first).name(), " and ", name,
                        " share the ", face, " face of their body, so their supports must hold it alike");
        detail::require(s.*kind == Support::free || pressure == 0, "stack ", name, ": ", face,
                        "_pressure is ", pressure, "; it must be 0 unless that face is free");
        held.*kind = s.*kind;
      };
      if (body.range(m).j0 == 0) take("bottom", &Supports<Scalar>::bottom, s.bottom_pressure, bottom_stack);
      if (body.range(m).j1 == body.grid().nz())
        take("top", &Supports<Scalar>::top, s.top_pressure, top_stack);
    }
    detail::require(held.bottom != Support::free || held.top != Support::free, "the bottom of stack ",
                    body.stack(bottom_stack).name(), " and the top of stack ", body.stack(top_stack).name(),
                    " are both free, so their body floats; one must be a roller or clamped");
  }
};

}  // namespace htsmag
