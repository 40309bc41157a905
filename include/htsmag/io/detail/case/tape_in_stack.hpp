// The keys that change a tape's critical current from place to place: its profile, and its bending.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "htsmag/coupling/tape.hpp"
#include "htsmag/io/detail/case/materials.hpp"
#include "htsmag/materials/neutral_axis.hpp"

namespace htsmag::detail {

/// A conductor's `profile`. Its places are in m from the lower edge of a tape of this `width`.
inline WidthProfile<> read_profile(CaseTable table, double width) {
  WidthProfile<> profile;
  if (!table.present()) return profile;
  const Bounds across{0, width, "m"}, factor{0, 1000};
  const bool normalised = table.flag("normalised", true);
  if (table.has("points")) {
    for (const char* key : {"slit_depth", "slit_edges", "edge_factor"}) {
      if (table.has(key)) table.fail(key, "cannot stand beside points, which give the whole profile");
    }
    if (table.list("points", "a list of [place, factor] points") == nullptr) return profile;
    auto points = read_points<WidthProfile<>::Point>(table, "points", {"place", across, factor});
    for (WidthProfile<>::Point& point : points) point.place /= width;
    table.attempt("points", [&] { profile = WidthProfile<>(points); });
  } else {
    const Index edges = table.choice("slit_edges", {"both", "lower", "upper"}, "both");
    const double depth = table.number("slit_depth", {0, edges == 0 ? width / 2 : width, "m"}) / width;
    const SlitEdges<> slit{edges == 2 ? 0 : depth, edges == 1 ? 0 : depth,
                           table.number("edge_factor", {0, 1}, 0)};
    table.attempt("", [&] { profile = WidthProfile<>::slit(slit); });
  }
  return normalised ? profile.normalised() : profile;
}

/// The size of the superconductor's distance from the neutral axis, m. `table` is the stack's.
inline double superconductor_distance(CaseTable& table, const std::vector<Layer<>>& layers,
                                      const CaseMaterials& materials) {
  const auto superconducts = [&](const Layer<>& layer) {
    return materials.is_superconductor(layer.material.name);
  };
  const auto count = std::ranges::count_if(layers, superconducts);
  require(count == 1, "the conductor has ", count, " layers of rebco, and it needs just one; or give the ",
          "superconductor's distance from the neutral axis, in m and negative towards the bore");
  const auto own = std::ranges::find_if(layers, superconducts);
  const double distance = std::abs(distance_from_neutral_axis(layers, own - layers.begin()));
  const auto in_tape = [](const Layer<>& layer) { return !layer.co_wound; };
  const bool bare =
      std::none_of(layers.begin(), own, in_tape) || std::none_of(own + 1, layers.end(), in_tape);
  if (bare && std::ranges::count_if(layers, in_tape) > 2) {
    table.warn("bending",
               message("puts the rebco ", distance,
                       " m from the neutral axis, since the conductor's layers have it on the tape's "
                       "surface; list them in their true order, with the copper of each side"));
  }
  return distance;
}

/// A stack's `bending`: a word, or the offset itself, m. `layers` is empty if the conductor has an error.
inline double read_bending(CaseTable& table, const std::vector<Layer<>>& layers,
                           const CaseMaterials& materials) {
  if (!table.has("bending")) return 0;
  if (table.find("bending")->is_number()) {
    double thickness = layers.empty() ? 1 : 0;
    for (const Layer<>& layer : layers) thickness += layer.co_wound ? 0 : layer.thickness;
    const double offset = table.number("bending", {-thickness, thickness, "m"});
    table.omit_default("bending", "0");
    return offset;
  }
  const Index side = table.choice("bending", {"none", "rebco_inside", "rebco_outside"});
  table.omit_default("bending", "\"none\"");
  double distance = 0;
  if (side > 0 && !layers.empty())
    table.attempt("bending", [&] { distance = superconductor_distance(table, layers, materials); });
  return side == 1 ? -distance : distance;
}

}  // namespace htsmag::detail
