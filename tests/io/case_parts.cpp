// The keys for joined stacks, joints, contact laws, rings, outserts and instruments.
#include "io/case_support.hpp"

namespace case_test {
namespace parts {

const std::string upper = R"(
[[stack]]
name = "upper"
conductor = "tape"
rests_on = "coil"
inner_radius = 0.021
turns = 20
pancakes = 1
spacer = { material = "g10", thickness = 0.3e-3 }
contact_resistivity = 1e-8
)";
const std::string outer = R"(
[[stack]]
name = "outer"
conductor = "tape"
wound_on = "upper"
turns = 10
pancakes = 1
contact_resistivity = 1e-8
supports = { preload_force = 100 }
)";
const std::string plate = R"(
[[ring]]
name = "plate"
material = "copper"
inner_radius = 0
outer_radius = 0.03
height = 2e-3
z_centre = -0.01
)";
const std::string outsert = R"(
[[background.solenoid]]
name = "lts"
inner_radius = 0.1
outer_radius = 0.15
height = 0.4
turns = 20000
)";

/// Without the check of the whole model, which is for other tests.
MagnetModel<> stacks_of(const std::string& text) {
  const toml::table document = toml::parse(text);
  detail::CaseContext context{"c.toml", {}};
  detail::CaseTable root(context, &document, "");
  MagnetModel<> model;
  detail::read_magnet(root, model);
  context.throw_errors();
  return model;
}

void check_refusals(const std::string& text, const std::vector<std::pair<Settings, std::string>>& cases) {
  for (const auto& [settings, words] : cases) {
    INFO(settings.front());
    CHECK_THAT(refusal(text, settings), Contains(words));
  }
}

TEST_CASE("a stack takes its place from the one that it rests or is wound on, in any order") {
  for (const std::string& more : {upper + outer, outer + upper}) {
    const MagnetModel<> model = stacks_of(small_text() + more);
    const Index u = model.stacks[1].geometry.name == "upper" ? 1 : 2, o = 3 - u;
    check_numbers(
        {{model.placed_geometry(u).z_centre, 4.2e-3 + 0.3e-3 + 2e-3},
         {model.placed_geometry(o).z_centre, 6.5e-3},
         {model.placed_geometry(o).inner_radius, 0.023},
         {model.stacks[o].supports.top_pressure, 100 / (pi<double> * (0.024 * 0.024 - 0.023 * 0.023))}});
  }
  check_refusals(small_text() + upper + outer,
                 {{{"stack.upper.rests_on=coyl"}, "did you mean \"coil\""},
                  {{"stack.upper.rests_on=upper"}, "stack.upper.rests_on names the stack itself"},
                  {{"stack.coil.rests_on=outer"}, "form a circle"},
                  {{"stack.upper.z_centre=0.1"}, "z_centre is 0.1 m, but it rests on coil"},
                  {{"stack.outer.inner_radius=0.1"}, "inner_radius is 0.1 m"},
                  {{"stack.outer.wound_on=''"}, "stack.outer.inner_radius is missing"},
                  {{"stack.outer.rests_on=coil"}, "stack.outer.spacer is missing"},
                  {{"stack.outer.pancakes=3", "stack.outer.spacer.thickness=0", "stack.coil.turns=50"},
                   "overlaps stack coil"}});
}

TEST_CASE("joints are a pattern, of which single ones may be replaced") {
  const Case job =
      small({"stack.coil.pancakes=4", "stack.coil.joints={outer=2e-8, terminal=5e-8}",
             "stack.coil.joint=[{after_pancake=2, resistance=1e-6}, {after_pancake=0, resistance=0},"
             "{after_pancake=3, side='outer', resistance=3e-9}]"});
  const std::vector<Joint<>>& joints = job.model.stacks[0].joints;
  REQUIRE(joints.size() == 3);
  CHECK((joints[0].after_pancake == 2 && joints[0].side == Side::outer && joints[0].resistance == 1e-6));
  CHECK((joints[1].after_pancake == 3 && joints[1].side == Side::outer && joints[1].resistance == 3e-9));
  CHECK((joints[2].after_pancake == 4 && joints[2].resistance == 5e-8));
  check_refusals(small_text(), {{{"stack.coil.joints.inner=-1"}, "joints.inner is -1"},
                                {{"stack.coil.joints.iner=1"}, "unknown key stack.coil.joints.iner"},
                                {{"stack.coil.joint.1={after_pancake=3, resistance=1}"}, "from 0 to 2"},
                                {{"stack.coil.joint.1={after_pancake=1, resistance=1}",
                                  "stack.coil.joint.2={after_pancake=1, resistance=2}"},
                                 "earlier joint"}});
}

