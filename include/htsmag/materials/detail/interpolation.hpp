// The grids under the fast policies. Their nodes divide each octave evenly, so a number's leading bits are
// its interval: a logarithmic grid without a logarithm.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <vector>

#include "htsmag/core/scalar.hpp"
#include "htsmag/materials/detail/elementary.hpp"

namespace htsmag::detail {

/// From 2^First to 2^Last, with 2^Bits intervals in each octave.
template <Real Scalar, int First, int Last, int Bits>
struct OctaveAxis {
  using Number = Primal<Scalar>;
  static constexpr Index intervals = Index{Last - First} << Bits;

  static constexpr std::array<Number, intervals + 1> nodes = [] {
    std::array<Number, intervals + 1> values{};
    Number octave = 1;
    for (int k = First; k < 0; ++k) octave /= 2;
    for (int k = 0; k < First; ++k) octave *= 2;
    for (Index k = 0; k <= intervals; ++k) {
      const Index part = k % (1 << Bits);
      if (k > 0 && part == 0) octave *= 2;
      values[k] = octave + octave * static_cast<Number>(part) / (1 << Bits);
    }
    return values;
  }();

  /// Exact, since the widths are powers of two.
  static constexpr std::array<Number, intervals> inverse_widths = [] {
    std::array<Number, intervals> values{};
    for (Index k = 0; k < intervals; ++k) values[k] = 1 / (nodes[k + 1] - nodes[k]);
    return values;
  }();

  struct Place {
    Index interval;
    Scalar offset;  ///< From the interval's first node to the nearest point of the axis.
    Scalar beyond;  ///< From that point to the argument: zero on the axis.
  };

  /// The interval is valid for every argument. NaN gives a NaN offset.
  static Place locate(const Scalar& x) {
    // A long double has no portable bits; rounded, it still finds the interval to within 1e-16.
    using Key = std::conditional_t<std::same_as<Number, float>, float, double>;
    using Word = std::conditional_t<std::same_as<Number, float>, std::uint32_t, std::uint64_t>;
    constexpr int shift = std::numeric_limits<Key>::digits - 1 - Bits;
    constexpr Word first = Word{std::numeric_limits<Key>::max_exponent - 1 + First} << Bits;
    const Scalar inside = elementary::clamp(x, nodes.front(), nodes.back());
    const Word leading = std::bit_cast<Word>(static_cast<Key>(primal(inside))) >> shift;
    const auto interval = static_cast<Index>(std::min<Word>(leading - first, intervals - 1));
    return {interval, inside - nodes[interval], x - inside};
  }

  static Number width(Index interval) { return nodes[interval + 1] - nodes[interval]; }
};

/// 1 to 2048 K. Whole kelvins are nodes up to 128 K, and so is 300 K: the built-in fits have kinks there.
template <Real Scalar>
using TemperatureAxis = OctaveAxis<Scalar, 0, 11, 6>;

/// `Count` non-negative functions of temperature and field: linear in T, cubic in B, continuous in both, and
/// constant beyond 1 to 2048 K and 0 to almost 128 T.
template <Real Scalar, int Count>
class TemperatureFieldTable {
  using Number = Primal<Scalar>;
  using Temperatures = TemperatureAxis<Scalar>;
  using Fields = OctaveAxis<Scalar, -4, 7, 1>;  // Of |B| plus its first node.
  using Cubic = std::array<std::array<Scalar, Count>, 4>;

 public:
  using Values = std::array<Scalar, Count>;
  static constexpr Number max_field = Fields::nodes.back() - Fields::nodes.front();

  /// `function(temperature, field)` returns the Values.
  template <class Function>
  explicit TemperatureFieldTable(const Function& function) : cubics_(Fields::intervals * rows) {
    for (Index k = 0; k < rows; ++k) {
      const Scalar temperature(Temperatures::nodes[k]);
      std::array<Values, 4> samples;
      samples[3] = function(temperature, Scalar(0));
      for (Index m = 0; m < Fields::intervals; ++m) {
        const Number start = Fields::nodes[m] - Fields::nodes.front(), width = Fields::width(m);
        samples[0] = samples[3];
        for (int s = 1; s < 4; ++s) samples[s] = function(temperature, Scalar(start + width * Number(s) / 3));
        cubics_[m * rows + k] = fit(samples, width);
      }
    }
  }

  Values operator()(const typename Temperatures::Place& t, const Scalar& field) const {
    using std::abs;
    const auto b = Fields::locate(abs(field) + Fields::nodes.front());
    const Cubic* pair = &cubics_[b.interval * rows + t.interval];
    const Scalar share = t.offset * Temperatures::inverse_widths[t.interval];
    Values values;
    for (int n = 0; n < Count; ++n) {
      const auto at = [&](const Cubic& c) -> Scalar {
        return c[0][n] + b.offset * (c[1][n] + b.offset * (c[2][n] + b.offset * c[3][n]));
      };
      const Scalar low = at(pair[0]);
      values[n] = low + share * (at(pair[1]) - low);
    }
    return values;
  }

 private:
  static constexpr Index rows = Temperatures::intervals + 1;

  /// The cubic through four even samples, or their chord where a step in the data might make it negative.
  static Cubic fit(const std::array<Values, 4>& samples, Number width) {
    const Number h = width / 3;
    Cubic cubic;
    for (int n = 0; n < Count; ++n) {
      const Scalar &y0 = samples[0][n], &y1 = samples[1][n], &y2 = samples[2][n], &y3 = samples[3][n];
      const Scalar first = y1 - y0, second = (y2 - y1) - first, third = (y3 - y2) - (y2 - y1) - second;
      // The cubic stays within the range of its ends and these two Bézier ordinates (here times 6).
      const bool safe = 18 * primal(y1) + 2 * primal(y3) >= 5 * primal(y0) + 9 * primal(y2) &&
                        18 * primal(y2) + 2 * primal(y0) >= 5 * primal(y3) + 9 * primal(y1);
      cubic[0][n] = y0;
      cubic[1][n] = (y3 - y0) / width;
      cubic[2][n] = cubic[3][n] = Scalar(0);
      if (!safe) continue;
      cubic[1][n] = (first - second / Number(2) + third / Number(3)) / h;
      cubic[2][n] = (second - third) / (2 * h * h);
      cubic[3][n] = third / (6 * h * h * h);
    }
    return cubic;
  }

  std::vector<Cubic> cubics_;
};

}  // namespace htsmag::detail
