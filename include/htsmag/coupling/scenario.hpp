// What is done to a magnet in a run: its supply, its protection, and the faults that start a quench.
#pragma once

#include <concepts>

#include "htsmag/core/waveform.hpp"

namespace htsmag {

/// Opens the supply onto a dump resistor, for good.
template <std::floating_point Scalar = double>
struct Protection {
  Scalar voltage_threshold = infinity<Scalar>;  ///< On |terminal voltage|, V.
  Scalar delay = 0;                             ///< From the threshold to the opening, s.
  Scalar time = infinity<Scalar>;               ///< Opens at this time, s, if nothing has opened it before.
  Scalar dump_resistance = infinity<Scalar>;    ///< Ω. Infinite for an open circuit.
};

/// A current source with a voltage limit.
template <std::floating_point Scalar = double>
struct Supply {
  Waveform<Scalar> current{};               ///< The set point, A.
  Scalar voltage_limit = infinity<Scalar>;  ///< In both polarities, V.
  Protection<Scalar> protection{};          ///< It never acts unless set.
};

/// Some turns of one pancake, over the whole width of the tape. The mesh is split at their edges.
struct TurnRange {
  Index stack = 0;       ///< Its place in the model's list, from 0.
  Index pancake = 1;     ///< 1 is the lowest.
  Index first_turn = 1;  ///< 1 is the innermost.
  Index last_turn = 1;   ///< Included.
};

/// Turns that lose critical current at a given time, for good.
template <std::floating_point Scalar = double>
struct Defect {
  TurnRange where{};  ///< The turns that it is in.
  Scalar time = 0;    ///< From which it is there, s.
  Scalar factor = 1;  ///< The factor on Kc.
};

/// A pulse of constant power, spread evenly through the turns.
template <std::floating_point Scalar = double>
struct Heater {
  TurnRange where{};    ///< The turns that it heats.
  Scalar time = 0;      ///< When it starts, s, unless an event fires it earlier. Infinite to wait for one.
  Scalar duration = 0;  ///< Of the pulse, s.
  Scalar power = 0;     ///< During the pulse, W.
};

}  // namespace htsmag
