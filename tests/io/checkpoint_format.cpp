// The files checkpoint_format*.bin must open for ever. Each is the checkpoint of tests/runner/small.toml, run
// with --set stack.coil.mesh.cells_across_width=1; all but the first also with
// --set stack.coil.supports.preload_force=-1000, the fourth with --verify, and the fifth with --set
// stack.coil.bonding=dry. The sixth is that of tests/runner/parts.toml with one cell across the tape, and
// with
// --set "ring.end plate.refinement=0.25".
#include "io/case_support.hpp"

namespace case_test {
namespace {

const std::string fixture = HTSMAG_SOURCE_DIR "/tests/io/checkpoint_format1.bin";
const std::string fixture2 = HTSMAG_SOURCE_DIR "/tests/io/checkpoint_format2.bin";
const std::string fixture3 = HTSMAG_SOURCE_DIR "/tests/io/checkpoint_format3.bin";
const std::string fixture4 = HTSMAG_SOURCE_DIR "/tests/io/checkpoint_format4.bin";
const std::string fixture5 = HTSMAG_SOURCE_DIR "/tests/io/checkpoint_format5.bin";
const std::string fixture6 = HTSMAG_SOURCE_DIR "/tests/io/checkpoint_format6.bin";
const std::string coarse = "stack.coil.mesh.cells_across_width=1";

std::string resealed(std::string bytes) {
  const std::uint32_t sum = detail::checksum({bytes.data(), bytes.size() - 8});
  for (int k = 0; k < 8; ++k) bytes[bytes.size() - 8 + k] = static_cast<char>(std::uint64_t{sum} >> (8 * k));
  return bytes;
}

std::string verdict(std::string_view bytes) {
  try {
    static_cast<void>(parse_checkpoint(bytes, "c.bin"));
  } catch (const InvalidInput& error) {
    return error.what();
  }
  return "accepted";
}

/// The cell edges, in the first 148 bytes, are computed anew and may differ by rounding.
std::string after_mesh(const std::string& bytes) {
  return bytes.substr(148, bytes.size() - 156);
}

/// With so many bytes of zero after each of the three instants' displacements.
std::string padded_instants(std::string bytes, const CoupledState<>& state, std::size_t zeros) {
  std::size_t at = 0;
  const std::vector<Instant<>>& past = state.run_memory.past;
  for (const auto* stacks : {&state.stacks, &past[0].stacks, &past[1].stacks}) {
    const Vector<>& u = stacks->at(0).displacement;
    const std::string values(reinterpret_cast<const char*>(u.data()), 8 * u.size());
    at = bytes.find(values, at) + values.size();
    bytes.insert(at, zeros, '\0');
  }
  return bytes;
}

/// What format 3 makes of an earlier file's bytes: an empty heat state in each instant, and no events before
/// the record and its first key.
std::string as_format3(const std::string& earlier, const CoupledState<>& state) {
  std::string bytes = padded_instants(earlier, state, 8);
  return bytes.insert(bytes.find("format") - 16, std::string(14, '\0') + "\xF0\x7F" + std::string(8, '\0'));
}

/// What format 4 makes of those: notes on the resolution that are empty but for their start at 10 s, before
/// the record, and no verification after it.
std::string as_format4(std::string bytes) {
  const std::string notes = std::string(14, '\0') + "\x24\x40" + std::string(232, '\0');
  return bytes.insert(bytes.find("format") - 16, notes) + std::string(16, '\0');
}

/// What format 5 makes of those: three energies and no motion in each instant, one stack's six empty peaks
/// before the record, and three unbounded headlines after it.
std::string as_format5(const std::string& earlier, const CoupledState<>& state) {
  std::string bytes = padded_instants(earlier, state, 48);
  bytes.insert(bytes.find("format") - 16, '\1' + std::string(7 + 192, '\0'));
  for (const char* top : {"\xF0\x7F", "\xF0\xFF", "\xF0\x7F"}) bytes += std::string(6, '\0') + top;
  return bytes;
}

/// What format 6 makes of those: a stack's eddy heat, six energies and no outserts in each instant, and no
/// circuits or pressures before the record.
std::string as_format6(std::string bytes, const CoupledState<>& state) {
  std::size_t at = 0;
  const std::vector<Instant<>>& past = state.run_memory.past;
  for (const auto* stacks : {&state.stacks, &past[0].stacks, &past[1].stacks}) {
    const Vector<>& u = stacks->at(0).displacement;
    const std::string values(reinterpret_cast<const char*>(u.data()), 8 * u.size());
    at = bytes.find(values, at) + values.size() + 16;
    bytes.insert(at + 16 + 24 * (1 + state.currents.motion.flux.size()), 56, '\0');
    bytes.insert(at, 8, '\0');
  }
  return bytes.insert(bytes.find("format") - 16, 16, '\0');
}

TEST_CASE("the checksum is CRC-32, in one piece or several") {
  CHECK(detail::checksum("123456789") == 0xCBF43926);
  CHECK(detail::checksum(" fox jumps over the lazy dog", detail::checksum("The quick brown")) == 0x414FA339);
}

TEST_CASE("a checkpoint of format 1 opens") {
  const Checkpoint saved = read_checkpoint(fixture);
  const CoupledState<>& state = saved.state;
  const Magnet<> magnet = small({coarse}).model.magnet();
  saved.require_mesh(magnet);
  check_numbers({{state.time, 10},
                 {state.currents.supply, 100},
                 {state.currents.cells[0] + state.currents.radial[0], 100},
                 {state.currents.magnetic_energy(), state.ledger.magnetic_energy},
                 {state.ledger.heat + state.ledger.magnetic_energy, state.ledger.supply_work},
                 {state.stacks.at(0).temperature(2, 2), 20},
                 {saved.record.headlines.max_current, 100},
                 {saved.record.snapshot_times.at(0), 10}},
                1e-2);
  CHECK(saved.record.inputs.at(0).key == "format");

  std::ostringstream again;
  write_checkpoint(again, magnet, state, saved.record);
  // Format 2 adds a list of one stack's five support figures, before the record and its first key.
  std::string upgraded = after_mesh(output_test::contents(fixture));
  upgraded.insert(upgraded.find("format") - 16, '\1' + std::string(47, '\0'));
  CHECK((after_mesh(again.str()) ==
         as_format6(as_format5(as_format4(as_format3(upgraded, state)), state), state)));
  CHECK(pulling_supports(small({coarse}).model, state).empty());
  CHECK(verdict(again.str()) == "accepted");
  CHECK_THROWS_WITH(write_checkpoint(again, small().model.magnet(), state), Contains("cannot be saved"));
}

TEST_CASE("a checkpoint of format 2 opens, with its supports' forces") {
  const Checkpoint saved = read_checkpoint(fixture2);
  const MagnetModel<> model = small({coarse}).model;
  check_numbers({{saved.state.time, 10}, {pulling_supports(model, saved.state).at(0).force, 1000}}, 1e-6);
  std::ostringstream again;
  write_checkpoint(again, model.magnet(), saved.state, saved.record);
  CHECK(
      (after_mesh(again.str()) ==
       as_format6(as_format5(as_format4(as_format3(after_mesh(output_test::contents(fixture2)), saved.state)),
                             saved.state),
                  saved.state)));
}

TEST_CASE("a checkpoint of format 3 opens, and keeps events and a heat solver's state") {
  Checkpoint saved = read_checkpoint(fixture3);
  const Magnet<> magnet = small({coarse}).model.magnet();
  const auto written = [&] {
    std::ostringstream out;
    write_checkpoint(out, magnet, saved.state, saved.record);
    return out.str();
  };
  CHECK((after_mesh(written()) ==
         as_format6(as_format5(as_format4(after_mesh(output_test::contents(fixture3))), saved.state),
                    saved.state)));

  CoupledState<>& state = saved.state;
  state.events = {{2, 1.5}};
  state.opens_at = 11;
  state.fires_at = {infinity<double>, 12};
  state.stacks[0].heat_state = Vector<>::Constant(2, 7);
  CHECK_THROWS_WITH(written(), Contains("the states of its heat solver differ in size"));
  for (Instant<>& past : state.run_memory.past) past.stacks[0].heat_state = Vector<>::Constant(2, 6);
  const CoupledState<> read = parse_checkpoint(written(), "c.bin").state;
  CHECK(read.events.at(0).event == 2);
  CHECK(read.fires_at == state.fires_at);
  check_numbers({{read.events[0].time, 1.5},
                 {read.opens_at, 11},
                 {read.stacks[0].heat_state.sum(), 14},
                 {read.run_memory.past[1].stacks[0].heat_state.sum(), 12}});
}

TEST_CASE("a checkpoint of format 4 opens, with its doubts and its numerical errors") {
  const Checkpoint saved = read_checkpoint(fixture4);
  const Magnet<> magnet = small({coarse}).model.magnet();
  CHECK(resolution_doubts(magnet, saved.state).at(0).what == Unresolved::flux_front);
  CHECK(saved.record.verification.errors.at(3).name == "max_temperature_K");
  std::ostringstream again;
  write_checkpoint(again, magnet, saved.state, saved.record);
  CHECK((after_mesh(again.str()) ==
         as_format6(as_format5(after_mesh(output_test::contents(fixture4)), saved.state), saved.state)));
}

TEST_CASE("a checkpoint of format 5 opens, with the motion of its tape") {
  const Checkpoint saved = read_checkpoint(fixture5);
  const Magnet<> magnet = small({coarse}).model.magnet();
  const CoupledState<>& state = saved.state;
  REQUIRE(state.currents.motion.displacement.size() == magnet.current_count());
  // The axial pull draws the turns in.
  CHECK(state.currents.motion.displacement[0] < 0);
  CHECK(state.stacks.at(0).elastic_energy > 0);
  CHECK(saved.record.headlines.max_tilt == state.run_memory.windings.at(0).tilt.size);
  CHECK(saved.record.headlines.min_hoop_strain == -state.run_memory.windings[0].compression.size);
  std::ostringstream again;
  write_checkpoint(again, magnet, state, saved.record);
  CHECK((after_mesh(again.str()) == as_format6(after_mesh(output_test::contents(fixture5)), state)));
}

TEST_CASE("a checkpoint of format 6 opens, with its rings and its outsert") {
  const Checkpoint saved = read_checkpoint(fixture6);
  const CoupledState<>& state = saved.state;
  REQUIRE(saved.mesh.size() == 3);
  CHECK(saved.mesh[1].name == "end plate");
  CHECK(state.stacks[1].eddy_heat + state.stacks[2].eddy_heat == within(1e-9, state.ledger.eddy_heat));
  CHECK(state.ledger.outsert_dumped == within(0.01, -state.ledger.outsert_energy));
  const OutsertState<>& outsert = state.currents.outserts.at(0);
  CHECK(outsert.voltage == within(1e-9, -2 * outsert.current));
  CHECK(state.run_memory.circuits.at(2).peak_current == 50);
}

TEST_CASE("a checkpoint keeps the motion of the tape and the windings' peaks, if they fit the mesh") {
  Checkpoint saved = read_checkpoint(fixture4);
  const Magnet<> magnet = small({coarse}).model.magnet();
  const auto written = [&] {
    std::ostringstream out;
    write_checkpoint(out, magnet, saved.state, saved.record);
    return out.str();
  };
  CoupledState<>& state = saved.state;
  const Vector<> ones = Vector<>::Ones(magnet.current_count());
  state.currents.motion.displacement = ones;
  CHECK_THROWS_WITH(written(), Contains("its arrays do not fit its mesh"));
  state.currents.motion = {ones, 2 * ones, 3 * ones};
  CHECK_THROWS_WITH(written(), Contains("its tape moves at some of its times only"));
  for (Instant<>& past : state.run_memory.past) past.currents.motion = {4 * ones, 5 * ones, 6 * ones};
  detail::Spot<double>& spot = state.run_memory.windings.at(0).turn_compression;
  for (const detail::Spot<double>& wrong : {detail::Spot<double>{1, 1, 1, 0}, {1, 1, 0, 9}, {-1, 1, 0, 0}}) {
    spot = wrong;
    CHECK_THROWS_WITH(written(), Contains("its notes on the windings do not fit"));
  }
  spot = {7, 8, 0, 8};
  state.ledger.elastic_energy = 9;
  state.ledger.mechanical_work = 10;
  state.stacks[0].elastic_energy = 11;
  saved.record.headlines.min_hoop_strain = -12;
  const Checkpoint read = parse_checkpoint(written(), "c.bin");
  check_numbers({{read.state.currents.motion.displacement[5], 1},
                 {read.state.currents.motion.tilt[5], 2},
                 {read.state.run_memory.past[1].currents.motion.flux[5], 6},
                 {read.state.run_memory.windings[0].turn_compression.size, 7},
                 {read.state.ledger.elastic_energy, 9},
                 {read.state.ledger.mechanical_work, 10},
                 {read.state.stacks[0].elastic_energy, 11},
                 {read.record.headlines.min_hoop_strain, -12}});
}

TEST_CASE("a start needs the same mesh, under any name") {
  const std::string start = "start.checkpoint=" + fixture;
  CHECK(small({coarse, start, "stack.coil.name=renamed"}).start.checkpoint->state.time == 10);
  for (const char* change : {"stack.coil.mesh.cells_across_width=2", "stack.coil.inner_radius=0.0201",
                             "stack.coil.z_centre=1e-6", "stack.coil.pancakes=1"}) {
    CHECK_THAT(refusal(small_text(), {coarse, start, change}), Contains("from another mesh"));
  }
}

/// How many flips and cuts of the file are accepted, of those at every `stride`-th byte.
Index accepted_damage(const std::string& whole, std::size_t stride) {
  Index accepted = 0;
  for (std::size_t k = 0; k < whole.size(); k += stride) {
    std::string flipped = whole;
    flipped[k] = static_cast<char>(flipped[k] ^ (1 << k % 8));
    accepted += verdict(flipped) == "accepted" || verdict({whole.data(), k}) == "accepted" ? 1 : 0;
    if (k >= 24 && k % 5 == 0) accepted += verdict(resealed(whole.substr(0, k))) == "accepted" ? 1 : 0;
  }
  return accepted;
}

TEST_CASE("a checkpoint that is damaged at any byte is refused", "[slow]") {
  CHECK(accepted_damage(output_test::contents(GENERATE(fixture, fixture2, fixture3, fixture4, fixture5)),
                        1) == 0);
}

TEST_CASE("a damaged checkpoint is refused") {
  const std::string whole =
      output_test::contents(GENERATE(fixture, fixture2, fixture3, fixture4, fixture5, fixture6));
  CHECK(accepted_damage(whole, whole.size() < 20'000 ? 15 : 105) == 0);
  CHECK_THAT(verdict(resealed(whole + "12345678")), Contains("goes on after its end"));
  CHECK_THAT(verdict(resealed(std::string(whole).replace(8, 1, "\7"))), Contains("c.bin has format 7"));
  CHECK_THAT(verdict(resealed(std::string(whole).replace(16, 7, 7, '\xFF'))),
             Contains("c.bin is damaged: it ends early"));
}

}  // namespace
}  // namespace case_test
