// Axisymmetric, orthotropic elasticity in cell-centred finite volumes, without a matrix.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"
#include "htsmag/core/parallel.hpp"
#include "htsmag/geometry/grid.hpp"
#include "htsmag/materials/policies.hpp"
#include "htsmag/mechanical/detail/elastic_stencil.hpp"
#include "htsmag/mechanical/detail/traction_sweep.hpp"
#include "htsmag/mechanical/supports.hpp"

namespace htsmag {

/// The four components of an axisymmetric stress (Pa) or strain.
template <class Value>
struct Components {
  Value rr{};    ///< Radial. Each normal component is positive in tension.
  Value hoop{};  ///< Along θ, around the axis.
  Value zz{};    ///< Axial.
  Value rz{};    ///< Shear in the (r, z) plane. For a strain, it is the engineering shear γ = 2·ε_rz.
};

/// `stiffness_at(cell)` is the Stiffness of a cell, Pa.
template <class Function, class Scalar>
concept StiffnessField = requires(const Function& stiffness_at, Cell cell) {
  { stiffness_at(cell) } -> std::convertible_to<Stiffness<Scalar>>;
};

/// Maps displacements (m) to the forces (N) that hold each ring-shaped cell there. A vector has the radial
/// component of every cell in the order of a Field, then the axial one.
///
/// Each half face carries one traction, shared by the cells on its two sides and found from the four cells
/// around the nearest vertex. The operator is symmetric and positive definite, and couples a cell to its
/// eight neighbours. It holds a workspace, so one object serves one thread.
template <Real Scalar = double>
class ElasticOperator {
  // Where the size is dynamic a constant has no derivatives, and Eigen's expressions then read out of bounds.
  static_assert(
      !requires { requires Scalar::DerType::SizeAtCompileTime == Eigen::Dynamic; },
      "use derivatives of a fixed size, as in Eigen::AutoDiffScalar<Eigen::Vector2d>");

 public:
  /// The coupling of the four cells around vertex (i, j), N/m. Row and column 4·component + 2·a + b belong to
  /// cell (i − 1 + a, j − 1 + b). Component 0 is radial and 1 is axial.
  using VertexMatrix = std::array<std::array<Scalar, 8>, 8>;

  /// Throws if a stiffness is not positive definite, if both end faces are free, or if a pressure is put on a
  /// face that is held. Faces beside empty cells are free, with the pressure of the grid's face that looks
  /// the same way. `region_pressures`, one for each region label, replace the supports' pressures if they are
  /// given.
  template <StiffnessField<Scalar> StiffnessAt>
  ElasticOperator(Grid<Scalar> grid, const StiffnessAt& stiffness_at, const Supports<Scalar>& supports = {},
                  std::vector<FacePressures<Scalar>> region_pressures = {})
      : stencil_(std::move(grid), supports, std::move(region_pressures)),
        sweeps_(1, Sweep(stencil_.nz())),
        stiffness_(stencil_.grid.size()) {
    set_stiffness(stiffness_at);
  }

  /// Replaces the stiffness of every cell. If one is not positive definite, it throws and changes nothing.
  template <StiffnessField<Scalar> StiffnessAt>
  void set_stiffness(const StiffnessAt& stiffness_at) {
    for_each_cell([&](const Cell& cell) { detail::compliance_of<Scalar>(stiffness_at(cell), cell); });
    for_each_cell([&](const Cell& cell) {
      stiffness_[cell.index] = stiffness_at(cell);
      stencil_.compliance[cell.index] = detail::compliance_of(stiffness_[cell.index], cell);
    });
    stencil_.tabulate();
  }

  /// Its own copy of the grid.
  [[nodiscard]] const Grid<Scalar>& grid() const { return stencil_.grid; }
  /// How the faces are held and pressed.
  [[nodiscard]] const Supports<Scalar>& supports() const { return stencil_.supports; }
  /// The stiffness of cell (i, j), Pa. Zero if it is empty.
  [[nodiscard]] const Stiffness<Scalar>& stiffness(Index i, Index j) const {
    return stiffness_[grid().index(i, j)];
  }
  /// The number of unknowns: two for each cell.
  [[nodiscard]] Index size() const { return 2 * grid().size(); }

