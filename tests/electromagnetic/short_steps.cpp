// The parts of the current solve that make its iterations few and cheap.
#include "htsmag/electromagnetic/dense_inductance.hpp"
#include "magnets.hpp"

namespace short_step_tests {
namespace {

using namespace em_test;

TEMPLATE_TEST_CASE("The power law's point lies on its curve and on the load line", "", float, double) {
  using T = TestType;
  Random random(5);
  const PowerLaw<T> law;
  double off_line = 0, off_curve = 0;
  for (int batch = 0; batch < 20; ++batch) {
    detail::CurveBatch<T> c;
    for (Index k = 0; k < detail::batch_size; ++k) {
      c.ic[k] = k % 11 == 0 ? 0 : T(random.logarithmic(1e-3, 1e3));
      c.conductance[k] = k % 11 != 0 && k % 3 == 0 ? 0 : T(random.logarithmic(1e-3, 1e4));
      c.softness[k] = T(random.logarithmic(1e-6, 1e8));
      c.n[k] = k == 1 ? 1 : T(random.logarithmic(1.1, 1000));
      c.reach[k] = k == 2 ? 0 : T(random.uniform(-1, 1) * random.logarithmic(1e-3, 1e4));
    }
    detail::meet_curve(law, c);
    CHECK((c.current[2] == 0 && c.field[2] == 0));
    for (Index k = 0; k < detail::batch_size; ++k) {
      if (k == 2) continue;
      const double reach = c.reach[k], field = c.field[k], n = c.n[k];
      off_line = worse(off_line, std::abs((c.current[k] + c.softness[k] * field) / reach - 1));
      // Below 100·ε², a field stands for none.
      const double share = std::abs(field) / law.critical_field, x = std::pow(share, 1 / n);
      if (share < 100 * detail::square(epsilon<T>) * x || share == 0) continue;
      const double on_curve = std::copysign(c.ic[k] * x, reach) + c.conductance[k] * field;
      off_curve = worse(off_curve, std::abs((c.current[k] - on_curve) / reach));
    }
  }
  CHECK(off_line < 8 * epsilon<T>);
  CHECK(off_curve < (std::same_as<T, float> ? 1e-4 : 1e-9));
}

TEST_CASE("A short step in a tall stack takes few linear iterations, and has the dense matrix's result",
          "[slow]") {
  const Magnet<> magnet{stack({.turns = 240, .pancakes = 16, .per_cell = 30, .slices = 2})};
  const std::vector<Winding<>> windings{
      {.contact_resistivity = 1e-8, .n_value = 25, .sheet_conductance = 1e5}};
  Memep<> fast(magnet, windings);
  Memep dense(Network<>(magnet, windings), DenseInductance<>(magnet), PowerLaw<>{});
  Currents<> state(magnet);
  advance(fast, state, Drive<>::current(100), 1e6, 1e6, em_test::Tape<>{1e5});
  // One pancake loses its superconductor, and its current goes from turn to turn.
  const auto quenched = [](const WindingCell& cell, FluxDensity<double>) {
    return cell.pancake == 5 ? 0 : 1e5;
  };
  const auto step = fast.step(state, Drive<>::current(100), 1e6 + 1e-3, 1e-3, quenched);
  const auto check = dense.step(state, Drive<>::current(100), 1e6 + 1e-3, 1e-3, quenched);
  REQUIRE((step.report.converged() && check.report.converged()));
  CHECK(error(step.currents.cells - state.cells, check.currents.cells - state.cells) < 1e-4);
  CHECK(step.report.linear_iterations < 45);  // 82 without the coarse level.
}

}  // namespace
}  // namespace short_step_tests
