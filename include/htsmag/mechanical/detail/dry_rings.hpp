// A dry pancake as a row of rings: the mandrel, then the grid's columns. Also the pressures that winding
// leaves between them.
//
// A ring of thickness Δr has its displacement u at its middle. Its faces lie at α·u and β·u, with
// α, β = 1 ∓ ν·Δr/(2r) outside and inside, and each gives way to its pressure p by a further p·radial·Δr/2.
// Its equilibrium is hoop·e_θ·Δr = β·r_in·p_in − α·r_out·p_out.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/mechanical/detail/dry_law.hpp"
#include "htsmag/mechanical/dry_winding.hpp"

namespace htsmag::detail {

template <class N>
struct DryRing {
  N r{0}, half{0};  ///< Its middle and half of its thickness, m. The mandrel is its outer face alone.
  N sheet{0};       ///< Σt³/12 of the sheets in it, m³.
  N pitch{0};       ///< From turn to turn, m. Zero in a solid part.
  std::vector<N> tension{};  ///< The hoop stress with which each of its even layers was wound, Pa.

  [[nodiscard]] N inner() const { return r - half; }
  [[nodiscard]] N outer() const { return r + half; }
  [[nodiscard]] N alpha(const DryLaw<N>& law) const { return 1 - law.nu * half / r; }
  [[nodiscard]] N beta(const DryLaw<N>& law) const { return 1 + law.nu * half / r; }
};

template <class N>
struct DryRings {
  using T = Primal<N>;

  std::vector<DryRing<N>> rings;
  N mandrel_thickness{0};
  bool mandrel_stays = false;

  template <class Scalar>
  [[gnu::cold]] DryRings(const Stack<Scalar>& stack, const DryWinding<Scalar>& winding)
      : mandrel_thickness(winding.mandrel.thickness),
        mandrel_stays(primal(mandrel_thickness) > 0 && !winding.mandrel.removed) {
    rings.push_back({N(stack.geometry().inner_radius), N(0), cube(mandrel_thickness) / T(12)});
    wind_on(stack, winding);
  }

  /// Adds the turns and the overband of a stack, outside all rings so far.
  template <class Scalar>
  [[gnu::cold]] void wind_on(const Stack<Scalar>& stack, const DryWinding<Scalar>& winding) {
    const StackGeometry<Scalar>& g = stack.geometry();
    N tape = g.turn_pitch, cubes(0);
    for (const Scalar& strip : winding.co_wound) {
      tape -= strip;
      cubes += cube(strip);
    }
    cubes += cube(tape);
    for (Index i = 0; i < stack.columns(); ++i) {
      const auto turns = static_cast<T>(stack.turns_in(i));
      DryRing<N>& ring = add(N(g.turn_pitch) * turns, cubes * turns, g.turn_pitch);
      for (Index turn = stack.turns_before(i) + 1; turn <= stack.turns_before(i + 1); ++turn)
        ring.tension.push_back(N(winding.tension(turn)) / (ring.pitch * g.tape_width));
    }
    add_overband(g, stack.grid().nr() - stack.columns(), winding);
  }

  /// Lamé's thick ring, orthotropic: how far the mandrel's face gives way to a pressure, m/Pa. Without a
  /// mandrel, any value will do.
  [[nodiscard]] N mandrel_compliance(const DryLaw<N>& law) const {
    using std::exp, std::log, std::sqrt;
    const N& b = rings[0].r;
    const N k = sqrt(law.hoop * law.radial + law.nu * law.nu);
    N hollow(0);
    if (primal(mandrel_thickness) > 0 && mandrel_thickness < b)
      hollow = exp(2 * k * log(1 - mandrel_thickness / b));
    return b / law.hoop * (k * (1 + hollow) / (1 - hollow) - law.nu);
  }

  /// The pressure on each ring's outer face once all are wound, Pa. `laws` has one for each ring.
  ///
  /// A turn with the hoop stress σ adds σ·t/r to the pressure on the roll beneath it, and each turn of the
  /// roll passes a share of that on. The shares follow from the bore outwards, with the roll's stiffness.
  [[nodiscard]] [[gnu::cold]] std::vector<N> wound_pressures(const std::vector<DryLaw<N>>& laws) const {
    std::vector<N> added, passed;
    N roll(0);  // Pa/m
    if (primal(mandrel_thickness) > 0) roll = 1 / mandrel_compliance(laws[0]);
    for (Index i = 1; i < std::ssize(rings); ++i) {
      const DryLaw<N>& law = laws[i];
      DryRing<N> layer{rings[i].inner(), rings[i].half / static_cast<T>(rings[i].tension.size())};
      for (const N& stress : rings[i].tension) {
        layer.r += layer.half;
        const N alpha = layer.alpha(law), beta = layer.beta(law), give = law.radial * layer.half;
        const N beneath = roll / (1 + roll * give);
        const N stiffness = 2 * law.hoop * layer.half / layer.r + layer.inner() * beta * beta * beneath;
        added.push_back(2 * stress * layer.half / layer.inner());
        passed.push_back(alpha * beta * layer.outer() * beneath / stiffness);
        roll = 1 / (give + alpha * alpha * layer.outer() / stiffness);
        layer.r += layer.half;
      }
    }
    std::vector<N> pressures(rings.size(), N(0));
    for (Index i = std::ssize(rings) - 1, k = std::ssize(added) - 1; i > 0; --i) {
      N pressure = pressures[i];
      for (Index left = std::ssize(rings[i].tension); left > 0; --left, --k)
        pressure = added[k] + passed[k] * pressure;
      pressures[i - 1] = pressure;
    }
    return pressures;
  }

 private:
  static N cube(const N& x) { return x * x * x; }

  DryRing<N>& add(const N& thickness, const N& cubes, const N& pitch) {
    const N half = thickness / T(2), r = rings.back().outer() + half;
    return rings.emplace_back(DryRing<N>{r, half, cubes / T(12), pitch});
  }

  /// Its cells need not end where its turns do.
  template <class Scalar>
  void add_overband(const StackGeometry<Scalar>& g, Index cells, const DryWinding<Scalar>& winding) {
    const Index turns = winding.overband_turns;
    const N sheet = N(g.overband_thickness) / static_cast<T>(std::max<Index>(turns, 1));
    for (Index cell = 0; cell < cells; ++cell) {
      const N thickness = N(g.overband_thickness) / static_cast<T>(cells);
      DryRing<N>& ring = add(thickness, sheet * sheet * thickness, turns > 0 ? sheet : N(0));
      const Index layers = std::max<Index>((turns + cells - 1) / cells, 1);
      for (Index k = cell * layers; k < (cell + 1) * layers; ++k) {
        const Index turn = (2 * k + 1) * turns / (2 * cells * layers) + 1;
        ring.tension.push_back(N(winding.overband_tension(turn)) / (sheet * g.tape_width));
      }
    }
  }
};

}  // namespace htsmag::detail
