// A magnet's critical current, and the margins in current and temperature of each pancake.
//
// They are those of the steady state, which an ever slower ramp tends to. E is then the same across each
// tape, so the current shares itself by the local Kc(B), in the field that this sharing makes. The critical
// current is the supply's when the first turn reaches the criterion, under the strain of that current.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/solve_report.hpp"
#include "htsmag/coupling/detail/steady_conditions.hpp"
#include "htsmag/coupling/detail/steady_iteration.hpp"
#include "htsmag/coupling/detail/steady_loads.hpp"
#include "htsmag/coupling/margin_figures.hpp"
#include "htsmag/coupling/operating_point.hpp"
#include "htsmag/coupling/ranges.hpp"
#include "htsmag/electromagnetic/applied_field.hpp"
#include "htsmag/electromagnetic/fast_inductance.hpp"

namespace htsmag {

/// Finds margins on a mesh of its own, so that they do not depend on the model's. It holds its workspace: one
/// object serves one thread at a time. No result depends on an earlier call.
template <std::floating_point Scalar = double>
class MarginSolver {
 public:
  /// For operating points alone. Throws InvalidInput for a model that cannot be run.
  explicit MarginSolver(MagnetModel<Scalar> model, const MarginOptions<Scalar>& options = {})
      : MarginSolver(options, model, nullptr) {}

  /// Also for the instants of a run on `magnet`, which is the model's.
  MarginSolver(MagnetModel<Scalar> model, const Magnet<Scalar>& magnet,
               const MarginOptions<Scalar>& options = {})
      : MarginSolver(options, model, &magnet) {}

  /// Of a new magnet at the initial temperature. With mechanics and a strain law, it has the strain, the
  /// damage and the tilt that a slow ramp from zero gives. Throws NotConverged if no steady state is found.
  [[nodiscard]] Margins<Scalar> at_rest(const OperatingPoint<Scalar>& point) {
    Margins<Scalar> found =
        begin(point, [](const auto& stack, Index pancake) { return stack.at_rest(pancake); });
    Vector<Scalar> unit = even_;
    Scalar critical = settle_at_limit(unit);
    if (loads_) {
      found.critical_current_unloaded = critical;
      found.with_strain = true;
      found.with_tilt = model_.any_tape_moves();
      loads_->begin_at_rest(pancakes_, unit, line());
      critical = settle_at_loaded_limit(unit, critical);
    }
    find_current_margins(critical, point.time, found);
    // Beyond the critical current the strain is that of the pancakes' own critical currents: extrapolated.
    settle_at(unit, std::abs(point.current), loads_ && std::abs(point.current) < critical);
    find_temperature_margins(found);
    return found;
  }

  /// At the `actual_point` of an instant, with its temperature, strain, damage and tilt. While the current is
  /// raised, the temperature is held. With mechanics and a strain law, strain and tilt grow by as much as
  /// those of the steady state do. Throws NotConverged likewise.
  [[nodiscard]] Margins<Scalar> in(const Instant<Scalar>& instant) {
    if (!run_) throw InvalidInput("this MarginSolver was made without the run's magnet");
    const Magnet<Scalar>& run = *run_;
    detail::require(std::ssize(instant.stacks) == run.stack_count(), "the instant is of another magnet");
    for (Index s = 0; s < run.series_count(); ++s) {
      const StackState<Scalar>& state = instant.stacks[s];
      for (const auto* field :
           {&state.temperature, &state.strain_factor, &state.hoop_strain, &state.largest_strain})
        detail::require(std::ssize(*field) == run.stack(s).grid().size(), "the instant is of another mesh");
    }
    Margins<Scalar> found = begin(actual_point(model_, run, instant), [&](const auto& stack, Index pancake) {
      return stack.in(run, instant, pancake);
    });
    found.with_strain = model_.mechanics;
    found.with_tilt = instant.currents.motion.tilt.size() > 0;
    const Scalar current = std::abs(found.current);
    Vector<Scalar> unit = even_;
    if (!loads_) find_current_margins(settle_at_limit(unit), instant.time, found);
    settle_at(unit, current, false);
    find_temperature_margins(found);
    if (!loads_) return found;
    Index weakest = 0;
    const Scalar guess = first_crossing(current, weakest);
    const Vector<Scalar> cells = detail::SteadyLoads<Scalar>::without_screening(pancakes_, unit);
    inductance_.fields(cells, own_);
    loads_->begin_at(pancakes_, cells, {applied_, own_, 1}, current);
    find_current_margins(settle_at_loaded_limit(unit, guess), instant.time, found);
    return found;
  }

