// The pancakes and spacers of a dry stack on its grid: all of DrySolver that does not depend on the material
// policy. Its state holds the nodes' displacements, pancake by pancake, and then σ_zz of every cell.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/mechanical/detail/axial_load.hpp"
#include "htsmag/mechanical/detail/dry_pancake.hpp"

namespace htsmag::detail {

/// A bend dies out along a tube of radius r and wall t within about √(r·t)/1.3. The nodes resolve that at
/// the bore. More cells across the tape bring more nodes, so that a finer mesh also places the contacts more
/// finely. They come in fours, to fill vector registers.
template <class Scalar>
Index nodes_across_tape(const Stack<Scalar>& stack, const DryRings<DryNumber<Scalar>>& all) {
  const auto& bore = all.rings[1];
  const auto wall = std::sqrt(6 * primal(bore.sheet) / primal(bore.half));
  const auto bends =
      static_cast<double>(primal(stack.geometry().tape_width) / std::sqrt(primal(bore.r) * wall));
  const double wanted = std::max({12.0, 6 + bends, static_cast<double>(3 * stack.slices()) / 5});
  return 4 * static_cast<Index>(std::ceil(std::min(wanted, 40.0) / 4));
}

/// Equal pancakes on a grid: those of a stack, or of several that are wound on each other.
template <class Scalar>
struct DryShape {
  Grid<Scalar> grid;
  Index pancakes;
  Index period;                          ///< The grid's rows from one pancake to the next.
  std::vector<long double> slice_edges;  ///< Across the tape, from 0 to 1.
  Scalar width;                          ///< m
  bool stands_alone;                     ///< If not, a solve takes σ_zz as the state has it.

  [[nodiscard]] Index slices() const { return std::ssize(slice_edges) - 1; }
};

template <class Scalar>
class DryStack {
 public:
  using N = DryNumber<Scalar>;
  using T = Primal<N>;

  [[gnu::cold]] DryStack(DryShape<Scalar> shape, const DryRings<N>& rings, const Supports<Scalar>& supports,
                         Index nodes)
      : shape_(std::move(shape)),
        supports_(supports),
        layout_(make_layout(rings, nodes)),
        pancakes_(shape_.pancakes, DryPancake<N>(layout_)),
        spacers_(grid().nr() * (grid().nz() - shape_.pancakes * shape_.slices())),
        reports_(pancakes_.size()) {}

  /// With no `nodes`, they follow from the stack.
  [[gnu::cold]] static DryStack of(const Stack<Scalar>& stack, const DryWinding<Scalar>& winding,
                                   const Supports<Scalar>& supports, Index nodes) {
    const DryRings<N> rings(stack, winding);
    return {{stack.grid(), stack.pancakes(), stack.grid_row(stack.slices()), stack.slice_edges(),
             stack.geometry().tape_width, true},
            rings,
            supports,
            nodes > 0 ? nodes : nodes_across_tape(stack, rings)};
  }

  [[nodiscard]] const Grid<Scalar>& grid() const { return shape_.grid; }
  [[nodiscard]] Index nodes() const { return layout_.nodes.count; }
  [[nodiscard]] Index size() const { return first_stress() + grid().size(); }

  /// That of the grid. Column −1 is the mandrel.
  DryCell<N>& cell(Index i, Index j) {
    const Index p = j / shape_.period, a = j % shape_.period, slices = shape_.slices();
    if (a < slices) return pancakes_[p].cell(i + 1, a);
    return spacers_[(j - (p + 1) * slices) * grid().nr() + i];
  }

  void set_law(Index i, Index j, const Stiffness<Scalar>& stiffness) {
    cell(i, j).law = DryLaw<N>(stiffness);
    pancakes_[j / shape_.period].laws_changed();
  }

  void set_thermal_strain(Index i, Index j, const Axes<N>& strain) {
    cell(i, j).thermal = strain;
    pancakes_[j / shape_.period].thermal_strains_changed();
  }

  /// With the laws that the cells have now.
  void wind() {
    for (DryPancake<N>& pancake : pancakes_) pancake.wind(layout_);
  }

