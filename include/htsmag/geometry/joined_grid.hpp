// One grid for several stacks that are one body, and the way of values between it and their own grids.
#pragma once

#include <algorithm>
#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/geometry/detail/shared_edges.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag {

/// What a cell of a JoinedGrid is part of.
struct CellSource {
  Index stack = -1;    ///< Its place among the body's stacks, or −1 if the cell is empty.
  Cell cell{};         ///< On that stack's grid. In a joint, the one above it, with the joint's own region.
  bool joint = false;  ///< It is in the spacer on which that stack lies, which the stack's grid lacks.
};

/// The cells i0 ≤ i < i1 and j0 ≤ j < j1 of a grid.
struct CellRange {
  Index i0 = 0;  ///< The first along r.
  Index i1 = 0;  ///< One past the last.
  Index j0 = 0;  ///< The first along z.
  Index j1 = 0;  ///< One past the last.
};

/// Its grid has the edges of all the stacks' grids. A cell's region is the number of its stack, and the cells
/// between and beside the stacks are empty.
///
/// Faces within 1 µm of each other are joined. So is a stack that lies one of its own spacers above another:
/// that spacer, the *joint*, fills the gap where the two face each other. Between two overbands it is
/// overband.
template <std::floating_point Scalar = double>
class JoinedGrid {
 public:
  /// Throws InvalidInput if two of the stacks overlap, or if one is not joined to the rest.
  [[gnu::cold]] explicit JoinedGrid(std::vector<Stack<Scalar>> stacks)
      : stacks_(checked(std::move(stacks))),
        r_(edges_in_r()),
        z_(edges_in_z()),
        grid_(r_.edges, z_.edges),
        sources_(grid_.size()),
        shares_(grid_.size()),
        scales_(grid_.size()) {
    for (Index m = 0; m < stack_count(); ++m) fill_stack(m);
    for (Index m = 0; m < stack_count(); ++m) fill_joint(m);
    for (Index k = 0; k < grid_.size(); ++k) {
      const Index i = k / grid_.nz(), j = k % grid_.nz(), m = sources_[k].stack;
      m < 0 ? grid_.set_empty(i, j) : grid_.set_region(i, j, static_cast<int>(m));
    }
    require_connected();
  }

  /// Of the magnet's stacks with these numbers.
  JoinedGrid(const Magnet<Scalar>& magnet, const std::vector<Index>& stacks)
      : JoinedGrid(picked(magnet, stacks)) {}

  /// The whole body's.
  [[nodiscard]] const Grid<Scalar>& grid() const { return grid_; }
  /// The number of its stacks.
  [[nodiscard]] Index stack_count() const { return std::ssize(stacks_); }
  /// Stack number `m`, from 0, in the order given.
  [[nodiscard]] const Stack<Scalar>& stack(Index m) const { return stacks_.at(m); }
  /// For each cell of the body, in the order of a Field.
  [[nodiscard]] const std::vector<CellSource>& sources() const { return sources_; }
  /// The places in a flat field of the cells of all joints.
  [[nodiscard]] const std::vector<Index>& joint_cells() const { return joint_cells_; }

  /// The body's cells that stack `m` fills, without its joint.
  [[nodiscard]] CellRange range(Index m) const {
    const Grid<Scalar>& own = stack(m).grid();
    return {first_column(m, 0), first_column(m, own.nr()), first_row(m, 0), first_row(m, own.nz())};
  }
  /// The body's i at radial edge `i` of stack `m`.
  [[nodiscard]] Index first_column(Index m, Index i) const { return r_.places[m][i]; }
  /// The body's j at axial edge `j` of stack `m`.
  [[nodiscard]] Index first_row(Index m, Index j) const {
    return z_.places[m][std::ssize(z_.places[m]) - 1 - stacks_[m].grid().nz() + j];
  }

