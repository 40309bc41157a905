// Convolution along z with (λ/2)·exp(−λ|z|), for many rates λ at once. It is exact for sources that are
// constant over each slice, wherever the slices lie: one wave is carried up through them, and one down.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/electromagnetic/detail/pack.hpp"
#include "htsmag/electromagnetic/detail/quadrature.hpp"
#include "htsmag/geometry/stack.hpp"

namespace htsmag::detail {

/// A value per row of one stack and per mode.
template <class T>
struct ModeAmplitudes {
  PaddedMatrix<T> source;
  PaddedMatrix<T> integral;  ///< Of the response over the slice.
  PaddedMatrix<T> rise;      ///< Of the response from the slice's bottom to its top.

  ModeAmplitudes(Index rows, Index modes) : source(rows, modes), integral(rows, modes), rise(rows, modes) {}
};

template <class T>
class AxialSweep {
 public:
  static constexpr Index most_packs = 6;  ///< In one call of `run`.

  /// Mode k responds with `gains[k]` times the convolution at `rates[k]` (1/m).
  template <class Scalar, class W>
  AxialSweep(const std::vector<const Stack<Scalar>*>& stacks, const std::vector<W>& rates,
             const std::vector<W>& gains) {
    std::vector<W> lengths;
    lay_intervals(stacks, lengths);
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
    for (const Stack<Scalar>* stack : stacks) amplitudes_.emplace_back(stack->rows(), modes);
  }

  /// Of the k-th of the stacks.
  [[nodiscard]] ModeAmplitudes<T>& amplitudes(Index k) { return amplitudes_[k]; }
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
  /// A slice that covers an interval.
  struct Cover {
    Index stack, row;
    bool starts;  ///< The interval is the slice's lowest.
  };

  /// From one edge of any stack's slices to the next.
  struct Interval {
    Index length_class, first_cover, end_cover;
  };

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

  template <class Scalar, class W>
  void lay_intervals(const std::vector<const Stack<Scalar>*>& stacks, std::vector<W>& lengths) {
    // From the geometry rather than the grid, whose edges are rounded to the scalar.
    const auto bottom_of = [](const Stack<Scalar>& stack, Index row) {
      const StackGeometry<Scalar>& g = stack.geometry();
      const Index pancake = row / stack.slices();
      return W(g.z_centre) - W(stack.height()) / 2 + static_cast<W>(pancake) * g.spacer_thickness +
             static_cast<W>(row) * g.tape_width / static_cast<W>(stack.slices());
    };
    std::vector<W> edges;
    W same = infinity<W>;
    for (const Stack<Scalar>* stack : stacks) {
      const W slice = W(stack->geometry().tape_width) / static_cast<W>(stack->slices());
      same = std::min(same, slice * constant<W>(1e-9L));
      for (Index row = 0; row < stack->rows(); ++row) {
        edges.insert(edges.end(), {bottom_of(*stack, row), bottom_of(*stack, row) + slice});
      }
    }
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end(), [&](W a, W b) { return b - a < same; }), edges.end());

    std::vector<Index> next_row(stacks.size(), 0);
    for (Index t = 0; t + 1 < std::ssize(edges); ++t) {
      const W length = edges[t + 1] - edges[t];
      const W middle = edges[t] + length / 2;
      const auto known = std::find_if(lengths.begin(), lengths.end(),
                                      [&](W other) { return std::abs(other - length) < same / 100; });
      Interval interval{known - lengths.begin(), std::ssize(covers_), 0};
      if (known == lengths.end()) lengths.push_back(length);
      for (Index s = 0; s < std::ssize(stacks); ++s) {
        const Stack<Scalar>& stack = *stacks[s];
        const bool starts = next_row[s] < stack.rows() && bottom_of(stack, next_row[s]) < middle;
        const Index row = (next_row[s] += starts ? 1 : 0) - 1;
        const W slice = W(stack.geometry().tape_width) / static_cast<W>(stack.slices());
        if (row >= 0 && middle < bottom_of(stack, row) + slice) covers_.push_back({s, row, starts});
      }
      interval.end_cover = std::ssize(covers_);
      intervals_.push_back(interval);
    }
  }

  std::vector<Interval> intervals_;
  std::vector<Cover> covers_;
  PaddedMatrix<T> table_;  ///< Four rows per length of interval: loss, emitted, passing, own.
  std::vector<ModeAmplitudes<T>> amplitudes_;
};

}  // namespace htsmag::detail
