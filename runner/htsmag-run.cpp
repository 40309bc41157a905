// Runs a case file. The command line, the signals and the printing are here; all else is in htsmag/io/.
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <string>
#include <vector>

#include "htsmag/io/case_check.hpp"
#include "htsmag/io/case_file.hpp"
#include "htsmag/io/design_figures.hpp"
#include "htsmag/io/verify.hpp"

namespace {

enum ExitStatus { success = 0, failure = 1, bad_input = 2 };

std::atomic<std::time_t> signalled_at = 0;

/// The first signal ends the run after its step. A later one ends it at once, but not an echo of the first,
/// which `timeout` and batch systems send.
void on_signal(int number) {
  std::time_t first = 0;
  const std::time_t now = std::time(nullptr);
  if (signalled_at.compare_exchange_strong(first, now) || now < first + 2) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

/// Rewritten in place on a terminal; an occasional line in a log.
class ProgressLine {
 public:
  explicit ProgressLine(double end) : end_(end) {}
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() {
    if (terminal_ && printed_ >= 0) std::fputc('\n', stderr);
  }

  void show(const htsmag::Summary<>& s, htsmag::Index step) {
    const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
    if (printed_ >= 0 && s.time < time_)
      std::fprintf(stderr, "%sOnce more, on a finer mesh:\n", terminal_ ? "\n" : "");
    time_ = s.time;
    if (printed_ >= 0 && s.time < end_ && elapsed < printed_ + (terminal_ ? 0.1 : 10)) return;
    printed_ = elapsed;
    std::fprintf(stderr, "%s%3d%%  %.7g s  %.5g A  %.3g V  %.4g T  %.4g K  step %td%s", terminal_ ? "\r" : "",
                 static_cast<int>(100 * s.time / end_), s.time, s.current, s.voltage, s.centre_field,
                 s.max_temperature, step, terminal_ ? "\x1B[K" : "\n");
  }

 private:
  using Clock = std::chrono::steady_clock;
  double end_;
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  Clock::time_point start_ = Clock::now();
  double printed_ = -1, time_ = 0;
};

void warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) std::fprintf(stderr, "warning: %s\n", warning.c_str());
}

ExitStatus complain(ExitStatus status, const std::string& text) {
  std::fprintf(stderr, "error: %s\n", text.c_str());
  return status;
}

void show_rejections(const htsmag::StepCounts& counts) {
  std::string causes;
  for (const htsmag::StepRejection cause : htsmag::step_rejections) {
    if (counts.rejected_by[cause] == 0) continue;
    causes += (causes.empty() ? ": " : ", ") + std::to_string(counts.rejected_by[cause]) + " ";
    causes += to_string(cause);
  }
  std::fprintf(stderr, "%td trials were rejected%s.\n", counts.rejected, causes.c_str());
}

/// "362 K" with these `digits`, or "362 ± 4 K" once it is verified: the error rounded up to one digit, or to
/// two below 3, and the value to the same place. `factor` takes both to the `unit`.
std::string figure(const htsmag::RunResult& result, const std::string& name, double value, int digits,
                   const char* unit, double factor = 1) {
  const auto& errors = result.numerical_error;
  const auto found =
      std::find_if(errors.begin(), errors.end(), [&](const auto& one) { return one.name == name; });
  std::array<char, 100> text{};
  value *= factor;
  if (found == errors.end() || !std::isfinite(found->error)) {
    std::snprintf(text.data(), text.size(), "%.*g %s%s", digits, value, unit,
                  found == errors.end() ? "" : " (not converging)");
  } else if (const double error = std::max(found->error * factor, 1e-6 * std::abs(value)); error == 0) {
    std::snprintf(text.data(), text.size(), "0 ± 0 %s", unit);
  } else {
    const int places = std::max(-static_cast<int>(std::floor(std::log10(error / 3))), 0);
    const double step = std::pow(10.0, -places);
    std::snprintf(text.data(), text.size(), "%.*f ± %.*f %s", places, value, places,
                  std::ceil(error / step) * step, unit);
  }
  return text.data();
}

void show_figures(const htsmag::RunResult& result, const std::string& out) {
  const htsmag::Headlines& h = result.headlines;
  if (!result.numerical_error.empty())
    std::fputs("Each ± is the error of the numerics, and not of the model or its data.\n", stderr);
  if (std::isfinite(h.voltage_limit_time)) {
    std::fprintf(stderr, "The voltage limit was reached at %s, from %s.\n",
                 figure(result, "voltage_limit_time_s", h.voltage_limit_time, 7, "s").c_str(),
                 figure(result, "voltage_limit_current_A", h.voltage_limit_current, 5, "A").c_str());
  }
  if (!result.cycles.empty()) {
    std::fprintf(stderr, "The loss in cycle %zu, the last whole one, was %s.\n", result.cycles.size(),
                 figure(result, "loss_per_cycle_J", result.cycles.back().loss, 4, "J").c_str());
  }
  std::fprintf(stderr, "Finished in %td steps, with at most %s, %s and %s hoop strain. Results: %s\n",
               result.steps, figure(result, "max_centre_field_T", h.max_centre_field, 4, "T").c_str(),
               figure(result, "max_temperature_K", h.max_temperature, 4, "K").c_str(),
               figure(result, "max_hoop_strain", h.max_hoop_strain, 3, "%", 100).c_str(), out.c_str());
}