  /// `method(rings, nodes)` solves one pancake. The report is that of the worst. Either force may be empty.
  template <class Method>
  SolveReport<Scalar> solve(std::span<const Scalar> force_r, std::span<const Scalar> force_z,
                            Vector<Scalar>& state, const Method& method) {
    if (shape_.stands_alone) pass_axial_load(grid(), supports_, force_z, state.data() + first_stress());
    each_pancake([&](DryPancake<N>& pancake, Index p) {
      follow(state, p);
      pancake.load(layout_,
                   [&](Index i, Index j) { return force_r.empty() ? N(0) : N(force_r[place(p, i, j)]); });
      reports_[p] = method(pancake.rings(), layout_.nodes);
      if (reports_[p].status != SolveStatus::not_finite) store(p, state);
    });
    SolveReport<Scalar> all{SolveStatus::converged, 0, 0};
    for (const SolveReport<T>& report : reports_) {
      all = {all.converged() ? report.status : all.status, std::max(all.iterations, report.iterations),
             std::max(static_cast<Primal<Scalar>>(report.residual), all.residual)};
    }
    return all;
  }

  void find_contacts(const Vector<Scalar>& state) {
    each_pancake([&](DryPancake<N>& pancake, Index p) {
      follow(state, p);
      pancake.rings().find_contacts();
    });
  }

  /// Goes on from the rings as the last solve left them. Returns whether any contact has changed.
  bool revise_contacts(Vector<Scalar>& state) {
    std::vector<char> changed(pancakes_.size());
    each_pancake([&](DryPancake<N>& pancake, Index p) {
      if (!pancake.rings().find_contacts()) return;
      changed[p] = 1;
      if (pancake.rings().solve_linear(layout_.nodes).converged()) store(p, state);
    });
    return std::find(changed.begin(), changed.end(), 1) != changed.end();
  }

  void comply(std::span<const Scalar> force_r, Field<Scalar>& result) {
    clear(result);
    each_pancake([&](DryPancake<N>& pancake, Index p) {
      pancake.comply(
          layout_, [&](Index i, Index j) { return N(force_r[place(p, i, j)]); },
          [&](Index i, Index j, const N& u) { result.data()[place(p, i, j)] = static_cast<Scalar>(u); });
    });
  }

  ComplianceChain<N> chain(Index p) {
    Index columns = grid().nr();
    while (grid().region(columns - 1, 0) != region::winding) --columns;
    return pancakes_.at(p).chain(layout_, columns);
  }
  ComplianceChain<N> chain_from(Index p, Index start, Index columns, std::vector<N>& first) const {
    return pancakes_.at(p).chain_from(start, columns, first);
  }

  /// u_r in m, ∂u_r/∂z and the mechanical hoop strain. Each is zero in the spacers.
  void displacement(const Vector<Scalar>& state, Field<Scalar>& result) {
    read(state, layout_.nodes.mean, result, [](auto&, Index, Index, const N& u) { return u; });
  }
  void tilt(const Vector<Scalar>& state, Field<Scalar>& result) {
    const N per_width = 1 / layout_.width;
    read(state, layout_.nodes.slope, result,
         [&](auto&, Index, Index, const N& slope) -> N { return slope * per_width; });
  }
  void hoop_strain(const Vector<Scalar>& state, Field<Scalar>& result) {
    read(state, layout_.nodes.mean, result,
         [&](auto& pancake, Index i, Index j, const N& u) { return pancake.hoop_strain(layout_, i, j, u); });
  }

  /// What one cell has.
  struct Result {
    const DryCell<N>& cell;
    N displacement, hoop_strain;
    DryContact<N> contact;

    [[nodiscard]] N hoop_stress() const {
      return cell.law.hoop * (hoop_strain - cell.law.s23 * cell.axial) - cell.law.nu * contact.pressure;
    }
    /// Of the material, without the gaps.
    [[nodiscard]] N radial_strain() const {
      const DryLaw<N>& law = cell.law;
      return law.s13 * cell.axial - law.radial * contact.pressure -
             law.nu * (hoop_strain - law.s23 * cell.axial);
    }
    [[nodiscard]] N axial_strain() const {
      return cell.law.s33 * cell.axial + cell.law.s23 * hoop_stress() - cell.law.s13 * contact.pressure;
    }
  };

  /// Calls `visit(place in the grid, Result)` for every cell, from several threads. A spacer slides freely,
  /// so it has its axial stress alone.
  template <class Visit>
  void each_result(const Vector<Scalar>& state, const Visit& visit) {
    each_pancake([&](DryPancake<N>& pancake, Index p) {
      load(state, p);
      pancake.each_contact(layout_, [&](Index i, Index j, const N& u, const DryContact<N>& contact) {
        visit(place(p, i, j), Result{pancake.cell(i, j), u, pancake.hoop_strain(layout_, i, j, u), contact});
      });
      for (Index j = p * shape_.period + shape_.slices(); j < std::min((p + 1) * shape_.period, grid().nz());
           ++j) {
        for (Index i = 0; i < grid().nr(); ++i) {
          DryCell<N>& spacer = cell(i, j);
          spacer.axial = state[first_stress() + grid().index(i, j)];
          visit(grid().index(i, j), Result{spacer, spacer.free_hoop() * grid().r(i),
                                           spacer.law.s23 * spacer.axial, DryContact<N>()});
        }
      }
    });
  }

