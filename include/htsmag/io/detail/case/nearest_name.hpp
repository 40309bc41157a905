// Which known name a user probably meant.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace htsmag::detail {

/// Insertions, deletions, changes and swaps of neighbours. Letter case costs nothing.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [&](std::size_t i, std::size_t j) {
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
    return lower(a[i - 1]) == lower(b[j - 1]);
  };
  std::vector<std::size_t> before(b.size() + 1), last = before, row = before;
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      row[j] = i + j;
      if (i > 0 && j > 0)
        row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) row[j] = std::min(row[j], before[j - 2] + 1);
    }
    before.swap(last);
    last.swap(row);
  }
  return last.back();
}

/// "; did you mean "x"?", with all the names where even the nearest is far off.
inline std::string suggestion(std::string_view name, const std::vector<std::string>& known) {
  if (known.empty()) return "; there are none";
  constexpr std::size_t longest = 100;
  name = name.substr(0, longest);
  std::string nearest, all;
  std::size_t least = std::string::npos;
  for (const std::string& other : known) {
    // A part of a name, as "steel" is, counts as one slip.
    const bool part = std::min(name.size(), other.size()) >= 4 &&
                      (other.find(name) != std::string::npos || name.find(other) != std::string::npos);
    const std::size_t distance = edit_distance(name, std::string_view(other).substr(0, longest));
    const std::size_t cost = std::min(longest * distance, part ? longest + distance : std::string::npos);
    if (cost < least) nearest = other;
    least = std::min(least, cost);
    if (all.size() < 400) all += (all.empty() ? "" : ", ") + other;
  }
  return "; did you mean \"" + nearest + "\"?" + (least > 2 * longest ? " There are: " + all : "");
}

}  // namespace htsmag::detail
