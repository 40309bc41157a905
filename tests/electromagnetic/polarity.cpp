// A tape whose critical current depends on the direction of its current, in a user's own loop.
#include "htsmag/electromagnetic/memep.hpp"
#include "htsmag/materials/policies.hpp"
#include "support/catch.hpp"

using namespace htsmag;

TEST_CASE(
    "Reversing the current adds 180 degrees, and turning the tape over gives 180 degrees less the angle") {
  const auto degrees = [](double direction, bool upside_down) {
    const FluxDensity<double> b = field_on_tape<double>({std::sqrt(3.0), 1}, direction, upside_down);
    return std::atan2(b.z, b.r) * 180 / pi<double>;
  };
  CHECK(degrees(1, false) == Approx(30));
  CHECK(degrees(-1, false) == Approx(210 - 360));
  CHECK(degrees(1, true) == Approx(150));
  CHECK(degrees(-1, true) == Approx(-30));
}

namespace {

/// A background with a uniform radial field at the tape, from A = −z/r: Br = 1/r.
struct RadialSource {
  static double flux(double /*r*/, double z) { return -2 * pi<double> * z; }
  static FluxDensity<double> field(double r, double /*z*/) { return {1 / r, 0}; }
};

}  // namespace

// In a perpendicular field far above its own that rises steadily, a tape's currents stand still, and
// E = dB/dt·(z − z0). With no net current, Σ ±Kc±·(|E|/Ec)^(1/n±) = 0 fixes z0.
TEST_CASE("A tape that is saturated in a rising field carries each direction's own critical current") {
  constexpr Index slices = 40;
  constexpr double width = 4e-3, rate = 0.1;
  const ConductorState<> forward{30e3, 20, 0}, backward{10e3, 35, 0};
  const Magnet<> ring{
      {.inner_radius = 1, .turns = 1, .turn_pitch = 1e-4, .tape_width = width, .mesh = {1, slices}}};
  Memep<> memep(ring, {{}}, Background<>(RadialSource{}, {{0, 0}, {10, 10 * rate}}));
  const auto tape = [&](const WindingCell&, FluxDensity<double>, double direction) {
    return direction > 0 ? forward : backward;
  };
  Currents<> currents(ring);
  for (int time = 1; time <= 10; ++time) {
    const auto step = memep.step(currents, Drive<>::current(0), time, 1, tape);
    REQUIRE(step.report.converged());
    currents = step.currents;
  }

  const Grid<>& grid = ring.stack(0).grid();
  const auto expected = [&](Index k, double z0) {
    const double field = rate * (grid.z(k) - z0) / grid.r(0);
    const ConductorState<>& side = field > 0 ? forward : backward;
    return std::copysign(side.kc * width / slices * std::pow(std::abs(field) / 1e-4, 1 / side.n_value),
                         field);
  };
  double low = -width / 2, high = width / 2;
  for (int halving = 0; halving < 60; ++halving) {
    double net = 0;
    for (Index k = 0; k < slices; ++k) net += expected(k, (low + high) / 2);
    (net > 0 ? low : high) = (low + high) / 2;
  }
  CHECK(low == Approx(width / 4).margin(width / slices));  // Bean's model.
  for (Index k = 0; k < slices; ++k) {
    if (std::abs(grid.z(k) - low) < width / slices / 2) continue;  // The cell at the front takes up the rest.
    CHECK(currents.cells[k] == within(1e-4, expected(k, low)));
    CHECK(currents.critical[k] == Approx((grid.z(k) > low ? forward : backward).kc * width / slices));
  }
}
