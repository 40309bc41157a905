// The rows of history.csv and pancakes.csv with the readings of a run, and what its summary keeps of them.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/coupling/cycle_loss.hpp"
#include "htsmag/io/detail/parse_double.hpp"
#include "htsmag/io/detail/results/figure_columns.hpp"
#include "htsmag/io/detail/results/file_content.hpp"
#include "htsmag/io/detail/results/older_results.hpp"

namespace htsmag::detail {

/// Of one column. Each is not a number until the column has had one.
struct ColumnRecord {
  double last = no_value, min = no_value, max = no_value;
  double min_time = no_value, max_time = no_value;  ///< When each was first reached, s.
  Index gaps = 0;                                   ///< The rows without a number.

  void take(double time, double value) {
    last = value;
    gaps += std::isnan(value) ? 1 : 0;
    if (std::isnan(value)) return;
    if (!(value >= min)) min = value, min_time = time;
    if (!(value <= max)) max = value, max_time = time;
  }
};

/// The harmonics of one row.
struct TimedHarmonics {
  double time = no_value;
  Harmonics<> harmonics{};
};

/// All that it keeps is in history.csv, so a resumed run gets it back from there, to the last digit.
class RunTables {
 public:
  /// It refers to `job` and to `magnet`, which is its model's.
  RunTables(const Case& job, const Magnet<>& magnet)
      : job_(job),
        magnet_(magnet),
        followed_(followed_model(job.model, job.options)),
        reader_(followed_, magnet, job.instruments),
        columns_(job, magnet),
        records_(columns_.all().size()),
        bounds_(cycle_bounds(job.model, job.end)),
        meter_(bounds_) {
    require_trace_columns(job, magnet);
  }

  /// Goes on from the first `size` bytes of a history, and with the columns of both files.
  [[gnu::cold]] void resume(const std::filesystem::path& history, Index size,
                            const std::filesystem::path& pancakes) {
    std::string line;
    std::ifstream table(pancakes, std::ios::binary), in(history, std::ios::binary);
    std::getline(table, line);
    pancake_forces_ = has_part(line, ",axial_force_N");
    pancake_margins_ = has_part(line, ",critical_current_A");
    older_ = is_older_history(history);
    std::getline(in, line);
    columns_.adopt(line);
    records_.assign(columns_.all().size(), {});
    const auto cells = [&] { return std::ranges::count(line, ',') + 1; };
    const Index heat = std::ranges::count(line.substr(0, line.find(",heat_J") + 1), ',');
    const Index first = cells() - std::ssize(records_);
    std::vector<double> row(cells());
    for (size -= std::ssize(line) + 1; size > 0 && std::getline(in, line); size -= std::ssize(line) + 1) {
      std::string_view rest = line;
      for (Index k = 0; k < std::ssize(row); ++k) {
        const std::string_view cell = take_until(rest, ',');
        if (k == 0 || k == heat || k >= first) row[k] = parse_double(cell).value_or(no_value);
      }
      note(row[0], row[heat], std::span(row).subspan(first));
    }
  }

  /// Reads the instruments. The rows and the summary are of this instant.
  void read(const CoupledState<>& state) {
    readings_ = reader_.read(state);
    cycling_until_ = bounds_.empty() ? 0 : end_of_cycling(job_.model, state, bounds_);
  }

  /// The next row of history.csv. That of step 0 comes with the header.
  std::string history(const Summary<>& summary, const std::vector<SupportForces<>>& supports, Index step,
                      const StepCounts& counts) {
    CsvRows row(step == 0);
    put_history(row, magnet_, summary, step, counts);
    std::vector<double> values;
    for (const FigureColumn& column : columns_.all()) {
      const double value = column.value({summary, readings_, supports});
      row.number(column.name, values.emplace_back(std::isnan(value) ? no_value : value + 0.0), true);
    }
    row.end_row();
    note(summary.time, summary.ledger.heat, values);
    return older_ ? as_older_rows(row.take()) : row.take();
  }

