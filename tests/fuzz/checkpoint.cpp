// libFuzzer entry point for the checkpoint reader. The input gets a true checksum, so that mutations reach
// the parser. It may throw InvalidInput and nothing else. Seed it with tests/io/checkpoint_format*.bin.
#include "htsmag/io/checkpoint.hpp"

#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>

namespace {

using namespace htsmag;

void expect(bool condition) {
  if (!condition) std::abort();
}

/// What is accepted must be written back byte for byte.
void probe(const std::string& bytes) {
  static const Magnet<> magnet{{"coil", 0.02, 30, 1e-4, 4e-3, 2, 0.4e-3, 0, 0, {10, 1}}};
  try {
    const Checkpoint saved = parse_checkpoint(bytes, "input");
    std::ostringstream again;
    detail::ByteWriter archive(again);
    archive.bytes({bytes.data(), 2 * detail::word_size});
    archive.list(saved.mesh, [&](const detail::SavedMesh& mesh) { detail::transfer_mesh(archive, mesh); });
    detail::transfer_state(archive, saved.state, bytes[detail::word_size]);
    detail::transfer_record(archive, saved.record, bytes[detail::word_size]);
    archive.seal();
    expect(again.str() == bytes);
    saved.require_mesh(magnet);
    expect(saved.state.currents.cells.size() == magnet.current_count());
    const Index moving = saved.state.currents.motion.flux.size();
    expect(moving == 0 || moving == magnet.current_count());
    expect(saved.state.run_memory.windings.at(0).tilt.cell < magnet.stack(0).grid().size());
  } catch (const InvalidInput& error) {
    expect(std::string_view(error.what()).starts_with("input"));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string bytes(data, data + size);
  probe(bytes);
  if (size < detail::word_size) return 0;
  bytes.resize(size - detail::word_size);
  const std::uint64_t sum = detail::checksum(bytes);
  for (int k = 0; k < detail::word_size; ++k) bytes += static_cast<char>(sum >> (8 * k));
  probe(bytes);
  return 0;
}
