// The heat balance of a backward-Euler step in enthalpy form, linearised about a temperature field:
//   V·(H(T) − H_start)/Δt + Σ_faces conductance·(T − T_neighbour) + wall flux·area = V·power density.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/geometry/grid.hpp"
#include "htsmag/materials/policies.hpp"
#include "htsmag/thermal/boundary.hpp"
#include "htsmag/thermal/detail/wall_patches.hpp"
#include "htsmag/thermal/stencil.hpp"

namespace htsmag {

/// What drives one step. The arrays are borrowed.
template <Real Scalar = double>
struct ThermalLoad {
  FieldView<Scalar> start_enthalpy{};  ///< At the start of the step, J/m³.
  FieldView<Scalar> power_density{};   ///< The heating, W/m³; zero if left out.
  Scalar dt{0};                        ///< The length of the step, s. It must be positive.
  FieldView<Scalar> flux_density{};    ///< |B| in T, for the material; zero if left out.
};

/// The balance at one temperature field. Picard's correction to that field solves `stencil`·δT = `imbalance`.
template <Real Scalar = double>
struct ThermalSystem {
  ThermalStencil<Scalar> stencil;  ///< The matrix of the linearised balance, W/K.
  Vector<Scalar> imbalance{};      ///< Heat generated, less that stored and conducted away, per cell, W.
  Vector<Scalar> enthalpy{};       ///< Of each cell at this temperature, J/m³.
  Vector<Scalar> heat_capacity{};  ///< Of each cell at this temperature, J/m³/K.
  PerFace<std::vector<Wall<Scalar>>> walls{};  ///< Along each face, in the order of rising z or r.
  PerFace<Scalar> cooling{};                   ///< Leaving each face, W.
  Scalar net_imbalance{0};                     ///< Σ imbalance, without the rounding of the inner flows, W.
  /// The flat index of the first cell whose heat capacity is not positive, whose conductivity is negative, or
  /// in which either is not finite. If there is such a cell, the system is meaningless. Otherwise −1.
  Index unphysical_cell = -1;
  /// With empty cells or boundaries by region, these take the place of `walls`: one list for the faces of
  /// each region that look one way. Their conductances are in the stencil's `storage`.
  std::vector<std::vector<Wall<Scalar>>> exposed{};
};

namespace detail {

/// The cells along one face of a grid, and that face's entries in the stencil.
template <class Scalar>
struct FaceCells {
  Index first = 0, stride = 0;            ///< In a flat field.
  Index first_face = 0, face_stride = 0;  ///< In the stencil's `radial` or `axial`.
  bool radial = false;
  std::vector<Scalar> area{};

  [[nodiscard]] Index size() const { return std::ssize(area); }
  [[nodiscard]] Index cell(Index k) const { return first + k * stride; }

  template <class Stencil>
  auto& conductance(Stencil& stencil, Index k) const {
    return (radial ? stencil.radial : stencil.axial).data()[first_face + k * face_stride];
  }
};

template <class Scalar>
PerFace<FaceCells<Scalar>> face_cells(const Grid<Scalar>& grid) {
  const Index nr = grid.nr(), nz = grid.nz();
  PerFace<FaceCells<Scalar>> faces{.inner = {0, 1, 0, 1, true},
                                   .outer = {(nr - 1) * nz, 1, nr * nz, 1, true},
                                   .bottom = {0, nz, 0, nz + 1, false},
                                   .top = {nz - 1, nz, nz, nz + 1, false}};
  for (Index j = 0; j < nz; ++j) {
    faces.inner.area.push_back(2 * pi<Scalar> * grid.r_edges().front() * grid.dz(j));
    faces.outer.area.push_back(2 * pi<Scalar> * grid.r_edges().back() * grid.dz(j));
  }
  for (Index i = 0; i < nr; ++i) faces.bottom.area.push_back(2 * pi<Scalar> * grid.r(i) * grid.dr(i));
  faces.top.area = faces.bottom.area;
  return faces;
}

/// Calls `body` four times, with one face's entry of each PerFace.
template <class Body, class... Tables>
void for_each_face(const Body& body, Tables&... tables) {
  body(tables.inner...);
  body(tables.outer...);
  body(tables.bottom...);
  body(tables.top...);
}

}  // namespace detail

/// Builds the ThermalSystem of a time step. The conductance between two cells is their face's area over the
/// resistances of the two half cells in series. It accepts `Eigen::AutoDiffScalar`. Use one object per
/// thread.
template <Real Scalar, class Material>
class ThermalAssembler {
  static_assert(
      ThermalMaterial<Material, Scalar>,
      "a thermal material is called as material(cell, temperature, field) and returns ThermalProperties");

