// One implicit heat step: backward Euler in enthalpy form, solved by Picard iteration.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "htsmag/core/solve_report.hpp"
#include "htsmag/linalg/conjugate_gradient.hpp"
#include "htsmag/thermal/assembler.hpp"
#include "htsmag/thermal/multigrid.hpp"

namespace htsmag {

/// How well a heat step is solved.
template <std::floating_point Scalar = double>
struct ThermalOptions {
  Scalar tolerance = default_tolerance<Scalar>();  ///< On the relative temperature error of every cell.
  Index max_iterations = 300;                      ///< Picard iterations in one step.
};

/// `iterations` are Picard's; `residual` is the estimated relative temperature error of the worst cell.
template <std::floating_point Scalar = double>
struct [[nodiscard]] ThermalReport : SolveReport<Scalar> {
  Index linear_iterations = 0;  ///< Of conjugate gradients, in all.
  PerFace<Scalar> cooling{};    ///< Leaving each face, W.
};

/// Unless the step converged, `temperature` and `heat_removed` are NaN.
template <std::floating_point Scalar = double>
struct [[nodiscard]] ThermalStep {
  ThermalReport<Scalar> report{};  ///< Check it before the rest is used.
  Field<Scalar> temperature{};     ///< At the end of the step, K.
  Scalar heat_removed = 0;         ///< Through all faces, J.
};

/// A symmetric positive definite Preconditioner, which `update(stencil)` fits to a new matrix.
template <class Inverse, class Scalar>
concept ThermalPreconditioner = Preconditioner<Inverse, Scalar> &&
    requires(Inverse& inverse, const ThermalStencil<Scalar>& stencil) {
  inverse.update(stencil);
};

/// Holds workspace and no state: results depend on the arguments alone. Use one object per thread.
template <std::floating_point Scalar, class Material, class Inverse = ThermalMultigrid>
class ThermalSolver {
  static_assert(ThermalPreconditioner<Inverse, Scalar>,
                "a thermal preconditioner needs update(stencil) and solve(r, z)");

 public:
  /// Faces that `boundaries` leaves out are adiabatic. A face beside an empty cell has the boundary of the
  /// grid's face that looks the same way, and the cell keeps its temperature, with no enthalpy.
  ThermalSolver(Grid<Scalar> grid, Material material, ThermalBoundaries<Scalar> boundaries = {},
                ThermalOptions<Scalar> options = {}, Inverse preconditioner = {})
      : assembler_(std::move(grid), std::move(material), std::move(boundaries)),
        faces_(detail::face_cells(assembler_.grid())),
        options_(options),
        preconditioner_(std::move(preconditioner)),
        face_changes_(std::max(assembler_.grid().nr(), assembler_.grid().nz())) {
    require_tolerance(options_.tolerance);
    detail::require_positive("max_iterations", options_.max_iterations);
    for (auto* vector : {&temperature_, &change_, &last_change_}) vector->resize(assembler_.grid().size());
  }

  /// Replaces the boundaries by a set for each region label, which acts on the exposed faces of its cells.
  void set_region_boundaries(const std::vector<ThermalBoundaries<Scalar>>& by_region) {
    assembler_.set_region_boundaries(by_region);
  }

  /// On which all fields lie.
  [[nodiscard]] const Grid<Scalar>& grid() const { return assembler_.grid(); }
  /// The solver's copy.
  [[nodiscard]] const Material& material() const { return assembler_.material(); }

  /// The enthalpy density, J/m³, at `temperature`.
  [[nodiscard]] Field<Scalar> enthalpy(FieldView<Scalar> temperature,
                                       FieldView<Scalar> flux_density = {}) const {
    return assembler_.enthalpy(temperature, flux_density);
  }

  /// Steps on from `temperature` (K) by `dt` (s), under `power_density` (W/m³) and in a field |B| (T).
  ThermalStep<Scalar> step(FieldView<Scalar> temperature, FieldView<Scalar> power_density, Scalar dt,
                           FieldView<Scalar> flux_density = {}) {
    Field<Scalar> stored = enthalpy(temperature, flux_density);
    ThermalStep<Scalar> result{.temperature = grid().field()};
    const auto start = temperature.read(grid().nr(), grid().nz(), "the temperature", copy_);
    std::copy(start.begin(), start.end(), result.temperature.data());
    result.report = advance({stored, power_density, dt, flux_density}, result.temperature, stored);
    result.heat_removed = dt * result.report.cooling.total();
    if (!result.report.converged()) {
      result.heat_removed = std::numeric_limits<Scalar>::quiet_NaN();
      result.temperature.fill(result.heat_removed);
    }
    return result;
  }

