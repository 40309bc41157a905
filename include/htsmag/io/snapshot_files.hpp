// Snapshots on disk, for ParaView, NumPy and the report.
#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <system_error>

#include "htsmag/coupling/summary.hpp"
#include "htsmag/geometry/magnet.hpp"
#include "htsmag/io/detail/json_writer.hpp"
#include "htsmag/io/detail/npy.hpp"
#include "htsmag/io/detail/report/map_data.hpp"
#include "htsmag/io/detail/snapshot_fields.hpp"
#include "htsmag/io/detail/snapshot_index.hpp"
#include "htsmag/io/detail/vtu.hpp"
#include "htsmag/io/output_file.hpp"

namespace htsmag {
namespace detail {

inline std::string stack_folder(Index stack) {
  return message("stack", stack + 1);
}

inline void require_snapshot_fits(const Magnet<double>& magnet, const Snapshot<double>& snapshot) {
  require_finite("the snapshot's time", snapshot.time);
  require(std::ssize(snapshot.stacks) == magnet.stack_count(), "the snapshot has ", snapshot.stacks.size(),
          " stacks; the magnet has ", magnet.stack_count());
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    const Grid<double>& grid = magnet.stack(s).grid();
    for (const NamedField& field : named_fields(snapshot.stacks[s])) {
      const auto nr = static_cast<Index>(field.values->shape()[0]);
      const auto nz = static_cast<Index>(field.values->shape()[1]);
      require(nr == grid.nr() && nz == grid.nz(), field.name, " of stack ", magnet.stack(s).name(),
              " has shape ", nr, " x ", nz, "; the grid has ", grid.nr(), " x ", grid.nz());
    }
  }
}

inline void write_arrays(const std::filesystem::path& folder, const Grid<double>& grid,
                         const StackSnapshot<double>& fields) {
  make_directories(folder);
  write_npy(folder / "r_edges_m.npy", grid.r_edges().data(), grid.nr() + 1);
  write_npy(folder / "z_edges_m.npy", grid.z_edges().data(), grid.nz() + 1);
  write_npy(folder / "region.npy", region_labels(grid).data(), grid.nr(), grid.nz());
  for (const NamedField& field : named_fields(fields)) {
    write_npy(folder / message(field.name, ".npy"), field.values->data(), grid.nr(), grid.nz());
  }
}

inline void write_snapshot_info(std::ostream& out, const Magnet<double>& magnet, double time) {
  JsonWriter json(out);
  json.object([&] {
    json.member("time_s", time);
    json.key("stacks").array([&] {
      for (Index s = 0; s < magnet.stack_count(); ++s) {
        json.object([&] {
          json.member("name", magnet.stack(s).name());
          json.member("folder", stack_folder(s));
        });
      }
    });
  });
}

}  // namespace detail

/// Removes the snapshots numbered `first` and up from a result directory. They leave the index first, so it
/// never lists a missing file.
inline void remove_snapshots(const std::filesystem::path& directory, Index first = 0) {
  namespace fs = std::filesystem;
  detail::require_non_negative("a snapshot's number", first);
  const auto erase = [](const fs::path& path) {
    std::error_code error;
    fs::remove_all(path, error);
    if (error) throw OutputError(path, error);
  };
  detail::SnapshotIndex index = detail::read_snapshot_index(directory);
  detail::SnapshotIndex removed(index.lower_bound(first), index.end());
  index.erase(index.lower_bound(first), index.end());
  if (index.empty()) {
    erase(directory / detail::snapshot_index_name);
  } else if (!removed.empty()) {
    detail::write_snapshot_index(directory, index);
  }
  // A program that was killed while it wrote leaves one that the index does not list.
  removed.emplace(removed.empty() ? first : removed.rbegin()->first + 1, 0);
  for (const auto& entry : removed) {
    const std::string folder = detail::snapshot_folder(entry.first);
    for (const char* suffix : {"", ".vtu", ".vtu.partial"}) erase(directory / (folder + suffix));
  }
}

/// Writes every field into a result directory, which is made if need be:
///
///     snapshots.pvd                   the time index, for ParaView
///     snapshots/0003.vtu              all stacks, in single precision
///     snapshots/0003/snapshot.json    the time, and the folder of each stack
///     snapshots/0003/stack1/NAME.npy  an (nr, nz) array per field, the cell edges and the regions
///     snapshots/0003/maps.json        for `write_report`
///
/// Numbers start at 0 and rise with time. Snapshots from `number` on are removed first, so a resumed run just
/// writes on. The index lists a snapshot only once all its files are whole.
inline void write_snapshot(const std::filesystem::path& directory, const Magnet<double>& magnet,
                           const Snapshot<double>& snapshot, Index number) {
  detail::require_snapshot_fits(magnet, snapshot);
  remove_snapshots(directory, number);
  const std::filesystem::path folder = directory / detail::snapshot_folder(number);
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    detail::write_arrays(folder / detail::stack_folder(s), magnet.stack(s).grid(), snapshot.stacks[s]);
  }
  write_atomically(folder / "snapshot.json",
                   [&](std::ostream& out) { detail::write_snapshot_info(out, magnet, snapshot.time); });
  write_atomically(folder / detail::snapshot_maps_name,
                   [&](std::ostream& out) { detail::write_map_data(out, magnet, snapshot); });
  write_atomically(std::filesystem::path(folder) += ".vtu",
                   [&](std::ostream& out) { detail::VtuWriter(out, magnet).write(snapshot); });
  detail::SnapshotIndex index = detail::read_snapshot_index(directory);
  index[number] = snapshot.time;
  detail::write_snapshot_index(directory, index);
}

}  // namespace htsmag
