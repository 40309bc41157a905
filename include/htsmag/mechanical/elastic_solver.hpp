// Displacement, strain and stress of one body under body forces, pressures and a temperature field.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/core/solve_report.hpp"
#include "htsmag/geometry/grid.hpp"
#include "htsmag/materials/policies.hpp"
#include "htsmag/mechanical/detail/axial_balance.hpp"
#include "htsmag/mechanical/detail/differentiated_equilibrium.hpp"
#include "htsmag/mechanical/detail/subdivision.hpp"
#include "htsmag/mechanical/elastic_fields.hpp"
#include "htsmag/mechanical/elastic_operator.hpp"
#include "htsmag/mechanical/equilibrium.hpp"
#include "htsmag/mechanical/nested_dissection.hpp"
#include "htsmag/mechanical/supports.hpp"

namespace htsmag {

namespace detail {

template <class Material>
bool has_constant_stiffness(const Material& material) {
  if constexpr (requires { material.constant_stiffness(); }) return material.constant_stiffness();
  return false;
}

}  // namespace detail

/// How a body is held, and how well its equilibrium is solved.
template <Real Scalar = double>
struct ElasticOptions {
  Supports<Scalar> supports{};          ///< With the pressures on the faces.
  Scalar stress_free_temperature{293};  ///< At which there is no thermal strain, K.
  /// On ‖load − A·u‖ / ‖load‖. Where thermal strains and pressures make up the load, it is tightened by the
  /// ratio of cell size to radius, so that it still bounds the error of the stress.
  Primal<Scalar> tolerance = default_tolerance<Scalar>();
  Index max_iterations = 20'000;  ///< Of BiCGSTAB, in one solve.
  /// A wall of n cells lacks 1/n² of its bending stiffness. A grid with fewer cells than this in r or in z is
  /// solved on evenly split cells, and the results are averaged back.
  Index min_cells = 8;
  /// One for each region label of the grid. If they are given, they replace the pressures of the `supports`.
  std::vector<FacePressures<Scalar>> region_pressures{};
};

/// The fields of a solve that converged.
template <Real Scalar = double>
struct ElasticSolution : ElasticFields<Scalar> {
  SolveReport<Scalar> report;  ///< Its iterations and residual.
};

/// Linear, quasi-static thermoelasticity by BiCGSTAB on an ElasticOperator. One object serves one thread.
///
/// A material with a member `constant_stiffness()` that returns true promises a stiffness that does not
/// depend on temperature. The preconditioner is built in the first solve, and anew when the stiffness has
/// drifted. Every field is zero in an empty cell of the grid.
template <Real Scalar, class Material,
          ElasticPreconditioner<Primal<Scalar>> Inverse = NestedDissection<Primal<Scalar>>>
class ElasticSolver {
  static_assert(ElasticMaterial<Material, Scalar>, "material(cell, temperature) must give ElasticProperties");

 public:
  /// Keeps copies of all three.
  ElasticSolver(const Grid<Scalar>& grid, Material material, const ElasticOptions<Scalar>& options = {})
      : options_(checked(options)),
        material_(std::move(material)),
        mesh_(grid, options.min_cells),
        temperature_(grid.size(), options.stress_free_temperature),
        thermal_strain_(grid.size()),
        operator_(make_operator()) {}

  /// The caller's, on which loads and results lie.
  [[nodiscard]] const Grid<Scalar>& grid() const { return mesh_.grid(); }
  /// The solver's copy.
  [[nodiscard]] const Material& material() const { return material_; }
  /// As they were given.
  [[nodiscard]] const ElasticOptions<Scalar>& options() const { return options_; }

  /// All fields, from a zero start. Throws NotConverged rather than return wrong ones.
  [[nodiscard]] ElasticSolution<Scalar> solve(const ElasticLoads<Scalar>& loads = {}) {
    Vector<Scalar> displacement = zero_displacement();
    const SolveReport<Scalar> report = solve(loads, displacement);
    report.require_converged("the stress solve");
    return {fields(displacement, loads.temperature), report};
  }

  /// The state that a repeated solve updates. Its layout is the operator's, on the split cells if any.
  [[nodiscard]] Vector<Scalar> zero_displacement() const { return Vector<Scalar>::Zero(operator_.size()); }

