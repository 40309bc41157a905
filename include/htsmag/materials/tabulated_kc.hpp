// The critical current and n-value of a tape, interpolated between measured points.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/materials/detail/measured_surface.hpp"
#include "htsmag/materials/policies.hpp"

namespace htsmag {

/// One reading of the critical current or of the n-value.
template <Real Scalar = double>
struct MeasuredPoint {
  Primal<Scalar> temperature = 0;  ///< K, from 0 to 1000.
  Primal<Scalar> field = 0;        ///< |B| in T, from 0 to 200.
  Primal<Scalar> angle = 0;        ///< From the tape's normal in radians, from −4π to 4π.
  Primal<Scalar> value = 0;        ///< Kc in A/m, or the n-value, which is at least 1.
  Index line = 0;                  ///< In its file, for messages. If 0, its place in the list is used.
};

/// The readings of one quantity, from which a TabulatedKc is made.
template <Real Scalar = double>
struct Measurements {
  std::string name = "critical-current table";  ///< For messages and stated ranges.
  std::vector<MeasuredPoint<Scalar>> points{};  ///< In any order. They need not fill a grid.
  /// From the reader of their file. They come first in the law's `assumptions()`.
  std::vector<std::string> warnings{};
  std::string caveat{};  ///< Ends each assumption that may follow from a skipped column.
};

/// How Kc is continued above the highest measured field.
enum class AboveField {
  power_law,  ///< B^−α, fitted at each angle and temperature to the top octave of fields, with α ≥ 0.
  hold,       ///< Keeps its value at the highest field.
  zero,       ///< Falls linearly to zero at 1.05 times the highest field.
  /// Puts the limit in `enforced_ranges()`. Trial iterations may pass it, and then get `power_law`.
  refuse
};

/// How Kc is continued from the warmest measurement to the critical temperature.
enum class AboveTemperature {
  exponential,  ///< exp(−T/T*), less the constant that makes it zero at the critical temperature.
  linear,       ///< A straight line to zero at the critical temperature.
  hold,         ///< Keeps its value, and falls to zero over the last 2 K only.
  /// Puts the limit in `enforced_ranges()`. Trial iterations may pass it, and then get `exponential`.
  refuse
};

/// How Kc is continued below the coldest measurement.
enum class BelowTemperature {
  hold,         ///< Keeps its value at the coldest temperature.
  exponential,  ///< Rises as exp(−T/T*).
  /// Puts the limit in `enforced_ranges()`. Trial iterations may pass it, and then get `hold`.
  refuse
};

/// How a TabulatedKc groups its points, and how it continues beyond them.
template <Real Scalar = double>
struct TabulatedKcOptions {
  AboveField above_field = AboveField::power_law;                      ///< Past the highest field.
  AboveTemperature above_temperature = AboveTemperature::exponential;  ///< Past the warmest scan.
  BelowTemperature below_temperature = BelowTemperature::hold;         ///< Past the coldest scan.
  /// Kc is zero from here up, K. It must be above every measured temperature.
  Primal<Scalar> critical_temperature = 92;
  /// T* in exp(−T/T*), K, for a table that spans under 5 K. In a wider table, T* follows from the scans at
  /// each end, for each field and angle.
  Primal<Scalar> decay_temperature = 20;
  /// Measured temperatures with gaps no larger than this count as one scan, K.
  Primal<Scalar> temperature_tolerance = detail::constant<Scalar>(0.25L);
  RepeatedPoints repeated_points = RepeatedPoints::automatic;  ///< For readings at the same point.
};

/// A CriticalCurrentLaw from measurements. Between the points, ln Kc is linear in the angle, ln B and T. So
/// it is continuous, meets every point and overshoots none. Copies share their data.
template <Real Scalar = double>
class TabulatedKc {
  using Number = Primal<Scalar>;

 public:
  /// A law without n-values. Throws InvalidInput if the points are unusable or do not suit the options.
  explicit TabulatedKc(const Measurements<Scalar>& kc, const TabulatedKcOptions<Scalar>& options = {})
      : TabulatedKc(kc, {}, options) {}

  /// A law with n-values. These may be measured at other points than Kc, or be empty.
  TabulatedKc(const Measurements<Scalar>& kc, const Measurements<Scalar>& n_values,
              const TabulatedKcOptions<Scalar>& options)
      : data_(std::make_shared<const Data>(kc, n_values, options)) {}

  /// Kc in A/m, for the field `b` (T) and the temperature (K). Below 10 mT the dependence on angle fades, to
  /// the mean of the zero-field points.
  Scalar operator()(const FluxDensity<Scalar>& b, const Scalar& temperature) const {
    return kc(polar(b), temperature);
  }

