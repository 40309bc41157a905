// Any heat or stress solver behind one interface, so that stacks may differ in type. Only a whole solve is an
// indirect call. What a solver returns is checked here, since it may be a user's.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "htsmag/core/simd.hpp"
#include "htsmag/coupling/solver_concepts.hpp"

namespace htsmag::detail {

/// What the results of one stack's solver must fit.
template <class Scalar>
class ResultCheck {
 public:
  ResultCheck(const Grid<Scalar>& grid, std::string solver)
      : nr_(grid.nr()), nz_(grid.nz()), solver_(std::move(solver)) {}

  void require_shape(const Field<Scalar>& field, std::string_view what) const {
    const auto nr = static_cast<Index>(field.shape()[0]), nz = static_cast<Index>(field.shape()[1]);
    require(nr == nr_ && nz == nz_, solver_, " gave ", what, " of shape ", nr, " x ", nz, "; the grid has ",
            nr_, " x ", nz_);
  }

  /// For what is only read out, and so can reject no step.
  void require_field(const Field<Scalar>& field, std::string_view what) const {
    require_shape(field, what);
    require(finite(field), solver_, " gave ", what, " that is not finite");
  }

  void require_size(const Vector<Scalar>& state, const Vector<Scalar>& initial) const {
    require(state.size() == initial.size(), solver_, " gave a state of ", state.size(),
            " values; it started with ", initial.size());
  }

  template <class Values>
  static bool finite(const Values& values) {
    return is_finite(dot(values.data(), values.data(), static_cast<Index>(values.size())));
  }

 private:
  Index nr_, nz_;
  std::string solver_;
};

template <class Scalar>
struct HeatBody {
  virtual ~HeatBody() = default;
  [[nodiscard]] virtual const Vector<Scalar>& initial_state() const = 0;
  virtual Field<Scalar> enthalpy(const Field<Scalar>& temperature) = 0;
  virtual ThermalReport<Scalar> advance(const HeatStep<Scalar>& step, Field<Scalar>& temperature,
                                        Field<Scalar>& enthalpy, Scalar tolerance) = 0;
};

/// The solver is made in place from a copy of its set-up, so it may keep references into that.
template <class Scalar, class Setup, class Solver>
class HeatBodyOf final : public HeatBody<Scalar> {
 public:
  template <class Make>
  HeatBodyOf(const Setup& setup, const Make& make)
      : setup_(setup),
        solver_(make(std::as_const(setup_))),
        check_(setup.stack.grid(), "the heat solver of stack " + setup.stack.name()) {
    if constexpr (requires { solver_.initial_state(); }) initial_ = solver_.initial_state();
  }

  [[nodiscard]] const Vector<Scalar>& initial_state() const override { return initial_; }

  Field<Scalar> enthalpy(const Field<Scalar>& temperature) override {
    Field<Scalar> result = solver_.enthalpy(temperature);
    check_.require_shape(result, "an enthalpy");
    return result;
  }

  ThermalReport<Scalar> advance(const HeatStep<Scalar>& step, Field<Scalar>& temperature,
                                Field<Scalar>& enthalpy, Scalar tolerance) override {
    ThermalReport<Scalar> report = solver_.advance(step, temperature, enthalpy, tolerance);
    check_.require_shape(temperature, "a temperature");
    check_.require_shape(enthalpy, "an enthalpy");
    check_.require_size(step.state, initial_);
    if (!report.converged()) return report;
    if (!(check_.finite(temperature) && check_.finite(enthalpy) && check_.finite(step.state) &&
          is_finite(report.cooling.total()))) {
      report.status = SolveStatus::not_finite;
    } else if (as_vector(temperature).minCoeff() <= 0) {
      report.status = SolveStatus::breakdown;
    }
    return report;
  }

