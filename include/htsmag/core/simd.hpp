// Plain loops that run on vector lanes. They compile several times faster than the Eigen expressions that
// they stand for. The calls of a body must be independent of each other. g++ leaves a loop on one lane if it
// has arithmetic under a condition, or after a choice between a value and a constant.
#pragma once

#include <array>

#include "htsmag/core/scalar.hpp"

// At -O2, g++ vectorises only the loops that it is told to. clang++ warns where it cannot follow the hint.
#if defined(_OPENMP) && !defined(__clang__)
#define HTSMAG_DETAIL_SIMD(...) _Pragma(#__VA_ARGS__)
#else
#define HTSMAG_DETAIL_SIMD(...)
#endif

namespace htsmag::detail {

template <class Body>
[[gnu::always_inline]] inline void for_lanes(Index begin, Index end, const Body& body) {
  HTSMAG_DETAIL_SIMD(omp simd)
  for (Index k = begin; k < end; ++k) body(k);
}

/// The sum of `body(k)`, a floating-point number. A long one is taken in parts, so that no addition waits for
/// the one before it.
template <class Body>
[[gnu::always_inline]] inline auto sum_lanes(Index begin, Index end, const Body& body) {
  constexpr Index parts = 16;
  using Sum = decltype(body(begin));
  Sum sum = 0;
  if (end - begin >= 8 * parts) {
    std::array<Sum, parts> part{};
    for (; begin + parts <= end; begin += parts)
      for_lanes(0, parts, [&](Index j) { part[j] += body(begin + j); });
    for_lanes(0, 4, [&](Index j) { part[j] = (part[j] + part[j + 4]) + (part[j + 8] + part[j + 12]); });
    sum = (part[0] + part[1]) + (part[2] + part[3]);
  }
  HTSMAG_DETAIL_SIMD(omp simd reduction(+ : sum))
  for (Index k = begin; k < end; ++k) sum += body(k);
  return sum;
}

template <class T>
T dot(const T* a, const T* b, Index count) {
  T sum = 0;
  HTSMAG_DETAIL_SIMD(omp simd reduction(+ : sum))
  for (Index k = 0; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

/// y += a·x
template <class T>
void add_scaled(T a, const T* x, T* y, Index count) {
  for_lanes(0, count, [=](Index k) { y[k] += a * x[k]; });
}

}  // namespace htsmag::detail

#undef HTSMAG_DETAIL_SIMD
