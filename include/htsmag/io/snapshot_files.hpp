// Snapshots on disk, for ParaView, NumPy and the report.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <ostream>
#include <string>
#include <system_error>
#include <vector>

#include "htsmag/coupling/summary.hpp"
#include "htsmag/geometry/magnet.hpp"
#include "htsmag/io/detail/report/map_data.hpp"
#include "htsmag/io/detail/results/file_content.hpp"
#include "htsmag/io/detail/results/json_writer.hpp"
#include "htsmag/io/detail/results/npy.hpp"
#include "htsmag/io/detail/results/snapshot_fields.hpp"
#include "htsmag/io/detail/results/snapshot_index.hpp"
#include "htsmag/io/detail/results/vtu.hpp"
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
    for (const NamedField& field : named_fields(snapshot.stacks[s], has_contact_fields(snapshot))) {
      const auto nr = static_cast<Index>(field.values->shape()[0]);
      const auto nz = static_cast<Index>(field.values->shape()[1]);
      require(nr == grid.nr() && nz == grid.nz(), field.name, " of stack ", magnet.stack(s).name(),
              " has shape ", nr, " x ", nz, "; the grid has ", grid.nr(), " x ", grid.nz());
    }
  }
}

inline void write_arrays(const std::filesystem::path& folder, const Stack<double>& stack,
                         const std::vector<NamedField>& fields) {
  const Grid<double>& grid = stack.grid();
  make_directories(folder);
  write_npy(folder / "r_edges_m.npy", grid.r_edges().data(), grid.nr() + 1);
  write_npy(folder / "z_edges_m.npy", grid.z_edges().data(), grid.nz() + 1);
  write_npy(folder / "region.npy", region_labels(stack).data(), grid.nr(), grid.nz());
  for (const NamedField& field : fields) {
    write_npy(folder / message(field.name, ".npy"), field.stored().data(), grid.nr(), grid.nz());
  }
}

/// Whether the snapshot in `folder` has any array of the `contact_fields`.
inline bool has_contact_arrays(const std::filesystem::path& folder, const Magnet<double>& magnet) {
  const StackSnapshot<double> blank{};
  std::error_code ignored;
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    for (const NamedField& field : contact_fields(blank)) {
      if (exists(folder / stack_folder(s) / message(field.name, ".npy"), ignored)) return true;
    }
  }
  return false;
}

/// Those that the snapshot in `folder` should have.
inline std::vector<std::filesystem::path> array_paths(const std::filesystem::path& folder,
                                                      const Magnet<double>& magnet) {
  const StackSnapshot<double> blank{};
  std::vector<std::string_view> names{"r_edges_m", "z_edges_m", "region"};
  for (const NamedField& field : named_fields(blank, has_contact_arrays(folder, magnet)))
    names.push_back(field.name);
  std::vector<std::filesystem::path> paths;
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    for (const std::string_view name : names)
      paths.push_back(folder / stack_folder(s) / message(name, ".npy"));
  }
  return paths;
}

struct SnapshotChecksums {
  std::uint32_t arrays, vtu, maps;
};

/// Of the files as they are.
inline SnapshotChecksums snapshot_checksums(const std::filesystem::path& folder,
                                            const Magnet<double>& magnet) {
  FileMark arrays;
  for (const std::filesystem::path& path : array_paths(folder, magnet)) arrays = mark_of_file(path, arrays);
  return {arrays.checksum, mark_of_file(vtu_path(folder)).checksum,
          mark_of_file(folder / snapshot_maps_name).checksum};
}

inline void write_snapshot_info(std::ostream& out, const Magnet<double>& magnet, double time,
                                const std::optional<SnapshotChecksums>& sums) {
  JsonWriter json(out);
  json.object([&] {
    json.member("time_s", time);
    json.key("stacks").array([&] {
      for (Index s = 0; s < magnet.stack_count(); ++s) {
        json.object([&] {
          json.member("name", magnet.stack(s).name());
          json.member("folder", stack_folder(s));
          for (const Stack<double>& whole : magnet.stacks()) {
            if (lies_in(magnet.stack(s), whole)) json.member("part_of", whole.name());
          }
        });
      }
    });
    if (!sums) return;
    json.key("crc32").object([&] {
      json.member("arrays", sums->arrays);
      json.member("vtu", sums->vtu);
      json.member("maps", sums->maps);
    });
  });
}

