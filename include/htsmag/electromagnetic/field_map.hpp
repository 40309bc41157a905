// An axisymmetric background field that is given at the nodes of a rectangular (r, z) grid.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/core/field.hpp"

namespace htsmag {

/// How the nodes of a FieldMap are completed and checked.
template <std::floating_point Scalar = double>
struct FieldMapOptions {
  /// The map holds z ≥ 0 of a field that is symmetric about z = 0.
  bool mirror = false;
  /// The largest FieldMap::divergence_error() that is accepted.
  Scalar divergence_tolerance = detail::constant<Scalar>(0.1L);
};

namespace detail {

/// The slope at x[k] of the polynomial through the five nearest points (x[m], value(m)).
template <class Scalar, class Value>
Scalar nodal_slope(const std::vector<Scalar>& x, Index k, const Value& value) {
  const Index count = std::min<Index>(5, std::ssize(x));
  const Index first = std::clamp<Index>(k - 2, 0, std::ssize(x) - count);
  Scalar slope = 0;
  for (Index m = first; m < first + count; ++m) {
    if (m == k) continue;
    Scalar term = (value(m) - value(k)) / (x[m] - x[k]);
    for (Index l = first; l < first + count; ++l) {
      if (l != m && l != k) term *= (x[k] - x[l]) / (x[m] - x[l]);
    }
    slope += term;
  }
  return slope;
}

/// Weights on the values and slopes at the two ends of an interval, for a cubic at the fraction t of it.
template <class Scalar>
struct HermiteWeights {
  Scalar left, left_slope, right, right_slope;

  static HermiteWeights value(Scalar t, Scalar h) {
    const Scalar right = t * t * (3 - 2 * t);
    return {1 - right, h * t * (1 - t) * (1 - t), right, h * t * t * (t - 1)};
  }
  /// ∫ f dx from the left end.
  static HermiteWeights integral(Scalar t, Scalar h) {
    const Scalar right = h * t * t * t * (2 - t) / 2;
    const Scalar s = h * h * t * t / 12;
    return {h * t - right, s * (6 + t * (3 * t - 8)), right, s * t * (3 * t - 4)};
  }
  /// ∫ f·x dx from the left end, at x0.
  static HermiteWeights moment(Scalar t, Scalar h, Scalar x0) {
    const HermiteWeights w = integral(t, h);
    const Scalar right = square(h * t * t) * (15 - 8 * t) / 20;
    const Scalar s = h * h * h * t * t * t / 60;
    return {x0 * w.left + square(h * t) / 2 - right, x0 * w.left_slope + s * (20 + t * (12 * t - 30)),
            x0 * w.right + right, x0 * w.right_slope + s * t * (12 * t - 15)};
  }

  Scalar operator()(Scalar f0, Scalar slope0, Scalar f1, Scalar slope1) const {
    return left * f0 + left_slope * slope0 + right * f1 + right_slope * slope1;
  }
};

}  // namespace detail

/// A FieldSource from values on a grid. Br and Bz are bicubic between the nodes: fourth order, with
/// continuous slopes.
///
/// The flux is that of Bz through the map's middle plane, less that of Br through the cylinder wall from
/// there to z. As div B = 0, this equals 2π∫Bz·r dr at z. Unlike that integral it has ∂Φ/∂z = −2πr·Br
/// exactly, so the rounding of a large Bz does not drive screening currents.
template <std::floating_point Scalar = double>
class FieldMap {
 public:
  /// `radii` rise from 0 and `heights` rise, m. `field[i·heights.size() + j]` is at radii[i], heights[j], T.
  FieldMap(std::vector<Scalar> radii, std::vector<Scalar> heights, std::vector<FluxDensity<Scalar>> field,
           const FieldMapOptions<Scalar>& options = {}, std::vector<std::string> warnings = {})
      : r_(std::move(radii)), z_(std::move(heights)), warnings_(std::move(warnings)) {
    detail::require_positive("divergence_tolerance", options.divergence_tolerance);
    require_rising("radii", r_);
    require_rising("heights", z_);
    detail::require(std::abs(r_[0]) <= slack(r_), "the field map starts at r = ", r_[0],
                    " m; it must start on the axis, to give the flux");
    r_[0] = 0;
    detail::require(field.size() == r_.size() * z_.size(), "the field map has ", field.size(),
                    " values; its grid has ", r_.size(), " x ", z_.size());
    Scalar largest = 0;
    for (const auto& b : field) {
      detail::require_finite("the magnitude of a field in the map", b.magnitude());
      largest = std::max(largest, b.magnitude());
    }
    for (Index j = 0; j < nz(); ++j) zero_by_symmetry(field[j].r, largest, "on the axis");
    if (options.mirror) field = mirrored(std::move(field), largest);
    br_ = with_slopes(field, &FluxDensity<Scalar>::r);
    bz_ = with_slopes(field, &FluxDensity<Scalar>::z);
    integrate();
    check_divergence(largest, options.divergence_tolerance);
  }

