// The stress of several stacks that are one body, bonded and dry.
#include "support/joined_bodies.hpp"

#include <array>
#include <fstream>

#include "htsmag/materials/by_region.hpp"
#include "htsmag/materials/by_stack.hpp"
#include "htsmag/materials/constant.hpp"
#include "htsmag/mechanical/elastic_solver.hpp"
#include "htsmag/mechanical/joined_dry_solver.hpp"
#include "support/catch.hpp"

namespace joined_bodies {
namespace {

using namespace htsmag;
using namespace htsmag::testing;
using Material = ByRegion<ConstantElastic<>>;

const ConstantElastic<> tape({130e9, 200e9, 200e9, 55e9, 55e9, 70e9, 40e9}, {13e-6, 11e-6, 11e-6});
const ConstantElastic<> graded({110e9, 150e9, 150e9, 45e9, 45e9, 55e9, 35e9}, {15e-6, 14e-6, 14e-6});
const ConstantElastic<> spacer({33e9, 33e9, 33e9, 8e9, 8e9, 8e9, 12.5e9}, {12e-6, 12e-6, 30e-6});
const Material usual{tape, spacer, graded, graded};

/// `density(r, z)` in the windings.
template <class Density>
Field<double> on_windings(const JoinedGrid<>& body, const Density& density) {
  Field<double> whole = body.grid().field();
  for (Index m = 0; m < body.stack_count(); ++m) {
    const Grid<>& grid = body.stack(m).grid();
    Field<double> own = grid.sample(density);
    for (Index k = 0; k < grid.size(); ++k) {
      if (grid.region(k / grid.nz(), k % grid.nz()) != region::winding) own.data()[k] = 0;
    }
    body.spread_density(m, own, whole);
  }
  return whole;
}

double outwards(double r, double /*z*/) {
  return 4e8 * (20 - 500 * (r - 0.028));
}
double upwards(double /*r*/, double z) {
  return -4e8 * 300 * (z - 0.015);
}

/// The worst error of the hoop stress in a square millimetre, over the peak: under forces, and cooled down.
std::array<double, 2> errors_beside_calculix(Index parts) {
  const JoinedGrid<> body = stepped_body(parts);
  ElasticSolver solver(body.grid(), ByStack(body, std::vector{usual, usual, usual, Material{graded}}));
  const std::array found{solver.solve({on_windings(body, outwards), on_windings(body, upwards)}).stress.hoop,
                         solver.solve({.temperature = body.grid().field(93)}).stress.hoop};
  std::ifstream file(HTSMAG_SOURCE_DIR "/tests/reference/stepped_body.csv");
  file.ignore(1000, '\n');
  std::array<double, 2> worst{}, peak{};
  for (int line = 0; line < 468; ++line) {
    std::array<double, 5> row{};
    for (double& value : row) (file >> value).ignore();
    for (int load = 0; load < 2; ++load) {
      const double ours =
          mean_over(body.grid(), found[load], row[1] - 5e-4, row[1] + 5e-4, row[2] - 5e-4, row[2] + 5e-4);
      worst[load] = std::max(worst[load], std::abs(ours - row[3 + load]));
      peak[load] = std::max(peak[load], std::abs(row[3 + load]));
    }
  }
  REQUIRE(file.good());
  return {worst[0] / peak[0], worst[1] / peak[1]};
}

TEST_CASE("a body with steps, a notch and a band has the hoop stress of CalculiX", "[slow]") {
  const auto coarse = errors_beside_calculix(1), middle = errors_beside_calculix(2),
             fine = errors_beside_calculix(5);
  for (const auto& errors : {coarse, middle, fine}) CHECK(errors[0] < 0.005);
  // A cool-down has its stress where three materials meet, which needs small cells.
  CHECK(middle[1] < coarse[1]);
  CHECK(fine[1] < 0.03);
}

TEST_CASE("one pressure on every exposed face of a stepped body is its stress everywhere") {
  const JoinedGrid<> body = stepped_body(1);
  const Grid<>& grid = body.grid();
  const FacePressures<> all{1e6, 1e6, 1e6, 1e6};
  ElasticSolver solver(grid, ConstantElastic<>(isotropic_stiffness(1e11, 0.3)),
                       {.region_pressures = {all, all, all, all}});
  Vector<double> state = solver.zero_displacement();
  solver.solve({}, state).require_converged("the stress solve");
  const ElasticFields<> found = solver.fields(state);
  Field<double> expected = grid.field(-1e6);
  for (const Index k : grid.empty_cells()) expected.data()[k] = 0;
  for (const auto* stress : {&found.stress.rr, &found.stress.hoop, &found.stress.zz})
    CHECK(relative_gap(*stress, expected) < 1e-6);
  CHECK(solver.support_forces(state).bottom ==
        within(1e-12, -1e6 * pi<double> * (0.046 * 0.046 - 0.03 * 0.03)));
  CHECK(solver.preconditioner_set_ups() == 1);
}

TEST_CASE("a part that empty cells cut off from its support is refused") {
  Grid<> grid(uniform_edges(0.02, 0.03, 8), uniform_edges(0.0, 0.01, 8));
  for (Index i = 0; i < 8; ++i) grid.set_empty(i, 3);
  CHECK_THROWS_WITH(ElasticSolver(grid, tape), Contains("floats"));
}

/// Four dry stacks, two by two, and the one that they are cut from.
struct Quarters {
  explicit Quarters(const Supports<>& supports) {
    const StackMesh mesh{10, 6};
    StackGeometry<> all = stack_at("whole", 30, 100, 0, 4, 4, mesh);
    std::vector parts{stack_at("a", 30, 40, 0, 4, 3, mesh), stack_at("b", 34, 60, 0, 4, 3, mesh),
                      stack_at("c", 30, 70, 13.5, 4, 1, mesh), stack_at("d", 37, 30, 13.5, 4, 1, mesh)};
    all.overband_thickness = parts[1].overband_thickness = parts[3].overband_thickness = 1e-3;
    stacks = {all};
    stacks.insert(stacks.end(), parts.begin(), parts.end());
    const DryOptions<> inner{{.tension = 10.0, .mandrel = {2e-3}}, supports},
        outer{{.tension = 10.0}, supports};
    options = {inner, outer, inner, outer};
  }

