// The radial modes of the flux function. With K·φ = λ²·M·φ and φ·K·φ = 1, the field equation splits into one
// equation along z per mode, whose Green's function is (λ/2)·exp(−λ|z|).
//
// All the modes of the whole mesh would cost cells² per row. Instead, by substructuring,
//   whole ≈ Σ panels (fine modes − coarse modes, both zero at the panel's ends) + modes of all coarse spaces,
// where a panel's coarse space holds its source-free solutions: all that the other panels see of it. The last
// term is again a problem along r, and is split in the same way while it is large (modal_basis.hpp).
//
// Modes are found from the pencil (M/τ, K + M/τ). With τ between the squares of the finest and the largest
// length, its eigenvalues θ = 1/(1 + τλ²) keep their precision at both ends.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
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

  /// On the basis whose functions are the rows of `basis`.
  [[nodiscard]] Ports in(const Dense<T>& basis) const {
    return {stack, first_column, product(basis, flux), product(basis, bz)};
  }
};

/// What all the spans of one mesh have in common.
template <class T>
struct RadialScales {
  T slice = 0;                 ///< The finest, m.
  T tau = 0;                   ///< m²
  std::vector<T> wavenumbers;  ///< Along z, from far below 1/extent to far above 1/slice.

  RadialScales() = default;
  explicit RadialScales(const RadialMesh<T>& mesh) : slice(mesh.finest_slice()), tau(slice * mesh.extent()) {
    for (T k = constant<T>(0.01L) / mesh.extent(); k < 100 / slice; k *= constant<T>(1.5L))
      wavenumbers.push_back(k);
  }
};

/// An end of a span at which it meets another. The axis and the far end are none: they hold ψ = 0.
template <class T>
struct SpanEnd {
  Index node;   ///< Its unknown.
  T clearance;  ///< From it to the span's nearest current, m.
};

/// A panel, or several that are joined. Its functions are the modes that vanish at its ends, and then one for
/// each end that is orthogonal to them all.
template <class T>
class RadialSpan {
 public:
  RadialSpan() = default;

  /// From the pencil on `inside` unknowns from `first` on, and on the ends. It sets the columns of
  /// `functions` to its functions on those unknowns.
  [[gnu::cold]] RadialSpan(RadialScales<T> scales, const Dense<T>& mass, const Dense<T>& norm, Index first,
                           Index inside, std::vector<SpanEnd<T>> span_ends, Dense<T>& functions)
      : scales_(std::move(scales)), ends_(std::move(span_ends)) {
    const Index n = inside, all = mass.rows();
    const Spectrum<T> modes = spectrum(mass.block(first, first, n, n), norm.block(first, first, n, n));
    theta_ = modes.values;
    for (T& theta : theta_) theta = std::clamp(theta, epsilon<T>, 1 - epsilon<T>);
    functions = Dense<T>(all, n + ends());
    functions.set_block(first, 0, modes.vectors);
    for (Index e = 0; e < ends(); ++e) {
      for (Index k = 0; k < n; ++k) {
        const T overlap = dot<T>(functions.col(k), norm.col(ends_[e].node), all);
        add_scaled<T>(-overlap, functions.col(k), functions.col(n + e), all);
      }
      functions(ends_[e].node, n + e) = 1;
    }
    const Dense<T> at_ends = functions.block(0, n, all, ends());
    end_mass_ = inner_products(product(mass, at_ends), functions).transposed();
    end_norm_ = inner_products(at_ends, product(norm, at_ends));
  }

  [[nodiscard]] Index size() const { return std::ssize(theta_); }  ///< Of its modes.
  [[nodiscard]] Index ends() const { return std::ssize(ends_); }
  [[nodiscard]] T clearance(Index e) const { return ends_[e].clearance; }
  [[nodiscard]] const RadialScales<T>& scales() const { return scales_; }
  [[nodiscard]] const std::vector<T>& theta() const { return theta_; }
  [[nodiscard]] const Dense<T>& end_mass() const { return end_mass_; }  ///< Functions × ends.
  [[nodiscard]] const Dense<T>& end_norm() const { return end_norm_; }  ///< Ends × ends.

