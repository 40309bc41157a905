// The matrix-free kernel of the elastic operator: from displacements to tractions, stresses and forces.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/linalg/detail/vector_kernels.hpp"
#include "htsmag/mechanical/detail/elastic_stencil.hpp"

namespace htsmag::detail {

/// Moves outwards through the grid, and holds two columns of cells and two of vertices at a time.
template <Real Scalar>
class TractionSweep {
 public:
  using Stencil = ElasticStencil<Scalar>;
  using ThermalStrains = std::span<const Axes<Scalar>>;

  explicit TractionSweep(Index nz) : nz_(nz) {
    const auto allocate = [&](std::span<std::vector<Scalar>> columns) {
      for (std::vector<Scalar>& column : columns) column.assign(nz + 2, Scalar(0));
    };
    for (int side = 0; side < 2; ++side) {
      allocate(cells_[side]);
      allocate(tractions_[side]);
    }
    allocate(stretch_);
    allocate(stress_);
    allocate(faces_);
  }

  /// Calls `visit(i)` for each column of cells from `first` to before `end`, during which the members below
  /// speak of that column. `pressed` adds the supports' pressures.
  template <class Visit>
  void run(const Stencil& s, const Vector<Scalar>& u, ThermalStrains thermal, bool pressed, Index first,
           Index end, const Visit& visit) {
    const auto is_inside = [first](const auto& preload) { return preload.i < first; };
    auto preload =
        pressed ? std::partition_point(s.preloads.begin(), s.preloads.end(), is_inside) : s.preloads.end();
    for (Index i = first - 1; i <= end; ++i) {
      cells_[0].swap(cells_[1]);
      tractions_[0].swap(tractions_[1]);
      if (i >= 0 && i < s.nr()) {
        read_cells(s, i, u, thermal.empty() ? thermal : thermal.subspan(i * nz_, nz_));
      } else {
        read_nothing();
      }
      if (i < first) continue;
      find_tractions(s, i);
      for (; preload != s.preloads.end() && preload->i == i; ++preload) {
        for (int p = 0; p < 4; ++p) tractions_[1][p][preload->j] += preload->traction[p];
      }
      if (i == first) continue;
      average_stresses(s, i - 1);
      visit(i - 1);
    }
  }

  [[nodiscard]] const Scalar& stress_rr(Index j) const { return stress_[rr][j]; }
  [[nodiscard]] const Scalar& stress_hoop(Index j) const { return stress_[hoop][j]; }
  [[nodiscard]] const Scalar& stress_zz(Index j) const { return stress_[zz][j]; }
  [[nodiscard]] const Scalar& hoop_strain(Index j) const { return cells_[0][strain][j + 1]; }
  [[nodiscard]] Scalar stress_rz(Index j) const {
    const std::vector<Scalar>&in = tractions_[0][shear], &out = tractions_[1][shear];
    return (in[j] + in[j + 1] + out[j] + out[j + 1]) / Primal<Scalar>(4);
  }

  /// Writes minus the force of the stresses on each cell of column i.
  void balance(const Stencil& s, Index i, Vector<Scalar>& force) const {
    const Scalar hr = s.half_dr[i + 1], wedge = 8 * pi<Scalar> * hr;
    const Scalar* hz = &s.half_dz[1];
    const Scalar *tau_in = tractions_[0][shear].data(), *tau_out = tractions_[1][shear].data();
    const Scalar in = s.ring(i), out = s.ring(i + 1);
    assign_each(&force[i * nz_], nz_, [&](Index j) -> Scalar {
      return hz[j] * (faces_[inner][j] - faces_[outer][j] + wedge * stress_[hoop][j]) +
             hr * (in * (tau_in[j] - tau_in[j + 1]) + out * (tau_out[j] - tau_out[j + 1]));
    });
    const Scalar bonded_in = i > 0 ? in : Scalar(0), bonded_out = i + 1 < s.nr() ? out : Scalar(0);
    assign_each(&force[s.grid.size() + i * nz_], nz_, [&](Index j) -> Scalar {
      return hz[j] * (bonded_in * (tau_in[j] + tau_in[j + 1]) - bonded_out * (tau_out[j] + tau_out[j + 1])) +
             hr * (faces_[lower][j] - faces_[lower][j + 1]);
    });
  }

 private:
  template <std::size_t Count>
  using Columns = std::array<std::vector<Scalar>, Count>;

  // What `cells_`, `tractions_`, `stress_` and `faces_` hold.
  static constexpr int u_r = 0, u_z = 1, strain = 2, free_r = 3, free_z = 4;
  static constexpr int shear = Stencil::shear;
  static constexpr int rr = 0, hoop = 1, zz = 2;
  static constexpr int inner = 0, outer = 1, lower = 2;

  void read_nothing() {
    for (std::vector<Scalar>& column : cells_[1]) std::fill(column.begin(), column.end(), Scalar(0));
  }