  /// Kc in A/m, by the field's magnitude (T), its angle from the normal (rad) and the temperature (K). The
  /// angle counts even at zero field, so the zero-field points come back as they were measured.
  [[nodiscard]] Scalar at(const Scalar& field, const Scalar& angle, const Scalar& temperature) const {
    using std::cos, std::sin;
    detail::require_non_negative("field", field);
    return kc({field, detail::bearing<Scalar>(cos(angle), sin(angle)), true}, temperature);
  }

  /// Whether n-values were given.
  [[nodiscard]] bool has_n_value() const { return !data_->n_values.empty(); }

  /// The exponent of the power law, for the field `b` (T) and the temperature (K). Outside its measurements
  /// it keeps the nearest value. Throws unless `has_n_value()`.
  [[nodiscard]] Scalar n_value(const FluxDensity<Scalar>& b, const Scalar& temperature) const {
    using std::exp;
    detail::require(has_n_value(), data_->name, " has no n-values");
    const Polar field = polar(b);
    return exp(between_scans(data_->n_values, temperature, [&](const Surface& s) { return s(field); }));
  }

  /// The span of the critical currents, then that of the n-values if there are any.
  [[nodiscard]] std::vector<StatedRange<Scalar>> stated_ranges() const { return data_->stated; }

  /// The limits for which the options say `refuse`, if any. The law itself never throws beyond them: the
  /// coupled solver checks its accepted steps, and a loop of your own must do so too.
  [[nodiscard]] std::vector<StatedRange<Scalar>> enforced_ranges() const { return data_->enforced; }

  /// What was skipped or corrected in the table, and assumed where it has no data, as sentences for the user.
  [[nodiscard]] const std::vector<std::string>& assumptions() const { return data_->assumptions; }
  /// The options that it was made with.
  [[nodiscard]] const TabulatedKcOptions<Scalar>& options() const { return data_->options; }

 private:
  using Surface = detail::MeasuredSurface<Number>;
  using Polar = detail::PolarField<Scalar>;
  using Scans = std::vector<detail::TemperatureScan>;
  struct Data;

  static Polar polar(const FluxDensity<Scalar>& b) {
    const bool zero = detail::square(primal(b.r)) + detail::square(primal(b.z)) == 0;
    return {zero ? Scalar(0) : b.magnitude(), detail::bearing(b.r, b.z), false};
  }

  /// Linear between scans, and constant across each scan's own scatter and beyond the ends.
  template <class Value>
  static Scalar between_scans(const std::vector<Surface>& scans, const Scalar& temperature,
                              const Value& value) {
    const Surface* scan = scans.data();
    while (scan != &scans.back() && scan[1].coldest <= primal(temperature)) ++scan;
    Scalar low = value(*scan);
    if (scan == &scans.back() || primal(temperature) <= scan->hottest) return low;
    return low + (value(scan[1]) - low) * ((temperature - scan->hottest) / (scan[1].coldest - scan->hottest));
  }

  Scalar kc(const Polar& b, const Scalar& temperature) const {
    using std::exp;
    const Data& data = *data_;
    const auto& options = data.options;
    if (primal(temperature) >= options.critical_temperature) return Scalar(0);
    const Scalar log_kc = between_scans(data.kc, temperature, [&](const Surface& s) { return s(b); });
    Scalar value = exp(log_kc);
    // Zeros stand in the table as a quarter of its smallest other value. This takes them back to zero.
    if (primal(value) < data.zero_threshold)
      value = ramp(Number(2) * value / data.zero_threshold - Number(1)) * data.zero_threshold;

    if (options.above_field == AboveField::zero) {
      value *= between_scans(data.kc, temperature, [&](const Surface& s) {
        return ramp(Number(21) - Number(20) * b.magnitude / s.highest_field());
      });
    }
    const Surface& coldest = data.kc.front();
    if (primal(temperature) > data.kc.back().hottest) return value * warm_factor(b, temperature, log_kc);
    if (primal(temperature) < coldest.coldest && options.below_temperature == BelowTemperature::exponential) {
      return value * exp(decay_rate(b, coldest, log_kc, data.cold_partner) * (coldest.coldest - temperature));
    }
    return value;
  }

  static Scalar ramp(const Scalar& x) { return primal(x) < 0 ? Scalar(0) : primal(x) > 1 ? Scalar(1) : x; }

  /// 1/T*, from an end scan and its partner. T* stays within 1 and 1000 K, which is as good as a line.
  Scalar decay_rate(const Polar& b, const Surface& end, const Scalar& log_kc, Index partner) const {
    if (partner < 0) return Scalar(1 / data_->options.decay_temperature);
    const Surface& other = data_->kc[partner];
    const Scalar rate = (other(b) - log_kc) / (end.coldest - other.coldest);
    const Number least = detail::constant<Scalar>(1e-3L);
    return primal(rate) < least ? Scalar(least) : ramp(rate);
  }