  /// Lays a density of stack `m`, such as a power or a force, into its part of the field `whole`. Each
  /// cell keeps its volume integral.
  void spread_density(Index m, FieldView<Scalar> own, Field<Scalar>& whole) const {
    std::vector<Scalar> copy;
    const std::span<const Scalar> from = read_own(m, own, copy);
    require_fit(whole);
    each_cell(m, [&](Index k) { whole.data()[k] = scales_[k] * from[sources_[k].cell.index]; });
  }

  /// The same for a value that is no density, such as a temperature.
  void spread_value(Index m, FieldView<Scalar> own, Field<Scalar>& whole) const {
    std::vector<Scalar> copy;
    const std::span<const Scalar> from = read_own(m, own, copy);
    require_fit(whole);
    each_cell(m, [&](Index k) { whole.data()[k] = from[sources_[k].cell.index]; });
  }

  /// Gives the joints the mean of the values below and above them.
  void fill_joints(Field<Scalar>& whole) const {
    require_fit(whole);
    for (const Index k : joint_cells_) {
      Index below = k, above = k;
      while (sources_[below].joint) --below;
      while (sources_[above].joint) ++above;
      whole.data()[k] = (whole.data()[below] + whole.data()[above]) / 2;
    }
  }

  /// Sets `own` to the volume means of `whole` over the cells of stack `m`.
  void mean(Index m, FieldView<Scalar> whole, Field<Scalar>& own) const {
    std::vector<Scalar> copy;
    const std::span<const Scalar> from = whole.read(grid_.nr(), grid_.nz(), "the body's field", copy);
    const Grid<Scalar>& grid = stack(m).grid();
    own.resize({static_cast<std::size_t>(grid.nr()), static_cast<std::size_t>(grid.nz())});
    std::fill_n(own.data(), own.size(), Scalar(0));
    each_cell(m, [&](Index k) { own.data()[sources_[k].cell.index] += shares_[k] * from[k]; });
  }

  /// The same for a density, whose volume integral each cell keeps.
  void mean_density(Index m, FieldView<Scalar> whole, Field<Scalar>& own) const {
    mean(m, whole, own);
    const Grid<Scalar>& grid = stack(m).grid();
    for (Index i = 0; i < grid.nr(); ++i) {
      for (Index j = 0; j < grid.nz(); ++j)
        own(i, j) /= scales_[grid_.index(first_column(m, i), first_row(m, j))];
    }
  }

 private:
  static std::vector<Stack<Scalar>> picked(const Magnet<Scalar>& magnet, const std::vector<Index>& numbers) {
    std::vector<Stack<Scalar>> stacks;
    stacks.reserve(numbers.size());
    for (const Index s : numbers) stacks.push_back(magnet.stack(s));
    return stacks;
  }

  static std::vector<Stack<Scalar>> checked(std::vector<Stack<Scalar>> stacks) {
    detail::require(!stacks.empty(), "a body needs at least one stack");
    return stacks;
  }

  [[nodiscard]] detail::SharedEdges<Scalar> edges_in_r() const {
    std::vector<std::vector<Scalar>> all;
    for (const Stack<Scalar>& own : stacks_) all.push_back(own.grid().r_edges());
    return detail::SharedEdges<Scalar>(all);
  }

  /// A stack's edges start with those of its joint, if it has one.
  [[nodiscard]] detail::SharedEdges<Scalar> edges_in_z() const {
    std::vector<std::vector<Scalar>> all;
    for (const Stack<Scalar>& own : stacks_) {
      const StackGeometry<Scalar>& g = own.geometry();
      std::vector<Scalar>& edges = all.emplace_back(own.grid().z_edges());
      const Scalar low = edges.front() - g.spacer_thickness;
      const auto bears = [&](const Stack<Scalar>& other) {
        return std::abs(other.grid().z_edges().back() - low) <= detail::same_place<Scalar>;
      };
      if (!(low < edges.front()) || std::none_of(stacks_.begin(), stacks_.end(), bears)) continue;
      const std::vector<Scalar> joint = uniform_edges(low, edges.front(), g.mesh.cells_across_spacer);
      edges.insert(edges.begin(), joint.begin(), joint.end() - 1);
    }
    return detail::SharedEdges<Scalar>(all);
  }

