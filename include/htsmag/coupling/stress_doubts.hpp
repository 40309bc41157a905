// Where a run has left what its stress model can be trusted with.
#pragma once

#include <cmath>
#include <concepts>
#include <numeric>
#include <string>
#include <vector>

#include "htsmag/coupling/detail/place.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag {

/// A limit of a stress model.
enum class StressLimit {
  radial_tension,  ///< A bonded winding has passed its `radial_strength`.
  tilt,            ///< Dry tape has tilted by more than 10°, where terms of second order reach 3 %.
  wrinkling,       ///< Hoop compression may wrinkle the edge of a dry tape.
  buckling,        ///< Whole dry turns are compressed, and have no mandrel to lie on.
  axial_tension,   ///< Dry pancakes pull on each other with more than 1 MPa.
  toppling,        ///< The axial load on a dry turn is over a fifth of that which would tip it over.
  yield,           ///< Dry tape is stretched by over 0.7 %, at about which its substrate yields.
  ring_yield,  ///< Metal whose stress is not solved needs a mean hoop stress of over 50 MPa to hold itself.
};

/// The farthest that one stack has gone past one limit.
template <std::floating_point Scalar = double>
struct StressDoubt {
  StressLimit what = StressLimit::radial_tension;  ///< Its kind.
  Index stack = 0;                                 ///< The place in the model's list, from 0.
  Scalar reached = 0;  ///< In magnitude: a stress in Pa, a tilt in rad, a strain, or a share of a load.
  Scalar limit = 0;    ///< In the same unit.
  std::string text{};  ///< As a sentence for the user, with the place and the time.
};

namespace detail {

/// Without the co-wound strips, m.
template <class Scalar>
Scalar tape_thickness(const StackGeometry<Scalar>& geometry, const DryWinding<Scalar>& winding) {
  return geometry.turn_pitch - std::accumulate(winding.co_wound.begin(), winding.co_wound.end(), Scalar(0));
}

/// The hoop strain at which a flat strip, bent in its own plane, buckles at its free edge:
/// k·π²/(12·(1 − ν²))·(t/b)², with k = 0.85 and the compressed half b of the width.
template <class Scalar>
Scalar wrinkling_strain(const StackGeometry<Scalar>& geometry, const DryWinding<Scalar>& winding) {
  return 3 * square(tape_thickness(geometry, winding) / geometry.tape_width);
}

/// That at which the innermost turn snaps inwards from those around it: Glock's ring of diameter D in a rigid
/// cavity, which bears a pressure of E/(1 − ν²)·(t/D)^2.2.
template <class Scalar>
Scalar buckling_strain(const StackGeometry<Scalar>& geometry, const DryWinding<Scalar>& winding) {
  const Scalar slenderness = tape_thickness(geometry, winding) / (2 * geometry.inner_radius);
  return constant<Scalar>(0.55L) * std::pow(slenderness, constant<Scalar>(1.2L));
}

/// A turn that stands on its edge resists a tilt with E·w²/(12·r²), and the axial stress adds to that tilt.
/// This gives the ratio of the two, from the peak of −σ_zz·r². It is 0 without an elastic material.
template <class Scalar>
Spot<Scalar> toppling_share(const Stack<Scalar>& stack, const AnyElasticMaterial<Scalar>& material,
                            Scalar temperature, Spot<Scalar> load) {
  if (!material.given() || load.size == 0) return {};
  const Cell cell = stack.grid().cell(load.cell / stack.grid().nz(), load.cell % stack.grid().nz());
  const DryLaw<Wide<Scalar>> law(material(cell, temperature).stiffness);
  load.size *= 12 / (static_cast<Scalar>(law.hoop) * square(stack.geometry().tape_width));
  return load;
}

}  // namespace detail

