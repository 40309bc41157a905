// The matrix-free kernel of the elastic operator: from displacements to tractions, stresses and forces.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "htsmag/core/field.hpp"
#include "htsmag/mechanical/elastic_stencil.hpp"

namespace htsmag::detail {

/// Moves outwards through the grid, and holds two columns of cells and two of vertices at a time.
template <Real Scalar>
class TractionSweep {
 public:
  using Stencil = ElasticStencil<Scalar>;
  using ThermalStrains = std::span<const Axes<Scalar>>;

  explicit TractionSweep(Index nz) : nz_(nz), stretch_(nz + 1, 4), stress_(nz, 3), faces_(nz + 1, 4) {
    for (Table& cells : cells_) cells.setZero(nz + 2, 5);
    for (Table& tractions : tractions_) tractions.setZero(nz + 1, 5);
  }

  /// Calls `visit(i)` for each column of cells, during which the members below speak of that column.
  /// `pressed` adds the supports' pressures.
  template <class Visit>
  void run(const Stencil& s, const Vector<Scalar>& u, ThermalStrains thermal, bool pressed,
           const Visit& visit) {
    auto preload = pressed ? s.preloads.begin() : s.preloads.end();
    cells_[1].setZero();
    for (Index i = 0; i <= s.nr(); ++i) {
      cells_[0].swap(cells_[1]);
      tractions_[0].swap(tractions_[1]);
      if (i < s.nr()) {
        read_cells(s, i, u, thermal.empty() ? thermal : thermal.subspan(i * nz_, nz_));
      } else {
        cells_[1].setZero();
      }
      find_tractions(s, i);
      for (; preload != s.preloads.end() && preload->i == i; ++preload) {
        for (int p = 0; p < 4; ++p) tractions_[1](preload->j, p) += preload->traction[p];
      }
      if (i == 0) continue;
      average_stresses(s, i - 1);
      visit(i - 1);
    }
  }

  [[nodiscard]] const Scalar& stress_rr(Index j) const { return stress_(j, rr); }
  [[nodiscard]] const Scalar& stress_hoop(Index j) const { return stress_(j, hoop); }
  [[nodiscard]] const Scalar& stress_zz(Index j) const { return stress_(j, zz); }
  [[nodiscard]] const Scalar& hoop_strain(Index j) const { return cells_[0](j + 1, strain); }
  [[nodiscard]] Scalar stress_rz(Index j) const {
    const Table &in = tractions_[0], &out = tractions_[1];
    return (in(j, shear) + in(j + 1, shear) + out(j, shear) + out(j + 1, shear)) / Primal<Scalar>(4);
  }

  /// Writes minus the force of the stresses on each cell of column i.
  void balance(const Stencil& s, Index i, Vector<Scalar>& force) {
    const Index n = nz_;
    const Scalar hr = s.half_dr[i + 1];
    const auto hz = view(s.half_dz, 0, 1, n);
    const auto tau = [&](int side, Index first, Index count) {
      return view(tractions_[side], shear, first, count);
    };
    const auto face = [&](int k, Index first) { return view(faces_, k, first, n); };
    edit(faces_, lower_shear, 0, n + 1) = s.ring(i) * tau(0, 0, n + 1) + s.ring(i + 1) * tau(1, 0, n + 1);
    edit(force, 0, i * n, n) =
        hz * (face(inner, 0) - face(outer, 0) + Scalar(8 * pi<Scalar> * hr) * view(stress_, hoop, 0, n)) +
        hr * (face(lower_shear, 0) - face(lower_shear, 1));
    const Scalar in = i > 0 ? s.ring(i) : Scalar(0), out = i + 1 < s.nr() ? s.ring(i + 1) : Scalar(0);
    edit(force, 0, s.grid.size() + i * n, n) =
        hz * (in * (tau(0, 0, n) + tau(0, 1, n)) - out * (tau(1, 0, n) + tau(1, 1, n))) +
        hr * (face(lower, 0) - face(lower, 1));
  }

 private:
  using Column = typename Stencil::Column;
  using Table = typename Stencil::Table;

  // The columns of `cells_`, `tractions_`, `stress_` and `faces_`.
  static constexpr int u_r = 0, u_z = 1, strain = 2, free_r = 3, free_z = 4;
  static constexpr int shear = Stencil::shear;
  static constexpr int rr = 0, hoop = 1, zz = 2;
  static constexpr int inner = 0, outer = 1, lower = 2, lower_shear = 3;

  /// `count` values down a column. The kernels use no other Eigen type, which keeps them quick to compile.
  template <class Array>
  static Eigen::Map<const Column> view(const Array& array, Index column, Index first, Index count) {
    return {array.data() + column * array.rows() + first, count};
  }
  template <class Array>
  static Eigen::Map<Column> edit(Array& array, Index column, Index first, Index count) {
    return {array.data() + column * array.rows() + first, count};
  }