double law_at(const AnyCellLaw<>& law, double first, double second) {
  double result = 0;
  law({&first, 1}, {&second, 1}, {&result, 1});
  return result;
}

TEST_CASE("a measured resistance or a table takes the place of the contact resistivity") {
  const std::string none = "stack.coil.contact_resistivity=inf";
  const auto contact = [](const Settings& settings) { return small(settings).model.stacks[0].contact; };
  CHECK(contact({none, "stack.coil.pancake_resistance=1e-4"}).pancake_resistances == std::vector{1e-4});
  CHECK(contact({none, "stack.coil.pancake_resistance=[1e-4, 2e-4]"}).pancake_resistances.size() == 2);
  CHECK(contact({none, "stack.coil.stack_resistance=3e-4"}).stack_resistance == 3e-4);
  const auto warm = contact({"stack.coil.contact_resistivity={temperature=[[10, 1e-9], [30, 1e-7]]}"});
  CHECK(law_at(warm.resistivity, 20, 1e6) == within(1e-12, 1e-8));

  const ScratchDirectory folder;
  put_file(folder.path / "rc.csv", "Pressure (MPa),Rc (µΩ·cm²)\n0,100\n20,1\n");
  const Case job = small({"stack.coil.contact_resistivity=rc.csv"}, folder.path);
  CHECK(law_at(job.model.stacks[0].contact.resistivity, 4, 10e6) == within(1e-12, 1e-9));
  CHECK_THAT(warnings(job), Contains("found only in a dry stack"));
  CHECK(input(job, "stack.coil.contact_resistivity_crc32") != "absent");

  check_refusals(
      small_text(),
      {{{"stack.coil.stack_resistance=1"}, "cannot stand beside stack_resistance"},
       {{none, "stack.coil.pancake_resistance=[1, 2, 3]"}, "3 entries for 2 pancakes"},
       {{none, "stack.coil.pancake_resistance=1", "stack.coil.stack_resistance=1"}, "give only one"},
       {{"stack.coil.contact_resistivity={}"}, "just one of file, temperature and pressure"},
       {{"stack.coil.contact_resistivity={pressure=[[0, 0]]}"}, "the value is 0"}});
}

TEST_CASE("rings, spacers and overbands conduct as their material does") {
  const MagnetModel<> model = stacks_of(edited(small_text(), "spacer = { material = \"g10\",",
                                               "spacer = { conducts = true, material = \"copper\",") +
                                        plate + "rrr = 200\ncooling = \"helium\"\n");
  REQUIRE(model.rings.size() == 1);
  CHECK(law_at(model.rings[0].conductivity, 4, 0) == within(1e-3, 1 / copper(200.0).resistivity(4)));
  CHECK(law_at(model.stacks[0].spacer_conductivity, 4, 0) == within(1e-3, 1 / copper().resistivity(4)));
  CHECK(!model.stacks[0].overband_conductivity.given());
  const Case job = from_text(small_text() + plate,
                             {"stack.coil.overband={material='copper', thickness=1e-3, conducts=true}"});
  CHECK(mesh_size(job.model).current_cells == static_cast<double>(job.model.magnet().current_count()));
  CHECK(!model.rings[0].cooling.top.adiabatic());
  check_refusals(
      small_text() + plate,
      {{{"ring.plate.material=g10"}, "g10 is an insulator"},
       {{"stack.coil.spacer.conducts=true"}, "stack.coil.spacer.conducts: it is to conduct, but g10"},
       {{"ring.plate.name=coil"}, "earlier stack, ring or outsert"},
       {{"ring.plate.refinement=100", "ring.plate.height=0.03", "ring.plate.z_centre=1"},
        "The largest part is ring.plate"},
       {{"ring.plate.z_centre=0"}, "overlaps stack coil"},
       {{"ring.plate.inner_radius=0.04"}, "must be above inner_radius"},
       {{"ring.plate.hieght=1"}, "unknown key ring.plate.hieght"}});
}

