// One material property against temperature and field, with its source and the range in which it holds.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/ranges.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

/// A constant, a table, a callable of T, or a callable of T and |B|. The default is a property that is not
/// given, whose use throws. Too slow for a loop over cells: tables.hpp makes the fast policies.
template <Real Scalar = double>
class Property {
 public:
  /// One row of a table.
  struct Point {
    Scalar temperature{0};  ///< K
    Scalar value{0};        ///< In the SI unit of the property.
  };

  Property() = default;

  /// A value that is the same at every temperature and field.
  template <class Number>
  requires std::is_arithmetic_v<Number> || std::same_as<Number, Scalar> Property(const Number& constant) {
    if constexpr (std::is_arithmetic_v<Number>) {
      function_ = Constant{Scalar(static_cast<Primal<Scalar>>(constant))};
    } else {
      function_ = Constant{constant};
    }
  }

  /// A callable `f(temperature in K)` or `f(temperature in K, |B| in T)`.
  template <class Function>
  requires(std::is_invocable_r_v<Scalar, const Function&, Scalar, Scalar> ||
           std::is_invocable_r_v<Scalar, const Function&, Scalar>) Property(Function function) {
    if constexpr (std::is_invocable_v<const Function&, Scalar, Scalar>) {
      function_ = std::move(function);
    } else {
      function_ = [f = std::move(function)](const Scalar& t, const Scalar&) -> Scalar { return f(t); };
    }
  }

  /// Joins two or more points, at rising temperatures, by straight lines. Its range is the span of the
  /// points, and outside that it keeps the end values.
  static Property table(std::vector<Point> points) { return tabulated(std::move(points), false); }
  /// The same with lines in ln(value) against ln(T), which follow a power law exactly. Both must be positive.
  static Property log_table(std::vector<Point> points) { return tabulated(std::move(points), true); }

  /// A copy whose `source()` is this text.
  [[nodiscard]] Property with_source(std::string_view source) const {
    Property copy = *this;
    copy.source_ = source;
    return copy;
  }

  /// A copy that is stated to hold between two temperatures (K) and up to a field (T). Its values are
  /// unchanged.
  [[nodiscard]] Property with_range(Primal<Scalar> min_temperature, Primal<Scalar> max_temperature,
                                    Primal<Scalar> max_field = infinity<Scalar>) const {
    detail::require(min_temperature <= max_temperature && max_field >= 0, "the range from ", min_temperature,
                    " to ", max_temperature, " K and up to ", max_field, " T is empty");
    Property copy = *this;
    copy.range_ = {
        .min_temperature = min_temperature, .max_temperature = max_temperature, .max_field = max_field};
    return copy;
  }

  /// The value at a temperature (K) and a field (|B| in T), also outside its range. Throws unless `given()`.
  Scalar operator()(const Scalar& temperature, const Scalar& field = Scalar(0)) const {
    detail::require(given(), "the property is not given");
    return function_(temperature, field);
  }

  /// False for a default-constructed property.
  [[nodiscard]] bool given() const { return static_cast<bool>(function_); }
  /// Where the data come from, or an empty string.
  [[nodiscard]] const std::string& source() const { return source_; }
  /// Where the data hold. It is unlimited unless a table or `with_range` has set it.
  [[nodiscard]] const StatedRange<Scalar>& range() const { return range_; }

 private:
  struct Constant {
    Scalar value;
    Scalar operator()(const Scalar& /*temperature*/, const Scalar& /*field*/) const { return value; }
  };

  struct Table {
    std::vector<Point> points;
    bool logarithmic;

    Scalar operator()(const Scalar& t, const Scalar& /*field*/) const {
      using std::exp, std::log;
      if (t <= points.front().temperature) return points.front().value;
      if (t >= points.back().temperature) return points.back().value;
      const auto next = std::partition_point(points.begin() + 1, points.end() - 1,
                                             [&](const Point& point) { return point.temperature <= t; });
      const Point &a = *(next - 1), &b = *next;
      if (!logarithmic)
        return a.value + (b.value - a.value) * ((t - a.temperature) / (b.temperature - a.temperature));
      return a.value *
             exp(log(b.value / a.value) * log(t / a.temperature) / log(b.temperature / a.temperature));
    }
  };

  static Property tabulated(std::vector<Point> points, bool logarithmic) {
    detail::require(points.size() >= 2, "a table has ", points.size(), " points; it needs at least 2");
    for (Index k = 0; k < std::ssize(points); ++k) {
      const Point& point = points[k];
      const std::string name = detail::message("table point ", k + 1, ": the ");
      detail::require_non_negative(name + "temperature", point.temperature);
      detail::require_finite(name + "value", point.value);
      if (logarithmic) {
        detail::require_positive(name + "temperature", point.temperature);
        detail::require_positive(name + "value", point.value);
      }
      if (k == 0) continue;
      detail::require(point.temperature > points[k - 1].temperature, name, "temperature is ",
                      point.temperature, " K; it must be above the one before, ", points[k - 1].temperature,
                      " K");
    }
    const Primal<Scalar> first = primal(points.front().temperature), last = primal(points.back().temperature);
    return Property(Table{std::move(points), logarithmic}).with_range(first, last);
  }

  std::function<Scalar(const Scalar&, const Scalar&)> function_;
  std::string source_;
  StatedRange<Scalar> range_;
};

/// A value in the plane of a sheet and along its normal. One number stands for both.
template <Real Scalar = double>
struct Directional {
  Scalar in_plane;  ///< Along the sheet, in any direction.
  Scalar normal;    ///< Across the sheet.

  /// An isotropic value.
  Directional(const Scalar& both) : in_plane(both), normal(both) {}
  /// One value for each direction.
  Directional(Scalar in_plane_value, Scalar normal_value)
      : in_plane(std::move(in_plane_value)), normal(std::move(normal_value)) {}
};

/// A property of a sheet: anything that makes a Property for both directions, or `{in_plane, normal}`.
template <Real Scalar = double>
class DirectionalProperty {
 public:
  DirectionalProperty() = default;

  /// An isotropic property, from a number, a callable or a Property.
  template <class Both>
  requires(!std::same_as<Both, DirectionalProperty> && std::convertible_to<Both, Property<Scalar>>)
      DirectionalProperty(Both both)
      : in_plane_(std::move(both)) {}

  /// One property for each direction.
  DirectionalProperty(Property<Scalar> in_plane, Property<Scalar> normal)
      : in_plane_(std::move(in_plane)), normal_(std::move(normal)), isotropic_(false) {}

  /// Both values at a temperature (K) and a field (|B| in T).
  Directional<Scalar> operator()(const Scalar& temperature, const Scalar& field = Scalar(0)) const {
    if (isotropic_) return in_plane_(temperature, field);
    return {in_plane_(temperature, field), normal_(temperature, field)};
  }

  /// The property along the sheet.
  [[nodiscard]] const Property<Scalar>& in_plane() const { return in_plane_; }
  /// The property across the sheet. For an isotropic one, it is `in_plane()`.
  [[nodiscard]] const Property<Scalar>& normal() const { return isotropic_ ? in_plane_ : normal_; }

  /// Where both directions hold.
  [[nodiscard]] StatedRange<Scalar> range() const {
    StatedRange<Scalar> both = in_plane_.range();
    detail::narrow_range(both, normal().range());
    return both;
  }

 private:
  Property<Scalar> in_plane_, normal_;
  bool isotropic_ = true;
};

}  // namespace htsmag
