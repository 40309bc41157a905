// The voltage between two places on the path of a magnet's current.
#pragma once

#include <algorithm>
#include <concepts>
#include <tuple>
#include <utility>
#include <vector>

#include "htsmag/coupling/instruments.hpp"
#include "htsmag/electromagnetic/currents.hpp"

namespace htsmag {

/// Reads one VoltageTap: the resistive and the inductive drop, as a voltmeter does whose leads lie in one
/// plane through the axis. A cell that lumps turns counts by its share of them.
template <std::floating_point Scalar = double>
class TapProbe {
 public:
  /// `magnet` is the model's. Throws InvalidInput for a place that the model does not have.
  [[gnu::cold]] TapProbe(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet,
                         const VoltageTap& tap)
      : groups_(magnet.group_count()) {
    tap.validate(model);
    detail::require(magnet.series_count() == std::ssize(model.stacks), "the magnet is of another model");
    const Span from = span_of(magnet, tap.from), to = span_of(magnet, tap.to);
    const bool forwards = from.first < to.second;
    const Point first = forwards ? from.first : to.first, last = forwards ? to.second : from.second;
    const Scalar sign = forwards ? 1 : -1;
    for (Index s = 0; s < magnet.series_count(); ++s) {
      for (const Joint<Scalar>& joint : model.stacks[s].joints) {
        const Point place{s, 2 * joint.after_pancake + 1, 0};
        if (first < place && place < last) resistance_ += sign * joint.resistance;
      }
      const Stack<Scalar>& stack = magnet.stack(s);
      for (Index g = 0; g < stack.pancakes() * stack.columns(); ++g) {
        const Index pancake = g / stack.columns() + 1, i = g % stack.columns();
        const Index a = along(stack, pancake, 2 * stack.turns_before(i));
        const Index b = along(stack, pancake, 2 * stack.turns_before(i + 1));
        const Point low{s, 2 * pancake, std::min(a, b)}, high{s, 2 * pancake, std::max(a, b)};
        const Index covered =
            std::get<2>(std::clamp(last, low, high)) - std::get<2>(std::clamp(first, low, high));
        if (covered == 0) continue;
        shares_.emplace_back(magnet.first_group(s) + g, sign * static_cast<Scalar>(covered) /
                                                            static_cast<Scalar>(2 * stack.turns_in(i)));
      }
    }
  }

  /// The drop from the tap's `from` to its `to`, V.
  Scalar operator()(const Currents<Scalar>& currents) const {
    detail::require(currents.group_voltage.size() == groups_, "the state has ", currents.group_voltage.size(),
                    " turn groups; the tap's magnet has ", groups_);
    Scalar sum = resistance_ * currents.supply;
    for (const auto& [group, share] : shares_) sum += share * currents.group_voltage[group];
    return sum;
  }

 private:
  /// The stack; 2p for pancake p, or 2p + 1 for the joint after it; and the half turns since its start.
  using Point = std::tuple<Index, Index, Index>;
  using Span = std::pair<Point, Point>;

  /// The half turns since the start of a pancake, for those since its bore. Odd pancakes run inwards.
  static Index along(const Stack<Scalar>& stack, Index pancake, Index from_bore) {
    return pancake % 2 == 1 ? 2 * stack.geometry().turns - from_bore : from_bore;
  }

  static Span span_of(const Magnet<Scalar>& magnet, const TapPlace& place) {
    const Index s = place.stack;
    const Stack<Scalar>& stack = magnet.stack(s);
    if (!place.pancake) return {{s, 0, 0}, {s, 2 * stack.pancakes() + 2, 0}};
    const Index p = *place.pancake;
    if (!place.turn) return {{s, 2 * p, 0}, {s, 2 * p, 2 * stack.geometry().turns}};
    const Point middle{s, 2 * p, along(stack, p, 2 * *place.turn - 1)};
    return {middle, middle};
  }

  Index groups_;
  std::vector<std::pair<Index, Scalar>> shares_;  ///< Of the turn groups between the two places, with sign.
  Scalar resistance_ = 0;                         ///< Of the joints between them, with sign, Ω.
};

}  // namespace htsmag
