// Logs as instruments write them.
#include <string>
#include <vector>

#include "htsmag/core/waveform_checks.hpp"
#include "htsmag/io/waveform_table.hpp"
#include "support/catch.hpp"
#include "tables_support.hpp"

namespace tables_logs {

using namespace htsmag;
using namespace tables_support;
using Points = std::vector<std::array<double, 2>>;

/// Checks a log's points, and returns its warnings.
std::string checked(const std::string& text, const Points& expected, const CsvOptions& options = {},
                    const LogOptions& log = {}) {
  INFO(text);
  const Waveform<> read = parse_waveform(table(text), WaveformQuantity::current, options, log);
  REQUIRE(read.points().size() == expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k) {
    CHECK(read.points()[k].time == within(1e-12, expected[k][0]));
    CHECK(read.points()[k].value == within(1e-12, expected[k][1]));
  }
  return joined(read.warnings());
}

const Points ramp{{0, 0}, {10, 40}, {12, 40}};

std::string ramp_at(const std::array<std::string, 4>& cells, const std::string& separator = ";") {
  return cells[0] + separator + "Current(A)\n" + cells[1] + separator + "0\n" + cells[2] + separator +
         "40\n" + cells[3] + separator + "40\n";
}

TEST_CASE("A clock in any notation gives seconds from the first row, and says so") {
  for (const auto& cells : std::vector<std::array<std::string, 4>>{
           {"Time", "09:15:00", "09:15:10", "09:15:12"},
           {"Time (s)", "23:59:55", "0:00:05", "0:00:07"},
           {"Uhrzeit", "09:15:00,250", "09:15:10,250", "09:15:12,250"},
           {"Time", "11:59:55 AM", "12:00:05 PM", "12:00:07 PM"},
           {"Time", "11:59:55 pm", "12:00:05 am", "12:00:07 am"},
           {"Time", "59:45.5", "59:55.5", "59:57.5"},
           {"Time", "59:55.5", "00:05.5", "00:07.5"},
           {"Time", "12:59:55", "1:00:05", "1:00:07"},
           {"Time", "00:23:59:55", "01:00:00:05", "01:00:00:07"},
           {"Time", "0 days 23:59:55", "1 days 00:00:05", "1 days 00:00:07"},
           {"Time", "2025-03-04_09-15-00", "2025-03-04_09-15-10", "2025-03-04_09-15-12"},
           {"Time (mm:ss)", "14:55", "15:05", "15:07"},
           {"Timestamp", "2025-03-04T09:15:00Z", "2025-03-04T09:15:10Z", "2025-03-04T09:15:12.000Z"},
           {"Timestamp", "2025-03-30T01:59:55+01:00", "2025-03-30T03:00:05+02:00", "2025-03-30T01:00:07Z"},
           {"Date/Time", "2024/02/29 23:59:55", "2024/03/01 00:00:05", "2024/03/01 00:00:07"},
           {"stamp", "20241231T235955", "20250101T000005", "20250101T000007"},
           {"Date", "04-Mar-25 09:15:00", "04-Mar-25 09:15:10", "04-Mar-25 09:15:12"},
           {"When", "Tue Mar  4 09:15:00 2025", "Tue Mar  4 09:15:10 2025", "Tue Mar  4 09:15:12 2025"},
           {"时间", "2025年3月4日 下午1:15:00", "2025年3月4日 下午1:15:10", "2025年3月4日 下午1:15:12"},
           {"Date;Time", "2025.03.04;09:15:00", "2025.03.04;09:15:10", "2025.03.04;09:15:12"},
           {"Date;Time", "31.03.25;23:59:55", "01.04.25;00:00:05", "01.04.25;00:00:07"},
           {"Time", "3/4/2025 11:59:55 PM", "3/5/2025 12:00:05 AM", "3/5/2025 12:00:07 AM"},
           {"Time", "3/4/2025 23:59:55", "4/4/2025 00:00:05", "4/4/2025 00:00:07"},
           {"Time (s)", "1710000000.1", "1710000010.1", "1710000012.1"},
           {"Time (ms)", "1710000000123", "1710000010123", "1710000012123"},
           {"Time (s)", "1710000000123", "1710000010123", "1710000012123"},
           {"Timestamp", "1710000000", "1710000010", "1710000012"},
           {"unix_time", "1710000000123", "1710000010123", "1710000012123"},
           {"time", "1710000000000000000", "1710000010000000000", "1710000012000000000"},
           {"Time Stamp (sec)", "3918988800.25", "3918988810.25", "3918988812.25"},
       }) {
    CHECK_THAT(checked(ramp_at(cells), ramp),
               Contains("is shifted so that this is 0 s") && !Contains("skipped"));
  }
  const std::array<std::string, 4> spaced{"Timestamp", "2025-03-04 09:15:00", "2025-03-04 09:15:10",
                                          "2025-03-04 09:15:12"};
  CHECK_THAT(checked(ramp_at(spaced, " "), ramp), Contains("starts at 2025-03-04 09:15:00"));
  CHECK_THAT(checked(ramp_at({"Time", "3/4/25 23:59:55", "3/5/25 0:00:05", "3/5/25 0:00:07"}), ramp),
             Contains("with the month first"));
  CHECK_THAT(checked(ramp_at({"Time;Elapsed (s)", "9:00:00;0", "9:00:11;10", "9:00:13;12"}), ramp),
             Contains("column \"Time\"") && !Contains("shifted"));
  CHECK(checked("Time (minutes),I (A)\n0,0\n0.2,40\n", {{0, 0}, {12, 40}}).empty());
  CHECK(checked("t (s),I (A)\n2,0\n1e9,40\n", {{2, 0}, {1e9, 40}}).empty());
  checked("Time (s),Iout\n0,0.00A\n10,40.0A\n12,40.0A\n", ramp);
  CHECK(checked("t (days),I (A)\n1,0\n2,40\n", {{86400, 0}, {172800, 40}}).empty());
  checked("0,idle,ok,on,0\n10,ramp,ok,on,40\n12,hold,ok,on,40\n", ramp,
          {.columns = {{"time", "", 1, "s"}, {"current", "", 5, "A"}}});
  checked("09:15:00,0\n09:15:10,40\n09:15:12,40\n", ramp,
          {.columns = {{"time", "", 1}, {"current", "", 2, "A"}}});

  check_refusals(
      [](const std::string& text) { parse_waveform(table(text), WaveformQuantity::current); },
      {{"t (s),Magnet current (A)\ns,kA\n0,0\n1,1\n", "\"kA\" is neither a number nor the unit"},
       {"Time,I (A)\n09:15,0\n09:16,1\n", "hh:mm or mm:ss"},
       {"Timestamp,I (A)\n45720.3,0\n45720.4,1\n", "(perhaps the time, but without a unit)"},
       {"Time,I (A)\n20250304091500,0\n20250304091510,1\n", "\"Time\" has no unit"},
       {"Time,I (A)\n02:59:58,0\n02:59:59,1\n02:00:00,2\n02:00:01,3\n", "line 4: the time goes back"},
       {"Time,I (A)\n13/1/2025 9:00,0\n1/14/2025 9:00,1\n",
        "line 3: the date is missing, or is not written like"}});
}

TEST_CASE("time_origin puts logs on one clock") {
  const Points later{{5, 0}, {15, 40}, {17, 40}};
  const std::string dated =
      ramp_at({"Time", "2024-03-09 16:00:05", "2024-03-09 16:00:15", "2024-03-09 16:00:17"});
  const std::string counted = ramp_at({"Time (ms)", "1710000005000", "1710000015000", "1710000017000"});
  for (const char* origin : {"2024-03-09T16:00:00", "1710000000"}) {
    for (const std::string& log : {dated, counted}) CHECK(checked(log, later, {}, {origin}).empty());
  }
  CHECK(checked(dated, later, {}, {"16:00"}).empty());
  const std::string zoned = ramp_at(
      {"Time", "2024-03-09T00:00:05+01:00", "2024-03-09T00:00:15+01:00", "2024-03-09T00:00:17+01:00"});
  for (const char* origin : {"00:00:00", "2024-03-09 00:00", "2024-03-08T23:00:00Z"})
    checked(zoned, later, {}, {origin});
  CHECK(checked(ramp_at({"t (s)", "3600", "3610", "3612"}), ramp, {}, {"first_row"}).empty());
  CHECK_THROWS_WITH(checked(dated, later, {}, {"noon"}), Contains("time_origin is \"noon\""));
}

std::string labview(const std::string& columns, const std::string& channels, const std::string& rows) {
  return "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\t" + columns +
         "\nDate\t2025/03/04\nTime\t09:15:00,25\n***End_of_Header***\t\n\t\n" + channels +
         "***End_of_Header***\t\t\n" + rows;
}

TEST_CASE("LabVIEW's files give their units, their decimal mark and their times in a preamble") {
  const Points expected{{0, 0}, {6, 1.234}, {12, 40}};
  const std::string one =
      "Channels\t1\t\nY_Unit_Label\tAmps\t\nX_Dimension\tTime\t\nX0\t0,0E+0\t\nDelta_X\t6,000000\t\n";
  const std::string rows = "0\t0\n6\t1,234\n12\t40\n";
  CHECK_THAT(checked(labview("One", one, "X_Value\tShunt (A)\tComment\n" + rows), expected),
             Contains("\"Comment\"") && !Contains("taken"));
  CHECK_THAT(checked(labview("One", one, "X_Value\tUntitled\tComment\n" + rows), expected),
             Contains("\"Untitled\" is taken for the current"));
  checked(labview("No", one,
                  "X_Value\tCurrent\n\t0\n\t1,234\n\t\nChannels\t1\nX0\t1,2E+1\nDelta_X\t6\n***End_of_Header*"
                  "**\nX_Value\tCurrent\n\t40\n"),
          expected);

  const auto segment = [](const std::string& time) {
    return "Channels\t1\nDate\t2025/03/04\nTime\t" + time + "\nY_Unit_Label\tAmps\nX0\t0\n";
  };
  checked(labview("One", segment("09:15:00,5"),
                  "X_Value\tCurrent (Filtered)\n0\t0\n6\t1,234\n" + segment("09:15:12,5") +
                      "***End_of_Header***\n0\t40\n"),
          expected);

  const std::string two =
      "Channels\t2\nSamples\t3\t\t3\t\nY_Unit_Label\tVolts\t\tVolts\t\nX_"
      "Dimension\tTime\t\tTime\t\nX0\t0\t\t0\t\n";
  const std::string multi = labview(
      "Multi", two, "X_Value\tTap\tX_Value\tShunt\tComment\n0\t7\t0\t0\n6\t7\t6\t0,01234\n12\t7\t12\t0,4\n");
  CHECK_THROWS_WITH(checked(multi, expected),
                    Contains("no column gives the current") && Contains("\"Shunt\""));
  checked(multi, expected, {.columns = {{"current", "Shunt", 0, "A", 100}}});
}

TEST_CASE("One bad row in a log is a warning with its line") {
  const auto log = [](const std::string& row) { return "t (s),I (A)\n0,0\n" + row + "\n10,40\n12,40\n"; };
  for (const char* row : {"5,NaN", "5,", "5,OVLD", "5,9.9E37", "5,#DIV/0!", ",20", "5", "5,2,0", "paused",
                          "5,\"20", "-7,20", "900,20"})
    CHECK_THAT(checked(log(row), ramp), Contains("t.csv, line 3: ") && Contains("left out"));
  CHECK_THAT(checked("Timestamp,Shunt (A)\n9:00:00,?\n9:00:10,40\n9:00:12,40\n", {{10, 40}, {12, 40}}),
             Contains("line 2: "));
  CHECK_THAT(checked(ramp_at({"t (s)", "1710000000", "1710000010", "1710000012"}) + "17100;40", ramp),
             Contains("line 5: the time goes back"));
  for (const char* row : {"00:00:00", "23:59:59"})
    CHECK_THAT(
        checked(detail::message("Time,I (A)\n19:15:00,0\n", row, ",9\n19:15:10,40\n19:15:12,40\n"), ramp),
        Contains("line 3: "));
  CHECK_THAT(checked("timestamp,I (A)\n0,0\n1710000000,0\n1710000010,40\n1710000012,40\n", ramp),
             Contains("line 2: the time is years before"));
  CHECK_THAT(
      checked("Time,I (A)\n2025-03-04 9:15:00,0\n9:15:05,9\n2025-03-04 9:15:10,40\n2025-03-04 9:15:12,40\n",
              ramp),
      Contains("line 3: "));
  CHECK_THAT(checked("t (s),I (A)\n12,40\n10,40\n0,0\n", ramp),
             Contains("the last row is taken as the first"));
  CHECK_THAT(checked("t (s),I (A)\n0,0\n10,39.9\n10,40.1\n12,40\n", ramp),
             Contains("line 3: several rows share a time"));
  CHECK_THAT(checked("Time,I (A)\n9:00:00,0\n9:00:00,10\n9:00:01,20\n9:00:01,30\n",
                     {{0, 0}, {0.5, 10}, {1, 20}, {1.5, 30}}),
             Contains("spread evenly over 1 s"));
  CHECK_THAT(joined(parse_waveform(table("t (s),I (A)\n0,0\n1,1\n2,2\n3,9999\n4,4\n5,5\n6,6\n7,7\n"),
                                   WaveformQuantity::current)
                        .warnings()),
             Contains("line 5: the value is 9999"));
  CHECK_THAT(
      checked("t (s),I (A)\n0,40\n1,40\n2,0\n3,40\n4,40\n", {{0, 40}, {1, 40}, {2, 0}, {3, 40}, {4, 40}}),
      Contains("line 4: the value is 0"));
  CHECK_THAT(
      checked("t (s),I (A)\n0,0\n1,10\n2,0\n3,30\n4,40\n", {{0, 0}, {1, 10}, {2, 0}, {3, 30}, {4, 40}}),
      Contains("the nearest four suggest 20"));
  CHECK_THAT(checked("t (s),I (A),U (V)\n0,0,0\n10,40,1\n12,40", ramp),
             Contains("line 4: the file stops within this row"));
  CHECK(checked("t (s),I (A)\n0,0\n1,40\n2,0\n3,-40\n4,0\n", {{0, 0}, {1, 40}, {2, 0}, {3, -40}, {4, 0}})
            .empty());
  CHECK_THROWS_WITH(checked(log("1,2,5\n2,5,0"), ramp),
                    Contains("line 3: the row has 3 cells") && Contains("2 of the 5 rows"));
  CHECK_THROWS_WITH(checked(log("10,0"), ramp), Contains("give a step a short rise time"));
}

TEST_CASE("A sensor's offset is taken out of a log's start, without a kink and without moving its top") {
  std::vector<Waveform<>::Point> dense;
  for (int k = 0; k <= 2000; ++k) dense.push_back({k * 1e-3, -0.012 + 0.04 * std::min(k, 1000)});
  const Waveform<> log(dense), mended = without_start_offset(log);
  CHECK((mended(0) == 0 && mended(1) == log(1) && mended(2) == log(2)));
  CHECK(mended(1e-3) / 1e-3 == within(1e-9, log(1)));
  CHECK_THAT(joined(mended.warnings()), Contains("starts at -0.012 A"));
  CHECK(without_start_offset(Waveform<>{{0, 100.2}, {5, 0}}, 100)(0) == 100);
  for (const Waveform<>& real :
       {Waveform<>{{0, 1}, {5, 40}}, Waveform<>(0.01), Waveform<>{{0, 0}, {5, 40}}}) {
    CHECK(without_start_offset(real)(0) == real(0));
    CHECK(without_start_offset(real).warnings().empty());
  }
}

TEST_CASE("A waveform that a run hardly sees is reported") {
  CHECK_THAT(outside_run(Waveform<>{{3600, 0}, {3612, 40}}, 12), Contains("from 3600 to 3612 s"));
  CHECK_THAT(outside_run(Waveform<>{{0, 0}, {10000, 40}}, 12), Contains("lies outside"));
  CHECK_THAT(outside_run(Waveform<>{{-12, 0}, {-2, 40}}, 12), Contains("lies outside"));
  CHECK_THAT(outside_run(Waveform<>{{-5, 0}, {5, 40}}, 12), Contains("partly outside"));
  CHECK_THAT(outside_run(Waveform<>{{5, 0}, {15, 40}}, 12), Contains("partly outside"));
  for (const Waveform<>& fine : {Waveform<>(3), Waveform<>{{50, 3}, {60, 3}},
                                 Waveform<>{{-5, 0}, {0, 0}, {100, 40}}, Waveform<>{{4, 0}, {5, 9}, {6, 0}}})
    CHECK(outside_run(fine, 12).empty());
}

}  // namespace tables_logs
