// Putting a model together: set_materials in any order, and stacks that touch.
#include "htsmag/coupling/model_warnings.hpp"
#include "htsmag/materials/constant.hpp"
#include "htsmag/materials/two_branch_kc.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace {

StackMaterials<> tape_and_g10() {
  return {.layers = {{rebco(), 2e-6}, {hastelloy(), 58e-6}, {copper(), 40e-6}},
          .spacer = g10(),
          .overband = g10()};
}

StackModel<> bare_pancake() {
  return {
      .geometry = {.name = "coil", .inner_radius = 0.05, .turns = 50, .tape_width = 4e-3, .mesh = {10, 6}},
      .contact_resistivity = 1e-7,
      .tape = {.critical_current = fujikura(), .n_value = 25}};
}

void add_spacer(StackModel<>& stack) {
  stack.geometry.pancakes = 2;
  stack.geometry.spacer_thickness = 5e-4;
}

void add_overband(StackModel<>& stack) {
  stack.geometry.overband_thickness = 4e-3;
}

MagnetModel<> in_20_tesla(const StackModel<>& stack) {
  return {.stacks = {stack},
          .background = Background<>(UniformField<>(20)),
          .supply = {.current = {{0, 0}, {100, 150}}},
          .initial_temperature = 20};
}

/// The hoop stress after a ramp, and the upper pancake's temperature after a heat pulse in the lower one.
std::array<double, 2> stress_and_neighbour(const StackModel<>& stack) {
  MagnetModel<> model = in_20_tesla(stack);
  model.heaters = {{.where = {0, 1, 1, 50}, .time = 100, .duration = 0.05, .power = 400}};
  CoupledSolver<> solver(model);
  auto state = solver.initial_state();
  solver.run(state, 100);
  const double stress = solver.summary(state).max_hoop_stress;
  solver.run(state, 100.1);
  return {stress, solver.summary(state).pancakes[0][1].max_temperature};
}

/// The small magnet's stack, from r = 20 to 26 mm and 8.5 mm high, and a copy that is moved by (dr, dz).
MagnetModel<> with_moved_copy(double dr, double dz) {
  static const MagnetModel<> one = small_magnet({{0, 0}, {1, 1}}, 1e-7);
  MagnetModel<> model = one;
  StackGeometry<>& copy = model.stacks.emplace_back(one.stacks[0]).geometry;
  copy.name = "copy";
  copy.inner_radius += dr;
  copy.z_centre += dz;
  return model;
}

}  // namespace

TEST_CASE("set_materials gives the same magnet before and after the geometry and the tape", "[slow]") {
  StackModel<> geometry_first = bare_pancake(), materials_first = bare_pancake(), from_nothing;
  set_materials(materials_first, tape_and_g10());
  set_materials(from_nothing, tape_and_g10());
  from_nothing.geometry = bare_pancake().geometry;
  from_nothing.tape = bare_pancake().tape;
  from_nothing.contact_resistivity = 1e-7;
  for (StackModel<>* stack : {&geometry_first, &materials_first, &from_nothing}) {
    add_spacer(*stack);
    add_overband(*stack);
  }
  set_materials(geometry_first, tape_and_g10());

  // With winding in the place of the G10, these would be 236 MPa and 30.5 K.
  const auto expected = stress_and_neighbour(geometry_first);
  CHECK(expected[0] == Approx(368e6).margin(1e6));
  CHECK(expected[1] == Approx(21.0).margin(0.05));
  CHECK(stress_and_neighbour(materials_first) == expected);
  CHECK(stress_and_neighbour(from_nothing) == expected);
}

TEST_CASE("a region without a material is refused whenever the geometry gains it, if it is solved for") {
  StackMaterials<> materials = tape_and_g10();
  materials.spacer = materials.overband = std::nullopt;
  StackModel<> stack = bare_pancake();
  set_materials(stack, materials);
  CHECK_NOTHROW(in_20_tesla(stack).validate());
  for (const auto& [add, error] : {std::pair{&add_spacer, "stack coil has spacers but no spacer material"},
                                   std::pair{&add_overband, "stack coil has an overband but no material"}}) {
    MagnetModel<> model = in_20_tesla(stack);
    add(model.stacks[0]);
    for (const bool thermal : {true, false}) {
      model.thermal = thermal;
      model.mechanics = !thermal;
      CHECK_THROWS_WITH(CoupledSolver<>(model), Contains(error));
    }
    model.mechanics = false;
    CHECK_NOTHROW(model.validate());

    StackModel<> shaped = model.stacks[0];
    CHECK_THROWS_WITH(set_materials(shaped, materials), Contains(error));
    CHECK_NOTHROW(set_materials(shaped, {.layers = materials.layers, .thermal = false, .mechanics = false}));

    model.thermal = true;
    model.stacks[0].thermal = ConstantThermal<>(1e5, 1, 1);
    CHECK_NOTHROW(model.validate());
  }
}

