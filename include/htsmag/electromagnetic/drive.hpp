// What the magnet's terminals are connected to during one step.
#pragma once

#include <concepts>

#include "htsmag/core/error.hpp"

namespace htsmag {

/// A source behind a series resistance. It holds its set point while that takes a source voltage between the
/// two bounds, and otherwise stays at the bound and lets the current go.
template <std::floating_point Scalar = double>
struct Drive {
  Scalar set_point = 0;                    ///< The current that it aims for, A.
  Scalar min_voltage = -infinity<Scalar>;  ///< The source's lower bound, V.
  Scalar max_voltage = infinity<Scalar>;   ///< The source's upper bound, V.
  Scalar resistance = 0;                   ///< In series with the magnet, Ω.

  /// Holds a current (A), unless that takes more than ± `voltage_limit` (V).
  static Drive current(Scalar amperes, Scalar voltage_limit = infinity<Scalar>) {
    return {amperes, -voltage_limit, voltage_limit, 0};
  }
  /// A fixed voltage (V) behind a resistance (Ω). Zero for both is a short circuit.
  static Drive voltage(Scalar volts, Scalar series_resistance = 0) {
    return {0, volts, volts, series_resistance};
  }
  /// Closes the terminals through a resistor (Ω).
  static Drive dump(Scalar resistance) { return voltage(0, resistance); }
  /// Lets no current through the terminals, whatever their voltage.
  static Drive open_circuit() { return current(0); }

  /// Throws InvalidInput for bounds out of order, a negative resistance or a set point that is not finite.
  void validate() const {
    detail::require_finite("the supply's set point", set_point);
    detail::require_non_negative("the supply's series resistance", resistance);
    detail::require(
        min_voltage <= max_voltage && min_voltage < infinity<Scalar> && max_voltage > -infinity<Scalar>,
        "the supply's voltage is bounded by ", min_voltage, " and ", max_voltage,
        " V; they must be in this order, with a finite value between them");
  }
};

/// Which of a Drive's conditions holds at the end of a step.
enum class SupplyMode {
  at_set_point,    ///< The current is the set point.
  at_max_voltage,  ///< The source is at its upper bound. A fixed voltage or a dump is always in this mode.
  at_min_voltage   ///< The source is at its lower bound.
};

}  // namespace htsmag