 public:
  /// Allocates the system. If the grid starts on the axis, its inner face is made adiabatic. A face
  /// beside an empty cell has the boundary of the grid's face that looks the same way.
  ThermalAssembler(Grid<Scalar> grid, Material material, ThermalBoundaries<Scalar> boundaries = {})
      : grid_(std::move(grid)),
        material_(std::move(material)),
        boundaries_(std::move(boundaries)),
        faces_(detail::face_cells(grid_)),
        system_{ThermalStencil<Scalar>(grid_.nr(), grid_.nz())},
        conductivity_r_(grid_.size()),
        conductivity_z_(grid_.size()),
        zeros_(grid_.nz(), Scalar(0)),
        face_temperatures_(std::max(grid_.nr(), grid_.nz())),
        column_surplus_(grid_.nr()),
        column_unphysical_(grid_.nr()),
        empty_(grid_.empty_cells()) {
    if (primal(grid_.r_edges().front()) == 0) boundaries_.inner = Adiabatic{};  // The axis has no area.
    for (Index j = 0; j < grid_.nz(); ++j) dz_.push_back(grid_.dz(j));
    for (auto* vector : {&system_.imbalance, &system_.enthalpy, &system_.heat_capacity}) {
      vector->resize(grid_.size());
    }
    detail::for_each_face([](const auto& face, auto& walls) { walls.resize(face.size()); }, faces_,
                          system_.walls);
    if (!empty_.empty()) set_patches([&](int) -> const ThermalBoundaries<Scalar>& { return boundaries_; });
  }

  /// Replaces the boundaries by a set for each region label, which acts on the exposed faces of its cells.
  void set_region_boundaries(const std::vector<ThermalBoundaries<Scalar>>& by_region) {
    set_patches([&](int region) -> const ThermalBoundaries<Scalar>& {
      detail::require(region < std::ssize(by_region), "a cell is in region ", region,
                      "; boundaries are given for regions 0 to ", std::ssize(by_region) - 1);
      return by_region[region];
    });
  }

  /// Its own copy of the grid.
  [[nodiscard]] const Grid<Scalar>& grid() const { return grid_; }
  /// Its own copy of the material.
  [[nodiscard]] const Material& material() const { return material_; }
  /// The conditions in force on the system's `walls`.
  [[nodiscard]] const ThermalBoundaries<Scalar>& boundaries() const { return boundaries_; }
  /// For the library's own use: where the system's `exposed` walls lie.
  [[nodiscard]] const std::vector<detail::WallPatch<Scalar>>& patches() const { return patches_; }
  /// As the grid has them. They store nothing, and have no imbalance.
  [[nodiscard]] const std::vector<Index>& empty_cells() const { return empty_; }

  /// The enthalpy density, J/m³, at `temperature` (K) and `flux_density` (|B| in T; zero if left out).
  [[nodiscard]] Field<Scalar> enthalpy(FieldView<Scalar> temperature,
                                       FieldView<Scalar> flux_density = {}) const {
    std::vector<Scalar> temperature_copy, flux_density_copy;
    const Scalar* t = read(temperature, "the temperature", temperature_copy);
    const Scalar* b = read_if_given(flux_density, "the flux density", flux_density_copy);
    Field<Scalar> values = grid_.field();
    for_each_column([&, nz = grid_.nz()](Index i) {
      for (Index j = 0; j < nz; ++j) detail::require_positive("a temperature", t[i * nz + j]);
      evaluate_enthalpy(i, column(t, i), column(b, i), values.data() + i * nz);
    });
    return values;
  }