 private:
  Setup setup_;
  Solver solver_;
  ResultCheck<Scalar> check_;
  Vector<Scalar> initial_;
};

template <class Scalar>
struct StressBody {
  virtual ~StressBody() = default;
  [[nodiscard]] virtual const Vector<Scalar>& unloaded() const = 0;
  /// Sets the hoop strain too, if the solve converged.
  virtual SolveReport<Scalar> solve(const StressStep<Scalar>& step, Vector<Scalar>& state,
                                    Field<Scalar>& hoop_strain, Scalar tolerance) = 0;
  virtual void hoop_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature,
                           Field<Scalar>& out) = 0;
  virtual ElasticFields<Scalar> fields(const Vector<Scalar>& state, FieldView<Scalar> temperature) = 0;
  virtual SupportForces<Scalar> support_forces(const Vector<Scalar>& state,
                                               const StressStep<Scalar>& step) = 0;
  /// Whether earlier solves change the last digits of later ones, until `reset`.
  [[nodiscard]] virtual bool remembers(bool temperature_varies) const = 0;
  virtual void reset() = 0;
};

template <class Scalar, class Setup, class Solver>
class StressBodyOf final : public StressBody<Scalar> {
 public:
  template <class Make>
  StressBodyOf(const Setup& setup, const Make& make)
      : setup_(setup),
        solver_(make(std::as_const(setup_))),
        check_(setup.stack.grid(), "the stress solver of stack " + setup.stack.name()),
        unloaded_(solver_.zero_displacement()) {}

  [[nodiscard]] const Vector<Scalar>& unloaded() const override { return unloaded_; }

  SolveReport<Scalar> solve(const StressStep<Scalar>& step, Vector<Scalar>& state, Field<Scalar>& hoop_strain,
                            Scalar tolerance) override {
    SolveReport<Scalar> report = solver_.solve(step, state, tolerance);
    check_.require_size(state, unloaded_);
    if (!report.converged()) return report;
    const FieldView<Scalar> temperature = ElasticLoads<Scalar>(step).temperature;
    if constexpr (requires { solver_.hoop_strain(state, temperature, hoop_strain); }) {
      solver_.hoop_strain(state, temperature, hoop_strain);
    } else {
      hoop_strain = solver_.fields(state, temperature).mechanical_strain.hoop;
    }
    check_.require_shape(hoop_strain, "a hoop strain");
    if (!check_.finite(hoop_strain) || !check_.finite(state)) report.status = SolveStatus::not_finite;
    return report;
  }

  void hoop_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& out) override {
    if constexpr (requires { solver_.hoop_stress(state, temperature, out); }) {
      solver_.hoop_stress(state, temperature, out);
    } else {
      out = solver_.fields(state, temperature).stress.hoop;
    }
    check_.require_field(out, "a hoop stress");
  }

  ElasticFields<Scalar> fields(const Vector<Scalar>& state, FieldView<Scalar> temperature) override {
    ElasticFields<Scalar> f = solver_.fields(state, temperature);
    for (const auto* field : {&f.displacement_r, &f.displacement_z})
      check_.require_field(*field, "a displacement");
    for (const auto* tensor : {&f.total_strain, &f.mechanical_strain, &f.stress}) {
      for (const auto* field : {&tensor->rr, &tensor->hoop, &tensor->zz, &tensor->rz})
        check_.require_field(*field, "a strain or a stress");
    }
    return f;
  }

  SupportForces<Scalar> support_forces(const Vector<Scalar>& state, const StressStep<Scalar>& step) override {
    if constexpr (requires { solver_.support_forces(state, step); })
      return solver_.support_forces(state, step);
    return {};
  }

  [[nodiscard]] bool remembers([[maybe_unused]] bool temperature_varies) const override {
    if constexpr (requires { solver_.stiffness_varies(); })
      return temperature_varies && solver_.stiffness_varies();
    return resets;
  }

  void reset() override {
    if constexpr (resets) solver_.reset();
  }

 private:
  static constexpr bool resets = requires(Solver & solver) { solver.reset(); };

  Setup setup_;
  Solver solver_;
  ResultCheck<Scalar> check_;
  Vector<Scalar> unloaded_;
};

}  // namespace htsmag::detail
