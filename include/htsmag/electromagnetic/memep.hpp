// Screening and turn-to-turn currents, one backward-Euler step at a time: the functional, its minimiser and a
// background, put together.
#pragma once

#include <concepts>
#include <utility>
#include <vector>

#include "htsmag/electromagnetic/applied_field.hpp"
#include "htsmag/electromagnetic/fast_inductance.hpp"
#include "htsmag/electromagnetic/minimiser.hpp"

namespace htsmag {

/// The result of one step. Unless the report says converged, the rest is only the last iterate.
template <std::floating_point Scalar = double>
struct [[nodiscard]] MemepStep {
  MemepReport<Scalar> report;             ///< How the solve ended.
  Currents<Scalar> currents;              ///< The state at the end of the step.
  std::vector<StackLoads<Scalar>> loads;  ///< The heating and the forces on the grid of each stack.

  /// All dissipation, W.
  [[nodiscard]] Scalar power() const {
    Scalar sum = 0;
    for (const StackLoads<Scalar>& stack : loads) sum += stack.power;
    return sum;
  }
};

/// Advances a magnet's currents by the method of minimum electromagnetic entropy production (MEMEP). It holds
/// workspace only, so one object serves one thread at a time.
template <std::floating_point Scalar = double, class Inductance = FastInductance<Scalar>,
          class Law = PowerLaw<Scalar>>
class Memep {
  static_assert(InductanceOperator<Inductance, Scalar>, "the operator needs size, apply and fields");
  static_assert(ElectricFieldLaw<Law, Scalar>, "the E(J) law needs field, slope and potential");

 public:
  /// With one Winding for each stack, and the default operator and E(J) law.
  Memep(const Magnet<Scalar>& magnet, std::vector<Winding<Scalar>> windings,
        const Background<Scalar>& background = {}, MemepOptions<Scalar> options = {})
      : Memep(Network<Scalar>(magnet, std::move(windings)), Inductance(magnet), Law{}, background, options) {}

  /// With an operator and an E(J) law of the caller's.
  Memep(Network<Scalar> network, Inductance inductance, Law law, const Background<Scalar>& background = {},
        MemepOptions<Scalar> options = {})
      : functional_(std::move(network), std::move(inductance), std::move(law)),
        minimiser_(functional_),
        applied_(magnet(), background),
        options_(options) {
    detail::require_positive("the current solve's tolerance", options.tolerance);
  }

  /// The solver's own copy of the magnet.
  [[nodiscard]] const Magnet<Scalar>& magnet() const { return functional_.network().magnet; }
  /// The functional, as the last step left it.
  [[nodiscard]] MemepFunctional<Scalar, Inductance, Law>& functional() { return functional_; }

  /// The backward-Euler step of length `dt` (s) that ends at `time` (s), from `start`, which it leaves alone.
  template <ConductorPolicy<Scalar> Conductor>
  MemepStep<Scalar> step(const Currents<Scalar>& start, const Drive<Scalar>& drive, Scalar time, Scalar dt,
                         const Conductor& conductor) {
    return step_with(start, drive, time, dt, [&](Currents<Scalar>& currents) {
      return minimiser_.minimise(functional_, conductor, currents, options_);
    });
  }

  /// The same where the tape gives way to the forces. A `start` without a motion is first brought to
  /// equilibrium, which induces nothing.
  template <ConductorPolicy<Scalar> Conductor, MovingTape<Scalar> Tape>
  MemepStep<Scalar> step_moving(const Currents<Scalar>& start, const Drive<Scalar>& drive, Scalar time,
                                Scalar dt, const Conductor& conductor, Tape& tape) {
    return step_with(start, drive, time, dt, [&](Currents<Scalar>& currents) -> MemepReport<Scalar> {
      if (start.motion.flux.size() == 0) {
        CellFields<Scalar> applied = applied_.at(time - dt);
        functional_.outserts().add_field(start.outserts, applied);
        if (!minimiser_.place_tape(functional_, tape, applied, currents)) return {{SolveStatus::breakdown}};
      }
      return minimiser_.minimise_moving(functional_, conductor, tape, currents.motion.flux, currents,
                                        options_);
    });
  }

 private:
  template <class Minimise>
  MemepStep<Scalar> step_with(const Currents<Scalar>& start, const Drive<Scalar>& drive, Scalar time,
                              Scalar dt, const Minimise& minimise) {
    detail::require_finite("the time", time);
    detail::require_positive("the time step", dt);
    applied_.evaluate(time, over_step_, time - dt);
    functional_.set_step(start.cells, dt, drive, over_step_);
    MemepStep<Scalar> result{
        {}, start, std::vector<StackLoads<Scalar>>(magnet().stacks().begin(), magnet().stacks().end())};
    result.report = minimise(result.currents);
    for (Index s = 0; s < magnet().stack_count(); ++s) {
      result.loads[s].update(functional_.network(), s, result.currents);
    }
    return result;
  }

  MemepFunctional<Scalar, Inductance, Law> functional_;
  MemepMinimiser<Scalar> minimiser_;
  AppliedField<Scalar> applied_;
  CellFields<Scalar> over_step_;
  MemepOptions<Scalar> options_;
};

}  // namespace htsmag