  /// Column i of cells: displacement, mechanical hoop strain, and the strains left when σ_rr = σ_zz = 0.
  void read_cells(const Stencil& s, Index i, const Vector<Scalar>& u, ThermalStrains thermal) {
    Table& cells = cells_[1];
    std::copy_n(u.data() + i * nz_, nz_, &cells(1, u_r));
    std::copy_n(u.data() + s.grid.size() + i * nz_, nz_, &cells(1, u_z));
    edit(cells, strain, 1, nz_) = Scalar(Primal<Scalar>(1) / s.grid.r(i)) * view(cells, u_r, 1, nz_);
    for (Index j = 0; j < std::ssize(thermal); ++j) cells(j + 1, strain) -= thermal[j].theta;
    for (int k = 0; k < 2; ++k) {
      edit(cells, free_r + k, 1, nz_) = -view(s.hooke, 3 * i + k, 0, nz_) * view(cells, strain, 1, nz_);
    }
    for (Index j = 0; j < std::ssize(thermal); ++j) {
      cells(j + 1, free_r) += thermal[j].r;
      cells(j + 1, free_z) += thermal[j].z;
    }
  }

  /// Column i of vertices. Displacements are subtracted first: their differences are far smaller than they.
  void find_tractions(const Stencil& s, Index i) {
    const Index n = nz_ + 1;
    const auto at = [&](int k, int a, int b) { return view(cells_[a], k, b, n); };
    const auto hz = [&](int b) { return view(s.half_dz, 0, b, n); };
    const auto hr = [&](int a) { return s.half_dr[i + a]; };
    for (int k = 0; k < 2; ++k) {
      edit(stretch_, k, 0, n) =
          hz(k) * (at(u_r, 1, k) - at(u_r, 0, k) - hr(0) * at(free_r, 0, k) - hr(1) * at(free_r, 1, k));
      edit(stretch_, 2 + k, 0, n) =
          hr(k) * (at(u_z, k, 1) - at(u_z, k, 0) - hz(0) * at(free_z, k, 0) - hz(1) * at(free_z, k, 1));
    }
    for (int p = 0; p < 4; ++p) {
      const auto term = [&](int q) {
        return view(s.vertices, Stencil::entry(i, p, q), 0, n) * view(stretch_, q, 0, n);
      };
      edit(tractions_[1], p, 0, n) = term(0) + term(1) + term(2) + term(3);
    }
    // In the corner of a clamped face, shear acts on that face alone.
    const Scalar sides(i > 0 && i < s.nr() ? 1 : 0);
    edit(tractions_[1], shear, 0, n) =
        view(s.vertices, Stencil::shear_entry(i), 0, n) *
        (hr(0) * (at(u_r, 0, 1) - at(u_r, 0, 0)) + hr(1) * (at(u_r, 1, 1) - at(u_r, 1, 0)) +
         sides * (hz(0) * (at(u_z, 1, 0) - at(u_z, 0, 0)) + hz(1) * (at(u_z, 1, 1) - at(u_z, 0, 1))));
  }

  /// The volume means of the normal stresses in column i. On the way, `faces_` gets the tractions times the
  /// circumference, summed over the two halves of a face.
  void average_stresses(const Stencil& s, Index i) {
    const Index n = nz_;
    for (const int side : {inner, outer}) {
      edit(faces_, side, 0, n) =
          s.ring(i + side) * (view(tractions_[side], 1, 0, n) + view(tractions_[side], 0, 1, n));
    }
    edit(faces_, lower, 0, n + 1) =
        s.ring(i) * view(tractions_[0], 3, 0, n + 1) + s.ring(i + 1) * view(tractions_[1], 2, 0, n + 1);
    const Scalar weight = Primal<Scalar>(1) / (8 * pi<Scalar> * s.grid.r(i));
    const auto hooke = [&](int k) { return view(s.hooke, 3 * i + k, 0, n); };
    edit(stress_, rr, 0, n) = weight * (view(faces_, inner, 0, n) + view(faces_, outer, 0, n));
    edit(stress_, zz, 0, n) = weight * (view(faces_, lower, 0, n) + view(faces_, lower, 1, n));
    edit(stress_, hoop, 0, n) = hooke(0) * view(stress_, rr, 0, n) + hooke(1) * view(stress_, zz, 0, n) +
                                hooke(2) * view(cells_[0], strain, 1, n);
  }

  Index nz_;
  std::array<Table, 2> cells_, tractions_;  // The inner and the outer column.
  Table stretch_, stress_, faces_;
};

}  // namespace htsmag::detail
