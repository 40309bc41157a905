// How deep the flux will enter the tapes of a stack, estimated before a run from the critical state.
//
// A pancake is a bar of width w = 2a and thickness t, with N turns. It carries the share i of its critical
// current, in the radial field B of the rest of the magnet and the background. With x = π·B/(μ0·N·Kc), the
// front is at the larger of
//
//   a·i·t/(t + w) + (x·t/π)·(1 + √(w/t))    the bar's surface current over Jc, for a depth below t
//   a·(1 − √(1 − i²)/cosh x)                a thin strip, after Brandt and Indenbom.
//
// Weak edges move the front inwards, until as much critical current lies behind it as in an even tape.
// The mesh is graded, so a depth that is wrong by a factor of two costs little.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/coupling/detail/swings.hpp"
#include "htsmag/coupling/tape.hpp"
#include "htsmag/electromagnetic/background.hpp"
#include "htsmag/geometry/stack.hpp"

namespace htsmag::detail {

/// The front of one swing at one place.
struct FluxFront {
  double depth = 0;  ///< From the tape's edge, m. Beyond half of the width, the tape is saturated.
  double loss = 0;   ///< In proportion to the heat behind it.
};

/// The share of the width at the upper or lower edge that has under a thousandth of the mean Kc.
template <class Scalar>
double dead_margin(const WidthProfile<Scalar>& profile, bool upper) {
  const auto& points = profile.points();
  const Scalar dead = profile.mean() / 1000;
  double margin = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto& point = points[upper ? points.size() - 1 - k : k];
    if (point.factor >= dead) break;
    margin = static_cast<double>(upper ? 1 - point.place : point.place);
  }
  return margin;
}

template <class Scalar>
class FluxFronts {
 public:
  /// For stacks in series with this `supply` (A), up to the time `until`, s.
  FluxFronts(const std::vector<StackGeometry<Scalar>>& stacks, const Waveform<Scalar>& supply,
             const Background<Scalar>& background, double until)
      : stacks_(stacks), background_(background), swings_{count_swings(supply, 0, until)} {
    for (const auto& term : background.terms())
      swings_.push_back(count_swings(term.scale, static_cast<double>(term.scale(0)), until));
  }

  /// At some places that are spread evenly through the stack. `temperature` is in K.
  [[nodiscard]] [[gnu::cold]] std::vector<FluxFront> in(const StackGeometry<Scalar>& g,
                                                        const Tape<Scalar>& tape, Scalar temperature) const {
    std::vector<FluxFront> fronts;
    const RingSection<Scalar> all = section(g);
    const Index samples = std::min<Index>(g.pancakes, tape.pancake_factors.size() > 1 ? 64 : 8);
    for (Index k = 0; k < samples; ++k) {
      const Index pancake = (2 * k + 1) * g.pancakes / (2 * samples);
      const Scalar z =
          all.bottom + static_cast<Scalar>(pancake) * (g.tape_width + g.spacer_thickness) + g.tape_width / 2;
      for (const Scalar sixths : {Scalar(1), Scalar(3), Scalar(5)})
        add_place(g, tape, pancake, temperature, all.inner_radius + sixths * thickness(g) / 6, z, fronts);
    }
    return fronts;
  }

 private:
  static Scalar thickness(const StackGeometry<Scalar>& g) {
    return static_cast<Scalar>(g.turns) * g.turn_pitch;
  }

  static RingSection<Scalar> section(const StackGeometry<Scalar>& g) {
    const auto pancakes = static_cast<Scalar>(g.pancakes);
    const Scalar half = (pancakes * g.tape_width + (pancakes - 1) * g.spacer_thickness) / 2;
    return {g.inner_radius, g.inner_radius + thickness(g), g.z_centre - half, g.z_centre + half};
  }

