// The state of a coupled run. It belongs to the caller, and a copy is a complete branch point.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/mechanical/supports.hpp"

namespace htsmag {

/// Energies since the start of the run, J.
template <std::floating_point Scalar = double>
struct Ledger {
  Scalar supply_work = 0;
  Scalar background_work = 0;  ///< Done on the magnet's currents by a changing background.
  Scalar dumped = 0;           ///< In the dump resistor.
  Scalar magnetic_energy = 0;  ///< The rise of ½ i·M·i.
  Scalar heat = 0;             ///< All dissipation in the windings.
  Scalar heater_work = 0;
  Scalar enthalpy = 0;  ///< Its rise.
  Scalar heat_removed = 0;

  /// What went in and is nowhere to be found: the error of the time scheme and of the solvers.
  [[nodiscard]] Scalar unaccounted() const {
    return supply_work + background_work + heater_work - dumped - magnetic_energy - enthalpy - heat_removed;
  }
};

/// On the stack's grid.
template <std::floating_point Scalar = double>
struct StackState {
  Field<Scalar> temperature;     ///< K
  Field<Scalar> enthalpy;        ///< J/m³
  Field<Scalar> hoop_strain;     ///< Mechanical: without the free thermal strain.
  Field<Scalar> largest_strain;  ///< The memory behind the damage.
  Field<Scalar> strain_factor;   ///< On Kc; 1 outside the winding.
  Vector<Scalar> displacement;   ///< In the stress solver's layout; empty without mechanics.
};

/// The magnet at one time.
template <std::floating_point Scalar = double>
struct Instant {
  Scalar time = 0;  ///< s
  Currents<Scalar> currents;
  std::vector<StackState<Scalar>> stacks{};
  Scalar power = 0;  ///< All dissipation, W.
  Ledger<Scalar> ledger{};
};

namespace detail {

template <class Scalar>
struct Extremes {
  Scalar min_temperature = infinity<Scalar>, max_temperature = -infinity<Scalar>;
  Scalar min_field = infinity<Scalar>, max_field = -infinity<Scalar>;
};

/// One per region of a stack, then one for the cells that were superconducting.
template <class Scalar>
using StackExtremes = std::array<Extremes<Scalar>, 4>;

/// The largest of each of a stack's support forces, and when the two faces had theirs, s.
template <class Scalar>
struct SupportPeaks {
  SupportForces<Scalar> forces{};
  Scalar bottom_time = 0, top_time = 0;

  void take(const SupportForces<Scalar>& now, Scalar time) {
    if (now.bottom > forces.bottom) bottom_time = time;
    if (now.top > forces.top) top_time = time;
    forces = {std::max(forces.bottom, now.bottom), std::max(forces.top, now.top),
              std::max(forces.negligible, now.negligible)};
  }
};

/// What the step control and the protection remember.
template <class Scalar>
struct RunMemory {
  std::vector<Instant<Scalar>> past{};  ///< Two, latest first; only `usable` of them follow the last event.
  Index usable = 0;
  Scalar next_step = 0;     ///< s; zero before the first.
  Scalar peak_energy = 0;   ///< ½ i·M·i, J.
  Scalar peak_current = 0;  ///< Root mean square over the cells, A.
  std::vector<StackExtremes<Scalar>> extremes{};
  std::vector<SupportPeaks<Scalar>> supports{};  ///< By stack.
};

}  // namespace detail

template <std::floating_point Scalar = double>
struct CoupledState : Instant<Scalar> {
  Index steps = 0;                         ///< Accepted so far.
  Scalar detected_at = infinity<Scalar>;   ///< When the protection's threshold was reached, s.
  detail::RunMemory<Scalar> run_memory{};  ///< The solver's.
};

}  // namespace htsmag
