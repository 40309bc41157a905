// A magnet and a snapshot in which every value tells its field, stack and cell.
#pragma once

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>
#include <string>

#include "htsmag/coupling/summary.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace output_test {

using namespace htsmag;

struct ScratchDirectory {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("htsmag-output-" + std::to_string(std::random_device{}()));

  ScratchDirectory() { std::filesystem::create_directory(path); }
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory() { std::filesystem::remove_all(path); }
};

inline std::string contents(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

inline Index occurrences(const std::string& text, const std::string& part) {
  Index count = 0;
  for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++count;
  return count;
}

inline const std::string awkward_name = "../</script><!-- \"a\" & \xFF";

/// Grids of 3 x 5 and 5 x 2 cells.
inline Magnet<double> two_stacks() {
  return {{awkward_name, 0.02, 6, 1e-4, 4e-3, 2, 5e-4, 0, 0, {2, 2}},
          {"outer", 0.04, 2, 1e-4, 4e-3, 1, 0, 0, 1e-3, {1, 2}}};
}

/// 1000·field + 100·stack + cell, with the fields counted from 1 in the order of their declaration.
inline Snapshot<double> numbered_snapshot(const Magnet<double>& magnet, double time) {
  Snapshot<double> snapshot{time, std::vector<StackSnapshot<double>>(magnet.stack_count())};
  for (Index s = 0; s < magnet.stack_count(); ++s) {
    StackSnapshot<double>& f = snapshot.stacks[s];
    std::vector<Field<double>*> fields{&f.displacement_r, &f.displacement_z};
    for (auto* c : {&f.total_strain, &f.mechanical_strain, &f.stress}) {
      fields.insert(fields.end(), {&c->rr, &c->hoop, &c->zz, &c->rz});
    }
    fields.insert(fields.end(),
                  {&f.current_density, &f.critical_current_density, &f.electric_field, &f.radial_current,
                   &f.br, &f.bz, &f.force_r, &f.force_z, &f.power_density, &f.temperature, &f.largest_strain,
                   &f.strain_factor, &f.tilt, &f.contact_pressure, &f.gap});
    for (Index n = 0; n < std::ssize(fields); ++n) {
      *fields[n] = magnet.stack(s).grid().field();
      for (Index k = 0; k < magnet.stack(s).grid().size(); ++k) {
        fields[n]->data()[k] = static_cast<double>(1000 * (n + 1) + 100 * s + k);
      }
    }
  }
  return snapshot;
}

}  // namespace output_test
