// The background and the outserts within a coupled step, and their part of the ledger. Their flux is
// differentiated by the same formula as the magnet's own.
#pragma once

#include <vector>

#include "htsmag/coupling/detail/past.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/electromagnetic/outsert_circuits.hpp"

namespace htsmag::detail {

/// Throughout, `f` is the MemepFunctional, which holds the outserts' circuits.
template <class Scalar>
class OutsideFields {
 public:
  template <class Functional>
  [[gnu::cold]] OutsideFields(const MagnetModel<Scalar>& model, Functional& f)
      : background_(model.background), applied_(f.network().magnet, model.background), now_(applied_.at(0)) {
    for (const auto& term : background_.terms()) varies_ |= term.scale.points().size() > 1;
    std::vector<OutsertCoil<Scalar>> coils;
    for (const Outsert<Scalar>& outsert : model.outserts) {
      coils.push_back({outsert.section, outsert.turns, outsert.resistance});
      std::vector<Scalar>& linked = linked_.emplace_back();
      for (const auto& term : background_.terms())
        linked.push_back(term.scale.points().size() > 1 ? linked_flux(term.flux, coils.back()) : 0);
    }
    f.outserts() = {f.network().magnet, coils};
  }

  /// The field of both at an instant.
  template <class Functional>
  [[nodiscard]] CellFields<Scalar> at(Functional& f, const Instant<Scalar>& instant) const {
    CellFields<Scalar> fields = applied_.at(instant.time);
    f.outserts().add_field(instant.currents.outserts, fields);
    return fields;
  }

  /// Sets the outserts' step. Returns the background's field at its end, and the change of its flux.
  template <class Functional>
  const CellFields<Scalar>& begin(Functional& f, const TimeWeights<Scalar>& w, const Past<Scalar>& past,
                                  const std::vector<Drive<Scalar>>& drives) {
    std::vector<OutsertStep<Scalar>> steps;
    for (std::size_t a = 0; a < drives.size(); ++a) {
      steps.push_back(
          {w.start(past.now.currents.outserts[a].current, past.before.currents.outserts[a].current),
           drives[a]});
      for (std::size_t k = 0; k < linked_[a].size(); ++k) {
        const Waveform<Scalar>& scale = background_.terms()[k].scale;
        steps.back().applied_flux +=
            linked_[a][k] * (scale(w.end) - w.start(scale(past.now.time), scale(past.before.time)));
      }
    }
    f.outserts().set_step(steps);
    if (varies_) {
      applied_.evaluate(w.end, now_, past.now.time);
      applied_.evaluate(past.now.time, start_, past.before.time);
      add_scaled(-w.carry, start_.flux.data(), now_.flux.data(), now_.flux.size());
    }
    return now_;
  }

  /// −i·∂Φa/∂t where the tape is, W.
  template <class Functional>
  [[nodiscard]] Scalar power(Functional& f, const TimeWeights<Scalar>& w, const Past<Scalar>& past,
                             const Currents<Scalar>& c) const {
    Scalar work = -dot(c.cells.data(), f.applied().flux.data(), f.cells());
    if ((varies_ || !c.outserts.empty()) && c.motion.flux.size() > 0) {
      const Vector<Scalar> now = at(f, past.now).bz, before = at(f, past.before).bz;
      work -= sum_lanes(0, f.cells(), [&](Index k) {
        const Scalar rise = f.applied().bz[k] - w.start(now[k], before[k]);
        return c.cells[k] * f.network().length[k] * c.motion.displacement[k] * rise;
      });
    }
    return work / w.dt;
  }

  /// Fills the outserts' entries in the ledger of `trial`.
  static void book(const OutsertCircuits<Scalar>& circuits, const TimeWeights<Scalar>& w,
                   const Past<Scalar>& past, Instant<Scalar>& trial) {
    if (circuits.size() == 0) return;
    const Currents<Scalar>&c = trial.currents, &old = past.now.currents;
    Scalar work = 0, dumped = 0, transfer = 0;
    for (Index a = 0; a < circuits.size(); ++a) {
      const auto& [start, drive, applied_flux] = circuits.steps()[a];
      const Scalar current = c.outserts[a].current;
      work += current * (c.outserts[a].voltage + drive.resistance * current - applied_flux / w.dt);
      dumped += (drive.resistance + circuits.coil(a).resistance) * square(current);
      transfer -= circuits.linked(a, c.cells) * (current - start) / w.dt;
    }
    const Ledger<Scalar>&now = past.now.ledger, &before = past.before.ledger;
    Ledger<Scalar>& next = trial.ledger;
    next.outsert_work = w.integrate(now.outsert_work, before.outsert_work, work);
    next.outsert_dumped = w.integrate(now.outsert_dumped, before.outsert_dumped, dumped);
    next.outsert_transfer = w.integrate(now.outsert_transfer, before.outsert_transfer, transfer);
    next.outsert_energy = now.outsert_energy +
                          (circuits.energy(c.outserts, c.cells) - circuits.energy(old.outserts, old.cells));
  }

 private:
  /// Of a source through all turns of a coil, by Gauss's rule on 16 × 16 points, Wb.
  template <class Flux>
  static Scalar linked_flux(const Flux& flux, const OutsertCoil<Scalar>& coil) {
    const auto [inner, outer, bottom, top] = coil.section;
    const std::vector<GaussPoint<Scalar>> rule = gauss_rule<Scalar>(16);
    Scalar mean = 0;
    for (const GaussPoint<Scalar>& a : rule) {
      for (const GaussPoint<Scalar>& b : rule)
        mean += a.weight * b.weight * flux(inner + a.x * (outer - inner), bottom + b.x * (top - bottom));
    }
    require_finite("the background's flux through an outsert", mean);
    return static_cast<Scalar>(coil.turns) * mean;
  }

  Background<Scalar> background_;
  AppliedField<Scalar> applied_;
  CellFields<Scalar> now_, start_;  ///< Each with the change of flux over its step.
  bool varies_ = false;
  std::vector<std::vector<Scalar>> linked_;  ///< By outsert and term of the background, Wb.
};

}  // namespace htsmag::detail