  /// φ·(K + k²M)·φ of mode a.
  [[nodiscard]] T energy(Index a, T k) const { return 1 - theta_[a] + k * k * scales_.tau * theta_[a]; }

  /// The modes of a space that, with the end functions, holds every source-free solution to `tolerance`.
  [[nodiscard]] Spectrum<T> coarse_modes(T tolerance) const {
    const Index n = size();
    Dense<T> solutions(n, ends() * std::ssize(scales_.wavenumbers));
    std::vector<T> left(solutions.cols());  // The square of what the basis lacks of each.
    const auto length2 = [&](Index c) {
      return padded_dot<T>(solutions.col(c), solutions.col(c), padded<T>(n));
    };
    for (Index c = 0; c < solutions.cols(); ++c) {
      const Index e = c % ends();
      const T k = scales_.wavenumbers[c / ends()];
      for (Index a = 0; a < n; ++a)
        solutions(a, c) = (1 - k * k * scales_.tau) * end_mass_(a, e) / energy(a, k);
      // What dies out before it meets a current must still die out here, but errs in second order only.
      const T reach = std::max(std::exp(-k * clearance(e)), std::sqrt(tolerance)) /
                      (1 + std::pow(k * scales_.slice / 2, 3));
      const T scale = reach / std::sqrt(end_norm_(e, e) + length2(c));
      for (Index a = 0; a < n; ++a) solutions(a, c) *= scale;
      left[c] = length2(c);
    }
    Dense<T> basis(n, std::min(n, solutions.cols()));
    Index count = 0;
    for (; count < basis.cols(); ++count) {
      const Index worst = std::max_element(left.begin(), left.end()) - left.begin();
      if (left[worst] < square(tolerance)) break;
      std::copy_n(solutions.col(worst), n, basis.col(count));
      orthonormalise(basis, count);
      for (Index c = 0; c < solutions.cols(); ++c) {
        if (left[c] < square(tolerance)) continue;
        remove_part<T>(basis.col(count), solutions.col(c), n);
        left[c] = length2(c);
      }
    }
    return modes_of(basis.block(0, 0, n, count));
  }

  [[nodiscard]] Spectrum<T> all_modes() const {
    Dense<T> identity(size() + ends(), size());
    for (Index a = 0; a < size(); ++a) identity(a, a) = 1;
    return {theta_, identity};
  }

  /// Those of the space of an orthonormal `basis`. Their vectors get a zero row for each end function.
  [[nodiscard]] Spectrum<T> modes_of(const Dense<T>& basis) const {
    const Dense<T> weighted(size(), basis.cols(), [&](Index a, Index k) { return theta_[a] * basis(a, k); });
    const Spectrum<T> modes = spectrum(inner_products(basis, weighted));
    Dense<T> vectors(size() + ends(), basis.cols());
    vectors.set_block(0, 0, product(basis, modes.vectors));
    return {modes.values, vectors};
  }

 private:
  RadialScales<T> scales_;
  std::vector<SpanEnd<T>> ends_;
  std::vector<T> theta_;
  Dense<T> end_mass_, end_norm_;
};

/// The span of one panel, with the cells that lie in it.
template <class T>
class PanelModes {
 public:
  PanelModes() = default;

  /// With `keep_up_to` modes or fewer, it saves the work of finding out which of them may be left out.
  template <class Scalar>
  [[gnu::cold]] PanelModes(const Magnet<Scalar>& magnet, const RadialMesh<T>& mesh, Index index,
                           Index keep_up_to) {
    const RadialScales<T> scales(mesh);
    const RadialPanel<T>& panel = mesh.panels()[index];
    const PanelBasis<T> basis(panel);
    const Index n = basis.size();
    const Dense<T> mass(n, n,
                        [&, rate = 1 / scales.tau](Index i, Index j) { return basis.mass()(i, j) * rate; });
    const Dense<T> norm(n, n, [&](Index i, Index j) { return basis.stiffness()(i, j) + mass(i, j); });
    std::vector<SpanEnd<T>> ends;
    if (index > 0) ends.push_back({0, panel.first_current - basis.inner()});
    if (index + 1 < std::ssize(mesh.panels())) ends.push_back({n - 1, basis.outer() - panel.last_current});
    Dense<T> functions;
    span_ = RadialSpan<T>(scales, mass, norm, 1, n - 2, ends, functions);
    functions = functions.transposed();

    const Index fast = span_.size() > keep_up_to ? fast_modes() : 0;
    Dense<T> overlap(fast, fast);
    for (Index s = 0; s < magnet.stack_count(); ++s) add_ports(magnet.stack(s), s, basis, functions, overlap);
    find_excitations(overlap);
  }

