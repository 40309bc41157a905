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

/// The net axial force of the support on each end face, N. It is positive if it holds the body in tension,
/// which the floor under a real magnet cannot do, and zero on a free face.
template <Real Scalar = double>
struct SupportForces {
  Scalar bottom{0}, top{0};
  /// A force up to this may be numerical error, or is no more than a winding weighs: 0.1 % of the axial body
  /// forces' magnitudes, and 1 kPa on the face.
  Scalar negligible{0};

  [[nodiscard]] bool bottom_pulls() const { return bottom > negligible; }
  [[nodiscard]] bool top_pulls() const { return top > negligible; }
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
