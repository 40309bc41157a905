// The MEMEP functional of one implicit step, in W, of the cell currents i and the supply current I:
//
//   ½ Δi·M·Δi/Δt + Δi·ΔΦa/Δt + Σ_cells ℓ·U(i) + Σ_groups ½ R (I − Σi)² + ½ R_series·I² − V·(I − I_set)
//
// U = ∫ E di, and V is the source's upper bound below the set point and its lower bound above. It is convex.
// An insulated group has the constraint Σi = I in place of its term, and an infinite bound keeps I from that
// side of the set point; the value and the derivatives leave both constraints to the minimiser. R_series
// includes the joints. A stack that is not in series has no groups. The outserts are a part of ΔΦa, as the
// minimiser last found them.
#pragma once

#include <algorithm>
#include <concepts>
#include <utility>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/detail/conductor_curve.hpp"
#include "htsmag/electromagnetic/detail/induced_fields.hpp"
#include "htsmag/electromagnetic/drive.hpp"
#include "htsmag/electromagnetic/inductance.hpp"
#include "htsmag/electromagnetic/network.hpp"
#include "htsmag/electromagnetic/outsert_circuits.hpp"

namespace htsmag {

template <std::floating_point Scalar = double>
class MemepMinimiser;

/// The convex functional that the currents of one implicit time step minimise. Its argument is one vector, in
/// A: the cell currents, then the supply current.
template <std::floating_point Scalar, InductanceOperator<Scalar> Inductance,
          ElectricFieldLaw<Scalar> Law = PowerLaw<Scalar>>
class MemepFunctional {
 public:
  /// `inductance` must be that of the network's magnet.
  [[gnu::cold]] MemepFunctional(Network<Scalar> network, Inductance inductance, Law law = {})
      : network_(std::move(network)),
        inductance_(std::move(inductance)),
        law_(std::move(law)),
        start_(Vector<Scalar>::Zero(cells())),
        start_fields_(CellFields<Scalar>::zero(cells())),
        applied_(start_fields_),
        induced_(cells()),
        ic_(start_),
        conductance_(start_),
        n_(start_),
        direction_(start_) {
    detail::require(inductance_.size() == cells(), "the inductance operator has size ", inductance_.size(),
                    "; the magnet has ", cells(), " current cells");
  }

  /// A step of `dt` (s) from the cell currents `start` (A). `applied` has the background's field at the end
  /// of the step and the *change* of its flux over it; leave it empty for no background.
  void set_step(const Vector<Scalar>& start, Scalar dt, const Drive<Scalar>& drive,
                const CellFields<Scalar>& applied = {}) {
    detail::require_cell_values("the vector of starting currents", start, cells());
    detail::require_positive("the time step", dt);
    drive.validate();
    const auto copy = [&](const char* name, const Vector<Scalar>& from, Vector<Scalar>& to) {
      if (from.size() == 0) return void(to.setZero());
      detail::require_cell_values(name, from, cells());
      detail::parallel_copy(from.data(), cells(), to.data());
    };
    copy("the applied flux", applied.flux, applied_.flux);
    copy("the applied Br", applied.br, applied_.br);
    copy("the applied Bz", applied.bz, applied_.bz);
    if (outserts_.size() > 0) background_ = applied_;
    copy("the vector of starting currents", start, start_);
    dt_ = dt;
    drive_ = drive;
    inductance_.fields(start_, start_fields_);
    induced_.reset();
  }

  /// As Network::set_contact, for the solves that follow.
  void set_contact(const Vector<Scalar>& resistivity) { network_.set_contact(resistivity); }

  /// Evaluates the conductor in every cell at the given field (T) and for the sign of the cell's entry in
  /// `currents`, and holds it there. Without `currents`, all are taken as positive.
  template <ConductorPolicy<Scalar> Conductor>
  void set_conductor(const Conductor& conductor, const Vector<Scalar>& br, const Vector<Scalar>& bz,
                     const Vector<Scalar>& currents = {}) {
    detail::require_cell_values("Br", br, cells());
    detail::require_cell_values("Bz", bz, cells());
    const bool given = currents.size() > 0;
    if (given) detail::require_cell_values("the vector of currents", currents, cells());
    const Magnet<Scalar>& magnet = network_.magnet;
    detail::parallel_ranges(cells(), 512, [&](Index begin, Index end) {
      if (given) {
        detail::for_lanes(begin, end,
                          [&](Index k) { direction_[k] = currents[k] < 0 ? Scalar(-1) : Scalar(1); });
      } else {
        std::fill(direction_.data() + begin, direction_.data() + end, Scalar(1));
      }
      for (Index s = 0; s < magnet.stack_count(); ++s) {
        const Index first = std::max(begin, magnet.first_current(s));
        const Index last = std::min(end, magnet.first_current(s + 1));
        if (first >= last) continue;
        const auto span = [&](auto& v) { return std::span(v.data() + first, v.data() + last); };
        evaluate(conductor,
                 {s, first, span(br), span(bz), span(ic_), span(n_), span(conductance_), span(direction_)});
        to_slices(first, last);
      }
    });
  }