  [[nodiscard]] const RadialSpan<T>& span() const { return span_; }
  /// On the span's functions.
  [[nodiscard]] const std::vector<Ports<T>>& ports() const { return ports_; }

  /// The modes of the space that leaves out excitations below `threshold`. They are summed over the columns,
  /// so those of a few columns look weaker than they are: the first `spare` meet a stricter bound.
  [[nodiscard]] Spectrum<T> fine_modes(T threshold, Index spare) const {
    const Index n = excitations_.size();
    if (n == 0) return span_.all_modes();
    Index kept = 0;
    const auto bound = [&](Index k) { return k < spare ? threshold * constant<T>(1e-4L) : threshold; };
    while (kept < n && excitations_.values[n - 1 - kept] > bound(kept)) ++kept;
    Dense<T> basis(span_.size(), kept + span_.size() - n);
    for (Index k = 0; k < kept; ++k) {
      std::copy_n(excitations_.vectors.col(n - 1 - k), n, basis.col(k));
      orthonormalise(basis, k);
    }
    for (Index k = n; k < span_.size(); ++k) basis(k, kept + k - n) = 1;
    return span_.modes_of(basis);
  }

 private:
  /// The others decay over hundreds of slices, and are kept as they are: they would swamp these in rounding.
  [[nodiscard]] Index fast_modes() const {
    const std::vector<T>& theta = span_.theta();
    const T slowest = 1 / (1 + span_.scales().tau / square(300 * span_.scales().slice));
    return std::lower_bound(theta.begin(), theta.end(), slowest) - theta.begin();
  }

  /// Adds to `overlap` the outer products of the cells' loads, each scaled by the cell's own inductance. The
  /// rows of `functions` are those of the span.
  template <class Scalar>
  [[gnu::cold]] void add_ports(const Stack<Scalar>& stack, Index s, const PanelBasis<T>& basis,
                               const Dense<T>& functions, Dense<T>& overlap) {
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
    ports_.push_back(ports.in(functions));
    const Index n = overlap.rows();
    Dense<T> loads = ports_.back().flux.block(0, 0, n, count);
    for (Index c = 0; c < count; ++c) {
      const T scale = 1 / (turns(c) * std::sqrt(T(stack.grid().r(first + c)) * stack.thinnest_slice()));
      for (Index a = 0; a < n; ++a) loads(a, c) *= scale;
    }
    const Dense<T> own = product(loads, loads.transposed());
    for (Index a = 0; a < n; ++a) add_scaled(T(1), own.col(a), overlap.col(a), n);
  }

  /// The directions that the panel's own cells excite, weakest first, with the energy of each relative to a
  /// cell's own. The norm is the energy at a wavenumber of 2/slice, where averaging over a slice starts to
  /// hide errors.
  void find_excitations(const Dense<T>& overlap) {
    const Index n = overlap.rows();
    const std::vector<T>& wavenumbers = span_.scales().wavenumbers;
    std::vector<T> weight(n);
    for (Index a = 0; a < n; ++a) weight[a] = std::sqrt(span_.energy(a, 2 / span_.scales().slice));
    const Dense<T> response(std::ssize(wavenumbers), n,
                            [&](Index k, Index a) { return weight[a] / span_.energy(a, wavenumbers[k]); });
    const Dense<T> alike = inner_products(response, response);
    excitations_ = spectrum(Dense<T>(n, n, [&](Index a, Index b) { return overlap(a, b) * alike(a, b); }));
    for (Index k = 0; k < n; ++k) {
      for (Index a = 0; a < n; ++a) excitations_.vectors(a, k) /= weight[a];
    }
  }

  RadialSpan<T> span_;
  std::vector<Ports<T>> ports_;
  Spectrum<T> excitations_;
};

}  // namespace htsmag::detail
