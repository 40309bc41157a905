// Sines and repeated waveforms.
#include <random>

#include "htsmag/core/waveform_checks.hpp"
#include "support/catch.hpp"

namespace waveform_test {

using namespace htsmag;

TEST_CASE("any sine has its formula, two corners, and a stop at every peak, crossing and cycle bound") {
  std::mt19937 random(5);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random()) / 4294967296.0;
  };
  for (int draw = 0; draw < 40; ++draw) {
    const double phase = draw % 2 == 0 ? between(-360, 360) : 90 * std::round(between(-4, 4));
    const double cycles = draw % 4 < 2 ? between(0.1, 6) : std::ceil(between(0, 6));
    const Sine<> s{between(-9, 9), std::pow(10, between(-2, 3)), between(-9, 9), phase, between(0, 5),
                   cycles};
    const Waveform<> wave = Waveform<>::sine(s);
    const double end = s.start + s.cycles / s.frequency;
    const auto angle = [&](double t) {
      return 2 * pi<double> * s.frequency * (std::clamp(t, s.start, end) - s.start) +
             phase * pi<double> / 180;
    };
    CAPTURE(draw);
    for (int k = 0; k < 20; ++k) {
      const double t = s.start + between(-0.2, 1.2) * (end - s.start);
      CHECK(wave(t) == Approx(s.offset + s.amplitude * std::sin(angle(t))).epsilon(0).margin(1e-9));
    }
    CHECK(wave.next_corner(-1) == s.start);
    CHECK(wave.next_corner(s.start) == within(1e-14, end));
    CHECK(wave.next_corner(end + 1) == infinity<double>);

    const std::vector<double>& bounds = wave.cycle_bounds();
    Index landed = bounds.empty() ? 0 : 1;
    for (double t = s.start; std::isfinite(wave.next_stop(t));) {
      const double next = wave.next_stop(t), quadrant = std::floor(angle(t) / (pi<double> / 2) + 1e-9);
      CHECK(angle(next) / (pi<double> / 2) <= quadrant + 1 + 1e-9);
      landed += std::ranges::count(bounds, next);
      t = next;
    }
    CHECK(landed == (cycles < 1 ? 0 : std::llround(std::floor(cycles)) + 1));
    if (cycles >= 1) CHECK(detail::swing(wave, 0.0, end) == within(1e-12, 2 * std::abs(s.amplitude)));
  }
}

TEST_CASE("a sine starts and ends exactly on its offset, may be led in, and is scaled whole") {
  const Waveform<> wave = Waveform<>::sine({.amplitude = 3, .frequency = 50, .phase_deg = 180, .cycles = 7});
  CHECK((wave(0) == 0 && wave(1) == 0 && wave(0.005) == -3));
  const Waveform<> ripple = Waveform<>::sine({2, 1, 100, 0, 10, 2}, {{0, 0}, {5, 100}}).scaled(-0.5);
  CHECK((ripple(1) == -10 && ripple(7) == -50 && ripple.next_corner(1) == 5 && ripple.next_corner(5) == 10));
  CHECK(ripple(10.125) == within(1e-14, -50 - std::sqrt(0.5)));
  CHECK(!without_start_offset(Waveform<>::sine({100, 1, 0.1, 0, 0, 0.5})).piecewise_linear());
}

TEST_CASE("a repeated waveform runs through its cycle again and again") {
  const Waveform<> once{{0, 0}, {2, 4}, {3, 1}, {4, 2}};
  const Waveform<> wave = once.repeated(3, 1);
  CHECK(wave.cycle_bounds() == std::vector<double>{1, 4, 7, 10});
  for (const double t : {1.0, 1.5, 2.25, 3.5}) CHECK((wave(t + 3) == once(t) && wave(t + 6) == once(t)));
  CHECK((wave(0.5) == 1 && wave(11) == 2 && wave.next_corner(6.5) == 7 && wave.warnings().empty()));
  CHECK(once.cycle_bounds().empty());

  const Waveform<> noisy = Waveform<>{{0, 0}, {1, 100}, {2, 0.5}}.repeated(2);
  CHECK((noisy(2) == 0 && noisy(3) == 100 && noisy.warnings().size() == 1));
}

TEST_CASE("a sine or a repeat that cannot be made is refused") {
  const Waveform<> tooth{{0, 0}, {1, 1}, {2, 0}};
  CHECK_THROWS_WITH(Waveform<>::sine({1, 0}), Contains("frequency is 0"));
  CHECK_THROWS_WITH(Waveform<>::sine({.amplitude = 1, .frequency = 1, .cycles = 1e12}),
                    Contains("the limit is"));
  CHECK_THROWS_WITH(Waveform<>::sine({.amplitude = 1, .frequency = 1e9, .start = 1e9}), Contains("rounding"));
  CHECK_THROWS_WITH(Waveform<>::sine({1, 1}, {{0, 0}}), Contains("lead-in must end before"));
  CHECK_THROWS_WITH(Waveform<>::sine({1, 1}).repeated(2), Contains("give it more cycles"));
  CHECK_THROWS_WITH(tooth.repeated(0), Contains("number of cycles is 0"));
  CHECK_THROWS_WITH(tooth.repeated(Index{1} << 62), Contains("the limit is"));
  CHECK_THROWS_WITH(tooth.repeated(2, 0.5), Contains("must end as it starts"));
  CHECK_THROWS_WITH(tooth.repeated(2, 2), Contains("the cycle starts at 2 s"));
}

}  // namespace waveform_test
