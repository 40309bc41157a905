// Displacement, strain and stress of a stack of dry-wound pancakes, whose turns part, slide and tilt.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/mechanical/detail/dry_stack.hpp"
#include "htsmag/mechanical/elastic_fields.hpp"

namespace htsmag {

/// How a dry stack was wound and is held, and how well its equilibrium is solved.
template <Real Scalar = double>
struct DryOptions {
  DryWinding<Scalar> winding{};  ///< Its co-wound strips, its tension, its mandrel and its overband.
  /// With the pressures on the faces. Pancakes slide, so a clamped face acts as a roller.
  Supports<Scalar> supports{};
  Scalar stress_free_temperature{293};  ///< At which it was wound, K.
  /// On the force at the contacts that are taken as open and press, or as closed and pull, over the loads.
  Primal<Scalar> tolerance = default_tolerance<Scalar>();
  Index max_iterations = 2000;  ///< Of Newton's method, in one pancake.
  /// The nodes that carry the displacement across a tape, from 3 to 40. With 0, they follow from its
  /// bending and its cells.
  Index nodes_across_width = 0;
};

/// Means over each cell. Displacements count from the shape as wound. The strains include what winding has
/// left and leave out the gaps, and there is no shear.
template <Real Scalar = double>
struct DryFields : ElasticFields<Scalar> {
  Field<Scalar> tilt;              ///< ∂u_r/∂z, rad. Zero in the spacers, as are the next two.
  Field<Scalar> contact_pressure;  ///< Between the turns, Pa.
  Field<Scalar> gap;  ///< Between one turn and the next, or to a mandrel or solid overband if wider, m.
};

/// The fields of a solve that converged.
template <Real Scalar = double>
struct DrySolution : DryFields<Scalar> {
  SolveReport<Scalar> report;  ///< The iterations and the residual of its worst pancake.
};

namespace detail {

template <class Scalar>
void require_sound_options(const DryOptions<Scalar>& options) {
  require_non_negative("stress_free_temperature", options.stress_free_temperature);
  require_positive("the stress tolerance", options.tolerance);
  require_positive("the stress solver's max_iterations", options.max_iterations);
  const Index nodes = options.nodes_across_width;
  require(nodes == 0 || (nodes >= 3 && nodes <= 40), "nodes_across_width is ", nodes,
          "; it must be from 3 to 40, or 0 to leave it to the solver");
}

/// Every one of them, in a fixed order.
template <class Scalar>
std::vector<Field<Scalar>*> list_fields(DryFields<Scalar>& f) {
  std::vector<Field<Scalar>*> all{&f.displacement_r, &f.displacement_z, &f.tilt, &f.contact_pressure, &f.gap};
  for (Components<Field<Scalar>>* tensor : {&f.total_strain, &f.mechanical_strain, &f.stress})
    all.insert(all.end(), {&tensor->rr, &tensor->hoop, &tensor->zz, &tensor->rz});
  return all;
}

}  // namespace detail

/// Quasi-static, with small strains and frictionless contact. Friction, buckling and yield are left out. It
/// takes the same materials and loads as ElasticSolver, and is a StackStressSolver. One object serves one
/// thread.
///
/// The material is asked for a mandrel with the innermost cells, under the label `region::mandrel`.
template <Real Scalar, class Material>
class DrySolver {
  static_assert(ElasticMaterial<Material, Scalar>, "material(cell, temperature) must give ElasticProperties");
  using Core = detail::DryStack<Scalar>;
  using N = detail::DryNumber<Scalar>;

 public:
  /// Keeps copies of all three, and winds the pancakes.
  DrySolver(const Stack<Scalar>& stack, Material material, const DryOptions<Scalar>& options = {})
      : DrySolver(checked_core(stack, options), std::move(material), options) {}

