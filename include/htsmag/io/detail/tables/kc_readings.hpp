// The noise and the failed fits in a table of critical currents.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/io/csv.hpp"
#include "htsmag/io/detail/tables/kc_quantities.hpp"
#include "htsmag/materials/tabulated_kc.hpp"

namespace htsmag::detail {

class KcReadings {
 public:
  /// `places` has the temperature, field and angle of each row.
  KcReadings(const CsvTable& table, std::vector<MeasuredPoint<>> places, const TabulatedKcOptions<>& law,
             std::vector<std::string>& warnings)
      : table_(table), places_(std::move(places)), law_(law) {
    keep_possible_rows(warnings);
    mend_negative_fields(warnings);
    drop_stray_temperatures(warnings);
  }

  /// `factor` turns the column into A/m.
  [[nodiscard]] Measurements<> critical_currents(Index column, double factor,
                                                 std::vector<std::string>& warnings) const {
    Measurements<> kc = measured(column, factor, warnings);
    const Index all = std::ssize(kc.points);
    if (all == 0) table_.fail_in_header("column ", table_[column].label(), " has no values");
    double highest = 0;
    for (const MeasuredPoint<>& p : kc.points) highest = std::max(highest, p.value > 1e9 ? 0 : p.value);
    BadReadings failed, nothing;  // Where the tape carries nothing, any number of readings are of no use.
    std::erase_if(kc.points, [&](const MeasuredPoint<>& p) {
      const bool impossible = p.value < 0 || p.value > 1e9;
      const bool too_warm = p.temperature >= law_.critical_temperature && p.value == 0;
      if (impossible)
        (std::abs(p.value) < highest / 100 ? nothing : failed)
            .add(p.line, "the critical current is ", p.value, " A/m, a failed fit");
      if (too_warm)
        nothing.add(p.line, "the temperature is ", p.temperature, " K, not below critical_temperature");
      return impossible || too_warm;
    });
    table_.require_few(failed, all);
    compare_neighbours(kc.points, failed, warnings);
    failed.report(warnings, table_.name(), "it is left out");
    nothing.report(warnings, table_.name(), "it is left out");
    return kc;
  }

  /// The fit of n fails wherever the sample carries little current, so there may be many gaps.
  [[nodiscard]] Measurements<> n_values(std::vector<std::string>& warnings) const {
    Measurements<> n = measured(KcColumn::n_value, 1, warnings);
    BadReadings failed;
    std::erase_if(n.points, [&](const MeasuredPoint<>& p) {
      if (p.value >= 1 && p.value <= 1000) return false;
      failed.add(p.line, "the n-value in column ", table_[KcColumn::n_value].label(), " is ", p.value,
                 ", a failed fit");
      return true;
    });
    failed.report(warnings, table_.name(), "it is left out");
    return n;
  }

 private:
  void keep_possible_rows(std::vector<std::string>& warnings) {
    BadReadings bad;
    for (Index row = 0; row < std::ssize(places_); ++row) {
      const MeasuredPoint<>& p = places_[row];
      const auto within = [&](const char* what, double value, const char* unit, double low, double high) {
        if (value < low || value > high)
          bad.add(p.line, "the ", what, " is ", value, unit, ", and must be from ", low, " to ", high);
        return value >= low && value <= high;
      };
      if (within("temperature", p.temperature, " K", 0, 1000) && within("field", p.field, " T", -200, 200) &&
          within("angle", p.angle / pi<double> * 180, " deg", -720, 720)) {
        rows_.push_back(row);
      }
    }
    table_.require_few(bad, std::ssize(places_));
    bad.report(warnings, table_.name(), "the row is left out");
  }

  /// Down to 10 mT, or 0.2 % of the highest field, they are a sensor's offset. Beyond, the sweep is bipolar.
  void mend_negative_fields(std::vector<std::string>& warnings) {
    double lowest = 0, highest = 0;
    for (const Index row : rows_) {
      lowest = std::min(lowest, places_[row].field);
      highest = std::max(highest, places_[row].field);
    }
    const bool offset = -lowest <= std::max(0.01, highest / 500);
    Index count = 0, first = 0;
    for (const Index row : rows_) {
      MeasuredPoint<>& p = places_[row];
      if (p.field >= 0) continue;
      if (count++ == 0) first = p.line;
      p.field = offset ? 0 : -p.field;
      if (!offset) p.angle += p.angle > 0 ? -pi<double> : pi<double>;
    }
    if (count == 0) return;
    warnings.push_back(
        message(table_.name(), ", line ", first, ": the field is below zero, down to ", lowest, " T in ",
                count, count > 1 ? " rows; " : " row; ",
                offset ? "it is taken as 0 T" : "it is taken as reversed, at the angle plus 180 deg"));
  }

