// Events of the user's own: a function of the magnet that passes through zero, and what is done then.
#pragma once

#include <concepts>
#include <functional>
#include <string>
#include <vector>

#include "htsmag/coupling/crossing.hpp"
#include "htsmag/coupling/summary.hpp"

namespace htsmag {

/// What an event function is given: the Summary of an instant, and every cell of it.
template <std::floating_point Scalar = double>
struct MagnetReading : Summary<Scalar> {
  const Instant<Scalar>& instant;  ///< Valid during the call.
};

/// Any of these at once. With none, an event is only recorded.
template <std::floating_point Scalar = double>
struct EventAction {
  bool stop = false;                  ///< `run` returns at the event, without the delay.
  bool open_supply = false;           ///< Onto the Protection's dump resistor, for good.
  std::vector<Index> fire_heaters{};  ///< Places in the model's list, from 0. Each heater fires only once.
  Scalar delay = 0;                   ///< From the event to the opening and the firing, s.
};

/// It occurs each time that its function crosses zero from one step to the next.
template <std::floating_point Scalar = double>
struct MagnetEvent {
  std::string name{};  ///< For messages.
  /// In any unit. It is called on trial steps too, so it must depend on its argument alone.
  std::function<Scalar(const MagnetReading<Scalar>&)> function{};
  CrossingDirection direction = CrossingDirection::rising;  ///< Which crossings count.
  EventAction<Scalar> action{};                             ///< What is done then.
  /// How well its time is located, s. Zero stands for the tolerance times the longer of 0.01 s and ten
  /// delays.
  Scalar resolution = 0;
};

}  // namespace htsmag
