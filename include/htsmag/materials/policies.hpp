// What the solvers ask of a material. Each policy is a callable, so a lambda will do. Policies are called
// from several threads at once, and must not change shared state.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// Per unit volume.
template <Real Scalar = double>
struct ThermalProperties {
  Scalar heat_capacity{0};   ///< J/m³/K
  Scalar enthalpy{0};        ///< ∫ heat_capacity dT from any fixed temperature, J/m³
  Scalar conductivity_r{0};  ///< W/m/K
  Scalar conductivity_z{0};  ///< W/m/K
};

/// `material(cell, temperature in K, |B| in T)`.
template <class Material, class Scalar>
concept ThermalMaterial = requires(const Material& material, Cell cell, Scalar x) {
  { material(cell, x, x) } -> std::convertible_to<ThermalProperties<Scalar>>;
};

/// The orthotropic stiffness under axial symmetry, Pa, with 1 = r, 2 = θ, 3 = z.
template <Real Scalar = double>
struct Stiffness {
  Scalar c11{0}, c22{0}, c33{0};
  Scalar c12{0}, c13{0}, c23{0};
  Scalar g_rz{0};
};

/// One value along each material axis.
template <Real Scalar = double>
struct Axes {
  Scalar r{0}, theta{0}, z{0};
};

template <Real Scalar = double>
struct ElasticProperties {
  Stiffness<Scalar> stiffness{};
  /// The free thermal strain from any fixed temperature. Solvers subtract its stress-free value.
  Axes<Scalar> thermal_strain{};
};

/// `material(cell, temperature in K)`.
template <class Material, class Scalar>
concept ElasticMaterial = requires(const Material& material, Cell cell, Scalar temperature) {
  { material(cell, temperature) } -> std::convertible_to<ElasticProperties<Scalar>>;
};

/// `law(B, temperature in K)` is the critical current per tape width at the reference strain, A/m, for a
/// positive current. The tape's normal is radial, so its angle is θ = atan2(B.z, B.r). A law may also have
/// `n_value(B, temperature)`.
template <class Law, class Scalar>
concept CriticalCurrentLaw = requires(const Law& law, FluxDensity<Scalar> b, Scalar temperature) {
  { law(b, temperature) } -> std::convertible_to<Scalar>;
};

/// The field to give a CriticalCurrentLaw for a cell whose current has the `direction` ±1. Reversing the
/// current makes θ + 180° of θ, and turning the tape over makes 180° − θ.
template <Real Scalar>
FluxDensity<Scalar> field_on_tape(const FluxDensity<Scalar>& b, const std::type_identity_t<Scalar>& direction,
                                  bool upside_down = false) {
  return {(upside_down ? Scalar(-direction) : direction) * b.r, direction * b.z};
}

/// `law(strain, largest strain so far)` is the factor on the critical current.
template <class Law, class Scalar>
concept StrainLaw = requires(const Law& law, Scalar strain) {
  { law(strain, strain) } -> std::convertible_to<Scalar>;
};

/// Where a fit or a table holds. A policy with a member `stated_ranges()` that returns a vector of these has
/// its use outside them reported by the coupled solver.
template <Real Scalar = double>
struct StatedRange {
  std::string name{};  ///< Such as "copper specific heat".
  Primal<Scalar> min_temperature = 0;
  Primal<Scalar> max_temperature = infinity<Scalar>;
  Primal<Scalar> min_field = 0;
  Primal<Scalar> max_field = infinity<Scalar>;
  /// `max_temperature` binds only a run that reaches this field, T: for a fit that fails when warm and in
  /// field.
  Primal<Scalar> warm_from_field = 0;
  /// What is known of a use past `max_temperature`, `min_field` and `max_field`. It ends the warning.
  std::string when_warmer{}, when_weaker{}, when_stronger{};
  /// Where the data are taken at one temperature, whatever the run's, K.
  std::optional<Primal<Scalar>> held_temperature{};
};

}  // namespace htsmag
