// Which of a file's columns gives which quantity.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "htsmag/io/detail/tables/bad_readings.hpp"
#include "htsmag/io/detail/tables/layout.hpp"

namespace htsmag::detail {

/// A column as the file has it.
struct FileColumn {
  std::string heading{};
  std::string other_unit{};           ///< From a row of units or the preamble.
  std::vector<std::string> sample{};  ///< Its first cells that are not gaps.
  bool ignored = false;
  std::string doubt{};  ///< What it might be, if it is skipped.

  /// Whether most of the sample passes.
  template <class Test>
  [[nodiscard]] bool mostly(const Test& test) const {
    return 2 * std::count_if(sample.begin(), sample.end(), test) > std::ssize(sample);
  }
  [[nodiscard]] bool holds_clock(bool with_time_of_day) const {
    return mostly([&](const std::string& cell) {
      const auto time = parse_clock_time(cell);
      return time && time->seconds.has_value() == with_time_of_day;
    });
  }
};

/// A column as a reader gets it.
struct Column {
  Index cell = -1;  ///< Its place in a row, if the file has it.
  std::string heading{};
  HeadingMatch match{};
  bool clock = false;              ///< Its cells are dates or times of day.
  bool dated = false;              ///< They have a date.
  double scale = 1;                ///< The user's, before the unit.
  std::vector<double> values{};    ///< SI; NaN in a gap.
  std::vector<ClockTime> times{};  ///< In place of them, for a clock.
  BadReadings gaps{};

  [[nodiscard]] bool found() const { return cell >= 0; }
  /// For messages: its heading in quotes, or its number.
  [[nodiscard]] std::string label() const { return heading.empty() ? message(cell + 1) : in_quotes(heading); }
};

/// The first of a quantity's keys.
inline std::string_view key_of(const Quantity& quantity) {
  return quantity.keys.substr(0, quantity.keys.find(' '));
}

/// Gives each quantity the column that fits it best. Throws InvalidInput, without the place, where two fit
/// equally well or a unit is wanting.
class ColumnMatcher {
 public:
  ColumnMatcher(std::vector<FileColumn>& file, std::span<const Quantity> quantities,
                const CsvOptions& options)
      : file_(file), quantities_(quantities), columns_(quantities.size()), settled_(quantities.size()) {
    for (const ColumnChoice& choice : options.columns) validate(choice);
    for (const ColumnChoice& choice : options.columns) {
      if (choice.number > 0 || !choice.heading.empty()) take_chosen(choice);
    }
    std::vector<Candidate> candidates;
    for (Index q = 0; q < std::ssize(quantities); ++q) {
      const auto choice = std::find_if(options.columns.begin(), options.columns.end(), [&](const auto& c) {
        return is_listed(c.quantity, quantities[q].keys);
      });
      for (Index cell = 0; cell < std::ssize(file) && !settled_[q]; ++cell) {
        if (!file[cell].ignored)
          candidates.push_back(
              candidate(q, cell, choice == options.columns.end() ? ColumnChoice{} : *choice));
      }
    }
    take_best(candidates);
    for (const Candidate& c : candidates) {
      if (c.column.match.fit == Fit::usual && !c.usable()) refuse_unit(c.column, candidates);
      FileColumn& source = file[c.column.cell];
      if (!settled_[c.quantity] && !c.usable() && !source.sample.empty() &&
          name_fit(source.heading, quantities[c.quantity], false) >= Fit::worded)
        source.doubt = message("perhaps the ", quantities[c.quantity].title, ", but without a unit");
    }
    for (const ColumnChoice& choice : options.columns) require_found(choice);
  }

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

 private:
  struct Candidate {
    Index quantity;
    Column column;
    bool preferred = false;

    [[nodiscard]] bool usable() const { return column.match.fit != Fit::none && column.match.unit; }
    [[nodiscard]] auto rank() const {
      return std::tuple(column.match.fit, column.match.usual_unit, preferred);
    }
  };

  void validate(const ColumnChoice& choice) const {
    std::string keys;
    for (const Quantity& quantity : quantities_) {
      for (const std::string_view key : split_words(quantity.keys)) {
        if (!is_listed(key, keys)) keys += message(keys.empty() ? "" : " ", key);
      }
    }
    const std::string name = "columns." + choice.quantity;
    require(is_listed(choice.quantity, keys), name,
            " is nothing that this table gives; the names are: ", keys);
    require(choice.number == 0 || choice.heading.empty(), name, " has a heading and a number; give only one");
    require(choice.number >= 0 && choice.number <= std::ssize(file_), name, " is column ", choice.number,
            "; the table has columns 1 to ", file_.size());
    require(is_finite(choice.scale) && choice.scale != 0, name, " has the scale ", choice.scale,
            "; it must be finite and not zero");
  }

