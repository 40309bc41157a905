// The rows of a table, one after another.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/tables/layout.hpp"

namespace htsmag::detail {

/// A place in a table's text, which must outlive it. A copy goes on by itself.
class Records {
 public:
  Records() = default;
  /// `layout` was found in `text`.
  Records(std::string_view text, const Layout& layout)
      : text_(layout.rest),
        separator_(layout.separator),
        width_(std::ssize(layout.headings)),
        next_line_(1 + std::count(text.begin(), text.end() - std::ssize(layout.rest), '\n')) {
    pass_over(layout.headings);
  }

  /// Rows like this one are not returned: a header comes again where files were joined.
  void pass_over(std::vector<std::string> row) {
    drop_empty_end(row);
    repeats_.push_back(std::move(row));
  }

  /// Moves to the next record that is not empty, a comment, or to be passed over.
  bool next() {
    while (!text_.empty()) {
      const std::string_view start = text_;
      line_ = next_line_;
      if (is_comment(start.substr(0, start.find('\n')))) {
        take_line(text_);
        ++next_line_;
        continue;
      }
      fault_ = take_record(text_, separator_, cells_);
      if (!fault_.empty()) {
        take_line(text_);
        ++next_line_;
        cells_.clear();
        return true;
      }
      next_line_ += std::count(start.begin(), start.end() - std::ssize(text_), '\n');
      cut_off_ = text_.empty() && !start.ends_with('\n') && std::ssize(cells_) < written_cells_;
      written_cells_ = std::ssize(cells_);
      drop_empty_end(cells_);
      if (separator_ == ' ') join_clock_cells(cells_, width_);
      if (!cells_.empty() && std::find(repeats_.begin(), repeats_.end(), cells_) == repeats_.end())
        return true;
    }
    return false;
  }

  [[nodiscard]] Index line() const { return line_; }
  /// Why the line cannot be split into cells, if it cannot.
  [[nodiscard]] std::string_view fault() const { return fault_; }
  /// Whether the file stops in a row that is shorter than the one before, as when its logger was killed.
  [[nodiscard]] bool cut_off() const { return cut_off_; }
  /// Without the empty ones at the end.
  [[nodiscard]] const std::vector<std::string>& cells() const { return cells_; }
  [[nodiscard]] std::string_view cell(Index k) const {
    return k < std::ssize(cells_) ? std::string_view(cells_[k]) : std::string_view();
  }

  /// Whether the row fits the header, and reaches as far as cell `last`.
  [[nodiscard]] bool fits(Index last) const {
    if (separator_ == ' ') return std::ssize(cells_) == width_;
    return std::ssize(cells_) <= width_ && last < written_cells_;
  }

 private:
  std::string_view text_, fault_;
  char separator_ = ',';
  bool cut_off_ = false;
  Index width_ = 0, next_line_ = 1, line_ = 0;
  Index written_cells_ = 0;  ///< With the empty ones at the end.
  std::vector<std::string> cells_;
  std::vector<std::vector<std::string>> repeats_;
};

}  // namespace htsmag::detail