  /// Of the supply per ampere, then of each background source for a factor of 1.
  [[nodiscard]] std::vector<FluxDensity<Scalar>> unit_fields(Scalar r, Scalar z) const {
    std::vector<FluxDensity<Scalar>> fields(1);
    for (const StackGeometry<Scalar>& g : stacks_) {
      const FluxDensity<Scalar> b = ring_field(section(g), r, z);
      fields[0].r += static_cast<Scalar>(g.turns * g.pancakes) * b.r;
      fields[0].z += static_cast<Scalar>(g.turns * g.pancakes) * b.z;
    }
    for (const auto& term : background_.terms()) fields.push_back(term.field(r, z));
    return fields;
  }

  /// The live depth at one edge that holds the share `even` of the critical current, as a share of the width.
  static double moved_front(const WidthProfile<Scalar>& profile, double even, bool upper) {
    const double wanted = even * static_cast<double>(profile.mean());
    Scalar low = 0, high = 1;
    for (int k = 0; k < 20; ++k) {
      const Scalar depth = (low + high) / 2;
      const Scalar held = depth * (upper ? profile.mean(1 - depth, 1) : profile.mean(0, depth));
      (static_cast<double>(held) < wanted ? low : high) = depth;
    }
    return std::max(static_cast<double>(high) - dead_margin(profile, upper), 1e-6);
  }

  /// Each source counts alone, with the Kc of the field in which all are at their peaks.
  void add_place(const StackGeometry<Scalar>& g, const Tape<Scalar>& tape, Index pancake, Scalar temperature,
                 Scalar r, Scalar z, std::vector<FluxFront>& fronts) const {
    const std::vector<FluxDensity<Scalar>> fields = unit_fields(r, z);
    FluxDensity<Scalar> peak;
    for (Index k = 0; k < std::ssize(fields); ++k) {
      // What changes of the radial field falls to zero from the edge to the front.
      peak.r += static_cast<Scalar>(swings_[k].peak) * fields[k].r / (swings_[k].by_size.empty() ? 1 : 2);
      peak.z += static_cast<Scalar>(swings_[k].peak) * fields[k].z;
    }
    const FluxDensity<Scalar> seen =
        field_on_tape<Scalar>(peak, swings_[0].peak < 0 ? -1 : 1, tape.upside_down);
    Scalar found = 0;
    tape.critical_current.kc({&seen.r, 1}, {&seen.z, 1}, {&temperature, 1}, {&found, 1});
    found *= static_cast<Scalar>(tape.in_hand) * tape.profile.mean() * tape.pancake_factor(pancake);
    if (tape.bending_offset != 0) found *= strain_factor_at(tape, r);
    if (!(found > 0 && is_finite(found))) return;

    const auto kc = static_cast<double>(found), t = static_cast<double>(thickness(g));
    const auto w = static_cast<double>(g.tape_width), sheet = static_cast<double>(g.turns) * kc;
    for (Index k = 0; k < std::ssize(fields); ++k) {
      for (const Swing& swing : swings_[k].by_size) {
        const double i = k == 0 ? swing.amplitude / (kc * w) : 0;
        const double x =
            pi<double> * swing.amplitude * std::abs(static_cast<double>(fields[k].r)) / (mu0<double> * sheet);
        const double bar = w / 2 * i * t / (t + w) + x * t / pi<double> * (1 + std::sqrt(w / t));
        const double strip = w / 2 * (1 - std::sqrt(std::max(1 - i * i, 0.0)) / std::cosh(x));
        const double depth = std::max(bar, strip), filled = std::min(depth, w / 2);
        const double loss =
            swing.cycles * static_cast<double>(r) * kc * kc * depth * filled * std::min(filled, t);
        if (!(loss > 0)) continue;
        if (tape.profile.uniform() || depth >= w / 2) {
          fronts.push_back({depth, loss});
          continue;
        }
        for (const bool upper : {false, true})
          fronts.push_back({w * moved_front(tape.profile, depth / w, upper), loss / 2});
      }
    }
  }

  const std::vector<StackGeometry<Scalar>>& stacks_;
  const Background<Scalar>& background_;
  std::vector<Swings> swings_;  ///< Of the supply, then of each background source.
};

}  // namespace htsmag::detail
