// A homogenized winding. The solvers see no layers, only one orthotropic material: the layers act in parallel
// along the tape, and in series from turn to turn.
#include <cmath>
#include <cstdio>
#include <htsmag/materials/builtin.hpp>
#include <htsmag/materials/homogenizer.hpp>
using namespace htsmag;

int main() {
  // One turn: a tape and the steel that is wound in with it. Thicknesses are in m, like all lengths.
  const Homogenizer<> winding(
      {{rebco(), 2e-6}, {hastelloy(), 53e-6}, {copper(/*rrr=*/50), 20e-6}, {stainless_steel(), 30e-6}});
  std::printf("turn pitch: %.0f um\n\n", 1e6 * winding.thickness());

  std::puts("T (K)  heat capacity (J/m3/K)  k_r (W/m/K)  k_z (W/m/K)  k_z in 20 T  hoop contraction (%)");
  for (const double t : {4.2, 20.0, 77.0, 200.0}) {
    const Axes<> k = winding.conductivity(t);
    std::printf("%5.1f  %22.0f  %11.2f  %11.1f  %11.1f  %20.3f\n", t, winding.heat_capacity(t), k.r, k.z,
                winding.conductivity(t, 20).z, -100 * winding.thermal_strain(t).theta);
  }

  // The check: Voigt's and Reuss's moduli, from the layers' own.
  double voigt = 0, compliance = 0;
  for (const Layer<>& layer : winding.layers()) {
    const double share = layer.thickness / winding.thickness();
    const auto modulus = layer.material.youngs_modulus(4.2);
    voigt += share * modulus.in_plane;
    compliance += share / modulus.normal;
  }
  const auto elastic = winding.elastic_constants(4.2);
  std::printf("\nhoop modulus:   %.1f GPa (Voigt: %.1f)\n", elastic.e_theta / 1e9, voigt / 1e9);
  std::printf("radial modulus: %.1f GPa (Reuss: %.1f)\n", elastic.e_r / 1e9, 1 / compliance / 1e9);
  return std::abs(elastic.e_theta / voigt - 1) < 1e-12 && std::abs(elastic.e_r * compliance - 1) < 1e-12 ? 0
                                                                                                         : 1;
}
