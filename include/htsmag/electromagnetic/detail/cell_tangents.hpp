// The conductor's part in a Newton step: where each cell's curve E(i) is linearised.
//
// The tangent at the cell's present current is a poor choice on a power law. It is flat below ic, so the step
// overshoots, and far above ic it comes back by only 1/n at a time. Instead, each cell keeps the pair (i, E)
// that the last linear solve gave it, which is off the curve. It returns to the curve along the load line
//
//   i + softness·E = reach,    softness = ℓ·Δt/(steepness·L_self).
//
// A multiple of the cell's own impedance stands in for that of the magnet around it, and the reach puts the
// line through (i, E). The tangent is taken at the point (i*, E*) where line and curve meet. With D = ℓ·dE/di
// there, the voltage along the cell is modelled as
//
//   ℓ·E = ℓ·E* + D·(i − i*).
//
// The "miss" i − i* vanishes at the solution. A cell's curve may differ between its two directions. It still
// rises throughout, so the line meets it once, on the side that has the sign of the reach.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/electromagnetic/detail/conductor_curve.hpp"
#include "htsmag/electromagnetic/detail/induced_fields.hpp"
#include "htsmag/electromagnetic/detail/linearised_network.hpp"
#include "htsmag/electromagnetic/detail/newton_error.hpp"
#include "htsmag/electromagnetic/detail/pancake_loops.hpp"

namespace htsmag::detail {

/// Among neighbours that screen it, a cell has about a fifth of its own inductance, to which tape that gives
/// way adds. A line of that slope leads to the solution fastest. A solve that drags on gets a steep one,
/// which is safer.
template <class Scalar>
Scalar load_line_steepness(Index iteration, bool tape_moves) {
  return iteration >= 12 ? 5 : tape_moves ? 1 : constant<Scalar>(0.2L);
}

/// Throughout, `f` is the MemepFunctional and `c` the iterate.
template <class Scalar>
class CellTangents {
 public:
  using System = LinearisedNetwork<Scalar>;

  /// Of each cell over the time step, with the background's and that of moving tape, Wb. `linearise` takes
  /// it.
  Vector<Scalar> flux_change;

  explicit CellTangents(Index cells) : flux_change(cells), softness_(cells), reach_(cells), miss_(cells) {}

  /// Draws the load line through each cell's (i, E). Returns the reaches, A.
  template <class Functional>
  const Vector<Scalar>& draw_load_lines(const Functional& f, const System& system, Scalar steepness,
                                        const Currents<Scalar>& c) {
    const Scalar rate = 1 / f.dt();
    parallel_lanes(f.cells(), [&](Index k) {
      softness_[k] = f.network().length[k] / (steepness * (system.self_inductance[k] * rate));
      reach_[k] = c.cells[k] + softness_[k] * c.electric_field[k];
    });
    return reach_;
  }

  /// Takes the tangents where the lines meet the curves. It sets E* and ic in `c`, and the cells' D and
  /// residual in `system`. Returns the cells' share of the error.
  template <class Functional>
  ErrorSums<Scalar> linearise(const Functional& f, const InducedFields<Scalar>& induced, Currents<Scalar>& c,
                              System& system) {
    const auto range = [&](Index begin, Index end) {
      ErrorSums<Scalar> sums;
      for (Index first = begin; first < end; first += batch_size) {
        const Index last = std::min(first + batch_size, end);
        take_tangents(f, first, last, c, system);
        sums = sums + measure(f, induced, first, last, c, system);
      }
      return sums;
    };
    return parallel_reduce(f.cells(), 1024, ErrorSums<Scalar>{}, range, std::plus<>());
  }

