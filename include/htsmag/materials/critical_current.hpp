// Critical current per tape width, Kc(B, T) in A/m: a constant, the elliptic law, and any law of |B|, T and
// θ. θ = atan2(B.z, B.r) is measured from the tape's normal.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/elementary.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

/// A CriticalCurrentLaw that is the same at every field and temperature. It has no critical temperature.
template <Real Scalar = double>
class ConstantKc {
 public:
  /// `kc` is in A per metre of tape width, and must not be negative.
  explicit ConstantKc(Scalar kc) : kc_(std::move(kc)) { detail::require_non_negative("kc", kc_); }

  /// The constant, A/m.
  Scalar operator()(const FluxDensity<Scalar>& /*b*/, const Scalar& /*temperature*/) const { return kc_; }

  /// Up to 92 K, so that a run warns if it takes the tape past REBCO's critical temperature.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const {
    return {{.name = "a constant Kc, which has no critical temperature,", .max_temperature = 92}};
  }

 private:
  Scalar kc_;
};

/// The coefficients in the formula of EllipticKc.
template <Real Scalar = double>
struct EllipticKcParameters {
  Scalar kc0{0};                                 ///< A/m, at t_ref and zero field.
  Scalar b0{0};                                  ///< The field scale, T. It must be positive.
  Scalar exponent{0};                            ///< In high field, Kc falls as B^−exponent.
  Scalar anisotropy{1};                          ///< The weight of the field across the tilt. 1 is isotropic.
  Scalar tilt_deg{0};                            ///< The θ of the lowest Kc if anisotropy < 1, in degrees.
  Scalar t_ref{detail::constant<Scalar>(4.2L)};  ///< The temperature of kc0, K. At most tc − taper.
  Scalar t_decay{0};                           ///< The warming that divides Kc by e, K. It must be positive.
  Scalar tc{92};                               ///< The critical temperature, K.
  Scalar taper{2};                             ///< The span below tc over which Kc is brought to zero, K.
  std::optional<StatedRange<Scalar>> range{};  ///< Where the fit holds, if that is known.
};

/// Kc = kc0·exp(−(T − t_ref)/t_decay)·(1 + B·√(cos²u + anisotropy²·sin²u)/b0)^−exponent, u = θ − tilt.
/// That would drop abruptly at tc, so it is multiplied by 3x² − 2x³ while x = (tc − T)/taper is below 1.
template <Real Scalar = double>
class EllipticKc {
 public:
  /// Throws InvalidInput, with its name, if a parameter is out of range.
  explicit EllipticKc(EllipticKcParameters<Scalar> parameters) : parameters_(std::move(parameters)) {
    using std::cos, std::sin;
    const EllipticKcParameters<Scalar>& p = parameters_;
    detail::require_non_negative("kc0", p.kc0);
    detail::require_positive("b0", p.b0);
    detail::require_non_negative("exponent", p.exponent);
    detail::require_non_negative("anisotropy", p.anisotropy);
    detail::require_finite("tilt_deg", p.tilt_deg);
    detail::require_non_negative("t_ref", p.t_ref);
    detail::require_positive("t_decay", p.t_decay);
    detail::require_positive("tc", p.tc);
    detail::require_positive("taper", p.taper);
    detail::require(p.t_ref + p.taper <= p.tc, "t_ref is ", p.t_ref, " K; it must be at least ", p.taper,
                    " K (the taper) below tc, ", p.tc, " K");
    const Scalar tilt = p.tilt_deg * (pi<Scalar> / 180);
    cosine_ = cos(tilt) / p.b0;
    sine_ = sin(tilt) / p.b0;
    decay_rate_ = Scalar(1) / p.t_decay;
    taper_rate_ = Scalar(1) / p.taper;
  }

  /// Kc in A/m, for the field `b` (T) and the temperature (K). It is zero from tc up.
  Scalar operator()(const FluxDensity<Scalar>& b, const Scalar& temperature) const {
    using std::exp, std::log;
    const EllipticKcParameters<Scalar>& p = parameters_;
    if (temperature >= p.tc) return Scalar(0);
    const Scalar field = detail::elementary::length<Scalar>(b.r * cosine_ + b.z * sine_,
                                                            p.anisotropy * (b.z * cosine_ - b.r * sine_));
    Scalar kc = p.kc0 * exp((p.t_ref - temperature) * decay_rate_ - p.exponent * log(Scalar(1) + field));
    const Scalar x = (p.tc - temperature) * taper_rate_;
    if (primal(x) < 1) kc *= x * x * (Scalar(3) - x - x);
    return kc;
  }

