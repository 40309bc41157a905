// The measured resistivity of the contact between turns, against temperature and pressure.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

/// A policy for `TurnContact::resistivity`. The points form one curve against pressure for each temperature,
/// and the curves need not share their pressures. The logarithm of the resistivity is linear in pressure
/// along a curve, and in temperature from curve to curve. Beyond the ends of either it is held.
template <std::floating_point Scalar = double>
class ContactTable {
 public:
  /// One measurement. Leave the temperature, or the pressure, at zero in all if the law is not to follow it.
  struct Point {
    Scalar temperature = 0;  ///< K
    Scalar pressure = 0;     ///< Pa, positive in compression.
    Scalar resistivity = 0;  ///< Ω·m²
  };

  /// Takes the points in any order. `name` is for messages. Throws InvalidInput for a value out of its range,
  /// or two points at one temperature and pressure.
  explicit ContactTable(std::vector<Point> points, std::string name = "contact resistivity")
      : name_(std::move(name)) {
    detail::require(!points.empty(), name_, ": the table has no points");
    for (Index k = 0; k < std::ssize(points); ++k) {
      const std::string of = detail::message(name_, ", point ", k + 1, ": the ");
      detail::require_non_negative(of + "temperature", points[k].temperature);
      detail::require_non_negative(of + "pressure", points[k].pressure);
      detail::require_positive(of + "resistivity", points[k].resistivity);
    }
    std::ranges::sort(points, {}, [](const Point& p) { return std::pair(p.temperature, p.pressure); });
    for (const Point& point : points) {
      if (temperatures_.empty() || point.temperature > temperatures_.back()) {
        temperatures_.push_back(point.temperature);
        curves_.emplace_back();
      }
      Curve& curve = curves_.back();
      detail::require(curve.pressures.empty() || point.pressure > curve.pressures.back(), name_,
                      ": there are two points at ", point.temperature, " K and ", point.pressure, " Pa");
      curve.pressures.push_back(point.pressure);
      curve.logarithms.push_back(std::log(point.resistivity));
    }
  }

  /// The resistivity, Ω·m², at a temperature (K) and a contact pressure (Pa).
  Scalar operator()(Scalar temperature, Scalar pressure) const {
    return std::exp(between(temperatures_, temperature, [&](Index t) {
      return between(curves_[t].pressures, pressure, [&](Index p) { return curves_[t].logarithms[p]; });
    }));
  }

  /// The span of its temperatures, unless they are all zero, and the pressures that all its curves cover.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const {
    if (temperatures_.back() == 0 && !depends_on_pressure()) return {};
    StatedRange<Scalar> range{.name = name_, .min_temperature = temperatures_.front()};
    if (temperatures_.back() > 0) range.max_temperature = temperatures_.back();
    for (const Curve& curve : curves_) {
      if (curve.pressures.size() == 1) continue;
      range.min_pressure = std::max(range.min_pressure, curve.pressures.front());
      range.max_pressure = std::min(range.max_pressure, curve.pressures.back());
    }
    return {range};
  }

  /// Whether any of its curves has more than one pressure.
  [[nodiscard]] bool depends_on_pressure() const {
    return std::ranges::any_of(curves_, [](const Curve& curve) { return curve.pressures.size() > 1; });
  }

 private:
  struct Curve {
    std::vector<Scalar> pressures, logarithms;
  };

  /// Interpolates `value(index of a node)` along a line.
  template <class Value>
  static Scalar between(const std::vector<Scalar>& nodes, Scalar x, const Value& value) {
    const Index next = std::upper_bound(nodes.begin(), nodes.end(), x) - nodes.begin();
    if (next == 0) return value(0);
    const Scalar low = value(next - 1);
    if (next == std::ssize(nodes)) return low;
    return low + (value(next) - low) * ((x - nodes[next - 1]) / (nodes[next] - nodes[next - 1]));
  }

  std::string name_;
  std::vector<Scalar> temperatures_;
  std::vector<Curve> curves_;
};

}  // namespace htsmag
