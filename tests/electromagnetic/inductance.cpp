#include "htsmag/electromagnetic/dense_inductance.hpp"
#include "magnets.hpp"

namespace em_test {
namespace {

struct ErrorBounds {
  double flux, entry, field, rough;
};

/// For transport currents and for random ones.
void check_against_dense(const char* name, const Magnet<>& magnet, const ErrorBounds& bounds) {
  const DenseInductance<> dense(magnet);
  FastInductance<> fast(magnet);
  const Index n = magnet.current_count();
  double flux_error = 0, b_error = 0, rough_error = 0, entry_error = 0;
  CellFields<> found, exact;
  Values flux;
  for (const Values& currents : {magnet.uniform_currents(1), Random(1).values(n)}) {
    fast.fields(currents, found);
    dense.fields(currents, exact);
    fast.apply(currents, flux);
    flux_error = worse(flux_error, worse(error(flux, exact.flux), error(found.flux, exact.flux)));
    b_error = worse(b_error, field_error(found, exact));
    fast.apply_roughly(currents, flux);
    rough_error = worse(rough_error, error(flux, exact.flux));
  }
  const Matrix<double>& m = dense.matrix();
  for (Index j = 0; j < n; ++j) {
    fast.apply(Values::Unit(n, j), flux);
    for (Index i = 0; i < n; ++i)
      entry_error = worse(entry_error, std::abs(flux[i] - m(i, j)) / std::sqrt(m(i, i) * m(j, j)));
  }
  INFO(name);
  CHECK(flux_error < bounds.flux);
  CHECK(entry_error < bounds.entry);
  CHECK(b_error < bounds.field);
  CHECK(rough_error < bounds.rough);
}

TEST_CASE("The fast operator equals the dense one with mixed tapes") {
  check_against_dense("mixed",
                      {stack({.pitch = 105e-6, .width = 6e-3, .pancakes = 2, .slices = 3}),
                       stack({.radius = 0.04, .turns = 17, .pitch = 130e-6, .pancakes = 2, .z = 0.0013})},
                      {5e-8, 4e-7, 4e-6, 5e-4});
}

TEST_CASE("The fast operator equals the dense one in awkward geometries", "[slow]") {
  const auto check = [](const char* name, const Magnet<>& magnet, double field_bound = 1e-5) {
    check_against_dense(name, magnet, {1e-6, 1.3e-6, field_bound, 4e-3});
  };
  const auto lower = stack({.turns = 20, .slices = 2});
  check("touching in r", {lower, stack({.radius = 0.027, .turns = 7, .width = 6e-3, .z = 0.0013})});
  check("one on the other", {lower, stack({.radius = 0.0263, .turns = 15, .z = 0.004, .slices = 3})});
  check("edges 5 nm apart", {lower, stack({.radius = 0.025 + 5e-9, .turns = 20, .z = 0.004, .slices = 2})});
  check("far apart", {lower, stack({.radius = 3, .turns = 10, .z = 100, .slices = 2})});
  check("one cell", {stack({.turns = 1, .slices = 1})});
  check("1 um at 1 m", {stack({.radius = 1, .turns = 1, .pitch = 1e-6, .width = 12e-3})}, 5e-4);
  check("200 slices", {stack({.turns = 1, .slices = 200})});
  check("flat cells", {stack({.turns = 2000, .width = 2e-4, .per_cell = 1000, .slices = 2})});
  check("tall cells",
        {stack({.turns = 3, .pitch = 1e-5, .width = 1e-2, .pancakes = 2, .per_cell = 1, .slices = 1})}, 5e-4);
  check("1 um bore", {stack({.radius = 1e-6, .turns = 3, .width = 12e-3, .per_cell = 1, .slices = 2})});
  check("no spacer", {stack({.turns = 20, .pancakes = 3, .spacer = 0, .slices = 2})});
  check("wide beside narrow", {stack({.turns = 100, .width = 6e-3, .per_cell = 100, .slices = 1}),
                               stack({.radius = 0.035, .turns = 5, .width = 2e-3, .slices = 1})});
  std::vector<StackGeometry<>> eight;
  for (const double k : {0, 1, 2, 3, 4, 5, 6, 7}) {
    eight.push_back(stack(
        {.radius = 0.02 + 0.004 * k, .turns = 10, .width = 0.004 + 0.001 * k, .z = 0.001 * k, .slices = 2}));
  }
  check("eight stacks", Magnet<>(eight));
}

TEST_CASE("The fast operator equals the dense one in random geometries", "[slow]") {
  Random random(7);
  for (int trial = 0; trial < 8; ++trial) {
    const auto draw = [&] {
      const Index per_cell = random.integer(1, 30);
      return Shape{random.logarithmic(2e-3, 0.5),
                   random.integer(1, 2 * per_cell),
                   random.logarithmic(3e-5, 3e-4),
                   random.logarithmic(2e-3, 12e-3),
                   1,
                   0,
                   0,
                   per_cell,
                   random.integer(1, 3)};
    };
    const Shape first = draw();
    Shape second = draw();
    const double gap = random.logarithmic(1e-8, 0.1), build = first.pitch * static_cast<double>(first.turns);
    second.radius = first.radius + (trial % 2 == 0 ? build + gap : build * random.uniform());
    second.z = trial % 2 == 0 ? first.width * random.uniform() : (first.width + second.width) / 2 + gap;
    CAPTURE(trial);
    check_against_dense("random", {stack(first), stack(second)}, {6e-7, 1.2e-6, 1.5e-5, 1.5e-3});
  }
}

TEST_CASE("The fast operator equals the dense one on graded meshes", "[slow]") {
  Random random(11);
  for (int trial = 0; trial < 6; ++trial) {
    StackGeometry<> inner =
        stack({.turns = random.integer(1, 20), .pancakes = 2, .slices = random.integer(3, 7)});
    inner.mesh.width_grading = random.logarithmic(2, 300);
    inner.mesh.turn_growth = 3;
    StackGeometry<> outer = stack({.radius = 0.028, .turns = 8, .width = 6e-3, .z = random.uniform(0, 4e-3)});
    for (int a = 0; a < 4; ++a) outer.mesh.cell_widths.push_back(random.logarithmic(1, 100));
    CAPTURE(trial);
    check_against_dense("graded", {inner, outer}, {1e-6, 1.3e-6, 1.5e-5, 4e-3});
  }
}

TEST_CASE("Many columns add up to the inductance of the whole section", "[slow]") {
  const Magnet<> magnet{stack({.turns = 500, .per_cell = 1, .slices = 3})};
  FastInductance<> fast(magnet);
  const Values currents = magnet.uniform_currents(1);
  CellFields<> found;
  fast.fields(currents, found);
  const RingSection<> whole{0.025, 0.075, -0.002, 0.002};
  CHECK(std::abs(currents.dot(found.flux) / (500 * 500 * mutual_inductance(whole, whole)) - 1) < 1e-7);
  double flux_error = 0, b_error = 0;
  for (Index k = 0; k < magnet.current_count(); k += 31) {
    const RingSection<> cell = section(magnet, magnet.cell(k));
    flux_error = worse(flux_error, std::abs(found.flux[k] / (500 * mutual_inductance(cell, whole)) - 1));
    b_error = worse(b_error, error(FluxDensity<double>{found.br[k] / 500, found.bz[k] / 500},
                                   mean_ring_field(cell, whole)));
  }
  CHECK(flux_error < 1e-6);
  CHECK(b_error < 1e-4);
}

TEST_CASE("Both fast products are symmetric") {
  const Magnet<> magnet{stack({.pancakes = 3}),
                        stack({.radius = 0.04, .width = 6e-3, .z = 0.002, .slices = 5})};
  FastInductance<> fast(magnet);
  Random random(2);
  const Values x = random.values(fast.size()), y = random.values(fast.size());
  Values mx, my;
  fast.apply(x, mx);
  fast.apply(y, my);
  CHECK(std::abs(x.dot(my) - y.dot(mx)) < 1e-12 * x.dot(mx));
  fast.apply_roughly(x, mx);
  fast.apply_roughly(y, my);
  CHECK(std::abs(x.dot(my) - y.dot(mx)) < 1e-5 * x.dot(mx));
  CHECK_THROWS_WITH(fast.apply(Values(3), mx), Contains("has 3 values"));
  CHECK_THROWS_WITH(DenseInductance<>(insert_40t()), Contains("use FastInductance"));
}

}  // namespace
}  // namespace em_test
