// The coefficients of the elastic operator: the law of every vertex, tabulated column by column.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <utility>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/geometry/grid.hpp"
#include "htsmag/mechanical/detail/vertex_law.hpp"
#include "htsmag/mechanical/supports.hpp"

namespace htsmag::detail {

/// Vertex (i, j) joins the cells (i − 1 + a, j − 1 + b). Cells beyond the surface have no size and stay at
/// rest, which is all that a held face needs. An empty cell has no stiffness, and the faces beside it are
/// free. A unit spring keeps it at rest.
template <Real Scalar>
struct ElasticStencil {
  using VertexMatrix = std::array<std::array<Scalar, 8>, 8>;

  /// What the pressures add to the normal tractions at a vertex of the surface.
  struct Preload {
    Index i = 0, j = 0;
    std::array<Scalar, 4> traction;
  };

  /// A vertex with three cells and an empty one. Shear acts on its two inner half faces alone, so the sweep
  /// leaves it out: γ_rz = Σ weight·u, and the three quarters carry the stress `modulus`·γ_rz.
  struct Corner {
    Index i = 0, j = 0;
    std::array<Scalar, 8> weight;  ///< In the order of `vertex_unknowns`, 1/m.
    Scalar modulus;                ///< Pa
    Scalar volume;                 ///< Of the quarters, m³.
  };

  /// The traction that follows the four normal ones of a VertexLaw.
  static constexpr int shear = 4;
  /// A vertex keeps the lower triangle of its normal stiffness, then its shear stiffness.
  static constexpr Index vertex_entries = 11;

  Grid<Scalar> grid;
  Supports<Scalar> supports;
  std::vector<FacePressures<Scalar>> by_region;  ///< Empty for the pressures of the `supports`.
  std::vector<Index> empty;                      ///< The grid's empty cells.
  std::vector<Compliance<Scalar>> compliance;
  std::vector<Scalar> half_dr, half_dz;  ///< Of cell k − 1.
  Matrix<Scalar> hooke;                  ///< Three columns for each of cells: nu_r, nu_z and e_hoop.
  Matrix<Scalar> vertices;
  std::vector<Preload> preloads;  ///< In the order of i.
  std::vector<Corner> corners;

  ElasticStencil(Grid<Scalar> on, const Supports<Scalar>& held, std::vector<FacePressures<Scalar>> pressures)
      : grid(std::move(on)),
        supports(held),
        by_region(std::move(pressures)),
        empty(grid.empty_cells()),
        compliance(grid.size()),
        half_dr(nr() + 2, Scalar(0)),
        half_dz(nz() + 2, Scalar(0)),
        hooke(nz(), 3 * nr()),
        vertices(nz() + 1, vertex_entries * (nr() + 1)) {
    check_supports(supports, grid.r_edges().front());
    if (!by_region.empty()) require_pressures();
    if (!empty.empty()) require_held();
    for (Index i = 0; i < nr(); ++i) half_dr[i + 1] = grid.dr(i) / Primal<Scalar>(2);
    for (Index j = 0; j < nz(); ++j) half_dz[j + 1] = grid.dz(j) / Primal<Scalar>(2);
  }

  static Index entry(Index i, int p, int q) {
    return vertex_entries * i + (p > q ? p * (p + 1) / 2 + q : q * (q + 1) / 2 + p);
  }
  static Index shear_entry(Index i) { return vertex_entries * (i + 1) - 1; }

  [[nodiscard]] Index nr() const { return grid.nr(); }
  [[nodiscard]] Index nz() const { return grid.nz(); }
  [[nodiscard]] bool inside(Index i, Index j) const { return i >= 0 && i < nr() && j >= 0 && j < nz(); }
  [[nodiscard]] Scalar ring(Index i) const { return 2 * pi<Scalar> * grid.r_edges()[i]; }

  /// On the exposed faces of a cell that is not empty.
  [[nodiscard]] FacePressures<Scalar> pressures(Index i, Index j) const {
    return by_region.empty() ? pressures_of(supports) : by_region[grid.region(i, j)];
  }

  [[gnu::cold]] void require_pressures() const {
    for (Index k = 0; k < grid.size(); ++k) {
      const int region = grid.region(k / nz(), k % nz());
      require(region < std::ssize(by_region), "a cell is in region ", region,
              "; pressures are given for regions 0 to ", std::ssize(by_region) - 1);
    }
    for (const FacePressures<Scalar>& p : by_region) {
      for (const Scalar& value : {p.bottom, p.top, p.inner, p.outer})
        require_finite("a region's pressure", value);
    }
  }

