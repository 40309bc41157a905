// The axial load of a dry body of several stacks, by statics on its JoinedGrid.
//
// As in one stack, each column passes its own load on towards the base: the bottom if that is held, and
// otherwise the top. A column may also end at a step between two tiers. The joint there acts as a stiff
// plate. It takes what such columns put on it, and spreads that evenly over those that go through. A column
// that is pushed away from the base rests on the plate or the held face at its far end, if it has one.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "htsmag/mechanical/detail/dry_tiers.hpp"
#include "htsmag/mechanical/joined_supports.hpp"

namespace htsmag::detail {

template <class Scalar>
struct AxialStresses {
  Field<Scalar> mean{};   ///< σ_zz of each cell, Pa.
  Field<Scalar> below{};  ///< The same on its lower face.
  SupportForces<Scalar> supports{};
};

/// Here t counts the rows of cells from the far end to the base, and loads are positive towards the base.
template <class Scalar>
class JoinedAxialLoad {
 public:
  /// Throws InvalidInput if a tier has nothing between it and the base.
  [[gnu::cold]] JoinedAxialLoad(const JoinedGrid<Scalar>& body, const JoinedSupports<Scalar>& supports)
      : grid_(body.grid()),
        tier_of_(body.stack_count()),
        down_(supports.held.bottom != Support::free),
        both_held_(down_ && supports.held.top != Support::free) {
    const std::vector<std::vector<Index>> tiers = dry_tiers(body);
    for (Index k = 0; k < std::ssize(tiers); ++k) {
      for (const Index m : tiers[k]) tier_of_[m] = k;
    }
    for (Index i = 0; i < grid_.nr(); ++i) {
      for (Index t = 0; t < grid_.nz(); ++t) {
        if (stack_at(i, t) >= 0 && stack_at(i, t - 1) < 0) add_column(body, supports, i, t);
      }
    }
  }

  [[nodiscard]] Index tier_of(Index stack) const { return tier_of_[stack]; }
  /// Whether any column ends on a plate.
  [[nodiscard]] bool has_steps() const { return !plates_.empty(); }

  /// `force_z` (N/m³) may be empty.
  void pass(std::span<const Scalar> force_z, AxialStresses<Scalar>& out) const {
    if (std::ssize(out.mean) != grid_.size()) out.mean = out.below = grid_.field();
    const Index nz = grid_.nz();
    const auto load = [&](Index i, Index t) -> Scalar {  // Pa
      return force_z.empty() ? 0 : (down_ ? -1 : 1) * force_z[cell(i, t)] * grid_.dz(row(t));
    };
    out.supports = {};
    Scalar &on_base = down_ ? out.supports.bottom : out.supports.top, &negligible = out.supports.negligible;
    for (Index i = 0; i < grid_.nr(); ++i) negligible += 1000 * area(i);

    std::vector<Scalar> on_plate(plates_.size()), pressure;  // N, and −σ_zz of each column in Pa.
    for (const Column& c : columns_) {
      Scalar net = c.far_pressure - c.near_pressure;
      for (Index t = c.first; t < c.end; ++t) {
        net += load(c.i, t);
        negligible += std::abs(load(c.i, t)) * area(c.i) / 1000;
      }
      const bool under_top = both_held_ && c.first == 0 && c.end < nz;
      const Scalar back = under_top || c.far_plate >= 0 ? std::max<Scalar>(-net, 0) : 0;
      if (under_top) out.supports.top -= back * area(c.i);
      if (c.far_plate >= 0) on_plate[c.far_plate] -= back * area(c.i);
      pressure.push_back(c.far_pressure + back);
    }
    for (Index t = 0; t < nz; ++t) {
      for (Index k = 0; k < std::ssize(columns_); ++k) {
        const Column& c = columns_[k];
        if (c.end == t) on_plate[c.near_plate] += (pressure[k] - c.near_pressure) * area(c.i);
      }
      for (Index k = 0; k < std::ssize(columns_); ++k) {
        const Column& c = columns_[k];
        if (t < c.first || t >= c.end) continue;
        for (Index p = 0; p < std::ssize(plates_); ++p) {
          if (plates_[p].edge == t && plates_[p].bears[c.i] != 0)
            pressure[k] += on_plate[p] / plates_[p].area;
        }
        const Scalar own = load(c.i, t);
        out.mean.data()[cell(c.i, t)] = -pressure[k] - own / 2;
        out.below.data()[cell(c.i, t)] = -pressure[k] - (down_ ? own : 0);
        pressure[k] += own;
      }
    }
    for (Index k = 0; k < std::ssize(columns_); ++k) {
      const Column& c = columns_[k];
      if (c.end < nz) continue;
      const Scalar back = both_held_ && c.first == 0 ? std::max<Scalar>(-pressure[k], 0) : 0;
      on_base -= (pressure[k] + back) * area(c.i);
      if (back == 0) continue;
      out.supports.top -= back * area(c.i);
      for (Index t = 0; t < nz; ++t) {
        out.mean.data()[cell(c.i, t)] -= back;
        out.below.data()[cell(c.i, t)] -= back;
      }
    }
  }