  /// The same step in place, for a time scheme of the caller's; its workspace is allocated once.
  /// `temperature` comes in as the first guess. `enthalpy` is only written, and may be the load's start
  /// enthalpy. It meets
  ///   Σ V·(enthalpy − start enthalpy) = dt·(Σ V·power density − cooling)
  /// to rounding, whatever the tolerance. A step that fails leaves both fields as they were.
  ThermalReport<Scalar> advance(const ThermalLoad<Scalar>& load, Field<Scalar>& temperature,
                                Field<Scalar>& enthalpy, std::optional<Scalar> tolerance = {}) {
    FieldView<Scalar>(temperature).read(grid().nr(), grid().nz(), "the temperature", copy_);
    FieldView<Scalar>(enthalpy).read(grid().nr(), grid().nz(), "the enthalpy", copy_);
    return advance(load, {temperature.data(), temperature.size()}, {enthalpy.data(), enthalpy.size()},
                   tolerance);
  }

  /// The same on flat arrays in the order of a Field.
  ThermalReport<Scalar> advance(const ThermalLoad<Scalar>& load, std::span<Scalar> temperature,
                                std::span<Scalar> enthalpy, std::optional<Scalar> tolerance = {}) {
    const Index size = grid().size();
    detail::require(std::ssize(temperature) == size && std::ssize(enthalpy) == size, "the temperature has ",
                    temperature.size(), " values and the enthalpy ", enthalpy.size(), "; the grid has ",
                    size);
    const Scalar wanted = tolerance.value_or(options_.tolerance);
    require_tolerance(wanted);
    temperature_ = Eigen::Map<const Vector<Scalar>>(temperature.data(), size);
    if (!(temperature_.minCoeff() > 0 && std::isfinite(temperature_.sum()))) {
      for (const Scalar value : temperature) detail::require_positive("a temperature", value);
    }

    ThermalReport<Scalar> report;
    const ThermalSystem<Scalar>* system = iterate(load, wanted, report);
    if (!report.converged()) return report;

    // The last correction enters all three results linearly, as it entered the balance.
    for (Index n = 0; n < size; ++n) {
      temperature[n] = temperature_[n] + change_[n];
      enthalpy[n] = system->enthalpy[n] + system->heat_capacity[n] * change_[n];
    }
    detail::for_each_face([&](const auto& face, Scalar before,
                              Scalar& after) { after = before + wall_flow(*system, face, change_); },
                          faces_, system->cooling, report.cooling);
    each_patch(*system, [&](const Patch& patch, const auto& walls) {
      for (Index k = 0; k < patch.size(); ++k)
        report.cooling.*patch.side += patch.area[k] * walls[k].conductance * change_[patch.cells[k]];
    });
    return report;
  }

 private:
  using System = ThermalSystem<Scalar>;
  using Face = detail::FaceCells<Scalar>;
  using Patch = detail::WallPatch<Scalar>;

  /// The properties are taken to vary little over this relative change of temperature.
  static constexpr Scalar small_change = Scalar(0.05L);
  /// An iteration that is still heading down at this temperature, K, has no solution to find.
  static constexpr Scalar coldest = Scalar(1e-4L);
  /// Multigrid sees smooth errors as well as rough ones. Another preconditioner may not, so it is run
  /// further.
  static constexpr Scalar linear_accuracy = Scalar(std::same_as<Inverse, ThermalMultigrid> ? 0.1L : 1e-4L);

  static void require_tolerance(Scalar tolerance) {
    detail::require_positive("the thermal tolerance", tolerance);
    detail::require(tolerance < 1, "the thermal tolerance is ", tolerance, "; it must be below 1");
  }

  /// On success the solution is `temperature_` + `change_`, and the system returned is that at
  /// `temperature_`.
  const System* iterate(const ThermalLoad<Scalar>& load, Scalar tolerance, ThermalReport<Scalar>& report) {
    const auto end = [&](SolveStatus status) {
      report.status = status;
      return nullptr;
    };
    Scalar last_size = 0, relaxation = 1;
    drift_ = infinity<Scalar>;
    while (report.iterations < options_.max_iterations) {
      const System& system = assembler_.assemble(temperature_, load);
      if (system.unphysical_cell >= 0) {
        return end(report.iterations == 0 ? refuse_cell(system.unphysical_cell, load)
                                          : SolveStatus::breakdown);
      }
      if (!std::isfinite(system.net_imbalance)) return end(SolveStatus::not_finite);
      const SolveStatus status = correct(system, report.linear_iterations);
      if (status != SolveStatus::converged) return end(status);
      ++report.iterations;

      const Scalar size = change_.cwiseQuotient(temperature_).template lpNorm<Eigen::Infinity>();
      report.residual = size * error_per_change(system, size, last_size, report.iterations);
      if (report.residual <= tolerance) {
        if (any_wall(system, [](const auto& wall) { return wall.temperature <= 0; })) {
          return end(SolveStatus::breakdown);
        }
        report.status = SolveStatus::converged;
        return &system;
      }
      limit(system, load, size);
      relaxation = relax(relaxation, report.iterations == 1);
      temperature_ += relaxation * change_;
      if (temperature_.minCoeff() < coldest) return end(SolveStatus::breakdown);
      last_size = size;
      drift_ += size;
    }
    return end(SolveStatus::iteration_limit);
  }