  /// Every cell must be tied to a held face, through the faces of others.
  [[gnu::cold]] void require_held() const {
    std::vector<char> tied(grid.size());
    std::vector<std::pair<Index, Index>> next;
    for (Index i = 0; i < nr(); ++i) {
      if (supports.bottom != Support::free) next.emplace_back(i, 0);
      if (supports.top != Support::free) next.emplace_back(i, nz() - 1);
    }
    while (!next.empty()) {
      const auto [i, j] = next.back();
      next.pop_back();
      if (!grid.filled(i, j) || std::exchange(tied[grid.index(i, j)], char(1)) != 0) continue;
      next.insert(next.end(), {{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}});
    }
    for (Index k = 0; k < grid.size(); ++k) {
      require(tied[k] != 0 || !grid.filled(k / nz(), k % nz()), "cell (", k / nz(), ", ", k % nz(),
              ") floats: empty cells cut it off from the face that is held");
    }
  }

  /// Fills the tables from `compliance`.
  void tabulate() {
    preloads.clear();
    corners.clear();
    for (Index i = 0; i <= nr(); ++i) {
      for (Index j = 0; j <= nz(); ++j) {
        tabulate_vertex(i, j);
        if (!inside(i, j)) continue;
        const Compliance<Scalar>& s = compliance[grid.index(i, j)];
        hooke(j, 3 * i) = s.nu_r;
        hooke(j, 3 * i + 1) = s.nu_z;
        hooke(j, 3 * i + 2) = s.e_hoop;
      }
    }
  }

  void tabulate_vertex(Index i, Index j) {
    VertexLaw<Scalar> law;
    int filled = 0, gap = -1;  // The number of quarters, and one that is empty.
    for (int k = 0; k < 4; ++k) {
      const int a = k / 2, b = k % 2;
      if (!inside(i - 1 + a, j - 1 + b)) continue;
      if (!grid.filled(i - 1 + a, j - 1 + b)) {
        gap = k;
        continue;
      }
      ++filled;
      law.add_quarter(a, b, half_dr[i + a] * half_dz[j + b], compliance[grid.index(i - 1 + a, j - 1 + b)]);
    }
    const bool beside_empty = gap >= 0;
    if (filled == 3) add_corner(i, j, gap, law.shear_stiffness());
    const bool on_side = i == 0 || i == nr(), on_end = j == 0 || j == nz();
    const Support end = j == 0 ? supports.bottom : supports.top;
    // The axis needs no traction: the cell beyond it is at rest, which gives u_r = 0 there.
    const bool on_axis = i == 0 && primal(ring(0)) == 0;
    const bool on_surface = on_side || on_end || beside_empty;
    for (int k = 0; on_surface && k < 2; ++k) {
      const Index row = j - 1 + k, column = i - 1 + k;
      if (const bool outside = grid.filled(i, row); outside != grid.filled(i - 1, row) && !on_axis)
        law.prescribe(k, outside ? -pressures(i, row).inner : -pressures(i - 1, row).outer);
      if (const bool above = grid.filled(column, j);
          above != grid.filled(column, j - 1) && (!on_end || end == Support::free))
        law.prescribe(2 + k, above ? -pressures(column, j).bottom : -pressures(column, j - 1).top);
    }
    law.invert();
    for (int p = 0; p < 4; ++p) {
      for (int q = 0; q <= p; ++q) vertices(j, entry(i, p, q)) = law.stiffness(p, q);
    }
    const bool sheared = !beside_empty && (on_end ? end == Support::clamped && !on_axis : !on_side);
    vertices(j, shear_entry(i)) = sheared ? law.shear_stiffness() : Scalar(0);
    if (!on_surface) return;
    const Preload preload{i, j, {law.preload(0), law.preload(1), law.preload(2), law.preload(3)}};
    // A traction of zero may still have derivatives.
    const auto matters = [](const Scalar& t) { return !std::floating_point<Scalar> || primal(t) != 0; };
    if (std::any_of(preload.traction.begin(), preload.traction.end(), matters)) preloads.push_back(preload);
  }

