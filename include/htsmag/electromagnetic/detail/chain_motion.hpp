// The compliance of moving tape within the chain of pancake_chain.hpp.
//
// A ComplianceChain has the structure of the model inductance. The displacements at the nodes of column i are
// further states, which its currents reach through Wᵢ = shapeᵀ·diag(lever). They arise in each column with
// the compliance Qᵢ = ownᵢ, and pass to the next by Tᵢ = ownᵢ₊₁·diag(pullᵢ₊₁). So the elimination is as
// before, with H and Λ extended by W and T, and with Qᵢ taken from F before column i.
#pragma once

#include <algorithm>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/electromagnetic/detail/lane_matrix.hpp"
#include "htsmag/linalg/compliance_chain.hpp"
#include "htsmag/linalg/detail/small_product.hpp"

namespace htsmag::detail {

/// For one pancake in each vector lane. Here a counts slices, and j and l count nodes.
class ChainMotion {
 public:
  /// Levers are multiplied by this and compliances divided by its square, to keep them within `float`.
  static constexpr double unit = 1e-4;

  ChainMotion() = default;

  template <class T>
  [[gnu::cold]] ChainMotion(const ComplianceChain<T>& chain, Index slices, Index columns)
      : nodes_(chain.nodes),
        slices_(slices),
        columns_(columns),
        shape_(nodes_ * slices),
        own_((columns + 1) * nodes_ * nodes_),
        pull_((columns + 1) * nodes_),
        lever_(columns * slices),
        work_(std::max(slices, nodes_)) {
    require_fit(chain);
    for (Index k = 0; k < nodes_ * slices; ++k)
      shape_[k] = float(chain.shape[k % slices * nodes_ + k / slices]);
  }

  [[nodiscard]] Index nodes() const { return nodes_; }

  /// Takes the pancake of lane `p`. Its `lever` (Wb/m) is indexed [slice][column].
  template <class T, class Scalar>
  void load(Index p, const ComplianceChain<T>& chain, const Scalar* lever) {
    require_fit(chain);
    const Index m = nodes_;
    for (Index i = 0; i < columns_; ++i) {
      for (Index a = 0; a < slices_; ++a)
        lane(lever_[i * slices_ + a], p) = float(lever[a * columns_ + i] * Scalar(unit));
      for (Index k = i * m; k < (i + 1) * m; ++k) lane(pull_[k], p) = float(chain.pull[k] * T(unit * unit));
      const T* const own = i == 0 ? chain.first.data() : &chain.own[i * m * m];
      Lanes* const to = &own_[i * m * m];
      for (Index k = 0; k < m * m; ++k) lane(to[k], p) = float(own[k] * T(1 / (unit * unit)));
    }
  }

  /// Whether lane `p` has these contacts, and these levers to 1 % in the L2 norm.
  template <class T, class Scalar>
  [[nodiscard]] bool holds(Index p, const ComplianceChain<T>& chain, const Scalar* lever) {
    require_fit(chain);
    for (Index k = 0; k < columns_ * nodes_; ++k) {
      if (lane(pull_[k], p) != float(chain.pull[k] * T(unit * unit))) return false;
    }
    // Contacts inside and outside the winding show only in the compliance of its first and last columns.
    const Index block = nodes_ * nodes_, last = (columns_ - 1) * block;
    const auto same = [&](Index k, T own) { return lane(own_[k], p) == float(own * T(1 / (unit * unit))); };
    for (Index k = 0; k < block; ++k) {
      if (!same(k, chain.first[k]) || (last > 0 && !same(last + k, chain.own[last + k]))) return false;
    }
    Scalar change = 0, size = 0;
    for (Index i = 0; i < columns_; ++i) {
      for (Index a = 0; a < slices_; ++a) {
        const Scalar now = lever[a * columns_ + i] * Scalar(unit);
        change += square(now - lane(lever_[i * slices_ + a], p));
        size += square(now);
      }
    }
    return 10000 * change <= size;
  }

  /// Asks for Tᵢ ahead of its use.
  void prefetch(Index i) const { detail::prefetch(next(i).data, nodes_ * nodes_); }

