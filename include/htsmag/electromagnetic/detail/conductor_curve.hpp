// The curve i = ic·x(E) + G·E of a cell, superconductor and normal layers in parallel, and where it meets the
// line i + softness·E = reach. A softness of zero inverts the curve.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>

#include "htsmag/core/batch.hpp"
#include "htsmag/materials/power_law.hpp"

namespace htsmag::detail {

template <class T>
struct CurveBatch {
  Batch<T> ic, conductance, n, reach, softness;  // Given.
  Batch<T> x, current, field, slope;             // Found: x ≥ 0, i, E and dE/di.

  /// Takes `count` cells from `first`, with no softness, and leaves their reach to the caller. The rest of
  /// the batch is idle tape.
  void load(const Vector<T>& ics, const Vector<T>& conductances, const Vector<T>& ns, Index first,
            Index count) {
    const auto fill = [count](Batch<T>& to, const T* from, T idle) {
      std::copy_n(from, count, to.data());
      std::fill(to.begin() + count, to.end(), idle);
    };
    fill(ic, ics.data() + first, 1);
    fill(conductance, conductances.data() + first, 0);
    fill(n, ns.data() + first, 2);
    std::fill(reach.begin() + count, reach.end(), T(1) / 2);
    softness.fill(0);
  }
};

/// Any law: Newton's method on the logarithm, inside a bracket.
template <class Law, class T>
void meet_curve(const Law& law, CurveBatch<T>& c) {
  for (Index k = 0; k < batch_size; ++k) {
    const T w = std::abs(c.reach[k]);
    const T a = c.ic[k];
    const T b = c.conductance[k] + c.softness[k];
    T x = 0;
    T field = a > 0 ? 0 : w / b;
    if (a > 0 && w > 0) {
      T low = 0;
      T high = w / a;
      x = std::min(high, T(1));
      for (int iteration = 0; iteration < 200; ++iteration) {
        field = law.field(x, c.n[k]);
        const T reached = a * x + b * field;
        (reached < w ? low : high) = x;
        const T next = x * std::pow(w / reached, reached / (x * (a + b * law.slope(x, c.n[k]))));
        if (std::abs(next - x) <= 4 * epsilon<T> * x || high - low <= 4 * epsilon<T> * x) break;
        x = next > low && next <= high ? next : low > 0 ? std::sqrt(low * high) : high / 2;
      }
    }
    const T rise = a > 0 ? law.slope(x, c.n[k]) : 1;
    c.x[k] = x;
    c.field[k] = std::copysign(field, c.reach[k]);
    c.current[k] = std::copysign(a * x + c.conductance[k] * field, c.reach[k]);
    c.slope[k] = rise / (a + c.conductance[k] * rise);
  }
}

/// The line meets the power law where a·x + b·xⁿ = 1. With u = ln x, ln(a·eᵘ + b·eⁿᵘ) is convex and nearly
/// two straight lines, so Newton's method finds it from any start.
template <class T>
struct PowerLawRoots {
  Batch<T> a, b, n, u;
  Batch<T> ratio;  ///< xⁿ⁻¹

  static T tiny() { return std::sqrt(std::numeric_limits<T>::min()); }
  static void each(const auto& body) { for_lanes(0, batch_size, body); }

  /// From the nearer of the two lines' roots, it descends to the answer in a few steps.
  void start() {
    u = a;
    ratio = b;
    take_logarithm(u);
    take_logarithm(ratio);
    each([&](Index k) {
      const T linear = -u[k], steep = -ratio[k] / n[k];
      u[k] = linear < steep ? linear : steep;
    });
  }

  /// Single precision takes all steps but the last at a quarter of the cost.
  void start_roughly() {
    PowerLawRoots<float> rough;
    each([&](Index k) {
      rough.a[k] = static_cast<float>(a[k]);
      rough.b[k] = static_cast<float>(b[k]);
      rough.n[k] = static_cast<float>(n[k]);
    });
    for (Batch<float>* factor : {&rough.a, &rough.b}) clamp_each(*factor, rough.tiny(), 1 / rough.tiny());
    rough.start();
    rough.refine();
    each([&](Index k) { u[k] = rough.u[k]; });
  }

  void refine() {
    const T floor = 2 * std::log(epsilon<T>),
            ceiling = -std::log(tiny());  // Clear of subnormals and overflow.
    Batch<T> excess, moved;
    for (int iteration = 0; iteration < 16; ++iteration) {
      each([&](Index k) { ratio[k] = (n[k] - 1) * u[k]; });
      clamp_each(ratio, floor, ceiling);
      exponentiate(ratio);
      each([&](Index k) { excess[k] = a[k] + b[k] * ratio[k]; });
      take_logarithm(excess);
      each([&](Index k) {
        const T normal = b[k] * ratio[k];
        const T step = -(u[k] + excess[k]) * (a[k] + normal) / (a[k] + n[k] * normal);
        const T power = (n[k] - 1) * step;
        u[k] += step;
        ratio[k] *= 1 + power * (1 + power / 2);  // The series serves the last, short step.
        moved[k] = n[k] * step;
      });
      if (!(dot(moved.data(), moved.data(), batch_size) > std::sqrt(epsilon<T>))) break;
    }
  }
};

/// The power law, in vector instructions.
template <class T>
void meet_curve(const PowerLaw<T>& law, CurveBatch<T>& c) {
  using Roots = PowerLawRoots<T>;
  Roots roots;
  roots.n = c.n;
  const T tiny = Roots::tiny(), critical_field = law.critical_field;
  Batch<T> sign;
  Roots::each([&](Index k) {
    const T per_reach = 1 / (std::abs(c.reach[k]) + tiny);
    sign[k] = c.reach[k] * per_reach;
    roots.a[k] = c.ic[k] * per_reach + tiny;
    roots.b[k] = (c.conductance[k] + c.softness[k]) * critical_field * per_reach + tiny;
  });
  std::same_as<T, float> ? roots.start() : roots.start_roughly();
  roots.refine();
  Roots::each([&](Index k) {
    const T ratio = roots.ratio[k];
    c.x[k] = 1 / (roots.a[k] + roots.b[k] * ratio);
    const T signed_x = sign[k] * c.x[k];
    const T rise = critical_field * c.n[k] * ratio;
    c.field[k] = critical_field * ratio * signed_x;
    c.current[k] = c.ic[k] * signed_x + c.conductance[k] * c.field[k];
    c.slope[k] = rise / (c.ic[k] + c.conductance[k] * rise);
  });
}

}  // namespace htsmag::detail
