// How much of a whole run is serial, and the speed-up that this allows on 16 cores.
//
//   bench-serial_share CASE.toml [KEY=VALUE...]
//
// The run takes one thread, and every task of every parallel loop is timed. On P cores, a loop takes at least
// its work over P, and at least as long as its longest task, whose own loops are shared in turn. The serial
// share s is the one for which Amdahl's law, s + (1 − s)/P, gives the same time. Waiting and memory are left
// out, so the speed-up is an upper bound.
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <string>
#include <vector>

#include "dense_unit.hpp"
#include "htsmag/io/case_file.hpp"
#include "htsmag/io/run.hpp"

using namespace htsmag;

namespace {

constexpr double cores = 16;
double saved = 0;  ///< By the loops so far within the task in hand, s.

void time_loop(Index count, detail::Tasks::Task task, const void* body) {
  const double before = saved;
  double work = 0, longest = 0;
  for (Index k = 0; k < count; ++k) {
    saved = 0;
    const double time = bench::seconds([&] { task(body, k); });
    work += time;
    longest = std::max(longest, time - saved);
  }
  saved = before + work - std::max(work / cores, longest);
}

}  // namespace

int main(int count, char** words) try {
  detail::require(count > 1, "usage: bench-serial_share CASE.toml [KEY=VALUE...]");
  const auto folder = std::filesystem::temp_directory_path() / ("htsmag-bench-" + std::to_string(getpid()));
  detail::Tasks::stand_in = time_loop;
#ifdef _OPENMP
  omp_set_num_threads(int(cores));  // Some work is cut by that number.
#endif
  RunResult result;
  const double all = bench::seconds([&] {
    result = run_case(read_case(words[1], {words + 2, words + count}), folder);
  });
  std::filesystem::remove_all(folder);
  detail::require(result.outcome == RunOutcome::finished, result.message);
  const double left = 1 - saved / all;
  std::printf("%.2f s on one core, of which %.1f %% is serial: at most %.1f times faster on %.0f\n", all,
              100 * (left * cores - 1) / (cores - 1), 1 / left, cores);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
