// Stacks that rest on each other or are wound on each other, in coupled runs.
#include <numeric>
#include <random>

#include "htsmag/coupling/model_warnings.hpp"
#include "htsmag/coupling/pulling_supports.hpp"
#include "support/catch.hpp"
#include "support/joined_bodies.hpp"
#include "support/small_magnet.hpp"

namespace joined_stacks {
namespace {

using namespace htsmag;
using namespace htsmag::testing;

/// Four pancakes in helium and 12 T, with a heater in the second, next to both cuts.
MagnetModel<> whole_magnet(Bonding bonding) {
  MagnetModel<> model = small_magnet({{0, 0}, {20, 150}}, 1e-7);
  StackModel<>& stack = model.stacks[0];
  stack.geometry.pancakes = 4;
  stack.cooling = ThermalBoundaries<>::all(HeliumBoiling<>{});
  stack.supports.top_pressure = 2e6;
  stack.bonding = bonding;
  model.initial_temperature = 4.2;
  model.background = UniformField<>(12);
  model.heaters = {{.where = {0, 2, 21, 30}, .time = 20, .duration = 1, .power = 8}};
  return model;
}

MagnetModel<> cut(MagnetModel<> model, bool axially, bool radially) {
  if (axially) {
    StackModel<>& lower = model.stacks[0];
    lower.geometry.pancakes = 2;
    StackModel<> upper = lower;
    lower.geometry.z_centre = -4.5e-3;
    upper.rests_on = lower.geometry.name;
    upper.geometry.name = "upper";
    model.stacks.push_back(upper);
  }
  for (std::size_t s = 0, count = model.stacks.size(); radially && s < count; ++s) {
    model.stacks[s].geometry.turns = 30;
    StackModel<> outer = model.stacks[s];
    outer.wound_on = outer.geometry.name;
    outer.geometry.name += " outside";
    outer.geometry.inner_radius = 0;
    if (!outer.rests_on.empty()) outer.rests_on += " outside";
    model.stacks.push_back(outer);
  }
  return model;
}

struct Run {
  Run(const MagnetModel<>& model, double end, double tolerance)
      : solver(model, {.tolerance = tolerance}), state(solver.initial_state()) {
    rows = history(solver, state, end);
    fields = solver.snapshot(state);
  }

