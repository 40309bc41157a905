// High-order finite elements along r, from the axis to far away, for the flux function ψ = r·A:
//   −∂r(∂r ψ / r) − ∂z²ψ / r = μ0·J,   so   K = ∫ ψ'·ψ'/r dr   and   M = ∫ ψ·ψ/r dr.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/electromagnetic/detail/dense.hpp"
#include "htsmag/geometry/magnet.hpp"
#include "htsmag/linalg/detail/quadrature.hpp"

namespace htsmag::detail {

template <class T>
struct RadialElement {
  T inner, outer;
  Index degree;
};

/// Consecutive elements. Neighbouring panels share one node, and meet through it alone.
template <class T>
struct RadialPanel {
  std::vector<RadialElement<T>> elements;
  T first_current = 0, last_current = 0;  ///< The radii between which it carries current.
};

/// Lays elements so that every edge of a current cell is a node, and cuts them into panels.
template <class T>
class RadialMesh {
 public:
  template <class Scalar>
  [[gnu::cold]] explicit RadialMesh(const Magnet<Scalar>& magnet) {
    std::vector<T> edges;
    T lowest = infinity<T>;
    T highest = -infinity<T>;
    T thinnest = infinity<T>;
    for (const Stack<Scalar>& stack : magnet.stacks()) {
      const auto& r = stack.grid().r_edges();
      for (Index i = 0; i <= stack.columns(); ++i) edges.push_back(r[i]);
      // A column much thinner than it is high acts as a sheet, with a sharper field at its corners.
      const T slice = stack.thinnest_slice();
      const T column = std::min(stack.grid().dr(0), stack.grid().dr(stack.columns() - 1));
      windings_.push_back({r.front(), r[stack.columns()], std::clamp(3 * column, slice / 32, slice)});
      std::vector<Band>& columns = corners_.emplace_back();
      for (Index i = 0; i < stack.columns(); ++i) {
        columns.push_back({r[i], r[i + 1], std::max(std::sqrt(slice * stack.grid().dr(i)), slice / 64)});
      }
      lowest = std::min<T>(lowest, stack.grid().z_edges().front());
      highest = std::max<T>(highest, stack.grid().z_edges().back());
      finest_ = std::min<T>(finest_, slice);
      thinnest = std::min<T>({thinnest, slice, stack.geometry().turn_pitch});
    }
    // Edges that all but coincide become one node; loads are integrated over the true cells.
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end(), [&](T a, T b) { return b - a < thinnest / 10'000; }),
                edges.end());
    extent_ = std::max(edges.back(), highest - lowest);
    lay(edges);
  }

  [[nodiscard]] const std::vector<RadialPanel<T>>& panels() const { return panels_; }
  [[nodiscard]] T finest_slice() const { return finest_; }  ///< m
  [[nodiscard]] T extent() const { return extent_; }        ///< The magnet's height or radius, m.

 private:
  /// Between these radii the field has detail of this length.
  struct Band {
    T inner, outer, detail;

    /// That length at radius r: it grows by `blur` times the distance from the band.
    [[nodiscard]] T seen_from(T r, T blur) const {
      return detail + blur * std::max({inner - r, r - outer, T(0)});
    }
  };

  [[nodiscard]] T detail_at(T r) const {
    T finest = infinity<T>;
    for (const Band& winding : windings_) finest = std::min(finest, winding.seen_from(r, 3));
    return finest;
  }

  /// Columns that are further away than the blur allows cannot be the finest.
  [[nodiscard]] T corner_at(T r) const {
    constexpr T blur = 8;
    T finest = infinity<T>;
    for (const std::vector<Band>& columns : corners_) {
      const auto next =
          std::partition_point(columns.begin(), columns.end(), [r](Band c) { return c.outer < r; });
      for (auto c = next; c != columns.end() && blur * (c->inner - r) < finest; ++c)
        finest = std::min(finest, c->seen_from(r, blur));
      for (auto c = next; c != columns.begin() && blur * (r - (c - 1)->outer) < finest; --c)
        finest = std::min(finest, (c - 1)->seen_from(r, blur));
    }
    return finest;
  }

  [[nodiscard]] bool carries_current(T r) const {
    return std::any_of(windings_.begin(), windings_.end(),
                       [&](Band w) { return w.inner < r && r < w.outer; });
  }

  /// Within a cell the degree follows the aspect ratio, since degree p resolves an edge layer of length/p².
  /// The corners of a cell dr × dz leave an error of (length/p²)⁴/(dr·dz)² in its self-inductance, which
  /// decides where a wide cell meets a narrow one.
  void add_cell(std::vector<RadialElement<T>>& run, T inner, T outer) const {
    while (inner < outer) {
      const T end = outer > 3 * inner ? 2 * inner : outer;
      const T aspect = (end - inner) / std::min({detail_at(inner), detail_at(end), inner / 2});
      const T corners = (end - inner) / std::min(corner_at(inner), corner_at(end));
      const T degree = std::max(2 + 3 * std::sqrt(aspect), constant<T>(5.8L) * std::sqrt(corners));
      run.push_back({inner, end, static_cast<Index>(std::ceil(degree))});
      inner = end;
    }
  }

  /// Elements that grow fourfold from a winding's face `from` to `to`, in order of radius.
  [[gnu::cold]] void add_gap(std::vector<RadialElement<T>>& elements, T from, T to) const {
    const auto first = std::ssize(elements);
    const T direction = to > from ? 1 : -1;
    for (T r = from; r != to;) {
      const T length = std::min(detail_at(r), direction > 0 ? 3 * r : infinity<T>);
      const T end = std::abs(to - r) < constant<T>(1.3L) * length ? to : r + direction * length;
      // Beyond the magnet the field's energy falls as 1/r³, and the degree with it.
      const Index fading = static_cast<Index>(std::log2(std::max(T(1), 2 * r / extent_)) / 2);
      elements.push_back({std::min(r, end), std::max(r, end), std::max<Index>(8 - fading, 3)});
      r = end;
    }
    if (direction < 0) std::reverse(elements.begin() + first, elements.end());
  }

