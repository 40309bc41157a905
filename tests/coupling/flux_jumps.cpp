// The leeway of the cells in a flux jump. The hidden case is the study of docs/stepping.md.
#include <iostream>

#include "support/catch.hpp"
#include "support/seeded_magnets.hpp"

namespace flux_jump_test {
namespace {

using namespace htsmag;

struct Outcome {
  Index steps = 0;
  double hot_spot = 0, heat = 0, trip = 0;  ///< K, J and s.
};

/// A ramp of 10 s, which is dumped once a flux jump has tripled its voltage.
Outcome jump(unsigned seed, double tolerance) {
  testing::SeededRun run = testing::jumping_magnet(seed, 10);
  Supply<>& supply = run.model.supply;
  const double inductance = CoupledSolver<>(run.model).inductance();
  supply.voltage_limit = 3 * inductance * supply.current(10) / 10 + 0.5;
  supply.protection = {
      .voltage_threshold = supply.voltage_limit, .delay = 0.02, .dump_resistance = 20 * inductance};
  CoupledSolver<> solver(run.model, {.tolerance = tolerance});
  auto state = solver.initial_state();
  double hot_spot = 0;
  solver.run(state, run.end, [&](const CoupledState<>& now) {
    hot_spot = std::max(hot_spot, as_vector(now.stacks[0].temperature).maxCoeff());
  });
  return {state.steps, hot_spot, state.ledger.heat, state.detected_at};
}

TEST_CASE("only a tape that is heated unevenly has leeway") {
  const std::array<double, 3> cold{5, 5, 5}, even{25, 25, 25}, slight{5, 5.55, 5}, jumped{5, 25, 5};
  CHECK(detail::leeway_of(cold.data(), even.data(), 3) == 1);
  CHECK(detail::leeway_of(cold.data(), slight.data(), 3) == within(1e-12, 2));
  CHECK(detail::leeway_of(cold.data(), jumped.data(), 3) == 20);
}

TEST_CASE("a flux jump takes fewer steps with its leeway, and has the results of a tight tolerance",
          "[slow]") {
  // Without leeway, these take 298 and 474 steps.
  for (const auto& [seed, most_steps] : {std::pair(0U, 260), std::pair(5U, 425)}) {
    const Outcome usual = jump(seed, 1e-3), tight = jump(seed, 1e-5);
    CAPTURE(seed);
    CHECK(usual.steps < most_steps);
    CHECK(usual.hot_spot == within(5e-3, tight.hot_spot));
    CHECK(usual.heat == within(1e-2, tight.heat));
    CHECK(usual.trip == within(5e-3, tight.trip));
  }
}

TEST_CASE("fourteen ramps against a tight tolerance", "[.study][slow]") {
  for (unsigned seed = 0; seed < 14; ++seed) {
    const Outcome usual = jump(seed, 1e-3), tight = jump(seed, 3e-6);
    CHECK(usual.steps < tight.steps);
    std::cout << "seed " << seed << ": the hot spot is off by " << 100 * (usual.hot_spot / tight.hot_spot - 1)
              << " %, and the heat by " << 100 * (usual.heat / tight.heat - 1) << " %\n";
  }
}

}  // namespace
}  // namespace flux_jump_test
