// The zonal harmonics of the field in a magnet's bore.
#pragma once

#include <algorithm>
#include <concepts>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/background.hpp"
#include "htsmag/electromagnetic/detail/zonal_terms.hpp"
#include "htsmag/electromagnetic/inductance.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag {

/// The sphere on which the field is expanded in zonal harmonics. Its centre is on the axis.
template <std::floating_point Scalar = double>
struct HarmonicSphere {
  static constexpr Index highest_order = 20;  ///< The limit of `order`.

  Scalar radius = 0;    ///< m. The sphere must not reach a conductor.
  Index order = 6;      ///< Of the last harmonic, from 1.
  Scalar z_centre = 0;  ///< The height of its centre, m.

  /// Throws InvalidInput for a value out of its range.
  void validate() const {
    detail::require_positive("the radius of the harmonics' sphere", radius);
    detail::require(order >= 1 && order <= highest_order, "the order of the harmonics is ", order,
                    "; it must be from 1 to ", highest_order);
    detail::require_finite("the z_centre of the harmonics' sphere", z_centre);
  }
};

/// Bz = Σ terms[n]·(ρ/radius)ⁿ·Pₙ(cos θ), at the distance ρ from a sphere's centre and the polar angle θ.
template <std::floating_point Scalar = double>
struct Harmonics {
  std::vector<Scalar> terms{};  ///< From order 0, which is the field at the centre, T.

  /// The term of order `n` in millionths of the field at the centre. Not a number if that is zero.
  [[nodiscard]] Scalar ppm(Index n) const { return in_ppm(terms.at(n)); }

  /// How far the term of order `n` has moved since an `earlier` reading, in millionths of the present field
  /// at the centre. Not a number if that is zero.
  [[nodiscard]] Scalar drift_ppm(const Harmonics& earlier, Index n) const {
    return in_ppm(terms.at(n) - earlier.terms.at(n));
  }

 private:
  [[nodiscard]] Scalar in_ppm(Scalar field) const {
    return terms[0] == 0 ? std::numeric_limits<Scalar>::quiet_NaN() : 1'000'000 * field / terms[0];
  }
};

/// Reads the harmonics on one sphere. Those per ampere of every cell are integrated once, so each reading
/// after that is a dot product for each order.
template <std::floating_point Scalar = double>
class HarmonicProbe {
 public:
  /// Throws InvalidInput if the sphere reaches a stack, a ring or a source of the background, or leaves a
  /// map.
  [[gnu::cold]] HarmonicProbe(const Magnet<Scalar>& magnet, const HarmonicSphere<Scalar>& sphere,
                              const Background<Scalar>& background = {})
      : sphere_(sphere) {
    sphere.validate();
    for (const Stack<Scalar>& stack : magnet.stacks()) {
      const Grid<Scalar>& grid = stack.grid();
      require_clear(
          {grid.r_edges().front(), grid.r_edges().back(), grid.z_edges().front(), grid.z_edges().back()},
          (stack.geometry().in_series ? "stack " : "ring ") + stack.name());
    }
    for (const auto& term : background.terms())
      applied_.push_back(term.winding ? of_winding(*term.winding) : of_field(term));
    cells_.assign(sphere.order + 1, Vector<Scalar>(magnet.current_count()));
    detail::parallel_ranges(magnet.current_count(), 256, [&](Index begin, Index end) {
      magnet.for_each_cell(begin, end, [&](const WindingCell& cell) {
        const Stack<Scalar>& stack = magnet.stack(cell.stack);
        const std::vector<T> terms =
            of_ring({section_of(stack.grid(), cell.i, cell.j), static_cast<Scalar>(stack.turns_in(cell.i))});
        for (Index n = 0; n <= sphere.order; ++n) cells_[n][cell.current] = static_cast<Scalar>(terms[n]);
      });
    });
  }

  /// Those of the cell currents (A) and of the background, with one factor for each of its terms.
  Harmonics<Scalar> operator()(const Vector<Scalar>& currents, std::span<const Scalar> factors = {}) const {
    detail::require_cell_values("the vector of currents", currents, cells_[0].size());
    detail::require_factors(factors.size(), applied_.size());
    Harmonics<Scalar> found;
    for (Index n = 0; n <= sphere_.order; ++n) {
      T sum = cells_[n].dot(currents);
      for (std::size_t k = 0; k < factors.size(); ++k) sum += factors[k] * applied_[k][n];
      found.terms.push_back(static_cast<Scalar>(sum));
    }
    return found;
  }

 private:
  using T = detail::Wide<Scalar>;

  void require_clear(const RingSection<Scalar>& section, const std::string& what) const {
    const Scalar distance = detail::nearest_distance(section, sphere_.z_centre);
    detail::require(sphere_.radius < distance, "the harmonics' sphere has a radius of ", sphere_.radius,
                    " m, and reaches ", what, ", which is ", distance, " m from its centre");
  }

  [[nodiscard]] std::vector<T> of_ring(const RingCurrent<Scalar>& ring) const {
    std::vector<T> terms(sphere_.order + 1);
    detail::add_inner_terms<T>(detail::widened(ring.section), ring.current, sphere_.z_centre, sphere_.radius,
                               terms);
    return terms;
  }

  [[nodiscard]] std::vector<T> of_winding(const RingCurrent<Scalar>& winding) const {
    require_clear(winding.section, "a solenoid of the background");
    return of_ring(winding);
  }

  /// Projects Bz on the sphere. Its mean there is its value at the centre unless a current flows inside.
  [[nodiscard]] std::vector<T> of_field(const typename Background<Scalar>::Term& term) const {
    const auto bz = [&](T r, T z) -> T {
      try {
        return term.field(static_cast<Scalar>(r), static_cast<Scalar>(sphere_.z_centre + z)).z;
      } catch (const InvalidInput& error) {
        throw InvalidInput(detail::message("the harmonics' sphere leaves the background: ", error.what()));
      }
    };
    std::vector<T> terms(sphere_.order + 1), p(terms.size());
    const T centre = bz(0, 0);
    T largest = std::abs(centre);
    for (const detail::GaussPoint<T>& point : detail::gauss_rule<T>(64)) {
      const T cosine = 2 * point.x - 1;
      const T field = bz(sphere_.radius * std::sqrt(1 - cosine * cosine), sphere_.radius * cosine);
      detail::legendre(cosine, p);
      for (Index n = 0; n <= sphere_.order; ++n)
        terms[n] += static_cast<T>(2 * n + 1) * point.weight * p[n] * (field - centre);
      largest = std::max(largest, std::abs(field));
    }
    detail::require(std::abs(terms[0]) <= largest / 1000, "a term of the background is ", centre,
                    " T at the centre of the harmonics' sphere, and ", centre + terms[0],
                    " T in the mean over it; the sphere reaches its conductor, or its map is too coarse");
    terms[0] = centre;
    return terms;
  }

  HarmonicSphere<Scalar> sphere_;
  std::vector<Vector<Scalar>> cells_;    ///< By order, T/A.
  std::vector<std::vector<T>> applied_;  ///< By term of the background and order, T.
};

}  // namespace htsmag
