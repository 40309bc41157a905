// The field of a ring on its axis as a power series, about a point on the axis or about infinity.
//
// A filament of radius a, at the distance d from that point and at the polar angle α, gives
//   Bz(z) = ½μ₀·I·a²·Σ P′ₙ₊₁(cos α)·zⁿ/dⁿ⁺³ for |z| < d,   and ½μ₀·I·a²·Σ P′ₙ₊₁(cos α)·dⁿ/zⁿ⁺³ for z > d.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/electromagnetic/ring_kernel.hpp"

namespace htsmag::detail {

/// Adds size·ratioⁿ·P′ₙ₊₁(cosine) to each terms[n].
template <class T>
void add_zonal_terms(T size, T ratio, T cosine, std::vector<T>& terms) {
  T before = 0, now = size;
  for (Index n = 0; n < std::ssize(terms); ++n) {
    terms[n] += now;
    const auto k = static_cast<T>(n);
    const T rise = (2 * k + 3) / (k + 1) * cosine * ratio, fall = (k + 2) / (k + 1) * ratio * ratio;
    const T next = rise * now - fall * before;
    before = now;
    now = next;
  }
}

/// From the point at height `z` on the axis to the nearest point of a section, m.
template <class T>
T nearest_distance(const RingSection<T>& s, T z) {
  return std::hypot(s.inner_radius, std::max({s.bottom - z, z - s.top, T(0)}));
}

/// The same to the farthest, m.
template <class T>
T farthest_distance(const RingSection<T>& s, T z) {
  return std::hypot(s.outer_radius, std::max(z - s.bottom, s.top - z));
}

/// Halves a section until no side of a part is longer than `longest(part)`, and calls `visit(part, its share
/// of the whole)`.
template <class T, class Longest, class Visit>
void for_each_part(const RingSection<T>& s, const Longest& longest, const Visit& visit, T share = 1) {
  const T dr = s.outer_radius - s.inner_radius, dz = s.top - s.bottom;
  if (!(std::max(dr, dz) > longest(s))) return visit(s, share);
  RingSection<T> first = s, second = s;
  if (dr > dz) {
    first.outer_radius = second.inner_radius = s.inner_radius + dr / 2;
  } else {
    first.top = second.bottom = s.bottom + dz / 2;
  }
  for_each_part(first, longest, visit, share / 2);
  for_each_part(second, longest, visit, share / 2);
}

/// Calls `visit(r, z, weight)` at the points of a product of two Gauss rules on a section.
template <class T, class Visit>
void for_each_filament(const RingSection<T>& s, const std::vector<GaussPoint<T>>& along_r,
                       const std::vector<GaussPoint<T>>& along_z, const Visit& visit) {
  for (const GaussPoint<T>& a : along_r) {
    for (const GaussPoint<T>& b : along_z) {
      visit(s.inner_radius + a.x * (s.outer_radius - s.inner_radius), s.bottom + b.x * (s.top - s.bottom),
            a.weight * b.weight);
    }
  }
}

template <class Scalar>
RingSection<Wide<Scalar>> widened(const RingSection<Scalar>& s) {
  return {s.inner_radius, s.outer_radius, s.bottom, s.top};
}

/// Adds to terms[n] the coefficient of ((z − centre)/radius)ⁿ in the field of `current` in a section, T. The
/// section must not touch the centre.
template <class T>
void add_inner_terms(const RingSection<T>& section, T current, T centre, T radius, std::vector<T>& terms) {
  // The pole of a higher term is of higher order, so it counts as nearer.
  const auto clearance = [&](const RingSection<T>& part) {
    return nearest_distance(part, centre) / (1 + static_cast<T>(terms.size() - 1) / 4);
  };
  for_each_part(section, clearance, [&](const RingSection<T>& part, T share) {
    const T reach = clearance(part);
    for_each_filament(part, gauss_rule_for(part.outer_radius - part.inner_radius, reach),
                      gauss_rule_for(part.top - part.bottom, reach), [&](T a, T z, T weight) {
                        const T per_d = 1 / std::sqrt(a * a + square(z - centre));
                        const T size = mu0<T> / 2 * current * share * weight * square(a * per_d) * per_d;
                        add_zonal_terms(size, radius * per_d, (z - centre) * per_d, terms);
                      });
  });
}

}  // namespace htsmag::detail