  /// Cuts a run of current-carrying elements into panels. The set-up per cell grows as the square of a
  /// panel's size, but a run that fits one panel has the cheapest product.
  [[gnu::cold]] void add_run(const std::vector<RadialElement<T>>& run, T gap_start, T gap_end) {
    Index unknowns = 0;
    for (const RadialElement<T>& element : run) unknowns += element.degree;
    const Index most = unknowns <= 600 ? 300 : 140;
    const Index count = (unknowns + most - 1) / most;
    Index done = 0;
    Index opened = 0;
    for (const RadialElement<T>& element : run) {
      if (done * count >= opened * unknowns) {
        panels_.push_back({{}, element.inner, element.outer});
        if (opened++ == 0) add_gap(panels_.back().elements, element.inner, gap_start);
      }
      panels_.back().elements.push_back(element);
      panels_.back().last_current = element.outer;
      done += element.degree;
    }
    add_gap(panels_.back().elements, run.back().outer, gap_end);
  }

  [[gnu::cold]] void lay(const std::vector<T>& edges) {
    std::vector<RadialElement<T>> run;
    T gap_start = 0;
    for (Index k = 0; k + 1 < std::ssize(edges); ++k) {
      const T middle = (edges[k] + edges[k + 1]) / 2;
      if (carries_current(middle)) {
        add_cell(run, edges[k], edges[k + 1]);
      } else {
        add_run(run, gap_start, middle);
        run.clear();
        gap_start = middle;
      }
    }
    add_run(run, gap_start, 300 * extent_);  // ψ = 0 there errs by 300⁻³.
  }

  std::vector<Band> windings_;              ///< One per stack.
  std::vector<std::vector<Band>> corners_;  ///< One per column of each stack.
  std::vector<RadialPanel<T>> panels_;
  T finest_ = infinity<T>;
  T extent_ = 0;
};

/// The basis on one panel: nodal hats and integrated Legendre polynomials. Unknowns run along r, so the first
/// and the last are the panel's end nodes.
template <class T>
class PanelBasis {
 public:
  [[gnu::cold]] explicit PanelBasis(const RadialPanel<T>& panel) : elements_(panel.elements) {
    for (const RadialElement<T>& element : elements_) {
      size_ += element.degree;
      if (std::ssize(rules_) <= element.degree) rules_.resize(element.degree + 1);
      if (rules_[element.degree].empty()) rules_[element.degree] = gauss_rule<T>(element.degree + 8);
    }
    stiffness_ = mass_ = Dense<T>(size_, size_);
    for_each_point(inner(), outer(), [&](Index first, T r, T weight, const Shapes& shapes) {
      const Index n = std::ssize(shapes.value);
      for (Index a = 0; a < n; ++a) {
        add_scaled(weight / r * shapes.slope[a], shapes.slope.data(), &stiffness_(first, first + a), n);
        add_scaled(weight / r * shapes.value[a], shapes.value.data(), &mass_(first, first + a), n);
      }
    });
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] T inner() const { return elements_.front().inner; }
  [[nodiscard]] T outer() const { return elements_.back().outer; }
  [[nodiscard]] const Dense<T>& stiffness() const { return stiffness_; }
  [[nodiscard]] const Dense<T>& mass() const { return mass_; }

  /// Column 0 is the mean of each basis function from `a` to `b`, and column 1 the mean of its slope.
  [[nodiscard]] Dense<T> means(T a, T b) const {
    Dense<T> result(size_, 2);
    for_each_point(a, b, [&](Index first, T, T weight, const Shapes& shapes) {
      add_scaled(weight / (b - a), shapes.value.data(), &result(first, 0), std::ssize(shapes.value));
      add_scaled(weight / (b - a), shapes.slope.data(), &result(first, 1), std::ssize(shapes.slope));
    });
    return result;
  }

 private:
  struct Shapes {
    std::vector<T> value, slope;
  };

  template <class Visit>
  void for_each_point(T a, T b, const Visit& visit) const {
    Index first = 0;
    for (const auto& [inner, outer, degree] : elements_) {
      const T from = std::max(a, inner);
      const T to = std::min(b, outer);
      const T length = outer - inner;
      if (from < to) {
        Shapes shapes{std::vector<T>(degree + 1), std::vector<T>(degree + 1)};
        std::vector<T> p(degree + 1);
        for (const GaussPoint<T>& point : rules_[degree]) {
          const T x = (from - inner + point.x * (to - from)) / length;
          legendre(2 * x - 1, p);
          shapes.value[0] = 1 - x;
          shapes.slope[0] = -1 / length;
          shapes.value[degree] = x;
          shapes.slope[degree] = 1 / length;
          for (Index k = 1; k < degree; ++k) {
            shapes.value[k] = (p[k + 1] - p[k - 1]) / static_cast<T>(2 * k + 1);
            shapes.slope[k] = 2 * p[k] / length;
          }
          visit(first, inner + x * length, point.weight * (to - from), shapes);
        }
      }
      first += degree;
    }
  }

  std::vector<RadialElement<T>> elements_;
  std::vector<std::vector<GaussPoint<T>>> rules_;  ///< By the degree of an element.
  Index size_ = 1;
  Dense<T> stiffness_, mass_;
};

}  // namespace htsmag::detail
