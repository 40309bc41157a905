// Block elimination across the tape of one pancake, slice by slice, in a time that is linear in the slices.
//
// With the model inductance M̃ of slice_model.hpp, the groups' voltages V and their branches' conductances g,
//
//   Σᵦ M̃ₐᵦ·zᵦ + Dₐ·zₐ + V = rₐ,    z_b = g·(r_b − V),    Σₐ zₐ + z_b = 0.
//
// The elimination is that of pancake_chain.hpp. Every slice sees V, so V is a further state for each column,
// which does not decay. With H for the magnetic states alone, and Ĥ = [H, 1] for all, from F = 0:
//
//   R = [Hₐ, 0]·F,    L·Lᵀ = M̃ₐₐ + Dₐ − R·[Hₐ, 0]ᵀ,    Wₐ = L⁻¹·(Ĥₐ − R·Λₐ),    F ← Λₐ·F·Λₐ + Wₐᵀ·Wₐ.
//
// The last block of F ends as the admittance matrix Y of the groups' cells. A solve is two sweeps:
//
//   up, from x = 0:            yₐ = L⁻¹·(rₐ − [Hₐ, 0]·x),    x ← Λₐ·x + Wₐᵀ·yₐ
//   at the top:                V = (g + Y)⁻¹·(g·r_b + the last entries of x)
//   down, from x = (0, V):     zₐ = L⁻ᵀ·(yₐ − Wₐ·x),         x ← Λₐ·x + [Hₐ, 0]ᵀ·zₐ.
//
// A fine slice's Schur complement is a small difference, so this is in double precision. The vector lanes run
// along the states.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/electromagnetic/detail/slice_model.hpp"

namespace htsmag::detail {

/// The factors of one pancake. Every call takes the model that it was made for. Values in the cells are
/// indexed [slice][column], and those of the turn-to-turn branches [column].
class SliceChain {
 public:
  [[gnu::cold]] explicit SliceChain(const SliceModel& model)
      : columns_(model.columns()),
        states_(model.states()),
        stride_(model.stride()),
        factors_((model.slices() + 1) * triangle_size(columns_)),
        conductance_(columns_),
        gains_(stride_, model.slices() * columns_),
        reaction_(stride_, stride_),
        coupling_(stride_, columns_),
        state_(stride_, 2) {}

  /// For D in each cell and g in each branch.
  [[gnu::noinline]] void factorise(const SliceModel& model, const double* diagonal,
                                   const double* conductance) {
    PackMark::set();
    const Index c = columns_;
    std::fill_n(reaction_.col(0), stride_ * stride_, 0.0);
    const Rows<double> h = coupling_.columns();
    for (Index a = 0; a < model.slices(); ++a) {
      const Rows<double> w = gain(a);
      const Triangle<double> l = factor(a);
      const double* const decay = model.decay(a);
      for (Index i = 0; i < c; ++i) scale(model.mean(a), model.shapes()[i], h[i]);
      multiply<double>(h, reaction_.columns(), w, c, states_, stride_, false);
      for (Index i = 0; i < c; ++i) {
        for (Index j = 0; j <= i; ++j) l[i][j] = model.own_block(a)[i][j] - inner(w[i], h[j]);
        l[i][i] += diagonal[a * c + i];
        factorise_row(l, i);
        each_pack([&](Index k) {
          store(w[i] + k, load<double>(h[i] + k) - load<double>(w[i] + k) * load(decay + k));
        });
        w[i][states_ + i] += 1;
        each_pack([&](Index k) {
          Pack<double> sum = load<double>(w[i] + k);
          for (Index j = 0; j < i; ++j) sum -= l[i][j] * load<double>(w[j] + k);
          store(w[i] + k, sum * l[i][i]);
        });
      }
      add_to_reaction(decay, w);
    }
    const Triangle<double> l = factor(model.slices());
    std::copy_n(conductance, c, conductance_.begin());
    for (Index i = 0; i < c; ++i) {
      std::copy_n(reaction_.col(states_ + i) + states_, i + 1, l[i]);
      l[i][i] += conductance[i];
      factorise_row(l, i);
    }
  }

