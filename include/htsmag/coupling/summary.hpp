// What an engineer reads off a run: a few figures per step, and every field at chosen times.
#pragma once

#include <concepts>
#include <string>
#include <vector>

#include "htsmag/coupling/state.hpp"
#include "htsmag/mechanical/elastic_solver.hpp"

namespace htsmag {

/// One pancake at one time.
template <std::floating_point Scalar = double>
struct PancakeSummary {
  Scalar voltage = 0;             ///< Across the pancake, V.
  Scalar radial_current = 0;      ///< From turn to turn: the mean over its turns, A.
  Scalar max_radial_current = 0;  ///< The one of largest magnitude, A.
  Scalar max_temperature = 0;     ///< Of its winding, K.
};

/// A ring, or the conducting spacers or overband of a stack, at one time.
template <std::floating_point Scalar = double>
struct RingSummary {
  std::string name{};          ///< The ring's, or the stack's with "_spacers" or "_overband".
  Scalar current = 0;          ///< Through its whole section, A. Positive as the magnet's own.
  Scalar power = 0;            ///< W
  Scalar heat = 0;             ///< Dissipated since the start, J.
  Scalar max_temperature = 0;  ///< K
  Scalar axial_force = 0;      ///< The net Lorentz force, N. Positive upwards.
  Scalar hoop_force = 0;       ///< The tension in its whole section that the Lorentz force needs, N.
};

/// The magnet at one time, in a few figures.
template <std::floating_point Scalar = double>
struct Summary {
  static_assert(
      detail::lists_of<std::vector<PancakeSummary<Scalar>>, RingSummary<Scalar>, OutsertState<Scalar>>);

  Scalar time = 0;               ///< s
  Scalar current = 0;            ///< Through the terminals, A.
  Scalar voltage = 0;            ///< Across the terminals, V.
  Scalar centre_field = 0;       ///< Bz at r = z = 0 with the background, T.
  Scalar power = 0;              ///< All dissipation, W.
  Scalar max_temperature = 0;    ///< Of all cells, K.
  Scalar max_hoop_strain = 0;    ///< Mechanical, of the winding's cells; a fraction.
  Scalar max_hoop_stress = 0;    ///< Of the winding's cells, Pa.
  Scalar min_strain_factor = 1;  ///< The lowest factor that strain puts on Kc.
  bool voltage_limited = false;  ///< The supply is at a bound of its voltage, as a fixed voltage always is.
  bool supply_open = false;      ///< The protection or an event has opened the supply.
  Index hottest_stack = 0;       ///< Where `max_temperature` is: the place in the model's list, from 0.
  Cell hottest_cell{};           ///< And the cell of that stack's grid.
  Ledger<Scalar> ledger{};       ///< The energies up to now.
  std::vector<std::vector<PancakeSummary<Scalar>>> pancakes{};  ///< By stack, lowest first.
  Scalar max_tilt = 0;            ///< The largest |∂u_r/∂z| of the tape, rad.
  Scalar min_hoop_strain = 0;     ///< The most compressive of the winding's cells; mechanical, a fraction.
  Scalar max_radial_tension = 0;  ///< The largest σ_rr of the winding's cells, or zero if none pulls, Pa.
  std::vector<RingSummary<Scalar>> rings{};  ///< The model's rings, then conducting spacers and overbands.
  std::vector<OutsertState<Scalar>> outserts{};  ///< In the model's order.
};

/// Every field of one stack, on its grid. What belongs to the tape is zero outside the winding.
template <std::floating_point Scalar = double>
struct StackSnapshot : ElasticFields<Scalar> {
  Field<Scalar> current_density;           ///< Engineering, A/m².
  Field<Scalar> critical_current_density;  ///< Engineering, with strain and defects, A/m².
  Field<Scalar> electric_field;            ///< Along the tape, V/m.
  Field<Scalar> radial_current;            ///< Of the cell's turn group, A.
  Field<Scalar> br;                        ///< The radial field with the background, T.
  Field<Scalar> bz;                        ///< The axial field with the background, T.
  Field<Scalar> force_r;                   ///< J·Bz, N/m³.
  Field<Scalar> force_z;                   ///< −J·Br, N/m³.
  Field<Scalar> power_density;             ///< Dissipation, without heaters, W/m³.
  Field<Scalar> temperature;               ///< K
  Field<Scalar> largest_strain;            ///< The largest hoop strain so far; a fraction.
  Field<Scalar> strain_factor;             ///< The factor that strain puts on Kc; 1 outside the winding.
  Field<Scalar> tilt{};              ///< ∂u_r/∂z of the tape, rad. Positive if its top leans outwards.
  Field<Scalar> contact_pressure{};  ///< Between turns, Pa. In a bonded winding, σ_rr where it presses.
  Field<Scalar> gap{};               ///< Between one turn and the next, m. Zero in a bonded winding.
};

/// Every field of a magnet at one time.
template <std::floating_point Scalar = double>
struct Snapshot {
  Scalar time = 0;                              ///< s
  std::vector<StackSnapshot<Scalar>> stacks{};  ///< In the model's order.
};

}  // namespace htsmag
