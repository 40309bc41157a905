// Seeded magnets for the studies of convergence: the same ones with every compiler.
#pragma once

#include <cmath>
#include <random>

#include "support/small_magnet.hpp"

namespace htsmag::testing {

class Draws {
 public:
  explicit Draws(unsigned seed) : generator_(seed * 2654435761U + 1) {}

  double even(double low, double high) {
    return low + (high - low) * static_cast<double>(generator_()) / 4294967296.0;
  }
  /// Evenly in the logarithm.
  double operator()(double low, double high) { return low * std::pow(high / low, even(0, 1)); }
  Index count(double low, double high) { return static_cast<Index>((*this)(low, high + 1)); }

 private:
  std::mt19937 generator_;
};

struct SeededRun {
  MagnetModel<> model;
  double end = 0;
};

inline void wind(StackModel<>& stack, Draws& draw) {
  set_materials(stack, {.layers = {{rebco<double>(), 2e-6},
                                   {hastelloy<double>(), draw(40e-6, 100e-6)},
                                   {copper<double>(), draw(10e-6, 40e-6)}},
                        .spacer = g10<double>()});
}

/// A cooled coil of wide tape at 4.2 K, whose ramp ends in a flux jump unless it is slow enough.
inline SeededRun jumping_magnet(unsigned seed, double ramp_time) {
  Draws draw(seed);
  const Index turns = draw.count(150, 400);
  const EllipticKc<> kc({.kc0 = draw(2e5, 5e5),
                         .b0 = draw(2, 10),
                         .exponent = draw(0.6, 1),
                         .anisotropy = draw(0.1, 0.3),
                         .t_decay = draw(15, 30)});
  StackModel<> stack{.geometry = {.inner_radius = draw(0.015, 0.05),
                                  .turns = turns,
                                  .tape_width = draw(8e-3, 12e-3),
                                  .pancakes = draw.count(1, 4),
                                  .spacer_thickness = 5e-4,
                                  .mesh = {turns / draw.count(5, 10), draw.count(10, 20)}},
                     .contact_resistivity = seed % 2 == 0 ? infinity<double> : draw(1e-7, 1e-5),
                     .tape = {.critical_current = kc, .n_value = draw(20, 40)}};
  stack.cooling = ThermalBoundaries<>::all(Convection<>{draw(30, 1000), 4.2});
  wind(stack, draw);
  const double current = draw(0.4, 0.7) * kc({3, 6}, 4.2) * stack.geometry.tape_width;
  return {{.stacks = {stack},
           .supply = {{{0, 0}, {ramp_time, current}}},
           .initial_temperature = 4.2,
           .mechanics = false},
          1.1 * ramp_time};
}

/// A small coil with all three fields. By its seed, it is cycled, ramped into its voltage limit, quenched by
/// a heater and dumped, or held in a swept background. Its mesh is automatic for every fourth seed, and else
/// coarse.
inline SeededRun varied_magnet(unsigned seed) {
  Draws draw(seed);
  const double bath = draw(4.2, 60), ramp = draw(5, 300);
  const Index turns = draw.count(8, 30), kind = seed / 4 % 4;
  const EllipticKc<> kc({.kc0 = draw(5e4, 2e5),
                         .b0 = draw(0.5, 5),
                         .exponent = draw(0.5, 1),
                         .anisotropy = draw(0.1, 1),
                         .t_decay = draw(25, 40)});
  const StackMesh coarse{turns / draw.count(2, 6), draw.count(4, 10)};
  StackModel<> stack{
      .geometry = {.inner_radius = draw(0.01, 0.08),
                   .turns = turns,
                   .tape_width = draw(2e-3, 6e-3),
                   .pancakes = draw.count(1, 4),
                   .spacer_thickness = draw(2e-4, 6e-4),
                   .mesh = seed % 4 == 0 ? auto_mesh() : coarse},
      .contact_resistivity = seed % 7 < 2 ? infinity<double> : draw(1e-8, 1e-5),
      .tape = {.critical_current = kc, .n_value = draw(15, 40), .strain_law = ParabolicWeibull<>::general()}};
  if (seed % 5 != 0) stack.cooling = ThermalBoundaries<>::all(Convection<>{draw(50, 3000), bath});
  wind(stack, draw);
  const double field = draw(0.5, 8), critical = kc({0.5, field}, bath) * stack.geometry.tape_width;
  const double current = critical * draw(0.5, 0.9);
  SeededRun run{{.stacks = {stack},
                 .background = UniformField<>(field),
                 .supply = {{{0, 0}, {ramp, current}}},
                 .initial_temperature = bath},
                ramp};
  MagnetModel<>& model = run.model;
  if (kind == 0) {
    model.supply.current = {{0, 0}, {ramp, current}, {1.5 * ramp, current}, {2.5 * ramp, 0}};
    run.end = 3 * ramp;
  } else if (kind == 1) {
    model.supply = {{{0, 0}, {ramp, 2.5 * critical}}, draw(0.05, 0.3)};
    model.supply.protection = {
        .voltage_threshold = model.supply.voltage_limit, .delay = 0.1, .dump_resistance = 0.05};
  } else if (kind == 2) {
    const double volume = 2 * pi<double> * stack.geometry.inner_radius * 3e-4 * stack.geometry.tape_width;
    model.heaters = {{{0, 1, 2, 4}, ramp, 0.05, draw(2e9, 8e9) * volume}};
    model.supply.protection = {.voltage_threshold = draw(0.1, 0.3), .delay = 0.02, .dump_resistance = 0.05};
    run.end = ramp + 0.5;
  } else {
    const Solenoid<> outsert({0.1, 0.15, 0.02, 0.12}, field);
    model.background = Background<>(outsert, {{0, 0}, {ramp, 1}, {2 * ramp, draw.even(0, 0.8)}});
    run.end = 2 * ramp;
  }
  return run;
}

/// A dry coil near the end of an outsert, which is charged, discharged and reversed. By its seed, it has a
/// co-wound strip, a mandrel, winding tension, an overband and a cool-down. Its current strains it by 0.1 to
/// 0.5 %, or is up to 1.2 times the critical one. Its supply has 0.3 V.
inline SeededRun dry_magnet(unsigned seed) {
  Draws draw(seed);
  const double bath = draw(4.2, 30), ramp = draw(30, 1000), field = draw(8, 30), radius = draw(0.007, 0.1);
  const Index turns = seed % 10 == 9 ? draw.count(1, 4) : draw.count(8, 200);
  const EllipticKc<> kc({.kc0 = draw(1.5e5, 3e5),
                         .b0 = draw(3, 12),
                         .exponent = draw(0.5, 1),
                         .anisotropy = draw(0.08, 0.3),
                         .t_decay = draw(20, 40)});
  StackModel<> stack{
      .geometry = {.inner_radius = radius,
                   .turns = turns,
                   .tape_width = draw(3e-3, 12e-3),
                   .pancakes = draw.count(1, 3),
                   .spacer_thickness = draw(2e-4, 6e-4),
                   .z_centre = draw.even(0.05, 0.2),
                   .overband_thickness = seed % 3 == 0 ? draw(5e-4, 3e-3) : 0,
                   .mesh = {.turns_per_cell = std::max<Index>(turns / draw.count(3, 8), 1),
                            .cells_across_width = draw.count(5, 12),
                            .turn_growth = seed % 4 == 1 ? 3.0 : 0}},
      .contact_resistivity = seed % 5 == 0 ? infinity<double> : draw(1e-9, 1e-4),
      .tape = {.critical_current = kc, .n_value = draw(15, 50), .strain_law = ParabolicWeibull<>::general()},
      .bonding = Bonding::dry};
  if (seed % 7 != 0) stack.cooling = ThermalBoundaries<>::all(Convection<>{draw(100, 3000), bath});
  StackMaterials<> materials{.layers = {{rebco<double>(), 2e-6},
                                        {hastelloy<double>(), draw(30e-6, 100e-6)},
                                        {copper<double>(), draw(10e-6, 40e-6)}},
                             .spacer = g10<double>(),
                             .overband = stainless_steel<double>(),
                             .mandrel = seed % 4 < 2 ? copper<double>() : stainless_steel<double>()};
  if (seed % 2 == 0) materials.layers.push_back({stainless_steel<double>(), draw(10e-6, 50e-6), true});
  set_materials(stack, materials);
  if (seed % 6 == 0) stack.dry.overband_turns = draw.count(5, 40);
  if (seed % 12 == 0) stack.dry.overband_tension = draw(5, 50);
  if (seed % 5 < 3) stack.dry.mandrel.thickness = radius * draw(0.1, 1);
  if (seed % 5 < 2) stack.dry.tension = draw(1, 30);

  const StackGeometry<>& g = stack.geometry;
  const double outer = radius + static_cast<double>(turns) * g.turn_pitch;
  const double current = g.tape_width * std::min(draw(1e-3, 5e-3) * 170e9 * g.turn_pitch / (field * outer),
                                                 draw(0.4, 1.2) * kc({field / 10, field}, bath));
  const Solenoid<> outsert({0.15, 0.25, -0.2, 0.2}, field);
  SeededRun run{
      {.stacks = {stack},
       .background = seed % 4 < 2 ? Background<>(outsert, {{0, 0}, {ramp, 1}}) : Background<>(outsert),
       .supply = {{{0, 0}, {ramp, current}, {2 * ramp, 0}, {2.5 * ramp, -current / 2}, {3 * ramp, 0}}, 0.3},
       .initial_temperature = bath},
      3.2 * ramp};
  if (seed % 2 == 1) run.model.stress_free_temperature = 293;
  return run;
}

}  // namespace htsmag::testing
