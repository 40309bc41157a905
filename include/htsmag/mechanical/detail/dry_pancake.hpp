// One dry pancake, between its cells and the nodes of its rings. Forces and displacements go through the
// polynomial across the tape. Properties, free strains and pressures go through the nodes' strips, which
// keeps their signs.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "htsmag/linalg/compliance_chain.hpp"
#include "htsmag/mechanical/detail/dry_rings.hpp"
#include "htsmag/mechanical/detail/ring_contact.hpp"

namespace htsmag::detail {

/// What the pancakes of a stack share.
template <class N>
struct DryLayout : DryRings<N> {
  TapeNodes<Primal<N>> nodes;
  std::vector<Primal<N>> shares;  ///< Of the tape's width, in each cell across it.
  N width;                        ///< m
  N inner_pressure, outer_pressure;

  [[nodiscard]] Index size() const { return std::ssize(this->rings); }
  [[nodiscard]] Index slices() const { return std::ssize(shares); }
};

/// What the contacts give one cell.
template <class N>
struct DryContact {
  N pressure{0};  ///< −σ_rr, Pa.
  N gap{0};       ///< From one turn to the next, m.
};

/// Ring i is the grid's column i − 1, and j counts the cells across the tape. Every call takes the stack's
/// layout.
template <class N>
class DryPancake {
 public:
  using T = Primal<N>;
  using Layout = DryLayout<N>;

  explicit DryPancake(const Layout& layout)
      : slices_(layout.slices()),
        nodes_(layout.nodes.count),
        cells_(layout.size() * slices_),
        contact_(layout.size(), nodes_),
        wound_strain_(layout.size(), N(0)),
        wound_gap_(wound_strain_),
        work_(contact_.u),
        first_(nodes_ * nodes_, N(0)) {}

  /// Ring 0, the mandrel, has cells too.
  DryCell<N>& cell(Index i, Index j) { return cells_[i * slices_ + j]; }
  [[nodiscard]] std::vector<N>& displacement() { return contact_.u; }
  void laws_changed() { fresh_ = false; }

  /// Winds it with the laws that its cells have now. Its shape is then that of no displacement.
  [[gnu::cold]] void wind(const Layout& layout) {
    std::vector<DryLaw<N>> laws;
    for (Index i = 0; i < layout.size(); ++i) laws.push_back(mean_law(layout, i));
    const std::vector<N> pressure = layout.wound_pressures(laws);
    wound_strain_[0] = -pressure[0] * layout.mandrel_compliance(laws[0]) / layout.rings[0].r;
    for (Index i = 1; i < layout.size(); ++i) {
      const DryRing<N>&ring = layout.rings[i], &inside = layout.rings[i - 1];
      const N net = ring.beta(laws[i]) * ring.inner() * pressure[i - 1] -
                    ring.alpha(laws[i]) * ring.outer() * pressure[i];
      wound_strain_[i] = net / (2 * laws[i].hoop * ring.half);
      wound_gap_[i] = -pressure[i - 1] * (laws[i].radial * ring.half + laws[i - 1].radial * inside.half);
    }
  }

  /// Takes the loads of its cells, and updates its displacement.
  SolveReport<T> solve(const Layout& layout, T tolerance, Index max_iterations) {
    follow_cells(layout);
    to_nodes(
        layout, [&](Index i, Index j) { return cell(i, j).force; }, contact_.force);
    const Index last = layout.size() - 1;
    const DryRing<N>&bore = layout.rings[1], &rim = layout.rings[last];
    const N outwards = layout.inner_pressure * bore.inner() * contact_.springs.beta[1];
    const N inwards = layout.outer_pressure * rim.outer() * rim.alpha(mean_law(layout, last));
    for (Index a = 0; a < nodes_; ++a) {
      contact_.force[nodes_ + a] += outwards * strip(layout, a);
      contact_.force[last * nodes_ + a] -= inwards * strip(layout, a);
    }
    return contact_.solve(layout.nodes, tolerance, max_iterations);
  }

  /// After a solve, with its contacts: calls `take(i, j, displacement)` for a further `force(i, j)`, N/m³.
  template <class Force, class Take>
  void comply(const Layout& layout, const Force& force, const Take& take) {
    to_nodes(layout, force, work_);
    contact_.stiffness.solve(work_.data());
    for (Index i = 1; i < layout.size(); ++i) {
      for (Index j = 0; j < slices_; ++j) take(i, j, to_cell(layout.nodes.mean, &work_[i * nodes_], j));
    }
  }

