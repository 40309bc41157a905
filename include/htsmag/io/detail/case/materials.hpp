// The `material` tables of a case: changes to the built-in materials, and new ones.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "htsmag/io/detail/case/curves.hpp"
#include "htsmag/io/material_table.hpp"
#include "htsmag/materials/builtin.hpp"
#include "htsmag/materials/homogenizer.hpp"

namespace htsmag::detail {

/// Kept apart from the material that it makes, because each layer may have its own `rrr`.
struct MaterialRecipe {
  std::string name{};
  std::string base{};  ///< A built-in material, or none.
  BuiltinMaterialOptions<> options{};
  MaterialTable file{};
  Material<> changes{};
  bool sound = true;

  [[nodiscard]] Material<> make(std::optional<double> rrr = std::nullopt) const {
    require(!rrr || !base.empty(), name, " has no rrr; only copper and silver do");
    Material<> m = base.empty()
                       ? Material<>()
                       : builtin_material<double>(base, {rrr ? rrr : options.rrr, options.contraction});
    m.name = name;
    file.apply_to(m);
    const auto given = [](const DirectionalProperty<>& property) { return property.in_plane().given(); };
    if (changes.density > 0) m.density = changes.density;
    if (changes.specific_heat.given()) m.specific_heat = changes.specific_heat;
    if (changes.resistivity.given()) m.resistivity = changes.resistivity;
    for (const auto member : {&Material<>::conductivity, &Material<>::youngs_modulus,
                              &Material<>::poisson_ratio, &Material<>::expansion}) {
      if (given(changes.*member)) m.*member = changes.*member;
    }
    const bool new_elasticity = (given(changes.youngs_modulus) || file.youngs_modulus.given()) &&
                                (given(changes.poisson_ratio) || file.poisson_ratio.given());
    if (new_elasticity || changes.shear_modulus.given()) m.shear_modulus = changes.shear_modulus;
    return m;
  }
};

/// A number, or `[[temperature, value], ...]`. Points are joined as those in a file are.
inline Property<> read_property(CaseTable& table, std::string_view key, const Bounds& bounds,
                                bool logarithmic = false) {
  if (!table.has(key)) return {};
  if (!table.find(key)->is_array()) return table.number(key, bounds);
  const auto points = read_points<Property<>::Point>(
      table, key,
      {"temperature", {logarithmic ? 1e-3 : 0, 1e4, "K"}, {bounds.low, bounds.high, bounds.unit}});
  Property<> property;
  table.attempt(key,
                [&] { property = logarithmic ? Property<>::log_table(points) : Property<>::table(points); });
  return property;
}

inline DirectionalProperty<> read_directional(CaseTable& table, std::string_view key, const Bounds& bounds,
                                              bool logarithmic = false) {
  if (!table.has_table(key)) return read_property(table, key, bounds, logarithmic);
  CaseTable both = table.table(key);
  both.needs("in_plane");
  both.needs("normal");
  return {read_property(both, "in_plane", bounds, logarithmic),
          read_property(both, "normal", bounds, logarithmic)};
}

inline MaterialRecipe read_material(const std::string& name, CaseTable table) {
  const std::vector<std::string> builtin = builtin_material_names();
  MaterialRecipe recipe{name};
  if (table.has("base")) {
    const Index base = table.choice("base", builtin);
    if (base >= 0) recipe.base = builtin[base];
  } else if (std::find(builtin.begin(), builtin.end(), name) != builtin.end()) {
    recipe.base = name;
  }
  recipe.options.rrr = table.optional_number("rrr", bounds::rrr);
  if (table.has("contraction") || recipe.base == "hastelloy")
    recipe.options.contraction = table.option("contraction", {"low", "high"}, HastelloyContraction::low);
  if (recipe.base.empty() && !table.has("base") && (recipe.options.rrr || recipe.options.contraction))
    table.fail(
        "", "has an option of a built-in material, but is none and has no base" + suggestion(name, builtin));
  if (table.has("file")) {
    const CsvOptions options = read_csv_options(table);
    if (const auto file = table.file("file")) {
      table.attempt("file", [&] { recipe.file = parse_material_table(*file, options); });
      table.warn_of("file", recipe.file.warnings);
    }
  }
  Material<>& m = recipe.changes;
  m.density = table.optional_number("density", {1e-3, 1e6, "kg/m^3"}).value_or(0);
  m.specific_heat = read_property(table, "specific_heat", {1e-6, 1e12, "J/kg/K"}, true);
  m.conductivity = read_directional(table, "conductivity", {1e-12, 1e9, "W/m/K"}, true);
  m.resistivity = read_property(table, "resistivity", {1e-15, 1e25, "ohm m", Bounds::infinite}, true);
  m.youngs_modulus = read_directional(table, "youngs_modulus", bounds::modulus);
  m.poisson_ratio = read_directional(table, "poisson_ratio", {-0.9999, 0.4999});
  m.shear_modulus = read_property(table, "shear_modulus", bounds::modulus);
  m.expansion = read_directional(table, "expansion", bounds::expansion);
  table.attempt("", [&] { static_cast<void>(recipe.make()); });
  recipe.sound = table.sound();
  return recipe;
}

class CaseMaterials {
 public:
  explicit CaseMaterials(CaseTable& root) {
    root.each_by_name("material", [&](const std::string& name, CaseTable table) {
      add(read_material(name, table));
      if (recipes_.back().base != name) new_ones_.emplace_back(name, table);
    });
    for (const std::string& name : builtin_material_names()) {
      if (std::find(names_.begin(), names_.end(), name) == names_.end()) add({name, name});
    }
  }

