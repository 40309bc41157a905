// The `mesh` of a stack in a case: "auto", or a table.
#pragma once

#include <string>

#include "htsmag/io/case_size.hpp"
#include "htsmag/io/detail/case/table.hpp"

namespace htsmag::detail {

/// `mesh = "auto"` is short for this table, so that a setting or a case that extends it can add keys.
inline toml::table auto_mesh_table() {
  return toml::table{{"accuracy", AutoMesh::coarsest}};
}

/// Whether the node at the dotted `path` is that word.
inline bool is_auto_mesh(const toml::node* node, const std::string& path) {
  return node != nullptr && path.starts_with("stack.") && path.ends_with(".mesh") &&
         node->value_exact<std::string>() == "auto";
}

/// What the table sets itself is not chosen. Spacer and overband go with the other cells of their direction.
inline AutoMesh read_auto_mesh(CaseTable& table, double accuracy) {
  AutoMesh wanted{accuracy};
  wanted.turns = !table.has("turns_per_cell") && !table.has("turn_growth");
  wanted.width = !table.has("cells_across_width") && !table.has("width_grading") && !table.has("cell_widths");
  wanted.spacer = wanted.width && !table.has("cells_across_spacer");
  wanted.overband = wanted.turns && !table.has("cells_across_overband");
  if (accuracy < AutoMesh::coarsest && !wanted.turns && !wanted.width)
    table.warn("accuracy", "has no effect, since the other keys set every cell; set mesh = \"auto\" first");
  return wanted;
}

inline void read_cells_across_tape(CaseTable& table, StackMesh& mesh) {
  if (!table.has("cell_widths")) {
    mesh.cells_across_width =
        table.count("cells_across_width", case_limits::cells_across, mesh.cells_across_width);
    mesh.width_grading = table.optional_number("width_grading", {1, most_width_ratio}).value_or(1);
    return;
  }
  for (const char* key : {"cells_across_width", "width_grading"}) {
    if (table.has(key)) table.fail(key, "cannot stand beside cell_widths, which gives every cell");
  }
  mesh.cell_widths = table.numbers("cell_widths", {1e-12, 1e12});
  if (table.sound() && (mesh.cell_widths.empty() || mesh.slices() > case_limits::cells_across)) {
    table.fail("cell_widths",
               message("has ", mesh.cell_widths.size(), " entries; it must have from 1 to the limit of ",
                       case_limits::cells_across));
  }
}

/// From the table of a stack. Only what counts is recorded as an input.
inline StackMesh read_mesh(CaseTable& stack, Index turns) {
  if (stack.has("mesh") && !stack.has_table("mesh")) {
    if (!is_auto_mesh(stack.find("mesh"), stack.path("mesh")))
      stack.wrong_type("mesh", "\"auto\" or a table");
    stack.record_at(dotted(stack.path("mesh"), "accuracy"), json_number(AutoMesh::coarsest));
    return auto_mesh();
  }
  CaseTable table = stack.table("mesh");
  StackMesh mesh;
  if (const auto accuracy = table.optional_number("accuracy", {AutoMesh::finest, AutoMesh::coarsest}))
    mesh.automatic = read_auto_mesh(table, *accuracy);
  const auto given = [&](bool AutoMesh::*chosen) { return !mesh.automatic || !(*mesh.automatic.*chosen); };
  if (given(&AutoMesh::turns)) {
    mesh.turns_per_cell = table.count("turns_per_cell", case_limits::turns, mesh.turns_per_cell);
    mesh.turn_growth = table.optional_number("turn_growth", {1.01, 100}).value_or(0);
  }
  if (given(&AutoMesh::width)) read_cells_across_tape(table, mesh);
  if (given(&AutoMesh::spacer))
    mesh.cells_across_spacer =
        table.count("cells_across_spacer", case_limits::cells_across, mesh.cells_across_spacer);
  if (given(&AutoMesh::overband))
    mesh.cells_across_overband =
        table.count("cells_across_overband", case_limits::cells_across, mesh.cells_across_overband);
  for (const double turn : table.numbers("split_after_turns", {0, static_cast<double>(turns)}, true))
    mesh.split_after_turns.push_back(static_cast<Index>(turn));
  return mesh;
}

}  // namespace htsmag::detail
