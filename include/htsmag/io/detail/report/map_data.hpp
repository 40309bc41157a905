// A snapshot reduced to what the report draws: every cell, to about three digits, in a few bits each.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/geometry/magnet.hpp"
#include "htsmag/io/detail/results/base64.hpp"
#include "htsmag/io/detail/results/json_writer.hpp"
#include "htsmag/io/detail/results/snapshot_fields.hpp"

namespace htsmag::detail {

/// J/Jc has no bound where the tape is normal. The report cuts it off here.
inline constexpr double max_mapped_current_ratio = 2;

/// Packs levels, given in the order of a Field, into a JSON string; `unpack` in report/map_picture.js undoes
/// it.
///
/// Each level is replaced by its mixed difference in r and z, which is small in a smooth field, with the sign
/// in the lowest bit. A block of 24 is one base64 digit for the width in bits of its largest, then its bits.
inline std::string pack_levels(std::span<const std::int32_t> levels, Index nz) {
  constexpr Index block = 24;
  const Index size = std::ssize(levels);
  std::vector<std::uint32_t> codes((size + block - 1) / block * block);
  for (Index first = 0; first < size; first += nz) {
    std::int32_t below = 0;
    for (Index k = first; k < first + nz; ++k) {
      const std::int32_t rise = levels[k] - (first > 0 ? levels[k - nz] : 0);
      const std::int32_t difference = rise - below;
      codes[k] = static_cast<std::uint32_t>((difference * 2) ^ (difference >> 31));
      below = rise;
    }
  }
  std::string text = "\"";
  std::array<char, 1 + block * 32 / 6> digits{};
  for (Index first = 0; first < size; first += block) {
    std::uint32_t all = 0;
    for (Index k = 0; k < block; ++k) all |= codes[first + k];
    const int width = 32 - std::countl_zero(all);
    char* next = digits.data();
    *next++ = base64_digits[width];
    std::uint64_t bits = 0;
    int count = 0;
    for (Index k = 0; k < block && width > 0; ++k) {
      bits = bits << width | codes[first + k];
      for (count += width; count >= 6; count -= 6) *next++ = base64_digits[bits >> (count - 6) & 63];
    }
    text.append(digits.data(), next);
  }
  return text += '"';
}

/// 1, 2 or 5 times a power of ten, which cuts [low, high] into 500 to 1250 parts, or more to reach
/// `coarsest`.
inline double map_step(double low, double high, double coarsest) {
  const double magnitude = std::max(std::abs(low), std::abs(high));
  if (magnitude < 1e-290) return 1;
  const double range = high / 500 - low / 500;
  const double wanted = std::max({std::min(range, coarsest), range / 500, magnitude * 1e-6});
  const double decade = std::pow(10.0, std::floor(std::log10(wanted)));
  return decade * (wanted >= 5 * decade ? 5 : wanted >= 2 * decade ? 2 : 1);
}

/// The cells that a quantity has a value in.
enum class MapCells {
  all,
  tape,        ///< The winding.
  conducting,  ///< The winding, rings, and the spacers and overband of a stack in which any of them conduct.
  metal,       ///< The same without the winding.
  stressed,    ///< All but rings.
};

struct MapSource {
  std::string_view name;
  const Field<double>& values;
  MapCells cells = MapCells::all;
  double coarsest = infinity<double>;  ///< The largest step between levels.
};

/// A cell's value is (level + offset)·step. Level 0 marks one without a value. The extremes are exact.
inline void write_map(JsonWriter& json, const MapSource& source, std::span<const std::int32_t> regions,
                      Index nz, bool all_conduct) {
  const double* values = source.values.data();
  const auto shown = [&](Index k) {
    if (!std::isfinite(values[k])) return false;
    if (source.cells == MapCells::metal) return all_conduct && regions[k] != region::winding;
    if (source.cells == MapCells::all || regions[k] == region::winding) return true;
    if (source.cells == MapCells::conducting) return all_conduct;
    return source.cells == MapCells::stressed && regions[k] != ring_label;
  };
  double low = infinity<double>, high = -infinity<double>;
  for (Index k = 0; k < std::ssize(regions); ++k) {
    if (!shown(k)) continue;
    low = std::min(low, values[k]);
    high = std::max(high, values[k]);
  }
  const bool empty = low > high;
  if (empty) low = high = 0;
  const double step = map_step(low, high, source.coarsest);
  const double per_step = 1 / step;
  const double offset = std::floor(low * per_step) - 1;
  std::vector<std::int32_t> levels(regions.size());
  for (Index k = 0; k < std::ssize(regions); ++k) {
    if (shown(k)) levels[k] = static_cast<std::int32_t>(values[k] * per_step + (0.5 - offset));
  }
  json.key(source.name).object([&] {
    if (empty) json.member("empty", true);
    json.member("min", low);
    json.member("max", high);
    json.member("step", step);
    json.member("offset", offset);
    json.key("levels").verbatim(pack_levels(levels, nz));
  });
}

inline Field<double> current_ratio(const StackSnapshot<double>& fields) {
  Field<double> ratio = fields.current_density;
  for (std::size_t k = 0; k < ratio.size(); ++k) {
    double& value = ratio.data()[k];
    if (value == 0) continue;
    value = std::clamp(value / fields.critical_current_density.data()[k], -max_mapped_current_ratio,
                       max_mapped_current_ratio);
  }
  return ratio;
}

inline void write_stack_maps(JsonWriter& json, const Magnet<double>& magnet, const Stack<double>& stack,
                             const StackSnapshot<double>& s) {
  using enum MapCells;
  const bool ring = !stack.geometry().in_series;
  const bool all_conduct = ring || std::ranges::any_of(magnet.stacks(), [&](const Stack<double>& part) {
                             return lies_in(part, stack);
                           });
  const Grid<double>& grid = stack.grid();
  const std::vector<std::int32_t> regions = region_labels(stack);
  json.member("name", stack.name());
  if (ring) json.member("ring", true);
  json.member("r", grid.r_edges());
  json.member("z", grid.z_edges());
  std::vector<Index> turn_edges(stack.columns() + 1), pancakes(grid.nz());
  for (Index i = 0; i <= stack.columns(); ++i) turn_edges[i] = stack.turns_before(i);
  for (Index row = 0; row < stack.rows(); ++row) pancakes[stack.grid_row(row)] = row / stack.slices() + 1;
  json.member("turn_edges", turn_edges);
  json.member("pancakes", pancakes);

  const Field<double> ratio = current_ratio(s);
  const MapSource sources[] = {
      {"j_over_jc", ratio, tape},
      {"temperature_K", s.temperature, all, 0.05},
      {"strain_factor", s.strain_factor, tape},
      {"power_W_per_m3", s.power_density, conducting},
      {"br_T", s.br},
      {"bz_T", s.bz},
      {"fr_N_per_m3", s.force_r, conducting},
      {"fz_N_per_m3", s.force_z, conducting},
      {"radial_strain", s.mechanical_strain.rr, stressed},
      {"hoop_strain", s.mechanical_strain.hoop, stressed},
      {"axial_strain", s.mechanical_strain.zz, stressed},
      {"shear_strain", s.mechanical_strain.rz, stressed},
      {"srr_Pa", s.stress.rr, stressed},
      {"stt_Pa", s.stress.hoop, stressed},
      {"szz_Pa", s.stress.zz, stressed},
      {"srz_Pa", s.stress.rz, stressed},
  };
  json.key("maps").object([&] {
    const auto write = [&](const MapSource& source) {
      write_map(json, source, regions, grid.nz(), all_conduct);
    };
    for (const MapSource& source : sources) write(source);
    if (magnet.stack_count() > magnet.series_count()) write({"eddy_j_A_per_m2", s.current_density, metal});
    for (const NamedField& field : contact_fields(s)) {
      if (field.values->size() > 0) write({field.name, field.stored(), tape});
    }
  });
}

inline void write_map_data(std::ostream& out, const Magnet<double>& magnet,
                           const Snapshot<double>& snapshot) {
  JsonWriter json(out);
  json.object([&] {
    json.member("time", snapshot.time);
    json.member("max_current_ratio", max_mapped_current_ratio);
    json.key("stacks").array([&] {
      for (const Index s : shown_stacks(magnet)) {
        json.object([&] { write_stack_maps(json, magnet, magnet.stack(s), snapshot.stacks[s]); });
      }
    });
  });
}

}  // namespace htsmag::detail
