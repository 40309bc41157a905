// The default preconditioner for a ThermalStencil: multigrid that solves lines along r and coarsens along z.
#pragma once

#include <algorithm>
#include <concepts>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/thermal/stencil.hpp"

namespace htsmag {

/// One symmetric V-cycle, in `float` whatever the scalar. Each level relaxes its even and its odd lines in
/// turn, side by side on vector lanes. The next level keeps the even lines. The two axial conductances of an
/// odd line are joined in series, and its other terms are shared between its neighbours in proportion to
/// those two. The cost per cell therefore does not depend on the mesh, the anisotropy or insulating layers.
class ThermalMultigrid {
 public:
  /// Rebuilds the levels for a new stencil. Allocates only when the shape changes.
  template <std::floating_point Scalar>
  void update(const ThermalStencil<Scalar>& stencil) {
    if (stencil.nr() != nr_ || stencil.nz() != nz_) allocate(stencil.nr(), stencil.nz());
    // Scaled to about one, for the range of a float.
    const Scalar scale = 1 / stencil.row(0, 0).centre;
    scale_ = scale;
    Level& fine = levels_.front();
    for (Index i = 0; i < nr_; ++i) {
      const Scalar *storage = &stencil.storage(i, 0), *axial = &stencil.axial(i, 0);
      const Scalar *inner = &stencil.radial(i, 0), *outer = inner + nz_;
      const Scalar inner_wall = i == 0 ? scale : 0, outer_wall = i + 1 == nr_ ? scale : 0;
      scatter(fine, i, fine.even.sink, fine.odd.sink, [=](Index j) {
        return static_cast<float>(scale * storage[j] + inner_wall * inner[j] + outer_wall * outer[j]);
      });
      fine.even.sink[fine.row(i)] += static_cast<float>(scale * axial[0]);
      scatter(fine, i, fine.even.radial, fine.odd.radial,
              [=](Index j) { return static_cast<float>((scale - outer_wall) * outer[j]); });
      scatter(fine, i, fine.below, fine.above,
              [=](Index j) { return static_cast<float>(scale * axial[j + 1]); });
    }
    for (std::size_t l = 0; l < levels_.size(); ++l) {
      if (l + 1 < levels_.size()) coarsen(levels_[l], levels_[l + 1]);
      factorise(levels_[l]);
    }
  }

  /// z ≈ A⁻¹·r, for the stencil of the last update. The largest entry of r must be from 1e-18 to 1e18.
  template <std::floating_point Scalar>
  void solve(const Vector<Scalar>& r, Vector<Scalar>& z) {
    detail::require(!levels_.empty() && r.size() == nr_ * nz_ && z.size() == r.size(), "the vectors have ",
                    r.size(), " and ", z.size(), " entries; the multigrid was last updated for ", nr_ * nz_);
    Level& fine = levels_.front();
    for (Index i = 0; i < nr_; ++i) {
      const Scalar* from = r.data() + i * nz_;
      scatter(fine, i, fine.even.source, fine.odd.source,
              [=](Index j) { return static_cast<float>(from[j]) + negligible; });
    }
    cycle(0);
    const auto scale = static_cast<Scalar>(scale_);
    for (Index i = 0; i < nr_; ++i) {
      const float* from = gather(fine, i);
      Scalar* to = z.data() + i * nz_;
      detail::for_lanes(0, nz_, [=](Index j) { to[j] = scale * static_cast<Scalar>(from[j]); });
    }
  }

 private:
  using Array = std::vector<float, Eigen::aligned_allocator<float>>;

  /// Added where values would otherwise decay into the slow subnormal range, or be divided by.
  static constexpr float negligible = 1e-25F;
  static constexpr Index lanes = 8;

  /// The even or the odd lines of a level. Entry `row(i) + k` is cell i of the k-th of them.
  struct Lines {
    Index count = 0;
    Array sink;    ///< Storage and walls. Once factorised: 1/pivot.
    Array radial;  ///< To cell i + 1. Once factorised: over the pivot.
    Array source, solution;
  };

  /// Arrays have a row of zeros at either end, and at least one zero after each row, so no loop has edges.
  struct Level {
    Index stride = 0;
    Lines even, odd;
    Array below, above;  ///< From odd line k to even lines k and k + 1. The last one used is the top wall.

    [[nodiscard]] Index row(Index i) const { return (i + 1) * stride; }
    [[nodiscard]] Index count() const { return even.count + odd.count; }
  };

  void allocate(Index nr, Index nz) {
    nr_ = nr;
    nz_ = nz;
    levels_.clear();
    for (Index count = nz;; count = (count + 1) / 2) {
      const Index stride = detail::ceil_div((count + 1) / 2 + 1, lanes) * lanes;
      const Array zeros((nr + 2) * stride, 0.0F);
      levels_.push_back({stride,
                         {(count + 1) / 2, zeros, zeros, zeros, zeros},
                         {count / 2, zeros, zeros, zeros, zeros},
                         zeros,
                         zeros});
      if (count == 1) break;
    }
    row_.assign(2 * levels_.front().stride, 0.0F);
    work_.assign(levels_.front().below.size(), 0.0F);
  }

  /// Deals `value(j)`, for the lines j of a level at radial position i, out to `even` and `odd`.
  template <class Value>
  void scatter(const Level& level, Index i, Array& even, Array& odd, const Value& value) {
    float* row = row_.data();
    detail::for_lanes(0, level.count(), [=](Index j) { row[j] = value(j); });
    std::fill(row + level.count(), row + 2 * level.stride, 0.0F);
    float *to_even = &even[level.row(i)], *to_odd = &odd[level.row(i)];
    detail::for_lanes(0, level.stride, [=](Index k) {
      to_even[k] = row[2 * k];
      to_odd[k] = row[2 * k + 1];
    });
  }