  /// The same as factors, for the first `columns` of the grid.
  ComplianceChain<N> chain(const Layout& layout, Index columns) {
    const Index m = nodes_;
    const std::vector<N>&own = contact_.stiffness.own(), &pull = contact_.stiffness.pull();
    const N *const mandrel = own.data(), *const bore = mandrel + m * m;
    std::copy_n(bore, m * m, first_.data());
    for (Index k = 0; layout.mandrel_stays && k < m * m; ++k) {
      const Index c = k / m, d = k % m;
      const N through = pull[m + c] * mandrel[k] * pull[m + d];
      for (Index a = 0; a < m; ++a) add_scaled<N>(bore[a * m + c] * through, bore + d * m, &first_[a * m], m);
    }
    return {m, layout.nodes.mean, first_, std::span(own).subspan(m * m, columns * m * m),
            std::span(pull).subspan(m, columns * m)};
  }

  /// Cell means for a displacement that is given: u_r in m, ∂u_r/∂z, and the mechanical hoop strain.
  [[nodiscard]] N mean(const Layout& layout, Index i, Index j) const {
    return to_cell(layout.nodes.mean, &contact_.u[i * nodes_], j);
  }
  [[nodiscard]] N tilt(const Layout& layout, Index i, Index j) const {
    return to_cell(layout.nodes.slope, &contact_.u[i * nodes_], j) / layout.width;
  }
  [[nodiscard]] N hoop_strain(const Layout& layout, Index i, Index j) {
    return mean(layout, i, j) / layout.rings[i].r + wound_strain_[i] - cell(i, j).thermal.theta;
  }

  /// Calls `visit(i, j, DryContact)` for every cell of the grid's columns.
  template <class Visit>
  void each_contact(const Layout& layout, const Visit& visit) {
    follow_cells(layout);
    contact_.find_contacts();
    std::vector<DryContact<N>> across(slices_);
    for (Index i = 1; i < layout.size(); ++i) {
      std::fill(across.begin(), across.end(), DryContact<N>());
      for (const auto& part : layout.nodes.overlaps) {
        const DryContact<N> node = at_node(layout, i, part.node);
        across[part.slice].pressure += part.of_slice * node.pressure;
        across[part.slice].gap += part.of_slice * node.gap;
      }
      for (Index j = 0; j < slices_; ++j) visit(i, j, across[j]);
    }
  }

  /// After `each_contact`: that of hoop, contact and bending, J.
  [[nodiscard]] N energy(const Layout& layout) const { return contact_.energy(layout.nodes); }

 private:
  /// The area of a node's strip, over its radius, m.
  static N strip(const Layout& layout, Index a) {
    return layout.width * (2 * pi<T> * layout.nodes.weight[a]);
  }

  DryLaw<N> mean_law(const Layout& layout, Index i) {
    DryLaw<N> law;
    for (Index j = 0; j < slices_; ++j) law.add(layout.shares[j], cell(i, j).law);
    return law;
  }

  [[nodiscard]] N to_cell(const std::vector<T>& matrix, const N* values, Index j) const {
    N sum(0);
    for (Index a = 0; a < nodes_; ++a) sum += matrix[j * nodes_ + a] * values[a];
    return sum;
  }

  template <class Density>
  void to_nodes(const Layout& layout, const Density& density, std::vector<N>& forces) const {
    std::fill(forces.begin(), forces.end(), N(0));
    for (Index i = 1; i < layout.size(); ++i) {
      const N volume = 4 * pi<T> * layout.rings[i].r * layout.rings[i].half * layout.width;
      N* const ring = &forces[i * nodes_];
      for (Index j = 0; j < slices_; ++j) {
        const N force = density(i, j) * volume * layout.shares[j];
        const T* const shape = &layout.nodes.mean[j * nodes_];
        for_lanes(0, nodes_, [&](Index a) { ring[a] += force * shape[a]; });
      }
    }
  }

