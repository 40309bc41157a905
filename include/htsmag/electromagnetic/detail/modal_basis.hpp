// The modes that a fast inductance product runs on, chosen for one accuracy.
//
// They form a tree of spans (radial_modes.hpp), whose leaves are the panels. Each other span joins the coarse
// spaces of a few neighbours, and the root covers the whole radius. No eigenproblem grows with the mesh, so
// the set-up is linear in the radial cells.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/detail/radial_modes.hpp"

namespace htsmag::detail {

template <class T>
struct ModeSet {
  std::vector<T> rates;  ///< λ, 1/m.
  std::vector<T> gains;  ///< ±1/(φ·K·φ), or zero for a function that is no mode.

  explicit ModeSet(Index size = 0) : rates(size, 1), gains(size, 0) {}

  void assign(Index first, const std::vector<T>& theta, T tau, T sign) {
    for (Index k = 0; k < std::ssize(theta); ++k) {
      const T t = std::clamp(theta[k], epsilon<T>, 1 - epsilon<T>);
      rates[first + k] = std::sqrt((1 - t) / (t * tau));
      gains[first + k] = sign / (1 - t);
    }
  }
};

template <class T>
struct ModalBasis {
  /// Its functions are the coarse modes, the end functions, then the fine modes.
  struct Span {
    ModeSet<T> modes;
    std::vector<Ports<T>> ports;  ///< None unless it is a panel.
    Index parent = -1;            ///< The span that joins it to its neighbours. The root has none.
    Dense<T> shared;  ///< The parent's functions (columns) on its coarse modes and end functions (rows).
  };

  std::vector<Span> spans;  ///< The panels come first, and every span before its parent.
};

/// Solves each panel's eigenproblem once, and cuts bases of any accuracy from the results.
template <class T>
class ModalBasisBuilder {
 public:
  /// A panel with `keep_up_to` modes or fewer keeps them all, which makes the set-up cheaper and a product
  /// dearer.
  template <class Scalar>
  [[gnu::cold]] explicit ModalBasisBuilder(const Magnet<Scalar>& magnet, Index keep_up_to = 0) {
    const RadialMesh<T> mesh(magnet);
    panels_.resize(mesh.panels().size());
    parallel_for(std::ssize(panels_),
                 [&](Index p) { panels_[p] = PanelModes<T>(magnet, mesh, p, keep_up_to); });
  }

  /// `fine` bounds the energy that a panel's modes leave out, and `coarse` the error in what a span passes
  /// on. Up to `spare` modes of a panel are kept even if they hold far less.
  [[nodiscard]] [[gnu::cold]] ModalBasis<T> basis(T fine, T coarse, Index spare) const {
    ModalBasis<T> result;
    result.spans.resize(panels_.size());
    std::vector<Part> parts(panels_.size());
    parallel_for(std::ssize(panels_), [&](Index p) {
      const PanelModes<T>& panel = panels_[p];
      parts[p] = {p, panel.span(), panel.span().coarse_modes(coarse)};
      const Dense<T> functions = choose(parts[p], panel.fine_modes(fine, spare), result).transposed();
      for (const Ports<T>& ports : panel.ports()) result.spans[p].ports.push_back(ports.in(functions));
    });
    while (parts.size() > 1) {
      const Index count = std::ssize(parts), first_index = std::ssize(result.spans);
      Index unknowns = 0;
      for (const Part& part : parts) unknowns += part.coarse.size() + 1;
      const Index groups = std::min(ceil_div(unknowns, most_joined), count / 2);
      std::vector<Part> joined(groups);
      result.spans.resize(first_index + groups);
      parallel_for(groups, [&](Index g) {
        joined[g] =
            join(parts, g * count / groups, (g + 1) * count / groups, first_index + g, coarse, result);
      });
      parts = std::move(joined);
    }
    return result;
  }

  /// It keeps the flux within 1e-6, and each entry of M within a few 1e-6 of the self-inductances.
  [[nodiscard]] ModalBasis<T> exact_basis() const { return basis(T(3e-6L), T(3e-7L), 112); }

 private:
  static constexpr Index most_joined = 130;  ///< About the most unknowns of a span that joins others.

