// libFuzzer entry point for all table readers. Each may throw InvalidInput and nothing else, and what it
// accepts must evaluate to sane numbers. The input's length picks the options, so a CSV file is a valid seed.
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "htsmag/io/contact_resistivity_table.hpp"
#include "htsmag/io/critical_current_table.hpp"
#include "htsmag/io/field_map_table.hpp"
#include "htsmag/io/material_table.hpp"
#include "htsmag/io/trace_table.hpp"
#include "htsmag/io/waveform_table.hpp"

namespace {

using namespace htsmag;

void expect(bool condition) {
  if (!condition) std::abort();
}

void probe(const TabulatedKc<>& law) {
  for (const double temperature : {1.0, 20.0, 30.0, 77.0, 91.9, 300.0}) {
    for (const FluxDensity<double> b : {FluxDensity<double>{0, 0}, {1e-3, 0}, {-0.3, 0.7}, {2, -40}}) {
      const double kc = law(b, temperature);
      expect(std::isfinite(kc) && kc >= 0);
      if (law.has_n_value()) expect(law.n_value(b, temperature) > 0.999);
    }
  }
}

void probe(const Waveform<>& waveform) {
  for (const double time : {-1.0, 0.5, 1e3}) expect(std::isfinite(waveform(time)));
}

void probe(const MeasuredContact& contact) {
  for (const double x : {0.0, 5.0, 70.0}) expect(contact.law(x, 1e6 * x) > 0 && contact.law(x, 0) < 1e13);
}

void probe(const MaterialTable& table) {
  for (const Property<>* property : {&table.specific_heat, &table.conductivity, &table.resistivity,
                                     &table.youngs_modulus, &table.poisson_ratio, &table.expansion}) {
    if (!property->given()) continue;
    for (const double temperature : {1.0, 50.0, 1000.0}) expect(std::isfinite((*property)(temperature)));
  }
}

void probe(const FieldMap<>& map) {
  for (const double r : {0.0, map.radii().back() / 3, map.radii().back()}) {
    for (const double z : {map.heights().front(), map.heights().back()}) {
      expect(std::isfinite(map.flux(r, z)) && std::isfinite(map.field(r, z).z));
    }
  }
}

template <class Read>
void attempt(const Read& read) {
  try {
    probe(read());
  } catch (const InvalidInput& error) {
    expect(std::string_view(error.what()).starts_with("input"));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  TextFile file;
  try {
    file = decode_text({reinterpret_cast<const char*>(data), size}, "input");
  } catch (const InvalidInput&) {
    return 0;
  }
  CriticalCurrentFileOptions options{.sample_width = 4e-3, .layer_thickness = 2e-6};
  options.law.above_field = static_cast<AboveField>(size % 4);
  options.law.above_temperature = static_cast<AboveTemperature>(size / 4 % 4);
  options.law.below_temperature = static_cast<BelowTemperature>(size / 16 % 3);
  options.law.repeated_points = static_cast<RepeatedPoints>(size / 2 % 4);
  options.tape_thickness = 1e-4;
  options.csv.decimal_mark = static_cast<DecimalMark>(size % 7 % 3);
  attempt([&] {
    return size % 5 == 0 ? parse_critical_current(file, file, options)
                         : parse_critical_current(file, options);
  });
  attempt([&] { return parse_waveform(file, static_cast<WaveformQuantity>(size % 3), options.csv); });
  attempt([&] {
    return parse_waveform(file, WaveformQuantity::current,
                          {.columns = {{"time", "", 1, size % 2 == 0 ? "s" : ""}, {"current", "", 2, "A"}}},
                          {size % 3 == 0 ? "first_row" : "2025-03-04 09:15"});
  });
  attempt([&] { return parse_trace(file, size % 2 == 0 ? "voltage_V" : "max_hoop_strain", options.csv); });
  attempt([&] { return parse_contact_table(file, options.csv); });
  attempt([&] { return parse_material_table(file, options.csv); });
  attempt([&] { return parse_field_map(file, {.map = {.mirror = size % 2 == 0}, .csv = options.csv}); });
  return 0;
}
