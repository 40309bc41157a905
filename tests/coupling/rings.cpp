// Eddy currents in rings, spacers and overbands, against circuits and the diffusion equation.
#include <cmath>
#include <vector>

#include "htsmag/coupling/model_warnings.hpp"
#include "htsmag/coupling/refinement.hpp"
#include "htsmag/coupling/resolution.hpp"
#include "htsmag/coupling/ring_material.hpp"
#include "htsmag/coupling/stress_doubts.hpp"
#include "htsmag/electromagnetic/memep.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"
#include "support/two_loops.hpp"

namespace rings {

using namespace htsmag;
using namespace htsmag::testing;

Ring<> metal(RingSection<> s, double conductivity) {
  return {.inner_radius = s.inner_radius,
          .outer_radius = s.outer_radius,
          .height = s.top - s.bottom,
          .z_centre = (s.top + s.bottom) / 2,
          .conductivity = [conductivity](double, double) { return conductivity; }};
}

/// Of a ring whose current takes the path of least resistance, Ω.
double resistance(RingSection<> s, double conductivity) {
  return 2 * pi<double> / (conductivity * (s.top - s.bottom) * std::log(s.outer_radius / s.inner_radius));
}

/// A uniform field on a ring, with an idle coil far away.
MagnetModel<> alone(const Ring<>& ring, const Waveform<>& field) {
  MagnetModel<> model = linear_magnet(Waveform<>(), infinity<double>);
  model.stacks[0].geometry.z_centre = 3;
  model.background = {UniformField<>(1), field};
  model.rings = {ring};
  return model;
}

bool doubts_skin(const CoupledSolver<>& solver, const CoupledState<>& state) {
  const auto doubts = resolution_doubts(solver.magnet(), state);
  return std::any_of(doubts.begin(), doubts.end(),
                     [](const auto& d) { return d.what == Unresolved::skin_depth; });
}

TEST_CASE("A thin ring follows its L/R circuit, however weak the field", "[slow]") {
  const double r = 0.1, side = 5e-4, sigma = 5e9, rate = GENERATE(100.0, 1e-3);
  const RingSection<> section{r - side / 2, r + side / 2, -side / 2, side / 2};
  // Maxwell's formula, with the geometric mean distance of a square.
  const double ohms = resistance(section, sigma);
  const double tau = mu0<double> * r * (std::log(8 * r / (0.44705 * side)) - 2) / ohms, ramp = 3 * tau;
  const auto exact = [&](double t) {
    return -pi<double> * r * r * rate / ohms * -std::expm1(-std::min(t, ramp) / tau) *
           std::exp(-std::max(t - ramp, 0.0) / tau);
  };
  CoupledSolver<> solver(alone(metal(section, sigma), {{0, 0}, {ramp, rate * ramp}}));
  CoupledState<> state = solver.initial_state();
  const auto rows = history(solver, state, 3 * ramp);
  double worst = 0, heat = 0;
  for (const Summary<>& row : rows) {
    const double current = row.rings.at(0).current, applied = rate * std::min(row.time, ramp);
    worst = std::max(worst, std::abs((current - exact(row.time)) / exact(ramp)));
    CHECK(row.centre_field - applied == Approx(mu0<double> * current / (2 * r)).epsilon(1e-4));
  }
  for (double t = ramp / 2000; t < 3 * ramp; t += ramp / 1000)
    heat += ohms * exact(t) * exact(t) * ramp / 1000;
  CAPTURE(worst, rows.size(), rows.back().rings[0].heat / heat, ledger_error(rows));
  CHECK(worst < 0.005);
  CHECK(rows.back().rings[0].heat == Approx(heat).epsilon(0.005));
  CHECK(state.ledger.eddy_heat == Approx(rows.back().rings[0].heat).epsilon(1e-9));
  CHECK(ledger_error(rows) < 0.005);
  CHECK_FALSE(doubts_skin(solver, state));
}

/// The field in the bore of an endless tube, by explicit differences on ∂B/∂t = ∂r(r·∂r B)/(μ0·σ·r).
class EndlessTube {
 public:
  EndlessTube(double inner, double outer, double sigma)
      : a_(inner), h_((outer - inner) / nodes), sigma_(sigma) {}