  std::vector<StackGeometry<>> stacks;
  std::vector<DryOptions<>> options;
};

TEST_CASE("a dry stack that is cut in four has the whole one's fields, however it is held") {
  const Supports<> supports =
      GENERATE(Supports<>{.top_pressure = 5e6, .inner_pressure = 1e6, .outer_pressure = 2e6},
               Supports<>{Support::free, Support::roller, 3e6}, Supports<>{Support::roller, Support::roller});
  const Quarters cut(supports);
  const JoinedGrid<> body = body_of({cut.stacks.begin() + 1, cut.stacks.end()});
  const auto twisting = [](double r, double z) {
    return outwards(r, z) * (0.3 + std::sin(900 * z + 300 * r));
  };
  const auto either_way = [](double r, double z) { return upwards(r, z + 4 * (r - 0.034)); };
  const Field<double> force_r = on_windings(body, twisting), force_z = on_windings(body, either_way);
  const Field<double> temperature = body.grid().sample([](double r, double z) { return 3000 * (r + z); });
  const ElasticLoads<> loads{force_r, force_z, temperature};

  DrySolver whole(Stack<>(cut.stacks[0]), usual, cut.options[0]);
  JoinedDrySolver joined(body, std::vector(4, usual), cut.options);
  Vector<double> one = whole.zero_displacement(), four = joined.zero_displacement();
  whole.solve(loads, one).require_converged("the whole");
  joined.solve(loads, four).require_converged("the parts");
  DryFields<> expected = whole.fields(one, temperature), found = joined.fields(four, temperature);
  CHECK(as_vector(expected.gap).maxCoeff() > 0);
  for (const Index k : body.joint_cells()) {  // The overband does not go through a dry joint.
    expected.stress.hoop.data()[k] = expected.displacement_r.data()[k] = 0;
  }
  CHECK(relative_gap(found.stress.hoop, expected.stress.hoop) < 1e-7);
  CHECK(relative_gap(found.stress.rr, expected.stress.rr) < 1e-7);
  CHECK(relative_gap(found.stress.zz, expected.stress.zz) < 1e-7);
  CHECK(relative_gap(found.displacement_z, expected.displacement_z) < 1e-7);
  CHECK(relative_gap(found.tilt, expected.tilt) < 1e-7);
  CHECK(joined.elastic_energy(four, temperature) == within(1e-7, whole.elastic_energy(one, temperature)));
  const SupportForces<> forces = joined.support_forces(four, loads),
                        wanted = whole.support_forces(one, loads);
  CHECK(forces.bottom == within(1e-10, wanted.bottom));
  CHECK(forces.top == within(1e-10, wanted.top));

  // The chain of an outer stack is its part of the compliance: here of its innermost column.
  const Index i = body.range(1).i0;
  Field<double> push = body.grid().field(), moved;
  push(i, 0) = 1 / body.grid().volume(i, 0);
  joined.compliance(push, moved);
  const ComplianceChain<> chain = joined.compliance_chain(3);
  double response = 0;
  for (Index k = 0; k < chain.nodes * chain.nodes; ++k)
    response += chain.shape[k / chain.nodes] * chain.first[k] * chain.shape[k % chain.nodes];
  CHECK(response == within(1e-7, moved(i, 0)));
}

TEST_CASE("the notch of a dry body bears all that its wider neighbours press on it") {
  const StackMesh mesh{7, 3}, other{10, 4};
  const JoinedGrid<> body =
      body_of({stack_at("lower", 30, 100, 0, 4, 1, mesh), stack_at("notch", 33, 50, 4.5, 4, 1, other),
               stack_at("upper", 30, 100, 9, 4, 1, mesh)});
  const Field<double> squeeze = on_windings(body, [](double, double z) {
    return z < 4e-3 ? 1e9 : z > 9e-3 ? -1e9 : 0;
  });
  const double wide = pi<double> * (0.04 * 0.04 - 0.03 * 0.03),
               narrow = pi<double> * (0.038 * 0.038 - 0.033 * 0.033);
  for (const bool hanging : {false, true}) {
    const Supports<> held = hanging ? Supports<>{Support::free, Support::roller} : Supports<>{};
    JoinedDrySolver solver(body, std::vector(3, usual), std::vector(3, DryOptions<>{.supports = held}));
    Vector<double> state = solver.zero_displacement();
    solver.solve({.force_z = squeeze}, state).require_converged("the stress solve");
    const Field<double> stress = solver.fields(state).stress.zz;
    CHECK(mean_over(body.grid(), stress, 0.033, 0.034, 4.5e-3, 8.5e-3) ==
          within(1e-12, -4e6 * wide / narrow));
    CHECK(mean_over(body.grid(), stress, 0.03, 0.032, 0, 4e-3) == within(1e-12, -2e6));
    CHECK(mean_over(body.grid(), stress, 0.03, 0.032, 9e-3, 13e-3) == within(1e-12, -2e6));
    const SupportForces<> forces = solver.support_forces(state, {.force_z = squeeze});
    CHECK(std::abs(forces.bottom) + std::abs(forces.top) < 1e-9);
  }
}

}  // namespace
}  // namespace joined_bodies