  /// `cells` goes from r to z, and `branches` from g·r_b to z_b.
  [[gnu::noinline]] void solve(const SliceModel& model, double* cells, double* branches) {
    PackMark::set();
    const Index c = columns_;
    const Rows<const double> shapes = model.shapes();
    double *const x = state_.col(0), *const seen = state_.col(1), *const voltage = x + states_;
    std::fill_n(x, stride_, 0.0);
    for (Index a = 0; a < model.slices(); ++a) {
      double* const y = cells + a * c;
      scale(model.mean(a), x, seen);
      for (Index i = 0; i < c; ++i) y[i] -= inner(shapes[i], seen);
      forward(factor(a), y);
      each_pack([&, w = gain(a), decay = model.decay(a)](Index k) {
        store(x + k, load(decay + k) * load<double>(x + k) + combined(w.from(0, k), y));
      });
    }
    std::fill_n(x, states_, 0.0);
    for (Index i = 0; i < c; ++i) voltage[i] += branches[i];
    forward(factor(model.slices()), voltage);
    backward(factor(model.slices()), voltage);
    for (Index i = 0; i < c; ++i) branches[i] -= conductance_[i] * voltage[i];
    for (Index a = model.slices() - 1; a >= 0; --a) {
      double* const z = cells + a * c;
      for (Index i = 0; i < c; ++i) z[i] -= inner(gain(a)[i], x);
      backward(factor(a), z);
      each_pack([&, mean = model.mean(a), decay = model.decay(a)](Index k) {
        store(x + k, load(decay + k) * load<double>(x + k) + load(mean + k) * combined(shapes.from(0, k), z));
      });
    }
  }

 private:
  /// L of a slice, or of g + Y after the last. Its diagonal is stored as the inverse.
  Triangle<double> factor(Index a) { return {factors_.data() + a * triangle_size(columns_)}; }
  Rows<double> gain(Index a) { return gains_.columns().from(a * columns_, 0); }  ///< Wₐ

  template <class Body>
  [[gnu::always_inline]] void each_pack(const Body& body) const {
    for (Index k = 0, end = stride_; k < end; k += lanes<double>) body(k);
  }

  void scale(const double* factors, const double* from, double* to) const {
    each_pack([=](Index k) { store(to + k, load(factors + k) * load(from + k)); });
  }

  /// Of two rows of states.
  [[nodiscard]] [[gnu::always_inline]] double inner(const double* a, const double* b) const {
    return padded_dot(a, b, stride_);
  }

  /// One pack of Σ weights[i]·rows[i], over the columns.
  [[nodiscard]] [[gnu::always_inline]] Pack<double> combined(Rows<const double> rows,
                                                             const double* weights) const {
    Pack<double> sum = weights[0] * load(rows[0]);
    for (Index i = 1; i < columns_; ++i) sum += weights[i] * load(rows[i]);
    return sum;
  }

  /// Cholesky's method, for a row whose predecessors are done.
  static void factorise_row(Triangle<double> l, Index i) {
    for (Index j = 0; j <= i; ++j) {
      double rest = l[i][j];
      for (Index k = 0; k < j; ++k) rest -= l[i][k] * l[j][k];
      l[i][j] = j < i ? rest * l[j][j] : 1 / std::sqrt(rest);
    }
  }

  /// y ← L⁻¹·y
  void forward(Triangle<double> l, double* y) const {
    for (Index i = 0; i < columns_; ++i) {
      double rest = y[i];
      for (Index j = 0; j < i; ++j) rest -= l[i][j] * y[j];
      y[i] = rest * l[i][i];
    }
  }

  /// y ← L⁻ᵀ·y
  void backward(Triangle<double> l, double* y) const {
    for (Index i = columns_ - 1; i >= 0; --i) {
      const double value = y[i] *= l[i][i];
      for (Index j = 0; j < i; ++j) y[j] -= l[i][j] * value;
    }
  }

  /// F ← Λ·F·Λ + Wᵀ·W, in tiles that stay in registers. Of the voltages' rows, only Y is needed.
  void add_to_reaction(const double* decay, Rows<const double> w) {
    constexpr Index n = lanes<double>;
    constexpr int height = 4;
    const Rows<double> f = reaction_.columns();
    const Index columns = columns_, stride = stride_;
    for (Index j = 0; j < states_ + columns; j += height) {
      for (Index k = j < states_ ? 0 : states_ / (2 * n) * (2 * n); k < stride; k += 2 * n) {
        Pack<double> sum[2 * height];
#pragma GCC unroll 8
        for (int t = 0; t < 2 * height; ++t)
          sum[t] =
              decay[j + t / 2] * load(decay + k + t % 2 * n) * load<double>(f[j + t / 2] + k + t % 2 * n);
        for (Index i = 0; i < columns; ++i) {
#pragma GCC unroll 8
          for (int t = 0; t < 2 * height; ++t) sum[t] += w[i][j + t / 2] * load(w[i] + k + t % 2 * n);
        }
#pragma GCC unroll 8
        for (int t = 0; t < 2 * height; ++t) store(f[j + t / 2] + k + t % 2 * n, sum[t]);
      }
    }
  }

  Index columns_, states_, stride_;
  std::vector<double> factors_, conductance_;
  Dense<double> gains_;
  Dense<double> reaction_;  ///< F
  Dense<double> coupling_;  ///< Hₐ
  Dense<double> state_;     ///< x, and room for one more.
};

}  // namespace htsmag::detail
