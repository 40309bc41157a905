// The radial modes of the flux function. With K·φ = λ²·M·φ and φ·K·φ = 1, the field equation splits into one
// equation along z per mode, whose Green's function is (λ/2)·exp(−λ|z|).
//
// All the modes of the whole mesh would cost cells² per row. Instead, by substructuring,
//   whole ≈ Σ panels (fine modes − coarse modes, both zero at the panel's ends) + modes of all coarse spaces,
// where a panel's coarse space holds its source-free solutions: all that the other panels see of it.
//
// Modes are found from the pencil (M/τ, K + M/τ). With τ between the squares of the finest and the largest
// length, its eigenvalues θ = 1/(1 + τλ²) keep their precision at both ends.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/electromagnetic/detail/radial_mesh.hpp"
#include "htsmag/electromagnetic/detail/spectrum.hpp"

namespace htsmag::detail {

/// The columns of one stack that reach into a panel, as functionals on some basis: one matrix column per
/// cell.
template <class T>
struct Ports {
  Index stack = 0;
  Index first_column = 0;
  Dense<T> flux;  ///< turns × the mean of φ
  Dense<T> bz;    ///< the volume mean of φ'/r

  [[nodiscard]] Ports in(const Dense<T>& basis) const {
    return {stack, first_column, inner_products(basis, flux), inner_products(basis, bz)};
  }
};

/// The modes of one panel that vanish at its ends, and the smaller spaces that are cut from them.
template <class T>
class PanelModes {
 public:
  PanelModes() = default;

  template <class Scalar>
  [[gnu::cold]] PanelModes(const Magnet<Scalar>& magnet, const RadialMesh<T>& mesh, Index index)
      : tau_(mesh.finest_slice() * mesh.extent()), slice_(mesh.finest_slice()) {
    const RadialPanel<T>& panel = mesh.panels()[index];
    const PanelBasis<T> basis(panel);
    const Index n = basis.size() - 2;
    const Dense<T> mass(n + 2, n + 2, [&](Index i, Index j) { return basis.mass()(i, j) / tau_; });
    const Dense<T> norm(n + 2, n + 2, [&](Index i, Index j) { return basis.stiffness()(i, j) + mass(i, j); });
    const Spectrum<T> modes = spectrum(mass.block(1, 1, n, n), norm.block(1, 1, n, n));
    theta_ = modes.values;
    for (T& theta : theta_) theta = std::clamp(theta, epsilon<T>, 1 - epsilon<T>);

    // The axis and the far end hold ψ = 0; the other ends get a function that is orthogonal to every mode.
    std::vector<Index> nodes;
    if (index > 0) {
      nodes.push_back(0);
      clearance_.push_back(panel.first_current - basis.inner());
    }
    if (index + 1 < std::ssize(mesh.panels())) {
      nodes.push_back(n + 1);
      clearance_.push_back(basis.outer() - panel.last_current);
    }
    Dense<T> all(n + 2, n + ends());
    all.set_block(1, 0, modes.vectors);
    for (Index e = 0; e < ends(); ++e) {
      for (Index k = 0; k < n; ++k) {
        add_scaled<T>(-dot<T>(all.col(k), norm.col(nodes[e]), n + 2), all.col(k), all.col(n + e), n + 2);
      }
      all(nodes[e], n + e) = 1;
    }
    const Dense<T> at_ends = all.block(0, n, n + 2, ends());
    end_mass_ = inner_products(all, product(mass, at_ends));
    end_norm_ = inner_products(at_ends, product(norm, at_ends));

    for (T k = constant<T>(0.01L) / mesh.extent(); k < 100 / slice_; k *= constant<T>(1.5L)) {
      wavenumbers_.push_back(k);
    }
    Dense<T> overlap(fast_modes(), fast_modes());
    for (Index s = 0; s < magnet.stack_count(); ++s) add_ports(magnet.stack(s), s, basis, all, overlap);
    find_excitations(overlap);
  }

  [[nodiscard]] Index size() const { return std::ssize(theta_); }
  [[nodiscard]] Index ends() const { return std::ssize(clearance_); }
  [[nodiscard]] T tau() const { return tau_; }
  /// These three are on the modes, then the end functions.
  [[nodiscard]] const std::vector<Ports<T>>& ports() const { return ports_; }
  [[nodiscard]] const Dense<T>& end_mass() const { return end_mass_; }
  [[nodiscard]] const Dense<T>& end_norm() const { return end_norm_; }

  /// The modes of the space that leaves out excitations below `threshold`. They are summed over the columns,
  /// so those of a few columns look weaker than they are: the first `spare` meet a stricter bound.
  [[nodiscard]] Spectrum<T> fine_modes(T threshold, Index spare) const {
    const Index n = fast_modes();
    Index kept = 0;
    const auto bound = [&](Index k) { return k < spare ? threshold * constant<T>(1e-4L) : threshold; };
    while (kept < n && excitations_.values[n - 1 - kept] > bound(kept)) ++kept;
    Dense<T> basis(size(), kept + size() - n);
    for (Index k = 0; k < kept; ++k) {
      std::copy_n(excitations_.vectors.col(n - 1 - k), n, basis.col(k));
      orthonormalise(basis, k);
    }
    for (Index k = n; k < size(); ++k) basis(k, kept + k - n) = 1;
    return modes_of(basis);
  }

