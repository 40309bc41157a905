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

/// On those errors, in per cent: on the listed cells, and with each split in four.
struct Bounds {
  const char *body, *load;
  std::array<double, 6> listed, halved;
};

constexpr std::array<Bounds, 4> all_bounds{{
    {"pancake", "lorentz", {0.007, 0.018, 0.25, 0.013, 0.31, 0.41}, {0.002, 0.005, 0.07, 0.004, 0.08, 0.11}},
    {"pancake", "hotspot", {0.08, 0.19, 1.25, 0.25, 0.86, 1.62}, {0.02, 0.05, 0.32, 0.07, 0.22, 0.41}},
    {"stack", "lorentz", {0.02, 0.11, 0.70, 0.033, 0.67, 1.11}, {0.006, 0.03, 0.29, 0.012, 0.20, 0.34}},
    {"stack", "hotspot", {0.16, 0.16, 2.31, 0.36, 1.02, 2.48}, {0.05, 0.05, 0.92, 0.12, 0.28, 0.71}},
}};

TEST_CASE("The four finite-element references", "[slow]") {
  const Bounds bounds = GENERATE(from_range(all_bounds));
  const auto listed = errors(bounds.body, bounds.load, 1), halved = errors(bounds.body, bounds.load, 2);
  for (int k = 0; k < 6; ++k) {
    CAPTURE(bounds.body, bounds.load, k);
    CHECK(100 * listed[k] < bounds.listed[k]);
    CHECK(100 * halved[k] < bounds.halved[k]);
    CHECK(halved[k] < listed[k] / 2);
  }
}

TEST_CASE("The coarse mesh of the 40 T insert gives the peak hoop strain of finite elements", "[slow]") {
  const Grid<> grid = inner_stack(42, {.turns_per_cell = 10, .cells_across_width = 12});
  const auto found =
      ElasticSolver(grid, winding_and_spacer()).solve({screening_force(grid, 0), screening_force(grid, 1)});
  // The largest cell mean from CalculiX with a CAX8 element on every cell, as bench/mechanical.cpp prints it.
  CHECK(std::abs(largest(found.mechanical_strain.hoop) / 5.07387e-3 - 1) < 4e-4);
  CHECK(found.report.iterations == 1);
}

}  // namespace
}  // namespace references
