// How a table is laid out: its separator, its header if it has one, and where its rows start.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/io/csv_options.hpp"
#include "htsmag/io/detail/tables/clock_time.hpp"
#include "htsmag/io/detail/tables/heading.hpp"

namespace htsmag::detail {

/// The header is within this many bytes of the top.
inline constexpr std::size_t header_reach = 1 << 16;

struct Layout {
  Index line = 0;  ///< Of the header, or else of the first row.
  char separator = ',';
  std::vector<std::string> headings{};  ///< One for each column; empty where it has none.
  std::string_view rest{};              ///< The text below the header.
  bool headed = true;
};

/// Whether a user who writes `name` means this heading.
inline bool is_called(const std::string& heading, std::string_view name) {
  const std::string wanted = lower_case(plain_text(name));
  if (wanted.empty()) return false;
  if (lower_case(heading) == wanted) return true;
  const std::vector<NameAndUnit> ways = bracketed_units(heading);
  return !ways.empty() && lower_case(trimmed(ways[0].name)) == wanted;
}

/// A number, alone or with one letter behind it.
inline bool is_reading(std::string_view cell) {
  return parse_number(cell) || unit_behind_number(cell).size() == 1;
}

/// A number, perhaps with a unit behind it, or a date or time.
inline bool is_datum(std::string_view cell) {
  return parse_number(cell.substr(0, cell.find(' '))) || is_reading(cell) || parse_clock_time(cell);
}

/// It has text, and no number but the unit 1.
inline bool is_row_of_units(const std::vector<std::string>& cells) {
  const auto one_or_empty = [](const std::string& cell) { return cell.empty() || cell == "1"; };
  const auto datum = [](const std::string& cell) { return cell != "1" && is_datum(cell); };
  return !std::all_of(cells.begin(), cells.end(), one_or_empty) && cells.front() != "1" &&
         std::none_of(cells.begin(), cells.end(), datum);
}

/// Joins each cell for which `belongs_before(cell before, cell)` holds to the one before it.
template <class Rule>
void join_cells(std::vector<std::string>& cells, const Rule& belongs_before) {
  std::vector<std::string> joined;
  for (const std::string& cell : cells) {
    if (!joined.empty() && belongs_before(joined.back(), cell)) {
      joined.back() += ' ' + cell;
    } else {
      joined.push_back(cell);
    }
  }
  cells = std::move(joined);
}

/// Between blanks, a date, its time of day and "PM" are one cell if the row is too wide otherwise.
inline void join_clock_cells(std::vector<std::string>& cells, Index width) {
  if (std::ssize(cells) <= width) return;
  join_cells(cells, [](const auto&, const std::string& cell) { return is_listed(cell, "AM PM am pm"); });
  if (std::ssize(cells) <= width) return;
  join_cells(cells, [](const std::string& before, const std::string& cell) {
    return is_one_of(':', cell) && parse_clock_time(before + ' ' + cell);
  });
}

class LayoutFinder {
 public:
  LayoutFinder(std::string_view name, std::string_view text, std::span<const Quantity> quantities,
               const CsvOptions& options)
      : quantities_(quantities), options_(options) {
    const std::size_t size = text.size();
    for (Index number = 1; size - text.size() < header_reach && !text.empty(); ++number) {
      const std::string_view start = text;
      const std::string_view content = take_line(text);
      if (content.size() > header_reach) fail_at(name, number, "the line is too long for a table");
      const std::string sep = lower_case(trimmed(content, " \""));
      if (sep.starts_with("sep=") && sep.size() > 4) {
        separators_ = sep.substr(4, 1);
      } else if (!trimmed(content, " \t,;").empty()) {
        lines_.push_back({number, start, content});
        if (is_row_of_numbers(content)) break;
      }
    }
  }

  /// The line that names the most quantities, if it names two. Else the one just above the rows that has
  /// their width; else none. Nothing if there are no rows either.
  [[nodiscard]] std::optional<Layout> find() const {
    const std::optional<Layout> rows = first_row();
    const Index width = rows ? std::ssize(rows->headings) : 0;
    const auto [named, known] = best_named(width, rows && rows->separator == ' ');

    if (known >= 2 && !(by_number() && std::ssize(named->headings) < width)) return named;
    if (auto above = rows ? header_above(*rows) : std::nullopt) return above;
    return named && !by_number() ? named : rows;
  }

 private:
  struct Line {
    Index number;
    std::string_view start;  ///< The text from it on, since a quoted cell may hold line ends.
    std::string_view content;
  };

