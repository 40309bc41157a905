// Coils of uniform current density beside a magnet, each in a circuit of its own. Over a step Δt, coil a
// obeys
//
//   Σ_b L_ab·ΔJ_b + m_a·Δi + ΔΦ_a = Δt·(V_a − R_a·J_a),
//
// with the coils' currents J, their inductances L, the flux m_a that an ampere in it puts through the
// magnet's cells, a background's flux Φ_a, and its source's voltage V_a. Either J_a is the set point, or V_a
// is at a bound. These few equations are solved exactly for every Δi, so the magnet sees M − m·(L +
// R·Δt)⁻¹·mᵀ.
#pragma once

#include <algorithm>
#include <concepts>
#include <span>
#include <vector>

#include "htsmag/electromagnetic/applied_field.hpp"
#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/electromagnetic/detail/pancake_loops.hpp"
#include "htsmag/electromagnetic/detail/supply_switch.hpp"

namespace htsmag {

/// The winding of an outsert.
template <std::floating_point Scalar = double>
struct OutsertCoil {
  RingSection<Scalar> section{};  ///< Which its turns fill.
  Index turns = 0;                ///< All in series.
  Scalar resistance = 0;          ///< Ω
};

/// What drives one outsert through a step.
template <std::floating_point Scalar = double>
struct OutsertStep {
  Scalar start = 0;         ///< Its current at the start, A.
  Drive<Scalar> drive{};    ///< What its terminals are connected to.
  Scalar applied_flux = 0;  ///< The change of a background's flux through all its turns, Wb.
};

/// A MemepFunctional holds one of these, and its minimiser solves the coils along with the magnet.
template <std::floating_point Scalar = double>
class OutsertCircuits {
 public:
  /// No coils.
  OutsertCircuits() = default;

  /// Finds the inductances. It keeps no reference to the magnet.
  [[gnu::cold]] OutsertCircuits(const Magnet<Scalar>& magnet, std::vector<OutsertCoil<Scalar>> coils)
      : coils_(std::move(coils)) {
    for (const OutsertCoil<Scalar>& a : coils_) {
      detail::require_positive("an outsert's turns", a.turns);
      detail::require_non_negative("an outsert's resistance", a.resistance);
      const auto turns = static_cast<Scalar>(a.turns);
      const Scalar centre = ring_field<Scalar>(a.section, 0, (a.section.bottom + a.section.top) / 2).z;
      const Background<Scalar> ampere(Solenoid<Scalar>(a.section, turns * centre), {{0, 0}, {1, 1}});
      couplings_.push_back(AppliedField<Scalar>(magnet, ampere).at(1));
      for (const OutsertCoil<Scalar>& b : coils_)
        inductances_.push_back(turns * static_cast<Scalar>(b.turns) *
                               mutual_inductance(a.section, b.section));
    }
  }

  /// The number of coils.
  [[nodiscard]] Index size() const { return std::ssize(coils_); }
  /// Coil `a`, from 0.
  [[nodiscard]] const OutsertCoil<Scalar>& coil(Index a) const { return coils_.at(a); }
  /// Between two coils, or of one, H.
  [[nodiscard]] Scalar inductance(Index a, Index b) const { return inductances_.at(a * size() + b); }
  /// The flux (Wb) and the field (T) in the magnet's cells for an ampere in coil `a`.
  [[nodiscard]] const CellFields<Scalar>& coupling(Index a) const { return couplings_.at(a); }
  /// As `set_step` left them.
  [[nodiscard]] const std::vector<OutsertStep<Scalar>>& steps() const { return steps_; }

  /// Takes one entry for each coil, before every step.
  void set_step(std::vector<OutsertStep<Scalar>> steps) {
    require_one_each(std::ssize(steps));
    for (const OutsertStep<Scalar>& step : steps) {
      detail::require_finite("an outsert's current", step.start);
      detail::require_finite("the flux that is applied to an outsert", step.applied_flux);
      step.drive.validate();
    }
    steps_ = std::move(steps);
  }

  /// Adds the coils' field (T) to `fields`.
  void add_field(const std::vector<OutsertState<Scalar>>& states, CellFields<Scalar>& fields) const {
    require_one_each(std::ssize(states));
    for (Index a = 0; a < size(); ++a) {
      add(states[a].current, couplings_[a].br, fields.br);
      add(states[a].current, couplings_[a].bz, fields.bz);
    }
  }

  /// The coils' own energy and that which they share with the cell currents (A), J.
  [[nodiscard]] Scalar energy(const std::vector<OutsertState<Scalar>>& states,
                              const Vector<Scalar>& cells) const {
    require_one_each(std::ssize(states));
    Scalar sum = 0;
    for (Index a = 0; a < size(); ++a) {
      sum += states[a].current * linked(a, cells);
      for (Index b = 0; b < size(); ++b) sum += states[a].current * inductance(a, b) * states[b].current / 2;
    }
    return sum;
  }

  /// The flux of the cell currents (A) through all turns of coil `a`, Wb.
  [[nodiscard]] Scalar linked(Index a, const Vector<Scalar>& cells) const {
    detail::require_cell_values("the vector of currents", cells, coupling(a).flux.size());
    return detail::dot(couplings_[a].flux.data(), cells.data(), cells.size());
  }

