// Reads checked values from a case's tables. An error is noted and the reading goes on, so that the user sees
// all of them at once. The keys that are asked for are the known keys; every value is recorded as an input.
#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/io/detail/case/bounds.hpp"
#include "htsmag/io/detail/case/context.hpp"
#include "htsmag/io/detail/checksum.hpp"
#include "htsmag/io/detail/escape.hpp"
#include "htsmag/io/run_record.hpp"

namespace htsmag::detail {

inline std::string json_number(double value) {
  const bool whole = value == std::floor(value) && std::abs(value) < 1e9;
  if (whole) return std::to_string(static_cast<long long>(value));
  return is_finite(value) ? exact_text(value) : json_string(exact_text(value));
}

inline std::optional<double> as_number(const toml::node& node) {
  if (node.is_integer()) return static_cast<double>(node.as_integer()->get());
  if (node.is_floating_point()) return node.as_floating_point()->get();
  return std::nullopt;
}

inline std::string describe_node(const toml::node& node) {
  if (const auto number = as_number(node)) return message(*number);
  if (node.is_string()) return "the text " + json_string(node.as_string()->get().substr(0, 100));
  if (node.is_boolean()) return node.as_boolean()->get() ? "true" : "false";
  return node.is_table() ? "a table" : node.is_array() ? "a list" : "a date or a time";
}

/// A handle on one table, which may be absent. After an error, a getter returns a harmless stand-in.
class CaseTable {
 public:
  CaseTable(CaseContext& context, const toml::table* table, std::string path)
      : context_(&context),
        opened_(&context.tables.emplace_back(CaseContext::Opened{table, std::move(path)})),
        errors_before_(context.errors.size()) {}

  [[nodiscard]] bool present() const { return opened_->table != nullptr; }
  [[nodiscard]] const std::string& path() const { return opened_->path; }
  [[nodiscard]] std::string path(std::string_view key) const {
    return key.empty() ? path() : dotted(path(), key);
  }
  [[nodiscard]] std::filesystem::path locate(const std::filesystem::path& file) const {
    return context_->folder / file;
  }
  /// Whether there has been no error since the table was opened.
  [[nodiscard]] bool sound() const { return context_->errors.size() == errors_before_; }
  /// The same table, for which the errors so far do not count.
  [[nodiscard]] CaseTable afresh() const {
    CaseTable copy = *this;
    copy.errors_before_ = context_->errors.size();
    return copy;
  }
  /// For a table whose keys cannot be judged, such as one of an unknown model.
  void allow_unknown_keys() { opened_->unknown_allowed = true; }

  const toml::node* find(std::string_view key) {
    std::vector<std::string>& known = opened_->known;
    if (std::find(known.begin(), known.end(), key) == known.end()) known.emplace_back(key);
    return peek(key);
  }
  bool has(std::string_view key) { return find(key) != nullptr; }
  bool has_table(std::string_view key) { return has(key) && peek(key)->is_table(); }

  /// As has(), and an error if it is not there.
  bool needs(std::string_view key, std::string_view hint = "") {
    if (has(key)) return true;
    fail(key, message("is missing", hint));
    return false;
  }

  /// `text` follows the key's name; an empty key stands for the table itself.
  void fail(std::string_view key, const std::string& text, const toml::node* at = nullptr) {
    context_->fail(at != nullptr ? at : nearest_node(key), sentence(key, text));
  }
  void wrong_type(std::string_view key, std::string_view expected) {
    fail(key, message("is ", describe_node(*peek(key)), "; it must be ", expected));
  }
  void warn(std::string_view key, const std::string& text) {
    context_->warn(nearest_node(key), sentence(key, text));
  }
  /// A warning from which an error may follow, so that it is shown with the errors too.
  void note(std::string_view key, const std::string& text) {
    warn(key, text);
    context_->notes.push_back(context_->warnings.back());
  }
  /// Passes on what a reader has to say of the file that `key` names.
  void warn_of(std::string_view key, const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) note(key, ": " + warning);
  }
  void record(std::string_view key, std::string json) { record_at(path(key), std::move(json)); }
  void record_at(std::string full_key, std::string json) {
    context_->inputs.push_back({std::move(full_key), std::move(json)});
  }

