// The stress solver against finite elements. tests/reference/README.md describes the cases.
#include <array>
#include <cmath>
#include <fstream>
#include <string>

#include "mechanical/problems.hpp"
#include "support/catch.hpp"

namespace references {
namespace {

using namespace problems;

/// Relative L2 errors of u_r, u_z, σ_rr, σ_θθ, σ_zz and σ_rz, with each cell split into `parts` x `parts`.
std::array<double, 6> errors(const std::string& body, const std::string& load, Index parts) {
  const bool stack = body == "stack";
  const Grid<> grid = inner_stack(
      stack ? 3 : 1, {.turns_per_cell = 5, .cells_across_width = stack ? 12 : 20, .cells_across_spacer = 2});
  std::ifstream file(HTSMAG_SOURCE_DIR "/tests/reference/" + body + "_" + load + ".csv");
  file.ignore(1000, '\n');
  std::vector<Field<double>> columns(8, grid.field());
  for (Index k = 0; k < grid.size(); ++k) {
    for (Field<double>& column : columns) (file >> column.data()[k]).ignore();
  }
  REQUIRE(largest_difference(columns[0], grid.sample([](double r, double) { return r; })) < 1e-7);
  REQUIRE(largest_difference(columns[1], grid.sample([](double, double z) { return z; })) < 1e-7);

  const Grid<> fine = refined(grid, parts);
  const auto hot_spot = [&](double r, double z) {
    return 293 + 80 * std::exp(-std::pow((r - 0.03) / 0.003, 2) -
                               std::pow((z - 0.4 * grid.z_edges().back()) / 0.004, 2));
  };
  ElasticSolver solver(fine, winding_and_spacer());
  const auto found = load == "lorentz" ? solver.solve({screening_force(fine, 0), screening_force(fine, 1)})
                                       : solver.solve({.temperature = cell_means(fine, hot_spot)});
  const std::array fields{&found.displacement_r, &found.displacement_z, &found.stress.rr,
                          &found.stress.hoop,    &found.stress.zz,      &found.stress.rz};
  std::array<double, 6> result{};
  for (int k = 0; k < 6; ++k) result[k] = l2_error(coarsened(grid, *fields[k], parts), columns[2 + k]);
  return result;
}

TEST_CASE("The four finite-element references") {
  const std::string body = GENERATE("pancake", "stack"), load = GENERATE("lorentz", "hotspot");
  const auto listed = errors(body, load, 1), halved = errors(body, load, 2);
  for (int k = 0; k < 6; ++k) {
    CAPTURE(body, load, k);
    CHECK(listed[k] < (k < 2 || k == 3 ? 0.01 : body == "pancake" ? 0.03 : 0.06));
    CHECK(halved[k] < listed[k] / 2);
  }
}

TEST_CASE("The coarse mesh of the 40 T insert gives the peak hoop strain of finite elements", "[slow]") {
  const Grid<> grid = inner_stack(42, {.turns_per_cell = 10, .cells_across_width = 12});
  const auto found =
      ElasticSolver(grid, winding_and_spacer()).solve({screening_force(grid, 0), screening_force(grid, 1)});
  // The largest cell mean from CalculiX with a CAX8 element on every cell, as bench/mechanical.cpp prints it.
  CHECK(std::abs(largest(found.mechanical_strain.hoop) / 5.07387e-3 - 1) < 2e-3);
  CHECK(found.report.iterations == 1);
}

}  // namespace
}  // namespace references