  /// The field at radius `r` and height `z` (m), T. Throws InvalidInput outside the map.
  [[nodiscard]] FluxDensity<Scalar> field(Scalar r, Scalar z) const {
    const auto [along_r, along_z] = locate(r, z);
    const Weights wr = Weights::value(along_r.t, along_r.h);
    const Weights wz = Weights::value(along_z.t, along_z.h);
    const Index node = along_r.k * nz() + along_z.k;
    return {patch(br_, node, wr, wz), patch(bz_, node, wr, wz)};
  }

  /// The flux through the circle of radius `r` at height `z` (m), Wb. Throws InvalidInput outside the map.
  [[nodiscard]] Scalar flux(Scalar r, Scalar z) const {
    const auto [along_r, along_z] = locate(r, z);
    const Index i = along_r.k;
    const Index node = i * nz() + along_z.k;
    const Weights wr = Weights::value(along_r.t, along_r.h);
    const Scalar wall = wr(wall_[node][0], wall_[node][1], wall_[node + nz()][0], wall_[node + nz()][1]) +
                        patch(br_, node, wr, Weights::integral(along_z.t, along_z.h));
    return 2 * pi<Scalar> * (disc_[i] + ring(i, middle(), along_r.t) - r * wall);
  }

  /// Whether the point at radius `r` and height `z` (m) is inside the map or on its edge.
  [[nodiscard]] bool contains(Scalar r, Scalar z) const {
    return r >= 0 && r <= r_.back() + slack(r_) && z >= z_.front() - slack(z_) && z <= z_.back() + slack(z_);
  }

  /// How far the change of flux along z differs between Br and Bz, as a fraction of it, over all nodes.
  [[nodiscard]] Scalar divergence_error() const { return divergence_error_; }
  /// The radii of the nodes, rising from 0, m.
  [[nodiscard]] const std::vector<Scalar>& radii() const { return r_; }
  /// The heights of the nodes, rising, with those of the mirrored half, m.
  [[nodiscard]] const std::vector<Scalar>& heights() const { return z_; }
  /// What was skipped, guessed or mended in reading it from a file, as sentences for the user.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  using Weights = detail::HermiteWeights<Scalar>;
  struct Node {
    Scalar value, dr, dz, drz;
  };
  struct Place {
    Index k;
    Scalar t, h;
  };

  [[nodiscard]] Index nr() const { return std::ssize(r_); }
  [[nodiscard]] Index nz() const { return std::ssize(z_); }
  [[nodiscard]] Index middle() const { return nz() / 2; }

  /// Rounding of the coordinates, so that a winding may end on the map's edge.
  static Scalar slack(const std::vector<Scalar>& x) {
    return 16 * epsilon<Scalar> * std::max(std::abs(x.front()), std::abs(x.back()));
  }

  static void require_rising(std::string_view name, const std::vector<Scalar>& x) {
    detail::require(x.size() >= 2, "a field map needs at least two ", name, "; it has ", x.size());
    for (Index k = 1; k < std::ssize(x); ++k) {
      detail::require(x[k] > x[k - 1] && std::isfinite(x[k] - x[k - 1]), "the ", name,
                      " of a field map go from ", x[k - 1], " to ", x[k], " m; they must rise and be finite");
    }
  }

  static void zero_by_symmetry(Scalar& br, Scalar largest, std::string_view where) {
    detail::require(std::abs(br) <= largest / 100, "the field map has Br = ", br, " T ", where,
                    ", where symmetry makes it zero");
    br = 0;
  }

  std::vector<FluxDensity<Scalar>> mirrored(std::vector<FluxDensity<Scalar>> half, Scalar largest) {
    const Index count = nz();
    const Index shared = std::abs(z_[0]) <= slack(z_) ? 1 : 0;
    detail::require(shared == 1 || (z_[0] > 0 && z_[0] < z_[1] - z_[0]),
                    "the field map starts at z = ", z_[0],
                    " m; to be mirrored it must start at 0, or less than one step above");
    std::vector<FluxDensity<Scalar>> whole;
    for (Index i = 0; i < nr(); ++i) {
      const auto column = half.begin() + i * count;
      if (shared == 1) zero_by_symmetry(column->r, largest, "in the mirror plane");
      for (Index j = count - 1; j >= shared; --j) whole.push_back({-column[j].r, column[j].z});
      whole.insert(whole.end(), column, column + count);
    }
    std::vector<Scalar> below;
    for (Index j = count - 1; j >= shared; --j) below.push_back(-z_[j]);
    z_.insert(z_.begin(), below.begin(), below.end());
    return whole;
  }

