// Fields from outside the magnet: an outsert, a uniform field, a map.
#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <utility>
#include <vector>

#include "htsmag/core/waveform.hpp"
#include "htsmag/electromagnetic/ring_kernel.hpp"

namespace htsmag {

/// `flux(r, z)` is the flux (Wb) through the circle at that point, and `field(r, z)` the field there.
template <class Source, class Scalar>
concept FieldSource = requires(const Source& source, Scalar x) {
  { source.flux(x, x) } -> std::convertible_to<Scalar>;
  { source.field(x, x) } -> std::convertible_to<FluxDensity<Scalar>>;
};

template <std::floating_point Scalar = double>
class UniformField {
 public:
  explicit UniformField(Scalar bz) : bz_(bz) { detail::require_finite("the uniform field", bz); }

  [[nodiscard]] Scalar flux(Scalar r, Scalar) const { return pi<Scalar> * r * r * bz_; }
  [[nodiscard]] FluxDensity<Scalar> field(Scalar, Scalar) const { return {0, bz_}; }

 private:
  Scalar bz_;
};

/// A coil of uniform current density, which gives `centre_field` (T) at its own centre.
template <std::floating_point Scalar = double>
class Solenoid {
 public:
  Solenoid(const RingSection<Scalar>& section, Scalar centre_field)
      : section_(section),
        ampere_turns_(centre_field / ring_field<Scalar>(section, 0, (section.bottom + section.top) / 2).z) {
    detail::require_finite("the solenoid's centre field", centre_field);
  }

  [[nodiscard]] Scalar flux(Scalar r, Scalar z) const {
    return ampere_turns_ * mutual_inductance(RingSection<Scalar>{r, r, z, z}, section_);
  }

  [[nodiscard]] FluxDensity<Scalar> field(Scalar r, Scalar z) const {
    const FluxDensity<Scalar> b = ring_field(section_, r, z);
    return {ampere_turns_ * b.r, ampere_turns_ * b.z};
  }

 private:
  RingSection<Scalar> section_;
  Scalar ampere_turns_;
};

/// A sum of sources, each times its own factor in time. The magnet does not act back on them, and what they
/// give at the start of a run was established long before and has induced nothing.
template <std::floating_point Scalar = double>
class Background {
 public:
  struct Term {
    std::function<Scalar(Scalar, Scalar)> flux;
    std::function<FluxDensity<Scalar>(Scalar, Scalar)> field;
    Waveform<Scalar> scale;
  };

  Background() = default;

  template <FieldSource<Scalar> Source>
  Background(const Source& source, Waveform<Scalar> scale = Waveform<Scalar>(1)) {
    add(source, std::move(scale));
  }

  template <FieldSource<Scalar> Source>
  Background& add(const Source& source, Waveform<Scalar> scale = Waveform<Scalar>(1)) {
    terms_.push_back({[source](Scalar r, Scalar z) -> Scalar { return source.flux(r, z); },
                      [source](Scalar r, Scalar z) -> FluxDensity<Scalar> { return source.field(r, z); },
                      std::move(scale)});
    return *this;
  }

  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }

  [[nodiscard]] FluxDensity<Scalar> field(Scalar r, Scalar z, Scalar time) const {
    FluxDensity<Scalar> sum;
    for (const Term& term : terms_) {
      const FluxDensity<Scalar> b = term.field(r, z);
      sum.r += term.scale(time) * b.r;
      sum.z += term.scale(time) * b.z;
    }
    return sum;
  }

  /// The first corner of any factor later than `time`, or infinity.
  [[nodiscard]] Scalar next_corner(Scalar time) const {
    Scalar next = infinity<Scalar>;
    for (const Term& term : terms_) next = std::min(next, term.scale.next_corner(time));
    return next;
  }

 private:
  std::vector<Term> terms_;
};

}  // namespace htsmag
