// A whole job: a magnet, how long to run it, and what to write.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "htsmag/coupling/instruments.hpp"
#include "htsmag/coupling/solver.hpp"
#include "htsmag/io/checkpoint.hpp"
#include "htsmag/io/measured_trace.hpp"

namespace htsmag {

/// The value of `format` in the case files that this version reads.
inline constexpr Index case_format = 1;

/// What a run writes besides its histories, its last cells and its summary.
struct OutputOptions {
  std::vector<double> snapshots{};   ///< Rising times at which to write every field, s. Steps land on them.
  bool final_snapshot = true;        ///< Whether to write a snapshot of the last state too.
  bool report = true;                ///< Whether to write report.html.
  double checkpoint_interval = 300;  ///< Wall-clock time between checkpoints, s.
  std::vector<MeasuredTrace> traces{};  ///< Measurements for the report.
};

/// A state that an earlier run has saved.
struct CaseStart {
  std::shared_ptr<const Checkpoint> checkpoint{};  ///< Without one, the magnet starts new and at rest.
  Carry carry = Carry::damage;                     ///< How much of the saved state is taken over.
};

/// A whole job: a magnet, how to solve it and for how long, and what to write.
struct Case {
  std::string title{};         ///< The heading of the report.
  MagnetModel<> model{};       ///< The magnet, and what is done to it.
  CoupledOptions<> options{};  ///< The time scheme and the tolerances.
  double end = 0;              ///< The time at which the run ends, s. It starts at 0.
  CaseStart start{};           ///< The state at time 0.
  OutputOptions output{};      ///< Which files to write, and when.
  /// What the above was made from. A run is resumed only with the same inputs, so code that changes the model
  /// of a case should add an entry that says how.
  std::vector<CaseInput> inputs{};
  std::vector<std::string> warnings{};  ///< What had to be assumed or skipped. Show them to the user.
  Instruments<> instruments{};          ///< What is measured along the run.
};

}  // namespace htsmag
