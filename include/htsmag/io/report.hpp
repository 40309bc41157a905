// One HTML page with the time histories and the cross-section maps of a run. It needs no network.
#pragma once

#include <filesystem>
#include <fstream>
#include <ostream>
#include <sstream>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/io/detail/escape.hpp"
#include "htsmag/io/detail/report/page.hpp"
#include "htsmag/io/detail/results/json_writer.hpp"
#include "htsmag/io/detail/results/snapshot_index.hpp"
#include "htsmag/io/measured_trace.hpp"
#include "htsmag/io/output_file.hpp"

namespace htsmag {
namespace detail {

/// No '<' is left to end an element early: each becomes the escape that JSON has for it.
inline void write_inert(std::ostream& out, std::string_view text) {
  for (std::size_t end = 0; (end = text.find('<')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    out << text.substr(0, end) << "\\u003c";
  }
  out << text;
}

/// Copies a file into an element that the browser does not run.
inline void embed_file(std::ostream& out, std::string_view role, const std::filesystem::path& path) {
  std::ifstream in(path, std::ios::binary);
  require(in.is_open(), path.string(), ": the report needs this file, and it cannot be opened");
  out << "<script type=\"text/plain\" class=\"" << role << "\">";
  std::vector<char> buffer(std::size_t{1} << 16);
  while (in.read(buffer.data(), std::ssize(buffer)).gcount() > 0)
    write_inert(out, std::string_view(buffer.data(), in.gcount()));
  require(!in.bad(), path.string(), ": the file cannot be read to its end");
  out << "</script>\n";
}

inline void embed_tables(std::ostream& out, const std::filesystem::path& directory) {
  std::error_code ignored;
  for (const std::string_view name : {"history.csv", "summary.json"}) {
    if (!std::filesystem::exists(directory / name, ignored)) continue;
    embed_file(out, name.substr(0, name.find('.')), directory / name);
  }
}

inline void embed_traces(std::ostream& out, const std::vector<MeasuredTrace>& traces) {
  for (const MeasuredTrace& trace : traces) {
    std::ostringstream text;
    JsonWriter json(text);
    json.object([&] {
      json.member("column", trace.column);
      json.member("name", trace.name);
      json.key("time").array([&] {
        for (const Waveform<>::Point& point : trace.values.points()) json.value(point.time);
      });
      json.key("value").array([&] {
        for (const Waveform<>::Point& point : trace.values.points()) json.value(point.value);
      });
    });
    out << "<script type=\"text/plain\" class=\"trace\">";
    write_inert(out, text.str());
    out << "</script>\n";
  }
}

inline void embed_snapshots(std::ostream& out, const std::filesystem::path& directory) {
  for (const auto& entry : read_snapshot_index(directory)) {
    embed_file(out, "snapshot", directory / snapshot_folder(entry.first) / snapshot_maps_name);
  }
}

inline void write_report_page(std::ostream& out, const std::filesystem::path& directory,
                              std::string_view title, const std::vector<MeasuredTrace>& traces) {
  for (const std::string_view piece : report::page) {
    if (piece == report::title_slot) {
      out << xml_text(title);
    } else if (piece == report::results_slot) {
      embed_tables(out, directory);
      embed_traces(out, traces);
      embed_snapshots(out, directory);
    } else {
      out << piece;
    }
  }
}

}  // namespace detail

/// As `write_report`, and draws each measured trace over its column.
inline void write_report_with_traces(const std::filesystem::path& directory, std::string_view title,
                                     const std::vector<MeasuredTrace>& traces) {
  write_atomically(
      directory / "report.html",
      [&](std::ostream& out) { detail::write_report_page(out, directory, title, traces); },
      Durability::synced);
}

/// Writes report.html into a result directory, from what is there: history.csv, summary.json, and the
/// snapshots of `write_snapshot`. Any of these may be absent, and so may any column but `time_s`.
inline void write_report(const std::filesystem::path& directory, std::string_view title) {
  write_report_with_traces(directory, title, {});
}

}  // namespace htsmag
