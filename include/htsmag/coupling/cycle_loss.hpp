// The loss in each cycle of a periodic input.
#pragma once

#include <concepts>
#include <optional>
#include <utility>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/schedule.hpp"
#include "htsmag/coupling/time_scheme.hpp"

namespace htsmag {

/// One whole cycle.
template <std::floating_point Scalar = double>
struct CycleLoss {
  Scalar start = 0;  ///< s
  Scalar end = 0;    ///< s
  Scalar loss = 0;   ///< Dissipated between the two, J.
};

/// The `cycle_bounds` of the model's supply, background or outserts, s. Of several periodic inputs, the one
/// with the longest cycle counts, and first of all one with a whole cycle by `until`, s. Empty if there is
/// none.
template <std::floating_point Scalar>
std::vector<Scalar> cycle_bounds(const MagnetModel<Scalar>& model,
                                 std::type_identity_t<Scalar> until = infinity<Scalar>) {
  std::vector<Scalar> longest;
  const auto consider = [&](const Waveform<Scalar>& input) {
    const std::vector<Scalar>& bounds = input.cycle_bounds();
    if (bounds.size() < 2) return;
    const auto rank = [&](const std::vector<Scalar>& b) {
      return std::pair(b[1] <= detail::just_after(until), b[1] - b[0]);
    };
    if (longest.empty() || rank(bounds) > rank(longest)) longest = bounds;
  };
  consider(model.supply.current);
  for (const auto& term : model.background.terms()) consider(term.scale);
  for (const Outsert<Scalar>& outsert : model.outserts) consider(outsert.current);
  return longest;
}

/// When the input with these `bounds` stopped cycling, as far as is known at `state`, s: the supply by
/// opening, or an outsert by its dump. A cycle that ends later is none. Infinite if it goes on.
template <std::floating_point Scalar>
Scalar end_of_cycling(const MagnetModel<Scalar>& model, const CoupledState<Scalar>& state,
                      const std::vector<Scalar>& bounds) {
  Scalar end = model.supply.current.cycle_bounds() == bounds ? opening_time(model, state) : infinity<Scalar>;
  for (Index k = 0; k < std::ssize(model.outserts); ++k) {
    if (model.outserts[k].current.cycle_bounds() == bounds)
      end = std::min(end, outsert_dump_time(model, state, k));
  }
  return end;
}

/// Splits a run's heat into cycles. Tell it of the start and of every step, as in
/// `meter.note(state.time, state.ledger.heat)`. Any other entry of the ledger will do too.
template <std::floating_point Scalar = double>
class CycleMeter {
 public:
  /// For the rising times at which cycles start and end, s: the `cycle_bounds` of a model, as a rule.
  explicit CycleMeter(std::vector<Scalar> bounds) : bounds_(std::move(bounds)) {
    for (std::size_t k = 1; k < bounds_.size(); ++k) {
      detail::require(bounds_[k] > bounds_[k - 1], "a cycle starts at ", bounds_[k - 1], " s and ends at ",
                      bounds_[k], " s; the times must rise");
    }
  }

  /// Takes the `heat` (J) so far at `time` (s). A bound that lies between two notes is interpolated, and a
  /// cycle that starts before the first note is left out.
  void note(Scalar time, Scalar heat) {
    const Note now{time, heat}, before = last_.value_or(now);
    detail::require(time >= before.time, "the meter is told of ", time, " s after ", before.time, " s");
    for (; next_ < bounds_.size() && bounds_[next_] <= detail::just_after(time); ++next_) {
      const Scalar bound = bounds_[next_];
      if (!last_ && detail::just_after(bound) < time) continue;
      const Scalar early = bound < time && before.time < time ? (time - bound) / (time - before.time) : 0;
      const Note there{bound, heat - early * (heat - before.heat)};
      if (start_) cycles_.push_back({start_->time, bound, there.heat - start_->heat});
      start_ = there;
    }
    last_ = now;
  }

  /// Those that are whole so far, in order. The first also holds the loss of the first magnetisation.
  [[nodiscard]] const std::vector<CycleLoss<Scalar>>& cycles() const { return cycles_; }

 private:
  struct Note {
    Scalar time, heat;
  };

  std::vector<Scalar> bounds_;
  std::size_t next_ = 0;
  std::optional<Note> last_, start_;
  std::vector<CycleLoss<Scalar>> cycles_;
};

}  // namespace htsmag
