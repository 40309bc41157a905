// Puts the automatic meshes of a model on those of a checkpoint. They were chosen for other currents, or by
// another version, or the case had a mesh of its own then.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/io/checkpoint.hpp"

namespace htsmag {

namespace detail {

/// The mesh that gives a stack the saved cells. Nothing if those are of another stack.
inline std::optional<StackMesh> mesh_as_saved(const SavedMesh& saved, StackGeometry<> g) {
  const Index nr = saved.r_edges.size() - 1, nz = saved.z_edges.size() - 1;
  g.mesh = {.turns_per_cell = g.turns,
            .cells_across_width = saved.slices,
            .cells_across_spacer = std::max<Index>(
                (nz - saved.pancakes * saved.slices) / std::max<Index>(saved.pancakes - 1, 1), 1),
            .cells_across_overband = std::max<Index>(nr - saved.columns, 1)};
  for (Index i = 1; i < saved.columns; ++i) {
    const double turns = std::round((saved.r_edges[i] - g.inner_radius) / g.turn_pitch);
    if (!(turns > 0 && turns < static_cast<double>(g.turns))) return std::nullopt;
    g.mesh.split_after_turns.push_back(static_cast<Index>(turns));
  }
  // Even cells are given as such, so that they are those of the saved run to the last bit.
  if (same_cells(saved, saved_mesh(Stack<>(g)))) return g.mesh;
  for (Index a = 0; a < saved.slices; ++a) {
    g.mesh.cell_widths.push_back(saved.z_edges[a + 1] - saved.z_edges[a]);
    if (!(g.mesh.cell_widths.back() > 0)) return std::nullopt;
  }
  return same_cells(saved, saved_mesh(Stack<>(g))) ? std::optional(g.mesh) : std::nullopt;
}

}  // namespace detail

/// Gives each stack with an automatic mesh the one in the checkpoint, if that differs and is of the same
/// stack. Returns a sentence for the user on each. Other stacks stay, for `Checkpoint::require_mesh` to
/// judge.
inline std::vector<std::string> adopt_mesh(MagnetModel<>& model, const Checkpoint& saved) {
  std::vector<std::string> changes;
  for (Index s = 0; s < std::min(std::ssize(model.stacks), std::ssize(saved.mesh)); ++s) {
    if (!model.stacks[s].geometry.mesh.automatic) continue;
    const Stack<> chosen(model.meshed_geometry(s));
    const detail::SavedMesh& was = saved.mesh[s];
    if (detail::same_cells(was, detail::saved_mesh(chosen))) continue;
    const std::optional<StackMesh> mesh = detail::mesh_as_saved(was, chosen.geometry());
    if (!mesh) continue;
    model.stacks[s].geometry.mesh = *mesh;
    changes.push_back(detail::message("stack ", chosen.name(), " keeps the mesh of the checkpoint, with ",
                                      was.columns, " x ", was.slices,
                                      " cells in a pancake; a fresh start would choose ", chosen.columns(),
                                      " x ", chosen.slices(), " for this case"));
  }
  return changes;
}

}  // namespace htsmag
