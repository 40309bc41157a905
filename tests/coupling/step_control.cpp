// The time scheme, the step controller, the iteration to agreement and the search for a crossing, each on a
// problem without a magnet whose solution is known.
#include <functional>
#include <random>

#include "htsmag/coupling/agreement.hpp"
#include "htsmag/coupling/crossing.hpp"
#include "htsmag/coupling/step_controller.hpp"
#include "support/catch.hpp"

using namespace htsmag;

namespace step_control {
namespace {

/// y′ = −λ·(y − cos t) − sin t from y = 1, which has the solution cos t for any stiffness λ.
struct Cosine {
  double stiffness;
  TimeScheme scheme = TimeScheme::bdf2;
  std::vector<double> times{0};  // Latest first.
  std::array<double, 3> y{1, 1, 1};

  [[nodiscard]] double solve(const TimeWeights<>& w) const {
    const double forcing = stiffness * std::cos(w.end) - std::sin(w.end);
    return (w.start(y[0], y[1]) + w.dt * forcing) / (1 + w.dt * stiffness);
  }
  [[nodiscard]] double estimate(const TimeWeights<>& w) const {
    return w.error_factor * (solve(w) - w.predict(y[0], y[1], y[2]));
  }
  void take(const TimeWeights<>& w, bool restart = false) {
    y = {solve(w), y[0], y[1]};
    times.insert(times.begin(), w.end);
    times.resize(restart ? 1 : std::min<std::size_t>(times.size(), 3));
  }
};

/// In steps that alternate between two lengths.
double error_at_one(TimeScheme scheme, int steps) {
  Cosine problem{1, scheme};
  for (int k = 1; k <= steps; ++k) problem.take({problem.times, (k - 0.3 * (k % 2)) / steps, scheme});
  return std::abs(problem.y[0] - std::cos(1.0));
}

struct Adaptive {
  int steps = 0;
  double worst = 0, longest = 0;
};

Adaptive integrate(double tolerance, double max_step = infinity<double>) {
  Cosine problem{10};
  StepController<> controller(max_step);
  Adaptive run;
  while (problem.times[0] < 10) {
    TrialOutcome<> trial{{problem.times, controller.propose(problem.times[0], 10)}};
    trial.error = std::abs(problem.estimate(trial.weights)) / tolerance;
    if (trial.error > 1) {
      REQUIRE(controller.reject(trial));
      continue;
    }
    problem.take(trial.weights, controller.accept(trial));
    run = {run.steps + 1, std::max(run.worst, std::abs(problem.y[0] - std::cos(trial.weights.end))),
           std::max(run.longest, trial.weights.length())};
  }
  CHECK(problem.times[0] == 10);
  return run;
}

TrialOutcome<> outcome(double from, double end, double error) {
  return {{std::array{from}, end}, error};
}

}  // namespace

TEST_CASE("the time schemes have their orders on uneven steps") {
  const auto order = [](TimeScheme s) { return std::log2(error_at_one(s, 400) / error_at_one(s, 800)); };
  CHECK(order(TimeScheme::bdf2) == within(0.01, 2));
  CHECK(order(TimeScheme::backward_euler) == within(0.01, 1));
}

TEST_CASE("BDF2 and its predictor are exact for a parabola, and its estimate is the local error") {
  std::mt19937 random(10);
  std::uniform_real_distribution<double> length(5e-4, 2e-3);
  for (int k = 0; k < 50; ++k) {
    const double now = 1, before = now - length(random), earlier = before - length(random);
    const TimeWeights<> w(std::array{now, before, earlier}, now + length(random));
    CHECK(w.predict(now * now, before * before, earlier * earlier) == within(1e-13, w.end * w.end));
    CHECK(w.integrate(now * now, before * before, 2 * w.end) == within(1e-13, w.end * w.end));
    const Cosine exact{0, TimeScheme::bdf2, {}, {std::cos(now), std::cos(before), std::cos(earlier)}};
    CHECK(exact.estimate(w) == within(0.005, exact.solve(w) - std::cos(w.end)));
  }
  CHECK_THROWS_WITH(TimeWeights<>(std::array{1.0, 2.0}, 3), Contains("the latest must come first"));
  CHECK_THROWS_WITH(TimeWeights<>(std::array{1.0}, 1), Contains("after its start"));
}

TEST_CASE("the controller holds the error, at the cost that the order predicts") {
  const Adaptive loose = integrate(1e-4), tight = integrate(1e-7);
  CHECK(loose.worst < 2e-4);
  CHECK(tight.worst < 1.5e-5);
  CHECK(tight.steps == within(0.15, 10 * loose.steps));
  CHECK(loose.longest > 0.05);
  CHECK(integrate(1e-4, 0.01).longest == within(1e-9, 0.01));
}

TEST_CASE("the controller restarts after a corner or a sliver, and gives up at the resolution of time") {
  StepController<> controller(infinity<double>, 1);
  CHECK(controller.propose(0, 1.5) == 0.75);
  CHECK_FALSE(StepController(controller).accept(outcome(0, 0.75, 0.5)));
  CHECK(controller.accept(outcome(0, 0.01, 0)));
  CHECK(controller.next_step() == 0.25);
  TrialOutcome<> corner = outcome(1, 1.25, 0.64);
  corner.corner = true;
  CHECK(controller.accept(corner));
  CHECK(controller.next_step() == within(1e-12, 0.25 / 4));

  int trials = 1;
  while (controller.reject(outcome(1, controller.propose(1, 2), std::nan("")))) REQUIRE(++trials < 30);
  CHECK(controller.next_step() < 1e-13);
  CHECK_THROWS_WITH(controller.propose(2, 1), Contains("from 2 s is to stop at 1 s"));
}

TEST_CASE("relaxation brings a swinging iteration to its fixed point") {
  const auto iterate = [](bool relaxed, double& x) {
    SecantRelaxation<> relaxation;
    relaxation.restart(1);
    const auto pass = [&] {
      const double move = (9 - 2 * x) - x;
      x += (relaxed ? relaxation.share(0, move) : 1) * move;
      return std::abs(move);
    };
    return iterate_to_agreement<double>(pass, {.tolerance = 1e-9});
  };
  double x = 0;
  const SolveReport<double> relaxed = iterate(true, x);
  CHECK(relaxed.converged());
  CHECK(relaxed.iterations == 3);
  CHECK(x == within(1e-12, 3));
  x = 0;
  const SolveReport<double> plain = iterate(false, x);
  CHECK(plain.status == SolveStatus::iteration_limit);
  CHECK(plain.iterations == 4);

  const auto status = [](auto pass) { return iterate_to_agreement<double>(pass, {.tolerance = 1}).status; };
  CHECK(status([] { return std::optional<double>(); }) == SolveStatus::breakdown);
  CHECK(status([] { return std::nan(""); }) == SolveStatus::not_finite);
}

TEST_CASE("relaxation takes a creeping value further, but no more than it may") {
  SecantRelaxation<> plain, eager(1.5);
  for (SecantRelaxation<>* relaxation : {&plain, &eager}) {
    relaxation->restart(2);
    CHECK((relaxation->share(0, 1) == 1 && relaxation->share(1, 1) == 1));
  }
  CHECK(plain.share(0, 0.2) == 1);
  CHECK(eager.share(0, 0.2) == within(1e-12, 1.25));
  CHECK(eager.share(1, 0.9) == 1.5);
  CHECK_THROWS_WITH(SecantRelaxation<>(0.5), Contains("most_share is 0.5"));
}

TEST_CASE("a crossing is bracketed to its resolution in few trials, whatever the function's shape") {
  using Shape = std::function<double(double)>;
  const Shape line = [](double x) { return x; }, runaway = [](double x) { return std::expm1(30 * x); };
  const Shape saturating = [](double x) { return -std::expm1(-30 * x); };
  const Shape jump_early = [](double x) { return x < 0 ? -1e6 : 1; };
  const Shape jump_late = [](double x) { return x < 0 ? -1 : 1e6; };
  std::mt19937 random(11);
  for (const Shape& shape : {line, runaway, saturating, jump_early, jump_late}) {
    for (int k = 0; k < 20; ++k) {
      const double root = std::uniform_real_distribution<double>(0.1, 2)(random), resolution = 1e-6;
      StepController<> controller(infinity<double>, 1);
      int trials = 0;
      for (double time = 0;;) {
        REQUIRE(++trials < (shape(0.5) == 0.5 ? 12 : 200));
        TrialOutcome<> trial = outcome(time, controller.propose(time, 10), 0);
        const double end = trial.weights.end;
        const auto crossing = find_crossing<double>({time, end, shape(time - root), shape(end - root)}, 0,
                                                    CrossingDirection::rising, resolution);
        if (crossing && !crossing->retry_end) {
          CHECK(std::abs(crossing->time - root) <= resolution);
          break;
        }
        if (crossing) {
          trial.retry_end = crossing->retry_end;
          REQUIRE(controller.reject(trial));
        } else {
          static_cast<void>(controller.accept(trial));
          time = end;
        }
      }
    }
  }
}

TEST_CASE("a crossing counts in its own direction, and not from a start on the level") {
  const auto crosses = [](double before, double after, CrossingDirection direction) {
    return find_crossing<double>({0, 1, before, after}, 5, direction, 1).has_value();
  };
  CHECK(crosses(4, 5, CrossingDirection::rising));
  CHECK_FALSE(crosses(4, 6, CrossingDirection::falling));
  CHECK_FALSE(crosses(6, 4, CrossingDirection::rising));
  CHECK(crosses(6, 4, CrossingDirection::either));
  CHECK_FALSE(crosses(5, 6, CrossingDirection::either));
}

}  // namespace step_control
