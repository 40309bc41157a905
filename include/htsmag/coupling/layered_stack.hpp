// A stack's materials, from the layers of its tape.
#pragma once

#include <concepts>
#include <exception>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/ring_material.hpp"
#include "htsmag/materials/by_region.hpp"
#include "htsmag/materials/homogenizer.hpp"
#include "htsmag/materials/tables.hpp"

namespace htsmag {

/// What a stack is made of: the input of set_materials.
template <std::floating_point Scalar = double>
struct StackMaterials {
  std::vector<Layer<Scalar>> layers{};         ///< The layers of one turn, with whatever is co-wound.
  std::optional<Material<Scalar>> spacer{};    ///< Between the pancakes. Needed if the geometry has spacers.
  std::optional<Material<Scalar>> overband{};  ///< Around the winding. Needed if the geometry has one.
  /// How stiffness and expansion follow the temperature. `constants` and `expansion` are the winding's alone.
  ElasticTableOptions<Scalar> elastic{};
  bool thermal = true;    ///< Whether to set the thermal material. If not, the layers need no such data.
  bool mechanics = true;  ///< Whether to set the elastic material. If not, the layers need no such data.
  std::optional<Material<Scalar>> mandrel{};  ///< Needed if a dry stack has one. Only its mechanics count.
  bool spacer_conducts = false;    ///< The spacers are closed rings of metal, and carry eddy currents.
  bool overband_conducts = false;  ///< So does the overband.
  /// Tapes in one turn. Each has the `layers` that are not co-wound; the co-wound ones count once in a turn.
  Index in_hand = 1;
  /// From one turn to the next, m²·K/W: a number, or a law of temperature. None unless it is given.
  Property<Scalar> thermal_contact_resistance{};
};

namespace detail {

/// With those of the tape once for each tape in hand.
template <class Scalar>
std::vector<Layer<Scalar>> layers_of_turn(const StackMaterials<Scalar>& materials) {
  require(materials.in_hand >= 1 && materials.in_hand <= 1000, "in_hand is ", materials.in_hand,
          "; it must be from 1 to 1000");
  std::vector<Layer<Scalar>> layers = materials.layers;
  for (Layer<Scalar>& layer : layers)
    layer.thickness *= layer.co_wound ? 1 : static_cast<Scalar>(materials.in_hand);
  return layers;
}

/// Of all that bends by itself beside the first tape, m.
template <class Scalar>
std::vector<Scalar> strips_of_turn(const StackMaterials<Scalar>& materials) {
  std::vector<Scalar> strips;
  Scalar tape = 0;
  for (const Layer<Scalar>& layer : materials.layers) {
    if (layer.co_wound) strips.push_back(layer.thickness);
    if (!layer.co_wound) tape += layer.thickness;
  }
  strips.insert(strips.end(), materials.in_hand - 1, tape);
  return strips;
}

template <class Scalar>
void require_conductor(const std::string& part, const Material<Scalar>& material) {
  require(material.resistivity.given() && material.resistivity(room_temperature<Scalar>) < 1, part,
          " is to conduct, but ", material.name.empty() ? "its material" : material.name,
          material.resistivity.given() ? " is an insulator" : " has no resistivity");
}

/// The law of a part that is told to conduct.
template <class Scalar>
AnyCellLaw<Scalar> conductivity_of_part(const char* part, const std::optional<Material<Scalar>>& material) {
  if (!material) throw InvalidInput(message(part, " is to conduct, but has no material"));
  require_conductor(part, *material);
  return electrical_conductivity(*material);
}

/// A holder of the tables of all regions. A material that is missing or cannot be tabulated is an error only
/// once the geometry has its region: now, or when the model is validated.
template <class Holder, class Scalar, class Table, class... Options>
Holder tables_by_region(const StackGeometry<Scalar>& geometry, const StackMaterials<Scalar>& materials,
                        const std::optional<Material<std::type_identity_t<Scalar>>>& mandrel,
                        const Table& winding, const Options&... options) {
  std::vector<std::pair<int, std::string>> gaps;
  const auto table = [&](int part, const std::optional<Material<Scalar>>& material, LayerNormal normal,
                         const char* what, const char* none) {
    try {
      if (material) return Table(*material, normal, options...);
      gaps.emplace_back(part, message(" has ", what, " but ", none));
    } catch (const std::exception& error) {
      if (geometry.has(part)) throw;
      gaps.emplace_back(part, message(" has ", what, " whose material cannot be used: ", error.what()));
    }
    return winding;
  };
  Holder holder = ByRegion<Table>{
      winding, table(region::spacer, materials.spacer, LayerNormal::axial, "spacers", "no spacer material"),
      table(region::overband, materials.overband, LayerNormal::radial, "an overband", "no material for it"),
      table(region::mandrel, mandrel, LayerNormal::radial, "a mandrel", "no material for it")};
  for (const auto& [part, why] : gaps) {
    holder.exclude(part, why);
    if (geometry.has(part)) holder.require_region(part, geometry.name);
  }
  return holder;
}

}  // namespace detail

/// Sets the turn pitch, the co-wound strips, the tapes in hand, their sheet conductance, the thermal and
/// elastic materials of every region, and the conductivity of the parts that conduct. The rest of the
/// geometry and of the tape may be given before or after.
template <std::floating_point Scalar>
void set_materials(StackModel<Scalar>& stack, const StackMaterials<Scalar>& materials) {
  const Homogenizer<Scalar> winding(detail::layers_of_turn(materials));
  const bool own_pitch = stack.geometry.turn_pitch != stack.from_layers.turn_pitch;
  if (stack.tape.in_hand == stack.from_layers.in_hand) stack.tape.in_hand = materials.in_hand;
  stack.from_layers = {winding.thickness(), ConductanceTable<Scalar>(winding),
                       own_pitch ? stack.geometry.turn_pitch : 0, materials.in_hand};
  stack.geometry.turn_pitch = stack.from_layers.turn_pitch;
  stack.tape.sheet_conductance = stack.from_layers.sheet_conductance;
  stack.dry.co_wound = detail::strips_of_turn(materials);
  if (materials.spacer_conducts)
    stack.spacer_conductivity = detail::conductivity_of_part("the spacer", materials.spacer);
  if (materials.overband_conducts)
    stack.overband_conductivity = detail::conductivity_of_part("the overband", materials.overband);
  if (materials.thermal) {
    stack.thermal = detail::tables_by_region<AnyThermalMaterial<Scalar>>(
        stack.geometry, materials, {}, ThermalTable<Scalar>(winding, materials.thermal_contact_resistance));
  }
  if (materials.mechanics) {
    const ElasticTableOptions<Scalar> others{materials.elastic.stiffness_temperature,
                                             materials.elastic.expansion_temperature};
    stack.elastic = detail::tables_by_region<AnyElasticMaterial<Scalar>>(
        stack.geometry, materials, materials.mandrel, ElasticTable<Scalar>(winding, materials.elastic),
        others);
  }
}

}  // namespace htsmag

#ifdef HTSMAG_PRECOMPILED
#include "htsmag/coupling/detail/precompiled.hpp"

extern template void htsmag::set_materials(StackModel<>&, const StackMaterials<>&);
#endif
