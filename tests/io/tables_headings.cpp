// Which column is which: by words and units, in any code page, or as the user says.
#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "htsmag/io/critical_current_table.hpp"
#include "htsmag/io/material_table.hpp"
#include "htsmag/io/waveform_table.hpp"
#include "support/catch.hpp"
#include "tables_support.hpp"

namespace tables_headings {

using namespace htsmag;
using namespace tables_support;

constexpr double degree = pi<double> / 180;

/// A heading, and the number that it writes for one SI unit.
struct Spelling {
  std::string heading;
  double per_si = 1;
  double zero = 0;  ///< What it writes for the SI zero.
};
using Header = std::array<Spelling, 5>;

const Header plain{{{"T (K)"}, {"B (T)"}, {"Angle (deg)", 1 / degree}, {"Ic (A/m)"}, {"n"}}};

double kc(double t, double b, double angle) {
  return 1e5 * std::exp(-t / 40) * (2 + std::sin(angle)) / (1 + b);
}

std::string text_of(const Header& header, char separator = ',',
                    const std::array<int, 5>& order = {0, 1, 2, 3, 4}) {
  std::string text;
  for (const int k : order) text += header[k].heading + (k == order.back() ? '\n' : separator);
  for (const double t : {20, 40}) {
    for (const double b : {0.5, 1.0, 4.0}) {
      for (const double angle : {0 * degree, 30 * degree, 90 * degree}) {
        const std::array values{t, b, angle, kc(t, b, angle), 30 - b};
        for (const int k : order)
          text += std::to_string(values[k] * header[k].per_si + header[k].zero) +
                  (k == order.back() ? '\n' : separator);
      }
    }
  }
  return text;
}

Header with(int column, const Spelling& spelling) {
  Header header = plain;
  header[column] = spelling;
  return header;
}

/// Reads the table, checks that it is the tape above, and returns its warnings.
std::string checked(const std::string& text, CriticalCurrentFileOptions options = {}) {
  INFO(text.substr(0, text.find('\n')));
  options.sample_width = 4e-3;
  options.layer_thickness = 2e-6;
  options.tape_thickness = 1e-4;
  const TabulatedKc<> law = parse_critical_current(table(text), options);
  CHECK(law.at(4, 30 * degree, 40) == within(1e-5, kc(40, 4, 30 * degree)));
  CHECK(law.at(1, 90 * degree, 20) == within(1e-5, kc(20, 1, 90 * degree)));
  CHECK(law.n_value({4, 0}, 20) == within(1e-5, 26));
  std::vector<std::string> warnings = law.assumptions();
  std::erase_if(warnings, [](const std::string& warning) { return warning.starts_with("t.csv: at "); });
  return joined(warnings);
}

const std::array<std::vector<Spelling>, 5> spellings{{
    {{"Sample Temp. (°C)", 1, -273.15},
     {"T_sample [K]"},
     {"Tsample/K"},
     {"temp_kelvin"},
     {"温度/K"},
     {"Temperature (mK)", 1e3},
     {"T (°F)", 1.8, -459.67}},
    {{"Magnetic Field (Oe)", 1e4},
     {"H (kOe)", 10},
     {"µ0H_ext (T)"},
     {"H (kA/m)", 1e4 / (4 * pi<double>)},
     {"AppliedField_mT", 1e3},
     {"Magnetic flux density [Gs]", 1e4}},
    {{"angle_from_normal_deg", 1 / degree},
     {"phi (deg)", 1 / degree},
     {"Angle to c-axis (deg)", 1 / degree},
     {"φ/°", 1 / degree},
     {"FieldAngle [radians]"},
     {"Rotator angle in degrees", 1 / degree}},
    {{"Ic (A/4mm)", 4e-3},
     {"Ic [A/12 mm]", 12e-3},
     {"I_c (A per 4.1 mm width)", 4.1e-3},
     {"Ic_A_cm", 1e-2},
     {"临界电流/(A/cm)", 1e-2},
     {"Ic min (A/cm)", 1e-2},
     {"Kc (kA·m⁻¹)", 1e-3},
     {"Ic fit (A/4mm-w)", 4e-3},
     {"Jc (10¹⁰ A/m²)", 1 / 2e4},
     {"Layer Jc (MA cm-2)", 1 / 2e4},
     {"Measured critical current (kA)", 4e-6}},
    {{"Fitted n"}, {"n (fit)"}, {"nfit"}, {"n_value [-]"}, {"Power-law index"}, {"N exponent"}},
}};

TEST_CASE("Known words and units give a column without a warning, in any mixture and order") {
  for (int column = 0; column < 5; ++column) {
    for (const Spelling& spelling : spellings[column])
      CHECK(checked(text_of(with(column, spelling))).empty());
  }
  std::mt19937 random(9);
  for (int trial = 0; trial < 30; ++trial) {
    Header header;
    std::array order{0, 1, 2, 3, 4};
    for (int k = 0; k < 5; ++k) {
      header[k] = spellings[k][random() % spellings[k].size()];
      std::swap(order[k], order[random() % 5]);
    }
    CHECK(checked(text_of(header, ",;\t"[trial % 3], order)).empty());
  }
}

TEST_CASE("A column that is told by its unit alone, or has strange words, is read with a warning") {
  for (const auto& [column, spelling] :
       std::vector<std::pair<int, Spelling>>{{0, {"Cernox (K)"}},
                                             {0, {"Температура (K)"}},
                                             {0, {"Probe/K"}},
                                             {0, {"T_m_K"}},
                                             {3, {"J (MA/cm2)", 1 / 2e4}},
                                             {3, {"Jc (E=1uV/cm) (MA/cm2)", 1 / 2e4}},
                                             {3, {"Ic @ 10 uV/m (A/cm)", 1e-2}},
                                             {3, {"Ic (A/cm) @ 77K", 1e-2}},
                                             {3, {"Ic (A; 4 mm)", 4e-3}},
                                             {1, {"Hall probe (T)"}},
                                             {1, {"Oe", 1e4}},
                                             {2, {"deg", 1 / degree}},
                                             {2, {"Sample Position (deg)", 1 / degree}},
                                             {3, {"Strom (A/cm)", 1e-2}},
                                             {3, {"Ic at 1 uV/cm (A/cm)", 1e-2}},
                                             {4, {"n值"}},
                                             {4, {"n (0.1-1 uV/cm) smoothed"}}}) {
    CHECK_THAT(checked(text_of(with(column, spelling))),
               Contains('"' + spelling.heading + "\" is taken for the"));
  }
}

TEST_CASE("Je counts over the whole tape, and angles may count from the tape's plane") {
  for (const char* heading : {"Je (A/mm2)", "J_e [A/mm²]", "Engineering critical current density (A/mm^2)"})
    CHECK_THAT(checked(text_of(with(3, {heading, 1e-2}))), Contains("a tape that is 0.0001 m thick"));
  CHECK_THROWS_WITH(
      parse_critical_current(table(text_of(with(3, {"Je (A/mm2)"}))), {.layer_thickness = 1e-6}),
      Contains("set tape_thickness"));

  for (const char* heading :
       {"Angle from ab-plane (deg)", "angle_to_tape_surface_deg", "Angle (deg from ab)"})
    CHECK_THAT(checked(text_of(with(2, {heading, -1 / degree, 90}))),
               Contains("count from the tape's plane"));
  CHECK(checked(text_of(with(2, {"Angle to surface normal (deg)", 1 / degree}))).empty());
  CHECK_THAT(checked(text_of(with(2, {"Angle (deg) (90 = B||ab)", 1 / degree}))),
             Contains("count from the tape's normal"));
  CHECK(checked(text_of(with(2, {"Angle (deg)", -1 / degree, 90})), {.angle_from = AngleOrigin::plane})
            .empty());
}

/// The plain table, with one more column of sevens.
std::string beside(const std::string& heading, const Header& header = plain) {
  std::string text;
  for (const char c : text_of(header))
    text += c != '\n' ? std::string(1, c) : text.find('\n') == text.npos ? "," + heading + "\n" : ",7\n";
  return text;
}

TEST_CASE("Every column that is skipped is named, and none takes the place of a better one") {
  for (const char* heading : {"Ic error (A/m)", "n std", "Hall field (T)", "Field (Oe)", "Phase (deg)",
                              "Tc (K)", "Ic (A)", "Ic (A/4mm)", "Voltage (V)", "Fitted n", "t (s)"}) {
    CHECK_THAT(checked(beside(heading)),
               Contains(std::string("column \"") + heading + '"') && Contains("skipped"));
    CHECK(checked(beside(heading), {.csv = {.ignore_columns = {heading}}}).empty());
  }
  CHECK_THAT(checked(beside("")), Contains("column 6 is unknown"));
  CHECK(checked(beside(""), {.csv = {.ignore_columns = {"6"}}}).empty());
  CHECK_THAT(
      checked(beside("Temperature (K)", with(0, {"Set temperature (K)"}))),
      Contains("\"Temperature (K)\" (the temperature is read from \"Set temperature (K)\") was skipped"));
  CHECK_THAT(
      joined(parse_waveform(table("t (s),I (A),Heater (A),U (V)\n0,1,2,3\n"), WaveformQuantity::current)
                 .warnings()),
      Contains("columns \"Heater (A)\", \"U (V)\" are unknown"));
}

TEST_CASE("What only looks like a quantity is not taken for it, and the refusal names it") {
  for (const auto& [column, heading] :
       std::vector<std::pair<int, std::string>>{{0, "Tc (K)"},
                                                {1, "Irreversibility field (T)"},
                                                {1, "dB (T)"},
                                                {2, "Goniometer"},
                                                {2, "Phase (deg)"},
                                                {3, "log Ic (A/m)"},
                                                {3, "Ic/1000 (A/m)"},
                                                {3, "Fitted Ic (1000 A/m)"},
                                                {3, "Ic x 1e-3 (A/m)"},
                                                {3, "Ic uncertainty (A/m)"},
                                                {3, "Winding J (A/mm2)"}}) {
    CHECK_THROWS_WITH(checked(text_of(with(column, {heading, plain[column].per_si}))),
                      Contains("column \"" + heading + "\" was skipped"));
  }
  for (const char* heading :
       {"1/n", "n points", "n error", "Index", "Power (W)", "Factor", "N_avg", "Load (N)"})
    CHECK_FALSE(parse_critical_current(table(text_of(with(4, {heading})))).has_n_value());
  CHECK_THAT(joined(parse_critical_current(table(beside("n fit", with(4, {"Fitted n"})))).assumptions()),
             Contains("one of several that may give the n-value"));

  const MaterialTable read = parse_material_table(
      table("T (K),Yield strength (MPa),Shear modulus (GPa),R (mOhm),Enthalpy "
            "(J/Kg),Thermal Cond. (W/K-m),rho (kg/m3),Cp (J/K/g)\n4,1,2,3,4,5,6,7\n9,2,3,4,5,6,7,8\n"));
  CHECK(read.unknown_columns.size() == 5);
  CHECK(read.specific_heat(4) == within(1e-14, 7000));
  CHECK(read.conductivity(4) == within(1e-14, 5));
  check_refusals(
      [](const std::string& text) { parse_waveform(table(text), WaveformQuantity::current); },
      {{"t (s),Current (mV),Aux (A)\n0,1,2\n", "\"Current (mV)\" has the unknown unit"},
       {"t (s),Temperature A\n0,1\n", "no column gives the current"},
       {"Ramp A/min,I (A)\n0,1\n", "no column gives the time"},
       {"t (s),PSU 1 (A),PSU 2 (A)\n0,1,2\n", "\"PSU 2 (A)\" (one of several that may give the current)"}});
}

TEST_CASE("The user names columns and units, so that no file needs editing") {
  const Header odd{{{"ch0"}, {"ch1 (V)", 0.1}, {"Angle", 1 / degree}, {"y", 1e-2}, {"q"}}};
  std::vector<ColumnChoice> columns{{"temperature", "CH0", 0, "K"},
                                    {"field", "ch1", 0, "T", 10},
                                    {.quantity = "angle", .unit = "°"},
                                    {"je", "y", 0, "A/mm2"},
                                    {"n_value", "q"}};
  CHECK_THAT(checked(text_of(odd), {.csv = {.columns = columns}}), !Contains("skipped"));

  for (int k = 0; k < 5; ++k) {
    columns[k].heading = "";
    columns[k].number = k + 1;
  }
  for (const char separator : {',', '\t', ' '}) {
    const std::string text = text_of(odd, separator), rows = text.substr(text.find('\n') + 1);
    for (const std::string& top :
         {text.substr(0, text.size() - rows.size()), std::string(), std::string("# run 7\n")})
      CHECK_THAT(checked(top + rows, {.csv = {.columns = columns}}),
                 !Contains("skipped") && !Contains("left out"));
    CHECK_THAT(checked("18 5\n" + rows, {.csv = {.columns = columns, .skip_lines = 1}}),
               !Contains("left out"));
  }
  CHECK(checked(text_of(with(2, {"deg", 1 / degree})), {.csv = {.columns = {{"angle", "deg"}}}}).empty());
  CHECK(checked(beside("Field (T)"), {.csv = {.ignore_columns = {"Field (T)"}, .columns = {{"field", "B"}}}})
            .empty());

  const auto refusal = [](const ColumnChoice& choice) {
    checked(text_of(plain), {.csv = {.columns = {choice}}});
  };
  CHECK_THROWS_WITH(refusal({"angel", "x"}), Contains("columns.angel is nothing that this table gives"));
  CHECK_THROWS_WITH(refusal({.quantity = "je", .unit = "A/mm2"}), Contains("no heading fits columns.je"));
  CHECK_THROWS_WITH(refusal({"angle", "x"}), Contains("no column has that heading"));
  CHECK_THROWS_WITH(refusal({"angle", "", 6}), Contains("the table has columns 1 to 5"));
  CHECK_THROWS_WITH(refusal({"angle", "", 3, "K"}), Contains("unknown unit \"K\""));
  CHECK_THROWS_WITH(refusal({"field", "", 1}), Contains("\"T (K)\" has the unknown unit"));
}

TEST_CASE("A row of units stays below the names") {
  for (const char* units : {"(s),(A),(kA)", "[s],[A],[kA]", "s,A,kA"}) {
    for (const char* names : {"Time,Heater,Current\n", "Elapsed,Heater,Magnet current\n"})
      CHECK(parse_waveform(table(detail::message(names, units, "\n0,7,0\n2,7,1\n")),
                           WaveformQuantity::current)(1) == 500);
  }
}

TEST_CASE("A row of units serves although one of its cells is no unit") {
  const Waveform<> log =
      parse_waveform(table("Time (s),Current\nclock,kA\n0,0\n2,1\n"), WaveformQuantity::current);
  CHECK(log(1) == 500);
  CHECK(
      joined(log.warnings()) ==
      "t.csv, line 2: \"clock\" is neither a number nor the unit of \"Time (s)\"; that cell is ignored, and "
      "the rest of the row is read as units\n");
}

TEST_CASE("Headings of several words are told apart between blanks") {
  for (const char* header : {"Elapsed time (s) Magnet current (A)", "# Elapsed time / s   Magnet current / A",
                             "Uptime(s) Shunt(A)"})
    CHECK(parse_waveform(table(std::string(header) + "\n0 0\n2 10\n"), WaveformQuantity::current)(1) == 5);
}

#ifdef __linux__
TEST_CASE("The code page of a table is the one in which its headings make sense") {
  const struct {
    const char *name, *degree, *celsius;
  } pages[] = {{"GB18030", "\xA1\xE3", "\xA1\xE6"}, {"CP932", "\x81\x8B", "\x81\x8E"},
               {"CP949", "\xA1\xC6", "\xA1\xC9"},   {"BIG5", "\xA2\x58", "\xA2\x4A"},
               {"EUC-JP", "\xA1\xEB", "\xA1\xEE"},  {"CP437", "\xF8", "\xF8\x43"}};
  for (const auto& page : pages) {
    Header header = with(2, {std::string("Angle (") + page.degree + ")", 1 / degree});
    CHECK_THAT(checked(text_of(header)), Contains(std::string("was read as ") + page.name));
    header[0] = {std::string("T (") + page.celsius + ")", 1, -273.15};
    CHECK(checked(text_of(header, '\t'), {.csv = {.encoding = page.name}}).empty());
  }
  CHECK(checked(text_of(with(2, {"Angle (\xB0)", 1 / degree}))).empty());

  // 角度 and full-width brackets, in GBK.
  const std::string chinese = text_of(with(2, {"\xBD\xC7\xB6\xC8\xA3\xA8\xA1\xE3\xA3\xA9", 1 / degree}));
  CHECK_THAT(checked(chinese), Contains("GB18030"));
  // 角度 in Shift JIS is valid GBK too, but no word there.
  CHECK_THAT(checked(text_of(with(2, {"\x8A\x70\x93\x78(deg)", 1 / degree}))),
             Contains("CP932") && !Contains("is taken"));
  CHECK_THAT(checked(chinese, {.csv = {.columns = {{"angle", "角度"}}}}), !Contains("is taken"));
  CHECK_THROWS_WITH(checked(chinese, {.csv = {.encoding = "ASCII"}}), Contains("not in the encoding ASCII"));
}
#endif

}  // namespace tables_headings
