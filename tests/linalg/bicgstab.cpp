#include "htsmag/linalg/bicgstab.hpp"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <limits>
#include <random>
#include <vector>

#include "htsmag/linalg/matrix_operator.hpp"
#include "htsmag/linalg/preconditioners.hpp"
#include "support/catch.hpp"

namespace bicgstab_tests {
namespace {

using namespace htsmag;

/// From `low` to `high`, and the same with every standard library.
double draw(std::mt19937& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random()) / 4294967296.0;
}

/// Upwind convection and diffusion on an n x n grid, with rows of uneven scale.
Eigen::SparseMatrix<double> convection(int n, double speed, std::mt19937& random) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < n * n; ++k) {
    const double scale = draw(random, 1, 10);
    entries.emplace_back(k, k, scale * (4 + speed));
    if (k % n > 0) entries.emplace_back(k, k - 1, -scale * (1 + speed));
    if (k % n < n - 1) entries.emplace_back(k, k + 1, -scale);
    if (k >= n) entries.emplace_back(k, k - n, -scale);
    if (k < n * n - n) entries.emplace_back(k, k + n, -scale);
  }
  Eigen::SparseMatrix<double> matrix(Index{n} * n, Index{n} * n);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// A user's operator with no matrix: the diagonals −1.5, 3 and −0.5, times `scale`.
template <class Scalar>
struct Tridiagonal {
  Scalar scale = 1;

  [[nodiscard]] Index size() const { return 50; }
  void apply(const Vector<Scalar>& x, Vector<Scalar>& y) const {
    for (Index k = 0; k < 50; ++k) {
      y[k] = scale * (3 * x[k] - (k > 0 ? 3 * x[k - 1] / 2 : 0) - (k < 49 ? x[k + 1] / 2 : 0));
    }
  }
};

/// The largest error of a solve whose solution is `size` throughout, in default tolerances.
template <class Scalar>
double error_in_tolerances(Scalar scale, Scalar size) {
  const Tridiagonal<Scalar> a{scale};
  Vector<Scalar> x(50), b(50);
  x.setConstant(size);
  a.apply(x, b);
  x.setZero();
  BiCGSTAB<Scalar>().solve(a, IdentityPreconditioner{}, b, x).require_converged("the solve");
  Scalar error = 0;
  for (const Scalar value : x) error = std::max(error, std::abs(value / size - 1));
  return static_cast<double>(error / default_tolerance<Scalar>());
}

SolveReport<double> solve_dense(const Matrix<double>& a, const Vector<double>& b, Vector<double>& x) {
  return BiCGSTAB<>().solve(MatrixOperator(a), IdentityPreconditioner{}, b, x);
}

TEST_CASE("BiCGSTAB agrees with Eigen's on non-symmetric systems") {
  std::mt19937 random(1);
  for (const double speed : {0.1, 1.0, 5.0, 40.0}) {
    const Eigen::SparseMatrix<double> a = convection(20, speed, random);
    Vector<double> b(400), x = Vector<double>::Zero(400);
    for (double& value : b) value = draw(random, -1, 1);
    const auto report =
        BiCGSTAB<>({.tolerance = 1e-11}).solve(MatrixOperator(a), JacobiPreconditioner(a), b, x);
    Eigen::BiCGSTAB<Eigen::SparseMatrix<double>> eigen(a);
    eigen.setTolerance(1e-11);
    const Vector<double> expected = eigen.solve(b);
    CAPTURE(speed, report.iterations, eigen.iterations());
    REQUIRE(report.converged());
    CHECK((x - expected).norm() / expected.norm() < 1e-9);
    CHECK(report.residual == within(1e-2, (b - a * x).norm() / b.norm()));
    CHECK(std::abs(report.iterations - eigen.iterations()) <= 5);
  }
}

TEST_CASE("BiCGSTAB works in every scalar, and at the ends of its range") {
  CHECK(error_in_tolerances<float>(1, 1) < 10);
  CHECK(error_in_tolerances<double>(1, 1) < 10);
  CHECK(error_in_tolerances<long double>(1, 1) < 10);
  CHECK(error_in_tolerances<float>(1, 1e-30F) < 10);
  CHECK(error_in_tolerances<float>(1e25F, 1e5F) < 10);
}

