// One attempt at a coupled step: where it ended, what it cost, and why it was rejected if it was.
#pragma once

#include <array>
#include <concepts>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/coupling/state.hpp"
#include "htsmag/coupling/step_controller.hpp"

namespace htsmag {

/// Why a trial step cannot be accepted.
enum class StepRejection {
  none,               ///< It can.
  current_solve,      ///< The solve of the currents did not converge.
  heat_solve,         ///< A stack's heat solve did not.
  stress_solve,       ///< A stack's stress solve did not.
  disagreement,       ///< Currents, temperature and strain did not come to agree.
  current_error,      ///< The local error is too large, most of all in the cell currents.
  radial_error,       ///< The same in the turn-to-turn currents.
  temperature_error,  ///< The same in a cell's temperature.
  heat_error,         ///< The same in the heat dissipated.
  energy_error,       ///< Too much energy is unaccounted for.
  voltage_limit,      ///< The step is too long to locate where the supply meets its limit.
  threshold,          ///< The same for the protection's threshold.
  event,              ///< The same for one of the model's events.
  growth,             ///< The step is too long for a disturbance that grows, or nearly does.
};

/// Every StepRejection but `none`, in order.
inline constexpr std::array step_rejections{StepRejection::current_solve,
                                            StepRejection::heat_solve,
                                            StepRejection::stress_solve,
                                            StepRejection::disagreement,
                                            StepRejection::current_error,
                                            StepRejection::radial_error,
                                            StepRejection::temperature_error,
                                            StepRejection::heat_error,
                                            StepRejection::energy_error,
                                            StepRejection::voltage_limit,
                                            StepRejection::threshold,
                                            StepRejection::event,
                                            StepRejection::growth};

/// The enumerator's name.
constexpr std::string_view to_string(StepRejection cause) {
  constexpr std::array<std::string_view, step_rejections.size() + 1> names{
      "none",         "current_solve", "heat_solve",    "stress_solve",
      "disagreement", "current_error", "radial_error",  "temperature_error",
      "heat_error",   "energy_error",  "voltage_limit", "threshold",
      "event",        "growth"};
  return names.at(static_cast<std::size_t>(cause));
}

/// A number of trial steps for each cause of rejection.
class RejectionCounts {
 public:
  /// The count for one cause.
  Index& operator[](StepRejection cause) { return counts_.at(static_cast<std::size_t>(cause)); }
  /// The same, to read.
  Index operator[](StepRejection cause) const { return counts_.at(static_cast<std::size_t>(cause)); }

 private:
  std::array<Index, step_rejections.size() + 1> counts_{};
};

/// The work that went into a trial, a step or a run, rejected trials included.
struct StepCounts {
  Index rejected = 0;             ///< Rejected trials.
  Index passes = 0;               ///< Passes through the three fields.
  Index newton = 0;               ///< Newton iterations of the current solve.
  Index linear = 0;               ///< Its conjugate-gradient iterations.
  RejectionCounts rejected_by{};  ///< The rejected trials, by cause.

  /// Adds the work of more steps.
  StepCounts& operator+=(const StepCounts& more) {
    rejected += more.rejected;
    passes += more.passes;
    newton += more.newton;
    linear += more.linear;
    for (const StepRejection cause : step_rejections) rejected_by[cause] += more.rejected_by[cause];
    return *this;
  }
};

namespace detail {

/// What `accept` needs to know of a trial, beyond its result.
template <class Scalar>
struct TrialNotes {
  std::vector<Exposure<Scalar>> exposure{};  ///< By stack, for the warnings.
  Scalar opens_at = infinity<Scalar>;        ///< As in the state that it was made from.
  std::vector<Scalar> fires_at{};            ///< Likewise.
  bool supply_watched = false, events_watched = false;
  Spot<Scalar> gain{};  ///< The largest of a disturbance that is near a runaway.
  Scalar heating = 0;   ///< The largest rate a of such a one, 1/s.
};

}  // namespace detail

/// A step that has been computed apart from the state, and may be accepted or thrown away.
template <std::floating_point Scalar = double>
struct TrialStep : TrialOutcome<Scalar> {
  Instant<Scalar> instant;  ///< The magnet at the step's end. It means nothing if `error` is NaN.
  StepCounts counts{};      ///< The work of this trial.
  StepRejection rejection = StepRejection::none;  ///< The first thing found wrong with it.
  std::string reason{};                           ///< The same as a sentence, with the place.
  Scalar detected_at = infinity<Scalar>;          ///< When it reached the protection's threshold, s.
  std::vector<EventRecord<Scalar>> events{};      ///< The model's events within it, earliest first.
  detail::TrialNotes<Scalar> notes{};             ///< The library's: leave it alone.

  /// Whether nothing has been found wrong with it.
  [[nodiscard]] bool acceptable() const { return rejection == StepRejection::none; }

  /// Marks an acceptable trial as rejected, and counts it. A rejected one keeps its first cause.
  void reject(StepRejection cause, const std::string& why) {
    if (!acceptable()) return;
    rejection = cause;
    reason = why;
    counts.rejected = counts.rejected_by[cause] = 1;
  }
};

}  // namespace htsmag
