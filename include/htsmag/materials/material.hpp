// The material of one layer: what the homogenizer asks of it, and a value type with replaceable properties.
#pragma once

#include <concepts>
#include <string>

#include "htsmag/materials/detail/ranges.hpp"
#include "htsmag/materials/elasticity.hpp"
#include "htsmag/materials/property.hpp"

namespace htsmag {

/// The groups of properties whose ranges are reported together.
enum class PropertyKind {
  thermal,     ///< Specific heat and thermal conductivity.
  electrical,  ///< Resistivity.
  elastic,     ///< Young's modulus, Poisson's ratio and the shear modulus.
  expansion    ///< The coefficient of thermal expansion.
};

/// What a Homogenizer needs of a layer's material: these members of Material, in the same units. A plain
/// number will do for a Directional. The members `name`, `transverse_shear_modulus(T)` and
/// `stated_range(PropertyKind)` are optional.
template <class Substance, class Scalar>
concept Homogenizable = requires(const Substance& material, Scalar temperature, Scalar field) {
  { material.density } -> std::convertible_to<Scalar>;
  { material.specific_heat(temperature) } -> std::convertible_to<Scalar>;
  { material.conductivity(temperature, field) } -> std::convertible_to<Directional<Scalar>>;
  { material.resistivity(temperature, field) } -> std::convertible_to<Scalar>;
  { material.youngs_modulus(temperature) } -> std::convertible_to<Directional<Scalar>>;
  { material.poisson_ratio(temperature) } -> std::convertible_to<Directional<Scalar>>;
  { material.expansion(temperature) } -> std::convertible_to<Directional<Scalar>>;
};

namespace detail {

template <Real Scalar>
Scalar isotropic_shear_modulus(const Directional<Scalar>& e, const Directional<Scalar>& nu) {
  require(e.in_plane == e.normal && nu.in_plane == nu.normal,
          "it is not given, and only an isotropic material's follows from youngs_modulus and poisson_ratio");
  return e.in_plane / (Scalar(2) * (Scalar(1) + nu.in_plane));
}

}  // namespace detail

/// A sheet that is isotropic in its plane. Assign to a property to replace it, with its source and range; the
/// others stay as they are. Only the properties that are used need be given.
template <Real Scalar = double>
struct Material {
  std::string name{};                            ///< For messages and stated ranges.
  Scalar density{0};                             ///< kg/m³
  Property<Scalar> specific_heat{};              ///< J/kg/K
  DirectionalProperty<Scalar> conductivity{};    ///< Thermal, W/m/K
  Property<Scalar> resistivity{};                ///< In the plane, Ω·m. Infinite for an insulator.
  DirectionalProperty<Scalar> youngs_modulus{};  ///< Pa
  /// Under a load in the plane: the contraction in the plane, and that along the normal.
  DirectionalProperty<Scalar> poisson_ratio{};
  /// For shear across the sheet, Pa. An elastically isotropic material needs none.
  Property<Scalar> shear_modulus{};
  DirectionalProperty<Scalar> expansion{};  ///< α, 1/K

  /// Replaces the elastic constants by an isotropic Young's modulus (Pa) and Poisson ratio. Conductivity and
  /// expansion keep their directions.
  void make_elastically_isotropic(const Scalar& modulus, const Scalar& ratio) {
    detail::require_isotropic_constants(modulus, ratio);
    youngs_modulus = modulus;
    poisson_ratio = ratio;
    shear_modulus = {};
  }

  /// `shear_modulus` at this temperature (K) if it is given, and otherwise E/(2(1 + ν)), in Pa. The latter
  /// throws unless E and ν are isotropic.
  [[nodiscard]] Scalar transverse_shear_modulus(const Scalar& temperature) const {
    if (shear_modulus.given()) return shear_modulus(temperature);
    return detail::isotropic_shear_modulus(youngs_modulus(temperature), poisson_ratio(temperature));
  }

  /// The temperatures and fields in which all properties of one kind hold.
  [[nodiscard]] StatedRange<Scalar> stated_range(PropertyKind kind) const {
    StatedRange<Scalar> range;
    const auto narrow = [&](const auto&... property) {
      (detail::narrow_range(range, property.range()), ...);
    };
    if (kind == PropertyKind::thermal) narrow(specific_heat, conductivity);
    if (kind == PropertyKind::electrical) narrow(resistivity);
    if (kind == PropertyKind::elastic) narrow(youngs_modulus, poisson_ratio, shear_modulus);
    if (kind == PropertyKind::expansion) narrow(expansion);
    return range;
  }
};

}  // namespace htsmag
