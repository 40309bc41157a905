// Reads a case from TOML, and checks it whole. The only public header that needs toml++.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "htsmag/coupling/model_warnings.hpp"
#include "htsmag/io/case.hpp"
#include "htsmag/io/checkpoint_mesh.hpp"
#include "htsmag/io/detail/case/bases.hpp"
#include "htsmag/io/detail/case/document.hpp"
#include "htsmag/io/detail/case/instruments.hpp"
#include "htsmag/io/detail/case/rings.hpp"
#include "htsmag/io/detail/case/scenario.hpp"
#include "htsmag/io/detail/case/stack_list.hpp"

namespace htsmag {

namespace detail {

inline void read_mechanics(CaseTable& table, MagnetModel<>& model, ElasticTableOptions<>& elastic) {
  model.mechanics = table.flag("enabled", true);
  model.thermal_stress = table.flag("thermal_stress", true);
  model.lorentz_force = table.flag("lorentz_force", true);
  model.stress_free_temperature =
      table.number("stress_free_temperature", bounds::temperature, model.initial_temperature);
  if (model.mechanics && !model.thermal_stress && model.stress_free_temperature != model.initial_temperature)
    table.warn("stress_free_temperature",
               "gives no cool-down stress, since thermal_stress is false; it only sets the moduli");
  const auto held_at = [&](const char* key, const char* varying, double fallback) -> std::optional<double> {
    const std::string temperature = message(key, "_temperature");
    const Index kind =
        table.choice(key, {varying, "constant"}, table.has(temperature) ? "constant" : varying);
    if (kind == 1) return table.number(temperature, bounds::temperature, fallback);
    if (kind == 0 && table.has(temperature))
      table.fail(temperature, message("needs ", key, " = \"constant\""));
    return std::nullopt;
  };
  elastic.stiffness_temperature = held_at("stiffness", "temperature_dependent", model.initial_temperature);
  elastic.expansion_temperature = held_at("expansion", "integrated", room_temperature<>);
}

/// Once the stacks are read, since their bonding gives its default.
inline void read_moving_tape(CaseTable& table, MagnetModel<>& model) {
  if (!table.has("moving_tape")) return;
  const bool moves = table.flag("moving_tape", false);
  model.moving_tape = moves;
  const auto usual = [&](const StackModel<>& stack) { return moves == (stack.bonding == Bonding::dry); };
  if (std::ranges::all_of(model.stacks, usual)) table.omit_default("moving_tape", moves ? "true" : "false");
  if (moves && !model.mechanics)
    table.warn("moving_tape", "is true, which has no effect while mechanics.enabled is false");
}

inline void read_magnet(CaseTable& root, MagnetModel<>& model) {
  StackSources sources{CaseMaterials(root)};
  CaseTable thermal = root.table("thermal");
  sources.thermal = model.thermal = thermal.flag("enabled", true);
  model.initial_temperature = thermal.number("initial_temperature", bounds::temperature);
  sources.cooling = read_cooling(thermal, {});
  CaseTable mechanics = root.table("mechanics");
  read_mechanics(mechanics, model, sources.elastic);
  sources.mechanics = model.mechanics;

  root.needs("conductor");
  root.each_by_name("conductor", [&](const std::string& name, CaseTable table) {
    sources.conductor_names.push_back(name);
    sources.conductors.push_back(read_conductor(table, sources.materials, model.mechanics));
  });
  root.needs("stack");
  StackList(root, sources, model).read_all();
  const auto add_ring = [&](CaseTable table) { read_ring(table, sources, model); };
  root.each_in_list("ring", case_limits::stacks, add_ring, true);
  read_moving_tape(mechanics, model);
  if (!model.stacks.empty()) sources.materials.note_unused();
}

inline void read_time(CaseTable table, Case& job) {
  job.end = table.number("end", bounds::duration);
  job.options.max_step = table.number("max_step", {1e-12, 1e30, "s", Bounds::infinite}, infinity<double>);
  if (table.sound() && job.end / job.options.max_step > case_limits::steps) {
    table.fail("max_step",
               message("is ", job.options.max_step, " s, which takes ", job.end / job.options.max_step,
                       " steps to time.end; the limit is ", case_limits::steps));
  }
  job.options.tolerance = table.number("tolerance", {1e-7, 0.1}, job.options.tolerance);
  job.options.scheme = table.option("scheme", {"bdf2", "backward_euler"}, job.options.scheme);
  job.options.every_point = table.flag("every_point", false);
  table.omit_default("every_point", "false");
}

/// Warns of the noise that the run leaves out. That it thins a waveform counts among its inputs.
inline void note_thinning(Case& job) {
  const MagnetModel<> followed = followed_model(job.model, job.options);
  if (followed_inputs(job.model, followed)) job.inputs.push_back({"time.every_point", "false"});
  for (const std::string& warning : noise_warnings(job.model, followed)) job.warnings.push_back(warning);
}

inline void read_output(CaseTable table, Case& job) {
  OutputOptions& output = job.output;
  std::vector<double>& times = output.snapshots;
  times = table.numbers("snapshots", bounds::duration.or_zero());
  if (std::ssize(times) > case_limits::entries)
    table.fail("snapshots", message("has ", times.size(), " times; the limit is ", case_limits::entries));
  const auto back = std::adjacent_find(times.begin(), times.end(), std::greater_equal<>());
  if (back != times.end())
    table.fail("snapshots", message("has ", back[1], " s after ", back[0], " s; times must rise"));
  if (!times.empty() && times.back() > job.end)
    table.warn("snapshots", "has times after time.end, which are not reached");
  output.final_snapshot = table.flag("final_snapshot", output.final_snapshot);
  output.report = table.flag("report", output.report);
  output.checkpoint_interval =
      table.number("checkpoint_interval", bounds::time.or_infinite(), output.checkpoint_interval);
  read_figures(table, job.instruments);
  table.each_in_list("trace", case_limits::instruments,
                     [&](CaseTable entry) { read_measured_trace(entry, job); });
}

/// Once the rest is read. An automatic mesh, or that of a ring, can be sized only in a sound case.
inline void settle_meshes(CaseTable& root, Case& job) {
  for (StackModel<>& stack : job.model.stacks) {
    if (auto& wanted = stack.geometry.mesh.automatic) wanted->until = job.end;
  }
  const auto check_size = [&] {
    if (const std::string excess = size_excess(job.model); !excess.empty()) root.fail("", excess);
  };
  const auto plain = [](const StackModel<>& stack) { return is_plain(stack.geometry.mesh); };
  const bool countable = std::ranges::all_of(job.model.stacks, plain) && !has_closed_parts(job.model);
  countable ? check_size() : root.attempt("stack", check_size);
}

/// Last of all, since it builds the mesh. `sound` says whether the rest of the case is.
inline void read_start(CaseTable table, bool sound, Case& job) {
  if (!table.present()) return;
  const std::optional<std::filesystem::path> name = table.file_name("checkpoint");
  job.start.carry = table.option("carry", {"damage", "everything"}, Carry::damage);
  if (!job.model.mechanics && job.start.carry == Carry::damage)
    table.fail("", "carries strain damage, which has no effect while mechanics.enabled is false");
  if (!name || !sound) return;
  table.attempt("checkpoint", [&] {
    std::filesystem::path path = table.locate(*name);
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) path /= checkpoint_file_name;
    const auto saved = std::make_shared<const Checkpoint>(read_checkpoint(path));
    for (const std::string& warning : adopt_mesh(job.model, *saved)) table.warn("checkpoint", ": " + warning);
    try {
      const Magnet<> magnet = job.model.magnet();
      job.start.carry == Carry::damage ? saved->require_windings(magnet) : saved->require_mesh(magnet);
    } catch (const InvalidInput& error) {
      if (job.model.defects.empty() && job.model.heaters.empty()) throw;
      throw InvalidInput(
          message(error.what(),
                  ". A defect or a heater needs cell edges at its turns, so give the earlier case "
                  "mesh.split_after_turns = [first - 1, last] for each"));
    }
    table.record("checkpoint_crc32", std::to_string(saved->checksum));
    job.start.checkpoint = saved;
  });
}

/// The code page of a file that is not Unicode is a guess, which matters only if a name depends on it.
inline void note_guessed_encoding(const std::filesystem::path& path, Case& job) {
  const auto affected = std::find_if(job.inputs.begin(), job.inputs.end(), [](const CaseInput& input) {
    return std::any_of(input.value.begin(), input.value.end(), [](unsigned char c) { return c >= 0x80; });
  });
  if (affected == job.inputs.end()) return;
  job.warnings.push_back(message(path.string(), " is not in UTF-8 and was read as Windows-1252; if ",
                                 affected->value, " is garbled, save it as UTF-8"));
}

}  // namespace detail

