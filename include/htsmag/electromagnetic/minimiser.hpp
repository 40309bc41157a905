// Minimises the MEMEP functional by Newton's method on the conductor's curve.
//
// Plain Newton overshoots on a power law. Here each cell's pair (i, E) from the linear solve returns to its
// curve along a line of about the slope that the rest of the magnet presents to it, and the next
// linearisation is taken there. Kc follows the field in every iteration. A cell's curve may differ between
// its two directions; it still rises throughout, so the functional stays convex, and only the branch that the
// line meets is evaluated.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>

#include "htsmag/core/solve_report.hpp"
#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/electromagnetic/detail/linearised_network.hpp"
#include "htsmag/electromagnetic/functional.hpp"

namespace htsmag {

template <std::floating_point Scalar = double>
struct MemepOptions {
  /// On the error in the currents relative to their change in the step, and on the error in the voltages.
  Scalar tolerance = std::cbrt(epsilon<Scalar>);
  Index max_iterations = 300;
};

template <std::floating_point Scalar = double>
struct [[nodiscard]] MemepReport : SolveReport<Scalar> {
  Index linear_iterations = 0;
  Index worst_cell = 0;  ///< The current cell with the largest error, after a solve that failed.
};

/// Holds the workspace for one magnet, and nothing that outlives a call.
template <std::floating_point Scalar>
class MemepMinimiser {
 public:
  template <class Inductance, class Law>
  explicit MemepMinimiser(MemepFunctional<Scalar, Inductance, Law>& functional)
      : cells_(functional.cells()),
        groups_(functional.network().magnet.group_count()),
        linear_(functional.network(), functional.inductance()),
        softness_(cells_),
        reach_(cells_),
        miss_(cells_) {}

  /// `currents` comes in as the first guess. It is the solution only if the report says converged.
  template <class Inductance, class Law, ConductorPolicy<Scalar> Conductor>
  MemepReport<Scalar> minimise(MemepFunctional<Scalar, Inductance, Law>& functional,
                               const Conductor& conductor, Currents<Scalar>& currents,
                               const MemepOptions<Scalar>& options = {}) {
    detail::require_positive("the current solve's tolerance", options.tolerance);
    detail::require(functional.dt() > 0, "the functional needs set_step first");
    detail::require_cell_values("the functional", functional.start(), cells_);
    currents.require_fit(functional.network().magnet);
    const Drive<Scalar>& drive = functional.drive();
    const bool voltage_source = drive.min_voltage == drive.max_voltage;
    SupplyMode mode = voltage_source ? SupplyMode::at_max_voltage : currents.mode;
    if (!detail::is_finite(bound(drive, mode))) mode = SupplyMode::at_set_point;
    enter(mode, drive, functional.dt(), currents);

    MemepReport<Scalar> report;
    Damping damping;
    bool held = false;  // The set point has been tried in earnest, and found out of reach.
    Scalar allowed_doubt = infinity<Scalar>;
    for (;; ++report.iterations) {
      update_fields(functional, currents, allowed_doubt);
      draw_lines(functional, currents);
      functional.set_conductor(conductor, currents.fields.br, currents.fields.bz, reach_);
      const Errors errors = linearise(functional, currents);
      report.residual = errors.relative();
      if (!detail::is_finite(report.residual)) {
        report.status = SolveStatus::not_finite;
        break;
      }
      // The fields need be no better than the next iterate will be, and at the end than the tolerance.
      // A solve that drags on gets exact products only.
      const bool rough = report.iterations < 15;
      allowed_doubt =
          rough ? std::max(options.tolerance, report.residual / 4) * std::sqrt(errors.current_scale) : 0;
      // An extrapolated guess that passed unimproved would let noise grow from step to step.
      const bool converged = report.residual <= (report.iterations == 0 ? 0 : options.tolerance);
      if (converged && functional.induced_.doubt() > allowed_doubt) continue;
      if (!voltage_source && (converged || report.residual < detail::constant<Scalar>(0.03L))) {
        const SupplyMode wanted = wanted_mode(drive, currents);
        // On the very edge both modes are wrong by the tolerance: stay at the limit.
        const bool stays = wanted == SupplyMode::at_set_point && held;
        if (wanted != currents.mode && !stays && (converged || report.iterations < 12)) {
          held = converged && wanted != SupplyMode::at_set_point;
          enter(wanted, drive, functional.dt(), currents);
          damping = {};
          continue;
        }
      }
      if (converged) report.status = SolveStatus::converged;
      if (converged || report.iterations >= options.max_iterations) break;
      report.linear_iterations += solve(functional, errors, options.tolerance, rough);
      advance(functional, damping.next(report.residual), currents);
    }
    if (!report.converged()) report.worst_cell = worst_cell();
    return report;
  }

