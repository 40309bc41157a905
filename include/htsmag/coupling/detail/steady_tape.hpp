// A winding in its steady state, where E is the same across each tape. Every turn then carries
//   I = C·x + D·xⁿ,   with xⁿ = E/E_criterion,
// where C is what its superconductor carries at the criterion, and D what its normal layers and its contact
// to the next turn carry then. C + D is the turn's capacity.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "htsmag/coupling/detail/place.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag::detail {

/// The mesh for a critical current: single turns at the faces and at the defects, where the weakest turn may
/// be. It also has every radial edge of `run`, if there is one, so that no hot turn is averaged away.
template <class Scalar>
[[gnu::cold]] Magnet<Scalar> steady_mesh(const MagnetModel<Scalar>& model, const Magnet<Scalar>* run,
                                         double refinement) {
  std::vector<StackGeometry<Scalar>> all;
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    StackGeometry<Scalar>& g = all.emplace_back(model.placed_geometry(s));
    require_sound_dimensions(g);
    const auto across = static_cast<Index>(std::ceil(16 * refinement));
    StackMesh graded{.turns_per_cell = ceil_div(g.turns, across), .turn_growth = 1 + 1 / refinement};
    for (const Defect<Scalar>& defect : model.defects) {
      if (defect.where.stack != s) continue;
      graded.split_after_turns.push_back(defect.where.first_turn - 1);
      graded.split_after_turns.push_back(defect.where.last_turn);
    }
    g.mesh = {.turns_per_cell = g.turns,
              .cells_across_width = across,
              .split_after_turns = turn_edges(graded, g.turns)};
    for (Index i = 0; run && i < run->stack(s).columns(); ++i)
      g.mesh.split_after_turns.push_back(run->stack(s).turns_before(i));
  }
  return Magnet<Scalar>(all);
}

/// A function of the supply's current, in magnitude.
template <class Scalar>
struct Parabola {
  Scalar constant = 0, slope = 0, curvature = 0;

  /// With these values at 0, at half of `current` and at `current`.
  static Parabola through(Scalar first, Scalar middle, Scalar last, Scalar current) {
    return {first, (4 * middle - 3 * first - last) / current,
            2 * (first + last - 2 * middle) / square(current)};
  }

  Scalar operator()(Scalar current) const { return constant + current * (slope + current * curvature); }

  /// The largest value on the way up from `from` to `to`, or that at `to` if it is the lower.
  [[nodiscard]] Scalar peak(Scalar from, Scalar to) const {
    return (*this)(curvature < 0 ? std::min(std::max(-slope / (2 * curvature), from), to) : to);
  }
};

/// How the cells of one pancake are strained and tilted as the current rises. Strains include the bending.
template <class Scalar>
struct LoadPath {
  std::vector<Scalar> start{}, largest{};  ///< The strain before the rise, and the largest until then.
  std::vector<Scalar> factor{};            ///< On Kc, but for that of the strain law.
  std::vector<Parabola<Scalar>> strain{}, tilt{};  ///< Empty while the conditions are held.
  std::vector<Scalar> carried{};                   ///< By each column's turns in an instant, A.
  Scalar from = 0;                                 ///< The current at which the rise starts, A.
  Scalar applied = -1;                             ///< The one that the conditions are for, A.
};

/// What the tape of one pancake is exposed to, but for the field. By cell, with the column fastest.
template <class Scalar>
struct PancakeConditions {
  std::vector<Scalar> temperature{}, factor{}, tilt{};
  std::vector<Scalar> resistivity{};  ///< Of the contact, by column, Ω·m².
  LoadPath<Scalar> path{};

  /// Sets `factor` and `tilt` for a `current` (A) on the path, if there is one. `work` has their size.
  void follow(const Tape<Scalar>& tape, Scalar current, std::span<Scalar> work) {
    if (path.strain.empty() || current == path.applied) return;
    path.applied = current;
    for (std::size_t k = 0; k < factor.size(); ++k) {
      factor[k] = path.strain[k](current);
      work[k] = std::max(path.largest[k], path.strain[k].peak(path.from, current));
      tilt[k] = path.tilt[k](current);
    }
    tape.strain_law(factor, work, factor);
    for (std::size_t k = 0; k < factor.size(); ++k) factor[k] *= path.factor[k];
  }
};

