// Thermal and elastic policies whose properties are the same in every cell and at every temperature.
#pragma once

#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/elasticity.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

template <Real Scalar = double>
class ConstantThermal {
 public:
  /// J/m³/K and W/m/K.
  ConstantThermal(Scalar heat_capacity, Scalar conductivity_r, Scalar conductivity_z)
      : heat_capacity_(std::move(heat_capacity)),
        conductivity_r_(std::move(conductivity_r)),
        conductivity_z_(std::move(conductivity_z)) {
    detail::require_positive("heat_capacity", heat_capacity_);
    detail::require_non_negative("conductivity_r", conductivity_r_);
    detail::require_non_negative("conductivity_z", conductivity_z_);
  }
  ConstantThermal(const Scalar& heat_capacity, const Scalar& conductivity)
      : ConstantThermal(heat_capacity, conductivity, conductivity) {}

  ThermalProperties<Scalar> operator()(Cell /*cell*/, const Scalar& temperature,
                                       const Scalar& /*field*/) const {
    return {heat_capacity_, heat_capacity_ * temperature, conductivity_r_, conductivity_z_};
  }

  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return {}; }

 private:
  Scalar heat_capacity_, conductivity_r_, conductivity_z_;
};

template <Real Scalar = double>
class ConstantElastic {
 public:
  /// `expansion` is α, 1/K.
  explicit ConstantElastic(Stiffness<Scalar> stiffness, Axes<Scalar> expansion = {})
      : stiffness_(std::move(stiffness)), expansion_(std::move(expansion)) {
    detail::require_definite_stiffness(stiffness_);
    detail::require_finite_expansion(expansion_);
  }

  ElasticProperties<Scalar> operator()(Cell /*cell*/, const Scalar& temperature) const {
    const Scalar rise = temperature - room_temperature<Scalar>;
    return {stiffness_, {expansion_.r * rise, expansion_.theta * rise, expansion_.z * rise}};
  }

  [[nodiscard]] bool constant_stiffness() const { return true; }
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return {}; }

 private:
  Stiffness<Scalar> stiffness_;
  Axes<Scalar> expansion_;
};

}  // namespace htsmag
