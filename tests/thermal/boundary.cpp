#include "thermal/models.hpp"

using namespace thermal_test;

TEMPLATE_TEST_CASE("the boiling curves meet their check values", "", float, double, long double) {
  using T = TestType;
  const auto check = [](const auto& curve, std::initializer_list<std::array<double, 2>> points) {
    for (const auto& point : points)
      CHECK(curve(curve.bath_temperature + T(point[0])) == within(3e-4, point[1]));
  };
  check(HeliumBoiling<T>{}, {{0.1, 183.4}, {0.4, 5869}, {2, 4459}, {50, 12500}});
  check(NitrogenBoiling<T>{}, {{2, 1425}, {10, 114853}, {20, 17917}, {100, 39715}});
}

TEST_CASE("the boiling curves are continuous, peak where they say, and warm a colder wall") {
  const auto check = [](const auto& curve, double peak) {
    CHECK(curve(curve.peak_temperature()) == within(3e-3, peak));
    double jump = 0, highest = 0;
    bool towards_bath = true;
    for (int k = -40'000; k < 200'000; ++k) {
      const double t = curve.bath_temperature + k * 1e-4;
      jump = std::max(jump, std::abs(curve(t + 1e-4) - curve(t)));
      highest = std::max(highest, curve(t));
      towards_bath = towards_bath && (k == 0 ? curve(t) == 0 : curve(t) * k > 0);
    }
    CHECK(jump < 1e-3 * peak);
    CHECK(highest == within(1e-3, curve(curve.peak_temperature())));
    CHECK(towards_bath);
  };
  check(HeliumBoiling{}, 1e4);
  check(NitrogenBoiling{}, 181e3);
}

TEST_CASE("a wall passes on what its half cell brings, on every branch of a boiling curve") {
  const auto check = [](const auto& curve) {
    const ThermalBoundary<> boundary = curve;
    const double peak = curve.peak_temperature();
    double mismatch = 0;
    bool definite = true, nucleate_while_it_can = true;
    for (const double g : {30.0, 1e3, 3e4, 1e7}) {
      for (int k = 0; k < 3000; ++k) {
        const double cell = std::pow(1.002, k);
        Wall<> wall{.half_cell = g};
        boundary.evaluate({&cell, 1}, {&wall, 1});
        mismatch = std::max({mismatch, std::abs(wall.flux - curve(wall.temperature)) / curve(peak),
                             std::abs(wall.flux / g - cell + wall.temperature) / cell});
        definite = definite && wall.conductance >= 0 && wall.conductance <= g;
        nucleate_while_it_can &= (g * (cell - peak) <= curve(peak)) == (wall.temperature <= peak);
      }
    }
    CHECK(mismatch < 1e-10);
    CHECK(definite);
    CHECK(nucleate_while_it_can);
  };
  check(HeliumBoiling{});
  check(NitrogenBoiling{});
}

TEST_CASE("boiling has its hysteresis") {
  const Grid<> grid({1, 2}, uniform_edges(0.0, 1e-3, 4));
  Solver<> solver(grid, uniform(1e4, 1e5, 1e5), {.top = HeliumBoiling{}});
  Field<double> temperature = grid.field(4.2);
  const auto excess_at = [&](double flux) {
    temperature = solver.step(temperature, grid.field(flux / 1e-3), 1e5).temperature;
    return temperature(0, 3) - 4.2;
  };
  CHECK(excess_at(9900) == within(1e-3, std::pow(9900 / 5.8e4, 0.4)));
  CHECK(excess_at(10'100) == within(1e-3, 10'100.0 / 250));
  CHECK(excess_at(2100) == within(1e-3, 2100.0 / 250));
  CHECK(excess_at(1900) == within(1e-3, std::pow(1900 / 5.8e4, 0.4)));
}

TEST_CASE("no flux below the peak takes a cold wall to film boiling, however long the step") {
  const auto check = [](const auto& curve) {
    const Grid<> grid({1, 2}, uniform_edges(0.0, 1e-3, 4));
    Solver<> solver(grid, uniform(1e4, 1e5, 1e5), {.top = curve});
    int nucleate = 0;
    for (int part = 1; part < 500; ++part) {
      const double flux = curve(curve.peak_temperature()) * part / 500;
      const auto step = solver.step(grid.field(curve.bath_temperature), grid.field(flux / 1e-3), 1e5);
      if (step.temperature(0, 3) < curve.peak_temperature()) ++nucleate;
    }
    CHECK(nucleate == 499);
  };
  check(HeliumBoiling{});
  check(NitrogenBoiling{});
}

TEST_CASE("each face has its own condition and its own heat flow") {
  const Grid<> grid(graded_edges(1, 2, 5), graded_edges(0, 3, 4));
  const auto flux = [](double q) { return [q](double) { return q; }; };
  Solver<> solver(grid, uniform(1e3, 5.0, 8.0), {flux(1), flux(-2), flux(3), flux(4)});
  const auto step = solver.step(grid.field(50), {}, 2);
  CHECK(step.report.cooling.inner == within(1e-12, 6 * pi<double>));
  CHECK(step.report.cooling.outer == within(1e-12, -24 * pi<double>));
  CHECK(step.report.cooling.bottom == within(1e-12, 9 * pi<double>));
  CHECK(step.report.cooling.top == within(1e-12, 12 * pi<double>));
  CHECK(step.heat_removed == within(1e-12, 6 * pi<double>));

  // More than the half cell can carry to a wall above 0 K.
  Solver<> drained(grid, uniform(1e9, 5.0, 8.0), {.top = flux(1e4)});
  CHECK(drained.step(grid.field(50), {}, 1).report.status == SolveStatus::breakdown);
}

TEST_CASE("a linear law gives what convection gives") {
  const Grid<> grid = pancakes(2);
  const auto after = [&](const ThermalBoundary<>& cooling) {
    return Solver<>(grid, cryogenic<double>, ThermalBoundaries<>::all(cooling))
        .step(grid.field(30), grid.field(1e6), 0.5)
        .temperature;
  };
  CHECK(worst_ratio(after([](double t) { return 700 * (t - 4.2); }), after(Convection{700.0, 4.2})) < 3e-8);
}

TEST_CASE("impossible conditions are refused") {
  CHECK_THROWS_WITH(ThermalBoundary<>(Convection{-1.0, 4.2}), Contains("heat_transfer_coefficient is -1"));
  CHECK_THROWS_WITH(ThermalBoundary<>(FixedTemperature{0.0}), Contains("fixed temperature is 0"));
  CHECK_THROWS_WITH(ThermalBoundary<>(NitrogenBoiling{-77.0}), Contains("bath_temperature is -77"));
}