inline void sync_snapshot_folders(const std::filesystem::path& folder, const Magnet<double>& magnet) {
  for (Index s = 0; s < magnet.stack_count(); ++s) sync_directory(folder / stack_folder(s));
  sync_directory(folder);
  sync_directory(folder.parent_path());
}

/// All but the index, and onto the disk. Other files in the snapshot's folder stay.
inline void write_snapshot_files(const std::filesystem::path& directory, const Magnet<double>& magnet,
                                 const Snapshot<double>& snapshot, Index number) {
  const std::filesystem::path folder = directory / snapshot_folder(number);
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    write_arrays(folder / stack_folder(s), magnet.stack(s),
                 named_fields(snapshot.stacks[s], has_contact_fields(snapshot)));
  }
  replace_file(folder / snapshot_maps_name,
               [&](std::ostream& out) { write_map_data(out, magnet, snapshot); });
  replace_file(vtu_path(folder), [&](std::ostream& out) { VtuWriter(out, magnet).write(snapshot); });
  const SnapshotChecksums sums = snapshot_checksums(folder, magnet);
  replace_file(folder / snapshot_info_name,
               [&](std::ostream& out) { write_snapshot_info(out, magnet, snapshot.time, sums); });
  sync_snapshot_folders(folder, magnet);
}

}  // namespace detail

/// Removes the snapshots numbered `first` and up from a result directory. They leave the index first, so it
/// never lists a missing file.
inline void remove_snapshots(const std::filesystem::path& directory, Index first = 0) {
  namespace fs = std::filesystem;
  detail::require_non_negative("a snapshot's number", first);
  const auto erase = [](const fs::path& path) {
    std::error_code error;
    const bool found = fs::remove_all(path, error) > 0;
    if (error) throw OutputError(path, error);
    if (found) detail::sync_directory(path.parent_path());
  };
  detail::SnapshotIndex index = detail::read_snapshot_index(directory);
  detail::SnapshotIndex removed(index.lower_bound(first), index.end());
  index.erase(index.lower_bound(first), index.end());
  if (index.empty()) {
    erase(directory / detail::snapshot_index_name);
  } else if (!removed.empty()) {
    detail::write_snapshot_index(directory, index);
  }
  // A crash leaves some that the index does not list. The last goes first, so that another leaves no gap.
  for (Index n = first; removed.contains(n) || detail::has_snapshot(directory, n); ++n) removed.emplace(n, 0);
  for (auto entry = removed.rbegin(); entry != removed.rend(); ++entry) {
    const std::string folder = detail::snapshot_folder(entry->first);
    for (const char* suffix : {".vtu.partial", ".vtu", ""}) erase(directory / (folder + suffix));
  }
}

/// Writes every field into a result directory, which is made if need be:
///
///     snapshots.pvd                   the time index, for ParaView
///     snapshots/0003.vtu              all stacks, in single precision
///     snapshots/0003/snapshot.json    the time, the folder of each stack, and checksums
///     snapshots/0003/stack1/NAME.npy  an (nr, nz) array per field, the cell edges and the regions
///     snapshots/0003/maps.json        for `write_report`
///
/// Numbers start at 0 and rise with time. Snapshots from `number` on are removed first, so a resumed run just
/// writes on. The index lists a snapshot only once all its files are on the disk.
inline void write_snapshot(const std::filesystem::path& directory, const Magnet<double>& magnet,
                           const Snapshot<double>& snapshot, Index number) {
  detail::require_snapshot_fits(magnet, snapshot);
  remove_snapshots(directory, number);
  detail::write_snapshot_files(directory, magnet, snapshot, number);
  detail::SnapshotIndex index = detail::read_snapshot_index(directory);
  index[number] = snapshot.time;
  detail::write_snapshot_index(directory, index);
}

}  // namespace htsmag
