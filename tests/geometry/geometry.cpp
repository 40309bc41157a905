#include "htsmag/geometry/magnet.hpp"
#include "support/catch.hpp"

using namespace htsmag;

namespace {

template <class T>
StackGeometry<T> three_pancakes() {
  return {.name = "A",
          .inner_radius = T(0.02L),
          .turns = 23,
          .turn_pitch = T(1e-4L),
          .tape_width = T(4e-3L),
          .pancakes = 3,
          .spacer_thickness = T(5e-4L),
          .z_centre = T(0.01L),
          .overband_thickness = T(1e-3L),
          .mesh = {.turns_per_cell = 5, .cells_across_width = 4, .cells_across_spacer = 2}};
}

}  // namespace

TEMPLATE_TEST_CASE("each region of a stack has its exact volume", "", float, double, long double) {
  using T = TestType;
  const Stack<T> stack(three_pancakes<T>());
  const Grid<T>& grid = stack.grid();
  std::array<T, 3> volume{};
  for (Index i = 0; i < grid.nr(); ++i) {
    for (Index j = 0; j < grid.nz(); ++j) volume.at(grid.region(i, j)) += grid.volume(i, j);
  }
  const auto ring = [](double a, double b, double height) { return pi<double> * (b * b - a * a) * height; };
  const double tolerance = std::max(1e-13, 100 * static_cast<double>(epsilon<T>));
  CHECK(volume[region::winding] == within(tolerance, ring(0.02, 0.0223, 12e-3)));
  CHECK(volume[region::spacer] == within(tolerance, ring(0.02, 0.0223, 1e-3)));
  CHECK(volume[region::overband] == within(tolerance, ring(0.0223, 0.0233, 13e-3)));
  CHECK(grid.integral(grid.field(1)) == within(tolerance, ring(0.02, 0.0233, 13e-3)));
  CHECK(grid.z_edges().front() == within(tolerance, 3.5e-3));
}

TEST_CASE("turns that do not divide are spread evenly, and splits add edges") {
  auto geometry = three_pancakes<double>();
  const auto sizes = [&] {
    const Stack<> stack(geometry);
    std::vector<Index> turns(stack.columns());
    for (Index i = 0; i < stack.columns(); ++i) turns[i] = stack.turns_in(i);
    return turns;
  };
  CHECK(sizes() == std::vector<Index>{4, 5, 4, 5, 5});
  geometry.mesh.split_after_turns = {9, 1};
  CHECK(sizes() == std::vector<Index>{1, 3, 5, 4, 5, 5});
}

TEST_CASE("current cells are exactly the winding cells") {
  auto second = three_pancakes<double>();
  second.inner_radius = 0.0233;  // Touching.
  second.spacer_thickness = 0;
  const Magnet<> magnet{three_pancakes<double>(), second};
  const Fields<double> marked = magnet.to_fields(Vector<double>::Ones(magnet.current_count()));
  for (Index s = 0; s < 2; ++s) {
    const Grid<>& grid = magnet.stack(s).grid();
    for (Index k = 0; k < grid.size(); ++k) {
      CHECK((marked[s].flat(k) == 1) == (grid.region(k / grid.nz(), k % grid.nz()) == region::winding));
    }
  }
  const WindingCell last = magnet.cell(magnet.current_count() - 1);
  CHECK(last.group == magnet.group_count() - 1);
  CHECK(last.pancake == 2);
}

TEST_CASE("a geometry that cannot be built is refused by name") {
  auto other = three_pancakes<double>();
  other.name = "B";
  other.inner_radius = 0.023;
  CHECK_THROWS_WITH((Magnet<>{three_pancakes<double>(), other}), Contains("stacks A and B overlap"));
  other.tape_width = -1;
  CHECK_THROWS_WITH(Stack<>(other), Contains("stack B: tape_width is -1"));
  CHECK_THROWS_WITH(Grid<>({0.1, 0.1}, {0, 1}), Contains("r edge 1 is 0.1"));
}
