// One tier of a dry body (dry_tiers.hpp): a DrySolver for the rings of all its stacks, on a grid of its own.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "htsmag/geometry/joined_grid.hpp"
#include "htsmag/mechanical/dry_solver.hpp"

namespace htsmag::detail {

/// Keeps the label that a DrySolver gives a cell, which may be the mandrel's.
template <class Material>
struct TierMaterial {
  std::vector<CellSource> sources;
  std::vector<Material> materials;

  template <class Scalar>
  ElasticProperties<Scalar> operator()(Cell cell, const Scalar& temperature) const {
    Cell own = sources[cell.index].cell;
    own.region = cell.region;
    return materials[sources[cell.index].stack](own, temperature);
  }
};

/// Its `stacks` are numbered as in the body, and `n` counts them from the bore.
template <class Scalar, class Material>
class DryTier {
 public:
  using N = DryNumber<Scalar>;
  using Solver = DrySolver<Scalar, TierMaterial<Material>>;

  [[gnu::cold]] DryTier(const JoinedGrid<Scalar>& body, std::vector<Index> stacks,
                        const std::vector<Material>& materials,
                        const std::vector<DryOptions<Scalar>>& options)
      : stacks_(std::move(stacks)),
        own_(picked<Stack<Scalar>>([&](Index m) { return body.stack(m); })),
        solver_(make_core(options), {own_.sources(), picked<Material>([&](Index m) { return materials[m]; })},
                options[stacks_.front()]),
        state_(solver_.zero_displacement()),
        result_(own_.grid().field()),
        force_(result_),
        temperature_(result_) {
    for (Index n = 0; n < own_.stack_count(); ++n) {
      shapes_.push_back(TapeNodes<N>(solver_.nodes_across_width(), own_.stack(n).slice_edges()).shape);
      firsts_.emplace_back(own_.stack(n).pancakes());
    }
  }

  [[nodiscard]] const std::vector<Index>& stacks() const { return stacks_; }
  [[nodiscard]] Solver& solver() { return solver_; }
  /// A copy of its part of the body's state.
  [[nodiscard]] Vector<Scalar>& state() { return state_; }
  [[nodiscard]] Index size() const { return state_.size(); }
  /// Workspace on its grid.
  [[nodiscard]] Field<Scalar>& result() { return result_; }

  /// These three take a field on the body's grid. The first two may be left out.
  FieldView<Scalar> force(const JoinedGrid<Scalar>& body, FieldView<Scalar> whole) {
    if (!whole.given()) return {};
    for (Index n = 0; n < own_.stack_count(); ++n) {
      body.mean_density(stacks_[n], whole, part_);
      own_.spread_density(n, part_, force_);
    }
    return force_;
  }
  FieldView<Scalar> temperature(const JoinedGrid<Scalar>& body, FieldView<Scalar> whole) {
    return take(body, whole, temperature_);
  }
  void set_axial_stress(const JoinedGrid<Scalar>& body, const Field<Scalar>& whole) {
    take(body, whole, result_);
    state_.tail(own_.grid().size()) = as_vector(result_);
  }

  /// From its own grid to the body's.
  void give(const JoinedGrid<Scalar>& body, const Field<Scalar>& found, Field<Scalar>& whole) {
    for (Index n = 0; n < own_.stack_count(); ++n) {
      own_.mean(n, found, part_);
      body.spread_value(stacks_[n], part_, whole);
    }
  }

  /// That of its stack `n` alone, with the others' rings attached. Several may be asked for at once.
  ComplianceChain<N> chain(Index n, Index pancake) {
    ComplianceChain<N> part =
        solver_.core().chain_from(pancake, own_.range(n).i0, own_.stack(n).columns(), firsts_[n].at(pancake));
    part.shape = shapes_[n];
    return part;
  }

 private:
  template <class Value, class Of>
  [[nodiscard]] std::vector<Value> picked(const Of& of) const {
    std::vector<Value> values;
    values.reserve(stacks_.size());
    for (const Index m : stacks_) values.push_back(of(m));
    return values;
  }

  FieldView<Scalar> take(const JoinedGrid<Scalar>& body, FieldView<Scalar> whole, Field<Scalar>& to) {
    if (!whole.given()) return {};
    for (Index n = 0; n < own_.stack_count(); ++n) {
      body.mean(stacks_[n], whole, part_);
      own_.spread_value(n, part_, to);
    }
    return to;
  }

  [[nodiscard]] DryStack<Scalar> make_core(const std::vector<DryOptions<Scalar>>& options) const {
    const Stack<Scalar>& bore = own_.stack(0);
    const DryOptions<Scalar>& first = options[stacks_.front()];
    DryRings<N> rings(bore, first.winding);
    Index nodes = 0;
    for (Index n = 0; n < own_.stack_count(); ++n) {
      const DryOptions<Scalar>& given = options[stacks_[n]];
      const Stack<Scalar>& stack = own_.stack(n);
      n == 0 ? given.winding.validate(stack.geometry()) : given.winding.validate_wound_on(stack.geometry());
      require_sound_options(given);
      if (n > 0) rings.wind_on(stack, given.winding);
      nodes = std::max(nodes, given.nodes_across_width > 0
                                  ? given.nodes_across_width
                                  : nodes_across_tape(stack, DryRings<N>(stack, given.winding)));
    }
    const Supports<Scalar> pressed{.inner_pressure = first.supports.inner_pressure,
                                   .outer_pressure = options[stacks_.back()].supports.outer_pressure};
    return {make_shape(), rings, pressed, nodes};
  }

  /// Across the tape it has the edges of all its stacks, as they fall in the lowest pancake.
  [[nodiscard]] DryShape<Scalar> make_shape() const {
    const Stack<Scalar>& bore = own_.stack(0);
    const Index slices = own_.first_row(0, bore.slices());
    const Index period = bore.pancakes() > 1 ? own_.first_row(0, bore.grid_row(bore.slices())) : slices;
    DryShape<Scalar> shape{own_.grid(),
                           bore.pancakes(),
                           period,
                           std::vector<long double>(slices + 1),
                           bore.geometry().tape_width,
                           false};
    const std::vector<Scalar>& z = shape.grid.z_edges();
    for (Index a = 0; a <= slices; ++a)
      shape.slice_edges[a] =
          static_cast<long double>(z[a] - z[0]) / static_cast<long double>(z[slices] - z[0]);
    for (Index k = 0; k < shape.grid.size(); ++k) {
      const Index j = k % shape.grid.nz();
      const int label = own_.sources()[k].cell.region;
      require(shape.grid.nz() == (shape.pancakes - 1) * period + slices &&
                  (label == region::overband || (label == region::winding) == (j % period < slices)),
              "the cells of the stacks that are wound dry on ", bore.name(),
              " meet differently from pancake to pancake; give them the same cells across the tape");
      shape.grid.set_region(k / shape.grid.nz(), j, label);
    }
    return shape;
  }

  std::vector<Index> stacks_;
  JoinedGrid<Scalar> own_;
  Solver solver_;
  Vector<Scalar> state_;
  Field<Scalar> result_, force_, temperature_, part_;
  std::vector<std::vector<N>> shapes_;               ///< Of each stack's chains.
  std::vector<std::vector<std::vector<N>>> firsts_;  ///< By stack and pancake.
};

}  // namespace htsmag::detail