  /// Updates `displacement` from the value that it has. Allocates only to build the preconditioner and, in
  /// the first calls, the workspace. Loads that are not finite give the status `not_finite`.
  SolveReport<Scalar> solve(const ElasticLoads<Scalar>& loads, Vector<Scalar>& displacement,
                            std::optional<Primal<Scalar>> tolerance = std::nullopt) {
    require_fit(displacement);
    detail::require_positive("the stress tolerance", tolerance.value_or(options_.tolerance));
    const auto force_r =
        mesh_.spread(detail::read_load(grid(), loads.force_r, "force_r", copies_[0]), spread_[0]);
    const auto force_z =
        mesh_.spread(detail::read_load(grid(), loads.force_z, "force_z", copies_[1]), spread_[1]);
    const auto temperature = detail::read_load(grid(), loads.temperature, "temperature", copies_[2]);
    if (!detail::all_finite(temperature)) return {SolveStatus::not_finite};
    operator_.stress_load(follow(temperature), stress_load_);
    operator_.body_load(force_r, force_z, load_);
    const Primal<Scalar> tightened = tolerance.value_or(options_.tolerance) * weight_of_load();
    detail::assign_each(load_, [&](Index k) -> Scalar { return load_[k] + stress_load_[k]; });
    return equilibrium_.solve(operator_, load_, displacement, tightened, options_.max_iterations);
  }

  /// The mechanical hoop strain alone. Here and below, `temperature` is the one that was solved with, or
  /// `{}`.
  void hoop_strain(const Vector<Scalar>& displacement, FieldView<Scalar> temperature, Field<Scalar>& result) {
    require_fit(displacement);
    const auto thermal = follow_checked(temperature);
    const Grid<Scalar>& fine = operator_.grid();
    mesh_.clear(result);
    for (Index i = 0; i < fine.nr(); ++i) {
      const Scalar weight = mesh_.share(fine, i) / fine.r(i);
      for (Index j = 0; j < fine.nz(); ++j) {
        result.data()[mesh_.parent(i, j)] += weight * displacement[fine.index(i, j)];
      }
    }
    if (thermal.empty()) return;
    for (Index k = 0; k < grid().size(); ++k) result.data()[k] -= thermal_strain_[k].theta;
  }

  /// The hoop stress alone, Pa.
  void hoop_stress(const Vector<Scalar>& displacement, FieldView<Scalar> temperature, Field<Scalar>& result) {
    normal_stress(true, displacement, temperature, result);
  }

  /// The radial stress alone, Pa.
  void radial_stress(const Vector<Scalar>& displacement, FieldView<Scalar> temperature,
                     Field<Scalar>& result) {
    normal_stress(false, displacement, temperature, result);
  }

  /// u_r alone, m.
  void radial_displacement(const Vector<Scalar>& displacement, Field<Scalar>& result) const {
    require_fit(displacement);
    mesh_.average(operator_.grid(), displacement.data(), result);
  }

  /// The further u_r (m) that a further `force_r` (N/m³) would give, with the stiffness of the last solve.
  /// Throws NotConverged.
  void compliance(FieldView<Scalar> force_r, Field<Scalar>& result) {
    const auto force = force_r.read(grid().nr(), grid().nz(), "force_r", copies_[0]);
    operator_.body_load(mesh_.spread(force, spread_[0]), {}, load_);
    response_.setZero(operator_.size());
    equilibrium_.solve(operator_, load_, response_, options_.tolerance, options_.max_iterations)
        .require_converged("the solve for the compliance");
    radial_displacement(response_, result);
  }

  /// Every field of a displacement that has been solved for.
  [[nodiscard]] ElasticFields<Scalar> fields(const Vector<Scalar>& displacement,
                                             FieldView<Scalar> temperature = {}) {
    require_fit(displacement);
    ElasticFields<Scalar> result;
    for (Field<Scalar>* field : {&result.displacement_r, &result.displacement_z}) mesh_.clear(*field);
    for (auto* tensor : {&result.total_strain, &result.mechanical_strain, &result.stress}) {
      for (Field<Scalar>* field : {&tensor->rr, &tensor->hoop, &tensor->zz, &tensor->rz}) mesh_.clear(*field);
    }
    const auto thermal = follow_checked(temperature);
    for_each_part(displacement, thermal,
                  [&](Index cell, Index part, const Scalar& share, const Components<Scalar>& stress,
                      const Components<Scalar>& strain) {
                    result.displacement_r.data()[cell] += share * displacement[part];
                    result.displacement_z.data()[cell] += share * displacement[operator_.size() / 2 + part];
                    add(result.stress, cell, share, stress);
                    add(result.mechanical_strain, cell, share, strain);
                    add(result.total_strain, cell, share, strain);
                  });
    for (Index k = 0; k < grid().size() && !thermal.empty(); ++k) {
      const Axes<Scalar>& free = thermal_strain_[k];
      add(result.total_strain, k, Scalar(1), {free.r, free.theta, free.z, Scalar(0)});
    }
    return result;
  }