  /// Whether the user names a column by its place, so that the file needs no header.
  [[nodiscard]] bool by_number() const {
    return std::ranges::any_of(options_.columns,
                               [](const ColumnChoice& choice) { return choice.number > 0; });
  }

  static bool is_row_of_numbers(std::string_view line) {
    const auto words = split_words(line, ",;\t \"");
    return words.size() > 1 && std::all_of(words.begin(), words.end(), [](std::string_view word) {
             return parse_number(plain_text(word)).has_value();
           });
  }

  /// With text beside them, rows go on to the end of the search. This spares reading them as headings.
  static bool is_row_of_data(std::string_view line) {
    const auto cells = split_words(line, ",;\t\"");
    return std::count_if(cells.begin(), cells.end(),
                         [](std::string_view cell) { return is_datum(trimmed(cell)); }) >= 2;
  }

  /// Between blanks a heading may have several words. They are joined as far as it takes to leave `width`.
  static void join_spaced_headings(std::vector<std::string>& cells, std::string_view line, Index width) {
    join_cells(cells, [](const std::string& before, const std::string& cell) {
      const bool open =
          std::count(before.begin(), before.end(), '(') > std::count(before.begin(), before.end(), ')');
      return open || cell.starts_with('(') || cell.starts_with('[') || cell == "@" ||
             before.ends_with(" @") || (is_one_of('@', before) && before.ends_with(','));
    });
    if (std::ssize(cells) <= width) return;
    std::vector<std::string> by_gaps;
    for (line = trimmed(line); !line.empty(); line = trimmed(line)) {
      const std::string_view heading = line.substr(0, std::min(line.find("  "), line.find('\t')));
      by_gaps.push_back(plain_text(heading));
      line.remove_prefix(heading.size());
    }
    std::vector<std::string> by_units = cells;
    join_cells(by_units, [](const std::string& before, const auto&) {
      return before.empty() || !is_one_of(before.back(), ")]");
    });
    if (std::ssize(by_units) == width) cells = by_units;
    if (std::ssize(by_gaps) == width) cells = by_gaps;
  }

  /// A line as the header of rows with `width` cells. It may be a comment.
  static std::optional<Layout> as_header(const Line& line, char separator, Index width) {
    const std::size_t marks =
        is_comment(line.content) ? std::min(line.content.find_first_not_of("#% \t"), line.content.size()) : 0;
    Layout header{line.number, separator, {}, line.start.substr(marks)};
    std::vector<std::string>& cells = header.headings;
    if (!take_record(header.rest, separator, cells).empty()) return std::nullopt;
    const Index written = separator == ' ' ? 0 : std::ssize(cells);
    drop_empty_end(cells);
    if (separator == ' ') join_spaced_headings(cells, line.content.substr(marks), width);
    // "#" can be the heading of the rows' numbers.
    if (marks > 0 && line.content.starts_with(message('#', separator)) && separator == '\t' &&
        std::ssize(cells) + 1 == width)
      cells.insert(cells.begin(), "#");
    if (std::ssize(cells) < width && width <= written) cells.resize(width);
    return header;
  }