  void add_corner(Index i, Index j, int gap, const Scalar& shear_stiffness) {
    const int a = 1 - gap / 2, b = 1 - gap % 2;  // The column and the row with two cells.
    const Scalar width = half_dr[i] + half_dr[i + 1], height = half_dz[j] + half_dz[j + 1];
    const Scalar area = width * height - half_dr[i + 1 - a] * half_dz[j + 1 - b];
    std::array<Scalar, 8> weight;
    weight.fill(Scalar(0));
    weight[2 * a + 1] = Primal<Scalar>(1) / height;
    weight[2 * a] = -weight[2 * a + 1];
    weight[6 + b] = Primal<Scalar>(1) / width;
    weight[4 + b] = -weight[6 + b];
    corners.push_back({i, j, weight, shear_stiffness * area, ring(i) * area});
  }

  /// Pa
  [[nodiscard]] Scalar shear_stress(const Corner& corner, const Vector<Scalar>& u) const {
    const std::array<Index, 8> unknowns = vertex_unknowns(corner.i, corner.j);
    Scalar strain(0);
    for (int k = 0; k < 8; ++k) strain += corner.weight[k] * u[unknowns[k]];
    return corner.modulus * strain;
  }

  /// Sᵀ·K·S, where S maps the displacements to the stretches, plus the hoop stiffness.
  [[nodiscard]] VertexMatrix vertex_matrix(Index i, Index j) const {
    // Unknown k enters one stretch by its difference, and a radial one also enters another by its hoop
    // strain.
    std::array<std::array<Scalar, 5>, 8> stretch, traction;
    std::array<Scalar, 4> hoop;
    for (auto& column : stretch) column.fill(Scalar(0));
    for (int k = 0; k < 4; ++k) {
      const int a = k / 2, b = k % 2;
      const Scalar along_r = a == 1 ? half_dz[j + b] : Scalar(-half_dz[j + b]);
      const Scalar along_z = b == 1 ? half_dr[i + a] : Scalar(-half_dr[i + a]);
      hoop[k] = Scalar(0);
      if (!inside(i - 1 + a, j - 1 + b)) continue;
      const Compliance<Scalar>& s = compliance[grid.index(i - 1 + a, j - 1 + b)];
      const Scalar area_over_r = half_dr[i + a] * half_dz[j + b] / grid.r(i - 1 + a);
      stretch[k][b] = along_r + area_over_r * s.nu_r;
      stretch[k][2 + a] = area_over_r * s.nu_z;
      stretch[k][shear] = along_z;
      stretch[4 + k][2 + a] = along_z;
      if (i > 0 && i < nr()) stretch[4 + k][shear] = along_r;
      hoop[k] = area_over_r * s.e_hoop / grid.r(i - 1 + a);
    }
    for (int k = 0; k < 8; ++k) {
      for (int p = 0; p < 4; ++p) {
        traction[k][p] = Scalar(0);
        for (int q = 0; q < 4; ++q) traction[k][p] += vertices(j, entry(i, p, q)) * stretch[k][q];
      }
      traction[k][shear] = vertices(j, shear_entry(i)) * stretch[k][shear];
    }
    VertexMatrix matrix;
    for (int k = 0; k < 8; ++k) {
      for (int l = 0; l <= k; ++l) {
        Scalar sum = k == l && k < 4 ? hoop[k] : Scalar(0);
        for (int p = 0; p < 5; ++p) sum += stretch[l][p] * traction[k][p];
        matrix[k][l] = matrix[l][k] = ring(i) * sum;
      }
    }
    for (const Corner& c : corners) {
      for (int k = 0; c.i == i && c.j == j && k < 64; ++k)
        matrix[k / 8][k % 8] += c.volume * c.modulus * (c.weight[k / 8] * c.weight[k % 8]);
    }
    if (inside(i, j) && !grid.filled(i, j)) matrix[3][3] = matrix[7][7] = Scalar(1);
    return matrix;
  }

  [[nodiscard]] std::array<Index, 8> vertex_unknowns(Index i, Index j) const {
    std::array<Index, 8> unknowns{};
    for (int k = 0; k < 8; ++k) {
      const Index ci = i - 1 + k / 2 % 2, cj = j - 1 + k % 2;
      unknowns[k] = inside(ci, cj) ? k / 4 * grid.size() + grid.index(ci, cj) : -1;
    }
    return unknowns;
  }
};

}  // namespace htsmag::detail