  /// The strain energy ½·∫σ:ε dV, from the means over the cells that are solved on, J.
  [[nodiscard]] Scalar elastic_energy(const Vector<Scalar>& displacement,
                                      FieldView<Scalar> temperature = {}) {
    require_fit(displacement);
    Scalar twice(0);
    operator_.for_each_stress(
        displacement, follow_checked(temperature), [&](Index i, Index j, const auto& s, const auto& e) {
          twice +=
              (s.rr * e.rr + s.hoop * e.hoop + s.zz * e.zz + s.rz * e.rz) * operator_.grid().volume(i, j);
        });
    return twice / Primal<Scalar>(2);
  }

  /// Under the loads that were solved with. With a free end face, statics alone gives them.
  [[nodiscard]] SupportForces<Scalar> support_forces(const Vector<Scalar>& displacement,
                                                     const ElasticLoads<Scalar>& loads = {}) {
    require_fit(displacement);
    const Grid<Scalar>& g = grid();
    const Index nz = g.nz();
    const auto force_z = detail::read_load(grid(), loads.force_z, "force_z", copies_[1]);
    const Supports<Scalar>& s = options_.supports;
    const auto [net, on_lowest_row, negligible] =
        detail::axial_balance(g, s, options_.region_pressures, force_z);
    if (s.top == Support::free) return {net, Scalar(0), negligible};
    if (s.bottom == Support::free) return {Scalar(0), -net, negligible};
    // The mean of σ_zz over the lowest row is that on the face, less half of the row's own load.
    Scalar bottom = on_lowest_row / Primal<Scalar>(2);
    for_each_part(displacement, follow_checked(loads.temperature),
                  [&](Index cell, Index, const Scalar& share, const Components<Scalar>& stress, const auto&) {
                    if (cell % nz == 0) bottom += share * stress.zz * g.volume(cell / nz, 0) / g.dz(0);
                  });
    return {bottom, bottom - net, negligible};
  }

  /// Forgets earlier solves: what follows is bit for bit what a new solver would give.
  void reset() { equilibrium_.reset(); }

  /// Whether the stiffness may follow the temperature. The preconditioner then depends on earlier solves.
  [[nodiscard]] bool stiffness_varies() const { return !detail::has_constant_stiffness(material_); }

  /// How often the preconditioner has been built.
  [[nodiscard]] Index preconditioner_set_ups() const { return equilibrium_.set_ups(); }

 private:
  static constexpr bool differentiated = !std::floating_point<Scalar>;
  using ThermalStrains = std::span<const Axes<Scalar>>;

  static const ElasticOptions<Scalar>& checked(const ElasticOptions<Scalar>& options) {
    detail::require_non_negative("stress_free_temperature", options.stress_free_temperature);
    detail::require_positive("the stress tolerance", options.tolerance);
    detail::require_positive("the stress solver's max_iterations", options.max_iterations);
    detail::require_positive("min_cells", options.min_cells);
    return options;
  }

  auto stiffness_at() const {
    return [this](const Cell& part) -> const Stiffness<Scalar>& {
      return stiffness_[mesh_.parent(part.i, part.j)];
    };
  }

  ElasticOperator<Scalar> make_operator() {
    for (Index i = 0; i < grid().nr(); ++i) {
      for (Index j = 0; j < grid().nz(); ++j) {
        const ElasticProperties<Scalar> properties =
            grid().filled(i, j) ? ElasticProperties<Scalar>(std::as_const(material_)(
                                      grid().cell(i, j), options_.stress_free_temperature))
                                : ElasticProperties<Scalar>();
        stiffness_.push_back(properties.stiffness);
        stress_free_strain_.push_back(properties.thermal_strain);
      }
    }
    return {mesh_.fine_grid(), stiffness_at(), options_.supports, options_.region_pressures};
  }

  void require_fit(const Vector<Scalar>& displacement) const {
    detail::require(displacement.size() == operator_.size(), "the displacement has ", displacement.size(),
                    " values; it must have ", operator_.size(), ", as zero_displacement() has");
  }

