// A bad case is refused with the place and the cause.
#include <random>

#include "io/case_support.hpp"

namespace case_test {
namespace {

TEST_CASE("all errors come at once, each with its line") {
  std::string text = edited(small_text(), "\"hastelloy\"", "\"hasteloy\"");
  text = edited(edited(text, "turns_per_cell", "turns_per_cel"), "end = 10", "end = nan");
  CHECK(refusal(text, {"stack.coil.pancakes=-2"}) ==
        "c.toml, --set: stack.coil.pancakes is -2; it must be a whole number from 1 to the limit of 10000\n"
        "c.toml, line 8: conductor.tape.layers.2.material is \"hasteloy\", which is unknown; did you mean "
        "\"hastelloy\"?\n"
        "c.toml, line 23: unknown key stack.coil.mesh.turns_per_cel; did you mean \"turns_per_cell\"?\n"
        "c.toml, line 32: time.end is nan; it must be from 1e-09 to 1e+10 s");
}

TEST_CASE("a malformed file is refused") {
  const std::string text = small_text();
  CHECK_THAT(refusal(edited(text, "0.02", "0,02")), Contains("c.toml, line 18, column"));
  CHECK_THAT(refusal(edited(text, "[[stack]]", "[stack]")), Contains("each headed [[stack]]"));
  CHECK_THAT(refusal(edited(text, "[thermal]", "[therml]")),
             Contains("line 28: unknown key therml; did you mean \"thermal\""));
  CHECK_THAT(refusal(edited(text, "spacer =", "#")), Contains("line 15: stack.coil.spacer is missing"));
  CHECK_THAT(refusal(""), Contains("c.toml: format is missing"));
  std::string deep;
  for (int k = 0; k < 100'000; ++k) deep += "a.";
  CHECK_THAT(refusal(deep + "a = 1"), Contains("more than 500 parts"));
}

TEST_CASE("each kind of mistake is named") {
  const std::string twin =
      "stack.2={conductor='tape', inner_radius=0.022, turns=9, pancakes=1, contact_resistivity=inf, name=";
  const std::string fault = "defect.1={stack='coil', pancake=1, turns=[1, 2], time=1, factor=0}";
  const std::vector<std::pair<Settings, const char*>> mistakes{
      {{"format=2"}, "format is 2; it must be 1"},
      {{"time.end"}, "the form key=value"},
      {{"time.end=[1"}, "--set time.end=[1: "},
      {{"time.end=soon"}, "time.end is the text \"soon\"; it must be a number"},
      {{"time=3"}, "time is 3; it must be a table"},
      {{"time.max_step=1e-7"}, "1e+08 steps"},
      {{"thermal.enabled=1"}, "true or false"},
      {{"stack.col.turns=3"}, "no stack \"col\"; did you mean \"coil\""},
      {{"supply.current.4.1=3"}, "has 2 entries, numbered from 1"},
      {{"stack=[]"}, "at least one stack"},
      {{"stack.coil.name=''"}, "name must have 1 to 200 bytes"},
      {{"stack.coil.turns=2.5"}, "whole number"},
      {{"stack.coil.conductor=tap"}, "did you mean \"tape\""},
      {{"stack.coil.inner_radius=1e300"}, "inner_radius is 1e+300"},
      {{"stack.coil.z_centre=1e-300"}, "must be 0, or at least"},
      {{"stack.coil.contact_resistivity=0"}, "it must be inf, or from"},
      {{"stack.coil.turns=1000000", "stack.coil.pancakes=10000"},
       "stack.coil.mesh: raise its turns_per_cell"},
      {{"stack.coil.turns=9223372036854775807"}, "the limit of 1000000"},
      {{"stack.coil.mesh.split_after_turns=[31]"}, "from 0 to 30"},
      {{twin + "'other'}"}, "overlaps stack coil"},
      {{twin + "'coil'}"}, "that of an earlier stack"},
      {{"stack.coil.supports.bottom=free"}, "floats"},
      {{"stack.coil.supports={top='roller', preload_pressure=1e6}"}, "both are held"},
      {{"stack.coil.supports={preload_force=1, preload_pressure=1}"}, "give only one"},
      {{"stack.coil.spacer.material=steel"}, "did you mean \"stainless_steel\""},
      {{"stack.coil.spacer.rrr=30"}, "g10 has no rrr"},
      {{"conductor.tape.width=4"}, "to 0.5 m"},
      {{"conductor.tape.layers=[]"}, "their thickness is 0"},
      {{"conductor.tape.critical_current.model=eliptic"}, "did you mean \"elliptic\""},
      {{"conductor.tape.critical_current.kc=1"}, "did you mean \"kc0\""},
      {{"conductor.tape.critical_current.t_decay=0.1"}, "overflows"},
      {{"conductor.tape.critical_current.range={min_field=2, max_field=1}"}, "is empty"},
      {{"conductor.tape.critical_current={model='table', file='none.csv'}"},
       "none.csv: there is no such file"},
      {{"conductor.tape.strain_law={a=1, curvature=1}"}, "another name for curvature"},
      {{"conductor.tape.elastic={e_r=1e9, e_theta=1e11, e_z=1e11, nu_r_theta=0.3, nu_r_z=0.3, "
        "nu_theta_z=0.3, g_rz=1e9}"},
       "conductor.tape.elastic: the stiffness is not positive definite"},
      {{"conductor.tape.elastic.alpha_r=1e-5"}, "alpha_z is missing"},
      {{"material.G10.youngs_modulus=1e9"}, "nothing uses it; did you mean \"g10\""},
      {{"material.glue.density=1000", "stack.coil.spacer.material=glue"}, "not given"},
      {{"material.g10.contraction=high"}, "only hastelloy"},
      {{"thermal.cooling={temperature=4, boiling='helium'}"}, "mixes kinds"},
      {{"thermal.cooling.heat_transfer_coefficient=1"}, "bath_temperature is missing"},
      {{"thermal.cooling.top={}"}, "cooling.top needs"},
      {{"mechanics={expansion='integrated', expansion_temperature=77}"}, "needs expansion = \"constant\""},
      {{"supply.current=[[0, 0], [2, 1], [1, 1]]"}, "point 3: the time is 1 s; it must rise"},
      {{"supply.current=[[1, 0], [1.00000000000001, 1]]"}, "by more than rounding"},
      {{"supply.current.2.2=1e-300"}, "its largest value is 1e-300"},
      {{fault, "defect.1.time=1e-20"}, "at least 1e-12"},
      {{"stack.coil.turns=200000", "stack.coil.mesh.turns_per_cell=1"}, "in 200000 columns"},
      {{"supply.current=[0, 1]"}, "two numbers"},
      {{"supply.current=[]"}, "at least one point"},
      {{"supply.current=5", "stack.coil.contact_resistivity=inf"}, "insulated and carries 0 A"},
      {{"supply.protection.time=1"}, "for an open circuit, give inf"},
      {{"supply.protection.dump_resistance=1"}, "never acts"},
      {{"supply.protection={time=1, delay=1, dump_resistance=1}"}, "counts from the voltage_threshold"},
      {{"supply.voltage_limit=1", "supply.protection={voltage_threshold=2, dump_resistance=1}"},
       "never be reached"},
      {{fault, "defect.1.pancake=3"}, "defect.1.pancake is 3; stack coil has pancakes 1 to 2"},
      {{fault, "defect.1.turns=[2, 1]"}, "[first, last]"},
      {{fault, "defect.1.turns.2=31"}, "has turns 1 to 30"},
      {{"thermal.enabled=false", "heater.1.power=1"}, "needs the thermal model"},
      {{"background.solenoid=[{inner_radius=2, outer_radius=1, height=1, centre_field=1}]"},
       "above inner_radius"},
      {{"output.snapshots=[2, 1]"}, "times must rise"},
      {{"start.checkpoint=" HTSMAG_SOURCE_DIR "/LICENSE"}, "not an htsmag checkpoint"},
      {{"start.checkpoint=x", "mechanics.enabled=false"}, "has no effect"}};
  for (const auto& [settings, words] : mistakes) CHECK_THAT(refusal(small_text(), settings), Contains(words));
}

TEST_CASE("three million cells are within the limits") {
  const Case job = read_case(HTSMAG_SOURCE_DIR "/examples/cases/nested_40t.toml",
                             {"stack.1.mesh={turns_per_cell=1, cells_across_width=120}",
                              "stack.2.mesh={turns_per_cell=1, cells_across_width=120}"});
  CHECK(mesh_size(job.model).current_cells == 3'187'200);
}

TEST_CASE("any value in any place is read or refused", "[slow]") {
  const std::vector<std::string> values{"-1", "0",  "nan",  "inf", "1e300", "true",
                                        "x",  "[]", "[[]]", "{}",  "[{}]",  "2026-01-01"};
  const Settings lean{"thermal.enabled=false", "mechanics.enabled=false"};
  std::mt19937 random(1);
  Index refused = 0, tried = 0;
  for (const CaseInput& entry : small().inputs) {
    for (std::size_t end = 0; end != std::string::npos; ++tried) {
      end = entry.key.find('.', end + 1);
      Settings settings = lean;
      settings.push_back(entry.key.substr(0, end) + "=" + values[random() % values.size()]);
      const std::string text = refusal(small_text(), settings);
      refused += text.starts_with("c.toml") ? 1 : 0;
      CHECK((text.starts_with("c.toml") || text == "accepted"));
    }
  }
  CHECK(refused > tried * 3 / 4);
}

}  // namespace
}  // namespace case_test
