// The two-branch critical current fit (Fleiter-Ballarino form), and two published sets of its coefficients.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/elementary.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

/// The coefficients in the formula of TwoBranchKc. Below, t = T/tc.
template <Real Scalar = double>
struct TwoBranchKcParameters {
  /// The critical current density for one direction of the field, in A/m². It is zero from b = 1 up.
  ///   J = (amplitude/B)·b^p·(1 − b)^q·f^gamma, with b = B/(irreversibility_field·f).
  struct Branch {
    Scalar amplitude{0};              ///< A·T/m²
    Scalar irreversibility_field{0};  ///< Where J vanishes if f = 1, T.
    Scalar p{0};                      ///< The exponent that shapes the low fields.
    Scalar q{0};                      ///< The exponent that shapes the high fields.
    Scalar gamma{0};                  ///< The exponent of the temperature factor f.
  };

  Scalar layer_thickness{0};  ///< Of the superconductor, m. Kc is proportional to it.
  Scalar tc{93};              ///< The critical temperature, K.
  Branch c{};                 ///< Field along the normal: f = 1 − t^n0.
  Branch ab{};                ///< Field in the plane: f = (1 − t^n1)^n2 + a·(1 − t^n0).
  Scalar n0{0};               ///< The exponent of t in the f of `c`, and in the second term of that of `ab`.
  Scalar n1{0};               ///< The inner exponent in the f of `ab`.
  Scalar n2{0};               ///< The outer exponent in the f of `ab`.
  Scalar a{0};                ///< The weight of the second term in the f of `ab`.
  Scalar g0{0};  ///< The least width of the peak, rad. The width is g = g0 + g1·exp(−g2·B·exp(g3·T)).
  Scalar g1{0};  ///< What zero field adds to that width, rad.
  Scalar g2{0};  ///< How fast the peak narrows with the field, 1/T.
  Scalar g3{0};  ///< How fast that narrowing grows with the temperature, 1/K.
  Scalar nu{0};  ///< The exponent with which the peak falls off in angle.
  Scalar shift_deg{0};    ///< In degrees. The peak is at θ = 90° − shift.
  Scalar field_floor{0};  ///< T. The fit diverges at zero field, so smaller fields count as this one.
  std::optional<StatedRange<Scalar>> range{};  ///< Where the fit holds, if that is known.
};

/// Kc = layer_thickness·(min(J_c, J_ab) + max(J_ab − J_c, 0)/(1 + (φ/g)^nu)), where φ is the field's angle
/// from the peak. Below `field_floor`, φ shrinks with B, so that Kc is continuous at zero field.
template <Real Scalar = double>
class TwoBranchKc {
  using Parameters = TwoBranchKcParameters<Scalar>;
  using Branch = typename Parameters::Branch;

 public:
  /// Throws InvalidInput, with its name, if a parameter is out of range.
  explicit TwoBranchKc(TwoBranchKcParameters<Scalar> parameters) : parameters_(std::move(parameters)) {
    using std::cos, std::sin;
    const Parameters& p = parameters_;
    detail::require_positive("layer_thickness", p.layer_thickness);
    detail::require_positive("tc", p.tc);
    check("c.", p.c);
    check("ab.", p.ab);
    detail::require_positive("n0", p.n0);
    detail::require_positive("n1", p.n1);
    detail::require_positive("n2", p.n2);
    detail::require_non_negative("a", p.a);
    detail::require_positive("g0", p.g0);
    detail::require_non_negative("g1", p.g1);
    detail::require_non_negative("g2", p.g2);
    detail::require_finite("g3", p.g3);
    detail::require_positive("nu", p.nu);
    detail::require_finite("shift_deg", p.shift_deg);
    detail::require_positive("field_floor", p.field_floor);
    const Scalar shift = p.shift_deg * (pi<Scalar> / 180);
    cosine_ = cos(shift);
    sine_ = sin(shift);
  }

  /// Kc in A/m, for the field `b` (T) and the temperature (K). It is zero from tc up.
  Scalar operator()(const FluxDensity<Scalar>& b, const Scalar& temperature) const {
    using detail::elementary::power;
    using std::abs, std::exp;
    const Parameters& p = parameters_;
    if (temperature >= p.tc) return Scalar(0);
    const Scalar magnitude = detail::elementary::length<Scalar>(b.r, b.z);
    const Scalar field = magnitude < p.field_floor ? p.field_floor : magnitude;
    const Scalar t = temperature / p.tc;
    const Scalar f_c = Scalar(1) - power<Scalar>(t, p.n0);
    const Scalar f_ab = power<Scalar>(Scalar(1) - power<Scalar>(t, p.n1), p.n2) + p.a * f_c;
    const Scalar j_c = density(p.c, field, f_c);
    const Scalar j_ab = density(p.ab, field, f_ab);
    if (j_ab <= j_c) return p.layer_thickness * j_ab;

    const Scalar phi = detail::elementary::angle<Scalar>(abs(b.r * cosine_ - b.z * sine_),
                                                         abs(b.r * sine_ + b.z * cosine_)) *
                       (magnitude / field);
    const Scalar width = p.g0 + p.g1 * exp(-p.g2 * field * exp(p.g3 * temperature));
    return p.layer_thickness * (j_c + (j_ab - j_c) / (Scalar(1) + power<Scalar>(phi / width, p.nu)));
  }

