// What a stress solver takes, and what it gives.
#pragma once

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

}  // namespace htsmag