  /// The functional at `x`, W. It needs `set_step` and `set_conductor` first, as its derivatives do.
  [[nodiscard]] Scalar value(const Vector<Scalar>& x) {
    const Vector<Scalar> change = checked(x).head(cells()) - start_;
    const Vector<Scalar> radial = radial_currents(x);
    const Scalar supply = x[cells()];
    Scalar sum = change.dot(flux_of(change) / 2 + applied_.flux) / dt_ +
                 series_resistance() * supply * supply / 2 -
                 source_voltage(supply) * (supply - drive_.set_point);
    for (Index g = 0; g < radial.size(); ++g) sum += network_.radial_voltage(g, radial[g]) * radial[g] / 2;
    on_curve(x, [&](Index k, const detail::CurveBatch<Scalar>& c, Index b) {
      const Scalar superconducting = ic_[k] > 0 ? ic_[k] * law_.potential(c.x[b], n_[k]) : 0;
      sum += network_.length[k] * (superconducting + conductance_[k] * detail::square(c.field[b]) / 2);
    });
    return sum;
  }

  /// The gradient at `x`: the voltage round each cell's loop, and round the supply's, V.
  [[nodiscard]] Vector<Scalar> gradient(const Vector<Scalar>& x) {
    Vector<Scalar> result = linear_part(checked(x), x.head(cells()) - start_);
    result.head(cells()) += applied_.flux / dt_;
    result[cells()] -= source_voltage(x[cells()]);
    on_curve(x, [&](Index k, const auto& c, Index b) { result[k] += network_.length[k] * c.field[b]; });
    return result;
  }

  /// The Hessian at `x` (Ω) times the currents `v` (A), V.
  [[nodiscard]] Vector<Scalar> hessian_product(const Vector<Scalar>& x, const Vector<Scalar>& v) {
    Vector<Scalar> result = linear_part(checked(v), v.head(cells()));
    on_curve(checked(x),
             [&](Index k, const auto& c, Index b) { result[k] += network_.length[k] * c.slope[b] * v[k]; });
    return result;
  }

  /// The number of current cells.
  [[nodiscard]] Index cells() const { return network_.magnet.current_count(); }
  /// The magnet and its windings.
  [[nodiscard]] const Network<Scalar>& network() const { return network_; }
  /// The operator for M. Its products use its workspace, so it is not const.
  [[nodiscard]] Inductance& inductance() { return inductance_; }
  /// None, until some are assigned. Call their own `set_step` as well as the functional's.
  [[nodiscard]] OutsertCircuits<Scalar>& outserts() { return outserts_; }
  /// The E(J) law of the superconductor.
  [[nodiscard]] const Law& law() const { return law_; }
  /// The length of the step, or 0 before `set_step`, s.
  [[nodiscard]] Scalar dt() const { return dt_; }
  /// What the terminals are connected to in this step.
  [[nodiscard]] const Drive<Scalar>& drive() const { return drive_; }
  /// The cell currents at the start of the step, A.
  [[nodiscard]] const Vector<Scalar>& start() const { return start_; }
  /// The flux (Wb) and the field (T) of the starting currents, without the background.
  [[nodiscard]] const CellFields<Scalar>& start_fields() const { return start_fields_; }
  /// The background's change of flux over the step (Wb), and its field at the end (T). A solve adds
  /// the outserts'.
  [[nodiscard]] const CellFields<Scalar>& applied() const { return applied_; }
  /// The critical current of each cell's slice, from the last `set_conductor`, A.
  [[nodiscard]] const Vector<Scalar>& critical_currents() const { return ic_; }
  /// G of the normal layers in each cell's slice, from the last `set_conductor`, S·m.
  [[nodiscard]] const Vector<Scalar>& conductances() const { return conductance_; }
  /// The exponent of each cell's E(J) law, from the last `set_conductor`.
  [[nodiscard]] const Vector<Scalar>& n_values() const { return n_; }

 private:
  friend class MemepMinimiser<Scalar>;

  [[nodiscard]] Scalar series_resistance() const { return drive_.resistance + network_.joint_resistance; }

  /// Solves the outserts for the change of currents in `induced_`.
  void follow_outserts(std::vector<OutsertState<Scalar>>& states) {
    if (outserts_.size() == 0) return states.clear();
    detail::require(background_.flux.size() == cells(),
                    "the functional needs set_step after it gets outserts");
    applied_ = background_;
    outserts_.follow(induced_.change(), dt_, states, applied_);
  }

  template <class Conductor>
  static auto ask(const Conductor& conductor, const WindingCell& cell, FluxDensity<Scalar> b,
                  Scalar direction) {
    if constexpr (detail::CellConductor<Conductor, Scalar>) {
      return conductor(cell, b);
    } else {
      return conductor(cell, b, direction);
    }
  }

