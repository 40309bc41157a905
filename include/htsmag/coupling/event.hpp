// Events of the user's own: a function of the magnet that passes through zero, and what is done then.
#pragma once

#include <concepts>
#include <functional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/coupling/crossing.hpp"
#include "htsmag/coupling/summary.hpp"

namespace htsmag {

/// What an event function is given: the Summary of an instant, and every cell of it.
template <std::floating_point Scalar = double>
struct MagnetReading : Summary<Scalar> {
  const Instant<Scalar>& instant;  ///< Valid during the call.
};

/// Holds any function of a MagnetReading that gives a number in any unit, or a condition. A condition counts
/// as +1 while it is true and −1 while it is false, so it rises when it comes true.
template <std::floating_point Scalar = double>
class EventFunction {
 public:
  EventFunction() = default;

  /// Keeps a copy of `function`.
  template <std::invocable<const MagnetReading<Scalar>&> Function>
  requires(!std::same_as<Function, EventFunction>) EventFunction(Function function) {
    using Result = std::decay_t<std::invoke_result_t<Function, const MagnetReading<Scalar>&>>;
    if constexpr (std::same_as<Result, bool>) {
      value_ = [function](const MagnetReading<Scalar>& now) { return Scalar(function(now) ? 1 : -1); };
    } else {
      value_ = std::move(function);
    }
  }

  /// Whether it holds a function.
  [[nodiscard]] bool given() const { return bool(value_); }
  /// Its value at an instant.
  Scalar operator()(const MagnetReading<Scalar>& now) const { return value_(now); }

 private:
  std::function<Scalar(const MagnetReading<Scalar>&)> value_;
};

/// Any of these at once. With none, an event is only recorded.
template <std::floating_point Scalar = double>
struct EventAction {
  bool stop = false;                  ///< `run` returns at the event, without the delay.
  bool open_supply = false;           ///< Onto the Protection's dump resistor, for good.
  std::vector<Index> fire_heaters{};  ///< Places in the model's list, from 0. Each heater fires only once.
  Scalar delay = 0;                   ///< From the event to the opening and the firing, s.
};

/// It occurs each time that its function crosses zero from one step to the next. To leave zero is no
/// crossing.
template <std::floating_point Scalar = double>
struct MagnetEvent {
  std::string name{};  ///< For messages.
  /// It is called on trial steps too, so it must depend on its argument alone.
  EventFunction<Scalar> function{};
  CrossingDirection direction = CrossingDirection::rising;  ///< Which crossings count.
  EventAction<Scalar> action{};                             ///< What is done then.
  /// The longest step that may hold the crossing, s. Zero stands for the tolerance times the longer of 0.01 s
  /// and ten delays.
  Scalar resolution = 0;
  bool once = false;  ///< Whether it is no longer looked for after it has occurred.
};

}  // namespace htsmag
