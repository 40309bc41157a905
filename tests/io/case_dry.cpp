// The keys of a dry winding.
#include "htsmag/io/case_check.hpp"
#include "io/case_support.hpp"

namespace case_test {
namespace {

Settings held_dry(const Settings& more = {}) {
  Settings all{"stack.coil.bonding=dry", "stack.coil.mandrel={material='stainless_steel', thickness=2e-3}",
               "stack.coil.winding_tension=[[5, 10], [15, 30]]",
               "stack.coil.overband={material='hastelloy', thickness=1e-3, turns=20, tension=40}"};
  all.insert(all.end(), more.begin(), more.end());
  return all;
}

TEST_CASE("the keys of a dry winding reach the model") {
  const Case job =
      small(held_dry({"conductor.tape.layers.4={material='copper', thickness=3e-5, co_wound=true}",
                      "stack.coil.mandrel.removed=true"}));
  const StackModel<>& stack = job.model.stacks.at(0);
  const DryWinding<>& dry = stack.dry;
  CHECK(stack.bonding == Bonding::dry);
  CHECK(dry.co_wound == std::vector{3e-5});
  CHECK(dry.mandrel.removed);
  CHECK(dry.overband_turns == 20);
  check_numbers({{dry.mandrel.thickness, 2e-3},
                 {dry.tension(1), 10},
                 {dry.tension(8), 16},
                 {dry.tension(30), 30},
                 {dry.overband_tension(20), 40}});
  CHECK(!job.model.moving_tape);
  CHECK(job.model.tape_moves(0));
  CHECK(warnings(job).empty());
  CHECK(input(job, "stack.coil.winding_tension") == "[[5, 10], [15, 30]]");
  CHECK(input(job, "conductor.tape.layers.4.co_wound") == "true");
  CHECK_THAT(case_figures(job.model).describe(), Contains("; dry, with moving tape\n"));

  const Case fixed = small({"stack.coil.bonding=dry", "mechanics.moving_tape=false"});
  CHECK(!fixed.model.tape_moves(0));
  CHECK(input(fixed, "mechanics.moving_tape") == "false");
  const Case glued = small({"stack.coil.radial_strength=inf", "mechanics.moving_tape=true"});
  CHECK(glued.model.tape_moves(0));
  CHECK(glued.model.stacks[0].radial_strength == infinity<double>);
}

TEST_CASE("the keys of a dry winding are no inputs at their defaults") {
  const auto keys = [](const Case& job) {
    std::vector<std::string> all;
    all.reserve(job.inputs.size());
    for (const CaseInput& entry : job.inputs) all.push_back(entry.key);
    return all;
  };
  const std::string band = "stack.coil.overband={material='hastelloy', thickness=1e-3}";
  CHECK(keys(small({band, "stack.coil.bonding=bonded", "stack.coil.radial_strength=10e6",
                    "stack.coil.winding_tension=0", "stack.coil.overband.turns=0",
                    "stack.coil.overband.tension=0", "conductor.tape.layers.1.co_wound=false",
                    "mechanics.moving_tape=false"})) == keys(small({band})));
  CHECK(input(small(), "stack.coil.bonding") == "absent");
}

TEST_CASE("a dry case is made bonded by the settings that its errors name") {
  Settings settings = held_dry({"stack.coil.bonding=bonded"});
  const std::string errors = refusal(small_text(), settings);
  CHECK_THAT(errors,
             Contains("stack.coil.mandrel is only for a dry stack; give the stack bonding = \"dry\""));
  for (std::size_t at = 0; (at = errors.find("or --set ", at)) != std::string::npos;) {
    at += 9;
    settings.push_back(errors.substr(at, errors.find('\n', at) - at));
  }
  CHECK(settings.size() == held_dry().size() + 5);
  CHECK(refusal(small_text(), settings) == "accepted");
}

TEST_CASE("each mistake in a dry winding is named") {
  const std::string core =
      "stack.2={name='core', conductor='tape', inner_radius=0.015, turns=40, pancakes=1, "
      "contact_resistivity=1}";
  const std::string coil =
      "background.solenoid=[{inner_radius=0.01, outer_radius=0.019, height=1, centre_field=1}]";
  const std::vector<std::pair<Settings, const char*>> mistakes{
      {{"stack.coil.bonding=Dry"}, "did you mean \"dry\""},
      {{"stack.coil.radial_strength=5e6"}, "radial_strength is only for a bonded stack"},
      {{"stack.coil.winding_tension=5e7"}, "winding_tension is 5e+07; it must be from 0 to 100000 N"},
      {{"stack.coil.winding_tension=tight"}, "a list of [turn, force] points"},
      {{"stack.coil.winding_tension=[[5, 1], [5, 2]]"}, "point 2: the turn is 5; it must rise"},
      {{"stack.coil.mandrel={thickness=0}"}, "winding_tension needs a mandrel"},
      {{"stack.coil.mandrel.thickness=0.021"}, "0.021 m; it must not exceed inner_radius, 0.02 m"},
      {{"material.wood.density=500", "stack.coil.mandrel.material=wood"}, "stack.coil.mandrel: "},
      {{"stack.coil.overband.turns=0"}, "overband.tension needs turns"},
      {{"stack.coil.overband.turns=2.5"}, "whole number"},
      {{"stack.coil.overband.thickness=0"}, "turns is 20, but the overband has no thickness"},
      {{"stack.coil.spacer.turns=2"}, "unknown key stack.coil.spacer.turns"},
      {{"conductor.tape.layers.1.co_wound=true"}, "the superconductor is part of the tape"},
      {{"conductor.tape.layers=[{material='copper', thickness=1e-4, co_wound=true}]"}, "leaves no tape"},
      {{core}, "overlaps the mandrel of stack coil (r from 0.018 to 0.02 m"},
      {{core, "stack.core.inner_radius=0.03", "stack.core.bonding=dry",
        "stack.core.mandrel={material='g10', thickness=0.01}"},
       "stack.core.mandrel (r from 0.02 to 0.03 m"},
      {{coil}, "overlaps the mandrel of stack coil"}};
  for (const auto& [settings, words] : mistakes)
    CHECK_THAT(refusal(small_text(), held_dry(settings)), Contains(words));
  CHECK(refusal(small_text(), held_dry({core, "stack.coil.mandrel.removed=true"})) == "accepted");
}

TEST_CASE("a dry winding and moving tape need mechanics") {
  CHECK(warnings(small(held_dry({"mechanics.enabled=false", "mechanics.moving_tape=true"}))) ==
        "stack.coil.bonding is \"dry\", which has no effect while mechanics.enabled is false\n"
        "mechanics.moving_tape is true, which has no effect while mechanics.enabled is false\n");
}

}  // namespace
}  // namespace case_test