  /// The rows of pancakes.csv, likewise.
  [[nodiscard]] std::string pancakes(const Summary<>& summary, Index step) const {
    return pancake_table(magnet_, summary, step, [&](CsvRows& rows, Index s, Index p) {
      if (pancake_forces_) rows.number("axial_force_N", readings_.axial_forces[s].pancakes[p]);
      if (!pancake_margins_) return;
      const PancakeMargin<> margin = readings_.margins ? readings_.margins->pancakes[s][p]
                                                       : PancakeMargin<>{no_value, no_value, no_value};
      rows.number("critical_current_A", margin.critical_current);
      rows.number("current_margin", margin.current_margin);
      rows.number("temperature_margin_K", margin.temperature_margin);
    });
  }

  [[nodiscard]] const InstrumentReader<>& reader() const { return reader_; }
  [[nodiscard]] const Readings<>& readings() const { return readings_; }
  [[nodiscard]] const std::vector<FigureColumn>& columns() const { return columns_.all(); }
  [[nodiscard]] const std::vector<ColumnRecord>& records() const { return records_; }
  /// Those in which the input was connected.
  [[nodiscard]] std::vector<CycleLoss<>> cycles() const {
    std::vector<CycleLoss<>> whole = meter_.cycles();
    std::erase_if(whole, [&](const CycleLoss<>& cycle) { return cycle.end > just_after(cycling_until_); });
    return whole;
  }

  /// Empty if there is no such column.
  [[nodiscard]] ColumnRecord record(std::string_view name) const {
    const auto found = std::ranges::find(columns(), name, &FigureColumn::name);
    return found == columns().end() ? ColumnRecord() : records_[found - columns().begin()];
  }

  /// Whether a Kc law was used beyond its range at the least of either margin. At a low current it nearly
  /// always is.
  [[nodiscard]] bool least_margin_extrapolated() const { return extrapolated_[0] || extrapolated_[1]; }

  /// The harmonics since the supply's set point last changed: at that time, a row ago, and now.
  [[nodiscard]] const std::array<TimedHarmonics, 3>& hold() const { return hold_; }

 private:
  void note(double time, double heat, std::span<const double> values) {
    meter_.note(time, heat);
    for (std::size_t k = 0; k < values.size(); ++k) records_[k].take(time, values[k]);
    for (std::size_t k = 0; job_.instruments.margins && k < extrapolated_.size(); ++k) {
      if (record(k == 0 ? "current_margin" : "temperature_margin_K").min_time == time)
        extrapolated_[k] = record("margins_extrapolated").last > 0;
    }
    if (!job_.instruments.harmonics) return;
    TimedHarmonics now{time, {{record(harmonic_column(0)).last}}};
    for (Index n = 1; n <= job_.instruments.harmonics->order; ++n)
      now.harmonics.terms.push_back(record(harmonic_column(n)).last * 1e-6 * now.harmonics.terms[0]);
    const Waveform<>& current = followed_.supply.current;
    const double before = hold_[2].time;
    const bool held = !std::isnan(before) && current(time) == current(before) &&
                      current((before + time) / 2) == current(before);
    hold_ = {held ? hold_[0] : now, held ? hold_[2] : now, now};
  }

  const Case& job_;
  const Magnet<>& magnet_;
  MagnetModel<> followed_;
  InstrumentReader<> reader_;
  Readings<> readings_;
  FigureColumns columns_;
  std::vector<ColumnRecord> records_;
  std::vector<double> bounds_;  ///< Of the cycles, s.
  double cycling_until_ = 0;    ///< s
  CycleMeter<> meter_;
  std::array<TimedHarmonics, 3> hold_{};
  std::array<bool, 2> extrapolated_{};
  bool older_ = false, pancake_forces_ = true, pancake_margins_ = job_.instruments.margins;
};

}  // namespace htsmag::detail
