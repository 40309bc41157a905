// A small coil for the tests of the coupled solver.
#pragma once

#include "htsmag/coupling/layered_stack.hpp"
#include "htsmag/coupling/solver.hpp"
#include "htsmag/materials/builtin.hpp"
#include "htsmag/materials/critical_current.hpp"

namespace htsmag::testing {

/// Two pancakes of 60 turns of 4 mm tape from r = 20 mm, adiabatic from 20 K. Ic is about 200 A.
template <class T = double>
MagnetModel<T> small_magnet(Waveform<T> current, T contact_resistivity) {
  const auto c = [](long double value) { return static_cast<T>(value); };
  StackModel<T> stack{
      .geometry = {.name = "coil",
                   .inner_radius = c(0.02L),
                   .turns = 60,
                   .tape_width = c(4e-3L),
                   .pancakes = 2,
                   .spacer_thickness = c(5e-4L),
                   .mesh = {.turns_per_cell = 10, .cells_across_width = 6}},
      .contact_resistivity = contact_resistivity,
      .tape = {.critical_current = EllipticKc<T>(
                   {.kc0 = 120'000, .b0 = 2, .exponent = c(0.7L), .anisotropy = c(0.2L), .t_decay = 30}),
               .n_value = 25}};
  set_materials(stack,
                {.layers = {{rebco<T>(), c(2e-6L)}, {hastelloy<T>(), c(58e-6L)}, {copper<T>(), c(40e-6L)}},
                 .spacer = g10<T>()});
  return {.stacks = {stack}, .supply = {current}, .initial_temperature = 20};
}

/// The same with one cell across the tape, no heat and no stress, and far below Ic: a linear circuit.
inline MagnetModel<> linear_magnet(const Waveform<>& current, double contact_resistivity) {
  MagnetModel<> model = small_magnet(current, contact_resistivity);
  model.stacks[0].geometry.mesh.cells_across_width = 1;
  model.stacks[0].tape.critical_current = ConstantKc<>(1e7);
  model.thermal = model.mechanics = false;
  return model;
}

/// Runs to `end`, and returns every step's summary.
template <class Solver, class T>
std::vector<Summary<T>> history(Solver& solver, CoupledState<T>& state, std::type_identity_t<T> end) {
  std::vector<Summary<T>> rows;
  solver.run(state, end, [&](const CoupledState<T>& now) { rows.push_back(solver.summary(now)); });
  return rows;
}

/// The largest unaccounted energy, relative to the largest stored energy plus the heat.
template <class T>
double ledger_error(const std::vector<Summary<T>>& rows) {
  T worst = 0, stored = 0;
  for (const Summary<T>& row : rows) {
    worst = std::max(worst, std::abs(row.ledger.unaccounted()));
    stored = std::max(stored, row.ledger.magnetic_energy);
  }
  return static_cast<double>(worst / (stored + rows.back().ledger.heat));
}

}  // namespace htsmag::testing
