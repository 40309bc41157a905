#include "htsmag/linalg/conjugate_gradient.hpp"

#include <limits>

#include "support/catch.hpp"

using namespace htsmag;

namespace {

/// S·tridiag(−1, centre, −1)·S, where S runs from 1 to 1 + spread.
template <class T>
struct SpringChain {
  Index n = 50;
  T centre = T(2.1L);
  T spread = 0;

  [[nodiscard]] Index size() const { return n; }
  [[nodiscard]] T weight(Index k) const { return 1 + spread * T(k) / T(n); }
  void apply(const Vector<T>& x, Vector<T>& y) const {
    const auto at = [&](Index k) { return k >= 0 && k < n ? weight(k) * x[k] : T(0); };
    for (Index k = 0; k < n; ++k) y[k] = weight(k) * (centre * at(k) - at(k - 1) - at(k + 1));
  }
  /// As its own Jacobi preconditioner.
  void solve(const Vector<T>& r, Vector<T>& z) const {
    for (Index k = 0; k < n; ++k) z[k] = r[k] / (centre * weight(k) * weight(k));
  }
  [[nodiscard]] Vector<T> times(const Vector<T>& x) const {
    Vector<T> y(n);
    apply(x, y);
    return y;
  }
  [[nodiscard]] Vector<T> wave() const {
    Vector<T> x(n);
    for (Index k = 0; k < n; ++k) x[k] = 1 + std::sin(T(k * k));
    return x;
  }
};

}  // namespace

TEMPLATE_TEST_CASE("conjugate gradients find a known solution at any scale", "", float, double, long double) {
  using T = TestType;
  const SpringChain<T> a;
  const Vector<T> exact = a.wave();
  ConjugateGradient<T> cg;
  for (const T scale :
       {T(1), std::numeric_limits<T>::min() * T(1e10L), std::numeric_limits<T>::max() / 1000}) {
    const Vector<T> b = scale * a.times(exact);
    Vector<T> x = Vector<T>::Zero(a.n);
    CHECK(cg.solve(a, a, b, x).converged());
    CHECK((x / scale - exact).norm() <=
          41 * default_tolerance<T>() * exact.norm());  // 41: the condition number
  }
}

TEST_CASE("conjugate gradients gain from a preconditioner and from a warm start") {
  const SpringChain<double> a{.n = 400, .spread = 100};
  const Vector<double> b = a.times(a.wave());
  ConjugateGradient<> cg;
  Vector<double> x = Vector<double>::Zero(a.n);
  const auto plain = cg.solve(a, b, x);
  x.setZero();
  const auto jacobi = cg.solve(a, a, b, x);
  REQUIRE(plain.converged());
  REQUIRE(jacobi.converged());
  CHECK(jacobi.iterations <= 65);  // ½·√41·ln(2/tolerance)
  CHECK(plain.iterations > 4 * jacobi.iterations);
  CHECK(jacobi.residual == within(1e-6, (b - a.times(x)).norm() / b.norm()));
  CHECK(cg.solve(a, a, b, x).iterations == 0);

  const auto rough = cg.solve_inexactly(a, a, b, x, 1e-3);
  CHECK(rough.converged());
  CHECK(rough.iterations < jacobi.iterations / 2);
  CHECK((x - a.wave()).norm() < 41e-3 * x.norm());
}

TEST_CASE("conjugate gradients report what went wrong") {
  const SpringChain<double> a;
  Vector<double> b = a.wave(), x = Vector<double>::Zero(a.n);
  ConjugateGradient<> cg;

  SECTION("too few iterations") {
    const auto report = ConjugateGradient<>({.max_iterations = 3}).solve(a, a, b, x);
    CHECK(report.status == SolveStatus::iteration_limit);
    CHECK(report.iterations == 3);
    CHECK(report.residual == within(1e-12, (b - a.times(x)).norm() / b.norm()));
  }
  SECTION("an indefinite operator or preconditioner") {
    CHECK(cg.solve(SpringChain<double>{.centre = 0.5}, a, b, x).status == SolveStatus::breakdown);
    CHECK(cg.solve(a, SpringChain<double>{.centre = -1}, b, x).status == SolveStatus::breakdown);
  }
  SECTION("a tolerance below rounding") {
    CHECK(ConjugateGradient<>({.tolerance = 1e-25}).solve(a, a, b, x).status == SolveStatus::breakdown);
  }
  SECTION("a zero right-hand side") {
    x.setOnes();
    b.setZero();
    CHECK(cg.solve(a, a, b, x).converged());
    CHECK(x.isZero(0));
  }
  SECTION("NaN") {
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK(cg.solve(a, SpringChain<double>{.centre = nan}, b, x).status == SolveStatus::not_finite);
    CHECK(cg.solve(SpringChain<double>{.centre = nan}, a, b, x).status == SolveStatus::not_finite);
    b[3] = nan;
    CHECK(cg.solve(a, a, b, x).status == SolveStatus::not_finite);
    CHECK(cg.solve_inexactly(a, a, b, x, 0.1).status == SolveStatus::not_finite);
  }
  SECTION("misuse") {
    x.resize(3);
    CHECK_THROWS_WITH(cg.solve(a, a, b, x), Contains("3 entries; it needs 50"));
    CHECK_THROWS_AS(ConjugateGradient<>({.tolerance = 0}), InvalidInput);
  }
}
