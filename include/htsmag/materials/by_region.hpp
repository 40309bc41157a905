// One policy per region of a grid.
#pragma once

#include <algorithm>
#include <concepts>
#include <initializer_list>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/ranges.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

/// Hands each cell to the policy at `cell.region`: for a stack, `ByRegion{winding, spacer, overband}`. It is
/// a ThermalMaterial or an ElasticMaterial if `Policy` is.
template <class Policy>
class ByRegion {
 public:
  /// Takes the policies for the regions 0, 1, 2 and so on. There must be at least one.
  explicit ByRegion(std::vector<Policy> policies) : policies_(std::move(policies)) {
    detail::require(!policies_.empty(), "ByRegion has no material; it needs at least one");
  }
  /// The same from a braced list.
  ByRegion(std::initializer_list<Policy> policies) : ByRegion(std::vector<Policy>(policies)) {}

  /// Calls the policy of the cell's region with the same arguments.
  template <class... State>
  requires std::invocable<const Policy&, Cell, const State&...>
  auto operator()(Cell cell, const State&... state) const { return (*this)[cell.region](cell, state...); }

  /// The policy of one region. Throws if there is none.
  const Policy& operator[](int region) const {
    if (region < 0 || region >= size()) [[unlikely]]
      refuse(region);
    return policies_[region];
  }

  /// The number of regions that have a policy.
  [[nodiscard]] Index size() const { return std::ssize(policies_); }

  /// Whether the stiffness is independent of the temperature in every region.
  [[nodiscard]] bool constant_stiffness() const requires requires(const Policy& p) { p.constant_stiffness(); }
  {
    return std::all_of(policies_.begin(), policies_.end(),
                       [](const Policy& p) { return p.constant_stiffness(); });
  }

  /// The ranges of all regions' policies, merged by name. For one region alone, ask `(*this)[region]`.
  [[nodiscard]] auto stated_ranges() const requires requires(const Policy& p) { p.stated_ranges(); }
  {
    std::remove_cvref_t<decltype(policies_.front().stated_ranges())> ranges;
    for (const Policy& policy : policies_) {
      for (const auto& range : policy.stated_ranges()) detail::merge_range(ranges, range);
    }
    return ranges;
  }

 private:
  [[noreturn, gnu::noinline]] void refuse(int region) const {
    throw InvalidInput(detail::message("a cell is in region ", region,
                                       "; materials are given for regions 0 to ", size() - 1));
  }

  std::vector<Policy> policies_;
};

}  // namespace htsmag
