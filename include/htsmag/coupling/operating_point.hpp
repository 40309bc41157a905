// The moment at which a magnet's inputs ask the most of it.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <type_traits>
#include <vector>

#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/schedule.hpp"

namespace htsmag {

/// What a magnet is driven with at one time.
template <std::floating_point Scalar = double>
struct OperatingPoint {
  Scalar time = 0;                ///< s. The defects up to then are there.
  Scalar current = 0;             ///< Of the supply, with its sign, A.
  std::vector<Scalar> factors{};  ///< Of each term of the model's `full_background`.
};

/// What the model's inputs ask for at `time`, s. The outserts have their `expected_current`.
template <std::floating_point Scalar>
OperatingPoint<Scalar> planned_point(const MagnetModel<Scalar>& model, std::type_identity_t<Scalar> time) {
  detail::require_finite("the time of an operating point", time);
  OperatingPoint<Scalar> point{time, model.supply.current(time)};
  for (const auto& term : model.background.terms()) point.factors.push_back(term.scale(time));
  for (const Outsert<Scalar>& outsert : model.outserts)
    point.factors.push_back(outsert.expected_current(model.supply.protection.time)(time));
  return point;
}

namespace detail {

/// The `planned_point` up to `until` with the largest `rank(current, |background| at the first stack)`. Among
/// equals it is the one with the strongest background, and then the last.
template <class Scalar, class Rank>
[[gnu::cold]] OperatingPoint<Scalar> ranked_point(const MagnetModel<Scalar>& model, Scalar until,
                                                  const Rank& rank) {
  detail::require(until >= 0, "the end of the run is ", until, " s; it must be zero or positive");
  detail::require(!model.stacks.empty(), "a magnet needs at least one stack");
  const Background<Scalar> background = model.full_background();
  std::vector<Scalar> times{0}, fields;
  const auto add = [&](Scalar time) {
    if (detail::is_finite(time)) times.push_back(std::clamp<Scalar>(time, 0, until));
  };
  add(until);
  for (const auto& point : model.supply.current.points()) add(point.time);
  for (const Defect<Scalar>& defect : model.defects) add(defect.time);
  const StackGeometry<Scalar> first = model.placed_geometry(0);
  for (const auto& term : background.terms()) {
    for (const auto& point : term.scale.points()) add(point.time);
    fields.push_back(term.field(first.inner_radius, first.z_centre).z);
  }
  const auto keep_largest = [&](const auto& size) {
    Scalar most = 0;
    for (const Scalar time : times) most = std::max(most, size(time));
    std::erase_if(times, [&](Scalar time) { return size(time) < most * (1 - 64 * epsilon<Scalar>); });
  };
  const auto field = [&](Scalar time) {
    Scalar sum = 0;
    for (std::size_t k = 0; k < fields.size(); ++k) sum += fields[k] * background.terms()[k].scale(time);
    return std::abs(sum);
  };
  keep_largest([&](Scalar time) { return rank(model.supply.current(time), field(time)); });
  keep_largest(field);
  return planned_point(model, *std::max_element(times.begin(), times.end()));
}

}  // namespace detail

/// The `planned_point` with the largest set point up to `until`, s. Among equals it is the one with the
/// strongest background at the first stack, and then the last.
template <std::floating_point Scalar>
OperatingPoint<Scalar> peak_point(const MagnetModel<Scalar>& model,
                                  std::type_identity_t<Scalar> until = infinity<Scalar>) {
  return detail::ranked_point(model, until, [](Scalar current, Scalar) { return std::abs(current); });
}

/// Other points up to `until` that may have less margin: the largest set point of the opposite sign, and the
/// largest product of set point and background. None repeats the `peak_point`, or is without current.
template <std::floating_point Scalar>
std::vector<OperatingPoint<Scalar>> rival_points(const MagnetModel<Scalar>& model,
                                                 std::type_identity_t<Scalar> until = infinity<Scalar>) {
  std::vector<OperatingPoint<Scalar>> all{peak_point(model, until)};
  const Scalar peak = all.front().current;
  const auto add = [&](const auto& rank) {
    const OperatingPoint<Scalar> point = detail::ranked_point(model, until, rank);
    const auto same = [&](const auto& known) {
      return known.current == point.current && known.factors == point.factors;
    };
    if (point.current != 0 && std::none_of(all.begin(), all.end(), same)) all.push_back(point);
  };
  add([&](Scalar current, Scalar) { return current * peak < 0 ? std::abs(current) : 0; });
  add([](Scalar current, Scalar field) { return std::abs(current) * field; });
  return {all.begin() + 1, all.end()};
}

/// That of an instant on the mesh `magnet`. Where the turns carry more on average than the supply, as when a
/// no-insulation magnet is discharged, their current counts.
template <std::floating_point Scalar>
OperatingPoint<Scalar> actual_point(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet,
                                    const Instant<Scalar>& instant) {
  const Currents<Scalar>& c = instant.currents;
  c.require_fit(magnet);
  detail::Wide<Scalar> sum = 0, turns = 0;
  magnet.for_each_cell(0, magnet.first_current(magnet.series_count()), [&](const WindingCell& cell) {
    const auto count = static_cast<Scalar>(magnet.stack(cell.stack).turns_in(cell.i));
    sum += count * c.cells[cell.current];
    if (cell.slice == 0) turns += count;
  });
  const auto mean = static_cast<Scalar>(sum / turns);
  return {instant.time, std::abs(mean) > std::abs(c.supply) ? mean : c.supply,
          background_factors(model, instant)};
}

}  // namespace htsmag
