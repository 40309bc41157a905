// The library's version. The build reads it from here.
#pragma once

#include <string_view>

#include "htsmag/core/floating_point.hpp"

namespace htsmag {

/// The release of these headers, as major.minor.patch.
inline constexpr std::string_view version = "0.1.0";

}  // namespace htsmag
