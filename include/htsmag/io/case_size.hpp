// The size of a magnet's mesh and the memory that its run takes, found without building either.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/electromagnetic/detail/slice_preconditioner.hpp"
#include "htsmag/io/detail/escape.hpp"

namespace htsmag {

/// A case past one of these is refused.
namespace case_limits {
inline constexpr Index file_bytes = Index{16} << 20;  ///< The size of a case file, bytes.
inline constexpr Index bases = 100;          ///< Files in a chain of `extends`, beyond the case's own.
inline constexpr Index stacks = 200;         ///< Stacks; also rings, solenoids, and field maps.
inline constexpr Index pancakes = 10'000;    ///< Pancakes in a stack.
inline constexpr Index turns = 1'000'000;    ///< Turns in a pancake.
inline constexpr Index cells_across = 1000;  ///< Cells across a tape, a spacer or an overband.
inline constexpr Index columns = 100'000;    ///< Radial cells, summed over the stacks.
inline constexpr Index cells = 20'000'000;   ///< Cells of all stacks, with spacers and overbands.
inline constexpr double memory = 128e9;      ///< The estimated peak memory, bytes.
inline constexpr Index steps = 10'000'000;   ///< `time.end` over `time.max_step`.
inline constexpr Index entries = 10'000;     ///< Defects; also heaters, and snapshots.
inline constexpr Index instruments = 1000;   ///< Probes; also taps, and measured traces.
}  // namespace case_limits

/// The counts of a mesh. They are in floating point, which no mesh can overflow.
struct MeshSize {
  double columns = 0;        ///< Radial cells of the windings.
  double current_cells = 0;  ///< Cells that carry current.
  double cells = 0;          ///< All cells, with those of spacers and overband.
  double memory = 0;         ///< The estimated peak memory of a run, bytes.
};

namespace detail {

/// Whether its counts follow from the stack alone.
inline bool is_plain(const StackMesh& mesh) {
  return !mesh.automatic && mesh.turn_growth == 0;
}

/// Whether it has rings, or spacers or overbands that conduct.
inline bool has_closed_parts(const MagnetModel<>& model) {
  return !model.rings.empty() || std::ranges::any_of(model.stacks, [](const StackModel<>& stack) {
    return stack.spacer_conductivity.given() || stack.overband_conductivity.given();
  });
}

/// Of a stack with this many `columns`, and with or without heat, stress and tape that moves.
inline MeshSize size_with(const StackGeometry<>& g, double columns, bool thermal, bool mechanics,
                          bool moves = false) {
  const auto real = [](auto count) { return static_cast<double>(count); };
  const double pancakes = real(g.pancakes), slices = real(g.mesh.slices());
  const double nr = columns + (g.overband_thickness > 0 ? real(g.mesh.cells_across_overband) : 0);
  const double nz =
      pancakes * slices + (g.spacer_thickness > 0 ? (pancakes - 1) * real(g.mesh.cells_across_spacer) : 0);

  MeshSize size{columns, columns * pancakes * slices, nr * nz};
  // Fitted to measured peaks (docs/performance.md). The stress factors fill in with the log of the shorter
  // side.
  const double per_cell =
      1550 + (thermal ? 200 : 0) + (mechanics ? 100 + 120 * std::log2(1 + std::min(nr, nz)) : 0);
  const double inductance = 48e3 * columns + 8e3 * pancakes * slices;
  const double preconditioner = !moves && is_cheaper_across(g, columns)
                                    ? (250 + 25 * columns) * size.current_cells
                                    : 100 * slices * slices * columns * std::ceil(pancakes / 16);
  size.memory = per_cell * size.cells + inductance + preconditioner;
  return size;
}

}  // namespace detail

/// The size of the stack with this index from 0. It is an upper bound where defects or heaters split an even
/// mesh. The model must be sound if the mesh is automatic or graded along r.
inline MeshSize mesh_size(const MagnetModel<>& model, Index stack) {
  const StackMesh& asked = model.stacks.at(stack).geometry.mesh;
  const bool plain = detail::is_plain(asked);
  const StackGeometry<> g = plain ? model.stacks[stack].geometry : model.meshed_geometry(stack);
  const auto real = [](auto count) { return static_cast<double>(count); };
  double columns =
      std::ceil(real(g.turns) / real(g.mesh.turns_per_cell)) + real(g.mesh.split_after_turns.size());
  for (const Defect<>& defect : model.defects) columns += defect.where.stack == stack ? 2 : 0;
  for (const Heater<>& heater : model.heaters) columns += heater.where.stack == stack ? 2 : 0;
  columns = plain ? std::min(columns, real(g.turns)) : real(detail::turn_edges(g.mesh, g.turns).size() - 1);
  return detail::size_with(g, columns, model.thermal, model.mechanics, model.tape_moves(stack));
}

namespace detail {

/// Those of the stacks, then of the rings, then of the spacers and overbands that conduct.
inline std::vector<MeshSize> part_sizes(const MagnetModel<>& model) {
  std::vector<MeshSize> sizes;
  std::vector<StackGeometry<>> meshed;
  const bool closed = has_closed_parts(model);
  for (Index s = 0; s < std::ssize(model.stacks); ++s) {
    sizes.push_back(mesh_size(model, s));
    if (closed) meshed.push_back(model.meshed_geometry(s));
  }
  if (!closed) return sizes;
  for (const ClosedPart<double>& part : closed_parts(model, meshed)) {
    const auto columns = static_cast<double>(turn_edges(part.geometry.mesh, part.geometry.turns).size() - 1);
    sizes.push_back(size_with(part.geometry, columns, model.thermal && part.host < 0, false));
  }
  return sizes;
}

}  // namespace detail

/// The size of all stacks together, with all else that conducts. The model must be sound if there is any. The
/// memory includes that of the program itself.
inline MeshSize mesh_size(const MagnetModel<>& model) {
  MeshSize all{.memory = 12e6};
  for (const MeshSize& one : detail::part_sizes(model)) {
    all = {all.columns + one.columns, all.current_cells + one.current_cells, all.cells + one.cells,
           all.memory + one.memory};
  }
  return all;
}

namespace detail {

/// Says how the mesh passes the `case_limits`. Empty if it does not.
inline std::string size_excess(const MagnetModel<>& model) {
  const MeshSize all = mesh_size(model);
  if (all.columns <= case_limits::columns && all.cells <= case_limits::cells &&
      all.memory <= case_limits::memory)
    return "";
  std::vector<MeshSize> sizes = part_sizes(model);
  sizes.resize(model.stacks.size() + model.rings.size());
  const Index largest = std::ranges::max_element(sizes, {}, &MeshSize::memory) - sizes.begin();
  const Index ring = largest - std::ssize(model.stacks);
  const std::string remedy =
      ring >= 0 ? dotted("ring", model.rings[ring].name) + ": lower its refinement or raise its time_scale"
                : dotted("stack", model.stacks[largest].geometry.name) +
                      ".mesh: raise its turns_per_cell or lower its cells_across_width";
  return message("the mesh has ", all.cells, " cells in ", all.columns, " columns and would take about ",
                 std::ceil(all.memory / 1e9), " GB; the limits are ", case_limits::cells, " cells, ",
                 case_limits::columns, " columns and ", case_limits::memory / 1e9,
                 " GB. The largest part is ", remedy);
}

}  // namespace detail

}  // namespace htsmag