TEST_CASE("a material that the geometry does not use is neither refused nor warned of") {
  StackMaterials<> materials = tape_and_g10();
  materials.spacer = kapton();  // Its elastic data end at 259 K.
  materials.overband = Material<>{.name = "unfinished"};
  StackModel<> stack = bare_pancake();
  set_materials(stack, materials);
  CoupledSolver<> solver(in_20_tesla(stack));
  CHECK(range_excursions(solver.model(), solver.initial_state()).empty());

  add_spacer(stack);
  CoupledSolver<> spaced(in_20_tesla(stack));
  CHECK_THAT(range_excursions(spaced.model(), spaced.initial_state()).at(0).name, Contains("kapton"));
  add_overband(stack);
  CHECK_THROWS_WITH(in_20_tesla(stack).validate(), Contains("overband") && Contains("unfinished"));
  CHECK_THROWS_WITH(set_materials(stack, materials), Contains("unfinished"));
}

TEST_CASE("a turn pitch that is unlike the layers is named, in either order") {
  MagnetModel<> model = small_magnet({{0, 0}, {1, 1}}, 1e-7);
  model.stacks[0].geometry.turn_pitch = 1e-4;
  CHECK(model_warnings(model).empty());
  model.stacks[0].geometry.turn_pitch = 1.5e-4;
  CHECK(model.magnet().stack(0).grid().r_edges().back() == Approx(0.029));
  CHECK_THAT(model_warnings(model).at(0), Contains("turn_pitch of 0.00015 m") && Contains("to 0.0001 m"));
  set_materials(model.stacks[0], {.layers = {{copper(), 1e-4}}, .spacer = g10()});
  CHECK_THAT(model_warnings(model).at(0), Contains("had a turn_pitch of 0.00015 m"));
  set_materials(model.stacks[0], {.layers = {{copper(), 2e-4}}, .spacer = g10()});
  CHECK(model_warnings(model).empty());
}

TEST_CASE("stacks that touch or nearly touch are named, the lower or inner one first") {
  struct Row {
    double dr, dz;
    const char* first;
    bool axial;
    double gap;
  };
  for (const Row& row : {Row{0, 8.5e-3, "coil", true, 0}, Row{0, -8.5e-3, "copy", true, 0},
                         Row{5e-3, 9.5e-3, "coil", true, 1e-3}, Row{6e-3, 0, "coil", false, 0},
                         Row{-6.4e-3, 8e-3, "copy", false, 4e-4}}) {
    const auto found = touching_stacks(with_moved_copy(row.dr, row.dz));
    REQUIRE(found.size() == 1);
    CHECK(found[0].first == row.first);
    CHECK(found[0].axial == row.axial);
    CHECK(found[0].gap == Approx(row.gap).margin(1e-12));
    CHECK_THAT(found[0].describe(), Contains("coil") && Contains("copy") && !Contains("cooled"));
  }
  // Apart, and edge on edge.
  for (const auto& [dr, dz] : {std::pair{0.0, 10e-3}, std::pair{7e-3, 0.0}, std::pair{6e-3, 8.5e-3}})
    CHECK(touching_stacks(with_moved_copy(dr, dz)).empty());

  MagnetModel<> banded = with_moved_copy(10e-3, 0);
  add_overband(banded.stacks[0]);
  CHECK(touching_stacks(banded).size() == 1);
  MagnetModel<> thick_spacers = with_moved_copy(0, 14e-3);
  for (StackModel<>& stack : thick_spacers.stacks) stack.geometry.spacer_thickness = 3e-3;
  CHECK(touching_stacks(thick_spacers).at(0).gap == Approx(3e-3));
  for (StackModel<>& stack : thick_spacers.stacks) stack.geometry.pancakes = 1;
  thick_spacers.stacks[1].geometry.z_centre = thick_spacers.stacks[0].geometry.z_centre + 7e-3;
  CHECK(touching_stacks(thick_spacers).empty());
}

TEST_CASE("a buried face that is cooled is named, and currents alone need no contact") {
  MagnetModel<> model = with_moved_copy(0, 8.5e-3);
  model.stacks[0].cooling.bottom = model.stacks[1].cooling.top = HeliumBoiling<>{};
  CHECK(!touching_stacks(model).at(0).cooled);
  model.stacks[1].cooling.bottom = Convection<>{100, 20};
  CHECK_THAT(model_warnings(model).at(0), Contains("cooled"));
  model.thermal = false;
  CHECK(!touching_stacks(model).at(0).cooled);
  model.mechanics = false;
  CHECK(model_warnings(model).empty());
}