 private:
  using Pancake = detail::SteadyPancake<Scalar>;

  [[gnu::cold]] MarginSolver(const MarginOptions<Scalar>& options, MagnetModel<Scalar>& model,
                             const Magnet<Scalar>* run)
      : model_(std::move(checked(model, options, run))),
        run_(run ? std::optional(*run) : std::nullopt),
        magnet_(detail::steady_mesh(model_, run, options.refinement)),
        inductance_(magnet_),
        background_(magnet_, model_.full_background()),
        even_(magnet_.uniform_currents(1)),
        usual_direction_(peak_point(model_).current < 0 ? -1 : 1) {
    for (Index s = 0; s < magnet_.stack_count(); ++s) {
      tapes_.push_back(model_.stacks[s].full_tape());
      for (Index p = 0; p < magnet_.stack(s).pancakes(); ++p)
        pancakes_.emplace_back(magnet_, s, p, options.criterion,
                               options.criterion / options.law.critical_field);
    }
    if (detail::strain_matters(model_)) loads_.emplace(model_, magnet_);
  }

  static MagnetModel<Scalar>& checked(MagnetModel<Scalar>& model, const MarginOptions<Scalar>& options,
                                      const Magnet<Scalar>* run) {
    model.validate();
    detail::require_positive("the criterion of the critical current", options.criterion);
    detail::require_positive("the law's critical field", options.law.critical_field);
    detail::require(options.refinement >= 1 && options.refinement <= 16, "the margins' refinement is ",
                    options.refinement, "; it must be from 1 to 16");
    bool fits = !run || run->series_count() == std::ssize(model.stacks);
    for (Index s = 0; run && fits && s < run->series_count(); ++s) {
      const StackGeometry<Scalar>&ours = model.stacks[s].geometry, &theirs = run->stack(s).geometry();
      fits = ours.turns == theirs.turns && ours.pancakes == theirs.pancakes;
    }
    detail::require(fits, "the magnet is of another model");
    return model;
  }

  template <class Conditions>
  Margins<Scalar> begin(const OperatingPoint<Scalar>& point, const Conditions& conditions) {
    drive(point);
    auto pancake = pancakes_.begin();
    Margins<Scalar> found{.current = point.current};
    for (Index s = 0; s < magnet_.stack_count(); ++s) {
      const detail::StackConditions<Scalar> stack(model_, magnet_.stack(s), s, point.time,
                                                  loads_.has_value());
      for (Index p = 0; p < magnet_.stack(s).pancakes(); ++p) (pancake++)->conditions = conditions(stack, p);
      found.pancakes.emplace_back(magnet_.stack(s).pancakes());
    }
    return found;
  }

  /// Returns the critical current under conditions that are held.
  Scalar settle_at_limit(Vector<Scalar>& unit) {
    Scalar critical = 0;
    Index weakest = 0;
    settle(unit, [&] { return critical = first_crossing(critical, weakest); });
    return critical;
  }

  /// The same under the loads of that very current, from a guess. Each crossing is bracketed on the pancakes'
  /// paths, so a guess at which the tape would be destroyed does no harm.
  Scalar settle_at_loaded_limit(Vector<Scalar>& unit, Scalar critical) {
    Index weakest = 0;
    for (int round = 0; round < 20; ++round) {
      Scalar solved = 0;
      settle(unit, [&] {
        for (int k = 0; k == 0 || (k < 8 && std::abs(critical - solved) > solved / 50); ++k) {
          loads_->solve(pancakes_, unit, line(), solved = critical);
          critical = first_crossing(critical, weakest);
        }
        return critical;
      });
      if (std::abs(critical - solved) > tolerance * solved) continue;
      loads_->solve(pancakes_, unit, line(), critical, true);
      return critical;
    }
    throw NotConverged("the critical current and the strain that it causes did not come to agree");
  }

  void settle_at(Vector<Scalar>& unit, Scalar current, bool solve_loads) {
    settle(unit, [&] {
      if (solve_loads) loads_->solve(pancakes_, unit, line(), current);
      each_pancake([&](Pancake& one) { evaluate(one, current); });
      return current;
    });
  }