  /// The system at `temperature` (K). The next call overwrites it.
  const ThermalSystem<Scalar>& assemble(FieldView<Scalar> temperature, const ThermalLoad<Scalar>& load) {
    detail::require_positive("the time step", load.dt);
    const Scalar* t = read(temperature, "the temperature", temperature_copy_);
    const Scalar* start = read(load.start_enthalpy, "the start enthalpy", start_copy_);
    const Scalar* power = read_if_given(load.power_density, "the power density", power_copy_);
    const Scalar* b = read_if_given(load.flux_density, "the flux density", flux_density_copy_);
    const Scalar rate = Primal<Scalar>(1) / load.dt;

    // The walls are added last: until then their conductances are zero.
    detail::for_each_face(
        [&](const auto& face) {
          for (Index k = 0; k < face.size(); ++k) face.conductance(system_.stencil, k) = Scalar(0);
        },
        faces_);
    for_each_column([&](Index i) { evaluate_material(i, column(t, i), column(b, i)); });
    for_each_column([&](Index i) { set_conductances(i); });
    for_each_column([&](Index i) { balance(i, t, column(start, i), column(power, i), rate); });
    system_.unphysical_cell = -1;
    system_.net_imbalance = Scalar(0);
    for (Index i = 0; i < grid_.nr(); ++i) {
      if (system_.unphysical_cell < 0) system_.unphysical_cell = column_unphysical_[i];
      system_.net_imbalance += column_surplus_[i];
    }
    if (system_.unphysical_cell >= 0) return system_;
    detail::for_each_face([&](auto&... entries) { add_walls(t, entries...); }, faces_, boundaries_,
                          system_.walls, system_.cooling);
    for (std::size_t p = 0; p < patches_.size(); ++p) add_patch(t, patches_[p], system_.exposed[p]);
    system_.net_imbalance -= system_.cooling.total();
    return system_;
  }

 private:
  const Scalar* read(FieldView<Scalar> view, std::string_view name, std::vector<Scalar>& copy) const {
    return view.read(grid_.nr(), grid_.nz(), name, copy).data();
  }
  const Scalar* read_if_given(FieldView<Scalar> view, std::string_view name,
                              std::vector<Scalar>& copy) const {
    return view.given() ? read(view, name, copy) : nullptr;
  }
  const Scalar* column(const Scalar* field, Index i) const {
    return field ? field + i * grid_.nz() : zeros_.data();
  }

  template <class Body>
  void for_each_column(const Body& body) const {
    detail::parallel_for(grid_.nr(), body, grid_.size() >= detail::threaded_thermal_cells);
  }

  /// An empty cell conducts nothing. Its capacity only keeps the stencil definite.
  ThermalProperties<Scalar> properties(const Cell& cell, const Scalar& temperature,
                                       const Scalar& field) const {
    if (cell.region < 0) return {Scalar(1)};
    return material_(cell, temperature, field);
  }

  template <class OfRegion>
  void set_patches(const OfRegion& of_region) {
    patches_ = detail::wall_patches(grid_, of_region);
    boundaries_ = {};
    system_.exposed.clear();
    for (const detail::WallPatch<Scalar>& patch : patches_) {
      system_.exposed.emplace_back(patch.cells.size());
      face_temperatures_.resize(std::max(face_temperatures_.size(), patch.cells.size()));
    }
  }

  /// With the material inlined, its conductivity is not computed.
  [[gnu::flatten]] void evaluate_enthalpy(Index i, const Scalar* t, const Scalar* b, Scalar* enthalpy) const {
    for (Index j = 0, nz = grid_.nz(); j < nz; ++j)
      enthalpy[j] = properties(grid_.cell(i, j), t[j], b[j]).enthalpy;
  }

  [[gnu::flatten]] void evaluate_material(Index i, const Scalar* t, const Scalar* b) {
    Index unphysical = -1;
    for (Index j = 0, nz = grid_.nz(); j < nz; ++j) {
      const Cell cell = grid_.cell(i, j);
      const ThermalProperties<Scalar> p = properties(cell, t[j], b[j]);
      system_.heat_capacity[cell.index] = p.heat_capacity;
      system_.enthalpy[cell.index] = p.enthalpy;
      conductivity_r_[cell.index] = p.conductivity_r;
      conductivity_z_[cell.index] = p.conductivity_z;
      const Primal<Scalar> c = primal(p.heat_capacity), kr = primal(p.conductivity_r),
                           kz = primal(p.conductivity_z);
      const bool physical = c > 0 && kr >= 0 && kz >= 0 && c + kr + kz < infinity<Scalar>;
      if (!physical && unphysical < 0) unphysical = cell.index;
    }
    column_unphysical_[i] = unphysical;
  }

  /// Those between the cells of column i, and between it and column i − 1.
  void set_conductances(Index i) {
    const Index nz = grid_.nz();
    const Scalar* dz = dz_.data();
    const Primal<Scalar> tiny = std::sqrt(std::numeric_limits<Primal<Scalar>>::min());  // For two insulators.
    const Scalar* kz = &conductivity_z_[i * nz];
    const Scalar two_areas = Primal<Scalar>(2) * faces_.bottom.area[i];
    Scalar* axial = &system_.stencil.axial(i, 0);
    detail::for_lanes(1, nz, [=](Index j) {
      axial[j] = two_areas * kz[j - 1] * kz[j] / (dz[j - 1] * kz[j] + dz[j] * kz[j - 1] + tiny);
    });
    if (i == 0) return;
    const Scalar *k = &conductivity_r_[i * nz], *k_inside = k - nz;
    const Scalar dr = grid_.dr(i), dr_inside = grid_.dr(i - 1);
    const Scalar two_girths = 4 * pi<Scalar> * grid_.r_edges()[i];
    Scalar* radial = &system_.stencil.radial(i, 0);
    detail::for_lanes(0, nz, [=](Index j) {
      radial[j] = two_girths * dz[j] * k_inside[j] * k[j] / (dr_inside * k[j] + dr * k_inside[j] + tiny);
    });
  }

