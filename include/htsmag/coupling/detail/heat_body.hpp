// Any heat solver behind one interface, so that stacks may differ in type. Only a whole solve is an
// indirect call.
#pragma once

#include <utility>

#include "htsmag/coupling/detail/result_check.hpp"
#include "htsmag/coupling/solver_concepts.hpp"

namespace htsmag::detail {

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

}  // namespace htsmag::detail
