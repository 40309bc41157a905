// The choice of a stack's heat solver and stress solver. Each is given as a function that makes the solver,
// since the mesh is known only once the whole model is.
#pragma once

#include <concepts>
#include <memory>
#include <type_traits>

#include "htsmag/coupling/body.hpp"

namespace htsmag {

/// `make(setup)` takes a HeatSetup, and returns a StackHeatSolver by value.
template <class Make, class Scalar>
concept HeatSolverFactory = requires(const Make& make, const HeatSetup<Scalar>& setup) {
  { make(setup) } -> StackHeatSolver<Scalar>;
};

/// `make(setup)` takes a StressSetup, and returns a StackStressSolver by value.
template <class Make, class Scalar>
concept StressSolverFactory = requires(const Make& make, const StressSetup<Scalar>& setup) {
  { make(setup) } -> StackStressSolver<Scalar>;
};

/// Holds any HeatSolverFactory. An empty one stands for ThermalSolver on the stack's material.
template <std::floating_point Scalar = double>
class AnyHeatSolver {
 public:
  AnyHeatSolver() = default;

  /// Keeps a copy of `make`, and calls it once for each CoupledSolver.
  template <class Make>
  AnyHeatSolver(Make make) {
    static_assert(HeatSolverFactory<Make, Scalar>,
                  "make(HeatSetup) must return a StackHeatSolver, which has enthalpy and advance");
    if constexpr (HeatSolverFactory<Make, Scalar>) {
      using Solver = std::decay_t<std::invoke_result_t<const Make&, const Setup&>>;
      make_ = [make](const Setup& setup) {
        return std::make_unique<detail::HeatBodyOf<Scalar, Setup, Solver>>(setup, make);
      };
    }
  }

  /// Whether it holds a factory.
  [[nodiscard]] bool given() const { return bool(make_); }

 private:
  using Setup = HeatSetup<Scalar>;

  friend auto make_body(const AnyHeatSolver& choice, const Setup& setup) {
    return choice.given() ? choice.make_(setup) : setup.material.make(setup);
  }

  detail::BodyFactory<detail::HeatBody<Scalar>, Setup> make_;
};

/// Holds any StressSolverFactory. An empty one stands for ElasticSolver or DrySolver on the stack's material.
template <std::floating_point Scalar = double>
class AnyStressSolver {
 public:
  AnyStressSolver() = default;

  /// Keeps a copy of `make`, and calls it once for each CoupledSolver, and for a MarginSolver on its mesh.
  template <class Make>
  AnyStressSolver(Make make) {
    static_assert(
        StressSolverFactory<Make, Scalar>,
        "make(StressSetup) must return a StackStressSolver, which has zero_displacement, solve and fields");
    if constexpr (StressSolverFactory<Make, Scalar>) {
      using Solver = std::decay_t<std::invoke_result_t<const Make&, const Setup&>>;
      make_ = [make](const Setup& setup) {
        return std::make_unique<detail::StressBodyOf<Scalar, Setup, Solver>>(setup, make);
      };
    }
  }

  /// Whether it holds a factory.
  [[nodiscard]] bool given() const { return bool(make_); }

 private:
  using Setup = StressSetup<Scalar>;

  friend auto make_body(const AnyStressSolver& choice, const Setup& setup) {
    return choice.given() ? choice.make_(setup) : setup.material.make(setup);
  }

  detail::BodyFactory<detail::StressBody<Scalar>, Setup> make_;
};

/// A StressSolverFactory for ElasticSolver with another ElasticPreconditioner. With JacobiPreconditioner, it
/// is the paper's Jacobi-BiCGSTAB.
template <class Inverse>
struct ElasticSolverWith {
  Index max_iterations = ElasticOptions<>{}.max_iterations;  ///< Of BiCGSTAB, in one solve.

  /// The solver, on the stack's own material and supports.
  template <std::floating_point Scalar>
  auto operator()(const StressSetup<Scalar>& setup) const {
    detail::require(setup.bonding == Bonding::bonded, "stack ", setup.stack.name(),
                    " is dry, but its stress_solver is an ElasticSolver, which bonds the turns");
    ElasticOptions<Scalar> options = setup.options;
    options.max_iterations = max_iterations;
    return ElasticSolver<Scalar, AnyElasticMaterial<Scalar>, Inverse>(setup.stack.grid(), setup.material,
                                                                      options);
  }
};

}  // namespace htsmag
