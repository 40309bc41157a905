// The forms of the cryogenic fits in builtin.hpp. Coefficients start with the constant term.
#pragma once

#include <cmath>
#include <initializer_list>
#include <numbers>
#include <utility>
#include <vector>

#include "htsmag/materials/detail/elementary.hpp"
#include "htsmag/materials/property.hpp"

namespace htsmag::detail::fit {

using Coefficients = std::initializer_list<long double>;

/// Σ cᵢxⁱ, constant outside [low, high]. It is expanded about the middle, since the published coefficients
/// cancel to four digits and more.
template <Real Scalar>
class Polynomial {
 public:
  Polynomial(std::vector<long double> c, long double low, long double high)
      : low_(constant<Scalar>(low)), high_(constant<Scalar>(high)), middle_((low_ + high_) / 2) {
    for (Index k = 0; k < std::ssize(c); ++k) {
      for (Index i = std::ssize(c) - 2; i >= k; --i) c[i] += middle_ * c[i + 1];
      terms_.push_back(constant<Scalar>(c[k]));
    }
  }

  Scalar operator()(const Scalar& x) const {
    const Scalar offset = elementary::clamp(x, low_, high_) - middle_;
    Scalar sum(0);
    for (auto term = terms_.rbegin(); term != terms_.rend(); ++term) sum = sum * offset + *term;
    return sum;
  }

 private:
  Primal<Scalar> low_, high_, middle_;
  std::vector<Primal<Scalar>> terms_;
};

/// NIST's log₁₀ y = Σ cᵢ(log₁₀ T)ⁱ for 4 to 300 K, times `unit`. It diverges outside, so it is constant
/// below, and above goes on with `slope`.
template <Real Scalar>
Property<Scalar> nist(Coefficients c, long double slope = 0, long double unit = 1) {
  const Polynomial<Scalar> exponent(c, std::log10(4.0L), std::log10(300.0L));
  const auto value = [exponent, rise = constant<Scalar>(slope),
                      scale = constant<Scalar>(unit)](const Scalar& t) {
    using std::exp, std::log;
    constexpr Primal<Scalar> ln10 = std::numbers::ln10_v<Primal<Scalar>>;
    const Scalar inside = elementary::clamp(t, 4, 300);
    Scalar y = scale * exp(ln10 * exponent(log(inside) / ln10));
    if (t > inside) y += rise * (t - inside);
    return y;
  };
  return Property<Scalar>(value).with_range(4, 300);
}

/// The slope of NIST's strain 10⁻⁵·Σ cᵢTⁱ, times `factor`: zero below `flat_below`, constant above 300 K.
template <Real Scalar>
Property<Scalar> nist_expansion(Coefficients c, long double flat_below, long double factor = 1) {
  std::vector<long double> derivative;
  for (Index i = 1; i < std::ssize(c); ++i) derivative.push_back(1e-5L * factor * i * c.begin()[i]);
  const Polynomial<Scalar> alpha(derivative, flat_below, 300);
  const auto value = [alpha, start = constant<Scalar>(flat_below)](const Scalar& t) {
    return primal(t) < start ? Scalar(0) : alpha(t);
  };
  return Property<Scalar>(value).with_range(4, 300);
}

template <Real Scalar>
Property<Scalar> polynomial(Coefficients c, long double constant_above) {
  return Polynomial<Scalar>(c, 0, constant_above);
}

template <Real Scalar>
std::vector<typename Property<Scalar>::Point> points(Coefficients temperatures, Coefficients values) {
  std::vector<typename Property<Scalar>::Point> list;
  list.reserve(values.size());
  for (Index k = 0; k < std::ssize(values); ++k) {
    list.push_back(
        {Scalar(constant<Scalar>(temperatures.begin()[k])), Scalar(constant<Scalar>(values.begin()[k]))});
  }
  return list;
}

template <Real Scalar>
Property<Scalar> table(Coefficients temperatures, Coefficients values) {
  return Property<Scalar>::table(points<Scalar>(temperatures, values));
}

template <Real Scalar>
Property<Scalar> log_table(Coefficients temperatures, Coefficients values) {
  return Property<Scalar>::log_table(points<Scalar>(temperatures, values));
}

/// Grüneisen's rule: α in proportion to the specific heat, through its value at 293 K; constant above 300 K.
template <Real Scalar>
Property<Scalar> gruneisen_expansion(const Property<Scalar>& specific_heat, long double at_293) {
  const Scalar scale = constant<Scalar>(at_293) / specific_heat(Scalar(293));
  return [specific_heat, scale](const Scalar& t) -> Scalar {
    return scale * specific_heat(elementary::clamp(t, 0, 300));
  };
}

/// Hust and Lankford's form, for the electrical or the thermal resistivity of a pure metal with a residual
/// part r₀: r₀ + rᵢ + mixing·r₀rᵢ/(r₀ + rᵢ), where rᵢ = p₁T^p₂/(1 + p₁p₃·T^(p₂ + p₄)·exp(−(p₅/T)^p₆)).
template <Real Scalar>
class PureMetal {
 public:
  PureMetal(long double p1, long double p2, long double p3, long double p4, long double p5, long double p6)
      : p1_(constant<Scalar>(p1)),
        p2_(constant<Scalar>(p2)),
        p3_(constant<Scalar>(p3)),
        p4_(constant<Scalar>(p4)),
        ln_p5_(constant<Scalar>(std::log(p5))),
        p6_(constant<Scalar>(p6)) {}

  Scalar operator()(const Scalar& t, const Scalar& residual, const Scalar& mixing) const {
    using std::exp, std::log;
    if (primal(t) <= 0) return residual;
    const Scalar ln_t = log(t);
    const Scalar cold = p1_ * exp(p2_ * ln_t);
    const Scalar ideal = cold / (Scalar(1) + p3_ * cold * exp(p4_ * ln_t - exp(p6_ * (ln_p5_ - ln_t))));
    return residual + ideal + mixing * ideal * (residual / (residual + ideal));
  }

 private:
  Primal<Scalar> p1_, p2_, p3_, p4_, ln_p5_, p6_;
};

/// Copper's ρ(B)/ρ(0) in a transverse field, by Kohler's rule: 1 + D(x), with x = B·ρ(273 K)/ρ(T). The fit
/// for log₁₀ D turns upwards at both ends, so D is proportional to x below 1 T, and follows its tangent in
/// log-log above 10⁴ T [own].
template <Real Scalar>
class CopperKohler {
 public:
  static constexpr Primal<Scalar> largest_x = 10'000;

  Scalar operator()(const Scalar& field, const Scalar& resistivity) const {
    using std::abs, std::exp, std::log;
    constexpr Primal<Scalar> ln10 = std::numbers::ln10_v<Primal<Scalar>>;
    const Scalar x = abs(field) * (constant<Scalar>(1.553e-8L) / resistivity);
    const Scalar inside = elementary::clamp(x, 1, largest_x);
    Scalar ratio = x / inside;
    if (x > inside) ratio = elementary::power<Scalar>(ratio, Scalar(constant<Scalar>(1.14992L)));
    return Scalar(1) + exp(ln10 * exponent_(log(inside) / ln10)) * ratio;
  }

 private:
  Polynomial<Scalar> exponent_{{-2.662L, 0.3168L, 0.6229L, -0.1839L, 0.01827L}, 0, 4};
};

}  // namespace htsmag::detail::fit
