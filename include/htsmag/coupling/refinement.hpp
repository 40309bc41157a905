// The same run on finer meshes and steps, and the numerical error that follows from three such runs.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <optional>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/options.hpp"

namespace htsmag {

/// The factors by which the two further runs of `numerical_error` are finer than the first.
inline constexpr std::array refinement_factors{1.5, 2.25};

namespace detail {

inline void require_refinement(double factor) {
  require(factor >= 1 && factor <= 100, "the factor of a refinement is ", factor,
          "; it must be from 1 to 100");
}

inline Index more_cells(Index cells, double factor) {
  return static_cast<Index>(std::ceil(static_cast<double>(cells) * factor));
}

/// The edges of `cells` cells that are graded as those between `edges` are.
inline std::vector<double> resampled(const std::vector<double>& edges, Index cells) {
  const Index before = std::ssize(edges) - 1;
  std::vector<double> result;
  for (Index k = 0; k < cells; ++k) {
    const Index at = k * before / cells;
    const double part = static_cast<double>(k * before % cells) / static_cast<double>(cells);
    result.push_back(edges[at] + part * (edges[at + 1] - edges[at]));
  }
  result.push_back(edges.back());
  return result;
}

}  // namespace detail

/// The mesh of `stack` with `factor` times the cells in each direction, graded alike. Single turns stay as
/// they are.
template <std::floating_point Scalar>
StackMesh refined_mesh(const Stack<Scalar>& stack, double factor) {
  detail::require_refinement(factor);
  const StackMesh& mesh = stack.geometry().mesh;
  StackMesh finer{.turns_per_cell = stack.geometry().turns,
                  .cells_across_width = detail::more_cells(stack.slices(), factor),
                  .cells_across_spacer = detail::more_cells(mesh.cells_across_spacer, factor),
                  .cells_across_overband = detail::more_cells(mesh.cells_across_overband, factor)};
  std::vector<double> turns{0};
  for (Index i = 0; i < stack.columns(); ++i) {
    turns.push_back(static_cast<double>(stack.turns_before(i + 1)));
    if (stack.turns_in(i) == 1)
      finer.split_after_turns.insert(finer.split_after_turns.end(),
                                     {stack.turns_before(i), stack.turns_before(i + 1)});
  }
  for (const double edge : detail::resampled(turns, detail::more_cells(stack.columns(), factor)))
    finer.split_after_turns.push_back(std::llround(edge));
  if (stack.even_slices()) return finer;
  const std::vector<double> edges =
      detail::resampled({stack.slice_edges().begin(), stack.slice_edges().end()}, finer.cells_across_width);
  for (Index a = 1; a < std::ssize(edges); ++a) finer.cell_widths.push_back(edges[a] - edges[a - 1]);
  return finer;
}

/// The model with the `refined_mesh` of every stack, and rings that are finer alike.
template <std::floating_point Scalar>
MagnetModel<Scalar> refined_model(MagnetModel<Scalar> model, double factor) {
  const Magnet<Scalar> magnet = model.magnet();
  for (Index s = 0; s < magnet.series_count(); ++s)
    model.stacks[s].geometry.mesh = refined_mesh(magnet.stack(s), factor);
  for (Ring<Scalar>& ring : model.rings) ring.refinement *= factor;
  return model;
}

/// The options for steps that are shorter by `factor`: their length follows the cube root of the tolerance.
template <std::floating_point Scalar>
CoupledOptions<Scalar> refined_options(CoupledOptions<Scalar> options, double factor) {
  detail::require_refinement(factor);
  options.tolerance = std::max(options.tolerance / static_cast<Scalar>(factor * factor * factor),
                               CoupledOptions<Scalar>::finest_tolerance());
  options.max_step /= static_cast<Scalar>(factor);
  return options;
}

/// The absolute error of a figure that is `first` in a run, and `finer` and `finest` in the two runs that are
/// finer by the `refinement_factors`. Nothing if it is not converging. It is the error of the numerics, and
/// says nothing of the model or its data.
///
/// It is the distance to the finer runs, and what is left beyond them if the error falls only in proportion
/// to the cell size. Where the last difference is small by chance, one of second order stands in for it.
/// Differences that do not shrink are noise while they are below a thirtieth of the figure.
inline std::optional<double> numerical_error(double first, double finer, double finest) {
  const double ratio = refinement_factors[0];
  const double before = std::abs(finer - first), last = std::abs(finest - finer);
  if (!detail::is_finite(before + last) || (last > before && last > std::abs(finest) / 30))
    return std::nullopt;
  const double beyond = std::max(last, before / (ratio * ratio)) / (ratio - 1);
  const double rounding = 100 * epsilon<double> * std::abs(first);
  return std::max(before, std::abs(finest - first)) + beyond + rounding;
}

}  // namespace htsmag
