// A case's text as a TOML document, with the changes that `--set` asks for.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/case/mesh.hpp"
#include "htsmag/io/detail/case/table.hpp"
#include "htsmag/io/detail/parse_double.hpp"

namespace htsmag::detail {

/// toml++ bounds the nesting of values but not that of dotted keys, and it recurses on both.
inline bool has_endless_key(std::string_view text) {
  Index dots = 0;
  return std::any_of(text.begin(), text.end(), [&](char c) {
    dots = c == '\n' || c == ',' ? 0 : dots + (c == '.' ? 1 : 0);
    return dots > 500;
  });
}

/// `number` is what file_number() will say of its nodes.
inline toml::table parse_document(const TextFile& file, std::size_t number = 0) {
  require(!has_endless_key(file.text), file.name, ": a key has more than 500 parts");
  try {
    return toml::parse(file.text, std::to_string(number));
  } catch (const toml::parse_error& error) {
    std::string_view line = file.text;
    for (auto k = error.source().begin.line; k > 1 && line.find('\n') != line.npos; --k)
      line.remove_prefix(line.find('\n') + 1);
    line = line.substr(0, std::min<std::size_t>(line.find('\n'), 200));
    throw InvalidInput(message(file.name, ", line ", error.source().begin.line, ", column ",
                               error.source().begin.column, ": ", error.description(), "\n  ", line));
  }
}

inline std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

/// Takes a key off the front of `text`, up to any '=', and splits it at the dots that are not in quotes.
inline std::vector<std::string> take_key(std::string_view& text) {
  std::vector<std::string> parts(1);
  char quote = 0;
  for (; !text.empty() && (quote != 0 || text.front() != '='); text.remove_prefix(1)) {
    const char c = text.front();
    if (quote != 0 ? c == quote : parts.back().empty() && (c == '"' || c == '\'')) {
      quote = quote != 0 ? '\0' : c;
    } else if (quote == 0 && c == '.') {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  for (std::string& part : parts) part = std::string(without_blanks(part));
  return parts;
}

/// `key=value`.
struct Setting {
  std::vector<std::string> parts;
  std::string_view value{};

  explicit Setting(std::string_view text) : parts(take_key(text)) {
    require(!text.empty(), "it must have the form key=value");
    require(parts.size() <= 16, "the key has too many parts");
    for (const std::string& part : parts) require(!part.empty(), "a part of the key is empty");
    value = without_blanks(text.substr(1));
    require(!value.empty(), "the value is empty");
  }
};

/// A table whose key "value" holds `text`: as TOML, or else as a number, or else as a bare word.
inline toml::table parse_value(std::string_view text) {
  require(!has_endless_key(text), "a key has more than 500 parts");
  const bool bare = std::string_view("[{\"'").find(text.front()) == std::string_view::npos;
  try {
    toml::table parsed = toml::parse("value = " + std::string(text));
    if (parsed.size() == 1 && !(bare && text.find('#') != text.npos)) return parsed;
  } catch (const toml::parse_error& error) {
    require(bare, error.description());
  }
  if (const std::optional<double> number = parse_double(text)) return toml::table{{"value", *number}};
  return toml::table{{"value", std::string(text)}};
}

/// Counted from 1; 0 if `part` is no such number.
inline std::size_t entry_number(const std::string& part) {
  std::size_t number = 0;
  return std::from_chars(part.data(), part.data() + part.size(), number).ptr == part.data() + part.size()
             ? number
             : 0;
}

/// The place of the entry with that name or number. One past the last is a new entry.
inline std::size_t find_entry(const toml::array& list, const std::string& part, const std::string& path) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < list.size(); ++k) {
    const auto name = toml::node_view<const toml::node>(list[k])["name"].value_exact<std::string>();
    if (name == part) return k;
    if (name) names.push_back(*name);
  }
  const std::size_t number = entry_number(part);
  if (number >= 1 && number <= list.size() + 1) return number - 1;
  if (!names.empty())
    throw InvalidInput(message("there is no ", path, " ", json_string(part), suggestion(part, names)));
  throw InvalidInput(message(path, " has ", list.size(), " entries, numbered from 1; ", json_string(part),
                             " is none of them"));
}

inline constexpr std::array<std::string_view, 4> cooled_faces{"inner", "outer", "bottom", "top"};

/// To set one face of a `cooling` that is a single word takes that word from the other three.
inline void warn_of_lost_cooling(const toml::node* replaced, const std::string& path, std::string_view next,
                                 std::vector<std::string>& warnings) {
  if (replaced == nullptr || !path.ends_with(".cooling") || std::ranges::count(cooled_faces, next) == 0)
    return;
  const std::optional<std::string> word = replaced->value_exact<std::string>();
  if (!word || (path == "thermal.cooling" && word == "adiabatic")) return;
  warnings.push_back(
      message("setting ", path, ".", next, " removes ", path, " = ", json_string(*word),
              " from the other faces too; to keep it, set the whole table with all four faces"));
}

/// Makes the tables and lists on the way that are absent, and replaces a plain value that is in the way.
inline void apply_setting(toml::table& root, std::string_view text, std::vector<std::string>& warnings) {
  const Setting setting(text);
  const std::vector<std::string>& parts = setting.parts;
  const toml::table holder = parse_value(setting.value);
  toml::node* node = &root;
  std::string path;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    toml::array* const list = node->as_array();
    const std::size_t place = list != nullptr ? find_entry(*list, parts[k], path) : 0;
    const auto child = [&] { return list != nullptr ? list->get(place) : node->as_table()->get(parts[k]); };
    // A copy has no source, which is how messages tell it from the file's own lines.
    const auto put = [&](const auto& value) {
      if (list == nullptr) {
        node->as_table()->insert_or_assign(parts[k], value);
      } else if (place == list->size()) {
        list->push_back(value);
      } else {
        list->replace(list->cbegin() + static_cast<Index>(place), value);
      }
    };
    if (k + 1 == parts.size()) return holder.get("value")->visit(put);
    if (is_auto_mesh(child(), dotted(path, parts[k]))) put(auto_mesh_table());
    if (child() == nullptr || child()->is_value()) {
      warn_of_lost_cooling(child(), dotted(path, parts[k]), parts[k + 1], warnings);
      const bool by_name = k == 0 && (parts[0] == "material" || parts[0] == "conductor");
      !by_name&& entry_number(parts[k + 1]) > 0 ? put(toml::array()) : put(toml::table());
    }
    node = child();
    path = dotted(path, parts[k]);
  }
}

}  // namespace htsmag::detail
