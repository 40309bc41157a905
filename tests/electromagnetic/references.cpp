#include <fstream>
#include <string>

#include "htsmag/electromagnetic/field_probe.hpp"
#include "magnets.hpp"

namespace em_test {
namespace {

/// One turn, 12 mm × 1 µm, that is nearly straight.
Magnet<> strip(double radius, Index slices) {
  return {stack({.radius = radius, .turns = 1, .pitch = 1e-6, .width = 12e-3, .slices = slices})};
}

/// A radial field that is 1 T at `radius`.
struct RadialField {
  double radius;

  [[nodiscard]] double flux(double, double z) const { return -2 * pi<double> * radius * z; }
  [[nodiscard]] FluxDensity<double> field(double r, double) const { return {radius / r, 0}; }
};

TEST_CASE("The 40 T insert has its inductance, resistance and field", "[slow]") {
  const Magnet<> magnet = insert_40t();
  const Values currents = magnet.uniform_currents(1);
  Values flux;
  FastInductance<>(magnet).apply(currents, flux);
  CHECK(currents.dot(flux) == Approx(22.50).margin(0.005));
  CHECK(Network<>(magnet, {{1e-6}, {1e-6}}).radial_conductance.cwiseInverse().sum() ==
        Approx(13.01).margin(0.005));
  const FieldProbe<> centre(magnet, 0, 0, Solenoid<>({0.135, 0.315, -0.3, 0.3}, 15));
  CHECK(centre(magnet.uniform_currents(231.2)).z == Approx(39.98).margin(0.005));
}

TEST_CASE("The double pancake follows its reference", "[slow]") {
  const Magnet<> magnet{stack({.radius = 0.02, .turns = 100, .pancakes = 2, .per_cell = 5, .slices = 16})};
  // 40 µm of copper with an RRR of 100.
  Memep<> solver(magnet,
                 {{.contact_resistivity = 1e-8, .n_value = 25, .sheet_conductance = 40e-6 / 1.55e-10}});
  const FieldProbe<> centre(magnet, 0, 0);
  Currents<> state(magnet);
  std::ifstream file(HTSMAG_SOURCE_DIR "/tests/reference/double_pancake.csv");
  std::string header;
  std::getline(file, header);
  double time = 0, current = 0, field = 0, power = 0, heat = 0;
  double our_heat = 0, b_error = 0, heat_error = 0, lowest = 0, highest = 0;
  for (char comma = 0;
       file >> time >> comma >> current >> comma >> field >> comma >> power >> comma >> heat;) {
    our_heat += 0.25 * advance(solver, state, Drive<>::current(current), time, 0.25, Tape<>{1.2e5, 0.8});
    b_error = worse(b_error, std::abs(centre(state.cells).z - field));
    heat_error = worse(heat_error, std::abs(our_heat / heat - 1));
    lowest = std::min(lowest, field);
    highest = std::max(highest, field);
  }
  REQUIRE(time == 140);
  CHECK(b_error / (highest - lowest) < 3e-5);
  CHECK(heat_error < 8e-5);
}

TEST_CASE("One tape has the transport loss of the finite-element benchmark", "[slow]") {
  const double published[2][4] = {{5.529e-5, 4.185e-4, 1.679e-3, 5.119e-3},
                                  {5.276e-5, 4.288e-4, 1.840e-3, 6.243e-3}};
  const double bound[2][4] = {{0.003, 0.006, 0.010, 0.011}, {0.002, 0.011, 0.010, 0.014}};
  const Magnet<> magnet = strip(1, 100);
  const int steps = 200;
  const double dt = 0.02 / steps;
  for (const int column : {0, 1}) {
    Memep<> solver(magnet, {{.n_value = column == 0 ? 25.0 : 101.0}});
    for (const int row : {0, 1, 2, 3}) {
      Currents<> state(magnet);
      double loss = 0;
      for (int k = 1; k <= steps; ++k) {
        const double current = 300 * (0.3 + 0.2 * row) * std::sin(2 * pi<double> * k / steps);
        const double power =
            advance(solver, state, Drive<>::current(current), k * dt, dt, Tape<>{300 / 12e-3});
        if (2 * k > steps) loss += 2 * power * dt / (2 * pi<double>);
      }
      CAPTURE(column, row);
      CHECK(std::abs(loss / published[column][row] - 1) < bound[column][row]);
    }
  }
}

// Their closed forms are for the critical state, which n = 1000 stands for.
TEST_CASE("A strip in a perpendicular field follows Brandt and Indenbom", "[slow]") {
  const double radius = 10, a = 6e-3, kc = 25e3, x = 1.5;  // x = H/Hc, with Hc = Kc/π.
  const double h = x * kc / pi<double>;
  const Magnet<> magnet = strip(radius, 100);
  Memep<> solver(magnet, {{.n_value = 1000}}, {RadialField{radius}, {{0, 0}, {1, mu0<double> * h}}});
  Currents<> state(magnet);
  double heat = 0;
  for (int k = 1; k <= 200; ++k)
    heat += advance(solver, state, Drive<>::open_circuit(), k / 200.0, 1 / 200.0, Tape<>{kc}) / 200;

  const double b = a / std::cosh(x), dz = magnet.stack(0).slice_width();
  Values exact(100);
  double moment = 0;
  for (Index k = 0; k < 100; ++k) {
    const double z = magnet.stack(0).grid().z(k);
    exact[k] =
        kc * dz * 2 / pi<double> * std::atan2(std::tanh(x) * z, std::sqrt(std::max(b * b - z * z, 0.0)));
    moment += z * state.cells[k];
  }
  CHECK(error(state.cells, exact) < 0.0011);
  CHECK(std::abs(moment / (kc * a * a * std::tanh(x)) - 1) < 4e-4);
  // The first rise dissipates a quarter of a cycle's loss.
  const double loss = mu0<double> * a * a * kc * h * (2 / x * std::log(std::cosh(x)) - std::tanh(x));
  CHECK(std::abs(heat / (2 * pi<double> * radius * loss) - 1) < 6e-4);
}

}  // namespace
}  // namespace em_test
