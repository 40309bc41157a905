// Reads and frees arrays that the library allocated.
#include "coil.hpp"

int main() {
  const Coil coil = charged_coil();
  return std::abs(coil.currents.cells.sum() / coil.magnet.uniform_currents(10).sum() - 1) < 1e-12 ? 0 : 1;
}
