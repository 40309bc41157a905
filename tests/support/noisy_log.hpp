// Logs of a known signal, with seeded noise that is the same with every standard library.
#pragma once

#include <cmath>
#include <functional>
#include <random>
#include <vector>

#include "htsmag/core/waveform.hpp"

namespace htsmag::testing {

struct Logger {
  double noise = 0.01;  ///< The standard deviation.
  unsigned seed = 1;
  bool uniform = false;  ///< Otherwise Gaussian.
  double step = 0;       ///< Of the rounding.
  double jitter = 0;     ///< Of the times, as a share of the interval.
  Index intervals = 3450;
  double end = 345;  ///< s

  template <class T = double>
  [[nodiscard]] Waveform<T> log(const std::function<double(double)>& signal) const {
    std::mt19937 bits(seed);
    const auto draw = [&] { return (static_cast<double>(bits()) + 0.5) / 4294967296.0; };
    std::vector<typename Waveform<T>::Point> points;
    for (Index k = 0; k <= intervals; ++k) {
      const double late = k % intervals == 0 ? 0 : jitter * (2 * draw() - 1), a = draw(), b = draw();
      const double time = end * (static_cast<double>(k) + late) / static_cast<double>(intervals);
      const double error =
          uniform ? std::sqrt(12.0) * (a - 0.5) : std::sqrt(-2 * std::log(a)) * std::cos(2 * pi<double> * b);
      const double value = signal(time) + noise * error;
      points.push_back(
          {static_cast<T>(time), static_cast<T>(step > 0 ? step * std::round(value / step) : value)});
    }
    return Waveform<T>(points);
  }
};

inline Waveform<> trapezoid(double top) {
  return {{0, 0}, {100, top}, {170, top}, {270, 0}, {345, 0}};
}

}  // namespace htsmag::testing
