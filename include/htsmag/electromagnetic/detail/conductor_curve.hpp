// The curve i = ic·x(E) + G·E of a cell, superconductor and normal layers in parallel, and where it meets the
// line i + softness·E = reach. A softness of zero inverts the curve.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "htsmag/core/field.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/materials/power_law.hpp"

namespace htsmag::detail {

/// Cells are handled in batches that live on the stack.
inline constexpr Index batch_size = 128;

/// It is aligned because Eigen takes exp and log of the entries before the first aligned one by other
/// formulas, so their rounding would depend on where the batch lies on the stack.
template <class T>
struct alignas(64) Batch : std::array<T, batch_size> {};

template <class T>
[[gnu::noinline]] void exponentiate(Batch<T>& x) {
  Eigen::Map<Eigen::Array<T, Eigen::Dynamic, 1>> values(x.data(), batch_size);
  values = values.exp();
}

template <class T>
[[gnu::noinline]] void take_logarithm(Batch<T>& x) {
  Eigen::Map<Eigen::Array<T, Eigen::Dynamic, 1>> values(x.data(), batch_size);
  values = values.log();
}

template <class T>
struct CurveBatch {
  Batch<T> ic, conductance, n, reach, softness;  // Given.
  Batch<T> x, current, field, slope;             // Found: x ≥ 0, i, E and dE/di.

  /// Takes `count` cells from `first`, with no reach or softness. The rest of the batch is idle tape.
  void load(const Vector<T>& ics, const Vector<T>& conductances, const Vector<T>& ns, Index first,
            Index count) {
    ic.fill(1);
    conductance.fill(0);
    n.fill(2);
    reach.fill(0);
    softness.fill(0);
    std::copy_n(ics.data() + first, count, ic.data());
    std::copy_n(conductances.data() + first, count, conductance.data());
    std::copy_n(ns.data() + first, count, n.data());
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

/// The power law, in vector instructions. With u = ln x, ln(a·eᵘ + b·eⁿᵘ) is convex and nearly two straight
/// lines, so Newton's method from the nearer of their roots descends to the answer in a few steps.
template <class T>
void meet_curve(const PowerLaw<T>& law, CurveBatch<T>& c) {
  const T tiny = std::sqrt(std::numeric_limits<T>::min());
  const T floor = 2 * std::log(epsilon<T>);  // Keeps the exponentials clear of subnormal numbers.
  const auto larger = [](T a, T b) { return a < b ? b : a; };
  const auto each = [](const auto& body) { for_lanes(0, batch_size, body); };
  Batch<T> a, b, u, ratio, excess;  // ratio = E/(Ec·x)
  each([&](Index k) {
    const T per_reach = 1 / larger(std::abs(c.reach[k]), tiny);
    u[k] = a[k] = larger(c.ic[k] * per_reach, tiny);
    ratio[k] = b[k] = larger((c.conductance[k] + c.softness[k]) * law.critical_field * per_reach, tiny);
  });
  take_logarithm(u);
  take_logarithm(ratio);
  each([&](Index k) { u[k] = larger(-larger(u[k], ratio[k] / c.n[k]), floor); });
  for (int iteration = 0; iteration < 16; ++iteration) {
    each([&](Index k) {
      c.x[k] = u[k];
      ratio[k] = larger((c.n[k] - 1) * u[k], floor);
    });
    exponentiate(c.x);
    exponentiate(ratio);
    each([&](Index k) { excess[k] = (a[k] + b[k] * ratio[k]) * c.x[k]; });
    take_logarithm(excess);
    const T moved = sum_lanes(0, batch_size, [&](Index k) {
      const T normal = b[k] * ratio[k];
      const T step = larger(-excess[k] * (a[k] + normal) / (a[k] + c.n[k] * normal), floor - u[k]);
      const T power = (c.n[k] - 1) * step;
      u[k] += step;
      c.x[k] *= 1 + step * (1 + step / 2);  // The series serve the last, short step.
      ratio[k] *= 1 + power * (1 + power / 2);
      return square(c.n[k] * step);
    });
    if (!(moved > std::sqrt(epsilon<T>))) break;
  }
  each([&](Index k) {
    const T signed_x = c.reach[k] == 0 ? 0 : std::copysign(c.x[k], c.reach[k]);
    const T rise = law.critical_field * c.n[k] * ratio[k];
    c.field[k] = law.critical_field * ratio[k] * signed_x;
    c.current[k] = c.ic[k] * signed_x + c.conductance[k] * c.field[k];
    c.slope[k] = rise / (c.ic[k] + c.conductance[k] * rise);
  });
}

}  // namespace htsmag::detail
