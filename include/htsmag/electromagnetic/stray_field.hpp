// How far a magnet's stray field reaches.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>
#include <vector>

#include "htsmag/electromagnetic/background.hpp"
#include "htsmag/electromagnetic/detail/zonal_terms.hpp"
#include "htsmag/electromagnetic/inductance.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag {

/// The cylinder that holds the line on which |B| has a given level. All is zero without any current.
template <std::floating_point Scalar = double>
struct StrayField {
  Scalar radius = 0;  ///< The line's greatest distance from the axis, m.
  Scalar bottom = 0;  ///< Its least z, m.
  Scalar top = 0;     ///< Its greatest z, m.
  /// The line comes so close to the conductors that the cylinder only bounds it, and may be too large.
  bool upper_bound = false;
  /// A term of the background that is no Solenoid is on. It is left out: a uniform field never falls off, and
  /// a map ends at its edge.
  bool background_left_out = false;
};

namespace detail {

/// The field of rings outside the sphere that holds them, with x = its radius/ρ:
///   B_ρ = Σ cₙ·xⁿ⁺³·Pₙ₊₁(cos θ),   B_θ = Σ cₙ·xⁿ⁺³·sin θ·P′ₙ₊₁(cos θ)/(n + 2).
template <class T>
class OuterField {
 public:
  /// In radii of the sphere. The last term has fallen to 1e-4 there.
  static constexpr T nearest = constant<T>(1.25L);

  explicit OuterField(const std::vector<RingCurrent<T>>& rings) {
    T low = infinity<T>, high = -infinity<T>;
    for (const RingCurrent<T>& ring : rings) {
      low = std::min(low, ring.section.bottom);
      high = std::max(high, ring.section.top);
    }
    centre_ = (low + high) / 2;
    for (const RingCurrent<T>& ring : rings)
      radius_ = std::max(radius_, farthest_distance(ring.section, centre_));
    const std::vector<GaussPoint<T>> rule = gauss_rule<T>(2);
    const auto longest = [&](const RingSection<T>&) { return radius_ / 12; };
    for (const RingCurrent<T>& ring : rings) {
      for_each_part(ring.section, longest, [&](const RingSection<T>& part, T share) {
        for_each_filament(part, rule, rule, [&](T a, T z, T weight) {
          const T d = std::sqrt(a * a + square(z - centre_));
          const T size = mu0<T> / 2 * ring.current * share * weight * square(a / radius_) / radius_;
          add_zonal_terms(size, d / radius_, (z - centre_) / d, terms_);
        });
      });
    }
  }

  [[nodiscard]] T centre() const { return centre_; }
  [[nodiscard]] T radius() const { return radius_; }

  /// The greatest ρ at which |B| has `level` in one direction, in radii of the sphere, or else `nearest`.
  [[nodiscard]] T reach(T cosine, T level) const {
    std::vector<T> radial(count + 1), polar(count);
    legendre(cosine, radial);
    add_zonal_terms(std::sqrt(1 - cosine * cosine), T(1), cosine, polar);
    T bound = 0;  // Of |B|/x³ beyond `nearest`.
    for (Index n = count - 1; n >= 0; --n) {
      radial[n + 1] *= terms_[n];
      polar[n] *= terms_[n] / static_cast<T>(n + 2);
      bound = bound / nearest + std::abs(radial[n + 1]) + std::abs(polar[n]);
    }
    const auto above = [&](T x) {
      T along = 0, across = 0;
      for (Index n = count - 1; n >= 0; --n) {
        along = along * x + radial[n + 1];
        across = across * x + polar[n];
      }
      return std::sqrt(along * along + across * across) * x * x * x >= level;
    };
    T outer = std::min(std::cbrt(level / bound), 1 / nearest), inner = outer;
    while (!above(inner)) {
      if (inner >= 1 / nearest) return nearest;
      outer = inner;
      inner = std::min(inner * constant<T>(1.03L), 1 / nearest);
    }
    for (int halving = 0; halving < 12; ++halving) {
      const T middle = (outer + inner) / 2;
      (above(middle) ? inner : outer) = middle;
    }
    return 2 / (outer + inner);
  }

 private:
  static constexpr Index count = 42;