  /// The first line that is mostly data, with the separator that leaves the fewest other cells.
  [[nodiscard]] std::optional<Layout> first_row() const {
    std::vector<std::string> cells;
    for (const Line& line : lines_) {
      std::optional<Layout> best;
      Index fewest = 0;
      for (const char separator : is_comment(line.content) ? std::string() : separators_) {
        std::string_view text = line.start;
        if (!take_record(text, separator, cells).empty()) continue;
        drop_empty_end(cells);
        const Index numbers = std::count_if(cells.begin(), cells.end(), is_reading);
        const Index data = numbers + std::count_if(cells.begin(), cells.end(), [](const auto& c) {
                             return parse_clock_time(c).has_value();
                           });
        const Index others = std::ssize(cells) - data - std::count(cells.begin(), cells.end(), "");
        if (numbers == 0 || data < 2 || (others > data && !by_number()) || (best && others >= fewest))
          continue;
        best = Layout{line.number, separator, std::vector<std::string>(cells.size()), line.start, false};
        fewest = others;
      }
      if (best) return best;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Layout> header_above(const Layout& rows) const {
    const Index width = std::ssize(rows.headings);
    std::vector<std::string> joined;
    std::string_view text = rows.rest;
    take_record(text, rows.separator, joined);
    drop_empty_end(joined);
    join_clock_cells(joined, 0);
    std::optional<Layout> found;
    for (auto line = lines_.rbegin(); line != lines_.rend(); ++line) {
      if (line->number >= rows.line) continue;
      const std::optional<Layout> header = as_header(*line, rows.separator, width);
      const std::vector<std::string> cells = header ? header->headings : std::vector<std::string>();
      const bool comment = is_comment(line->content);
      // Only separators can show that a row leaves off its last cells.
      const bool fits =
          std::ssize(cells) == width ||
          (rows.separator == ' ' ? cells.size() == joined.size() : std::ssize(cells) > width && !comment);
      const bool spoilt_row = std::any_of(
          cells.begin(), cells.end(), [](const auto& c) { return parse_number(c) || parse_clock_time(c); });
      if (fits && !spoilt_row) found = header;
      if (fits ? !spoilt_row && !holds_units(cells) : !comment) break;
    }
    return found;
  }

  /// Whether half the cells are a bare unit and none is a name, so that the names may be in the line above.
  [[nodiscard]] bool holds_units(const std::vector<std::string>& cells) const {
    const auto unit = [&](const std::string& cell) {
      const auto has_it = [&](const Quantity& quantity) {
        return find_unit(quantity.units, cell).has_value();
      };
      return trimmed(cell, "([-])").empty() || std::any_of(quantities_.begin(), quantities_.end(), has_it);
    };
    const auto name = [&](const std::string& cell) { return !unit(cell) && merit(cell) > 0; };
    return 2 * std::count_if(cells.begin(), cells.end(), unit) >= std::ssize(cells) &&
           std::none_of(cells.begin(), cells.end(), name);
  }

  /// 2 for a name with its unit, 1 for a usual name alone, else 0.
  [[nodiscard]] Index merit(const std::string& heading) const {
    const auto chosen = [&](const ColumnChoice& choice) { return is_called(heading, choice.heading); };
    if (std::any_of(options_.columns.begin(), options_.columns.end(), chosen)) return 2;
    // What is all in brackets is a unit, below the names.
    if (heading.empty() || is_datum(heading) ||
        (is_one_of(heading.front(), "([") && is_one_of(heading.back(), ")]")))
      return 0;
    Index best = 0;
    for (const Quantity& quantity : quantities_) {
      const HeadingMatch match = match_heading(heading, quantity);
      // A bare unit may be in a row of units, and any sentence may have an "n".
      if (match.fit == Fit::none ||
          (match.fit == Fit::guessed && (match.written_unit.empty() || match.written_unit == heading)))
        continue;
      best = std::max<Index>(best, match.written_unit.empty() ? 1 : 2);
    }
    return best;
  }

  /// The line with the most merit, and how many quantities it names. A comment is taken only where no other
  /// line names two.
  [[nodiscard]] std::pair<std::optional<Layout>, Index> best_named(Index width, bool spaced_rows) const {
    std::pair<std::optional<Layout>, Index> best{std::nullopt, 0};
    std::pair<Index, Index> best_rank{0, 0};
    for (const Line& line : lines_) {
      if (best.second >= 2 && is_row_of_data(line.content)) continue;
      for (const char separator : separators_) {
        if (!is_one_of(separator, line.content) && separator != separators_.front() &&
            !is_one_of('"', line.content))
          continue;
        const std::optional<Layout> header = as_header(line, separator, width);
        if (!header) continue;
        Index known = 0, total = 0;
        for (const std::string& heading : header->headings) {
          const Index points = merit(heading);
          known += points > 0 ? 1 : 0;
          total += points;
        }
        // Any prose splits at blanks, so that reading comes last, and only for a line without other
        // separators.
        const bool like_rows = spaced_rows && std::ssize(header->headings) == width;
        const bool prose = separator == ' ' && separators_.size() > 1 && !like_rows;
        if (prose && (known < 2 || line.content.find_first_of(",;") != std::string_view::npos)) continue;
        const std::pair<Index, Index> rank{
            known < 2 ? 0 : (is_comment(line.content) ? 1 : 3) + (prose ? 0 : 1), total};
        if (rank <= best_rank) continue;
        best_rank = rank;
        best = {header, known};
      }
    }
    return best;
  }

  std::span<const Quantity> quantities_;
  const CsvOptions& options_;
  std::string separators_ = "\t;, ";
  std::vector<Line> lines_;  ///< Those with content, down to the first row of plain numbers.
};

}  // namespace htsmag::detail
