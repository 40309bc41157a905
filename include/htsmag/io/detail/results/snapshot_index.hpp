// Where snapshots lie in a result directory, and the ParaView collection that lists the complete ones.
#pragma once

#include <charconv>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>
#include <string_view>

#include "htsmag/core/error.hpp"
#include "htsmag/io/detail/escape.hpp"
#include "htsmag/io/detail/parse_double.hpp"
#include "htsmag/io/output_file.hpp"

namespace htsmag::detail {

/// Time (s) by snapshot number.
using SnapshotIndex = std::map<Index, double>;

inline constexpr std::string_view snapshot_index_name = "snapshots.pvd";
inline constexpr std::string_view snapshot_info_name = "snapshot.json";
inline constexpr std::string_view snapshot_maps_name = "maps.json";

/// Relative to the result directory. With ".vtu" added, it is the snapshot's VTK file.
inline std::string snapshot_folder(Index number) {
  const std::string digits = std::to_string(number);
  return "snapshots/" + std::string(digits.size() < 4 ? 4 - digits.size() : 0, '0') + digits;
}

inline std::filesystem::path vtu_path(std::filesystem::path folder) {
  return folder += ".vtu";
}

/// Whether any part of a snapshot is there.
inline bool has_snapshot(const std::filesystem::path& directory, Index number) {
  const std::filesystem::path folder = directory / snapshot_folder(number);
  std::error_code ignored;
  return exists(folder, ignored) || exists(vtu_path(folder), ignored);
}

/// Reads what `write_snapshot_index` wrote. Empty where there is no index.
inline SnapshotIndex read_snapshot_index(const std::filesystem::path& directory) {
  SnapshotIndex index;
  std::ifstream in(directory / snapshot_index_name);
  for (std::string line; std::getline(in, line);) {
    const auto quoted_after = [&](std::string_view prefix) {
      const std::size_t at = line.find(prefix);
      if (at == std::string::npos) return std::string_view();
      const std::string_view rest = std::string_view(line).substr(at + prefix.size());
      return rest.substr(0, rest.find('"'));
    };
    const std::optional<double> time = parse_double(quoted_after("timestep=\""));
    const std::string_view file = quoted_after("file=\"snapshots/");
    Index number = 0;
    if (time && std::from_chars(file.data(), file.data() + file.size(), number).ec == std::errc{})
      index[number] = *time;
  }
  return index;
}

inline void write_snapshot_list(std::ostream& out, const SnapshotIndex& index) {
  out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
  for (const auto& [number, time] : index) {
    out << "<DataSet timestep=\"" << exact_text(time) << "\" file=\"" << snapshot_folder(number)
        << ".vtu\"/>\n";
  }
  out << "</Collection>\n</VTKFile>\n";
}

inline void write_snapshot_index(const std::filesystem::path& directory, const SnapshotIndex& index) {
  write_atomically(
      directory / snapshot_index_name, [&](std::ostream& out) { write_snapshot_list(out, index); },
      Durability::synced);
}

}  // namespace htsmag::detail