  /// Takes back the record of a key that has just been read, if it is `json`. A key that older versions did
  /// not know is so no input at its default, and their runs can be resumed.
  void omit_default(std::string_view key, const std::string& json) {
    std::vector<CaseInput>& inputs = context_->inputs;
    if (!inputs.empty() && inputs.back().key == path(key) && inputs.back().value == json) inputs.pop_back();
  }

  /// Hands sound values to the library, whose refusal becomes an error at `key`.
  void attempt(std::string_view key, const std::function<void()>& action) {
    try {
      if (sound()) action();
    } catch (const InvalidInput& error) {
      fail(key, std::string(": ") + error.what());
    }
  }

  std::optional<double> optional_number(std::string_view key, const Bounds& bounds) {
    if (!has(key)) return std::nullopt;
    const std::optional<double> value = as_number(*peek(key));
    if (value && bounds.hold(*value)) {
      record(key, json_number(*value));
      return value;
    }
    value ? fail(key, bounds.complaint(*value)) : wrong_type(key, "a number");
    return bounds.high;
  }

  /// Without a `fallback`, the key is required. So it is for the other getters.
  double number(std::string_view key, const Bounds& bounds, std::optional<double> fallback = std::nullopt) {
    if (!fallback) needs(key);
    if (fallback && !has(key)) record(key, json_number(*fallback));
    return optional_number(key, bounds).value_or(fallback.value_or(bounds.high));
  }

  Index count(std::string_view key, Index most, std::optional<Index> fallback = std::nullopt) {
    if (!fallback) needs(key);
    const std::optional<double> value =
        has(key) ? as_number(*peek(key)) : static_cast<double>(fallback.value_or(1));
    if (!value || !(*value >= 1 && *value <= static_cast<double>(most)) || *value != std::floor(*value)) {
      wrong_type(key, message("a whole number from 1 to the limit of ", most));
      return 1;
    }
    record(key, json_number(*value));
    return static_cast<Index>(*value);
  }

  bool flag(std::string_view key, bool fallback) {
    if (has(key) && !peek(key)->is_boolean()) wrong_type(key, "true or false");
    const bool value = has(key) && peek(key)->is_boolean() ? peek(key)->as_boolean()->get() : fallback;
    record(key, value ? "true" : "false");
    return value;
  }

  std::optional<std::string> text(std::string_view key, std::optional<std::string> fallback = std::nullopt) {
    if (!fallback) needs(key);
    if (has(key)) {
      fallback = peek(key)->value_exact<std::string>();
      if (!fallback) wrong_type(key, "text in quotes");
    }
    if (fallback) record(key, json_string(*fallback));
    return fallback;
  }

  /// The place in `names` of the key's text, or -1.
  Index choice(std::string_view key, const std::vector<std::string>& names,
               std::optional<std::string> fallback = std::nullopt) {
    const std::optional<std::string> name = text(key, std::move(fallback));
    const auto found = std::find(names.begin(), names.end(), name);
    if (found != names.end()) return found - names.begin();
    if (name) fail(key, "is " + json_string(*name) + ", which is unknown" + suggestion(*name, names));
    return -1;
  }

  /// `names` are in the order of the enumerators.
  template <class Enum>
  Enum option(std::string_view key, const std::vector<std::string>& names, Enum fallback) {
    const Index place = choice(key, names, names.at(static_cast<int>(fallback)));
    return place < 0 ? fallback : static_cast<Enum>(place);
  }

  /// Empty if the key is absent or wrong.
  std::vector<double> numbers(std::string_view key, const Bounds& bounds, bool whole = false) {
    std::vector<double> values;
    std::string json;
    const toml::array* items = list(key, "a list of numbers");
    if (items == nullptr) return values;
    for (const toml::node& item : *items) {
      const std::optional<double> value = as_number(item);
      if (!value || !bounds.hold(*value) || (whole && *value != std::floor(*value))) {
        fail(key,
             "has an entry that " + (value && !bounds.hold(*value)
                                         ? bounds.complaint(*value)
                                         : message("is ", describe_node(item), "; it must be a ",
                                                   whole ? "whole " : "", "number")),
             &item);
        return {};
      }
      json += (values.empty() ? "" : ", ") + json_number(*value);
      values.push_back(*value);
    }
    record(key, "[" + json + "]");
    return values;
  }

