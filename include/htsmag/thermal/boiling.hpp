// Pool boiling at 1 atm: the heat flux into the bath, W/m², against the wall temperature, K.
#pragma once

#include <algorithm>
#include <cmath>

#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// Liquid helium, with ΔT = wall − bath. Unverified, and uncertain by a factor of two.
///   nucleate   5.8e4·ΔT^2.5, up to 1e4 W/m² at 0.495 K
///   film       250·ΔT from 8 K; a straight line in log–log joins the two
/// A wall colder than the bath gains the smaller of these two fluxes at |ΔT| (our extension).
template <Real Scalar = double>
struct HeliumBoiling {
  Scalar bath_temperature = Scalar(detail::constant<Scalar>(4.2L));  ///< K

  /// The heat flux into the bath, W/m², from a wall at this temperature, K.
  Scalar operator()(const Scalar& wall_temperature) const {
    using std::pow;
    const Scalar excess = wall_temperature - bath_temperature;
    Scalar film = Primal<Scalar>(250) * excess;
    if (excess >= Primal<Scalar>(8)) return film;
    if (excess < Primal<Scalar>(0)) return std::max<Scalar>(film, -nucleate(-excess));
    if (excess <= peak_excess) return nucleate(excess);
    const Scalar ratio = excess / peak_excess;
    return Primal<Scalar>(10'000) * pow(ratio, transition_exponent);
  }

  /// The wall temperature at which nucleate boiling ends, K.
  [[nodiscard]] Scalar peak_temperature() const { return bath_temperature + peak_excess; }

 private:
  static Scalar nucleate(const Scalar& excess) {
    using std::sqrt;
    if (primal(excess) == 0) return Scalar(0);  // The derivative of the root is not finite here.
    return Primal<Scalar>(58'000) * excess * excess * sqrt(excess);
  }

  static constexpr auto peak_excess = detail::constant<Scalar>(0.495026903680378878135L);  // (1e4/5.8e4)^0.4
  static constexpr auto transition_exponent = detail::constant<Scalar>(-0.578396735740548888614L);
};

/// Liquid nitrogen: q = h·ΔT, with h in kW/m²/K from the CHEETA Modelica library, which cites no literature.
///   nucleate   h = 0.6953 + 1.079e-3·ΔT⁴, up to 181 kW/m² at 11 K
///   film       h = (5.787 + 0.155·ΔT)/(0.546·ΔT − 1)
/// Our extensions: the drop between them is spread over 11–12 K, and a wall colder than the bath has h(0).
template <Real Scalar = double>
struct NitrogenBoiling {
  Scalar bath_temperature = Scalar(77);  ///< K

  /// The heat flux into the bath, W/m², from a wall at this temperature, K.
  Scalar operator()(const Scalar& wall_temperature) const {
    const Scalar excess = wall_temperature - bath_temperature;
    if (excess <= c(0)) return c(695.3L) * excess;
    if (excess <= c(11)) return nucleate(excess);
    Scalar film = (c(5787) + c(155) * excess) / (c(0.546L) * excess - c(1)) * excess;
    if (excess >= c(12)) return film;
    const Scalar x = excess - c(11);
    const Primal<Scalar> peak = nucleate(c(11));
    return peak + (film - peak) * x * x * (c(3) - c(2) * x);
  }

  /// The wall temperature at which nucleate boiling ends, K.
  [[nodiscard]] Scalar peak_temperature() const { return bath_temperature + c(11); }

 private:
  static constexpr Primal<Scalar> c(long double value) { return detail::constant<Scalar>(value); }

  template <class Number>
  static Number nucleate(const Number& excess) {
    return (c(695.3L) + c(1.079L) * excess * excess * excess * excess) * excess;
  }
};

template <Real Scalar>
HeliumBoiling(Scalar) -> HeliumBoiling<Scalar>;
template <Real Scalar>
NitrogenBoiling(Scalar) -> NitrogenBoiling<Scalar>;

}  // namespace htsmag
