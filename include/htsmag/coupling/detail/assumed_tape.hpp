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
#include "htsmag/coupling/detail/leeway.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag::detail {

template <class Scalar>
class AssumedTape {
 public:
  AssumedTape(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Index s)
      : tape_(model.stacks[s].full_tape()), first_(magnet.first_current(s)), leeway_(magnet.stack(s)) {
    const Stack<Scalar>& stack = magnet.stack(s);
    std::vector<Scalar> by_row(stack.rows());
    for (Index row = 0; row < stack.rows(); ++row) by_row[row] = kc_factor(tape_, stack, row);
    magnet.for_each_cell(first_, magnet.first_current(s + 1), [&](const WindingCell& cell) {
      places_.push_back(cell.index);
      sound_.push_back(by_row[cell.pancake * stack.slices() + cell.slice]);
      widths_.push_back(stack.slice_widths()[cell.slice]);
    });
    for (auto* v : {&temperature_, &strain_factor_, &kc_}) v->assign(places_.size(), 1);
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
    each_cell([&](Index k) {
      temperature_[k] = state.temperature.data()[places_[k]];
      strain_factor_[k] = state.strain_factor.data()[places_[k]];
    });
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
    const Index slices = stack.slices();
    const auto column = [&](Index i) {
      const Scalar bending = tape_.bending_offset / stack.grid().r(i);
      const auto each_row = [&](const auto& visit) {
        for (Index row = 0; row < stack.rows(); row += slices) {
          const Index at = stack.grid().index(i, stack.grid_row(row));
          for_lanes(0, slices, [&](Index a) { visit(row + a, at + a); });
        }
      };
      std::vector<Scalar> values(stack.rows()), largest(stack.rows());
      each_row([&](Index row, Index at) {
        values[row] = state.hoop_strain.data()[at] + bending;
        largest[row] = std::max<Scalar>(state.largest_strain.data()[at] + bending, 0);
      });
      tape_.strain_law(values, largest, values);
      each_row([&](Index row, Index at) { state.strain_factor.data()[at] = values[row]; });
    };
    parallel_for(stack.columns(), column, tape_.strain_law.is_built_in() && places_.size() > 4000);
  }