  void balance(Index i, const Scalar* t, const Scalar* start, const Scalar* power, Scalar rate) {
    const Index nz = grid_.nz();
    const Scalar area = faces_.bottom.area[i];
    const Scalar* dz = dz_.data();
    const Scalar* enthalpy = &system_.enthalpy[i * nz];
    const Scalar* capacity = &system_.heat_capacity[i * nz];
    Scalar* storage = &system_.stencil.storage(i, 0);
    Scalar* imbalance = &system_.imbalance[i * nz];
    detail::for_lanes(0, nz, [=](Index j) {
      storage[j] = area * dz[j] * capacity[j] * rate;
      imbalance[j] = area * dz[j] * (power[j] - (enthalpy[j] - start[j]) * rate);
    });
    for (Index j = 0; !empty_.empty() && j < nz; ++j) {
      if (grid_.region(i, j) < 0) imbalance[j] = Scalar(0);
    }
    column_surplus_[i] = system_.imbalance.segment(i * nz, nz).sum();
    system_.stencil.conduct(i, t, [=](Index j, const Scalar& flow) { imbalance[j] -= flow; });
  }

  void add_walls(const Scalar* t, const detail::FaceCells<Scalar>& face,
                 const ThermalBoundary<Scalar>& boundary, std::vector<Wall<Scalar>>& walls, Scalar& cooling) {
    const std::vector<Scalar>& conductivity = face.radial ? conductivity_r_ : conductivity_z_;
    const Scalar width = face.radial ? grid_.dr(face.first / grid_.nz()) : dz_[face.first];
    const Scalar reach = Primal<Scalar>(2) / width;
    for (Index k = 0; k < face.size(); ++k) {
      face_temperatures_[k] = t[face.cell(k)];
      walls[k].half_cell = conductivity[face.cell(k)] * reach;
    }
    boundary.evaluate(std::span<const Scalar>(face_temperatures_).first(walls.size()), walls);
    cooling = Scalar(0);
    for (Index k = 0; k < face.size(); ++k) {
      const Scalar flow = face.area[k] * walls[k].flux;
      face.conductance(system_.stencil, k) = face.area[k] * walls[k].conductance;
      system_.imbalance[face.cell(k)] -= flow;
      cooling += flow;
    }
  }

  void add_patch(const Scalar* t, const detail::WallPatch<Scalar>& patch, std::vector<Wall<Scalar>>& walls) {
    const std::vector<Scalar>& conductivity = patch.radial ? conductivity_r_ : conductivity_z_;
    for (Index k = 0; k < patch.size(); ++k) {
      face_temperatures_[k] = t[patch.cells[k]];
      walls[k].half_cell = conductivity[patch.cells[k]] * patch.reach[k];
    }
    patch.boundary.evaluate(std::span<const Scalar>(face_temperatures_).first(walls.size()), walls);
    for (Index k = 0; k < patch.size(); ++k) {
      const Scalar flow = patch.area[k] * walls[k].flux;
      system_.stencil.storage.data()[patch.cells[k]] += patch.area[k] * walls[k].conductance;
      system_.imbalance[patch.cells[k]] -= flow;
      system_.cooling.*patch.side += flow;
    }
  }

  Grid<Scalar> grid_;
  Material material_;
  ThermalBoundaries<Scalar> boundaries_;
  PerFace<detail::FaceCells<Scalar>> faces_;
  ThermalSystem<Scalar> system_;
  std::vector<Scalar> conductivity_r_, conductivity_z_, dz_, zeros_, face_temperatures_, column_surplus_;
  std::vector<Index> column_unphysical_, empty_;
  std::vector<detail::WallPatch<Scalar>> patches_;
  std::vector<Scalar> temperature_copy_, start_copy_, power_copy_, flux_density_copy_;
};

template <Real Scalar, class Material>
ThermalAssembler(Grid<Scalar>, Material, ThermalBoundaries<Scalar> = {})
    -> ThermalAssembler<Scalar, Material>;

}  // namespace htsmag