  /// Sets `force` (N) = A·`displacement` (m), with no pressure and no thermal strain. The two must be
  /// different vectors.
  void apply(const Vector<Scalar>& displacement, Vector<Scalar>& force) {
    detail::require(&displacement != &force, "the displacement and the force must be different vectors");
    require_fit(displacement);
    force.resize(size());
    each_column(displacement, {}, false,
                [&](const Sweep& sweep, Index i) { sweep.balance(stencil_, i, force); });
    for (const auto& corner : stencil_.corners) {
      const Scalar moment = corner.volume * stencil_.shear_stress(corner, displacement);
      const std::array<Index, 8> unknowns = vertex_unknowns(corner.i, corner.j);
      for (int k = 0; k < 8; ++k) force[unknowns[k]] += moment * corner.weight[k];
    }
    for_each_empty([&](Index k) { force[k] = displacement[k]; });
  }

  /// Sets `result` to the forces (N) of the supports' pressures, and of the stress that holds back the free
  /// thermal strain. `thermal_strain` has a value per cell in the order of a Field, or is empty. The
  /// right-hand side of A·u = load is the sum of this and `body_load`.
  void stress_load(std::span<const Axes<Scalar>> thermal_strain, Vector<Scalar>& result) {
    require_fit("the thermal strain", thermal_strain.size());
    result.setZero(size());
    if (!thermal_strain.empty() || !stencil_.preloads.empty()) {
      if (at_rest_.size() == 0) at_rest_.setZero(size());
      each_column(at_rest_, thermal_strain, true,
                  [&](const Sweep& sweep, Index i) { sweep.balance(stencil_, i, result); });
      detail::assign_each(result, [&](Index k) -> Scalar { return -result[k]; });
      for_each_empty([&](Index k) { result[k] = Scalar(0); });
    }
  }

  /// Sets `result` to the force densities (N/m³) times the cells' volumes, in N. Each density has a value per
  /// cell, or is empty.
  void body_load(std::span<const Scalar> force_r, std::span<const Scalar> force_z,
                 Vector<Scalar>& result) const {
    require_fit("force_r", force_r.size());
    require_fit("force_z", force_z.size());
    result.setZero(size());
    integrate(force_r, result.data());
    integrate(force_z, result.data() + grid().size());
    for_each_empty([&](Index k) { result[k] = Scalar(0); });
  }

  /// Calls `visit(i, j, stress in Pa, mechanical strain)` with the means over each cell that is not empty, as
  /// Components.
  template <class Visit>
  void for_each_stress(const Vector<Scalar>& displacement, std::span<const Axes<Scalar>> thermal_strain,
                       const Visit& visit) {
    require_fit(displacement);
    require_fit("the thermal strain", thermal_strain.size());
    Sweep& sweep = sweeps_.front();
    sweep.run(stencil_, displacement, thermal_strain, true, 0, grid().nr(), [&](Index i) {
      for (Index j = 0, nz = grid().nz(); j < nz; ++j) {
        if (grid().region(i, j) < 0) continue;
        const detail::Compliance<Scalar>& s = stencil_.compliance[i * nz + j];
        Components<Scalar> stress{sweep.stress_rr(j), sweep.stress_hoop(j), sweep.stress_zz(j),
                                  sweep.stress_rz(j)};
        for (const auto& c : stencil_.corners) {
          if ((c.i == i || c.i == i + 1) && (c.j == j || c.j == j + 1))
            stress.rz += stencil_.shear_stress(c, displacement) / Primal<Scalar>(4);
        }
        const Scalar& hoop = sweep.hoop_strain(j);
        visit(i, j, stress,
              Components<Scalar>{s.s_rr * stress.rr + s.s_rz * stress.zz - s.nu_r * hoop, hoop,
                                 s.s_rz * stress.rr + s.s_zz * stress.zz - s.nu_z * hoop,
                                 s.s_shear * stress.rz});
      }
    });
  }

  /// Sets `stress` to the σ_θθ of `for_each_stress` if `hoop`, or else to its σ_rr, in the order of a Field.
  /// An empty cell gets zero. It is faster, and uses threads.
  void normal_stress(bool hoop, const Vector<Scalar>& displacement,
                     std::span<const Axes<Scalar>> thermal_strain, std::vector<Scalar>& stress) {
    require_fit(displacement);
    require_fit("the thermal strain", thermal_strain.size());
    stress.resize(grid().size());
    each_column(displacement, thermal_strain, true, [&, nz = grid().nz()](const Sweep& sweep, Index i) {
      std::copy_n(hoop ? &sweep.stress_hoop(0) : &sweep.stress_rr(0), nz, &stress[i * nz]);
    });
    for (const Index k : stencil_.empty) stress[k] = Scalar(0);
  }