  void drive(const OperatingPoint<Scalar>& point) {
    detail::require_finite("the operating current", point.current);
    applied_ = background_.with_factors(point.factors);
    for (const Scalar factor : point.factors) detail::require_finite("a factor of the background", factor);
    direction_ = point.current == 0 ? usual_direction_ : std::copysign(Scalar(1), point.current);
  }

  [[nodiscard]] detail::LoadLine<Scalar> line() const { return {applied_, own_, direction_}; }

  Scalar evaluate(Pancake& pancake, Scalar current, Scalar rise = 0) const {
    const Scalar capacity = pancake.evaluate(tapes_[pancake.stack()], line(), current, rise);
    if (!detail::is_finite(capacity)) {
      throw NotConverged(detail::message("the tape of stack ", magnet_.stack(pancake.stack()).name(),
                                         " has no finite critical current at ", current, " A"));
    }
    return capacity;
  }

  template <class Body>
  void each_pancake(const Body& body) {
    detail::parallel_for(
        std::ssize(pancakes_), [&](Index q) { body(pancakes_[q]); }, even_.size() > 4000);
  }

  /// Iterates the cell currents per ampere to those that their own field gives. `load` evaluates every
  /// pancake in that field, and returns the current.
  template <class Load>
  void settle(Vector<Scalar>& unit, const Load& load) {
    detail::AndersonMixer<Scalar> mixer;
    Vector<Scalar> residual(unit.size()), best = unit;
    Scalar least = infinity<Scalar>;
    for (Index iteration = 0, stalled = 0; iteration < 1000; ++iteration) {
      inductance_.fields(unit, own_);
      const Scalar current = load();
      each_pancake([&](const Pancake& one) { one.share(current, residual); });
      residual -= unit;
      const Scalar error = residual.norm() / even_.norm();
      if (error <= tolerance && (residual.array().abs() <= 20 * tolerance * even_.array()).all()) return;
      if (error < least) {
        least = error, best = unit, stalled = 0;
      } else if (++stalled >= 20 || !(error < 10 * least)) {
        mixer.restart(std::max(mixer.damping() / 2, Scalar(1) / 64));
        unit = best, least = infinity<Scalar>;
        continue;
      }
      mixer.step(unit, residual);
    }
    throw NotConverged(
        "no steady sharing of the current across the tapes was found, so there is no critical current");
  }

  /// The current at which a pancake's capacity is used up, from a guess. It is left evaluated there.
  Scalar crossing(Pancake& pancake, Scalar guess) const {
    const auto spare = [&](Scalar current) { return evaluate(pancake, current) - current; };
    Scalar low = guess, f_low = spare(low), high = low, f_high = f_low;
    if (std::abs(f_low) <= tolerance / 100 * guess) return guess;
    for (int k = 1; f_low <= 0; k *= 2) {
      if (low == 0) return 0;
      high = low, f_high = f_low;
      low = k > 64 ? 0 : std::max<Scalar>(low + static_cast<Scalar>(k) * f_low, 0);
      f_low = spare(low);
    }
    // Doubling at most, so as not to step over a first crossing before the field's sum passes through zero.
    for (Scalar reach = 1; f_high > 0; reach *= 2) {
      low = high, f_low = f_high;
      high += low > 0 ? std::min(reach * f_low, low) : f_low;
      f_high = spare(high);
    }
    return detail::bracketed_root(spare, low, f_low, high, f_high);
  }

  /// The least crossing, from that of the pancake that was `weakest`. All are left evaluated there.
  Scalar first_crossing(Scalar current, Index& weakest) {
    for (std::size_t k = 0; k <= pancakes_.size(); ++k) {
      current = crossing(pancakes_[weakest], current);
      each_pancake([&](Pancake& one) { evaluate(one, current); });
      const auto least = std::ranges::min_element(pancakes_, {}, &Pancake::capacity);
      if (least->capacity() >= pancakes_[weakest].capacity() * (1 - tolerance / 10)) break;
      weakest = least - pancakes_.begin();
    }
    return current;
  }

