// Tapes in hand, profiles and factors of Kc, bending, and sines in the coupled solver.
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

namespace conductor_test {
namespace {

using namespace htsmag;

constexpr double radius = 10, width = 4e-3, sheet = 3e4;  // m, m, A/m

/// One turn, which is nearly straight.
MagnetModel<> strip(double n_value, const StackMesh& mesh) {
  StackModel<> tape{
      .geometry = {.inner_radius = radius, .turns = 1, .turn_pitch = 1e-8, .tape_width = width, .mesh = mesh},
      .tape = {.critical_current = ConstantKc<>(sheet), .n_value = n_value}};
  tape.tape.sheet_conductance = [](double /*temperature*/, double /*field*/) { return 0.0; };
  return {.stacks = {tape}, .initial_temperature = 77, .thermal = false, .mechanics = false};
}

/// At a steady `current`, summed over the pancakes, in units of Ec.
double electric_field(MagnetModel<> model, double current) {
  model.supply.current = {{0, 0}, {1, current}};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 1000);
  return solver.summary(state).voltage / (2 * pi<double> * radius * 1e-4);
}

TEST_CASE("a tape's critical current is its law's times the hand, the profile and the factor, on any mesh") {
  for (const StackMesh& mesh : {StackMesh{.cells_across_width = 1}, StackMesh{.cell_widths = {1, 7, 2}}}) {
    MagnetModel<> model = strip(20, mesh);
    Tape<>& tape = model.stacks[0].tape;
    tape.in_hand = 3;
    tape.profile = WidthProfile<>::slit({0.3, 0.1});
    tape.pancake_factors = {0.5};
    CHECK(electric_field(model, 3 * 0.8 * 0.5 * sheet * width) == within(1e-3, 1));
    tape.profile = tape.profile.normalised();
    tape.pancake_factors = {1, 0.95};
    model.stacks[0].geometry.pancakes = 2;
    CHECK(electric_field(model, 3 * sheet * width) == within(1e-3, 1 + std::pow(0.95, -20)));
  }
}

TEST_CASE("each cell has its own factor on Kc, which turns over with the tape and outlasts a defect") {
  for (const bool upside_down : {false, true}) {
    MagnetModel<> model = strip(20, {.cells_across_width = 2});
    model.stacks[0].geometry.pancakes = 2;
    Tape<>& tape = model.stacks[0].tape;
    tape.profile = WidthProfile<>({{0, 0}, {1, 4}});
    tape.pancake_factors = {1, 10};
    tape.upside_down = upside_down;
    model.defects = {{{0, 2, 1, 1}, 0.5, 0.5}};
    model.supply.current = {{0, 0}, {1, 1}};
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    solver.run(state, 1);
    const std::vector<double> expected =
        upside_down ? std::vector<double>{3, 1, 15, 5} : std::vector<double>{1, 3, 5, 15};
    for (Index k = 0; k < 4; ++k)
      CHECK(state.currents.critical[k] == within(1e-12, expected[k] * sheet * width / 2));
  }
}

StackMaterials<> turn_of(double times) {
  return {.layers = {{rebco(), times * 2e-6},
                     {hastelloy(), times * 58e-6},
                     {copper(), times * 40e-6},
                     {stainless_steel(), 30e-6, true}},
          .spacer = g10()};
}

TEST_CASE("tapes in hand act as one tape with as many times the layers and Kc", "[slow]") {
  const auto run = [](Index in_hand, double times) {
    MagnetModel<> model = testing::small_magnet<double>({{0, 0}, {1, 1500}}, 1e-7);
    StackMaterials<> materials = turn_of(times);
    materials.in_hand = in_hand;
    set_materials(model.stacks[0], materials);
    model.stacks[0].tape = {.critical_current = ConstantKc<>(times * 1.2e5), .n_value = 25};
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    solver.run(state, 1);
    return solver.summary(state);
  };
  const Summary<> three = run(3, 1), thick = run(1, 3);
  CHECK(thick.max_temperature > 21);
  CHECK(three.voltage == within(1e-4, thick.voltage));
  CHECK(three.max_temperature == within(1e-4, thick.max_temperature));
  CHECK(three.max_hoop_stress == within(1e-4, thick.max_hoop_stress));
}

TEST_CASE(
    "tapes in hand bend one by one, and share the co-wound strip and the thermal contact of their turn") {
  MagnetModel<> model = testing::small_magnet<double>({{0, 0}, {1, 10}}, 1e-7);
  StackModel<>& stack = model.stacks[0];
  StackMaterials<> materials = turn_of(1);
  materials.in_hand = 3;
  set_materials(stack, materials);
  CHECK(stack.geometry.turn_pitch == within(1e-12, 330e-6));
  REQUIRE(stack.dry.co_wound.size() == 3);
  CHECK((stack.dry.co_wound[0] == 30e-6 && stack.dry.co_wound[2] == within(1e-12, 100e-6)));
  const auto resistance = [&] { return 330e-6 / stack.thermal({}, 32.0, 0.0).conductivity_r; };
  const double layers = resistance();
  materials.thermal_contact_resistance = 2e-4;
  set_materials(stack, materials);
  CHECK(resistance() - layers == within(1e-6, 2e-4));

  stack.tape.in_hand = 2;
  CHECK_THROWS_WITH(model.validate(), Contains("give in_hand to set_materials"));
  stack.tape.in_hand = 3;
  stack.tape.pancake_factors = {1, 1, 1};
  CHECK_THROWS_WITH(model.validate(), Contains("3 factors on Kc for its 2 pancakes"));
  stack.tape.pancake_factors.clear();
  stack.tape.bending_offset = 0.02;
  CHECK_THROWS_WITH(model.validate(), Contains("must lie within one tape"));
}

TEST_CASE("an automatic mesh follows the tape's own critical current") {
  const auto thinnest = [](double kc, Index in_hand, double factor, double profile) {
    MagnetModel<> model = strip(20, auto_mesh());
    Tape<>& tape = model.stacks[0].tape;
    tape.critical_current = ConstantKc<>(kc);
    tape.in_hand = in_hand;
    tape.pancake_factors = {factor};
    tape.profile = WidthProfile<>({{0, profile}, {1, profile}});
    model.supply.current = {{0, 0}, {1, 80}};
    return model.magnet().stack(0).thinnest_slice();
  };
  CHECK(thinnest(sheet, 2, 1.5, 2) == within(1e-3, thinnest(6 * sheet, 1, 1, 1)));
  CHECK(thinnest(sheet, 2, 1.5, 2) < thinnest(sheet, 1, 1, 1) / 10);
}

TEST_CASE("bending adds to the strain that the law sees and remembers, but not to the winding's", "[slow]") {
  const ParabolicWeibull<> law({.curvature = 9000, .irreversible_strain = 1e-3, .weibull_scale = 2e-3});
  for (const double offset : {-30e-6, 30e-6}) {
    for (const bool mechanics : {false, true}) {
      CAPTURE(offset, mechanics);
      MagnetModel<> model = testing::small_magnet<double>({{0, 0}, {10, 60}, {20, 0}}, 1e-6);
      model.background = Background<>(UniformField<>(10));
      model.thermal = false;
      model.mechanics = mechanics;
      model.stacks[0].tape.strain_law = law;
      model.stacks[0].tape.bending_offset = offset;
      CoupledSolver<> solver(model);
      auto state = solver.initial_state();
      const Grid<>& grid = solver.magnet().stack(0).grid();
      const Index k = grid.index(1, 2);
      const double bending = offset / 0.0215;
      double largest = 0;
      const auto check = [&](const CoupledState<>& now) {
        const double hoop = now.stacks[0].hoop_strain.data()[k];
        largest = std::max(largest, hoop);
        const double expected = law.reversible(hoop + bending) * law.irreversible(largest + bending);
        CHECK(now.stacks[0].strain_factor.data()[k] == within(1e-12, expected));
        CHECK(strain_factor_at(model.stacks[0].tape, grid.r(1), hoop, largest) == within(1e-12, expected));
      };
      CHECK(state.stacks[0].hoop_strain.data()[k] == 0);
      check(state);
      solver.run(state, 20, check);
      CHECK(state.stacks[0].largest_strain.data()[k] == largest);
      CHECK((largest > 1e-4) == mechanics);
    }
  }
}

TEST_CASE("without mechanics, bending alone sets the critical current") {
  MagnetModel<> model = strip(20, {.cells_across_width = 1});
  model.stacks[0].tape.bending_offset = -1e-8;
  model.stacks[0].tape.strain_law = [](double strain, double largest) {
    return 1 + 2e8 * strain + 1e8 * largest;
  };
  CHECK(electric_field(model, 0.8 * sheet * width) == within(1e-3, 1));
}

/// Of the second cycle of a sine with this `peak` (A), J/m.
double cycle_loss(MagnetModel<> model, double peak) {
  model.supply.current = Waveform<>::sine({.amplitude = peak, .frequency = 0.25, .cycles = 2});
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  std::vector<double> heat;
  solver.run(state, 9, [&](const CoupledState<>& now) {
    if (std::ranges::count(model.supply.current.cycle_bounds(), now.time) > 0)
      heat.push_back(now.ledger.heat);
  });
  REQUIRE(heat.size() == 2);
  return (heat[1] - heat[0]) / (2 * pi<double> * radius);
}

double norris(double i) {
  const double shape = (1 - i) * std::log(1 - i) + (1 + i) * std::log(1 + i) - i * i;
  return mu0<double> * detail::square(sheet * width) / pi<double> * shape;
}

/// The peak current (A) and the loss per cycle (J/m) of a strip in the critical state, whose Kc falls along a
/// line to zero over the `depth` at both edges. The flux stops at `front` from its middle. With the front at
/// b it carries I(b) = 2∫ Kc·x/√(x² − b²) dx, and each dI adds the flux μ0/2π·acosh(x/b)·dI inside x. The
/// loss is 4∫ Kc·flux dx over both sides.
std::pair<double, double> critical_state(double depth, double front) {
  constexpr int steps = 400;
  const double a = width / 2, step = (a - front) / steps;
  const auto kc = [&](double x) { return sheet * std::min(1.0, (a - x) / depth); };
  const auto current = [&](double b) {
    const double top = std::sqrt(std::max(a * a - b * b, 0.0));
    double sum = 0;
    for (int k = 0; k < steps; ++k) sum += 2 * kc(std::hypot(b, top * (k + 0.5) / steps)) * top / steps;
    return sum;
  };
  double loss = 0;
  for (int m = 0; m < steps; ++m) {
    const double b = front + (m + 0.5) * step, added = current(b - step / 2) - current(b + step / 2);
    for (int k = 0; k < steps; ++k) {
      const double x = b + (a - b) * (k + 0.5) / steps;
      loss += 8 * kc(x) * mu0<double> / (2 * pi<double>)*std::acosh(x / b) * added * (a - b) / steps;
    }
  }
  return {current(front), loss};
}

TEST_CASE("under a sine, a tape has the loss of Norris, and with slit edges that of its critical state",
          "[slow]") {
  for (const double i : {0.2, 0.5, 0.9}) {
    CAPTURE(i);
    CHECK(cycle_loss(strip(5000, auto_mesh()), i * sheet * width) == within(0.03, norris(i)));
  }
  const auto [even_peak, even_loss] = critical_state(1e-12, 0.3 * width);
  CHECK(even_loss == within(1e-3, norris(even_peak / (sheet * width))));
  for (const double front : {0.47, 0.43, 0.3}) {
    CAPTURE(front);
    const auto [peak, loss] = critical_state(0.1 * width, front * width);
    MagnetModel<> model = strip(5000, auto_mesh());
    model.stacks[0].tape.profile = WidthProfile<>::slit({0.1, 0.1});
    CHECK(cycle_loss(model, peak) == within(0.03, loss));
  }
}

TEST_CASE("with dead edges, a tape has the loss of a narrower one", "[slow]") {
  for (const bool upside_down : {false, true}) {
    MagnetModel<> model = strip(5000, auto_mesh());
    Tape<>& tape = model.stacks[0].tape;
    tape.profile = WidthProfile<>({{0.1, 0}, {0.1, 1}, {0.98, 1}, {0.98, 0}}).normalised();
    tape.sheet_conductance = [](double /*temperature*/, double /*field*/) { return 1.0; };
    tape.upside_down = upside_down;
    const double i = upside_down ? 0.1 : 0.4;
    CHECK(cycle_loss(model, i * sheet * width) == within(0.03, norris(i)));
  }
}

TEST_CASE("steps land on every quarter of a sine, whatever drives, and the scheme does not restart there") {
  const Waveform<> sine = Waveform<>::sine({.amplitude = 1e-3, .frequency = 1, .cycles = 3});
  for (const int input : {0, 1, 2}) {
    CAPTURE(input);
    MagnetModel<> model = testing::linear_magnet({{0, 0}, {100, 100}}, 1e-6);
    if (input == 0) model.supply.current = sine;
    if (input == 1) model.background = Background<>(UniformField<>(1e-6), sine);
    if (input == 2) model.outserts = {{.section = {0.1, 0.11, -0.1, 0.1}, .turns = 1, .current = sine}};
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    int quarters = 0, restarts = 0;
    solver.run(state, 2.9, [&](const CoupledState<>& now) {
      quarters += 4 * now.time == std::round(4 * now.time) ? 1 : 0;
      restarts += now.run_memory.usable == 0 && now.time > 0.1 ? 1 : 0;
    });
    CHECK(quarters == 11);
    CHECK(restarts == 0);
  }
}

}  // namespace
}  // namespace conductor_test
