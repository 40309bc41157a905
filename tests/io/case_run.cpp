// What run_case does with the parts of a model and of its options that no case file can spell.
#include <thread>

#include "htsmag/io/run.hpp"
#include "io/case_support.hpp"

namespace case_test {

TEST_CASE("an event stops a case with a checkpoint, from which it goes on", "[slow]") {
  const ScratchDirectory scratch;
  Case job = small({"output.report=false"});
  job.model.events = {{.name = "late",
                       .function = [](const Summary<>& now) { return now.time - 1.5; },
                       .action = {.stop = true}}};
  Index trials = 0;
  const RunResult stopped =
      run_case(job, scratch.path / "out", {.on_trial = [&](const TrialStep<>&) { ++trials; }});
  CHECK(stopped.outcome == RunOutcome::interrupted);
  CHECK_THAT(stopped.message, Contains("stopped by event \"late\" at 1.5"));
  CHECK(stopped.counts.rejected_by[StepRejection::event] > 0);
  CHECK(trials == stopped.steps + stopped.counts.rejected);

  const RunResult rest = run_case(job, scratch.path / "out", {.earlier = EarlierResults::resume});
  CHECK(rest.outcome == RunOutcome::finished);
  CHECK(read_checkpoint(scratch.path / "out" / "checkpoint.bin").state.events.size() == 1);
}

TEST_CASE("a case whose steps turn slow ends at its wall time, on the last resumable state", "[slow]") {
  const ScratchDirectory scratch;
  const Case job = small({"output.report=false", "time.max_step=0.05"});
  const auto slow_down = [](const Summary<>&, Index step) {
    if (step == 35) std::this_thread::sleep_for(std::chrono::seconds(3));
  };
  const RunResult result =
      run_case(job, scratch.path / "out", {.observe = slow_down, .budget = {.seconds = 3}});
  CHECK_THAT(result.message, Contains("the budget of wall time ran out"));
  CHECK(result.steps <= 35);
  CHECK(read_checkpoint(scratch.path / "out" / "checkpoint.bin").state.steps == 32);
}

}  // namespace case_test
