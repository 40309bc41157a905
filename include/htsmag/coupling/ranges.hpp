// Laws and materials that a run has used outside their stated ranges.
#pragma once

#include <algorithm>
#include <concepts>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag {

/// A run that left a range which its critical-current law enforces.
class OutOfRange : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The farthest that a run went past one bound of one range.
template <std::floating_point Scalar = double>
struct RangeExcursion {
  std::string name;           ///< Of the law or the material.
  std::string stack;          ///< Where it went farthest.
  std::string unit;           ///< "K", "T" or "Pa".
  Scalar bound = 0;           ///< Of the range, in that unit.
  Scalar reached = 0;         ///< The farthest value, in that unit.
  std::string consequence{};  ///< What is known of the law out there, if anything.

  /// As a sentence for the user.
  [[nodiscard]] std::string describe() const {
    const char* side = reached < bound ? "down" : "up";
    return detail::message(name, " holds ", side, " to ", bound, " ", unit, ", and was used ", side, " to ",
                           reached, " ", unit, " in stack ", stack, consequence.empty() ? "" : "; ",
                           consequence);
  }
};

namespace detail {

inline constexpr Index superconducting = 3;  ///< Its place in StackExtremes.

/// Of stack `s` at one instant. Kc needs no data where it is zero.
template <class Scalar>
StackExtremes<Scalar> extremes_of(const Magnet<Scalar>& magnet, Index s, const Instant<Scalar>& instant,
                                  const Field<Scalar>& flux_density) {
  const Grid<Scalar>& grid = magnet.stack(s).grid();
  const auto at = [&](Index cell) -> Extremes<Scalar> {
    const Scalar t = instant.stacks[s].temperature.data()[cell], b = flux_density.data()[cell];
    return {t, t, b, b};
  };
  StackExtremes<Scalar> extremes;
  for (Index i = 0; i < grid.nr(); ++i) {
    for (Index j = 0; j < grid.nz(); ++j) extremes[grid.region(i, j)].take(at(grid.index(i, j)));
  }
  Extremes<Scalar> carrying;
  magnet.for_each_cell(magnet.first_current(s), magnet.first_current(s + 1), [&](const WindingCell& cell) {
    if (instant.currents.critical[cell.current] > 0) carrying.take(at(cell.index));
  });
  extremes[superconducting] = carrying;
  return extremes;
}

/// Where the Kc law has been relied on. A fit can fail by giving zero, so that no cell ever counts as
/// carrying. The winding's coldest temperature and highest field therefore count too, unless no REBCO
/// superconducts there.
template <class Scalar>
Extremes<Scalar> relied_on(const StackExtremes<Scalar>& extremes) {
  const Extremes<Scalar>& all = extremes[region::winding];
  Extremes<Scalar> e = extremes[superconducting];
  if (all.min_temperature >= 92) return e;
  e.min_temperature = all.min_temperature;
  e.max_temperature = std::max(e.max_temperature, all.min_temperature);
  e.min_field = std::min(e.min_field, all.max_field);
  e.max_field = all.max_field;
  return e;
}

/// Keeps one entry per name and bound.
template <class Scalar>
void add_excursions(std::vector<RangeExcursion<Scalar>>& found,
                    const std::vector<StatedRange<Scalar>>& ranges, const Extremes<Scalar>& e,
                    const std::string& stack, const Pressures<Scalar>& pressures = {}) {
  for (const StatedRange<Scalar>& range : ranges) {
    const auto check = [&](const char* unit, Scalar bound, Scalar reached, Scalar outwards,
                           const std::string& consequence) {
      if (!((reached - bound) * outwards > constant<Scalar>(1e-3L) * bound)) return;
      const RangeExcursion<Scalar> excursion{range.name, stack, unit, bound, reached, consequence};
      for (RangeExcursion<Scalar>& known : found) {
        if (known.name != range.name || known.unit != unit || (known.reached - known.bound) * outwards < 0)
          continue;
        if ((reached - known.reached) * outwards > 0) known = excursion;
        return;
      }
      found.push_back(excursion);
    };
    check("K", range.min_temperature, range.held_temperature.value_or(e.min_temperature), -1, {});
    if (e.max_field >= range.warm_from_field)
      check("K", range.max_temperature, range.held_temperature.value_or(e.max_temperature), 1,
            range.when_warmer);
    check("T", range.min_field, e.min_field, -1, range.when_weaker);
    check("T", range.max_field, e.max_field, 1, range.when_stronger);
    check("Pa", range.min_pressure, pressures.lowest, -1, {});
    check("Pa", range.max_pressure, pressures.highest, 1, {});
  }
}

/// Adds the exposure of each stack at `time` to the run's. Throws, and changes nothing, if that is outside a
/// range that is enforced.
template <class Scalar>
void note_exposure(const MagnetModel<Scalar>& model, Scalar time,
                   const std::vector<Exposure<Scalar>>& exposure, RunMemory<Scalar>& memory) {
  std::vector<StackExtremes<Scalar>> extremes = memory.extremes;
  std::vector<SupportPeaks<Scalar>> supports = memory.supports;
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    for (Index k = 0; k <= superconducting; ++k) extremes.at(s)[k].take(exposure.at(s).extremes[k]);
    supports.at(s).take(exposure[s].supports, time);
    std::vector<RangeExcursion<Scalar>> found;
    add_excursions(found, model.stacks[s].tape.critical_current.enforced_ranges(),
                   extremes[s][superconducting], model.stacks[s].geometry.name);
    if (!found.empty()) throw OutOfRange(message("at ", time, " s: ", found.front().describe()));
  }
  for (std::size_t s = model.stacks.size(); s < exposure.size(); ++s)
    extremes.at(s)[region::winding].take(exposure[s].extremes[region::winding]);
  memory.extremes = std::move(extremes);
  memory.supports = std::move(supports);
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    memory.windings.at(s).take(exposure[s].winding);
    if (!model.stacks[s].contact.resistivity.given()) continue;
    memory.pressures.resize(model.stacks.size());
    memory.pressures[s].take(exposure[s].pressures);
  }
}

}  // namespace detail