  void fill_stack(Index m) {
    const Grid<Scalar>& own = stacks_[m].grid();
    for (Index n = 0; n < own.size(); ++n) {
      const Cell cell = own.cell(n / own.nz(), n % own.nz());
      const CellRange parts{first_column(m, cell.i), first_column(m, cell.i + 1), first_row(m, cell.j),
                            first_row(m, cell.j + 1)};
      const auto volume_of = [&](Index k) { return grid_.volume(k / grid_.nz(), k % grid_.nz()); };
      Scalar volume = 0;
      each_in(parts, [&](Index k) { volume += volume_of(k); });
      each_in(parts, [&](Index k) {
        if (const Index other = sources_[k].stack; other >= 0)
          throw InvalidInput(
              detail::message("stacks ", stacks_[other].name(), " and ", stacks_[m].name(), " overlap"));
        sources_[k] = {m, cell};
        shares_[k] = volume_of(k) / volume;
        scales_[k] = own.volume(cell.i, cell.j) / volume;
      });
    }
  }

  void fill_joint(Index m) {
    const CellRange own = range(m);
    const Index low = z_.places[m].front();
    for (Index i = own.i0; low > 0 && low < own.j0 && i < own.i1; ++i) {
      const Index first = grid_.index(i, low), end = grid_.index(i, own.j0);
      const CellSource& below = sources_[first - 1];
      const auto taken = [](const CellSource& source) { return source.stack >= 0; };
      if (!taken(below) || below.joint || std::any_of(&sources_[first], &sources_[end], taken)) continue;
      CellSource joint{m, sources_[end].cell, true};
      if (joint.cell.region != region::overband || below.cell.region != region::overband)
        joint.cell.region = region::spacer;
      for (Index k = first; k < end; ++k) {
        sources_[k] = joint;
        joint_cells_.push_back(k);
      }
    }
  }

  void require_connected() const {
    std::vector<Index> part(stacks_.size());
    for (Index m = 0; m < stack_count(); ++m) part[m] = m;
    const auto join = [&](Index a, Index b) {
      if (a >= 0 && b >= 0 && part[a] != part[b])
        std::replace(part.begin(), part.end(), Index(part[a]), Index(part[b]));
    };
    for (Index k = 0; k < grid_.size(); ++k) {
      if (k % grid_.nz() > 0) join(sources_[k].stack, sources_[k - 1].stack);
      if (k >= grid_.nz()) join(sources_[k].stack, sources_[k - grid_.nz()].stack);
    }
    for (Index m = 0; m < stack_count(); ++m) {
      detail::require(part[m] == part[0], "stack ", stacks_[m].name(), " is not joined to stack ",
                      stacks_[0].name(), ", by a face or through other stacks");
    }
  }

  template <class Visit>
  void each_in(const CellRange& cells, const Visit& visit) const {
    for (Index i = cells.i0; i < cells.i1; ++i) {
      for (Index j = cells.j0; j < cells.j1; ++j) visit(grid_.index(i, j));
    }
  }

  template <class Visit>
  void each_cell(Index m, const Visit& visit) const {
    each_in(range(m), visit);
  }

  std::span<const Scalar> read_own(Index m, FieldView<Scalar> own, std::vector<Scalar>& copy) const {
    return own.read(stack(m).grid().nr(), stack(m).grid().nz(), "the stack's field", copy);
  }

  void require_fit(const Field<Scalar>& whole) const {
    detail::require(std::ssize(whole) == grid_.size(), "the body's field has ", whole.size(),
                    " values; its grid has ", grid_.nr(), " x ", grid_.nz());
  }

  std::vector<Stack<Scalar>> stacks_;
  detail::SharedEdges<Scalar> r_, z_;
  Grid<Scalar> grid_;
  std::vector<CellSource> sources_;
  std::vector<Scalar> shares_;  ///< Of the volume of the source.
  std::vector<Scalar>
      scales_;  ///< The source's own volume over that of its parts, whose edges may be merged.
  std::vector<Index> joint_cells_;
};

}  // namespace htsmag
