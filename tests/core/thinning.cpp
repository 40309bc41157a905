// Thinning, on logs of known signals.
#include "htsmag/core/waveform_thinning.hpp"
#include "support/catch.hpp"
#include "support/noisy_log.hpp"

using namespace htsmag;
using namespace htsmag::testing;

namespace thinning {

template <class T>
Index count(const Waveform<T>& wave, T (Waveform<T>::*next)(T) const = &Waveform<T>::next_corner) {
  Index found = 0;
  for (T time = (wave.*next)(-1); std::isfinite(time); time = (wave.*next)(time)) ++found;
  return found;
}

bool has_kink(const Waveform<>& wave, double time, double within = 1e-9) {
  return wave.next_kink(time - within) <= time + within;
}

TEST_CASE("a noisy trapezoid is thinned to its corners, without bias") {
  for (unsigned seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    const double top = seed % 3 == 0 ? 20.3 : 147.7;
    const Logger logger{.noise = seed % 4 == 3 ? 0.002 : 0.01,
                        .seed = seed,
                        .uniform = seed % 2 == 0,
                        .step = seed % 4 >= 2 ? 0.01 : 0,
                        .jitter = seed >= 12 ? 0.4 : 0};
    const Waveform<> wave = thinned(logger.log(trapezoid(top)), 1e-3);
    CHECK(count(wave) <= 14);
    for (const double time : {101.0, 135.0, 169.0}) CHECK(wave(time) == Approx(top).epsilon(0).margin(0.003));
    CHECK(wave(60) - wave(40) == within(1e-3, top / 5));
  }
  CHECK(count(thinned(Logger().log<float>(trapezoid(150)), 1e-3F)) <= 8);
  CHECK(count(thinned(Logger{.noise = 0}.log(trapezoid(150)), 1e-3)) == 5);
  // Each level of this slow ramp lasts for many rows.
  CHECK(count(thinned(Logger{.noise = 0, .step = 0.1}.log([](double t) { return 100 + t / 50; }), 1e-3)) ==
        2);
}

TEST_CASE("thinning keeps the pulses and corners that noise hides") {
  for (unsigned seed = 0; seed < 30; ++seed) {
    const double sign = seed % 2 == 0 ? 1 : -1, height = sign * (0.1 + 0.02 * seed);
    const double pulse = 3 + 11.3 * seed, corner = 60 + seed, box = 290 + seed;
    CAPTURE(seed, pulse, height, corner);
    const Waveform<> ramp = trapezoid(150), bend{{corner, 0}, {100, sign * 0.015 * (100 - corner)}};
    const auto signal = [&](double t) {
      return ramp(t) + bend(t) + (std::abs(t - pulse) < 0.01 ? height : 0) +
             (std::abs(t - box) < 2.05 ? 0.025 : 0);
    };
    const Waveform<> wave = thinned(Logger{.seed = seed}.log(signal), 1e-3);
    CHECK(count(wave) < 40);
    for (const double time : {pulse, 100.0, 170.0, 270.0}) CHECK(has_kink(wave, time));
    CHECK(wave(pulse) == Approx(signal(pulse)).epsilon(0).margin(0.04));
    CHECK(has_kink(wave, corner, 1));  // The slope changes by 1 %.
    CHECK(wave(box) - wave(285) == Approx(0.025).margin(0.012));
  }
}

TEST_CASE("thinning keeps a ripple, however small or fast") {
  const Waveform<> ramp = trapezoid(150);
  for (const double frequency : {0.1, 0.43, 1.3, 2.5, 3.3, 4.9}) {
    for (const auto& sizes : {std::pair{0.0, 1e-5}, {0.01, 0.02}, {0.01, 0.3}}) {
      const double noise = sizes.first, amplitude = sizes.second;
      CAPTURE(frequency, noise, amplitude);
      const auto phase = [&](double t) { return std::sin(2 * pi<double> * frequency * t); };
      const Waveform<> log = Logger{.noise = noise}.log(
          [&](double t) { return ramp(t) + (t > 110 && t < 160 ? amplitude * phase(t) : 0); });
      const Waveform<> wave = thinned(log, 1e-3);
      // As the steps see it: along lines from each corner to the next.
      std::vector<Waveform<>::Point> landed{{0, 0}};
      while (landed.back().time < 345) {
        const double next = wave.next_corner(landed.back().time);
        landed.push_back({next, wave(next)});
      }
      const Waveform<> seen(landed);
      double found = 0, whole = 0;
      for (const auto& row : log.points()) {
        if (row.time <= 110 || row.time >= 160) continue;
        found += (seen(row.time) - 150) * phase(row.time);
        whole += amplitude * phase(row.time) * phase(row.time);
      }
      CHECK(found == within(noise == 0 ? 0.01 : noise / amplitude, whole));
    }
  }
  for (const Index period : {2, 5, 8, 11, 30}) {
    CAPTURE(period);
    const Waveform<> wave = thinned(
        Logger().log([&](double t) { return 150 + (std::llround(10 * t) % period == 0 ? 0.2 : 0); }), 1e-3);
    for (Index row = 0; row < 3450; row += 17 * period) CHECK(wave(0.1 * static_cast<double>(row)) > 150.15);
  }
}

TEST_CASE("the noise of a log's first and last rows does not tilt a hold") {
  const Waveform<> holds{{100, 150}, {150, 100}};
  for (unsigned seed = 0; seed < 4; ++seed) {
    const Waveform<> wave = thinned(Logger{.noise = 0.1, .seed = seed}.log(holds), 1e-3);
    CAPTURE(seed);
    CHECK(std::abs(wave(4) - 150) < 0.02);
    CHECK(std::abs(wave(340) - 100) < 0.02);
  }
}

TEST_CASE("a list of small steps keeps every hold") {
  std::vector<Waveform<>::Point> points{{0, 0}};
  for (Index k = 0; k < 82; ++k)
    points.push_back(
        {static_cast<double>(600 + 60 * k), 300 + 0.25 * std::floor(static_cast<double>(k) / 2)});
  const Waveform<> wave = thinned(Waveform<>(points), 1e-3);
  for (const auto& point : points) CHECK((wave(point.time) == point.value && has_kink(wave, point.time)));
}

TEST_CASE("a tight tolerance follows a log as it is given") {
  const Waveform<> log = Logger().log(trapezoid(150));
  for (const double tolerance : {1e-5, 0.0}) {
    const Waveform<> wave = thinned(thinned(log, tolerance), 1e-3);
    CHECK(std::ranges::all_of(log.points(), [&](const auto& row) { return wave(row.time) == row.value; }));
  }
  CHECK(count(thinned(log, 0), &Waveform<>::next_kink) == 3451);
  CHECK_THROWS_WITH(thinned(log, -1), Contains("the tolerance of thinning is -1"));
}

TEST_CASE("a curve in points keeps its values and its peaks, and has kinks only where it is not smooth") {
  const auto sine = [](double t) { return std::sin(2 * pi<double> * t); };
  for (const Index intervals : {30, 124, 10'000}) {
    const Waveform<> given = Logger{.noise = 0, .intervals = intervals, .end = 1}.log(sine);
    const Waveform<> wave = thinned(given, 1e-3);
    CHECK(count(wave, &Waveform<>::next_kink) == 2);
    CHECK(count(wave) < 70);
    CHECK(count(thinned(given, 1e-5)) >= std::min<Index>(intervals * 3 / 4, 500));
    CHECK(wave(0.3) == within(1e-12, given(0.3)));
    if (intervals % 4 == 0) CHECK(wave.next_corner(0.2499) == 0.25);
  }
  const auto bent = [&](double t) { return sine(t) + 0.1 * std::max(t - 0.3, 0.0); };
  CHECK(has_kink(thinned(Logger{.noise = 0, .intervals = 5000, .end = 1}.log(bent), 1e-3), 0.3));
}

TEST_CASE("short lists and their repeats are not thinned, and a log's cycles keep their bounds") {
  const Waveform<> list{{0, 0}, {1, 100}, {2, 200}, {3, 300.01}, {4, 300}, {5, 300.01}};
  CHECK(count(thinned(list.repeated(100, 3), 1e-3), &Waveform<>::next_kink) == 204);

  const Waveform<> cycles = Logger().log(trapezoid(150)).repeated(3), wave = thinned(cycles, 1e-3);
  CHECK(count(wave) <= 20);
  CHECK(wave.cycle_bounds() == cycles.cycle_bounds());
  for (const double bound : cycles.cycle_bounds()) CHECK(wave.next_corner(bound - 1e-6) == bound);
  CHECK(wave(135 + 2 * 345) == within(1e-9, wave(135)));
}

TEST_CASE("a long log of many cycles is thinned", "[slow]") {
  const auto triangles = [](double t) { return std::abs(std::fmod(t, 200) - 100); };
  const Waveform<> log = Logger{.intervals = 200'000, .end = 200'000}.log(triangles);
  CHECK(count(thinned(log, 1e-3)) == within(0.02, 2001));
}

}  // namespace thinning
