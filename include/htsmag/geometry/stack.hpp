// A stack of equal pancakes with spacers between them, and its mesh.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/geometry/grid.hpp"
#include "htsmag/geometry/mesh.hpp"

namespace htsmag {

/// The labels in a stack's grid.
namespace region {
inline constexpr int winding = 0;   ///< The turns, with whatever is co-wound.
inline constexpr int spacer = 1;    ///< The sheets between pancakes.
inline constexpr int overband = 2;  ///< The band around the outer face.
inline constexpr int mandrel = 3;   ///< The ring in the bore of a dry winding. It has no cells.
}  // namespace region

/// The dimensions of a stack of equal pancakes, and its mesh.
template <Real Scalar = double>
struct StackGeometry {
  std::string name = "stack";  ///< Used in messages and results.
  Scalar inner_radius{0};      ///< Of the winding, m. It must be positive.
  Index turns = 0;             ///< Per pancake.
  Scalar turn_pitch{0};        ///< The radial thickness of one turn, with whatever is co-wound, m.
  Scalar tape_width{0};        ///< The axial height of one pancake, m.
  Index pancakes = 1;          ///< How many lie on top of each other.
  Scalar spacer_thickness{0};  ///< Between neighbouring pancakes, m. It may be zero.
  Scalar z_centre{0};          ///< The height of the stack's mid-plane, m.
  /// The radial thickness of a band on the whole outer face, m. It carries no current. Zero for none.
  Scalar overband_thickness{0};
  StackMesh mesh{};  ///< The sizes of its cells.
  /// If false, each turn is closed on itself and is no part of the supply's circuit. That describes solid
  /// metal, whose "turns" only set the unit of its currents. In a magnet, such stacks come last.
  bool in_series = true;

  /// Whether the stack has any cells with this `region` label.
  [[nodiscard]] bool has(int label) const {
    if (label == region::spacer) return pancakes > 1 && spacer_thickness > 0;
    return label == region::overband ? overband_thickness > 0 : label == region::winding;
  }
};

namespace detail {

/// Checks all but the mesh.
template <class Scalar>
[[gnu::cold]] void require_sound_dimensions(const StackGeometry<Scalar>& g) {
  const auto check = [&](const char* key, const auto& value, bool may_be_zero = false) {
    require(is_finite(value) && (may_be_zero ? value >= 0 : value > 0), "stack ", g.name, ": ", key, " is ",
            value,
            may_be_zero ? "; it must be zero or positive, and finite" : "; it must be positive and finite");
  };
  check("inner_radius", g.inner_radius);
  check("turns", g.turns);
  check("turn_pitch", g.turn_pitch);
  check("tape_width", g.tape_width);
  check("pancakes", g.pancakes);
  check("spacer_thickness", g.spacer_thickness, true);
  check("overband_thickness", g.overband_thickness, true);
  require(is_finite(g.z_centre), "stack ", g.name, ": z_centre is ", g.z_centre, "; it must be finite");
}

}  // namespace detail

/// A checked StackGeometry with its grid. A *column* is a radial position in the winding, a *row* one slice
/// of the tape width in one pancake, counted from below without the spacers.
template <Real Scalar = double>
class Stack {
 public:
  /// Builds the grid. Throws InvalidInput, with the member's name, if a dimension or a count is out of range.
  [[gnu::cold]] explicit Stack(StackGeometry<Scalar> geometry)
      : geometry_(checked(std::move(geometry))),
        turn_edges_(detail::turn_edges(geometry_.mesh, geometry_.turns)),
        slice_edges_(detail::width_edges(geometry_.mesh)),
        slice_widths_(make_slice_widths()),
        grid_(make_grid()) {}

  /// The dimensions and the mesh, as they were given.
  [[nodiscard]] const StackGeometry<Scalar>& geometry() const { return geometry_; }
  /// The name in its geometry.
  [[nodiscard]] const std::string& name() const { return geometry_.name; }
  /// Winding, spacers and overband. Its first `columns()` radial cells are the winding's.
  [[nodiscard]] const Grid<Scalar>& grid() const { return grid_; }

  /// The number of pancakes.
  [[nodiscard]] Index pancakes() const { return geometry_.pancakes; }
  /// The number of cells across the width of one tape.
  [[nodiscard]] Index slices() const { return std::ssize(slice_edges_) - 1; }
  /// The number of radial cells in the winding, without the overband.
  [[nodiscard]] Index columns() const { return std::ssize(turn_edges_) - 1; }
  /// The number of axial cells in the winding, pancakes·slices.
  [[nodiscard]] Index rows() const { return pancakes() * slices(); }

