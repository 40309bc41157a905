// Convolution along z with (λ/2)·exp(−λ|z|), for many rates λ at once. It is exact for sources that are
// constant over each slice, wherever the slices lie: one wave is carried up through them, and one down.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "htsmag/electromagnetic/detail/axial_intervals.hpp"
#include "htsmag/electromagnetic/detail/dense.hpp"
#include "htsmag/electromagnetic/detail/pack.hpp"

namespace htsmag::detail {

/// A value per row of one stack and per mode.
template <class T>
struct ModeAmplitudes {
  PaddedMatrix<T> source;
  PaddedMatrix<T> integral;  ///< Of the response over the slice.
  PaddedMatrix<T> rise;      ///< Of the response from the slice's bottom to its top.
};

template <class T>
class AxialSweep {
 public:
  static constexpr Index most_packs = 6;  ///< In one call of `run`.

  AxialSweep() = default;

  /// Mode k responds with `gains[k]` times the convolution at `rates[k]` (1/m).
  template <class Scalar, class W>
  [[gnu::cold]] AxialSweep(const std::vector<const Stack<Scalar>*>& stacks, const std::vector<W>& rates,
                           const std::vector<W>& gains)
      : amplitudes_(stacks.size()) {
    AxialIntervals<W> axis(stacks);
    intervals_ = std::move(axis.intervals);
    covers_ = std::move(axis.covers);
    const std::vector<W>& lengths = axis.lengths;
    const Index modes = std::ssize(rates);
    Dense<W> table(4 * std::ssize(lengths), modes);
    for (Index c = 0; c < std::ssize(lengths); ++c) {
      for (Index k = 0; k < modes; ++k) {
        const W x = rates[k] * lengths[c];
        const W loss = -std::expm1(-x);
        const W own = x < constant<W>(1e-3L) ? x * x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5))) : x - loss;
        table(4 * c, k) = loss;
        table(4 * c + 1, k) = gains[k] * loss / 2;
        table(4 * c + 2, k) = loss / rates[k];
        table(4 * c + 3, k) = gains[k] * own / rates[k];
      }
    }
    table_ = PaddedMatrix<T>(table);
    for (Index s = 0; s < std::ssize(stacks); ++s) {
      ModeAmplitudes<T>& a = amplitudes_[s];
      for (PaddedMatrix<T>* m : {&a.source, &a.integral, &a.rise})
        *m = PaddedMatrix<T>(stacks[s]->rows(), modes);
    }
  }

  /// Of the k-th of the stacks.
  [[nodiscard]] ModeAmplitudes<T>& amplitudes(Index k) { return amplitudes_[k]; }
  /// The pieces of rows that a wave passes.
  [[nodiscard]] Index covers() const { return std::ssize(covers_); }
  [[nodiscard]] Index width() const { return table_.stride(); }

  /// Turns sources into integrals, and rises if asked, for `packs` packs of modes from mode `first`.
  template <bool WithRise>
  [[gnu::flatten]] void run(Index first, Index packs) {
    Pack<T> up[most_packs] = {};
    Pack<T> down[most_packs] = {};
    for (auto interval = intervals_.begin(); interval != intervals_.end(); ++interval) {
      cross<true, WithRise>(*interval, first, packs, up);
    }
    for (auto interval = intervals_.rbegin(); interval != intervals_.rend(); ++interval) {
      cross<false, WithRise>(*interval, first, packs, down);
    }
  }

 private:
  template <bool Up, bool WithRise>
  void cross(const Interval& interval, Index first, Index packs, Pack<T>* wave) {
    const Rows<const T> table = table_.view().from(4 * interval.length_class, first);
    const T* loss = table[0];
    const T* emitted = table[1];
    const T* passing = table[2];
    const T* own = table[3];
    const auto add = [&](const Cover& cover, const auto& source_at) {
      T* integral = amplitudes_[cover.stack].integral.view()[cover.row] + first;
      T* rise = amplitudes_[cover.stack].rise.view()[cover.row] + first;
      const bool fresh = Up && cover.starts;
      for (Index p = 0, k = 0; p < packs; ++p, k += lanes<T>) {
        Pack<T> sum = load(passing + k) * wave[p];
        if constexpr (Up) sum += load(own + k) * source_at(k);
        store(integral + k, fresh ? sum : sum + load(integral + k));
        if constexpr (WithRise) {
          const Pack<T> change = Up ? -load(loss + k) * wave[p] : load(loss + k) * wave[p];
          store(rise + k, fresh ? change : change + load(rise + k));
        }
      }
    };
    const auto pass = [&](const auto& source_at) {
      for (Index c = interval.first_cover; c < interval.end_cover; ++c) add(covers_[c], source_at);
      for (Index p = 0, k = 0; p < packs; ++p, k += lanes<T>) {
        wave[p] += load(emitted + k) * source_at(k) - load(loss + k) * wave[p];
      }
    };
    const auto source_of = [&](Index c) {
      return amplitudes_[covers_[c].stack].source.view()[covers_[c].row] + first;
    };
    if (interval.end_cover - interval.first_cover == 1) {
      const T* source = source_of(interval.first_cover);
      pass([&](Index k) { return load(source + k); });
    } else {
      pass([&](Index k) {
        Pack<T> sum{};
        for (Index c = interval.first_cover; c < interval.end_cover; ++c) sum += load<T>(source_of(c) + k);
        return sum;
      });
    }
  }

  std::vector<Interval> intervals_;
  std::vector<Cover> covers_;
  PaddedMatrix<T> table_;  ///< Four rows per length of interval: loss, emitted, passing, own.
  std::vector<ModeAmplitudes<T>> amplitudes_;
};

}  // namespace htsmag::detail
