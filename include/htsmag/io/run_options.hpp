// How a case is run, as opposed to what is computed.
#pragma once

#include <functional>
#include <string>

#include "htsmag/coupling/summary.hpp"

namespace htsmag {

/// What to do with the results that a folder holds.
enum class EarlierResults { refuse, replace, resume };

struct RunOptions {
  EarlierResults earlier = EarlierResults::refuse;
  /// Told of the first state and of every step, with its number.
  std::function<void(const Summary<>&, Index)> observe{};
  /// Asked before every step. If it says yes, the run saves a checkpoint and ends as interrupted.
  std::function<bool()> stop{};
  /// Told at once of a damaged or deleted file, or of a folder that cannot be locked. Without it, these join
  /// the warnings of the RunResult. They never enter summary.json.
  std::function<void(const std::string&)> warn{};
};

}  // namespace htsmag
