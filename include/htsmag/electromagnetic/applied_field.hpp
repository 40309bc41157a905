// A background as the cells of a magnet see it.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <functional>
#include <span>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/background.hpp"
#include "htsmag/electromagnetic/inductance.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag {
namespace detail {

/// Cell means of a flux function and of its field. The flux is fitted by a polynomial on tiles of cells,
/// which are halved until the fit has converged, so a smooth source is sampled a few thousand times however
/// fine the mesh. Beside a source a tile may be a part of one cell, so the means are added to `out`.
template <class Scalar>
class FluxSampler {
 public:
  using Flux = std::function<Scalar(Scalar, Scalar)>;

  FluxSampler(const Magnet<Scalar>& magnet, Index stack, const Flux& flux, CellFields<Scalar>& out)
      : stack_(magnet.stack(stack)), first_(magnet.first_current(stack)), flux_(flux), out_(out) {}

  void run() { tile(span(true, 0, stack_.columns()), span(false, 0, stack_.rows())); }

 private:
  using T = Wide<Scalar>;
  static constexpr Index order = 10;
  using Coefficients = std::array<T, order>;

  /// Columns or rows, and the part of them that a tile covers.
  struct Span {
    Index begin, end;
    T from, to;
    int halvings = 0;  ///< Of a single cell.
  };

  /// A tile's share of the mean over a cell of each Legendre polynomial, and of its slope.
  struct Moments {
    Coefficients value{}, slope{};
  };

  static T dot(const Coefficients& a, const Coefficients& b) {
    T sum = 0;
    for (Index k = 0; k < order; ++k) sum += a[k] * b[k];
    return sum;
  }

  [[nodiscard]] Span span(bool radial, Index begin, Index end) const {
    const Grid<Scalar>& grid = stack_.grid();
    if (radial) return {begin, end, grid.r_edges()[begin], grid.r_edges()[end]};
    return {begin, end, grid.z_edges()[stack_.grid_row(begin)], grid.z_edges()[stack_.grid_row(end - 1) + 1]};
  }

  [[nodiscard]] std::array<Span, 2> halves(bool radial, const Span& s) const {
    const Index cell = (s.begin + s.end) / 2;
    if (s.end - s.begin > 1) return {span(radial, s.begin, cell), span(radial, cell, s.end)};
    const T middle = (s.from + s.to) / 2;
    return {Span{s.begin, s.end, s.from, middle, s.halvings + 1},
            {s.begin, s.end, middle, s.to, s.halvings + 1}};
  }

  /// The largest tail of a fit, relative to the flux, that leaves `s` whole.
  static T tolerance(const Span& s) {
    if (s.halvings >= 4) return infinity<T>;
    return std::max<T>(constant<T>(s.end - s.begin > 1 ? 1e-7L : 1e-6L), 30 * epsilon<Scalar>);
  }

  static Moments moments(const Span& cell, const Span& tile) {
    const T x0 = 2 * std::max(cell.from - tile.from, T(0)) / (tile.to - tile.from) - 1;
    const T x1 = 2 * (std::min(cell.to, tile.to) - tile.from) / (tile.to - tile.from) - 1;
    const T per_x = (tile.to - tile.from) / (2 * (cell.to - cell.from));
    std::vector<T> p(order + 1), q(order + 1);
    legendre(x0, p);
    legendre(x1, q);
    Moments result{{(x1 - x0) * per_x}, {0}};
    for (Index k = 1; k < order; ++k) {
      result.value[k] = (q[k + 1] - q[k - 1] - p[k + 1] + p[k - 1]) * per_x / static_cast<T>(2 * k + 1);
      result.slope[k] = (q[k] - p[k]) / (cell.to - cell.from);
    }
    return result;
  }

  /// fit[a][b] multiplies Pₐ(r)·P_b(z).
  [[nodiscard]] std::array<Coefficients, order> fit(T r0, T r1, T z0, T z1) const {
    std::array<Coefficients, order> samples{}, weights{}, along_z{}, result{};
    parallel_for(order * order, [&](Index k) {
      samples[k / order][k % order] = flux_(static_cast<Scalar>(r0 + rule_[k / order].x * (r1 - r0)),
                                            static_cast<Scalar>(z0 + rule_[k % order].x * (z1 - z0)));
    });
    std::vector<T> p(order);
    for (Index k = 0; k < order; ++k) {
      legendre(2 * rule_[k].x - 1, p);
      for (Index a = 0; a < order; ++a) weights[a][k] = static_cast<T>(2 * a + 1) * rule_[k].weight * p[a];
    }
    for (Index k = 0; k < order * order; ++k) {
      along_z[k / order][k % order] = dot(weights[k / order], samples[k % order]);
    }
    for (Index k = 0; k < order * order; ++k) {
      result[k / order][k % order] = dot(weights[k / order], along_z[k % order]);
    }
    return result;
  }

