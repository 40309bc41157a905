// The part of chain_preconditioner.hpp for pancakes with many more slices than columns.
//
// Elimination along the radius costs the square of the slices for each cell, and elimination across the tape
// (slice_chain.hpp) that of the columns. Each stack gets the cheaper. Only the first knows of moving tape.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/detail/linearised_network.hpp"
#include "htsmag/electromagnetic/detail/slice_chain.hpp"

namespace htsmag::detail {

/// Compares estimates of the processor's cycles per cell, for a stack with this many `columns`. They do not
/// depend on its vector registers.
template <class Scalar>
bool is_cheaper_across(const StackGeometry<Scalar>& stack, double columns) {
  const auto real = [](auto value) { return static_cast<double>(value); };
  const double slices = real(stack.mesh.slices());
  const double dr = real(stack.turns) * real(stack.turn_pitch) / columns;
  const double resolved = 1 + 2 * real(stack.tape_width) / (pi<double> * dr);
  const double cosines = columns > 1 ? std::min(resolved, stack.in_series ? slices : 16) : 0;
  const double filled = real(stack.pancakes) / std::ceil(real(stack.pancakes) / 8);  // Vector lanes.
  const double along = (slices * (slices / 6 + 3) + cosines * (slices + 1.5 * cosines)) / filled;
  return slices >= 32 && square(3 * columns + 20) / 3 < along;
}

template <class Scalar>
bool is_cheaper_across(const Stack<Scalar>& stack) {
  return is_cheaper_across(stack.geometry(), static_cast<double>(stack.columns()));
}

template <class Scalar>
class SlicePreconditioner {
 public:
  /// Takes over the pancakes of stack `s`.
  [[gnu::cold]] void add(const Magnet<Scalar>& magnet, Index s) {
    const Stack<Scalar>& stack = magnet.stack(s);
    const SliceModel& model = models_.emplace_back(stack);
    const Index cells = stack.slices() * stack.columns();
    for (Index p = 0; p < stack.pancakes(); ++p) {
      pancakes_.push_back({.model = std::ssize(models_) - 1,
                           .first_cell = magnet.first_current(s) + p * cells,
                           .first_group = magnet.first_group(s) + p * stack.columns(),
                           .in_series = s < magnet.series_count(),
                           .chain = SliceChain(model),
                           .cells = std::vector<double>(cells),
                           .branches = std::vector<double>(stack.columns()),
                           .conductance = std::vector<double>(stack.columns())});
    }
    cells_ += cells * stack.pancakes();
  }

  void factorise(const LinearisedNetwork<Scalar>& system) {
    dt_ = static_cast<double>(system.dt);
    each([&](Pancake& p) {
      for (Index k = 0; k < std::ssize(p.cells); ++k)
        p.cells[k] = std::min(static_cast<double>(system.resistance[p.first_cell + k]) * dt_, 1e12);
      for (Index i = 0; i < std::ssize(p.conductance); ++i)
        p.conductance[i] = p.in_series
                               ? static_cast<double>(system.radial_conductance[p.first_group + i]) / dt_
                               : short_circuit;
      p.chain.factorise(models_[p.model], p.cells.data(), p.conductance.data());
    });
  }

  /// Sets the cells and the turn-to-turn branches of its pancakes in `z`.
  void solve(const BranchVector<Scalar>& r, BranchVector<Scalar>& z) {
    each([&](Pancake& p) {
      const Index cells = std::ssize(p.cells), groups = std::ssize(p.branches);
      for (Index k = 0; k < cells; ++k) p.cells[k] = static_cast<double>(r.cells[p.first_cell + k]);
      for (Index i = 0; i < groups; ++i)
        p.branches[i] = p.conductance[i] * static_cast<double>(r.radial[p.first_group + i]);
      p.chain.solve(models_[p.model], p.cells.data(), p.branches.data());
      for (Index k = 0; k < cells; ++k) z.cells[p.first_cell + k] = static_cast<Scalar>(p.cells[k] * dt_);
      for (Index i = 0; i < groups; ++i)
        z.radial[p.first_group + i] = static_cast<Scalar>(p.branches[i] * dt_);
    });
  }

 private:
  struct Pancake {
    Index model, first_cell, first_group;
    bool in_series;
    SliceChain chain;
    std::vector<double> cells, branches, conductance;
  };

  template <class Body>
  void each(const Body& body) {
    parallel_for(
        std::ssize(pancakes_), [&](Index k) { body(pancakes_[k]); }, cells_ > 500);
  }

  static constexpr double short_circuit = 1e17;  ///< Stands for closed turns, 1/H.

  std::vector<SliceModel> models_;
  std::vector<Pancake> pancakes_;
  Index cells_ = 0;
  double dt_ = 0;
};

}  // namespace htsmag::detail
