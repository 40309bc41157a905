// A whole job: a magnet, how long to run it, and what to write.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "htsmag/coupling/solver.hpp"
#include "htsmag/io/checkpoint.hpp"

namespace htsmag {

/// The value of `format` in the case files that this version reads.
inline constexpr Index case_format = 1;

struct OutputOptions {
  std::vector<double> snapshots{};   ///< Rising times, s. Steps land on them.
  bool final_snapshot = true;        ///< One more, of the last state.
  bool report = true;                ///< report.html
  double checkpoint_interval = 300;  ///< Of wall-clock time, s.
};

/// A state that an earlier run has saved.
struct CaseStart {
  std::shared_ptr<const Checkpoint> checkpoint{};  ///< Without one, the magnet starts new and at rest.
  Carry carry = Carry::damage;
};

struct Case {
  std::string title{};
  MagnetModel<> model{};
  CoupledOptions<> options{};
  double end = 0;  ///< s
  CaseStart start{};
  OutputOptions output{};
  /// What the above was made from. A run is resumed only with the same inputs, so code that changes the model
  /// of a case should add an entry that says how.
  std::vector<CaseInput> inputs{};
  std::vector<std::string> warnings{};  ///< What had to be assumed or skipped. Show them to the user.
};

}  // namespace htsmag
