// Looks into a trial step for the voltage limit, the protection's threshold and the model's events. A step
// that is too long to locate one is marked as rejected. What is located takes effect if the trial is
// accepted.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>
#include <vector>

#include "htsmag/coupling/stepper.hpp"

namespace htsmag {
namespace detail {

/// How well a crossing must be known, s: to a small part of the delay that follows it.
template <class Scalar>
Scalar default_resolution(Scalar tolerance, Scalar delay) {
  return std::max(10 * tolerance * delay, tolerance * constant<Scalar>(1e-2L));
}

/// The current at which the supply reaches its voltage limit is a result, so the step there is kept short.
template <class Scalar>
void watch_voltage_limit(const Waveform<Scalar>& set_point, Scalar tolerance, Scalar current_scale,
                         const Instant<Scalar>& state, TrialStep<Scalar>& trial) {
  const bool reached = state.currents.mode == SupplyMode::at_set_point &&
                       trial.instant.currents.mode != SupplyMode::at_set_point;
  const Scalar doubt = std::abs(set_point(trial.instant.time) - set_point(state.time));
  if (reached && doubt > tolerance * (std::abs(state.currents.supply) + current_scale / 100))
    trial.reject(StepRejection::voltage_limit, "the voltage limit could not be located");
}

/// Unlike an event, the protection also trips on a voltage that is past the threshold from the start.
template <class Scalar>
void watch_threshold(const Protection<Scalar>& protection, Scalar tolerance, const Instant<Scalar>& state,
                     TrialStep<Scalar>& trial) {
  const StepValues<Scalar> voltage{state.time, trial.instant.time, std::abs(state.currents.voltage),
                                   std::abs(trial.instant.currents.voltage)};
  if (voltage.after < protection.voltage_threshold) return;
  const Scalar resolution =
      std::max(default_resolution(tolerance, protection.delay), finest_resolution(state.time));
  if (trial.weights.length() > resolution)
    return trial.reject(StepRejection::threshold, "the protection's threshold could not be located");
  const auto crossing =
      find_crossing(voltage, protection.voltage_threshold, CrossingDirection::rising, resolution);
  // The supply cannot open within a step that has been taken with it closed.
  trial.detected_at = std::max(crossing ? crossing->time : voltage.from, voltage.end - protection.delay);
  trial.corner |= just_after(voltage.end) >= trial.detected_at + protection.delay;
}

template <class Scalar>
std::vector<Scalar> evaluate_events(const MagnetModel<Scalar>& model, const MagnetReading<Scalar>& reading) {
  std::vector<Scalar> values;
  for (const MagnetEvent<Scalar>& event : model.events) {
    values.push_back(event.function(reading));
    require(is_finite(values.back()), "the function of event \"", event.name, "\" is ", values.back(), " at ",
            reading.time, " s; it must be finite");
  }
  return values;
}

}  // namespace detail

/// Watches the voltage limit and the Protection of the model's Supply in an acceptable `trial` from `state`.
template <std::floating_point Scalar, class Inductance, class Law>
void watch_supply(const CoupledStepper<Scalar, Inductance, Law>& stepper, const CoupledState<Scalar>& state,
                  TrialStep<Scalar>& trial) {
  const Supply<Scalar>& supply = stepper.followed_model().supply;
  const Scalar tolerance = stepper.options().tolerance;
  trial.notes.supply_watched = true;
  if (!trial.acceptable() || supply_is_open(stepper.model(), state)) return;
  detail::watch_voltage_limit(supply.current, tolerance, stepper.current_scale(), state, trial);
  if (trial.acceptable() && !detail::is_finite(state.detected_at))
    detail::watch_threshold(supply.protection, tolerance, state, trial);
}

/// The value of each of the model's event functions at `state`.
template <std::floating_point Scalar, class Inductance, class Law>
std::vector<Scalar> event_values(CoupledStepper<Scalar, Inductance, Law>& stepper,
                                 const CoupledState<Scalar>& state) {
  if (stepper.model().events.empty()) return {};
  return detail::evaluate_events<Scalar>(stepper.model(), {stepper.summary(state), state});
}

/// Watches the model's events in an acceptable `trial` from `state`, where their `event_values` are `before`.
template <std::floating_point Scalar, class Inductance, class Law>
void watch_events(CoupledStepper<Scalar, Inductance, Law>& stepper, const CoupledState<Scalar>& state,
                  const std::vector<Scalar>& before, TrialStep<Scalar>& trial) {
  const std::vector<MagnetEvent<Scalar>>& events = stepper.model().events;
  detail::require(before.size() == events.size(), before.size(), " event values are given; the model has ",
                  events.size(), " events");
  if (std::exchange(trial.notes.events_watched, true) || events.empty() || !trial.acceptable()) return;
  const std::vector<Scalar> after =
      detail::evaluate_events<Scalar>(stepper.model(), {stepper.summary(state, trial), trial.instant});
  for (Index k = 0; k < std::ssize(events); ++k) {
    const MagnetEvent<Scalar>& event = events[k];
    const auto is_this = [k](const EventRecord<Scalar>& record) { return record.event == k; };
    if (event.once && std::any_of(state.events.begin(), state.events.end(), is_this)) continue;
    const Scalar wanted = event.resolution > 0
                              ? event.resolution
                              : detail::default_resolution(stepper.options().tolerance, event.action.delay);
    const auto crossing =
        find_crossing<Scalar>({state.time, trial.instant.time, before[k], after[k]}, 0, event.direction,
                              std::max(wanted, detail::finest_resolution(state.time)));
    if (!crossing) continue;
    if (crossing->retry_end) {
      trial.reject(StepRejection::event, detail::message("event \"", event.name, "\" could not be located"));
      trial.retry_end = std::min(*crossing->retry_end, trial.retry_end.value_or(infinity<Scalar>));
    } else {
      const auto later = std::find_if(trial.events.begin(), trial.events.end(),
                                      [&](const auto& record) { return record.time > crossing->time; });
      trial.events.insert(later, {k, crossing->time});
    }
  }
}

}  // namespace htsmag
