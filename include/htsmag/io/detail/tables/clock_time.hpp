// Dates and times of day as instruments and spreadsheets write them.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/tables/cells.hpp"

namespace htsmag::detail {

/// Days since 1970, for a date written day first, month first and year first. Nothing where that is no date.
using DateReadings = std::array<std::optional<int>, 3>;

struct ClockTime {
  std::optional<DateReadings> date{};
  std::optional<double> seconds{};  ///< Since midnight; in UTC if an offset from it is written.
  bool two_parts = false;           ///< 09:15, taken as hours and minutes, which may be minutes and seconds.
  std::optional<double> utc_offset{};  ///< s, if one is written.
};

/// Takes up to `most` digits off the front of `text`.
inline std::optional<int> take_number(std::string_view& text, std::size_t most) {
  std::optional<int> number;
  for (; most > 0 && !text.empty() && is_digit(text.front()); --most, text.remove_prefix(1))
    number = 10 * number.value_or(0) + (text.front() - '0');
  return number;
}

/// Takes one of `marks` off the front of `text`, if a digit follows it.
inline bool take_mark(std::string_view& text, std::string_view marks) {
  const bool found = text.size() > 1 && is_one_of(text[0], marks) && is_digit(text[1]);
  if (found) text.remove_prefix(1);
  return found;
}

inline std::optional<int> days_since_1970(int year, int month, int day) {
  using namespace std::chrono;
  if (year < 100) year += year < 70 ? 2000 : 1900;
  if (year < 1900 || month > 12 || day > 31) return std::nullopt;
  const year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return static_cast<int>(sys_days(date).time_since_epoch().count());
}

/// The numbers and words around a time of day.
struct DateParts {
  std::vector<int> numbers{};
  int named_month = 0;
  bool morning = false, afternoon = false;

  /// False if `text` has anything that does not belong to a date.
  bool add(std::string_view text) {
    while (!(text = trimmed(text, " -/.,_[]")).empty()) {
      if (const auto number = take_number(text, 4)) {
        numbers.push_back(*number);
        if (!text.empty() && is_digit(text.front())) return false;
        continue;
      }
      const std::string_view word = text.substr(0, text.find_first_of("0123456789 -/.,_[]"));
      text.remove_prefix(word.size());
      if (!add_word(lower_case(word))) return false;
    }
    return true;
  }

  [[nodiscard]] DateReadings readings() const {
    const auto only = [](std::optional<int> days) { return DateReadings{days, days, days}; };
    if (numbers.size() != (named_month > 0 ? 2 : 3)) return {};
    const int first = numbers.front(), last = numbers.back();
    if (named_month > 0 && first > 31) return only(days_since_1970(first, named_month, last));
    if (named_month > 0) return only(days_since_1970(last, named_month, first));
    if (first > 31) return only(days_since_1970(first, numbers[1], last));
    return {days_since_1970(last, numbers[1], first), days_since_1970(last, first, numbers[1]),
            days_since_1970(first, numbers[1], last)};
  }