 private:
  /// Squared errors, each with its scale: of the currents (A²), and in the energy norm (W).
  struct Errors {
    Scalar current = 0, current_scale = 0, power = 0, power_scale = 0;
    Scalar stored = 0, lost = 0,
           held = 0;         ///< W into the field and into heat, and the field's energy per Δt.
    Scalar unaccounted = 0;  ///< Of the power at the terminals, W.
    Scalar linear = 0;       ///< The part of `power` that a linear solve removes.

    [[nodiscard]] Scalar relative() const {
      const auto ratio = [](Scalar a, Scalar b) { return a == 0 ? 0 : a / (a + b); };
      // An energy ledger adds up what each step leaves unaccounted for, so that is held ten times tighter.
      const Scalar balance =
          ratio(10 * std::abs(unaccounted), std::abs(stored) + std::abs(lost) + held / 100 + power_scale);
      return std::sqrt(ratio(current, current_scale) + ratio(power, power_scale) + balance * balance);
    }

    Errors operator+(const Errors& o) const {
      return {current + o.current, current_scale + o.current_scale,
              power + o.power,     power_scale + o.power_scale,
              stored + o.stored,   lost + o.lost,
              held + o.held};
    }
  };

  /// Shortens the steps while the error fails to fall: a cell may flip between two branches of its curve, or
  /// Kc(B) may overshoot.
  class Damping {
   public:
    Scalar next(Scalar error) {
      const auto shorten = [](Scalar length) {
        return length > detail::constant<Scalar>(0.1L) ? length / 2 : 1;
      };
      if (recent_.improves(error)) {
        length_ = std::min<Scalar>(1, length_ * detail::constant<Scalar>(1.2L));
      } else if (recent_.stalled % 5 == 0) {
        recent_.best = error;
        length_ = shorten(length_);
      }
      // A longer cycle looks like progress from close up.
      if (!overall_.improves(error) && overall_.stalled % 20 == 0) ceiling_ = shorten(ceiling_);
      return std::min(length_, ceiling_);
    }

   private:
    struct Record {
      Scalar best = infinity<Scalar>;
      int stalled = 0;

      bool improves(Scalar error) {
        const bool better = error < best * detail::constant<Scalar>(0.7L);
        *this = better ? Record{error, 0} : Record{best, stalled + 1};
        return better;
      }
    };

    Record recent_, overall_;
    Scalar length_ = 1, ceiling_ = 1;
  };

  static Scalar bound(const Drive<Scalar>& drive, SupplyMode mode) {
    return mode == SupplyMode::at_min_voltage ? drive.min_voltage : drive.max_voltage;
  }

  static SupplyMode wanted_mode(const Drive<Scalar>& drive, const Currents<Scalar>& c) {
    if (c.mode == SupplyMode::at_set_point) {
      const Scalar source = c.voltage + drive.resistance * c.supply;
      if (source > drive.max_voltage) return SupplyMode::at_max_voltage;
      return source < drive.min_voltage ? SupplyMode::at_min_voltage : c.mode;
    }
    const bool passed =
        c.mode == SupplyMode::at_max_voltage ? c.supply > drive.set_point : c.supply < drive.set_point;
    return passed ? SupplyMode::at_set_point : c.mode;
  }

