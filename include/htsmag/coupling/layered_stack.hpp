// A stack's materials, from the layers of its tape.
#pragma once

#include <concepts>
#include <optional>
#include <utility>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/materials/by_region.hpp"
#include "htsmag/materials/homogenizer.hpp"
#include "htsmag/materials/tables.hpp"

namespace htsmag {

template <std::floating_point Scalar = double>
struct StackMaterials {
  std::vector<Layer<Scalar>> layers{};         ///< Of one turn, with whatever is co-wound.
  std::optional<Material<Scalar>> spacer{};    ///< Needed where the geometry has one.
  std::optional<Material<Scalar>> overband{};  ///< Likewise.
  ElasticTableOptions<Scalar> elastic{};       ///< Its `constants` and `expansion` are the winding's alone.
  bool thermal = true;                         ///< Whether to tabulate these properties.
  bool mechanics = true;
};

/// Sets the turn pitch, the tape's sheet conductance, and the thermal and elastic materials of every region.
template <std::floating_point Scalar>
void set_materials(StackModel<Scalar>& stack, const StackMaterials<Scalar>& materials) {
  StackGeometry<Scalar>& geometry = stack.geometry;
  const bool spaced = geometry.pancakes > 1 && geometry.spacer_thickness > 0;
  const bool banded = geometry.overband_thickness > 0;
  detail::require(!spaced || materials.spacer, "stack ", geometry.name,
                  " has spacers but no spacer material");
  detail::require(!banded || materials.overband, "stack ", geometry.name,
                  " has an overband but no material for it");
  const Homogenizer<Scalar> winding(materials.layers);
  geometry.turn_pitch = winding.thickness();
  stack.tape.sheet_conductance = ConductanceTable<Scalar>(winding);

  // A region that the stack lacks is never asked for.
  const auto by_region = [&]<class Table>(const Table& first, const auto&... options) {
    return ByRegion<Table>{first, spaced ? Table(*materials.spacer, LayerNormal::axial, options...) : first,
                           banded ? Table(*materials.overband, LayerNormal::radial, options...) : first};
  };
  if (materials.thermal) stack.thermal = by_region(ThermalTable<Scalar>(winding));
  if (materials.mechanics) {
    const ElasticTableOptions<Scalar> others{materials.elastic.stiffness_temperature,
                                             materials.elastic.expansion_temperature};
    stack.elastic = by_region(ElasticTable<Scalar>(winding, materials.elastic), others);
  }
}

}  // namespace htsmag