  /// The part of the operator that comes from vertex (i, j), 0 ≤ i ≤ nr and 0 ≤ j ≤ nz, in N/m. The operator
  /// is the sum of these.
  [[nodiscard]] VertexMatrix vertex_matrix(Index i, Index j) const {
    detail::require(i >= 0 && i <= grid().nr() && j >= 0 && j <= grid().nz(), "vertex (", i, ", ", j,
                    ") is outside the grid of ", grid().nr(), " x ", grid().nz(), " cells");
    return stencil_.vertex_matrix(i, j);
  }

  /// Where the rows of that matrix lie in a vector; −1 for cells outside the grid.
  [[nodiscard]] std::array<Index, 8> vertex_unknowns(Index i, Index j) const {
    return stencil_.vertex_unknowns(i, j);
  }

  /// The main diagonal, N/m, for a JacobiPreconditioner.
  [[nodiscard]] Vector<Scalar> diagonal() const {
    Vector<Scalar> result = Vector<Scalar>::Zero(size());
    for (Index i = 0; i <= grid().nr(); ++i) {
      for (Index j = 0; j <= grid().nz(); ++j) {
        const VertexMatrix matrix = vertex_matrix(i, j);
        const std::array<Index, 8> unknowns = vertex_unknowns(i, j);
        for (int k = 0; k < 8; ++k) {
          if (unknowns[k] >= 0) result[unknowns[k]] += matrix[k][k];
        }
      }
    }
    return result;
  }

 private:
  using Sweep = detail::TractionSweep<Scalar>;

  /// Calls `visit(sweep, i)` for each column. Threads take bands of columns, and each finds the tractions on
  /// both of its sides, so the cuts change no digit.
  template <class Visit>
  void each_column(const Vector<Scalar>& u, std::span<const Axes<Scalar>> thermal, bool pressed,
                   const Visit& visit) {
    const Index nr = grid().nr();
    const Index bands = std::max<Index>(std::min({detail::thread_count(), nr / 3, grid().size() / 1500}), 1);
    while (std::ssize(sweeps_) < bands) sweeps_.emplace_back(grid().nz());
    detail::parallel_for(bands, [&](Index b) {
      Sweep& sweep = sweeps_[b];
      sweep.run(stencil_, u, thermal, pressed, b * nr / bands, (b + 1) * nr / bands,
                [&](Index i) { visit(sweep, i); });
    });
  }

  template <class Visit>
  void for_each_cell(const Visit& visit) const {
    for (Index i = 0; i < grid().nr(); ++i) {
      for (Index j = 0; j < grid().nz(); ++j) {
        if (grid().filled(i, j)) visit(grid().cell(i, j));
      }
    }
  }

  /// Calls `visit` with both unknowns of each empty cell.
  template <class Visit>
  void for_each_empty(const Visit& visit) const {
    for (const Index k : stencil_.empty) {
      visit(k);
      visit(grid().size() + k);
    }
  }

  void require_fit(const Vector<Scalar>& displacement) const {
    detail::require(displacement.size() == size(), "the displacement has ", displacement.size(),
                    " values; the operator has size ", size());
  }

  void require_fit(std::string_view name, std::size_t count) const {
    detail::require(count == 0 || static_cast<Index>(count) == grid().size(), name, " has ", count,
                    " values; the grid has ", grid().size(), " cells");
  }

  void integrate(std::span<const Scalar> density, Scalar* force) const {
    if (density.empty()) return;
    const Index nz = grid().nz();
    for (Index i = 0; i < grid().nr(); ++i) {
      const Scalar area = 4 * pi<Scalar> * grid().r(i) * grid().dr(i);
      detail::assign_each(force + i * nz, nz, [&](Index j) -> Scalar {
        return area * stencil_.half_dz[j + 1] * density[i * nz + j];
      });
    }
  }

  detail::ElasticStencil<Scalar> stencil_;
  std::vector<Sweep> sweeps_;
  std::vector<Stiffness<Scalar>> stiffness_;
  Vector<Scalar> at_rest_;
};

}  // namespace htsmag
