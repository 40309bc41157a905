// What the magnet's terminals are connected to during one step.
#pragma once

#include <concepts>

#include "htsmag/core/error.hpp"

namespace htsmag {

/// A source behind a series resistance. It holds its set point while that takes a source voltage between the
/// two bounds, and otherwise stays at the bound and lets the current go.
template <std::floating_point Scalar = double>
struct Drive {
  Scalar set_point = 0;                    ///< A
  Scalar min_voltage = -infinity<Scalar>;  ///< V
  Scalar max_voltage = infinity<Scalar>;   ///< V
  Scalar resistance = 0;                   ///< Ω

  static Drive current(Scalar amperes, Scalar voltage_limit = infinity<Scalar>) {
    return {amperes, -voltage_limit, voltage_limit, 0};
  }
  static Drive voltage(Scalar volts, Scalar series_resistance = 0) {
    return {0, volts, volts, series_resistance};
  }
  static Drive dump(Scalar resistance) { return voltage(0, resistance); }
  static Drive open_circuit() { return current(0); }

  void validate() const {
    detail::require_finite("the supply's set point", set_point);
    detail::require_non_negative("the supply's series resistance", resistance);
    detail::require(
        min_voltage <= max_voltage && min_voltage < infinity<Scalar> && max_voltage > -infinity<Scalar>,
        "the supply's voltage is bounded by ", min_voltage, " and ", max_voltage,
        " V; they must be in this order, with a finite value between them");
  }
};

enum class SupplyMode { at_set_point, at_max_voltage, at_min_voltage };

}  // namespace htsmag
