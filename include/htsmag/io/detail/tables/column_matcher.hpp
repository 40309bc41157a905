// Which of a file's columns gives which quantity.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "htsmag/io/detail/tables/column.hpp"

namespace htsmag::detail {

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
    const std::vector<Candidate> candidates = open_candidates(options.columns);
    take_best(candidates);
    for (const Candidate& c : candidates) {
      if (!c.usable()) note_missing_unit(c, candidates);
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

  /// Each column as each quantity that the user has not placed. A choice may still give its unit.
  [[nodiscard]] std::vector<Candidate> open_candidates(const std::vector<ColumnChoice>& choices) const {
    std::vector<Candidate> candidates;
    for (Index q = 0; q < std::ssize(quantities_); ++q) {
      const auto given = std::ranges::find_if(
          choices, [&](const auto& c) { return is_listed(c.quantity, quantities_[q].keys); });
      const ColumnChoice choice = given == choices.end() ? ColumnChoice{} : *given;
      for (Index cell = 0; cell < std::ssize(file_) && !settled_[q]; ++cell) {
        if (!file_[cell].ignored) candidates.push_back(candidate(q, cell, choice));
      }
    }
    return candidates;
  }

  /// The user's `unit` replaces the file's, but must not make a match of every column.
  static HeadingMatch match_with_unit(const FileColumn& source, const Quantity& quantity,
                                      const std::string& unit) {
    if (unit.empty()) return match_heading(source.heading, quantity, source.other_unit);
    const Fit by_name = name_fit(source.name_and_unit().name, quantity, false);
    return {std::max(match_heading(source.heading, quantity).fit, by_name), find_unit(quantity.units, unit),
            unit};
  }

  /// A column's heading, and then its cells, held against a quantity.
  [[nodiscard]] Candidate candidate(Index q, Index cell, const ColumnChoice& choice) const {
    const Quantity& quantity = quantities_[q];
    const FileColumn& source = file_[cell];
    const std::string unit = plain_text(choice.unit);
    HeadingMatch match = match_with_unit(source, quantity, unit);
    match.usual_unit = is_usual_unit(quantity.units, match.written_unit);
    Column column{.cell = cell, .heading = source.heading, .match = match, .scale = choice.scale};

    if (quantity.cells != Quantity::numbers && source.holds_clock(quantity.cells == Quantity::times)) {
      column.match = {Fit::clock, Unit{}, unit.empty() ? source.name_and_unit().unit : unit};
      column.clock = true;
      column.dated = source.holds_dates();
      return {q, column, match.fit == Fit::usual};
    }
    if (quantity.cells == Quantity::times && !match.unit && unit.empty()) {
      const bool named = choice.number > 0 || !choice.heading.empty() ||
                         name_fit(source.heading, quantity, false) != Fit::none;
      if (const auto step = named ? source.calendar_step() : std::nullopt)
        column.match = {Fit::clock, Unit{*step}};
    } else if (match.fit < Fit::usual && !source.holds_numbers()) {
      column.match.fit = Fit::none;
    }
    return {q, column, has_word(heading_words(source.heading), quantity.preferred)};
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

  void note_missing_unit(const Candidate& c, const std::vector<Candidate>& candidates) {
    if (c.column.match.fit == Fit::usual) refuse_unit(c.column, candidates);
    const Quantity& quantity = quantities_[c.quantity];
    FileColumn& source = file_[c.column.cell];
    if (!settled_[c.quantity] && !source.sample.empty() &&
        name_fit(source.heading, quantity, false) >= Fit::worded)
      source.doubt = message("perhaps the ", quantity.title, ", but without a unit");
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
