// The list of a case's stacks. One that rests on another, or is wound on it, is read after that one.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/io/detail/case/scenario.hpp"
#include "htsmag/io/detail/case/stack.hpp"

namespace htsmag::detail {

/// Fills the model's stacks, each with the geometry of its final place.
class StackList {
 public:
  StackList(CaseTable& root, StackSources& sources, MagnetModel<>& model) : sources_(sources), model_(model) {
    const auto add = [&](CaseTable table) {
      names_.push_back(read_part_name(table, names_));
      entries_.push_back({table, table.sound()});
      model.stacks.emplace_back().geometry.name = names_.back();
    };
    root.each_in_list("stack", case_limits::stacks, add, true);
  }

  void read_all() {
    for (Index s = 0; s < std::ssize(entries_); ++s) {
      read(s);
      for (Index other = 0; other < s; ++other)
        check_stacks_apart(entries_[s].table, model_.stacks[s], model_.stacks[other]);
    }
  }

 private:
  struct Entry {
    CaseTable table;
    bool sound = true;
    bool begun = false, done = false;
  };

  /// The stack that `key` of stack `s` names, once that is read. -1 if there is none, or after an error.
  Index read_carrier(Index s, std::string_view key) {
    Entry& entry = entries_[s];
    if (!entry.table.has(key) || entry.table.find(key)->value_exact<std::string>() == "") return -1;
    const Index other = entry.table.choice(key, names_);
    if (other >= 0 && entries_[other].begun && !entries_[other].done) {
      entry.table.fail(
          key, other == s ? "names the stack itself"
                          : message("is ", json_string(names_[other]), ", whose own place follows from ",
                                    "this stack's; they form a circle"));
    } else if (other >= 0) {
      read(other);
    }
    entry.sound = entry.sound && other >= 0 && model_.stacks[other].geometry.turn_pitch > 0;
    return other;
  }

  void read(Index s) {
    Entry& entry = entries_[s];
    if (std::exchange(entry.begun, true)) return;
    const Index below = read_carrier(s, "rests_on"), core = read_carrier(s, "wound_on");
    CaseTable table = entry.table.afresh();
    StackModel<> stack{.geometry = {.name = names_[s]}};
    if (below >= 0) stack.rests_on = names_[below];
    if (core >= 0) stack.wound_on = names_[core];

    StackGeometry<>& g = stack.geometry;
    // Zero leaves the place to the joint.
    const bool wound = core >= 0 || (!entry.sound && table.has("wound_on"));
    const double radius = wound ? table.number("inner_radius", bounds::radius.or_zero(), 0)
                                : table.number("inner_radius", bounds::radius);
    g.inner_radius = radius > 0 ? radius : bounds::radius.high;
    const bool level = core >= 0 && below < 0;
    g.z_centre =
        table.number("z_centre", bounds::position, level ? model_.stacks[core].geometry.z_centre : 0);
    const bool sound = read_stack(table, sources_, stack) && entry.sound;
    model_.stacks[s] = stack;
    if (sound && (below >= 0 || core >= 0)) {
      model_.stacks[s].geometry.inner_radius = radius;
      table.attempt(below >= 0 ? "rests_on" : "wound_on", [&] { g = model_.placed_geometry(s); });
    }
    const Extent<double> r = radial_extent(g);
    const double area = pi<double> * (square(r.high) - square(r.low));
    const bool joined =
        below >= 0 || core >= 0 || std::ranges::any_of(entries_, [&](Entry& other) {
          const auto names = [&](const char* key) {
            return other.table.has(key) && other.table.find(key)->value_or(std::string()) == names_[s];
          };
          return names("rests_on") || names("wound_on");
        });
    stack.supports = read_supports(table.table("supports"), sound && table.sound() ? area : 1e6, joined);
    if (!sound || !table.sound()) g.turn_pitch = 0;
    model_.stacks[s] = stack;
    entry.done = true;
  }

  StackSources& sources_;
  MagnetModel<>& model_;
  std::vector<std::string> names_;
  std::vector<Entry> entries_;
};

}  // namespace htsmag::detail
