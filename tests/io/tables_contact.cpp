// Tables of contact resistivity, and measured traces.
#include "htsmag/io/contact_resistivity_table.hpp"
#include "htsmag/io/trace_table.hpp"
#include "support/catch.hpp"

namespace contact_and_trace_test {

using namespace htsmag;

MeasuredContact contact(const std::string& text) {
  return parse_contact_table(decode_text(text, "rc.csv"));
}

Waveform<> trace(const std::string& text, const std::string& column, const CsvOptions& options = {}) {
  return parse_trace(decode_text(text, "log.csv"), column, options);
}

TEST_CASE("a contact table is read in the units that it is measured in") {
  for (const char* text :
       {"Pressure (MPa),Rc (µΩ·cm²)\n0,100\n20,1\n", "P [bar];Rct [nohm m^2]\n0;10\n200;0,1\n",
        "contact_pressure_Pa\tcontact_resistivity_ohm_m2\n0\t1e-8\n2e7\t1e-10\n",
        "Stress (N/mm2),Contact resistance (mΩ cm2)\n20,0.001\n0,0.1\n"}) {
    INFO(text);
    const MeasuredContact read = contact(text);
    CHECK(read.law(4, 10e6) == within(1e-12, 1e-9));
    CHECK(read.warnings.empty());
  }
}

TEST_CASE("the scatter of what was held in a sweep makes no axis of a contact table") {
  const std::string head = "T (K),P (MPa),Rc (uohm cm2)\n";
  const MeasuredContact both = contact(head + "4.21,0,100\n4.19,20,1\n77.3,0,400\n77.0,20,4\n");
  CHECK(both.law(4.2, 10e6) == within(1e-3, 1e-9));
  CHECK(both.law(77.3, 10e6) == within(1e-12, 4e-9));
  const MeasuredContact warm = contact(head + "4,10.1,1\n4.2,9.9,4\n50,10,9\n");
  CHECK(warm.law(4.1, 0) == within(1e-12, 2e-10));
  CHECK(!warm.law.depends_on_pressure());

  const MeasuredContact cycled = contact(head + "77,0,100\n77,10,10\n77,20,1\n77,12,1.5\n77,9,2\n77,0,4\n");
  CHECK(cycled.law(77, 0) == within(1e-12, 20e-10));
  CHECK_THAT(cycled.warnings.at(0), Contains("a factor of 25"));
  CHECK_THAT(cycled.warnings.at(1), Contains("loading and unloading"));

  CHECK_THROWS_WITH(contact(head + "4,0,100\n4,20,1\n30,10,7\n"),
                    Contains("at 30 K there is only one pressure"));
  CHECK_THROWS_WITH(contact(head + "4,0,100\n4,-20,1\n"), Contains("line 3: the pressure is"));
  CHECK_THROWS_WITH(contact(head + "4,0,0\n4,20,1\n"), Contains("line 2: the resistivity is 0"));
  CHECK_THROWS_WITH(contact("T (K),Rc (uohm)\n4,1\n9,2\n"), Contains("unknown unit"));
  CHECK_THROWS_WITH(contact("Force (kN),Rc (uohm cm2)\n4,1\n9,2\n"), Contains("temperature or the pressure"));
}

TEST_CASE("a trace takes the column of its name, or else the one with its unit") {
  const std::string log =
      "Time (min),Current (kA),Voltage (mV),T (degC),Strain (%)\n0,0,0,-269,0\n1,2,3,-200,0.4\n";
  CHECK(trace(log, "current_A")(30) == within(1e-12, 1000));
  CHECK(trace(log, "tap_lower_V")(60) == within(1e-12, 3e-3));
  CHECK(trace(log, "max_temperature_K")(60) == within(1e-12, 73.15));
  CHECK(trace(log, "max_hoop_strain")(60) == within(1e-12, 0.004));
  CHECK_THROWS_WITH(trace(log, "centre_field_T"), Contains("no column gives the field"));

  const std::string history =
      "time_s,heat_J,dumped_J,max_hoop_strain,min_hoop_strain\n0,1,2,3,4\n1,5,6,7,8\n";
  CHECK((trace(history, "dumped_J")(1) == 6 && trace(history, "min_hoop_strain")(1) == 8));

  const std::string taps = "t (s),V1 (V),V2 (V)\n0,1,2\n1,3,4\n";
  CHECK_THROWS_WITH(trace(taps, "voltage_V"), Contains("columns.value"));
  CHECK(trace(taps, "voltage_V", {.columns = {{"value", "V2"}}})(1) == 4);
}

}  // namespace contact_and_trace_test
