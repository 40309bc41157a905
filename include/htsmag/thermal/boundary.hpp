// How heat leaves each of a grid's four faces.
#pragma once

#include <concepts>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include "htsmag/core/error.hpp"
#include "htsmag/thermal/boiling.hpp"
#include "htsmag/thermal/wall.hpp"

namespace htsmag {

/// No heat crosses the face.
struct Adiabatic {};

/// The face itself is held at one temperature.
template <Real Scalar = double>
struct FixedTemperature {
  Scalar temperature{0};  ///< K
};

/// Cooling by a bath, with the heat flux q = h·(wall temperature − bath temperature).
template <Real Scalar = double>
struct Convection {
  Scalar heat_transfer_coefficient{0};  ///< h, W/m²/K
  Scalar bath_temperature{0};           ///< K
};

template <Real Scalar>
FixedTemperature(Scalar) -> FixedTemperature<Scalar>;
template <Real Scalar>
Convection(Scalar, Scalar) -> Convection<Scalar>;

/// `law(wall temperature in K)` is the heat flux out of the body, W/m². A law with a peak, such as a boiling
/// curve, should also have `peak_temperature()`.
template <class Law, class Scalar>
concept HeatFluxLaw = requires(const Law& law, Scalar temperature) {
  { law(temperature) } -> std::convertible_to<Scalar>;
};

/// The condition on one face, chosen at run time. The default is adiabatic. A law costs one indirect call for
/// the whole face.
template <Real Scalar = double>
class ThermalBoundary {
 public:
  ThermalBoundary() = default;
  /// An insulated face.
  ThermalBoundary(Adiabatic) {}

  /// A face at a fixed temperature, which must be positive.
  ThermalBoundary(FixedTemperature<Scalar> fixed) : bath_(fixed.temperature), fixed_(true) {
    detail::require_positive("a face's fixed temperature", bath_);
  }

  /// A face in a bath. The bath's temperature must be positive, and the coefficient zero or more.
  ThermalBoundary(Convection<Scalar> convection)
      : coefficient_(convection.heat_transfer_coefficient), bath_(convection.bath_temperature) {
    detail::require_non_negative("heat_transfer_coefficient", coefficient_);
    detail::require_positive("bath_temperature", bath_);
  }

  /// A face that loses the flux `law(wall temperature)`, such as a boiling curve. The law is copied.
  template <HeatFluxLaw<Scalar> Law>
  ThermalBoundary(Law law) {
    if constexpr (std::same_as<Law, HeliumBoiling<Scalar>> || std::same_as<Law, NitrogenBoiling<Scalar>>) {
      detail::require_positive("bath_temperature", law.bath_temperature);
    }
    law_ = std::make_shared<const LawOnFace<Law>>(std::move(law));
  }

  /// Whether the flux is linear in the temperature, as it is for all but a HeatFluxLaw.
  [[nodiscard]] bool linear() const { return !law_; }

  /// Whether no heat can cross the face.
  [[nodiscard]] bool adiabatic() const { return !law_ && !fixed_ && primal(coefficient_) == 0; }

  /// Fills in `walls`, given each wall's `half_cell` and the temperature (K) of the cell behind it.
  void evaluate(std::span<const Scalar> cells, std::span<Wall<Scalar>> walls) const {
    if (law_) return law_->evaluate(cells, walls);
    for (std::size_t k = 0; k < walls.size(); ++k) {
      const Scalar g = walls[k].half_cell;
      if (primal(g) == 0) {
        walls[k] = {.temperature = cells[k]};
        continue;
      }
      const Scalar series = fixed_ ? g : Scalar(g * coefficient_ / (g + coefficient_));
      const Scalar flux = series * (cells[k] - bath_);
      walls[k] = {cells[k] - flux / g, flux, series, g, false};
    }
  }

  /// Shortens those `changes` in the cells' temperatures (K) for which a law's linearisation at `walls` would
  /// not hold, such as a leap over the boiling peak.
  void limit(std::span<const Wall<Scalar>> walls, std::span<Primal<Scalar>> changes) const {
    if (law_) law_->limit(walls, changes);
  }

 private:
  struct AnyLaw {
    virtual ~AnyLaw() = default;
    virtual void evaluate(std::span<const Scalar> cells, std::span<Wall<Scalar>> walls) const = 0;
    virtual void limit(std::span<const Wall<Scalar>> walls, std::span<Primal<Scalar>> changes) const = 0;
  };

  template <class Law>
  struct LawOnFace final : AnyLaw {
    explicit LawOnFace(Law given) : law(std::move(given)) {}

    void evaluate(std::span<const Scalar> cells, std::span<Wall<Scalar>> walls) const override {
      for (std::size_t k = 0; k < walls.size(); ++k) {
        walls[k] = detail::solve_wall(law, cells[k], walls[k].half_cell);
      }
    }
    void limit(std::span<const Wall<Scalar>> walls, std::span<Primal<Scalar>> changes) const override {
      for (std::size_t k = 0; k < walls.size(); ++k) {
        changes[k] = detail::limit_change(law, walls[k], changes[k]);
      }
    }

    Law law;
  };

  Scalar coefficient_{0};
  Scalar bath_{0};
  bool fixed_ = false;
  std::shared_ptr<const AnyLaw> law_;
};

/// One value for each of a grid's four faces.
template <class Value>
struct PerFace {
  Value inner{};   ///< At the least r.
  Value outer{};   ///< At the greatest r.
  Value bottom{};  ///< At the least z.
  Value top{};     ///< At the greatest z.

  /// The same value on every face.
  static PerFace all(const Value& value) { return {value, value, value, value}; }

  /// The sum over the four faces.
  [[nodiscard]] Value total() const { return inner + outer + bottom + top; }
};

/// The conditions on the four faces of a grid. Faces that are left out are adiabatic.
template <Real Scalar = double>
using ThermalBoundaries = PerFace<ThermalBoundary<Scalar>>;

}  // namespace htsmag
