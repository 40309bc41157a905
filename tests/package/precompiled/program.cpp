// Goes on from a state that the shared library has computed. The stored energy must be ½·L·I².
#include <cmath>

#include "ramp.hpp"

int main() {
  htsmag::CoupledSolver<> solver(ramped_pancake());
  htsmag::CoupledState<> state = after_the_ramp();
  solver.run(state, 2);
  const double stored = solver.summary(state).ledger.magnetic_energy;
  return std::abs(stored / (solver.inductance() * 10 * 10 / 2) - 1) < 1e-6 ? 0 : 1;
}
