// Decides, during a solve, whether the supply is at its set point or at a voltage limit.
//
// At the set point the current is given, and the source's voltage V_terminals + R_series·I must lie between
// the limits. At a limit the voltage is given, and the current must not pass the set point. Newton's method
// runs in one mode, and changes to the other when the iterate breaks that mode's condition.
#pragma once

#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/electromagnetic/drive.hpp"

namespace htsmag::detail {

/// How far a solve has come.
template <class Scalar>
struct NewtonProgress {
  Index iteration = 0;
  Scalar error = 0;  ///< Relative.
  bool converged = false;
};

/// The source's voltage in a mode other than `at_set_point`, V.
template <class Scalar>
Scalar limit_voltage(const Drive<Scalar>& drive, SupplyMode mode) {
  return mode == SupplyMode::at_min_voltage ? drive.min_voltage : drive.max_voltage;
}

/// Serves one solve.
template <class Scalar>
class SupplySwitch {
 public:
  explicit SupplySwitch(const Drive<Scalar>& drive) : drive_(drive) {}

  /// The mode to start in: that of the first guess, if this drive has it.
  [[nodiscard]] SupplyMode first_mode(SupplyMode guess) const {
    const SupplyMode mode = is_voltage_source() ? SupplyMode::at_max_voltage : guess;
    return is_finite(limit_voltage(drive_, mode)) ? mode : SupplyMode::at_set_point;
  }

  /// The mode to go on in. If it is not the iterate's own, the caller must change to it.
  SupplyMode next_mode(const Currents<Scalar>& iterate, const NewtonProgress<Scalar>& progress) {
    if (is_voltage_source() || !can_judge(progress)) return iterate.mode;
    const SupplyMode wanted =
        iterate.mode == SupplyMode::at_set_point ? from_set_point(iterate) : from_limit(iterate);
    if (wanted != iterate.mode)
      set_point_ruled_out_ = progress.converged && wanted != SupplyMode::at_set_point;
    return wanted;
  }

 private:
  [[nodiscard]] bool is_voltage_source() const { return drive_.min_voltage == drive_.max_voltage; }

  /// Changing on a nearly converged iterate saves iterations, but could go to and fro for ever. So it is done
  /// only early in a solve.
  static bool can_judge(const NewtonProgress<Scalar>& progress) {
    return progress.converged || (progress.error < constant<Scalar>(0.03L) && progress.iteration < 12);
  }

  [[nodiscard]] SupplyMode from_set_point(const Currents<Scalar>& iterate) const {
    const Scalar source_voltage = iterate.voltage + drive_.resistance * iterate.supply;
    if (source_voltage > drive_.max_voltage) return SupplyMode::at_max_voltage;
    if (source_voltage < drive_.min_voltage) return SupplyMode::at_min_voltage;
    return SupplyMode::at_set_point;
  }

  [[nodiscard]] SupplyMode from_limit(const Currents<Scalar>& iterate) const {
    const bool passed = iterate.mode == SupplyMode::at_max_voltage ? iterate.supply > drive_.set_point
                                                                   : iterate.supply < drive_.set_point;
    return passed && !set_point_ruled_out_ ? SupplyMode::at_set_point : iterate.mode;
  }

  Drive<Scalar> drive_;
  /// A converged iterate at the set point broke a limit. On the very edge each mode is wrong by the tolerance
  /// and asks for the other, so from then on the supply stays at the limit.
  bool set_point_ruled_out_ = false;
};

}  // namespace htsmag::detail