  /// From a table's `material` and `rrr`. Nothing if it, or its material, has an error.
  std::optional<Material<>> material(CaseTable& table) {
    return make(table, table.choice("material", names_));
  }

  /// The same with its `thickness`.
  std::optional<Layer<>> layer(CaseTable& table, const Bounds& thickness_bounds) {
    const Index place = table.choice("material", names_);
    const double thickness = table.number("thickness", thickness_bounds);
    const std::optional<Material<>> made = make(table, place);
    return made ? std::optional(Layer<>{*made, thickness}) : std::nullopt;
  }

  /// Whether a material is REBCO, as built in or changed.
  [[nodiscard]] bool is_superconductor(const std::string& name) const {
    return std::any_of(recipes_.begin(), recipes_.end(), [&](const MaterialRecipe& recipe) {
      return recipe.name == name && recipe.base == "rebco";
    });
  }

  /// A new material that nothing uses is most likely a misspelt change to a built-in one, which would be
  /// lost.
  void note_unused() {
    for (auto& [name, table] : new_ones_) {
      const Index place = std::find(names_.begin(), names_.end(), name) - names_.begin();
      const MaterialRecipe& recipe = recipes_[place];
      if (!recipe.sound) continue;
      if (recipe.base.empty() && recipe.changes.density == 0) {
        table.fail("", "is not a built-in material, and nothing uses it" +
                           suggestion(name, builtin_material_names()));
      } else {
        table.warn("", "is not used");
      }
    }
  }

 private:
  std::optional<Material<>> make(CaseTable& table, Index place) {
    const std::optional<double> rrr = table.optional_number("rrr", bounds::rrr);
    std::optional<Material<>> result;
    if (place < 0) return result;
    std::erase_if(new_ones_, [&](const auto& entry) { return entry.first == names_[place]; });
    if (recipes_[place].sound) table.attempt("rrr", [&] { result = recipes_[place].make(rrr); });
    return result;
  }

  void add(MaterialRecipe recipe) {
    names_.push_back(recipe.name);
    recipes_.push_back(std::move(recipe));
  }

  std::vector<std::string> names_;
  std::vector<MaterialRecipe> recipes_;
  std::vector<std::pair<std::string, CaseTable>> new_ones_;  ///< Those not used so far.
};

}  // namespace htsmag::detail
