// Checks the files that end a finished run, and writes the damaged ones again.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "htsmag/io/case.hpp"
#include "htsmag/io/detail/result_folder.hpp"
#include "htsmag/io/report.hpp"
#include "htsmag/io/result_tables.hpp"

namespace htsmag::detail {

/// Whether `found` is whole, and has the lines of `expected` that come straight from the checkpoint.
inline bool is_summary_like(std::string_view found, std::string_view expected) {
  const auto shares = [&](std::string_view key) {
    const std::size_t at = expected.find(message("\n", key));
    return has_part(found, expected.substr(at, expected.find('\n', at + 1) - at));
  };
  return is_whole_text(found, json_ending) && shares("  \"outcome\"") && shares("  \"steps\"") &&
         shares("    \"time_s\"") && shares("    \"heat_J\"");
}

/// Whether a cells.csv is whole, and has each cell's current density and temperature.
inline bool is_cell_table_of(std::string_view found, const Snapshot<>& snapshot) {
  std::size_t at = found.find('\n');
  for (const StackSnapshot<>& stack : snapshot.stacks) {
    for (std::size_t k = 0; k < stack.temperature.size(); ++k) {
      for (const double value : {stack.current_density.data()[k], stack.temperature.data()[k]}) {
        CsvRows cell(false);
        cell.number("", value);
        at = found.find(message(",", cell.take()), at);
      }
      at = found.find('\n', at);
    }
  }
  return is_whole_text(found, "\n") && at == found.size() - 1;
}

/// `summary` is the text that this program would write. Where the folder's is the same, or is damaged, every
/// file must be this program's byte for byte. A sound summary that differs is from another build, or has
/// another title: its files stay as long as they are whole and belong to the checkpoint.
[[gnu::cold]] inline void mend_final_files(ResultFolder& folder, const Case& job, const Magnet<>& magnet,
                                           const Snapshot<>& last, const std::string& summary) {
  using Folder = ResultFolder;
  const std::string found = file_bytes(folder / Folder::summary);
  const std::string page = file_bytes(folder / Folder::report);
  const bool page_whole = is_whole_text(page, "</html>\n");
  const auto embed_summary = [&](std::ostream& out) { embed_file(out, "summary", folder / Folder::summary); };
  const bool foreign = found != summary && is_summary_like(found, summary) &&
                       (!page_whole || has_part(page, written_bytes(embed_summary)));

  const FileWriter cells = [&](std::ostream& out) { write_cell_rows(out, magnet, last); };
  folder.keep_or_write(Folder::cells, cells,
                       foreign ? is_cell_table_of(file_bytes(folder / Folder::cells), last)
                               : file_matches(folder / Folder::cells, cells));
  folder.keep_or_write(
      Folder::summary, [&](std::ostream& out) { out << summary; }, foreign || found == summary);
  if (!job.output.report && !folder.has(Folder::report)) return;
  const FileWriter report = [&](std::ostream& out) { write_report_page(out, folder.path(), job.title); };
  const FileWriter results = [&](std::ostream& out) { embed_results(out, folder.path()); };
  folder.keep_or_write(Folder::report, report,
                       foreign ? page_whole && has_part(page, written_bytes(results))
                               : file_matches(folder / Folder::report, report));
}

}  // namespace htsmag::detail
