// Lets the strain and the tilt follow the current while a critical current is sought. With the sharing held,
// the force is quadratic in the current. So each cell's strain is a parabola through three stress solves:
// exactly so in a bonded stack, and in a dry one at the current that was solved last.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "htsmag/coupling/detail/steady_stress.hpp"

namespace htsmag::detail {

/// Whether the model has mechanics, and a strain law that is not 1 throughout.
template <class Scalar>
bool strain_matters(const MagnetModel<Scalar>& model) {
  for (const StackModel<Scalar>& stack : model.stacks) {
    for (const int permille : {-30, -10, -3, -1, 1, 3, 10, 30}) {
      if (model.mechanics && strain_factor_at(stack.tape, 1, static_cast<Scalar>(permille) / 1000) != 1)
        return true;
    }
  }
  return false;
}

/// Sets the LoadPath of all pancakes, which lie in the order of their cells.
template <class Scalar>
class SteadyLoads {
 public:
  using Pancakes = std::span<SteadyPancake<Scalar>>;

  SteadyLoads(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet) : stress_(model, magnet) {}

  /// For a ramp from zero, of pancakes whose conditions have only the strain of bending.
  void begin_at_rest(Pancakes pancakes, const Vector<Scalar>& unit, const LoadLine<Scalar>& line) {
    begin(pancakes, unit, line);
    each_cell(pancakes, [&](PancakeConditions<Scalar>& one, Index k, Index cell) {
      one.path.largest[k] = std::max(one.path.largest[k], held_.strain[cell] + rest_.strain[cell]);
    });
  }

  /// The cell currents (A) if each turn of an instant shared what it carries as in `unit`. Without
  /// insulation, that may be far from the supply's current.
  static Vector<Scalar> without_screening(Pancakes pancakes, Vector<Scalar> unit) {
    for (Index first = 0; const SteadyPancake<Scalar>& one : pancakes) {
      const std::vector<Scalar>& carried = one.conditions.path.carried;
      const Index columns = std::ssize(carried), slices = std::ssize(one.conditions.factor) / columns;
      for (Index i = 0; i < columns; ++i) {
        Scalar sum = 0;
        for (Index a = 0, k = first + i; a < slices; ++a, k += columns)
          sum += unit[k] = std::max(unit[k], epsilon<Scalar>);
        for (Index a = 0, k = first + i; a < slices; ++a, k += columns) unit[k] *= carried[i] / sum;
      }
      first += columns * slices;
    }
    return unit;
  }

  /// For a ramp on from `current` (A), where their conditions are those of an instant. `cells` are its
  /// currents `without_screening`, and `line` has their field. What the instant has beyond the strain and the
  /// tilt that these give, from screening currents and from heat, is held.
  void begin_at(Pancakes pancakes, const Vector<Scalar>& cells, const LoadLine<Scalar>& line,
                Scalar current) {
    begin(pancakes, cells, line);
    stress_.solve(cells, line, 1, full_);
    held_.strain -= full_.strain;
    held_.tilt -= full_.tilt;
    for (SteadyPancake<Scalar>& one : pancakes) one.conditions.path.from = current;
  }

  /// Makes the paths exact at `current` (A). Their slopes are found anew if `afresh`, or if it has moved far.
  void solve(Pancakes pancakes, const Vector<Scalar>& unit, const LoadLine<Scalar>& line, Scalar current,
             bool afresh = false) {
    const bool fit = current > 0 && (afresh || std::abs(current - fitted_) > current / 10);
    if (fit) stress_.solve(unit, line, (fitted_ = current) / 2, half_);
    stress_.solve(unit, line, current, full_);
    each_cell(pancakes, [&](PancakeConditions<Scalar>& one, Index k, Index cell) {
      const auto set = [&](Parabola<Scalar>& curve, Vector<Scalar> TapeShape<Scalar>::*part) {
        const Scalar rest = (rest_.*part)[cell], full = (full_.*part)[cell];
        if (fit) curve = Parabola<Scalar>::through(rest, (half_.*part)[cell], full, current);
        curve.constant += (held_.*part)[cell] + full - curve(current);
      };
      set(one.path.strain[k], &TapeShape<Scalar>::strain);
      set(one.path.tilt[k], &TapeShape<Scalar>::tilt);
    });
    for (SteadyPancake<Scalar>& one : pancakes) one.conditions.path.applied = -1;
  }

 private:
  template <class Visit>
  static void each_cell(Pancakes pancakes, const Visit& visit) {
    for (Index cell = 0; SteadyPancake<Scalar> & one : pancakes) {
      for (Index k = 0; k < std::ssize(one.conditions.factor); ++k) visit(one.conditions, k, cell++);
    }
  }

  void begin(Pancakes pancakes, const Vector<Scalar>& unit, const LoadLine<Scalar>& line) {
    stress_.restart();
    stress_.solve(unit, line, 0, rest_);
    held_ = rest_;
    fitted_ = 0;
    for (SteadyPancake<Scalar>& one : pancakes) {
      LoadPath<Scalar>& path = one.conditions.path;
      path.strain = path.tilt = std::vector<Parabola<Scalar>>(path.start.size());
    }
    each_cell(pancakes, [&](const PancakeConditions<Scalar>& one, Index k, Index cell) {
      held_.strain[cell] = one.path.start[k];
      held_.tilt[cell] = one.tilt[k];
    });
  }

  SteadyStress<Scalar> stress_;
  TapeShape<Scalar> rest_, half_, full_;  ///< At no current, and at half and all of the last one.
  TapeShape<Scalar> held_;                ///< Comes on top of those.
  Scalar fitted_ = 0;                     ///< The current that the slopes are from, A.
};

}  // namespace htsmag::detail
