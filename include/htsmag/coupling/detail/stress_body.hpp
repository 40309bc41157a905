// Any stress solver behind one interface, so that stacks may differ in type. Only a whole solve is an
// indirect call. What a solver has no member for is taken from its `fields`.
#pragma once

#include <algorithm>
#include <concepts>
#include <type_traits>
#include <utility>

#include "htsmag/coupling/detail/result_check.hpp"
#include "htsmag/coupling/solver_concepts.hpp"
#include "htsmag/mechanical/dry_solver.hpp"

namespace htsmag::detail {

/// ∂u_r/∂z from the differences of cell means within each tape, or to the cells beside a tape of one cell.
template <class Scalar>
void find_tilt(const Stack<Scalar>& stack, const Field<Scalar>& displacement, Field<Scalar>& tilt) {
  const Grid<Scalar>& grid = stack.grid();
  if (tilt.shape() != displacement.shape()) tilt = grid.field();
  const Index slices = stack.slices();
  for (Index row = 0; row < stack.rows(); ++row) {
    const Index j = stack.grid_row(row), a = row % slices;
    const Index below = (slices > 1 ? a : j) > 0 ? j - 1 : j;
    const Index above = (slices > 1 ? a + 1 < slices : j + 1 < grid.nz()) ? j + 1 : j;
    const Scalar per_length = above > below ? 1 / (grid.z(above) - grid.z(below)) : 0;
    for (Index i = 0; i < stack.columns(); ++i)
      tilt(i, j) = (displacement(i, above) - displacement(i, below)) * per_length;
  }
}

/// Sets that of the winding's cells, Pa.
template <class Scalar>
void find_bonded_pressure(const Stack<Scalar>& stack, const Field<Scalar>& radial_stress,
                          Field<Scalar>& pressure) {
  const Grid<Scalar>& grid = stack.grid();
  for (Index k = 0; k < grid.size(); ++k) {
    if (grid.region(k / grid.nz(), k % grid.nz()) == region::winding)
      pressure.data()[k] = std::max<Scalar>(-radial_stress.data()[k], 0);
  }
}

template <class Scalar>
struct StressBody {
  virtual ~StressBody() = default;
  [[nodiscard]] virtual const Vector<Scalar>& unloaded() const = 0;
  /// Sets the hoop strain too, if the solve converged.
  virtual SolveReport<Scalar> solve(const StressStep<Scalar>& step, Vector<Scalar>& state,
                                    Field<Scalar>& strain, Scalar tolerance) = 0;
  virtual void hoop_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature,
                           Field<Scalar>& out) = 0;
  virtual void radial_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature,
                             Field<Scalar>& out) = 0;
  virtual void motion(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& displacement,
                      Field<Scalar>* tilt) = 0;
  virtual DryFields<Scalar> fields(const Vector<Scalar>& state, FieldView<Scalar> temperature) = 0;
  virtual Scalar elastic_energy(const Vector<Scalar>& state, FieldView<Scalar> temperature) = 0;
  virtual void hoop_strain(const Vector<Scalar>& state, FieldView<Scalar> temperature,
                           Field<Scalar>& out) = 0;
  virtual void find_contacts(const Vector<Scalar>& state, FieldView<Scalar> temperature) = 0;
  virtual bool revise_contacts(Vector<Scalar>& state) = 0;
  virtual SolveReport<Scalar> solve_linear(const StressStep<Scalar>& step, Vector<Scalar>& state,
                                           Scalar tolerance) = 0;
  [[nodiscard]] virtual bool has_compliance() const = 0;
  virtual void compliance(const Field<Scalar>& force_r, Field<Scalar>& out) = 0;
  virtual ComplianceChain<Wide<Scalar>> compliance_chain(Index pancake) = 0;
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

  SolveReport<Scalar> solve(const StressStep<Scalar>& step, Vector<Scalar>& state, Field<Scalar>& strain,
                            Scalar tolerance) override {
    SolveReport<Scalar> report = solver_.solve(step, state, tolerance);
    check_.require_size(state, unloaded_);
    if (!report.converged()) return report;
    hoop_strain(state, ElasticLoads<Scalar>(step).temperature, strain);
    if (!check_.finite(strain) || !check_.finite(state)) report.status = SolveStatus::not_finite;
    return report;
  }

  void hoop_strain(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& out) override {
    if constexpr (requires { solver_.hoop_strain(state, temperature, out); }) {
      solver_.hoop_strain(state, temperature, out);
    } else {
      out = solver_.fields(state, temperature).mechanical_strain.hoop;
    }
    check_.require_shape(out, "a hoop strain");
  }

  void hoop_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& out) override {
    if constexpr (requires { solver_.hoop_stress(state, temperature, out); }) {
      solver_.hoop_stress(state, temperature, out);
    } else {
      out = solver_.fields(state, temperature).stress.hoop;
    }
    check_.require_field(out, "a hoop stress");
  }

  void radial_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature,
                     Field<Scalar>& out) override {
    if constexpr (requires { solver_.radial_stress(state, temperature, out); }) {
      solver_.radial_stress(state, temperature, out);
    } else {
      out = or_zero(solver_.fields(state, temperature).stress.rr);
    }
    check_.require_field(out, "a radial stress");
  }

  void motion(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& displacement,
              Field<Scalar>* tilt) override {
    if constexpr (requires { solver_.radial_displacement(state, displacement); }) {
      solver_.radial_displacement(state, displacement);
    } else {
      displacement = or_zero(solver_.fields(state, temperature).displacement_r);
    }
    check_.require_field(displacement, "a displacement");
    if (tilt == nullptr) return;
    if constexpr (requires { solver_.tilt(state, *tilt); }) {
      solver_.tilt(state, *tilt);
      check_.require_field(*tilt, "a tilt");
    } else {
      find_tilt(setup_.stack, displacement, *tilt);
    }
  }

  DryFields<Scalar> fields(const Vector<Scalar>& state, FieldView<Scalar> temperature) override {
    auto given = solver_.fields(state, temperature);
    DryFields<Scalar> f;
    constexpr bool dry = std::derived_from<decltype(given), DryFields<Scalar>>;
    std::conditional_t<dry, DryFields<Scalar>, ElasticFields<Scalar>>& part = f;
    part = std::move(given);
    for (const auto* field : {&f.displacement_r, &f.displacement_z})
      check_.require_field(*field, "a displacement");
    for (const auto* tensor : {&f.total_strain, &f.mechanical_strain, &f.stress}) {
      for (const auto* field : {&tensor->rr, &tensor->hoop, &tensor->zz, &tensor->rz})
        check_.require_field(*field, "a strain or a stress");
    }
    if constexpr (!dry) add_bonded_contact(f);
    for (const auto* field : {&f.tilt, &f.contact_pressure, &f.gap})
      check_.require_field(*field, "a tilt, a contact pressure or a gap");
    return f;
  }

  Scalar elastic_energy(const Vector<Scalar>& state, FieldView<Scalar> temperature) override {
    if constexpr (requires { solver_.elastic_energy(state, temperature); })
      return solver_.elastic_energy(state, temperature);
    const DryFields<Scalar> f = fields(state, temperature);
    const Components<Field<Scalar>>&s = f.stress, &e = f.mechanical_strain;
    Field<Scalar> density = f.gap;
    for (Index k = 0; k < std::ssize(density); ++k) {
      density.data()[k] = (s.rr.data()[k] * e.rr.data()[k] + s.hoop.data()[k] * e.hoop.data()[k] +
                           s.zz.data()[k] * e.zz.data()[k] + s.rz.data()[k] * e.rz.data()[k]) /
                          2;
    }
    return setup_.stack.grid().integral(density);
  }

  void find_contacts([[maybe_unused]] const Vector<Scalar>& state,
                     [[maybe_unused]] FieldView<Scalar> temperature) override {
    if constexpr (has_contacts) solver_.find_contacts(state, temperature);
  }

  bool revise_contacts([[maybe_unused]] Vector<Scalar>& state) override {
    if constexpr (has_contacts) return solver_.revise_contacts(state);
    return false;
  }

  SolveReport<Scalar> solve_linear(const StressStep<Scalar>& step, Vector<Scalar>& state,
                                   [[maybe_unused]] Scalar tolerance) override {
    SolveReport<Scalar> report;
    if constexpr (has_contacts) {
      report = solver_.solve_linear(step, state);
    } else {
      report = solver_.solve(step, state, tolerance);
    }
    check_.require_size(state, unloaded_);
    if (report.converged() && !check_.finite(state)) report.status = SolveStatus::not_finite;
    return report;
  }

  [[nodiscard]] bool has_compliance() const override { return complies; }

  void compliance([[maybe_unused]] const Field<Scalar>& force_r,
                  [[maybe_unused]] Field<Scalar>& out) override {
    if constexpr (complies) solver_.compliance(force_r, out);
  }

  ComplianceChain<Wide<Scalar>> compliance_chain([[maybe_unused]] Index pancake) override {
    if constexpr (requires { solver_.compliance_chain(pancake); }) return solver_.compliance_chain(pancake);
    return {};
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

  static constexpr bool has_contacts =
      requires(Solver & solver, const StressStep<Scalar>& step, Vector<Scalar>& state) {
    solver.find_contacts(state, FieldView<Scalar>());
    solver.solve_linear(step, state);
    solver.revise_contacts(state);
  };
  static constexpr bool complies = requires(Solver & solver, const Field<Scalar>& force, Field<Scalar>& out) {
    solver.compliance(force, out);
  };

  /// A solver that is never asked for a snapshot may leave its fields empty.
  [[nodiscard]] Field<Scalar> or_zero(const Field<Scalar>& field) const {
    return field.size() > 0 ? field : setup_.stack.grid().field();
  }

  void add_bonded_contact(DryFields<Scalar>& f) const {
    find_tilt(setup_.stack, f.displacement_r, f.tilt);
    f.contact_pressure = f.gap = setup_.stack.grid().field();
    find_bonded_pressure(setup_.stack, f.stress.rr, f.contact_pressure);
  }

  Setup setup_;
  Solver solver_;
  ResultCheck<Scalar> check_;
  Vector<Scalar> unloaded_;
};

}  // namespace htsmag::detail
