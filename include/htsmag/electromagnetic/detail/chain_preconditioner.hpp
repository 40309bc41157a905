// The main part of the preconditioner of the current solve: each pancake alone, at a fixed supply current.
//
// It solves the equations of linearised_network.hpp with the model M̃ in place of M. Each cell's dE/di and
// each turn-to-turn path are taken exactly, so the number of iterations does not grow as the radial mesh is
// refined. pancake_chain.hpp does the algebra, in single precision, for z/Δt and with Δt·D and g = G/Δt. This
// file deals the pancakes to its vector lanes, and scales their values into its range. Pancakes with many
// more slices than columns go to slice_preconditioner.hpp instead.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/detail/linearised_network.hpp"
#include "htsmag/electromagnetic/detail/motion_terms.hpp"
#include "htsmag/electromagnetic/detail/pancake_chain.hpp"
#include "htsmag/electromagnetic/detail/slice_preconditioner.hpp"

namespace htsmag::detail {

template <class Scalar>
class ChainPreconditioner {
 public:
  [[gnu::cold]] explicit ChainPreconditioner(const Magnet<Scalar>& magnet)
      : magnet_(magnet), series_(magnet.series_count()), threaded_(magnet.current_count() > 2000) {
    for (const Stack<Scalar>& stack : magnet.stacks()) across_.push_back(is_cheaper_across(stack));
    deal();
  }

  /// Takes the compliance of the tape for the factorisations that follow. Unless `anew`, a pancake keeps the
  /// one that it has while its contacts and its field stay as they were.
  void set_motion(const MotionTerms<Scalar>& motion, bool anew) {
    if (!std::exchange(moved_, motion.active()) && !moved_) return;
    bool changed = false;
    for (Index s = 0; s < magnet_.stack_count(); ++s) {
      const bool across = is_cheaper_across(magnet_.stack(s)) && motion.chain(s, 0).nodes == 0;
      changed = changed || across != across_[s];
      across_[s] = across;
    }
    if (changed) deal();
    each_bundle([&](Bundle& bundle) {
      const ChainModel& model = models_[bundle.stack];
      bool all = anew;
      for (Index p = 0; p < bundle.pancakes; ++p) {
        const auto chain = motion.chain(bundle.stack, bundle.lowest + p);
        if (p == 0 && chain.nodes != bundle.chain.motion().nodes()) {
          bundle.chain = PancakeChain(model, {chain, model.slices(), model.columns()});
          bundle.outdated = all = true;
        }
        if (bundle.chain.motion().nodes() == 0) return;
        const Scalar* const lever = &motion.lever()[bundle.first_cell + p * std::ssize(bundle.cells)];
        if (!all && bundle.chain.motion().holds(p, chain, lever)) continue;
        bundle.chain.motion().load(p, chain, lever);
        bundle.outdated = true;
      }
    });
  }

  /// Pancakes of the magnet that are not `outdated` may keep their factors.
  void factorise(const LinearisedNetwork<Scalar>& system, const std::vector<char>& outdated) {
    const Scalar dt = dt_ = system.dt;
    const Scalar* resistance = system.resistance.data();
    const Scalar* conductance = system.radial_conductance.data();
    each_bundle([&](Bundle& bundle) {
      const auto first = outdated.begin() + bundle.first_pancake;
      const bool same = std::count(first, first + bundle.pancakes, 0) == bundle.pancakes;
      if (!std::exchange(bundle.outdated, false) && same) return;
      bundle.each_cell([=](Index k, float& d) { d = float(std::min<Scalar>(resistance[k] * dt, 1e12F)); });
      bundle.each_group([&](Index g, Index i, Index p) {
        lane(bundle.conductance[i], p) = bundle.stack < series_ ? float(conductance[g] / dt) : short_circuit;
      });
      bundle.chain.factorise(models_[bundle.stack], bundle.cell_rows(), bundle.conductance.data());
    });
    slices_.factorise(system);
  }

  /// Sets the cells and the turn-to-turn branches of `z`. `typical` is about the size of an entry of `r`, V.
  void solve(const BranchVector<Scalar>& r, Scalar typical, BranchVector<Scalar>& z) {
    const Scalar scale =
        constant<Scalar>(1e-6L) / std::max(typical, std::sqrt(std::numeric_limits<Scalar>::min()));
    each_bundle([&](Bundle& bundle) {
      load(r, scale, bundle);
      bundle.chain.solve(models_[bundle.stack], bundle.cell_rows(), bundle.branches.data());
      store(bundle, dt_ / scale, z);
    });
    slices_.solve(r, z);
  }

