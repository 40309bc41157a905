// Fields from outside the magnet: an outsert, a uniform field, a map.
#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "htsmag/core/waveform.hpp"
#include "htsmag/electromagnetic/ring_kernel.hpp"

namespace htsmag {

/// A source of background field. For r and z in m, `flux(r, z)` is the flux (Wb) through the circle at that
/// point, and `field(r, z)` is the field (T) there.
template <class Source, class Scalar>
concept FieldSource = requires(const Source& source, Scalar x) {
  { source.flux(x, x) } -> std::convertible_to<Scalar>;
  { source.field(x, x) } -> std::convertible_to<FluxDensity<Scalar>>;
};

/// A current that is spread evenly over the section of a ring.
template <std::floating_point Scalar = double>
struct RingCurrent {
  RingSection<Scalar> section{};  ///< m
  Scalar current = 0;             ///< Through the whole section, A.
};

/// A field along the axis that is the same everywhere.
template <std::floating_point Scalar = double>
class UniformField {
 public:
  /// `bz` is in T, and positive upwards.
  explicit UniformField(Scalar bz) : bz_(bz) { detail::require_finite("the uniform field", bz); }

  /// The flux through a circle of radius `r` (m) at any height, Wb.
  [[nodiscard]] Scalar flux(Scalar r, Scalar) const { return pi<Scalar> * r * r * bz_; }
  /// The field at any point, T.
  [[nodiscard]] FluxDensity<Scalar> field(Scalar, Scalar) const { return {0, bz_}; }

 private:
  Scalar bz_;
};

/// A coil of uniform current density, which gives `centre_field` (T) at its own centre.
template <std::floating_point Scalar = double>
class Solenoid {
 public:
  /// The winding fills `section`. `centre_field` is in T.
  Solenoid(const RingSection<Scalar>& section, Scalar centre_field)
      : section_(section),
        ampere_turns_(centre_field / ring_field<Scalar>(section, 0, (section.bottom + section.top) / 2).z) {
    detail::require_finite("the solenoid's centre field", centre_field);
  }

  /// The flux through the circle of radius `r` at height `z` (m), Wb.
  [[nodiscard]] Scalar flux(Scalar r, Scalar z) const {
    return ampere_turns_ * mutual_inductance(RingSection<Scalar>{r, r, z, z}, section_);
  }

  /// The field at radius `r` and height `z` (m), inside the winding too, T.
  [[nodiscard]] FluxDensity<Scalar> field(Scalar r, Scalar z) const {
    const FluxDensity<Scalar> b = ring_field(section_, r, z);
    return {ampere_turns_ * b.r, ampere_turns_ * b.z};
  }

  /// Its winding, with the current that it carries in all.
  [[nodiscard]] RingCurrent<Scalar> winding() const { return {section_, ampere_turns_}; }

 private:
  RingSection<Scalar> section_;
  Scalar ampere_turns_;
};

/// A sum of sources, each times its own factor in time. The magnet does not act back on them, and what they
/// give at the start of a run was established long before and has induced nothing.
template <std::floating_point Scalar = double>
class Background {
 public:
  /// One source, with its factor in time.
  struct Term {
    std::function<Scalar(Scalar, Scalar)> flux;                ///< At (r, z) in m, for a factor of 1, Wb.
    std::function<FluxDensity<Scalar>(Scalar, Scalar)> field;  ///< At (r, z) in m, for a factor of 1, T.
    Waveform<Scalar> scale;                                    ///< The factor against time in s.
    std::optional<RingCurrent<Scalar>> winding{};              ///< Of a Solenoid, for a factor of 1.
  };

  Background() = default;

  /// A copy of one source, times `scale`, which is a factor against time in s.
  template <FieldSource<Scalar> Source>
  Background(const Source& source, Waveform<Scalar> scale = Waveform<Scalar>(1)) {
    add(source, std::move(scale));
  }

  /// Adds a copy of another source, times its own `scale`.
  template <FieldSource<Scalar> Source>
  Background& add(const Source& source, Waveform<Scalar> scale = Waveform<Scalar>(1)) {
    terms_.push_back({[source](Scalar r, Scalar z) -> Scalar { return source.flux(r, z); },
                      [source](Scalar r, Scalar z) -> FluxDensity<Scalar> { return source.field(r, z); },
                      std::move(scale)});
    if constexpr (std::same_as<Source, Solenoid<Scalar>>) terms_.back().winding = source.winding();
    return *this;
  }

  /// Gives source number `k`, from 0, another factor against time in s.
  void set_scale(Index k, Waveform<Scalar> scale) { terms_.at(k).scale = std::move(scale); }

  /// The sources, in the order in which they were added.
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }

  /// The sum of all sources at radius `r` and height `z` (m) and at `time` (s), T.
  [[nodiscard]] FluxDensity<Scalar> field(Scalar r, Scalar z, Scalar time) const {
    FluxDensity<Scalar> sum;
    for (const Term& term : terms_) {
      const FluxDensity<Scalar> b = term.field(r, z);
      sum.r += term.scale(time) * b.r;
      sum.z += term.scale(time) * b.z;
    }
    return sum;
  }

  /// The time of the first corner of any factor after `time`, or infinity, s.
  [[nodiscard]] Scalar next_corner(Scalar time) const {
    Scalar next = infinity<Scalar>;
    for (const Term& term : terms_) next = std::min(next, term.scale.next_corner(time));
    return next;
  }

 private:
  std::vector<Term> terms_;
};

namespace detail {

inline void require_factors(std::size_t factors, std::size_t terms) {
  require(factors == terms, "there are ", factors, " factors for ", terms, " terms of the background");
}

}  // namespace detail
}  // namespace htsmag
