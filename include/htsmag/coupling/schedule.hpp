// What is done to a magnet at each time: the model's inputs, and what the protection and events have set off.
#pragma once

#include <algorithm>
#include <concepts>
#include <type_traits>
#include <vector>

#include "htsmag/coupling/followed_model.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"
#include "htsmag/coupling/time_scheme.hpp"

namespace htsmag {

/// When the supply opens or has opened, s, as far as is known at `state`. Infinite if it is not due to.
template <std::floating_point Scalar>
Scalar opening_time(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state) {
  const Protection<Scalar>& protection = model.supply.protection;
  return std::min({protection.time, state.detected_at + protection.delay, state.opens_at});
}

/// Whether the supply is open in the step that leaves `state`.
template <std::floating_point Scalar>
bool supply_is_open(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state) {
  return detail::just_after(state.time) >= opening_time(model, state);
}

/// When the model's outsert number `k`, from 0, is or was dumped, s. Infinite if it is not due to be.
template <std::floating_point Scalar>
Scalar outsert_dump_time(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state, Index k) {
  const Outsert<Scalar>& outsert = model.outserts.at(k);
  return std::min(outsert.dump_time,
                  outsert.dumps_with_magnet ? opening_time(model, state) : infinity<Scalar>);
}

/// When the model's heater number `k`, from 0, starts or has started, s. Infinite if it is not due to.
template <std::floating_point Scalar>
Scalar firing_time(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state, Index k) {
  const Scalar planned = model.heaters.at(k).time;
  return k < std::ssize(state.fires_at) ? std::min(planned, state.fires_at[k]) : planned;
}

namespace detail {

/// The first change in the model's inputs after `state`, s. `of` gives a waveform's first after a time.
template <class Scalar>
Scalar next_change(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state,
                   Scalar (Waveform<Scalar>::*of)(Scalar) const) {
  const Scalar now = just_after(state.time);
  Scalar next = infinity<Scalar>;
  const auto consider = [&](Scalar corner) { next = corner > now ? std::min(next, corner) : next; };
  const auto follow = [&](const Waveform<Scalar>& input) { consider((followed(input, state).*of)(now)); };
  for (const auto& term : model.background.terms()) follow(term.scale);
  consider(opening_time(model, state));
  if (!supply_is_open(model, state)) follow(model.supply.current);
  for (Index k = 0; k < std::ssize(model.outserts); ++k) {
    consider(outsert_dump_time(model, state, k));
    if (now < outsert_dump_time(model, state, k)) follow(model.outserts[k].current);
  }
  for (const Defect<Scalar>& defect : model.defects) consider(defect.time);
  for (Index k = 0; k < std::ssize(model.heaters); ++k) {
    consider(firing_time(model, state, k));
    consider(firing_time(model, state, k) + model.heaters[k].duration);
  }
  return next;
}

/// The first corner after `state` at which the time scheme restarts, s.
template <class Scalar>
Scalar next_kink(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state) {
  return next_change(model, state, &Waveform<Scalar>::next_kink);
}

}  // namespace detail

/// The first corner of a waveform as the run follows it, defect, edge of a heater's pulse, dump or opening of
/// the supply after `state`, s. Infinite if there is none. No step may pass it.
template <std::floating_point Scalar>
Scalar next_corner(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state) {
  return detail::next_change(model, state, &Waveform<Scalar>::next_corner);
}

/// Where the step that leaves `state` must end at the latest, s: at the next corner, at a peak, a
/// crossing or the end of a cycle of a sine, or at `limit`.
template <std::floating_point Scalar>
Scalar next_stop(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state,
                 std::type_identity_t<Scalar> limit) {
  Scalar stop = next_corner(model, state);
  const auto consider = [&](const Waveform<Scalar>& input) {
    if (input.piecewise_linear()) return;
    const Scalar next = input.next_stop(detail::just_after(state.time));
    if (detail::just_after(next) < stop) stop = next;
  };
  if (!supply_is_open(model, state)) consider(model.supply.current);
  for (const auto& term : model.background.terms()) consider(term.scale);
  for (const Outsert<Scalar>& outsert : model.outserts) consider(outsert.current);
  return detail::just_after(stop) < limit ? stop : limit;
}

/// The factor of each term of the model's `full_background` at `instant`.
template <std::floating_point Scalar>
std::vector<Scalar> background_factors(const MagnetModel<Scalar>& model, const Instant<Scalar>& instant) {
  std::vector<Scalar> factors;
  for (const auto& term : model.background.terms()) factors.push_back(term.scale(instant.time));
  for (const OutsertState<Scalar>& outsert : instant.currents.outserts) factors.push_back(outsert.current);
  return factors;
}

/// What the terminals are connected to in the step from `state` to `end`, s.
template <std::floating_point Scalar>
Drive<Scalar> scheduled_drive(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state,
                              std::type_identity_t<Scalar> end) {
  const Supply<Scalar>& supply = model.supply;
  if (!supply_is_open(model, state))
    return Drive<Scalar>::current(detail::followed(supply.current, state)(end), supply.voltage_limit);
  const Scalar resistance = supply.protection.dump_resistance;
  return detail::is_finite(resistance) ? Drive<Scalar>::dump(resistance) : Drive<Scalar>::open_circuit();
}

/// Schedules the opening and the heaters of `action` for its delay after `time`, s, or for the state's own
/// time if that is later. What was due earlier stays so. Stopping is left to the caller.
template <std::floating_point Scalar>
void take_action(const MagnetModel<Scalar>& model, const std::type_identity_t<EventAction<Scalar>>& action,
                 std::type_identity_t<Scalar> time, CoupledState<Scalar>& state) {
  model.validate(action, "an action");
  detail::require_finite("the time of an action", time);
  const Scalar due = std::max(time + action.delay, state.time);
  bool changed = false;
  if (action.open_supply && due < opening_time(model, state)) {
    state.opens_at = due;
    changed = true;
  }
  for (const Index k : action.fire_heaters) {
    if (due >= firing_time(model, state, k)) continue;
    state.fires_at.resize(model.heaters.size(), infinity<Scalar>);
    state.fires_at[k] = due;
    changed = true;
  }
  // The state then stands on a corner, and nothing may be extrapolated across that.
  if (changed && due <= detail::just_after(state.time)) state.run_memory.usable = 0;
}

namespace detail {

/// Of each of the model's outserts in the step from `state` to `end`, s.
template <class Scalar>
std::vector<Drive<Scalar>> outsert_drives(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state,
                                          Scalar end) {
  std::vector<Drive<Scalar>> drives;
  for (const Outsert<Scalar>& outsert : model.outserts) {
    const bool dumped = just_after(state.time) >= outsert_dump_time(model, state, std::ssize(drives));
    drives.push_back(dumped ? Drive<Scalar>::dump(outsert.dump_resistance)
                            : Drive<Scalar>::current(outsert.current(end), outsert.voltage_limit));
  }
  return drives;
}

/// Of each of the model's heaters in the step that leaves `state`, W.
template <class Scalar>
std::vector<Scalar> heater_powers(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state) {
  const Scalar now = just_after(state.time);
  std::vector<Scalar> powers(model.heaters.size());
  for (Index k = 0; k < std::ssize(powers); ++k) {
    const Scalar start = firing_time(model, state, k);
    if (now >= start && now < start + model.heaters[k].duration) powers[k] = model.heaters[k].power;
  }
  return powers;
}

}  // namespace detail
}  // namespace htsmag
