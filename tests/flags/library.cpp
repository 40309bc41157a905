#include "coil.hpp"

Coil charged_coil() {
  Coil coil;
  coil.currents.cells = coil.magnet.uniform_currents(10);
  return coil;
}
