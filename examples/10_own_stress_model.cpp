// Your own stress model in CoupledSolver: every turn is a free ring, so its hoop stress is B·J·r.
#include <cstdio>
#include <htsmag/htsmag.hpp>
using namespace htsmag;

struct FreeRings {  // A StackStressSolver. Its state is each cell's radial displacement, u = σ·r/E.
  Grid<> grid;
  double modulus;  // E, Pa
  Vector<> r = as_vector(grid.sample([](double radius, double) { return radius; }));
  Vector<> zero_displacement() const { return Vector<>::Zero(grid.size()); }
  SolveReport<double> solve(const StressStep<>& step, Vector<>& u, double /*tolerance*/) const {
    u = as_vector(step.force_r).array() * r.array().square() / modulus;  // force_r is J·Bz
    return {SolveStatus::converged};
  }
  ElasticFields<> fields(const Vector<>& u, FieldView<> /*temperature*/) const {
    ElasticFields<> f = unstrained_fields(grid);
    as_vector(f.displacement_r) = u;
    as_vector(f.total_strain.hoop) = as_vector(f.mechanical_strain.hoop) = u.cwiseQuotient(r);
    as_vector(f.stress.hoop) = modulus * u.cwiseQuotient(r);
    return f;
  }
};

int main() {
  StackModel<> coil{.geometry = {.inner_radius = 0.05, .turns = 20, .tape_width = 4e-3, .mesh = auto_mesh()},
                    .tape = {theva_apc(), 25, ParabolicWeibull<>::general()}};
  set_materials(coil, {.layers = {{rebco(), 2e-6}, {hastelloy(), 58e-6}, {copper(), 40e-6}}});
  // Or the paper's Jacobi-BiCGSTAB: coil.stress_solver = ElasticSolverWith<JacobiPreconditioner<>>();
  coil.stress_solver = [](const StressSetup<>& setup) { return FreeRings{setup.stack.grid(), 150e9}; };
  CoupledSolver<> solver({{coil}, Background<>(UniformField<>(15)), {.current = {{0, 0}, {10, 100}}}, 4.2});
  auto state = solver.initial_state();
  solver.run(state, 10);
  // The check: the outer turn, at r = 51.95 mm, carries B·J·r. Screening currents make J differ from cell to
  // cell.
  const StackSnapshot<> now = solver.snapshot(state).stacks[0];
  const Index outer = solver.magnet().stack(0).columns() - 1;
  const double stress = now.stress.hoop(outer, 0),
               expected = now.bz(outer, 0) * now.current_density(outer, 0) * 0.05195;
  std::printf("hoop stress: %.1f MPa (B J r: %.1f MPa)\n", stress / 1e6, expected / 1e6);
  return std::abs(stress / expected - 1) < 1e-4 ? 0 : 1;
}
