// The keys of a `[[stack]]` that say how its turns are joined, and what holds a dry winding.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/io/case_size.hpp"
#include "htsmag/io/detail/case/materials.hpp"

namespace htsmag::detail {

/// A force, or `[[turn, force], ...]`. Nothing if no turn is pulled.
inline std::optional<WindingTension<>> read_tension(CaseTable& table, std::string_view key) {
  const Curve curve{"turn", {0, case_limits::turns}, {0, 1e5, "N"}};
  const toml::node* node = table.find(key);
  if (node == nullptr) return std::nullopt;
  std::vector<Waveform<>::Point> points;
  if (node->is_array()) {
    points = read_points<Waveform<>::Point>(table, key, curve);
  } else if (node->is_number()) {
    const double force = table.number(key, curve.y);
    if (curve.y.hold(as_number(*node).value_or(0))) points.push_back({1, force});
    table.omit_default(key, "0");
  } else {
    table.wrong_type(key, "a force in N, or a list of [turn, force] points");
  }
  if (std::ranges::none_of(points, [](const Waveform<>::Point& point) { return point.value > 0; }))
    return std::nullopt;
  return [force = Waveform<>(std::move(points))](Index turn) { return force(static_cast<double>(turn)); };
}

/// A setting cannot remove a key, so one that the stack has no use for may stand at its `neutral` value.
inline void refuse_for_bonding(CaseTable& table, std::string_view key, Bonding needed,
                               const std::string& neutral) {
  const bool dry = needed == Bonding::dry;
  table.fail(key,
             message("is only for a ", dry ? "dry" : "bonded", " stack; give the stack bonding = \"",
                     dry ? "dry" : "bonded", "\", or drop the key, or --set ", table.path(key), neutral));
}

/// Nothing if its value is wrong.
inline std::optional<Bonding> read_bonding(CaseTable& table, StackModel<>& stack) {
  const Index place = table.choice("bonding", {"bonded", "dry"}, "bonded");
  table.omit_default("bonding", "\"bonded\"");
  const double usual = stack.radial_strength;
  stack.radial_strength = table.number("radial_strength", {1e3, 1e11, "Pa", Bounds::infinite}, usual);
  table.omit_default("radial_strength", json_number(usual));
  if (place < 0) return std::nullopt;
  stack.bonding = static_cast<Bonding>(place);
  if (stack.bonding == Bonding::dry && stack.radial_strength != usual)
    refuse_for_bonding(table, "radial_strength", Bonding::bonded, "=" + json_number(usual));
  return stack.bonding;
}

/// From the stack's `overband` table, once its thickness is read.
inline void read_overband_turns(CaseTable& table, bool bonded, StackModel<>& stack) {
  DryWinding<>& dry = stack.dry;
  if (table.has("turns")) {
    const std::optional<double> turns = as_number(*table.find("turns"));
    if (turns != 0.0) dry.overband_turns = table.count("turns", case_limits::turns);
  }
  const std::optional<WindingTension<>> tension = read_tension(table, "tension");
  dry.overband_tension = tension.value_or(WindingTension<>());
  if (bonded) {
    if (dry.overband_turns > 0) refuse_for_bonding(table, "turns", Bonding::dry, "=0");
    if (tension) refuse_for_bonding(table, "tension", Bonding::dry, "=0");
  } else if (tension && dry.overband_turns == 0) {
    table.fail("tension", "needs turns; an overband without them is a solid ring");
  } else if (table.sound() && dry.overband_turns > 0 && stack.geometry.overband_thickness == 0) {
    table.fail("turns", message("is ", dry.overband_turns, ", but the overband has no thickness; give it 0"));
  }
}

/// From the stack's `mandrel` table, once its thickness is read.
inline void read_mandrel(CaseTable& table, bool bonded, StackModel<>& stack) {
  Mandrel<>& mandrel = stack.dry.mandrel;
  mandrel.removed = table.flag("removed", false);
  table.omit_default("removed", "false");
  if (bonded && mandrel.thickness > 0) {
    refuse_for_bonding(table, "", Bonding::dry, ".thickness=0");
  } else if (table.sound() && mandrel.thickness > stack.geometry.inner_radius) {
    table.fail("thickness", message("is ", mandrel.thickness, " m; it must not exceed inner_radius, ",
                                    stack.geometry.inner_radius, " m, at which the mandrel is solid"));
  }
}

/// From the stack's table, once its mandrel is read.
inline void read_winding_tension(CaseTable& table, bool bonded, StackModel<>& stack) {
  const std::optional<WindingTension<>> tension = read_tension(table, "winding_tension");
  if (!tension) return;
  stack.dry.tension = *tension;
  if (bonded) {
    refuse_for_bonding(table, "winding_tension", Bonding::dry, "=0");
  } else if (stack.wound_on.empty() && stack.dry.mandrel.thickness == 0 &&
             (table.sound() || !table.has("mandrel"))) {
    table.fail("winding_tension",
               "needs a mandrel to wind on; give one, with removed = true if it is taken out afterwards");
  }
}

}  // namespace htsmag::detail