  /// Sets `change_` to Picard's correction.
  SolveStatus correct(const System& system, Index& linear_iterations) {
    const auto storage = as_vector(system.stencil.storage);
    // The matrix is diagonally dominant, so no change can exceed the largest imbalance/storage.
    const Scalar rounding = epsilon<Scalar> * temperature_.minCoeff();
    if ((system.imbalance.array().abs() <= rounding * storage.array()).all()) {
      change_.setZero();
    } else {
      bool stale = drift_ > small_change;
      detail::for_each_face([&](const auto& boundary) { stale |= !boundary.linear(); },
                            assembler_.boundaries());
      for (const Patch& patch : assembler_.patches()) stale |= !patch.boundary.linear();
      if (stale) {
        preconditioner_.update(system.stencil);
        drift_ = 0;
      }
      const SolveReport<Scalar> linear = linear_.solve_inexactly(system.stencil, preconditioner_,
                                                                 system.imbalance, change_, linear_accuracy);
      linear_iterations += linear.iterations;
      if (!linear.converged()) return linear.status;
    }
    // A uniform shift closes the balance of the whole body, however loosely the system was solved.
    // No sum() of a Map here: its rounding would depend on the address.
    const auto ones = Vector<Scalar>::Ones(change_.size());
    for (const Index k : assembler_.empty_cells()) change_[k] = 0;
    Scalar unbalanced = system.net_imbalance - storage.dot(change_), conductance = storage.dot(ones);
    for (const Index k : assembler_.empty_cells()) conductance -= storage[k];
    detail::for_each_face(
        [&](const Face& face) {
          unbalanced -= wall_flow(system, face, change_);
          conductance += wall_flow(system, face, ones);
        },
        faces_);
    change_.array() += unbalanced / conductance;
    for (const Index k : assembler_.empty_cells()) change_[k] = 0;
    return std::isfinite(unbalanced / conductance) ? SolveStatus::converged : SolveStatus::not_finite;
  }

  /// The further heat flow through a face, W, that the stencil gives for a change of temperature.
  template <class Change>
  static Scalar wall_flow(const System& system, const Face& face, const Change& change) {
    Scalar flow = 0;
    for (Index k = 0; k < face.size(); ++k)
      flow += face.conductance(system.stencil, k) * change[face.cell(k)];
    return flow;
  }

  template <class Visit>
  void each_patch(const System& system, const Visit& visit) const {
    for (std::size_t p = 0; p < system.exposed.size(); ++p) visit(assembler_.patches()[p], system.exposed[p]);
  }

  template <class Test>
  static bool any_wall(const System& system, const Test& test) {
    bool found = false;
    detail::for_each_face([&](const auto& walls) { found |= std::any_of(walls.begin(), walls.end(), test); },
                          system.walls);
    for (const auto& walls : system.exposed) found |= std::any_of(walls.begin(), walls.end(), test);
    return found;
  }

  /// Corrections that shrink by ρ each time add up to 1/(1 − ρ) of the first. A slow mode can hide behind a
  /// fast one, so there is a floor; it is higher while ρ is unknown, where a wall's law falls, and after many
  /// iterations.
  static Scalar error_per_change(const System& system, Scalar size, Scalar last_size, Index iterations) {
    if (size <= 4 * epsilon<Scalar>) return 1;
    const Scalar floor = any_wall(system, [](const auto& wall) { return wall.falling; }) ? 20 : 2;
    if (last_size == 0) return 5 * floor;
    const Scalar slowness = static_cast<Scalar>(iterations) / 3;
    return std::max({floor, slowness, 1 / std::max(1 - size / last_size, Scalar(0.01L))});
  }

