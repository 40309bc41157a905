// How a stack is divided into cells, and where that puts their edges.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// Asks a MagnetModel to choose a stack's mesh from its currents, its fields, its defects and its heaters.
struct AutoMesh {
  static constexpr double coarsest = 0.03;  ///< The largest accuracy.
  static constexpr double finest = 0.001;   ///< The smallest.

  /// The relative error to aim for in loss and temperature. A smaller one makes the mesh finer.
  double accuracy = coarsest;
  double until = infinity<double>;  ///< The end of the run, s. What the inputs do later does not count.
  bool turns = true;     ///< Whether to choose the radial cells of the winding, or to keep the StackMesh's.
  bool width = true;     ///< The same for the cells across the tape.
  bool spacer = true;    ///< The same for those across a spacer.
  bool overband = true;  ///< The same for those across the overband.
  /// For a loop with a Drive of its own: its largest current, A. If positive, it takes the place of the
  /// supply's.
  double current = 0;
};

/// How finely a stack is divided into cells. Each count must be at least 1.
struct StackMesh {
  /// The most turns in one radial cell. Where it does not divide the turns, cells differ by one turn.
  Index turns_per_cell = 1;
  Index cells_across_width = 10;    ///< Along z, in each pancake.
  Index cells_across_spacer = 1;    ///< Along z, in each spacer.
  Index cells_across_overband = 3;  ///< Along r, in the overband.
  /// Further cell edges, each outside the given turn (1 is the innermost): to resolve a defect, say.
  std::vector<Index> split_after_turns{};
  /// The middle cell across the tape is this many times as wide as those at its edges, from 1 to 1e6. The
  /// cells between grow by a constant factor.
  double width_grading = 1;
  /// The widths of the cells across the tape from its lower edge up, in any unit. If given, they take the
  /// place of `cells_across_width` and `width_grading`.
  std::vector<double> cell_widths{};
  /// If above 1, radial cells are single turns at the bore, at the outer face and on both sides of each
  /// split, and grow from there by this factor up to `turns_per_cell`. Zero for even cells.
  double turn_growth = 0;
  /// If set, the model chooses the above. It keeps the splits.
  std::optional<AutoMesh> automatic{};

  /// The number of cells across one tape.
  [[nodiscard]] Index slices() const {
    return cell_widths.empty() ? cells_across_width : std::ssize(cell_widths);
  }
};

/// The mesh that a MagnetModel chooses for itself, to this AutoMesh::accuracy.
inline StackMesh auto_mesh(double accuracy = AutoMesh::coarsest) {
  return {.automatic = AutoMesh{accuracy}};
}

namespace detail {

inline constexpr double most_width_ratio = 1e6;  ///< Between any two cells across a tape.

/// `stack` is the start of a message.
[[gnu::cold]] inline void require_sound_mesh(const StackMesh& mesh, Index turns, const std::string& stack) {
  require(!mesh.automatic, stack,
          ": an automatic mesh depends on the currents, so take the magnet from a MagnetModel");
  const auto check = [&](const char* key, Index count) {
    require(count > 0, stack, ": mesh.", key, " is ", count, "; it must be positive and finite");
  };
  check("turns_per_cell", mesh.turns_per_cell);
  check("cells_across_width", mesh.cells_across_width);
  check("cells_across_spacer", mesh.cells_across_spacer);
  check("cells_across_overband", mesh.cells_across_overband);
  for (const Index turn : mesh.split_after_turns) {
    require(turn >= 0 && turn <= turns, stack, ": mesh.split_after_turns has ", turn,
            "; it must be from 0 to ", turns);
  }
  require(mesh.width_grading >= 1 && mesh.width_grading <= most_width_ratio, stack,
          ": mesh.width_grading is ", mesh.width_grading, "; it must be from 1 to ", most_width_ratio);
  require(mesh.turn_growth == 0 || (mesh.turn_growth > 1 && is_finite(mesh.turn_growth)), stack,
          ": mesh.turn_growth is ", mesh.turn_growth, "; it must be above 1, or 0 for even cells");
  double widest = 0;
  for (const double width : mesh.cell_widths) {
    require(width > 0 && is_finite(width), stack, ": mesh.cell_widths has ", width,
            "; each must be positive and finite");
    widest = std::max(widest, width);
  }
  for (const double width : mesh.cell_widths) {
    require(width * most_width_ratio >= widest, stack, ": mesh.cell_widths has ", width, " beside ", widest,
            "; they may differ by a factor of ", most_width_ratio, " at most");
  }
}

/// The edges of the cells across a tape, as shares of its width from 0 to 1.
[[gnu::cold]] inline std::vector<long double> width_edges(const StackMesh& mesh) {
  const Index cells = mesh.slices(), steps = std::max<Index>((cells - 1) / 2, 1);
  std::vector<long double> edges{0};
  for (Index a = 0; a < cells; ++a) {
    const double inwards = static_cast<double>(std::min(a, cells - 1 - a)) / static_cast<double>(steps);
    edges.push_back(edges.back() +
                    (mesh.cell_widths.empty() ? std::pow(mesh.width_grading, inwards) : mesh.cell_widths[a]));
  }
  const long double total = edges.back();
  for (long double& edge : edges) edge /= total;
  return edges;
}

/// A number from 1 up that differs between gradings of the `cells` between these edges, and not with their
/// size.
template <class T>
double grading_mark(const T* edges, Index cells) {
  double sum = 0;
  for (Index a = 0; a < cells; ++a) {
    const auto share = static_cast<double>((edges[a + 1] - edges[a]) / (edges[cells] - edges[0]));
    sum += static_cast<double>(cells + a) * share * share;
  }
  return sum;
}

/// Adds the edges of even cells of at most `size` turns, from turn `first` to turn `last`.
inline void add_even_cells(Index first, Index last, Index size, std::vector<Index>& edges) {
  const Index cells = (last - first - 1) / size + 1;
  for (Index k = 0; k <= cells; ++k) edges.push_back(first + k * (last - first) / cells);
}

/// The same for cells that grow from a single turn at both ends.
inline void add_graded_cells(Index first, Index last, const StackMesh& mesh, std::vector<Index>& edges) {
  Index size = 1;
  for (double exact = 1; size < mesh.turns_per_cell && last - first >= 3 * size;) {
    edges.insert(edges.end(), {first, last});
    first += size;
    last -= size;
    exact = std::min(exact * mesh.turn_growth, static_cast<double>(mesh.turns_per_cell));
    size = static_cast<Index>(exact);
  }
  add_even_cells(first, last, size, edges);
}

/// The number of turns inside each radial edge of a winding's cells, from 0 to `turns`.
[[gnu::cold]] inline std::vector<Index> turn_edges(const StackMesh& mesh, Index turns) {
  const auto sort = [](std::vector<Index>& edges) {
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  };
  std::vector<Index> edges = mesh.split_after_turns;
  edges.insert(edges.end(), {0, turns});
  sort(edges);
  if (mesh.turn_growth == 0) {
    add_even_cells(0, turns, mesh.turns_per_cell, edges);
  } else {
    for (Index k = std::ssize(edges) - 1; k > 0; --k) add_graded_cells(edges[k - 1], edges[k], mesh, edges);
  }
  sort(edges);
  return edges;
}

}  // namespace detail
}  // namespace htsmag
