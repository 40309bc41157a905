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

/// What a ThermalMaterial returns for one cell. Heat is counted per unit volume.
template <Real Scalar = double>
struct ThermalProperties {
  Scalar heat_capacity{0};   ///< J/m³/K
  Scalar enthalpy{0};        ///< ∫ heat_capacity dT from any fixed temperature, J/m³
  Scalar conductivity_r{0};  ///< W/m/K
  Scalar conductivity_z{0};  ///< W/m/K
};

/// `material(cell, temperature in K, |B| in T)` returns the cell's ThermalProperties.
template <class Material, class Scalar>
concept ThermalMaterial = requires(const Material& material, Cell cell, Scalar x) {
  { material(cell, x, x) } -> std::convertible_to<ThermalProperties<Scalar>>;
};

/// The orthotropic stiffness under axial symmetry, Pa, with 1 = r, 2 = θ, 3 = z.
template <Real Scalar = double>
struct Stiffness {
  Scalar c11{0};   ///< ∂σ_rr/∂ε_rr, Pa.
  Scalar c22{0};   ///< ∂σ_θθ/∂ε_θθ, Pa.
  Scalar c33{0};   ///< ∂σ_zz/∂ε_zz, Pa.
  Scalar c12{0};   ///< ∂σ_rr/∂ε_θθ, Pa.
  Scalar c13{0};   ///< ∂σ_rr/∂ε_zz, Pa.
  Scalar c23{0};   ///< ∂σ_θθ/∂ε_zz, Pa.
  Scalar g_rz{0};  ///< σ_rz over the engineering shear γ_rz, Pa.
};

/// One value along each material axis.
template <Real Scalar = double>
struct Axes {
  Scalar r{0};      ///< Radial.
  Scalar theta{0};  ///< Around the axis: the hoop direction.
  Scalar z{0};      ///< Axial.
};

/// What an ElasticMaterial returns for one cell.
template <Real Scalar = double>
struct ElasticProperties {
  Stiffness<Scalar> stiffness{};  ///< Pa. It must be positive definite.
  /// The free thermal strain from any fixed temperature. Solvers subtract its stress-free value.
  Axes<Scalar> thermal_strain{};
};

/// `material(cell, temperature in K)` returns the cell's ElasticProperties.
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

/// The field (T) to pass to a CriticalCurrentLaw, for a cell whose current has the `direction` +1 or −1.
/// Reversing the current changes θ to θ + 180°, and turning the tape over changes it to 180° − θ.
template <Real Scalar>
FluxDensity<Scalar> field_on_tape(const FluxDensity<Scalar>& b, const std::type_identity_t<Scalar>& direction,
                                  bool upside_down = false) {
  return {(upside_down ? Scalar(-direction) : direction) * b.r, direction * b.z};
}

/// `law(strain, largest strain so far)` is the factor on the critical current. Strains are ratios, not per
/// cent.
template <class Law, class Scalar>
concept StrainLaw = requires(const Law& law, Scalar strain) {
  { law(strain, strain) } -> std::convertible_to<Scalar>;
};

/// Where a fit or a table holds. If a policy has a member `stated_ranges()` that returns a vector of these,
/// the coupled solver reports any use outside them.
template <Real Scalar = double>
struct StatedRange {
  std::string name{};                                 ///< Such as "copper specific heat".
  Primal<Scalar> min_temperature = 0;                 ///< K
  Primal<Scalar> max_temperature = infinity<Scalar>;  ///< K
  Primal<Scalar> min_field = 0;                       ///< |B|, T
  Primal<Scalar> max_field = infinity<Scalar>;        ///< |B|, T
  /// `max_temperature` applies only to a run whose field reaches this value, T. This serves a fit that fails
  /// only when it is both warm and in a field.
  Primal<Scalar> warm_from_field = 0;
  std::string when_warmer{};    ///< Ends the warning above `max_temperature`: how the data fail there.
  std::string when_weaker{};    ///< The same below `min_field`.
  std::string when_stronger{};  ///< The same above `max_field`.
  /// Set if the data are evaluated at one fixed temperature, K. That is then checked in place of the run's.
  std::optional<Primal<Scalar>> held_temperature{};
  Primal<Scalar> min_pressure = 0;                 ///< Between turns, for a law of their contact, Pa.
  Primal<Scalar> max_pressure = infinity<Scalar>;  ///< Pa
};

}  // namespace htsmag
