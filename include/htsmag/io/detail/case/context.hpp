// What the reading of a case gathers: its inputs, and its errors and warnings, each with its file and line.
#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <deque>
#include <filesystem>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/io/detail/case/nearest_name.hpp"
#include "htsmag/io/detail/escape.hpp"
#include "htsmag/io/run_record.hpp"

namespace htsmag::detail {

/// A file that a case extends, directly or through others.
struct CaseBase {
  std::filesystem::path path;
  std::filesystem::path folder;  ///< From that of the case.
  bool unicode = true;
};

/// Which file a value stands in: 0 for the case's own, 1 for its base, and so on. The parser is given this
/// number as the path of a base, and a node keeps it for as long as it is moved and not copied.
inline std::size_t file_number(const toml::node& node) {
  return node.source().path ? std::stoul(*node.source().path) : 0;
}

/// What all the tables of one case share.
struct CaseContext {
  struct Opened {
    const toml::table* table;  ///< Null if the case leaves it out.
    std::string path;
    std::vector<std::string> known{};
    bool unknown_allowed = false;
  };

  /// A file's number and a line in it.
  using Position = std::pair<std::size_t, Index>;

  std::string file;
  std::filesystem::path folder;
  std::vector<CaseBase> bases{};
  std::deque<Opened> tables{};
  std::vector<std::pair<Position, std::string>> errors{};
  std::vector<std::string> warnings{};
  std::vector<CaseInput> inputs{};
  std::vector<std::string> notes{};  ///< Those of the warnings from which an error may follow.

  /// Null for a value of the case's own file, or of `--set`.
  [[nodiscard]] const CaseBase* base_of(const toml::node& node) const {
    return file_number(node) > 0 ? &bases.at(file_number(node) - 1) : nullptr;
  }

  /// Only what `--set` has put in has no line.
  [[nodiscard]] std::string place(const toml::node* node) const {
    if (node == nullptr || node == tables.front().table) return file;
    const auto line = node->source().begin.line;
    const CaseBase* base = base_of(*node);
    return line > 0 ? message(base != nullptr ? base->path.string() : file, ", line ", line)
                    : file + ", --set";
  }

  void fail(const toml::node* node, const std::string& text) {
    const bool located = node != nullptr && node != tables.front().table;
    errors.emplace_back(located ? Position{file_number(*node), node->source().begin.line}
                                : Position{std::numeric_limits<std::size_t>::max(), 0},
                        place(node) + ": " + text);
  }

  /// In a case of one file, the key in `text` says enough of the place.
  void warn(const toml::node* node, const std::string& text) {
    warnings.push_back(bases.empty() ? text : place(node) + ": " + text);
  }

  void note_unknown_keys() {
    for (const Opened& opened : tables) {
      if (opened.table == nullptr || opened.unknown_allowed) continue;
      for (const auto& [key, node] : *opened.table) {
        if (std::find(opened.known.begin(), opened.known.end(), key.str()) != opened.known.end()) continue;
        fail(&node, "unknown key " + dotted(opened.path, key.str()) + suggestion(key.str(), opened.known));
      }
    }
  }

  /// Throws InvalidInput with a line for each error, in the order of the files, and then the notes.
  void throw_errors() {
    if (errors.empty()) return;
    std::stable_sort(errors.begin(), errors.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    constexpr std::size_t most = 50;
    std::string text;
    for (std::size_t k = 0; k < std::min(errors.size(), most); ++k)
      text += (k > 0 ? "\n" : "") + errors[k].second;
    if (errors.size() > most) text += message("\nand ", errors.size() - most, " more");
    for (const std::string& note : notes) text += "\nnote: " + note;
    throw InvalidInput(text);
  }
};

}  // namespace htsmag::detail