  /// Keeps `change_`, whose largest relative entry is `size`, to where the linearisation can be trusted.
  void limit(const System& system, const ThermalLoad<Scalar>& load, Scalar size) {
    if (size > small_change) {
      const Scalar* field = read_flux_density(load);
      const auto column = [&](Index i) {
        for (Index j = 0; j < grid().nz(); ++j) {
          const Cell cell = grid().cell(i, j);
          if (std::abs(change_[cell.index]) <= small_change * temperature_[cell.index]) continue;
          change_[cell.index] = limit_by_enthalpy(system, cell, field ? field[cell.index] : 0);
        }
      };
      detail::parallel_for(grid().nr(), column, grid().size() >= detail::threaded_thermal_cells);
    }
    detail::for_each_face(
        [&](const Face& face, const ThermalBoundary<Scalar>& boundary, const auto& walls) {
          for (Index k = 0; k < face.size(); ++k) face_changes_[k] = change_[face.cell(k)];
          boundary.limit(walls, std::span(face_changes_).first(walls.size()));
          for (Index k = 0; k < face.size(); ++k) change_[face.cell(k)] = face_changes_[k];
        },
        faces_, assembler_.boundaries(), system.walls);
    each_patch(system, [&](const Patch& patch, const auto& walls) {
      face_changes_.resize(std::max(face_changes_.size(), walls.size()));
      for (Index k = 0; k < patch.size(); ++k) face_changes_[k] = change_[patch.cells[k]];
      patch.boundary.limit(walls, std::span(face_changes_).first(walls.size()));
      for (Index k = 0; k < patch.size(); ++k) change_[patch.cells[k]] = face_changes_[k];
    });
  }

  /// A cell's change, cut back to a factor of four in temperature and to the enthalpy that the linear solve
  /// gave the cell. The second matters where the heat capacity grows along the way.
  [[nodiscard]] Scalar limit_by_enthalpy(const System& system, const Cell& cell, Scalar field) const {
    const Scalar start = temperature_[cell.index];
    const Scalar gain = system.heat_capacity[cell.index] * change_[cell.index];
    Scalar near = 0, far = std::clamp(change_[cell.index], Scalar(-0.75L) * start, 3 * start), change = far;
    for (int k = 0; k < 20; ++k) {
      const ThermalProperties<Scalar> p = material()(cell, start + change, field);
      const Scalar surplus = (p.enthalpy - system.enthalpy[cell.index]) / gain - 1;
      if (std::abs(surplus) <= Scalar(0.02L) || (k == 0 && surplus < 0)) break;
      (surplus < 0 ? near : far) = change;
      change -= surplus * gain / p.heat_capacity;
      if (!((change - near) * (far - change) > 0)) change = (near + far) / 2;
    }
    return change;
  }

  /// Aitken's factor, from the last two relative changes. It damps an iteration that swings to and fro.
  Scalar relax(Scalar relaxation, bool first) {
    const Scalar ratio =
        first ? 0 : change_.cwiseQuotient(temperature_).dot(last_change_) / last_change_.squaredNorm();
    last_change_ = change_.cwiseQuotient(temperature_);
    return std::clamp(ratio < 1 ? relaxation / (1 - ratio) : 2 * relaxation, Scalar(0.05L), Scalar(1));
  }

  const Scalar* read_flux_density(const ThermalLoad<Scalar>& load) {
    if (!load.flux_density.given()) return nullptr;
    return load.flux_density.read(grid().nr(), grid().nz(), "the flux density", copy_).data();
  }

  /// For a cell that is unphysical at the caller's own temperature. Throws, unless its field is to blame.
  SolveStatus refuse_cell(Index index, const ThermalLoad<Scalar>& load) {
    const Scalar* field = read_flux_density(load);
    if (field && !std::isfinite(field[index])) return SolveStatus::not_finite;
    const Cell cell = grid().cell(index / grid().nz(), index % grid().nz());
    const ThermalProperties<Scalar> p = material()(cell, temperature_[index], field ? field[index] : 0);
    throw InvalidInput(detail::message(
        "cell (", cell.i, ", ", cell.j, ") at ", temperature_[index], " K has a heat capacity of ",
        p.heat_capacity, " and conductivities of ", p.conductivity_r, " and ", p.conductivity_z,
        "; the first must be positive, the others zero or positive, and all finite"));
  }

  ThermalAssembler<Scalar, Material> assembler_;
  PerFace<Face> faces_;
  ThermalOptions<Scalar> options_;
  Inverse preconditioner_;
  Scalar drift_ = 0;  ///< The relative change of temperature since the preconditioner's update in this step.
  ConjugateGradient<Scalar> linear_;
  Vector<Scalar> temperature_, change_, last_change_;
  std::vector<Scalar> face_changes_, copy_;
};

/// Takes the scalar from the grid.
template <std::floating_point Scalar, class Material, class Inverse = ThermalMultigrid>
ThermalSolver(Grid<Scalar>, Material, ThermalBoundaries<Scalar> = {}, ThermalOptions<Scalar> = {},
              Inverse = {}) -> ThermalSolver<Scalar, Material, Inverse>;

}  // namespace htsmag
