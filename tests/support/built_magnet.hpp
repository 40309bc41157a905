// Seeded magnets that draw on all the parts of a magnet as it is built.
#pragma once

#include <string>

#include "htsmag/coupling/ring_material.hpp"
#include "support/seeded_magnets.hpp"

namespace htsmag::testing {

/// `place` counts the stacks of the magnet, whose contact and conductor differ with it and with the seed.
inline StackModel<> built_stack(unsigned seed, unsigned place, StackGeometry<> geometry, const Tape<>& tape,
                                Draws& draw) {
  const unsigned kind = seed + place;
  geometry.name = "stack" + std::to_string(place);
  geometry.mesh = {geometry.turns / draw.count(2, 4), draw.count(3, 6)};
  StackModel<> stack{
      .geometry = geometry, .tape = tape, .bonding = seed % 3 == 2 ? Bonding::dry : Bonding::bonded};
  const double resistivity = draw(1e-9, 1e-5);
  if (kind % 5 == 0) stack.contact_resistivity = resistivity;
  if (kind % 5 == 1) stack.contact.stack_resistance = draw(1e-4, 0.1);
  for (Index p = 0; p < geometry.pancakes; ++p) {
    if (kind % 5 == 2) stack.contact.pancake_resistances.push_back(draw(1e-4, 0.1));
    if (kind % 2 == 0) stack.tape.pancake_factors.push_back(draw(0.7, 1.2));
  }
  if (kind % 5 == 3) {
    stack.contact.resistivity = [resistivity](double temperature, double pressure) {
      return resistivity * (1 + temperature / 50) / std::sqrt(1 + pressure / 1e5);
    };
  }
  if (kind % 3 == 0)
    stack.tape.profile = WidthProfile<>::slit({draw(0.02, 0.2), draw(0.02, 0.2), draw.even(0, 0.8)});
  if (kind % 4 < 2) stack.tape.bending_offset = draw.even(-2.5e-5, 2.5e-5);
  stack.joints =
      stack_joints<double>(geometry.pancakes, {draw(1e-9, 1e-7), draw(1e-9, 1e-7), draw(1e-8, 1e-6)});
  const bool metal = kind % 7 < 2;
  StackMaterials<> materials{.layers = {{rebco<double>(), 2e-6},
                                        {hastelloy<double>(), draw(40e-6, 100e-6)},
                                        {copper<double>(), draw(10e-6, 40e-6)}},
                             .spacer = metal ? copper<double>() : g10<double>(),
                             .overband = stainless_steel<double>(),
                             .spacer_conducts = metal,
                             .overband_conducts = true,
                             .in_hand = seed % 4 == 1 ? 2 : 1};
  if (kind % 4 == 2) materials.thermal_contact_resistance = draw(1e-5, 1e-3);
  set_materials(stack, materials);
  return stack;
}

/// One to three stacks, bonded or dry, that rest or are wound on each other, beside a ring and in an outsert.
/// By its seed, it is cycled by a sine or a repeated ramp, quenched by a heater, or has its outsert dumped.
inline SeededRun built_magnet(unsigned seed) {
  Draws draw(seed);
  const double bath = draw(10, 40), ramp = draw(2, 100), field = draw(0.5, 8);
  const EllipticKc<> kc({.kc0 = draw(5e4, 2e5),
                         .b0 = draw(1, 8),
                         .exponent = draw(0.5, 1),
                         .anisotropy = draw(0.1, 1),
                         .t_decay = draw(25, 40)});
  const Tape<> tape{
      .critical_current = kc, .n_value = draw(15, 40), .strain_law = ParabolicWeibull<>::general()};
  StackGeometry<> g{.inner_radius = draw(0.015, 0.04),
                    .turns = draw.count(12, 40),
                    .tape_width = draw(3e-3, 6e-3),
                    .pancakes = draw.count(1, 3),
                    .spacer_thickness = draw(2e-4, 6e-4)};
  const double current = draw(0.3, 0.7) * kc({0.5, field}, bath) * 3e-3, radius = g.inner_radius;

  MagnetModel<> model{.stacks = {built_stack(seed, 0, g, tape, draw)}, .initial_temperature = bath};
  if (seed % 4 >= 2) {
    g.inner_radius = 0;
    g.turns = draw.count(8, 20);
    g.overband_thickness = seed % 8 >= 4 ? draw(3e-4, 2e-3) : 0;
    model.stacks.push_back(built_stack(seed, 1, g, tape, draw));
    model.stacks.back().wound_on = "stack0";
  }
  if (seed % 2 == 1) {
    g = {.inner_radius = radius + draw.even(-2e-4, 2e-4),
         .turns = draw.count(12, 40),
         .tape_width = draw(3e-3, 8e-3),
         .pancakes = draw.count(1, 2),
         .spacer_thickness = draw(2e-4, 6e-4)};
    model.stacks.push_back(built_stack(seed, 2, g, tape, draw));
    model.stacks.back().rests_on = "stack0";
  }
  const auto cooling = ThermalBoundaries<>::all(Convection<>{seed % 5 == 0 ? 0 : draw(100, 3000), bath});
  for (StackModel<>& stack : model.stacks) stack.cooling = cooling;

  Ring<>& ring = model.rings.emplace_back(Ring<>{.inner_radius = seed % 6 == 0 ? 0 : radius * draw(0.5, 1),
                                                 .outer_radius = radius * draw(1.1, 1.5),
                                                 .height = draw(5e-4, 4e-3),
                                                 .z_centre = -draw(0.013, 0.02),
                                                 .cooling = cooling,
                                                 .refinement = 0.4});
  set_material(ring, seed % 5 == 4 ? stainless_steel<double>() : copper<double>());
  Outsert<>& outsert = model.outserts.emplace_back(
      Outsert<>{.section = {0.08, 0.1, -0.06, draw(0.04, 0.1)}, .turns = draw.count(300, 3000)});
  outsert.current = Waveform<>(field / outsert.field_per_ampere());
  outsert.voltage_limit = std::array{infinity<double>, 0.0, draw(1e-3, 0.1)}.at(seed / 2 % 3);
  outsert.dump_resistance = outsert.inductance() / draw(0.3, 3);

  model.supply = {{{0, 0}, {ramp, current}}, draw(0.5, 5), {.dump_resistance = draw(0.01, 0.2)}};
  const unsigned kind = (seed + seed / 4) % 4;
  if (kind == 0)
    model.supply.current = Waveform<>::sine({.amplitude = current, .frequency = 1 / ramp, .cycles = 2});
  if (kind == 1) model.supply.current = Waveform<>({{0, 0}, {ramp / 2, current}, {ramp, 0}}).repeated(2);
  if (kind < 2) return {model, 2 * ramp};
  if (kind == 2) {
    const double volume = 2 * pi<double> * radius * 4 * model.stacks[0].geometry.turn_pitch *
                          model.stacks[0].geometry.tape_width;
    model.heaters = {{{0, 1, 1, 4}, ramp, 0.05, draw(2e9, 8e9) * volume}};
    model.supply.protection.time = ramp + draw(0.05, 0.2);
    outsert.dumps_with_magnet = seed % 3 == 0;
  } else {
    outsert.dump_time = ramp;
  }
  return {model, ramp + 1};
}

}  // namespace htsmag::testing
