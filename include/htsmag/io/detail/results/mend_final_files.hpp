// Checks the files that end a finished run, and writes the damaged ones again.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "htsmag/io/case.hpp"
#include "htsmag/io/detail/results/folder.hpp"
#include "htsmag/io/detail/results/older_results.hpp"
#include "htsmag/io/detail/results/stored_summary.hpp"
#include "htsmag/io/report.hpp"
#include "htsmag/io/result_tables.hpp"

namespace htsmag::detail {

inline std::string without_numbers(std::string text) {
  std::erase_if(
      text, [](char c) { return (c >= '0' && c <= '9') || c == '+' || c == '-' || c == '.' || c == 'e'; });
  return text;
}

/// Whether a cells.csv differs from that of `snapshot` only in numbers, and not in any cell's current density
/// or temperature. That of an `older` run may lack the `contact_fields`.
inline bool is_cell_table_of(const std::string& found, const Magnet<>& magnet, Snapshot<> snapshot,
                             bool older) {
  if (older && !has_part(found, ",gap_m\n")) {
    for (StackSnapshot<>& stack : snapshot.stacks)
      stack.tilt = stack.contact_pressure = stack.gap = Field<double>();
  }
  const FileWriter write = [&](std::ostream& out) { write_cell_rows(out, magnet, snapshot); };
  std::size_t at = found.find('\n');
  for (const Index s : shown_stacks(magnet)) {
    const StackSnapshot<>& stack = snapshot.stacks[s];
    for (std::size_t k = 0; k < stack.temperature.size(); ++k) {
      for (const double value : {stack.current_density.data()[k], stack.temperature.data()[k]}) {
        CsvRows cell(false);
        cell.number("", value);
        at = found.find(message(",", cell.take()), at);
      }
      at = found.find('\n', at);
    }
  }
  return without_numbers(found) == without_numbers(written_bytes(write)) && at == found.size() - 1;
}

/// `summary` is the text that this program would write. Where the folder's is the same, or is damaged, every
/// file must be this program's byte for byte. A sound summary that differs is from another build or command:
/// its files stay as long as they are whole and belong to the checkpoint. So does a report that may show
/// snapshots which have since been deleted.
[[gnu::cold]] inline void mend_final_files(ResultFolder& folder, const Case& job, const RunRecord& record,
                                           const Magnet<>& magnet, const Snapshot<>& last,
                                           const std::string& summary) {
  using Folder = ResultFolder;
  const std::string found = file_bytes(folder / Folder::summary);
  const std::string page = file_bytes(folder / Folder::report);
  const bool page_whole = is_whole_text(page, "</html>\n");
  const auto embed_summary = [&](std::ostream& out) { embed_file(out, "summary", folder / Folder::summary); };
  const std::string history = file_bytes(folder / Folder::history);
  const bool older = is_older_history(folder / Folder::history);
  const auto is_like = [&](const std::string& text) {
    return SummaryCheck{text, history, record.inputs}.passes(found);
  };
  const std::string bare = has_part(history, first_figure_column) ? summary : without_figures(summary);
  const bool foreign = found != summary &&
                       (is_like(summary) || is_like(bare) || (older && is_like(as_older_summary(bare)))) &&
                       (!page_whole || has_part(page, written_bytes(embed_summary)));

  const FileWriter cells = [&](std::ostream& out) { write_cell_rows(out, magnet, last); };
  folder.keep_or_write(Folder::cells, cells,
                       foreign ? is_cell_table_of(file_bytes(folder / Folder::cells), magnet, last, older)
                               : file_matches(folder / Folder::cells, cells));
  folder.keep_or_write(
      Folder::summary, [&](std::ostream& out) { out << summary; }, foreign || found == summary);
  if (!job.output.report && !folder.has(Folder::report)) return;
  const FileWriter report = [&](std::ostream& out) {
    write_report_page(out, folder.path(), job.title, job.output.traces);
  };
  const bool deleted = read_snapshot_index(folder.path()).size() < record.snapshot_times.size();
  const FileWriter results = [&](std::ostream& out) {
    embed_tables(out, folder.path());
    embed_traces(out, job.output.traces);
    if (!deleted) embed_snapshots(out, folder.path());
  };
  folder.keep_or_write(Folder::report, report,
                       foreign || deleted ? page_whole && has_part(page, written_bytes(results))
                                          : file_matches(folder / Folder::report, report));
}

}  // namespace htsmag::detail
