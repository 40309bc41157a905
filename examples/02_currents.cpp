// Currents alone. A no-insulation pancake misses its design field for two reasons. During the ramp, some
// current takes the short cut from turn to turn. After it, screening currents stay, and crowd at the tape's
// edges.
#include <cmath>
#include <cstdio>
#include <htsmag/electromagnetic/field_probe.hpp>
#include <htsmag/electromagnetic/memep.hpp>
using namespace htsmag;

constexpr double inner_radius = 0.02, pitch = 1e-4, width = 4e-3;  // m
constexpr Index turns = 100;
constexpr double full_current = 100;  // A

/// Ramps for 10 s, holds for 30 s, and returns the centre field, T.
double charge(Index cells_across_width) {
  const Magnet<> magnet{{.inner_radius = inner_radius,
                         .turns = turns,
                         .turn_pitch = pitch,
                         .tape_width = width,
                         .mesh = {.turns_per_cell = 5, .cells_across_width = cells_across_width}}};
  Memep<> memep(magnet, {{.contact_resistivity = 2e-9, .n_value = 25}});
  const FieldProbe<> centre(magnet, /*r=*/0, /*z=*/0);
  const Waveform<> supply{{0, 0}, {10, full_current}};

  // The critical current per tape width, A/m, falls with the field that is normal to the tape.
  const auto kc = [](Cell, FluxDensity<double> b) { return 1.2e5 / (1 + std::abs(b.r) / 0.8); };

  std::printf("cells across the tape: %td\n", cells_across_width);
  Currents<> currents(magnet);  // The state is yours: a step reads it, and returns a new one.
  for (int time = 1; time <= 40; ++time) {
    const auto step = memep.step(currents, Drive<>::current(supply(time)), time, /*dt=*/1, kc);
    step.report.require_converged("the current step");
    currents = step.currents;
    if (time % 10 != 0) continue;
    std::printf("  %d s: %.4f T, %6.3f A from turn to turn\n", time, centre(currents.cells).z,
                currents.radial.mean());
  }
  return centre(currents.cells).z;
}

int main() {
  const double uniform = charge(1);  // One cell leaves no room for screening currents.
  const double screened = charge(16);

  // The check: the centre field of a thick solenoid with a uniform current density.
  const double outer_radius = inner_radius + turns * pitch, h = width / 2;
  const double design = mu0<double> * full_current / (pitch * width) * h *
                        (std::asinh(outer_radius / h) - std::asinh(inner_radius / h));
  std::printf("closed form: %.4f T; screening changes it by %.2f mT\n", design, 1e3 * (screened - design));
  return std::abs(uniform / design - 1) < 1e-4 && screened < uniform ? 0 : 1;
}
