// A JoinedGrid in the place of a Stack, for the wrappers of heat_body.hpp and stress_body.hpp.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "htsmag/coupling/detail/stress_body.hpp"
#include "htsmag/geometry/joined_grid.hpp"

namespace htsmag::detail {

template <class Scalar>
struct NamedBody {
  std::shared_ptr<const JoinedGrid<Scalar>> joined;
  std::vector<Index> stacks;  ///< Their numbers in the magnet.

  [[nodiscard]] const JoinedGrid<Scalar>* operator->() const { return joined.get(); }
  [[nodiscard]] const Grid<Scalar>& grid() const { return joined->grid(); }
  [[nodiscard]] Index size() const { return std::ssize(stacks); }

  [[nodiscard]] std::string name() const {
    std::string all = joined->stack(0).name();
    for (Index m = 1; m < size(); ++m) all += " + " + joined->stack(m).name();
    return all;
  }
};

template <class Scalar>
struct JoinedSetup {
  NamedBody<Scalar> stack;
};

/// Within each tape of each stack.
template <class Scalar>
void find_tilt(const NamedBody<Scalar>& body, const Field<Scalar>& displacement, Field<Scalar>& tilt) {
  if (tilt.shape() != displacement.shape()) tilt = body.grid().field();
  for (Index m = 0; m < body.size(); ++m) {
    Field<Scalar> own, own_tilt = body->stack(m).grid().field();
    body->mean(m, displacement, own);
    find_tilt(body->stack(m), own, own_tilt);
    body->spread_value(m, own_tilt, tilt);
  }
}

template <class Scalar>
void find_bonded_pressure(const NamedBody<Scalar>& body, const Field<Scalar>& radial_stress,
                          Field<Scalar>& pressure) {
  for (Index m = 0; m < body.size(); ++m) {
    Field<Scalar> own, own_pressure = body->stack(m).grid().field();
    body->mean(m, radial_stress, own);
    find_bonded_pressure(body->stack(m), own, own_pressure);
    body->spread_value(m, own_pressure, pressure);
  }
}

}  // namespace htsmag::detail
