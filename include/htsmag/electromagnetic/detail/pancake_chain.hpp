// Block elimination along one pancake, column by column, in a time that is linear in the number of columns.
//
// Each column i is a turn group (turn_group.hpp), and the model inductance M̃ (chain_model.hpp) couples them:
//
//   Σⱼ M̃ᵢⱼ·zⱼ + Dᵢ·zᵢ + Vᵢ·1 = rᵢ,    M̃ᵢⱼ = Hᵢᵀ·Λᵢ₋₁ ⋯ Λⱼ₊₁·Hⱼ = M̃ⱼᵢᵀ for i > j,    Dᵢ diagonal.
//
// Columns meet only through the few states that H maps to. So all that the eliminated columns do to the rest
// is held in one small matrix F, of states × states: their reaction to a field from further out. From F = 0
// at the bore, the factorisation is
//
//   Sᵢ = M̃ᵢᵢ + Dᵢ − Hᵢᵀ·F·Hᵢ       the Schur complement of column i
//   Kᵢ = Hᵢ − Λᵢ·F·Hᵢ              its gain: its coupling outwards, less what the inner columns screen
//   F  ← Λᵢ·F·Λᵢ + Kᵢ·Pᵢ·Kᵢᵀ       where Pᵢ·r is the z of the turn group with Sᵢ, r and r_b = 0:
//   Pᵢ = Sᵢ⁻¹ − Sᵢ⁻¹·1·1ᵀ·Sᵢ⁻¹/(g + 1ᵀ·Sᵢ⁻¹·1),  with the conductance g of its turn-to-turn branch.
//
// A solve is two sweeps, each of which carries a vector x of states that starts at zero. Outwards, x is the
// field of the inner columns' provisional currents. Inwards, it is that of the outer columns' final ones.
// With groupᵢ(r) for the z of the turn group with Sᵢ, r and its own r_b,
//
//   outwards:  r̃ᵢ = rᵢ − Hᵢᵀ·x,             x ← Λᵢ·x + Kᵢ·groupᵢ(r̃ᵢ)
//   inwards:   zᵢ = groupᵢ(r̃ᵢ − Kᵢᵀ·x),     x ← Λᵢ·x + Hᵢ·zᵢ.
//
// With Sᵢ = L·diag(d)·Lᵀ, the code keeps L⁻¹·r̃ᵢ and Kᵢ·L⁻ᵀ in place of r̃ᵢ and Kᵢ. Each sweep then needs only
// one triangular solve for each column. In the code, a and b count slices, and j and l count states.
//
// Moving tape adds states of its own after the magnetic ones (chain_motion.hpp).
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "htsmag/electromagnetic/detail/chain_model.hpp"
#include "htsmag/electromagnetic/detail/chain_motion.hpp"
#include "htsmag/electromagnetic/detail/lane_matrix.hpp"
#include "htsmag/electromagnetic/detail/turn_group.hpp"

namespace htsmag::detail {

/// The factors of one pancake in each vector lane. Every call takes the model that it was made for. Values in
/// the cells are indexed [slice][column], and those of the turn-to-turn branches [column].
class PancakeChain {
 public:
  [[gnu::cold]] explicit PancakeChain(const ChainModel& model, ChainMotion motion = {})
      : motion_(std::move(motion)),
        slices_(model.slices()),
        magnetic_(model.states()),
        states_(magnetic_ + motion_.nodes()),
        column_size_(triangle_size(slices_) + slices_ + 2 + states_ * slices_),
        factors_(model.columns() * column_size_),
        reaction_(states_ * states_),
        reflected_(states_ * slices_),
        state_(states_),
        rhs_(slices_),
        work_(slices_),
        moved_(motion_.nodes() * states_) {}

  [[nodiscard]] ChainMotion& motion() { return motion_; }

  /// For D in each cell and g in each branch.
  [[gnu::noinline]] void factorise(const ChainModel& model, Rows<const Lanes> diagonal,
                                   const Lanes* conductance) {
    PackMark::set();
    std::fill(reaction_.begin(), reaction_.end(), Lanes{});
    for (Index i = 0; i < model.columns(); ++i) {
      const Column column = column_at(model, i);
      if (moves()) motion_.subtract_own(i, reaction().from(magnetic_, magnetic_));
      reflect(column);
      factorise_schur_complement(column, diagonal);
      column.group.connect_branch(conductance[i]);
      find_gain(column);
      add_to_reaction(column);
    }
  }