  /// From 1 for body forces alone, down to the weight of stress loads.
  [[nodiscard]] Primal<Scalar> weight_of_load() const {
    const Primal<Scalar> stress = detail::norm_of_values(stress_load_);
    if (!(stress > 0) || !detail::is_finite(stress)) return 1;
    const Primal<Scalar> body = detail::norm_of_values(load_);
    return (body + detail::weight_of_stress_loads(operator_.grid()) * stress) / (body + stress);
  }

  /// Brings the stiffness to `temperature`, and returns the free thermal strain of the operator's cells.
  ThermalStrains follow(std::span<const Scalar> temperature) {
    const bool varies = stiffness_varies();
    if (temperature.empty() && (stress_free_ || !varies)) return {};
    stress_free_ = false;
    for (Index i = 0; i < grid().nr(); ++i) {
      for (Index j = 0; j < grid().nz(); ++j) {
        const Index k = grid().index(i, j);
        const Scalar& now = temperature.empty() ? options_.stress_free_temperature : temperature[k];
        if ((!differentiated && now == temperature_[k]) || grid().region(i, j) < 0) continue;
        const ElasticProperties<Scalar> properties = std::as_const(material_)(grid().cell(i, j), now);
        const Axes<Scalar>&strain = properties.thermal_strain, &zero = stress_free_strain_[k];
        thermal_strain_[k] = {strain.r - zero.r, strain.theta - zero.theta, strain.z - zero.z};
        temperature_[k] = now;
        if (varies && (differentiated || !detail::same_values(properties.stiffness, stiffness_[k]))) {
          stiffness_[k] = properties.stiffness;
          outdated_ = true;
        }
      }
    }
    if (outdated_) {
      operator_.set_stiffness(stiffness_at());
      equilibrium_.operator_changed();
      outdated_ = false;
    }
    stress_free_ = temperature.empty();
    return stress_free_ ? ThermalStrains() : mesh_.spread(ThermalStrains(thermal_strain_), spread_strain_);
  }

  ThermalStrains follow_checked(FieldView<Scalar> temperature) {
    return follow(detail::read_temperature(grid(), temperature, copies_[2]));
  }

  /// Calls `visit(cell, operator's cell, its share of the volume, stress, mechanical strain)`.
  template <class Visit>
  void for_each_part(const Vector<Scalar>& displacement, ThermalStrains thermal, const Visit& visit) {
    const Grid<Scalar>& fine = operator_.grid();
    Scalar share(1);
    Index column = -1;
    operator_.for_each_stress(displacement, thermal,
                              [&](Index i, Index j, const auto& stress, const auto& strain) {
                                if (std::exchange(column, i) != i) share = mesh_.share(fine, i);
                                visit(mesh_.parent(i, j), fine.index(i, j), share, stress, strain);
                              });
  }

  void normal_stress(bool hoop, const Vector<Scalar>& displacement, FieldView<Scalar> temperature,
                     Field<Scalar>& result) {
    require_fit(displacement);
    operator_.normal_stress(hoop, displacement, follow_checked(temperature), spread_[0]);
    mesh_.average(operator_.grid(), spread_[0].data(), result);
  }

  static void add(Components<Field<Scalar>>& to, Index cell, const Scalar& share,
                  const Components<Scalar>& value) {
    to.rr.data()[cell] += share * value.rr;
    to.hoop.data()[cell] += share * value.hoop;
    to.zz.data()[cell] += share * value.zz;
    to.rz.data()[cell] += share * value.rz;
  }

  ElasticOptions<Scalar> options_;
  Material material_;
  detail::Subdivision<Scalar> mesh_;

  // The material in each of the caller's cells, as last evaluated.
  std::vector<Scalar> temperature_;
  std::vector<Stiffness<Scalar>> stiffness_;
  std::vector<Axes<Scalar>> thermal_strain_, stress_free_strain_;
  bool stress_free_ = true;
  bool outdated_ = false;  // The operator has yet to take `stiffness_`.

  ElasticOperator<Scalar> operator_;
  std::conditional_t<differentiated, detail::DifferentiatedEquilibrium<Scalar, Inverse>,
                     detail::Equilibrium<Primal<Scalar>, Inverse>>
      equilibrium_;

  Vector<Scalar> load_, stress_load_, response_;
  std::array<std::vector<Scalar>, 3> copies_;
  std::array<std::vector<Scalar>, 2> spread_;
  std::vector<Axes<Scalar>> spread_strain_;
};

/// Takes the scalar from the grid.
template <Real Scalar, class Material>
ElasticSolver(const Grid<Scalar>&, Material, const ElasticOptions<Scalar>& = {})
    -> ElasticSolver<Scalar, Material>;

}  // namespace htsmag
