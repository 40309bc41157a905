// Supports that pull, and data that are held at a temperature outside their range.
#include "htsmag/electromagnetic/ring_kernel.hpp"
#include "htsmag/materials/constant.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

TEST_CASE("the supports' forces on a tube are those of a bar") {
  const double area = pi<double> * (0.03 * 0.03 - 0.02 * 0.02), height = 0.05, modulus = 100e9, alpha = 1e-5;
  for (const Index rows : {3, 10}) {  // The first is solved on split cells.
    const Grid<> grid(uniform_edges(0.02, 0.03, 4), uniform_edges(0.0, height, rows));
    const Field<double> lift = grid.field(1e8), cold = grid.field(283);
    const double weight = 1e8 * area * height;
    const auto forces = [&](const Supports<>& supports, const ElasticLoads<>& loads) {
      ElasticSolver solver(grid, ConstantElastic<>(isotropic_stiffness(modulus, 0.0), {alpha, alpha, alpha}),
                           {.supports = supports});
      Vector<double> u = solver.zero_displacement();
      solver.solve(loads, u).require_converged("the stress solve");
      return solver.support_forces(u, loads);
    };
    const auto hanging = forces({}, {.force_z = lift});
    CHECK(hanging.bottom == within(1e-12, weight));
    CHECK((hanging.bottom_pulls() && !hanging.top_pulls()));
    CHECK(forces({.top_pressure = 6e6}, {.force_z = lift}).bottom == within(1e-12, weight - 6e6 * area));
    CHECK(forces({Support::free, Support::clamped, 1e6}, {.force_z = lift}).top ==
          within(1e-12, -weight - 1e6 * area));
    for (const Support held : {Support::roller, Support::clamped}) {
      const auto shared = forces({held, held}, {.force_z = lift});
      CHECK(shared.bottom == within(1e-6, weight / 2));
      CHECK(shared.top == within(1e-6, -weight / 2));
    }
    const auto shrunk = forces({Support::roller, Support::roller}, {.temperature = cold});
    CHECK(shrunk.top == within(1e-6, modulus * alpha * 10 * area));
    CHECK((shrunk.bottom_pulls() && shrunk.top_pulls()));
  }
}

TEST_CASE("a support that has pulled is named with the coils' attraction, after the current is gone") {
  MagnetModel<> model = linear_magnet({{0, 0}, {10, 100}, {20, 0}}, infinity<double>);
  model.mechanics = true;
  model.stacks[0].geometry.pancakes = 1;
  model.stacks.push_back(model.stacks[0]);
  model.stacks[1].geometry.name = "upper";
  model.stacks[1].geometry.z_centre = 0.01;
  const auto after_run = [&] {
    CoupledSolver<> solver(model);
    auto state = solver.initial_state();
    solver.run(state, 20);
    return pulling_supports(model, state);
  };
  // F = I²·dM/dz
  const auto mutual = [](double z) {
    return 60 * 60 *
           mutual_inductance(RingSection<double>{0.02, 0.026, -2e-3, 2e-3},
                             RingSection<double>{0.02, 0.026, z - 2e-3, z + 2e-3});
  };
  const double attraction = 100 * 100 * (mutual(0.01 - 1e-5) - mutual(0.01 + 1e-5)) / 2e-5;
  const auto found = after_run();
  REQUIRE(found.size() == 1);
  CHECK(found[0].force == within(1e-3, attraction));
  CHECK(found[0].time == 10);
  CHECK_THAT(found[0].describe(), Contains("the roller on the bottom face of stack coil pulls"));

  model.stacks[0].supports = model.stacks[1].supports = {Support::free, Support::clamped};
  CHECK_THAT(after_run().at(0).describe(), Contains("the clamp on the top face of stack upper pulls"));
  model.stacks[1].supports.bottom_pressure = 1.01 * attraction / (pi<double> * (0.026 * 0.026 - 0.02 * 0.02));
  CHECK(after_run().empty());
}

TEST_CASE("a magnet's own forces pull on no support, however lopsided its currents") {
  MagnetModel<> model = small_magnet({{0, 0}, {10, 150}, {20, 0}}, 1e-7);
  model.stacks[0].tape.critical_current = theva_apc();
  model.background = UniformField<>(20);
  model.defects = {{.where = {0, 1, 1, 20}, .time = 5, .factor = 0.1}};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 20);
  CHECK(pulling_supports(model, state).empty());
}

TEST_CASE("a stiffness that is held at a temperature outside its data is reported") {
  MagnetModel<> model = small_magnet({{0, 0}, {10, 1}}, 1e-7);
  const auto excursions = [&](double held) {
    set_materials(model.stacks[0],
                  {.layers = {{hastelloy(), 1e-4}},
                   .spacer = kapton(),
                   .elastic = {.stiffness_temperature = held, .expansion_temperature = 293}});
    return range_excursions(model, CoupledSolver<>(model).initial_state());
  };
  CHECK(excursions(293).empty());
  const auto found = excursions(77);
  REQUIRE(found.size() == 1);
  CHECK_THAT(found[0].describe(),
             Contains("kapton elastic data holds down to 259 K, and was used down to 77 K"));
}
