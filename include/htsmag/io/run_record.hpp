// What a run keeps beside the magnet's state: its inputs, its headline results, and how far its files go.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// One value that a case gives or leaves at its default.
struct CaseInput {
  std::string key{};    ///< Dotted, as `--set` takes it.
  std::string value{};  ///< JSON.
};

/// Over the start and all accepted steps.
struct Headlines {
  double max_current = 0;                      ///< In magnitude, A.
  double max_voltage = 0;                      ///< In magnitude, V.
  double max_centre_field = 0;                 ///< In magnitude, T.
  double max_temperature = 0;                  ///< K
  double max_hoop_strain = -infinity<double>;  ///< Mechanical.
  double max_hoop_stress = -infinity<double>;  ///< Pa
  double min_strain_factor = infinity<double>;
  double max_magnetic_energy = 0;                ///< J
  double max_unaccounted = 0;                    ///< In magnitude, J.
  double voltage_limit_time = infinity<double>;  ///< The end of the first step at the voltage limit, s.
  double voltage_limit_current = 0;              ///< At the start of that step, A.
};

namespace detail {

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
};

}  // namespace detail
}  // namespace htsmag