TEST_CASE("a solenoid with turns is an outsert") {
  const std::string text = small_text() + outsert;
  const Case job = from_text(text + "centre_field = 8\nfactor = [[0, 1], [4, 0.5]]\nvoltage_limit = 5\n" +
                             "dump = { resistance = 2, time = 6 }\n");
  REQUIRE(job.model.outserts.size() == 1);
  const Outsert<>& coil = job.model.outserts[0];
  const double log = std::log((0.15 + 0.25) / (0.1 + std::hypot(0.1, 0.2)));
  const double per_ampere = mu0<double> * 20000 / (2 * 0.05) * log;
  check_numbers({{coil.current(0), 8 / per_ampere},
                 {coil.current(4), 4 / per_ampere},
                 {coil.voltage_limit, 5},
                 {coil.dump_resistance, 2},
                 {coil.dump_time, 6}},
                1e-9);
  CHECK(job.model.background.terms().empty());
  CHECK(from_text(text + "current = 50\nshort = true\n").model.outserts[0].voltage_limit == 0);
  CHECK_THAT(warnings(from_text(text + "current = 5\ndump = { resistance = 1, with_magnet = true }\n")),
             Contains("never dumped with it"));
  const std::string key = "background.solenoid.lts.";
  check_refusals(text + "current = 50\n", {{{key + "centre_field=1"}, "cannot stand beside current"},
                                           {{key + "short=true", key + "voltage_limit=1"}, "beside short"},
                                           {{key + "dump.resistance=1"}, "never acts"},
                                           {{key + "current=1e6"}, "the largest field"},
                                           {{key + "inner_radius=0.021"}, "overlaps stack coil"}});
  CHECK_THAT(refusal(edited(text, "turns = 20000", "centre_field = 1\nshort = true")),
             Contains("needs turns"));
}

TEST_CASE("named rings, outserts and probes of a base are merged by name") {
  const ScratchDirectory folder;
  put_file(folder.path / "base.toml",
           small_text() + plate + outsert + "current = 50\n[[probe]]\nname = 'a'\nr = 1\n");
  const Case job = from_text(
      "format = 1\nextends = 'base.toml'\n[[ring]]\nname = 'plate'\nheight = 1e-3\n[[background.solenoid]]\n"
      "name = 'lts'\nshort = true\n[[probe]]\nname = 'b'\n",
      {}, folder.path);
  check_numbers({{job.model.rings.at(0).height, 1e-3},
                 {job.model.rings[0].outer_radius, 0.03},
                 {job.model.outserts.at(0).current(0), 50},
                 {job.model.outserts[0].voltage_limit, 0}});
  CHECK(job.instruments.probes.size() == 2);
}

TEST_CASE("probes, taps, harmonics and measured traces are read") {
  const ScratchDirectory folder;
  put_file(folder.path / "log.csv", "Time (ms),Hall (mT),Coil voltage (mV)\n0,1,2\n1000,3,6\n");
  const std::string text = small_text() + R"(
[[probe]]
name = "hall"
z = 0.01
[[tap]]
name = "lower"
from = { stack = "coil", pancake = 1 }
to = { stack = "coil", pancake = 2, turn = 5 }
[output]
harmonics = { radius = 5e-3 }
margins = true
)";
  const Case job = from_text(text,
                             {"output.trace.1={file='log.csv', column='voltage_V', time_offset=2, scale=10}",
                              "output.trace.2={file='log.csv', column='centre_field_T', offset=1}"},
                             folder.path);
  const Instruments<>& all = job.instruments;
  CHECK((all.probes.at(0).z == 0.01 && all.margins &&
         all.harmonics.value_or(HarmonicSphere<>()).radius == 5e-3));
  CHECK((all.taps.at(0).from.pancake == 1 && !all.taps[0].from.turn && all.taps[0].to.turn == 5));
  check_numbers({{job.output.traces.at(0).values(2.5), 0.04}, {job.output.traces.at(1).values(1), 1.003}});
  check_refusals(text, {{{"tap.lower.to.turn=31"}, "has turns 1 to 30"},
                        {{"tap.lower.from.stack=coyl"}, "did you mean"},
                        {{"probe.hall.name=a b"}, "letters, digits"},
                        {{"probe.2.name=hall"}, "an earlier probe"},
                        {{"output.harmonics.order=21"}, "limit of 20"},
                        {{"output.stray_field=0"}, "stray_field is 0"}});
}

TEST_CASE("the keys of the newer parts are no inputs at their defaults") {
  const Case given =
      small({"stack.coil.spacer.conducts=false", "stack.coil.rests_on=''", "stack.coil.kc_factor=1",
             "stack.coil.bending=none", "stack.coil.thermal_contact_resistance=0", "conductor.tape.in_hand=1",
             "output.margins=false", "output.stray_field=5e-4"});
  CHECK(given.inputs.size() == small().inputs.size());
  for (const char* key :
       {"conducts", "rests_on", "kc_factor", "bending", "contact_resistance", "in_hand", "margins"}) {
    for (const CaseInput& entry : given.inputs) CHECK_FALSE(entry.key.ends_with(key));
  }
}

