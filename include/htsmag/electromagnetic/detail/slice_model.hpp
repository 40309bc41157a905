// A model of the inductance matrix of one pancake alone, which factorises in a time linear in its slices.
//
// It is chain_model.hpp turned by a right angle. The flux is expanded in the radial modes of a coarse mesh
// (radial_modes.hpp), and a mode of rate λ falls as exp(−λ·|z − z'|). So the block that couples the columns
// of slice a to those of a slice b further down is
//
//   M̃ₐᵦ = Hₐ·Λₐ₋₁ ⋯ Λᵦ₊₁·Hᵦᵀ,    Hₐ = Φ·diag(mean of exp(−λ·z) over slice a),    Λ = diag(exp(−λ·dz)).
//
// Φ holds each mode's mean over each column. A mode that dies out within the thinnest slice is no state, nor
// is one that fades within a few slices and averages out over the thinnest column: they count only in a
// slice's own block M̃ₐₐ. Every mode's part is positive semidefinite, on any mesh.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "htsmag/electromagnetic/detail/lane_matrix.hpp"
#include "htsmag/electromagnetic/detail/modal_basis.hpp"

namespace htsmag::detail {

/// One model serves all the pancakes of a stack.
class SliceModel {
 public:
  /// Rows of states are padded with zeros to a multiple of this.
  static constexpr Index tile = std::max<Index>(2 * lanes<double>, 4);

  template <class Scalar>
  [[gnu::cold]] explicit SliceModel(const Stack<Scalar>& stack)
      : slices_(stack.slices()), columns_(stack.columns()) {
    const auto r = [&](Index i) { return static_cast<double>(stack.grid().r_edges()[i]); };
    const auto width = static_cast<double>(stack.geometry().tape_width);
    const auto thinnest = static_cast<double>(stack.thinnest_slice());
    const double size = std::max(width, r(columns_) - r(0));

    // Quadratic elements: one for each column, and a few that grow away from both faces.
    RadialPanel<double> panel;
    const auto add_gap = [&](double face, double column, double direction) {
      const double first = std::max({thinnest, column / 2, 1e-5 * size});
      for (double from = face, length = first; from > 0 && std::abs(from - face) < 4 * size; length *= 5) {
        const double to = direction < 0 && from < 1.3 * length ? 0 : from + direction * length;
        panel.elements.push_back({std::min(from, to), std::max(from, to), 2});
        from = to;
      }
    };
    add_gap(r(0), r(1) - r(0), -1);
    std::reverse(panel.elements.begin(), panel.elements.end());
    for (Index i = 0; i < columns_; ++i) panel.elements.push_back({r(i), r(i + 1), 2});
    add_gap(r(columns_), r(columns_) - r(columns_ - 1), 1);

    const PanelBasis<double> basis(panel);
    Dense<double> loads(basis.size() - 2, columns_);
    for (Index i = 0; i < columns_; ++i) {
      const Dense<double> means = basis.means(r(i), r(i + 1));
      add_scaled(static_cast<double>(stack.turns_in(i)), means.col(0) + 1, loads.col(i), loads.rows());
    }
    std::vector<double> widths(slices_);
    for (Index a = 0; a < slices_; ++a)
      widths[a] = width * static_cast<double>(stack.slice_edges()[a + 1] - stack.slice_edges()[a]);
    double thinnest_column = size;
    for (Index i = 0; i < columns_; ++i) thinnest_column = std::min(thinnest_column, r(i + 1) - r(i));
    find_blocks(basis, loads, widths, size, stack.pancakes(),
                std::clamp(5 / thinnest_column, 0.4 / thinnest, 3 / thinnest));
  }

  [[nodiscard]] Index slices() const { return slices_; }
  [[nodiscard]] Index columns() const { return columns_; }
  [[nodiscard]] Index states() const { return states_; }
  /// The length of the rows below. After the states, they have room for one more entry per column.
  [[nodiscard]] Index stride() const { return shapes_.rows(); }

  /// M̃ₐₐ, columns × columns, H.
  [[nodiscard]] Triangle<const double> own_block(Index a) const {
    return {own_blocks_.data() + kinds_[a] * triangle_size(columns_)};
  }
  /// Φ, columns × states, √H.
  [[nodiscard]] Rows<const double> shapes() const { return shapes_.columns(); }
  /// The mean of exp(−λ·z) over slice a, for each state.
  [[nodiscard]] const double* mean(Index a) const { return means_.col(kinds_[a]); }
  /// The diagonal of Λₐ, and then a 1 for each column.
  [[nodiscard]] const double* decay(Index a) const { return decays_.col(kinds_[a]); }

