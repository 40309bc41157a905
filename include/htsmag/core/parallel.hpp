// Loops over threads, where OpenMP is on. A loop inside another runs on its caller's thread. How a loop is
// cut into ranges never depends on the number of threads, so the results do not depend on it either.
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

#ifdef _OPENMP
/// Threads that share their cores with other programs wait for each other at every loop, and a run can take
/// ten times longer than on one thread. So a caller whose loops have been losing time works alone for a
/// while.
class ThreadingRecord {
 public:
  [[nodiscard]] bool rests(double now) const { return now < resting_until_; }

  /// A loop that ended at `now` took `lost` seconds more than the sum of its threads' work.
  void note(double now, double lost) {
    constexpr double patience = 0.01, shortest_rest = 0.05, longest_rest = 1;  // s
    debt_ = std::max(debt_ + lost, -patience);
    if (debt_ < patience) return;
    rest_ = now - resting_until_ < rest_ ? std::min(2 * rest_, longest_rest) : shortest_rest;
    resting_until_ = now + rest_;
    debt_ = 0;
  }

 private:
  double debt_ = 0, rest_ = 0, resting_until_ = -infinity<double>;
};
#endif

/// The one parallel region of the library. It takes its body untyped, so that it is compiled once.
[[gnu::noinline]] inline void run_tasks(Index count, void (*task)(const void*, Index), const void* body,
                                        [[maybe_unused]] bool worthwhile) {
#ifdef _OPENMP
  thread_local ThreadingRecord record;
  const bool possible = worthwhile && count > 1 && omp_in_parallel() == 0 && omp_get_max_threads() > 1;
  if (const double start = possible ? omp_get_wtime() : 0; possible && !record.rests(start)) {
    std::exception_ptr failure;
    Index failed_at = count;
    double busy = 0;
#pragma omp parallel reduction(+ : busy)
    {
      busy -= omp_get_wtime() - start;
#pragma omp for schedule(static) nowait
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
      busy += omp_get_wtime() - start;
    }
    const double end = omp_get_wtime();
    record.note(end, end - start - busy);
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
