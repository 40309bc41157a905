// The `[[stack]]` tables of a case, and their cooling.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "htsmag/coupling/layered_stack.hpp"
#include "htsmag/io/case_size.hpp"
#include "htsmag/io/detail/case/conductor.hpp"
#include "htsmag/io/detail/case/dry_winding.hpp"
#include "htsmag/io/detail/case/mesh.hpp"

namespace htsmag::detail {

inline ThermalBoundary<> boiling(Index liquid, std::optional<double> bath = std::nullopt) {
  if (liquid == 0) return HeliumBoiling<>{bath.value_or(HeliumBoiling<>().bath_temperature)};
  return NitrogenBoiling<>{bath.value_or(NitrogenBoiling<>().bath_temperature)};
}

inline ThermalBoundary<> named_condition(CaseTable& table, std::string_view key) {
  const Index kind = table.choice(key, {"adiabatic", "helium", "nitrogen"}, "adiabatic");
  return kind > 0 ? boiling(kind - 1) : ThermalBoundary<>();
}

/// Nothing if the table has none of a condition's keys.
inline std::optional<ThermalBoundary<>> read_condition(CaseTable& table) {
  const bool convective = table.has("heat_transfer_coefficient"), fixed = table.has("temperature"),
             boils = table.has("boiling"), bath = table.has("bath_temperature");
  if (int{convective} + int{fixed} + int{boils} > 1 || (fixed && bath)) {
    table.fail("",
               "mixes kinds of cooling; give heat_transfer_coefficient or boiling with a bath_temperature, "
               "or a fixed temperature alone");
    return Adiabatic();
  }
  if (fixed) return FixedTemperature<>{table.number("temperature", bounds::temperature)};
  if (boils) {
    const Index liquid = table.choice("boiling", {"helium", "nitrogen"});
    const double usual =
        liquid == 0 ? HeliumBoiling<>().bath_temperature : NitrogenBoiling<>().bath_temperature;
    return boiling(liquid, table.number("bath_temperature", bounds::temperature, usual));
  }
  if (!convective && !bath) return std::nullopt;
  return Convection<>{table.number("heat_transfer_coefficient", {0, 1e12, "W/m^2/K"}),
                      table.number("bath_temperature", bounds::temperature)};
}

/// A table's `cooling`. Faces of which it says nothing stay as in `faces`.
inline ThermalBoundaries<> read_cooling(CaseTable& owner, ThermalBoundaries<> faces) {
  if (!owner.has_table("cooling")) return ThermalBoundaries<>::all(named_condition(owner, "cooling"));
  CaseTable table = owner.table("cooling");
  if (const auto all = read_condition(table)) faces = ThermalBoundaries<>::all(*all);
  for (const auto& [key, face] : {std::pair{"inner", &faces.inner}, std::pair{"outer", &faces.outer},
                                  std::pair{"bottom", &faces.bottom}, std::pair{"top", &faces.top}}) {
    if (table.has_table(key)) {
      CaseTable own = table.table(key);
      const auto condition = read_condition(own);
      if (!condition) own.fail("", "needs heat_transfer_coefficient, temperature or boiling");
      *face = condition.value_or(Adiabatic());
    } else if (table.has(key)) {
      *face = named_condition(table, key);
    }
  }
  return faces;
}

/// `area` is that of an end face, m².
inline Supports<> read_supports(CaseTable table, double area) {
  const std::vector<std::string> kinds{"free", "roller", "clamped"};
  Supports<> s;
  s.bottom = table.option("bottom", kinds, s.bottom);
  s.top = table.option("top", kinds, s.top);
  s.inner_pressure = table.number("inner_pressure", bounds::pressure, 0);
  s.outer_pressure = table.number("outer_pressure", bounds::pressure, 0);
  const std::optional<double> pressure = table.optional_number("preload_pressure", bounds::pressure);
  const std::optional<double> force = table.optional_number("preload_force", {-1e12, 1e12, "N"});
  const double preload = force ? *force / area : pressure.value_or(0);
  (s.top == Support::free ? s.top_pressure : s.bottom_pressure) = preload;
  table.attempt(force ? "preload_force" : "preload_pressure", [&] {
    require(!force || !pressure, "preload_pressure is given too; give only one");
    require(std::abs(preload) <= bounds::pressure.high, "the pressure ", bounds::pressure.complaint(preload));
    require(preload == 0 || s.top == Support::free || s.bottom == Support::free,
            "a preload presses on a free end face, and both are held");
  });
  table.attempt("", [&] { check_supports(s, 1.0); });
  return s;
}

/// What the stacks of a case draw on.
struct StackSources {
  CaseMaterials materials;
  std::vector<std::string> conductor_names{};
  std::vector<CaseConductor> conductors{};
  ThermalBoundaries<> cooling{};
  ElasticTableOptions<> elastic{};
  bool thermal = true, mechanics = true;
};

inline std::string read_stack_name(CaseTable& table, const std::vector<StackModel<>>& earlier) {
  std::string name = table.text("name").value_or("?");
  const auto control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  if (name.empty() || name.size() > 200 || std::any_of(name.begin(), name.end(), control))
    table.fail("name", "must have 1 to 200 bytes, and no control character");
  for (const StackModel<>& other : earlier) {
    if (table.sound() && other.geometry.name == name) table.fail("name", "is that of an earlier stack too");
  }
  return name;
}

/// Its turn pitch stays zero unless the stack, and all that it draws on, is sound.
inline StackModel<> read_stack(CaseTable table, StackSources& sources,
                               const std::vector<StackModel<>>& earlier) {
  StackModel<> stack;
  StackGeometry<>& g = stack.geometry;
  g.name = read_stack_name(table, earlier);
  const Index place = table.choice("conductor", sources.conductor_names);
  const CaseConductor conductor = place < 0 ? CaseConductor{.sound = false} : sources.conductors[place];
  g.tape_width = conductor.width;
  g.inner_radius = table.number("inner_radius", bounds::radius);
  g.turns = table.count("turns", case_limits::turns);
  g.pancakes = table.count("pancakes", case_limits::pancakes);
  g.z_centre = table.number("z_centre", bounds::position, 0);
  stack.contact_resistivity = table.number("contact_resistivity", {1e-16, 1e12, "ohm m^2", Bounds::infinite});
  stack.tape = conductor.tape;
  stack.tape.upside_down = table.flag("upside_down", false);

  StackMaterials<> materials{conductor.layers, {}, {}, sources.elastic, sources.thermal, sources.mechanics};
  materials.elastic.constants = conductor.elastic.constants;
  materials.elastic.expansion = conductor.elastic.expansion;
  bool sound = conductor.sound;
  const auto read_part = [&](CaseTable& part, double& thickness, std::optional<Material<>>& material) {
    if (!part.present()) return;
    if (!part.has("material") && part.has("thickness") && as_number(*part.find("thickness")) == 0.0)
      return part.record("thickness", "0");
    const std::optional<Layer<>> layer = sources.materials.layer(part, bounds::thickness.or_zero());
    sound = sound && layer;
    if (!layer) return;
    thickness = layer->thickness;
    material = layer->material;
  };
  if (g.pancakes > 1) table.needs("spacer", "; for pancakes that touch, give it a thickness of 0");
  CaseTable spacer = table.table("spacer");
  read_part(spacer, g.spacer_thickness, materials.spacer);
  const bool bonded = read_bonding(table, stack) == Bonding::bonded;
  CaseTable overband = table.table("overband");
  read_part(overband, g.overband_thickness, materials.overband);
  read_overband_turns(overband, bonded, stack);
  CaseTable mandrel = table.table("mandrel");
  read_part(mandrel, stack.dry.mandrel.thickness, materials.mandrel);
  read_mandrel(mandrel, bonded, stack);
  read_winding_tension(table, bonded, stack);
  if (stack.bonding == Bonding::dry && !sources.mechanics)
    table.warn("bonding", "is \"dry\", which has no effect while mechanics.enabled is false");
  g.mesh = read_mesh(table, table.sound() ? g.turns : case_limits::turns);
  stack.cooling = table.has("cooling") ? read_cooling(table, sources.cooling) : sources.cooling;

  double outer = g.inner_radius + g.overband_thickness;
  for (const Layer<>& layer : conductor.layers) outer += static_cast<double>(g.turns) * layer.thickness;
  const double area = pi<double> * (square(outer) - square(g.inner_radius));
  stack.supports = read_supports(table.table("supports"), sound && table.sound() ? area : 1e6);
  if (sound) table.attempt("", [&] { set_materials(stack, materials); });
  if (sound && sources.mechanics && stack.dry.mandrel.thickness > 0)
    table.attempt("mandrel", [&] { stack.elastic.require_region(region::mandrel, g.name); });
  if (!table.sound()) g.turn_pitch = 0;
  return stack;
}

}  // namespace htsmag::detail
