// The keys of a `[[stack]]` for the paths that current takes: from turn to turn, and through its joints.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/io/case_size.hpp"
#include "htsmag/io/contact_resistivity_table.hpp"
#include "htsmag/io/detail/case/curves.hpp"

namespace htsmag::detail {

inline constexpr Bounds contact_bounds{1e-16, 1e12, "ohm m^2"};
inline constexpr Bounds joint_bounds{1e-15, 1000, "ohm", Bounds::zero};

/// A number for all pancakes, or a list with one for each. Empty if the key is absent.
inline std::vector<double> read_per_pancake(CaseTable& table, std::string_view key, const Bounds& bounds,
                                            Index pancakes) {
  if (!table.has(key)) return {};
  if (!table.find(key)->is_array()) return {table.number(key, bounds)};
  std::vector<double> values = table.numbers(key, bounds);
  if (table.sound() && std::ssize(values) != pancakes) {
    table.fail(key, message("has ", values.size(), " entries for ", pancakes,
                            " pancakes; give one for each from the lowest, or one number for all"));
  }
  return values;
}

inline std::optional<ContactTable<>> read_contact_file(CaseTable& table, std::string_view key,
                                                       const CsvOptions& options) {
  std::optional<ContactTable<>> law;
  const std::optional<TextFile> file = table.file(key);
  if (!file) return law;
  table.attempt(key, [&] {
    const MeasuredContact measured = parse_contact_table(*file, options);
    table.warn_of(key, measured.warnings);
    law = measured.law;
  });
  return law;
}

/// From `file`, or from the points `temperature` or `pressure`.
inline std::optional<ContactTable<>> read_contact_law(CaseTable table) {
  const bool file = table.has("file"), warm = table.has("temperature"), pressed = table.has("pressure");
  if (int{file} + int{warm} + int{pressed} != 1) {
    table.allow_unknown_keys();
    table.fail("", "needs just one of file, temperature and pressure; a law of both takes a file");
    return std::nullopt;
  }
  if (file) return read_contact_file(table, "file", read_csv_options(table));
  const char* key = warm ? "temperature" : "pressure";
  if (table.list(key, message("a list of [", key, ", resistivity] points")) == nullptr) return std::nullopt;
  const Curve curve{key, warm ? bounds::temperature : Bounds{0, 1e11, "Pa"}, contact_bounds};
  std::vector<ContactTable<>::Point> points;
  for (const auto& [x, resistivity] : read_points<Waveform<>::Point>(table, key, curve))
    points.push_back({warm ? x : 0, warm ? 0 : x, resistivity});
  if (points.empty()) return std::nullopt;
  return ContactTable<>(points, table.path());
}

/// `pressed` says whether the run finds the pressure between the stack's turns.
inline void read_contact(CaseTable& table, bool pressed, StackModel<>& stack) {
  constexpr const char* key = "contact_resistivity";
  const Bounds ohms{1e-12, 1e12, "ohm"};
  const bool each = table.has("pancake_resistance"), whole = table.has("stack_resistance");
  TurnContact<>& contact = stack.contact;
  contact.pancake_resistances = read_per_pancake(table, "pancake_resistance", ohms, stack.geometry.pancakes);
  contact.stack_resistance = table.optional_number("stack_resistance", ohms);
  if (each && whole) table.fail("stack_resistance", "cannot stand beside pancake_resistance; give only one");
  if (each || whole) {
    // A setting cannot remove a key, so the resistivity may stay as inf.
    if (table.has(key) && as_number(*table.find(key)) != infinity<double>) {
      table.fail(key, message("cannot stand beside ", each ? "pancake" : "stack",
                              "_resistance; drop it, or --set ", table.path(key), "=inf"));
    }
    return;
  }
  if (!table.has_table(key) && !(table.has(key) && table.find(key)->is_string())) {
    stack.contact_resistivity = table.number(key, contact_bounds.or_infinite());
    return;
  }
  const std::string text = table.find(key)->value_or(std::string());
  if (parse_double(text)) return table.wrong_type(key, "a number without quotes, or the name of a file");
  const std::optional<ContactTable<>> law =
      table.has_table(key) ? read_contact_law(table.table(key)) : read_contact_file(table, key, {});
  if (!law) return;
  contact.resistivity = *law;
  if (law->depends_on_pressure() && !pressed) {
    table.warn(key,
               "depends on the pressure, which is found only in a dry stack with mechanics; its values at "
               "the lowest pressure are used");
  }
}

/// The pattern `joints`, and each `joint`, which takes the place of the pattern's.
inline void read_joints(CaseTable& table, StackModel<>& stack) {
  const Index pancakes = stack.geometry.pancakes;
  const bool counted = table.sound();
  if (CaseTable all = table.table("joints"); all.present()) {
    stack.joints = stack_joints<double>(
        pancakes, {all.number("inner", joint_bounds, 0), all.number("outer", joint_bounds, 0),
                   all.number("terminal", joint_bounds, 0)});
  }
  std::vector<Index> singles;
  table.each_in_list("joint", case_limits::pancakes + 1, [&](CaseTable entry) {
    const double place =
        entry.number("after_pancake", {0, static_cast<double>(counted ? pancakes : case_limits::pancakes)});
    if (place != std::floor(place)) entry.wrong_type("after_pancake", "a whole number");
    const auto after = static_cast<Index>(place);
    if (entry.sound() && std::ranges::count(singles, after) > 0)
      entry.fail("after_pancake", "is that of an earlier joint too");
    singles.push_back(after);
    const Joint<> joint{after,
                        entry.option("side", {"inner", "outer"}, after % 2 == 1 ? Side::inner : Side::outer),
                        entry.number("resistance", joint_bounds)};
    std::erase_if(stack.joints, [&](const Joint<>& other) { return other.after_pancake == after; });
    if (joint.resistance > 0) stack.joints.push_back(joint);
  });
  std::ranges::sort(stack.joints, {}, &Joint<>::after_pancake);
}

}  // namespace htsmag::detail
