// The columns of history.csv that follow those of `history_row`. They depend on the model and its
// instruments.
#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/coupling/readings.hpp"
#include "htsmag/io/case.hpp"
#include "htsmag/io/case_size.hpp"
#include "htsmag/io/detail/case/nearest_name.hpp"
#include "htsmag/io/detail/results/older_results.hpp"
#include "htsmag/io/detail/tables/cells.hpp"
#include "htsmag/io/result_tables.hpp"

namespace htsmag::detail {

inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

inline constexpr std::string_view defect_doubt =
    "a defect sets the critical current. It is that of the steady state, but the sound turns keep their "
    "screening currents in a real ramp, which may meet the criterion at a current that differs by 10 %";

/// Adds a sentence if over 5 % of the critical current crosses the contact.
inline void warn_of_bypass(const Margins<>& margins, std::vector<std::string>& warnings) {
  if (!(margins.bypass > margins.critical_current / 20)) return;
  warnings.push_back(
      message("of the critical current of ", margins.critical_current, " A, ", margins.bypass,
              " A cross from turn to turn, and make no field; the turn that sets it is saturated at ",
              margins.critical_current - margins.bypass, " A"));
}

/// All that is known of one step.
struct StepFigures {
  const Summary<>& summary;
  const Readings<>& readings;
  const std::vector<SupportForces<>>& supports;  ///< By stack. Empty if the solver does not tell.
};

struct FigureColumn {
  std::string name;
  std::function<double(const StepFigures&)> value;
};

/// The entries of the ledger for those parts that a model has.
inline std::vector<std::pair<const char*, double>> part_ledger(const MagnetModel<>& model,
                                                               const Ledger<>& ledger) {
  std::vector<std::pair<const char*, double>> entries;
  if (has_closed_parts(model)) entries.emplace_back("eddy_heat_J", ledger.eddy_heat);
  if (std::ranges::any_of(model.stacks, [](const StackModel<>& stack) { return !stack.joints.empty(); }))
    entries.emplace_back("joint_heat_J", ledger.joint_heat);
  if (model.outserts.empty()) return entries;
  entries.insert(entries.end(), {{"outsert_work_J", ledger.outsert_work},
                                 {"outsert_dumped_J", ledger.outsert_dumped},
                                 {"outsert_energy_J", ledger.outsert_energy},
                                 {"outsert_transfer_J", ledger.outsert_transfer},
                                 {"outsert_unaccounted_J", ledger.outsert_unaccounted()}});
  return entries;
}

/// By stack. The end face of stacks that are one body counts under the first that has a part in it.
inline std::vector<Supports<>> supported_faces(const MagnetModel<>& model) {
  std::vector<Supports<>> held(model.stacks.size(), {Support::free, Support::free});
  if (!model.mechanics) return held;
  for (const std::vector<Index>& body : bodies_of(model.stacks)) {
    if (body.size() == 1) {
      held[body[0]] = model.stacks[body[0]].supports;
      continue;
    }
    const JoinedSupports<double> joined = joined_supports(model, outline_of(model, body), body);
    held[body[joined.bottom_stack]].bottom = joined.held.bottom;
    held[body[joined.top_stack]].top = joined.held.top;
  }
  return held;
}

inline std::string harmonic_column(Index order) {
  return order == 0 ? "harmonic_0_T" : message("harmonic_", order, "_ppm");
}

class FigureColumns {
 public:
  /// It refers to `job`. `magnet` is its model's.
  [[gnu::cold]] FigureColumns(const Case& job, const Magnet<>& magnet) {
    add(std::string(first_figure_column), [](const StepFigures& f) { return f.readings.screening_field; });
    add_forces(job.model, magnet);
    for (std::size_t k = 0; const auto& entry : part_ledger(job.model, {})) {
      add(entry.first,
          [&job, k](const StepFigures& f) { return part_ledger(job.model, f.summary.ledger)[k].second; });
      ++k;
    }
    add_parts(job.model, magnet);
    add_instruments(job.instruments);
    if (job.instruments.margins) add_margins();
  }

  [[nodiscard]] const std::vector<FigureColumn>& all() const { return columns_; }

  /// Takes the columns of a history that was begun earlier, since the checkpoint vouches for its start byte
  /// for byte. One that the case no longer gives has no value.
  void adopt(std::string_view header) {
    std::vector<FigureColumn> kept;
    while (!header.empty() && take_until(header, ',') != "mechanical_work_J") continue;
    while (!header.empty()) {
      const std::string_view name = take_until(header, ',');
      const auto known = std::ranges::find(columns_, name, &FigureColumn::name);
      kept.push_back(known != columns_.end()
                         ? *known
                         : FigureColumn{std::string(name), [](const StepFigures&) { return no_value; }});
    }
    columns_ = std::move(kept);
  }

 private:
  using Value = std::function<double(const StepFigures&)>;

  void add(std::string name, Value value) { columns_.push_back({std::move(name), std::move(value)}); }

  /// "kind_name_", with _ for whatever does not belong in a heading, and a number if that makes two the same.
  std::string prefix(std::string_view kind, std::string name) {
    std::ranges::replace_if(
        name, [](char c) { return !is_plain_character(c); }, '_');
    std::string text = message(kind, "_", name, "_");
    for (int k = 2; std::ranges::count(prefixes_, text) > 0; ++k)
      text = message(kind, "_", name, "_", k, "_");
    return prefixes_.emplace_back(text);
  }

