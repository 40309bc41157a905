#include "magnets.hpp"

namespace em_test {
namespace {

/// M̃·z for one lane, from the model's blocks as they are defined, with no recurrence. Vectors are indexed
/// slice·columns + column.
Values model_flux(const detail::ChainModel& model, const Values& z) {
  const Index n = model.columns();
  const auto entry = [&](Index i, Index a, Index j, Index b) -> double {  // For i ≥ j.
    if (i == j) return model.own_block(i)[std::max(a, b)][std::min(a, b)];
    double sum = 0;
    for (Index state = 0; state < model.states(); ++state) {
      double term = double(model.coupling(i)[state][a]) * model.coupling(j)[state][b];
      for (Index between = j + 1; between < i; ++between) term *= model.decay(between)[state];
      sum += term;
    }
    return sum;
  };
  Values flux = Values::Zero(z.size());
  for (Index k = 0; k < z.size(); ++k) {
    for (Index l = 0; l < z.size(); ++l) {
      flux[k] +=
          (k % n >= l % n ? entry(k % n, k / n, l % n, l / n) : entry(l % n, l / n, k % n, k / n)) * z[l];
    }
  }
  return flux;
}

TEST_CASE("The sweeps along a pancake solve its equations") {
  const bool is_insulated = GENERATE(false, true);
  const Magnet<> magnet{stack({.turns = 33, .per_cell = 5, .slices = 6})};
  const detail::ChainModel model(magnet.stack(0));
  REQUIRE(model.states() > 1);
  const Index n = model.columns(), cells = magnet.current_count();
  const double self = model.own_block(0)[0][0];

  Random random(6);
  const Values r = random.values(cells), r_branch = random.values(n);
  const Values d = self * random.values(cells).cwiseAbs();
  const Values g = random.values(n).cwiseAbs() * (is_insulated ? 0 : 1 / self);
  const auto in_lanes = [](const Values& values) {
    std::vector<detail::Lanes> result;
    for (const double value : values) result.push_back(detail::in_every_lane(float(value)));
    return result;
  };
  auto in_cells = in_lanes(r), in_branches = in_lanes(g.cwiseProduct(r_branch));
  detail::PancakeChain chain(model);
  // The solver uses a chain again and again, so nothing of these two calls may stay.
  chain.factorise(model, {in_lanes(2 * d).data(), n}, in_lanes(g).data());
  chain.solve(model, {in_lanes(-r).data(), n}, in_lanes(g).data());
  chain.factorise(model, {in_lanes(d).data(), n}, in_lanes(g).data());
  chain.solve(model, {in_cells.data(), n}, in_branches.data());

  Values z(cells);
  for (Index k = 0; k < cells; ++k) z[k] = detail::lane(in_cells[k], 0);
  const Values voltage = r - model_flux(model, z) - d.cwiseProduct(z);
  double voltage_error = 0, current_error = 0;
  for (Index i = 0; i < n; ++i) {
    const double branch = detail::lane(in_branches[i], 0);
    double sum = branch;
    for (Index k = i; k < cells; k += n) {
      sum += z[k];
      voltage_error = worse(voltage_error, std::abs(voltage[k] - voltage[i]));
    }
    current_error = worse(current_error, std::abs(sum));
    current_error = worse(current_error, std::abs(branch - g[i] * (r_branch[i] - voltage[i])));
  }
  CHECK(voltage_error < 1e-5);
  CHECK(current_error * self < 1e-5);
}

TEST_CASE("The chain's cosines decay as exp(-k dr) across a column") {
  const Magnet<> magnet{stack({.turns = 33, .per_cell = 5, .slices = 6})};
  const detail::ChainModel model(magnet.stack(0));
  // Each cosine has half a wave more across the 4 mm tape than the one before, and a column is 0.5 mm thick.
  REQUIRE(model.states() > 2);
  CHECK(double(model.decay(1)[2] / model.decay(1)[1]) == within(1e-5, std::exp(-pi<double> / 4e-3 * 5e-4)));
}

TEST_CASE("A supply's limits bound the voltage of its source, behind the series resistance") {
  const auto mode_at = [](const Drive<>& drive, double terminals) {
    Currents<> iterate(Magnet<>{stack({})});
    iterate.supply = 100;
    iterate.voltage = terminals;
    return detail::SupplySwitch<double>(drive).next_mode(iterate, {1, 0, true});
  };
  const Drive<> drive{.set_point = 100, .min_voltage = -1, .max_voltage = 2, .resistance = 0.01};
  CHECK(mode_at(drive, 1.1) == SupplyMode::at_max_voltage);
  CHECK(mode_at(drive, -1.9) == SupplyMode::at_set_point);
  CHECK(mode_at(drive, -2.1) == SupplyMode::at_min_voltage);

  // A voltage source has no set point to go back to.
  detail::SupplySwitch<double> source(Drive<>::voltage(1));
  Currents<> iterate(Magnet<>{stack({})});
  iterate.supply = 100;
  iterate.mode = source.first_mode(SupplyMode::at_set_point);
  CHECK(source.next_mode(iterate, {1, 0, true}) == SupplyMode::at_max_voltage);
}

TEST_CASE("A supply on the very edge of its limit does not switch for ever") {
  // Each of the two iterates breaks the condition of its own mode by a trace.
  Currents<> at_set_point(Magnet<>{stack({})});
  at_set_point.supply = 100;
  at_set_point.voltage = 1 + 1e-9;
  Currents<> at_limit = at_set_point;
  at_limit.mode = SupplyMode::at_max_voltage;
  at_limit.supply = 100 + 1e-9;
  at_limit.voltage = 1;

  detail::SupplySwitch<double> supply(Drive<>::current(100, 1));
  const detail::NewtonProgress<double> far{1, 0.5, false}, near{2, 0.01, false}, late{40, 0.01, false};
  const detail::NewtonProgress<double> converged{41, 0, true};
  CHECK(supply.next_mode(at_set_point, far) == SupplyMode::at_set_point);
  CHECK(supply.next_mode(at_set_point, near) == SupplyMode::at_max_voltage);
  CHECK(supply.next_mode(at_limit, late) == SupplyMode::at_max_voltage);
  CHECK(supply.next_mode(at_limit, converged) == SupplyMode::at_set_point);
  CHECK(supply.next_mode(at_set_point, converged) == SupplyMode::at_max_voltage);
  CHECK(supply.next_mode(at_limit, converged) == SupplyMode::at_max_voltage);
}

}  // namespace
}  // namespace em_test
