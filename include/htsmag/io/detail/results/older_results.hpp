// The results of a run that an earlier version has started, which lack some columns and keys.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

#include "htsmag/core/error.hpp"
#include "htsmag/io/detail/tables/cells.hpp"

namespace htsmag::detail {

/// The last columns of history.csv, which are keys of summary.json too.
inline constexpr std::array<std::string_view, 5> later_figures{
    "max_tilt_deg", "min_hoop_strain", "max_radial_tension_Pa", "elastic_energy_J", "mechanical_work_J"};

/// Whether the header of a history.csv ends before the `later_figures`.
inline bool is_older_history(const std::filesystem::path& path) {
  std::ifstream in(path, std::ios::binary);
  std::string header;
  return std::getline(in, header) && header.ends_with(",linear_iterations");
}

/// Lines of history.csv without the `later_figures`. Such a history keeps its columns as it grows, since the
/// checkpoint vouches for its start byte for byte.
inline std::string as_older_rows(std::string_view rows) {
  std::string kept;
  while (!rows.empty()) {
    std::string_view row = take_until(rows, '\n');
    for (std::size_t k = 0; k < later_figures.size(); ++k) row = row.substr(0, row.rfind(','));
    kept.append(row) += '\n';
  }
  return kept;
}

/// A history without this column has none of the FigureColumns.
inline constexpr std::string_view first_figure_column = "screening_field_T";

/// A summary.json without the sections of `write_figure_sections`.
inline std::string without_figures(std::string summary) {
  const std::size_t first = summary.find("\n  \"figures\": ");
  return summary.erase(first, summary.find("\n  \"inputs\": ", first) - first);
}

/// A summary.json without the `later_figures`.
inline std::string as_older_summary(std::string_view summary) {
  std::string kept;
  while (!summary.empty()) {
    const std::string_view line = take_until(summary, '\n');
    const auto is_its_key = [&](std::string_view key) {
      return line.starts_with(message("    \"", key, '"'));
    };
    if (std::ranges::none_of(later_figures, is_its_key)) {
      kept.append(line) += '\n';
    } else if (!line.ends_with(',') && kept.ends_with(",\n")) {
      kept.erase(kept.size() - 2, 1);
    }
  }
  return kept;
}

}  // namespace htsmag::detail
