// Cells that grow from the edges of the tape, and from the faces and splits of the winding.
#include <algorithm>
#include <numeric>
#include <random>

#include "htsmag/geometry/stack.hpp"
#include "support/catch.hpp"

namespace graded_mesh_test {
namespace {

using namespace htsmag;

Stack<> with_mesh(const StackMesh& mesh, Index turns = 100) {
  return Stack<>({.inner_radius = 0.02,
                  .turns = turns,
                  .turn_pitch = 1e-4,
                  .tape_width = 4e-3,
                  .pancakes = 2,
                  .spacer_thickness = 5e-4,
                  .mesh = mesh});
}

TEST_CASE("cells across the tape grow by a constant factor, in every pancake") {
  const Stack<> stack = with_mesh({.cells_across_width = 5, .width_grading = 4});
  const std::vector<double> expected{0.4e-3, 0.8e-3, 1.6e-3, 0.8e-3, 0.4e-3};
  for (Index row = 0; row < 10; ++row) {
    CHECK(stack.grid().dz(stack.grid_row(row)) == within(1e-12, expected[row % 5]));
    CHECK(stack.slice_widths()[row % 5] == within(1e-12, expected[row % 5]));
  }
  CHECK_THROWS_WITH(stack.slice_width(), Contains("use slice_widths()"));
  CHECK(with_mesh({.cell_widths = {1, 3}}).slice_widths()[0] == within(1e-12, 1e-3));
  CHECK(with_mesh({.cell_widths = {2, 2}}).slice_width() == 2e-3);
}

TEST_CASE("graded radial cells are single turns at the faces and beside each split") {
  std::mt19937 random(11);
  for (int trial = 0; trial < 200; ++trial) {
    const auto draw = [&](Index most) {
      return 1 + static_cast<Index>(random() % static_cast<unsigned>(most));
    };
    const Index turns = 20 + draw(500), most = draw(40), split = 5 + draw(turns - 10);
    const Stack<> stack = with_mesh({.turns_per_cell = most,
                                     .split_after_turns = {split},
                                     .turn_growth = 1.1 + 0.1 * static_cast<double>(draw(20))},
                                    turns);
    CAPTURE(turns, most, split);
    Index single = 0, largest = 0;
    for (Index i = 0; i < stack.columns(); ++i) {
      const Index before = stack.turns_before(i);
      const bool at_edge = before == 0 || before == split - 1 || before == split || before == turns - 1;
      single += at_edge && stack.turns_in(i) == 1 ? 1 : 0;
      largest = std::max(largest, stack.turns_in(i));
    }
    CHECK(single == 4);
    CHECK(largest <= most);
    CHECK(stack.turns_before(stack.columns()) == turns);
  }
}

TEST_CASE("a grading that cannot be made is refused") {
  CHECK_THROWS_WITH(with_mesh({.width_grading = 0.5}), Contains("mesh.width_grading is 0.5"));
  CHECK_THROWS_WITH(with_mesh({.cell_widths = {1, 0}}), Contains("mesh.cell_widths has 0"));
  CHECK_THROWS_WITH(with_mesh({.cell_widths = {1, 1e-9}}), Contains("may differ by a factor"));
  CHECK_THROWS_WITH(with_mesh({.turn_growth = 1}), Contains("mesh.turn_growth is 1"));
  CHECK_THROWS_WITH(with_mesh(auto_mesh()), Contains("take the magnet from a MagnetModel"));
}

}  // namespace
}  // namespace graded_mesh_test
