// The accuracy of a coupled run, and what it takes over from an earlier one.
#pragma once

#include <algorithm>
#include <concepts>

#include "htsmag/coupling/time_scheme.hpp"

namespace htsmag {

/// How a model is stepped through time.
template <std::floating_point Scalar = double>
struct CoupledOptions {
  /// Relative. It sets the step length and the accuracy of every solve within a step.
  Scalar tolerance = detail::constant<Scalar>(1e-3L);
  Scalar max_step = infinity<Scalar>;    ///< The longest step, s.
  TimeScheme scheme = TimeScheme::bdf2;  ///< The formula of a step.
  /// The size of the run's current, A, against which errors are measured while the current is still small.
  /// The model's largest set point counts too, so only a loop with a Drive of its own needs this.
  Scalar current_scale = 0;
  /// Whether steps land and restart on every point of every waveform, noise and all. Otherwise dense
  /// waveforms are `thinned` to the tolerance.
  bool every_point = false;

  /// The smallest tolerance that this scalar can keep.
  static Scalar finest_tolerance() {
    return std::max(detail::constant<Scalar>(1e-7L), default_tolerance<Scalar>());
  }

  /// Throws InvalidInput for a value out of its range.
  void validate() const {
    const Scalar finest = finest_tolerance();
    detail::require(tolerance >= finest && tolerance <= detail::constant<Scalar>(0.1L),
                    "the step tolerance is ", tolerance, "; it must be from ", finest, " to 0.1");
    detail::require(max_step > 0, "max_step is ", max_step, "; it must be positive");
    detail::require_non_negative("current_scale", current_scale);
  }
};

/// What a new run takes over from an earlier one.
enum class Carry {
  damage,      ///< The strain memory: the magnet has been warmed and cooled again.
  everything,  ///< Currents, temperatures, and the state of a heat or stress solver of yours too.
};

}  // namespace htsmag