  /// In a table of field sweeps, a row with a temperature of its own is a sensor's glitch, if such rows are
  /// rare.
  void drop_stray_temperatures(std::vector<std::string>& warnings) {
    std::vector<Index> sorted = rows_;
    std::stable_sort(sorted.begin(), sorted.end(),
                     [&](Index a, Index b) { return places_[a].temperature < places_[b].temperature; });
    const auto near = [&](Index k, Index other) {
      return other >= 0 && other < std::ssize(sorted) &&
             std::abs(places_[sorted[k]].temperature - places_[sorted[other]].temperature) <=
                 law_.temperature_tolerance;
    };
    BadReadings strays;
    std::vector<Index> kept;
    double lowest = infinity<double>, highest = 0;
    for (Index k = 0; k < std::ssize(sorted); ++k) {
      const MeasuredPoint<>& p = places_[sorted[k]];
      if (!near(k, k - 1) && !near(k, k + 1)) {
        strays.add(p.line, "no other row has a temperature near ", p.temperature, " K");
        continue;
      }
      kept.push_back(sorted[k]);
      lowest = std::min(lowest, p.field);
      highest = std::max(highest, p.field);
    }
    if (kept.size() < 5 || strays.too_many(std::ssize(rows_)) || highest < 1.02 * lowest + 2e-3) return;
    strays.report(warnings, table_.name(), "the row is left out");
    std::sort(kept.begin(), kept.end());
    rows_ = kept;
  }

  [[nodiscard]] Measurements<> measured(Index column, double factor,
                                        std::vector<std::string>& warnings) const {
    Measurements<> measured{table_.name(), {}, {}, table_.caveat()};
    for (const Index row : rows_) {
      const double value = table_[column].values[row];
      if (std::isnan(value)) continue;
      measured.points.push_back(places_[row]);
      measured.points.back().value = value * factor;
    }
    table_[column].gaps.report(warnings, table_.name(), "it is left out");
    return measured;
  }

  /// Along each field sweep, takes out a zero below a field that carries current. It warns where Ic doubles
  /// from one field to the next, or falls tenfold far from the irreversibility field.
  void compare_neighbours(std::vector<MeasuredPoint<>>& points, BadReadings& failed,
                          std::vector<std::string>& warnings) const {
    std::map<std::pair<long, long>, std::vector<MeasuredPoint<>*>> sweeps;  // By whole kelvin and degree.
    for (MeasuredPoint<>& p : points)
      sweeps[{std::lround(p.temperature), std::lround(p.angle / pi<double> * 180)}].push_back(&p);
    BadReadings spikes;
    for (auto& [place, sweep] : sweeps) {
      std::stable_sort(sweep.begin(), sweep.end(),
                       [](const auto* a, const auto* b) { return a->field < b->field; });
      const MeasuredPoint<>* next = nullptr;
      double highest_above = 0;
      for (Index k = std::ssize(sweep) - 1; k >= 0; --k) {
        MeasuredPoint<>& p = *sweep[k];
        // Noise near the irreversibility field can follow a true zero.
        const double noise = sweep.front()->value / 100;
        if (p.value == 0 && highest_above > noise) {
          failed.add(p.line,
                     "the critical current is 0, though a higher field leaves some, so the fit has failed");
          p.value = -1;
          continue;
        }
        const bool odd = next != nullptr && next->field > p.field &&
                         (next->value > std::max(2 * p.value, noise) ||
                          (p.temperature < 60 && next->value < p.value / 10));
        if (odd) {
          spikes.add(p.line, "the critical current goes from ", p.value, " A/m at ", p.field, " T to ",
                     next->value, " A/m at ", next->field, " T in line ", next->line);
        }
        highest_above = std::max(highest_above, p.value);
        next = &p;
      }
    }
    spikes.report(warnings, table_.name(), "both are used, so check them");
    std::erase_if(points, [](const MeasuredPoint<>& p) { return p.value < 0; });
  }

  const CsvTable& table_;
  std::vector<MeasuredPoint<>> places_;
  const TabulatedKcOptions<>& law_;
  std::vector<Index> rows_;  ///< Those that are kept.
};

}  // namespace htsmag::detail