  /// A level's solution at radial position i, in the order of its lines.
  const float* gather(const Level& level, Index i) {
    float* row = row_.data();
    const float *even = &level.even.solution[level.row(i)], *odd = &level.odd.solution[level.row(i)];
    detail::for_lanes(0, level.stride, [=](Index k) {
      row[2 * k] = even[k];
      row[2 * k + 1] = odd[k];
    });
    return row;
  }

  void coarsen(const Level& fine, Level& coarse) {
    const Index stride = fine.stride;
    float* all_inverses = work_.data();
    const float *all_below = fine.below.data(), *all_above = fine.above.data();
    detail::for_lanes(0, std::ssize(fine.below),
                      [=](Index n) { all_inverses[n] = 1 / (all_below[n] + all_above[n] + negligible); });
    for (Index i = 0; i < nr_; ++i) {
      const Index row = fine.row(i);
      const float *below = all_below + row, *above = all_above + row, *inverse = all_inverses + row;
      const auto down = [=](Index k) { return below[k] * inverse[k]; };
      const auto up = [=](Index k) { return above[k] * inverse[k]; };

      const float *sink = &fine.even.sink[row], *odd_sink = &fine.odd.sink[row];
      scatter(coarse, i, coarse.even.sink, coarse.odd.sink,
              [=](Index k) { return sink[k] + down(k) * odd_sink[k] + up(k - 1) * odd_sink[k - 1]; });
      const float *radial = &fine.even.radial[row], *odd_radial = &fine.odd.radial[row];
      scatter(coarse, i, coarse.even.radial, coarse.odd.radial, [=](Index k) {
        return radial[k] + 0.5F * ((down(k) + down(k + stride)) * odd_radial[k] +
                                   (up(k - 1) + up(k - 1 + stride)) * odd_radial[k - 1]);
      });
      scatter(coarse, i, coarse.below, coarse.above, [=](Index k) { return below[k] * up(k); });
      if (const Index last = fine.odd.count; last < fine.even.count) {  // An even last line keeps its wall.
        (last % 2 == 0 ? coarse.below : coarse.above)[coarse.row(i) + last / 2] = below[last];
      }
    }
  }

  /// L·D·Lᵀ of every line. The pivots are built without subtraction, so a weak sink is not lost to rounding.
  void factorise(Level& level) {
    for (Lines* lines : {&level.even, &level.odd}) {
      float* carried = row_.data();
      std::fill(carried, carried + level.stride, 0.0F);
      for (Index i = 0; i < nr_; ++i) {
        const Index row = level.row(i);
        const float* below = &level.below[row];
        const float* above = &level.above[lines == &level.even ? row - 1 : row];
        float *sink = &lines->sink[row], *radial = &lines->radial[row];
        detail::for_lanes(0, level.stride, [=](Index k) {
          const float grounded = sink[k] + below[k] + above[k] + carried[k] + negligible;
          sink[k] = 1 / (grounded + radial[k]);
          radial[k] *= sink[k];
          carried[k] = grounded * radial[k];
        });
        std::fill(sink + lines->count, sink + level.stride, 0.0F);
      }
    }
  }

  /// Solves all of `lines` for the right-hand side `value(entry)`.
  template <class Value>
  void relax(const Level& level, Lines& lines, const Value& value) {
    const Index stride = level.stride;
    const float *inverse = lines.sink.data(), *ratio = lines.radial.data();
    float* u = lines.solution.data();
    for (Index i = 0; i < nr_; ++i) {
      detail::for_lanes(level.row(i), level.row(i + 1),
                        [=](Index n) { u[n] = value(n) + ratio[n - stride] * u[n - stride]; });
    }
    for (Index i = nr_ - 1; i >= 0; --i) {
      detail::for_lanes(level.row(i), level.row(i + 1),
                        [=](Index n) { u[n] = inverse[n] * u[n] + ratio[n] * u[n + stride]; });
    }
  }

  void cycle(std::size_t l) {
    Level& level = levels_[l];
    const float *below = level.below.data(), *above = level.above.data();
    const float *even_source = level.even.source.data(), *odd_source = level.odd.source.data();
    const float* odd = level.odd.solution.data();
    float* even = level.even.solution.data();
    const auto into_even = [=](Index n) { return below[n] * odd[n] + above[n - 1] * odd[n - 1]; };
    const auto for_odd = [=](Index n) { return odd_source[n] + below[n] * even[n] + above[n] * even[n + 1]; };

    relax(level, level.even, [=](Index n) { return even_source[n]; });
    if (l + 1 == levels_.size()) return;
    relax(level, level.odd, for_odd);
    // The only residual now is what the odd lines send into the even ones.
    Level& coarse = levels_[l + 1];
    for (Index i = 0; i < nr_; ++i) {
      const Index row = level.row(i);
      scatter(coarse, i, coarse.even.source, coarse.odd.source,
              [=](Index k) { return into_even(row + k) + negligible; });
    }
    cycle(l + 1);
    for (Index i = 0; i < nr_; ++i) {
      const float* correction = gather(coarse, i);
      float* to = even + level.row(i);
      detail::for_lanes(0, level.stride, [=](Index k) { to[k] += correction[k]; });
    }
    relax(level, level.odd, for_odd);
    relax(level, level.even, [=](Index n) { return even_source[n] + into_even(n); });
  }

  Index nr_ = 0, nz_ = 0;
  long double scale_ = 1;
  std::vector<Level> levels_;
  Array row_, work_;
};

}  // namespace htsmag