  void require_found(const ColumnChoice& choice) const {
    bool found = false;
    for (Index q = 0; q < std::ssize(quantities_); ++q)
      found = found || (is_listed(choice.quantity, quantities_[q].keys) && columns_[q].found());
    require(found, "no heading fits columns.", choice.quantity,
            choice.unit.empty() ? "" : " with the unit " + in_quotes(choice.unit), "; give its column too");
  }

  [[nodiscard]] bool taken(Index cell) const {
    return std::any_of(columns_.begin(), columns_.end(), [&](const Column& c) { return c.cell == cell; });
  }

  [[nodiscard]] Index chosen_cell(const ColumnChoice& choice) const {
    if (choice.number > 0) return choice.number - 1;
    std::vector<Index> whole, by_name;
    std::string headings;
    for (Index cell = 0; cell < std::ssize(file_); ++cell) {
      const std::string& heading = file_[cell].heading;
      if (heading == plain_text(choice.heading)) whole.push_back(cell);
      if (is_called(heading, choice.heading)) by_name.push_back(cell);
      headings += (cell > 0 ? " | " : "") + heading;
    }
    const std::vector<Index>& cells = whole.empty() ? by_name : whole;
    require(cells.size() == 1, "columns.", choice.quantity, " is ", in_quotes(choice.heading), ", and ",
            cells.empty() ? "no column has" : "several columns have", " that heading; the header is ",
            in_quotes(headings), ". A column can also be given by its number");
    return cells[0];
  }

  /// Of the quantities that share the key, it goes to the one that its unit and then its words fit.
  void take_chosen(const ColumnChoice& choice) {
    const Index cell = chosen_cell(choice);
    std::vector<Candidate> candidates;
    for (Index q = 0; q < std::ssize(quantities_); ++q) {
      if (!is_listed(choice.quantity, quantities_[q].keys)) continue;
      require(!settled_[q] && !taken(cell), "columns.", choice.quantity,
              " repeats the quantity or the column of another entry");
      settled_[q] = true;
      Candidate c = candidate(q, cell, choice);
      if (!c.usable() && choice.unit.empty())
        c.column.match = match_unit(file_[cell].heading, quantities_[q], file_[cell].other_unit);
      if (!c.usable() && !choice.unit.empty())
        c.column.match = {Fit::chosen, find_unit(quantities_[q].units, plain_text(choice.unit)), choice.unit};
      if (c.column.match.fit == Fit::chosen) c.column.match.fit = Fit::guessed;
      candidates.push_back(c);
    }
    const auto best =
        std::max_element(candidates.begin(), candidates.end(), [](const auto& a, const auto& b) {
          return std::pair(a.usable(), a.rank()) < std::pair(b.usable(), b.rank());
        });
    if (!best->usable()) fail_for_unit(candidates);
    best->column.match.fit = Fit::chosen;
    columns_[best->quantity] = best->column;
  }

