// The coupled solver in other scalars, and with a user's operator and E(J) law.
#include "htsmag/electromagnetic/dense_inductance.hpp"
#include "support/catch.hpp"
#include "support/small_magnet.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace {

/// The power law, as a user would write it.
struct OwnPowerLaw {
  static double field(double x, double n) { return 1e-4 * std::pow(x, n); }
  static double slope(double x, double n) { return 1e-4 * n * std::pow(x, n - 1); }
  static double potential(double x, double n) { return 1e-4 * std::pow(x, n + 1) / (n + 1); }
};

/// The current at which a ramp meets the voltage limit, and the mean of the two pancakes' hot spots after the
/// quench. They are mirror images, but the hotter one runs away, so rounding decides how far they part.
template <class T, class Solver = CoupledSolver<T>>
std::array<double, 2> ramp_into_quench() {
  MagnetModel<T> model = small_magnet<T>({{0, 0}, {20, 400}}, static_cast<T>(1e-6L));
  model.supply.voltage_limit = static_cast<T>(0.5L);
  Solver solver(model);
  auto state = solver.initial_state();
  const auto rows = history(solver, state, 15);
  CHECK(ledger_error(rows) < 0.01);
  const auto onset = std::find_if(rows.begin(), rows.end(), [](const auto& r) { return r.voltage_limited; });
  REQUIRE(onset != rows.end());
  const std::vector<PancakeSummary<T>>& pancakes = rows.back().pancakes[0];
  return {static_cast<double>(onset->current),
          static_cast<double>(pancakes[0].max_temperature + pancakes[1].max_temperature) / 2};
}

}  // namespace

TEST_CASE("a quench is the same in every scalar, and with a user's operator and E(J) law", "[slow]") {
  const auto reference = ramp_into_quench<double>();
  for (const auto& other :
       {ramp_into_quench<float>(), ramp_into_quench<long double>(),
        ramp_into_quench<double, CoupledSolver<double, DenseInductance<>, OwnPowerLaw>>()}) {
    CHECK(other[0] == within(2e-4, reference[0]));
    CHECK(other[1] == within(3e-4, reference[1]));
  }
}