  Scalar warm_factor(const Polar& b, const Scalar& temperature, const Scalar& log_kc) const {
    using std::exp;
    const auto& options = data_->options;
    const Surface& hottest = data_->kc.back();
    const Number span = options.critical_temperature - hottest.hottest;
    const Scalar margin = options.critical_temperature - temperature;
    if (options.above_temperature == AboveTemperature::linear) return margin / span;
    if (options.above_temperature == AboveTemperature::hold) return ramp(margin / std::min<Number>(span, 2));
    const Scalar rate = decay_rate(b, hottest, log_kc, data_->warm_partner);
    const Scalar floor = exp(-rate * span);
    if (primal(floor) == 1) return margin / span;
    return ramp((exp(rate * (hottest.hottest - temperature)) - floor) / (Number(1) - floor));
  }

  std::shared_ptr<const Data> data_;
};

template <Real Scalar>
struct TabulatedKc<Scalar>::Data {
  std::string name;
  TabulatedKcOptions<Scalar> options;
  std::vector<Surface> kc{}, n_values{};
  Number zero_threshold = 0;  ///< The smallest positive Kc, in a table with zeros.
  Index cold_partner = -1;    ///< The nearest scan at least 5 K from the coldest, if any.
  Index warm_partner = -1;
  std::vector<StatedRange<Scalar>> stated{}, enforced{};
  std::vector<std::string> assumptions{};

  Data(const Measurements<Scalar>& currents, const Measurements<Scalar>& exponents,
       const TabulatedKcOptions<Scalar>& given)
      : name(currents.name), options(given), assumptions(currents.warnings) {
    assumptions.insert(assumptions.end(), exponents.warnings.begin(), exponents.warnings.end());
    detail::require_positive("critical_temperature", options.critical_temperature);
    detail::require_positive("decay_temperature", options.decay_temperature);
    detail::require_non_negative("temperature_tolerance", options.temperature_tolerance);
    Number smallest = infinity<Scalar>;
    for (const auto& point : currents.points)
      smallest = point.value > 0 ? std::min(smallest, point.value) : smallest;
    for (const auto& point : currents.points) zero_threshold = point.value == 0 ? smallest : zero_threshold;
    detail::require(std::isfinite(smallest), name, ": no point has a positive critical current");

    const Scans scans = make_scans(currents, {"critical current", " A/m", 0, 0.1L}, zero_threshold / 4);
    check(scans);
    const bool tail =
        options.above_field == AboveField::power_law || options.above_field == AboveField::refuse;
    for (const auto& scan : scans) kc.emplace_back(scan, tail);
    for (Index k = 0; k < std::ssize(kc); ++k) {
      if (cold_partner < 0 && kc[k].coldest >= kc.front().coldest + 5) cold_partner = k;
      if (kc[k].coldest <= kc.back().coldest - 5) warm_partner = k;
    }
    stated.push_back(span_of(scans, name));
    describe(scans, currents.caveat);
    if (exponents.points.empty()) return;
    const Scans n_scans = make_scans(exponents, {"n-value", "", 1, 1}, 0);
    for (const auto& scan : n_scans) n_values.emplace_back(scan, false);
    stated.push_back(span_of(n_scans, "n-value of " + exponents.name));
  }

  struct Values {
    const char *quantity, *unit;
    Number least;
    long double noise;  ///< Readings of one point agree within this fraction.
  };

