// Charges a no-insulation pancake, and prints the field at its centre and the heat in its winding.
#include <cstdio>
#include <htsmag/htsmag.hpp>
using namespace htsmag;

int main() {
  const Magnet<> magnet{{.inner_radius = 0.02, .turns = 100, .turn_pitch = 1e-4, .tape_width = 4e-3}};
  Memep<> memep(magnet, {{.contact_resistivity = 1e-8, .n_value = 25}});
  const auto kc = [](Cell, FluxDensity<double> b) { return 1.2e5 / (1 + b.magnitude() / 0.8); };  // A/m
  const FieldProbe<> centre(magnet, 0, 0);

  Currents<> currents(magnet);
  for (int t = 1; t <= 10; ++t) {  // 15 A/s, in steps of 1 s
    const auto step = memep.step(currents, Drive<>::current(15 * t), t, 1, kc);
    step.report.require_converged("the step");
    currents = step.currents;
    std::printf("%3.0f A  %.3f T  %.3f W\n", currents.supply, centre(currents.cells).z, step.power());
  }
}
