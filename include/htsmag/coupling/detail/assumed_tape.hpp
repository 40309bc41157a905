// One stack's tape as the currents see it. Its temperature and strain factor are the unknown x of the fixed
// point: the currents are solved with them, and they are then moved towards what heat and stress give.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/core/simd.hpp"
#include "htsmag/coupling/agreement.hpp"
#include "htsmag/coupling/detail/place.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag::detail {

template <class Scalar>
class AssumedTape {
 public:
  AssumedTape(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Index s)
      : tape_(model.stacks[s].full_tape()), first_(magnet.first_current(s)) {
    const Stack<Scalar>& stack = magnet.stack(s);
    std::vector<Scalar> by_row(stack.rows());
    for (Index row = 0; row < stack.rows(); ++row) by_row[row] = kc_factor(tape_, stack, row);
    magnet.for_each_cell(first_, magnet.first_current(s + 1), [&](const WindingCell& cell) {
      places_.push_back(cell.index);
      sound_.push_back(by_row[cell.pancake * stack.slices() + cell.slice]);
      widths_.push_back(stack.slice_widths()[cell.slice]);
    });
    for (auto* v : {&temperature_, &strain_factor_}) v->assign(places_.size(), 1);
    factor_ = sound_;
    for (const Defect<Scalar>& defect : model.defects) {
      if (defect.where.stack == s) defects_.push_back(defect);
    }
  }

  [[nodiscard]] const Tape<Scalar>& tape() const { return tape_; }
  /// The grid cell of the stack's current cell `k`.
  [[nodiscard]] Index place(Index k) const { return places_[k]; }

  /// Starts an iteration from `state`, with the defects that are there at `time`.
  void assume(const Stack<Scalar>& stack, const StackState<Scalar>& state, Scalar time) {
    for (Index k = 0; k < std::ssize(places_); ++k) {
      temperature_[k] = state.temperature.data()[places_[k]];
      strain_factor_[k] = state.strain_factor.data()[places_[k]];
    }
    relaxation_.restart(std::ssize(places_));
    strain_moved_ = false;
    for (const Defect<Scalar>& defect : defects_)
      for_each_in(stack, defect.where, [&](Index k, Index) { factor_[k] = sound_[k]; });
    for (const Defect<Scalar>& defect : defects_) {
      if (time >= defect.time)
        for_each_in(stack, defect.where, [&](Index k, Index) { factor_[k] *= defect.factor; });
    }
  }

  /// Sets the state's strain factor from its hoop strain and its strain memory. Both are the winding's: the
  /// bending strain never changes, so the largest sum is the largest hoop strain plus it.
  void find_strain_factor(const Stack<Scalar>& stack, StackState<Scalar>& state) const {
    std::vector<Scalar> largest(tape_.bending_offset == 0 ? 0 : stack.slices());
    for (Index i = 0; i < stack.columns(); ++i) {
      for (Index p = 0; p < stack.pancakes(); ++p) {
        const Index k = stack.grid().index(i, stack.grid_row(p * stack.slices()));
        const auto across = [&](Field<Scalar>& field) { return std::span(field.data() + k, stack.slices()); };
        const std::span<Scalar> factor = across(state.strain_factor);
        if (largest.empty()) {
          tape_.strain_law(across(state.hoop_strain), across(state.largest_strain), factor);
          continue;
        }
        const Scalar bending = tape_.bending_offset / stack.grid().r(i);
        for (Index a = 0; a < stack.slices(); ++a) {
          factor[a] = state.hoop_strain.data()[k + a] + bending;
          largest[a] = std::max<Scalar>(state.largest_strain.data()[k + a] + bending, 0);
        }
        tape_.strain_law(factor, largest, factor);
      }
    }
  }

  /// Moves the strain factor alone. In a dry winding, whole moves can swing ever wider.
  void move_towards_strain(const StackState<Scalar>& found) {
    if (!std::exchange(strain_moved_, true)) strain_relaxation_.restart(std::ssize(places_));
    for (Index k = 0; k < std::ssize(places_); ++k) {
      const Scalar move = found.strain_factor.data()[places_[k]] - strain_factor_[k];
      strain_factor_[k] += strain_relaxation_.share(k, move) * move;
    }
  }

  /// The stack's part of the ConductorPolicy.
  void conductor(const ConductorBatch<Scalar>& batch) const {
    const Index first = batch.first - first_;
    const auto count = std::ssize(batch.kc);
    const std::span<const Scalar> temperature(temperature_.data() + first, batch.kc.size());
    // Two of the results' spans serve as scratch until they are due.
    const std::span<Scalar> seen_br = batch.n_value, scratch = batch.sheet_conductance;
    critical_currents(first, batch.br, batch.bz, batch.direction, temperature, seen_br, scratch, batch.kc);
    if (tape_.critical_current.has_n_value()) {
      tape_.critical_current.n_value(seen_br, scratch, temperature, batch.n_value);
    } else {
      std::fill(batch.n_value.begin(), batch.n_value.end(), tape_.n_value);
    }
    for_lanes(0, count, [&](Index k) {
      scratch[k] = std::sqrt(batch.br[k] * batch.br[k] + batch.bz[k] * batch.bz[k]);
    });
    tape_.sheet_conductance(temperature, scratch, batch.sheet_conductance);
  }

