// Flux and field of coaxial rings: filaments in closed form, and rings of rectangular section by quadrature.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/geometry/grid.hpp"
#include "htsmag/linalg/detail/quadrature.hpp"

namespace htsmag {

/// The rectangular section of a ring, m.
template <std::floating_point Scalar = double>
struct RingSection {
  Scalar inner_radius = 0;  ///< From the axis to the inner face, m.
  Scalar outer_radius = 0;  ///< From the axis to the outer face, m.
  Scalar bottom = 0;        ///< The z of the lower face, m.
  Scalar top = 0;           ///< The z of the upper face, m.
};

/// The section of the grid's cell `i` along r and `j` along z.
template <std::floating_point Scalar>
RingSection<Scalar> section_of(const Grid<Scalar>& grid, Index i, Index j) {
  return {grid.r_edges()[i], grid.r_edges()[i + 1], grid.z_edges()[j], grid.z_edges()[j + 1]};
}

namespace detail {

/// A point at radius r, seen from a filament that lies u further in and ζ lower. The elliptic integrals come
/// from the arithmetic-geometric mean of the least and the greatest distance, in forms free of cancellation.
template <class T>
class Filament {
 public:
  Filament(T r, T u, T zeta)
      : r_(r), a_(r - u), u_(u), zeta_(zeta), near2_(u * u + zeta * zeta), far2_(near2_ + 4 * a_ * r) {
    T geometric = std::sqrt(near2_);
    T c2 = 4 * a_ * r;
    mean_ = std::sqrt(far2_);
    for (int n = 0; n < 30; ++n) {
      const T arithmetic = (mean_ + geometric) / 2;
      c2 = square(c2 / (4 * arithmetic));
      sum_ += static_cast<T>(1 << n) * c2;
      geometric = std::sqrt(mean_ * geometric);
      mean_ = arithmetic;
      if (c2 <= epsilon<T> * mean_ * mean_) break;
    }
  }

  [[nodiscard]] T flux() const { return mu0<T> * pi<T> * sum_ / (2 * mean_); }

  [[nodiscard]] FluxDensity<T> field() const {
    const T scale = mu0<T> / (4 * mean_ * near2_ * far2_);
    const T z2 = zeta_ * zeta_;
    const T gap = -u_ * (a_ + r_);  // a² − r²
    const T radial = r_ > 0 ? zeta_ * (square(2 * a_ * r_) - (a_ * a_ + r_ * r_ + z2) * sum_) / r_ : 0;
    return {scale * radial, scale * (2 * a_ * a_ * (gap + z2) - (gap - z2) * sum_)};
  }

 private:
  T r_, a_, u_, zeta_, near2_, far2_;
  T mean_ = 0;
  T sum_ = 0;  ///< Σ 2^(n−1)·cₙ² from n = 1.
};

/// The separations x − x' between a target interval, which may be a point, and a source interval.
template <class T>
struct Separation {
  T low, length;  ///< Of the target.
  T offset;       ///< Of its low end from the source's.
  T source_length;

  /// Where the density has a kink, and zero, where the kernel may be singular; in order.
  [[nodiscard]] std::array<T, 5> cuts() const {
    const T first = offset - source_length;
    const T last = offset + length;
    std::array<T, 5> all{first, first + length, offset, last, std::clamp(T(0), first, last)};
    std::sort(all.begin(), all.end());
    return all;
  }

  /// The part of the target, from its low end, that has a source point at separation u.
  [[nodiscard]] T from(T u) const { return std::clamp(u - offset, T(0), length); }
  [[nodiscard]] T to(T u) const { return std::clamp(u - offset + source_length, T(0), length); }
  [[nodiscard]] T density(T u) const { return (length > 0 ? (to(u) - from(u)) / length : 1) / source_length; }
};

/// Calls `add(filament, weight)` so that the sum is the mean over a target and a source section, to about
/// 1e-9. The integral runs over the separations in r and z, on patches that shrink towards the singularity at
/// zero.
template <class T, class Add>
class SectionQuadrature {
 public:
  template <class Scalar>
  SectionQuadrature(const RingSection<Scalar>& t, const RingSection<Scalar>& s, const Add& add)
      : r_{t.inner_radius, T(t.outer_radius) - t.inner_radius, T(t.inner_radius) - s.inner_radius,
           T(s.outer_radius) - s.inner_radius},
        z_{t.bottom, T(t.top) - t.bottom, T(t.bottom) - s.bottom, T(s.top) - s.bottom},
        // A segment or a point weighs the singularity more than a rectangle does.
        smallest_(std::min(r_.source_length, z_.source_length) *
                  constant<T>(r_.length + z_.length > 0 ? 1e-4L : 1e-9L)),
        add_(add) {}

  void run() const {
    const auto u = r_.cuts();
    const auto zeta = z_.cuts();
    for (Index i = 0; i < 4; ++i) {
      for (Index j = 0; j < 4; ++j) patch(u[i], u[i + 1], zeta[j], zeta[j + 1]);
    }
  }

