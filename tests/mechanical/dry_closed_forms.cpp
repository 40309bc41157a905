// The dry stress solver against closed forms.
#include <cmath>
#include <complex>

#include "mechanical/dry_problems.hpp"
#include "support/catch.hpp"

namespace dry_closed_forms {
namespace {

using namespace problems;

constexpr double modulus = 160e9, poisson = 0.3, bore = 0.02, pitch = 1e-4, width = 4e-3;

/// How far the face at `face` of an isotropic ring with its other face at `other` gives way, m/Pa (Lamé).
double lame_compliance(double face, double other, double e, double nu) {
  const double shape = (face * face + other * other) / std::abs(face * face - other * other);
  return face / e * (shape + (face < other ? nu : -nu));
}

TEST_CASE("Free turns carry B·J·r, and part") {
  const Stack<> stack(dry_pancake(200, {GENERATE(1, 20), 4}));
  const Grid<>& grid = stack.grid();
  const double force = 20 * 5e8;
  const auto found = DrySolver(stack, uniform(stiffness(laminate))).solve({grid.field(force)});
  for (Index i = 0; i < grid.nr(); ++i) {
    const double stress = force * grid.r(i);
    CHECK(found.stress.hoop(i, 1) == within(1e-9, stress));
    CHECK(found.mechanical_strain.zz(i, 1) == within(1e-9, -laminate.nu_theta_z * stress / laminate.e_theta));
    CHECK(found.contact_pressure(i, 1) == 0);
    // ∂u/∂r less the turn's own thinning.
    const double gap = pitch * (2 + laminate.nu_theta_r()) * stress / laminate.e_theta;
    if (i > 0 && i + 1 < grid.nr()) CHECK(found.gap(i, 1) == within(1e-9, gap));
  }
}

TEST_CASE("A pressed pancake is Lamé's ring, to second order in the cells") {
  const double outer = 0.04, pressure = 30e6;
  const auto error = [&](Index turns_per_cell) {
    const Stack<> stack(dry_pancake(200, {turns_per_cell, 2}));
    const auto found = DrySolver(stack, dry_parts(), {.supports = {.outer_pressure = pressure}}).solve();
    const auto exact = [&](double sign) {
      return stack.grid().sample([&](double r, double) {
        return -pressure * outer * outer / (outer * outer - bore * bore) * (1 + sign * bore * bore / (r * r));
      });
    };
    CHECK(largest(found.gap) == 0);
    return std::max(l2_error(found.stress.hoop, exact(1)), l2_error(found.stress.rr, exact(-1)));
  };
  CHECK(error(10) < 1e-3);
  CHECK(error(10) / error(5) == within(0.05, 4));
}

TEST_CASE("One turn bends as a tube, and a co-wound strip bends by itself") {
  const double strip = GENERATE(0.0, 4e-5), force = 1e10;
  const Stack<> stack(dry_pancake(1, {1, 64}));
  const Grid<>& grid = stack.grid();
  DryOptions<> options;
  if (strip > 0) options.winding.co_wound = {strip};
  // D·u⁗ + (E·t/r²)·u = t·f·cos(k·z), with u″ = u‴ = 0 on the edges.
  const double r = grid.r(0), k = 2 * pi<double> / width, half = width / 2;
  const double d =
      modulus * (std::pow(pitch - strip, 3) + std::pow(strip, 3)) / (12 * (1 - poisson * poisson));
  const double hoop = modulus * pitch / (r * r), wave = pitch * force / (hoop + d * std::pow(k, 4));
  const std::complex<double> root = std::polar(std::pow(hoop / d, 0.25), pi<double> / 4);
  const std::complex<double> second = root * root * std::cosh(root * half);
  const std::complex<double> third = std::conj(root * root * root * std::sinh(root * half));
  const std::complex<double> unit = third * std::complex<double>(0, 1);  // It leaves u‴ at zero.
  const std::complex<double> edge = unit * (-wave * k * k / (unit * second).real());
  const auto exact = [&](double z) { return wave * std::cos(k * z) + (edge * std::cosh(root * z)).real(); };

  const Field<double> load = cell_means(grid, [&](double, double z) { return force * std::cos(k * z); });
  const auto found = DrySolver(stack, dry_parts(), options).solve({load});
  CHECK(l2_error(found.displacement_r, cell_means(grid, [&](double, double z) { return exact(z); })) < 1e-3);
  const double step = grid.dz(0);
  CHECK(l2_error(found.tilt, grid.sample([&](double, double z) {
          return (exact(z + step / 2) - exact(z - step / 2)) / step;
        })) < 1e-3);
}

TEST_CASE("Winding tension gives the closed form of a wound roll", "[slow]") {
  const bool tapered = GENERATE(false, true);
  // The closed form is for turns without thickness, so it differs by about t/r.
  const Index turns = GENERATE(300, 3000), turns_per_cell = GENERATE(1, 10);
  const double thickness = 0.03 / static_cast<double>(turns);
  const double hole = GENERATE(0.0, 0.017), outer = 0.05;
  const auto stress = [&](double r) { return tapered ? 80e6 * bore / r : 50e6; };
  const auto tension = [&](Index turn) {
    return stress(bore + (static_cast<double>(turn) - 0.5) * thickness) * thickness * width;
  };
  StackGeometry<> geometry = dry_pancake(turns, {turns_per_cell, 2});
  geometry.turn_pitch = thickness;
  const Stack<> stack(geometry);
  const auto found =
      DrySolver(stack, dry_parts(), {.winding = {.tension = tension, .mandrel = {bore - hole}}}).solve();

  // In the roll, σ_rr ∝ 1 + c/r² and σ_θθ ∝ 1 − c/r², with c from the mandrel's compliance. The layer at s
  // presses with σ·ds/s.
  const double give = modulus * lame_compliance(bore, hole, 110e9, 0.34) / bore;
  const double c = bore * bore * (1 - poisson - give) / (1 + poisson + give);
  const auto later_turns = [&](double r) {
    if (!tapered) return stress(r) / 2 * std::log((outer * outer + c) / (r * r + c));
    const std::complex<double> root = std::sqrt(std::complex<double>(c));
    return 80e6 * bore * ((std::atan(outer / root) - std::atan(r / root)) / root).real();
  };
  const Grid<>& grid = stack.grid();
  CAPTURE(tapered, turns, turns_per_cell, hole);
  CHECK(l2_error(found.contact_pressure, cell_means(grid, [&](double r, double) {
                   return (1 + c / (r * r)) * later_turns(r);
                 })) < thickness / bore);
  CHECK(l2_error(found.stress.hoop, cell_means(grid, [&](double r, double) {
                   return stress(r) - (1 - c / (r * r)) * later_turns(r);
                 })) < thickness / bore);
  CHECK(largest(found.displacement_r) < 1e-14);
  const Field<double> hooke = (found.stress.hoop - poisson * found.stress.rr) / modulus;
  CHECK(l2_error(found.mechanical_strain.hoop, hooke) < 1e-9);
}

TEST_CASE("A winding lifts off its mandrel when the force has taken up its tension") {
  const Stack<> stack(dry_pancake(1, {1, 2}));
  const double stress = 100e6, r = stack.grid().r(0);
  DrySolver solver(stack, dry_parts(), {.winding = {.tension = stress * pitch * width, .mandrel = {bore}}});
  // The mandrel springs back by this much hoop stress in the turn.
  const double lift = stress * (1 + modulus * pitch * lame_compliance(bore, 0, 110e9, 0.34) / (r * r));
  const auto under = [&](double share) { return solver.solve({stack.grid().field(share * lift / r)}); };
  CHECK(under(0.5).contact_pressure(0, 0) == within(0.005, stress * pitch / r / 4));
  CHECK(under(0.99).gap(0, 0) == 0);
  CHECK(under(1.01).contact_pressure(0, 0) == 0);
  CHECK(under(2).gap(0, 0) == within(0.005, lift * r / modulus));
  CHECK(under(2).stress.hoop(0, 0) == within(1e-9, 2 * lift));
}

TEST_CASE("Without its mandrel, a wound pancake balances its own hoop stress") {
  const Stack<> stack(dry_pancake(100, {5, 2}));
  const auto found =
      DrySolver(stack, dry_parts(), {.winding = {.tension = 20, .mandrel = {2e-3, true}}}).solve();
  CHECK(std::abs(as_vector(found.stress.hoop).mean()) < 1e-9 * largest(found.stress.hoop));
  CHECK(found.stress.hoop(0, 0) < -30e6);
  CHECK(found.displacement_r(0, 0) < 0);
}

TEST_CASE("A cool-down shrinks the winding onto its mandrel, and the overband onto the winding") {
  const double outer = 0.03, drop = 293 - 4.2;
  StackGeometry<> geometry = dry_pancake(100, {1, 2, 1, 30});
  DryOptions<> options;
  const auto cooled = [&] {
    const Stack<> stack(geometry);
    return DrySolver(stack, dry_parts(), options).solve({.temperature = stack.grid().field(4.2)});
  };
  const auto ring = [](double r, double face, double other) {  // σ_rr over that on `face`.
    return (1 - other * other / (r * r)) / (1 - other * other / (face * face));
  };
  SECTION("alone, it is free of stress") {
    const auto found = cooled();
    CHECK(largest(found.stress.hoop) < 1);
    CHECK(found.displacement_r(0, 0) == within(1e-9, -9e-6 * drop * 0.02005));
  }
  SECTION("on a mandrel") {
    options.winding.mandrel.thickness = 3e-3;
    const double give =
        lame_compliance(bore, 0.017, 110e9, 0.34) + lame_compliance(bore, outer, modulus, poisson);
    const double pressure = (9e-6 - 5e-6) * drop * bore / give;
    CHECK(cooled().contact_pressure(0, 0) == within(1e-4, pressure * ring(0.02005, bore, outer)));
    options.winding.mandrel.max_temperature = 293;
    CHECK(cooled().contact_pressure(0, 0) == within(1e-4, pressure * ring(0.02005, bore, outer)));
    // A winding that is heated leaves a mandrel that is not.
    const Stack<> stack(geometry);
    const auto heated =
        DrySolver(stack, dry_parts(), options).solve({.temperature = stack.grid().field(393)});
    CHECK(heated.gap(0, 0) == within(1e-9, 9e-6 * 100 * bore));
  }
  SECTION("under an overband") {
    geometry.overband_thickness = 3e-3;
    const double give =
        lame_compliance(outer, 0.033, 200e9, 0.3) + lame_compliance(outer, bore, modulus, poisson);
    const double pressure = (14e-6 - 9e-6) * drop * outer / give;
    CHECK(cooled().contact_pressure(99, 0) == within(1e-4, pressure * ring(0.02995, outer, bore)));
  }
}

TEST_CASE("A solid overband holds radial tension, and a wound one presses with its own tension") {
  StackGeometry<> geometry = dry_pancake(100, {10, 2, 1, 3});
  geometry.overband_thickness = 2e-3;
  const Stack<> stack(geometry);
  const Field<double> outermost = stack.grid().sample([](double r, double) { return r > 0.0314 ? 1e9 : 0; });
  CHECK(DrySolver(stack, dry_parts()).solve({outermost}).stress.rr(11, 0) > 1e5);
  CHECK(largest(
            DrySolver(stack, dry_parts(), {.winding = {.overband_turns = 20}}).solve({outermost}).stress.rr) <
        1);

  // On a rigid roll, the pressure would be Σσ·t/r. This roll gives way, which slackens the earlier turns.
  Regions<> alike = dry_parts();
  alike.stiffness[region::overband] = alike.stiffness[region::winding];
  const auto wound =
      DrySolver(stack, alike, {.winding = {.overband_turns = 20, .overband_tension = 40}}).solve();
  const double roll = 1e8 / 2 * std::log((0.032 * 0.032 - bore * bore) / (0.03 * 0.03 - bore * bore));
  CHECK(wound.contact_pressure(9, 0) == within(pitch / bore, roll * (1 - bore * bore / (0.0295 * 0.0295))));
}

TEST_CASE("The axial load passes down the stack, and swells the pancakes") {
  StackGeometry<> geometry = dry_pancake(20, {5, 4});
  geometry.pancakes = 3;
  geometry.spacer_thickness = 5e-4;
  const Stack<> stack(geometry);
  const Grid<>& grid = stack.grid();
  Field<double> force = grid.field();
  for (Index k = 0; k < grid.size(); ++k) force.data()[k] = k % grid.nz() >= 10 ? -5e9 : 0;
  const double area = pi<double> * (0.022 * 0.022 - bore * bore), stress = -5e9 * width - 1e7;
  const Regions<> material{{stiffness(laminate), isotropic_stiffness(30e9, 0.2)}, {{}, {}}};

  DrySolver solver(stack, material, {.supports = {.top_pressure = 1e7}});
  Vector<double> state = solver.zero_displacement();
  REQUIRE(solver.solve({.force_z = force}, state).converged());
  const auto found = solver.fields(state);
  CHECK(found.stress.zz(2, 0) == within(1e-12, stress));
  CHECK(found.stress.zz(2, 4) == within(1e-12, stress));
  CHECK(found.stress.zz(2, 13) == within(1e-12, -1e7 - 5e9 * width / 8));
  CHECK(found.mechanical_strain.zz(2, 4) == within(1e-9, stress / 30e9));
  CHECK(found.displacement_z(2, 4) == within(2e-3, stress * (width / laminate.e_z + 2.5e-4 / 30e9)));
  CHECK(solver.support_forces(state, {.force_z = force}).bottom == within(1e-12, stress * area));

  // An isotropic pancake swells freely.
  const auto swollen = DrySolver(stack, dry_parts(), solver.options()).solve({.force_z = force});
  CHECK(swollen.mechanical_strain.hoop(2, 1) == within(1e-9, -poisson * stress / modulus));
  CHECK(std::abs(swollen.stress.hoop(2, 1)) < 1);

  // Pushed upwards between two held faces, the stack rests on the top one.
  force *= -1;
  DrySolver held(stack, material, {.supports = {.top = Support::roller}});
  CHECK(held.solve({.force_z = force}).stress.zz(2, 0) == 0);
  CHECK(held.support_forces(state, {.force_z = force}).top == within(1e-12, -5e9 * width * area));
  CHECK(solver.support_forces(state, {.force_z = force}).bottom_pulls());
}

}  // namespace
}  // namespace dry_closed_forms