 private:
  /// Consecutive pancakes of one stack, one in each lane. Lanes that are left over hold zeros.
  struct Bundle {
    Index stack, lowest, pancakes, columns, first_cell, first_group, first_pancake = lowest;
    std::vector<Lanes> cells, branches, conductance;
    PancakeChain chain;
    bool outdated = true;  ///< The chain's factors are not those of its motion.
    [[no_unique_address]] PackMark mark;

    [[gnu::cold]] Bundle(const Magnet<Scalar>& magnet, Index s, Index first, const ChainModel& model)
        : stack(s),
          lowest(first),
          pancakes(std::min(lanes<float>, magnet.stack(s).pancakes() - first)),
          columns(model.columns()),
          first_cell(magnet.first_current(s) + first * model.slices() * columns),
          first_group(magnet.first_group(s) + first * columns),
          cells(model.slices() * columns),
          branches(columns),
          conductance(columns),
          chain(model) {
      for (Index below = 0; below < s; ++below) first_pancake += magnet.stack(below).pancakes();
    }

    Rows<Lanes> cell_rows() { return {cells.data(), columns}; }

    /// Calls `body(cell of the magnet, its value here)`, for a run that stays in the first cache at a time.
    template <class Body>
    void each_cell(const Body& body) {
      constexpr Index run = 128;
      const Index count = std::ssize(cells);
      Lanes* const values = cells.data();
      for (Index first = 0; first < count; first += run) {
        const Index end = std::min(first + run, count);
        for (Index p = 0; p < pancakes; ++p) {
          const Index offset = first_cell + p * count;
          for_lanes(first, end, [&](Index k) { body(offset + k, lane(values[k], p)); });
        }
      }
    }

    /// Calls `body(group of the magnet, its column, its lane)`.
    template <class Body>
    void each_group(const Body& body) const {
      for (Index p = 0; p < pancakes; ++p) {
        for (Index i = 0; i < columns; ++i) body(first_group + p * columns + i, i, p);
      }
    }
  };

  [[gnu::cold]] void deal() {
    models_.assign(magnet_.stack_count(), {});
    bundles_.clear();
    work_ = {};
    slices_ = {};
    for (Index s = 0; s < magnet_.stack_count(); ++s) {
      if (across_[s]) {
        slices_.add(magnet_, s);
        continue;
      }
      models_[s] = ChainModel(magnet_.stack(s));
      for (Index p = 0; p < magnet_.stack(s).pancakes(); p += lanes<float>) {
        work_.add(std::ssize(bundles_.emplace_back(magnet_, s, p, models_[s]).cells));
      }
    }
  }

  template <class Body>
  void each_bundle(const Body& body) {
    work_.run([&](Index k) { body(bundles_[k]); }, threaded_);
  }

  static void load(const BranchVector<Scalar>& r, Scalar scale, Bundle& bundle) {
    bundle.each_cell(
        [from = r.cells.data(), scale](Index k, float& value) { value = float(from[k] * scale); });
    bundle.each_group([&](Index g, Index i, Index p) {
      lane(bundle.branches[i], p) = float(lane(bundle.conductance[i], p) * scale * r.radial[g]);
    });
  }

  static void store(Bundle& bundle, Scalar scale, BranchVector<Scalar>& z) {
    bundle.each_cell([to = z.cells.data(), scale](Index k, float value) { to[k] = value * scale; });
    bundle.each_group([&](Index g, Index i, Index p) { z.radial[g] = lane(bundle.branches[i], p) * scale; });
  }

  static constexpr float short_circuit = 1e17F;  ///< Stands for closed turns, 1/H.

  Magnet<Scalar> magnet_;
  Index series_;  ///< The stacks that are in series.
  bool threaded_, moved_ = false;
  std::vector<ChainModel> models_;  ///< One for each stack.
  std::vector<Bundle> bundles_;
  Workload work_;
  std::vector<bool> across_;  ///< Whether `slices_` has a stack, in place of the bundles.
  SlicePreconditioner<Scalar> slices_;
  Scalar dt_ = 0;
};

}  // namespace htsmag::detail