  CoupledSolver<> solver;
  CoupledState<> state;
  std::vector<Summary<>> rows;
  Snapshot<> fields;
};

/// The worst difference between the means over blocks of the whole winding, over the field's range in it.
template <class Pick>
double difference(const Run& whole, const Run& parts, const StackMesh& blocks, const Pick& pick) {
  StackGeometry<> geometry = whole.solver.magnet().stack(0).geometry();
  geometry.mesh = blocks;
  const Grid<> grid = Stack<>(geometry).grid();
  const auto mean = [&](const Run& run, Index i, Index j) {
    for (Index s = 0;; ++s) {
      const Grid<>& own = run.solver.magnet().stack(s).grid();
      if (grid.r(i) < own.r_edges().front() || grid.r(i) > own.r_edges().back()) continue;
      if (grid.z(j) < own.z_edges().front() || grid.z(j) > own.z_edges().back()) continue;
      return mean_over(own, pick(run.fields.stacks[s]), grid.r_edges()[i], grid.r_edges()[i + 1],
                       grid.z_edges()[j], grid.z_edges()[j + 1]);
    }
  };
  const auto in_winding = [](const Grid<>& cells, const auto& visit) {
    for (Index k = 0; k < cells.size(); ++k) {
      if (cells.region(k / cells.nz(), k % cells.nz()) == region::winding)
        visit(k / cells.nz(), k % cells.nz());
    }
  };
  double worst = 0, low = infinity<double>, high = -low;
  in_winding(grid, [&](Index i, Index j) {
    worst = std::max(worst, std::abs(mean(parts, i, j) - mean(whole, i, j)));
  });
  const Field<double> expected = pick(whole.fields.stacks[0]);
  in_winding(whole.solver.magnet().stack(0).grid(), [&](Index i, Index j) {
    low = std::min(low, expected(i, j));
    high = std::max(high, expected(i, j));
  });
  return worst / (high - low);
}

void check_alike(const Run& whole, const Run& parts, const StackMesh& blocks, double radial_bound = 0.01) {
  using Fields = StackSnapshot<>;
  const double bound = 0.01;
  CHECK(difference(whole, parts, blocks, [](const Fields& f) { return f.temperature; }) < bound);
  CHECK(difference(whole, parts, blocks, [](const Fields& f) { return f.stress.hoop; }) < bound);
  CHECK(difference(whole, parts, blocks, [](const Fields& f) { return f.stress.rr; }) < radial_bound);
  CHECK(difference(whole, parts, blocks, [](const Fields& f) { return f.stress.zz; }) < bound);
  const Summary<>&expected = whole.rows.back(), &found = parts.rows.back();
  CHECK(found.ledger.heat_removed == within(bound, expected.ledger.heat_removed));
  CHECK(found.ledger.enthalpy == within(bound, expected.ledger.enthalpy));
  CHECK(found.ledger.enthalpy + found.ledger.heat_removed ==
        within(1e-9, found.ledger.heat + found.ledger.heater_work));
  CHECK(ledger_error(parts.rows) < 2e-3);
}

TEST_CASE("a stack that is cut in two or in four has the whole one's temperature and stress", "[slow]") {
  const MagnetModel<> model = whole_magnet(GENERATE(Bonding::bonded, Bonding::dry));
  Run whole(model, 21, 1e-4);
  REQUIRE(whole.rows.back().max_temperature > 10);
  for (const auto& [axially, radially] : {std::pair{true, false}, {false, true}, {true, true}}) {
    CAPTURE(model.stacks[0].bonding, axially, radially);
    const MagnetModel<> joined = cut(model, axially, radially);
    Run parts(joined, 21, 1e-4);
    check_alike(whole, parts, model.stacks[0].geometry.mesh);
    CHECK(parts.solver.support_forces(parts.state)[0].bottom ==
          within(1e-4, whole.solver.support_forces(whole.state)[0].bottom));
    CHECK(parts.rows.back().max_hoop_stress == within(1e-3, whole.rows.back().max_hoop_stress));
    CHECK(parts.rows.back().max_tilt == within(1e-3, whole.rows.back().max_tilt));
    CHECK(model_warnings(joined).empty());
    CHECK(pulling_supports(joined, parts.state).empty());
  }
}

TEST_CASE("the two sides of a cut need not have the same mesh", "[slow]") {
  MagnetModel<> model = whole_magnet(GENERATE(Bonding::bonded, Bonding::dry));
  model.stacks[0].geometry.mesh = {2, 12};
  const Run whole(model, 21, 1e-3);
  for (const bool axially : {true, false}) {
    CAPTURE(model.stacks[0].bonding, axially);
    MagnetModel<> joined = cut(model, axially, !axially);
    joined.stacks[1].geometry.mesh = {.turns_per_cell = 3, .cells_across_width = 14, .width_grading = 1.2};
    // Dry turns touch on their edges, which feel where the cells across the tape end.
    const bool touching = !axially && model.stacks[0].bonding == Bonding::dry;
    check_alike(whole, Run(joined, 21, 1e-3), {30, 2}, touching ? 0.015 : 0.01);
  }
}

/// Tiers of other widths and radii on each other, some with graded tape wound on, listed from the top down.
MagnetModel<> seeded_body(unsigned seed) {
  std::mt19937 random(seed);
  const auto draw = [&](unsigned count) { return static_cast<Index>(random() % count); };
  const auto real = [&](unsigned count) { return static_cast<double>(draw(count)); };
  MagnetModel<> model = whole_magnet(seed % 2 == 0 ? Bonding::bonded : Bonding::dry);
  model.heaters.clear();
  model.stress_free_temperature = 293;
  model.moving_tape = draw(3) > 0;
  const StackModel<> pattern = model.stacks[0];
  model.stacks.clear();
  const auto mesh = [&] {
    return StackMesh{.turns_per_cell = 8 + draw(12), .cells_across_width = 2 + draw(4)};
  };
  for (Index tier = 0, tiers = 2 + draw(2); tier < tiers; ++tier) {
    StackModel<> stack = pattern;
    stack.geometry = {detail::message("tier ", tier),
                      0.02 + 5e-4 * real(5),
                      40 + draw(30),
                      0,
                      4e-3 + 1e-3 * real(3),
                      1 + draw(2),
                      2.5e-4 * real(3),
                      0,
                      0,
                      mesh()};
    if (tier > 0) stack.rests_on = detail::message("tier ", tier - 1);
    model.stacks.insert(model.stacks.begin(), stack);
    if (draw(2) == 0) continue;
    StackModel<> outer = stack;
    outer.geometry.z_centre = model.placed_geometry(0).z_centre;
    outer.geometry.name += " graded";
    outer.geometry.inner_radius = 0;
    outer.geometry.turns = 10 + draw(20);
    outer.geometry.mesh = mesh();
    outer.rests_on.clear();
    outer.wound_on = stack.geometry.name;
    set_materials(outer,
                  {.layers = {{rebco(), 2e-6}, {hastelloy(), 90e-6}, {copper(), 45e-6}}, .spacer = g10()});
    model.stacks.push_back(outer);
  }
  model.heaters = {{.where = {0, 1, 5, 24}, .time = 20, .duration = 1, .power = 8}};
  return model;
}

TEST_CASE("seeded bodies close their ledger, balance their forces, and go on bit for bit", "[slow]") {
  const unsigned seed = GENERATE(range(0U, 6U));
  CAPTURE(seed);
  const MagnetModel<> model = seeded_body(seed);
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  CoupledState<> saved = state;
  std::vector<Summary<>> rows;
  solver.run(state, 20.5, [&](const CoupledState<>& now) {
    rows.push_back(solver.summary(now));
    if (solver.resumable(now) && now.time < 20.2) saved = now;
  });
  const Ledger<>& ledger = state.ledger;
  CHECK(ledger_error(rows) < 2e-3);
  CHECK(ledger.enthalpy + ledger.heat_removed == within(1e-8, ledger.heat + ledger.heater_work));

  // A magnet's own forces cancel, so its floor bears just the pressure on all that looks up.
  double floor = 0, pressed = 0;
  for (const SupportForces<>& forces : solver.support_forces(state)) floor += forces.bottom;
  std::vector<Index> all(model.stacks.size());
  std::iota(all.begin(), all.end(), Index(0));
  const JoinedGrid<> body(solver.magnet(), all);
  const Grid<>& grid = body.grid();
  for (Index k = 0; k < grid.size(); ++k) {
    const Index i = k / grid.nz(), j = k % grid.nz();
    if (grid.filled(i, j) && !grid.filled(i, j + 1)) pressed += 2e6 * grid.volume(i, j) / grid.dz(j);
  }
  CHECK(floor == within(1e-3, -pressed));

  // A new run takes over the body's own temperature, which is finer than the stacks'.
  MagnetModel<> later = model;
  later.supply.current = Waveform<>(150.0);
  CHECK(
      CoupledSolver<>(later).initial_state(state, Carry::everything).stacks[0].heat_state.head(grid.size()) ==
      state.stacks[0].heat_state.head(grid.size()));

  CoupledSolver<>(model).run(saved, 20.5);
  CHECK(saved.currents.cells == state.currents.cells);
  CHECK(saved.stacks[0].displacement == state.stacks[0].displacement);
}

TEST_CASE("joined stacks take their place from those that they lie on") {
  MagnetModel<> model = cut(whole_magnet(Bonding::bonded), true, true);
  model.stacks[1].geometry.pancakes = 1;  // It still lies on a spacer.
  model.stacks[1].geometry.tape_width = 6e-3;
  model.stacks[1].geometry.overband_thickness = 1e-3;
  CHECK(model.placed_geometry(1).z_centre == within(1e-12, -4.5e-3 + 4.25e-3 + 0.5e-3 + 3e-3));
  CHECK(model.placed_geometry(2).inner_radius == within(1e-12, 0.023));
  CHECK(model.placed_geometry(2).z_centre == -4.5e-3);
  CHECK(model.placed_geometry(3).inner_radius == within(1e-12, 0.024));
  CHECK(model.placed_geometry(3).z_centre == within(1e-12, 4.5e-3));
}

TEST_CASE("stacks that cannot be one body are refused, with the cause") {
  const MagnetModel<> sound = cut(whole_magnet(Bonding::dry), true, true);
  CHECK_NOTHROW(sound.validate());
  const auto refused = [&](const std::string& text, const auto& spoil) {
    MagnetModel<> model = sound;
    spoil(model.stacks);
    CHECK_THROWS_WITH(model.validate(), Contains(text));
  };
  using Stacks = std::vector<StackModel<>>;
  refused("rests_on is \"coi\", but no stack has that name", [](Stacks& s) { s[1].rests_on = "coi"; });
  refused("that stack itself", [](Stacks& s) { s[1].rests_on = "upper"; });
  refused("several stacks have that name", [](Stacks& s) { s[3].geometry.name = "coil"; });
  refused("which in turn rests on it", [](Stacks& s) { s[0].rests_on = "upper"; });
  refused("z_centre is 0.01 m, but it rests on coil, which makes that 0.0045 m",
          [](Stacks& s) { s[1].geometry.z_centre = 0.01; });
  refused("inner_radius is 0.02 m, but it is wound on coil",
          [](Stacks& s) { s[2].geometry.inner_radius = 0.02; });
  refused("they share no face", [](Stacks& s) { s[1].geometry.inner_radius = 0.03; });
  refused("one is bonded and the other dry", [](Stacks& s) { s[3].bonding = Bonding::bonded; });
  refused("no stress_solver of its own",
          [](Stacks& s) { s[0].stress_solver = ElasticSolverWith<NestedDissection<>>(); });
  refused("the same tape width", [](Stacks& s) { s[3].geometry.tape_width = 3e-3; });
  refused("it can have no mandrel", [](Stacks& s) { s[2].dry.mandrel.thickness = 1e-3; });
  refused("share the bottom face", [](Stacks& s) { s[2].supports.bottom = Support::clamped; });
  refused("their body floats",
          [](Stacks& s) { s[0].supports.bottom = s[2].supports.bottom = Support::free; });
  refused("no spacer material", [](Stacks& s) {
    s[1].geometry.pancakes = s[3].geometry.pancakes = 1;
    set_materials(s[1], {.layers = {{hastelloy(), 1e-4}}});
  });
}

TEST_CASE("what a body does not give its stacks is warned of") {
  const auto warned = [](Bonding bonding, const std::string& text, const auto& change,
                         std::size_t count = 1) {
    MagnetModel<> model = cut(whole_magnet(bonding), true, false);
    change(model.stacks[0], model.stacks[1]);
    const std::vector<std::string> warnings = model_warnings(model);
    REQUIRE(warnings.size() == count);
    CHECK_THAT(warnings[0], Contains(text));
  };
  using Part = StackModel<>;
  warned(Bonding::bonded, "give upper rests_on = \"coil\"", [](Part&, Part& upper) {
    upper.rests_on.clear();
    upper.geometry.z_centre = 4.5e-3;
  });
  warned(Bonding::bonded, "which is buried, so it does not act",
         [](Part&, Part& upper) { upper.supports = {}; });
  warned(
      Bonding::bonded, "acts on only 53.26", [](Part&, Part& upper) { upper.geometry.turns = 30; }, 2);
  warned(Bonding::bonded, "a bonded body with steps", [](Part& lower, Part&) { lower.geometry.turns = 30; });
  warned(Bonding::bonded, "the bottom support of stack upper is ignored",
         [](Part&, Part& upper) { upper.supports.bottom = Support::clamped; });
  warned(Bonding::dry, "a dry body with steps", [](Part& lower, Part&) { lower.geometry.turns = 30; });
}

}  // namespace
}  // namespace joined_stacks
