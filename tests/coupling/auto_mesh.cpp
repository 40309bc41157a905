// Automatic and graded meshes in the coupled solver, against closed forms and against fine, even meshes.
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

namespace auto_mesh_test {
namespace {

using namespace htsmag;

constexpr double radius = 10, width = 4e-3, sheet = 3e4;  // m, m, A/m

/// Br = B·radius/r, which is perpendicular to the tape.
struct PerpendicularField {
  [[nodiscard]] FluxDensity<double> field(double r, double /*z*/) const { return {radius / r, 0}; }
  [[nodiscard]] double flux(double /*r*/, double z) const { return -2 * pi<double> * radius * z; }
};

/// So thin, and with so large an n, that it is the strip of the closed forms. At 0.05 Ic, the power law adds
/// 20/n to their loss.
MagnetModel<> lone_tape(const StackMesh& mesh) {
  StackModel<> tape{
      .geometry = {.inner_radius = radius, .turns = 1, .turn_pitch = 1e-8, .tape_width = width, .mesh = mesh},
      .tape = {.critical_current = ConstantKc<>(sheet), .n_value = 5000}};
  tape.tape.sheet_conductance = [](double /*temperature*/, double /*field*/) { return 0.0; };
  return {.stacks = {tape}, .initial_temperature = 77, .thermal = false, .mechanics = false};
}

Waveform<> cycle(double peak) {
  return {{0, 0}, {1, peak}, {3, -peak}, {5, peak}};
}

/// Of the cycle after the first rise, J/m.
double cycle_loss(const MagnetModel<>& model) {
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 1);
  const double first_rise = state.ledger.heat;
  solver.run(state, 5);
  if (model.stacks[0].geometry.mesh.automatic) {
    CHECK(solver.magnet().stack(0).slices() <= 80);
    CHECK(resolution_doubts(solver.magnet(), state).empty());
  }
  return (state.ledger.heat - first_rise) / (2 * pi<double> * radius);
}

/// Over Norris's, at the share `i` of the critical current.
double transport_loss(const StackMesh& mesh, double i) {
  MagnetModel<> model = lone_tape(mesh);
  model.supply.current = cycle(i * sheet * width);
  const double shape = (1 - i) * std::log(1 - i) + (1 + i) * std::log(1 + i) - i * i;
  return cycle_loss(model) / (mu0<double> * detail::square(sheet * width) / pi<double> * shape);
}

/// Over Brandt and Indenbom's, at `x` times the field μ0·Kc/π.
double field_loss(const StackMesh& mesh, double x) {
  MagnetModel<> model = lone_tape(mesh);
  const double b = x * mu0<double> * sheet / pi<double>;
  model.background = Background<>(PerpendicularField(), cycle(b));
  return cycle_loss(model) /
         (detail::square(width) * sheet * b * (2 / x * std::log(std::cosh(x)) - std::tanh(x)));
}

TEST_CASE("on an automatic mesh, one tape has the losses of Norris and of Brandt and Indenbom", "[slow]") {
  for (const double i : {0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95}) {
    CAPTURE(i);
    CHECK(transport_loss(auto_mesh(), i) == within(0.03, 1));
  }
  for (const double x : {0.05, 0.1, 0.3, 1.0, 2.0, 5.0}) {
    CAPTURE(x);
    CHECK(field_loss(auto_mesh(), x) == within(0.03, 1));
  }
  CHECK(transport_loss({}, 0.4) < 0.01);
}

TEST_CASE("an automatic mesh follows the currents, the triggers and the accuracy") {
  const auto mesh_for = [](double current, StackMesh mesh) {
    MagnetModel<> model = testing::small_magnet<double>({{0, 0}, {10, current}, {20, 200}}, 1e-6);
    model.stacks[0].geometry.mesh = std::move(mesh);
    model.heaters = {{{0, 1, 25, 36}, 5, 1, 1}};
    return model.magnet().stack(0);
  };
  const Stack<> full = mesh_for(200, auto_mesh()), fine = mesh_for(200, auto_mesh(0.003));
  const Stack<> shallow = mesh_for(10, {.automatic = AutoMesh{.until = 10}});
  CHECK(shallow.thinnest_slice() < full.thinnest_slice() / 10);
  CHECK(fine.slices() > 2 * full.slices());
  CHECK(fine.columns() > full.columns());
  CHECK(full.columns() < 40);
  for (Index i = 0; i < full.columns(); ++i) {
    const Index turn = full.turns_before(i + 1);
    if (turn == 1 || turn == 24 || turn == 25 || turn == 36 || turn == 37 || turn == 60)
      CHECK(full.turns_in(i) == 1);
  }
  const Stack<> own = mesh_for(200, {.cells_across_width = 7, .automatic = AutoMesh{.width = false}});
  CHECK((own.slices() == 7 && own.even_slices() && own.columns() == full.columns()));
  CHECK(mesh_for(200, {.automatic = AutoMesh{.current = 10}}).slice_widths() == shallow.slice_widths());
  CHECK_THROWS_WITH(mesh_for(200, auto_mesh(0.5)), Contains("mesh.accuracy is 0.5"));
}

TEST_CASE("a state is not carried onto as many cells in other places") {
  MagnetModel<> model = testing::small_magnet(Waveform<>(0), 1e-6);
  const auto earlier = CoupledSolver<>(model).initial_state();
  model.stacks[0].geometry.mesh.width_grading = 1.1;
  CHECK_THROWS_WITH(CoupledSolver<>(model).initial_state(earlier),
                    Contains("other cells across the tape of stack coil"));
}

TEST_CASE("a ripple on a ramp counts as small cycles and one large rise") {
  const Waveform<> wave{{0, 0}, {1, 50}, {2, 48}, {3, 80}, {4, 78}, {5, 100}, {6, 0}};
  const detail::Swings swings = detail::count_swings(wave, 0, 5);
  REQUIRE(swings.by_size.size() == 2);
  CHECK((swings.by_size[0].amplitude == 1 && swings.by_size[0].cycles == 2));
  CHECK((swings.by_size[1].amplitude == 100 && swings.by_size[1].cycles == 0.25));
  CHECK(swings.peak == 100);
}

struct Outcome {
  Summary<> last;
  std::vector<ResolutionDoubt<>> doubts;

