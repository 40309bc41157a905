// A case that extends another is the case that one whole file would be.
#include "io/case_support.hpp"

namespace case_test {
namespace {

/// A folder whose base.toml is the small case.
struct Bases : ScratchDirectory {
  Bases() { put("base.toml", small_text()); }

  void put(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((path / name).parent_path());
    put_file(path / name, text);
  }
  [[nodiscard]] Case read(const std::string& text, const Settings& settings = {}) const {
    return from_text(text, settings, path);
  }
  /// With the folder left out of every name.
  [[nodiscard]] std::string shown(std::string text) const {
    const std::string prefix = (path / "").string();
    while (text.find(prefix) != std::string::npos) text = edited(text, prefix, "");
    return text;
  }
  [[nodiscard]] std::string refused(const std::string& text, const Settings& settings = {}) const {
    return shown(refusal(text, settings, path));
  }
};

std::string all_inputs(const Case& job) {
  std::string all;
  for (const CaseInput& entry : job.inputs) all += entry.key + " = " + entry.value + "\n";
  return all;
}

const std::string extends_base = "extends = 'base.toml'\n";
const std::string outer_stack =
    "[[stack]]\nname='outer'\nconductor='tape'\ninner_radius=0.05\nturns=9\npancakes=1\n"
    "contact_resistivity=1e-7\n";

std::string dropping(const std::string& keys) {
  return "extends = { file = 'base.toml', drop = [" + keys + "] }\n";
}

std::string defect_at(int time) {
  return "[[defect]]\nstack='coil'\npancake=1\nturns=[1, 2]\nfactor=0.5\ntime=" + std::to_string(time) + "\n";
}

TEST_CASE("tables merge key by key, and lists and other values replace") {
  const Bases folder;
  CHECK(all_inputs(folder.read(extends_base)) == all_inputs(small()));
  const Case job = folder.read(extends_base +
                               "supply.current = [[0, 7]]\n"
                               "thermal.cooling = 'helium'\n"
                               "[conductor.tape]\n"
                               "layers = [{ material = 'copper', thickness = 1e-4 }]\n"
                               "critical_current = { model = 'elliptic', b0 = 3 }\n");
  CHECK(all_inputs(job) == all_inputs(small({"supply.current=[[0, 7]]", "thermal.cooling=helium",
                                             "conductor.tape.layers=[{material='copper', thickness=1e-4}]",
                                             "conductor.tape.critical_current.b0=3"})));
  CHECK(job.model.stacks.at(0).geometry.turn_pitch == 1e-4);
  CHECK(warnings(job).empty());
}

TEST_CASE("to change one face keeps the base's cooling on the others, and a setting warns that it does not") {
  const Bases folder;
  folder.put("wet.toml", extends_base + "thermal.cooling = 'helium'\n");
  const std::string wet = "extends = 'wet.toml'\n";
  CHECK(all_inputs(folder.read(wet + "thermal.cooling.inner = 'adiabatic'")) ==
        all_inputs(
            small({"thermal.cooling={inner='adiabatic', outer='helium', bottom='helium', top='helium'}"})));
  CHECK(all_inputs(folder.read(wet + "thermal.cooling.temperature = 20")) ==
        all_inputs(small({"thermal.cooling.temperature=20"})));
  CHECK_THAT(warnings(folder.read(wet, {"thermal.cooling.inner=adiabatic"})),
             Contains("removes thermal.cooling = \"helium\" from the other faces"));
  CHECK(warnings(small({"thermal.cooling=adiabatic", "thermal.cooling.inner=helium"})).empty());
}

TEST_CASE("a law of another model inherits no parameter") {
  const Bases folder;
  CHECK(all_inputs(folder.read(extends_base + "conductor.tape.critical_current.model = 'fujikura'")) ==
        all_inputs(small({"conductor.tape.critical_current={model='fujikura'}"})));
}

TEST_CASE("stacks merge by name and keep the order of the base") {
  const Bases folder;
  const std::string finer = "[[stack]]\nname = 'coil'\nmesh.turns_per_cell = 5\n";
  CHECK(all_inputs(folder.read(extends_base + outer_stack + finer)) ==
        all_inputs(from_text(small_text() + outer_stack, {"stack.coil.mesh.turns_per_cell=5"})));
  CHECK_THAT(folder.refused(extends_base + finer + finer), Contains("line 6: stack.coil.name is that of an"));
  CHECK_THAT(folder.refused(extends_base + "[[stack]]\nturns = 3"),
             Contains("line 2: stack.2.name is missing"));
  CHECK_THAT(
      folder.refused(extends_base + edited(finer, "coil", "Coil")),
      Contains("line 2: the base has no stack \"Coil\", so this is a new one; did you mean \"coil\"?"));
  CHECK_THAT(folder.refused(extends_base + "stack = [1]"), Contains("it must hold only tables"));
}

TEST_CASE("the nearest file of a chain wins, and settings win over all") {
  const Bases folder;
  folder.put("a/middle.toml", "extends = '../base.toml'\ntime = { end = 8, max_step = 2, tolerance = 0.01 }");
  const Case job = folder.read("extends = 'a/middle.toml'\ntime = { end = 6, max_step = 1 }",
                               {"time.end=4", "stack.coil.turns=20"});
  CHECK(all_inputs(job) ==
        all_inputs(small({"time={end=4, max_step=1, tolerance=0.01}", "stack.coil.turns=20"})));
}

TEST_CASE("inherited keys and entries can be dropped") {
  const Bases folder;
  const std::string force = "[[stack]]\nname = 'coil'\nsupports.preload_force = 10\n";
  folder.put("base.toml", edited(small_text(), "mesh =", "supports.preload_pressure = 1e6\nmesh =") +
                              outer_stack + defect_at(1) + defect_at(2) + defect_at(3));
  CHECK_THAT(folder.refused(extends_base + force), Contains("give only one") && Contains("drop = [\"KEY\"]"));
  const std::string keys = "'stack.coil.supports.preload_pressure', 'stack.outer', 'defect.1', 'defect.2'";
  CHECK(all_inputs(folder.read(dropping(keys) + force)) ==
        all_inputs(from_text(small_text() + defect_at(3), {"stack.coil.supports.preload_force=10"})));
}

TEST_CASE("a list of entries that replaces the base's gets a warning, unless that is dropped") {
  const Bases folder;
  folder.put("base.toml", small_text() + defect_at(1));
  const Case job = folder.read(extends_base + defect_at(2));
  CHECK(all_inputs(job) == all_inputs(from_text(small_text() + defect_at(2))));
  CHECK_THAT(
      folder.shown(warnings(job)),
      Contains("c.toml, line 2: [[defect]] replaces, and does not add to, the list in base.toml, line 33"));
  CHECK(warnings(folder.read(dropping("'defect'") + defect_at(2))).empty());
}

TEST_CASE("a file is looked for beside the file that names it") {
  const Bases folder;
  folder.put("a/base.toml", edited(small_text(), "[[0, 0], [10, 100]]", "'i.csv'"));
  folder.put("a/i.csv", "t (s),I (A)\n0,0\n10,30\n");
  folder.put("i.csv", "t (s),I (A)\n0,0\n10,50\n");
  const std::string text = "extends = 'a/base.toml'\n";
  CHECK(folder.read(text).model.supply.current(10) == 30);
  CHECK(all_inputs(folder.read(text)) == all_inputs(small({"supply.current=a/i.csv"}, folder.path)));
  CHECK(folder.read(text + "supply.current = 'i.csv'").model.supply.current(10) == 50);
  CHECK(folder.read(text, {"supply.current=i.csv"}).model.supply.current(10) == 50);

  folder.put("a/start.toml", "extends = 'base.toml'\nstart.checkpoint = 'run'");
  CHECK_THAT(folder.refused("extends = 'a/start.toml'"), Contains("start.checkpoint: a/run"));
}

TEST_CASE("errors and warnings name the file and the line of their value") {
  const Bases folder;
  folder.put("a/middle.toml", "extends = '../base.toml'\n[[stack]]\nname = 'coil'\nturn = 3\n");
  folder.put("base.toml", edited(edited(small_text(), "0.02", "-1"), "end = 10", "end = nan"));
  CHECK_THAT(folder.refused("extends = 'a/middle.toml'\n\n\n\n\ntime.end = 0", {"stack.coil.pancakes=0"}),
             Catch::Matchers::Matches("c.toml, --set: stack.coil.pancakes is 0.*\n"
                                      "c.toml, line 6: time.end is 0.*\n"
                                      "a/middle.toml, line 4: unknown key stack.coil.turn;.*\n"
                                      "a/../base.toml, line 18: stack.coil.inner_radius is -1.*\nnote: .*"));

  folder.put("base.toml", edited(small_text(), "\"coil\"", "\"\xB5\"") + "[output]\nsnapshots = [8]");
  CHECK_THAT(folder.shown(warnings(folder.read(extends_base + "time.end = 5"))),
             Contains("base.toml, line 34: output.snapshots has times after time.end") &&
                 Contains("base.toml is not in UTF-8"));
}

TEST_CASE("each mistake in extends is named") {
  const Bases folder;
  folder.put("one.toml", "extends = 'two.toml'");
  folder.put("two.toml", "\nextends = './one.toml'");
  folder.put("self.toml", "extends = 'self.toml'");
  folder.put("newer.toml", "format = 2");
  folder.put("broken.toml", "\nend = 1,5");
  for (int k = 0; k < 100; ++k) folder.put(std::to_string(k), "extends = '" + std::to_string(k + 1) + "'");
  const std::vector<std::pair<std::string, const char*>> mistakes{
      {"extends = 'none.toml'", "c.toml, line 1: extends: none.toml: there is no such file"},
      {"extends = 'one.toml'",
       "two.toml, line 2: extends: the files form a circle: one.toml extends two.toml, which extends "
       "./one.toml"},
      {"extends = 'self.toml'", "circle: self.toml extends self.toml"},
      {"extends = '0'", "more bases than the limit of 100"},
      {"format = 1\nextends = 'newer.toml'", "newer.toml, line 1: format is 2"},
      {"format = 2\n" + extends_base, "c.toml, line 1: format is 2"},
      {"extends = 'broken.toml'", "broken.toml, line 2, column"},
      {"extends = ['base.toml']", "extends is a list; it must be text in quotes"},
      {"extend = 'base.toml'", "did you mean \"extends\""},
      {"extends = {}", "extends.file is missing"},
      {"extends = { file = 'base.toml', drp = [] }", "unknown key extends.drp; did you mean \"drop\""},
      {"extends = { file = 'base.toml', drop = 'time' }", "it must be a list of keys"},
      {dropping("3"), "extends.drop has 3: it must be a key in quotes"},
      {dropping("'time.ed'"), "the base has no time.ed; did you mean \"end\""},
      {dropping("'time.end.x'"), "the base has no time.end.x"},
      {dropping("'time.end=3'"), "without a value"},
      {dropping("'stack.col'"), "no stack \"col\"; did you mean \"coil\""},
      {dropping("'stack.2'"), "the base has no stack.2"},
      {dropping("'time.end'"), "time.end is missing"}};
  for (const auto& [text, words] : mistakes) CHECK_THAT(folder.refused(text), Contains(words));
  CHECK_THAT(folder.refused(extends_base, {"extends=one.toml"}),
             Contains("extends can stand only in a file"));
}

}  // namespace
}  // namespace case_test