  /// Column i of cells: displacement, mechanical hoop strain, and the strains left when σ_rr = σ_zz = 0.
  void read_cells(const Stencil& s, Index i, const Vector<Scalar>& u, ThermalStrains thermal) {
    const auto column = [&](int k) { return &cells_[1][k][1]; };
    const Scalar* radial = &u[i * nz_];
    std::copy_n(radial, nz_, column(u_r));
    std::copy_n(&u[s.grid.size() + i * nz_], nz_, column(u_z));
    const Scalar curvature = Primal<Scalar>(1) / s.grid.r(i);
    Scalar* hoop_strain = column(strain);
    assign_each(hoop_strain, nz_, [&](Index j) -> Scalar { return curvature * radial[j]; });
    for (Index j = 0; j < std::ssize(thermal); ++j) hoop_strain[j] -= thermal[j].theta;
    for (int k = 0; k < 2; ++k) {
      const Scalar* nu = &s.hooke(0, 3 * i + k);
      assign_each(column(free_r + k), nz_, [&](Index j) -> Scalar { return -nu[j] * hoop_strain[j]; });
    }
    for (Index j = 0; j < std::ssize(thermal); ++j) {
      column(free_r)[j] += thermal[j].r;
      column(free_z)[j] += thermal[j].z;
    }
  }

  /// Column i of vertices. Displacements are subtracted first: their differences are far smaller than they.
  void find_tractions(const Stencil& s, Index i) {
    const Index n = nz_ + 1;
    const Columns<5>&in = cells_[0], &out = cells_[1];
    const Scalar hr_in = s.half_dr[i], hr_out = s.half_dr[i + 1];
    const Scalar* hz = s.half_dz.data();
    for (int k = 0; k < 2; ++k) {
      assign_each(stretch_[k].data(), n, [&](Index j) -> Scalar {
        const Index row = j + k;
        return hz[row] * (out[u_r][row] - in[u_r][row] - hr_in * in[free_r][row] - hr_out * out[free_r][row]);
      });
      const Scalar hr = s.half_dr[i + k];
      const Scalar *axial = cells_[k][u_z].data(), *free = cells_[k][free_z].data();
      assign_each(stretch_[2 + k].data(), n, [&](Index j) -> Scalar {
        return hr * (axial[j + 1] - axial[j] - hz[j] * free[j] - hz[j + 1] * free[j + 1]);
      });
    }
    for (int p = 0; p < 4; ++p) {
      std::array<const Scalar*, 4> k{};
      for (int q = 0; q < 4; ++q) k[q] = &s.vertices(0, Stencil::entry(i, p, q));
      assign_each(tractions_[1][p].data(), n, [&](Index j) -> Scalar {
        return k[0][j] * stretch_[0][j] + k[1][j] * stretch_[1][j] + k[2][j] * stretch_[2][j] +
               k[3][j] * stretch_[3][j];
      });
    }
    // In the corner of a clamped face, shear acts on that face alone.
    const Primal<Scalar> bonded = i > 0 && i < s.nr() ? 1 : 0;
    const Scalar* k = &s.vertices(0, Stencil::shear_entry(i));
    assign_each(tractions_[1][shear].data(), n, [&](Index j) -> Scalar {
      const Scalar along_z = hr_in * (in[u_r][j + 1] - in[u_r][j]) + hr_out * (out[u_r][j + 1] - out[u_r][j]);
      const Scalar along_r =
          hz[j] * (out[u_z][j] - in[u_z][j]) + hz[j + 1] * (out[u_z][j + 1] - in[u_z][j + 1]);
      return k[j] * (along_z + bonded * along_r);
    });
  }

  /// The volume means of the normal stresses in column i. On the way, `faces_` gets the tractions times the
  /// circumference, summed over the two halves of a face.
  void average_stresses(const Stencil& s, Index i) {
    const std::array<Scalar, 2> ring{s.ring(i), s.ring(i + 1)};
    for (const int side : {inner, outer}) {
      const Columns<5>& t = tractions_[side];
      assign_each(faces_[side].data(), nz_,
                  [&](Index j) -> Scalar { return ring[side] * (t[1][j] + t[0][j + 1]); });
    }
    assign_each(faces_[lower].data(), nz_ + 1, [&](Index j) -> Scalar {
      return ring[inner] * tractions_[inner][3][j] + ring[outer] * tractions_[outer][2][j];
    });
    const Scalar weight = Primal<Scalar>(1) / (8 * pi<Scalar> * s.grid.r(i));
    assign_each(stress_[rr].data(), nz_,
                [&](Index j) -> Scalar { return weight * (faces_[inner][j] + faces_[outer][j]); });
    assign_each(stress_[zz].data(), nz_,
                [&](Index j) -> Scalar { return weight * (faces_[lower][j] + faces_[lower][j + 1]); });
    const Scalar *nu_r = &s.hooke(0, 3 * i), *nu_z = &s.hooke(0, 3 * i + 1), *e_hoop = &s.hooke(0, 3 * i + 2);
    assign_each(stress_[hoop].data(), nz_, [&](Index j) -> Scalar {
      return nu_r[j] * stress_[rr][j] + nu_z[j] * stress_[zz][j] + e_hoop[j] * hoop_strain(j);
    });
  }

  Index nz_;
  std::array<Columns<5>, 2> cells_, tractions_;  // The inner and the outer column.
  Columns<4> stretch_;
  Columns<3> stress_, faces_;
};

}  // namespace htsmag::detail
