// Many cells across the tape, and many along the radius.
#include "htsmag/electromagnetic/dense_inductance.hpp"
#include "magnets.hpp"

namespace fine_mesh_tests {
namespace {

using namespace em_test;

TEST_CASE("The eigenvectors of a random pencil solve it, and are orthonormal") {
  Random random(3);
  for (const Index n : {0, 1, 2, 5, 16, 37}) {
    detail::Dense<double> mass(n, n), norm(n, n);
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i <= j; ++i) {
        // The first unknown stands alone, so one reflection has nothing to do.
        mass(i, j) = mass(j, i) = i == 0 && j > 0 ? 0 : random.uniform(-1, 1);
        norm(i, j) = norm(j, i) = i == j ? 7 : i > 0 && j - i < 4 ? random.uniform(-1, 1) : 0;
      }
    }
    const auto [values, vectors] = detail::spectrum(mass, norm);
    const auto energy = inner_products(vectors, product(mass, vectors));
    const auto length = inner_products(vectors, product(norm, vectors));
    double worst = 0;
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) {
        worst = worse(worst, std::abs(energy(i, j) - (i == j ? values[i] : 0)));
        worst = worse(worst, std::abs(length(i, j) - (i == j ? 1 : 0)));
      }
    }
    CAPTURE(n);
    CHECK(worst < 1e-14);
    CHECK(std::is_sorted(values.begin(), values.end()));
  }
}

TEST_CASE("The fast operator has the true entries across a tree of panels", "[slow]") {
  // The second stack lies on a part of the first, with other edges. The third is alone beyond a gap.
  const Magnet<> magnet{
      stack({.turns = 900, .per_cell = 1, .slices = 2}),
      stack({.radius = 0.05, .turns = 150, .pitch = 1.3e-4, .z = 4.5e-3, .per_cell = 2, .slices = 3}),
      stack({.radius = 0.12, .turns = 200, .width = 6e-3, .per_cell = 1, .slices = 1})};
  const auto spans = detail::ModalBasisBuilder<double>(magnet).exact_basis().spans;
  Index levels = 0;
  for (Index p = 0; p >= 0; p = spans[p].parent) ++levels;
  CHECK(levels > 3);
  // This is what keeps the set-up linear in the columns.
  for (const auto& span : spans) CHECK(span.modes.rates.size() < 250);

  FastInductance<> fast(magnet);
  const Index n = fast.size();
  const auto mutual = [&](Index i, Index j) {
    const WindingCell a = magnet.cell(i), b = magnet.cell(j);
    return turns(magnet, a) * turns(magnet, b) * mutual_inductance(section(magnet, a), section(magnet, b));
  };
  Random random(4);
  double entry_error = 0;
  Values flux, rough;
  for (const Index j : {Index{0}, Index{333}, Index{899}, magnet.first_current(1) + 40, n - 1}) {
    fast.apply(Values::Unit(n, j), flux);
    const double own = mutual(j, j);
    for (Index k = 0; k < 40; ++k) {
      const Index i = k < 15 ? (j + k * k) % n : random.integer(0, n - 1);
      entry_error = worse(entry_error, std::abs(flux[i] - mutual(i, j)) / std::sqrt(own * mutual(i, i)));
    }
  }
  CHECK(entry_error < 4e-7);
  const Values currents = random.values(n);
  fast.apply(currents, flux);
  fast.apply_roughly(currents, rough);
  CHECK(error(rough, flux) < 5e-4);
}

/// M̃ from the model's blocks as they are defined, with no recurrence.
Matrix<double> model_matrix(const detail::SliceModel& model) {
  const Index c = model.columns(), n = c * model.slices();
  Matrix<double> m(n, n);
  for (Index k = 0; k < n; ++k) {
    for (Index l = 0; l <= k; ++l) {
      const Index a = k / c, b = l / c;
      double sum = a == b ? model.own_block(a)[k % c][l % c] : 0;
      for (Index s = 0; s < model.states() && a > b; ++s) {
        double term =
            model.shapes()[k % c][s] * model.mean(a)[s] * model.shapes()[l % c][s] * model.mean(b)[s];
        for (Index between = b + 1; between < a; ++between) term *= model.decay(between)[s];
        sum += term;
      }
      m(k, l) = m(l, k) = sum;
    }
  }
  return m;
}

