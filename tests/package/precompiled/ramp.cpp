#include "ramp.hpp"

#include <htsmag/coupling/layered_stack.hpp>
#include <htsmag/materials/builtin.hpp>
#include <htsmag/materials/critical_current.hpp>

htsmag::MagnetModel<> ramped_pancake() {
  using namespace htsmag;
  StackModel<> stack{.geometry = {.inner_radius = 0.02,
                                  .turns = 20,
                                  .tape_width = 4e-3,
                                  .mesh = {.turns_per_cell = 10, .cells_across_width = 1}},
                     .tape = {.critical_current = theva_apc(), .n_value = 25}};
  set_materials(stack, {.layers = {{stainless_steel(), 50e-6}, {silver(), 50e-6}}});
  return {.stacks = {stack}, .supply = {.current = {{0, 0}, {1, 10}}}, .initial_temperature = 20};
}

htsmag::CoupledState<> after_the_ramp() {
  htsmag::CoupledSolver<> solver(ramped_pancake());
  htsmag::CoupledState<> state = solver.initial_state();
  solver.run(state, 1);
  return state;
}
