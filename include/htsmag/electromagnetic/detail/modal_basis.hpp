// The modes that a fast inductance product runs on, chosen for one accuracy.
#pragma once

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
  struct Panel {
    ModeSet<T> modes;
    std::vector<Ports<T>> ports;
    Dense<T> shared;  ///< The shared modes (columns) on its coarse modes and end functions (rows).
  };

  std::vector<Panel> panels;
  ModeSet<T> shared;  ///< The modes of all coarse spaces joined: the only path between panels.
};

/// Solves each panel's eigenproblem once, and cuts bases of any accuracy from the results.
template <class T>
class ModalBasisBuilder {
 public:
  template <class Scalar>
  [[gnu::cold]] explicit ModalBasisBuilder(const Magnet<Scalar>& magnet) {
    const RadialMesh<T> mesh(magnet);
    panels_.resize(mesh.panels().size());
    parallel_for(std::ssize(panels_), [&](Index p) { panels_[p] = PanelModes<T>(magnet, mesh, p); });
  }

  /// `fine` bounds the energy that a panel's modes leave out, and `coarse` the error in what it passes on.
  /// Up to `spare` modes of a panel are kept even if they hold far less.
  [[nodiscard]] ModalBasis<T> basis(T fine, T coarse, Index spare) const {
    const Index count = std::ssize(panels_);
    ModalBasis<T> result{std::vector<typename ModalBasis<T>::Panel>(count), ModeSet<T>()};
    std::vector<Spectrum<T>> coarse_modes(count);
    parallel_for(count, [&](Index p) {
      const PanelModes<T>& panel = panels_[p];
      const Spectrum<T>& few = coarse_modes[p] = panel.coarse_modes(coarse);
      const Spectrum<T> many = panel.fine_modes(fine, spare);
      const Index first_fine = few.size() + panel.ends();
      Dense<T> functions(panel.size() + panel.ends(), first_fine + many.size());
      functions.set_block(0, 0, few.vectors);
      for (Index e = 0; e < panel.ends(); ++e) functions(panel.size() + e, few.size() + e) = 1;
      functions.set_block(0, first_fine, many.vectors);

      auto& out = result.panels[p];
      out.modes = ModeSet<T>(functions.cols());
      out.modes.assign(0, few.values, panel.tau(), -1);
      out.modes.assign(first_fine, many.values, panel.tau(), 1);
      for (const Ports<T>& ports : panel.ports()) out.ports.push_back(ports.in(functions));
    });
    if (count > 1) join(coarse_modes, result);
    return result;
  }

 private:
  /// Unknowns: panel 0's coarse modes, the node it shares with panel 1, panel 1's coarse modes, and so on.
  [[gnu::cold]] void join(const std::vector<Spectrum<T>>& coarse_modes, ModalBasis<T>& result) const {
    std::vector<std::vector<Index>> places(panels_.size());
    Index size = 0;
    for (Index p = 0; p < std::ssize(panels_); ++p) {
      const Index inner_node = size - 1;
      for (Index k = 0; k < coarse_modes[p].size(); ++k) places[p].push_back(size++);
      if (p > 0) places[p].push_back(inner_node);
      if (p + 1 < std::ssize(panels_)) places[p].push_back(size++);
    }
    Dense<T> mass(size, size), norm(size, size);
    for (Index p = 0; p < std::ssize(panels_); ++p) {
      const PanelModes<T>& panel = panels_[p];
      const std::vector<Index>& place = places[p];
      const Index n = coarse_modes[p].size();
      const Dense<T> coupling = inner_products(coarse_modes[p].vectors, panel.end_mass());
      for (Index k = 0; k < n; ++k) {
        mass(place[k], place[k]) = coarse_modes[p].values[k];
        norm(place[k], place[k]) = 1;
      }
      for (Index e = 0; e < panel.ends(); ++e) {
        const Index node = place[n + e];
        for (Index k = 0; k < n; ++k) mass(node, place[k]) = mass(place[k], node) = coupling(k, e);
        for (Index f = 0; f < panel.ends(); ++f) {
          mass(node, place[n + f]) += panel.end_mass()(panel.size() + e, f);
          norm(node, place[n + f]) += panel.end_norm()(e, f);
        }
      }
    }
    const Spectrum<T> modes = spectrum(mass, norm);
    result.shared = ModeSet<T>(size);
    result.shared.assign(0, modes.values, panels_.front().tau(), 1);
    for (Index p = 0; p < std::ssize(panels_); ++p) {
      result.panels[p].shared = Dense<T>(std::ssize(places[p]), size,
                                         [&](Index k, Index m) { return modes.vectors(places[p][k], m); });
    }
  }

  std::vector<PanelModes<T>> panels_;
};

}  // namespace htsmag::detail
