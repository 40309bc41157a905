// The stated numerical error, against far finer runs. The hidden case is the full study of
// docs/convergence.md.
#include <iostream>
#include <numeric>

#include "htsmag/io/detail/results/figure_errors.hpp"
#include "support/catch.hpp"
#include "support/seeded_magnets.hpp"

namespace numerical_error_test {
namespace {

using namespace htsmag;

detail::RunFigures figures_at(const testing::SeededRun& run, double factor) {
  CoupledSolver<> solver(factor == 1 ? run.model : refined_model(run.model, factor),
                         refined_options(CoupledOptions<>(), factor));
  auto state = solver.initial_state();
  Headlines headlines;
  double current = 0;
  const auto note = [&](const CoupledState<>& now) {
    detail::note_step(headlines, solver.summary(now), now.currents.magnetic_energy(), current);
    current = now.currents.supply;
  };
  note(state);
  solver.run(state, run.end, note);
  return detail::run_figures(solver.model(), state, {.last = solver.summary(state), .headlines = headlines});
}

struct Tally {
  double stated = 0, covered = 0, not_converging = 0;  ///< Numbers of figures.
  std::vector<double> ratios{};                        ///< Of stated to true errors above rounding.

  /// The far finer run is finer by 4 than an automatic mesh, and by 6 than a coarse one.
  void add(unsigned seed) {
    const testing::SeededRun run = testing::varied_magnet(seed);
    const std::array runs{figures_at(run, 1), figures_at(run, refinement_factors[0]),
                          figures_at(run, refinement_factors[1])};
    const detail::RunFigures truth = figures_at(run, run.model.stacks[0].geometry.mesh.automatic ? 4 : 6);
    const std::vector<FigureError> errors = detail::figure_errors(runs).errors;
    for (std::size_t k = 0; k < errors.size(); ++k) {
      const double value = runs[0].figures[k].second, error = std::abs(value - truth.figures[k].second);
      if (!std::isfinite(value)) continue;
      (std::isfinite(errors[k].error) ? stated : not_converging) += 1;
      if (!std::isfinite(errors[k].error)) continue;
      covered += error <= errors[k].error ? 1 : 0;
      if (error > 1e-12 * std::abs(value)) ratios.push_back(errors[k].error / error);
    }
  }

  double median_ratio() {
    std::sort(ratios.begin(), ratios.end());
    return ratios.at(ratios.size() / 2);
  }

  void check() {
    CHECK(covered >= 0.95 * stated);
    CHECK(not_converging < 0.1 * stated);
    CHECK(median_ratio() < 5);
  }
};

TEST_CASE("the stated error covers that of a figure which converges at any order from 1 to 4") {
  for (const double order : {1.0, 1.5, 2.0, 3.0, 4.0}) {
    const auto at = [&](double factor) { return 100 + 10 * std::pow(factor, -order); };
    const double error = numerical_error(at(1), at(1.5), at(2.25)).value();
    CHECK((error >= 10 && error < 20));
  }
  CHECK(numerical_error(7, 7, 7).value() < 1e-12);
  CHECK_FALSE(numerical_error(103, 110, 362));
  CHECK_FALSE(numerical_error(1, 1, infinity<double>));
}

TEST_CASE("a refined mesh has more cells in each direction, and keeps its single turns and its grading") {
  const Stack<> stack({.inner_radius = 0.02,
                       .turns = 100,
                       .turn_pitch = 1e-4,
                       .tape_width = 4e-3,
                       .mesh = {.turns_per_cell = 25, .split_after_turns = {1}, .cell_widths = {1, 3}}});
  StackGeometry<> geometry = stack.geometry();
  geometry.mesh = refined_mesh(stack, 2);
  const Stack<> finer(geometry);
  CHECK(finer.columns() == 9);  // The single turn stays whole.
  CHECK(finer.turns_in(0) == 1);
  REQUIRE(finer.slices() == 4);
  CHECK(finer.slice_widths()[1] == within(1e-12, 0.5e-3));
  CHECK(finer.slice_widths()[2] == within(1e-12, 1.5e-3));
  CHECK(refined_options(CoupledOptions<>(), 2).tolerance == within(1e-12, 1e-3 / 8));
  CHECK_THROWS_WITH(refined_mesh(stack, 0.5), Contains("the factor of a refinement is 0.5"));
}

TEST_CASE("a quench that starts elsewhere in a finer run has no error of its hot spot") {
  const auto run = [](double temperature, double current, Index stack) {
    return detail::RunFigures{{{"max_temperature_K", temperature}, {"max_current_A", current}},
                              0,
                              true,
                              detail::Onset{.stack = stack, .text = stack == 0 ? "inner" : "outer"}};
  };
  const detail::Verification moved =
      detail::figure_errors({run(103, 209.8, 1), run(356, 209, 0), run(360, 208.7, 0)});
  CHECK(moved.errors[0].error == infinity<double>);
  CHECK(moved.errors[1].error < 2);
  CHECK_THAT(moved.warnings.at(0), Contains("max_temperature_K (103, 356, 360)") &&
                                       Contains("starts in outer, but in a finer run in inner"));
  CHECK(detail::figure_errors({run(103, 209.8, 0), run(356, 209, 0), run(360, 208.7, 0)}).warnings.empty());
}

TEST_CASE("the stated errors of seeded magnets cover the true ones", "[slow]") {
  Tally tally;
  for (const unsigned seed : {5U, 10U, 15U, 33U, 52U}) tally.add(seed);
  tally.check();
}

TEST_CASE("the stated errors of a hundred magnets", "[.study][slow]") {
  Tally tally;
  for (unsigned seed = 0; seed < 100; ++seed) tally.add(seed);
  tally.check();
  std::cout << tally.covered << " of " << tally.stated << " figures are covered, and " << tally.not_converging
            << " are not converging. The median ratio is " << tally.median_ratio() << '\n';
}

}  // namespace
}  // namespace numerical_error_test