  const toml::array* list(std::string_view key, std::string_view expected) {
    if (has(key) && !peek(key)->is_array()) wrong_type(key, expected);
    return has(key) ? peek(key)->as_array() : nullptr;
  }

  CaseTable table(std::string_view key) {
    CaseTable child(*context_, has(key) ? peek(key)->as_table() : nullptr, path(key));
    if (has(key) && !child.present()) wrong_type(key, "a table");
    return child;
  }

  /// Calls `read` for each table in a list. They are known by their `name` if `named`, else by number from 1.
  void each_in_list(std::string_view key, Index most, const std::function<void(CaseTable)>& read,
                    bool named = false) {
    const toml::array* items =
        list(key, has_table(key) ? message("a list of tables, each headed [[", path(key), "]]")
                                 : "a list of tables");
    if (items == nullptr) return;
    if (std::ssize(*items) > most)
      return fail(key, message("has ", items->size(), " entries; the limit is ", most));
    Index number = 0;
    for (const toml::node& item : *items) {
      std::string name = std::to_string(++number);
      if (!item.is_table())
        return fail(key, "has " + describe_node(item) + "; it must hold only tables", &item);
      if (named) name = (*item.as_table())["name"].value_exact<std::string>().value_or(name);
      read(CaseTable(*context_, item.as_table(), dotted(path(key), name)));
    }
  }

  /// Calls `read` for each table `[key.NAME]`.
  void each_by_name(std::string_view key, const std::function<void(const std::string&, CaseTable)>& read) {
    CaseTable all = table(key);
    if (!all.present()) return;
    all.allow_unknown_keys();
    if (all.opened_->table->size() > 1000) return fail(key, "has more entries than the limit of 1000");
    for (const auto& [name, node] : *all.opened_->table) {
      if (node.is_table()) {
        read(std::string(name.str()), all.table(name.str()));
      } else {
        all.wrong_type(name.str(), message("a table, headed [", key, ".NAME]"));
      }
    }
  }

  /// The path that `key` gives from the file in which it stands, as a path from the case's own folder. It is
  /// recorded as the case's own file would have to write it.
  std::optional<std::filesystem::path> file_name(std::string_view key) {
    const std::optional<std::string> name = text(key);
    if (!name) return std::nullopt;
    const CaseBase* base = context_->base_of(*peek(key));
    if (base == nullptr || base->folder.empty()) return *name;
    const std::filesystem::path path = base->folder / *name;
    context_->inputs.back().value = json_string(path.lexically_normal().generic_string());
    return path;
  }

  /// The file that `key` names. Its content counts as an input.
  std::optional<TextFile> file(std::string_view key) {
    std::optional<TextFile> content;
    const std::optional<std::filesystem::path> name = file_name(key);
    if (name) attempt(key, [&] { content = read_text(locate(*name)); });
    if (content) record(message(key, "_crc32"), std::to_string(checksum(content->text)));
    return content;
  }

 private:
  [[nodiscard]] const toml::node* peek(std::string_view key) const {
    return present() ? opened_->table->get(key) : nullptr;
  }
  [[nodiscard]] const toml::node* nearest_node(std::string_view key) const {
    return peek(key) != nullptr ? peek(key) : opened_->table;
  }
  [[nodiscard]] std::string sentence(std::string_view key, const std::string& text) const {
    if (path(key).empty()) return text.starts_with(": ") ? text.substr(2) : text;
    return path(key) + (text.starts_with(':') ? "" : " ") + text;
  }

  CaseContext* context_;
  CaseContext::Opened* opened_;
  std::size_t errors_before_;
};

}  // namespace htsmag::detail