TEST_CASE("BiCGSTAB tells how it ended") {
  std::mt19937 random(2);
  Matrix<double> a = convection(6, 1, random).toDense();
  Vector<double> b = Vector<double>::Ones(36), x = Vector<double>::Zero(36);
  const auto true_residual = [&] { return (b - a * x).norm() / b.norm(); };
  const double nan = std::numeric_limits<double>::quiet_NaN();

  SECTION("a warm start from the solution takes no iteration") {
    REQUIRE(solve_dense(a, b, x).iterations > 5);
    const auto report = solve_dense(a, b, x);
    CHECK(report.converged());
    CHECK(report.iterations == 0);
  }
  SECTION("a zero right-hand side") {
    x.setOnes();
    const auto report = solve_dense(a, Vector<double>::Zero(36), x);
    CHECK(report.converged());
    CHECK(report.residual == 0);
    CHECK(x.norm() == 0);
  }
  SECTION("the iteration limit") {
    const auto report =
        BiCGSTAB<>({.max_iterations = 2}).solve(MatrixOperator(a), IdentityPreconditioner{}, b, x);
    CHECK(report.status == SolveStatus::iteration_limit);
    CHECK(report.iterations == 2);
    CHECK(report.residual == within(1e-12, true_residual()));
  }
  SECTION("a tolerance below rounding") {
    const auto report =
        BiCGSTAB<>({.tolerance = 1e-25}).solve(MatrixOperator(a), IdentityPreconditioner{}, b, x);
    CHECK(report.status == SolveStatus::breakdown);
    CHECK(report.residual > 1e-17);
    CHECK(true_residual() < 1e-13);
  }
  SECTION("a skew-symmetric matrix, on which the recurrence divides by zero") {
    a = (a - a.transpose()).eval();
    const auto report = solve_dense(a, b, x);
    CHECK(report.status == SolveStatus::breakdown);
    CHECK(report.residual == within(1e-12, true_residual()));
  }
  SECTION("a system with no solution") {
    a.row(3).setZero();
    CHECK_FALSE(solve_dense(a, b, x).converged());
  }
  SECTION("NaN or infinity in the matrix, the right-hand side or the start") {
    const double bad = GENERATE_COPY(nan, infinity<double>);
    const int place = GENERATE(0, 1, 2);
    (place == 0 ? a(3, 4) : place == 1 ? b[3] : x[3]) = bad;
    CHECK(solve_dense(a, b, x).status == SolveStatus::not_finite);
  }
  SECTION("misuse") {
    CHECK_THROWS_WITH(solve_dense(a, Vector<double>::Ones(35), x), Contains("35 values"));
    CHECK_THROWS_WITH(solve_dense(a, x, x), Contains("different vectors"));
    CHECK_THROWS_WITH(solve_dense(Matrix<double>(2, 3), b, x), Contains("square"));
    CHECK_THROWS_WITH(BiCGSTAB<>({.tolerance = 0}), Contains("tolerance is 0"));
    a(5, 5) = 0;
    CHECK_THROWS_WITH(JacobiPreconditioner(MatrixOperator(a)), Contains("entry 5 is 0"));
  }
}

TEST_CASE("BiCGSTAB ends in its first half step with a user's exact preconditioner") {
  struct Elimination {
    int calls = 0;
    void solve(const Vector<double>& r, Vector<double>& z) {
      ++calls;
      std::vector<double> pivot(50, 3);
      z = r;
      for (Index k = 1; k < 50; ++k) {
        pivot[k] -= 0.75 / pivot[k - 1];
        z[k] += 1.5 * z[k - 1] / pivot[k - 1];
      }
      for (Index k = 49; k >= 0; --k) z[k] = (z[k] + (k < 49 ? z[k + 1] / 2 : 0)) / pivot[k];
    }
  } exact;
  Vector<double> x = Vector<double>::Zero(50);
  const auto report = BiCGSTAB<>().solve(Tridiagonal<double>{}, exact, Vector<double>::Ones(50), x);
  CHECK(report.converged());
  CHECK(exact.calls == 1);
}

}  // namespace
}  // namespace bicgstab_tests
