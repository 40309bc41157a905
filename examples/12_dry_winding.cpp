// A dry pancake in a rising radial field, in your own loop: the tape tilts, and the currents see it move.
#include <cstdio>
#include <htsmag/htsmag.hpp>
using namespace htsmag;

struct Steel {
  ElasticProperties<> operator()(Cell, double) const { return {isotropic_stiffness(160e9, 0.3)}; }
};

struct DryTape {  // A MovingTape for one stack.
  DrySolver<double, Steel> solver;
  Vector<> state = solver.zero_displacement();
  static bool moves(Index) { return true; }
  bool displace(Index, const Field<>& force_r, const Field<>& force_z, Field<>& u, Field<>& tilt) {
    if (!solver.solve_linear({force_r, force_z}, state).converged()) return false;
    solver.radial_displacement(state, u);
    solver.tilt(state, tilt);
    return true;
  }
  bool revise(Index, Field<>& u) {
    const bool changed = solver.revise_contacts(state);
    solver.radial_displacement(state, u);
    return changed;
  }
  void comply(Index, const Field<>& force_r, Field<>& u) { solver.compliance(force_r, u); }
  auto compliance_chain(Index, Index pancake) { return solver.compliance_chain(pancake); }
};

int main() {
  const Magnet<> magnet{{.inner_radius = 0.04,
                         .turns = 12,
                         .turn_pitch = 1e-4,
                         .tape_width = 4e-3,
                         .z_centre = 0.12,
                         .mesh = {.cells_across_width = 20}}};
  const Solenoid<> outsert({0.1, 0.16, -0.18, 0.18}, 15);
  Memep<> memep(magnet, {{.contact_resistivity = 1e-5, .n_value = 25}},
                Background<>(outsert, {{0, 0}, {100, 1}}));
  const auto kc = [](Cell, FluxDensity<double> b) {
    return 2e5 / std::pow(1 + std::hypot(b.r, b.z / 10) / 3, 0.7);
  };
  DryTape tape{{magnet.stack(0), Steel()}};

  Currents<> currents(magnet);
  DrySolution<> found;
  for (int t = 1; t <= 100; ++t) {
    const auto step = memep.step_moving(currents, Drive<>::current(0), t, 1, kc, tape);
    step.report.require_converged("the step");
    currents = step.currents;
    if (t == 100) found = tape.solver.solve({step.loads[0].force_r, step.loads[0].force_z});
  }
  // The check: finite elements of every turn give 3.72 degrees. Currents that ignore the motion give twice
  // that.
  const double tilt = as_vector(found.tilt).cwiseAbs().maxCoeff() * 180 / pi<double>;
  std::printf("largest tilt: %.2f degrees\n", tilt);
  return std::abs(tilt / 3.72 - 1) < 0.005 ? 0 : 1;
}
