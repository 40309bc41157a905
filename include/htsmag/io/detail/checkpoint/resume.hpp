// Whether, and from what, a run may start in a folder. Nothing here changes a file.
#pragma once

#include <algorithm>
#include <iterator>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/io/case.hpp"
#include "htsmag/io/checkpoint_mesh.hpp"
#include "htsmag/io/detail/results/folder.hpp"
#include "htsmag/io/run_options.hpp"

namespace htsmag::detail {

/// A mesh that the saved run gave in full may have become automatic. It is then the saved one, and so are its
/// inputs.
inline void keep_mesh_inputs(const Checkpoint& saved, std::vector<CaseInput>& inputs) {
  const auto starts = [](const std::string& start) {
    return [start](const CaseInput& input) { return input.key.starts_with(start); };
  };
  for (const SavedMesh& stack : saved.mesh) {
    const std::string mesh = dotted("stack", stack.name) + ".mesh.";
    const auto has = [&](const std::vector<CaseInput>& all, const char* key) {
      return std::ranges::any_of(all, starts(mesh + key));
    };
    if (has(saved.record.inputs, "accuracy") || !has(inputs, "accuracy")) continue;
    std::vector<CaseInput> kept;
    std::ranges::copy_if(saved.record.inputs, std::back_inserter(kept), starts(mesh));
    const auto place = std::ranges::find_if(inputs, starts(mesh)) - inputs.begin();
    std::erase_if(inputs, starts(mesh));
    inputs.insert(inputs.begin() + place, kept.begin(), kept.end());
  }
}

/// A run that was saved by a version without thinning goes on through every point, or its inputs would jump.
inline void keep_every_point(const Checkpoint& saved, Case& job, const ResultFolder& folder) {
  const auto says = [](const CaseInput& input) { return input.key == "time.every_point"; };
  if (std::ranges::any_of(saved.record.inputs, says) || std::erase_if(job.inputs, says) == 0) return;
  job.options.every_point = true;
  if (std::erase_if(job.warnings, [](const std::string& text) { return text.ends_with(noise_advice); }) > 0)
    folder.warn("an earlier version began this run, so it goes on through every point, with the noise");
}

/// The end, the title and the choice of outputs may change from one part of a run to the next, unless they
/// set the columns of its tables.
inline bool may_change(const std::string& key) {
  if (key.starts_with("output.harmonics.") || key == "output.margins" || key == "output.criterion")
    return false;
  return key == "time.end" || key == "title" || key.starts_with("output.");
}

inline void require_same_inputs(const Checkpoint& saved, const std::vector<CaseInput>& inputs) {
  std::map<std::string, std::array<std::string, 2>> values;
  for (const CaseInput& input : saved.record.inputs) values[input.key][0] = input.value;
  for (const CaseInput& input : inputs) values[input.key][1] = input.value;
  const auto shown = [](const std::string& value) {
    return value.empty() ? "not given" : value.size() > 200 ? value.substr(0, 200) + "..." : value;
  };
  std::string changes;
  for (const auto& [key, value] : values) {
    if (value[0] == value[1] || may_change(key)) continue;
    // The default of the first release. A table that passed it has no repeats for another rule to settle.
    if (key.ends_with(".repeated_points") && value[0] == "\"refuse\"") continue;
    if (changes.size() < 2000)
      changes += message("\n  ", key, " was ", shown(value[0]), " and is now ", shown(value[1]));
  }
  require(changes.empty(), saved.name,
          " is from a run with other inputs, so it cannot be resumed. A new case can ",
          "start from it: see start.checkpoint.", changes);
}

/// The checkpoint to go on from, or nothing for a fresh start. The job's automatic meshes become its own.
inline std::optional<Checkpoint> resume_point(Case& job, const ResultFolder& folder, EarlierResults earlier) {
  using Folder = ResultFolder;
  const std::string name = folder.path().string();
  std::error_code ignored;
  require(
      !job.start.checkpoint || !equivalent(folder / Folder::checkpoint, job.start.checkpoint->name, ignored),
      "the case starts from the checkpoint in ", name,
      ", which its own would replace; choose another folder");
  require(
      earlier != EarlierResults::refuse || !folder.has_results(), name,
      " holds earlier results; choose another folder, or give --resume to go on or --force to replace them");
  if (earlier != EarlierResults::resume) return std::nullopt;
  if (!folder.has(Folder::checkpoint)) {
    require(!folder.has(Folder::summary) && !folder.has(Folder::cells) && !folder.has(Folder::report), name,
            " holds the results of a run but not its ", Folder::checkpoint, "; give --force to replace them");
    return std::nullopt;
  }
  Checkpoint saved = read_checkpoint(folder / Folder::checkpoint);
  const std::vector<std::string> adopted = adopt_mesh(job.model, saved);
  saved.require_mesh(job.model.magnet());
  keep_mesh_inputs(saved, job.inputs);
  keep_every_point(saved, job, folder);
  require_same_inputs(saved, job.inputs);
  require(saved.state.time <= job.end, "time.end is ", job.end, " s, but the run in ", name, " has reached ",
          saved.state.time, " s");
  for (const auto& [file, mark] : {std::pair{Folder::history, saved.record.history},
                                   std::pair{Folder::pancakes, saved.record.pancakes}}) {
    require(mark.size > 0 && GrowingFile::holds(folder / file, mark), (folder / file).string(),
            " is missing or has changed since the checkpoint, so the run cannot be resumed");
  }
  for (const std::string& change : adopted) folder.warn(change);
  job.warnings.insert(job.warnings.end(), adopted.begin(), adopted.end());
  return saved;
}

/// Whether the run that saved this had the same end and reached it, and no row has been added since.
inline bool is_complete(const Checkpoint& saved, const Case& job, const ResultFolder& folder) {
  const auto end_of = [](const std::vector<CaseInput>& inputs) {
    const auto end =
        std::find_if(inputs.begin(), inputs.end(), [](const auto& x) { return x.key == "time.end"; });
    return end == inputs.end() ? "" : end->value;
  };
  const auto ends_at = [&](std::string_view name, FileMark mark) {
    std::error_code ignored;
    return std::cmp_equal(file_size(folder / name, ignored), mark.size);
  };
  const RunRecord& record = saved.record;
  return saved.state.time == job.end && end_of(record.inputs) == end_of(job.inputs) &&
         ends_at(ResultFolder::history, record.history) && ends_at(ResultFolder::pancakes, record.pancakes);
}

}  // namespace htsmag::detail
