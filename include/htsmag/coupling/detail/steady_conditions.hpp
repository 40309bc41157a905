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
  /// If they are to be `loaded`, they get the start of a LoadPath.
  StackConditions(const MagnetModel<Scalar>& model, const Stack<Scalar>& stack, Index s, Scalar time,
                  bool loaded)
      : model_(model),
        own_(model.stacks[s]),
        stack_(stack),
        s_(s),
        loaded_(loaded),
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
    if (loaded_) start_path(pancake, found.path = {zero, zero});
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
    if (loaded_) found.path = {zero, zero};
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
        if (loaded_) {
          found.path.start[k] += weight * state.hoop_strain.data()[at];
          found.path.largest[k] += weight * state.largest_strain.data()[at];
        }
        if (tilt.size() > 0)
          found.tilt[k] += weight * tilt[run.first_current(s_) + row * coarse.columns() + column];
        mean_temperature += static_cast<Scalar>(overlap) * state.temperature.data()[at];
        ++(ours[a + 1] < theirs[b + 1] ? a : b);
      }
      found.resistivity.push_back(resistivity(run, instant.currents, pancake, column, mean_temperature));
      if (loaded_) found.path.carried.push_back(turn_current(run, instant.currents, pancake, column));
    }
    if (loaded_) start_path_with_factor(pancake, found);
    return found;
  }

 private:
  [[nodiscard]] Scalar turn_current(const Magnet<Scalar>& run, const Currents<Scalar>& c, Index pancake,
                                    Index column) const {
    const Stack<Scalar>& coarse = run.stack(s_);
    Scalar sum = 0;
    for (Index row = pancake * coarse.slices(); row < (pancake + 1) * coarse.slices(); ++row)
      sum += c.cells[run.first_current(s_) + row * coarse.columns() + column];
    return sum;
  }

  /// Completes a path that has the hoop strain of the winding, and its largest.
  void start_path(Index pancake, LoadPath<Scalar>& path) const {
    const Index size = std::ssize(path.start);
    path.factor.assign(factor_.begin() + pancake * size, factor_.begin() + (pancake + 1) * size);
    for (Index k = 0; k < size; ++k) {
      const Scalar bending = own_.tape.bending_offset / stack_.grid().r(k % stack_.columns());
      path.start[k] += bending;
      path.largest[k] = std::max<Scalar>(path.largest[k] + bending, 0);
    }
  }

  /// The law of a mean strain is not the mean of the law, so the path is scaled to start at `found.factor`.
  void start_path_with_factor(Index pancake, PancakeConditions<Scalar>& found) const {
    LoadPath<Scalar>& path = found.path;
    start_path(pancake, path);
    std::vector<Scalar> law(path.start.size());
    own_.tape.strain_law(path.start, path.largest, law);
    const auto small = constant<Scalar>(0.01L);  // Bounds the scale where little of the tape is left.
    for (std::size_t k = 0; k < law.size(); ++k)
      path.factor[k] = (found.factor[k] + small * path.factor[k]) / (law[k] + small);
  }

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
  bool loaded_;
  std::vector<Scalar> measured_;  ///< The contact resistivity of each pancake, if it comes from a resistance.
  std::vector<Scalar> factor_;    ///< On Kc in each current cell, but for that of the strain.
};

}  // namespace htsmag::detail