  void tile(const Span& columns, const Span& rows) {
    const auto c = fit(columns.from, columns.to, rows.from, rows.to);
    require_finite("the background's flux", c[0][0]);
    T size = 0, tail_r = 0, tail_z = 0;
    for (Index k = 0; k < order * order; ++k) {
      const T magnitude = std::abs(c[k / order][k % order]);
      size = std::max(size, magnitude);
      if (k / order >= order - 2) tail_r = std::max(tail_r, magnitude / tolerance(columns));
      if (k % order >= order - 2) tail_z = std::max(tail_z, magnitude / tolerance(rows));
    }
    if (std::max(tail_r, tail_z) > size) {
      const bool cut_r = tail_r > tail_z;
      for (const Span& half : halves(cut_r, cut_r ? columns : rows))
        tile(cut_r ? half : columns, cut_r ? rows : half);
      return;
    }
    std::vector<Moments> radial;
    for (Index i = columns.begin; i < columns.end; ++i)
      radial.push_back(moments(span(true, i, i + 1), columns));
    for (Index row = rows.begin; row < rows.end; ++row) {
      const Moments axial = moments(span(false, row, row + 1), rows);
      Moments line;
      for (Index a = 0; a < order; ++a) {
        line.value[a] = dot(c[a], axial.value);
        line.slope[a] = dot(c[a], axial.slope);
      }
      for (Index i = columns.begin; i < columns.end; ++i) {
        const Moments& m = radial[i - columns.begin];
        const Index k = first_ + row * stack_.columns() + i;
        const T circumference = 2 * pi<T> * stack_.grid().r(i);
        out_.flux[k] += static_cast<Scalar>(static_cast<T>(stack_.turns_in(i)) * dot(m.value, line.value));
        out_.br[k] += static_cast<Scalar>(-dot(m.value, line.slope) / circumference);
        out_.bz[k] += static_cast<Scalar>(dot(m.slope, line.value) / circumference);
      }
    }
  }

  const Stack<Scalar>& stack_;
  Index first_;
  const Flux& flux_;
  CellFields<Scalar>& out_;
  std::vector<GaussPoint<T>> rule_ = gauss_rule<T>(order);
};

}  // namespace detail

/// The flux and the mean field of a Background in every current cell. Each source is sampled once.
template <std::floating_point Scalar = double>
class AppliedField {
 public:
  /// Averages each source over the magnet's cells. It keeps a reference to neither.
  AppliedField(const Magnet<Scalar>& magnet, const Background<Scalar>& background)
      : size_(magnet.current_count()) {
    for (const auto& term : background.terms()) {
      Term& mine = terms_.emplace_back(Term{CellFields<Scalar>::zero(size_), term.scale});
      for (Index s = 0; s < magnet.stack_count(); ++s) {
        detail::FluxSampler<Scalar>(magnet, s, term.flux, mine.cells).run();
      }
    }
  }

  /// Sets the field (T) at `time` (s), and the flux (Wb) that has been added since the time `since`. Only
  /// changes of the flux act, and they would be lost in rounding beside the whole.
  void evaluate(Scalar time, CellFields<Scalar>& out, Scalar since = 0) const {
    for (Vector<Scalar>* part : {&out.flux, &out.br, &out.bz}) part->setZero(size_);
    for (const Term& term : terms_) {
      const Scalar scale = term.scale(time);
      out.flux += (scale - term.scale(since)) * term.cells.flux;
      out.br += scale * term.cells.br;
      out.bz += scale * term.cells.bz;
    }
  }

  /// The field (T) at `time` (s), and the flux (Wb) that has been added since time 0.
  [[nodiscard]] CellFields<Scalar> at(Scalar time) const {
    CellFields<Scalar> result;
    evaluate(time, result);
    return result;
  }

  /// The field (T) and the whole flux (Wb), with one factor for each term in place of its own at some time.
  [[nodiscard]] CellFields<Scalar> with_factors(std::span<const Scalar> factors) const {
    detail::require_factors(factors.size(), terms_.size());
    CellFields<Scalar> sum = CellFields<Scalar>::zero(size_);
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      for (const auto part : {&CellFields<Scalar>::flux, &CellFields<Scalar>::br, &CellFields<Scalar>::bz})
        sum.*part += factors[k] * terms_[k].cells.*part;
    }
    return sum;
  }

 private:
  struct Term {
    CellFields<Scalar> cells;
    Waveform<Scalar> scale;
  };

  Index size_;
  std::vector<Term> terms_;
};

}  // namespace htsmag
