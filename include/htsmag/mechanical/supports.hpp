// How the four faces of a body are held and pressed.
#pragma once

#include "htsmag/core/error.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag {

enum class Support {
  free,     ///< No traction but the face's pressure.
  roller,   ///< No axial displacement and no friction. Also a plane of symmetry.
  clamped,  ///< No displacement.
};

/// The radial faces are always free. Pressures are in Pa, and positive when they push on the body.
template <Real Scalar = double>
struct Supports {
  Support bottom = Support::roller;
  Support top = Support::free;
  Scalar bottom_pressure{0};
  Scalar top_pressure{0};  ///< An axial preload, over the whole face.
  Scalar inner_pressure{0};
  Scalar outer_pressure{0};
};

namespace detail {

template <Real Scalar>
void check_supports(const Supports<Scalar>& s, const Scalar& inner_radius) {
  require(s.bottom != Support::free || s.top != Support::free,
          "both end faces are free, so the body floats; one must be a roller or clamped");
  require_finite("bottom_pressure", s.bottom_pressure);
  require_finite("top_pressure", s.top_pressure);
  require_finite("inner_pressure", s.inner_pressure);
  require_finite("outer_pressure", s.outer_pressure);
  require(s.bottom == Support::free || primal(s.bottom_pressure) == 0, "bottom_pressure is ",
          s.bottom_pressure, "; it must be 0 unless that face is free");
  require(s.top == Support::free || primal(s.top_pressure) == 0, "top_pressure is ", s.top_pressure,
          "; it must be 0 unless that face is free");
  require(primal(inner_radius) > 0 || primal(s.inner_pressure) == 0, "inner_pressure is ", s.inner_pressure,
          "; it must be 0 on a grid that starts on the axis");
}

}  // namespace detail
}  // namespace htsmag
