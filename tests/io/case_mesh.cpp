// The mesh of a stack in a case file: automatic, graded, and taken over from a checkpoint.
#include "io/case_support.hpp"

namespace case_test {
namespace {

const std::string automatic = "stack.coil.mesh=auto";

Stack<> stack_of(const Settings& settings) {
  return small(settings).model.magnet().stack(0);
}

TEST_CASE("a setting adds to an automatic mesh, and the direction that it sets is as without one") {
  const Stack<> chosen = stack_of({automatic});
  CHECK((chosen.turns_in(0) == 1 && !chosen.even_slices()));
  CHECK(input(small({automatic}), "stack.coil.mesh.accuracy") == "0.03");
  CHECK(input(small({automatic}), "stack.coil.mesh.turns_per_cell") == "absent");
  CHECK(stack_of({automatic, "stack.coil.mesh.accuracy=0.01"}).slices() > chosen.slices());

  CHECK_THAT(warnings(small({"stack.coil.mesh.accuracy=0.01"})), Contains("mesh.accuracy has no effect"));

  const Stack<> lumped = stack_of({automatic, "stack.coil.mesh.turns_per_cell=10"});
  CHECK((lumped.columns() == 3 && lumped.slice_widths() == chosen.slice_widths()));
  const Stack<> own =
      stack_of({automatic, "stack.coil.mesh.turns_per_cell=10", "stack.coil.mesh.cells_across_width=4"});
  CHECK((own.grid().r_edges() == stack_of({}).grid().r_edges() &&
         own.grid().z_edges() == stack_of({}).grid().z_edges()));
}

TEST_CASE("so does a case that extends one") {
  const ScratchDirectory folder;
  put_file(folder.path / "base.toml",
           edited(small_text(), "{ turns_per_cell = 10, cells_across_width = 4 }", "'auto'"));
  const Case job =
      from_text("format = 1\nextends = 'base.toml'\n[[stack]]\nname = 'coil'\nmesh.cells_across_width = 5\n",
                {}, folder.path);
  const Stack<> stack = job.model.magnet().stack(0);
  CHECK((stack.slices() == 5 && stack.columns() == stack_of({automatic}).columns()));
}

TEST_CASE("a graded mesh is read, and sized") {
  const Settings graded{"stack.coil.mesh={turns_per_cell=10, turn_growth=2, cell_widths=[1, 2, 1]}"};
  const Stack<> stack = stack_of(graded);
  check_numbers({{stack.slice_widths()[1], 2e-3},
                 {mesh_size(small(graded).model).cells, static_cast<double>(stack.grid().size())},
                 {stack_of({"stack.coil.mesh.width_grading=3"}).thinnest_slice(), 0.5e-3}});
  CHECK((stack.turns_in(0) == 1 && stack.turns_in(1) == 2));
}

TEST_CASE("a bad mesh is refused with its cause") {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"=Auto", "is the text \"Auto\"; it must be \"auto\" or a table"},
      {"={accuracy=0.5}", "mesh.accuracy is 0.5; it must be from 0.001 to 0.03"},
      {".cell_widths=[1, 2]", "cells_across_width cannot stand beside cell_widths"},
      {"={cell_widths=[]}", "has 0 entries"},
      {"={cell_widths=[1, -1]}", "has an entry that is -1"},
      {".turn_growth=1", "mesh.turn_growth is 1"}};
  for (const auto& [setting, words] : mistakes)
    CHECK_THAT(refusal(small_text(), {"stack.coil.mesh" + setting}), Contains(words));
  CHECK_THAT(refusal(small_text(), {automatic, "stack.coil.turns=0"}), Contains("turns is 0"));
  CHECK_THAT(refusal(small_text(), {automatic, "stack.coil.turns=1000000", "stack.coil.pancakes=10000",
                                    "stack.coil.mesh.accuracy=0.001"}),
             Contains("the limits are"));
}

TEST_CASE("an automatic mesh gives way to that of the checkpoint from which a case starts") {
  const std::string start = "start.checkpoint=" HTSMAG_SOURCE_DIR "/tests/io/checkpoint_format1.bin";
  const Case job = small({automatic, start});
  CHECK(job.model.magnet().current_count() == 6);
  CHECK_THAT(warnings(job), Contains("stack coil keeps the mesh of"));
  CHECK_THAT(refusal(small_text(), {automatic, start, "stack.coil.inner_radius=0.0201"}),
             Contains("from another mesh"));
  CHECK_THAT(refusal(small_text(), {automatic, start,
                                    "defect=[{stack='coil', pancake=1, turns=[3, 4], time=1, factor=1}]"}),
             Contains("give the earlier case mesh.split_after_turns"));
}

}  // namespace
}  // namespace case_test
