// Noise and failed readings in tables of critical currents and of materials.
#include <cmath>
#include <string>
#include <vector>

#include "htsmag/io/critical_current_table.hpp"
#include "htsmag/io/material_table.hpp"
#include "support/catch.hpp"
#include "tables_support.hpp"

namespace tables_readings {

using namespace htsmag;
using namespace tables_support;

/// Kc = 8000/B A/m, twice that at 90°, and n = 32/B, which interpolation meets exactly. `row` is line 3.
std::string sweeps(const std::string& row = "20,2,0,4000,16") {
  return "T (K),B (T),Angle (deg),Ic (A/m),n\n20,1,0,8000,32\n" + row +
         "\n20,4,0,2000,8\n20,8,0,1000,4\n20,0,0,9000,40\n20,0,90,9000,40\n"
         "20,1,90,16000,32\n20,2,90,8000,16\n20,4,90,4000,8\n20,8,90,2000,4\n";
}

std::string warnings_of(const TabulatedKc<>& law) {
  return joined(law.assumptions());
}

TEST_CASE("One failed reading in a table of critical currents is a gap, and a warning names its line") {
  CHECK_THAT(warnings_of(parse_critical_current(table(sweeps()))), !Contains("line"));
  for (const char* row :
       {"20,2,0,4000,0.7", "20,2,0,4000,0", "20,2,0,4000,-3", "20,2,0,4000,9999", "20,2,0,4000,inf",
        "20,2,0,4000,", "20,2,0,-1,16", "20,2,0,0,16", "20,2,0,NaN,16", "20,2,0,failed,16",
        "20,2,0,9.9e37,16", "20,,0,4000,16", "20,9999,0,4000,16", "-1,2,0,4000,16", "0,2,0,4000,16",
        "21.3,2,0,4000,16", "300,2,0,4000,16", "20,2,#N/A,4000,16", "20,2"}) {
    INFO(row);
    const TabulatedKc<> law = parse_critical_current(table(sweeps(row)));
    CHECK(law.at(2, 0, 20) == within(1e-12, 4000));
    CHECK(law.n_value({2, 0}, 20) == within(1e-12, 16));
    CHECK_THAT(warnings_of(law), Contains("t.csv, line 3: ") && Contains("left out"));
  }
  // Spikes, also at either end of a sweep.
  for (const char* row : {"20,2,0,40000,16", "20,2,0,100,16", "20,16,0,9999,16", "20,16,0,0,16",
                          "20,0.5,0,3,16", "20,0.5,0,99999,16"})
    CHECK_THAT(warnings_of(parse_critical_current(table(sweeps(row)))),
               Contains("line 3") && Contains("so check them"));
  CHECK_THROWS_WITH(parse_critical_current(table(sweeps("20,2,0,-999,9\n20,3,0,-999,9\n20,5,0,-999,9"))),
                    Contains("3 of the 12 rows"));
  CHECK_NOTHROW(parse_critical_current(table(sweeps("20,9,0,-1,fail\n20,10,0,-1,fail\n20,11,0,-1,fail"))));
}

TEST_CASE("A field just below zero is zero, and one far below is reversed") {
  const std::string head = "T (K),B (mT),Angle (deg),Ic (A/m)\n20,1000,0,500\n20,2000,0,300\n";
  const TabulatedKc<> offset = parse_critical_current(table(head + "20,-1,0,900\n"));
  CHECK(offset.at(0, 0, 20) == within(1e-13, 900));
  CHECK(offset.stated_ranges()[0].min_field == 0);
  CHECK_THAT(warnings_of(offset),
             Contains("line 4: the field is below zero, down to -0.001 T in 1 row; it is taken as 0 T"));

  const TabulatedKc<> bipolar = parse_critical_current(table(head + "20,-1000,0,450\n20,-2000,0,280\n"));
  CHECK(bipolar({1, 0}, 20) == within(1e-13, 500));
  CHECK(bipolar({-1, 0}, 20) == within(1e-13, 450));
  CHECK_THAT(warnings_of(bipolar), Contains("reversed"));
}

TEST_CASE("Repeated points are merged where they are noise or rare, and refused otherwise") {
  const std::string close = sweeps("20,2,0,3900,12\n20,2,360,4100,20");
  const TabulatedKc<> mean = parse_critical_current(table(close));
  CHECK(mean.at(2, 0, 20) == within(1e-13, 4000));
  CHECK(mean.n_value({2, 0}, 20) == within(1e-13, 16));
  CHECK_THAT(warnings_of(mean), Contains("line 4: 4100 A/m conflicts with 3900 A/m in line 3") &&
                                    Contains("their mean is used"));
  CHECK_THROWS_WITH(
      parse_critical_current(table(close), {.law = {.repeated_points = RepeatedPoints::refuse}}),
      Contains("conflicts"));

  const TabulatedKc<> lowest = parse_critical_current(table(sweeps("20,2,0,4000,16\n20,2,0,7000,16")));
  CHECK(lowest.at(2, 0, 20) == within(1e-13, 4000));
  CHECK_THAT(warnings_of(lowest), Contains("the lowest is used"));

  std::string unnamed = sweeps();
  unnamed.replace(unnamed.find("Angle (deg)"), 11, "pos");
  CHECK_THROWS_WITH(parse_critical_current(table(unnamed)),
                    Contains("conflicts") && Contains("column \"pos\" was skipped"));
  const std::string averaged =
      warnings_of(parse_critical_current(table(unnamed), {.law = {.repeated_points = RepeatedPoints::mean}}));
  CHECK_THAT(averaged, Contains("more points are repeated; column \"pos\" was skipped") &&
                           Contains("all angles; column \"pos\" was skipped"));
}

TEST_CASE("A material's repeated readings give their mean, and an impossible one is left out") {
  const auto read = [](const std::string& rows) {
    return parse_material_table(table("T (K),k (W/m/K)\n4,1\n" + rows + "400,100\n"));
  };
  const MaterialTable repeated = read("40,6.1\n40,6.2\n40,6.6\n");
  CHECK(repeated.conductivity(40) == within(1e-14, 6.3));
  CHECK_THAT(joined(repeated.warnings),
             Contains("line 5: line 3 gives another thermal conductivity at 40 K") && Contains("their mean"));
  CHECK(read("40,10\n40,10\n").warnings.empty());
  CHECK_THAT(joined(read("40,600\n").warnings), Contains("line 3: the thermal conductivity is 600"));
  for (const char* row : {"40,-2\n", "40,0\n", "0,0\n", "-3,5\n", "9999,5\n", "40,error\n", "?,3\n"}) {
    CHECK(read(row).conductivity(40) == within(1e-14, 10));
    CHECK_THAT(joined(read(row).warnings), Contains("t.csv, line 3: ") && Contains("left out"));
  }
  CHECK_THROWS_WITH(
      parse_material_table(table("T (K),B (T),k (W/m/K)\n4,0,300\n4,30,70\n20,0,1300\n20,30,290\n")),
      Contains("gives another thermal conductivity") && Contains("column \"B (T)\" was skipped"));
}

}  // namespace tables_readings