  /// u_z (m) from the total axial strain. A column that ends on a plate starts from the mean of those that
  /// bear it.
  void integrate(const Field<Scalar>& strain, Field<Scalar>& displacement) const {
    std::vector<Scalar> reached(grid_.nr());
    for (Index t = grid_.nz() - 1; t >= 0; --t) {
      for (const Column& c : columns_) {
        if (c.end != t + 1 || c.near_plate < 0) continue;
        const Plate& plate = plates_[c.near_plate];
        Scalar sum = 0;
        for (Index i = 0; i < grid_.nr(); ++i) sum += plate.bears[i] != 0 ? reached[i] * area(i) : 0;
        reached[c.i] = sum / plate.area;
      }
      for (Index i = 0; i < grid_.nr(); ++i) {
        if (stack_at(i, t) < 0) continue;
        const Scalar stretch = (down_ ? 1 : -1) * strain.data()[cell(i, t)] * grid_.dz(row(t));
        displacement.data()[cell(i, t)] = reached[i] + stretch / 2;
        reached[i] += stretch;
      }
    }
  }

 private:
  /// The cells from `first` to `end` − 1 at one radius, with no cell beyond either.
  struct Column {
    Index i = 0, first = 0, end = 0;
    Scalar far_pressure = 0, near_pressure = 0;  ///< Pa
    Index far_plate = -1, near_plate = -1;       ///< −1 for none.
  };

  /// On one face of one tier, before row `edge`.
  struct Plate {
    Index edge = 0, tier = 0;
    std::vector<char> bears{};  ///< Whether each column goes through it.
    Scalar area = 0;            ///< Of those, m².
  };

  [[nodiscard]] Index row(Index t) const { return down_ ? grid_.nz() - 1 - t : t; }
  [[nodiscard]] Index cell(Index i, Index t) const { return grid_.index(i, row(t)); }
  [[nodiscard]] Scalar area(Index i) const { return 2 * pi<Scalar> * grid_.r(i) * grid_.dr(i); }
  [[nodiscard]] Index stack_at(Index i, Index t) const {
    return grid_.filled(i, row(t)) ? grid_.region(i, row(t)) : -1;
  }

  void add_column(const JoinedGrid<Scalar>& body, const JoinedSupports<Scalar>& supports, Index i,
                  Index first) {
    Column c{i, first, first};
    while (stack_at(i, c.end) >= 0) ++c.end;
    const Index far = stack_at(i, first), near = stack_at(i, c.end - 1);
    c.far_pressure = down_ ? supports.pressures[far].top : supports.pressures[far].bottom;
    c.far_plate = plate_at(first, first, tier_of_[far]);
    if (c.end < grid_.nz()) {
      c.near_pressure = down_ ? supports.pressures[near].bottom : supports.pressures[near].top;
      c.near_plate = plate_at(c.end, c.end - 1, tier_of_[near]);
      require(c.near_plate >= 0, "stack ", body.stack(near).name(),
              " is dry, and has no stack between it and the ", down_ ? "bottom" : "top",
              " of its body, which is the face that is held; hold the other face");
    }
    columns_.push_back(c);
  }

  /// The plate before row `edge`, on the tier that has row `t`. −1 if no column goes through there.
  Index plate_at(Index edge, Index t, Index tier) {
    for (Index p = 0; p < std::ssize(plates_); ++p) {
      if (plates_[p].edge == edge && plates_[p].tier == tier) return p;
    }
    Plate plate{edge, tier, std::vector<char>(grid_.nr())};
    for (Index i = 0; i < grid_.nr(); ++i) {
      if (stack_at(i, edge - 1) < 0 || stack_at(i, edge) < 0 || tier_of_[stack_at(i, t)] != tier) continue;
      plate.bears[i] = 1;
      plate.area += area(i);
    }
    if (plate.area == 0) return -1;
    plates_.push_back(plate);
    return std::ssize(plates_) - 1;
  }

  Grid<Scalar> grid_;
  std::vector<Index> tier_of_;
  bool down_, both_held_;
  std::vector<Column> columns_;
  std::vector<Plate> plates_;
};

}  // namespace htsmag::detail