TEST_CASE("a conductor has tapes in hand and a profile, and a stack its factors and its bending") {
  const Case job = small({"conductor.tape.in_hand=3", "stack.coil.kc_factor=[0.5, 1]",
                          "conductor.tape.profile={slit_depth=1e-3, slit_edges='upper', normalised=false}"});
  const Stack<> stack = job.model.magnet().stack(0);
  const Tape<> tape = job.model.stacks[0].full_tape();
  check_numbers({{stack.geometry().turn_pitch, 3e-4},
                 {kc_factor(tape, stack, 0), 1.5},
                 {kc_factor(tape, stack, 3), 0.75},
                 {kc_factor(tape, stack, 7), 1.5}});
  const auto tape_of = [](const Settings& settings) { return small(settings).model.stacks[0].tape; };
  check_numbers(
      {{tape_of({"conductor.tape.profile.slit_depth=1e-3"}).profile.mean(0.4, 0.6), 4.0 / 3},
       {tape_of({"conductor.tape.profile.points=[[0, 10], [4e-3, 30]]"}).profile.mean(0, 0.5), 0.75},
       {tape_of({"stack.coil.bending=-2e-5"}).bending_offset, -2e-5}});

  const Case bent = small({"stack.coil.bending=rebco_inside"});
  CHECK(bent.model.stacks[0].tape.bending_offset < -4e-5);
  CHECK(bent.model.stacks[0].tape.bending_offset ==
        -tape_of({"stack.coil.bending=rebco_outside"}).bending_offset);
  CHECK_THAT(warnings(bent), Contains("list them in their true order"));
  CHECK_THAT(warnings(small({"stack.coil.bending=2e-5", "conductor.tape.strain_law=none"})),
             Contains("bending has no effect"));
  check_refusals(
      small_text(),
      {{{"conductor.tape.in_hand=0"}, "in_hand is 0"},
       {{"conductor.tape.profile.slit_depth=3e-3"}, "from 0 to 0.002 m"},
       {{"conductor.tape.profile.points=[[0, 1], [4, 1]]"}, "the place is 4"},
       {{"conductor.tape.profile.points=[[0, 0]]"}, "zero across the whole tape"},
       {{"stack.coil.kc_factor=[1]"}, "1 entries for 2 pancakes"},
       {{"stack.coil.bending=0.025"}, "bending is 0.025"},
       {{"stack.coil.bending=rebco_inside", "conductor.tape.layers.1.material=silver"}, "0 layers of rebco"},
       {{"stack.coil.thermal_contact_resistance=-1"}, "thermal_contact_resistance is -1"}});
}

TEST_CASE("any waveform may be a sine, or repeat") {
  const Case job =
      from_text(small_text() + outsert + "centre_field = 2\nfactor = { amplitude = 1, frequency = 1 }\n",
                {"supply.current={amplitude=5, frequency=2, offset=50, start=4, cycles=3, lead_in=[[0, 0]]}",
                 "background.uniform={points=[[0, 0], [1, 2], [2, 3], [3, 2]], cycle_start=1, cycles=inf}"});
  const Waveform<>& current = job.model.supply.current;
  const Waveform<>& field = job.model.background.terms()[0].scale;
  const Outsert<>& coil = job.model.outserts[0];
  check_numbers({{current(2), 25},
                 {current(4.1), 50 + 5 * std::sin(0.4 * pi<double>)},
                 {current(9), 50},
                 {field(9.5), 2.5},
                 {coil.current(9.1) * coil.field_per_ampere(), 2 * std::sin(0.2 * pi<double>)}});
  CHECK(current.cycle_bounds() == std::vector<double>{4, 4.5, 5, 5.5});
  CHECK(field.cycle_bounds().back() > job.end);
  CHECK(warnings(job).find("outside") == std::string::npos);
  const std::string key = "supply.current=";
  check_refusals(small_text(),
                 {{{key + "{amplitude=1}"}, "supply.current.frequency is missing"},
                  {{key + "{amplitude=1, frequency=1e6}"}, "the limit is 1000000 points"},
                  {{key + "{amplitude=1, frequency=1, file='a.csv'}"}, "mixes kinds of waveform"},
                  {{key + "{points=[[0, 0], [1, 1]], cycles=2}"}, "must end as it starts"},
                  {{key + "{points=[[0, 0], [1, 1], [2, 0]], cycles=1.5}"}, "a whole number"},
                  {{key + "{points=[[0, 0]], cycles=inf}"}, "the cycle starts at 0 s"},
                  {{key + "{amplitude=50, frequency=1, offset=0.5}", "stack.coil.contact_resistivity=inf"},
                   "is insulated and carries 0 A"}});
}

}  // namespace parts
}  // namespace case_test
