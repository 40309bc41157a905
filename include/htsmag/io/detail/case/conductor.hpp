// The `conductor` tables of a case.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "htsmag/coupling/tape.hpp"
#include "htsmag/io/critical_current_table.hpp"
#include "htsmag/io/detail/case/materials.hpp"
#include "htsmag/io/detail/case/tape_in_stack.hpp"
#include "htsmag/materials/critical_current.hpp"
#include "htsmag/materials/tables.hpp"
#include "htsmag/materials/two_branch_kc.hpp"

namespace htsmag::detail {

struct CaseConductor {
  double width = 0;
  std::vector<Layer<>> layers{};
  Tape<> tape{};
  ElasticTableOptions<> elastic{};
  bool sound = true;
  double pitch = 0, superconductor = 0;  ///< The thickness of all layers, and of those of REBCO, m.
  double own_thickness = 0;              ///< That of the layers that are not co-wound, m.
  Index in_hand = 1;
  bool strain_matters = false;  ///< It has a strain law.
};

inline constexpr Bounds tilt_bounds{-360, 360, "degrees"};
inline constexpr Bounds superconductor_bounds{1e-9, 1e-3, "m"};

inline std::optional<StatedRange<>> read_stated_range(CaseTable table, const std::string& name) {
  if (!table.present()) return std::nullopt;
  const Bounds kelvin{0, 1e6, "K", Bounds::infinite}, tesla{0, 1e6, "T", Bounds::infinite};
  StatedRange<> range{name, table.number("min_temperature", kelvin, 0),
                      table.number("max_temperature", kelvin, infinity<double>),
                      table.number("min_field", tesla, 0),
                      table.number("max_field", tesla, infinity<double>)};
  if (table.sound() && !(range.min_temperature < range.max_temperature && range.min_field < range.max_field))
    table.fail("", "is empty; each minimum must be below its maximum");
  return range;
}

inline void read_elliptic(CaseTable& table, Tape<>& tape) {
  EllipticKcParameters<> p{.kc0 = table.number("kc0", bounds::kc),
                           .b0 = table.number("b0", {1e-6, 1e30, "T"}),
                           .exponent = table.number("exponent", {0, 20}),
                           .anisotropy = table.number("anisotropy", {0, 1000}),
                           .tilt_deg = table.number("tilt_deg", tilt_bounds, 0),
                           .t_ref = table.number("t_ref", {0, 2000, "K"}),
                           .t_decay = table.number("t_decay", {0.1, 1e30, "K"}),
                           .tc = table.number("tc", {1, 1e9, "K"}, 92)};
  p.taper = table.number("taper", {1e-2, 100, "K"}, p.tc > p.t_ref ? std::min(2.0, (p.tc - p.t_ref) / 2) : 2);
  p.range = read_stated_range(table.table("range"), table.path());
  const EllipticKcParameters<> fit = theva_apc().parameters();
  const auto coefficients = [](const EllipticKcParameters<>& x) {
    return std::array{x.kc0, x.b0, x.exponent, x.anisotropy, x.t_ref, x.t_decay, x.tc};
  };
  if (!p.range && std::ranges::equal(coefficients(p), coefficients(fit),
                                     [](double a, double b) { return std::abs(a - b) <= 1e-9 * b; })) {
    p.range = fit.range;
  }
  if (table.sound() && p.t_ref > 30 * p.t_decay)
    table.fail("t_decay",
               message("is ", p.t_decay, " K; it must be at least t_ref/30, or Kc overflows when cold"));
  table.attempt("", [&] { tape.critical_current = EllipticKc<>(p); });
}

/// Kc is Jc times `layer_thickness`, which should be that of the conductor's own superconductor. A fit's own
/// thickness gives the current of the tape that was fitted, so it is only remarked on where it is the larger.
inline void check_layer_thickness(CaseTable& table, double thickness, const CaseConductor& conductor) {
  const double own = conductor.superconductor;
  const bool given = table.has("layer_thickness");
  if (own > 0 && (thickness > 1.1 * own || (given && thickness < own / 1.1))) {
    table.warn("layer_thickness",
               message(given ? "is " : "is by default ", thickness,
                       " m, but the rebco in the conductor's layers is ", own,
                       " m thick; the critical current is ", thickness / own, " times that of such a layer"));
  } else if (thickness > 1e-5) {
    table.warn("layer_thickness",
               message("is ", thickness,
                       " m, but it is that of the REBCO layer alone, which is a few micrometres at most"));
  }
}

inline void read_kc_table(CaseTable& table, CaseConductor& conductor) {
  CriticalCurrentFileOptions options{table.optional_number("sample_width", {1e-7, 0.2, "m"}),
                                     table.optional_number("layer_thickness", superconductor_bounds),
                                     table.optional_number("temperature", bounds::temperature)};
  if (options.layer_thickness) check_layer_thickness(table, *options.layer_thickness, conductor);
  options.tape_thickness = table.optional_number("tape_thickness", {1e-6, 0.01, "m"});
  if (!options.tape_thickness && conductor.own_thickness > 0)
    options.tape_thickness = conductor.own_thickness;
  if (table.has("tape_thickness") && options.tape_thickness > 1.1 * conductor.pitch)
    table.warn("tape_thickness",
               message("is more than the ", conductor.pitch, " m of all the conductor's layers"));
  if (table.has("angle_from"))
    options.angle_from = table.option("angle_from", {"detect", "normal", "plane"}, AngleOrigin::detect);
  TabulatedKcOptions<>& law = options.law;
  law.above_field = table.option("above_field", {"power_law", "hold", "zero", "refuse"}, law.above_field);
  law.above_temperature =
      table.option("above_temperature", {"exponential", "linear", "hold", "refuse"}, law.above_temperature);
  law.below_temperature =
      table.option("below_temperature", {"hold", "exponential", "refuse"}, law.below_temperature);
  law.critical_temperature =
      table.number("critical_temperature", bounds::temperature, law.critical_temperature);
  law.decay_temperature = table.number("decay_temperature", {1, 1e6, "K"}, law.decay_temperature);
  law.temperature_tolerance = table.number("temperature_tolerance", {0, 100, "K"}, law.temperature_tolerance);
  law.repeated_points =
      table.option("repeated_points", {"refuse", "mean", "lowest", "automatic"}, law.repeated_points);
  options.csv = read_csv_options(table);
  const std::optional<TextFile> file = table.file("file");
  const std::optional<TextFile> n_values =
      table.has("n_value_file") ? table.file("n_value_file") : std::nullopt;
  if (!file) return;
  table.attempt("file", [&] {
    const TabulatedKc<> measured =
        n_values ? parse_critical_current(*file, *n_values, options) : parse_critical_current(*file, options);
    table.warn_of("", measured.assumptions());
    conductor.tape.critical_current = measured;
  });
}

inline void read_critical_current_law(CaseTable table, CaseConductor& conductor) {
  const std::vector<std::string> models{"constant", "elliptic",   "theva_apc",
                                        "fujikura", "superpower", "table"};
  const Index place = table.choice("model", models);
  if (place < 0) return table.allow_unknown_keys();
  const std::string& model = models[place];
  Tape<>& tape = conductor.tape;
  const auto layer = [&](double fitted) {
    const double thickness = table.number("layer_thickness", superconductor_bounds, fitted);
    check_layer_thickness(table, thickness, conductor);
    return thickness;
  };
  if (model == "constant") tape.critical_current = ConstantKc<>(table.number("kc", bounds::kc));
  if (model == "elliptic") read_elliptic(table, tape);
  if (model == "theva_apc") tape.critical_current = theva_apc(table.number("tilt_deg", tilt_bounds, 30));
  if (model == "fujikura") tape.critical_current = fujikura(layer(2e-6));
  if (model == "superpower") tape.critical_current = superpower(layer(1e-6));
  if (model == "table") read_kc_table(table, conductor);
}

inline void read_strain_parameters(CaseTable table, Tape<>& tape) {
  // The library's name first, then the paper's symbols.
  const auto parameter = [&](std::initializer_list<std::string_view> names, const Bounds& bounds) {
    std::string_view used;
    for (const std::string_view name : names) {
      if (!table.has(name)) continue;
      if (!used.empty()) table.fail(name, message("is another name for ", used, "; give only one"));
      used = name;
    }
    return table.number(used.empty() ? *names.begin() : used, bounds);
  };
  const ParabolicWeibullParameters<> p{
      parameter({"curvature", "a"}, {0, 1e15}),
      parameter({"peak_strain", "eps_m", "epsilon_m"}, bounds::strain),
      parameter({"exponent", "n"}, {0.1, 20}),
      parameter({"reference_strain", "eps_ref", "epsilon_ref"}, bounds::strain),
      parameter({"irreversible_strain", "eps_irr", "epsilon_irr"}, {0, 1, "", Bounds::infinite}),
      parameter({"weibull_scale", "lambda"}, {1e-9, 1000}),
      parameter({"weibull_shape", "m"}, {0.1, 100})};
  table.attempt("", [&] { tape.strain_law = ParabolicWeibull<>(p); });
}

inline void read_strain_law(CaseTable& table, bool mechanics, Tape<>& tape) {
  if (table.has_table("strain_law")) return read_strain_parameters(table.table("strain_law"), tape);
  if (mechanics && !table.has("strain_law"))
    table.warn("strain_law", "is not given, so strain leaves the critical current as it is");
  const Index set = table.choice("strain_law", {"none", "conservative", "general", "optimistic"}, "none");
  using Law = ParabolicWeibull<>;
  if (set > 0) tape.strain_law = std::array{Law::conservative(), Law::general(), Law::optimistic()}[set - 1];
}

inline void read_elastic(CaseTable table, ElasticTableOptions<>& elastic) {
  if (!table.present()) return;
  const Bounds ratio{-100, 100};
  const OrthotropicConstants<> constants{
      table.number("e_r", bounds::modulus), table.number("e_theta", bounds::modulus),
      table.number("e_z", bounds::modulus), table.number("nu_r_theta", ratio),
      table.number("nu_r_z", ratio),        table.number("nu_theta_z", ratio),
      table.number("g_rz", bounds::modulus)};
  table.attempt("", [&] { static_cast<void>(stiffness(constants)); });
  elastic.constants = constants;
  if (table.has("alpha_r") || table.has("alpha_theta") || table.has("alpha_z")) {
    elastic.expansion =
        Axes<>{table.number("alpha_r", bounds::expansion), table.number("alpha_theta", bounds::expansion),
               table.number("alpha_z", bounds::expansion)};
  }
}

inline CaseConductor read_conductor(CaseTable table, CaseMaterials& materials, bool mechanics) {
  CaseConductor conductor{table.number("width", bounds::tape_width)};
  table.needs("layers");
  table.each_in_list("layers", 100, [&](CaseTable entry) {
    const std::optional<Layer<>> layer = materials.layer(entry, bounds::layer);
    const bool co_wound = entry.flag("co_wound", false);
    entry.omit_default("co_wound", "false");
    conductor.sound = conductor.sound && layer;
    if (!layer) return;
    conductor.layers.emplace_back(*layer).co_wound = co_wound;
    conductor.pitch += layer->thickness;
    if (!co_wound) conductor.own_thickness += layer->thickness;
    if (!materials.is_superconductor(layer->material.name)) return;
    conductor.superconductor += layer->thickness;
    if (co_wound) entry.fail("co_wound", "is true, but the superconductor is part of the tape itself");
  });
  if (table.sound() && conductor.sound && conductor.pitch > 0 && conductor.own_thickness == 0)
    table.fail("layers", "are all co_wound, which leaves no tape");
  if (table.sound() && conductor.sound && !bounds::pitch.hold(conductor.pitch))
    table.fail("layers", ": their thickness " + bounds::pitch.complaint(conductor.pitch));

  Tape<>& tape = conductor.tape;
  const CaseTable law = table.table("critical_current");
  if (table.needs("critical_current") && law.present()) read_critical_current_law(law, conductor);
  tape.n_value = table.optional_number("n_value", {1, 1000}).value_or(0);
  if (!tape.critical_current.has_n_value()) {
    if (tape.critical_current.given()) table.needs("n_value");
  } else if (table.has("n_value")) {
    table.warn("n_value",
               "is not used, since the table has n-values; name their column in ignore_columns to use it");
  }
  read_strain_law(table, mechanics, tape);
  conductor.strain_matters =
      table.has("strain_law") && table.find("strain_law")->value_or(std::string()) != "none";
  conductor.in_hand = table.count("in_hand", 100, 1);
  table.omit_default("in_hand", "1");
  tape.profile = read_profile(table.table("profile"), conductor.width);
  read_elastic(table.table("elastic"), conductor.elastic);
  conductor.sound = conductor.sound && table.sound();
  return conductor;
}

}  // namespace htsmag::detail
