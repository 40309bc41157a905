// Reads all of a magnet's instruments at one instant.
#pragma once

#include <concepts>
#include <optional>
#include <vector>

#include "htsmag/coupling/instruments.hpp"
#include "htsmag/coupling/margins.hpp"
#include "htsmag/coupling/tap_probe.hpp"
#include "htsmag/electromagnetic/axial_force.hpp"
#include "htsmag/electromagnetic/field_probe.hpp"
#include "htsmag/electromagnetic/harmonics.hpp"
#include "htsmag/electromagnetic/screening_field.hpp"
#include "htsmag/electromagnetic/stray_field.hpp"

namespace htsmag {
namespace detail {

/// Names the probe if it lies outside a map.
template <class Scalar>
FieldProbe<Scalar> probe_of(const Magnet<Scalar>& magnet, const Probe<Scalar>& probe,
                            const Background<Scalar>& background) {
  try {
    return {magnet, probe.r, probe.z, background};
  } catch (const InvalidInput& error) {
    throw InvalidInput(message("probe ", probe.name, ": ", error.what()));
  }
}

}  // namespace detail

/// What the Instruments show at one instant. Fields include the rings, the outserts and the background.
template <std::floating_point Scalar = double>
struct Readings {
  Scalar screening_field = 0;                       ///< Bz of the `screening_currents` at r = z = 0, T.
  std::vector<AxialForces<Scalar>> axial_forces{};  ///< By stack of the magnet, rings included.
  std::vector<FluxDensity<Scalar>> probes{};        ///< In the order of the instruments, T.
  std::vector<Scalar> taps{};                       ///< Likewise, V.
  std::optional<Harmonics<Scalar>> harmonics{};     ///< If they were asked for.
  std::optional<Margins<Scalar>> margins{};         ///< If they were asked for, and their solve converged.
};

/// Holds the probes and their workspace. One object serves one thread, and any number of instants.
template <std::floating_point Scalar = double>
class InstrumentReader {
 public:
  /// `magnet` is the model's. Throws InvalidInput for an instrument that does not fit them.
  [[gnu::cold]] InstrumentReader(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet,
                                 const Instruments<Scalar>& instruments = {})
      : model_(model),
        magnet_(magnet),
        background_(model.full_background()),
        stray_level_(instruments.stray_field),
        screening_(magnet) {
    instruments.validate(model);
    for (const Probe<Scalar>& probe : instruments.probes)
      probes_.push_back(detail::probe_of(magnet, probe, background_));
    for (const VoltageTap& tap : instruments.taps) taps_.emplace_back(model, magnet, tap);
    if (instruments.harmonics) harmonics_.emplace(magnet, *instruments.harmonics, background_);
    if (instruments.margins) margins_.emplace(model, magnet, MarginOptions<Scalar>{instruments.criterion});
  }

  /// Without margins, this takes a few passes over the cells.
  [[nodiscard]] Readings<Scalar> read(const Instant<Scalar>& instant) {
    const Currents<Scalar>& c = instant.currents;
    Readings<Scalar> found{screening_(c.cells), axial_forces(magnet_, c)};
    const std::vector<Scalar> factors = background_factors(model_, instant);
    for (const FieldProbe<Scalar>& probe : probes_)
      found.probes.push_back(probe.with_factors(c.cells, factors));
    for (const TapProbe<Scalar>& tap : taps_) found.taps.push_back(tap(c));
    if (harmonics_) found.harmonics = (*harmonics_)(c.cells, factors);
    try {
      if (margins_) found.margins = margins_->in(instant);
    } catch (const NotConverged&) {
      found.margins.reset();
    }
    return found;
  }

  /// The line of the instruments' level at an instant.
  [[nodiscard]] StrayField<Scalar> stray_field(const Instant<Scalar>& instant) const {
    return htsmag::stray_field(ring_currents(magnet_, instant.currents.cells), stray_level_, background_,
                               background_factors(model_, instant));
  }

  /// The same at an operating point, with the current spread evenly over every tape.
  [[nodiscard]] StrayField<Scalar> stray_field(const OperatingPoint<Scalar>& point) const {
    return htsmag::stray_field(pancake_currents(magnet_, point.current), stray_level_, background_,
                               point.factors);
  }

 private:
  MagnetModel<Scalar> model_;
  Magnet<Scalar> magnet_;
  Background<Scalar> background_;
  Scalar stray_level_;
  ScreeningProbe<Scalar> screening_;
  std::vector<FieldProbe<Scalar>> probes_;
  std::vector<TapProbe<Scalar>> taps_;
  std::optional<HarmonicProbe<Scalar>> harmonics_;
  std::optional<MarginSolver<Scalar>> margins_;
};

}  // namespace htsmag
