// The stress of a body of several stacks within a coupled step. The first stack's `displacement` holds the
// state of the body's solver, and each stack's own fields are means of the body's.
#pragma once

#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "htsmag/coupling/detail/coupled_stack.hpp"
#include "htsmag/coupling/detail/named_body.hpp"
#include "htsmag/materials/by_stack.hpp"
#include "htsmag/mechanical/joined_dry_solver.hpp"

namespace htsmag::detail {

/// Its members work on `whole()`, which the caller fills from an instant first. Vectors and spans with an
/// entry for each stack are the whole model's, and `m` counts the body's stacks.
template <class Scalar>
class JoinedStress {
 public:
  using State = StackState<Scalar>;

  [[gnu::cold]] JoinedStress(const MagnetModel<Scalar>& model, const NamedBody<Scalar>& body,
                             Scalar tolerance)
      : body_(body),
        supports_(joined_supports(model, *body.joined, body.stacks)),
        lorentz_force_(model.lorentz_force),
        stress_(model, body.stacks.front(), body.name(), body.grid(), make_solver(model), tolerance),
        whole_{body.grid().field(model.initial_temperature),
               {},
               body.grid().field(),
               {},
               {},
               stress_.unloaded()},
        force_r_(body.grid().field()),
        force_z_(force_r_),
        further_(force_r_) {
    if (model.stacks[body.stacks.front()].bonding == Bonding::dry) statics_.emplace(*body.joined, supports_);
    for (Index m = 0; m < body.size(); ++m)
      volumes_.push_back(body->stack(m).grid().integral(body->stack(m).grid().field(1)));
  }

  /// On the body's grid.
  [[nodiscard]] StackStress<Scalar>& solver() { return stress_; }
  [[nodiscard]] const StackStress<Scalar>& solver() const { return stress_; }
  /// Its temperature and its displacement are those that count.
  [[nodiscard]] State& whole() { return whole_; }

  /// For the next solve or read-out, N/m³.
  void load(Index m, const Field<Scalar>& force_r, const Field<Scalar>& force_z) {
    body_->spread_density(m, force_r, force_r_);
    body_->spread_density(m, force_z, force_z_);
  }

  /// Until they are set again, from fields on the body's grid, N/m³.
  void load_joints(const Field<Scalar>& force_r, const Field<Scalar>& force_z) {
    for (const Index k : body_->joint_cells()) {
      force_r_.data()[k] = force_r.data()[k];
      force_z_.data()[k] = force_z.data()[k];
    }
  }

  /// Sets the stacks' displacement, hoop strain and strain energy, which they share by volume.
  bool solve(std::span<State> states) {
    if (!stress_.solve(force_r_, force_z_, whole_)) return false;
    const Scalar density =
        stress_.elastic_energy(whole_) / std::accumulate(volumes_.begin(), volumes_.end(), Scalar(0));
    for (Index m = 0; m < body_.size(); ++m) states[body_.stacks[m]].elastic_energy = density * volumes_[m];
    store_displacement(states);
    store_strain(states);
    return true;
  }

  void find_contacts() { stress_.find_contacts(whole_); }
  void find_hoop_strain(std::span<State> states) {
    stress_.find_hoop_strain(whole_);
    store_strain(states);
  }

  /// These three are those of a MovingTape. `motion` and `tilt` then give each stack its part.
  bool displace(std::span<State> states) {
    const bool solved = stress_.displace(force_r_, force_z_, whole_, motion_, tilt_);
    store_displacement(states);
    return solved;
  }
  bool revise(std::span<State> states) {
    if (!stress_.revise(whole_, motion_)) return false;
    store_displacement(states);
    return true;
  }
  void comply(std::span<const Field<Scalar>* const> force_r) {
    for (Index m = 0; m < body_.size(); ++m) body_->spread_density(m, *force_r[m], further_);
    stress_.comply(further_, motion_);
  }
  void motion(Index m, Field<Scalar>& out) const { body_->mean(m, motion_, out); }
  void tilt(Index m, Field<Scalar>& out) const { body_->mean(m, tilt_, out); }

  ComplianceChain<Wide<Scalar>> compliance_chain(Index m, Index pancake) {
    for (Index before = 0; before < m; ++before) pancake += body_->stack(before).pancakes();
    return stress_.compliance_chain(pancake);
  }

  /// Pa. The stacks ask one after the other, so the body's is kept while its state stays.
  void radial_stress(Index m, Field<Scalar>& out) {
    if (pressed_.displacement.size() == 0 || pressed_.displacement != whole_.displacement ||
        as_vector(pressed_.temperature) != as_vector(whole_.temperature)) {
      stress_.radial_stress(whole_, radial_stress_);
      pressed_ = whole_;
    }
    body_->mean(m, radial_stress_, out);
  }

  void hoop_stress(Fields<Scalar>& all) {
    stress_.hoop_stress(whole_, work_);
    for (Index m = 0; m < body_.size(); ++m) body_->mean(m, work_, all[body_.stacks[m]]);
  }

  void fields(std::vector<DryFields<Scalar>>& all) {
    DryFields<Scalar> found = stress_.fields(whole_);
    const auto from = list_fields(found);
    for (Index m = 0; m < body_.size(); ++m) {
      const auto to = list_fields(all[body_.stacks[m]]);
      for (std::size_t f = 0; f < from.size(); ++f) body_->mean(m, *from[f], *to[f]);
    }
  }