  double bore_field(const Waveform<>& outside, double until) {
    for (std::vector<double> flow(nodes); time_ < until;) {
      const double dt = std::min(until - time_, mu0<double> * sigma_ * h_ * h_ / 4);
      for (int k = 0; k < nodes; ++k)
        flow[k] = (a_ + (k + 0.5) * h_) * (b_[k + 1] - b_[k]) / (mu0<double> * sigma_ * h_);
      b_[0] += dt * flow[0] / (std::pow(a_ + h_ / 2, 2) / 2);
      for (int k = 1; k < nodes; ++k) b_[k] += dt * (flow[k] - flow[k - 1]) / ((a_ + k * h_) * h_);
      time_ += dt;
      b_[nodes] = outside(time_);
    }
    return b_[0];
  }

 private:
  static constexpr int nodes = 100;
  double a_, h_, sigma_, time_ = 0;
  std::vector<double> b_ = std::vector<double>(nodes + 1);
};

TEST_CASE("A field diffuses through a thick tube, and a coarse mesh is warned of", "[slow]") {
  const double inner = 0.01, outer = 0.02, sigma = 1e9;
  const Waveform<> field{{0, 0}, {2e-3, 1}};
  MagnetModel<> model = alone(metal({inner, outer, -0.3, 0.3}, sigma), field);
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  EndlessTube tube(inner, outer, sigma);
  double worst = 0;
  const auto rows = history(solver, state, 0.5);
  for (const Summary<>& row : rows)
    worst = std::max(worst, std::abs(row.centre_field - tube.bore_field(field, row.time)));
  CAPTURE(worst, rows.size(), solver.magnet().current_count(), ledger_error(rows));
  CHECK(worst < 0.005);
  CHECK(rows.back().centre_field > 0.95);
  CHECK(ledger_error(rows) < 0.005);
  CHECK_FALSE(doubts_skin(solver, state));

  model.rings[0].time_scale = 10;
  model.rings[0].refinement = 0.25;
  CoupledSolver<> coarse(model);
  state = coarse.initial_state();
  coarse.run(state, 4e-3);
  CHECK(doubts_skin(coarse, state));
}

TEST_CASE("A ring acts back on a coil that is dumped, and is pulled towards it", "[slow]") {
  const RingSection<> section{0.0225, 0.0235, 0.006, 0.007};
  const double sigma = 5e9, dump = 0.1;
  MagnetModel<> model = linear_magnet({{0, 0}, {10, 100}}, infinity<double>);
  model.supply.protection = {.time = 11, .dump_resistance = dump};
  model.rings = {metal(section, sigma)};
  CoupledSolver<> solver(model);
  const auto mutual = [&](double lift) {
    return mutual_to(solver.magnet(),
                     {section.inner_radius, section.outer_radius, section.bottom + lift, section.top + lift});
  };
  const TwoLoops loops{solver.inductance(), mutual_inductance(section, section), mutual(0), dump,
                       resistance(section, sigma)};
  CoupledState<> state = solver.initial_state();
  solver.run(state, 11);
  double coil = 0, ring = 0, peak = 0, force = 0, strongest = 0, effect = 0;
  const auto rows = history(solver, state, 11.05);
  for (const Summary<>& row : rows) {
    const auto [first, second] = loops.decay(100, 0, row.time - 11);
    const double pull = first * second * (mutual(1e-5) - mutual(-1e-5)) / 2e-5;
    coil = std::max(coil, std::abs(row.current - first));
    effect = std::max(effect, std::abs(100 * std::exp((11 - row.time) * dump / loops.first) - first));
    ring = std::max(ring, std::abs(row.rings[0].current - second));
    peak = std::max(peak, second);
    force = std::max(force, std::abs(row.rings[0].axial_force - pull));
    strongest = std::max(strongest, -pull);
  }
  CAPTURE(coil, effect, ring / peak, force / strongest, ledger_error(rows));
  CHECK(effect > 3);
  CHECK(coil < 0.5);
  CHECK(ring < 0.01 * peak);
  CHECK(force < 0.01 * strongest);
  CHECK(ledger_error(rows) < 0.003);
}

TEST_CASE("A copper ring warms up, and its resistivity follows temperature and field", "[slow]") {
  // Its inductance is of no account over a ramp of seconds, so each volume obeys ρ·c·dT/dt = E²/ρ_e(T, B).
  const double r = 0.2, rate = 4, end = 5;
  const Material<> cu = copper();
  Ring<> ring{.inner_radius = r - 1e-4, .outer_radius = r + 1e-4, .height = 2e-4};
  set_material(ring, cu);
  MagnetModel<> model = alone(ring, {{0, 0}, {end, rate * end}});
  model.thermal = true;
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  const auto rows = history(solver, state, end);
  double temperature = 20;
  for (double t = 5e-6; t < end; t += 1e-5)
    temperature += 1e-5 * std::pow(r * rate / 2, 2) /
                   (cu.resistivity(temperature, rate * t) * cu.density * cu.specific_heat(temperature));
  CAPTURE(temperature);
  CHECK(temperature > 80);
  CHECK(rows.back().rings[0].max_temperature == Approx(temperature).epsilon(0.005));
  CHECK(rows.back().rings[0].current ==
        Approx(-r * rate / 2 * 4e-8 / cu.resistivity(temperature, rate * end)).epsilon(0.01));
  CHECK(state.ledger.enthalpy == Approx(state.ledger.eddy_heat).epsilon(1e-3));
}

TEST_CASE("A conducting overband or spacer is a ring whose heat and force go to its stack", "[slow]") {
  const bool band = GENERATE(true, false);
  const double sigma = 2e8;
  MagnetModel<> model = small_magnet<double>({{0, 0}, {1, 50}}, infinity<double>);
  model.supply.protection = {.time = 1, .dump_resistance = 0.05};
  model.background = {Solenoid<>({0.05, 0.06, 0.01, 0.05}, 3)};
  StackModel<>& stack = model.stacks[0];
  stack.tape.critical_current = ConstantKc<>(1e7);
  stack.geometry.mesh = {.turns_per_cell = 5, .cells_across_width = 4, .cells_across_spacer = 2};
  stack.geometry.overband_thickness = band ? 1e-3 : 0;
  set_materials(stack, {.layers = {{hastelloy(), 100e-6}}, .spacer = g10(), .overband = stainless_steel()});
  (band ? stack.overband_conductivity : stack.spacer_conductivity) = [sigma](double, double) {
    return sigma;
  };

  // The same metal as a ring of its own: the overband round the stack, the spacer between its two halves.
  MagnetModel<> apart = model;
  apart.thermal = apart.mechanics = false;
  apart.stacks[0].overband_conductivity = apart.stacks[0].spacer_conductivity = {};
  apart.stacks[0].geometry.overband_thickness = 0;
  apart.rings = {metal(
      band ? RingSection<>{0.026, 0.027, -4.25e-3, 4.25e-3} : RingSection<>{0.02, 0.026, -2.5e-4, 2.5e-4},
      sigma)};
  if (!band) {
    apart.stacks[0].geometry.pancakes = 1;
    apart.stacks.push_back(apart.stacks[0]);
    apart.stacks[0].geometry.z_centre = -2.25e-3;
    apart.stacks[1].geometry.z_centre = 2.25e-3;
  }

  CoupledSolver<> solver(model), other(apart);
  CoupledState<> state = solver.initial_state(), reference = other.initial_state();
  const auto rows = history(solver, state, 1.01);
  other.run(reference, 1.01);
  REQUIRE(rows.back().rings.size() == 1);
  const RingSummary<> found = rows.back().rings[0], expected = other.summary(reference).rings[0];
  CHECK(found.name == (band ? "coil_overband" : "coil_spacers"));
  CHECK(found.current == Approx(expected.current).epsilon(0.005));
  CHECK(found.heat == Approx(expected.heat).epsilon(0.005));
  CHECK(found.axial_force == Approx(expected.axial_force).epsilon(0.005));
  CHECK(found.max_temperature > 20.1);
  CHECK(state.ledger.enthalpy == Approx(state.ledger.heat).epsilon(1e-3));
  CHECK(ledger_error(rows) < 0.003);

  const StackSnapshot<> fields = solver.snapshot(state).stacks[0];
  const Grid<>& grid = solver.magnet().stack(0).grid();
  CHECK(grid.integral(fields.power_density) == Approx(state.power).epsilon(1e-6));
  double winding = 0;
  solver.magnet().for_each_cell(0, solver.magnet().first_current(1), [&](const WindingCell& cell) {
    winding += fields.force_z(cell.i, cell.j) * grid.volume(cell.i, cell.j);
  });
  CHECK(solver.support_forces(state)[0].bottom - winding == Approx(found.axial_force).epsilon(1e-6));
}

TEST_CASE("A stack that is cut at a conducting spacer is the whole one", "[slow]") {
  MagnetModel<> whole = small_magnet<double>({{0, 0}, {0.01, 10}}, 1e-6);
  whole.background = {UniformField<>(1), {{0, 10}, {0.02, 8}}};
  StackModel<>& stack = whole.stacks[0];
  stack.bonding = GENERATE(Bonding::bonded, Bonding::dry);
  stack.geometry.overband_thickness = 1e-3;
  stack.geometry.mesh = {.turns_per_cell = 8, .cells_across_width = 8, .cells_across_spacer = 2};
  set_materials(stack, {.layers = {{hastelloy(), 100e-6}},
                        .spacer = copper(),
                        .overband = copper(),
                        .spacer_conducts = true,
                        .overband_conducts = true});
  MagnetModel<> cut = whole;
  cut.stacks[0].geometry.pancakes = 1;
  cut.stacks.push_back(cut.stacks[0]);
  cut.stacks[0].geometry.z_centre = -2.25e-3;
  cut.stacks[1].geometry.name = "upper";
  cut.stacks[1].rests_on = "coil";

  const auto end_of = [](const MagnetModel<>& model) {
    CoupledSolver<> solver(model, {.tolerance = 2e-4});  // The two take other steps.
    CoupledState<> state = solver.initial_state();
    solver.run(state, 0.02);
    CHECK(state.ledger.enthalpy == within(1e-6, state.ledger.heat));
    return std::pair(solver.snapshot(state), state.ledger.eddy_heat);
  };
  const auto [expected, heat] = end_of(whole);
  const auto [found, cut_heat] = end_of(cut);
  CHECK(cut_heat == within(1e-3, heat));
  const auto difference = [](const Field<>& all, const Field<>& upper) {
    double worst = 0;
    for (Index k = 0; k < std::ssize(upper); ++k)
      worst = std::max(worst, std::abs(upper(k / 8, k % 8) - all(k / 8, 10 + k % 8)));
    return worst / (as_vector(all).maxCoeff() - as_vector(all).minCoeff());
  };
  CHECK(difference(expected.stacks[0].temperature, found.stacks[1].temperature) < 0.002);
  CHECK(difference(expected.stacks[0].stress.hoop, found.stacks[1].stress.hoop) < 0.002);
  CHECK(difference(expected.stacks[0].current_density, found.stacks[1].current_density) < 0.002);

  // The joint lies only where the two face each other, and a ring cannot be there too.
  for (StackModel<>& half : cut.stacks) half.geometry.overband_thickness = 0;
  cut.stacks[1].geometry.inner_radius = 0.02305;
  CHECK(cut.magnet().stack(2).grid().r_edges().back() == Approx(0.026));
  static_cast<void>(end_of(cut));
  cut.rings = {metal({0.01, 0.024, -2e-4, 2e-4}, 1e8)};
  CHECK_THROWS_WITH(cut.magnet(), Contains("(the joint under it) and ring overlap"));
}

TEST_CASE("A ring starts in any field, and is warned of if it would yield", "[slow]") {
  const double r = 0.05, sigma = 1e8, rate = GENERATE(15.0, 4000.0), end = 4e-3;
  const RingSection<> section{r - 5e-4, r + 5e-4, 0, 1e-3};
  MagnetModel<> model = alone(metal(section, sigma), {{0, 0}, {end, rate * end}});
  CoupledSolver<> solver(model);
  CoupledState<> state = solver.initial_state();
  solver.run(state, end);
  const auto doubts = stress_doubts(model, solver.magnet(), state);
  REQUIRE(doubts.size() == (rate > 100 ? 1 : 0));
  // J·B·r, with J = σ·r·Ḃ/2.
  if (rate > 100) CHECK(doubts[0].reached == within(0.01, sigma * r * rate / 2 * rate * end * r));

  // Damage carries over to a magnet with other rings, and the currents do not.
  model.rings.clear();
  CoupledSolver<> bare(model);
  CHECK(bare.initial_state(state).stacks.size() == 1);
  CHECK_THROWS_AS(bare.initial_state(state, Carry::everything), InvalidInput);
  CHECK(solver.initial_state(bare.initial_state()).stacks.size() == 2);
}

TEST_CASE("A ring, a joint and a changed contact work in a loop of the user's") {
  const RingSection<> section{0.0299, 0.0301, 0.0049, 0.0051};
  const double sigma = 5e9, dt = 1e-3, contact = 1e-7;
  const StackGeometry<> coil{
      .inner_radius = 0.02, .turns = 20, .turn_pitch = 1e-4, .tape_width = 4e-3, .mesh = {20, 1}};
  const StackGeometry<> ring = ring_geometry<double>(
      {.inner_radius = 0.0299, .outer_radius = 0.0301, .height = 2e-4, .z_centre = 0.005});
  const Magnet<> magnet{coil, ring};
  Network<> network(magnet, {{.n_value = 25}, {.n_value = 1, .sheet_conductance = sigma * ring.turn_pitch}});
  network.add_joint(0, {.resistance = 0.01});
  Memep<> memep(network, FastInductance<>(magnet), {});
  memep.functional().set_contact(Vector<>::Constant(magnet.group_count(), contact));
  const auto step =
      memep.step(Currents<>(magnet), Drive<>::current(10), dt, dt,
                 [](const WindingCell& cell, FluxDensity<>) { return cell.stack == 0 ? 1e7 : 0; });
  REQUIRE(step.report.converged());

  // One backward-Euler step of the two loops.
  const double mutual = mutual_to(magnet, section), radial = contact * contact_resistance_factor(coil);
  const double ratio = -mutual / (mutual_inductance(section, section) + dt * resistance(section, sigma));
  const double screened = 20 * mutual_to(magnet, {0.02, 0.022, -2e-3, 2e-3}) + mutual * ratio;
  const double current = 10 * radial / (radial + screened / dt);
  const double eddy =
      magnet.stack(1).grid().integral(step.loads[1].current_density) / (2 * pi<double> * 0.03);
  CHECK(step.currents.cells[0] == within(1e-3, current));
  CHECK(eddy == within(1e-3, ratio * current));
  CHECK(step.currents.voltage == within(1e-3, 0.1 + radial * (10 - current)));
  CHECK_THROWS_WITH(Magnet<>({ring, coil}), Contains("must come before those that are not"));
}

TEST_CASE("The limits of rings, conducting parts and contact laws are warned of") {
  MagnetModel<> model = small_magnet<double>({{0, 0}, {1, 1}}, infinity<double>);
  StackModel<>& stack = model.stacks[0];
  model.rings = {metal({0.02, 0.03, 5e-3, 0.01}, 1e8)};
  stack.contact.resistivity = [](double temperature, double) { return 1e-9 * temperature; };

  CHECK(model_warnings(model).empty());
  model.rings = {metal({0.02, 0.03, 4.25e-3, 0.01}, 1e8)};
  CHECK_THAT(model_warnings(model).at(0), Contains("ring ring touches stack coil"));
  stack.contact.resistivity = [](double, double pressure) { return 1 / (1e8 + pressure); };
  CHECK_THAT(model_warnings(model).at(0), Contains("it is taken at 0 Pa"));
  stack.bonding = Bonding::dry;
  stack.overband_conductivity = model.rings[0].conductivity;
  stack.dry.overband_turns = 10;
  CHECK_THAT(model_warnings(model).at(0), Contains("conducts as a solid ring"));
}

TEST_CASE("A ring that cannot be is refused") {
  MagnetModel<> model = linear_magnet({{0, 0}, {1, 1}}, 1e-8);
  model.rings = {metal({0.025, 0.03, 0, 0.01}, 1e8)};
  CHECK_THROWS_WITH(model.magnet(), Contains("coil and ring overlap"));
  model.rings = {metal({0.03, 0.02, 0, 0.01}, 1e8)};
  CHECK_THROWS_WITH(model.validate(), Contains("ring ring: outer_radius is 0.02"));
  model.rings = {metal({0.03, 0.04, 0, 0.01}, 0)};
  CHECK_THROWS_WITH(model.validate(), Contains("conductivity of 0 S/m"));
  model.rings = {metal({0, 0.04, 0.01, 0.02}, 1e8)};
  CHECK(refined_model(model, 2).magnet().stack(1).columns() > 3 * model.magnet().stack(1).columns() / 2);
  model.thermal = true;
  CHECK_THROWS_WITH(model.validate(), Contains("ring ring has no thermal material"));
}

}  // namespace rings
