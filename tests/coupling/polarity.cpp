// A Kc law that is not symmetric over 180°, in the coupled solver.
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace {

/// Kc and n have no symmetry in angle at all.
struct LopsidedTape {
  double operator()(FluxDensity<double> b, double temperature) const {
    const double size = 0.05 + b.magnitude();
    return 4e4 * std::exp(-temperature / 60) * (1 + (0.3 * b.z + 0.2 * b.r) / size) / (1 + size / 5);
  }
  static double n_value(FluxDensity<double> b, double /*temperature*/) {
    return 25 + (8 * b.z - 4 * b.r) / (0.05 + b.magnitude());
  }
};

/// Up and down again in 1 T, so that screening currents of both signs are left in every tape.
MagnetModel<> lopsided_magnet(double sign, bool upside_down) {
  MagnetModel<> model = small_magnet({{0, 0}, {10, 60 * sign}, {20, 0}}, 1e-7);
  model.stacks[0].tape.critical_current = LopsidedTape{};
  model.stacks[0].tape.upside_down = upside_down;
  model.background = UniformField<>(sign);
  model.mechanics = false;
  return model;
}

}  // namespace

TEST_CASE("reversing current and field reverses every current, and turning the tape over mirrors them",
          "[slow]") {
  const auto solve = [](double sign, bool upside_down) {
    CoupledSolver<> solver(lopsided_magnet(sign, upside_down), {.tolerance = 1e-4});
    auto state = solver.initial_state();
    solver.run(state, 20);
    return std::pair{solver.snapshot(state).stacks[0].current_density, state.ledger.heat};
  };
  const auto [plain, heat] = solve(1, false);
  const auto [reversed, reversed_heat] = solve(-1, false);
  const auto [turned, turned_heat] = solve(1, true);
  const double peak = as_vector(plain).maxCoeff();
  REQUIRE(as_vector(plain).minCoeff() < -peak / 3);
  CHECK((as_vector(plain) + as_vector(reversed)).cwiseAbs().maxCoeff() < 1e-6 * peak);
  CHECK(reversed_heat == within(1e-6, heat));
  CHECK(turned_heat == within(1e-3, heat));
  double mirror_error = 0, asymmetry = 0;
  for (std::size_t i = 0, nz = plain.shape()[1]; i < plain.shape()[0]; ++i) {
    for (std::size_t j = 0; j < nz; ++j) {
      mirror_error = std::max(mirror_error, std::abs(turned(i, j) - plain(i, nz - 1 - j)));
      asymmetry = std::max(asymmetry, std::abs(plain(i, j) - plain(i, nz - 1 - j)));
    }
  }
  CHECK(mirror_error < 1e-3 * peak);
  CHECK(asymmetry > 0.03 * peak);
}

TEST_CASE("each cell lies on the curve of its own direction, with that direction's Kc and n", "[slow]") {
  MagnetModel<> model = lopsided_magnet(1, false);
  model.thermal = false;
  model.stacks[0].geometry.pancakes = 6;
  model.stacks[0].geometry.mesh = {20, 16};
  model.stacks[0].tape.sheet_conductance = [](double, double) { return 0.0; };
  CoupledSolver<> solver(model, {.tolerance = 1e-5});
  auto state = solver.initial_state();
  double worst = 0;
  int screening = 0;  // Cells that are saturated against the supply's current.
  solver.run(state, 20, [&](const CoupledState<>& now) {
    const Currents<>& c = now.currents;
    for (Index k = 0; k < c.cells.size(); ++k) {
      const double field = c.electric_field[k], sign = field < 0 ? -1 : 1;
      if (std::abs(field) < 1e-7) continue;
      screening += field < 0 && c.supply > 30 ? 1 : 0;
      const FluxDensity<double> b{sign * c.fields.br[k], sign * c.fields.bz[k]};
      const double expected = sign * LopsidedTape()(b, 20) * solver.magnet().stack(0).slice_width() *
                              std::pow(std::abs(field) / 1e-4, 1 / LopsidedTape::n_value(b, 20));
      worst = std::max(worst, std::abs(c.cells[k] / expected - 1));
    }
  });
  CHECK(screening > 100);
  CHECK(worst < 1e-4);
}