  /// A span that has no parent yet.
  struct Part {
    Index index = 0;  ///< In the basis.
    RadialSpan<T> span;
    Spectrum<T> coarse;
  };

  /// Sets the part's modes in `result`. Returns its functions there (columns), on those of its RadialSpan.
  static Dense<T> choose(const Part& part, const Spectrum<T>& fine, ModalBasis<T>& result) {
    const RadialSpan<T>& span = part.span;
    const Index first_fine = part.coarse.size() + span.ends();
    Dense<T> functions(span.size() + span.ends(), first_fine + fine.size());
    functions.set_block(0, 0, part.coarse.vectors);
    for (Index e = 0; e < span.ends(); ++e) functions(span.size() + e, part.coarse.size() + e) = 1;
    functions.set_block(0, first_fine, fine.vectors);
    ModeSet<T>& modes = result.spans[part.index].modes = ModeSet<T>(functions.cols());
    modes.assign(0, part.coarse.values, span.scales().tau, -1);
    modes.assign(first_fine, fine.values, span.scales().tau, 1);
    return functions;
  }

  /// Joins the parts from `first` to before `end` into the span `index`. Its unknowns run along r: the nodes
  /// at the parts' ends, and between them each part's coarse modes.
  [[gnu::cold]] static Part join(const std::vector<Part>& parts, Index first, Index end, Index index,
                                 T coarse, ModalBasis<T>& result) {
    const bool inner = first > 0, outer = end < std::ssize(parts);
    std::vector<std::vector<Index>> places(end - first);
    Index size = inner ? 1 : 0;
    for (Index p = first; p < end; ++p) {
      const Index inner_node = size - 1;
      std::vector<Index>& place = places[p - first];
      for (Index k = 0; k < parts[p].coarse.size(); ++k) place.push_back(size++);
      if (p > 0) place.push_back(inner_node);
      if (p + 1 < std::ssize(parts)) place.push_back(size++);
    }
    Dense<T> mass(size, size), norm(size, size), functions;
    for (Index p = first; p < end; ++p) assemble(parts[p], places[p - first], mass, norm);

    const RadialSpan<T>&lowest = parts[first].span, &highest = parts[end - 1].span;
    std::vector<SpanEnd<T>> ends;
    if (inner) ends.push_back({0, lowest.clearance(0)});
    if (outer) ends.push_back({size - 1, highest.clearance(highest.ends() - 1)});
    const Index inside = size - std::ssize(ends);
    Part joined{index, {lowest.scales(), mass, norm, inner ? 1 : 0, inside, ends, functions}, {}};
    joined.coarse = joined.span.coarse_modes(coarse);
    functions = product(functions, choose(joined, joined.span.all_modes(), result));
    for (Index p = first; p < end; ++p) {
      const std::vector<Index>& place = places[p - first];
      auto& child = result.spans[parts[p].index];
      child.parent = index;
      child.shared = {std::ssize(place), functions.cols(),
                      [&](Index k, Index m) { return functions(place[k], m); }};
    }
    return joined;
  }

  /// Adds a part's pencil, whose coarse modes and ends have the unknowns `place`.
  static void assemble(const Part& part, const std::vector<Index>& place, Dense<T>& mass, Dense<T>& norm) {
    const RadialSpan<T>& span = part.span;
    const Index n = part.coarse.size();
    const Dense<T> coupling = inner_products(part.coarse.vectors, span.end_mass());
    for (Index k = 0; k < n; ++k) {
      mass(place[k], place[k]) = part.coarse.values[k];
      norm(place[k], place[k]) = 1;
    }
    for (Index e = 0; e < span.ends(); ++e) {
      const Index node = place[n + e];
      for (Index k = 0; k < n; ++k) mass(node, place[k]) = mass(place[k], node) = coupling(k, e);
      for (Index f = 0; f < span.ends(); ++f) {
        mass(node, place[n + f]) += span.end_mass()(span.size() + e, f);
        norm(node, place[n + f]) += span.end_norm()(e, f);
      }
    }
  }

  std::vector<PanelModes<T>> panels_;
};

}  // namespace htsmag::detail