  template <class Conductor>
  void evaluate(const Conductor& conductor, const ConductorBatch<Scalar>& batch) const {
    if constexpr (detail::BatchConductor<Conductor, Scalar>) {
      conductor(batch);
    } else {
      const Winding<Scalar>& winding = network_.windings[batch.stack];
      network_.magnet.for_each_cell(
          batch.first, batch.first + std::ssize(batch.kc), [&](const WindingCell& cell) {
            const Index k = cell.current - batch.first;
            const auto given = ask(conductor, cell, {batch.br[k], batch.bz[k]}, batch.direction[k]);
            ConductorState<Scalar> state{0, winding.n_value, winding.sheet_conductance};
            if constexpr (std::is_same_v<decltype(given), const ConductorState<Scalar>>) {
              state = given;
            } else {
              state.kc = static_cast<Scalar>(given);
            }
            batch.kc[k] = state.kc;
            batch.n_value[k] = state.n_value;
            batch.sheet_conductance[k] = state.sheet_conductance;
          });
    }
  }

  /// Checks values per width, and scales them to a slice. NaN passes: it comes of a trial that diverged,
  /// which the minimiser reports.
  void to_slices(Index first, Index last) {
    const auto wrong = [&](Index k) -> Scalar {
      const Scalar ic = ic_[k], conductance = conductance_[k], n = n_[k];
      return Scalar(ic < 0 ? 1 : 0) + Scalar(conductance < 0 ? 1 : 0) +
             Scalar(ic + conductance == 0 ? 1 : 0) + Scalar(n < 1 ? 1 : 0);
    };
    if (detail::sum_lanes(first, last, wrong) > 0) {
      while (wrong(first) == 0) ++first;
      const WindingCell cell = network_.magnet.cell(first);
      detail::require(false, "stack ", network_.magnet.stack(cell.stack).name(), ", cell (", cell.i, ", ",
                      cell.j, ") has Kc = ", ic_[first], " A/m, a sheet conductance of ", conductance_[first],
                      " S and n = ", n_[first],
                      "; the first two must not be negative or both zero, and n must be at least 1");
    }
    detail::for_lanes(first, last, [&](Index k) {
      ic_[k] *= network_.width[k];
      conductance_[k] *= network_.width[k];
    });
  }

  const Vector<Scalar>& checked(const Vector<Scalar>& x) const {
    detail::require(x.size() == cells() + 1, "the functional's argument has ", x.size(), " values; it needs ",
                    cells(), " cell currents and the supply current");
    detail::require(dt_ > 0 && n_[0] != 0, "the functional needs set_step and set_conductor first");
    return x;
  }

  [[nodiscard]] Scalar source_voltage(Scalar supply) const {
    const Scalar bound = supply < drive_.set_point ? drive_.max_voltage : drive_.min_voltage;
    return detail::is_finite(bound) ? bound : 0;
  }

  Vector<Scalar> flux_of(const Vector<Scalar>& currents) {
    Vector<Scalar> flux(cells());
    inductance_.apply(currents, flux);
    return flux;
  }

  [[nodiscard]] Vector<Scalar> radial_currents(const Vector<Scalar>& x) const {
    Vector<Scalar> radial = Vector<Scalar>::Constant(network_.magnet.group_count(), x[cells()]);
    network_.magnet.for_each_cell([&](const WindingCell& cell) { radial[cell.group] -= x[cell.current]; });
    return radial;
  }

  /// The voltages across the resistors for the currents `x`, and the inductive ones for a `change` of
  /// currents.
  Vector<Scalar> linear_part(const Vector<Scalar>& x, const Vector<Scalar>& change) {
    Vector<Scalar> across = radial_currents(x);
    for (Index g = 0; g < across.size(); ++g) across[g] = network_.radial_voltage(g, across[g]);
    Vector<Scalar> result(cells() + 1);
    result << flux_of(change) / dt_, across.sum() + series_resistance() * x[cells()];
    network_.magnet.for_each_cell(
        [&](const WindingCell& cell) { result[cell.current] -= across[cell.group]; });
    return result;
  }

  /// Calls `visit(cell, batch, place in the batch)` with each cell's point on its curve at the current
  /// x[cell].
  template <class Visit>
  void on_curve(const Vector<Scalar>& x, const Visit& visit) const {
    detail::CurveBatch<Scalar> batch;
    for (Index first = 0; first < cells(); first += detail::batch_size) {
      const Index count = std::min(detail::batch_size, cells() - first);
      batch.load(ic_, conductance_, n_, first, count);
      std::copy_n(x.data() + first, count, batch.reach.data());
      detail::meet_curve(law_, batch);
      for (Index b = 0; b < count; ++b) visit(first + b, batch, b);
    }
  }

  Network<Scalar> network_;
  Inductance inductance_;
  Law law_;
  Scalar dt_ = 0;
  Drive<Scalar> drive_;
  Vector<Scalar> start_;
  CellFields<Scalar> start_fields_, applied_;
  detail::InducedFields<Scalar> induced_;
  Vector<Scalar> ic_, conductance_, n_, direction_;
  OutsertCircuits<Scalar> outserts_;
  CellFields<Scalar> background_;  ///< `applied_` without the outserts, if there are any.
};

}  // namespace htsmag