  /// Subtracts `fraction` of the `step` from each cell's current, and moves its E along the tangent.
  template <class Functional>
  void advance(const Functional& f, const System& system, const Vector<Scalar>& step, Scalar fraction,
               Currents<Scalar>& c) const {
    parallel_lanes(f.cells(), [&](Index k) {
      const Scalar field = c.electric_field[k];
      const Scalar next =
          field + fraction * system.resistance[k] / f.network().length[k] * (miss_[k] - step[k]);
      c.cells[k] -= fraction * step[k];
      // A tangent to the resistive branch says nothing of the other side of the plateau: stop there.
      c.electric_field[k] = next * field < 0 ? 0 : next;
    });
  }

  /// The first cell that is not finite, or else the one whose miss and `step` are largest.
  [[nodiscard]] Index worst_cell(const Vector<Scalar>& step) const {
    const auto error = [&](Index k) { return std::abs(miss_[k]) + std::abs(step[k]); };
    Index worst = 0;
    for (Index k = 0; k < miss_.size(); ++k) {
      if (!is_finite(miss_[k])) return k;
      if (error(k) > error(worst)) worst = k;
    }
    return worst;
  }

 private:
  /// For one batch of cells, from `first` to before `last`.
  template <class Functional>
  void take_tangents(const Functional& f, Index first, Index last, Currents<Scalar>& c, System& system) {
    CurveBatch<Scalar> curve;
    curve.load(f.critical_currents(), f.conductances(), f.n_values(), first, last - first);
    std::copy_n(softness_.data() + first, last - first, curve.softness.data());
    std::copy_n(reach_.data() + first, last - first, curve.reach.data());
    meet_curve(f.law(), curve);

    const Scalar rate = 1 / f.dt();
    const Scalar* length = f.network().length.data();
    for_lanes(first, last, [&](Index k) {
      c.critical[k] = curve.ic[k - first];
      c.electric_field[k] = curve.field[k - first];
      miss_[k] = c.cells[k] - curve.current[k - first];
      system.resistance[k] = length[k] * curve.slope[k - first];
      system.residual.cells[k] =
          flux_change[k] * rate + length[k] * c.electric_field[k] + system.resistance[k] * miss_[k];
    });
  }

  /// The misses of one batch with their scales, and the power that its cells take.
  template <class Functional>
  ErrorSums<Scalar> measure(const Functional& f, const InducedFields<Scalar>& induced, Index first,
                            Index last, const Currents<Scalar>& c, const System& system) const {
    const Scalar rate = 1 / f.dt();
    const Scalar* length = f.network().length.data();
    const auto impedance = [&](Index k) { return system.self_inductance[k] * rate; };
    // A step that changes nothing is measured against a trace of the currents themselves, or a nanoampere.
    const Scalar trace = std::cbrt(epsilon<Scalar>);
    const auto squared_change = [&](Index k) {
      return square(induced.change()[k]) + square(c.cells[k] * trace) + constant<Scalar>(1e-18L);
    };
    const auto resistive_scale = [&](Index k) {
      return square(length[k] * c.electric_field[k]) / (impedance(k) + system.resistance[k]);
    };
    const auto sum = [&](const auto& body) { return sum_lanes(first, last, body); };

    ErrorSums<Scalar> sums;
    sums.currents.error = sum([&](Index k) { return miss_[k] * miss_[k]; });
    sums.currents.scale = sum(squared_change);
    sums.energy.error = sum([&](Index k) { return impedance(k) * miss_[k] * miss_[k]; });
    sums.energy.scale = sum([&](Index k) { return impedance(k) * squared_change(k) + resistive_scale(k); });
    sums.power.into_field = sum([&](Index k) { return c.cells[k] * flux_change[k]; }) * rate;
    sums.power.into_heat = sum([&](Index k) { return c.cells[k] * length[k] * c.electric_field[k]; });
    sums.power.reserve = std::abs(sum([&](Index k) { return c.cells[k] * c.fields.flux[k]; })) * rate / 2;
    return sums;
  }

  Vector<Scalar> softness_;  ///< A per V/m.
  Vector<Scalar> reach_;     ///< A
  Vector<Scalar> miss_;      ///< i − i*, A.
};

}  // namespace htsmag::detail