  /// The modes of a space that, with the end functions, holds every source-free solution to `tolerance`.
  [[nodiscard]] Spectrum<T> coarse_modes(T tolerance) const {
    const Index n = size();
    Dense<T> solutions(n, ends() * std::ssize(wavenumbers_));
    const auto length2 = [&](Index c) { return dot<T>(solutions.col(c), solutions.col(c), n); };
    for (Index c = 0; c < solutions.cols(); ++c) {
      const Index e = c % ends();
      const T k = wavenumbers_[c / ends()];
      for (Index a = 0; a < n; ++a) solutions(a, c) = (1 - k * k * tau_) * end_mass_(a, e) / energy(a, k);
      // What dies out before it meets a current must still die out here, but errs in second order only.
      const T reach =
          std::max(std::exp(-k * clearance_[e]), std::sqrt(tolerance)) / (1 + std::pow(k * slice_ / 2, 3));
      const T scale = reach / std::sqrt(end_norm_(e, e) + length2(c));
      for (Index a = 0; a < n; ++a) solutions(a, c) *= scale;
    }
    Dense<T> basis(n, std::min(n, solutions.cols()));
    Index count = 0;
    for (; count < basis.cols(); ++count) {
      Index worst = 0;
      for (Index c = 1; c < solutions.cols(); ++c) worst = length2(c) > length2(worst) ? c : worst;
      if (length2(worst) < square(tolerance)) break;
      std::copy_n(solutions.col(worst), n, basis.col(count));
      orthonormalise(basis, count);
      for (Index c = 0; c < solutions.cols(); ++c) {
        add_scaled<T>(-dot<T>(basis.col(count), solutions.col(c), n), basis.col(count), solutions.col(c), n);
      }
    }
    return modes_of(basis.block(0, 0, n, count));
  }

 private:
  /// φ·(K + k²M)·φ of mode a.
  [[nodiscard]] T energy(Index a, T k) const { return 1 - theta_[a] + k * k * tau_ * theta_[a]; }

  /// The others decay over hundreds of slices, and are kept as they are: they would swamp these in rounding.
  [[nodiscard]] Index fast_modes() const {
    return std::lower_bound(theta_.begin(), theta_.end(), 1 / (1 + tau_ / square(300 * slice_))) -
           theta_.begin();
  }

  /// The vectors get a zero row for each end function, so that they apply to `ports()`.
  [[nodiscard]] Spectrum<T> modes_of(const Dense<T>& basis) const {
    const Dense<T> weighted(size(), basis.cols(), [&](Index a, Index k) { return theta_[a] * basis(a, k); });
    const Spectrum<T> modes = spectrum(inner_products(basis, weighted));
    Dense<T> vectors(size() + ends(), basis.cols());
    vectors.set_block(0, 0, product(basis, modes.vectors));
    return {modes.values, vectors};
  }

  /// Adds to `overlap` the outer products of the cells' loads, each scaled by the cell's own inductance.
  template <class Scalar>
  [[gnu::cold]] void add_ports(const Stack<Scalar>& stack, Index s, const PanelBasis<T>& basis,
                               const Dense<T>& all, Dense<T>& overlap) {
    const auto begin = stack.grid().r_edges().begin();
    const auto end = begin + stack.columns();
    const Index first = std::upper_bound(begin + 1, end + 1, basis.inner()) - (begin + 1);
    const Index count = std::lower_bound(begin, end, basis.outer()) - begin - first;
    if (count <= 0) return;
    const auto turns = [&](Index c) { return static_cast<T>(stack.turns_in(first + c)); };
    Ports<T> ports{s, first, Dense<T>(basis.size(), count), Dense<T>(basis.size(), count)};
    for (Index c = 0; c < count; ++c) {
      const Dense<T> means = basis.means(begin[first + c], begin[first + c + 1]);
      add_scaled(turns(c), means.col(0), ports.flux.col(c), basis.size());
      add_scaled(1 / T(stack.grid().r(first + c)), means.col(1), ports.bz.col(c), basis.size());
    }
    const Dense<T>& loads = ports_.emplace_back(ports.in(all)).flux;
    for (Index c = 0; c < count; ++c) {
      const T own = square(turns(c)) * stack.grid().r(first + c) * stack.thinnest_slice();
      for (Index a = 0; a < overlap.cols(); ++a) {
        add_scaled(loads(a, c) / own, loads.col(c), overlap.col(a), overlap.rows());
      }
    }
  }

  /// The directions that the panel's own cells excite, weakest first, with the energy of each relative to a
  /// cell's own. The norm is the energy at a wavenumber of 2/slice, where averaging over a slice starts to
  /// hide errors.
  void find_excitations(const Dense<T>& overlap) {
    const Index n = fast_modes();
    const auto weight = [&](Index a) { return std::sqrt(energy(a, 2 / slice_)); };
    const Dense<T> response(std::ssize(wavenumbers_), n,
                            [&](Index k, Index a) { return weight(a) / energy(a, wavenumbers_[k]); });
    const Dense<T> alike = inner_products(response, response);
    excitations_ = spectrum(Dense<T>(n, n, [&](Index a, Index b) { return overlap(a, b) * alike(a, b); }));
    for (Index k = 0; k < n * n; ++k) excitations_.vectors(k % n, k / n) /= weight(k % n);
  }

  T tau_ = 0, slice_ = 0;
  std::vector<T> theta_;
  Dense<T> end_mass_, end_norm_;
  std::vector<T> clearance_;  ///< From each end to the panel's nearest current.
  std::vector<Ports<T>> ports_;
  std::vector<T> wavenumbers_;  ///< Along z, from far below 1/extent to far above 1/slice.
  Spectrum<T> excitations_;
};

}  // namespace htsmag::detail