  void set_springs(const Layout& layout) {
    RingSprings<N>& s = contact_.springs;
    std::vector<DryLaw<N>> laws(nodes_), inside_laws(nodes_);
    DryLaw<N> inside_mean;
    for (Index i = 0; i < layout.size(); ++i) {
      const DryRing<N>&ring = layout.rings[i], &inside = layout.rings[std::max<Index>(i - 1, 0)];
      const DryLaw<N> mean = mean_law(layout, i);
      std::fill(laws.begin(), laws.end(), DryLaw<N>());
      for (const auto& part : layout.nodes.overlaps)
        laws[part.node].add(part.of_node, cell(i, part.slice).law);
      s.bending[i] =
          2 * pi<T> * ring.r * mean.plate * ring.sheet / (layout.width * layout.width * layout.width);
      s.alpha[i] = inside.alpha(inside_mean);
      s.beta[i] = ring.beta(mean);
      s.welded[i] = i > 1 && primal(ring.pitch) == 0 && primal(inside.pitch) == 0 ? 1 : 0;
      for (Index a = 0, k = i * nodes_; a < nodes_; ++a, ++k) {
        const N area = strip(layout, a);
        s.hoop[k] = i == 0 ? N(area * ring.r / layout.mandrel_compliance(laws[a]))
                           : N(2 * area * laws[a].hoop * ring.half / ring.r);
        if (i < (layout.mandrel_stays ? 1 : 2)) continue;
        s.contact[k] =
            area * ring.inner() / (laws[a].radial * ring.half + inside_laws[a].radial * inside.half);
      }
      // At this limit a ring bends 10,000 times less than it stretches. A stiffer one would only add
      // rounding.
      const N rigid = s.hoop[i * nodes_] * (20 / layout.nodes.weight[0]);
      if (s.bending[i] > rigid) s.bending[i] = rigid;
      inside_mean = mean;
      inside_laws.swap(laws);
    }
    contact_.stiffness.springs_changed(layout.nodes, s);
  }

  /// A ring that is free of stress moves by its free hoop strain, and its faces by its free radial strain
  /// more.
  void follow_cells(const Layout& layout) {
    if (!fresh_) set_springs(layout);
    fresh_ = true;
    const RingSprings<N>& s = contact_.springs;
    std::vector<N>&rest = contact_.rest, &swell = work_;
    std::fill(rest.begin(), rest.end(), N(0));
    std::fill(swell.begin(), swell.end(), N(0));
    for (Index i = 0; i < layout.size(); ++i) {
      const DryRing<N>& ring = layout.rings[i];
      for (const auto& part : layout.nodes.overlaps) {
        const DryCell<N>& c = cell(i, part.slice);
        rest[i * nodes_ + part.node] += part.of_node * ring.r * c.free_hoop();
        swell[i * nodes_ + part.node] += part.of_node * ring.half * c.free_radial();
      }
      for (Index k = i * nodes_; i > 0 && k < (i + 1) * nodes_; ++k) {
        contact_.overlap[k] = (s.beta[i] - 1) * rest[k] + (1 - s.alpha[i]) * rest[k - nodes_] + swell[k] +
                              swell[k - nodes_] - wound_gap_[i];
      }
    }
    for (Index i = 0; i < layout.size(); ++i) {
      for (Index k = i * nodes_; k < (i + 1) * nodes_; ++k) rest[k] -= layout.rings[i].r * wound_strain_[i];
    }
  }

  /// The means over the two faces of a ring. A face's gap is shared among the turns between two middles.
  [[nodiscard]] DryContact<N> at_node(const Layout& layout, Index i, Index a) const {
    const DryRing<N>& ring = layout.rings[i];
    const auto turns = [](const DryRing<N>& r) { return primal(r.pitch) > 0 ? N(r.half / r.pitch) : N(0); };
    N load(0), gap(0);
    if (i == 1) load += layout.inner_pressure * ring.inner();
    if (i + 1 == layout.size()) load += layout.outer_pressure * ring.outer();
    T faces = 0;
    for (Index f = i; f <= i + 1 && f < layout.size(); ++f) {
      load += contact_.pressing(f * nodes_ + a) / strip(layout, a);
      if (primal(ring.pitch) == 0 || (f == 1 && !layout.mandrel_stays)) continue;
      // What opens at a solid face is one gap.
      const bool solid = primal(layout.rings[f - 1].pitch) == 0 || primal(layout.rings[f].pitch) == 0;
      const N gaps = solid ? N(1) : N(turns(layout.rings[f - 1]) + turns(layout.rings[f]));
      gap += contact_.opening(f * nodes_ + a) / gaps;
      faces += 1;
    }
    return {load / (2 * ring.r), gap / std::max<T>(faces, 1)};
  }

  Index slices_, nodes_;
  std::vector<DryCell<N>> cells_;
  RingContact<N> contact_;
  bool fresh_ = false;           ///< The springs are those of the cells' laws.
  std::vector<N> wound_strain_;  ///< e_θ of each ring as it was wound.
  std::vector<N> wound_gap_;     ///< At its inner face then, m. It is negative under pressure.
  std::vector<N> work_, first_;
};

}  // namespace htsmag::detail
