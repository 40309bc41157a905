// The figures of a design that need no run: its critical current, its margins, its harmonics and stray field.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/io/detail/results/figure_columns.hpp"

namespace htsmag {
namespace detail {

/// To the digits that a figure of a design has.
inline std::string brief(double value, int digits = 4) {
  std::array<char, 32> buffer{};
  char* const first = buffer.data();
  return {first,
          std::to_chars(first, first + buffer.size(), value + 0.0, std::chars_format::general, digits).ptr};
}

inline std::string describe_turns(Index first, Index last) {
  return first == last ? message("turn ", first) : message("turns ", first, " to ", last);
}

}  // namespace detail

/// They are for the case's `peak_point`. Fields are those of a current spread evenly over every tape.
struct DesignFigures {
  OperatingPoint<> point{};                   ///< The largest set point, and the background then.
  double background_field = 0;                ///< Bz at r = z = 0 then, T.
  double temperature = 0;                     ///< The initial one, K.
  Index defects = 0;                          ///< How many are there then.
  std::vector<std::string> stacks{};          ///< Their names.
  Instruments<> instruments{};                ///< The case's.
  std::optional<Margins<>> margins{};         ///< Those of `MarginSolver::at_rest`. Empty if not found.
  StrayField<> stray_field{};                 ///< At the instruments' level.
  std::vector<FluxDensity<double>> probes{};  ///< In the instruments' order, T.
  std::optional<Harmonics<>> harmonics{};     ///< If the instruments have a sphere.
  std::vector<std::string> warnings{};        ///< What puts the margins in doubt. Show them to the user.
  bool tape_moves = false;                    ///< Whether a run would let the tilt of any tape act on Kc.

  /// The lines that `htsmag-run --check` prints after those of CaseFigures. Each is "name: number and more".
  [[nodiscard]] std::string describe() const {
    using detail::brief, detail::message;
    std::string text = message("largest current:  ", point.current, " A at ", point.time,
                               " s, with a background of ", brief(background_field), " T\n");
    if (margins) text += describe_limit(*margins);
    text += message(
        "stray field:      ", brief(stray_field.radius), " m in r, and from ", brief(stray_field.bottom),
        " to ", brief(stray_field.top), " m in z, for ", instruments.stray_field, " T",
        stray_field.upper_bound ? "; at most, since the line is close to the conductors" : "",
        stray_field.background_left_out ? "; without the uniform or mapped background, which has no such line"
                                        : "",
        "\n");
    for (std::size_t k = 0; k < probes.size(); ++k) {
      text += message("probe ", instruments.probes[k].name, ": ", probes[k].z, " T along z and ", probes[k].r,
                      " T along r, without screening currents\n");
    }
    for (Index n = 0; harmonics && n < std::ssize(harmonics->terms); ++n) {
      text +=
          n == 0 ? message("harmonic 0: ", harmonics->terms[0], " T, without screening currents\n")
                 : message("harmonic ", n, ": ", std::round(harmonics->ppm(n) * 1000) / 1000 + 0.0, " ppm\n");
    }
    return margins ? text + describe_pancakes(*margins) : text;
  }

 private:
  [[nodiscard]] std::string describe_limit(const Margins<>& m) const {
    using detail::brief, detail::message;
    return message("critical current: ", brief(m.critical_current), " A, set in stack ",
                   stacks.at(m.where.stack), ", pancake ", m.where.pancake, ", ",
                   detail::describe_turns(m.where.first_turn, m.where.last_turn), ", where Br is ",
                   brief(m.field.r, 3), " T and Bz ", brief(m.field.z, 3),
                   " T\ncriterion:        ", instruments.criterion,
                   " V/m in the first turn, in the steady state at ", temperature, " K",
                   defects == 0 ? "" : message(", with ", defects, defects == 1 ? " defect" : " defects"),
                   m.with_tilt     ? "; with the strain, damage and tilt of that current"
                   : m.with_strain ? "; with the strain and damage of that current"
                   : tape_moves    ? "; without a strain law, and without the tilt that a run gives the tape"
                                   : "; without strain from the loads, for want of mechanics or a strain law",
                   "\ncurrent margin:   ", brief(100 * m.current_margin, 3),
                   " %\nthermal margin:   ", brief(m.temperature_margin, 3), " K\n", describe_strain(m));
  }

