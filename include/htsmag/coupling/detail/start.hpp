// The instant from which a run starts, and the checks that an instant suits a model.
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/options.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag::detail {

template <class Scalar>
Magnet<Scalar> checked_magnet(const MagnetModel<Scalar>& model, const CoupledOptions<Scalar>& options) {
  options.validate();
  model.validate();
  return model.magnet();
}

template <class Scalar>
Scalar grading_of(const Stack<Scalar>& stack) {
  return static_cast<Scalar>(grading_mark(stack.slice_edges().data(), stack.slices()));
}

/// Only its currents, temperatures and strain memory are set.
template <class Scalar>
Instant<Scalar> at_rest(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet) {
  Instant<Scalar> start{0, Currents<Scalar>(magnet)};
  for (const Outsert<Scalar>& outsert : model.outserts)
    start.currents.outserts.push_back({outsert.current(0)});
  for (const Stack<Scalar>& stack : magnet.stacks()) {
    StackState<Scalar>& state = start.stacks.emplace_back();
    state.temperature = stack.grid().field(model.initial_temperature);
    state.largest_strain = stack.grid().field();
    state.grading = grading_of(stack);
  }
  return start;
}

template <class Scalar>
Instant<Scalar> carried_over(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet,
                             const Instant<Scalar>& earlier, Carry carry) {
  Instant<Scalar> start = at_rest(model, magnet);
  if (carry == Carry::everything) {
    std::vector<OutsertState<Scalar>> outserts = start.currents.outserts;
    // One with a limit keeps its current. Any other is at its set point, which require_continuity judges.
    for (std::size_t k = 0; k < std::min(outserts.size(), earlier.currents.outserts.size()); ++k) {
      if (is_finite(model.outserts[k].voltage_limit))
        outserts[k].current = earlier.currents.outserts[k].current;
    }
    start.currents = earlier.currents;
    start.currents.outserts = outserts;
  }
  start.currents.mode = SupplyMode::at_set_point;
  for (Index s = 0; s < (carry == Carry::everything ? magnet.stack_count() : magnet.series_count()); ++s) {
    StackState<Scalar>& stack = start.stacks[s];
    stack.largest_strain = earlier.stacks[s].largest_strain;
    if (carry != Carry::everything) continue;
    stack.displacement = earlier.stacks[s].displacement;
    stack.heat_state = earlier.stacks[s].heat_state;
    if (model.thermal) stack.temperature = earlier.stacks[s].temperature;
  }
  return start;
}

/// Damage lies in the windings alone, so rings may come, go or change their cells.
template <class Scalar>
void require_on_mesh(const Instant<Scalar>& instant, const Magnet<Scalar>& magnet,
                     Carry carry = Carry::everything) {
  const Index count = carry == Carry::everything ? magnet.stack_count() : magnet.series_count();
  Index saved = std::ssize(instant.stacks);
  const auto unstrained = [](const StackState<Scalar>& stack) {
    return stack.displacement.size() == 0 && as_vector(stack.largest_strain).isZero(0);
  };
  while (carry == Carry::damage && saved > count && unstrained(instant.stacks[saved - 1])) --saved;
  if (carry == Carry::everything || std::ssize(instant.stacks) + magnet.stack_count() == 2 * count)
    instant.currents.require_fit(magnet);
  require(saved == count, "the state has ", saved, " stacks; the magnet has ", count);
  for (Index s = 0; s < count; ++s) {
    const StackState<Scalar>& stack = instant.stacks[s];
    for (const Field<Scalar>* field : {&stack.temperature, &stack.enthalpy, &stack.hoop_strain,
                                       &stack.largest_strain, &stack.strain_factor}) {
      require(std::ssize(*field) == magnet.stack(s).grid().size(), "the state is not on the mesh of stack ",
              magnet.stack(s).name());
    }
    require(
        stack.grading == 0 ||
            std::abs(stack.grading / grading_of(magnet.stack(s)) - 1) < constant<Scalar>(1e-6L),
        "the state has other cells across the tape of stack ", magnet.stack(s).name(),
        ". An automatic mesh follows the currents, so give the stack the earlier model's meshed_geometry");
  }
}

/// A carried state must fit its new circuit and background, or the difference would vanish without inducing
/// anything.
template <class Scalar>
void require_continuity(const Network<Scalar>& network, const Currents<Scalar>& earlier,
                        const Currents<Scalar>& now) {
  Scalar field = 0, jump = 0;
  network.magnet.for_each_cell([&](const WindingCell& cell) {
    const Index k = cell.current;
    field = std::max(field, std::hypot(earlier.fields.br[k], earlier.fields.bz[k]));
    jump = std::max(
        jump, std::hypot(now.fields.br[k] - earlier.fields.br[k], now.fields.bz[k] - earlier.fields.bz[k]));
    require(network.radial_conductance[cell.group] > 0 || earlier.radial[cell.group] == 0,
            "the saved state has ", earlier.radial[cell.group], " A from turn to turn in stack ",
            network.magnet.stack(cell.stack).name(), ", which is now insulated; carry only the damage");
  });
  require(jump <= field / 100, "the background differs by up to ", jump,
          " T from the one in which the state was saved; start from that one, or carry only the damage");
}

/// The current in an insulated winding cannot jump from `present` to the first set point.
template <class Scalar>
void require_no_jump(const MagnetModel<Scalar>& model, Scalar present) {
  const Scalar first = model.supply.current(0);
  const bool free = is_finite(model.supply.voltage_limit) || model.supply.protection.time == 0;
  if (free || std::abs(first - present) <= default_tolerance<Scalar>() * std::abs(present)) return;
  for (const StackModel<Scalar>& stack : model.stacks) {
    require(!stack.insulated(), "the supply's current is ", first, " A at time 0, but stack ",
            stack.geometry.name, " is insulated and carries ", present,
            " A; start from that, or give a voltage_limit");
  }
}

}  // namespace htsmag::detail
