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
#include "htsmag/io/detail/case/turn_paths.hpp"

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

/// `area` is that of an end face, m². A stack that is `joined` to others may hang from them.
inline Supports<> read_supports(CaseTable table, double area, bool joined) {
  const std::vector<std::string> kinds{"free", "roller", "clamped"};
  Supports<> s;
  s.bottom = table.option("bottom", kinds, s.bottom);
  s.top = table.option("top", kinds, s.top);
  s.inner_pressure = table.number("inner_pressure", bounds::pressure, 0);
  s.outer_pressure = table.number("outer_pressure", bounds::pressure, 0);
  const std::optional<double> pressure = table.optional_number("preload_pressure", bounds::pressure);
  const std::optional<double> force = table.optional_number("preload_force", {-1e12, 1e12, "N"});
  const double preload = force ? *force / area : pressure.value_or(0);
  (s.top == Support::free && s.bottom != Support::free ? s.top_pressure : s.bottom_pressure) = preload;
  table.attempt(force ? "preload_force" : "preload_pressure", [&] {
    require(!force || !pressure, "preload_pressure is given too; give only one");
    require(std::abs(preload) <= bounds::pressure.high, "the pressure ", bounds::pressure.complaint(preload));
    require(preload == 0 || s.top == Support::free || s.bottom == Support::free,
            "a preload presses on a free end face, and both are held");
  });
  if (!joined) table.attempt("", [&] { check_supports(s, 1.0); });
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

/// Whether the spacer or overband of this table, once it is read, carries eddy currents.
inline bool read_conducts(CaseTable& part, double thickness, const std::optional<Material<>>& material) {
  const bool conducts = part.flag("conducts", false);
  part.omit_default("conducts", "false");
  if (!conducts || thickness == 0 || !material) return false;
  part.attempt("conducts", [&] { require_conductor("it", *material); });
  return true;
}

/// The spacer, the overband and the mandrel, and how the turns are joined. False if a material has an error.
inline bool read_stack_parts(CaseTable& table, StackSources& sources, StackModel<>& stack,
                             StackMaterials<>& materials) {
  StackGeometry<>& g = stack.geometry;
  bool sound = true;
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
  if (g.pancakes > 1 || !stack.rests_on.empty())
    table.needs("spacer", "; for pancakes that touch, give it a thickness of 0");
  CaseTable spacer = table.table("spacer");
  read_part(spacer, g.spacer_thickness, materials.spacer);
  materials.spacer_conducts = read_conducts(spacer, g.spacer_thickness, materials.spacer);
  const bool bonded = read_bonding(table, stack) == Bonding::bonded;
  CaseTable overband = table.table("overband");
  read_part(overband, g.overband_thickness, materials.overband);
  materials.overband_conducts = read_conducts(overband, g.overband_thickness, materials.overband);
  read_overband_turns(overband, bonded, stack);
  CaseTable mandrel = table.table("mandrel");
  read_part(mandrel, stack.dry.mandrel.thickness, materials.mandrel);
  read_mandrel(mandrel, bonded, stack);
  read_winding_tension(table, bonded, stack);
  if (stack.bonding == Bonding::dry && !sources.mechanics)
    table.warn("bonding", "is \"dry\", which has no effect while mechanics.enabled is false");
  return sound;
}

/// The conductor's tape, as this stack is wound from it.
inline Tape<> read_wound_tape(CaseTable& table, const CaseConductor& conductor, const StackSources& sources,
                              Index pancakes) {
  Tape<> tape = conductor.tape;
  tape.upside_down = table.flag("upside_down", false);
  tape.pancake_factors = read_per_pancake(table, "kc_factor", {0, 1000}, pancakes);
  table.omit_default("kc_factor", "1");
  tape.bending_offset =
      read_bending(table, conductor.sound ? conductor.layers : std::vector<Layer<>>(), sources.materials);
  if (table.sound() && conductor.sound && tape.bending_offset != 0 && !conductor.strain_matters)
    table.warn("bending", "has no effect, since the conductor has no strain_law");
  return tape;
}

/// All but the stack's name, its place and its supports. Returns whether it, and all that it draws on, is
/// sound.
inline bool read_stack(CaseTable& table, StackSources& sources, StackModel<>& stack) {
  StackGeometry<>& g = stack.geometry;
  const Index place = table.choice("conductor", sources.conductor_names);
  const CaseConductor conductor = place < 0 ? CaseConductor{.sound = false} : sources.conductors[place];
  g.tape_width = conductor.width;
  g.turns = table.count("turns", case_limits::turns);
  g.pancakes = table.count("pancakes", case_limits::pancakes);
  stack.tape = read_wound_tape(table, conductor, sources, g.pancakes);

  StackMaterials<> materials{conductor.layers, {}, {}, sources.elastic, sources.thermal, sources.mechanics};
  materials.elastic.constants = conductor.elastic.constants;
  materials.elastic.expansion = conductor.elastic.expansion;
  materials.in_hand = conductor.in_hand;
  const bool sound = read_stack_parts(table, sources, stack, materials) && conductor.sound;
  read_contact(table, stack.bonding == Bonding::dry && sources.mechanics, stack);
  materials.thermal_contact_resistance =
      read_property(table, "thermal_contact_resistance", {1e-12, 1000, "m^2 K/W", Bounds::zero}, true);
  table.omit_default("thermal_contact_resistance", "0");
  read_joints(table, stack);
  g.mesh = read_mesh(table, table.sound() ? g.turns : case_limits::turns);
  stack.cooling = table.has("cooling") ? read_cooling(table, sources.cooling) : sources.cooling;

  if (sound) table.attempt("", [&] { set_materials(stack, materials); });
  if (sound && sources.mechanics && stack.dry.mandrel.thickness > 0)
    table.attempt("mandrel", [&] { stack.elastic.require_region(region::mandrel, g.name); });
  return sound && table.sound();
}

}  // namespace htsmag::detail
