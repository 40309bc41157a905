// Loops over threads, where OpenMP is on. A loop inside another of ours is offered to the threads that are
// idle, and one inside a parallel region of the user's runs on its caller's thread. How a sum is cut into
// ranges never depends on the number of threads, so the results do not depend on it either.
#pragma once

#include <algorithm>
#include <array>
#include <exception>
#include <functional>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "htsmag/core/scalar.hpp"
#include "htsmag/core/simd.hpp"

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

/// A loop whose body is untyped, so that its parallel regions are compiled once.
class Tasks {
 public:
  using Task = void (*)(const void*, Index);

  /// If it is set, it runs this thread's loops. The benchmarks time them so.
  static inline thread_local void (*stand_in)(Index count, Task task, const void* body) = nullptr;

  /// `ends` is null if all take equally long, or else a Workload's.
  Tasks(Index count, Task task, const void* body, const Index* ends)
      : count_(count), task_(task), body_(body), ends_(ends) {}

  [[gnu::noinline]] void run(bool worthwhile) {
    if (worthwhile && count_ > 1 && stand_in != nullptr) return stand_in(count_, task_, body_);
#ifdef _OPENMP
    if (worthwhile && count_ > 1 &&
        (team_level() > 0 && team_level() == omp_get_level() ? offer() : start_team())) {
      if (failure_) std::rethrow_exception(failure_);
      return;
    }
#endif
    for (Index k = 0; k < count_; ++k) task_(body_, k);
  }

 private:
#ifdef _OPENMP
  /// That of the library's parallel region that this thread works in, or 0.
  static int& team_level() {
    thread_local int level = 0;
    return level;
  }

  /// Returns false if the caller should work alone.
  bool start_team() {
    thread_local ThreadingRecord record;
    if (omp_in_parallel() != 0 || omp_get_max_threads() == 1) return false;
    const double start = omp_get_wtime();
    if (record.rests(start)) return false;
    double busy = 0;
#pragma omp parallel reduction(+ : busy)
    {
      busy -= omp_get_wtime() - start;
      team_level() = omp_get_level();
      const Index thread = omp_get_thread_num(), threads = omp_get_num_threads();
      for (Index k = first_of(thread, threads), end = first_of(thread + 1, threads); k < end; ++k) guarded(k);
      team_level() = 0;
      busy += omp_get_wtime() - start;
    }
    const double end = omp_get_wtime();
    record.note(end, end - start - busy);
    return true;
  }

  /// Each thread takes one run of consecutive k, so that it meets the same data in every loop.
  [[nodiscard]] Index first_of(Index thread, Index threads) const {
    if (ends_ == nullptr || thread == threads) return ceil_div(count_ * thread, threads);
    Index k = 0;
    while (k < count_ && ((k > 0 ? ends_[k - 1] : 0) + ends_[k]) * threads < 2 * thread * ends_[count_ - 1])
      ++k;
    return k;
  }

  bool offer() {
    const Index parts = std::min<Index>(count_, 2 * Index{omp_get_num_threads()});
#pragma omp taskloop default(shared) num_tasks(parts)
    for (std::size_t k = 0; k < static_cast<std::size_t>(count_); ++k) guarded(static_cast<Index>(k));
    return true;
  }

  /// Keeps the exception of the lowest k.
  void guarded(Index k) {
    try {
      task_(body_, k);
    } catch (...) {
#pragma omp critical(htsmag_failure)
      if (k < failed_at_) {
        failed_at_ = k;
        failure_ = std::current_exception();
      }
    }
  }
#endif

  Index count_;
  Task task_;
  const void* body_;
  [[maybe_unused]] const Index* ends_;
  std::exception_ptr failure_;
  [[maybe_unused]] Index failed_at_ = count_;
};

template <class Body>
void call_untyped(const void* body, Index k) {
  (*static_cast<const Body*>(body))(k);
}

/// Calls `body(k)` for k in [0, count). `worthwhile` = false keeps a small job on one thread. Exceptions
/// reach the caller.
template <class Body>
void parallel_for(Index count, const Body& body, bool worthwhile = true) {
  Tasks(count, call_untyped<Body>, &body, nullptr).run(worthwhile);
}

/// The tasks of a loop that differ in size. Each thread gets the same share of their work.
class Workload {
 public:
  /// Appends a task. `work` is in any unit.
  void add(Index work) { ends_.push_back(work + (ends_.empty() ? 0 : ends_.back())); }

  /// As `parallel_for`.
  template <class Body>
  void run(const Body& body, bool worthwhile) const {
    Tasks(std::ssize(ends_), call_untyped<Body>, &body, ends_.data()).run(worthwhile);
  }

 private:
  std::vector<Index> ends_;  ///< The work up to the end of each.
};

/// The threads that a loop may get. Only work whose results do not depend on its cuts is cut by this.
inline Index thread_count() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? omp_get_num_threads() : omp_get_max_threads();
#else
  return 1;
#endif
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

/// Calls `body(k)` for k in [0, size), on threads and vector lanes.
template <class Body>
void parallel_lanes(Index size, const Body& body) {
  parallel_ranges(size, 2048, [&](Index begin, Index end) { for_lanes(begin, end, body); });
}

template <class T>
void parallel_copy(const T* from, Index size, T* to) {
  parallel_ranges(size, 4096,
                  [=](Index begin, Index end) { std::copy(from + begin, from + end, to + begin); });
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

/// The sum of `body(k)` over [0, size), on threads and vector lanes.
template <class Body>
auto parallel_sum(Index size, const Body& body) {
  const auto range = [&](Index begin, Index end) { return sum_lanes(begin, end, body); };
  return parallel_reduce(size, 4096, decltype(body(0))(0), range, std::plus<>());
}

}  // namespace htsmag::detail
