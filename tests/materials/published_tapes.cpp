// The built-in Kc laws against published tape currents: the table in docs/materials.md, which has the
// sources.
#include <cmath>
#include <numbers>

#include "htsmag/coupling/ranges.hpp"
#include "htsmag/materials/critical_current.hpp"
#include "htsmag/materials/two_branch_kc.hpp"
#include "support/catch.hpp"

using namespace htsmag;

namespace {

struct PublishedCurrent {
  double temperature, field, degrees;
  double amperes;  // Of 4 mm.
  double ratio;    // The law's current over that, as the manual gives it.
};

template <class Law>
bool is_warned_of(const Law& law, const PublishedCurrent& p) {
  std::vector<RangeExcursion<>> found;
  detail::add_excursions<double>(found, law.stated_ranges(), {p.temperature, p.temperature, p.field, p.field},
                                 "coil");
  for (const RangeExcursion<>& excursion : found) CHECK_THAT(excursion.describe(), Contains("known to fail"));
  return !found.empty();
}

/// A law that is used without a warning gives from 0.3 to 1.25 of the published current.
template <class Law>
void hold_against(const Law& law, std::initializer_list<PublishedCurrent> points, int expected_warnings) {
  int warnings = 0;
  for (const PublishedCurrent& p : points) {
    CAPTURE(p.temperature, p.field, p.degrees);
    const double angle = p.degrees * std::numbers::pi / 180;
    const double ratio =
        4e-3 * law({p.field * std::cos(angle), p.field * std::sin(angle)}, p.temperature) / p.amperes;
    CHECK(ratio == Approx(p.ratio).margin(p.ratio < 3 ? 0.005 : 0.05));
    const bool warned = is_warned_of(law, p);
    warnings += warned ? 1 : 0;
    CHECK((warned || (ratio >= 0.3 && ratio <= 1.25)));
  }
  CHECK(warnings == expected_warnings);
}

}  // namespace

TEST_CASE("the THEVA fit against published tape") {
  // All of these lie below the fit's 10 T.
  hold_against(theva_apc(),
               {{20, 1, 0, 1222, 0.36},
                {20, 8, 0, 520, 0.52},
                {20, 8, 120, 1017, 0.44},
                {40, 8, 0, 243, 0.41},
                {40, 8, 120, 347, 0.48},
                {70, 8, 30, 13.7, 1.53},
                {77.5, 0, 0, 152, 0.18},
                {77.5, 8, 30, 0.769, 18.7},
                {77.5, 8, 120, 7.96, 3.2}},
               9);
  CHECK(!is_warned_of(theva_apc(), {4.2, 40, 0, 0, 0}));
  CHECK(!is_warned_of(theva_apc(), {40, 10, 0, 0, 0}));
  CHECK(is_warned_of(theva_apc(), {70, 10, 0, 0, 0}));
}

TEST_CASE("the Fujikura fit against published tape") {
  hold_against(fujikura(),
               {{4.2, 5, 0, 1194, 0.42},
                {4.2, 24, 0, 365, 0.40},
                {20, 5, 0, 640, 0.51},
                {20, 5, 90, 1827, 0.79},
                {20, 24, 0, 178, 0.49},
                {77, 0, 0, 130, 1.23},
                // Other makers' tape.
                {40, 7, 0, 166, 0.77},
                {77.5, 1, 0, 38.5, 0.91},
                {77.5, 3, 0, 18.6, 0.04},
                {70, 8, 0, 21.7, 0}},
               2);
  // Up to its warm limit, and not far beyond, the fit keeps the peak in the tape's plane at its highest
  // field.
  CHECK(fujikura()({0, 30}, 40) > 1.5 * fujikura()({30, 0}, 40));
  CHECK(fujikura()({0, 30}, 45) == fujikura()({30, 0}, 45));
}

TEST_CASE("the SuperPower fit against published tape") {
  hold_against(superpower(),
               {{5, 14, 0, 821, 0.30},
                {5, 14, 90, 1911, 0.64},
                {20, 1, 0, 1172, 0.90},
                {20, 8, 0, 308, 0.82},
                {20, 7, 88, 1315, 0.89},
                {20, 19, 0, 268, 0.40},
                {50, 1, 0, 353, 0.81},
                {50, 8, 0, 85.0, 0.71},
                {77, 0, 0, 120, 0.10}},
               1);
}