TEST_CASE("The sweeps across the tape solve its equations") {
  Random random(8);
  for (int trial = 0; trial < 12; ++trial) {
    StackGeometry<> geometry = stack({.radius = random.logarithmic(1e-4, 1),
                                      .turns = random.integer(1, 20),
                                      .pitch = random.logarithmic(1e-5, 1e-3),
                                      .per_cell = 3,
                                      .slices = random.integer(1, 12)});
    geometry.mesh.width_grading = random.logarithmic(1, 100);
    const detail::SliceModel model(Magnet<>{geometry}.stack(0));
    const Matrix<double> m = model_matrix(model);
    const Index n = model.columns(), cells = m.rows();
    const Values r = random.values(cells), r_branch = random.values(n);
    const Values d = m(0, 0) * random.values(cells).cwiseAbs();
    const Values g = random.values(n).cwiseAbs() * (trial % 2 == 0 ? 0 : 1 / m(0, 0));
    Values z = -r, branches = g;
    detail::SliceChain chain(model);
    // The solver uses a chain again and again, so nothing of these two calls may stay.
    chain.factorise(model, Values(2 * d).data(), g.data());
    chain.solve(model, z.data(), branches.data());
    z = r;
    branches = g.cwiseProduct(r_branch);
    chain.factorise(model, d.data(), g.data());
    chain.solve(model, z.data(), branches.data());

    const Values voltage = r - m * z - d.cwiseProduct(z);
    double voltage_error = 0, current_error = 0;
    for (Index i = 0; i < n; ++i) {
      double sum = branches[i];
      for (Index k = i; k < cells; k += n) {
        sum += z[k];
        voltage_error = worse(voltage_error, std::abs(voltage[k] - voltage[i]));
      }
      current_error = worse(current_error, std::abs(sum));
      current_error = worse(current_error, std::abs(branches[i] - g[i] * (r_branch[i] - voltage[i])));
    }
    CAPTURE(trial);
    CHECK(voltage_error < 1e-11);
    CHECK(current_error * m(0, 0) < 1e-11);
  }
}

TEST_CASE("The model across the tape has nearly the energy of the dense matrix", "[slow]") {
  Random random(9);
  for (const Index per_cell : {1, 10}) {
    StackGeometry<> geometry = stack({.turns = 3 * per_cell, .per_cell = per_cell, .slices = 10});
    geometry.mesh.width_grading = 10;
    const Magnet<> magnet{geometry};
    const Matrix<double> model = model_matrix(detail::SliceModel(magnet.stack(0)));
    const DenseInductance<> dense(magnet);
    // Waves of any length along z, and across the columns.
    for (int trial = 0; trial < 50; ++trial) {
      const double along = random.logarithmic(0.01, 3), across = random.uniform(0, 3),
                   phase = random.uniform(0, 3);
      Values x(30);
      for (Index a = 0; a < 10; ++a) {
        for (Index i = 0; i < 3; ++i)
          x[3 * a + i] = std::cos(along * static_cast<double>(a) + across * static_cast<double>(i) + phase);
      }
      const double ratio = x.dot(model * x) / x.dot(dense.matrix() * x);
      CAPTURE(per_cell, along, across);
      CHECK(ratio == within(0.2, 1));
    }
  }
}

struct Effort {
  double heat = 0;  ///< J
  Index newton = 0, linear = 0;
};

/// Raises the current to `peak` within 1 s.
Effort charge(const Magnet<>& magnet, const Winding<>& winding, double peak, int steps) {
  Memep<> solver(magnet, {winding});
  Currents<> state(magnet);
  Effort effort;
  for (int k = 1; k <= steps; ++k) {
    const double time = static_cast<double>(k) / steps;
    const auto step =
        solver.step(state, Drive<>::current(peak * time), time, 1.0 / steps, em_test::Tape<>{3e4});
    step.report.require_converged("the step");
    state = step.currents;
    effort.heat += step.power() / steps;
    effort.newton += step.report.iterations;
    effort.linear += step.report.linear_iterations;
  }
  return effort;
}

TEST_CASE("One tape with 400 cells across has the loss of Norris", "[slow]") {
  StackGeometry<> tape = stack({.radius = 1, .turns = 1, .pitch = 1e-6, .slices = 400});
  tape.mesh.width_grading = GENERATE(1, 30);
  const Magnet<> magnet{tape};
  const double ic = 120, f = 0.7;
  // The first rise dissipates a quarter of a cycle's loss. n = 10,000 stands for the critical state.
  const double per_length =
      mu0<double> * ic * ic / pi<double> * ((1 - f) * std::log(1 - f) + (1 + f) * std::log(1 + f) - f * f);
  const Effort coarse = charge(magnet, {.n_value = 1e4}, f * ic, 100),
               fine = charge(magnet, {.n_value = 1e4}, f * ic, 200);
  // Backward Euler's error is of first order.
  CHECK(2 * fine.heat - coarse.heat == within(3e-3, 2 * pi<double> * per_length / 4));
  CHECK(fine.linear <= fine.newton * 11 / 10);
}

TEST_CASE("Most of a small coil's linear solves take one iteration, however fine its tape", "[slow]") {
  const double contact = GENERATE(as<double>{}, insulated, 1e-9);
  for (const Index slices : {64, 256}) {
    const Magnet<> magnet{stack({.turns = 7, .per_cell = 2, .slices = slices})};
    REQUIRE(detail::is_cheaper_across(magnet.stack(0)));
    const Effort effort = charge(magnet, {.contact_resistivity = contact, .n_value = 30}, 60, 10);
    CAPTURE(contact, slices);
    CHECK(effort.linear < effort.newton * 3 / 2);
  }
  CHECK(!detail::is_cheaper_across(insert_40t().stack(0)));
}

}  // namespace
}  // namespace fine_mesh_tests
