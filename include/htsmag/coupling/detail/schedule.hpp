// When the inputs of a run change abruptly, and what the terminals are connected to in between.
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag::detail {

/// Times that differ by rounding, as 0.1 + 0.2 and 0.3 do, are one: a step between them would measure only
/// noise. Whatever is due by `just_after(time)` has happened at `time`.
template <class Scalar>
Scalar just_after(Scalar time) {
  return time + time * std::max(8 * epsilon<Scalar>, constant<Scalar>(5e-14L));
}

template <class Scalar>
Scalar opening_time(const Protection<Scalar>& protection, Scalar detected_at) {
  return std::min(protection.time, detected_at + protection.delay);
}

/// The first corner, fault, heater edge or opening of the supply after `time`, or infinity.
template <class Scalar>
Scalar next_event(const MagnetModel<Scalar>& model, Scalar time, Scalar opening) {
  Scalar next = model.background.next_corner(time);
  const auto consider = [&](Scalar event) { next = event > time ? std::min(next, event) : next; };
  consider(opening);
  if (time < opening) consider(model.supply.current.next_corner(time));
  for (const Defect<Scalar>& defect : model.defects) consider(defect.time);
  for (const Heater<Scalar>& heater : model.heaters) {
    consider(heater.time);
    consider(heater.time + heater.duration);
  }
  return next;
}

/// A carried state must fit its new circuit and background, or the difference would vanish without inducing
/// anything.
template <class Scalar>
void require_continuity(const Network<Scalar>& network, const Currents<Scalar>& earlier,
                        const Currents<Scalar>& now) {
  Scalar field = 0, jump = 0;
  network.magnet.for_each_cell([&](const WindingCell& cell) {
    const Index k = cell.current;
    field = std::max(field, std::hypot(earlier.fields.br[k], earlier.fields.bz[k]));
    jump = std::max(
        jump, std::hypot(now.fields.br[k] - earlier.fields.br[k], now.fields.bz[k] - earlier.fields.bz[k]));
    require(network.radial_conductance[cell.group] > 0 || earlier.radial[cell.group] == 0,
            "the saved state has ", earlier.radial[cell.group], " A from turn to turn in stack ",
            network.magnet.stack(cell.stack).name(), ", which is now insulated; carry only the damage");
  });
  require(jump <= field / 100, "the background differs by up to ", jump,
          " T from the one in which the state was saved; start from that one, or carry only the damage");
}

/// The current in an insulated winding cannot jump from `present` to the first set point.
template <class Scalar>
void require_no_jump(const MagnetModel<Scalar>& model, Scalar present) {
  const Scalar first = model.supply.current(0);
  const bool free = is_finite(model.supply.voltage_limit) || model.supply.protection.time == 0;
  if (free || std::abs(first - present) <= default_tolerance<Scalar>() * std::abs(present)) return;
  for (const StackModel<Scalar>& stack : model.stacks) {
    require(is_finite(stack.contact_resistivity), "the supply's current is ", first,
            " A at time 0, but stack ", stack.geometry.name, " is insulated and carries ", present,
            " A; start from that, or give a voltage_limit");
  }
}

/// For a step that ends at `time`.
template <class Scalar>
Drive<Scalar> drive_at(const Supply<Scalar>& supply, Scalar time, bool open) {
  if (!open) return Drive<Scalar>::current(supply.current(time), supply.voltage_limit);
  const Scalar resistance = supply.protection.dump_resistance;
  return is_finite(resistance) ? Drive<Scalar>::dump(resistance) : Drive<Scalar>::open_circuit();
}

/// When |V| reached the threshold within a step, by interpolation; infinity if it did not.
template <class Scalar>
Scalar threshold_crossing(Scalar threshold, const Instant<Scalar>& before, const Instant<Scalar>& after) {
  const Scalar from = std::abs(before.currents.voltage);
  const Scalar to = std::abs(after.currents.voltage);
  if (to < threshold) return infinity<Scalar>;
  if (from >= threshold) return before.time;
  return after.time - (after.time - before.time) * (to - threshold) / (to - from);
}

}  // namespace htsmag::detail