  /// Moves the strain factor alone. In a dry winding, whole moves can swing ever wider.
  void move_towards_strain(const StackState<Scalar>& found) {
    if (!std::exchange(strain_moved_, true)) strain_relaxation_.restart(std::ssize(places_));
    each_cell([&](Index k) {
      const Scalar move = found.strain_factor.data()[places_[k]] - strain_factor_[k];
      strain_factor_[k] += strain_relaxation_.share(k, move) * move;
    });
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

  /// The distances below count that much less.
  [[nodiscard]] Leeway<Scalar>& leeway() { return leeway_; }
  [[nodiscard]] const Leeway<Scalar>& leeway() const { return leeway_; }

  /// How far the tape's temperature is from the one that was `found`.
  [[nodiscard]] Worst<Scalar> temperature_distance(const Field<Scalar>& found) const {
    return worst_cell([&](Index k, Index at, Worst<Scalar>& worst) {
      worst.take_ratio(std::abs(found.data()[at] - temperature_[k]), allowed(k), at);
    });
  }

  /// How far the tape's strain factor is from the one that was `found`.
  [[nodiscard]] Scalar strain_distance(const StackState<Scalar>& found) const {
    return worst_cell([&](Index k, Index at, Worst<Scalar>& worst) {
             worst.take(std::abs(found.strain_factor.data()[at] - strain_factor_[k]), at);
           })
        .error;
  }

  /// Moves towards what heat and stress have `found`, and returns how far from it the tape was.
  Worst<Scalar> move_towards(const StackState<Scalar>& found) {
    return worst_cell([&](Index k, Index at, Worst<Scalar>& worst) {
      const Scalar move = found.temperature.data()[at] - temperature_[k];
      const Scalar factor = found.strain_factor.data()[at];
      worst.take(std::abs(move) / allowed(k) + std::abs(factor - strain_factor_[k]), at);
      temperature_[k] += std::max(relaxation_.share(k, move) * move, std::min(move, -temperature_[k] / 4));
      strain_factor_[k] = factor;
    });
  }

  /// The larger of `worst` and the relative change of any critical current since `c` was solved. Close to the
  /// critical temperature, a change that is small in kelvin is large in Kc.
  [[nodiscard]] Worst<Scalar> with_change_of_kc(const Currents<Scalar>& c, Worst<Scalar> worst) {
    const Index count = std::ssize(places_);
    const Scalar* cells = c.cells.data() + first_;
    const Scalar squares = parallel_sum(count, [&](Index k) { return square(cells[k]) / widths_[k]; });
    const Scalar typical =
        std::sqrt(squares / parallel_sum(count, [&](Index k) { return widths_[k]; }));  // A/m
    find_kc(c, 1, kc_.data());
    if (!(typical > 0)) return worst;
    const Worst<Scalar> found = worst_cell([&](Index k, Index at, Worst<Scalar>& so_far) {
      const Scalar scale = (kc_[k] + typical) * widths_[k] + std::abs(cells[k]);
      so_far.take_ratio(std::abs(kc_[k] * widths_[k] - c.critical[first_ + k]), scale * leeway_.at(at), at);
    });
    return found.error > worst.error ? found : worst;
  }

  /// After `with_change_of_kc`, sets the stack's part of `change` to the relative change of Kc when the tape
  /// is warmer by the share `nudge`.
  void find_change_of_kc(const Currents<Scalar>& c, Scalar nudge, Vector<Scalar>& change) const {
    Scalar* const out = change.data() + first_;
    find_kc(c, 1 + nudge, out);
    each_cell([&](Index k) { out[k] = kc_[k] > 0 ? out[k] / kc_[k] - 1 : 0; });
  }

 private:
  /// What the error of cell `k`'s temperature is measured against, K.
  [[nodiscard]] Scalar allowed(Index k) const {
    return temperature_scale(temperature_[k]) * leeway_.at(places_[k]);
  }

  template <class Body>
  void each_cell(const Body& body) const {
    parallel_ranges(std::ssize(places_), 2048, [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) body(k);
    });
  }

  /// Calls `take(cell of the stack, its grid cell, the worst so far)`.
  template <class Take>
  Worst<Scalar> worst_cell(const Take& take) const {
    return worst_of<Scalar>(std::ssize(places_), 2048, [&](Index begin, Index end) {
      Worst<Scalar> worst;
      for (Index k = begin; k < end; ++k) take(k, places_[k], worst);
      return worst;
    });
  }

  /// Of each cell of the stack in the field of `c`, with the temperatures times `warmer`.
  void find_kc(const Currents<Scalar>& c, Scalar warmer, Scalar* kc) const {
    constexpr Index chunk = 256;
    const auto one = [&](Index part) {
      std::array<Scalar, chunk> direction, temperature, br, bz, seen_br, seen_bz;
      const Index first = part * chunk, count = std::min(chunk, std::ssize(places_) - first),
                  at = first_ + first;
      const auto span = [count](auto* values) { return std::span(values, values + count); };
      for_lanes(0, count, [&](Index k) {
        // E lies on the branch that `critical` belongs to. A current within the tolerance of zero may not.
        direction[k] = std::copysign(Scalar(1), c.electric_field[at + k]);
        temperature[k] = warmer * temperature_[first + k];
      });
      for (Index k = 0; k < count; ++k) {
        br[k] = c.tape_field(at + k).r;
        bz[k] = c.tape_field(at + k).z;
      }
      critical_currents(first, span(br.data()), span(bz.data()), span(direction.data()),
                        span(temperature.data()), span(seen_br.data()), span(seen_bz.data()),
                        span(kc + first));
    };
    parallel_for(ceil_div(std::ssize(places_), chunk), one, places_.size() > 2000);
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
  std::vector<Scalar> kc_;              ///< As the last pass has left it.
  std::vector<Scalar> sound_, factor_;  ///< The `kc_factor`, without and with the defects.
  SecantRelaxation<Scalar> relaxation_{constant<Scalar>(1.5L)}, strain_relaxation_;
  Leeway<Scalar> leeway_;
  bool strain_moved_ = false;  ///< In this iteration.
};

}  // namespace htsmag::detail
