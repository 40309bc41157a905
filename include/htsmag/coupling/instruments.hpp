// What is to be measured on a magnet: field probes, voltage taps, harmonics, margins and the stray field.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/electromagnetic/harmonics.hpp"

namespace htsmag {
namespace detail {

inline bool is_plain_character(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '-';
}

/// An instrument's name becomes part of a column's.
inline void require_column_name(const char* what, const std::string& name) {
  require(!name.empty() && std::all_of(name.begin(), name.end(), is_plain_character), "the name of a ", what,
          " is \"", name, "\"; it must be made of letters, digits, _ and -");
}

}  // namespace detail

/// A point at which the field is read. It may lie anywhere, inside a winding too.
template <std::floating_point Scalar = double>
struct Probe {
  std::string name = "probe";  ///< Letters, digits, _ and -.
  Scalar r = 0;                ///< m
  Scalar z = 0;                ///< m

  /// Throws InvalidInput for a value out of its range.
  void validate() const {
    detail::require_column_name("probe", name);
    detail::require_non_negative("probe " + name + ": r", r);
    detail::require_finite("probe " + name + ": z", z);
  }
};

/// A place on the path of the current, which enters each stack at the outer turn of its lowest pancake and
/// then runs in and out. A tap includes the whole of a pancake or a stack that it starts or ends with.
struct TapPlace {
  Index stack = 0;                 ///< Its place in the model's list, from 0.
  std::optional<Index> pancake{};  ///< 1 is the lowest. Without it, the stack with its terminals' joints.
  std::optional<Index> turn{};     ///< The middle of this turn; 1 is the innermost. Without it, the pancake.
};

/// A pair of voltage taps. It reads the drop from `from` to `to`, with the joints between them.
struct VoltageTap {
  std::string name = "tap";  ///< Letters, digits, _ and -.
  TapPlace from{};           ///< The voltmeter's positive lead.
  TapPlace to{};             ///< Its negative lead. If it comes first on the path, the sign turns round.

  /// Throws InvalidInput for a place that `model` does not have.
  template <std::floating_point Scalar>
  void validate(const MagnetModel<Scalar>& model) const {
    detail::require_column_name("tap", name);
    for (const TapPlace* place : {&from, &to}) {
      const std::string what = "tap " + name + (place == &from ? " starts" : " ends");
      detail::require(place->stack >= 0 && place->stack < std::ssize(model.stacks), what, " in stack number ",
                      place->stack, "; there are ", model.stacks.size(), ", numbered from 0");
      const StackGeometry<Scalar>& g = model.stacks[place->stack].geometry;
      const Index pancake = place->pancake.value_or(1), turn = place->turn.value_or(1);
      detail::require(pancake >= 1 && pancake <= g.pancakes, what, " in pancake ", pancake, "; stack ",
                      g.name, " has pancakes 1 to ", g.pancakes);
      detail::require(turn >= 1 && turn <= g.turns, what, " at turn ", turn, "; stack ", g.name,
                      " has turns 1 to ", g.turns);
      detail::require(place->pancake || !place->turn, what, " at turn ", turn, ", but names no pancake");
    }
    detail::require(
        !from.turn || from.stack != to.stack || from.pancake != to.pancake || from.turn != to.turn, "tap ",
        name, " starts and ends at the same turn, so it would always read zero");
  }
};

/// All that is to be measured along a run. None of it acts on the magnet.
template <std::floating_point Scalar = double>
struct Instruments {
  std::vector<Probe<Scalar>> probes{};                ///< With names that differ.
  std::vector<VoltageTap> taps{};                     ///< Likewise.
  std::optional<HarmonicSphere<Scalar>> harmonics{};  ///< Without it, there are none.
  bool margins = false;  ///< Whether to find the critical current and the margins at every step.
  Scalar stray_field = static_cast<Scalar>(0.5e-3);  ///< The |B| of the line whose extent is reported, T.
  Scalar criterion = static_cast<Scalar>(1e-4);      ///< Of the margins: E along the weakest turn, V/m.

  /// Throws InvalidInput for a value out of its range, or a place that `model` does not have.
  void validate(const MagnetModel<Scalar>& model) const {
    const auto require_distinct = [](const char* what, const auto& all) {
      for (auto one = all.begin(); one != all.end(); ++one) {
        const auto same = [&](const auto& other) { return other.name == one->name; };
        detail::require(std::none_of(all.begin(), one, same), "two ", what, " are named ", one->name);
      }
    };
    for (const Probe<Scalar>& probe : probes) probe.validate();
    for (const VoltageTap& tap : taps) tap.validate(model);
    require_distinct("probes", probes);
    require_distinct("taps", taps);
    if (harmonics) harmonics->validate();
    detail::require_positive("stray_field", stray_field);
    detail::require_positive("the criterion of the critical current", criterion);
  }
};

}  // namespace htsmag
