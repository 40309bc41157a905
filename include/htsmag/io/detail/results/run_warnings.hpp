// What a run has shown that puts its results in doubt.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "htsmag/coupling/pulling_supports.hpp"
#include "htsmag/coupling/ranges.hpp"
#include "htsmag/coupling/resolution.hpp"
#include "htsmag/coupling/stress_doubts.hpp"
#include "htsmag/io/run_record.hpp"

namespace htsmag::detail {

inline std::vector<std::string> run_warnings(const MagnetModel<>& model, const Magnet<>& magnet,
                                             const CoupledState<>& state, const Headlines& h) {
  std::vector<std::string> warnings;
  for (const RangeExcursion<>& excursion : range_excursions(model, state))
    warnings.push_back(excursion.describe());
  for (const PullingSupport<>& support : pulling_supports(model, state))
    warnings.push_back(support.describe());
  for (const StressDoubt<>& doubt : stress_doubts(model, magnet, state)) warnings.push_back(doubt.text);
  const double energy = std::max(h.max_magnetic_energy, state.ledger.heat + state.ledger.heater_work);
  if (energy > 0 && h.max_unaccounted > std::max(0.02 * energy, 1e-6)) {
    warnings.push_back(message("up to ", h.max_unaccounted, " J of ", energy,
                               " J were unaccounted for; lower time.tolerance"));
  }
  for (const ResolutionDoubt<>& doubt : resolution_doubts(magnet, state)) warnings.push_back(doubt.text);
  return warnings;
}

}  // namespace htsmag::detail
