// The materials and grids that the thermal tests share.
#pragma once

#include <cmath>
#include <functional>

#include "htsmag/geometry/stack.hpp"
#include "htsmag/thermal/solver.hpp"
#include "support/catch.hpp"
#include "support/edges.hpp"

namespace thermal_test {

using namespace htsmag;
using htsmag::testing::graded_edges;

/// One type for every material, so that the solver is compiled once per scalar.
template <class T = double>
using AnyMaterial = std::function<ThermalProperties<T>(Cell, T, T)>;
template <class T = double>
using Solver = ThermalSolver<T, AnyMaterial<T>>;

template <class T = double>
AnyMaterial<T> uniform(T capacity, T k_r, T k_z) {
  return [=](Cell, T t, T) { return ThermalProperties<T>{capacity, capacity * t, k_r, k_z}; };
}

/// A user's material. Its heat capacity grows 400-fold from 4 to 100 K; region 1 is an insulator.
template <class T>
ThermalProperties<T> cryogenic(Cell cell, T t, T field) {
  const T x = t / 60, x4 = x * x * x * x, root = std::pow(1 + x4, T(0.25L));
  const T capacity = 2000 + T(3e6L) * x4 / x / (root * root * root);
  const T enthalpy = 2000 * t + T(1.8e8L) * x4 / ((root + 1) * (root * root + 1));
  if (cell.region == 1) return {capacity, enthalpy, std::sqrt(t) / 30, std::sqrt(t) / 30};
  return {capacity, enthalpy, 12 * t / (t + 70), 5 + 15 * t / (1 + t * t / 400) / (1 + field / 10)};
}

template <class T = double>
Grid<T> pancakes(Index count, Index turns_per_cell = 10, T overband = 0) {
  return Stack<T>({.inner_radius = T(0.025L),
                   .turns = 120,
                   .turn_pitch = T(105e-6L),
                   .tape_width = T(6e-3L),
                   .pancakes = count,
                   .spacer_thickness = T(5e-4L),
                   .overband_thickness = overband,
                   .mesh = {.turns_per_cell = turns_per_cell, .cells_across_width = 6}})
      .grid();
}

/// The largest relative difference of two fields; NaN if either has one.
template <class T>
T worst_ratio(const Field<T>& value, const Field<T>& exact) {
  T worst = 0;
  for (std::size_t n = 0; n < value.size(); ++n) {
    const T error = std::abs(value.data()[n] / exact.data()[n] - 1);
    if (error > worst || std::isnan(error)) worst = error;
  }
  return worst;
}

}  // namespace thermal_test
