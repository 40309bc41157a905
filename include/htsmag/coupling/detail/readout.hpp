// Fills summaries and snapshots from a state.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "htsmag/coupling/detail/coupled_stack.hpp"
#include "htsmag/coupling/summary.hpp"
#include "htsmag/electromagnetic/field_probe.hpp"
#include "htsmag/electromagnetic/grid_field.hpp"

namespace htsmag::detail {

template <class Scalar>
class Readout {
 public:
  Readout(const Magnet<Scalar>& magnet, const Background<Scalar>& background)
      : background_(background), centre_(magnet, 0, 0, background), stress_(magnet.fields()) {}

  [[nodiscard]] const FieldProbe<Scalar>& centre() const { return centre_; }

  /// `factors` are those of the background's terms.
  template <class Physics>
  Summary<Scalar> summary(Physics& physics, const Instant<Scalar>& now, std::span<const Scalar> factors) {
    const Magnet<Scalar>& magnet = physics.network().magnet;
    const Currents<Scalar>& c = now.currents;
    std::vector<Summary<Scalar>> parts(magnet.series_count());
    Summary<Scalar> all{now.time, c.supply, c.voltage, centre_.with_factors(c.cells, factors).z, now.power};
    all.pancakes.resize(parts.size());
    const std::vector<WindingPeaks<Scalar>> peaks = physics.bodies().stress_peaks(now, stress_);
    physics.bodies().each_stack([&](CoupledStack<Scalar>&, Index s) {
      parts[s].max_tilt = peaks[s].tilt.size;
      parts[s].max_radial_tension = peaks[s].tension.size;
      all.pancakes[s] = scan(magnet, s, now, parts[s]);
    });
    all.max_hoop_strain = all.max_hoop_stress = -infinity<Scalar>;
    all.min_strain_factor = all.min_hoop_strain = infinity<Scalar>;
    for (Index s = 0; s < magnet.series_count(); ++s) {
      if (parts[s].max_temperature > all.max_temperature) {
        all.max_temperature = parts[s].max_temperature;
        all.hottest_stack = s;
        all.hottest_cell = parts[s].hottest_cell;
      }
      all.max_hoop_strain = std::max(all.max_hoop_strain, parts[s].max_hoop_strain);
      all.max_hoop_stress = std::max(all.max_hoop_stress, parts[s].max_hoop_stress);
      all.min_strain_factor = std::min(all.min_strain_factor, parts[s].min_strain_factor);
      all.min_hoop_strain = std::min(all.min_hoop_strain, parts[s].min_hoop_strain);
      all.max_tilt = std::max(all.max_tilt, parts[s].max_tilt);
      all.max_radial_tension = std::max(all.max_radial_tension, parts[s].max_radial_tension);
    }
    all.ledger = now.ledger;
    all.outserts = c.outserts;
    physics.load_eddies(c);
    for (const auto& part : physics.eddies()) part.summarise(now, all.rings);
    return all;
  }

  template <class Physics>
  Snapshot<Scalar> snapshot(Physics& physics, const Instant<Scalar>& now, std::span<const Scalar> factors) {
    const Magnet<Scalar>& magnet = physics.network().magnet;
    if (!grid_field_) grid_field_.emplace(magnet, background_);
    const Currents<Scalar>& c = now.currents;
    const auto field = grid_field_->with_factors(c.cells, factors);
    physics.assume_contacts(now, now);
    const auto hosts = physics.load_eddies(c);
    Snapshot<Scalar> result{now.time, std::vector<StackSnapshot<Scalar>>(magnet.stack_count())};
    for_each_stack(magnet, [&](Index s) {
      result.stacks[s] = snapshot_of(physics.network(), s, now);
      result.stacks[s].br = field.br[s];
      result.stacks[s].bz = field.bz[s];
    });
    std::vector<DryFields<Scalar>> stresses = physics.bodies().stress_fields(now);
    for (Index s = 0; s < magnet.series_count(); ++s) {
      StackSnapshot<Scalar>& out = result.stacks[s];
      DryFields<Scalar>& found = stresses[s];
      out.tilt = std::move(found.tilt);
      out.contact_pressure = std::move(found.contact_pressure);
      out.gap = std::move(found.gap);
      static_cast<ElasticFields<Scalar>&>(out) = std::move(found);
    }
    for (const auto& [s, eddy] : hosts.stacks) {
      StackSnapshot<Scalar>& out = result.stacks[s];
      as_vector(out.current_density) += as_vector(eddy.current_density);
      as_vector(out.power_density) += as_vector(eddy.power_density);
      as_vector(out.force_r) += as_vector(eddy.force_r);
      as_vector(out.force_z) += as_vector(eddy.force_z);
    }
    return result;
  }

