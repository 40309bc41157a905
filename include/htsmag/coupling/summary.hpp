// What an engineer reads off a run: a few figures per step, and every field at chosen times.
#pragma once

#include <concepts>
#include <vector>

#include "htsmag/coupling/state.hpp"
#include "htsmag/mechanical/elastic_solver.hpp"

namespace htsmag {

template <std::floating_point Scalar = double>
struct PancakeSummary {
  Scalar voltage = 0;             ///< Across the pancake, V.
  Scalar radial_current = 0;      ///< From turn to turn: the mean over its turns, A.
  Scalar max_radial_current = 0;  ///< The one of largest magnitude, A.
  Scalar max_temperature = 0;     ///< K
};

/// Strains, stresses and the strain factor are over winding cells; the temperature is over all.
template <std::floating_point Scalar = double>
struct Summary {
  Scalar time = 0;          ///< s
  Scalar current = 0;       ///< A
  Scalar voltage = 0;       ///< V
  Scalar centre_field = 0;  ///< Bz at r = z = 0 with the background, T.
  Scalar power = 0;         ///< W
  Scalar max_temperature = 0;
  Scalar max_hoop_strain = 0;
  Scalar max_hoop_stress = 0;  ///< Pa
  Scalar min_strain_factor = 1;
  bool voltage_limited = false;
  bool supply_open = false;  ///< The protection has acted.
  Index hottest_stack = 0;
  Cell hottest_cell{};
  Ledger<Scalar> ledger{};
  std::vector<std::vector<PancakeSummary<Scalar>>> pancakes{};  ///< By stack, lowest first.
};

/// Every field of one stack, on its grid. What belongs to the tape is zero outside the winding.
template <std::floating_point Scalar = double>
struct StackSnapshot : ElasticFields<Scalar> {
  Field<Scalar> current_density;           ///< Engineering, A/m².
  Field<Scalar> critical_current_density;  ///< Engineering, with strain and defects, A/m².
  Field<Scalar> electric_field;            ///< V/m
  Field<Scalar> radial_current;            ///< Of the cell's turn group, A.
  Field<Scalar> br, bz;                    ///< With the background, T.
  Field<Scalar> force_r, force_z;          ///< N/m³
  Field<Scalar> power_density;             ///< W/m³
  Field<Scalar> temperature;               ///< K
  Field<Scalar> largest_strain;
  Field<Scalar> strain_factor;
};

template <std::floating_point Scalar = double>
struct Snapshot {
  Scalar time = 0;  ///< s
  std::vector<StackSnapshot<Scalar>> stacks{};
};

}  // namespace htsmag