  /// For the library's own use: takes any row of rings.
  DrySolver(Core core, Material material, const DryOptions<Scalar>& options)
      : options_(options), material_(std::move(material)), core_(std::move(core)) {
    each_cell([&](Index i, Index j, const Cell& cell) {
      const Scalar& temperature = options_.stress_free_temperature;
      const ElasticProperties<Scalar> properties = std::as_const(material_)(cell, temperature);
      known_.push_back({temperature, properties.stiffness, properties.thermal_strain});
      core_.set_law(i, j, properties.stiffness);
    });
    core_.wind();
  }

  /// The stack's, on which loads and results lie.
  [[nodiscard]] const Grid<Scalar>& grid() const { return core_.grid(); }
  /// The solver's copy.
  [[nodiscard]] const Material& material() const { return material_; }
  /// As they were given.
  [[nodiscard]] const DryOptions<Scalar>& options() const { return options_; }
  /// The number of nodes across each tape.
  [[nodiscard]] Index nodes_across_width() const { return core_.nodes(); }

  /// All fields, from a start with every contact closed. Throws NotConverged rather than return wrong ones.
  [[nodiscard]] DrySolution<Scalar> solve(const ElasticLoads<Scalar>& loads = {}) {
    Vector<Scalar> state = zero_displacement();
    const SolveReport<Scalar> report = solve(loads, state);
    report.require_converged("the stress solve");
    return {fields(state, loads.temperature), report};
  }

  /// The state that a repeated solve updates: the displacements of the nodes, and the axial stresses.
  [[nodiscard]] Vector<Scalar> zero_displacement() const { return Vector<Scalar>::Zero(core_.size()); }

  /// Updates `state` from the value that it has. Loads that are not finite give the status `not_finite`, and
  /// leave it alone.
  SolveReport<Scalar> solve(const ElasticLoads<Scalar>& loads, Vector<Scalar>& state,
                            std::optional<Primal<Scalar>> tolerance = std::nullopt) {
    const Primal<Scalar> bound = tolerance.value_or(options_.tolerance);
    detail::require_positive("the stress tolerance", bound);
    return solve_by(loads, state, [&](auto& rings, const auto& nodes) {
      return rings.solve(nodes, bound, options_.max_iterations);
    });
  }

  /// This and the next two are the parts of `solve`, for a loop that iterates the contacts along with the
  /// currents. It closes the contacts that touch in `state`, and opens the others.
  void find_contacts(const Vector<Scalar>& state, FieldView<Scalar> temperature = {}) {
    prepare(state, temperature);
    core_.find_contacts(state);
  }

  /// Updates `state` with the contacts as they are. Turns may then pull or overlap, so it is no result until
  /// `solve` has been through it.
  SolveReport<Scalar> solve_linear(const ElasticLoads<Scalar>& loads, Vector<Scalar>& state) {
    return solve_by(loads, state, [](auto& rings, const auto& nodes) { return rings.solve_linear(nodes); });
  }

  /// After `solve_linear` of this state: finds its contacts, and solves again under the same loads. Returns
  /// whether any has changed.
  bool revise_contacts(Vector<Scalar>& state) {
    require_fit(state);
    require_solved();
    return core_.revise_contacts(state);
  }

  /// The mechanical hoop strain of the pancakes. Here and below, `temperature` is the one that was solved
  /// with, or `{}`.
  void hoop_strain(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& result) {
    prepare(state, temperature);
    core_.hoop_strain(state, result);
  }

  /// The hoop stress alone, Pa.
  void hoop_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& result) {
    prepare(state, temperature);
    core_.clear(result);
    core_.each_result(state, [&](Index k, const auto& r) { put(result, k, r.hoop_stress()); });
  }

