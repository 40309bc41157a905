// A user's library. Our types travel inside its own struct, so the name of its function holds none of them.
#pragma once

#include <concepts>

namespace htsmag {
template <std::floating_point Scalar>
struct Currents;  // Users may declare our types before they include them.
}

#include <htsmag/electromagnetic/currents.hpp>

struct Coil {
  htsmag::Magnet<> magnet{{.inner_radius = 0.02, .turns = 10, .turn_pitch = 1e-4, .tape_width = 4e-3}};
  htsmag::Currents<> currents{magnet};
};

/// With 10 A in each turn.
[[gnu::visibility("default")]] Coil charged_coil();
