// Readings that are left out or mended: a few are a warning, and many show that the table is misread.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/tables/cells.hpp"

namespace htsmag::detail {

class BadReadings {
 public:
  template <class... Parts>
  void add(Index line, const Parts&... fault) {
    if (count_++ < listed) first_.push_back(message("line ", line, ": ", fault...));
  }

  [[nodiscard]] Index count() const { return count_; }
  /// "line 7: ...". There must be one.
  [[nodiscard]] const std::string& first() const { return first_.front(); }

  /// Whether they are more than one in five, or leave fewer than two of `all`.
  [[nodiscard]] bool too_many(Index all) const {
    return count_ > 0 && (count_ > std::max<Index>(1, all / 5) || all - count_ < 2);
  }

  /// A warning for each of the first few, which ends in what was done about it.
  void report(std::vector<std::string>& warnings, std::string_view file, std::string_view outcome) const {
    for (const std::string& fault : first_) warnings.push_back(message(file, ", ", fault, "; ", outcome));
    if (count_ > listed) warnings.back() += message(", and likewise ", count_ - listed, " more below it");
  }

 private:
  static constexpr Index listed = 5;
  Index count_ = 0;
  std::vector<std::string> first_;
};

}  // namespace htsmag::detail
