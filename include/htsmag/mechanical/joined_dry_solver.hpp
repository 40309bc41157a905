// Displacement, strain and stress of several dry stacks that rest on each other or are wound on each other.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/mechanical/detail/dry_tier.hpp"
#include "htsmag/mechanical/detail/joined_axial_load.hpp"

namespace htsmag {

/// DrySolver for a JoinedGrid, on whose grid its loads and results lie. Results are means over the cells of
/// the stacks' own grids, and are zero in empty cells. One object serves one thread.
///
/// The pancakes of stacks that are wound on each other must be level, and are then one row of rings in
/// contact. The axial load passes through a joint column by column. Where turns overhang, the joint acts as a
/// stiff plate, which spreads their load evenly over the face that the two stacks share.
template <std::floating_point Scalar, class Material>
class JoinedDrySolver {
  using Tier = detail::DryTier<Scalar, Material>;
  using N = detail::DryNumber<Scalar>;

 public:
  /// Takes a material and options for each of the body's stacks. Their supports count as JoinedSupports says.
  /// All must have one stress-free temperature, and the first one's tolerance holds.
  [[gnu::cold]] JoinedDrySolver(JoinedGrid<Scalar> body, std::vector<Material> materials,
                                const std::vector<DryOptions<Scalar>>& options)
      : body_(std::move(body)),
        materials_(std::move(materials)),
        statics_(body_, supports_of(options)),
        stress_free_temperature_(options.front().stress_free_temperature),
        tolerance_(options.front().tolerance) {
    detail::require(std::ssize(materials_) == body_.stack_count(), "there are ", materials_.size(),
                    " materials; the body has ", body_.stack_count(), " stacks");
    for (const DryOptions<Scalar>& own : options) {
      detail::require(own.stress_free_temperature == stress_free_temperature_,
                      "the stacks have stress-free temperatures of ", stress_free_temperature_, " and ",
                      own.stress_free_temperature, " K; one body has one");
    }
    for (const std::vector<Index>& stacks : detail::dry_tiers(body_)) {
      size_ += tiers_.emplace_back(body_, stacks, materials_, options).size();
    }
    size_ += std::ssize(body_.joint_cells());
  }

  /// The body's, on which loads and results lie.
  [[nodiscard]] const Grid<Scalar>& grid() const { return body_.grid(); }

  /// All fields, from a start with every contact closed. Throws NotConverged rather than return wrong ones.
  [[nodiscard]] DrySolution<Scalar> solve(const ElasticLoads<Scalar>& loads = {}) {
    Vector<Scalar> state = zero_displacement();
    const SolveReport<Scalar> report = solve(loads, state);
    report.require_converged("the stress solve");
    return {fields(state, loads.temperature), report};
  }

  /// The state that a repeated solve updates.
  [[nodiscard]] Vector<Scalar> zero_displacement() const { return Vector<Scalar>::Zero(size_); }

  /// Updates `state` from the value that it has. This and all that follow are as in DrySolver.
  SolveReport<Scalar> solve(const ElasticLoads<Scalar>& loads, Vector<Scalar>& state,
                            std::optional<Scalar> tolerance = std::nullopt) {
    return solve_by(loads, state, [&](Tier& tier, const ElasticLoads<Scalar>& own) {
      return tier.solver().solve(own, tier.state(), tolerance.value_or(tolerance_));
    });
  }

  /// Closes the contacts that touch in `state`, and opens the others.
  void find_contacts(const Vector<Scalar>& state, FieldView<Scalar> temperature = {}) {
    for (Tier& tier : loaded(state))
      tier.solver().find_contacts(tier.state(), tier.temperature(body_, temperature));
  }

  /// Updates `state` with the contacts as they are.
  SolveReport<Scalar> solve_linear(const ElasticLoads<Scalar>& loads, Vector<Scalar>& state) {
    return solve_by(loads, state, [](Tier& tier, const ElasticLoads<Scalar>& own) {
      return tier.solver().solve_linear(own, tier.state());
    });
  }

  /// After `solve_linear`: finds the contacts, and solves again. Returns whether any has changed.
  bool revise_contacts(Vector<Scalar>& state) {
    bool changed = false;
    for (Tier& tier : loaded(state)) changed |= tier.solver().revise_contacts(tier.state());
    store(state);
    return changed;
  }

