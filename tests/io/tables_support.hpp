// Helpers for the tests of the table readers.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "htsmag/io/text_file.hpp"
#include "support/catch.hpp"

namespace tables_support {

inline htsmag::TextFile table(const std::string& bytes) {
  return htsmag::decode_text(bytes, "t.csv");
}

/// One to a line.
inline std::string joined(const std::vector<std::string>& warnings) {
  std::string all;
  for (const std::string& warning : warnings) all += warning + '\n';
  return all;
}

/// Each input must throw InvalidInput with the words that stand beside it.
inline void check_refusals(const std::function<void(const std::string&)>& read,
                           std::initializer_list<std::pair<std::string_view, const char*>> cases) {
  for (const auto& [input, words] : cases) {
    std::string message = "accepted";
    try {
      read(std::string(input));
    } catch (const htsmag::InvalidInput& error) {
      message = error.what();
    }
    INFO(input);
    CHECK_THAT(message, Contains(words));
  }
}

}  // namespace tables_support
