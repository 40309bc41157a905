#include <numeric>

#include "htsmag/core/field.hpp"
#include "htsmag/core/parallel.hpp"
#include "htsmag/core/solve_report.hpp"
#include "htsmag/core/waveform.hpp"
#include "support/catch.hpp"

using namespace htsmag;

TEMPLATE_TEST_CASE("a view reads every kind of array in the order of a field", "", float, double,
                   long double) {
  using T = TestType;
  const std::vector<T> expected{1, 2, 3, 4, 5, 6};
  const auto read = [](FieldView<T> view) {
    std::vector<T> scratch;
    const auto values = view.read(2, 3, "the input", scratch);
    return std::vector<T>(values.begin(), values.end());
  };
  const Field<T> field{{1, 2, 3}, {4, 5, 6}};
  const xt::xtensor<T, 2, xt::layout_type::column_major> by_column{{1, 2, 3}, {4, 5, 6}};
  Matrix<T> matrix(2, 3);
  matrix << 1, 2, 3, 4, 5, 6;
  CHECK(read(field) == expected);
  CHECK(read(by_column) == expected);
  CHECK(read(matrix) == expected);
  CHECK(read(as_vector(field)) == expected);
  CHECK(read(std::span<const T>(expected)) == expected);
  CHECK_THROWS_WITH(read(matrix.transpose()), Contains("the input has shape 3 x 2; the grid has 2 x 3"));
  CHECK_THROWS_WITH(read(std::vector<T>(5)), Contains("has 5 values"));
  CHECK_THROWS_WITH(read({}), Contains("is not given"));
}

TEST_CASE("a waveform joins its points and holds its ends") {
  const Waveform<> ramp{{1, 10}, {3, 30}, {4, 0}};
  CHECK(ramp(0) == 10);
  CHECK(ramp(2.5) == 25);
  CHECK(ramp(9) == 0);
  CHECK(ramp.next_corner(1) == 3);
  CHECK(std::isinf(ramp.next_corner(4)));
  CHECK_THROWS_WITH((Waveform<>{{1, 0}, {1, 5}}), Contains("point 2 is at 1 s"));
}

TEST_CASE("parallel ranges cover every index once and hand exceptions back") {
  for (const Index size : {0, 1, 17, 1000, 100'003}) {
    const auto sum = [](Index begin, Index end) { return (begin + end - 1) * (end - begin) / 2; };
    CHECK(detail::parallel_reduce(size, 100, Index{0}, sum, std::plus<>()) == size * (size - 1) / 2);
  }
  const auto failing = [](Index k) { detail::require(k < 5, "item ", k); };
  CHECK_THROWS_WITH(detail::parallel_for(10, failing), "item 5");
}

TEST_CASE("loops within loops of uneven tasks cover every index once, and hand exceptions back") {
  detail::Workload outer;
  for (const Index work : {0, 900, 1, 30, 0}) outer.add(work);
  std::vector<int> calls(500);
  outer.run([&](Index a) { detail::parallel_for(100, [&](Index b) { ++calls[100 * a + b]; }); }, true);
  CHECK(calls == std::vector<int>(500, 1));
  const auto failing = [](Index a) {
    detail::parallel_for(10, [a](Index b) { detail::require(a * b < 6, "item ", a, b); });
  };
  CHECK_THROWS_WITH(outer.run(failing, true), "item 16");
}

TEST_CASE("a report that did not converge throws when a result is due") {
  const SolveReport<double> report{SolveStatus::breakdown, 7, 0.25};
  CHECK_THROWS_WITH(report.require_converged("the solve"),
                    "the solve broke down after 7 iterations, at a residual of 0.25");
}