  /// The mechanical hoop strain of the pancakes.
  void hoop_strain(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& result) {
    read(&Tier::Solver::hoop_strain, state, temperature, result);
  }

  /// The hoop stress alone, Pa.
  void hoop_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& result) {
    read(&Tier::Solver::hoop_stress, state, temperature, result);
  }

  /// The radial stress alone, Pa.
  void radial_stress(const Vector<Scalar>& state, FieldView<Scalar> temperature, Field<Scalar>& result) {
    read(&Tier::Solver::radial_stress, state, temperature, result);
  }

  /// u_r of the pancakes alone, m.
  void radial_displacement(const Vector<Scalar>& state, Field<Scalar>& result) {
    loaded(state);
    gather(result, [](Tier& tier) { tier.solver().radial_displacement(tier.state(), tier.result()); });
  }

  /// ∂u_r/∂z of the pancakes alone, rad.
  void tilt(const Vector<Scalar>& state, Field<Scalar>& result) {
    loaded(state);
    gather(result, [](Tier& tier) { tier.solver().tilt(tier.state(), tier.result()); });
  }

  /// Every field of a state that has been solved for. A joint has only its axial stress, strain and
  /// displacement.
  [[nodiscard]] DryFields<Scalar> fields(const Vector<Scalar>& state, FieldView<Scalar> temperature = {}) {
    DryFields<Scalar> all;
    const auto whole = detail::list_fields(all);
    for (Field<Scalar>* field : whole) *field = grid().field();
    for (Tier& tier : loaded(state)) {
      DryFields<Scalar> own = tier.solver().fields(tier.state(), tier.temperature(body_, temperature));
      const auto found = detail::list_fields(own);
      for (std::size_t f = 0; f < found.size(); ++f) tier.give(body_, *found[f], *whole[f]);
    }
    each_joint_cell(state, temperature, [&](Index k, Scalar stress, Scalar strain, Scalar free) {
      all.stress.zz.data()[k] = stress;
      all.mechanical_strain.zz.data()[k] = strain;
      all.total_strain.zz.data()[k] = strain + free;
    });
    statics_.integrate(all.total_strain.zz, all.displacement_z);
    return all;
  }

  /// The strain energy of the stacks and the joints, J.
  [[nodiscard]] Scalar elastic_energy(const Vector<Scalar>& state, FieldView<Scalar> temperature = {}) {
    Scalar sum = 0;
    for (Tier& tier : loaded(state))
      sum += tier.solver().elastic_energy(tier.state(), tier.temperature(body_, temperature));
    each_joint_cell(state, temperature, [&](Index k, Scalar stress, Scalar strain, Scalar) {
      sum += stress * strain / 2 * grid().volume(k / grid().nz(), k % grid().nz());
    });
    return sum;
  }

  /// Of the whole body, under the loads that were solved with.
  [[nodiscard]] SupportForces<Scalar> support_forces(const Vector<Scalar>& state,
                                                     const ElasticLoads<Scalar>& loads = {}) {
    require_fit(state);
    statics_.pass(detail::read_load(grid(), loads.force_z, "force_z", copy_), axial_);
    return axial_.supports;
  }

  /// The further u_r (m) that a further `force_r` (N/m³) would give, with the contacts of the last solve.
  void compliance(FieldView<Scalar> force_r, Field<Scalar>& result) {
    gather(result, [&](Tier& tier) { tier.solver().compliance(tier.force(body_, force_r), tier.result()); });
  }

  /// The same as factors, for forces and displacements in one pancake of one stack, on that stack's own grid.
  /// Pancakes are counted from 0 through all stacks in their order.
  [[nodiscard]] ComplianceChain<N> compliance_chain(Index pancake) {
    Index m = 0;
    for (; pancake >= body_.stack(m).pancakes(); ++m) pancake -= body_.stack(m).pancakes();
    Tier& tier = tiers_[statics_.tier_of(m)];
    return tier.chain(std::find(tier.stacks().begin(), tier.stacks().end(), m) - tier.stacks().begin(),
                      pancake);
  }