/// A point of the load line.
template <class Scalar>
struct LoadLine {
  const CellFields<Scalar>&applied, &own;  ///< The second per ampere.
  Scalar direction;                        ///< Of the current, ±1.
};

template <class Scalar>
class SteadyPancake {
 public:
  /// `criterion` is in V/m, and `excess` is that over the Ec of the power law.
  SteadyPancake(const Magnet<Scalar>& magnet, Index s, Index pancake, Scalar criterion, Scalar excess)
      : stack_(s),
        pancake_(pancake),
        columns_(magnet.stack(s).columns()),
        size_(columns_ * magnet.stack(s).slices()),
        first_(magnet.first_current(s) + pancake * size_),
        criterion_(criterion),
        excess_(excess) {
    const Stack<Scalar>& stack = magnet.stack(s);
    for (Index k = 0; k < size_; ++k) widths_.push_back(stack.slice_widths()[k / columns_]);
    for (Index i = 0; i < columns_; ++i)
      contact_.push_back(square(2 * pi<Scalar> * stack.grid().r(i)) * stack.geometry().tape_width);
    for (auto* v : {&br_, &bz_, &temperature_, &strength_, &n_, &critical_, &normal_}) v->resize(size_);
    turns_.resize(columns_);
  }

  PancakeConditions<Scalar> conditions;

  [[nodiscard]] Index stack() const { return stack_; }
  [[nodiscard]] Index pancake() const { return pancake_; }  ///< From 0.

  /// Of the last evaluation: the column of least capacity, and that capacity, A.
  [[nodiscard]] Index weakest() const { return weakest_; }
  /// What crosses the contact of that turn at the criterion, A.
  [[nodiscard]] Scalar weakest_bypass() const { return turns_[weakest()].contact; }
  [[nodiscard]] Scalar capacity() const { return turns_[weakest_].capacity(); }

  /// Of the last evaluation: the least by which any turn's C exceeds what it must carry of `current`, or else
  /// `least`, A.
  [[nodiscard]] Scalar spare(Scalar current, Scalar least) const {
    Scalar found = infinity<Scalar>;
    for (const Turn& turn : turns_)
      found = std::min(found, turn.critical - std::max(current - turn.normal - turn.contact, least));
    return found;
  }

  /// Finds every turn's capacity at the supply's `current` (A, in magnitude), with the tape warmer by `rise`.
  Scalar evaluate(const Tape<Scalar>& tape, const LoadLine<Scalar>& line, Scalar current, Scalar rise = 0) {
    conditions.follow(tape, current, critical_);
    const FluxDensity<Scalar> side = field_on_tape<Scalar>({1, 1}, line.direction, tape.upside_down);
    const Scalar signed_current = line.direction * current;
    for_lanes(0, size_, [&](Index k) {
      const Scalar br = line.applied.br[first_ + k] + signed_current * line.own.br[first_ + k];
      const Scalar bz = line.applied.bz[first_ + k] + signed_current * line.own.bz[first_ + k];
      br_[k] = side.r * (br - bz * conditions.tilt[k]);
      bz_[k] = side.z * (bz + br * conditions.tilt[k]);
      strength_[k] = std::sqrt(br * br + bz * bz);
      temperature_[k] = conditions.temperature[k] + rise;
    });
    tape.critical_current.kc(br_, bz_, temperature_, critical_);
    tape.sheet_conductance(temperature_, strength_, normal_);
    if (tape.critical_current.has_n_value()) {
      tape.critical_current.n_value(br_, bz_, temperature_, n_);
    } else {
      std::fill(n_.begin(), n_.end(), tape.n_value);
    }
    for (Index i = 0; i < columns_; ++i)
      turns_[i] = {.contact = criterion_ * contact_[i] / conditions.resistivity[i]};
    for (Index first = 0; first < size_; first += columns_) {
      for (Index i = 0, k = first; i < columns_; ++i, ++k) {
        critical_[k] *= conditions.factor[k] * widths_[k] * (excess_ == 1 ? 1 : std::pow(excess_, 1 / n_[k]));
        normal_[k] *= criterion_ * widths_[k];
        turns_[i].critical += critical_[k];
        turns_[i].normal += normal_[k];
        turns_[i].moment += critical_[k] / n_[k];
      }
    }
    const auto less = [](const Turn& a, const Turn& b) { return a.capacity() < b.capacity(); };
    weakest_ = std::min_element(turns_.begin(), turns_.end(), less) - turns_.begin();
    return capacity();
  }

