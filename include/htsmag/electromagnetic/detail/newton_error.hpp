// How far an iterate of the current solve is from the solution. The one number that meets the tolerance is
//
//   √(currents² + energy² + balance²),
//
// of three relative errors, each between 0 and 1. The first is in the currents, against their change in the
// time step. The second is in the voltages, in the energy norm. It also sees a small error in a current that
// takes a large voltage. The third is the power at the terminals that goes neither into the field nor into
// heat.
#pragma once

#include <cmath>

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

/// error/scale while that is small, and never above 1. It is 0 if the error is, even at a scale of 0.
template <class Scalar>
Scalar bounded_ratio(Scalar error, Scalar scale) {
  return error == 0 ? 0 : error / (error + scale);
}

/// The squares of an error and of what it is measured against.
template <class Scalar>
struct SquaredError {
  Scalar error = 0;
  Scalar scale = 0;

  [[nodiscard]] Scalar ratio() const { return bounded_ratio(error, scale); }
  SquaredError operator+(const SquaredError& other) const {
    return {error + other.error, scale + other.scale};
  }
};

/// Where the power goes, W.
template <class Scalar>
struct PowerFlows {
  Scalar into_field = 0;
  Scalar into_heat = 0;
  Scalar reserve = 0;  ///< The field's energy over Δt. It gives a scale to a step in which no power flows.

  PowerFlows operator+(const PowerFlows& other) const {
    return {into_field + other.into_field, into_heat + other.into_heat, reserve + other.reserve};
  }
};

/// Sums over some of the magnet's branches.
template <class Scalar>
struct ErrorSums {
  SquaredError<Scalar> currents;  ///< A²
  SquaredError<Scalar> energy;    ///< W
  PowerFlows<Scalar> power;

  ErrorSums operator+(const ErrorSums& other) const {
    return {currents + other.currents, energy + other.energy, power + other.power};
  }
};

/// From the sums over the whole magnet, and the voltage (V) and the current (A) at its terminals.
template <class Scalar>
Scalar relative_error(const ErrorSums<Scalar>& sums, Scalar voltage, Scalar current) {
  const PowerFlows<Scalar>& power = sums.power;
  const Scalar unaccounted = voltage * current - power.into_field - power.into_heat;
  // A hundredth of the reserve counts, so the scale is at least the power of a nanoampere.
  const Scalar reserve = power.reserve + std::abs(voltage) * constant<Scalar>(1e-7L);
  const Scalar scale =
      std::abs(power.into_field) + std::abs(power.into_heat) + reserve / 100 + sums.energy.scale;
  // An energy ledger adds up what each step leaves unaccounted for, so that is held ten times tighter.
  const Scalar balance = bounded_ratio(10 * std::abs(unaccounted), scale);
  return std::sqrt(sums.currents.ratio() + sums.energy.ratio() + balance * balance);
}

}  // namespace htsmag::detail
