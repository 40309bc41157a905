// What is valid in each part of a model, and yet unlike the magnet that was meant.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>
#include <vector>

#include "htsmag/coupling/detail/circuit_warnings.hpp"
#include "htsmag/coupling/detail/joined_warnings.hpp"
#include "htsmag/coupling/model.hpp"

namespace htsmag {

/// Two stacks that are one body in a real magnet, and two in the model.
template <std::floating_point Scalar = double>
struct TouchingStacks {
  std::string first;    ///< The name of the lower or inner one.
  std::string second;   ///< The name of the other.
  bool axial = true;    ///< End face on end face; otherwise one is wound on the other.
  Scalar gap = 0;       ///< Between the two faces, m.
  bool cooled = false;  ///< One of the two buried faces, at least.

  /// As a sentence for the user.
  [[nodiscard]] std::string describe() const {
    return detail::message(
        "stacks ", first, " and ", second,
        gap > 0 ? detail::message(" nearly touch, across ", gap, " m,") : std::string(" touch"),
        " but exchange no heat or force: the ", axial ? "top" : "outer", " face of ", first, " and the ",
        axial ? "bottom" : "inner", " face of ", second, " are treated as outside faces",
        cooled ? ", and are cooled as such although they are buried" : "", ". If they are one body, give ",
        second, axial ? " rests_on" : " wound_on", " = \"", first, "\"");
  }
};

/// Each pair of stacks that face each other along z across no more than 1 mm or two of their spacers up to 5
/// mm, or along r across no more than 0.5 mm or one turn. Not those that are in contact within one body, and
/// none if the model has neither heat nor stress.
template <std::floating_point Scalar>
std::vector<TouchingStacks<Scalar>> touching_stacks(const MagnetModel<Scalar>& model) {
  std::vector<TouchingStacks<Scalar>> found;
  if (!model.thermal && !model.mechanics) return found;
  const Scalar millimetre = detail::constant<Scalar>(1e-3L), rounding = millimetre / 1000;
  const auto spacer = [](const StackGeometry<Scalar>& g) {
    return g.has(region::spacer) ? g.spacer_thickness : 0;
  };
  std::vector<Index> body(model.stacks.size());
  for (const std::vector<Index>& members : detail::bodies_of(model.stacks)) {
    for (const Index s : members) body[s] = members.front();
  }
  for (Index s = 0; s < std::ssize(body); ++s) {
    for (Index k = 0; k < std::ssize(body); ++k) {
      const StackModel<Scalar>&first = model.stacks[s], &second = model.stacks[k];
      const StackGeometry<Scalar> a = model.placed_geometry(s), b = model.placed_geometry(k);
      const auto r_a = detail::radial_extent(a), r_b = detail::radial_extent(b);
      const auto z_a = detail::axial_extent(a), z_b = detail::axial_extent(b);
      const auto add = [&](bool axial, Scalar gap, Scalar widest, const auto& face, const auto& opposite) {
        if (gap < -rounding || gap > widest + rounding) return;
        const bool through_spacer = axial && std::abs(gap - b.spacer_thickness) <= rounding;
        if (body[s] == body[k] && (gap <= rounding || through_spacer)) return;
        found.push_back({a.name, b.name, axial, gap > rounding ? gap : 0,
                         model.thermal && !(face.adiabatic() && opposite.adiabatic())});
      };
      if (r_a.gap_to(r_b) < -rounding) {
        add(true, z_b.low - z_a.high,
            std::clamp(2 * std::max(spacer(a), spacer(b)), millimetre, 5 * millimetre), first.cooling.top,
            second.cooling.bottom);
      }
      if (z_a.gap_to(z_b) < -rounding) {
        add(false, r_b.low - r_a.high, std::max({millimetre / 2, a.turn_pitch, b.turn_pitch}),
            first.cooling.outer, second.cooling.inner);
      }
    }
  }
  return found;
}

/// All that puts a valid model in doubt before it runs, as sentences for the user.
template <std::floating_point Scalar>
std::vector<std::string> model_warnings(const MagnetModel<Scalar>& model) {
  std::vector<std::string> warnings;
  for (const TouchingStacks<Scalar>& pair : touching_stacks(model)) warnings.push_back(pair.describe());
  for (const StackModel<Scalar>& stack : model.stacks) {
    const Scalar pitch = stack.full_geometry().turn_pitch, layers = stack.from_layers.turn_pitch;
    const Scalar given =
        pitch == layers && stack.from_layers.replaced_pitch > 0 ? stack.from_layers.replaced_pitch : pitch;
    if (layers == 0 || std::abs(given - layers) <= layers / 1000) continue;
    warnings.push_back(detail::message("stack ", stack.geometry.name, given == pitch ? " has" : " had",
                                       " a turn_pitch of ", given,
                                       " m, but its materials are those of layers that add up to ", layers,
                                       given == pitch ? " m" : " m, which has replaced it",
                                       "; give set_materials a layer for all that is co-wound"));
  }
  for (const std::vector<Index>& body : detail::bodies_of(model.stacks)) {
    if (!model.mechanics) break;
    const StackModel<Scalar>& stack = model.stacks[body.front()];
    const Supports<Scalar> s = body.size() > 1 ? detail::warn_of_body(model, body, warnings) : stack.supports;
    if (stack.bonding != Bonding::dry) continue;
    const std::string start = "stack " + stack.geometry.name + " is dry, so ";
    if (s.bottom == Support::clamped || s.top == Support::clamped)
      warnings.push_back(start + "its pancakes slide, and its clamped face acts as a roller");
    if (s.bottom != Support::free && s.top != Support::free) {
      warnings.push_back(start +
                         "it is a loose fit between its two held faces, which never clamp it, even if it "
                         "expands; for a preload, free one face and press on it");
    }
  }
  detail::add_circuit_warnings(model, warnings);
  for (Index k = 0; k < std::ssize(model.heaters); ++k) {
    const auto fires = [k](const MagnetEvent<Scalar>& event) {
      return std::count(event.action.fire_heaters.begin(), event.action.fire_heaters.end(), k) > 0;
    };
    if (!detail::is_finite(model.heaters[k].time) &&
        std::none_of(model.events.begin(), model.events.end(), fires))
      warnings.push_back(detail::message("heater number ", k, " has no time, and no event fires it"));
  }
  return warnings;
}

}  // namespace htsmag