ExitStatus run(const htsmag::Case& job, const std::string& out, htsmag::RunOptions options, bool verify,
               bool quiet) {
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, on_signal);
  // A file past its size limit is then an error like a full disk, and a closed log costs no results.
  for (const int number : {SIGXFSZ, SIGPIPE}) std::signal(number, SIG_IGN);
  const htsmag::RunResult result = [&] {
    ProgressLine progress(job.end);
    options.observe = [&](const htsmag::Summary<>& summary, htsmag::Index step) {
      if (!quiet) progress.show(summary, step);
    };
    options.stop = [] { return signalled_at != 0; };
    options.warn = [](const std::string& text) { warn({text}); };
    return verify ? htsmag::verify_case(job, out, options) : htsmag::run_case(job, out, options);
  }();
  warn(result.warnings);
  if (!quiet && !options.trial_log.empty() && result.counts.passes > 0) show_rejections(result.counts);
  if (result.outcome == htsmag::RunOutcome::failed) return complain(failure, result.message);
  if (result.outcome == htsmag::RunOutcome::interrupted) {
    std::fprintf(stderr, "%s; add --resume to go on\n", result.message.c_str());
    return failure;
  }
  if (!quiet) show_figures(result, out);
  return success;
}

}  // namespace

int main(int argc, char** argv) {
  std::string file, out;
  std::vector<std::string> settings;
  htsmag::RunOptions options;
  std::string trial_log;
  bool check = false, force = false, resume = false, verify = false, quiet = false;
  CLI::App app("Simulates the currents, heat and stress of a REBCO pancake magnet.", "htsmag-run");
  app.add_option("case", file, "The case file")->required()->type_name("CASE.toml");
  app.add_option("-o,--out", out, "The folder for the results")->type_name("DIR");
  app.add_option_function<std::string>(
         "--set", [&](const std::string& setting) { settings.push_back(setting); },
         "Changes the case, as in stack.HTS1.mesh.turns_per_cell=1; may be repeated")
      ->type_name("KEY=VALUE")
      ->trigger_on_parse();
  app.add_flag("--check", check, "Checks the case, prints its main figures, and stops");
  CLI::Option* const forced = app.add_flag("--force", force, "Replaces earlier results in DIR");
  app.add_flag("--resume", resume, "Goes on from the checkpoint in DIR, if there is one")->excludes(forced);
  app.add_flag("--verify", verify, "Repeats the run on two finer meshes, and states its numerical error");
  app.add_option("--max-steps", options.budget.steps,
                 "Ends with a checkpoint after about so many steps: one may be possible only at every 32nd")
      ->type_name("N");
  app.add_option("--max-wall-time", options.budget.seconds, "Ends with a checkpoint after about so long")
      ->type_name("SECONDS");
  app.add_option("--log-trials", trial_log, "Writes every trial step, and why it was rejected, as CSV")
      ->type_name("FILE");
  app.add_flag("-q,--quiet", quiet, "Prints only warnings and errors");
  app.set_version_flag("--version", "htsmag-run " + std::string(htsmag::version));
  app.footer(
      "Exit status: 0 if the run reached its end (a quench is a result), 2 for bad input, 1 otherwise.");
  try {
    app.parse(argc, argv);
    if (!check && out.empty()) throw CLI::RequiredError("--out");
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? success : bad_input;
  }

  try {
    using htsmag::EarlierResults;
    const htsmag::Case job = htsmag::read_case(file, settings);
    warn(job.warnings);
    if (!check) {
      options.trial_log = trial_log;
      options.earlier = resume  ? EarlierResults::resume
                        : force ? EarlierResults::replace
                                : EarlierResults::refuse;
      return run(job, out, options, verify, quiet);
    }
    const htsmag::CaseFigures figures = htsmag::case_figures(job.model);
    const htsmag::DesignFigures design = htsmag::design_figures(job, figures.magnet);
    warn(design.warnings);
    std::fputs((figures.describe() + design.describe()).c_str(), stdout);
    return std::fflush(stdout) == 0 ? success : complain(failure, "cannot write to standard output");
  } catch (const htsmag::InvalidInput& error) {
    return complain(bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return complain(failure, "out of memory; --check estimates how much the case needs");
  } catch (const std::exception& error) {
    return complain(failure, error.what());
  }
}