  Scans make_scans(const Measurements<Scalar>& table, const Values& values, Number zero_stand_in) {
    // Angles are rounded to just above their precision, so that 0 and 2π meet.
    constexpr long double quantum = epsilon < Scalar >> 1e-10L ? 1e9L : epsilon < Scalar >> 1e-17L ? 1e3L : 1;
    std::vector<detail::GridPoint> points;
    for (const auto& point : table.points) {
      const Index line = point.line > 0 ? point.line : std::ssize(points) + 1;
      const auto bound = [&](const char* what, Number value, const char* symbol, Number low, Number high) {
        detail::require(value >= low && value <= high, table.name, ", line ", line, ": the ", what, " is ",
                        value, symbol, "; it must be from ", low, " to ", high);
      };
      bound("temperature", point.temperature, " K", 0, 1000);
      bound("field", point.field, " T", 0, 200);
      bound("angle", point.angle / pi<Scalar> * 180, " deg", -720, 720);
      bound(values.quantity, point.value, values.unit, values.least, 1'000'000'000);
      const long double ticks =
          std::round(point.angle / pi<long double> * detail::half_turn / quantum) * quantum;
      points.push_back(
          {point.temperature, point.field, detail::wrapped(std::llround(ticks)), point.value, line});
    }
    detail::RepeatMerger repeats(table.name, values.unit, options.repeated_points, values.noise);
    Scans scans = detail::make_scans(std::move(points),
                                     {table.name, options.temperature_tolerance, repeats, zero_stand_in});
    if (const std::string verdict = repeats.verdict(); !verdict.empty())
      assumptions.push_back(verdict + table.caveat);
    return scans;
  }

  void check(const Scans& scans) const {
    detail::require(scans.back().high < options.critical_temperature, name, ": the table reaches ",
                    scans.back().high, " K; critical_temperature must be higher, and is ",
                    options.critical_temperature, " K");
    const bool sweeps =
        std::any_of(scans.begin(), scans.end(), [](const auto& s) { return s.levels.size() > 1; });
    for (const auto& scan : scans) {
      detail::require(scan.levels.size() > 1 || !sweeps, name, ": the scan at ", scan.low,
                      " K has one field only, unlike others; remove it, or raise temperature_tolerance if it "
                      "belongs to another");
      detail::require(scan.positive_levels() > 1 || options.above_field != AboveField::power_law, name,
                      ": the scan at ", scan.low,
                      " K has fewer than two fields above zero, so no power law can be fitted; set "
                      "above_field to hold, zero or refuse");
      detail::require(scan.positive_levels() > 0 || options.above_field != AboveField::zero, name,
                      ": the scan at ", scan.low,
                      " K has no field above zero; set above_field to hold or refuse");
    }
  }

  static StatedRange<Scalar> span_of(const Scans& scans, std::string name) {
    StatedRange<Scalar> span{std::move(name), static_cast<Number>(scans.front().low),
                             static_cast<Number>(scans.back().high), infinity<Scalar>, 0};
    for (const auto& scan : scans) {
      span.min_field =
          std::min(span.min_field, scan.starts_at_zero() ? 0 : static_cast<Number>(scan.levels[0].low));
      span.max_field = std::max(span.max_field, static_cast<Number>(scan.levels.back().high));
    }
    return span;
  }

  /// By more than half, at the highest field: the mark of angles that count from the tape's plane.
  static bool peaks_along_normal(const detail::TemperatureScan& scan) {
    const detail::AngleScan& top = scan.levels.back().log_values;
    return top.around(0).value() - top.around(detail::half_turn / 2).value() > std::log(1.5L);
  }

  void describe(const Scans& scans, const std::string& caveat) {
    const StatedRange<Scalar>& span = stated.front();
    const auto note = [&](const auto& applies, const std::string& text) {
      std::string where;
      for (const auto& scan : scans) {
        if (applies(scan)) where += detail::message(where.empty() ? "" : ", ", scan.low);
      }
      if (!where.empty()) assumptions.push_back(detail::message(name, ": at ", where, " K ", text));
    };
    using Scan = detail::TemperatureScan;
    note([](const Scan& s) { return s.one_angle; },
         "there is one angle only; its values are used for all angles" + caveat);
    note([](const Scan& s) { return s.reflected; }, "missing angles are mirrored about the tape's plane");
    note([](const Scan& s) { return !s.one_angle && s.widest_gap > detail::wide_gap; },
         "a gap of more than 45 deg between angles is bridged by interpolation");
    note([&](const Scan& s) { return s.levels.back().high < span.max_field * 0.98L; },
         "the data end below the table's highest field, and are extended from there");
    note(peaks_along_normal,
         "Kc is higher at 0 deg than at 90 deg; check that angles count from the tape's normal");
    if (warm_partner < 0 && options.above_temperature == AboveTemperature::exponential) {
      assumptions.push_back(
          detail::message(name, ": the table does not show how Kc falls with temperature; above ",
                          span.max_temperature, " K it decays over ", options.decay_temperature,
                          " K (decay_temperature), to zero at ", options.critical_temperature, " K"));
    }

    const bool field = options.above_field == AboveField::refuse;
    const bool warm = options.above_temperature == AboveTemperature::refuse;
    const bool cold = options.below_temperature == BelowTemperature::refuse;
    StatedRange<Scalar> limits{name};
    if (cold) limits.min_temperature = span.min_temperature;
    if (warm) limits.max_temperature = span.max_temperature;
    for (const Surface& scan : kc) {
      if (field) limits.max_field = std::min(limits.max_field, scan.highest_field());
    }
    if (field || warm || cold) enforced.push_back(limits);
  }
};

}  // namespace htsmag
