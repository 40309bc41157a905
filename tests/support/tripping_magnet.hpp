// A magnet that quenches in a few hundred steps, for the tests of events and of loops.
#pragma once

#include <utility>

#include "htsmag/materials/constant.hpp"
#include "support/small_magnet.hpp"

namespace htsmag::testing {

inline MagnetEvent<> at_current(double amperes, CrossingDirection direction, EventAction<> action = {}) {
  return {"current", [=](const Summary<>& now) { return now.current - amperes; }, direction,
          std::move(action)};
}

/// A ramp that trips the protection. If it `softens`, its stiffness follows the temperature.
inline MagnetModel<> tripping_magnet(bool softens = false) {
  MagnetModel<> model = small_magnet<double>({{0, 0}, {20, 400}}, 1e-6);
  model.stacks[0].geometry.mesh = {.turns_per_cell = 30, .cells_across_width = 2};
  model.supply.protection = {.voltage_threshold = 0.3, .delay = 0.01, .dump_resistance = 0.1};
  model.stacks[0].elastic = ConstantElastic<>(isotropic_stiffness(150e9, 0.3), {1e-5, 1e-5, 1e-5});
  if (softens) {
    model.stacks[0].elastic = [](Cell, double t) {
      return ElasticProperties<>{isotropic_stiffness(150e9 * (1 - t / 300), 0.3), {0, 1e-5 * t, 0}};
    };
  }
  return model;
}

inline bool identical(const CoupledState<>& a, const CoupledState<>& b) {
  return a.time == b.time && a.steps == b.steps && a.currents.cells == b.currents.cells &&
         a.stacks[0].displacement == b.stacks[0].displacement &&
         as_vector(a.stacks[0].temperature) == as_vector(b.stacks[0].temperature);
}

}  // namespace htsmag::testing