  /// The peaks that a Summary has, for each of the body's stacks.
  std::vector<PeakSearch<Scalar>> peaks(const Instant<Scalar>& instant) {
    std::vector<PeakSearch<Scalar>> all;
    stress_.tilt(whole_, work_);
    Field<Scalar> own;
    for (Index m = 0; m < body_.size(); ++m) {
      const Index s = body_.stacks[m];
      PeakSearch<Scalar>& search = all.emplace_back(PeakSearch<Scalar>{body_->stack(m), s, instant.time});
      body_->mean(m, work_, own);
      search.take_shape(own, instant.stacks[s].hoop_strain);
      if (statics_) continue;
      radial_stress(m, own);
      search.take_radial_stress(own);
    }
    return all;
  }

  /// Under the forces that have been loaded. The body's force on each end face is listed under the first
  /// stack that has a part in that face.
  template <class OfStack>
  void support_forces(const OfStack& of_stack) {
    const SupportForces<Scalar> forces = stress_.support_forces(force_r_, force_z_, whole_);
    for (Index m = 0; m < body_.size(); ++m) {
      of_stack(body_.stacks[m]) = {m == supports_.bottom_stack ? forces.bottom : 0,
                                   m == supports_.top_stack ? forces.top : 0, forces.negligible};
    }
  }

  /// Likewise: completes the stacks' exposure with all peaks and with the supports' forces.
  void expose(const Instant<Scalar>& instant, std::vector<Exposure<Scalar>>& all) {
    support_forces([&](Index s) -> SupportForces<Scalar>& { return all[s].supports; });
    if (statics_) statics_->pass(std::span(force_z_.data(), lorentz_force_ ? force_z_.size() : 0), axial_);
    std::vector<PeakSearch<Scalar>> searches = peaks(instant);
    for (Index m = 0; m < body_.size(); ++m) {
      const Index s = body_.stacks[m];
      if (statics_) {
        searches[m].take_edges(instant.stacks[s].hoop_strain);
        take_axial_load(m, searches[m]);
      }
      all[s].winding = searches[m].peaks;
    }
  }

 private:
  [[nodiscard]] std::unique_ptr<StressBody<Scalar>> make_solver(const MagnetModel<Scalar>& model) const {
    using Material = AnyElasticMaterial<Scalar>;
    using Bonded = ElasticSolver<Scalar, ByStack<Material>>;
    using Dry = JoinedDrySolver<Scalar, Material>;
    std::vector<Material> materials;
    std::vector<DryOptions<Scalar>> options;
    for (Index m = 0; m < body_.size(); ++m) {
      const StressSetup<Scalar> setup = stress_setup(model, body_->stack(m), body_.stacks[m]);
      materials.push_back(setup.material);
      options.push_back(setup.dry_options());
    }
    const JoinedSetup<Scalar> setup{body_};
    if (model.stacks[body_.stacks.front()].bonding == Bonding::dry) {
      return std::make_unique<StressBodyOf<Scalar, JoinedSetup<Scalar>, Dry>>(
          setup, [&](const auto&) { return Dry(*body_.joined, materials, options); });
    }
    const ElasticOptions<Scalar> held{.supports = supports_.held,
                                      .stress_free_temperature = options.front().stress_free_temperature,
                                      .region_pressures = supports_.pressures};
    return std::make_unique<StressBodyOf<Scalar, JoinedSetup<Scalar>, Bonded>>(setup, [&](const auto&) {
      return Bonded(body_.grid(), {*body_.joined, materials}, held);
    });
  }

  void store_displacement(std::span<State> states) const {
    states[body_.stacks.front()].displacement = whole_.displacement;
  }
  void store_strain(std::span<State> states) const {
    for (Index m = 0; m < body_.size(); ++m)
      body_->mean(m, whole_.hoop_strain, states[body_.stacks[m]].hoop_strain);
  }

  /// That on each turn, and the net force below each pancake of the stack's whole tier, over the area.
  void take_axial_load(Index m, PeakSearch<Scalar>& search) const {
    const Grid<Scalar>& grid = body_.grid();
    const CellRange range = body_->range(m);
    for (Index i = range.i0; i < range.i1; ++i) {
      for (Index j = range.j0; j < range.j1; ++j) {
        const Cell& own = body_->sources()[grid.index(i, j)].cell;
        if (own.region == region::winding)
          search.take(search.peaks.axial_load, -axial_.below(i, j) * square(grid.r(i)), own.index);
      }
    }
    const Stack<Scalar>& stack = body_->stack(m);
    for (Index p = range.j0 > 0 ? 0 : 1; p < stack.pancakes(); ++p) {
      const Index own_row = stack.grid_row(p * stack.slices()), j = body_->first_row(m, own_row);
      Scalar pull = 0, area = 0;
      for (Index i = 0; i < grid.nr(); ++i) {
        if (!grid.filled(i, j) || statics_->tier_of(grid.region(i, j)) != statics_->tier_of(m)) continue;
        pull += axial_.below(i, j) * grid.r(i) * grid.dr(i);
        area += grid.r(i) * grid.dr(i);
      }
      search.take(search.peaks.tension, pull / area, own_row);
    }
  }

  NamedBody<Scalar> body_;
  JoinedSupports<Scalar> supports_;
  bool lorentz_force_;
  StackStress<Scalar> stress_;
  std::optional<JoinedAxialLoad<Scalar>> statics_;  ///< Only if it is dry.
  std::vector<Scalar> volumes_;                     ///< Of its stacks, m³.

  // On the body's grid.
  State whole_;
  State pressed_;  ///< The state that gave `radial_stress_`.
  Field<Scalar> force_r_, force_z_, further_, motion_, tilt_, radial_stress_, work_;
  AxialStresses<Scalar> axial_;
};

}  // namespace htsmag::detail
