// What a run keeps beside the magnet's state: its inputs, its headline results, and how far its files go.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// One value that a case gives or leaves at its default.
struct CaseInput {
  std::string key{};    ///< The dotted key, as `--set` takes it.
  std::string value{};  ///< The value as JSON, in the unit of its key.
};

/// The extremes of a run, over its start and all accepted steps. The last three are infinite, as they are not
/// known, in a run that went on from a checkpoint of format 4 or earlier.
struct Headlines {
  double max_current = 0;                        ///< Of the supply, in magnitude, A.
  double max_voltage = 0;                        ///< At the terminals, in magnitude, V.
  double max_centre_field = 0;                   ///< At r = z = 0, in magnitude, T.
  double max_temperature = 0;                    ///< Of the hottest cell, K.
  double max_hoop_strain = -infinity<double>;    ///< Mechanical, in the winding; a fraction.
  double max_hoop_stress = -infinity<double>;    ///< In the winding, Pa.
  double min_strain_factor = infinity<double>;   ///< The lowest factor by which strain scales Kc.
  double max_magnetic_energy = 0;                ///< Stored in the field, J.
  double max_unaccounted = 0;                    ///< The energy ledger's error, in magnitude, J.
  double voltage_limit_time = infinity<double>;  ///< The end of the first step at the voltage limit, s.
  double voltage_limit_current = 0;              ///< At the start of that step, A.
  double max_tilt = 0;                           ///< Of the tape, in magnitude, rad.
  double min_hoop_strain = infinity<double>;     ///< The most compressive; mechanical, a fraction.
  double max_radial_tension = 0;                 ///< In the winding, Pa.
};

/// The error that the mesh and the steps give one figure. It says nothing of the model or its data.
struct FigureError {
  std::string name{};               ///< The figure's key in summary.json.
  double error = infinity<double>;  ///< Absolute, in the figure's unit. Infinite if it is not converging.
};

namespace detail {

/// Empty unless the run, up to its present end, has been verified.
struct Verification {
  std::vector<FigureError> errors{};
  std::vector<std::string> warnings{};
};

/// How much of a growing file had been written.
struct FileMark {
  Index size = 0;
  std::uint32_t checksum = 0;

  bool operator==(const FileMark&) const = default;
};

struct RunRecord {
  std::vector<CaseInput> inputs{};
  Headlines headlines{};
  FileMark history{}, pancakes{};
  std::vector<double> snapshot_times{};
  Verification verification{};
};

}  // namespace detail
}  // namespace htsmag