 private:
  bool add_word(const std::string& word) {
    constexpr std::array<std::string_view, 12> months{
        "jan january", "feb february", "mar march",          "apr april",   "may",          "jun june",
        "jul july",    "aug august",   "sep sept september", "oct october", "nov november", "dec december"};
    for (int month = 1; month <= 12; ++month) {
      if (is_listed(word, months[month - 1])) named_month = month;
    }
    const bool am = is_listed(word, "am 上午 午前 오전"), pm = is_listed(word, "pm 下午 午後 오후");
    morning = morning || am;
    afternoon = afternoon || pm;
    return am || pm || (named_month > 0 && is_listed(word, months[named_month - 1])) ||
           is_listed(
               word,
               "t z utc gmt cet cest bst est edt cst cdt mst mdt pst pdt jst kst nzst nzdt mon tue wed thu "
               "fri sat sun monday tuesday wednesday thursday friday saturday sunday 年 月 日 년 월 일");
  }
};

/// Gives a time of day its colons: 20250304T091500, 2025-03-04_09-15-00 and "1 days 09:15:00". Other text
/// stays.
inline std::string with_colons(std::string_view cell) {
  std::string text(cell), shape(cell);
  std::replace_if(shape.begin(), shape.end(), is_digit, '0');
  if (shape.size() >= 15 && shape.starts_with("00000000") && is_one_of(shape[8], "T_- ") &&
      shape.substr(9, 6) == "000000")
    return text.insert(13, ":").insert(11, ":").replace(8, 1, "T").insert(6, "-").insert(4, "-");
  if (shape.size() >= 19 && is_listed(shape.substr(11, 8), "00-00-00 00.00.00 00_00_00"))
    text[13] = text[16] = ':';
  for (const std::string_view days : {" days ", " day, ", " days, "}) {
    if (const std::size_t at = text.find(days); at != std::string::npos) text.replace(at, days.size(), ":");
  }
  return text;
}

/// Takes 9:15, 09:15:00, 09:15:00.25, 09:15:00:250, 15:00.25 or, with days, 1:09:15:00 off the front of
/// `text`. Hours may pass 24.
inline std::optional<ClockTime> take_time_of_day(std::string_view& text) {
  const auto part = [&] { return take_mark(text, ":") ? take_number(text, 2).value_or(-1) : -1; };
  const int first = take_number(text, 4).value_or(-1), second = part(), third = part();
  if (first < 0 || second < 0 || second > 59 || third > 60) return std::nullopt;
  const bool with_days = third >= 0 && text.starts_with(':') &&
                         std::min(text.find_first_not_of("0123456789", 1), text.size()) == 3;
  const int fourth = with_days ? part() : -1;
  const bool has_fraction = take_mark(text, ".,:");
  const double fraction = has_fraction ? parse_double(message("0.", take_digits(text))).value_or(0) : 0;
  const double two_parts = 60.0 * first + second;
  if (with_days) return ClockTime{{}, 86400.0 * first + 3600.0 * second + 60.0 * third + fourth + fraction};
  if (third >= 0) return ClockTime{{}, 60 * two_parts + third + fraction};
  return has_fraction ? ClockTime{{}, two_parts + fraction} : ClockTime{{}, 60 * two_parts, true};
}

/// Takes Z, +01:00, -0500 or UTC+9 off the front of `text`, s.
inline std::optional<double> take_utc_offset(std::string_view& text) {
  text = trimmed(text);
  const bool named = take_word(text, "utc") || take_word(text, "gmt") || take_word(text, "z");
  const double sign = text.starts_with('-') ? -1 : 1;
  if (!take_mark(text, "+-")) return named ? std::optional(0.0) : std::nullopt;
  const int hours = take_number(text, 2).value_or(0);
  take_mark(text, ":");
  return sign * (3600.0 * hours + 60.0 * take_number(text, 2).value_or(0));
}

/// A date, a time of day, or both.
inline std::optional<ClockTime> parse_clock_time(std::string_view cell) {
  if (cell.size() < 4 || cell.size() > 60) return std::nullopt;
  const std::string text = with_colons(cell);
  const std::size_t colon = text.find(':');
  const std::size_t start = colon == std::string::npos ? text.size()
                            : colon == 0               ? 0
                                                       : text.find_last_not_of("0123456789", colon - 1) + 1;
  std::string_view after = std::string_view(text).substr(start);
  std::optional<ClockTime> time = colon == std::string::npos ? ClockTime{} : take_time_of_day(after);
  const std::optional<double> offset = take_utc_offset(after);
  DateParts parts;
  if (!time || !parts.add(std::string_view(text).substr(0, start)) || !parts.add(after)) return std::nullopt;
  if (!parts.numbers.empty() || parts.named_month > 0) time->date = parts.readings();
  if (time->date == DateReadings{} || (!time->date && !time->seconds)) return std::nullopt;
  if (!time->seconds) return time;

  constexpr double hour = 3600;
  double& seconds = *time->seconds;
  if (parts.afternoon && seconds < 12 * hour) seconds += 12 * hour;
  if (parts.morning && seconds >= 12 * hour) seconds -= 12 * hour;
  time->utc_offset = offset;
  seconds -= offset.value_or(0);
  time->two_parts = time->two_parts && !time->date && !parts.morning && !parts.afternoon;
  return time;
}

/// The unit of a count since 1970 (or 1900, or 1904), s, if `count` is that of a date in our time.
inline std::optional<double> epoch_unit(double count) {
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (count * unit > 0.6e9 && count * unit < 4.3e9) return unit;
  }
  return std::nullopt;
}

}  // namespace htsmag::detail
