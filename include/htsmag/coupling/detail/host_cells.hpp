// The way of loads and temperatures between a conducting piece of a stack and the grid that it lies in.
#pragma once

#include <algorithm>
#include <vector>

#include "htsmag/geometry/grid.hpp"

namespace htsmag::detail {

/// What eddy currents put on a grid: A/m², W/m³ and N/m³.
template <class Scalar>
struct EddyLoads {
  Field<Scalar> current_density, power_density, force_r, force_z;

  explicit EddyLoads(const Grid<Scalar>& grid)
      : current_density(grid.field()),
        power_density(current_density),
        force_r(current_density),
        force_z(current_density) {}
};

/// The overlaps of some cells of one grid with the cells of another, their host.
template <class Scalar>
class HostCells {
 public:
  HostCells() = default;

  /// `cells` are places in `own`. They lie in the host's cells that `holds(place)`, but for rounding.
  template <class Holds>
  [[gnu::cold]] HostCells(const Grid<Scalar>& own, const std::vector<Index>& cells, const Grid<Scalar>& host,
                          const Holds& holds) {
    const auto first = [](const std::vector<Scalar>& edges, Scalar x) -> Index {
      return std::upper_bound(edges.begin() + 1, edges.end() - 1, x) - edges.begin() - 1;
    };
    const auto shared = [](const std::vector<Scalar>& a, Index i, const std::vector<Scalar>& b, Index k) {
      return std::min(a[i + 1], b[k + 1]) - std::max(a[i], b[k]);
    };
    const std::vector<Scalar>&r = own.r_edges(), &z = own.z_edges();
    for (const Index at : cells) {
      const Index i = at / own.nz(), j = at % own.nz(), begin = std::ssize(links_);
      Scalar sum = 0;
      for (Index a = first(host.r_edges(), r[i]); a <= first(host.r_edges(), r[i + 1]); ++a) {
        for (Index b = first(host.z_edges(), z[j]); b <= first(host.z_edges(), z[j + 1]); ++b) {
          const Scalar dr = shared(r, i, host.r_edges(), a), dz = shared(z, j, host.z_edges(), b);
          if (1000 * dr < own.dr(i) || 1000 * dz < own.dz(j) || !holds(host.index(a, b))) continue;
          links_.push_back({at, host.index(a, b), host.r(a) * dr * dz, own.volume(i, j) / host.volume(a, b)});
          sum += links_.back().share;
        }
      }
      require(sum > 0, "conducting metal at r = ", own.r(i), " m, z = ", own.z(j),
              " m is in no cell of its stack");
      for (Index k = begin; k < std::ssize(links_); ++k) links_[k].share /= sum;
    }
  }

  /// Adds a density to the host's, and keeps its volume integral.
  void add(const Field<Scalar>& own, Field<Scalar>& host) const {
    for (const Link& link : links_)
      host.data()[link.host] += link.share * link.volumes * own.data()[link.own];
  }

  /// Sets its cells to the means of the host's values.
  void take(const Scalar* host, Field<Scalar>& own) const {
    for (const Link& link : links_) own.data()[link.own] = 0;
    for (const Link& link : links_) own.data()[link.own] += link.share * host[link.host];
  }

 private:
  struct Link {
    Index own, host;
    Scalar share;    ///< Of the own cell's volume.
    Scalar volumes;  ///< The own cell's over the host's.
  };

  std::vector<Link> links_;
};

}  // namespace htsmag::detail
