#include <cmath>
#include <cstring>
#include <random>

#include "htsmag/io/report.hpp"
#include "htsmag/io/snapshot_files.hpp"
#include "io/output_support.hpp"
#include "support/catch.hpp"

namespace output_test {

static_assert(sizeof(StackSnapshot<double>) == 29 * sizeof(Field<double>),
              "a new field needs its name in io/detail/results/snapshot_fields.hpp");

/// Reads packed levels bit by bit, and sums the differences straight from their definition.
inline std::vector<std::int32_t> unpack_levels(std::string_view text, Index nr, Index nz) {
  std::vector<int> bits;
  for (const char digit : text.substr(1, text.size() - 2)) {
    for (int k = 5; k >= 0; --k) bits.push_back(static_cast<int>(detail::base64_digits.find(digit) >> k & 1));
  }
  std::size_t next = 0;
  const auto take = [&](int count) {
    int value = 0;
    while (count-- > 0) value = 2 * value + bits.at(next++);
    return value;
  };
  std::vector<std::int32_t> levels(nr * nz);
  const auto at = [&](Index i, Index j) { return i < 0 || j < 0 ? 0 : levels[i * nz + j]; };
  int width = 0;
  for (Index k = 0; k < nr * nz; ++k) {
    if (k % 24 == 0) width = take(6);
    const int code = take(width);
    const Index i = k / nz, j = k % nz;
    levels[k] = (code % 2 == 0 ? code / 2 : -(code + 1) / 2) + at(i - 1, j) + at(i, j - 1) - at(i - 1, j - 1);
  }
  return levels;
}

TEST_CASE("each array file holds its own field", "[io][output]") {
  const ScratchDirectory scratch;
  const Magnet<double> magnet = two_stacks();
  write_snapshot(scratch.path, magnet, numbered_snapshot(magnet, 1), 0);
  const auto folder = scratch.path / "snapshots" / "0000" / "stack2";
  std::istringstream names(
      "ur_m uz_m total_radial_strain total_hoop_strain total_axial_strain total_shear_strain radial_strain "
      "hoop_strain axial_strain shear_strain srr_Pa stt_Pa szz_Pa srz_Pa j_A_per_m2 jc_A_per_m2 e_V_per_m "
      "radial_current_A br_T bz_T fr_N_per_m3 fz_N_per_m3 power_W_per_m3 temperature_K largest_strain "
      "strain_factor tilt_deg contact_pressure_Pa gap_m");
  int field = 0;
  for (std::string name; names >> name;) {
    INFO(name);
    const std::string bytes = contents(folder / (name + ".npy"));
    REQUIRE(bytes.size() == 128 + 10 * sizeof(double));
    CHECK(occurrences(bytes, "'shape': (5, 2)") == 1);
    double last = 0;
    std::memcpy(&last, &bytes[bytes.size() - sizeof last], sizeof last);
    CHECK(last == (1000 * ++field + 109) * (name == "tilt_deg" ? 180 / pi<double> : 1));
  }
  CHECK(std::distance(std::filesystem::directory_iterator(folder), {}) == field + 3);
}

TEST_CASE("a snapshot may lack tilt, contact pressure and gap, but only all three", "[io][output]") {
  const ScratchDirectory scratch;
  const Magnet<double> magnet = two_stacks();
  Snapshot<double> snapshot = numbered_snapshot(magnet, 1);
  for (StackSnapshot<double>& stack : snapshot.stacks) stack.tilt = stack.gap = Field<double>();
  CHECK_THROWS_WITH(write_snapshot(scratch.path, magnet, snapshot, 0), Contains("tilt_deg of stack"));
  for (StackSnapshot<double>& stack : snapshot.stacks) stack.contact_pressure = Field<double>();
  write_snapshot(scratch.path, magnet, snapshot, 0);
  const auto folder = scratch.path / "snapshots";
  CHECK(std::distance(std::filesystem::directory_iterator(folder / "0000" / "stack2"), {}) == 26 + 3);
  CHECK(occurrences(contents(folder / "0000.vtu") + contents(folder / "0000" / "maps.json"), "gap_m") == 0);
}

TEST_CASE("a resumed run rewrites its snapshot and drops the later ones", "[io][output]") {
  namespace fs = std::filesystem;
  const ScratchDirectory scratch;
  const Magnet<double> magnet = two_stacks();
  for (Index n = 0; n < 4; ++n) {
    write_snapshot(scratch.path, magnet, numbered_snapshot(magnet, static_cast<double>(n + 1) / 3), n);
  }
  fs::create_directories(scratch.path / "snapshots" / "0004" / "stack1");  // Cut short by a kill.
  write_snapshot(scratch.path, magnet, numbered_snapshot(magnet, 0.5), 1);
  CHECK((detail::read_snapshot_index(scratch.path) == detail::SnapshotIndex{{0, 1.0 / 3}, {1, 0.5}}));
  CHECK(std::distance(fs::directory_iterator(scratch.path / "snapshots"), {}) == 4);

  Snapshot<double> wrong = numbered_snapshot(magnet, 2);
  wrong.stacks[1].bz = magnet.stack(0).grid().field();
  CHECK_THROWS_WITH(write_snapshot(scratch.path, magnet, wrong, 0),
                    "bz_T of stack outer has shape 3 x 5; the grid has 5 x 2");
  CHECK_THROWS_AS(write_snapshot(scratch.path, magnet, numbered_snapshot(magnet, 2), -1), InvalidInput);
  CHECK(detail::read_snapshot_index(scratch.path).size() == 2);

  remove_snapshots(scratch.path);
  CHECK(fs::is_empty(scratch.path / "snapshots"));
  CHECK_FALSE(fs::exists(scratch.path / "snapshots.pvd"));
}

TEST_CASE("packed levels come back exactly", "[io][output]") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const auto nr = static_cast<Index>(1 + random() % 9), nz = static_cast<Index>(1 + random() % 40);
    std::vector<std::int32_t> levels(nr * nz);
    for (std::int32_t& level : levels) level = static_cast<std::int32_t>(random() % (1U << trial % 21));
    CHECK(unpack_levels(detail::pack_levels(levels, nz), nr, nz) == levels);
  }
}