 private:
  /// Unstrained, and without its field.
  static StackSnapshot<Scalar> snapshot_of(const Network<Scalar>& network, Index s,
                                           const Instant<Scalar>& now) {
    const Magnet<Scalar>& magnet = network.magnet;
    const Stack<Scalar>& stack = magnet.stack(s);
    const Currents<Scalar>& c = now.currents;
    StackSnapshot<Scalar> out;
    static_cast<ElasticFields<Scalar>&>(out) = unstrained_fields(stack.grid());
    StackLoads<Scalar> loads(stack);
    loads.update(network, s, c);
    out.current_density = loads.current_density;
    out.force_r = loads.force_r;
    out.force_z = loads.force_z;
    out.power_density = loads.power_density;
    out.temperature = now.stacks[s].temperature;
    out.largest_strain = now.stacks[s].largest_strain;
    out.strain_factor = now.stacks[s].strain_factor;
    out.critical_current_density = out.electric_field = out.radial_current = stack.grid().field();
    out.tilt = out.contact_pressure = out.gap = stack.grid().field();
    magnet.for_each_cell(magnet.first_current(s), magnet.first_current(s + 1), [&](const WindingCell& cell) {
      const Scalar area = stack.geometry().turn_pitch * stack.slice_widths()[cell.slice];
      out.critical_current_density.data()[cell.index] = c.critical[cell.current] / area;
      out.electric_field.data()[cell.index] = c.electric_field[cell.current];
      out.radial_current.data()[cell.index] = c.radial[cell.group];
    });
    return out;
  }

  std::vector<PancakeSummary<Scalar>> scan(const Magnet<Scalar>& magnet, Index s, const Instant<Scalar>& now,
                                           Summary<Scalar>& part) const {
    const Stack<Scalar>& stack = magnet.stack(s);
    const Grid<Scalar>& grid = stack.grid();
    const StackState<Scalar>& state = now.stacks[s];
    const Scalar* temperature = state.temperature.data();
    const Index hottest = std::max_element(temperature, temperature + grid.size()) - temperature;
    part.max_temperature = temperature[hottest];
    part.hottest_cell = grid.cell(hottest / grid.nz(), hottest % grid.nz());
    part.max_hoop_strain = part.max_hoop_stress = -infinity<Scalar>;
    part.min_strain_factor = part.min_hoop_strain = infinity<Scalar>;
    std::vector<PancakeSummary<Scalar>> pancakes(stack.pancakes());
    for (Index i = 0; i < stack.columns(); ++i) {
      const Scalar share =
          static_cast<Scalar>(stack.turns_in(i)) / static_cast<Scalar>(stack.geometry().turns);
      for (Index p = 0; p < stack.pancakes(); ++p) {
        PancakeSummary<Scalar>& pancake = pancakes[p];
        const Index group = magnet.first_group(s) + p * stack.columns() + i;
        const Scalar radial = now.currents.radial[group];
        pancake.voltage += now.currents.group_voltage[group];
        pancake.radial_current += share * radial;
        if (std::abs(radial) > std::abs(pancake.max_radial_current)) pancake.max_radial_current = radial;
        const Index first = grid.index(i, stack.grid_row(p * stack.slices()));
        for (Index k = first; k < first + stack.slices(); ++k) {
          pancake.max_temperature = std::max(pancake.max_temperature, temperature[k]);
          part.max_hoop_strain = std::max(part.max_hoop_strain, state.hoop_strain.data()[k]);
          part.min_hoop_strain = std::min(part.min_hoop_strain, state.hoop_strain.data()[k]);
          part.max_hoop_stress = std::max(part.max_hoop_stress, stress_[s].data()[k]);
          part.min_strain_factor = std::min(part.min_strain_factor, state.strain_factor.data()[k]);
        }
      }
    }
    return pancakes;
  }

  Background<Scalar> background_;
  FieldProbe<Scalar> centre_;
  Fields<Scalar> stress_;
  std::optional<GridField<Scalar>> grid_field_;  ///< Built for the first snapshot.
};

}  // namespace htsmag::detail
