// The small case of the runner's tests, and ways to vary it.
#pragma once

#include <string>
#include <vector>

#include "htsmag/io/case_file.hpp"
#include "io/output_support.hpp"
#include "support/catch.hpp"

namespace case_test {

using namespace htsmag;
using output_test::ScratchDirectory;
using Settings = std::vector<std::string>;

inline std::string small_text() {
  return output_test::contents(HTSMAG_SOURCE_DIR "/tests/runner/small.toml");
}

inline Case from_text(const std::string& text, const Settings& settings = {},
                      const std::filesystem::path& folder = {}) {
  return parse_case(decode_text(text, "c.toml"), folder, settings);
}

inline Case small(const Settings& settings = {}, const std::filesystem::path& folder = {}) {
  return from_text(small_text(), settings, folder);
}

inline std::string refusal(const std::string& text, const Settings& settings = {},
                           const std::filesystem::path& folder = {}) {
  try {
    from_text(text, settings, folder);
  } catch (const InvalidInput& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string edited(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

inline std::string input(const Case& job, const std::string& key) {
  for (const CaseInput& entry : job.inputs) {
    if (entry.key == key) return entry.value;
  }
  return "absent";
}

inline std::string warnings(const Case& job) {
  std::string all;
  for (const std::string& warning : job.warnings) all += warning + '\n';
  return all;
}

inline void put_file(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

/// Each number must be its expected one, to rounding.
inline void check_numbers(const std::vector<std::array<double, 2>>& pairs, double tolerance = 1e-12) {
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    INFO("entry " << k + 1);
    CHECK(pairs[k][0] == within(tolerance, pairs[k][1]));
  }
}

}  // namespace case_test
