// Plain loops that run on vector lanes. They compile several times faster than the Eigen expressions that
// they stand for. The calls of a body must be independent of each other.
#pragma once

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

/// The sum of `body(k)`, a floating-point number.
template <class Body>
[[gnu::always_inline]] inline auto sum_lanes(Index begin, Index end, const Body& body) {
  decltype(body(begin)) sum = 0;
  HTSMAG_DETAIL_SIMD(omp simd reduction(+ : sum))
  for (Index k = begin; k < end; ++k) sum += body(k);
  return sum;
}

template <class T>
T dot(const T* a, const T* b, Index count) {
  return sum_lanes(0, count, [=](Index k) { return a[k] * b[k]; });
}

/// y += a·x
template <class T>
void add_scaled(T a, const T* x, T* y, Index count) {
  for_lanes(0, count, [=](Index k) { y[k] += a * x[k]; });
}

}  // namespace htsmag::detail

#undef HTSMAG_DETAIL_SIMD