  void add_forces(const MagnetModel<>& model, const Magnet<>& magnet) {
    add("max_pancake_force_N", [count = magnet.series_count()](const StepFigures& f) {
      double most = 0;
      for (Index s = 0; s < count; ++s) {
        for (const double force : f.readings.axial_forces[s].pancakes) most = std::max(most, std::abs(force));
      }
      return most;
    });
    const std::vector<Supports<>> held = supported_faces(model);
    for (Index s = 0; s < magnet.series_count(); ++s) {
      const std::string stack = prefix("stack", magnet.stack(s).name());
      add(stack + "axial_force_N", [s](const StepFigures& f) { return f.readings.axial_forces[s].total(); });
      const auto add_support = [&](const char* name, Support support, double SupportForces<>::*face) {
        if (support == Support::free) return;
        add(stack + name,
            [s, face](const StepFigures& f) { return f.supports.empty() ? no_value : f.supports[s].*face; });
      };
      add_support("bottom_support_N", held[s].bottom, &SupportForces<>::bottom);
      add_support("top_support_N", held[s].top, &SupportForces<>::top);
    }
  }

  void add_parts(const MagnetModel<>& model, const Magnet<>& magnet) {
    using Ring = RingSummary<>;
    std::vector<std::string> names;  // The pieces of one part follow each other.
    for (Index s = magnet.series_count(); s < magnet.stack_count(); ++s) {
      if (names.empty() || names.back() != magnet.stack(s).name()) names.push_back(magnet.stack(s).name());
    }
    for (std::size_t k = 0; k < names.size(); ++k) {
      const std::string ring = prefix("ring", names[k]);
      for (const auto& [name, member] : {std::pair{"current_A", &Ring::current},
                                         {"power_W", &Ring::power},
                                         {"heat_J", &Ring::heat},
                                         {"temperature_K", &Ring::max_temperature},
                                         {"axial_force_N", &Ring::axial_force},
                                         {"hoop_force_N", &Ring::hoop_force}})
        add(ring + name, [k, of = member](const StepFigures& f) { return f.summary.rings.at(k).*of; });
    }
    for (std::size_t k = 0; k < model.outserts.size(); ++k) {
      const std::string outsert = prefix("outsert", model.outserts[k].name);
      add(outsert + "current_A", [k](const StepFigures& f) { return f.summary.outserts.at(k).current; });
      add(outsert + "voltage_V", [k](const StepFigures& f) { return f.summary.outserts.at(k).voltage; });
    }
  }

  void add_instruments(const Instruments<>& instruments) {
    for (std::size_t k = 0; k < instruments.probes.size(); ++k) {
      const std::string probe = prefix("probe", instruments.probes[k].name);
      add(probe + "br_T", [k](const StepFigures& f) { return f.readings.probes[k].r; });
      add(probe + "bz_T", [k](const StepFigures& f) { return f.readings.probes[k].z; });
    }
    for (std::size_t k = 0; k < instruments.taps.size(); ++k)
      add(prefix("tap", instruments.taps[k].name) + "V",
          [k](const StepFigures& f) { return f.readings.taps[k]; });
    for (Index n = 0; instruments.harmonics && n <= instruments.harmonics->order; ++n) {
      add(harmonic_column(n), [n](const StepFigures& f) {
        const std::optional<Harmonics<>>& found = f.readings.harmonics;
        return !found ? no_value : n == 0 ? found->terms[0] : found->ppm(n);
      });
    }
  }

  void add_margins() {
    const auto add_one = [&](const char* name, auto of) {
      add(name, [of](const StepFigures& f) {
        return f.readings.margins ? static_cast<double>(of(*f.readings.margins)) : no_value;
      });
    };
    add_one("critical_current_A", [](const Margins<>& m) { return m.critical_current; });
    add_one("current_margin", [](const Margins<>& m) { return m.current_margin; });
    add_one("temperature_margin_K", [](const Margins<>& m) { return m.temperature_margin; });
    add_one("critical_stack", [](const Margins<>& m) { return m.where.stack + 1; });
    add_one("critical_pancake", [](const Margins<>& m) { return m.where.pancake; });
    add_one("critical_turn", [](const Margins<>& m) { return (m.where.first_turn + m.where.last_turn) / 2; });
    add_one("margins_extrapolated", [](const Margins<>& m) { return !m.excursions.empty(); });
  }

  std::vector<FigureColumn> columns_;
  std::vector<std::string> prefixes_;
};

/// Throws InvalidInput for a trace whose column the history does not have.
[[gnu::cold]] inline void require_trace_columns(const Case& job, const Magnet<>& magnet) {
  if (job.output.traces.empty()) return;
  const std::string first = history_row(magnet, {}, 0);
  std::vector<std::string> names;
  for (std::string_view header = std::string_view(first).substr(0, first.find('\n')); !header.empty();)
    names.emplace_back(take_until(header, ','));
  const FigureColumns further(job, magnet);
  for (const FigureColumn& column : further.all()) names.push_back(column.name);
  names.erase(names.begin());  // The time.
  for (const MeasuredTrace& trace : job.output.traces) {
    require(std::ranges::count(names, trace.column) > 0, "the trace ", trace.name, " is for the column \"",
            trace.column, "\", which history.csv does not have", suggestion(trace.column, names));
  }
}

}  // namespace htsmag::detail