  /// `cells` goes from r to z, and `branches` from g·r_b to z_b.
  [[gnu::noinline]] void solve(const ChainModel& model, Rows<Lanes> cells, Lanes* branches) {
    PackMark::set();
    std::fill(state_.begin(), state_.end(), Lanes{});
    for (Index i = 0; i < model.columns(); ++i) {
      if (i + 1 < model.columns()) prefetch(i + 1);
      eliminate(column_at(model, i), cells, branches[i]);
    }
    std::fill(state_.begin(), state_.end(), Lanes{});
    for (Index i = model.columns() - 1; i >= 0; --i) {
      if (i > 0) prefetch(i - 1);
      substitute(column_at(model, i), cells, branches[i]);
    }
  }

 private:
  /// A view of one column's model and factors.
  struct Column {
    Index index;
    Triangle<const float> own_block;  ///< M̃ᵢᵢ
    Rows<const float> coupling;       ///< Hᵢ
    const float* decay;               ///< Λᵢ
    TurnGroup group;                  ///< With Sᵢ.
    Rows<Lanes> gain;                 ///< Kᵢ·L⁻ᵀ
  };

  /// A column's factors lie together, so that they can be fetched together.
  Column column_at(const ChainModel& model, Index i) {
    Lanes* const schur = factors_.data() + i * column_size_;
    Lanes* const ones = schur + triangle_size(slices_);
    Lanes* const conductance = ones + slices_;
    Lanes* const impedance = conductance + 1;
    Lanes* const gain = impedance + 1;
    return {.index = i,
            .own_block = model.own_block(i),
            .coupling = model.coupling(i),
            .decay = model.decay(i),
            .group = {{{schur}, slices_}, ones, *conductance, *impedance},
            .gain = {gain, slices_}};
  }

  [[nodiscard]] bool moves() const { return states_ > magnetic_; }
  Rows<Lanes> reaction() { return {reaction_.data(), states_}; }
  Rows<Lanes> reflected() { return {reflected_.data(), slices_}; }

  /// F·H: what the inner columns send back for a current in each slice of this one.
  void reflect(const Column& column) {
    const Rows<Lanes> f = reaction(), fh = reflected();
    for (Index j = 0; j < states_; ++j) {
      std::fill_n(fh[j], slices_, Lanes{});
      add_rows([&](Index l) { return f[j][l]; }, column.coupling, magnetic_, slices_, fh[j]);
      if (moves()) motion_.add_to_slices(column.index, 1, f[j] + magnetic_, fh[j]);
    }
  }

  /// S = M̃ᵢᵢ + D − Hᵀ·(F·H)
  void factorise_schur_complement(const Column& column, Rows<const Lanes> diagonal) {
    const Rows<Lanes> fh = reflected();
    const auto inductance = [&](Index a, Lanes* row) {
      if (moves()) {
        motion_.set_row(column.index, a, fh.from(magnetic_, 0), row);
        for (Index b = 0; b <= a; ++b) row[b] += column.own_block[a][b];
      } else {
        for (Index b = 0; b <= a; ++b) row[b] = in_every_lane(column.own_block[a][b]);
      }
      add_rows([&](Index j) { return -column.coupling[j][a]; }, fh, magnetic_, a + 1, row);
    };
    const auto resistance = [&](Index a) { return diagonal[a][column.index]; };
    column.group.cells.factorise(inductance, resistance, work_.data());
  }

  /// K = H − Λ·(F·H)
  void find_gain(const Column& column) {
    const Rows<Lanes> fh = reflected();
    for (Index j = 0; j < magnetic_; ++j) {
      Lanes* const gain = column.gain[j];
      for (Index a = 0; a < slices_; ++a) gain[a] = column.coupling[j][a] - column.decay[j] * fh[j][a];
    }
    if (moves())
      motion_.transfer_rows(column.index, -1, fh.from(magnetic_, 0), slices_, column.gain.from(magnetic_, 0));
    for (Index j = 0; j < states_; ++j) column.group.cells.forward(column.gain[j]);
  }

  /// The diagonal part of Λ.
  [[nodiscard]] float decay(const Column& column, Index j) const {
    return j < magnetic_ ? column.decay[j] : 1;
  }

