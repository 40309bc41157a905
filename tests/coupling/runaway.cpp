// Steps that may not jump a runaway. The hidden case is the full study of docs/convergence.md.
#include <iostream>

#include "support/catch.hpp"
#include "support/seeded_magnets.hpp"

namespace runaway_test {
namespace {

using namespace htsmag;

struct Verdict {
  bool quenched = false, marginal = false;
  Index stopped_for_growth = 0;
};

Verdict verdict(unsigned seed, double ramp_time, double tolerance = CoupledOptions<>().tolerance) {
  const testing::SeededRun run = testing::jumping_magnet(seed, ramp_time);
  CoupledSolver<> solver(run.model, {.tolerance = tolerance});
  auto state = solver.initial_state();
  Verdict found;
  while (state.time < run.end && !found.quenched) {
    found.stopped_for_growth += solver.advance(state, run.end).rejected_by[StepRejection::growth];
    found.quenched = state.run_memory.resolution.quench.happened();
  }
  // As the rest of a quenched run would note, which is slow.
  state.run_memory.resolution.top_current = run.model.supply.current(run.end);
  for (const ResolutionDoubt<>& doubt : resolution_doubts(solver.magnet(), state))
    found.marginal = found.marginal || doubt.what == Unresolved::stability;
  return found;
}

/// The fastest ramp without a quench, s. Nothing if it is not between 3 s and 8 hours.
std::optional<double> margin(unsigned seed) {
  double fast = 3, slow = 3e4;
  while (slow > 1.004 * fast) {
    const double middle = std::sqrt(fast * slow);
    (verdict(seed, middle).quenched ? fast : slow) = middle;
  }
  const double found = std::sqrt(fast * slow);
  return found > 3.1 && found < 2.9e4 ? std::optional(found) : std::nullopt;
}

/// Ramps each magnet within 3 % of its margin. Returns how many have the verdict of a tolerance of 1e-6.
Index same_verdicts(Index magnets, unsigned first_seed = 0) {
  Index same = 0;
  for (unsigned seed = first_seed; magnets > 0; ++seed) {
    const std::optional<double> found = margin(seed);
    if (!found) continue;
    const double ramp_time = *found * (1 + testing::Draws(seed + 1000).even(-0.03, 0.03));
    const Verdict usual = verdict(seed, ramp_time), tight = verdict(seed, ramp_time, 1e-6);
    CAPTURE(seed, ramp_time);
    CHECK((usual.quenched == tight.quenched || usual.marginal));
    same += usual.quenched == tight.quenched ? 1 : 0;
    --magnets;
  }
  return same;
}

TEST_CASE("a disturbance is followed at the larger root of its equation") {
  const auto rates = [](double a, double kappa, double mu) {
    return detail::FeedbackRates<double>{a, kappa, mu};
  };
  CHECK(rates(12, 2, 3).pace() == within(1e-12, 6));  // s² − 7·s + 6 = 0
  CHECK(rates(5, 1, 4).pace() == within(1e-12, 2));   // s = ±2i
  CHECK(rates(2, 1, 4).pace() == 0);
}

TEST_CASE("close to its margin, a magnet has the verdict of a tight tolerance or a warning", "[slow]") {
  CHECK(same_verdicts(3, 27) >= 2);
}

TEST_CASE("only a magnet close to its margin is called marginal", "[slow]") {
  const double ramp_time = margin(3).value();
  const Verdict safe = verdict(3, 30 * ramp_time), close = verdict(3, 1.03 * ramp_time),
                lost = verdict(3, ramp_time / 5);
  CHECK((!safe.quenched && !safe.marginal && safe.stopped_for_growth == 0));
  CHECK((!close.quenched && close.marginal && close.stopped_for_growth > 0));
  CHECK((lost.quenched && !lost.marginal));
}

TEST_CASE("a hundred magnets close to their margins", "[.study][slow]") {
  std::cout << same_verdicts(100) << " of 100 have the verdict of a tolerance of 1e-6\n";
}

}  // namespace
}  // namespace runaway_test