  void enter(SupplyMode mode, const Drive<Scalar>& drive, Scalar dt, Currents<Scalar>& c) {
    c.mode = mode;
    if (mode == SupplyMode::at_set_point) c.supply = drive.set_point;
    linear_.balance(c.cells, c.radial, c.supply, dt);
  }

  template <class Body>
  void each_cell(const Body& body) const {
    detail::parallel_ranges(cells_, 2048,
                            [&](Index begin, Index end) { detail::for_lanes(begin, end, body); });
  }

  template <class Functional>
  void update_fields(Functional& f, Currents<Scalar>& c, Scalar allowed_doubt) {
    f.induced_.update(f.inductance(), f.start(), c.cells, allowed_doubt);
    const CellFields<Scalar>& induced = f.induced_.fields();
    each_cell([&](Index k) {
      c.fields.flux[k] = f.start_fields().flux[k] + induced.flux[k];
      c.fields.br[k] = f.start_fields().br[k] + induced.br[k] + f.applied().br[k];
      c.fields.bz[k] = f.start_fields().bz[k] + induced.bz[k] + f.applied().bz[k];
    });
  }

  /// The line i + softness·E = reach through each cell's (i, E). It meets the curve where both have the sign
  /// of its reach.
  template <class Functional>
  void draw_lines(const Functional& f, const Currents<Scalar>& c) {
    const Scalar steepness = 5;  // Of the line, in self-impedances. From 3 to 100 work alike.
    const Scalar rate = 1 / f.dt();
    each_cell([&](Index k) {
      softness_[k] = f.network().length[k] / (steepness * (linear_.self_inductance()[k] * rate));
      reach_[k] = c.cells[k] + softness_[k] * c.electric_field[k];
    });
  }

  template <class Functional>
  Errors return_to_curve(const Functional& f, Currents<Scalar>& c, Index first, Index end) {
    const Scalar rate = 1 / f.dt();
    const Scalar* length = f.network().length.data();
    const auto impedance = [&](Index k) { return linear_.self_inductance()[k] * rate; };
    detail::CurveBatch<Scalar> curve;
    curve.load(f.critical_currents(), f.conductances(), f.n_values(), first, end - first);
    std::copy_n(softness_.data() + first, end - first, curve.softness.data());
    std::copy_n(reach_.data() + first, end - first, curve.reach.data());
    detail::meet_curve(f.law(), curve);
    detail::for_lanes(first, end, [&](Index k) {
      c.critical[k] = curve.ic[k - first];
      c.electric_field[k] = curve.field[k - first];
      miss_[k] = c.cells[k] - curve.current[k - first];
      linear_.resistance[k] = length[k] * curve.slope[k - first];
      linear_.residual[k] = (f.induced_.fields().flux[k] + f.applied().flux[k]) * rate +
                            length[k] * c.electric_field[k] + linear_.resistance[k] * miss_[k];
    });
    // A step that changes nothing is measured against a trace of the currents themselves, or a nanoampere.
    const Scalar trace = std::cbrt(epsilon<Scalar>);
    const auto moved = [&](Index k) {
      return detail::square(f.induced_.change()[k]) + detail::square(c.cells[k] * trace) +
             detail::constant<Scalar>(1e-18L);
    };
    const auto resisted = [&](Index k) {
      return detail::square(length[k] * c.electric_field[k]) / (impedance(k) + linear_.resistance[k]);
    };
    const auto sum = [&](const auto& body) { return detail::sum_lanes(first, end, body); };
    return {
        sum([&](Index k) { return miss_[k] * miss_[k]; }),
        sum(moved),
        sum([&](Index k) { return impedance(k) * miss_[k] * miss_[k]; }),
        sum([&](Index k) { return impedance(k) * moved(k) + resisted(k); }),
        sum([&](Index k) { return c.cells[k] * (f.induced_.fields().flux[k] + f.applied().flux[k]); }) * rate,
        sum([&](Index k) { return c.cells[k] * length[k] * c.electric_field[k]; }),
        std::abs(sum([&](Index k) { return c.cells[k] * c.fields.flux[k]; })) * rate / 2};
  }

