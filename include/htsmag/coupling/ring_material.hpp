// The laws of a conducting part, from its material.
#pragma once

#include <concepts>

#include "htsmag/coupling/ring.hpp"
#include "htsmag/materials/by_region.hpp"
#include "htsmag/materials/tables.hpp"

namespace htsmag {

/// The electrical conductivity of a material in S/m, as a law of temperature (K) and |B| (T).
template <std::floating_point Scalar>
AnyCellLaw<Scalar> electrical_conductivity(const Material<Scalar>& material) {
  return ConductanceTable<Scalar>(material, Scalar(1));
}

/// Sets the ring's conductivity, and its thermal material unless `thermal` is false.
template <std::floating_point Scalar>
void set_material(Ring<Scalar>& ring, const Material<Scalar>& material, bool thermal = true) {
  ring.conductivity = electrical_conductivity(material);
  if (thermal) ring.thermal = ByRegion{ThermalTable<Scalar>(material, LayerNormal::axial)};
}

}  // namespace htsmag
