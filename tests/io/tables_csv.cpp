#include <filesystem>
#include <fstream>
#include <random>
#include <string>
#include <utility>

#include "htsmag/io/material_table.hpp"
#include "htsmag/io/waveform_table.hpp"
#include "support/catch.hpp"
#include "tables_support.hpp"

namespace tables_csv {

using namespace htsmag;
using namespace tables_support;

Waveform<> ramp(const std::string& bytes, const CsvOptions& options = {}) {
  return parse_waveform(table(bytes), WaveformQuantity::current, options);
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

TEST_CASE("Every encoding and line end gives the same UTF-8") {
  const std::u16string wide = u"angle (°)\r\n𝑛 €\rend\n";
  const std::string expected = "angle (°)\n𝑛 €\nend\n";
  for (const std::string& bytes : {expected, "\xEF\xBB\xBF" + expected, utf16(wide, false), utf16(wide, true),
                                   utf16(u"\uFEFF" + wide, false), utf16(u"\uFEFF" + wide, true)}) {
    CHECK(table(bytes).text == expected);
  }
  CHECK(table("\xB0 \x80 \x92 \x9F\r\n\x1A").text == "° € ’ Ÿ\n");
}

TEST_CASE("What is no text file is refused with its cause") {
  using namespace std::string_literals;
  check_refusals([](const std::string& bytes) { table(bytes); },
                 {{"text\n\x01\x02\0\0"s, "t.csv, line 2: control character 1"},
                  {"PK\x03\x04", "workbook"},
                  {"\xFF\xFE\0\0a\0\0\0"s, "UTF-32"},
                  {"\xFF\xFEx\0\n\0y"s, "line 2: the file starts as UTF-16"},
                  {"\xEF\xBB\xBF\xB0", "starts as UTF-8"}});

  namespace fs = std::filesystem;
  const fs::path folder =
      fs::temp_directory_path() / ("htsmag-tables-" + std::to_string(std::random_device{}()));
  fs::create_directory(folder);
  std::ofstream(folder / "ramp.csv") << "t (s),I (A)\n0,0\n10,5\n";
  CHECK(read_waveform(folder / "ramp.csv", WaveformQuantity::current)(4) == 2);
  fs::resize_file(folder / "ramp.csv", max_text_file_size + 1);
  check_refusals(
      [&](const std::string& name) { read_text(folder / name); },
      {{"ramp.csv", "the limit is 134217728"}, {"absent.csv", "no such file"}, {".", "directory"}});
  fs::remove_all(folder);
}

TEST_CASE("A table as people save it reads as the clean one") {
  for (const char* text : {
           "Time (s),Current (A)\n0,-0.5\n90,1234.5\n",
           "Time (s);Current (A)\r\n0;-0,5\r\n90;1234,5",
           "CURRENT [KA]\tTIME [MIN]\n-5e-4\t0\n1.2345\t1.5\n",
           "sep=|\ntime_ms|current_A\n0|-.5\n9E4|+1234.5\n",
           "Ramp 7, \"as run\"\nTime,12:30\n\nt/s, I/A,,\n0, -0.5,,\n \n,,,\n90, 1234.5,,\n,,,\n",
           "# time, current, and more\n#t (s)\tI (A)\n0\t-0.5\n# hold\n90\t1234.5 # top\n",
           "% export\n% t (s)   I (A)\n  0   -0.5\n 90   1234.5\n",
           "\"Time\n(s)\",\"Current in A\",Note\n\"0\",\"-0.5\",\"a, \"\"b\"\"\nc\"\n\"90\",\"1,234.5\"\n",
           "Time;Current\ns;A\n0;−0,5\n90;1\u00A0234,5\n",
           "Time (s);Current (A)\n-;-\n0;-0,5\n90;1.234,5\n",
           "Time （s）,\"Current, I (A)\"\n0 s,-0.5 A\n９０ s,1234.5A\n",
           "T (K),t (s),𝐼 (A)\n4,0,-0.5\n4,0,-0.5\nT (K),t (s),𝐼 (A)\n5,90,1234.5\n",
       }) {
    INFO(text);
    const auto points = ramp(text).points();
    REQUIRE(points.size() == 2);
    CHECK((points[0].time == 0 && points[0].value == within(1e-15, -0.5)));
    CHECK((points[1].time == within(1e-15, 90) && points[1].value == within(1e-15, 1234.5)));
  }
  CHECK(parse_waveform(table("t (s),B (mT)\n0,500\n"), WaveformQuantity::field)(0) == within(1e-15, 0.5));
  CHECK(parse_waveform(table("t (s),Scale (%)\n1,25\n"), WaveformQuantity::factor)(0) == within(1e-15, 0.25));
}

TEST_CASE("1.234 and 1,234 are read only where the file or an option settles them") {
  CHECK(ramp("t (s),I (A)\n0,1.234\n")(0) == 1.234);
  CHECK(ramp("t (s);I (A)\n0,5;1,234\n")(0) == 1.234);
  CHECK(ramp("t (s);I (A)\n0;1.234\n1;2.345,5\n")(0) == 1234);
  CHECK(ramp("t (s);I (A)\n0;1,234\n", {.decimal_mark = DecimalMark::point})(0) == 1234);
  CHECK(ramp("t (s);I (A)\n0;1,234\n", {.decimal_mark = DecimalMark::comma})(0) == 1.234);
  CHECK(ramp("t (s),I (A),Set current (A)\n0,1,2\n", {.ignore_columns = {"i (a)"}})(0) == 2);
}

TEST_CASE("An ambiguous or broken table names the file, the line and the cause") {
  check_refusals(
      [](const std::string& text) { ramp(text); },
      {{"t (s);I (A)\n0;0\n1;1,234\n", "t.csv, line 3: in \"1,234\" the ',' may be a decimal mark"},
       {"t (s)\tI (A)\n0\t1.234\n", "line 2: in \"1.234\""},
       {"t (s);I (A)\n0,5;1.234\n", "line 2: in \"1.234\""},
       {"t (s);I (A)\n0,5;1\n1;2.5\n", "line 3: \"2.5\" does not have the decimal mark"},
       {"t (s),I (A)\n0,1,5\n", "line 2: the row has 3 cells"},
       {"t (s),I (A)\n0,1\n2", "line 3: the row has 1 cells"},
       {"t (s),I (A),Current (kA)\n0,1,1\n", "line 1: both \"I (A)\" and \"Current (kA)\""},
       {"title\nt (s),Current\n0,1\n", "line 2: column \"Current\" has no unit"},
       {"t (ticks),I (A)\n0,1\n", "unknown unit \"ticks\""},
       {"t (s),I (MA)\n0,1\n", "unknown unit \"MA\""},
       {"t (s),I (A)\nms,A\n0,1\n", "line 2: \"ms\" is neither a number nor the unit"},
       {"t (s),I (A)\n0,1 kA\n", "line 2: column \"I (A)\" holds \"1 kA\""},
       {"t (s),I (A)\n0,1\n#DIV/0!,2\n", "line 3: column \"t (s)\" holds \"#DIV/0!\""},
       {"t (s),I (A)\n0,NaN\n", "holds \"NaN\""},
       {"t (s),I (A)\n0,1e999\n", "holds \"1e999\""},
       {"t (s),I (A),Note\n0,1,\"a\nb\"\n1,,c\n", "line 4: column \"I (A)\" is empty"},
       {"t (s),I (A)\n0,\"1\n", "line 2: a quote opens"},
       {"t (s),I (A)\n1,0\n0,1\n", "line 3: the time goes back"},
       {"t (s),I (A)\n1,0\n1,1\n", "line 3: line 2 gives another value"},
       {"t (s),U (V)\n0,1\n", "no column gives the current"},
       {"t (s),I (A)\n", "no rows"},
       {"0,1\n2,3\n", "names the columns"},
       {"\n", "empty"}});
}

TEST_CASE("A material table gives each property over its own range") {
  const MaterialTable read = parse_material_table(table(
      "T (K),Cp (J/(g·K)),k [W m⁻¹ K⁻¹],ρ (µΩ·cm),Young’s modulus (GPa),Poisson's ratio,α (10⁻⁶/K),Colour\n"
      "40,0.064,,2,100,0.3,8,red\n10,0.001,5,2,130,0.3,2,red\n90,n/a,45,4,90,0.35,9,red\n"));
  CHECK(read.specific_heat(20) == within(1e-14, 8));  // T³ is a line in log-log.
  CHECK(read.specific_heat.range().max_temperature == 40);
  CHECK(read.conductivity(40) == within(1e-14, 20));
  CHECK(read.resistivity(300) == within(1e-14, 4e-8));
  CHECK(read.youngs_modulus(20) == within(1e-14, 120e9));
  CHECK(read.poisson_ratio(65) == within(1e-14, 0.325));
  CHECK(read.expansion(25) == within(1e-14, 5e-6));
  CHECK(read.unknown_columns == std::vector<std::string>{"Colour"});

  Material<> material{.specific_heat = 7.0, .resistivity = [](double, double b) { return 1 + b; }};
  parse_material_table(table("T (K),Resistivity (nOhm m)\n4,1\n300,17\n")).apply_to(material);
  CHECK(material.specific_heat(4) == 7);
  CHECK(material.resistivity(4, 30) == within(1e-14, 1e-9));
  CHECK(material.resistivity.range().max_field == 0);
  CHECK(material.resistivity.source() == "t.csv");

  check_refusals([](const std::string& text) { parse_material_table(table(text)); },
                 {{"T (K),Cp (J/m3/K)\n4,1\n9,2\n", "unknown unit"},
                  {"T (K),Cp (J/kg/K)\n4,1\n9,-2\n", "line 3: the specific heat is -2"},
                  {"T (K),nu\n4,0.3\n4,0.4\n", "line 3: line 2 gives another Poisson ratio"},
                  {"T (K),dL/L (%)\n4,0.3\n293,0\n", "largest when cold"},
                  {"T (K),Colour\n4,1\n", "no column gives"}});
}

TEST_CASE("The expansion from a table of strains integrates back to them") {
  for (const char* text : {"T (K),Thermal contraction (%)\n4,0.324\n77,0.302\n200,0.148\n293,0\n",
                           "T (K),ΔL/L (mm/m)\n4,-3.24\n77,-3.02\n200,-1.48\n293,0\n"}) {
    const Property<> alpha = parse_material_table(table(text)).expansion;
    double strain = 0;
    for (int t = 293; t > 4; --t) {
      strain -= (alpha(t) + 4 * alpha(t - 0.5) + alpha(t - 1)) / 6;
      if (t == 78) CHECK(strain == within(1e-12, -3.02e-3));
    }
    CHECK(strain == within(1e-12, -3.24e-3));
  }
}

}  // namespace tables_csv
