// Every key of a case must arrive where it belongs.
#include "io/case_support.hpp"

namespace case_test {
namespace {

double kc_of(const Case& job, double br, double bz, double temperature) {
  double kc = 0;
  job.model.stacks[0].tape.critical_current.kc({&br, 1}, {&bz, 1}, {&temperature, 1}, {&kc, 1});
  return kc;
}

double evaluate(const AnyCellLaw<>& law, double first, double second) {
  law({&first, 1}, {&second, 1}, {&first, 1});
  return first;
}

/// Out of a wall at 10 K.
double flux(const ThermalBoundary<>& face) {
  const double cell = 10;
  Wall<double> wall{.half_cell = 1e12};
  face.evaluate({&cell, 1}, {&wall, 1});
  return wall.flux;
}

const std::string law = "conductor.tape.critical_current=";

TEST_CASE("the 40 T case is read as it stands") {
  const Case job = read_case(HTSMAG_SOURCE_DIR "/examples/cases/nested_40t.toml");
  const StackModel<>& outer = job.model.stacks.at(1);
  check_numbers(
      {{outer.geometry.turn_pitch, 105e-6},
       {outer.geometry.spacer_thickness, 0.5e-3},
       {outer.contact_resistivity, 1e-6},
       {mesh_size(job.model).current_cells, static_cast<double>(job.model.magnet().current_count())},
       {outer.geometry.mesh.automatic.value().until, 3468},
       {job.model.background.field(0, 0, 0).z, 15},
       {job.model.supply.current(1156), 115.6},
       {job.model.supply.voltage_limit, 2.5},
       {kc_of(job, 3, 30, 10), theva_apc(0)({3, 30}, 10)},
       {outer.tape.critical_current.stated_ranges().at(0).min_field, 10},
       {evaluate(outer.tape.strain_law, 4e-3, 5e-3), ParabolicWeibull<>::general()(4e-3, 5e-3)},
       {job.end, 3468}});
  CHECK(job.title == "nested_40t");
  CHECK(warnings(job).empty());
  CHECK(input(job, "time.tolerance") == "0.001");
  CHECK(input(job, "stack.HTS2.supports.bottom") == "\"roller\"");
}

TEST_CASE("settings reach entries by name and by number, and add what is absent") {
  const Case job = small({"stack.coil.name=a.b c", "stack.\"a.b c\".turns=4e1", "stack.1.z_centre=.5",
                          "conductor.tape.layers.3.thickness = 140e-6", "supply.current.2.2=50",
                          "supply.current.3=[20, 0]", "time.scheme=backward_euler", "time.end=5",
                          "time.end=6", "defect.1={stack='a.b c', pancake=2, turns=[3, 4], time=1, factor=1}",
                          "defect.1.factor=0.25", "title=coil #2", "stack.1.upside_down=true"});
  const StackGeometry<>& g = job.model.stacks[0].geometry;
  const Defect<>& defect = job.model.defects.at(0);
  check_numbers({{g.z_centre, 0.5},
                 {g.turn_pitch, 200e-6},
                 {job.model.supply.current(15), 25},
                 {job.end, 6},
                 {defect.factor, 0.25},
                 {defect.time, 1}});
  CHECK(std::vector{g.turns, defect.where.pancake, defect.where.first_turn, defect.where.last_turn} ==
        std::vector<Index>{40, 2, 3, 4});
  CHECK(job.title == "coil #2");
  CHECK(job.options.scheme == TimeScheme::backward_euler);
  CHECK(job.model.stacks[0].tape.upside_down);
  CHECK(input(job, "stack.\"a.b c\".turns") == "40");
}

TEST_CASE("each critical-current model gives its law") {
  const std::string elliptic = "conductor.tape.critical_current.";
  const Case ranged = small({elliptic + "range.max_field=8", elliptic + "tilt_deg=90"});
  check_numbers({{kc_of(small({law + "{model='constant', kc=1234}"}), 1, 2, 30), 1234},
                 {kc_of(small(), 10, 0, 34.2), 1e5 * std::exp(-1)},
                 {kc_of(ranged, 0, 10, 4.2), 1e5},
                 {ranged.model.stacks[0].tape.critical_current.stated_ranges().at(0).max_field, 8},
                 {kc_of(small({law + "{model='theva_apc'}"}), 1, 2, 30), theva_apc()({1, 2}, 30)},
                 {kc_of(small({law + "{model='fujikura', layer_thickness=1e-6}"}), 1, 2, 30),
                  fujikura()({1, 2}, 30) / 2},
                 {kc_of(small({law + "{model='superpower'}"}), 1, 2, 30), superpower()({1, 2}, 30)}});
  CHECK(small().model.stacks[0].tape.critical_current.stated_ranges().empty());
}

TEST_CASE("a measured table brings its options, n-values and assumptions") {
  const ScratchDirectory folder;
  put_file(folder.path / "ic.csv", "B (T),Ic (A)\n0,800\n1,400\n2,200\n");
  put_file(folder.path / "n.csv", "B (T),n\n0,30\n2,20\n");
  const std::string table = law + "{model='table', file='ic.csv', sample_width=4e-3, temperature=20";
  const Case job = small({table + "}"}, folder.path);
  check_numbers({{kc_of(job, 1, 0, 20), 1e5},
                 {kc_of(job, 4, 0, 20), 2.5e4},
                 {kc_of(small({table + ", above_field='hold'}"}, folder.path), 4, 0, 20), 5e4}});
  CHECK_THAT(warnings(job), Contains("conductor.tape.critical_current: "));
  const std::string without_n = edited(small_text(), "n_value = 25", "");
  CHECK_THAT(refusal(without_n, {table + "}"}, folder.path), Contains("n_value is missing"));
  CHECK(refusal(without_n, {table + ", n_value_file='n.csv'}"}, folder.path) == "accepted");
  CHECK_THAT(warnings(small({table + ", n_value_file='n.csv'}"}, folder.path)),
             Contains("n_value is not used"));
  CHECK_THAT(refusal(small_text(), {law + "{model='table', file='ic.csv'}"}, folder.path),
             Contains("set sample_width"));
}

TEST_CASE("a strain law may be written with names or with symbols") {
  for (const char* table :
       {"{a=4667, eps_m=-4e-4, n=2.18, epsilon_ref=0, eps_irr=0.0029, lambda=0.0021, m=2}",
        "{curvature=4667, peak_strain=-4e-4, exponent=2.18, reference_strain=0, "
        "irreversible_strain=0.0029, weibull_scale=0.0021, weibull_shape=2}",
        "general"}) {
    const Case job = small({std::string("conductor.tape.strain_law=") + table});
    check_numbers({{evaluate(job.model.stacks[0].tape.strain_law, 3e-3, 5e-3),
                    ParabolicWeibull<>::general()(3e-3, 5e-3)}});
  }
  CHECK_THAT(warnings(from_text(edited(small_text(), "strain_law", "#"))),
             Contains("strain_law is not given"));
}

TEST_CASE("materials are changed by numbers, points and files, and may be new") {
  const ScratchDirectory folder;
  put_file(folder.path / "m.csv", "T (K),rho (ohm m),colour (nm)\n4,2e-9,1\n300,2e-9,2\n");
  const auto conductance = [&](Settings settings) {
    settings.insert(settings.begin(), "conductor.tape.layers=[{material='copper', thickness=1e-4}]");
    return evaluate(small(settings, folder.path).model.stacks[0].tape.sheet_conductance, 20, 0);
  };
  const auto of_copper = [](double rrr) { return 1e-4 / copper(rrr).resistivity(20); };
  const std::string layer = "conductor.tape.layers.1.";
  check_numbers(
      {{conductance({}), of_copper(50)},
       {conductance({"material.copper.rrr=100"}), of_copper(100)},
       {conductance({"material.copper.rrr=100", layer + "rrr=20"}), of_copper(20)},
       {conductance({"material.pure={base='copper', rrr=300}", layer + "material=pure"}), of_copper(300)},
       {conductance({"material.copper.resistivity=1e-8"}), 1e4},
       {conductance({"material.copper.resistivity=[[2, 1e-9], [200, 1e-7]]"}), 1e4},
       {conductance({"material.copper.file=m.csv"}), 5e4},
       {conductance({"material.copper={file='m.csv', resistivity=1e-8}"}), 1e4},
       {conductance({"material.brass={density=8500, specific_heat=10, conductivity={in_plane=5, normal=1}, "
                     "resistivity=4e-8, youngs_modulus=1e11, poisson_ratio=0.3, expansion=1e-5}",
                     layer + "material=brass"}),
        2500}},
      1e-3);
  CHECK_THAT(warnings(small({"material.copper.file=m.csv"}, folder.path)),
             Contains("\"colour (nm)\" is unknown"));

  const Material<> spacer =
      detail::MaterialRecipe{"g10", "g10", {}, {}, {.youngs_modulus = 30e9, .poisson_ratio = 0.2}}.make();
  check_numbers({{spacer.transverse_shear_modulus(4), 12.5e9}, {spacer.youngs_modulus(4).normal, 30e9}});
}

TEST_CASE("a stack's cooling overrides the case's face by face") {
  const std::string all =
      "thermal.cooling={heat_transfer_coefficient=100, bath_temperature=4, inner='adiabatic'}";
  const ThermalBoundaries<> faces =
      small({all, "stack.coil.cooling={top='helium', bottom={boiling='nitrogen', bath_temperature=65}}"})
          .model.stacks[0]
          .cooling;
  check_numbers({{flux(faces.inner), 0},
                 {flux(faces.outer), 600},
                 {flux(faces.top), HeliumBoiling<>()(10)},
                 {flux(faces.bottom), NitrogenBoiling<>{65}(10)},
                 {flux(small({all, "stack.coil.cooling=adiabatic"}).model.stacks[0].cooling.outer), 0},
                 {flux(small({"thermal.cooling.temperature=9"}).model.stacks[0].cooling.top), 1e12}},
                1e-5);
}

TEST_CASE("supports, protection, heaters and the background") {
  const ScratchDirectory folder;
  put_file(folder.path / "i.csv", "t (min);I (kA)\n0;0\n1;0,12\n");
  put_file(folder.path / "map.csv", "r (m),z (m),Br (T),Bz (T)\n0,0,0,2\n0,1,0,2\n1,0,0,2\n1,1,0,2\n");
  const Case job =
      small({"stack.coil.overband={material='stainless_steel', thickness=7e-3}",
             "stack.coil.supports={bottom='free', top='clamped', preload_force=1000}", "supply.current=i.csv",
             "supply.protection={voltage_threshold=0.1, delay=0.2, time=3, dump_resistance=4}",
             "heater=[{stack='coil', pancake=1, turns=[1, 5], time=1, duration=2, power=3}]",
             "background.uniform={field=5, factor=[[0, 1], [2, 0]]}",
             "background.map=[{file='map.csv', mirror=true, factor=0.5}]"},
            folder.path);
  const MagnetModel<>& m = job.model;
  const Protection<>& p = m.supply.protection;
  const Case offset =
      small({"background.solenoid=[{inner_radius=0.1, outer_radius=0.2, height=0.1, z_centre=1, "
             "centre_field=3}]",
             "background.uniform=[[0, 0], [1, 2]]"});
  check_numbers({{m.stacks[0].supports.bottom_pressure, 1000 / (pi<double> * (9e-4 - 4e-4))},
                 {m.supply.current(30), 60},
                 {p.voltage_threshold, 0.1},
                 {p.delay, 0.2},
                 {p.time, 3},
                 {p.dump_resistance, 4},
                 {m.heaters.at(0).time, 1},
                 {m.heaters.at(0).duration, 2},
                 {m.heaters.at(0).power, 3},
                 {m.background.field(0, -0.5, 1).z, 3.5},
                 {offset.model.background.field(0, 1, 0.5).z, 4}},
                1e-9);
  CHECK(m.stacks[0].supports.top == Support::clamped);
  CHECK_THAT(refusal(small_text(), {"background.map=[{file='map.csv'}]"}, folder.path),
             Contains("does not cover stack coil"));
}

TEST_CASE("a case reads alike however it was saved") {
  std::string utf16 = "\xFF\xFE";
  for (const char c : small_text()) utf16 += c == '\n' ? std::string("\r\0\n\0", 4) : std::string{c, '\0'};
  const Case clean = small(), saved = from_text(utf16);
  CHECK(saved.inputs.size() == clean.inputs.size());
  for (const CaseInput& entry : clean.inputs) CHECK(input(saved, entry.key) == entry.value);

  const ScratchDirectory folder;
  put_file(folder.path / "comment.toml", "# 2 \xB5m\n" + small_text());
  put_file(folder.path / "name.toml", edited(small_text(), "\"coil\"", "\"\xB5\""));
  CHECK(warnings(read_case(folder.path / "comment.toml")).empty());
  CHECK_THAT(warnings(read_case(folder.path / "name.toml")), Contains("Windows-1252; if \"µ\" is garbled"));
}

TEST_CASE("a waveform's values within rounding of zero are zero") {
  CHECK(small({"supply.current=[[0, 0], [1, 1e-300], [2, 100]]"}).model.supply.current(1) == 0);
}

}  // namespace
}  // namespace case_test
