// The dry stress solver against finite elements of every turn. tests/reference/README.md describes the cases.
#include <fstream>
#include <string>

#include "mechanical/dry_problems.hpp"
#include "support/catch.hpp"

namespace dry_references {
namespace {

using namespace problems;

struct Errors {
  double strain, peak, pressure;  ///< Relative: in the L2 norm, at the peak of strain, and in the L2 norm.
};

/// Against the reference's means over the cells of `mesh`, which are whole cells of its own.
Errors errors(const std::string& name, const StackMesh& mesh) {
  const bool banded = name == "overbanded";
  StackGeometry<> geometry = dry_pancake(banded ? 100 : 300, {1, 16, 1, 40});
  geometry.overband_thickness = banded ? 4e-3 : 0;
  const Grid<> fine = Stack<>(geometry).grid();
  std::ifstream file(HTSMAG_SOURCE_DIR "/tests/reference/dry_" + name + ".csv");
  file.ignore(1000, '\n');
  std::vector<Field<double>> columns(7, fine.field());
  for (Index k = 0; k < fine.size(); ++k) {
    for (Field<double>& column : columns) (file >> column.data()[k]).ignore();
  }
  REQUIRE(largest_difference(columns[0], fine.sample([](double r, double) { return r; })) < 1e-7);
  REQUIRE(largest_difference(columns[1], fine.sample([](double, double z) { return z; })) < 1e-7);

  geometry.mesh = mesh;
  const Stack<> stack(geometry);
  const Grid<>& grid = stack.grid();
  const auto means = [&](const Field<double>& values) {
    Field<double> result = grid.field();
    const auto place = [](const std::vector<double>& edges, double x) {
      return std::upper_bound(edges.begin(), edges.end(), x) - edges.begin() - 1;
    };
    for (Index k = 0; k < fine.size(); ++k) {
      const Index a = k / 16, b = k % 16, i = place(grid.r_edges(), fine.r(a)),
                  j = place(grid.z_edges(), fine.z(b));
      result(i, j) += values(a, b) * fine.volume(a, b) / grid.volume(i, j);
    }
    return result;
  };
  const Field<double> force = means(columns[2]), strain = means(columns[4]);
  const auto found =
      DrySolver(stack, dry_parts(), {.winding = {.overband_turns = banded ? 40 : 0}}).solve({force});
  const Field<double>& hoop = found.mechanical_strain.hoop;
  CHECK(as_vector(found.stress.rr).maxCoeff() <= 0);
  return {l2_error(hoop, strain), std::abs(as_vector(hoop).maxCoeff() / as_vector(strain).maxCoeff() - 1),
          l2_error(found.stress.rr, means(columns[5]))};
}

TEST_CASE("Dry pancakes have the hoop strain of turn-by-turn finite elements") {
  const std::string name = GENERATE("uniform", "screened", "overbanded");
  const StackMesh single{1, 16, 1, 40}, lumped{10, 16, 1, 4};
  const StackMesh uneven{.turns_per_cell = 10,
                         .cells_across_overband = 4,
                         .cell_widths = {1, 1, 2, 2, 4, 3, 2, 1},
                         .turn_growth = 1.5};
  for (const StackMesh& mesh : {single, lumped, uneven}) {
    const Errors found = errors(name, mesh);
    CAPTURE(name, mesh.turns_per_cell, mesh.slices(), found.strain, found.peak, found.pressure);
    CHECK(found.strain < (name == "overbanded" ? 0.0045 : 0.0012));
    CHECK(found.peak < 0.0012);
    // Free turns have no pressure but the reference's noise.
    if (name != "uniform") CHECK(found.pressure < 0.17);
  }
}

}  // namespace
}  // namespace dry_references
