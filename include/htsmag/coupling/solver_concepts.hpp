// What the coupled solver asks of a stack's heat solver and of its stress solver. ThermalSolver,
// ElasticSolver and DrySolver are models of these concepts.
//
// A step is tried several times and may be thrown away, so a solver keeps no history in its members. Its own
// state is a Vector within the CoupledState, which is extrapolated, copied and saved with all the rest.
#pragma once

#include <concepts>

#include "htsmag/mechanical/elastic_solver.hpp"
#include "htsmag/thermal/solver.hpp"

namespace htsmag {

/// One backward-Euler step of a stack's heat, on its grid:
///
///     enthalpy − start_enthalpy = dt·(power_density + conduction and cooling at the step's end).
///
/// The start and `dt` are those of the TimeWeights, so that this is a step of the run's time scheme. The
/// search for a runaway also makes steps of another length, with a power of either sign, and throws them
/// away.
template <std::floating_point Scalar = double>
struct HeatStep {
  const Field<Scalar>& start_enthalpy;   ///< Shifted by the time scheme, J/m³.
  const Field<Scalar>& power_density;    ///< Dissipation and heaters, W/m³.
  const Field<Scalar>& flux_density;     ///< |B|, T.
  Scalar time;                           ///< The end of the step, s.
  Scalar dt;                             ///< The equivalent backward-Euler length, s.
  const Vector<Scalar>& start_state;     ///< The solver's own, shifted: solve state = start_state + dt·rate.
  const Vector<Scalar>& accepted_state;  ///< The solver's own after the last step, for a memory or a switch.
  Vector<Scalar>& state;                 ///< The solver's own: a guess on entry, and its result on return.

  /// As ThermalSolver takes it.
  operator ThermalLoad<Scalar>() const { return {start_enthalpy, power_density, dt, flux_density}; }
};

/// `enthalpy(temperature)` is the enthalpy density, J/m³. `advance(step, temperature, enthalpy, tolerance)`
/// takes a HeatStep: the temperature (K) is a guess on entry, both fields are results on return, and the
/// report has the heat that leaves through the faces, W. The tolerance is relative. A solver with a state of
/// its own adds `initial_state()`, a Vector.
template <class Solver, class Scalar>
concept StackHeatSolver = requires(Solver& solver, const HeatStep<Scalar>& step, const Field<Scalar>& given,
                                   Field<Scalar>& result, Scalar tolerance) {
  { solver.enthalpy(given) } -> std::convertible_to<Field<Scalar>>;
  { solver.advance(step, result, result, tolerance) } -> std::convertible_to<ThermalReport<Scalar>>;
};

/// The loads on a stack at the end of a step, on its grid.
template <std::floating_point Scalar = double>
struct StressStep {
  const Field<Scalar>& force_r;          ///< J·Bz, N/m³. Zero without `lorentz_force`.
  const Field<Scalar>& force_z;          ///< −J·Br, N/m³. Likewise.
  const Field<Scalar>& temperature;      ///< K. The stress-free one without `thermal_stress`.
  Scalar time;                           ///< The end of the step, s.
  Scalar length;                         ///< The length of the step, s. Zero for the initial state.
  const Vector<Scalar>& accepted_state;  ///< The solver's own after the last step, for a law with a memory.
  bool lorentz_force;                    ///< As in the MagnetModel.
  bool thermal_stress;                   ///< As in the MagnetModel.

  /// As ElasticSolver takes them, without those that are switched off.
  operator ElasticLoads<Scalar>() const {
    const auto view = [](bool on, const Field<Scalar>& f) {
      return on ? FieldView<Scalar>(f) : FieldView<Scalar>();
    };
    return {view(lorentz_force, force_r), view(lorentz_force, force_z), view(thermal_stress, temperature)};
  }
};

/// `zero_displacement()` is the solver's own state before any load, in a layout of its choice.
/// `solve(step, state, tolerance)` takes a StressStep: the state is a guess on entry, and the result on
/// return. The tolerance is relative. `fields(state, temperature)` reads a state out; the temperature (K) is
/// the one solved with, and is an empty view without `thermal_stress`. The mechanical hoop strain acts on Kc.
///
/// These members of ElasticSolver and DrySolver are used if a solver has them: `hoop_strain`, `hoop_stress`,
/// `radial_stress`, `radial_displacement`, `tilt`, `elastic_energy`, `support_forces`, `compliance_chain`,
/// the three parts of its `solve`, `reset` and `stiffness_varies`. Tape that moves needs `compliance`.
template <class Solver, class Scalar>
concept StackStressSolver = requires(Solver& solver, const StressStep<Scalar>& step, Vector<Scalar>& state,
                                     const Vector<Scalar>& solved, FieldView<Scalar> temperature,
                                     Scalar tolerance) {
  { solver.zero_displacement() } -> std::convertible_to<Vector<Scalar>>;
  { solver.solve(step, state, tolerance) } -> std::convertible_to<SolveReport<Scalar>>;
  { solver.fields(solved, temperature) } -> std::convertible_to<ElasticFields<Scalar>>;
};

/// Zero displacement, strain and stress in every cell, for a solver to fill in what it computes.
template <std::floating_point Scalar>
ElasticFields<Scalar> unstrained_fields(const Grid<Scalar>& grid) {
  const Field<Scalar> zero = grid.field();
  const Components<Field<Scalar>> none{zero, zero, zero, zero};
  return {zero, zero, none, none, none};
}

}  // namespace htsmag
