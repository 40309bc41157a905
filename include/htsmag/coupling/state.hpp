// The state of a coupled run. It belongs to the caller, and a copy is a complete branch point.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <memory>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/mechanical/supports.hpp"

namespace htsmag {
namespace detail {
template <class Scalar>
struct FollowedInputs;
}  // namespace detail

/// Energies since the start of the run.
template <std::floating_point Scalar = double>
struct Ledger {
  Scalar supply_work = 0;      ///< Done by the supply at the terminals, J.
  Scalar background_work = 0;  ///< Done on the magnet's currents by a changing background, J.
  Scalar dumped = 0;           ///< Dissipated in the dump resistor, J.
  Scalar magnetic_energy = 0;  ///< The rise of ½ i·M·i, J.
  Scalar heat = 0;             ///< All dissipation in the windings, J.
  Scalar heater_work = 0;      ///< Put in by the heaters, J.
  Scalar enthalpy = 0;         ///< The rise of the stacks' enthalpy, J.
  Scalar heat_removed = 0;     ///< Through the cooled faces, J.
  Scalar elastic_energy = 0;   ///< The rise of the strain energy of the stacks whose tape moves, J.
  /// Done on those stacks by all but the radial Lorentz force: by thermal expansion, axial forces and
  /// pressures, J.
  Scalar mechanical_work = 0;
  Scalar eddy_heat = 0;       ///< The part of `heat` in rings, spacers and overbands, J.
  Scalar joint_heat = 0;      ///< The part of `heat` in the joints, J.
  Scalar outsert_work = 0;    ///< Done on the outserts by their supplies and by a changing background, J.
  Scalar outsert_dumped = 0;  ///< Dissipated in their circuits, J.
  /// The rise of their own magnetic energy and of that which they share with the magnet, J.
  Scalar outsert_energy = 0;
  Scalar outsert_transfer = 0;  ///< The part of `background_work` that they have done, J.

  /// The same as `unaccounted` for the outserts' circuits, whose energy may dwarf the magnet's, J.
  [[nodiscard]] Scalar outsert_unaccounted() const {
    return outsert_work - outsert_dumped - outsert_energy - outsert_transfer;
  }

  /// What went in and is nowhere to be found, J: the error of the time scheme and of the solvers.
  [[nodiscard]] Scalar unaccounted() const {
    return supply_work + background_work + heater_work - dumped - magnetic_energy - enthalpy - heat_removed -
           (elastic_energy - mechanical_work);
  }
};

/// One stack at one time. The fields are on its grid.
template <std::floating_point Scalar = double>
struct StackState {
  Field<Scalar> temperature;     ///< K
  Field<Scalar> enthalpy;        ///< J/m³
  Field<Scalar> hoop_strain;     ///< Mechanical, so without the free thermal strain; a fraction.
  Field<Scalar> largest_strain;  ///< The values of its StrainMemory, which set the damage; a fraction.
  Field<Scalar> strain_factor;   ///< The factor on Kc; 1 outside the winding.
  Vector<Scalar> displacement;   ///< The stress solver's own state; ours is in m. Empty without mechanics.
  Vector<Scalar> heat_state{};   ///< The heat solver's own state. Ours has none.
  Scalar grading =
      0;  ///< The library's: it tells apart meshes with the same number of cells across the tape.
  Scalar elastic_energy = 0;  ///< Its strain energy if its tape moves, and otherwise zero, J.
  Scalar eddy_heat = 0;  ///< What it has dissipated so far if it is not in series, and otherwise zero, J.
};

/// The magnet at one time.
template <std::floating_point Scalar = double>
struct Instant {
  Scalar time = 0;                           ///< s
  Currents<Scalar> currents;                 ///< With the fields, and the voltage at the terminals.
  std::vector<StackState<Scalar>> stacks{};  ///< In the order of the model's `magnet()`.
  Scalar power = 0;                          ///< All dissipation, W.
  Ledger<Scalar> ledger{};                   ///< The energies up to now.
};

/// One occurrence of a MagnetEvent.
template <std::floating_point Scalar = double>
struct EventRecord {
  Index event = 0;  ///< Its place in the model's list, from 0.
  Scalar time = 0;  ///< When its function crossed zero, s.
};

namespace detail {

template <class Scalar>
struct Extremes {
  Scalar min_temperature = infinity<Scalar>, max_temperature = -infinity<Scalar>;
  Scalar min_field = infinity<Scalar>, max_field = -infinity<Scalar>;

  void take(const Extremes& more) {
    *this = {std::min(min_temperature, more.min_temperature), std::max(max_temperature, more.max_temperature),
             std::min(min_field, more.min_field), std::max(max_field, more.max_field)};
  }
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

/// A value, and when and where it was found.
template <class Scalar>
struct Spot {
  Scalar size = 0, time = 0;
  Index stack = 0, cell = 0;  ///< Of that stack's grid.
};

/// What tries the limits of a stack's stress model, in its winding. No size is negative.
template <class Scalar>
struct WindingPeaks {
  Spot<Scalar> tilt{};              ///< |∂u_r/∂z|
  Spot<Scalar> compression{};       ///< Of the mechanical hoop strain in a cell.
  Spot<Scalar> turn_compression{};  ///< Of its mean across the tape.
  Spot<Scalar> tension{};      ///< σ_rr if it is bonded; if dry, the mean σ_zz between two pancakes. Pa.
  Spot<Scalar> edge_strain{};  ///< The hoop strain on an edge of a dry tape, from the two cells there.
  Spot<Scalar> axial_load{};   ///< −σ_zz·r² in a dry winding, N.

