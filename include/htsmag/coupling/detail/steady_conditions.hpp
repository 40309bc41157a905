// The temperature, the factors on Kc and the contact that a critical current is found for, on its own mesh.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "htsmag/coupling/detail/steady_tape.hpp"

namespace htsmag::detail {

/// Makes the PancakeConditions of one stack.
template <class Scalar>
class StackConditions {
 public:
  StackConditions(const MagnetModel<Scalar>& model, const Stack<Scalar>& stack, Index s, Scalar time)
      : model_(model),
        own_(model.stacks[s]),
        stack_(stack),
        s_(s),
        measured_(own_.contact.measured_resistivities(stack.geometry())) {
    for (Index row = 0; row < stack.rows(); ++row)
      factor_.insert(factor_.end(), stack.columns(), kc_factor(own_.tape, stack, row));
    for (const Defect<Scalar>& defect : model.defects) {
      if (defect.where.stack == s && time >= defect.time)
        for_each_in(stack, defect.where, [&](Index k, Index) { factor_[k] *= defect.factor; });
    }
  }

  /// At the initial temperature, without load or damage.
  [[nodiscard]] PancakeConditions<Scalar> at_rest(Index pancake) const {
    const Index size = stack_.slices() * stack_.columns();
    const Scalar temperature = model_.initial_temperature;
    const std::vector<Scalar> zero(size);
    PancakeConditions<Scalar> found{std::vector<Scalar>(size, temperature), zero, zero};
    for (Index i = 0; i < stack_.columns(); ++i) {
      const Scalar bent = strain_factor_at(own_.tape, stack_.grid().r(i));
      for (Index k = i; k < size; k += stack_.columns()) found.factor[k] = bent * factor_[pancake * size + k];
    }
    found.resistivity.assign(stack_.columns(), unpressed_resistivity(pancake, temperature));
    return found;
  }

  /// As in an instant on the mesh `run`, whose radial edges are among the stack's.
  [[nodiscard]] PancakeConditions<Scalar> in(const Magnet<Scalar>& run, const Instant<Scalar>& instant,
                                             Index pancake) const {
    const Stack<Scalar>& coarse = run.stack(s_);
    const StackState<Scalar>& state = instant.stacks[s_];
    const Vector<Scalar>& tilt = instant.currents.motion.tilt;
    const Index columns = stack_.columns(), size = stack_.slices() * columns;
    const std::vector<Scalar> zero(size);
    PancakeConditions<Scalar> found{zero, zero, zero};
    const std::vector<long double>&ours = stack_.slice_edges(), &theirs = coarse.slice_edges();
    for (Index i = 0, column = 0; i < columns; ++i) {
      if (stack_.turns_before(i) >= coarse.turns_before(column + 1)) ++column;
      Scalar mean_temperature = 0;
      for (Index a = 0, b = 0; a < stack_.slices() && b < coarse.slices();) {
        const long double overlap = std::min(ours[a + 1], theirs[b + 1]) - std::max(ours[a], theirs[b]);
        const auto weight = static_cast<Scalar>(overlap / (ours[a + 1] - ours[a]));
        const Index k = a * columns + i, row = pancake * coarse.slices() + b;
        const Index at = coarse.grid().index(column, coarse.grid_row(row));
        found.temperature[k] += weight * state.temperature.data()[at];
        found.factor[k] += weight * state.strain_factor.data()[at] * factor_[pancake * size + k];
        if (tilt.size() > 0)
          found.tilt[k] += weight * tilt[run.first_current(s_) + row * coarse.columns() + column];
        mean_temperature += static_cast<Scalar>(overlap) * state.temperature.data()[at];
        ++(ours[a + 1] < theirs[b + 1] ? a : b);
      }
      found.resistivity.push_back(resistivity(run, instant.currents, pancake, column, mean_temperature));
    }
    return found;
  }

 private:
  /// Between the turns, without pressure, Ω·m².
  [[nodiscard]] Scalar unpressed_resistivity(Index pancake, Scalar temperature) const {
    Scalar value = measured_.empty() ? own_.contact_resistivity : measured_[pancake];
    const Scalar pressure = 0;
    if (own_.contact.resistivity.given())
      own_.contact.resistivity({&temperature, 1}, {&pressure, 1}, {&value, 1});
    return value;
  }

  /// A law may follow the pressure, which an instant does not hold. Its currents show what the law gave.
  [[nodiscard]] Scalar resistivity(const Magnet<Scalar>& run, const Currents<Scalar>& c, Index pancake,
                                   Index column, Scalar temperature) const {
    const Stack<Scalar>& coarse = run.stack(s_);
    const Index group = run.first_group(s_) + pancake * coarse.columns() + column;
    const Scalar resistance = c.radial[group] != 0 ? c.group_voltage[group] / c.radial[group] : 0;
    if (!own_.contact.resistivity.given() || !(resistance > 0))
      return unpressed_resistivity(pancake, temperature);
    return resistance * 2 * pi<Scalar> * coarse.grid().r(column) * coarse.geometry().tape_width /
           static_cast<Scalar>(coarse.turns_in(column));
  }

  const MagnetModel<Scalar>& model_;
  const StackModel<Scalar>& own_;
  const Stack<Scalar>& stack_;
  Index s_;
  std::vector<Scalar> measured_;  ///< The contact resistivity of each pancake, if it comes from a resistance.
  std::vector<Scalar> factor_;    ///< On Kc in each current cell, but for that of the strain.
};

}  // namespace htsmag::detail
