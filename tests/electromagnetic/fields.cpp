#include "htsmag/electromagnetic/field_map.hpp"
#include "htsmag/electromagnetic/field_probe.hpp"
#include "htsmag/electromagnetic/grid_field.hpp"
#include "magnets.hpp"

namespace em_test {
namespace {

const Waveform<> unit_ramp{{0, 0}, {1, 1}};

/// Compares `source`, which stands for `coil` at 1 T, with the kernel's integrals over every cell.
void check_applied(const Magnet<>& magnet, const Background<>& source, const RingSection<>& coil,
                   double flux_bound, double field_bound) {
  const double ampere_turns = 1 / ring_field(coil, 0.0, (coil.bottom + coil.top) / 2).z;
  auto exact = CellFields<>::zero(magnet.current_count());
  magnet.for_each_cell([&](const WindingCell& cell) {
    const FluxDensity<double> b = mean_ring_field(section(magnet, cell), coil);
    exact.flux[cell.current] =
        ampere_turns * turns(magnet, cell) * mutual_inductance(section(magnet, cell), coil);
    exact.br[cell.current] = ampere_turns * b.r;
    exact.bz[cell.current] = ampere_turns * b.z;
  });
  const CellFields<> found = AppliedField<>(magnet, source).at(1);
  CHECK(error(found.flux, exact.flux) < flux_bound);
  CHECK(field_error(found, exact) < field_bound);
}

TEST_CASE("A background solenoid is averaged over the cells, however near it is") {
  const Magnet<> fine{stack({.turns = 25, .pancakes = 2})};
  const RingSection<> outsert{0.135, 0.315, -0.3, 0.3}, touching{0.0275, 0.05, -0.003, 0.004};
  check_applied(fine, {Solenoid<>(outsert, 1), unit_ramp}, outsert, 1e-13, 1e-12);
  check_applied(fine, {Solenoid<>(touching, 1), unit_ramp}, touching, 1e-9, 2e-7);

  const Magnet<> one_cell{stack({.turns = 100, .width = 12e-3, .per_cell = 100, .slices = 1})};
  const RingSection<> small{0.035, 0.036, 0, 0.002};
  check_applied(one_cell, {Solenoid<>(small, 1), unit_ramp}, small, 1e-9, 2e-6);
}

TEST_CASE("A field map acts as the solenoid that it was taken from") {
  const RingSection<> coil{0.08, 0.12, -0.05, 0.07};
  const Solenoid<> solenoid(coil, 1);
  const std::vector<double> radii = uniform_edges(0.0, 0.04, 10), heights = uniform_edges(-0.02, 0.02, 10);
  std::vector<FluxDensity<double>> nodes;
  for (const double r : radii) {
    for (const double z : heights) nodes.push_back(solenoid.field(r, z));
  }
  const Background<> map(FieldMap<>(radii, heights, nodes), unit_ramp);
  check_applied({stack({.pancakes = 2})}, map, coil, 1e-8, 2e-8);
  CHECK_THROWS_AS(AppliedField<>({stack({.radius = 0.039})}, map), InvalidInput);
}

TEST_CASE("Only changes of the background link flux") {
  const Magnet<> magnet{stack({.turns = 10, .slices = 1})};
  Background<> background(UniformField<>(3));
  background.add(UniformField<>(2), {{0, 1}, {10, 0}});
  const AppliedField<> applied(magnet, background);
  const double area = 10 * pi<double> * (std::pow(0.026, 3) - std::pow(0.025, 3)) / 0.003;
  CHECK(applied.at(0).flux[0] == 0);
  CHECK(applied.at(5).flux[0] == within(1e-12, -area));
  CellFields<> late;
  applied.evaluate(7.5, late, 5);
  CHECK(late.flux[0] == within(1e-12, -area / 2));
  CHECK(late.bz[0] == within(1e-10, 3.5));
  CHECK(background.field(0, 0, 7.5).z == within(1e-15, 3.5));
  CHECK(background.next_corner(1) == 10);
  CHECK_THROWS_WITH(UniformField<>(std::nan("")), Contains("uniform field"));
  CHECK_THROWS_WITH(Solenoid<>({0.2, 0.1, 0, 1}, 1), Contains("must increase"));
}

TEST_CASE("A probe reads the field of the whole winding anywhere") {
  const Magnet<> magnet{stack({.turns = 25, .pancakes = 2, .spacer = 0, .z = 0.001})};
  const RingSection<> whole{0.025, 0.0275, -0.003, 0.005};
  const Background<> background(UniformField<>(0.1), unit_ramp);
  double worst = 0;
  // The axis, the bore, inside a cell, the corner of four cells, the corner of the winding, far away.
  for (const auto& [r, z] :
       {std::pair(0.0, 0.0), {0.01, 0.004}, {0.0261, 0.0023}, {0.0258, 0.002}, {0.025, 0.005}, {2.0, -3.0}}) {
    const FieldProbe<> probe(magnet, r, z, background);
    const FluxDensity<double> b = ring_field(whole, r, z);
    worst = worse(worst, error(probe(magnet.uniform_currents(100)), {5000 * b.r, 5000 * b.z}));
    worst = worse(worst, error(probe(magnet.uniform_currents(100), 0.5), {5000 * b.r, 5000 * b.z + 0.05}));
  }
  CHECK(worst < 1e-11);
  CHECK_THROWS_WITH(FieldProbe<>(magnet, -1, 0), Contains("radius"));
  CHECK_THROWS_WITH(FieldProbe<>(magnet, 0, 0)(Values(2)), Contains("has 2 values"));
}

TEST_CASE("The grid field covers spacers and overbands", "[slow]") {
  auto inner = stack({.turns = 15, .pancakes = 3, .spacer = 5e-5, .z = 0.002, .slices = 2});
  inner.overband_thickness = 0.002;
  inner.mesh.cells_across_spacer = inner.mesh.cells_across_overband = 2;
  auto outer = stack({.radius = 0.0285, .turns = 10, .width = 6e-3, .pancakes = 2, .spacer = 0, .slices = 1});
  outer.overband_thickness = 0.001;
  const Magnet<> magnet{inner, outer};
  const Values currents = 100 * Random(3).values(magnet.current_count());
  const auto found = GridField<>(magnet, {UniformField<>(0.2), unit_ramp})(currents, 0.5);
  double worst = 0, largest = 0;
  for (Index s = 0; s < 2; ++s) {
    const Grid<>& grid = magnet.stack(s).grid();
    for (Index k = 0; k < grid.size(); ++k) {
      const Index i = k / grid.nz(), j = k % grid.nz();
      FluxDensity<double> exact;
      magnet.for_each_cell([&](const WindingCell& cell) {
        const FluxDensity<double> b = mean_ring_field(section_of(grid, i, j), section(magnet, cell));
        exact.r += turns(magnet, cell) * currents[cell.current] * b.r;
        exact.z += turns(magnet, cell) * currents[cell.current] * b.z;
      });
      worst = worse(worst, std::hypot(found.br[s](i, j) - exact.r, found.bz[s](i, j) - 0.1 - exact.z));
      largest = std::max(largest, exact.magnitude());
    }
  }
  CHECK(worst / largest < 1e-6);
}

}  // namespace
}  // namespace em_test