 private:
  void patch(T u0, T u1, T z0, T z1) const {
    const T du = u1 - u0;
    const T dz = z1 - z0;
    if (std::min(du, dz) <= smallest_ * constant<T>(1e-7L)) return;
    const T distance = std::hypot(std::max({u0, -u1, T(0)}), std::max({z0, -z1, T(0)}));
    if (std::max(du, dz) > std::max(2 * distance, smallest_)) {
      const bool cut_u = du > dz;
      const T middle = cut_u ? u0 + du / 2 : z0 + dz / 2;
      patch(u0, cut_u ? middle : u1, z0, cut_u ? z1 : middle);
      patch(cut_u ? middle : u0, u1, cut_u ? z0 : middle, z1);
      return;
    }
    const T clearance = std::max(distance, std::max(du, dz) / 2);
    const T to_axis = r_.low + r_.length / 2;  // The kernel grows as r²·r'² on this scale.
    const T u_scale = std::min(clearance, std::max(to_axis - (u0 + u1) / 2, du));
    const auto& along_z = gauss_rule_for(dz, clearance);
    const auto& along_r = gauss_rule_for(std::min(r_.length, r_.source_length), to_axis);
    for (const GaussPoint<T>& a : gauss_rule_for(du, u_scale)) {
      const T u = u0 + a.x * du;
      for (const GaussPoint<T>& b : along_z) {
        const T zeta = z0 + b.x * dz;
        const T weight = a.weight * du * r_.density(u) * b.weight * dz * z_.density(zeta);
        for (const GaussPoint<T>& c : along_r) {
          add_(Filament<T>(r_.low + r_.from(u) + c.x * (r_.to(u) - r_.from(u)), u, zeta), weight * c.weight);
        }
      }
    }
  }

  Separation<T> r_, z_;
  T smallest_;
  const Add& add_;
};

template <class Scalar, class Add>
void integrate_sections(const RingSection<Scalar>& target, const RingSection<Scalar>& source,
                        const Add& add) {
  const auto check = [](const RingSection<Scalar>& s, bool solid) {
    const Scalar thinnest = std::min(s.outer_radius - s.inner_radius, s.top - s.bottom);
    require(is_finite(s.inner_radius + s.outer_radius + s.bottom + s.top) && s.inner_radius >= 0 &&
                (solid ? thinnest > 0 : thinnest >= 0),
            "a ring section spans r = ", s.inner_radius, " to ", s.outer_radius, " and z = ", s.bottom,
            " to ", s.top, "; both must increase, from r = 0 or more");
  };
  check(target, false);
  check(source, true);
  SectionQuadrature<Wide<Scalar>, Add>(target, source, add).run();
}

template <class Scalar>
Wide<Scalar> mean_flux(const RingSection<Scalar>& target, const RingSection<Scalar>& source) {
  using T = Wide<Scalar>;
  T sum = 0;
  integrate_sections(target, source, [&](const Filament<T>& f, T weight) { sum += weight * f.flux(); });
  return sum;
}

}  // namespace detail

/// The mutual inductance (H) of two filaments with radii `a` and `b`, `distance` apart along the axis (m).
template <std::floating_point Scalar>
Scalar mutual_inductance(Scalar a, Scalar b, Scalar distance) {
  for (const Scalar radius : {a, b}) detail::require_non_negative("a filament's radius", radius);
  detail::require_finite("the distance between two filaments", distance);
  detail::require(a != b || distance != 0, "two filaments coincide at radius ", a, "; give them a section");
  return detail::Filament<Scalar>(a, a - b, distance).flux();
}

/// The mutual inductance (H) of two single turns with uniform current density. They may touch, overlap or be
/// the same, and `target` may be a segment or a point: the result is then the mean flux per ampere through
/// it.
template <std::floating_point Scalar>
Scalar mutual_inductance(const RingSection<Scalar>& target, const RingSection<Scalar>& source) {
  return static_cast<Scalar>(detail::mean_flux(target, source));
}

/// The field per ampere (T/A) of one turn with uniform current density, at any point: inside it and on the
/// axis too.
template <std::floating_point Scalar>
FluxDensity<Scalar> ring_field(const RingSection<Scalar>& source, Scalar r, Scalar z) {
  using T = detail::Wide<Scalar>;
  FluxDensity<T> sum;
  detail::integrate_sections(RingSection<Scalar>{r, r, z, z}, source,
                             [&](const detail::Filament<T>& f, T weight) {
                               const FluxDensity<T> b = f.field();
                               sum.r += weight * b.r;
                               sum.z += weight * b.z;
                             });
  return {static_cast<Scalar>(sum.r), static_cast<Scalar>(sum.z)};
}

/// The volume mean over `target` of the field per ampere (T/A) of `source`, from the flux through its four
/// sides.
template <std::floating_point Scalar>
FluxDensity<Scalar> mean_ring_field(const RingSection<Scalar>& target, const RingSection<Scalar>& source) {
  const auto [a, b, bottom, top] = target;
  detail::require(a < b && bottom < top,
                  "a mean field needs a section with an area; use ring_field at a point");
  const auto through = [&](const RingSection<Scalar>& side) { return detail::mean_flux(side, source); };
  const auto circumference = pi<Scalar> * (a + b);
  const auto radial = (through({a, b, bottom, bottom}) - through({a, b, top, top})) / (top - bottom);
  const auto axial = (through({b, b, bottom, top}) - through({a, a, bottom, top})) / (b - a);
  return {static_cast<Scalar>(radial / circumference), static_cast<Scalar>(axial / circumference)};
}

}  // namespace htsmag
