// A solenoid around the magnet that has a circuit of its own.
#pragma once

#include <algorithm>
#include <concepts>
#include <string>
#include <vector>

#include "htsmag/core/waveform.hpp"
#include "htsmag/electromagnetic/ring_kernel.hpp"

namespace htsmag {

/// A coil of uniform current density on a supply, which a dump resistor may replace. Its first current was
/// established long before the run, and has induced nothing. It has no heat or stress, and never quenches.
template <std::floating_point Scalar = double>
struct Outsert {
  std::string name = "outsert";   ///< Used in messages and results.
  RingSection<Scalar> section{};  ///< Which its turns fill.
  Index turns = 0;                ///< All in series.
  Waveform<Scalar> current{};     ///< The supply's set point, A. The coil starts with its value at time 0.
  /// Of the supply, in both polarities, V. Zero is a short circuit, as in persistent mode.
  Scalar voltage_limit = infinity<Scalar>;
  Scalar resistance = 0;                ///< Of the winding and its leads, Ω.
  Scalar dump_time = infinity<Scalar>;  ///< From then on, the dump resistor takes the supply's place, s.
  bool dumps_with_magnet = false;       ///< It is also dumped when the magnet's own supply opens.
  Scalar dump_resistance = 0;           ///< Ω

  /// Bz at its own centre, T/A.
  [[nodiscard]] Scalar field_per_ampere() const {
    return static_cast<Scalar>(turns) * ring_field<Scalar>(section, 0, (section.bottom + section.top) / 2).z;
  }

  /// Its self-inductance, H.
  [[nodiscard]] Scalar inductance() const {
    return detail::square(static_cast<Scalar>(turns)) * mutual_inductance(section, section);
  }

  /// The current that it would have without the magnet, roughly: the set point, and a dump's fall to zero, A.
  /// The magnet's supply is known to open at `opening`, s.
  [[nodiscard]] Waveform<Scalar> expected_current(Scalar opening = infinity<Scalar>) const {
    const Scalar dumped = dumps_with_magnet ? std::min(dump_time, opening) : dump_time;
    Waveform<Scalar> supplied = voltage_limit > 0 ? current : Waveform<Scalar>(current(0));
    if (!detail::is_finite(dumped) || dump_resistance + resistance == 0) return supplied;
    std::vector<typename Waveform<Scalar>::Point> points = supplied.points();
    std::erase_if(points, [&](const auto& point) { return point.time >= dumped; });
    points.push_back({dumped, supplied(dumped)});
    points.push_back({dumped + inductance() / (dump_resistance + resistance), 0});
    return Waveform<Scalar>(points);
  }

  /// Throws InvalidInput for a value out of its range.
  void validate() const {
    const std::string of = "outsert " + name + ": ";
    detail::require_positive(of + "inner_radius", section.inner_radius);
    detail::require_positive(of + "its radial thickness", section.outer_radius - section.inner_radius);
    detail::require_positive(of + "its height", section.top - section.bottom);
    detail::require_positive(of + "turns", turns);
    detail::require(voltage_limit >= 0, of, "voltage_limit is ", voltage_limit, "; it must not be negative");
    detail::require_non_negative(of + "resistance", resistance);
    detail::require(dump_time >= 0, of, "dump_time is ", dump_time, "; it must be zero or positive");
    detail::require_non_negative(of + "dump_resistance", dump_resistance);
    detail::require(dump_resistance > 0 || !(dumps_with_magnet || detail::is_finite(dump_time)), of,
                    "it is dumped, but its dump_resistance is 0");
  }
};

}  // namespace htsmag
