// The whole state of a run in a file: versioned, checksummed, and the same on every machine.
#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/io/detail/checkpoint/layout.hpp"
#include "htsmag/io/output_file.hpp"

namespace htsmag {

/// The format that is written. Every earlier one can be read.
inline constexpr Index checkpoint_format = 6;
/// In a run's output folder.
inline constexpr std::string_view checkpoint_file_name = "checkpoint.bin";

/// A state as it was saved, with its mesh.
struct Checkpoint {
  std::string name{};                            ///< For messages.
  std::uint32_t checksum = 0;                    ///< The CRC-32 that seals the file.
  CoupledState<> state{detail::BlankInstant()};  ///< A solver on the same mesh can go on from it.
  std::vector<detail::SavedMesh> mesh{};         ///< For `require_mesh`.
  detail::RunRecord record{};                    ///< The runner's.

  /// Throws InvalidInput unless the state was saved on this magnet's mesh. Stacks may have been renamed.
  void require_mesh(const Magnet<>& magnet) const {
    require_first(magnet, std::ssize(mesh), magnet.stack_count());
  }

  /// The same for the stacks that are in series, which is all that `Carry::damage` needs.
  void require_windings(const Magnet<>& magnet) const {
    const Index closed = std::ssize(state.run_memory.circuits) - std::ssize(state.currents.outserts);
    require_first(magnet, std::ssize(mesh) - closed, magnet.series_count());
  }

