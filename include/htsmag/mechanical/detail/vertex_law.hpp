// Hooke's law around one grid vertex: the tractions on the four half faces that meet there.
#pragma once

#include <array>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag::detail {

/// Hooke's law solved for what a face does not know. With mechanical strains ε,
///   ε_rr = s_rr·σ_rr + s_rz·σ_zz − nu_r·ε_θθ,     σ_θθ = e_hoop·ε_θθ + nu_r·σ_rr + nu_z·σ_zz,
///   ε_zz = s_rz·σ_rr + s_zz·σ_zz − nu_z·ε_θθ,     γ_rz = s_shear·σ_rz.
template <Real Scalar>
struct Compliance {
  Scalar s_rr{0}, s_rz{0}, s_zz{0}, s_shear{0};
  Scalar nu_r{0}, nu_z{0}, e_hoop{0};
};

/// Throws, naming the cell, unless the stiffness is positive definite.
template <Real Scalar>
Compliance<Scalar> compliance_of(const Stiffness<Scalar>& c, const Cell& cell) {
  constexpr Primal<Scalar> one = 1;
  const Scalar coupling = c.c13 / c.c11;
  Compliance<Scalar> s;
  s.s_zz = one / (c.c33 - coupling * c.c13);
  s.s_rz = -coupling * s.s_zz;
  s.s_rr = one / c.c11 - coupling * s.s_rz;
  s.s_shear = one / c.g_rz;
  s.nu_r = s.s_rr * c.c12 + s.s_rz * c.c23;
  s.nu_z = s.s_rz * c.c12 + s.s_zz * c.c23;
  s.e_hoop = c.c22 - s.nu_r * c.c12 - s.nu_z * c.c23;
  const auto positive = [](const Scalar& x) { return is_finite(x) && primal(x) > 0; };
  require(positive(c.c11) && positive(s.s_zz) && positive(s.e_hoop) && positive(s.s_shear),
          "the stiffness of cell (", cell.i, ", ", cell.j, ") in region ", cell.region,
          " must be finite and positive definite");
  return s;
}

template <Real Scalar>
bool same_values(const Stiffness<Scalar>& a, const Stiffness<Scalar>& b) {
  return a.c11 == b.c11 && a.c22 == b.c22 && a.c33 == b.c33 && a.c12 == b.c12 && a.c13 == b.c13 &&
         a.c23 == b.c23 && a.g_rz == b.g_rz;
}

/// The quarter cells around a vertex, in columns a (0 inside, 1 outside) and rows b (0 below, 1 above).
///
/// The normal tractions are t = (σ_rr in row 0, in row 1, σ_zz in column 0, in column 1), each shared by the
/// two quarters on its half face. The strains of these two must add up to the displacement between the cell
/// centres. That gives four equations, flexibility·t = stretch, where a stretch is that displacement less its
/// stress-free part, times the length of the half face.
template <Real Scalar>
class VertexLaw {
 public:
  void add_quarter(int a, int b, const Scalar& area, const Compliance<Scalar>& s) {
    m_[b][b] += area * s.s_rr;
    m_[2 + a][2 + a] += area * s.s_zz;
    m_[b][2 + a] = m_[2 + a][b] = area * s.s_rz;
    shear_flexibility_ += area * s.s_shear;
    solved_[b] = solved_[2 + a] = true;
  }

  /// Traction k is given: its half face is a free surface.
  void prescribe(int k, const Scalar& traction) {
    solved_[k] = false;
    given_[k] = traction;
  }

  /// Inverts the flexibility of the other tractions in place, by symmetric Gauss-Jordan sweeps.
  void invert() {
    for (int k = 0; k < 4; ++k) {
      if (!solved_[k]) continue;
      const Scalar inverse = Primal<Scalar>(1) / m_[k][k];
      const std::array<Scalar, 4> row = m_[k];
      for (int p = 0; p < 4; ++p) {
        const Scalar ratio = row[p] * inverse;
        for (int q = 0; q < 4; ++q) m_[p][q] -= ratio * row[q];
      }
      for (int p = 0; p < 4; ++p) m_[p][k] = m_[k][p] = row[p] * inverse;
      m_[k][k] = -inverse;
    }
  }

  /// After `invert`: t_p = preload(p) + Σ stiffness(p, q)·stretch_q.
  [[nodiscard]] Scalar stiffness(int p, int q) const {
    return solved_[p] && solved_[q] ? Scalar(-m_[p][q]) : Scalar(0);
  }

  [[nodiscard]] Scalar preload(int p) const {
    if (!solved_[p]) return given_[p];
    Scalar traction(0);
    for (int q = 0; q < 4; ++q) traction -= m_[p][q] * given_[q];
    return traction;
  }

  /// All four quarters carry one shear stress: this stiffness times ∫ γ_rz over them.
  [[nodiscard]] Scalar shear_stiffness() const { return Primal<Scalar>(1) / shear_flexibility_; }

 private:
  static std::array<Scalar, 4> zeros() { return {Scalar(0), Scalar(0), Scalar(0), Scalar(0)}; }

  std::array<std::array<Scalar, 4>, 4> m_{zeros(), zeros(), zeros(), zeros()};
  std::array<Scalar, 4> given_ = zeros();
  std::array<bool, 4> solved_{};
  Scalar shear_flexibility_{0};
};

}  // namespace htsmag::detail