  /// The rest of F ← Λ·F·Λᵀ, on and below the diagonal.
  void transfer_reaction(const Column& column) {
    const Rows<Lanes> f = reaction().from(magnetic_, 0), moved{moved_.data(), states_};
    motion_.transfer_rows(column.index, 1, f, states_, moved);
    for (Index j = 0; j < motion_.nodes(); ++j)
      motion_.pass_outwards(column.index, moved[j] + magnetic_, j + 1);
    std::copy(moved_.begin(), moved_.end(), f.data);
  }

  /// F ← Λ·F·Λ + K·P·Kᵀ, which is symmetric.
  void add_to_reaction(const Column& column) {
    if (moves()) transfer_reaction(column);
    const Rows<Lanes> f = reaction();
    Lanes* const response = work_.data();
    for (Index j = 0; j < states_; ++j) {
      column.group.share_current(column.gain[j], Lanes{}, response);
      for (Index l = 0; l <= j; ++l) {
        f[j][l] =
            decay(column, j) * decay(column, l) * f[j][l] + inner_product(response, column.gain[l], slices_);
        f[l][j] = f[j][l];
      }
    }
  }

  /// One column of the outward sweep: r̃ = r − Hᵀ·x, then x ← Λ·x + K·group(r̃). It leaves L⁻¹·r̃ in `cells`.
  void eliminate(const Column& column, Rows<Lanes> cells, Lanes source) {
    Lanes* const x = state_.data();
    Lanes* const y = rhs_.data();
    Lanes* const response = work_.data();
    read(cells, column, y);
    subtract_transposed(column.coupling, magnetic_, x, y);
    if (moves()) {
      motion_.add_to_slices(column.index, -1, x + magnetic_, y);
      motion_.pass_outwards(column.index, x + magnetic_, motion_.nodes());
    }
    column.group.cells.forward(y);
    write(y, column, cells);
    column.group.share_current(y, source, response);
    for (Index j = 0; j < states_; ++j) {
      x[j] = decay(column, j) * x[j] + inner_product(column.gain[j], response, slices_);
    }
  }

  /// One column of the inward sweep: z = group(r̃ − Kᵀ·x), then x ← Λ·x + H·z.
  void substitute(const Column& column, Rows<Lanes> cells, Lanes& branch) {
    Lanes* const x = state_.data();
    Lanes* const z = rhs_.data();
    read(cells, column, z);
    subtract_transposed(column.gain, states_, x, z);
    const Lanes voltage = column.group.share_current(z, branch, z);
    branch -= voltage * column.group.conductance;
    column.group.cells.backward(z);
    write(z, column, cells);
    if (moves()) {
      motion_.pass_inwards(column.index, x + magnetic_);
      motion_.add_to_nodes(column.index, z, x + magnetic_);
    }
    for (Index j = 0; j < magnetic_; ++j) {
      Lanes sum = column.decay[j] * x[j];
      for (Index a = 0; a < slices_; ++a) sum += column.coupling[j][a] * z[a];
      x[j] = sum;
    }
  }

  /// y ← y − matrixᵀ·x, for a matrix of rows × slices.
  template <class Entry>
  void subtract_transposed(Rows<Entry> matrix, Index rows, const Lanes* x, Lanes* y) const {
    add_rows([x](Index j) { return -x[j]; }, matrix, rows, slices_, y);
  }

  void read(Rows<const Lanes> cells, const Column& column, Lanes* to) const {
    for (Index a = 0; a < slices_; ++a) to[a] = cells[a][column.index];
  }

  void write(const Lanes* from, const Column& column, Rows<Lanes> cells) const {
    for (Index a = 0; a < slices_; ++a) cells[a][column.index] = from[a];
  }

  /// A column's factors are read once in each sweep, from far down the caches.
  [[gnu::always_inline]] void prefetch(Index i) const {
    detail::prefetch(factors_.data() + i * column_size_, column_size_);
    if (moves()) motion_.prefetch(i);
  }

  ChainMotion motion_;
  Index slices_, magnetic_, states_;  ///< The states are the magnetic ones, and then the nodes.
  Index column_size_;                 ///< Of one column's share of `factors_`.
  std::vector<Lanes> factors_;
  std::vector<Lanes> reaction_;    ///< F
  std::vector<Lanes> reflected_;   ///< F·H
  std::vector<Lanes> state_;       ///< x
  std::vector<Lanes> rhs_, work_;  ///< One value for each slice.
  std::vector<Lanes> moved_;       ///< The nodes' rows of F.
  [[no_unique_address]] PackMark mark_;
};

}  // namespace htsmag::detail
