// What a case does to its magnet: the background, the supply, defects and heaters.
#pragma once

#include <string>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/model_warnings.hpp"
#include "htsmag/io/case_size.hpp"
#include "htsmag/io/detail/case/curves.hpp"
#include "htsmag/io/field_map_table.hpp"

namespace htsmag::detail {

/// With its spacers and overband. Only for a stack that was read without error, which has a pitch.
inline RingSection<double> outline(const StackGeometry<>& g) {
  const Extent<double> r = radial_extent(g), z = axial_extent(g);
  return {r.low, r.high, z.low, z.high};
}

/// That of the stack's mandrel. It has no width if there is none, or if it is removed.
inline RingSection<double> mandrel_outline(const StackModel<>& stack) {
  const RingSection<double> s = outline(stack.geometry);
  const double thickness = stack.dry.mandrel.removed ? 0 : stack.dry.mandrel.thickness;
  return {s.inner_radius - thickness, s.inner_radius, s.bottom, s.top};
}

inline RingSection<double> outline(const Ring<>& ring) {
  return {ring.inner_radius, ring.outer_radius, ring.z_centre - ring.height / 2,
          ring.z_centre + ring.height / 2};
}

inline std::vector<std::string> stack_names(const std::vector<StackModel<>>& stacks) {
  std::vector<std::string> names;
  names.reserve(stacks.size());
  for (const StackModel<>& stack : stacks) names.push_back(stack.geometry.name);
  return names;
}

/// Of the stacks, rings and outserts so far.
inline std::vector<std::string> part_names(const MagnetModel<>& model) {
  std::vector<std::string> names = stack_names(model.stacks);
  for (const Ring<>& ring : model.rings) names.push_back(ring.name);
  for (const Outsert<>& outsert : model.outserts) names.push_back(outsert.name);
  return names;
}

inline std::string read_part_name(CaseTable& table, const std::vector<std::string>& earlier,
                                  const std::optional<std::string>& fallback = std::nullopt) {
  std::string name = table.text("name", fallback).value_or("?");
  const auto control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  if (name.empty() || name.size() > 200 || std::any_of(name.begin(), name.end(), control))
    table.fail("name", "must have 1 to 200 bytes, and no control character");
  if (table.sound() && std::ranges::count(earlier, name) > 0)
    table.fail("name", "is that of an earlier stack, ring or outsert too");
  return name;
}

inline std::string describe_span(const RingSection<double>& s) {
  return message("(r from ", s.inner_radius, " to ", s.outer_radius, " m, z from ", s.bottom, " to ", s.top,
                 " m)");
}

/// By more than rounding.
inline bool overlap(const RingSection<double>& a, const RingSection<double>& b) {
  return std::min(a.outer_radius, b.outer_radius) - std::max(a.inner_radius, b.inner_radius) > 1e-10 &&
         std::min(a.top, b.top) - std::max(a.bottom, b.bottom) > 1e-10;
}

/// An error if `section`, which is that of `table`, overlaps the stack's mandrel.
inline void check_mandrel_clear(CaseTable& table, const RingSection<double>& section,
                                const StackModel<>& stack) {
  const RingSection<double> mandrel = mandrel_outline(stack);
  if (!overlap(section, mandrel)) return;
  table.fail("", message(describe_span(section), " overlaps the mandrel of stack ", stack.geometry.name, " ",
                         describe_span(mandrel)));
}

/// `table` is that of `stack`. One error at most.
inline void check_stacks_apart(CaseTable& table, const StackModel<>& stack, const StackModel<>& other) {
  if (stack.geometry.turn_pitch == 0 || other.geometry.turn_pitch == 0) return;
  const RingSection<double> a = outline(stack.geometry), b = outline(other.geometry);
  const RingSection<double> mandrel = mandrel_outline(stack);
  const std::string overlaps = message(" overlaps stack ", other.geometry.name, " ", describe_span(b));
  if (overlap(a, b)) return table.fail("", describe_span(a) + overlaps);
  if (overlap(mandrel, b)) return table.fail("mandrel", describe_span(mandrel) + overlaps);
  // Two mandrels cannot meet unless the outer one passes through the inner stack.
  check_mandrel_clear(table, a, other);
}

/// An error for each stack, ring and outsert so far that `section`, which is that of `table`, overlaps.
inline void check_clear_of_conductors(CaseTable& table, const RingSection<double>& section,
                                      const MagnetModel<>& model) {
  const auto check = [&](const char* kind, const std::string& name, const RingSection<double>& other) {
    if (overlap(section, other))
      table.fail("",
                 message(describe_span(section), " overlaps ", kind, " ", name, " ", describe_span(other)));
  };
  for (const StackModel<>& stack : model.stacks) {
    if (stack.geometry.turn_pitch > 0) check("stack", stack.geometry.name, outline(stack.geometry));
  }
  for (const Ring<>& ring : model.rings) check("ring", ring.name, outline(ring));
  for (const Outsert<>& outsert : model.outserts) check("outsert", outsert.name, outsert.section);
}

inline Waveform<> read_factor(CaseTable& table, double end) {
  return read_case_waveform(table, "factor", WaveformQuantity::factor, end, 1);
}

/// An outsert's supply and dump.
inline void read_outsert_circuit(CaseTable& table, Outsert<>& outsert, double end) {
  const bool shorted = table.flag("short", false);
  table.omit_default("short", "false");
  const Bounds volts{0, bounds::voltage.high, "V", Bounds::infinite};
  outsert.voltage_limit = table.number("voltage_limit", volts, shorted ? 0 : infinity<double>);
  if (table.sound() && shorted && outsert.voltage_limit > 0)
    table.fail("voltage_limit", "cannot stand beside short = true, which makes it 0");
  outsert.resistance = table.number("resistance", {1e-15, 1e9, "ohm", Bounds::zero}, 0);
  CaseTable dump = table.table("dump");
  if (!dump.present()) return;
  outsert.dump_resistance = dump.number("resistance", {1e-12, 1e9, "ohm"});
  outsert.dump_time = dump.number("time", bounds::time.or_infinite(), infinity<double>);
  outsert.dumps_with_magnet = dump.flag("with_magnet", false);
  if (!dump.has("time") && !dump.has("with_magnet"))
    dump.fail("", "never acts; give a time, or with_magnet = true");
  if (is_finite(outsert.dump_time) && outsert.dump_time >= end)
    dump.warn("time", "is not before time.end, so it has no effect");
}

/// A solenoid that has `turns`. It is added to the model if it is sound.
inline void read_outsert(CaseTable& table, const RingSection<double>& section, MagnetModel<>& model,
                         double end) {
  Outsert<> outsert{read_part_name(table, part_names(model), "outsert"), section,
                    table.count("turns", 100 * case_limits::turns)};
  const char* source = table.has("current") ? "current" : "centre_field";
  if (table.has("current")) {
    outsert.current = read_case_waveform(table, "current", WaveformQuantity::current, end);
    for (const char* key : {"centre_field", "factor"}) {
      if (table.has(key)) table.fail(key, "cannot stand beside current, which sets the field; give only one");
    }
  } else {
    const bool given = table.needs("centre_field", "; give it, or the current");
    const double field = given ? table.number("centre_field", bounds::field) : 0;
    const Waveform<> factor = read_factor(table, end);
    table.attempt(source, [&] { outsert.current = factor.scaled(field / outsert.field_per_ampere()); });
  }
  table.attempt(source, [&] {
    double peak = 0;
    for (const auto& point : outsert.current.points()) peak = std::max(peak, std::abs(point.value));
    require(bounds::current.hold(peak), "the largest current ", bounds::current.complaint(peak));
    const double field = peak * outsert.field_per_ampere();
    require(bounds::field.hold(field), "the largest field ", bounds::field.complaint(field));
  });
  read_outsert_circuit(table, outsert, end);
  if (!table.sound()) return;
  if (outsert.voltage_limit == 0 && swing(outsert.current, 0.0, end) > 0)
    table.warn(table.has("current") ? "current" : "factor",
               "changes, but a shorted coil only starts with it");
  check_clear_of_conductors(table, section, model);
  model.outserts.push_back(outsert);
}

inline void read_solenoid(CaseTable table, MagnetModel<>& model, double end) {
  const double inner = table.number("inner_radius", bounds::radius);
  const double outer = table.number("outer_radius", bounds::radius);
  const double height = table.number("height", {1e-5, 1e4, "m"});
  const double middle = table.number("z_centre", bounds::position, 0);
  const RingSection<double> section{inner, outer, middle - height / 2, middle + height / 2};
  table.attempt("outer_radius", [&] {
    require(outer > inner, "it is ", outer, " m, and must be above inner_radius, ", inner, " m");
  });
  if (table.has("turns")) {
    read_outsert(table, section, model, end);
  } else {
    if (table.has("name")) table.text("name");
    for (const char* key : {"current", "voltage_limit", "resistance", "short", "dump"}) {
      if (table.has(key)) table.fail(key, "needs turns, without which the solenoid has no circuit");
    }
    const double field = table.number("centre_field", bounds::field);
    const Waveform<> factor = read_factor(table, end);
    table.attempt("", [&] { model.background.add(Solenoid<>(section, field), factor); });
  }
  if (!table.sound()) return;
  for (const StackModel<>& stack : model.stacks) {
    if (stack.geometry.turn_pitch == 0) continue;
    if (overlap(section, outline(stack.geometry))) table.warn("", "overlaps stack " + stack.geometry.name);
    check_mandrel_clear(table, section, stack);
  }
}

inline void read_map(CaseTable table, MagnetModel<>& model, double end) {
  FieldMapFileOptions options;
  options.map.mirror = table.flag("mirror", false);
  options.map.divergence_tolerance =
      table.number("divergence_tolerance", {1e-9, 1e9}, options.map.divergence_tolerance);
  options.csv = read_csv_options(table);
  const Waveform<> factor = read_factor(table, end);
  const std::optional<TextFile> file = table.file("file");
  if (!file) return;
  table.attempt("file", [&] {
    const FieldMap<> map = parse_field_map(*file, options);
    table.warn_of("file", map.warnings());
    const auto require_covered = [&](const std::string& what, double r, double z) {
      double size = 0;
      try {
        size = map.field(r, z).magnitude();
      } catch (const InvalidInput& error) {
        throw InvalidInput(message(file->name, " does not cover ", what, ": ", error.what()));
      }
      require(size <= bounds::field.high, file->name, ": the field at ", what, " ",
              bounds::field.complaint(size));
    };
    require_covered("the centre", 0, 0);
    const auto require_section = [&](const std::string& what, const RingSection<double>& s) {
      for (const double z : {s.bottom, s.top}) require_covered(what, s.outer_radius, z);
    };
    for (const StackModel<>& stack : model.stacks) {
      if (stack.geometry.turn_pitch != 0)
        require_section("stack " + stack.geometry.name, outline(stack.geometry));
    }
    for (const Ring<>& ring : model.rings) require_section("ring " + ring.name, outline(ring));
    for (const Outsert<>& outsert : model.outserts) {
      if (factor.points().size() > 1) require_section("outsert " + outsert.name, outsert.section);
    }
    model.background.add(map, factor);
  });
}

inline void read_background(CaseTable table, MagnetModel<>& model, double end) {
  if (table.has_table("uniform") && !is_waveform_table(*table.find("uniform")->as_table())) {
    CaseTable uniform = table.table("uniform");
    const double field = uniform.number("field", bounds::field);
    model.background.add(UniformField<>(field), read_factor(uniform, end));
  } else if (table.has("uniform")) {
    model.background.add(UniformField<>(1),
                         read_case_waveform(table, "uniform", WaveformQuantity::field, end));
  }
  const auto add_solenoid = [&](CaseTable entry) { read_solenoid(entry, model, end); };
  table.each_in_list("solenoid", case_limits::stacks, add_solenoid, true);
  table.each_in_list("map", case_limits::stacks, [&](CaseTable entry) { read_map(entry, model, end); });
}

inline Supply<> read_supply(CaseTable table, double end) {
  Supply<> supply{read_case_waveform(table, "current", WaveformQuantity::current, end),
                  table.number("voltage_limit", bounds::voltage.or_infinite(), infinity<double>)};
  CaseTable protection = table.table("protection");
  if (!protection.present()) return supply;
  if (!protection.has("voltage_threshold") && !protection.has("time"))
    protection.fail("", "never acts; give a voltage_threshold or a time");
  Protection<>& p = supply.protection;
  p.voltage_threshold =
      protection.number("voltage_threshold", bounds::voltage.or_infinite(), infinity<double>);
  p.delay = protection.number("delay", bounds::duration.or_zero(), 0);
  p.time = protection.number("time", bounds::time.or_infinite(), infinity<double>);
  if (is_finite(p.time) && p.time >= end)
    protection.warn("time", "is not before time.end, so it has no effect");
  if (protection.needs("dump_resistance", "; for an open circuit, give inf"))
    p.dump_resistance = protection.number("dump_resistance", {1e-12, 1e9, "ohm", Bounds::infinite});
  if (p.delay > 0 && !protection.has("voltage_threshold"))
    protection.fail("delay", "counts from the voltage_threshold, which is not given");
  return supply;
}

inline void check_dumps_with_magnet(CaseTable& root, const MagnetModel<>& model) {
  const Protection<>& p = model.supply.protection;
  for (const Outsert<>& outsert : model.outserts) {
    if (outsert.dumps_with_magnet && !is_finite(p.voltage_threshold) && !is_finite(p.time))
      root.warn("supply", "has no protection, so outsert " + outsert.name + " is never dumped with it");
  }
}

/// Lets an insulated magnet that carries `present` start from a log whose sensor has an offset.
inline void remove_sensor_offset(CaseTable& root, MagnetModel<>& model, double present) {
  const toml::node_view<const toml::node> current =
      toml::node_view<const toml::node>(root.find("supply"))["current"];
  const auto insulated = [](const StackModel<>& stack) { return stack.insulated(); };
  if (!(current.is_string() || current.is_table()) ||
      std::none_of(model.stacks.begin(), model.stacks.end(), insulated))
    return;
  model.supply.current = without_start_offset(model.supply.current, present);
  root.warn_of("supply", model.supply.current.warnings());
}

inline TurnRange read_turn_range(CaseTable& table, const std::vector<StackModel<>>& stacks) {
  TurnRange range{table.choice("stack", stack_names(stacks)), table.count("pancake", case_limits::pancakes)};
  table.needs("turns");
  const std::vector<double> turns = table.numbers("turns", {1, case_limits::turns}, true);
  if (!table.sound()) return range;
  if (turns.size() != 2 || turns[0] > turns[1]) {
    table.fail("turns", "must be [first, last], in this order");
    return range;
  }
  range.first_turn = static_cast<Index>(turns[0]);
  range.last_turn = static_cast<Index>(turns[1]);
  const StackGeometry<>& g = stacks[range.stack].geometry;
  if (g.turn_pitch > 0 && range.pancake > g.pancakes)
    table.fail("pancake",
               message("is ", range.pancake, "; stack ", g.name, " has pancakes 1 to ", g.pancakes));
  if (g.turn_pitch > 0 && range.last_turn > g.turns)
    table.fail("turns",
               message("go up to ", range.last_turn, "; stack ", g.name, " has turns 1 to ", g.turns));
  return range;
}

inline void read_faults(CaseTable& root, MagnetModel<>& model, double end) {
  const auto read_time = [&](CaseTable& table) {
    const double time = table.number("time", bounds::time);
    if (time >= end) table.warn("time", "is not before time.end, so it has no effect");
    return time;
  };
  root.each_in_list("defect", case_limits::entries, [&](CaseTable table) {
    model.defects.push_back(
        {read_turn_range(table, model.stacks), read_time(table), table.number("factor", {0, 1000})});
  });
  root.each_in_list("heater", case_limits::entries, [&](CaseTable table) {
    model.heaters.push_back({read_turn_range(table, model.stacks), read_time(table),
                             table.number("duration", bounds::duration),
                             table.number("power", {0, 1e9, "W"})});
    if (!model.thermal) table.fail("", "needs the thermal model, but thermal.enabled is false");
  });
}

}  // namespace htsmag::detail
