// Whether a summary.json that this program would not write is sound all the same: another build may round
// otherwise and give other warnings, and another command may have another title or other outputs.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/parse_double.hpp"
#include "htsmag/io/detail/results/file_content.hpp"
#include "htsmag/io/detail/results/json_writer.hpp"
#include "htsmag/io/detail/tables/cells.hpp"

namespace htsmag::detail {

/// Whether it is one or more strings as `json_string` writes them, with ", " between them.
inline bool are_json_strings(std::string_view text) {
  while (text.starts_with('"')) {
    text.remove_prefix(1);
    while (!text.starts_with('"')) {
      if (text.empty() || static_cast<unsigned char>(text[0]) < 0x20) return false;
      const bool code = text.starts_with("\\u00") && text.find_first_not_of("0123456789abcdef", 4) >= 6;
      const bool escape =
          code || text.starts_with("\\\"") || text.starts_with("\\\\") || text.starts_with("\\n");
      if (text[0] == '\\' && !escape) return false;
      text.remove_prefix(escape ? 2 : 1);
    }
    if (!text.starts_with("\", ")) return text == "\"";
    text.remove_prefix(3);
  }
  return false;
}

/// In the last row of a history.csv.
inline std::optional<double> last_value(std::string_view history, std::string_view column) {
  std::string_view row = history.substr(history.rfind('\n', history.size() - 2) + 1);
  row.remove_suffix(1);
  for (std::string_view header = take_until(history, '\n'); !header.empty();) {
    const std::string_view cell = take_until(row, ',');
    if (take_until(header, ',') == column) return parse_double(cell);
  }
  return std::nullopt;
}

/// Compares a summary line by line with `expected`, the one that this program would write.
struct SummaryCheck {
  std::string_view expected;
  std::string_view history;              ///< The text of history.csv, which the checkpoint vouches for.
  const std::vector<CaseInput>& inputs;  ///< As the checkpoint records them.

  [[nodiscard]] [[gnu::cold]] bool passes(std::string_view found) const {
    if (!is_whole_text(found, json_ending)) return false;
    std::string_view rest = expected, section;
    while (!rest.empty() && !rest.starts_with("  \"inputs\"")) {
      const std::string_view ours = take_until(rest, '\n');
      std::string_view theirs = take_until(found, '\n');
      const std::size_t open = ours.find('"'), colon = ours.find("\": ");
      const std::string_view key = colon == ours.npos ? "" : ours.substr(open + 1, colon - open - 1);
      if (open == 2) section = key;
      if (theirs == ours) continue;
      if (key.empty() || !theirs.starts_with(ours.substr(0, colon + 3)) ||
          theirs.ends_with(',') != ours.ends_with(','))
        return false;
      const auto value = [&](std::string_view line) {
        return line.substr(colon + 3, line.size() - colon - (line.ends_with(',') ? 4 : 3));
      };
      if (!may_differ(section, key, value(theirs), value(ours))) return false;
    }
    return found == rest || message("{\n", found) == recorded_inputs();
  }

 private:
  [[nodiscard]] bool may_differ(std::string_view section, std::string_view key, std::string_view theirs,
                                std::string_view ours) const {
    if (key == "version") return are_json_strings(theirs) && !has_part(theirs, "\", \"");
    if (key == "title") {
      return std::any_of(inputs.begin(), inputs.end(),
                         [&](const CaseInput& input) { return input.key == key && input.value == theirs; });
    }
    if (key == "warnings") {
      return theirs == "[]" || (theirs.starts_with('[') && theirs.ends_with(']') &&
                                are_json_strings(theirs.substr(1, theirs.size() - 2)));
    }
    const std::optional<double> number = parse_double(theirs), own = parse_double(ours);
    if (!number || !own || exact_text(*number) != theirs) return false;
    if (section == "final" || section == "ledger") return number == last_value(history, key);
    // They come from iterations.
    if (section == "margins" || section == "stray_field")
      return std::abs(*number - *own) <= 1e-3 * std::abs(*own) + 1e-9;
    // The centre field of opposed coils is rounding alone.
    return section == "magnet" && std::abs(*number - *own) <= 1e-9 * std::abs(*own) + 1e-15;
  }

  [[nodiscard]] std::string recorded_inputs() const {
    return written_bytes([&](std::ostream& out) {
      JsonWriter json(out);
      json.object([&] {
        json.key("inputs").object([&] {
          for (const CaseInput& input : inputs) json.key(input.key).verbatim(input.value);
        });
      });
    });
  }
};

}  // namespace htsmag::detail