  /// Sets the pancake's cell currents per ampere, for the last evaluation and its `current`. A turn beyond
  /// the criterion is taken to stay at it.
  void share(Scalar current, Vector<Scalar>& unit) const {
    for (Index i = 0; i < columns_; ++i) {
      const Turn& turn = turns_[i];
      const auto [x, field] = turn.state(current);
      const Scalar along = turn.critical * x + turn.normal * field;
      const Scalar kept = current > 0 ? 1 - turn.contact * field / current : 1;
      for (Index k = i; k < size_; k += columns_) {
        unit[first_ + k] = kept * (along > 0 ? (critical_[k] * x + normal_[k] * field) / along
                                             : static_cast<Scalar>(columns_) / static_cast<Scalar>(size_));
      }
    }
  }

  /// Of the weakest turn in the last evaluation.
  [[nodiscard]] Extremes<Scalar> weakest_extremes() const {
    Extremes<Scalar> found;
    for (Index k = weakest_; k < size_; k += columns_)
      found.take({temperature_[k], temperature_[k], strength_[k], strength_[k]});
    return found;
  }

  /// The mean field across the weakest turn at `current`, T.
  [[nodiscard]] FluxDensity<Scalar> weakest_field(const LoadLine<Scalar>& line, Scalar current) const {
    FluxDensity<Scalar> mean;
    const Scalar share = static_cast<Scalar>(columns_) / static_cast<Scalar>(size_);
    for (Index k = first_ + weakest_; k < first_ + size_; k += columns_) {
      mean.r += share * (line.applied.br[k] + line.direction * current * line.own.br[k]);
      mean.z += share * (line.applied.bz[k] + line.direction * current * line.own.bz[k]);
    }
    return mean;
  }

 private:
  struct Turn {
    Scalar critical = 0, normal = 0, contact = 0;  ///< At the criterion, A.
    Scalar moment = 0;                             ///< Σ critical/n, for the turn's own n.

    [[nodiscard]] Scalar capacity() const { return critical + normal + contact; }

    /// x and xⁿ, at most 1. The curve is convex, so Newton's method descends to them.
    [[nodiscard]] std::array<Scalar, 2> state(Scalar current) const {
      const Scalar bypass = normal + contact;
      if (current >= capacity()) return {1, 1};
      if (critical <= epsilon<Scalar> * bypass) return {0, current / bypass};
      const Scalar n = critical / moment;
      Scalar x = std::min<Scalar>(current / critical, 1), field = 0;
      for (int iteration = 0; iteration < 100 && x > 0; ++iteration) {
        field = std::pow(x, n);
        const Scalar step = (critical * x + bypass * field - current) / (critical + n * bypass * field / x);
        if (step * n <= constant<Scalar>(1e-5L) * x) break;
        x -= step;
      }
      return {x, field};
    }
  };

  Index stack_, pancake_, columns_, size_, first_;
  Scalar criterion_, excess_;
  std::vector<Scalar> widths_;
  std::vector<Scalar> contact_;  ///< (2πr)²·width by column, m³: times E/resistivity, the current across it.

  // The last evaluation.
  std::vector<Scalar> br_, bz_, temperature_, strength_, n_, critical_, normal_;
  std::vector<Turn> turns_;
  Index weakest_ = 0;
};

}  // namespace htsmag::detail
