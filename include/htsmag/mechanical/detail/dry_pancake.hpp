// One dry pancake, between its cells and the nodes of its rings. Forces and displacements go through the
// polynomial across the tape. Properties, free strains and pressures go through the nodes' strips, which
// keeps their signs.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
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
        free_hoop_(cells_.size()),
        free_radial_(cells_.size()),
        contact_(layout.size(), nodes_),
        wound_strain_(layout.size(), N(0)),
        wound_gap_(wound_strain_),
        work_(contact_.u),
        first_(nodes_ * nodes_, N(0)),
        across_(slices_, N(0)) {}

  /// Ring 0, the mandrel, has cells too.
  DryCell<N>& cell(Index i, Index j) { return cells_[i * slices_ + j]; }
  void laws_changed() { fresh_ = free_fresh_ = false; }
  void thermal_strains_changed() { free_fresh_ = false; }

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

  [[nodiscard]] RingContact<N>& rings() { return contact_; }

  /// Gives the rings the laws and the free strains of the cells, whose σ_zz is `axial(i, j)`, Pa.
  template <class Axial>
  void follow_cells(const Layout& layout, const Axial& axial) {
    if (!fresh_) set_springs(layout);
    fresh_ = true;
    gather_free_strains();
    set_free_strains(layout, axial);
  }

  /// Brings `hoop_strain` up to date with the cells.
  void gather_free_strains() {
    if (std::exchange(free_fresh_, true)) return;
    for (Index k = 0; k < std::ssize(cells_); ++k) {
      free_hoop_[k] = {cells_[k].thermal.theta, cells_[k].law.s23};
      free_radial_[k] = {cells_[k].thermal.r, cells_[k].law.s13};
    }
  }

  /// After that, gives them the pressures and the radial `force(i, j)`, N/m³.
  template <class Force>
  void load(const Layout& layout, const Force& force) {
    to_nodes(layout, force, contact_.force);
    const Index last = layout.size() - 1;
    const DryRing<N>&bore = layout.rings[1], &rim = layout.rings[last];
    const N outwards = layout.inner_pressure * bore.inner() * contact_.springs.beta[1];
    const N inwards = layout.outer_pressure * rim.outer() * rim.alpha(mean_law(layout, last));
    for (Index a = 0; a < nodes_; ++a) {
      contact_.force[nodes_ + a] += outwards * strip(layout, a);
      contact_.force[last * nodes_ + a] -= inwards * strip(layout, a);
    }
  }

  /// After a solve, with its contacts: calls `take(i, j, displacement)` for a further `force(i, j)`, N/m³.
  template <class Force, class Take>
  void comply(const Layout& layout, const Force& force, const Take& take) {
    to_nodes(layout, force, work_);
    contact_.stiffness.solve(work_.data());
    to_cells(layout.nodes.mean, work_.data(), take);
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
    return {m, layout.nodes.shape, first_, std::span(own).subspan(m * m, columns * m * m),
            std::span(pull).subspan(m, columns * m)};
  }

  /// The same for `columns` from column `start` on, without its shape. `first` keeps their innermost block.
  ComplianceChain<N> chain_from(Index start, Index columns, std::vector<N>& first) const {
    const Index m = nodes_;
    const std::vector<N>&own = contact_.stiffness.own(), &pull = contact_.stiffness.pull();
    first.assign(own.begin(), own.begin() + m * m);
    std::vector<N> half(m * m);
    // The whole compliance of ring i is ownᵢ + ownᵢ·pullᵢ·(that of ring i − 1)·pullᵢ·ownᵢ.
    for (Index i = 1; i <= start + 1; ++i) {
      const N *const block = &own[i * m * m], *const tie = &pull[i * m];
      std::fill(half.begin(), half.end(), N(0));
      for (Index k = 0; k < m * m; ++k)
        add_scaled<N>(tie[k / m] * first[k] * tie[k % m], block + k % m * m, &half[k / m * m], m);
      first.assign(block, block + m * m);
      for (Index a = 0; a < m; ++a) add_transposed(half.data(), block + a * m, m, m, &first[a * m]);
    }
    return {m,
            {},
            first,
            std::span(own).subspan((start + 1) * m * m, columns * m * m),
            std::span(pull).subspan((start + 1) * m, columns * m)};
  }

  /// Calls `take(i, j, value)` with TapeNodes' `mean` or `slope` of the displacements `u` of the nodes.
  template <class Take>
  void to_cells(const std::vector<T>& matrix, const N* u, const Take& take) {
    for (Index i = 1; i < std::ssize(wound_strain_); ++i) {
      std::fill(across_.begin(), across_.end(), N(0));
      add_transposed(matrix.data(), u + i * nodes_, nodes_, slices_, across_.data());
      for (Index j = 0; j < slices_; ++j) take(i, j, across_[j]);
    }
  }

  /// The mechanical one of a cell with this displacement, m.
  [[nodiscard]] N hoop_strain(const Layout& layout, Index i, Index j, const N& u) {
    return u / layout.rings[i].r + wound_strain_[i] - free_hoop_[i * slices_ + j].thermal;
  }

  /// Calls `visit(i, j, displacement, DryContact)` for every cell of the grid's columns.
  template <class Visit>
  void each_contact(const Layout& layout, const Visit& visit) {
    follow_cells(layout, [&](Index i, Index j) { return cell(i, j).axial; });
    contact_.find_contacts();
    std::vector<DryContact<N>> nodes(nodes_), cells(slices_);
    to_cells(layout.nodes.mean, contact_.u.data(), [&](Index i, Index j, const N& u) {
      if (j == 0) {
        find_node_contacts(layout, i, nodes);
        std::fill(cells.begin(), cells.end(), DryContact<N>());
        for (const auto& part : layout.nodes.overlaps) {
          cells[part.slice].pressure += part.of_slice * nodes[part.node].pressure;
          cells[part.slice].gap += part.of_slice * nodes[part.node].gap;
        }
      }
      visit(i, j, u, cells[j]);
    });
  }

  /// After `each_contact`: that of hoop, contact and bending, J.
  [[nodiscard]] N energy(const Layout& layout) { return contact_.energy(layout.nodes); }

 private:
  /// A cell's free strain along one axis. Every iteration reads these, so they lie apart from the cells.
  struct FreeStrain {
    N thermal{0};
    N per_axial{0};  ///< 1/Pa
  };

  /// The area of a node's strip, over its radius, m.
  static N strip(const Layout& layout, Index a) {
    return layout.width * (2 * pi<T> * layout.nodes.weight[a]);
  }

  DryLaw<N> mean_law(const Layout& layout, Index i) {
    DryLaw<N> law;
    for (Index j = 0; j < slices_; ++j) law.add(layout.shares[j], cell(i, j).law);
    return law;
  }

  template <class Density>
  void to_nodes(const Layout& layout, const Density& density, std::vector<N>& forces) {
    std::fill(forces.begin(), forces.end(), N(0));
    for (Index i = 1; i < layout.size(); ++i) {
      const N volume = 4 * pi<T> * layout.rings[i].r * layout.rings[i].half * layout.width;
      for (Index j = 0; j < slices_; ++j) across_[j] = density(i, j) * volume * layout.shares[j];
      add_transposed(layout.nodes.shape.data(), across_.data(), slices_, nodes_, &forces[i * nodes_]);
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
      const bool solid = i > 1 && primal(ring.pitch) == 0 && primal(inside.pitch) == 0;
      for (Index a = 0, k = i * nodes_; a < nodes_; ++a, ++k) {
        const N area = strip(layout, a);
        s.hoop[k] = i == 0 ? N(area * ring.r / layout.mandrel_compliance(laws[a]))
                           : N(2 * area * laws[a].hoop * ring.half / ring.r);
        if (i < (layout.mandrel_stays ? 1 : 2)) continue;
        s.holds[k] = solid ? 2 : 1;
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
  template <class Axial>
  void set_free_strains(const Layout& layout, const Axial& axial) {
    const RingSprings<N>& s = contact_.springs;
    std::vector<N>&rest = contact_.rest, &swell = work_;
    std::fill(rest.begin(), rest.end(), N(0));
    std::fill(swell.begin(), swell.end(), N(0));
    for (Index i = 0; i < layout.size(); ++i) {
      const auto spread = [&](const FreeStrain* strains, const N& length, N* to) {
        for (Index j = 0; j < slices_; ++j)
          across_[j] = length * (strains[j].thermal + strains[j].per_axial * (i > 0 ? axial(i, j) : N(0)));
        add_transposed(layout.nodes.strips.data(), across_.data(), slices_, nodes_, to);
      };
      spread(&free_hoop_[i * slices_], layout.rings[i].r, &rest[i * nodes_]);
      spread(&free_radial_[i * slices_], layout.rings[i].half, &swell[i * nodes_]);
    }
    for (Index i = 1; i < layout.size(); ++i) {
      const N outer = s.beta[i] - 1, inner = 1 - s.alpha[i], gap = wound_gap_[i];
      for_lanes(i * nodes_, (i + 1) * nodes_, [&](Index k) {
        contact_.overlap[k] = outer * rest[k] + inner * rest[k - nodes_] + swell[k] + swell[k - nodes_] - gap;
      });
    }
    for (Index i = 0; i < layout.size(); ++i) {
      const N wound = layout.rings[i].r * wound_strain_[i];
      for_lanes(i * nodes_, (i + 1) * nodes_, [&](Index k) { rest[k] -= wound; });
    }
  }

  /// The means over the two faces of a ring. A face's gap is shared among the turns between two middles.
  /// Beside a mandrel or a solid overband, the wider gap counts, so that a lift-off shows in full.
  void find_node_contacts(const Layout& layout, Index i, std::vector<DryContact<N>>& nodes) const {
    const DryRing<N>& ring = layout.rings[i];
    N outside(0);
    if (i == 1) outside += layout.inner_pressure * ring.inner();
    if (i + 1 == layout.size()) outside += layout.outer_pressure * ring.outer();
    std::fill(nodes.begin(), nodes.end(), DryContact<N>{outside / (2 * ring.r)});
    const Index first = i > 1 || layout.mandrel_stays ? i : 2, last = std::min(i + 1, layout.size() - 1);
    bool after_solid = false;
    for (Index f = first; f <= last; ++f) {
      const DryRing<N>&inner = layout.rings[f - 1], &outer = layout.rings[f];
      const bool solid = primal(inner.pitch) == 0 || primal(outer.pitch) == 0;
      const N turns = solid ? N(1) : N(inner.half / inner.pitch + outer.half / outer.pitch);
      for (Index a = 0; a < nodes_; ++a) {
        nodes[a].pressure += contact_.pressing(f * nodes_ + a) / (2 * ring.r * strip(layout, a));
        if (primal(ring.pitch) == 0) continue;
        const N gap = contact_.opening(f * nodes_ + a) / turns;
        if (f > first && !solid && !after_solid) {
          nodes[a].gap = (nodes[a].gap + gap) / T(2);
        } else if (gap > nodes[a].gap) {
          nodes[a].gap = gap;
        }
      }
      after_solid = solid;
    }
  }

  Index slices_, nodes_;
  std::vector<DryCell<N>> cells_;
  std::vector<FreeStrain> free_hoop_, free_radial_;
  RingContact<N> contact_;
  bool fresh_ = false;           ///< The springs are those of the cells' laws.
  bool free_fresh_ = false;      ///< And so are the free strains.
  std::vector<N> wound_strain_;  ///< e_θ of each ring as it was wound.
  std::vector<N> wound_gap_;     ///< At its inner face then, m. It is negative under pressure.
  std::vector<N> work_, first_, across_;
};

}  // namespace htsmag::detail
