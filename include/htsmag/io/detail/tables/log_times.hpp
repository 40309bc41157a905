// The times of a log's rows in seconds, from whatever clock it was written with.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/io/csv.hpp"

namespace htsmag::detail {

inline constexpr double seconds_per_day = 86400;

/// A clock beyond this, over three years, is a calendar's and not the time since the log began, s.
inline constexpr double calendar_time = 1e8;

/// The place of each in a log's quantities.
struct LogColumn {
  enum : Index { time, date, value };
};

class LogTimes {
 public:
  LogTimes(const CsvTable& table, std::vector<std::string>& warnings)
      : table_(table), column_(table[LogColumn::time]) {
    seconds_ = column_.clock ? clock_seconds(warnings) : counted_seconds(warnings);
    // A few rows may be bad. A list that ends in a hold of years is no calendar.
    const Index early = std::ranges::count_if(seconds_, [](double time) { return time < calendar_time; });
    calendar_ = dated_ || early <= std::ssize(seconds_) / 4;
  }

  /// By row, on the log's own clock.
  [[nodiscard]] const std::vector<double>& seconds() const { return seconds_; }
  /// Whether they were read off a calendar or a time of day.
  [[nodiscard]] bool absolute() const { return column_.clock || calendar_; }

  /// What the clock shows at 0 s, if the log starts at `start`. `origin` is LogOptions::time_origin.
  [[nodiscard]] double zero(const std::string& origin, double start,
                            std::vector<std::string>& warnings) const {
    if (!origin.empty()) return origin == "first_row" ? start : origin_seconds(origin, start);
    if (!absolute()) return 0;
    warnings.push_back(
        message(table_.name(), ": the clock of column ", column_.label(), " starts at ", written(start),
                ", and is shifted so that this is 0 s; give logs that share a clock the same time_origin"));
    return start;
  }

 private:
  /// Of a column of numbers. No date is 1e11 s from 1970, so such a number counts smaller steps.
  [[nodiscard]] std::vector<double> counted_seconds(std::vector<std::string>& warnings) const {
    std::vector<double> seconds = column_.values;
    const double middle = seconds[seconds.size() / 2];
    const double step = middle > 1e11 ? epoch_unit(middle).value_or(1) : 1;
    for (double& time : seconds) time *= step;
    if (step != 1 || column_.match.written_unit.empty()) {
      warnings.push_back(message(table_.name(), ": by its size, column ", column_.label(),
                                 " counts steps of ", step * column_.match.unit.value_or(Unit{}).scale,
                                 " s"));
    }
    return seconds;
  }

  /// 09:15 alone is settled by the column's unit: 1 for hours and minutes, 1/60 for minutes and seconds.
  [[nodiscard]] double two_part_scale() const {
    const std::string unit = lower_case(column_.match.written_unit);
    if (table_[LogColumn::date].found() || is_listed(unit, "hh:mm h:mm h:min")) return 1;
    if (is_listed(unit, "mm:ss m:ss min:s min:sec")) return 1.0 / 60;
    table_.fail_in_header("the times in column ", column_.label(),
                          " have two parts; set columns.time.unit to hh:mm or mm:ss");
  }

  /// Since 1970 if there are dates; else since the first midnight.
  std::vector<double> clock_seconds(std::vector<std::string>& warnings) {
    const std::vector<ClockTime>& times = column_.times;
    const auto two_parts = [](const ClockTime& time) { return time.two_parts; };
    const double scale = std::any_of(times.begin(), times.end(), two_parts) ? two_part_scale() : 1;
    std::vector<double> seconds;
    seconds.reserve(times.size());
    for (const ClockTime& time : times)
      seconds.push_back(time.seconds.value_or(0) * (time.two_parts ? scale : 1));
    dated_ = times.front().date || table_[LogColumn::date].found();
    if (dated_) return with_dates(seconds, warnings);
    unwind(seconds);
    return seconds;
  }