/// Each limit that a stack has passed, at the start or after any step up to `state`. `magnet` is the run's.
template <std::floating_point Scalar>
std::vector<StressDoubt<Scalar>> stress_doubts(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet,
                                               const CoupledState<Scalar>& state) {
  using detail::message;
  const Scalar degree = pi<Scalar> / 180;
  std::vector<StressDoubt<Scalar>> doubts;
  for (Index s = 0; s < magnet.series_count(); ++s) {
    const StackModel<Scalar>& stack = model.stacks.at(s);
    const detail::WindingPeaks<Scalar>& peaks = state.run_memory.windings.at(s);
    const auto check = [&](StressLimit what, const detail::Spot<Scalar>& peak, Scalar limit,
                           const std::string& found, const std::string& consequence) {
      if (!(peak.size > limit)) return;
      doubts.push_back({what, s, peak.size, limit,
                        message(found, " in ", detail::describe_place(magnet.stack(s), peak.cell), " at ",
                                peak.time, " s", consequence)});
    };
    if (stack.bonding == Bonding::bonded) {
      check(StressLimit::radial_tension, peaks.tension, stack.radial_strength,
            message("the bonded winding has a radial tension of ", peaks.tension.size / 1'000'000, " MPa"),
            message(", above its radial_strength of ", stack.radial_strength / 1'000'000,
                    " MPa. It would delaminate, and then have other strains and screening currents; if it is "
                    "not glued, give the stack bonding = \"dry\""));
      continue;
    }
    check(StressLimit::tilt, peaks.tilt, 10 * degree,
          message("the dry tape tilts by ", peaks.tilt.size / degree, " degrees"),
          ". The model is of first order in the tilt, and is not to be trusted beyond 10 degrees");
    check(StressLimit::axial_tension, peaks.tension, 1'000'000,
          message("a dry pancake pulls on the one below with ", peaks.tension.size / 1'000'000, " MPa"),
          ". They would lift apart, but the model keeps them together; add a preload");
    const auto load =
        detail::toppling_share(magnet.stack(s), stack.elastic, model.initial_temperature, peaks.axial_load);
    check(StressLimit::toppling, load, detail::constant<Scalar>(0.2L),
          message("a dry turn bears ", load.size,
                  " times the axial load that would tip it over without friction"),
          ". That adds to its tilt, but not in the model: buckling is left out");
    check(StressLimit::yield, peaks.edge_strain, detail::constant<Scalar>(0.007L),
          message("the dry tape has a hoop strain of ", 100 * peaks.edge_strain.size, " % on its edge"),
          ". A substrate yields from about 0.7 % on, but the model stays elastic: yield is left out");
    const Scalar wrinkling = detail::wrinkling_strain(magnet.stack(s).geometry(), stack.dry);
    check(StressLimit::wrinkling, peaks.compression, wrinkling,
          message("the dry tape has a hoop compression of ", 100 * peaks.compression.size, " %"),
          message(". Its edge may wrinkle from about ", 100 * wrinkling,
                  " % on, but the model keeps it round: buckling is left out"));
    Index bore = s;
    while (!model.stacks[bore].wound_on.empty()) bore = detail::base_of(model.stacks, bore, false);
    const Mandrel<Scalar>& mandrel = model.stacks[bore].dry.mandrel;
    if (mandrel.thickness > 0 && !mandrel.removed) continue;
    check(StressLimit::buckling, peaks.turn_compression,
          detail::buckling_strain(magnet.stack(s).geometry(), stack.dry),
          message("whole dry turns have a hoop compression of ", 100 * peaks.turn_compression.size, " %"),
          ". Without a mandrel they may fold into the bore, but the model keeps them round: buckling is left "
          "out");
  }
  for (Index s = magnet.series_count(); s < magnet.stack_count(); ++s) {
    const std::string& name = magnet.stack(s).name();
    const auto solved = [&](const StackModel<Scalar>& stack) {
      const std::string& own = stack.geometry.name;
      return model.mechanics &&
             (name == own + "_overband" || (name == own + "_spacers" && stack.bonding == Bonding::bonded));
    };
    const Scalar stress = state.run_memory.circuits.at(s - magnet.series_count()).hoop_stress,
                 limit = 50'000'000;
    if (stress <= limit || std::any_of(model.stacks.begin(), model.stacks.end(), solved)) continue;
    doubts.push_back(
        {StressLimit::ring_yield, s, stress, limit,
         message(name, " needs a mean hoop stress of ", stress / 1'000'000,
                 " MPa to carry the force on its eddy currents. Soft copper yields at about 50 MPa, "
                 "but the model keeps it whole: its stress is not solved")});
  }
  return doubts;
}

}  // namespace htsmag
