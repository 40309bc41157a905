// The cell-centred axisymmetric grid that all three physics share.
#pragma once

#include <concepts>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"

namespace htsmag {

/// `cells` + 1 evenly spaced edges from `first` to `last`.
template <Real Scalar>
std::vector<Scalar> uniform_edges(std::type_identity_t<Scalar> first, Scalar last, Index cells) {
  detail::require_positive("the number of cells", cells);
  std::vector<Scalar> edges(cells + 1, last);
  for (Index k = 0; k < cells; ++k) {
    edges[k] = first + (last - first) * (static_cast<Primal<Scalar>>(k) / static_cast<Primal<Scalar>>(cells));
  }
  return edges;
}

/// Rings of rectangular section between given edges in r and z (m), each with a material label. A body with
/// steps or notches leaves some of them empty.
template <Real Scalar = double>
class Grid {
 public:
  /// Puts every cell in region 0. The edges (m) must rise strictly, and r must not be negative.
  Grid(std::vector<Scalar> r_edges, std::vector<Scalar> z_edges)
      : r_edges_(std::move(r_edges)), z_edges_(std::move(z_edges)) {
    require_increasing("r", r_edges_);
    require_increasing("z", z_edges_);
    detail::require_non_negative("the grid's inner radius", r_edges_.front());
    regions_.assign(size(), 0);
  }

  /// `region_at(r, z)` labels the cell with that centre.
  template <std::invocable<Scalar, Scalar> RegionAt>
  Grid(std::vector<Scalar> r_edges, std::vector<Scalar> z_edges, const RegionAt& region_at)
      : Grid(std::move(r_edges), std::move(z_edges)) {
    for (Index i = 0; i < nr(); ++i) {
      for (Index j = 0; j < nz(); ++j) set_region(i, j, region_at(r(i), z(j)));
    }
  }

  /// The number of cells along r.
  [[nodiscard]] Index nr() const { return std::ssize(r_edges_) - 1; }
  /// The number of cells along z.
  [[nodiscard]] Index nz() const { return std::ssize(z_edges_) - 1; }
  /// The number of cells, nr·nz.
  [[nodiscard]] Index size() const { return nr() * nz(); }

  /// The nr + 1 radii that bound the cells, m.
  [[nodiscard]] const std::vector<Scalar>& r_edges() const { return r_edges_; }
  /// The nz + 1 heights that bound the cells, m.
  [[nodiscard]] const std::vector<Scalar>& z_edges() const { return z_edges_; }
  /// The radius midway between the edges of the cells (i, ·), m.
  [[nodiscard]] Scalar r(Index i) const { return (r_edges_[i] + r_edges_[i + 1]) / Primal<Scalar>(2); }
  /// The height midway between the edges of the cells (·, j), m.
  [[nodiscard]] Scalar z(Index j) const { return (z_edges_[j] + z_edges_[j + 1]) / Primal<Scalar>(2); }
  /// The radial size of the cells (i, ·), m.
  [[nodiscard]] Scalar dr(Index i) const { return r_edges_[i + 1] - r_edges_[i]; }
  /// The axial size of the cells (·, j), m.
  [[nodiscard]] Scalar dz(Index j) const { return z_edges_[j + 1] - z_edges_[j]; }
  /// The volume of the whole ring, 2π·r·dr·dz, m³.
  [[nodiscard]] Scalar volume(Index i, Index j) const { return 2 * pi<Scalar> * r(i) * dr(i) * dz(j); }

  /// The cell's place in a flat field, i·nz + j.
  [[nodiscard]] Index index(Index i, Index j) const { return i * nz() + j; }
  /// The cell's material label, or −1 if it is empty.
  [[nodiscard]] int region(Index i, Index j) const { return regions_[index(i, j)]; }
  /// The cell as a material policy takes it. Like the accessors above, this does not check i and j.
  [[nodiscard]] Cell cell(Index i, Index j) const { return {i, j, index(i, j), region(i, j)}; }

  /// Gives a cell a material label, which must not be negative. Throws if the cell is outside the grid.
  void set_region(Index i, Index j, int region) {
    require_inside(i, j);
    detail::require_non_negative("a region label", region);
    regions_[index(i, j)] = region;
  }

  /// Takes a cell out of the body. The solvers of heat and stress ask no material for it, ignore its loads,
  /// and take the faces beside it as surface. Throws if the cell is outside the grid.
  void set_empty(Index i, Index j) {
    require_inside(i, j);
    regions_[index(i, j)] = -1;
  }

  /// Whether there is such a cell, and it is not empty.
  [[nodiscard]] bool filled(Index i, Index j) const { return inside(i, j) && region(i, j) >= 0; }

  /// The places of the empty cells in a flat field.
  [[nodiscard]] std::vector<Index> empty_cells() const {
    std::vector<Index> found;
    for (Index k = 0; k < size(); ++k) {
      if (regions_[k] < 0) found.push_back(k);
    }
    return found;
  }

  /// A field on this grid with one value throughout.
  [[nodiscard]] Field<Scalar> field(Scalar value = Scalar(0)) const {
    return Field<Scalar>({static_cast<std::size_t>(nr()), static_cast<std::size_t>(nz())}, value);
  }

  /// `function(r, z)` at the cell centres.
  template <std::invocable<Scalar, Scalar> Function>
  [[nodiscard]] Field<Scalar> sample(const Function& function) const {
    Field<Scalar> values = field();
    for (Index i = 0; i < nr(); ++i) {
      for (Index j = 0; j < nz(); ++j) values(i, j) = function(r(i), z(j));
    }
    return values;
  }

  /// The volume integral Σ density·volume: W from W/m³, say.
  [[nodiscard]] Scalar integral(FieldView<Scalar> density) const {
    std::vector<Scalar> scratch;
    const auto values = density.read(nr(), nz(), "the density", scratch);
    Scalar total(0);
    for (Index i = 0; i < nr(); ++i) {
      Scalar column(0);
      for (Index j = 0; j < nz(); ++j) column += values[index(i, j)] * dz(j);
      total += 2 * pi<Scalar> * r(i) * dr(i) * column;
    }
    return total;
  }

 private:
  [[nodiscard]] bool inside(Index i, Index j) const { return i >= 0 && i < nr() && j >= 0 && j < nz(); }

  void require_inside(Index i, Index j) const {
    detail::require(inside(i, j), "cell (", i, ", ", j, ") is outside the ", nr(), " x ", nz(), " grid");
  }

  static void require_increasing(std::string_view axis, const std::vector<Scalar>& edges) {
    detail::require(edges.size() >= 2, "a grid needs at least 2 edges in ", axis, ", not ", edges.size());
    for (Index k = 0; k < std::ssize(edges); ++k) {
      detail::require(detail::is_finite(edges[k]) && (k == 0 || edges[k] > edges[k - 1]), axis, " edge ", k,
                      " is ", edges[k], "; edges must be finite and increase");
    }
  }

  std::vector<Scalar> r_edges_;
  std::vector<Scalar> z_edges_;
  std::vector<int> regions_;
};

}  // namespace htsmag