  /// The coefficients, as they were given.
  [[nodiscard]] const TwoBranchKcParameters<Scalar>& parameters() const { return parameters_; }

  /// The `range` of its parameters, or nothing.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const {
    if (!parameters_.range) return {};
    return {*parameters_.range};
  }

 private:
  static void check(const std::string& name, const Branch& branch) {
    detail::require_positive(name + "amplitude", branch.amplitude);
    detail::require_positive(name + "irreversibility_field", branch.irreversibility_field);
    detail::require_positive(name + "p", branch.p);
    detail::require_positive(name + "q", branch.q);
    detail::require_positive(name + "gamma", branch.gamma);
  }

  static Scalar density(const Branch& branch, const Scalar& field, const Scalar& f) {
    using detail::elementary::power;
    const Scalar limit = branch.irreversibility_field * f;
    if (field >= limit) return Scalar(0);
    const Scalar b = field / limit;
    return branch.amplitude / field * power<Scalar>(b, branch.p) * power<Scalar>(Scalar(1) - b, branch.q) *
           power<Scalar>(f, branch.gamma);
  }

  Parameters parameters_;
  Scalar cosine_{0}, sine_{0};
};

namespace detail {

/// Neither source states a range. These limits come from a comparison with measured tapes, in
/// docs/materials.md.
template <Real Scalar>
StatedRange<Scalar> two_branch_range(const std::string& maker, Primal<Scalar> max_temperature,
                                     Primal<Scalar> warm_from_field, const std::string& when_warmer) {
  return {.name = maker + " critical current",
          .min_temperature = constant<Scalar>(4.2L),
          .max_temperature = max_temperature,
          .max_field = 30,
          .warm_from_field = warm_from_field,
          .when_warmer = when_warmer,
          .when_stronger = "the fit has not been compared with a real tape there"};
}

}  // namespace detail

/// A fit for Fujikura tape, from 4.2 K and up to 30 T; in more than 2 T it holds only up to 40 K. The
/// coefficients are those that rob3315/stellacode credits to van Nugteren's thesis [1]. That they describe
/// Fujikura tape is [unverified], and so is the default `layer_thickness` (m) of 2 µm.
template <Real Scalar = double>
TwoBranchKc<Scalar> fujikura(
    const std::type_identity_t<Scalar>& layer_thickness = Scalar(detail::constant<Scalar>(2e-6L))) {
  const auto c = [](long double value) { return Scalar(detail::constant<Scalar>(value)); };
  return TwoBranchKc<Scalar>({.layer_thickness = layer_thickness,
                              .c = {c(1.86e12L), c(140), c(0.5L), c(2.5L), c(2.44L)},
                              .ab = {c(6.83e13L), c(250), c(1), c(5), c(1.63L)},
                              .n0 = c(1),
                              .n1 = c(1.4L),
                              .n2 = c(4.45L),
                              .a = c(0.1L),
                              .g0 = c(0.03L),
                              .g1 = c(0.25L),
                              .g2 = c(0.06L),
                              .g3 = c(0.058L),
                              .nu = c(1.85L),
                              .field_floor = c(0.1L),
                              .range = detail::two_branch_range<Scalar>(
                                  "Fujikura", 40, 2,
                                  "the fit is known to fail when warm in more than 2 T: at 70 K and 8 T it "
                                  "gives no current, where 4 mm of real tape carry 20 A")});
}

/// CERN STEAM's fit for SuperPower tape [1], from 4.2 to 50 K and up to 30 T. The default `layer_thickness`
/// (m) of 1 µm is [unverified].
template <Real Scalar = double>
TwoBranchKc<Scalar> superpower(
    const std::type_identity_t<Scalar>& layer_thickness = Scalar(detail::constant<Scalar>(1e-6L))) {
  const auto c = [](long double value) { return Scalar(detail::constant<Scalar>(value)); };
  return TwoBranchKc<Scalar>(
      {.layer_thickness = layer_thickness,
       .c = {c(2.99996e12L), c(140), c(0.400003L), c(2.940671L), c(2.999951L)},
       .ab = {c(7.10415e13L), c(250), c(0.825414L), c(5.495926L), c(4.998961L)},
       .n0 = c(1.169541L),
       .n1 = c(1.599990L),
       .n2 = c(1.131993L),
       .a = c(2.05e-5L),
       .g0 = c(0.0394457L),
       .g1 = c(0.276599L),
       .g2 = c(0.0476993L),
       .g3 = c(0.0558784L),
       .nu = c(1.720056L),
       .shift_deg = c(2.179825L),
       .field_floor = c(0.01L),
       .range = detail::two_branch_range<Scalar>("SuperPower", 50, 0,
                                                 "the fit is known to fail when warm: at 77 K in self-field "
                                                 "it gives a tenth of a real tape's current")});
}

}  // namespace htsmag