  /// Sets the `states` at the end of a step of `dt` (s) in which the cell currents `change` (A). Adds the
  /// coils' field and the change of their flux to `applied`.
  void follow(const Vector<Scalar>& change, Scalar dt, std::vector<OutsertState<Scalar>>& states,
              CellFields<Scalar>& applied) {
    detail::require(std::ssize(steps_) == size(), "the outserts need set_step first");
    states.resize(size());
    std::vector<Scalar> flux(size());
    modes_.resize(size());
    for (Index a = 0; a < size(); ++a) {
      flux[a] = linked(a, change) + steps_[a].applied_flux;
      modes_[a] = detail::SupplySwitch<Scalar>(steps_[a].drive).first_mode(SupplyMode::at_set_point);
    }
    // Mending the first coil in a wrong mode ends within 3ⁿ rounds, but for rounding on the edge of a mode.
    std::vector<Scalar> rise = solve(flux, dt, states);
    for (Index round = 0; round < 100 && mend_mode(states); ++round) rise = solve(flux, dt, states);
    for (Index a = 0; a < size(); ++a) add(rise[a], couplings_[a].flux, applied.flux);
    add_field(states, applied);
  }

  /// Adds what the coils put through the cells (Wb) when they answer further `currents` (A) within `dt` (s),
  /// in the modes that `follow` found.
  void add_product(const Vector<Scalar>& currents, Scalar dt, Vector<Scalar>& flux) const {
    std::vector<Scalar> rise(size());
    for (Index a = 0; a < size(); ++a) rise[a] = held(a) ? 0 : -linked(a, currents);
    solve_linear(dt, rise);
    for (Index a = 0; a < size(); ++a) add(rise[a], couplings_[a].flux, flux);
  }

 private:
  static void add(Scalar factor, const Vector<Scalar>& from, Vector<Scalar>& to) {
    detail::require_cell_values("the applied field", to, from.size());
    detail::parallel_lanes(from.size(), [&](Index k) { to[k] += factor * from[k]; });
  }

  void require_one_each(Index count) const {
    detail::require(count == size(), "there are ", count, " entries for ", size(), " outserts");
  }

  [[nodiscard]] bool held(Index a) const { return modes_[a] == SupplyMode::at_set_point; }
  [[nodiscard]] Scalar resistance(Index a) const { return coils_[a].resistance + steps_[a].drive.resistance; }

  /// Solves (L + R·Δt)·x = b in place, by Gauss–Jordan elimination. A held coil has x = b.
  void solve_linear(Scalar dt, std::vector<Scalar>& x) const {
    const Index n = size();
    std::vector<Scalar> m = inductances_;
    for (Index a = 0; a < n; ++a) {
      if (held(a)) std::fill_n(&m[a * n], n, Scalar(0));
      m[a * n + a] += held(a) ? 1 : resistance(a) * dt;
    }
    for (Index a = 0; a < n; ++a) {
      for (Index b = 0; b < n; ++b) {
        const Scalar factor = b == a ? 0 : m[b * n + a] / m[a * n + a];
        for (Index c = 0; c < n; ++c) m[b * n + c] -= factor * m[a * n + c];
        x[b] -= factor * x[a];
      }
    }
    for (Index a = 0; a < n; ++a) x[a] /= m[a * n + a];
  }

  /// In the present modes, under the change of `flux` from outside. Returns ΔJ.
  std::vector<Scalar> solve(const std::vector<Scalar>& flux, Scalar dt,
                            std::vector<OutsertState<Scalar>>& states) const {
    std::vector<Scalar> rise(size());
    for (Index a = 0; a < size(); ++a) {
      const auto& [start, drive, applied] = steps_[a];
      rise[a] = held(a) ? drive.set_point - start
                        : dt * (detail::limit_voltage(drive, modes_[a]) - resistance(a) * start) - flux[a];
    }
    solve_linear(dt, rise);
    for (Index a = 0; a < size(); ++a) {
      const Drive<Scalar>& drive = steps_[a].drive;
      const Scalar current = held(a) ? drive.set_point : steps_[a].start + rise[a];
      Scalar voltage = flux[a] / dt + coils_[a].resistance * current;
      for (Index b = 0; b < size(); ++b) voltage += inductance(a, b) * rise[b] / dt;
      if (!held(a)) voltage = detail::limit_voltage(drive, modes_[a]) - drive.resistance * current;
      states[a] = {current, voltage, modes_[a]};
    }
    return rise;
  }

  /// Changes the mode of the first coil that breaks its own. Returns whether there was one.
  bool mend_mode(const std::vector<OutsertState<Scalar>>& states) {
    for (Index a = 0; a < size(); ++a) {
      const Drive<Scalar>& drive = steps_[a].drive;
      if (drive.min_voltage == drive.max_voltage) continue;
      const Scalar source = states[a].voltage + drive.resistance * states[a].current;
      const Scalar excess = states[a].current - drive.set_point;
      const SupplyMode before = modes_[a];
      if (held(a) && source > drive.max_voltage) modes_[a] = SupplyMode::at_max_voltage;
      if (held(a) && source < drive.min_voltage) modes_[a] = SupplyMode::at_min_voltage;
      if (before == SupplyMode::at_max_voltage ? excess > 0 : excess < 0)
        modes_[a] = SupplyMode::at_set_point;
      if (modes_[a] != before) return true;
    }
    return false;
  }

  std::vector<OutsertCoil<Scalar>> coils_;
  std::vector<Scalar> inductances_;
  std::vector<CellFields<Scalar>> couplings_;
  std::vector<OutsertStep<Scalar>> steps_;
  std::vector<SupplyMode> modes_;
};

}  // namespace htsmag