  [[nodiscard]] static std::string describe_strain(const Margins<>& m) {
    using detail::brief;
    if (!m.critical_current_unloaded) return "";
    return detail::message("without strain:   ", brief(*m.critical_current_unloaded),
                           " A, if the loads did not strain", m.with_tilt ? " or tilt" : "",
                           " the tape\nin a real ramp:   ", brief(m.critical_current),
                           " A may not be reached. Screening currents add strain that the steady state "
                           "lacks, so the tape may be "
                           "damaged, and quench, far earlier; only a run shows when\n");
  }

  [[nodiscard]] std::string describe_pancakes(const Margins<>& m) const {
    using detail::brief;
    std::string text;
    for (std::size_t s = 0; s < m.pancakes.size(); ++s) {
      for (Index number = 0; const PancakeMargin<>& one : m.pancakes[s]) {
        text += detail::message(stacks.at(s), " pancake ", ++number, ": ", brief(one.critical_current),
                                " A in ", detail::describe_turns(one.first_turn, one.last_turn), ", margins ",
                                brief(100 * one.current_margin, 3), " % and ",
                                brief(one.temperature_margin, 3), " K\n");
      }
    }
    return text;
  }
};

/// Computes them, for the `magnet` of the case's model. Throws InvalidInput for an instrument or a trace that
/// a run would refuse.
inline DesignFigures design_figures(const Case& job, const Magnet<>& magnet) {
  const MagnetModel<>& model = job.model;
  const Instruments<>& instruments = job.instruments;
  instruments.validate(model);
  detail::require_trace_columns(job, magnet);
  const Background<> background = model.full_background();
  DesignFigures found{.point = peak_point(model, job.end),
                      .temperature = model.initial_temperature,
                      .instruments = instruments};
  const OperatingPoint<>& point = found.point;
  found.background_field = background.field(0, 0, point.time).z;
  found.defects =
      std::ranges::count_if(model.defects, [&](const Defect<>& defect) { return defect.time <= point.time; });
  for (const StackModel<>& stack : model.stacks) found.stacks.push_back(stack.geometry.name);
  found.tape_moves = model.any_tape_moves();
  const Vector<double> even = magnet.uniform_currents(point.current);
  for (const Probe<>& probe : instruments.probes)
    found.probes.push_back(detail::probe_of(magnet, probe, background).with_factors(even, point.factors));
  if (instruments.harmonics)
    found.harmonics = HarmonicProbe<>(magnet, *instruments.harmonics, background)(even, point.factors);
  found.stray_field = stray_field(pancake_currents(magnet, point.current), instruments.stray_field,
                                  background, point.factors);
  try {
    MarginSolver<> solver(model, {instruments.criterion});
    const Margins<>& margins = found.margins.emplace(solver.at_rest(point));
    for (const RangeExcursion<>& excursion : margins.excursions)
      found.warnings.push_back("for the critical current and the margins, " + excursion.describe());
    if (margins.at_defect) found.warnings.emplace_back(detail::defect_doubt);
    detail::warn_of_bypass(margins, found.warnings);
    for (const OperatingPoint<>& rival : rival_points(model, job.end)) {
      const Margins<> less = solver.at_rest(rival);
      if (!(less.current_margin < margins.current_margin - 0.005)) continue;
      found.warnings.push_back(detail::message(
          "the margins are less at ", rival.time, " s, with ", rival.current, " A and a background of ",
          detail::brief(background.field(0, 0, rival.time).z), " T: ",
          detail::brief(100 * less.current_margin, 3), " % and ", detail::brief(less.temperature_margin, 3),
          " K, for a critical current of ", detail::brief(less.critical_current), " A"));
    }
  } catch (const NotConverged& error) {
    found.warnings.emplace_back(error.what());
  }
  if (job.start.checkpoint)
    found.warnings.emplace_back(
        "the margins are those of a new magnet, without the damage in start.checkpoint");
  return found;
}

}  // namespace htsmag
