// The grid of several stacks that are one body.
#include <random>

#include "support/catch.hpp"
#include "support/joined_bodies.hpp"

namespace joined_grid {
namespace {

using namespace htsmag;
using namespace htsmag::testing;

TEST_CASE("a joint fills the gap where two stacks face each other, and no more") {
  const JoinedGrid<> body = stepped_body(1);
  const Grid<>& grid = body.grid();
  double volume = 0;
  for (const Index k : body.joint_cells()) {
    volume += grid.volume(k / grid.nz(), k % grid.nz());
    CHECK(body.sources()[k].cell.region == region::spacer);
  }
  CHECK(volume == within(1e-12, 2 * pi<double> * (0.042 * 0.042 - 0.034 * 0.034) * 5e-4));
  CHECK(grid.nr() == 24);
  CHECK((!grid.filled(0, 0) && grid.region(2, 0) == 0 && grid.region(0, grid.nz() - 1) == 2));
}

TEST_CASE("seeded bodies keep the integrals of densities, and give values back as they were") {
  std::mt19937 random(7);
  const auto draw = [&](unsigned most) { return static_cast<Index>(1 + random() % most); };
  for (int trial = 0; trial < 20; ++trial) {
    const auto mesh = [&] {
      return StackMesh{.turns_per_cell = draw(30),
                       .cells_across_width = draw(9),
                       .cells_across_spacer = draw(3),
                       .width_grading = static_cast<double>(draw(4))};
    };
    // The offsets of 0.3 µm are merged.
    const JoinedGrid<> body =
        body_of({stack_at("a", 30, 60, 0, 4, 2, mesh()),
                 stack_at("b", 36.0003, 20 + draw(40), 0.0003, 3, draw(2), mesh()),
                 stack_at("c", 27 + static_cast<double>(draw(5)), 40 + draw(40), 9, 6, draw(3), mesh())});
    for (Index m = 0; m < body.stack_count(); ++m) {
      const Grid<>& own = body.stack(m).grid();
      const Field<double> given = own.sample([&](double, double) { return static_cast<double>(draw(1000)); });
      Field<double> whole = body.grid().field(), back;
      body.spread_density(m, given, whole);
      CHECK(body.grid().integral(whole) == within(1e-12, own.integral(given)));
      body.mean_density(m, whole, back);
      CHECK(relative_gap(back, given) < 1e-14);
      body.spread_value(m, given, whole);
      body.mean(m, whole, back);
      CHECK(relative_gap(back, given) < 1e-14);
    }
  }
}

TEST_CASE("stacks that overlap or lie apart are no body") {
  const StackGeometry<> a = stack_at("a", 30, 60, 0, 4, 1, {10, 2});
  const auto with = [&](double bore, double bottom) {
    return JoinedGrid<>({Stack<>(a), Stack<>(stack_at("b", bore, 60, bottom, 4, 1, {10, 2}))});
  };
  CHECK_THROWS_WITH(with(33, 2), Contains("stacks a and b overlap"));
  CHECK_THROWS_WITH(with(30, 4.2), Contains("stack b is not joined to stack a"));
  CHECK_THROWS_WITH(with(36, 4), Contains("not joined"));  // Edge on edge.
  CHECK(with(30, 4).joint_cells().empty());
}

}  // namespace
}  // namespace joined_grid