  /// The same for many cells, with vector instructions. The spans have one length. A cell's result does not
  /// depend on its place in them.
  void operator()(std::span<const Scalar> br, std::span<const Scalar> bz, std::span<const Scalar> temperature,
                  std::span<Scalar> kc) const {
    const Index size = std::ssize(kc);
    detail::require(std::ssize(br) == size && std::ssize(bz) == size && std::ssize(temperature) == size,
                    "br, bz and temperature have ", br.size(), ", ", bz.size(), " and ", temperature.size(),
                    " values; each must have as many as kc, ", size);
    if constexpr (std::floating_point<Scalar> && !std::same_as<Scalar, long double>) {
      Index k = 0;
      for (; k + chunk <= size; k += chunk) evaluate_chunk(&br[k], &bz[k], &temperature[k], &kc[k]);
      if (k == size) return;
      Eigen::Array<Scalar, chunk, 4> rest = Eigen::Array<Scalar, chunk, 4>::Zero();
      std::copy(br.begin() + k, br.end(), &rest(0, 0));
      std::copy(bz.begin() + k, bz.end(), &rest(0, 1));
      std::copy(temperature.begin() + k, temperature.end(), &rest(0, 2));
      evaluate_chunk(&rest(0, 0), &rest(0, 1), &rest(0, 2), &rest(0, 3));
      std::copy_n(&rest(0, 3), size - k, &kc[k]);
    } else {
      for (Index k = 0; k < size; ++k) kc[k] = (*this)({br[k], bz[k]}, temperature[k]);
    }
  }

  /// The coefficients, as they were given.
  [[nodiscard]] const EllipticKcParameters<Scalar>& parameters() const { return parameters_; }

  /// The `range` of its parameters, or nothing.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const {
    if (!parameters_.range) return {};
    return {*parameters_.range};
  }

 private:
  static constexpr int chunk = 32;

  void evaluate_chunk(const Scalar* br, const Scalar* bz, const Scalar* temperature, Scalar* kc) const;

  EllipticKcParameters<Scalar> parameters_;
  Scalar cosine_{0}, sine_{0};  // Of the tilt, over b0.
  Scalar decay_rate_{0}, taper_rate_{0};
};

// Outside its class, so that users of htsmag::precompiled do not compile these expressions.
template <Real Scalar>
void EllipticKc<Scalar>::evaluate_chunk(const Scalar* br, const Scalar* bz, const Scalar* temperature,
                                        Scalar* kc) const {
  using Chunk = Eigen::Array<Scalar, chunk, 1>;
  const EllipticKcParameters<Scalar>& p = parameters_;
  const Eigen::Map<const Chunk> r(br), z(bz), t(temperature);
  // One short loop per function, so that the processor overlaps its rounds.
  Chunk y = ((r * cosine_ + z * sine_).square() + (p.anisotropy * (z * cosine_ - r * sine_)).square()).sqrt();
  y = (1 + y).log();
  y = ((p.t_ref - t) * decay_rate_ - p.exponent * y).exp();
  const Chunk x = ((p.tc - t) * taper_rate_).max(Scalar(0)).min(Scalar(1));
  Eigen::Map<Chunk> result(kc);
  result = p.kc0 * y * x.square() * (3 - 2 * x);
}

/// THEVA APC tape, for 10 T and more and up to 40 K. The fit is from Pardo, Dadhich, Jerance and Fazilleau,
/// arXiv:2509.06621, appendix A [1, second-hand], and docs/materials.md compares it with measured tape. The
/// sign of `tilt_deg` says which way up the tape is wound.
template <Real Scalar = double>
EllipticKc<Scalar> theva_apc(const std::type_identity_t<Scalar>& tilt_deg = Scalar(30)) {
  const auto c = [](long double value) { return Scalar(detail::constant<Scalar>(value)); };
  return EllipticKc<Scalar>(
      {.kc0 = c(2.638e5L),
       .b0 = c(11.44L),
       .exponent = c(1.188L),
       .anisotropy = c(0.08L),
       .tilt_deg = tilt_deg,
       .t_ref = c(4.2L),
       .t_decay = c(20),
       .tc = c(92),
       .range = StatedRange<Scalar>{
           .name = "THEVA APC critical current",
           .max_temperature = 40,
           .min_field = 10,
           .when_warmer = "the fit is known to fail when warm: at 77 K it gives a fifth of a real tape's "
                          "current in self-field, and 3 to 19 times it in 8 T",
           .when_weaker = "the fit is known to fail in low field: at 20 K and 1 T it gives a third of a real "
                          "tape's current"}});
}

/// Turns a function `kc(|B| in T, temperature in K, θ in radians from −π to π)`, which returns A/m, into a
/// CriticalCurrentLaw.
template <Real Scalar, class Function>
class PolarKc {
  static_assert(std::is_invocable_r_v<Scalar, const Function&, Scalar, Scalar, Scalar>,
                "PolarKc needs a callable kc(field, temperature, angle) that returns the scalar");

 public:
  /// `ranges` says where the function holds, so that a run can warn when it leaves them.
  explicit PolarKc(Function kc, std::vector<StatedRange<Scalar>> ranges = {})
      : kc_(std::move(kc)), ranges_(std::move(ranges)) {}

  /// Kc in A/m, for the field `b` (T) and the temperature (K). At zero field, θ is 0.
  Scalar operator()(const FluxDensity<Scalar>& b, const Scalar& temperature) const {
    return kc_(detail::elementary::length<Scalar>(b.r, b.z), temperature,
               detail::elementary::angle<Scalar>(b.z, b.r));
  }

  /// The ranges that it was given.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return ranges_; }

 private:
  Function kc_;
  std::vector<StatedRange<Scalar>> ranges_;
};

/// Makes a PolarKc from a lambda, whose type it deduces.
template <Real Scalar = double, class Function>
PolarKc<Scalar, Function> polar_kc(Function kc, std::vector<StatedRange<Scalar>> ranges = {}) {
  return PolarKc<Scalar, Function>(std::move(kc), std::move(ranges));
}

}  // namespace htsmag
