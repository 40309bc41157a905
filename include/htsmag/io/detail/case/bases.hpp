// The key `extends`: a case takes from another file whatever it does not say itself. The files are merged
// into one document before anything is read from it, so the case has the inputs of one that is written out
// whole.
#pragma once

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "htsmag/io/case.hpp"
#include "htsmag/io/case_size.hpp"
#include "htsmag/io/detail/case/document.hpp"

namespace htsmag::detail {

/// Notes an error if not. A file that gives no format passes.
inline bool has_known_format(CaseTable& root) {
  if (!root.has("format") || as_number(*root.find("format")) == double{case_format}) return true;
  root.wrong_type("format", message(case_format, " for this version of htsmag"));
  return false;
}

/// The value that a key names, in the way of `--set`. Throws InvalidInput if there is none.
inline const toml::node* node_at(const toml::table& root, std::string_view key) {
  const toml::node* node = &root;
  std::string path;
  for (const std::string& part : take_key(key)) {
    std::vector<std::string> known;
    if (const toml::table* table = node->as_table()) {
      for (const auto& entry : *table) known.emplace_back(entry.first.str());
      node = table->get(part);
    } else {
      const toml::array* list = node->as_array();
      node = list != nullptr ? list->get(find_entry(*list, part, path)) : nullptr;
    }
    path = dotted(path, part);
    if (node == nullptr)
      throw InvalidInput(message("the base has no ", path, known.empty() ? "" : suggestion(part, known)));
  }
  require(key.empty(), "it must be a key alone, without a value");
  return node;
}

inline void erase_nodes(toml::node& parent, const std::set<const toml::node*>& unwanted) {
  if (toml::table* table = parent.as_table()) {
    for (auto entry = table->begin(); entry != table->end();) {
      erase_nodes(entry->second, unwanted);
      entry = unwanted.contains(&entry->second) ? table->erase(entry) : std::next(entry);
    }
  } else if (toml::array* list = parent.as_array()) {
    for (auto entry = list->begin(); entry != list->end();) {
      erase_nodes(*entry, unwanted);
      entry = unwanted.contains(&*entry) ? list->erase(entry) : std::next(entry);
    }
  }
}

/// Takes out of `base` what `extends.drop` names. All is found before any goes, so entries keep their
/// numbers.
inline void drop_keys(CaseTable& extends, toml::table& base) {
  const toml::array* keys = extends.list("drop", "a list of keys in quotes");
  if (keys == nullptr) return;
  std::set<const toml::node*> unwanted;
  for (const toml::node& key : *keys) {
    try {
      require(key.is_string(), "it must be a key in quotes");
      unwanted.insert(node_at(base, key.as_string()->get()));
    } catch (const InvalidInput& error) {
      extends.fail("drop", message("has ", describe_node(key), ": ", error.what()), &key);
    }
  }
  erase_nodes(base, unwanted);
}

inline std::optional<std::string> text_at(const toml::node& table, std::string_view key) {
  return toml::node_view<const toml::node>(table)[key].value_exact<std::string>();
}

inline void merge_tables(toml::table& own, toml::table& base, const std::string& path, CaseContext& context);

/// Whether the lists at this `path` are merged by name. An empty one replaces the base's.
inline bool merges_by_name(const toml::array& own, const toml::array& base, const std::string& path) {
  const auto named = [](const toml::node& entry) { return text_at(entry, "name").has_value(); };
  if (path == "background.solenoid")
    return !own.empty() && std::all_of(own.begin(), own.end(), named) &&
           std::all_of(base.begin(), base.end(), named);
  return path == "stack" || (!own.empty() && (path == "ring" || path == "probe" || path == "tap"));
}

/// Entries of the same name are merged. Those of the base keep their order, and new ones follow.
inline void merge_by_name(toml::array& own, toml::array& base, const std::string& path,
                          CaseContext& context) {
  const Index most = path == "probe" || path == "tap" ? case_limits::instruments : case_limits::stacks;
  for (const toml::array* list : {&own, &base}) {
    require(std::ssize(*list) <= most, context.place(list), ": ", path, " has ", list->size(),
            " entries; the limit is ", most);
  }
  toml::array merged;
  std::vector<std::string> names;
  for (toml::node& inherited : base) {
    const std::optional<std::string> name = text_at(inherited, "name");
    if (name) names.push_back(*name);
    const auto same = std::find_if(own.begin(), own.end(),
                                   [&](const toml::node& stack) { return text_at(stack, "name") == name; });
    if (!name || same == own.end()) {
      merged.push_back(std::move(inherited));
      continue;
    }
    merge_tables(*same->as_table(), *inherited.as_table(), dotted(path, *name), context);
    merged.push_back(std::move(*same));
    own.erase(same);
  }
  for (toml::node& added : own) {
    const std::optional<std::string> name = text_at(added, "name");
    if (name && !text_at(added, "conductor") && !names.empty() && std::ranges::count(names, *name) == 0) {
      context.notes.push_back(message(context.place(&added), ": the base has no ", path, " ",
                                      json_string(*name), ", so this is a new one",
                                      suggestion(*name, names)));
    }
    merged.push_back(std::move(added));
  }
  own.clear();
  for (toml::node& stack : merged) own.push_back(std::move(stack));
}

/// One more `[[defect]]` reads like an addition, but its list replaces the base's as any other does.
inline void warn_of_lost_entries(const toml::array& own, const toml::array& base, const std::string& path,
                                 CaseContext& context) {
  const bool headed = own.is_array_of_tables() && !own.front().as_table()->is_inline();
  if (!headed || base.empty()) return;
  context.warn(&own.front(),
               message("[[", path, "]] replaces, and does not add to, the list in ",
                       context.place(&base.front()), "; repeat the entries that should stay, and name ",
                       json_string(path), " in extends.drop to silence this"));
}

/// The base's `cooling` is one word for all faces. If the new table names only faces, the rest keep the word.
inline void inherit_faces(toml::table& own, const toml::node& word) {
  for (const auto& entry : own) {
    if (std::ranges::count(cooled_faces, entry.first.str()) == 0) return;
  }
  for (const std::string_view face : cooled_faces) own.insert(face, *word.as_string());
}

/// Moves into `own` what only `base` has. A law of another model takes none of the base's parameters.
inline void merge_tables(toml::table& own, toml::table& base, const std::string& path, CaseContext& context) {
  const std::optional<std::string> model = text_at(own, "model"), old_model = text_at(base, "model");
  if (path.ends_with(".critical_current") && model && old_model && model != old_model) return;
  for (auto&& [key, inherited] : base) {
    toml::node* const given = own.get(key.str());
    const std::string name = dotted(path, key.str());
    if (given == nullptr) {
      own.insert(key.str(), std::move(inherited));
    } else if (given->is_table() && inherited.is_table()) {
      merge_tables(*given->as_table(), *inherited.as_table(), name, context);
    } else if (given->is_table() && inherited.is_string() && name.ends_with(".cooling")) {
      inherit_faces(*given->as_table(), inherited);
    } else if (given->is_table() && is_auto_mesh(&inherited, name)) {
      toml::table automatic = auto_mesh_table();
      merge_tables(*given->as_table(), automatic, name, context);
    } else if (given->is_array() && inherited.is_array()) {
      if (merges_by_name(*given->as_array(), *inherited.as_array(), name)) {
        merge_by_name(*given->as_array(), *inherited.as_array(), name, context);
      } else {
        warn_of_lost_entries(*given->as_array(), *inherited.as_array(), name, context);
      }
    }
  }
}

inline void require_no_circle(const std::vector<CaseBase>& chain, const std::filesystem::path& next) {
  std::string circle;
  for (const CaseBase& base : chain) {
    std::error_code ignored;
    if (!circle.empty() || std::filesystem::equivalent(base.path, next, ignored))
      circle += message(base.path.string(), circle.empty() ? " extends " : ", which extends ");
  }
  require(circle.empty(), "the files form a circle: ", circle, next.string());
  require(std::ssize(chain) < case_limits::bases, "the chain has more bases than the limit of ",
          case_limits::bases);
}

/// Reads the file that `key` names, and adds it to the bases of `context`. Empty after an error.
inline std::optional<TextFile> read_base(CaseTable& table, std::string_view key, CaseContext& context) {
  std::optional<TextFile> file;
  const std::optional<std::filesystem::path> name = table.file_name(key);
  if (!name) return file;
  table.attempt(key, [&] {
    const std::filesystem::path path = table.locate(*name);
    require_no_circle(context.bases, path);
    file = read_text(path, case_limits::file_bytes);
    context.bases.push_back({path, name->parent_path(), file->bytes.empty()});
  });
  return file;
}

/// Replaces `extends` in `document` by what it inherits. Without its base a case cannot be judged, so an
/// error here throws InvalidInput at once.
inline void inherit_from_bases(toml::table& document, CaseContext& context) {
  if (context.bases.empty() && !document.contains("extends")) return;
  // A context of its own, since `extends` is none of the case's inputs.
  CaseContext header{context.file, context.folder, context.bases};
  CaseTable root(header, &document, "");
  root.allow_unknown_keys();
  if (!has_known_format(root)) header.throw_errors();
  if (!root.has("extends")) return;

  const bool plain = !root.has_table("extends");
  CaseTable extends = plain ? root : root.table("extends");
  const std::optional<TextFile> file = read_base(extends, plain ? "extends" : "file", context);
  toml::table base;
  if (file) {
    base = parse_document(*file, context.bases.size());
    inherit_from_bases(base, context);
  }
  if (!plain && extends.has("drop") && file) drop_keys(extends, base);
  header.note_unknown_keys();
  header.throw_errors();
  document.erase("extends");
  merge_tables(document, base, "", context);
}

}  // namespace htsmag::detail
