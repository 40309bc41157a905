// Whole runs of htsmag-run, set-up and all outputs included, against one dense product.
//
//   units         the wall time in dense products
//   units_per_1M  the same per million current cells
//   MB            the largest resident size
//   of_ramp       the wall time over that of the first job, the bonded ramp, if that has run
#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "dense_unit.hpp"

using namespace htsmag;

namespace {

/// Measured in a process of its own, or its 8 GB would count towards every run's size.
double unit() {
  static const double seconds = [] {
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0) throw std::runtime_error("no pipe");
    double value = 0;
    if (fork() == 0) {
      value = bench::dense_unit();
      _exit(write(ends[1], &value, sizeof value) == sizeof value ? 0 : 1);
    }
    close(ends[1]);
    if (read(ends[0], &value, sizeof value) != sizeof value)
      throw std::runtime_error("the dense product failed");
    wait(nullptr);
    return value;
  }();
  return seconds;
}

struct Job {
  std::string file = "nested_40t";
  double cells = 44'100;
  std::vector<std::string> settings{};
  std::string threads{};  ///< All, unless given.
};

double ramp_seconds = 0;

void whole_run(benchmark::State& state, const Job& job) {
  const auto folder = std::filesystem::temp_directory_path() / ("htsmag-bench-" + std::to_string(getpid()));
  std::vector<std::string> words{HTSMAG_RUN, HTSMAG_SOURCE_DIR "/examples/cases/" + job.file + ".toml",
                                 "--quiet", "--out", folder};
  for (const std::string& setting : job.settings) words.insert(words.end(), {"--set", setting});
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  const double dense = unit();
  for ([[maybe_unused]] auto iteration : state) {
    int status = -1;
    rusage usage{};
    const double time = bench::seconds([&] {
      const pid_t child = fork();
      if (child == 0) {
        if (!job.threads.empty()) setenv("OMP_NUM_THREADS", job.threads.c_str(), 1);
        close(STDERR_FILENO);
        execv(arguments[0], arguments.data());
        _exit(127);
      }
      wait4(child, &status, 0, &usage);
    });
    std::filesystem::remove_all(folder);
    if (status != 0) return state.SkipWithError("the run did not reach its end");
    state.SetIterationTime(time);
    if (job.file == "nested_40t" && job.settings.empty() && job.threads.empty()) ramp_seconds = time;
    if (ramp_seconds > 0) state.counters["of_ramp"] = time / ramp_seconds;
    state.counters["units"] = time / dense;
    state.counters["units_per_1M"] = time / dense / job.cells * 1e6;
    state.counters["MB"] = static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
  }
}

void dense_product(benchmark::State& state) {
  for ([[maybe_unused]] auto iteration : state) state.SetIterationTime(unit());
}

Job meshed(int turns_per_cell, int cells_across) {
  const auto columns = [&](int turns) { return (turns + turns_per_cell - 1) / turns_per_cell; };
  Job job{.cells = static_cast<double>(cells_across * (42 * columns(360) + 44 * columns(260)))};
  for (const std::string stack : {"HTS1", "HTS2"}) {
    job.settings.push_back("stack." + stack + ".mesh.turns_per_cell=" + std::to_string(turns_per_cell));
    job.settings.push_back("stack." + stack + ".mesh.cells_across_width=" + std::to_string(cells_across));
  }
  return job;
}

/// HTS2 on a lattice of its own, with a current that it can carry.
Job mixed_widths() {
  Job job = meshed(10, 12);
  job.settings.insert(
      job.settings.end(),
      {"conductor.narrow={width=4.1e-3, n_value=30, strain_law='general', "
       "critical_current={model='theva_apc', tilt_deg=0}, layers=["
       "{material='rebco', thickness=2e-6}, {material='hastelloy', thickness=53e-6}, "
       "{material='copper', thickness=20e-6}, {material='stainless_steel', thickness=30e-6}]}",
       "stack.HTS2.conductor=narrow", "stack.HTS2.spacer.thickness=0.37e-3",
       "supply.current=[[0, 0], [2312, 150], [3468, 150]]"});
  return job;
}

void once(benchmark::internal::Benchmark* run) {
  run->UseManualTime()->Iterations(1)->Unit(benchmark::kSecond);
}

}  // namespace

BENCHMARK(dense_product)->Apply(once);
BENCHMARK_CAPTURE(whole_run, ramp, Job{})->Apply(once);
BENCHMARK_CAPTURE(whole_run, dry_ramp, Job{.file = "nested_40t_dry"})->Apply(once);
BENCHMARK_CAPTURE(whole_run, ramp_on_one_thread, Job{.threads = "1"})->Apply(once);
BENCHMARK_CAPTURE(whole_run, quench, Job{.file = "nested_40t_quench"})->Apply(once);
BENCHMARK_CAPTURE(whole_run, twelve_across, meshed(10, 12))->Apply(once);
BENCHMARK_CAPTURE(whole_run, twenty_across, meshed(10, 20))->Apply(once);
BENCHMARK_CAPTURE(whole_run, mixed_widths, mixed_widths())->Apply(once);
BENCHMARK_CAPTURE(whole_run, a_tenth, meshed(40, 5))->Apply(once);
BENCHMARK_CAPTURE(whole_run, a_third, meshed(20, 8))->Apply(once);
BENCHMARK_CAPTURE(whole_run, three_times, meshed(3, 12))->Apply(once);
BENCHMARK_CAPTURE(whole_run, every_turn, meshed(1, 12))->Apply(once);

BENCHMARK_MAIN();