  template <class Functional>
  Errors linearise(const Functional& f, Currents<Scalar>& c) {
    const auto range = [&](Index begin, Index end) {
      Errors sum;
      for (Index k = begin; k < end; k += detail::batch_size) {
        sum = sum + return_to_curve(f, c, k, std::min(k + detail::batch_size, end));
      }
      return sum;
    };
    Errors errors = detail::parallel_reduce(cells_, 1024, Errors{}, range, std::plus<>());

    const Drive<Scalar>& drive = f.drive();
    const bool free = c.mode != SupplyMode::at_set_point;
    for (Index g = 0; g < groups_; ++g)
      linear_.residual[cells_ + g] = f.network().radial_voltage(g, c.radial[g]);
    const Scalar across = detail::dot<Scalar>(linear_.residual.data() + cells_, c.radial.data(), groups_);
    errors.power_scale += across;
    errors.lost += across;
    const Scalar terminals = free ? bound(drive, c.mode) - drive.resistance * c.supply : 0;
    linear_.residual[cells_ + groups_] = -terminals;
    errors.linear = std::abs(linear_.prepare(f.dt(), free, drive.resistance));
    errors.power += errors.linear;
    errors.current += detail::dot(linear_.estimate().data(), linear_.estimate().data(), cells_);
    std::copy_n(linear_.voltage.data(), groups_, c.group_voltage.data());
    c.voltage = free ? terminals : linear_.total_voltage;
    errors.held += std::abs(c.voltage) * detail::constant<Scalar>(1e-7L);  // So a nanoampere is never missed.
    errors.unaccounted = c.voltage * c.supply - errors.stored - errors.lost;
    return errors;
  }

  template <class Functional>
  Index solve(Functional& f, const Errors& errors, Scalar tolerance, bool rough) {
    if (errors.linear == 0) {
      linear_.step.setZero();
      return 0;
    }
    const auto multiply = [&](const Vector<Scalar>& x, Vector<Scalar>& flux) {
      if constexpr (requires { f.inductance().apply_roughly(x, flux); }) {
        if (rough) return void(f.inductance().apply_roughly(x, flux));
      }
      f.inductance().apply(x, flux);
    };
    // Solving much further than the linearisation holds, or than the tolerance asks, is wasted.
    const Scalar reduction = std::clamp(tolerance / errors.relative() / 3, detail::constant<Scalar>(0.1L),
                                        detail::constant<Scalar>(0.3L));
    return linear_.solve(multiply, errors.linear, errors.linear * reduction * reduction, 500);
  }

  template <class Functional>
  void advance(const Functional& f, Scalar length, Currents<Scalar>& c) {
    each_cell([&](Index k) {
      const Scalar field = c.electric_field[k];
      const Scalar next =
          field + length * linear_.resistance[k] / f.network().length[k] * (miss_[k] - linear_.step[k]);
      c.cells[k] -= length * linear_.step[k];
      // A tangent to the resistive branch says nothing of the other side of the plateau: stop there.
      c.electric_field[k] = next * field < 0 ? 0 : next;
    });
    detail::add_scaled(-length, linear_.step.data() + cells_, c.radial.data(), groups_);
    c.supply -= length * linear_.step[cells_ + groups_];
    linear_.balance(c.cells, c.radial, c.supply, f.dt());  // The rounding of a large iterate must not stay.
  }

  [[nodiscard]] Index worst_cell() const {
    Index worst = 0;
    const auto error = [&](Index k) { return std::abs(miss_[k]) + std::abs(linear_.estimate()[k]); };
    for (Index k = 0; k < cells_; ++k) {
      if (!detail::is_finite(miss_[k])) return k;
      if (error(k) > error(worst)) worst = k;
    }
    return worst;
  }

  Index cells_, groups_;
  detail::LinearisedNetwork<Scalar> linear_;
  Vector<Scalar> softness_, reach_;
  Vector<Scalar> miss_;  ///< From each cell's point on its curve to its current.
};

}  // namespace htsmag