  void take(const WindingPeaks& more) {
    for (const auto peak : {&WindingPeaks::tilt, &WindingPeaks::compression, &WindingPeaks::turn_compression,
                            &WindingPeaks::tension, &WindingPeaks::edge_strain, &WindingPeaks::axial_load}) {
      if ((more.*peak).size > (this->*peak).size) this->*peak = more.*peak;
    }
  }
};

/// The pressures between turns that a contact law has been given, Pa.
template <class Scalar>
struct Pressures {
  Scalar lowest = infinity<Scalar>, highest = 0;

  void take(const Pressures& more) {
    *this = {std::min(lowest, more.lowest), std::max(highest, more.highest)};
  }
};

/// What one stack is exposed to at one instant.
template <class Scalar>
struct Exposure {
  StackExtremes<Scalar> extremes{};
  SupportForces<Scalar> supports{};
  WindingPeaks<Scalar> winding{};
  Pressures<Scalar> pressures{};
};

/// How close a run has come to a runaway (detail/runaway.hpp), since its start or its last quench.
template <class Scalar>
struct Approach {
  Spot<Scalar> gain{};  ///< The largest of a disturbance.
  Scalar growth = 0;    ///< ∫ a·dt while that gain was near 1 or above.
  Scalar current = 0;   ///< The supply's largest, A.
};

/// The last quench: the winding's rise of temperature passed 50 K, or the protection met its threshold.
template <class Scalar>
struct QuenchNote {
  static constexpr Scalar rise = 50;  ///< K

  Spot<Scalar> place{};  ///< The hottest cell then. It has no size if there has been no quench.
  Approach<Scalar> approach{};
  Scalar hidden_share = 0;  ///< Of the heat until then.
  Index lasts = 0;          ///< 1 until the magnet has recovered.

  [[nodiscard]] bool happened() const { return place.size > 0; }
};

/// What a run has shown of its own resolution.
template <class Scalar>
struct ResolutionNotes {
  std::vector<std::vector<Scalar>> hidden_heat{};  ///< By stack and pancake, J. Empty before the first step.
  Scalar noted_from = 0;        ///< s. Later than 0 after a checkpoint without these notes.
  Scalar strain = 0, rise = 0;  ///< The winding's largest hoop strain, and rise of temperature in K.
  Scalar top_current = 0;       ///< The largest set point or current so far, A.
  Spot<Scalar> hidden_strain{}, hidden_rise{};  ///< What cells that lump turns hid of strain and rise.
  Approach<Scalar> approach{};
  QuenchNote<Scalar> quench{};
};

/// Of a stack that is not in series, or of an outsert.
template <class Scalar>
struct CircuitNotes {
  Scalar peak_current = 0;  ///< Root mean square over its cells, A.
  Scalar hidden_heat = 0;   ///< What its cells are too coarse to hold, J.
  Scalar hoop_stress = 0;   ///< The largest mean that any of its rings needs to carry its own load, Pa.
};

/// What the time scheme, the step control and the warnings remember.
template <class Scalar>
struct RunMemory {
  std::vector<Instant<Scalar>> past{};  ///< Two, latest first; only `usable` of them follow the last corner.
  Index usable = 0;
  Scalar next_step = 0;     ///< s; zero before the first.
  Scalar peak_energy = 0;   ///< ½ i·M·i, J.
  Scalar peak_current = 0;  ///< Root mean square over the cells, A.
  std::vector<StackExtremes<Scalar>> extremes{};
  std::vector<SupportPeaks<Scalar>> supports{};  ///< By stack.
  ResolutionNotes<Scalar> resolution{};
  std::vector<WindingPeaks<Scalar>> windings{};  ///< By stack.
  std::vector<CircuitNotes<Scalar>> circuits{};  ///< The closed stacks, and then the outserts.
  std::vector<Pressures<Scalar>> pressures{};    ///< By stack. Empty unless one has a contact law.
  std::shared_ptr<const FollowedInputs<Scalar>> followed{};  ///< The stepper's. It is not saved.
};

}  // namespace detail

/// The present instant, and all that is needed to go on from it.
template <std::floating_point Scalar = double>
struct CoupledState : Instant<Scalar> {
  Index steps = 0;                            ///< Accepted steps so far.
  Scalar detected_at = infinity<Scalar>;      ///< When the protection's threshold was reached, s.
  detail::RunMemory<Scalar> run_memory{};     ///< The solver's: leave it alone.
  std::vector<EventRecord<Scalar>> events{};  ///< Those that have occurred, earliest first.
  Scalar opens_at = infinity<Scalar>;         ///< When an EventAction opens the supply, s.
  std::vector<Scalar> fires_at{};             ///< When one fires each heater, s. Empty until one is fired.
};

}  // namespace htsmag