  /// block ← block − Qᵢ
  void subtract_own(Index i, Rows<Lanes> block) const {
    for (Index j = 0; j < nodes_; ++j) {
      for (Index l = 0; l < nodes_; ++l) block[j][l] -= own_[(i * nodes_ + j) * nodes_ + l];
    }
  }

  /// y ← y + sign·Wᵢᵀ·x
  void add_to_slices(Index i, float sign, const Lanes* x, Lanes* y) {
    std::fill_n(work_.data(), slices_, Lanes{});
    add_rows([x](Index j) { return x[j]; }, shape(), nodes_, slices_, work_.data());
    for (Index a = 0; a < slices_; ++a) y[a] += sign * lever_[i * slices_ + a] * work_[a];
  }

  /// x ← x + Wᵢ·z
  void add_to_nodes(Index i, const Lanes* z, Lanes* x) {
    for (Index a = 0; a < slices_; ++a) work_[a] = lever_[i * slices_ + a] * z[a];
    for (Index j = 0; j < nodes_; ++j) {
      Lanes sum{};
      for (Index a = 0; a < slices_; ++a) sum += shape()[j][a] * work_[a];
      x[j] += sum;
    }
  }

  /// The entries up to the diagonal of row a of −Wᵢᵀ·rows. The diagonal gets a margin for the rounding of
  /// this term, which can dwarf the inductance.
  void set_row(Index i, Index a, Rows<Lanes> rows, Lanes* row) const {
    std::fill_n(row, a + 1, Lanes{});
    add_rows([&](Index j) { return -shape()[j][a] * lever_[i * slices_ + a]; }, rows, nodes_, a + 1, row);
    row[a] *= 1 + 4e-6F;
  }

  /// to ← sign·Tᵢ·from, for matrices of nodes × `count`.
  void transfer_rows(Index i, float sign, Rows<Lanes> from, Index count, Rows<Lanes> to) const {
    for (Index j = 0; j < nodes_; ++j) {
      std::fill_n(to[j], count, Lanes{});
      add_rows([&](Index l) { return sign * next(i)[j][l] * pull(i)[l]; }, from, nodes_, count, to[j]);
    }
  }

  /// x ← Tᵢ·x, in its first `count` entries.
  void pass_outwards(Index i, Lanes* x, Index count) {
    for (Index l = 0; l < nodes_; ++l) work_[l] = pull(i)[l] * x[l];
    for (Index j = 0; j < count; ++j) x[j] = inner_product(next(i)[j], work_.data(), nodes_);
  }

  /// x ← Tᵢᵀ·x
  void pass_inwards(Index i, Lanes* x) {
    std::copy_n(x, nodes_, work_.data());
    for (Index l = 0; l < nodes_; ++l) x[l] = pull(i)[l] * inner_product(next(i)[l], work_.data(), nodes_);
  }

 private:
  template <class T>
  void require_fit(const ComplianceChain<T>& chain) const {
    const Index m = nodes_;
    require(chain.nodes == m && std::ssize(chain.shape) == slices_ * m && std::ssize(chain.first) == m * m &&
                std::ssize(chain.own) == columns_ * m * m && std::ssize(chain.pull) == columns_ * m,
            "the moving tape gave a compliance chain that does not fit a pancake of ", columns_, " x ",
            slices_, " cells and ", m, " nodes");
  }

  [[nodiscard]] Rows<const float> shape() const { return {shape_.data(), slices_}; }
  /// The two factors of Tᵢ. They are zero after the last column.
  [[nodiscard]] Rows<const Lanes> next(Index i) const { return {&own_[(i + 1) * nodes_ * nodes_], nodes_}; }
  [[nodiscard]] const Lanes* pull(Index i) const { return &pull_[(i + 1) * nodes_]; }

  Index nodes_ = 0, slices_ = 0, columns_ = 0;
  std::vector<float> shape_;  ///< Nodes × slices.
  std::vector<Lanes> own_, pull_, lever_, work_;
  [[no_unique_address]] PackMark mark_;
};

}  // namespace htsmag::detail
