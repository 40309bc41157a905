// Combining the ranges over which data hold.
#pragma once

#include <algorithm>
#include <vector>

#include "htsmag/materials/policies.hpp"

namespace htsmag::detail {

/// Narrows `range` to where `other` holds too.
template <Real Scalar>
void narrow_range(StatedRange<Scalar>& range, const StatedRange<Scalar>& other) {
  range.min_temperature = std::max(range.min_temperature, other.min_temperature);
  range.max_temperature = std::min(range.max_temperature, other.max_temperature);
  range.min_field = std::max(range.min_field, other.min_field);
  range.max_field = std::min(range.max_field, other.max_field);
}

/// Adds `range`, keeping one entry per name.
template <Real Scalar>
void merge_range(std::vector<StatedRange<Scalar>>& ranges, const StatedRange<Scalar>& range) {
  for (StatedRange<Scalar>& known : ranges) {
    if (known.name == range.name) return narrow_range(known, range);
  }
  ranges.push_back(range);
}

}  // namespace htsmag::detail