/// Makes a checked case from TOML text. The files that it names, its base among them, are looked for from
/// `folder`. `settings` are `key=value`, as `--set` takes them. Throws InvalidInput with a line for each
/// error.
inline Case parse_case(const TextFile& file, const std::filesystem::path& folder = {},
                       const std::vector<std::string>& settings = {}) {
  using namespace detail;
  toml::table document = parse_document(file);
  CaseContext context{file.name, folder};
  CaseTable root(context, &document, "");
  inherit_from_bases(document, context);
  if (!context.bases.empty()) {
    context.notes.push_back(
        message("the case inherits from ", context.bases.front().path.string(),
                "; to leave out a key of a base, write extends = { file = \"FILE\", drop = [\"KEY\"] }"));
  }
  for (const std::string& setting : settings) {
    try {
      apply_setting(document, setting, context.warnings);
    } catch (const InvalidInput& error) {
      context.errors.push_back({{}, message(file.name, ", --set ", setting, ": ", error.what())});
    }
  }
  if (root.has("extends")) root.fail("extends", "can stand only in a file, since settings apply after it");
  if (root.needs("format", "; start the file with format = 1")) {
    if (!has_known_format(root)) context.throw_errors();
    root.record("format", std::to_string(case_format));
  }

  Case job;
  MagnetModel<>& model = job.model;
  job.title = root.text("title", std::filesystem::path(file.name).stem().string()).value_or("");
  read_magnet(root, model);
  read_time(root.table("time"), job);
  read_background(root.table("background"), model, job.end);
  model.supply = read_supply(root.table("supply"), job.end);
  check_dumps_with_magnet(root, model);
  read_faults(root, model, job.end);
  read_probes_and_taps(root, model, job.instruments);
  read_output(root.table("output"), job);
  settle_meshes(root, job);
  root.attempt("supply", [&] { model.validate(); });
  root.attempt("stack", [&] { static_cast<void>(model.magnet()); });
  read_start(root.table("start"), root.sound(), job);
  root.attempt("supply", [&] {
    const bool carried = job.start.checkpoint && job.start.carry == Carry::everything;
    const double present = carried ? job.start.checkpoint->state.currents.supply : 0.0;
    remove_sensor_offset(root, model, present);
    require_no_jump(model, present);
  });
  context.note_unknown_keys();
  context.throw_errors();
  job.inputs = std::move(context.inputs);
  job.warnings = std::move(context.warnings);
  for (const std::string& warning : model_warnings(model)) job.warnings.push_back(warning);
  note_thinning(job);
  for (const CaseBase& base : context.bases) {
    if (!base.unicode) note_guessed_encoding(base.path, job);
  }
  return job;
}

/// Reads a case file, and the files that it names, as parse_case() does.
inline Case read_case(const std::filesystem::path& path, const std::vector<std::string>& settings = {}) {
  const TextFile file = read_text(path, case_limits::file_bytes);
  Case job = parse_case(file, path.parent_path(), settings);
  if (!file.bytes.empty()) detail::note_guessed_encoding(path, job);
  return job;
}

}  // namespace htsmag