  /// Whether the mesh asks for equal cells across the tape.
  [[nodiscard]] bool even_slices() const {
    const std::vector<double>& widths = geometry_.mesh.cell_widths;
    if (widths.empty()) return geometry_.mesh.width_grading == 1 || slices() <= 2;
    return std::count(widths.begin(), widths.end(), widths.front()) == slices();
  }
  /// The axial size of a winding cell, m. Throws InvalidInput unless the stack has `even_slices()`.
  [[nodiscard]] Scalar slice_width() const {
    detail::require(even_slices(), "stack ", name(), " has cells of several widths; use slice_widths()");
    return slice_widths_.front();
  }
  /// The axial size of each cell across a tape, from its lower edge up, m.
  [[nodiscard]] const std::vector<Scalar>& slice_widths() const { return slice_widths_; }
  /// The smallest of them, m.
  [[nodiscard]] Scalar thinnest_slice() const {
    return *std::min_element(slice_widths_.begin(), slice_widths_.end());
  }
  /// The edges of those cells, as shares of the tape's width from 0 to 1.
  [[nodiscard]] const std::vector<long double>& slice_edges() const { return slice_edges_; }
  /// The share of the tape's width that the cells of a row have.
  [[nodiscard]] Primal<Scalar> slice_share(Index row) const {
    return static_cast<Primal<Scalar>>(slice_edges_[row % slices() + 1] - slice_edges_[row % slices()]);
  }

  /// The number of turns that a column spans in one pancake.
  [[nodiscard]] Index turns_in(Index column) const { return turn_edges_[column + 1] - turn_edges_[column]; }
  /// The number of turns between the bore and a column, in one pancake.
  [[nodiscard]] Index turns_before(Index column) const { return turn_edges_[column]; }

  /// The grid's j for a row.
  [[nodiscard]] Index grid_row(Index row) const { return row + row / slices() * spacer_cells(); }

  /// From the bottom of the lowest pancake to the top of the highest, m.
  [[nodiscard]] Scalar height() const {
    return real(pancakes()) * geometry_.tape_width + real(pancakes() - 1) * geometry_.spacer_thickness;
  }

 private:
  static Primal<Scalar> real(Index count) { return static_cast<Primal<Scalar>>(count); }

  static StackGeometry<Scalar> checked(StackGeometry<Scalar> g) {
    detail::require_sound_dimensions(g);
    detail::require_sound_mesh(g.mesh, g.turns, "stack " + g.name);
    return g;
  }

  [[nodiscard]] Index spacer_cells() const {
    return geometry_.spacer_thickness > 0 ? geometry_.mesh.cells_across_spacer : 0;
  }

  [[nodiscard]] std::vector<Scalar> make_slice_widths() const {
    std::vector<Scalar> widths(slices(), geometry_.tape_width / real(slices()));
    for (Index a = 0; !even_slices() && a < slices(); ++a) widths[a] = geometry_.tape_width * slice_share(a);
    return widths;
  }

  [[nodiscard]] Grid<Scalar> make_grid() const {
    const StackGeometry<Scalar>& g = geometry_;
    const auto extend = [](std::vector<Scalar>& edges, const Scalar& to, Index cells) {
      const Scalar from = edges.back();
      for (Index k = 1; k <= cells; ++k)
        edges.push_back(k == cells ? to : Scalar(from + (to - from) * (real(k) / real(cells))));
    };
    std::vector<Scalar> r;
    r.reserve(turn_edges_.size());
    for (const Index turn : turn_edges_) r.push_back(g.inner_radius + real(turn) * g.turn_pitch);
    const Scalar winding_radius = r.back();
    if (g.overband_thickness > 0)
      extend(r, winding_radius + g.overband_thickness, g.mesh.cells_across_overband);

    const Scalar bottom = g.z_centre - height() / real(2);
    std::vector<Scalar> z{bottom};
    for (Index p = 0; p < pancakes(); ++p) {
      const Scalar start = bottom + real(p) * (g.tape_width + g.spacer_thickness);
      if (p > 0 && spacer_cells() > 0) extend(z, start, spacer_cells());
      const Scalar from = z.back(), to = start + g.tape_width;
      for (Index a = 1; a < slices(); ++a)
        z.push_back(from + (to - from) * static_cast<Primal<Scalar>>(slice_edges_[a]));
      z.push_back(to);
    }

    Grid<Scalar> grid(std::move(r), std::move(z));
    for (Index i = 0; i < grid.nr(); ++i) {
      for (Index j = 0; j < grid.nz(); ++j) {
        const bool in_tape = j % (slices() + spacer_cells()) < slices();
        grid.set_region(i, j, i >= columns() ? region::overband : in_tape ? region::winding : region::spacer);
      }
    }
    return grid;
  }

  StackGeometry<Scalar> geometry_;
  std::vector<Index> turn_edges_;
  std::vector<long double> slice_edges_;
  std::vector<Scalar> slice_widths_;
  Grid<Scalar> grid_;
};

}  // namespace htsmag
