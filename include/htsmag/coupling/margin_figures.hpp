// What a MarginSolver is asked, and what it finds.
#pragma once

#include <concepts>
#include <optional>
#include <vector>

#include "htsmag/coupling/ranges.hpp"
#include "htsmag/materials/power_law.hpp"

namespace htsmag {

/// How a critical current is defined and found.
template <std::floating_point Scalar = double>
struct MarginOptions {
  Scalar criterion = PowerLaw<Scalar>{}.critical_field;  ///< On E along the weakest turn, V/m.
  PowerLaw<Scalar> law{};                                ///< The E(J) law of the tape.
  double refinement = 1;  ///< Its own mesh is finer by this factor, from 1 to 16.
};

/// How far one pancake is from the criterion.
template <std::floating_point Scalar = double>
struct PancakeMargin {
  /// The supply's current, in magnitude, at which its first turn reaches the criterion, A. Beyond the
  /// magnet's critical current, its own field and its strain are taken to go on rising as if all turns held.
  Scalar critical_current = 0;
  Scalar current_margin = 0;  ///< 1 − |current|/critical_current; negative beyond it.
  /// The even rise that takes its first turn to the criterion at the present current and strain, K. It is
  /// zero beyond the critical current, and infinite if no rise of 200 K does.
  Scalar temperature_margin = 0;
  Index first_turn = 1;  ///< Of the cell that sets `critical_current`; 1 is the innermost.
  Index last_turn = 1;   ///< Included.
};

/// The critical current of a magnet, and its margins.
template <std::floating_point Scalar = double>
struct Margins {
  Scalar current = 0;             ///< The one that the margins are from, with its sign, A.
  Scalar critical_current = 0;    ///< In the direction of that current, in magnitude, A.
  TurnRange where{};              ///< The turns that set it.
  FluxDensity<Scalar> field{};    ///< The mean across their tape at the critical current, T.
  Scalar current_margin = 0;      ///< The least of any pancake: 1 − |current|/critical_current.
  Scalar temperature_margin = 0;  ///< The least of any pancake, K.
  std::vector<std::vector<PancakeMargin<Scalar>>> pancakes{};  ///< By stack, lowest first.
  bool with_strain = false;  ///< Whether the strain of the loads acts on Kc. That of bending always does.
  bool with_tilt = false;    ///< Whether the tilt of any tape does.
  /// The bounds of a Kc law that the magnet's critical current or its least temperature margin lie beyond.
  std::vector<RangeExcursion<Scalar>> excursions{};
  /// A defect sets the critical current. The sound turns round it are then far from their own, and keep their
  /// screening currents in any real ramp. That may meet the criterion at a current that differs by 10 %.
  bool at_defect = false;
  /// The critical current without the strain and the tilt of the loads, A. Only `at_rest` finds it, and only
  /// `with_strain`.
  std::optional<Scalar> critical_current_unloaded{};
  /// The part of the critical current that crosses the contact of the turn that sets it, A. It makes no
  /// field.
  Scalar bypass = 0;
};

}  // namespace htsmag