  /// Moves towards what heat and stress have `found`, and returns how far from it the tape was.
  Worst<Scalar> move_towards(const StackState<Scalar>& found) {
    Worst<Scalar> distance;
    for (Index k = 0; k < std::ssize(places_); ++k) {
      const Scalar move = found.temperature.data()[places_[k]] - temperature_[k];
      const Scalar factor = found.strain_factor.data()[places_[k]];
      distance.take(
          std::abs(move) / temperature_scale(temperature_[k]) + std::abs(factor - strain_factor_[k]),
          places_[k]);
      temperature_[k] += relaxation_.share(k, move) * move;
      strain_factor_[k] = factor;
    }
    return distance;
  }

  /// The larger of `worst` and the relative change of any critical current since `c` was solved. Close to the
  /// critical temperature, a change that is small in kelvin is large in Kc.
  [[nodiscard]] Worst<Scalar> with_change_of_kc(const Currents<Scalar>& c, Worst<Scalar> worst) const {
    const Index count = std::ssize(places_);
    const Scalar* cells = c.cells.data() + first_;
    const Scalar squares = sum_lanes(0, count, [&](Index k) { return square(cells[k]) / widths_[k]; });
    const Scalar typical =  // A/m
        std::sqrt(squares / sum_lanes(0, count, [&](Index k) { return widths_[k]; }));
    each_kc(c, 1, [&](Index k, Scalar kc) {
      const Scalar change = std::abs(kc * widths_[k] - c.critical[first_ + k]);
      const Scalar scale = (kc + typical) * widths_[k] + std::abs(cells[k]);
      if (change > worst.error * scale && typical > 0) worst = {change / scale, places_[k]};
    });
    return worst;
  }

  /// Sets the stack's part of `change` to the relative change of Kc when the tape is warmer by the share
  /// `nudge`.
  void find_change_of_kc(const Currents<Scalar>& c, Scalar nudge, Vector<Scalar>& change) const {
    Scalar* const out = change.data() + first_;
    each_kc(c, 1, [&](Index k, Scalar kc) { out[k] = kc; });
    each_kc(c, 1 + nudge, [&](Index k, Scalar kc) { out[k] = out[k] > 0 ? kc / out[k] - 1 : 0; });
  }

 private:
  /// Calls `visit(cell of the stack, its Kc)` in the field of `c`, with the temperatures times `warmer`.
  template <class Visit>
  void each_kc(const Currents<Scalar>& c, Scalar warmer, const Visit& visit) const {
    constexpr Index chunk = 256;
    std::array<Scalar, chunk> kc, direction, temperature, br, bz, seen_br, seen_bz;
    for (Index first = 0; first < std::ssize(places_); first += chunk) {
      const Index count = std::min(chunk, std::ssize(places_) - first), at = first_ + first;
      const auto span = [count](auto* values) { return std::span(values, values + count); };
      for_lanes(0, count, [&](Index k) {
        // E lies on the branch that `critical` belongs to. A current within the tolerance of zero may not.
        direction[k] = std::copysign(Scalar(1), c.electric_field[at + k]);
        temperature[k] = warmer * temperature_[first + k];
        br[k] = c.tape_field(at + k).r;
        bz[k] = c.tape_field(at + k).z;
      });
      critical_currents(first, span(br.data()), span(bz.data()), span(direction.data()),
                        span(temperature.data()), span(seen_br.data()), span(seen_bz.data()),
                        span(kc.data()));
      for (Index k = 0; k < count; ++k) visit(first + k, kc[k]);
    }
  }

  /// Kc of the stack's cells from `first`. Leaves the field that the tape sees in `seen_br` and `seen_bz`.
  void critical_currents(Index first, std::span<const Scalar> br, std::span<const Scalar> bz,
                         std::span<const Scalar> direction, std::span<const Scalar> temperature,
                         std::span<Scalar> seen_br, std::span<Scalar> seen_bz, std::span<Scalar> kc) const {
    const FluxDensity<Scalar> side = field_on_tape<Scalar>({1, 1}, 1, tape_.upside_down);
    for_lanes(0, std::ssize(kc), [&](Index k) {
      seen_br[k] = side.r * direction[k] * br[k];
      seen_bz[k] = side.z * direction[k] * bz[k];
    });
    tape_.critical_current.kc(seen_br, seen_bz, temperature, kc);
    for_lanes(0, std::ssize(kc), [&](Index k) { kc[k] *= strain_factor_[first + k] * factor_[first + k]; });
  }

  Tape<Scalar> tape_;
  Index first_;  ///< The stack's first current cell in the magnet.
  std::vector<Defect<Scalar>> defects_;

  // Per current cell.
  std::vector<Index> places_;
  std::vector<Scalar> widths_, temperature_, strain_factor_;
  std::vector<Scalar> sound_, factor_;  ///< The `kc_factor`, without and with the defects.
  SecantRelaxation<Scalar> relaxation_, strain_relaxation_;
  bool strain_moved_ = false;  ///< In this iteration.
};

}  // namespace htsmag::detail
