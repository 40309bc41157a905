// Whether a snapshot on the disk is whole, and its fields if they can still be trusted.
#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "htsmag/io/snapshot_files.hpp"

namespace htsmag::detail {

inline bool holds_edges(const std::filesystem::path& path, const std::vector<double>& edges) {
  std::vector<double> found(edges.size());
  // Another build may round them otherwise.
  const double rounding = 1e-12 * std::max(std::abs(edges.front()), std::abs(edges.back()));
  return read_npy(path, found.data(), std::ssize(found)) &&
         std::equal(edges.begin(), edges.end(), found.begin(),
                    [&](double a, double b) { return std::abs(a - b) <= rounding; });
}

/// Nothing unless each array has its shape and its length, and the grid is the magnet's.
inline std::optional<Snapshot<>> read_arrays(const std::filesystem::path& folder, const Magnet<>& magnet,
                                             double time) {
  Snapshot<> snapshot{time, std::vector<StackSnapshot<>>(magnet.stack_count())};
  const bool contact = has_contact_arrays(folder, magnet);
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    const std::filesystem::path stack = folder / stack_folder(s);
    const Grid<>& grid = magnet.stack(s).grid();
    std::vector<std::int32_t> regions(grid.size());
    if (!holds_edges(stack / "r_edges_m.npy", grid.r_edges()) ||
        !holds_edges(stack / "z_edges_m.npy", grid.z_edges()) ||
        !read_npy(stack / "region.npy", regions.data(), grid.nr(), grid.nz()) ||
        regions != region_labels(magnet.stack(s)))
      return std::nullopt;
    for (const NamedField& field : named_fields(snapshot.stacks[s], contact)) {
      Field<double>& values = *const_cast<Field<double>*>(field.values) = grid.field();
      if (!read_npy(stack / message(field.name, ".npy"), values.data(), grid.nr(), grid.nz()))
        return std::nullopt;
      for (double& value : std::span(values.data(), values.size())) value /= field.factor;
    }
  }
  return snapshot;
}

/// The VTK file repeats the time and every field, so each vouches for the other. Its points may be rounded
/// otherwise.
inline bool vtu_agrees(const std::filesystem::path& path, const Magnet<>& magnet,
                       const Snapshot<>& snapshot) {
  const std::string found = file_bytes(path);
  const std::string expected =
      written_bytes([&](std::ostream& out) { VtuWriter(out, magnet).write(snapshot); });
  const std::string_view text = expected;
  return found.size() == text.size() && found.starts_with(text.substr(0, text.find("<Points>"))) &&
         is_whole_text(found, text.substr(text.find("</Points>")));
}

struct StoredSnapshot {
  bool whole = false;
  std::optional<Snapshot<>> fields{};  ///< Of one that is not whole, if its arrays are.
};

/// By its checksums. Where snapshot.json has none, its files are checked against each other, and arrays
/// without a VTK file only for their form.
inline StoredSnapshot check_snapshot(const std::filesystem::path& directory, const Magnet<>& magnet,
                                     double time, Index number) {
  const std::filesystem::path folder = directory / snapshot_folder(number);
  const auto info = [&](const std::optional<SnapshotChecksums>& sums) {
    return written_bytes([&](std::ostream& out) { write_snapshot_info(out, magnet, time, sums); });
  };
  const std::string found = file_bytes(folder / snapshot_info_name);
  const std::string expected = info(snapshot_checksums(folder, magnet));
  if (found == expected) return {true};

  std::optional<Snapshot<>> fields = read_arrays(folder, magnet, time);
  if (!fields) return {};
  std::error_code ignored;
  const bool has_vtu = exists(vtu_path(folder), ignored);
  const bool trusted = is_whole_text(found, json_ending) && has_part(found, "\"crc32\": ")
                           ? found.starts_with(expected.substr(0, expected.rfind("\"vtu\": ")))
                           : !has_vtu || vtu_agrees(vtu_path(folder), magnet, *fields);
  if (!trusted) return {};
  const std::string maps = file_bytes(folder / snapshot_maps_name);
  if (has_vtu && found == info(std::nullopt) && is_whole_text(maps, json_ending) &&
      has_part(maps, message("\"time\": ", exact_text(time), ",")))
    return {true};
  return {false, std::move(fields)};
}

/// For one that was found whole: whoever wrote it may not have waited for the disk.
inline void sync_snapshot(const std::filesystem::path& directory, const Magnet<>& magnet, Index number) {
  const std::filesystem::path folder = directory / snapshot_folder(number);
  for (const std::filesystem::path& path : array_paths(folder, magnet)) sync_file(path);
  for (const auto& path : {folder / snapshot_maps_name, vtu_path(folder), folder / snapshot_info_name})
    sync_file(path);
  sync_snapshot_folders(folder, magnet);
}

}  // namespace htsmag::detail
