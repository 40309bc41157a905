#include "magnets.hpp"

namespace em_test {
namespace {

/// Two stacks in a falling background, with a few normal cells, part of the way up a ramp.
struct Problem {
  Magnet<> magnet{stack({.turns = 20, .pancakes = 2}),
                  stack({.radius = 0.03, .turns = 10, .z = 0.001, .slices = 3})};
  Index n = magnet.current_count();
  Memep<> solver;
  Currents<> state{magnet};
  Values x{n + 1};

  Problem(double outer_contact, const Drive<>& drive)
      : solver(magnet, {{1e-8, 12, 2e4}, {outer_contact, 25, 1e4}}, {UniformField<>(0.05), {{0, 1}, {1, 0}}},
               {.tolerance = 1e-9}) {
    const Tape<> tape{3e4, 0.5, 7};
    advance(solver, state, Drive<>::current(40), 0.1, 0.1, tape);
    advance(solver, state, drive, 0.15, 0.05, tape);
    x << state.cells, state.supply;
  }
};

TEST_CASE("The gradient and the Hessian are the derivatives of the value") {
  Problem p(1e-7, {.set_point = 500, .max_voltage = 0.1, .resistance = 1e-3});
  auto& f = p.solver.functional();
  Random random(4);
  const Values x = p.x + random.values(p.n + 1);
  double gradient_error = 0, hessian_error = 0, curvature_error = 0;
  for (int trial = 0; trial < 10; ++trial) {
    const Values v = random.values(p.n + 1), above = x + 1e-3 * v, below = x - 1e-3 * v;
    const Values gradient = f.gradient(x), product = f.hessian_product(x, v);
    gradient_error =
        worse(gradient_error,
              std::abs((f.value(above) - f.value(below)) / 2e-3 - gradient.dot(v)) / gradient.norm());
    hessian_error = worse(hessian_error, error((f.gradient(above) - f.gradient(below)) / 2e-3, product));
    const double curvature = (f.value(above) - 2 * f.value(x) + f.value(below)) / 1e-6;
    curvature_error = worse(curvature_error, std::abs(curvature / v.dot(product) - 1));
  }
  CHECK(gradient_error < 1e-9);
  CHECK(hessian_error < 2e-11);
  CHECK(curvature_error < 1e-5);
}

TEST_CASE("The minimiser finds the constrained minimum") {
  const double contact = GENERATE(1e-7, insulated);
  const bool limited = GENERATE(false, true);
  CAPTURE(contact, limited);
  Problem p(contact, Drive<>::current(100, limited ? 0.02 : infinity<double>));
  REQUIRE(p.state.mode == (limited ? SupplyMode::at_max_voltage : SupplyMode::at_set_point));
  auto& f = p.solver.functional();
  const Values gradient = f.gradient(p.x);
  const double lowest = f.value(p.x);
  Random random(5);
  double slope = 0, least_rise = infinity<double>;
  for (int trial = 0; trial < 50; ++trial) {
    // A direction that keeps the constraints. The outer stack is one group: the last three cells.
    Values v = random.values(p.n + 1);
    if (!limited) v[p.n] = 0;
    if (contact == insulated) v[p.n - 1] = v[p.n] - v[p.n - 2] - v[p.n - 3];
    slope = worse(slope, std::abs(gradient.dot(v)));
    least_rise = std::min(least_rise, f.value(p.x + random.logarithmic(1e-3, 10) * v) - lowest);
  }
  CHECK(slope / p.state.voltage < 1e-9);
  CHECK(least_rise > 0);
  if (contact == insulated) CHECK(p.state.cells.tail(3).sum() == within(1e-12, p.state.supply));
  CHECK(p.state.group_voltage.sum() == within(1e-7, p.state.voltage));
}

}  // namespace
}  // namespace em_test
