// A user's shared library.
#pragma once

#include <htsmag/coupling/solver.hpp>

/// One insulated pancake, ramped to 10 A in 1 s.
[[gnu::visibility("default")]] htsmag::MagnetModel<> ramped_pancake();

/// Its state at the end of the ramp.
[[gnu::visibility("default")]] htsmag::CoupledState<> after_the_ramp();
