// Books one step's energies. Every flow is integrated by the time scheme itself, so the heat that is booked
// is the heat that the stacks got.
#pragma once

#include "htsmag/core/simd.hpp"
#include "htsmag/coupling/detail/past.hpp"

namespace htsmag::detail {

/// At the end of a step, W.
template <class Scalar>
struct HeatFlows {
  Scalar dissipation = 0, heaters = 0, cooling = 0;
  Scalar eddy = 0, joints = 0;  ///< Parts of the dissipation.

  HeatFlows& operator+=(const HeatFlows& more) {
    dissipation += more.dissipation;
    heaters += more.heaters;
    cooling += more.cooling;
    eddy += more.eddy;
    joints += more.joints;
    return *this;
  }
};

/// The volume integral of the rise from one field to the other: J from J/m³.
template <class Scalar>
Scalar rise_on(const Grid<Scalar>& grid, const Field<Scalar>& from, const Field<Scalar>& to) {
  Scalar sum = 0;
  for (Index i = 0; i < grid.nr(); ++i) {
    const Scalar *after = &to(i, 0), *before = &from(i, 0);
    sum += 2 * pi<Scalar> * grid.r(i) * grid.dr(i) *
           sum_lanes(0, grid.nz(), [&](Index j) { return (after[j] - before[j]) * grid.dz(j); });
  }
  return sum;
}

/// Fills the power of `trial`, and its ledger but for enthalpy and mechanics. `background_power` is in W.
template <class Scalar>
void book(const TimeWeights<Scalar>& w, const Past<Scalar>& past, const Drive<Scalar>& drive,
          const HeatFlows<Scalar>& flows, Scalar background_power, Instant<Scalar>& trial) {
  const Ledger<Scalar>& present = past.now.ledger;
  const auto integrate = [&](Scalar Ledger<Scalar>::*entry, Scalar rate) {
    trial.ledger.*entry = w.integrate(present.*entry, past.before.ledger.*entry, rate);
  };
  const bool dumping = drive.min_voltage == 0 && drive.max_voltage == 0;
  const Scalar terminals = trial.currents.voltage * trial.currents.supply;
  trial.power = flows.dissipation;
  integrate(&Ledger<Scalar>::supply_work, dumping ? 0 : terminals);
  integrate(&Ledger<Scalar>::dumped, dumping ? -terminals : 0);
  integrate(&Ledger<Scalar>::background_work, background_power);
  integrate(&Ledger<Scalar>::heat, flows.dissipation);
  integrate(&Ledger<Scalar>::eddy_heat, flows.eddy);
  integrate(&Ledger<Scalar>::joint_heat, flows.joints);
  integrate(&Ledger<Scalar>::heater_work, flows.heaters);
  integrate(&Ledger<Scalar>::heat_removed, flows.cooling);

  trial.ledger.magnetic_energy =
      present.magnetic_energy + (trial.currents.magnetic_energy() - past.now.currents.magnetic_energy());
}

/// Adds what moving tape has taken since the instant `from` to the ledger of `to`. The work of the radial
/// Lorentz force is by the trapezoid rule, which is exact while no contact changes. The rest of the rise in
/// strain energy is the work of the other loads.
template <class Scalar>
void book_mechanics(const Network<Scalar>& network, const Instant<Scalar>& from, Instant<Scalar>& to) {
  const Currents<Scalar>&old = from.currents, &c = to.currents;
  const Scalar work = sum_lanes(0, c.motion.displacement.size(), [&](Index k) {
    const Scalar force =
        network.length[k] * (old.cells[k] * old.fields.bz[k] + c.cells[k] * c.fields.bz[k]) / 2;
    return force * (c.motion.displacement[k] - old.motion.displacement[k]);
  });
  Scalar rise = 0;
  for (std::size_t s = 0; s < to.stacks.size(); ++s)
    rise += to.stacks[s].elastic_energy - from.stacks[s].elastic_energy;
  to.ledger.elastic_energy = from.ledger.elastic_energy + rise;
  to.ledger.mechanical_work = from.ledger.mechanical_work + (rise - work);
}

}  // namespace htsmag::detail
