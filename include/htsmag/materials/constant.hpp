// Thermal and elastic policies whose properties are the same in every cell and at every temperature.
#pragma once

#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/elasticity.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

/// A ThermalMaterial that depends on neither temperature nor field.
template <Real Scalar = double>
class ConstantThermal {
 public:
  /// The heat capacity is in J/m³/K and must be positive. The conductivities are in W/m/K and may be zero.
  ConstantThermal(Scalar heat_capacity, Scalar conductivity_r, Scalar conductivity_z)
      : heat_capacity_(std::move(heat_capacity)),
        conductivity_r_(std::move(conductivity_r)),
        conductivity_z_(std::move(conductivity_z)) {
    detail::require_positive("heat_capacity", heat_capacity_);
    detail::require_non_negative("conductivity_r", conductivity_r_);
    detail::require_non_negative("conductivity_z", conductivity_z_);
  }
  /// The same with one conductivity for both directions.
  ConstantThermal(const Scalar& heat_capacity, const Scalar& conductivity)
      : ConstantThermal(heat_capacity, conductivity, conductivity) {}

  /// The constants, and the enthalpy heat_capacity·temperature, which counts from 0 K.
  ThermalProperties<Scalar> operator()(Cell /*cell*/, const Scalar& temperature,
                                       const Scalar& /*field*/) const {
    return {heat_capacity_, heat_capacity_ * temperature, conductivity_r_, conductivity_z_};
  }

  /// Empty: it states no limits.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return {}; }

 private:
  Scalar heat_capacity_, conductivity_r_, conductivity_z_;
};

/// An ElasticMaterial with a fixed stiffness and fixed expansion coefficients.
template <Real Scalar = double>
class ConstantElastic {
 public:
  /// The stiffness (Pa) must be positive definite. `expansion` is α along each axis, 1/K.
  explicit ConstantElastic(Stiffness<Scalar> stiffness, Axes<Scalar> expansion = {})
      : stiffness_(std::move(stiffness)), expansion_(std::move(expansion)) {
    detail::require_definite_stiffness(stiffness_);
    detail::require_finite_expansion(expansion_);
  }

  /// The stiffness, and the thermal strain α·(temperature − 293 K).
  ElasticProperties<Scalar> operator()(Cell /*cell*/, const Scalar& temperature) const {
    const Scalar rise = temperature - room_temperature<Scalar>;
    return {stiffness_, {expansion_.r * rise, expansion_.theta * rise, expansion_.z * rise}};
  }

  /// Always true, which lets a solver skip its updates of the stiffness.
  [[nodiscard]] bool constant_stiffness() const { return true; }
  /// Empty: it states no limits.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return {}; }

 private:
  Stiffness<Scalar> stiffness_;
  Axes<Scalar> expansion_;
};

}  // namespace htsmag