  std::vector<Node> with_slopes(const std::vector<FluxDensity<Scalar>>& field,
                                Scalar FluxDensity<Scalar>::*component) const {
    // Br is odd in r and Bz even, so the stencils reach across the axis.
    const Scalar parity = component == &FluxDensity<Scalar>::r ? -1 : 1;
    std::vector<Scalar> across;
    for (Index i = 1 - nr(); i < nr(); ++i) across.push_back(i < 0 ? -r_[-i] : r_[i]);
    std::vector<Node> nodes(field.size());
    for (Index i = 0; i < nr(); ++i) {
      Node* column = &nodes[i * nz()];
      for (Index j = 0; j < nz(); ++j) {
        column[j].value = field[i * nz() + j].*component;
        column[j].dr = detail::nodal_slope(across, i + nr() - 1, [&](Index m) {
          const Index from_axis = m - (nr() - 1);
          return (from_axis < 0 ? parity : 1) * (field[std::abs(from_axis) * nz() + j].*component);
        });
      }
      for (Index j = 0; j < nz(); ++j) {
        column[j].dz = detail::nodal_slope(z_, j, [&](Index m) { return column[m].value; });
        column[j].drz = detail::nodal_slope(z_, j, [&](Index m) { return column[m].dr; });
      }
    }
    return nodes;
  }

  /// A column's value and radial slope under the weights along z.
  static std::array<Scalar, 2> along_column(const std::vector<Node>& nodes, Index node, const Weights& wz) {
    const Node& a = nodes[node];
    const Node& b = nodes[node + 1];
    return {wz(a.value, a.dz, b.value, b.dz), wz(a.dr, a.drz, b.dr, b.drz)};
  }

  Scalar patch(const std::vector<Node>& nodes, Index node, const Weights& wr, const Weights& wz) const {
    const auto inner = along_column(nodes, node, wz);
    const auto outer = along_column(nodes, node + nz(), wz);
    return wr(inner[0], inner[1], outer[0], outer[1]);
  }

  /// ∫ Bz·r dr at height j, from radius i over the fraction t of the next interval.
  Scalar ring(Index i, Index j, Scalar t) const {
    const Node& a = bz_[i * nz() + j];
    const Node& b = bz_[(i + 1) * nz() + j];
    return Weights::moment(t, r_[i + 1] - r_[i], r_[i])(a.value, a.dr, b.value, b.dr);
  }

  void integrate() {
    disc_.assign(nr(), 0);
    wall_.assign(br_.size(), {0, 0});
    for (Index i = 0; i < nr(); ++i) {
      if (i > 0) disc_[i] = disc_[i - 1] + ring(i - 1, middle(), 1);
      const auto step = [&](Index from, Index to) {
        const Index j = std::min(from, to);
        const auto part = along_column(br_, i * nz() + j, Weights::integral(1, z_[j + 1] - z_[j]));
        for (const Index k : {0, 1}) {
          wall_[i * nz() + to][k] = wall_[i * nz() + from][k] + (to > from ? part[k] : -part[k]);
        }
      };
      for (Index j = middle(); j + 1 < nz(); ++j) step(j, j + 1);
      for (Index j = middle(); j > 0; --j) step(j, j - 1);
    }
  }

  /// Compares the two ways to the mean Bz inside each node's circle. The floor of 0.1 % of the largest field
  /// lets a nearly uniform map pass with its rounding.
  void check_divergence(Scalar largest, Scalar tolerance) {
    Scalar mismatch = 0;
    Scalar change = 0;
    for (Index j = 0; j < nz(); ++j) {
      Scalar disc = 0;
      for (Index i = 1; i < nr(); ++i) {
        disc += ring(i - 1, j, 1);
        const Scalar from_bz = 2 * (disc - disc_[i]) / detail::square(r_[i]);
        const Scalar from_br = -2 * wall_[i * nz() + j][0] / r_[i];
        mismatch += std::abs(from_bz - from_br);
        change += std::max(std::abs(from_bz), std::abs(from_br)) + largest / 1000;
      }
    }
    divergence_error_ = mismatch == 0 ? 0 : mismatch / change;
    detail::require(divergence_error_ <= tolerance,
                    "the field map violates div B = 0: its Br and Bz disagree by ", 100 * divergence_error_,
                    " % on how the flux changes along z, and the limit is ", 100 * tolerance,
                    " %; check the sign of Br and the units of all columns, or export a finer map");
  }

  std::pair<Place, Place> locate(Scalar r, Scalar z) const {
    detail::require(contains(r, z), "the point r = ", r, " m, z = ", z,
                    " m is outside the field map, which has r up to ", r_.back(), " m and z from ",
                    z_.front(), " to ", z_.back(), " m");
    const auto place = [](const std::vector<Scalar>& x, Scalar at) {
      const Index k = std::upper_bound(x.begin() + 1, x.end() - 1, at) - x.begin() - 1;
      return Place{k, (at - x[k]) / (x[k + 1] - x[k]), x[k + 1] - x[k]};
    };
    return {place(r_, r), place(z_, z)};
  }

  std::vector<Scalar> r_, z_;
  std::vector<std::string> warnings_;
  std::vector<Node> br_, bz_;
  std::vector<Scalar> disc_;                 ///< ∫ Bz·r dr in the middle plane, to each radius.
  std::vector<std::array<Scalar, 2>> wall_;  ///< ∫ Br dz from the middle plane to each node, and its ∂/∂r.
  Scalar divergence_error_ = 0;
};

}  // namespace htsmag
