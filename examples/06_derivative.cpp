// How much does stiffer co-wound steel lower the peak hoop strain? Write the calculation once for any scalar,
// and Eigen::AutoDiffScalar carries the derivative through the homogenizer and the stress solver.
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <htsmag/materials/builtin.hpp>
#include <htsmag/materials/constant.hpp>
#include <htsmag/materials/homogenizer.hpp>
#include <htsmag/mechanical/elastic_solver.hpp>
#include <unsupported/Eigen/AutoDiff>
using namespace htsmag;

template <class Scalar>
Scalar peak_hoop_strain(const Scalar& steel_modulus) {
  Material<Scalar> steel = stainless_steel<Scalar>();
  steel.make_elastically_isotropic(steel_modulus, 0.28);
  const Homogenizer<Scalar> winding(
      {{hastelloy<Scalar>(), 55e-6}, {copper<Scalar>(), 20e-6}, {steel, 30e-6}});

  const Grid<Scalar> grid(uniform_edges<Scalar>(0.025, 0.06, 35), uniform_edges<Scalar>(0, 6e-3, 8));
  const auto force =
      grid.sample([](const Scalar& r, const Scalar&) -> Scalar { return 3e8 * (40 - 400 * r); });

  ElasticSolver solver(grid, ConstantElastic<Scalar>(stiffness(winding.elastic_constants(4.2))));
  const Field<Scalar> strain = solver.solve({.force_r = force}).mechanical_strain.hoop;
  return *std::max_element(strain.begin(), strain.end());
}

int main() {
  // The number of derivatives must be fixed at compile time. Here the modulus is variable 0 of 1.
  using Dual = Eigen::AutoDiffScalar<Eigen::Matrix<double, 1, 1>>;
  const double modulus = 200e9;
  const Dual peak = peak_hoop_strain(Dual(modulus, 1, 0));
  const double derivative = peak.derivatives()[0];
  std::printf("peak hoop strain: %.4f %%\n", 100 * peak.value());
  std::printf("its derivative:     %.6e per GPa\n", 1e9 * derivative);

  // The check: a central difference of the same function in double.
  const double h = 1e-4 * modulus;
  const double difference = (peak_hoop_strain(modulus + h) - peak_hoop_strain(modulus - h)) / (2 * h);
  std::printf("central difference: %.6e per GPa\n", 1e9 * difference);
  return std::abs(derivative / difference - 1) < 1e-6 ? 0 : 1;
}