  void find_current_margins(Scalar critical, Scalar time, Margins<Scalar>& found) {
    each_pancake([&](Pancake& one) {
      const Stack<Scalar>& stack = magnet_.stack(one.stack());
      const Scalar limit = crossing(one, critical);
      PancakeMargin<Scalar>& margin = found.pancakes[one.stack()][one.pancake()];
      margin = {limit, found.current == 0 ? 1 : 1 - std::abs(found.current) / limit,
                margin.temperature_margin, stack.turns_before(one.weakest()) + 1,
                stack.turns_before(one.weakest() + 1)};
    });
    const Pancake& first = least_of(found, &PancakeMargin<Scalar>::critical_current);
    const PancakeMargin<Scalar>& margin = found.pancakes[first.stack()][first.pancake()];
    found.critical_current = margin.critical_current;
    found.current_margin = margin.current_margin;
    found.where = {first.stack(), first.pancake() + 1, margin.first_turn, margin.last_turn};
    found.field = first.weakest_field(line(), margin.critical_current);
    found.bypass = first.weakest_bypass();
    note_ranges(first, found);
    found.at_defect = std::ranges::any_of(model_.defects, [&](const Defect<Scalar>& defect) {
      const TurnRange &ours = found.where, &its = defect.where;
      return defect.time <= time && defect.factor < 1 && its.stack == ours.stack &&
             its.pancake == ours.pancake && its.first_turn <= ours.first_turn &&
             ours.last_turn <= its.last_turn;
    });
  }

  void find_temperature_margins(Margins<Scalar>& found) {
    const Scalar current = std::abs(found.current);
    each_pancake([&](Pancake& one) {
      // A current that the contact and the normal layers can carry alone has its margin where Kc ends.
      const Scalar least = one.spare(0, 0) / 1000;
      const auto spare = [&](Scalar rise) {
        evaluate(one, current, rise);
        return one.spare(current, least);
      };
      Scalar low = 0, f_low = one.spare(current, least), high = 0, f_high = f_low;
      while (f_high > 0 && high < 200) {
        low = high, f_low = f_high;
        high = std::min<Scalar>(2 * high + 10, 200);
        f_high = spare(high);
      }
      found.pancakes[one.stack()][one.pancake()].temperature_margin =
          f_high > 0  ? infinity<Scalar>
          : high == 0 ? 0
                      : detail::bracketed_root(spare, low, f_low, high, f_high);
    });
    const Pancake& first = least_of(found, &PancakeMargin<Scalar>::temperature_margin);
    found.temperature_margin = found.pancakes[first.stack()][first.pancake()].temperature_margin;
    if (detail::is_finite(found.temperature_margin)) note_ranges(first, found);
  }

  /// Of pancakes that mirror each other the lowest counts, whatever the rounding.
  const Pancake& least_of(const Margins<Scalar>& found, Scalar PancakeMargin<Scalar>::*figure) const {
    const auto of = [&](const Pancake& one) { return found.pancakes[one.stack()][one.pancake()].*figure; };
    const Scalar least = of(*std::ranges::min_element(pancakes_, {}, of));
    return *std::ranges::find_if(pancakes_,
                                 [&](const Pancake& one) { return of(one) <= least * (1 + tolerance / 10); });
  }

  void note_ranges(const Pancake& pancake, Margins<Scalar>& found) const {
    const AnyCriticalCurrent<Scalar>& law = tapes_[pancake.stack()].critical_current;
    for (const auto* ranges : {&law.stated_ranges(), &law.enforced_ranges()}) {
      detail::add_excursions(found.excursions, *ranges, pancake.weakest_extremes(),
                             magnet_.stack(pancake.stack()).name());
    }
  }

  static constexpr Scalar tolerance = detail::constant<Scalar>(2e-4L);  ///< Of the cell currents, relative.

  MagnetModel<Scalar> model_;
  std::optional<Magnet<Scalar>> run_;
  Magnet<Scalar> magnet_;
  FastInductance<Scalar> inductance_;
  AppliedField<Scalar> background_;  ///< With the outserts.
  Vector<Scalar> even_;
  Scalar usual_direction_, direction_ = 1;
  std::vector<Tape<Scalar>> tapes_;
  std::vector<Pancake> pancakes_;
  CellFields<Scalar> applied_, own_;
  std::optional<detail::SteadyLoads<Scalar>> loads_;  ///< Only if strain matters.
};

}  // namespace htsmag