  [[nodiscard]] Candidate candidate(Index q, Index cell, const ColumnChoice& choice) const {
    const Quantity& quantity = quantities_[q];
    const FileColumn& source = file_[cell];
    Candidate c{q, {.cell = cell, .heading = source.heading, .scale = choice.scale}};
    HeadingMatch& match = c.column.match;
    const std::vector<NameAndUnit> ways = bracketed_units(source.heading);
    // The user's unit replaces the one in brackets, but must not make a match of every column.
    const std::string unit = plain_text(choice.unit);
    match =
        unit.empty()
            ? match_heading(source.heading, quantity, source.other_unit)
            : HeadingMatch{std::max(match_heading(source.heading, quantity).fit,
                                    name_fit(ways.empty() ? source.heading : ways[0].name, quantity, false)),
                           find_unit(quantity.units, unit), unit};
    match.usual_unit = is_usual_unit(quantity.units, match.written_unit);
    c.preferred = has_word(heading_words(source.heading), quantity.preferred);

    if (quantity.cells != Quantity::numbers && source.holds_clock(quantity.cells == Quantity::times)) {
      const std::string written = !unit.empty() ? unit : !ways.empty() ? ways[0].unit : source.other_unit;
      c.column.clock = true;
      c.column.dated = source.mostly(
          [](const auto& x) { return parse_clock_time(x).value_or(ClockTime{}).date.has_value(); });
      c.preferred = match.fit == Fit::usual;
      match = {Fit::clock, Unit{}, written};
    } else if (quantity.cells == Quantity::times && !match.unit && unit.empty()) {
      const bool named = choice.number > 0 || !choice.heading.empty() ||
                         name_fit(source.heading, quantity, false) != Fit::none;
      const auto typical =
          source.sample.empty() ? std::nullopt : parse_number(source.sample[source.sample.size() / 2]);
      const auto epoch = named && typical ? epoch_unit(typical->value) : std::nullopt;
      if (epoch) match = {Fit::clock, Unit{*epoch}, ""};
    } else if (match.fit < Fit::usual &&
               !source.mostly([](const auto& x) { return is_datum(x) && !parse_clock_time(x); })) {
      match.fit = Fit::none;
    }
    return c;
  }

  void take_best(std::vector<Candidate> candidates) {
    std::erase_if(candidates, [](const Candidate& c) { return !c.usable(); });
    std::stable_sort(candidates.begin(), candidates.end(),
                     [](const auto& a, const auto& b) { return a.rank() > b.rank(); });
    for (const Candidate& best : candidates) {
      if (settled_[best.quantity] || taken(best.column.cell)) continue;
      settled_[best.quantity] = true;
      const Quantity& quantity = quantities_[best.quantity];
      bool alone = true;
      for (const Candidate& rival : candidates) {
        if (rival.quantity != best.quantity || rival.rank() != best.rank() || taken(rival.column.cell))
          continue;
        // LabVIEW writes the same times beside each channel.
        const FileColumn &a = file_[best.column.cell], &b = file_[rival.column.cell];
        if (&a == &b ||
            (quantity.cells != Quantity::numbers && a.heading == b.heading && a.sample == b.sample))
          continue;
        require(best.column.match.fit != Fit::usual, "both ", best.column.label(), " and ",
                rival.column.label(), " give the ", quantity.title, "; name one as columns.",
                key_of(quantity), ", or the other in ignore_columns");
        for (const Index cell : {best.column.cell, rival.column.cell})
          file_[cell].doubt = message("one of several that may give the ", quantity.title);
        alone = false;
      }
      if (!alone) continue;
      columns_[best.quantity] = best.column;
      for (const Candidate& other : candidates) {
        if (other.quantity == best.quantity)
          file_[other.column.cell].doubt =
              message("the ", quantity.title, " is read from ", best.column.label());
      }
    }
  }

  /// A usual name with a wrong unit is a fault, unless another column surely has the quantity: "T (K)" beside
  /// "t (s)".
  void refuse_unit(const Column& column, const std::vector<Candidate>& candidates) const {
    if (taken(column.cell)) return;
    std::vector<Candidate> meanings;
    for (const Candidate& c : candidates) {
      if (c.column.cell != column.cell || c.column.match.fit != Fit::usual) continue;
      for (Index q = 0; q < std::ssize(quantities_); ++q) {
        if (key_of(quantities_[q]) == key_of(quantities_[c.quantity]) && columns_[q].match.fit > Fit::guessed)
          return;
      }
      if (c.usable()) return;
      meanings.push_back(c);
    }
    fail_for_unit(meanings);
  }

  /// `meanings` are the quantities that one column could give.
  [[noreturn]] void fail_for_unit(const std::vector<Candidate>& meanings) const {
    std::string units;
    for (const Candidate& c : meanings)
      units += message(units.empty() ? "" : ", ", quantities_[c.quantity].units.usual);
    const Column& column = meanings.front().column;
    const std::string& written = column.match.written_unit;
    throw InvalidInput(message("column ", column.label(), " has ",
                               written.empty() ? "no unit" : "the unknown unit " + in_quotes(written),
                               "; give one in brackets, or as columns.",
                               key_of(quantities_[meanings.front().quantity]), ".unit",
                               units.empty() ? "" : ", such as: ", units));
  }

  std::vector<FileColumn>& file_;
  std::span<const Quantity> quantities_;
  std::vector<Column> columns_;
  std::vector<bool> settled_;
};

}  // namespace htsmag::detail
