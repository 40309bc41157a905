// How the four faces of a body are held and pressed.
#pragma once

#include "htsmag/core/error.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// How an end face, the bottom or the top, is held.
enum class Support {
  free,     ///< No traction but the face's pressure.
  roller,   ///< No axial displacement and no friction. Also a plane of symmetry.
  clamped,  ///< No displacement.
};

/// How a body is held and pressed. The radial faces are always free, and at least one end face must not be. A
/// pressure is positive when it pushes on the body.
template <Real Scalar = double>
struct Supports {
  Support bottom = Support::roller;  ///< The face at the least z.
  Support top = Support::free;       ///< The face at the greatest z.
  Scalar bottom_pressure{0};         ///< Pa, over the whole face. It must be 0 unless that face is free.
  Scalar top_pressure{0};            ///< The same for the top, Pa: an axial preload.
  Scalar inner_pressure{0};          ///< Pa, in the bore. It must be 0 if the grid starts on the axis.
  Scalar outer_pressure{0};          ///< Pa, on the face at the greatest r.
};

/// The pressures on those exposed faces of one region of a grid that look each way.
template <Real Scalar = double>
struct FacePressures {
  Scalar bottom{0};  ///< Pa. It does not act on a face that is held.
  Scalar top{0};     ///< Pa. Likewise.
  Scalar inner{0};   ///< Pa
  Scalar outer{0};   ///< Pa
};

/// The net axial force of the support on each end face, N. It is positive if it holds the body in tension,
/// which the floor under a real magnet cannot do, and zero on a free face.
template <Real Scalar = double>
struct SupportForces {
  Scalar bottom{0};  ///< On the bottom face, N. Positive pulls the body down.
  Scalar top{0};     ///< On the top face, N. Positive pulls the body up.
  /// A force up to this (N) may be numerical error, or is no more than a winding weighs. It is 0.1 % of the
  /// summed magnitudes of the axial body forces, plus 1 kPa over the face.
  Scalar negligible{0};

  /// Whether the bottom support pulls on the body with more than a negligible force.
  [[nodiscard]] bool bottom_pulls() const { return bottom > negligible; }
  /// Whether the top support pulls on the body with more than a negligible force.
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

template <Real Scalar>
FacePressures<Scalar> pressures_of(const Supports<Scalar>& s) {
  return {s.bottom_pressure, s.top_pressure, s.inner_pressure, s.outer_pressure};
}

}  // namespace detail
}  // namespace htsmag