 private:
  /// `loads` are turns × the mean over each column of each function that vanishes at the mesh's ends.
  /// `widths` are the slices', and `size` is the longer side of the pancake's section, m. States have rates
  /// below `fastest`, 1/m.
  [[gnu::cold]] void find_blocks(const PanelBasis<double>& basis, const Dense<double>& loads,
                                 const std::vector<double>& widths, double size, Index pancakes,
                                 double fastest) {
    const double width = std::accumulate(widths.begin(), widths.end(), 0.0);
    const double thinnest = *std::min_element(widths.begin(), widths.end());
    const double tau = std::max(thinnest, 1e-5 * size) * size;
    const Index n = loads.rows();
    const Dense<double> mass(n, n, [&](Index i, Index j) { return basis.mass()(i + 1, j + 1) / tau; });
    const Dense<double> norm(n, n,
                             [&](Index i, Index j) { return basis.stiffness()(i + 1, j + 1) + mass(i, j); });
    const Spectrum<double> found = spectrum(mass, norm);
    ModeSet<double> modes(n);
    modes.assign(0, found.values, tau, 1);
    const Dense<double> fluxes = inner_products(found.vectors, loads);

    std::reverse(modes.rates.begin(), modes.rates.end());  // Slowest first.
    const std::vector<double>& rates = modes.rates;
    const Dense<double> shapes(n, columns_, [&](Index m, Index i) {
      // A mode that reaches other pancakes gets more, to make up for them.
      const double others =
          std::clamp(1 / (rates[m] * width), 1.0, std::min(static_cast<double>(pancakes), 16.0));
      return fluxes(n - 1 - m, i) *
             std::sqrt(pi<double> * mu0<double> * modes.gains[n - 1 - m] * rates[m] * std::sqrt(others));
    });
    states_ = std::lower_bound(rates.begin(), rates.end(), fastest) - rates.begin();
    shapes_ = Dense<double>(ceil_div(states_ + columns_, tile) * tile, columns_);
    shapes_.set_block(0, 0, shapes.block(0, 0, states_, columns_));

    std::vector<double> distinct;
    for (const double dz : widths) {
      const auto same = [dz](double other) { return std::abs(other - dz) < 1e-9 * dz; };
      kinds_.push_back(std::find_if(distinct.begin(), distinct.end(), same) - distinct.begin());
      if (kinds_.back() == std::ssize(distinct)) distinct.push_back(dz);
    }
    means_ = decays_ = Dense<double>(stride(), std::ssize(distinct));
    for (Index k = 0; k < std::ssize(distinct); ++k) add_kind(k, distinct[k], rates, shapes);
  }

  /// The tables of the slices of width `dz`.
  [[gnu::cold]] void add_kind(Index k, double dz, const std::vector<double>& rates,
                              const Dense<double>& shapes) {
    const Index n = shapes.rows();
    std::vector<double> own(n), weighted(n);  // The mean of exp(−λ·|z − z'|) within the slice.
    for (Index m = 0; m < n; ++m) {
      const double x = rates[m] * dz;
      own[m] = x < 1e-2 ? 1 - x / 3 * (1 - x / 4 * (1 - x / 5 * (1 - x / 6 * (1 - x / 7))))
                        : 2 * (x + std::expm1(-x)) / (x * x);
      if (m >= states_) continue;
      means_(m, k) = -std::expm1(-x) / x;
      decays_(m, k) = x < 40 ? std::exp(-x) : 0;
    }
    std::fill_n(decays_.col(k) + states_, columns_, 1.0);
    for (Index i = 0; i < columns_; ++i) {
      for (Index m = 0; m < n; ++m) weighted[m] = own[m] * shapes(m, i);
      for (Index j = 0; j <= i; ++j) own_blocks_.push_back(dot<double>(weighted.data(), shapes.col(j), n));
      own_blocks_.back() *= 1 + 1e-11;  // Keeps it definite in spite of rounding.
    }
  }

  Index slices_, columns_, states_ = 0;
  std::vector<Index> kinds_;  ///< Of each slice. Those of one width share their tables.
  std::vector<double> own_blocks_;
  Dense<double> shapes_, means_, decays_;
};

}  // namespace htsmag::detail