 private:
  void require_first(const Magnet<>& magnet, Index saved, Index count) const;
};

namespace detail {

inline constexpr std::string_view checkpoint_magic = "HTSMAGCP";

inline SavedMesh saved_mesh(const Stack<>& stack) {
  const auto copy = [](const std::vector<double>& edges) -> Vector<double> {
    return Eigen::Map<const Vector<double>>(edges.data(), std::ssize(edges));
  };
  return {stack.name(),
          stack.geometry().turns,
          stack.pancakes(),
          stack.columns(),
          stack.slices(),
          copy(stack.grid().r_edges()),
          copy(stack.grid().z_edges())};
}

inline std::string describe_counts(const SavedMesh& m) {
  return message(m.pancakes, " pancakes of ", m.turns, " turns in ", m.columns, " x ", m.slices,
                 " cells, on a grid of ", m.r_edges.size() - 1, " x ", m.z_edges.size() - 1);
}

inline bool same_cells(const SavedMesh& was, const SavedMesh& is) {
  const auto same = [](const Vector<double>& a, const Vector<double>& b) {
    return (a - b).cwiseAbs().maxCoeff() <= 1e-12 * b.cwiseAbs().maxCoeff();
  };
  return describe_counts(was) == describe_counts(is) && same(was.r_edges, is.r_edges) &&
         same(was.z_edges, is.z_edges);
}

inline void require_consistent(const Instant<double>& instant, const std::vector<SavedMesh>& meshes) {
  const char* const misfit = "its arrays do not fit its mesh";
  require(!meshes.empty() && instant.stacks.size() == meshes.size(), misfit);
  Index cells = 0, groups = 0;
  for (std::size_t s = 0; s < meshes.size(); ++s) {
    const SavedMesh& mesh = meshes[s];
    const StackState<>& stack = instant.stacks[s];
    const Index nr = mesh.r_edges.size() - 1, nz = mesh.z_edges.size() - 1;
    for (const Field<double>* field : {&stack.temperature, &stack.enthalpy, &stack.hoop_strain,
                                       &stack.largest_strain, &stack.strain_factor}) {
      require(static_cast<Index>(field->shape()[0]) == nr && static_cast<Index>(field->shape()[1]) == nz,
              misfit);
    }
    require(mesh.columns > 0 && mesh.columns <= nr && mesh.slices > 0 && mesh.pancakes > 0 &&
                mesh.pancakes <= nz / mesh.slices,
            misfit);
    require(as_vector(stack.temperature).minCoeff() > 0, "a temperature is not positive");
    groups += mesh.columns * mesh.pancakes;
    cells += mesh.columns * mesh.pancakes * mesh.slices;
  }
  const Currents<>& c = instant.currents;
  for (const auto* v : {&c.cells, &c.critical, &c.electric_field, &c.fields.flux, &c.fields.br, &c.fields.bz})
    require(v->size() == cells, misfit);
  require(c.radial.size() == groups && c.group_voltage.size() == groups, misfit);
  const Index moving = c.motion.displacement.size();
  require(
      (moving == 0 || moving == cells) && c.motion.tilt.size() == moving && c.motion.flux.size() == moving,
      misfit);
}

inline bool has_winding_cell(const SavedMesh& mesh, Index cell) {
  return cell < mesh.columns * (mesh.z_edges.size() - 1);
}

inline void require_consistent(const std::vector<WindingPeaks<double>>& windings,
                               const std::vector<SavedMesh>& meshes) {
  const char* const misfit = "its notes on the windings do not fit its mesh";
  require(windings.size() == meshes.size(), misfit);
  for (Index s = 0; s < std::ssize(meshes); ++s) {
    const WindingPeaks<double>& w = windings[s];
    for (const Spot<double>& spot :
         {w.tilt, w.compression, w.turn_compression, w.tension, w.edge_strain, w.axial_load})
      require(spot.size >= 0 && spot.stack < std::ssize(meshes) && has_winding_cell(meshes[s], spot.cell),
              misfit);
  }
}

inline void require_consistent(const ResolutionNotes<double>& notes, const std::vector<SavedMesh>& meshes,
                               std::size_t closed) {
  const char* const misfit = "its notes on the resolution do not fit its mesh";
  require(notes.hidden_heat.empty() || notes.hidden_heat.size() == meshes.size() - closed, misfit);
  for (std::size_t s = 0; s < notes.hidden_heat.size(); ++s)
    require(std::ssize(notes.hidden_heat[s]) == meshes[s].pancakes, misfit);
  for (const Spot<double>& spot : {notes.hidden_strain, notes.hidden_rise, notes.approach.gain,
                                   notes.quench.place, notes.quench.approach.gain}) {
    require(spot.stack < std::ssize(meshes) && has_winding_cell(meshes[spot.stack], spot.cell), misfit);
  }
}

inline void require_consistent(const CoupledState<>& state, const std::vector<SavedMesh>& meshes) {
  const RunMemory<double>& memory = state.run_memory;
  require_consistent(static_cast<const Instant<double>&>(state), meshes);
  require(memory.past.size() == 2 && memory.extremes.size() == meshes.size() &&
              memory.supports.size() == meshes.size(),
          "its memory is incomplete");
  const std::size_t outserts = state.currents.outserts.size();
  require(memory.circuits.size() >= outserts && memory.circuits.size() - outserts < meshes.size(),
          "its notes on the circuits do not fit its mesh");
  require_consistent(memory.resolution, meshes, memory.circuits.size() - outserts);
  require_consistent(memory.windings, meshes);
  double later = state.time;
  for (Index k = 0; k < 2; ++k) {
    const Instant<double>& past = memory.past[k];
    require_consistent(past, meshes);
    require(past.time >= 0 && (k < memory.usable ? past.time < later : past.time <= later),
            "its times are out of order");
    later = past.time;
    require(past.currents.motion.tilt.size() == state.currents.motion.tilt.size(),
            "its tape moves at some of its times only");
    require(past.currents.outserts.size() == outserts, "its outserts differ in number");
    for (std::size_t s = 0; s < meshes.size(); ++s) {
      require(past.stacks[s].displacement.size() == state.stacks[s].displacement.size(),
              "its displacements differ in size");
      require(past.stacks[s].heat_state.size() == state.stacks[s].heat_state.size(),
              "the states of its heat solver differ in size");
    }
  }
}

/// What an earlier format has not recorded counts from the saved state on, or is marked as not known.
inline void fill_in_unrecorded(Checkpoint& checkpoint, Index format) {
  RunMemory<double>& memory = checkpoint.state.run_memory;
  if (format < 2) memory.supports.resize(checkpoint.mesh.size());
  if (format < 4) memory.resolution.noted_from = checkpoint.state.time;
  if (format >= 5) return;
  memory.windings.resize(checkpoint.mesh.size());
  // No later step passes these.
  Headlines& h = checkpoint.record.headlines;
  h.max_tilt = h.max_radial_tension = infinity<double>;
  h.min_hoop_strain = -infinity<double>;
}

}  // namespace detail

inline void Checkpoint::require_first(const Magnet<>& magnet, Index saved, Index count) const {
  const std::string other = name + " is from another mesh: ";
  detail::require(saved == count, other, "it has ", saved, " stacks, and this magnet has ", count);
  for (Index s = 0; s < count; ++s) {
    const detail::SavedMesh &was = mesh[s], is = detail::saved_mesh(magnet.stack(s));
    const std::string had = detail::describe_counts(was), has = detail::describe_counts(is);
    detail::require(had == has, other, "stack ", is.name, " had ", had, ", and now has ", has,
                    s < magnet.series_count()
                        ? ""
                        : ". A ring's cells follow the initial temperature and its time_scale");
    detail::require(detail::same_cells(was, is), other, "the cells of stack ", is.name,
                    " had other positions or sizes");
  }
}

/// To a binary stream. The state is one that a CoupledSolver on this magnet has made.
inline void write_checkpoint(std::ostream& out, const Magnet<>& magnet, const CoupledState<>& state,
                             const detail::RunRecord& record = {}) {
  std::vector<detail::SavedMesh> meshes;
  for (const Stack<>& stack : magnet.stacks()) meshes.push_back(detail::saved_mesh(stack));
  try {
    detail::require_consistent(state, meshes);
  } catch (const InvalidInput& error) {
    throw InvalidInput(detail::message("the state cannot be saved: ", error.what()));
  }
  detail::ByteWriter archive(out);
  archive.bytes(detail::checkpoint_magic);
  archive.integer(checkpoint_format);
  archive.list(meshes, [&](const detail::SavedMesh& mesh) { detail::transfer_mesh(archive, mesh); });
  detail::transfer_state(archive, state, checkpoint_format);
  detail::transfer_record(archive, record, checkpoint_format);
  archive.seal();
}

/// An older file at `path` stays until the new one is whole on the disk. Throws OutputError.
inline void write_checkpoint(const std::filesystem::path& path, const Magnet<>& magnet,
                             const CoupledState<>& state, const detail::RunRecord& record = {}) {
  write_atomically(
      path, [&](std::ostream& out) { write_checkpoint(out, magnet, state, record); }, Durability::synced);
}

/// Throws InvalidInput for anything but a whole, sound checkpoint.
inline Checkpoint parse_checkpoint(std::string_view bytes, const std::string& name) {
  using detail::word_size;
  detail::require(bytes.starts_with(detail::checkpoint_magic), name, " is not an htsmag checkpoint");
  Checkpoint checkpoint{.name = name};
  Index format = 0;
  const auto known = [&] { return format >= 1 && format <= checkpoint_format; };
  try {
    detail::require(std::ssize(bytes) >= 3 * word_size, "it ends early");
    const std::string_view body = bytes.substr(0, bytes.size() - word_size);
    std::string expected(word_size, '\0');
    checkpoint.checksum = detail::checksum(body);
    for (int k = 0; k < 4; ++k) expected[k] = static_cast<char>(checkpoint.checksum >> (8 * k));
    detail::require(bytes.ends_with(expected), "its checksum is wrong");

    detail::ByteReader archive(body.substr(word_size));
    archive.integer(format);
    if (known()) {
      checkpoint.state.run_memory.past.assign(2, detail::BlankInstant());
      archive.list(checkpoint.mesh, [&](detail::SavedMesh& mesh) { detail::transfer_mesh(archive, mesh); });
      detail::transfer_state(archive, checkpoint.state, format);
      detail::transfer_record(archive, checkpoint.record, format);
      detail::fill_in_unrecorded(checkpoint, format);
      detail::require(archive.at_end(), "it goes on after its end");
      detail::require_consistent(checkpoint.state, checkpoint.mesh);
      for (std::size_t s = 0; s < checkpoint.mesh.size(); ++s) {
        const detail::SavedMesh& mesh = checkpoint.mesh[s];
        const double grading = detail::grading_mark(mesh.z_edges.data(), mesh.slices);
        checkpoint.state.stacks[s].grading = grading;
        for (Instant<>& past : checkpoint.state.run_memory.past) past.stacks[s].grading = grading;
      }
    }
  } catch (const InvalidInput& error) {
    throw InvalidInput(detail::message(name, " is damaged: ", error.what()));
  }
  detail::require(known(), name, " has format ", format, "; this version of htsmag reads formats 1 to ",
                  checkpoint_format);
  return checkpoint;
}

/// The same from a file.
inline Checkpoint read_checkpoint(const std::filesystem::path& path) {
  const std::string name = path.string();
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  detail::require(!error, name, ": ", error.message());
  std::ifstream in(path, std::ios::binary);
  detail::require(in.is_open(), name, ": the file cannot be opened; check its permissions");
  // Memory is taken only for a file that starts as it should.
  std::string bytes(detail::checkpoint_magic.size(), '\0');
  if (in.read(bytes.data(), std::ssize(bytes)) && bytes == detail::checkpoint_magic) {
    bytes.resize(size);
    in.seekg(0).read(bytes.data(), std::ssize(bytes));
    detail::require(!in.fail(), name, ": the file cannot be read to its end");
  }
  return parse_checkpoint(bytes, name);
}

}  // namespace htsmag
