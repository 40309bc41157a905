// The contact between turns as the currents see it. Where it follows temperature and pressure, it is one more
// unknown of the fixed point.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/coupling/agreement.hpp"
#include "htsmag/coupling/detail/place.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag::detail {

/// Of one stack whose `contact` has a law.
template <class Scalar>
class AssumedContact {
 public:
  AssumedContact(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Index s)
      : stack_(magnet.stack(s)),
        index_(s),
        first_(magnet.first_group(s)),
        pressed_(model.mechanics && model.stacks[s].bonding == Bonding::dry),
        law_(model.stacks[s].contact.resistivity),
        pressure_(stack_.grid().field()) {}

  [[nodiscard]] Index index() const { return index_; }

  /// Takes the pressure between the turns at `instant`.
  template <class Bodies>
  void press(Bodies& bodies, const Instant<Scalar>& instant) {
    if (!pressed_) return;
    bodies.radial_stress(instant, index_, pressure_);
    for (Scalar& value : pressure_) value = std::max<Scalar>(-value, 0);
  }

  /// Those that it has last taken. None if it takes none.
  [[nodiscard]] Pressures<Scalar> pressures() const {
    Pressures<Scalar> all;
    for (Index i = 0; pressed_ && i < stack_.columns(); ++i) {
      for (Index row = 0; row < stack_.rows(); ++row) {
        const Scalar pressure = pressure_(i, stack_.grid_row(row));
        all.take({pressure, pressure});
      }
    }
    return all;
  }

  /// Starts an iteration at the temperatures of `instant`. Sets the stack's part of `resistivity`, Ω·m².
  void assume(const Instant<Scalar>& instant, Vector<Scalar>& resistivity) {
    each_group(instant, [&](Index g, Index, Scalar conductance) { resistivity[g] = 1 / conductance; });
    relaxation_.restart(stack_.pancakes() * stack_.columns());
  }

  /// Moves towards the contact at `instant`. Returns the relative change that this is worth in the stack's
  /// heat from turn to turn, and the cell with most of it.
  Worst<Scalar> move_towards(const Instant<Scalar>& instant, Vector<Scalar>& resistivity) {
    Scalar change = 0, heat = 0;
    Worst<Scalar> largest;
    each_group(instant, [&](Index g, Index cell, Scalar found) {
      const Index i = cell / stack_.grid().nz();
      const Scalar weight = square(instant.currents.group_voltage[g]) * stack_.grid().r(i) /
                            static_cast<Scalar>(stack_.turns_in(i));
      const Scalar assumed = 1 / resistivity[g], move = found - assumed;
      largest.take(weight * std::abs(move), cell);
      change += weight * std::abs(move);
      heat += weight * std::max(found, assumed);
      resistivity[g] = 1 / std::max<Scalar>(assumed + relaxation_.share(g - first_, move) * move, 0);
    });
    return {change > 0 ? change / heat : 0, largest.cell};
  }

 private:
  /// Calls `visit(group of the magnet, its lowest cell, mean of 1/resistivity across the tape)`.
  template <class Visit>
  void each_group(const Instant<Scalar>& instant, const Visit& visit) const {
    const Scalar* const temperature = instant.stacks[index_].temperature.data();
    std::vector<Scalar> resistivity(stack_.slices());
    for (Index p = 0; p < stack_.pancakes(); ++p) {
      for (Index i = 0; i < stack_.columns(); ++i) {
        const Index cell = stack_.grid().index(i, stack_.grid_row(p * stack_.slices()));
        law_({temperature + cell, resistivity.size()}, {pressure_.data() + cell, resistivity.size()},
             resistivity);
        Scalar conductance = 0;
        for (Index a = 0; a < stack_.slices(); ++a) {
          require(resistivity[a] > 0, "stack ", stack_.name(), ": the contact's resistivity is ",
                  resistivity[a], " at ", temperature[cell + a], " K and ", pressure_.data()[cell + a],
                  " Pa; it must be positive");
          conductance += stack_.slice_share(a) / resistivity[a];
        }
        visit(first_ + p * stack_.columns() + i, cell, conductance);
      }
    }
  }

  Stack<Scalar> stack_;
  Index index_, first_;
  bool pressed_;
  AnyCellLaw<Scalar> law_;
  Field<Scalar> pressure_;  ///< Pa
  SecantRelaxation<Scalar> relaxation_;
};

/// The network of a model's `magnet`. A contact law has yet to be applied to it.
template <class Scalar>
[[gnu::cold]] Network<Scalar> network_of(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet) {
  std::vector<Winding<Scalar>> windings(magnet.stack_count());
  for (Index s = 0; s < magnet.series_count(); ++s) windings[s] = {model.stacks[s].contact_resistivity};
  Network<Scalar> network(magnet, windings);
  Vector<Scalar> resistivity = network.contact_resistivity;
  for (Index s = 0; s < magnet.series_count(); ++s) {
    const Stack<Scalar>& stack = magnet.stack(s);
    for (const Joint<Scalar>& joint : model.stacks[s].joints) network.add_joint(s, joint);
    const std::vector<Scalar> measured = model.stacks[s].contact.measured_resistivities(stack.geometry());
    for (Index g = 0; g < std::ssize(measured) * stack.columns(); ++g)
      resistivity[magnet.first_group(s) + g] = measured[g / stack.columns()];
  }
  network.set_contact(resistivity);
  return network;
}

}  // namespace htsmag::detail
