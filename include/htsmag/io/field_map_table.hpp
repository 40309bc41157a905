// A background field map from a table of r, z, Br and Bz, in any row order.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/electromagnetic/field_map.hpp"
#include "htsmag/io/csv.hpp"
#include "htsmag/io/detail/tables/map_nodes.hpp"

namespace htsmag {

/// How to read the file of a field map, and how to complete and check the map.
struct FieldMapFileOptions {
  FieldMapOptions<> map{};  ///< Mirroring, and the check that Br and Bz agree.
  CsvOptions csv{};         ///< Its columns are r, z, br and bz.
};

namespace detail {

inline constexpr UnitForm length_forms[] = {{{symbols::metre}}};
inline constexpr Dimension length_units{"m, cm, mm", length_forms};

inline constexpr std::array<Quantity, 4> field_map_quantities{{
    {.title = "radius r",
     .keys = "r",
     .units = length_units,
     .usual = "r radius radialposition",
     .words = "r radius radial rho"},
    {.title = "height z",
     .keys = "z",
     .units = length_units,
     .usual = "z height axialposition",
     .words = "z height axial"},
    {.title = "radial field Br",
     .keys = "br",
     .units = field_units,
     .usual = "br mfbr radialfield",
     .words = "br brho hr r radial rho",
     .vetoes = "m mr j jr k",
     .preferred = "b br",
     .gaps_allowed = true},
    {.title = "axial field Bz",
     .keys = "bz",
     .units = field_units,
     .usual = "bz mfbz axialfield",
     .words = "bz hz z axial",
     .vetoes = "m mz j jz k",
     .preferred = "b bz",
     .gaps_allowed = true},
}};

}  // namespace detail

/// Makes a field map (T, against r and z in m) from a table's text. The map has the reader's warnings().
inline FieldMap<> parse_field_map(const TextFile& file, const FieldMapFileOptions& options = {}) {
  detail::CsvTable table(file, detail::field_map_quantities, options.csv);
  for (Index column = 0; column < std::ssize(detail::field_map_quantities); ++column) table.need(column);
  table.read_rows();
  const detail::MapNodes nodes(table);
  try {
    return {nodes.radii, nodes.heights, nodes.field, options.map, nodes.warnings};
  } catch (const InvalidInput& error) {
    throw InvalidInput(detail::message(file.name, ": ", error.what(), table.caveat()));
  }
}

/// Reads a field map from a file, as parse_field_map() does.
inline FieldMap<> read_field_map(const std::filesystem::path& path, const FieldMapFileOptions& options = {}) {
  return parse_field_map(read_text(path), options);
}

}  // namespace htsmag