 private:
  [[nodiscard]] JoinedSupports<Scalar> supports_of(const std::vector<DryOptions<Scalar>>& options) const {
    std::vector<Supports<Scalar>> own;
    own.reserve(options.size());
    for (const DryOptions<Scalar>& one : options) own.push_back(one.supports);
    return {body_, own};
  }

  void require_fit(const Vector<Scalar>& state) const {
    detail::require(state.size() == size_, "the state has ", state.size(), " values; it must have ", size_,
                    ", as zero_displacement() has");
  }

  /// The state holds those of the tiers, and then σ_zz in the joints.
  std::vector<Tier>& loaded(const Vector<Scalar>& state) {
    require_fit(state);
    Index first = 0;
    for (Tier& tier : tiers_) {
      tier.state() = state.segment(first, tier.size());
      first += tier.size();
    }
    return tiers_;
  }

  void store(Vector<Scalar>& state) {
    Index first = 0;
    for (Tier& tier : tiers_) {
      state.segment(first, tier.size()) = tier.state();
      first += tier.size();
    }
  }

  template <class Method>
  SolveReport<Scalar> solve_by(const ElasticLoads<Scalar>& loads, Vector<Scalar>& state,
                               const Method& method) {
    const std::span<const Scalar> force_z = detail::read_load(grid(), loads.force_z, "force_z", copy_);
    if (!detail::all_finite(force_z)) return {SolveStatus::not_finite};
    statics_.pass(force_z, axial_);
    SolveReport<Scalar> all{SolveStatus::converged, 0, 0};
    for (Tier& tier : loaded(state)) {
      tier.set_axial_stress(body_, axial_.mean);
      const SolveReport<Scalar> report =
          method(tier, {tier.force(body_, loads.force_r), {}, tier.temperature(body_, loads.temperature)});
      if (report.status == SolveStatus::not_finite) return report;
      all = {all.converged() ? report.status : all.status, std::max(all.iterations, report.iterations),
             std::max(all.residual, report.residual)};
    }
    store(state);
    Index next = size_ - std::ssize(body_.joint_cells());
    for (const Index k : body_.joint_cells()) state[next++] = axial_.mean.data()[k];
    return all;
  }

  /// `find(tier)` sets the tier's `result`.
  template <class Find>
  void gather(Field<Scalar>& result, const Find& find) {
    result.resize({static_cast<std::size_t>(grid().nr()), static_cast<std::size_t>(grid().nz())});
    std::fill_n(result.data(), result.size(), Scalar(0));
    for (Tier& tier : tiers_) {
      find(tier);
      tier.give(body_, tier.result(), result);
    }
  }

  template <class Reader>
  void read(Reader reader, const Vector<Scalar>& state, FieldView<Scalar> temperature,
            Field<Scalar>& result) {
    loaded(state);
    gather(result, [&](Tier& tier) {
      (tier.solver().*reader)(tier.state(), tier.temperature(body_, temperature), tier.result());
    });
  }

  /// Calls `visit(place, σ_zz, mechanical axial strain, free axial strain)`.
  template <class Visit>
  void each_joint_cell(const Vector<Scalar>& state, FieldView<Scalar> temperature, const Visit& visit) {
    const std::span<const Scalar> warm = detail::read_temperature(grid(), temperature, copy_);
    Index next = size_ - std::ssize(body_.joint_cells());
    for (const Index k : body_.joint_cells()) {
      const CellSource& source = body_.sources()[k];
      const Material& material = materials_[source.stack];
      const ElasticProperties<Scalar> wound = material(source.cell, stress_free_temperature_);
      const ElasticProperties<Scalar> now = warm.empty() ? wound : material(source.cell, warm[k]);
      const Scalar stress = state[next++];
      visit(k, stress, static_cast<Scalar>(detail::DryLaw<N>(now.stiffness).s33) * stress,
            now.thermal_strain.z - wound.thermal_strain.z);
    }
  }

  JoinedGrid<Scalar> body_;
  std::vector<Material> materials_;
  detail::JoinedAxialLoad<Scalar> statics_;
  Scalar stress_free_temperature_, tolerance_;
  std::vector<Tier> tiers_;
  Index size_ = 0;
  detail::AxialStresses<Scalar> axial_;
  std::vector<Scalar> copy_;
};

}  // namespace htsmag
