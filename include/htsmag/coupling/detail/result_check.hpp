// The checks of what a stack's solver returns, since it may be a user's.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "htsmag/core/simd.hpp"
#include "htsmag/geometry/grid.hpp"

namespace htsmag::detail {

/// What the results of one stack's solver must fit.
template <class Scalar>
class ResultCheck {
 public:
  ResultCheck(const Grid<Scalar>& grid, std::string solver)
      : nr_(grid.nr()), nz_(grid.nz()), solver_(std::move(solver)) {}

  void require_shape(const Field<Scalar>& field, std::string_view what) const {
    const auto nr = static_cast<Index>(field.shape()[0]), nz = static_cast<Index>(field.shape()[1]);
    require(nr == nr_ && nz == nz_, solver_, " gave ", what, " of shape ", nr, " x ", nz, "; the grid has ",
            nr_, " x ", nz_);
  }

  /// For what is only read out, and so can reject no step.
  void require_field(const Field<Scalar>& field, std::string_view what) const {
    require_shape(field, what);
    require(finite(field), solver_, " gave ", what, " that is not finite");
  }

  void require_size(const Vector<Scalar>& state, const Vector<Scalar>& initial) const {
    require(state.size() == initial.size(), solver_, " gave a state of ", state.size(),
            " values; it started with ", initial.size());
  }

  template <class Values>
  static bool finite(const Values& values) {
    return is_finite(dot(values.data(), values.data(), static_cast<Index>(values.size())));
  }

 private:
  Index nr_, nz_;
  std::string solver_;
};

}  // namespace htsmag::detail
