// A finer grid under the caller's, for a body too few cells thick to bend.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/geometry/grid.hpp"

namespace htsmag::detail {

/// Splits every cell evenly, until the grid has at least `min_cells` in r and in z. Between empty cells the
/// body should be as thick too, but no more than four parts are spent on that.
template <Real Scalar>
class Subdivision {
 public:
  Subdivision(const Grid<Scalar>& grid, Index min_cells)
      : grid_(grid), in_r_(parts_along(true, min_cells)), in_z_(parts_along(false, min_cells)) {}

  [[nodiscard]] const Grid<Scalar>& grid() const { return grid_; }
  [[nodiscard]] Index parts() const { return in_r_ * in_z_; }

  [[nodiscard]] Grid<Scalar> fine_grid() const {
    Grid<Scalar> fine(split(grid_.r_edges(), in_r_), split(grid_.z_edges(), in_z_));
    for (Index i = 0; i < fine.nr(); ++i) {
      for (Index j = 0; j < fine.nz(); ++j) {
        const int region = grid_.region(i / in_r_, j / in_z_);
        region < 0 ? fine.set_empty(i, j) : fine.set_region(i, j, region);
      }
    }
    return fine;
  }

  /// The index of the caller's cell that holds fine cell (i, j).
  [[nodiscard]] Index parent(Index i, Index j) const {
    return parts() == 1 ? grid_.index(i, j) : grid_.index(i / in_r_, j / in_z_);
  }

  /// A value per fine cell from one per cell of the caller's. `scratch` holds the result where the two
  /// differ.
  template <class Value>
  std::span<const Value> spread(std::span<const Value> values, std::vector<Value>& scratch) const {
    if (parts() == 1 || values.empty()) return values;
    scratch.clear();
    for (Index i = 0; i < grid_.nr() * in_r_; ++i) {
      for (Index j = 0; j < grid_.nz() * in_z_; ++j) scratch.push_back(values[parent(i, j)]);
    }
    return scratch;
  }

  /// The part of its parent's volume that a fine cell of column i has.
  [[nodiscard]] Scalar share(const Grid<Scalar>& fine, Index i) const {
    return fine.r(i) / (grid_.r(i / in_r_) * static_cast<Primal<Scalar>>(parts()));
  }

  /// Sets `field` to the mean over each of the caller's cells of `values`, which has one for each fine cell.
  void average(const Grid<Scalar>& fine, const Scalar* values, Field<Scalar>& field) const {
    clear(field);
    if (parts() == 1) return void(std::copy_n(values, field.size(), field.data()));
    for (Index i = 0; i < fine.nr(); ++i) {
      const Scalar weight = share(fine, i);
      for (Index j = 0; j < fine.nz(); ++j) field.data()[parent(i, j)] += weight * values[fine.index(i, j)];
    }
  }

  /// Makes `field` zero on the caller's grid. It allocates only if the shape was another.
  void clear(Field<Scalar>& field) const {
    field.resize({static_cast<std::size_t>(grid_.nr()), static_cast<std::size_t>(grid_.nz())});
    std::fill_n(field.data(), field.size(), Scalar(0));
  }

 private:
  [[nodiscard]] [[gnu::cold]] Index parts_along(bool radial, Index min_cells) const {
    const Index length = radial ? grid_.nr() : grid_.nz(), lines = radial ? grid_.nz() : grid_.nr();
    Index thinnest = length;
    for (Index line = 0; line < lines; ++line) {
      for (Index k = 0, run = 0; k <= length; ++k) {
        const bool filled = radial ? grid_.filled(k, line) : grid_.filled(line, k);
        if (!filled && run > 0) thinnest = std::min(thinnest, run);
        run = filled ? run + 1 : 0;
      }
    }
    return std::max((min_cells - 1) / length + 1, std::min<Index>((min_cells - 1) / thinnest + 1, 4));
  }

  static std::vector<Scalar> split(const std::vector<Scalar>& edges, Index parts) {
    std::vector<Scalar> fine{edges.front()};
    for (Index k = 1; k < std::ssize(edges); ++k) {
      const std::vector<Scalar> more = uniform_edges(edges[k - 1], edges[k], parts);
      fine.insert(fine.end(), more.begin() + 1, more.end());
    }
    return fine;
  }

  Grid<Scalar> grid_;
  Index in_r_, in_z_;
};

}  // namespace htsmag::detail