  T centre_ = 0, radius_ = 0;
  std::vector<T> terms_ = std::vector<T>(count);  ///< cₙ, T.
};

}  // namespace detail

/// The current of each cell of the magnet, for cell currents in A.
template <std::floating_point Scalar>
std::vector<RingCurrent<Scalar>> ring_currents(const Magnet<Scalar>& magnet, const Vector<Scalar>& currents) {
  detail::require_cell_values("the vector of currents", currents, magnet.current_count());
  std::vector<RingCurrent<Scalar>> rings(magnet.current_count());
  magnet.for_each_cell([&](const WindingCell& cell) {
    const Stack<Scalar>& stack = magnet.stack(cell.stack);
    rings[cell.current] = {section_of(stack.grid(), cell.i, cell.j),
                           static_cast<Scalar>(stack.turns_in(cell.i)) * currents[cell.current]};
  });
  return rings;
}

/// That of each pancake, when `current` (A) is spread evenly over every tape.
template <std::floating_point Scalar>
std::vector<RingCurrent<Scalar>> pancake_currents(const Magnet<Scalar>& magnet,
                                                  std::type_identity_t<Scalar> current) {
  std::vector<RingCurrent<Scalar>> rings;
  for (Index s = 0; s < magnet.series_count(); ++s) {
    const Stack<Scalar>& stack = magnet.stack(s);
    const std::vector<Scalar>&r = stack.grid().r_edges(), &z = stack.grid().z_edges();
    for (Index p = 0; p < stack.pancakes(); ++p) {
      const Index j = stack.grid_row(p * stack.slices());
      rings.push_back({{r[0], r[stack.columns()], z[j], z[j + stack.slices()]},
                       static_cast<Scalar>(stack.geometry().turns) * current});
    }
  }
  return rings;
}

/// The extent of the line |B| = `level` (T) round some rings and the solenoids of a background, which has one
/// factor for each of its terms. There is no iron.
template <std::floating_point Scalar>
[[gnu::cold]] StrayField<Scalar> stray_field(const std::vector<RingCurrent<Scalar>>& rings,
                                             std::type_identity_t<Scalar> level,
                                             const Background<Scalar>& background = {},
                                             std::type_identity_t<std::span<const Scalar>> factors = {}) {
  using T = detail::Wide<Scalar>;
  detail::require_positive("the level of the stray field", level);
  detail::require_factors(factors.size(), background.terms().size());
  StrayField<Scalar> found;
  std::vector<RingCurrent<T>> sources;
  const auto add = [&](const RingCurrent<Scalar>& ring, Scalar factor) {
    const RingSection<Scalar>& s = ring.section;
    detail::require_finite("a ring's current", ring.current * factor);
    detail::require_positive("a ring's outer radius", s.outer_radius);
    detail::require_finite("a ring's section", s.inner_radius + s.bottom + s.top);
    if (ring.current * factor != 0) sources.push_back({detail::widened(s), T(ring.current) * factor});
  };
  for (const RingCurrent<Scalar>& ring : rings) add(ring, 1);
  for (std::size_t k = 0; k < factors.size(); ++k) {
    const auto& winding = background.terms()[k].winding;
    if (winding) add(*winding, factors[k]);
    found.background_left_out |= !winding && factors[k] != 0;
  }
  if (sources.empty()) return found;

  struct Extent {
    T length = 0;
    bool bounded = false;
  };
  const detail::OuterField<T> field(sources);
  Extent out, down, up;
  constexpr Index directions = 90;
  for (Index k = 0; k <= directions; ++k) {
    const T angle = pi<T> * static_cast<T>(k) / directions, reach = field.reach(std::cos(angle), level);
    const auto extend = [&](Extent& extent, T share) {
      const T length = share * reach * field.radius();
      if (length > extent.length) extent = {length, reach <= field.nearest};
    };
    extend(out, std::sin(angle));
    extend(up, std::cos(angle));
    extend(down, -std::cos(angle));
  }
  found.radius = static_cast<Scalar>(out.length);
  found.bottom = static_cast<Scalar>(field.centre() - down.length);
  found.top = static_cast<Scalar>(field.centre() + up.length);
  found.upper_bound = out.bounded || down.bounded || up.bounded;
  return found;
}

}  // namespace htsmag
