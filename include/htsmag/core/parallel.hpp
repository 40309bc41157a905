// Loops over threads, where OpenMP is on. One level only: a loop inside another runs on its caller's thread.
// The cuts never depend on the thread count, so neither do the results.
#pragma once

#include <algorithm>
#include <array>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "htsmag/core/scalar.hpp"

namespace htsmag::detail {

inline constexpr Index ceil_div(Index count, Index size) {
  return (count + size - 1) / size;
}

/// The one parallel region of the library. It takes its body untyped, so that it is compiled once.
[[gnu::noinline]] inline void run_tasks(Index count, void (*task)(const void*, Index), const void* body,
                                        [[maybe_unused]] bool worthwhile) {
#ifdef _OPENMP
  if (worthwhile && count > 1 && omp_in_parallel() == 0 && omp_get_max_threads() > 1) {
    std::exception_ptr failure;
    Index failed_at = count;
#pragma omp parallel for schedule(static)
    for (Index k = 0; k < count; ++k) {
      try {
        task(body, k);
      } catch (...) {
#pragma omp critical(htsmag_failure)
        if (k < failed_at) {
          failed_at = k;
          failure = std::current_exception();
        }
      }
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (Index k = 0; k < count; ++k) task(body, k);
}

/// Calls `body(k)` for k in [0, count); each thread takes one run of consecutive k, so that it meets the same
/// data in every loop. `worthwhile` = false keeps a small job on one thread. Exceptions reach the caller.
template <class Body>
void parallel_for(Index count, const Body& body, bool worthwhile = true) {
  run_tasks(
      count, [](const void* typeless, Index k) { (*static_cast<const Body*>(typeless))(k); }, &body,
      worthwhile);
}

inline constexpr Index most_ranges = 64;

/// The length of the ranges that [0, size) is cut into: about `grain` or more, whole cache lines, an even
/// count.
inline constexpr Index range_length(Index size, Index grain) {
  const Index ranges = std::clamp<Index>(size / grain / 2 * 2, 1, most_ranges);
  return std::max<Index>(ceil_div(ceil_div(size, ranges), 16) * 16, 16);
}

/// Calls `body(begin, end)` on ranges that cover [0, size).
template <class Body>
void parallel_ranges(Index size, Index grain, const Body& body) {
  const Index length = range_length(size, grain);
  parallel_for(ceil_div(size, length), [&](Index k) { body(k * length, std::min(size, (k + 1) * length)); });
}

/// Folds `body(begin, end)` over ranges that cover [0, size), in order.
template <class Value, class Body, class Combine>
Value parallel_reduce(Index size, Index grain, Value start, const Body& body, const Combine& combine) {
  const Index length = range_length(size, grain);
  std::array<Value, most_ranges> parts{};
  parallel_ranges(size, grain, [&](Index begin, Index end) { parts[begin / length] = body(begin, end); });
  for (Index k = 0; k < ceil_div(size, length); ++k) start = combine(start, parts[k]);
  return start;
}

}  // namespace htsmag::detail
