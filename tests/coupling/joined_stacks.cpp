// Stacks that rest on each other or are wound on each other, in coupled runs.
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
  Run(const MagnetModel<>& model, double end)
      : solver(model, {.tolerance = 1e-4}), state(solver.initial_state()) {
    rows = history(solver, state, end);
    fields = solver.snapshot(state);
  }

  CoupledSolver<> solver;
  CoupledState<> state;
  std::vector<Summary<>> rows;
  Snapshot<> fields;
};

/// The worst difference in any winding cell of the whole stack, over the range of the field there.
template <class Pick>
double difference(const Run& whole, const Run& parts, const Pick& pick) {
  const Grid<>& grid = whole.solver.magnet().stack(0).grid();
  const Field<double>& expected = pick(whole.fields.stacks[0]);
  double worst = 0, low = infinity<double>, high = -low;
  for (Index k = 0; k < grid.size(); ++k) {
    const Index i = k / grid.nz(), j = k % grid.nz();
    if (grid.region(i, j) != region::winding) continue;
    low = std::min(low, expected(i, j));
    high = std::max(high, expected(i, j));
    for (Index s = 0; s < parts.solver.magnet().stack_count(); ++s) {
      const Grid<>& own = parts.solver.magnet().stack(s).grid();
      if (grid.r(i) < own.r_edges().front() || grid.r(i) > own.r_edges().back()) continue;
      if (grid.z(j) < own.z_edges().front() || grid.z(j) > own.z_edges().back()) continue;
      const double found = mean_over(own, pick(parts.fields.stacks[s]), grid.r_edges()[i],
                                     grid.r_edges()[i + 1], grid.z_edges()[j], grid.z_edges()[j + 1]);
      worst = std::max(worst, std::abs(found - expected(i, j)));
    }
  }
  return worst / (high - low);
}

void check_alike(const Run& whole, const Run& parts, double bound) {
  using Fields = StackSnapshot<>;
  CHECK(difference(whole, parts, [](const Fields& f) { return f.temperature; }) < bound);
  CHECK(difference(whole, parts, [](const Fields& f) { return f.stress.hoop; }) < bound);
  CHECK(difference(whole, parts, [](const Fields& f) { return f.stress.rr; }) < bound);
  CHECK(difference(whole, parts, [](const Fields& f) { return f.stress.zz; }) < bound);
  const Summary<>&expected = whole.rows.back(), &found = parts.rows.back();
  CHECK(found.ledger.heat_removed == within(bound, expected.ledger.heat_removed));
  CHECK(found.ledger.enthalpy == within(bound, expected.ledger.enthalpy));
  CHECK(found.max_hoop_stress == within(bound, expected.max_hoop_stress));
  CHECK(found.max_tilt == within(bound, expected.max_tilt));
  CHECK(found.ledger.enthalpy + found.ledger.heat_removed ==
        within(1e-9, found.ledger.heat + found.ledger.heater_work));
  CHECK(ledger_error(parts.rows) < 2e-3);
}

TEST_CASE("a stack that is cut in two or in four has the whole one's temperature and stress", "[slow]") {
  const MagnetModel<> model = whole_magnet(GENERATE(Bonding::bonded, Bonding::dry));
  Run whole(model, 21);
  REQUIRE(whole.rows.back().max_temperature > 10);
  for (const auto& [axially, radially] : {std::pair{true, false}, {false, true}, {true, true}}) {
    CAPTURE(model.stacks[0].bonding, axially, radially);
    const MagnetModel<> joined = cut(model, axially, radially);
    Run parts(joined, 21);
    check_alike(whole, parts, 0.01);
    CHECK(parts.solver.support_forces(parts.state)[0].bottom ==
          within(1e-4, whole.solver.support_forces(whole.state)[0].bottom));
    CHECK(model_warnings(joined).empty());
    CHECK(pulling_supports(joined, parts.state).empty());
  }
}

}  // namespace
}  // namespace joined_stacks
