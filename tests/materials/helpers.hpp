// Templates measure errors and plain code checks them, which compiles faster.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <unsupported/Eigen/AutoDiff>

#include "htsmag/materials/builtin.hpp"
#include "htsmag/materials/homogenizer.hpp"
#include "support/catch.hpp"

namespace material_tests {

using Dual = Eigen::AutoDiffScalar<Eigen::Matrix<double, 1, 1>>;

inline Dual seed(double value) {
  return {value, 1, 0};
}

/// The largest relative error seen. NaN sticks.
struct Worst {
  double error = 0;

  void add(long double value, long double expected) { add(value, expected, expected); }
  void add(long double value, long double expected, long double scale) {
    const auto e = static_cast<double>(value == expected ? 0 : std::abs((value - expected) / scale));
    if (e > error || std::isnan(e)) error = e;
  }
};

/// The relative gap between the automatic derivative of `f` at `x` and a central difference.
template <class Function>
double derivative_error(const Function& f, double x) {
  const double h = 1e-5 * x;
  const double difference = (f(Dual(x + h)).value() - f(Dual(x - h)).value()) / (2 * h);
  return std::abs(f(seed(x)).derivatives()[0] / difference - 1);
}

/// One turn of the 40 T insert.
template <class Scalar = double>
htsmag::Homogenizer<Scalar> insert_winding(double rrr = 50) {
  using namespace htsmag;
  const auto c = [](long double value) { return Scalar(detail::constant<Scalar>(value)); };
  return Homogenizer<Scalar>({{rebco<Scalar>(), c(2e-6L)},
                              {hastelloy<Scalar>(), c(53e-6L)},
                              {copper<Scalar>(c(rrr)), c(20e-6L)},
                              {stainless_steel<Scalar>(), c(30e-6L)}});
}

}  // namespace material_tests
