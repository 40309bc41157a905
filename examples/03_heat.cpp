// Heat alone. A pancake is heated evenly and cooled on its outer face, until it settles. Heat crosses the
// turns badly, so the bore ends up far warmer than the bath.
#include <cmath>
#include <cstdio>
#include <htsmag/materials/constant.hpp>
#include <htsmag/thermal/solver.hpp>
using namespace htsmag;

int main() {
  const double inner = 0.02, outer = 0.04;  // m
  const double k_r = 0.5, k_z = 100;        // W/m/K
  const double heating = 2e4;               // W/m³
  const double h = 500, bath = 20;          // W/m²/K, K

  const Grid<> grid(uniform_edges(inner, outer, 40), uniform_edges(0.0, 4e-3, 4));
  // Faces that are not named are adiabatic.
  ThermalSolver solver(grid, ConstantThermal<>(/*heat_capacity=*/5e4, k_r, k_z),
                       {.outer = Convection{h, bath}});

  // A field has a value per cell: field(i, j), with i along r and j along z.
  const Field<double> power_density = grid.field(heating);
  Field<double> temperature = grid.field(bath);

  // The step is implicit, so it may be as long as accuracy allows.
  std::printf("%.3f W go in\n", grid.integral(power_density));
  for (int time = 2; time <= 200; time += 2) {
    const auto step = solver.step(temperature, power_density, /*dt=*/2);
    step.report.require_converged("the heat step");
    temperature = step.temperature;
    if (time % 40 != 0) continue;
    std::printf("%3d s: %.3f K at the bore, %.3f W go out\n", time, temperature(0, 0),
                step.report.cooling.outer);
  }

  // The check: the steady state of a heated tube.
  const double r = grid.r(0);
  const double at_wall = heating * (outer * outer - inner * inner) / (2 * outer * h);
  const double in_winding =
      heating / (4 * k_r) * (outer * outer - r * r - 2 * inner * inner * std::log(outer / r));
  std::printf("closed form: %.3f K\n", bath + at_wall + in_winding);
  return std::abs((temperature(0, 0) - bath) / (at_wall + in_winding) - 1) < 1e-3 ? 0 : 1;
}