  /// ½·σ:ε is the energy of hoop, contact and bending, and σ_zz·(ε_zz − ½·s₃₃·σ_zz). J.
  Scalar elastic_energy(const Vector<Scalar>& state) {
    Field<Scalar> density = grid().field();
    each_result(state, [&](Index k, const Result& r) {
      const N& axial = r.cell.axial;
      density.data()[k] = static_cast<Scalar>(axial * (r.axial_strain() - r.cell.law.s33 * axial / T(2)));
    });
    N sum = grid().integral(density);
    for (DryPancake<N>& pancake : pancakes_) sum += pancake.energy(layout_);
    return static_cast<Scalar>(sum);
  }

  /// Gives a field the shape of the grid, and zero in the spacers.
  void clear(Field<Scalar>& field) const {
    if (std::cmp_not_equal(field.shape()[0], grid().nr()) || std::ssize(field) != grid().size())
      field = grid().field();
    for (Index i = 0; i < grid().nr(); ++i) {
      for (Index j = shape_.slices(); j < grid().nz(); j += shape_.period) {
        for (Index k = j; k < j + shape_.period - shape_.slices(); ++k) field(i, k) = Scalar(0);
      }
    }
  }

 private:
  DryLayout<N> make_layout(const DryRings<N>& rings, Index nodes) const {
    const TapeNodes<T> across(nodes, shape_.slice_edges);
    std::vector<T> shares;
    for (Index j = 0; j < shape_.slices(); ++j)
      shares.push_back(static_cast<T>(shape_.slice_edges[j + 1] - shape_.slice_edges[j]));
    return {rings, across, shares, shape_.width, supports_.inner_pressure, supports_.outer_pressure};
  }

  [[nodiscard]] Index per_pancake() const { return layout_.size() * nodes(); }
  [[nodiscard]] Index first_stress() const { return shape_.pancakes * per_pancake(); }
  [[nodiscard]] Index place(Index p, Index ring, Index j) const {
    return grid().index(ring - 1, p * shape_.period + j);
  }

  template <class Body>
  void each_pancake(const Body& body) {
    parallel_for(
        std::ssize(pancakes_), [&](Index p) { body(pancakes_[p], p); }, grid().size() > 1000);
  }

  template <class Value>
  void read(const Vector<Scalar>& state, const std::vector<T>& matrix, Field<Scalar>& result,
            const Value& value) {
    clear(result);
    each_pancake([&](DryPancake<N>& pancake, Index p) {
      pancake.gather_free_strains();
      pancake.to_cells(matrix, load_displacement(state, p), [&](Index i, Index j, const N& found) {
        result.data()[place(p, i, j)] = static_cast<Scalar>(value(pancake, i, j, found));
      });
    });
  }

  const N* load_displacement(const Vector<Scalar>& state, Index p) {
    N* const u = pancakes_[p].rings().u.data();
    std::copy_n(state.data() + p * per_pancake(), per_pancake(), u);
    return u;
  }

  /// Gives the rings of a pancake the state's displacements, and the free strains under its σ_zz.
  void follow(const Vector<Scalar>& state, Index p) {
    load_displacement(state, p);
    const Scalar* const axial = state.data() + first_stress();
    pancakes_[p].follow_cells(layout_, [&](Index i, Index j) { return N(axial[place(p, i, j)]); });
  }

  void load(const Vector<Scalar>& state, Index p) {
    load_displacement(state, p);
    for (Index i = 1; i < layout_.size(); ++i) {
      const Scalar* const axial = state.data() + first_stress() + place(p, i, 0);
      for (Index j = 0; j < layout_.slices(); ++j) pancakes_[p].cell(i, j).axial = axial[j];
    }
  }

  void store(Index p, Vector<Scalar>& state) {
    const std::vector<N>& u = pancakes_[p].rings().u;
    std::transform(u.begin(), u.end(), state.data() + p * per_pancake(),
                   [](const N& x) { return static_cast<Scalar>(x); });
  }

  DryShape<Scalar> shape_;
  Supports<Scalar> supports_;
  DryLayout<N> layout_;
  std::vector<DryPancake<N>> pancakes_;
  std::vector<DryCell<N>> spacers_;
  std::vector<SolveReport<T>> reports_;
};

}  // namespace htsmag::detail
