// What a stress solver takes, and what it gives.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/mechanical/elastic_operator.hpp"

namespace htsmag {

/// Each may be left out. Without a temperature, the body is at its stress-free one.
template <Real Scalar = double>
struct ElasticLoads {
  FieldView<Scalar> force_r{};      ///< Outwards, N/m³.
  FieldView<Scalar> force_z{};      ///< Upwards, N/m³.
  FieldView<Scalar> temperature{};  ///< K
};

/// Means over each cell.
template <Real Scalar = double>
struct ElasticFields {
  Field<Scalar> displacement_r;                 ///< Outwards, m.
  Field<Scalar> displacement_z;                 ///< Upwards, m.
  Components<Field<Scalar>> total_strain;       ///< From the stress-free shape, as fractions.
  Components<Field<Scalar>> mechanical_strain;  ///< The total less the free thermal strain.
  Components<Field<Scalar>> stress;             ///< Positive in tension, Pa.
};

namespace detail {

/// The values of a load on `grid`, or none if it is left out. `copy` serves one in another order.
template <class Scalar>
std::span<const Scalar> read_load(const Grid<Scalar>& grid, FieldView<Scalar> view, std::string_view name,
                                  std::vector<Scalar>& copy) {
  return view.given() ? view.read(grid.nr(), grid.nz(), name, copy) : std::span<const Scalar>();
}

template <class Scalar>
bool all_finite(std::span<const Scalar> values) {
  return std::all_of(values.begin(), values.end(), is_finite<Scalar>);
}

/// The temperature of a read-out, which has no report to fail in.
template <class Scalar>
std::span<const Scalar> read_temperature(const Grid<Scalar>& grid, FieldView<Scalar> view,
                                         std::vector<Scalar>& copy) {
  const auto values = read_load(grid, view, "temperature", copy);
  require(all_finite(values), "the temperature has a value that is not finite");
  return values;
}

}  // namespace detail
}  // namespace htsmag