  /// The radial stress alone, Pa.
  void radial_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& result) {
    prepare(state, temperature);
    core_.clear(result);
    core_.each_result(state, [&](Index k, const auto& r) { put(result, k, -r.contact.pressure); });
  }

  /// u_r of the pancakes alone, m.
  void radial_displacement(const Vector<Scalar>& state, Field<Scalar>& result) {
    require_fit(state);
    core_.displacement(state, result);
  }

  /// ∂u_r/∂z of the pancakes alone, rad.
  void tilt(const Vector<Scalar>& state, Field<Scalar>& result) {
    require_fit(state);
    core_.tilt(state, result);
  }

  /// Every field of a state that has been solved for.
  [[nodiscard]] DryFields<Scalar> fields(const Vector<Scalar>& state, FieldView<Scalar> temperature = {}) {
    prepare(state, temperature);
    const Field<Scalar> zero = grid().field();
    const Components<Field<Scalar>> none{zero, zero, zero, zero};
    DryFields<Scalar> f{{zero, zero, none, none, none}, zero, zero, zero};
    core_.each_result(state, [&](Index k, const auto& r) {
      const auto put_all = [k](Components<Field<Scalar>>& to, const Axes<N>& values) {
        put(to.rr, k, values.r);
        put(to.hoop, k, values.theta);
        put(to.zz, k, values.z);
      };
      const Axes<N> strain{r.radial_strain(), r.hoop_strain, r.axial_strain()}, &free = r.cell.thermal;
      put_all(f.mechanical_strain, strain);
      put_all(f.total_strain, {strain.r + free.r, strain.theta + free.theta, strain.z + free.z});
      put_all(f.stress, {-r.contact.pressure, r.hoop_stress(), r.cell.axial});
      put(f.displacement_r, k, r.displacement);
      put(f.contact_pressure, k, primal(r.contact.pressure) > 0 ? r.contact.pressure : N(0));
      put(f.gap, k, r.contact.gap);
    });
    core_.tilt(state, f.tilt);
    detail::integrate_axial_strain(grid(), options_.supports, f.total_strain.zz, f.displacement_z);
    return f;
  }

  /// The strain energy of pancakes, spacers, overband and mandrel, J.
  [[nodiscard]] Scalar elastic_energy(const Vector<Scalar>& state, FieldView<Scalar> temperature = {}) {
    prepare(state, temperature);
    return core_.elastic_energy(state);
  }

  /// Under the loads that were solved with.
  [[nodiscard]] SupportForces<Scalar> support_forces(const Vector<Scalar>& state,
                                                     const ElasticLoads<Scalar>& loads = {}) {
    require_fit(state);
    return detail::dry_support_forces(grid(), options_.supports,
                                      detail::read_load(grid(), loads.force_z, "force_z", copies_[1]));
  }

  /// The further u_r (m) that a further `force_r` (N/m³) would give, with the contacts of the last solve.
  void compliance(FieldView<Scalar> force_r, Field<Scalar>& result) {
    require_solved();
    core_.comply(force_r.read(grid().nr(), grid().nz(), "force_r", copies_[0]), result);
  }

  /// The same as factors, for the winding of one pancake, counted from 0. They last until the next solve.
  [[nodiscard]] ComplianceChain<N> compliance_chain(Index pancake) requires std::floating_point<Scalar> {
    require_solved();
    return core_.chain(pancake);
  }

  /// For the library's own use, after a solve.
  [[nodiscard]] const Core& core() const {
    require_solved();
    return core_;
  }

 private:
  static constexpr bool differentiated = !std::floating_point<Scalar>;

  /// The material of a cell, as it was last evaluated.
  struct Known {
    Scalar temperature;
    Stiffness<Scalar> stiffness;
    Axes<Scalar> stress_free_strain;
  };

  static Core checked_core(const Stack<Scalar>& stack, const DryOptions<Scalar>& options) {
    options.winding.validate(stack.geometry());
    detail::check_supports(options.supports, stack.geometry().inner_radius);
    detail::require_sound_options(options);
    return Core::of(stack, options.winding, options.supports, options.nodes_across_width);
  }

  static void put(Field<Scalar>& field, Index k, const N& value) {
    field.data()[k] = static_cast<Scalar>(value);
  }

  void require_solved() const { detail::require(solved_, "this follows a solve, and there has been none"); }

  void require_fit(const Vector<Scalar>& state) const {
    detail::require(state.size() == core_.size(), "the state has ", state.size(), " values; it must have ",
                    core_.size(), ", as zero_displacement() has");
  }

  template <class Method>
  SolveReport<Scalar> solve_by(const ElasticLoads<Scalar>& loads, Vector<Scalar>& state,
                               const Method& method) {
    require_fit(state);
    const auto force_r = detail::read_load(grid(), loads.force_r, "force_r", copies_[0]);
    const auto force_z = detail::read_load(grid(), loads.force_z, "force_z", copies_[1]);
    const auto temperature = detail::read_load(grid(), loads.temperature, "temperature", copies_[2]);
    if (!detail::all_finite(force_r) || !detail::all_finite(force_z) || !detail::all_finite(temperature))
      return {SolveStatus::not_finite};
    follow(temperature);
    solved_ = true;
    return core_.solve(force_r, force_z, state, method);
  }

  void prepare(const Vector<Scalar>& state, FieldView<Scalar> temperature) {
    require_fit(state);
    follow(detail::read_temperature(grid(), temperature, copies_[2]));
  }

  /// Calls `visit(i, j, cell for the material)`, first with i = −1 for the mandrel. Where there is none, the
  /// winding stands in.
  template <class Visit>
  void each_cell(const Visit& visit) const {
    for (Index j = 0; j < grid().nz(); ++j) {
      Cell cell = grid().cell(0, j);
      if (cell.region != region::winding) continue;
      if (primal(options_.winding.mandrel.thickness) > 0) cell.region = region::mandrel;
      visit(-1, j, cell);
    }
    for (Index i = 0; i < grid().nr(); ++i) {
      for (Index j = 0; j < grid().nz(); ++j) visit(i, j, grid().cell(i, j));
    }
  }

  /// Brings the laws and the thermal strains to `temperature`.
  void follow(std::span<const Scalar> temperature) {
    if (temperature.empty() && stress_free_) return;
    if constexpr (!differentiated) {
      if (!temperature.empty() && std::ranges::equal(temperature, followed_)) return;
      followed_.clear();  // The material may throw.
    }
    stress_free_ = temperature.empty();
    const std::optional<Scalar>& mandrel = options_.winding.mandrel.max_temperature;
    auto next = known_.begin();
    each_cell([&](Index i, Index j, const Cell& cell) {
      Known& known = *next++;
      Scalar now = stress_free_ ? options_.stress_free_temperature : temperature[cell.index];
      if (!stress_free_ && i < 0 && mandrel && *mandrel < now) now = *mandrel;
      if (!differentiated && now == known.temperature) return;
      const ElasticProperties<Scalar> properties = std::as_const(material_)(cell, now);
      if (differentiated || !detail::same_values(properties.stiffness, known.stiffness))
        core_.set_law(i, j, properties.stiffness);
      const Axes<Scalar>&strain = properties.thermal_strain, &zero = known.stress_free_strain;
      core_.set_thermal_strain(i, j, {strain.r - zero.r, strain.theta - zero.theta, strain.z - zero.z});
      known.temperature = now;
      known.stiffness = properties.stiffness;
    });
    if constexpr (!differentiated) followed_.assign(temperature.begin(), temperature.end());
  }

  DryOptions<Scalar> options_;
  Material material_;
  Core core_;
  std::vector<Known> known_;      ///< In the order of `each_cell`.
  std::vector<Scalar> followed_;  ///< The temperature that they are for, K.
  bool stress_free_ = true, solved_ = false;
  std::array<std::vector<Scalar>, 3> copies_;
};

/// Takes the scalar from the stack.
template <Real Scalar, class Material>
DrySolver(const Stack<Scalar>&, Material, const DryOptions<Scalar>& = {}) -> DrySolver<Scalar, Material>;

}  // namespace htsmag
