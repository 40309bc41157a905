// The factor on the critical current from the strain along the tape, and the memory of the largest strain.
#pragma once

#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/materials/detail/elementary.hpp"

namespace htsmag {

/// Strains are fractions. The defaults have no effect on the critical current.
template <Real Scalar = double>
struct ParabolicWeibullParameters {
  Scalar curvature{0};                           ///< a, in g_rev.
  Scalar peak_strain{0};                         ///< ε_m, where Kc is highest.
  Scalar exponent{2};                            ///< n, in g_rev.
  Scalar reference_strain{0};                    ///< ε_ref, at which the Kc law was measured.
  Scalar irreversible_strain{infinity<Scalar>};  ///< ε_irr, where damage starts.
  Scalar weibull_scale{1};                       ///< λ, the strain beyond ε_irr that leaves 1/e of Kc.
  Scalar weibull_shape{2};                       ///< m, in g_W.
};

/// g = g_rev(ε)·g_W(ε_max). Pre-strain that the Kc data already hold is no part of ε.
template <Real Scalar = double>
class ParabolicWeibull {
 public:
  /// Throws InvalidInput for a parameter out of its range.
  explicit ParabolicWeibull(ParabolicWeibullParameters<Scalar> parameters)
      : parameters_(std::move(parameters)) {
    const ParabolicWeibullParameters<Scalar>& p = parameters_;
    detail::require_non_negative("curvature", p.curvature);
    detail::require_finite("peak_strain", p.peak_strain);
    detail::require_positive("exponent", p.exponent);
    detail::require_finite("reference_strain", p.reference_strain);
    detail::require(primal(p.irreversible_strain) >= 0, "irreversible_strain is ", p.irreversible_strain,
                    "; it must be zero or positive");
    detail::require_positive("weibull_scale", p.weibull_scale);
    detail::require_positive("weibull_shape", p.weibull_shape);
    reference_ = parabola(p.reference_strain);
    detail::require(primal(reference_) > 0, "reference_strain is ", p.reference_strain,
                    "; 1 - curvature*|reference_strain - peak_strain|^exponent must be positive, and is ",
                    reference_);
  }

  /// The strongest degradation of three engineering bounds for THEVA tape. None of them is a fit to it.
  static ParabolicWeibull conservative() { return theva(9378, 0.0010L); }
  /// The middle one of those.
  static ParabolicWeibull general() { return theva(4667, 0.0021L); }
  /// The weakest degradation of those.
  static ParabolicWeibull optimistic() { return theva(1300, 0.0030L); }
  /// Exactly 1, at the cost of a few comparisons.
  static ParabolicWeibull none() { return ParabolicWeibull(ParabolicWeibullParameters<Scalar>{}); }

  /// A strain beyond `largest_strain` does its damage at once, so a trial step can pass the accepted memory.
  Scalar operator()(const Scalar& strain, const Scalar& largest_strain) const {
    return reversible(strain) * irreversible(strain > largest_strain ? strain : largest_strain);
  }

  /// g_rev = (1 − a·|ε − ε_m|^n)/(1 − a·|ε_ref − ε_m|^n), and never below zero.
  [[nodiscard]] Scalar reversible(const Scalar& strain) const {
    if constexpr (std::floating_point<Scalar>) {
      if (parameters_.curvature == 0) return 1;
    }
    const Scalar value = parabola(strain);
    if (primal(value) <= 0) return Scalar(0);
    return value / reference_;
  }

  /// g_W = exp(−(max(0, ε_max − ε_irr)/λ)^m).
  [[nodiscard]] Scalar irreversible(const Scalar& largest_strain) const {
    using std::exp;
    const ParabolicWeibullParameters<Scalar>& p = parameters_;
    if (largest_strain <= p.irreversible_strain) return Scalar(1);
    const Scalar excess = (largest_strain - p.irreversible_strain) / p.weibull_scale;
    return exp(-detail::elementary::power<Scalar>(excess, p.weibull_shape));
  }

  /// As they were given.
  [[nodiscard]] const ParabolicWeibullParameters<Scalar>& parameters() const { return parameters_; }

 private:
  static ParabolicWeibull theva(long double curvature, long double weibull_scale) {
    const auto c = [](long double value) { return Scalar(detail::constant<Scalar>(value)); };
    return ParabolicWeibull({.curvature = c(curvature),
                             .peak_strain = c(-0.0004L),
                             .exponent = c(2.18L),
                             .reference_strain = c(0),
                             .irreversible_strain = c(0.0029L),
                             .weibull_scale = c(weibull_scale),
                             .weibull_shape = c(2)});
  }

  [[nodiscard]] Scalar parabola(const Scalar& strain) const {
    using std::abs;
    const ParabolicWeibullParameters<Scalar>& p = parameters_;
    return Scalar(1) -
           p.curvature * detail::elementary::power<Scalar>(abs(strain - p.peak_strain), p.exponent);
  }

  ParabolicWeibullParameters<Scalar> parameters_;
  Scalar reference_{1};
};

/// The StrainLaw of a tape that strain does not affect.
struct NoStrainEffect {
  /// Always 1.
  template <Real Scalar>
  Scalar operator()(const Scalar& /*strain*/, const Scalar& /*largest_strain*/) const {
    return Scalar(1);
  }
};

/// The largest tensile strain that each cell has had in an accepted step. Trial steps only read it.
template <Real Scalar = double>
class StrainMemory {
 public:
  /// Cells that were never strained.
  explicit StrainMemory(Index cells = 0) {
    detail::require_non_negative("the number of cells", cells);
    largest_.assign(cells, Scalar(0));
  }

  /// Takes in the strain of an accepted step. If it throws, nothing has changed.
  void accept(std::span<const Scalar> strain) {
    for (const Scalar& value : strain) detail::require_finite("a strain", value);
    preview(strain, largest_);
  }

  /// The same for a Field.
  void accept(const Field<Scalar>& strain) { accept(std::span(strain.data(), strain.size())); }

  /// Writes into `largest` what the memory would hold after `accept(strain)`, for a trial step.
  void preview(std::span<const Scalar> strain, std::span<Scalar> largest) const {
    for (const std::size_t size : {strain.size(), largest.size()}) {
      detail::require(size == largest_.size(), "the strain has ", size, " values; the memory has ",
                      largest_.size(), " cells");
    }
    for (Index k = 0; k < std::ssize(strain); ++k)
      largest[k] = strain[k] > largest_[k] ? strain[k] : largest_[k];
  }

  /// Goes back to values that `largest()` or `preview` has given.
  void restore(std::span<const Scalar> largest) { largest_.assign(largest.begin(), largest.end()); }

  /// The largest strain of one cell, a fraction.
  const Scalar& operator[](Index cell) const { return largest_[cell]; }
  /// Those of all cells.
  [[nodiscard]] std::span<const Scalar> largest() const { return largest_; }

 private:
  std::vector<Scalar> largest_;
};

}  // namespace htsmag