  [[nodiscard]] double doubt(Unresolved what) const {
    const auto found =
        std::find_if(doubts.begin(), doubts.end(), [&](const auto& one) { return one.what == what; });
    REQUIRE(found != doubts.end());
    CHECK_THAT(found->text, Contains("stack coil, pancake") && Contains("mesh = \"auto\""));
    return found->size;
  }
};

/// Charged in 10 T. With a `heater` (W), eleven turns are then heated.
Outcome charged_coil(const StackMesh& mesh, double heater = 0) {
  MagnetModel<> model = testing::small_magnet<double>({{0, 0}, {20, 100}}, 1e-6);
  model.stacks[0].geometry.mesh = mesh;
  model.background = UniformField<>(10);
  if (heater > 0) model.heaters = {{{0, 1, 1, 11}, 20, 0.01, heater}};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 20.01);
  return {solver.summary(state), resolution_doubts(solver.magnet(), state)};
}

TEST_CASE("all three fields on an automatic mesh are those of a fine, even one", "[slow]") {
  const Outcome even = charged_coil({1, 40, 4}, 40), automatic = charged_coil(auto_mesh(), 40);
  const Summary<>&fine = even.last, &chosen = automatic.last;
  CHECK(automatic.doubts.empty());
  CHECK(chosen.centre_field - 10 == within(1e-3, fine.centre_field - 10));
  CHECK(chosen.ledger.heat == within(0.03, fine.ledger.heat));
  CHECK(chosen.max_temperature - 20 == within(0.03, fine.max_temperature - 20));
  CHECK(chosen.max_hoop_strain == within(0.03, fine.max_hoop_strain));
  CHECK(charged_coil({20, 4}, 40).doubt(Unresolved::temperature_peak) > 1);
}

TEST_CASE("the doubts about a coarse mesh are of the size of its errors", "[slow]") {
  const Outcome fine = charged_coil({1, 40}), narrow = charged_coil({1, 4}), lumped = charged_coil({15, 40});
  const auto within_threefold = [](double ratio) { return ratio > 1 / 3.0 && ratio < 3; };
  CHECK(fine.doubts.empty());
  CHECK(within_threefold(narrow.doubt(Unresolved::flux_front) /
                         (fine.last.ledger.heat - narrow.last.ledger.heat)));
  CHECK(within_threefold(lumped.doubt(Unresolved::strain_peak) /
                         (fine.last.max_hoop_strain - lumped.last.max_hoop_strain)));
}

}  // namespace
}  // namespace auto_mesh_test