  /// Adds the turns of a clock that shows 24 hours, 12, or only minutes and seconds. It has turned where it
  /// falls by over half its period. Two rows on either side must show that, so that one bad row cannot.
  static void unwind(std::vector<double>& seconds) {
    const auto [lowest, highest] = std::minmax_element(seconds.begin(), seconds.end());
    const double period = *highest < 3600                           ? 3600
                          : *lowest >= 3600 && *highest < 13 * 3600 ? seconds_per_day / 2
                                                                    : seconds_per_day;
    const std::vector<double> shown = seconds;
    double turns = 0;
    for (std::size_t row = 1; row < shown.size(); ++row) {
      const double before = std::min(shown[row - 1], shown[row > 1 ? row - 2 : 0]);
      const double after = std::max(shown[row], shown[std::min(row + 1, shown.size() - 1)]);
      if (before - after > period / 2) ++turns;
      seconds[row] += turns * period;
    }
  }

  /// Of the orders of day, month and year that fit every row, the one that makes the log shortest.
  std::vector<double> with_dates(const std::vector<double>& of_day, std::vector<std::string>& warnings) {
    const std::vector<ClockTime>& dates =
        column_.times.front().date ? column_.times : table_[LogColumn::date].times;
    std::vector<double> best;
    double shortest = infinity<double>, longest = 0;
    Index misfit = 0;
    for (std::size_t order = 0; order < DateReadings{}.size(); ++order) {
      std::vector<double> seconds;
      double travelled = 0;
      for (const ClockTime& time : dates) {
        const std::optional<int> day = time.date.value_or(DateReadings{})[order];
        if (!day) break;
        seconds.push_back(seconds_per_day * *day + of_day[seconds.size()]);
        if (seconds.size() > 1) travelled += std::abs(seconds.back() - seconds[seconds.size() - 2]);
      }
      misfit = std::max(misfit, std::ssize(seconds));
      if (seconds.size() < dates.size()) continue;
      longest = std::max(longest, travelled);
      if (travelled >= shortest - 1) continue;
      shortest = travelled;
      best = seconds;
      order_ = order;
    }
    if (best.empty()) table_.fail(misfit, "the date is missing, or is not written like those above");
    if (longest > shortest + 1) {
      warnings.push_back(message(table_.name(), ": its dates are read with the ",
                                 std::array{"day", "month", "year"}.at(order_),
                                 " first, which makes the log shortest"));
    }
    return best;
  }

  [[nodiscard]] double origin_seconds(const std::string& origin, double start) const {
    const std::string text = plain_text(origin);
    if (const auto number = parse_number(text)) return number->value;
    const ClockTime time = parse_clock_time(text).value_or(ClockTime{});
    const std::optional<int> day = time.date.value_or(DateReadings{})[order_];

    require(time.date ? day && calendar_ : time.seconds && column_.clock, table_.name(), ": time_origin is ",
            in_quotes(origin),
            "; it must be \"first_row\", a number of seconds, or a time as the log writes it");
    const double first_day = dated_ ? std::floor((start + utc_offset()) / seconds_per_day) : 0;
    return seconds_per_day * (day ? *day : first_day) + time.seconds.value_or(0) -
           (time.utc_offset ? 0 : utc_offset());
  }

  /// That of the log's first row, which a time_origin without its own shares.
  [[nodiscard]] double utc_offset() const {
    return column_.clock ? column_.times.front().utc_offset.value_or(0) : 0;
  }

  /// As time_origin takes it.
  [[nodiscard]] std::string written(double time) const {
    if (!column_.clock)
      return std::abs(time) < 1e15 ? message(std::llround(std::floor(time)), " s") : message(time, " s");
    time += utc_offset();
    const double day = std::floor(time / seconds_per_day);
    const long second = std::lround(std::floor(time - seconds_per_day * day));
    const auto two_digits = [](auto number) { return message(number < 10 ? "0" : "", number); };
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(std::lround(day)))};
    return message(dated_ ? message(int(date.year()), '-', two_digits(unsigned(date.month())), '-',
                                    two_digits(unsigned(date.day())), ' ')
                          : "",
                   two_digits(second / 3600), ':', two_digits(second / 60 % 60), ':',
                   two_digits(second % 60));
  }

  const CsvTable& table_;
  const Column& column_;
  std::vector<double> seconds_;
  bool calendar_ = false, dated_ = false;
  std::size_t order_ = 0;  ///< Its place in DateReadings.
};

}  // namespace htsmag::detail