TEST_CASE("a map's step resolves its range, with a bounded number of levels", "[io][output]") {
  CHECK(detail::map_step(-1, 1, infinity<double>) == 0.002);
  CHECK(detail::map_step(4.2, 400, 0.05) == 0.05);
  for (const double high : {0.0, 1e-320, 1e-200, 4.2, 3e8, 1e308}) {
    for (const double low : {-high, 0.0, high * (1 - 1e-15), high}) {
      const double step = detail::map_step(low, high, 0.05);
      CHECK((step > 0 && high / step - low / step < 1e6 && high / step < 1e7));
    }
  }
}

TEST_CASE("the report holds every snapshot, and names cannot leave their text", "[io][output]") {
  const ScratchDirectory scratch;
  const auto report = [&] {
    write_report(scratch.path, awkward_name);
    return contents(scratch.path / "report.html");
  };
  CHECK(occurrences(report(), "</script>") == 2);

  const Magnet<double> magnet = two_stacks();
  for (const Index n : {0, 1}) write_snapshot(scratch.path, magnet, numbered_snapshot(magnet, 1), n);
  std::ofstream(scratch.path / "history.csv") << "time_s," << awkward_name << "\n0,1\n";
  const std::string page = report();
  CHECK(occurrences(page, "class=\"snapshot\"") == 2);
  CHECK(occurrences(page, "</script>") == 5);
  CHECK(occurrences(page, "<!--") == 0);

  std::filesystem::remove(scratch.path / "snapshots" / "0001" / "maps.json");
  CHECK_THROWS_AS(report(), InvalidInput);
  CHECK(contents(scratch.path / "report.html") == page);
}

}  // namespace output_test