/// Each bound that the run up to `state` has passed by more than 0.1 %, once.
template <std::floating_point Scalar>
std::vector<RangeExcursion<Scalar>> range_excursions(const MagnetModel<Scalar>& model,
                                                     const CoupledState<Scalar>& state) {
  std::vector<RangeExcursion<Scalar>> found;
  const std::vector<detail::Pressures<Scalar>>& pressures = state.run_memory.pressures;
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    const StackModel<Scalar>& stack = model.stacks[s];
    const detail::StackExtremes<Scalar>& extremes = state.run_memory.extremes.at(s);
    const std::string& name = stack.geometry.name;
    detail::add_excursions(found, stack.tape.critical_current.stated_ranges(), detail::relied_on(extremes),
                           name);
    detail::add_excursions(found, stack.full_tape().sheet_conductance.stated_ranges(),
                           extremes[region::winding], name);
    for (const int where : {region::winding, region::spacer, region::overband}) {
      detail::Extremes<Scalar> e = extremes[where];
      if (e.min_temperature > e.max_temperature) continue;
      if (model.thermal) detail::add_excursions(found, stack.thermal.stated_ranges(where), e, name);
      const std::array electrical{&stack.contact.resistivity, &stack.spacer_conductivity,
                                  &stack.overband_conductivity};
      detail::add_excursions(found, electrical[where]->stated_ranges(), e, name,
                             s < std::ssize(pressures) ? pressures[s] : detail::Pressures<Scalar>());
      const Scalar stress_free = model.stress_free_temperature.value_or(model.initial_temperature);
      e.min_temperature = model.thermal_stress ? std::min(e.min_temperature, stress_free) : stress_free;
      e.max_temperature = model.thermal_stress ? std::max(e.max_temperature, stress_free) : stress_free;
      if (model.mechanics) detail::add_excursions(found, stack.elastic.stated_ranges(where), e, name);
    }
    if (!model.mechanics || stack.dry.mandrel.thickness == 0) continue;
    const Scalar wound = model.stress_free_temperature.value_or(model.initial_temperature);
    const Scalar cooled = model.thermal_stress ? extremes[region::winding].min_temperature : wound;
    detail::add_excursions(found, stack.elastic.stated_ranges(region::mandrel),
                           {std::min(wound, cooled), std::max(wound, cooled), 0, 0}, name);
  }
  for (std::size_t k = 0; k < model.rings.size(); ++k) {
    const Ring<Scalar>& ring = model.rings[k];
    const detail::Extremes<Scalar>& e =
        state.run_memory.extremes.at(model.stacks.size() + k)[region::winding];
    detail::add_excursions(found, ring.conductivity.stated_ranges(), e, ring.name);
    if (model.thermal)
      detail::add_excursions(found, ring.thermal.stated_ranges(region::winding), e, ring.name);
  }
  return found;
}

}  // namespace htsmag
