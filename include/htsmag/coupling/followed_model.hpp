// The model as a run follows it, with its waveforms thinned, and what that leaves out.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <string>
#include <vector>

#include "htsmag/core/waveform_thinning.hpp"
#include "htsmag/coupling/model.hpp"
#include "htsmag/coupling/options.hpp"
#include "htsmag/coupling/state.hpp"

namespace htsmag {

/// The model with every waveform `thinned` to the options' tolerance, unless they ask for `every_point`.
template <std::floating_point Scalar>
[[nodiscard]] [[gnu::cold]] MagnetModel<Scalar> followed_model(MagnetModel<Scalar> model,
                                                               const CoupledOptions<Scalar>& options) {
  options.validate();
  const Scalar tolerance = options.every_point ? 0 : options.tolerance;
  const bool may_jump = std::ranges::none_of(model.stacks, &StackModel<Scalar>::insulated);
  model.supply.current =
      detail::Thinning<Scalar>::of(model.supply.current, static_cast<double>(tolerance), may_jump);
  for (Index k = 0; k < std::ssize(model.background.terms()); ++k)
    model.background.set_scale(k, thinned(model.background.terms()[k].scale, tolerance));
  for (Outsert<Scalar>& outsert : model.outserts) outsert.current = thinned(outsert.current, tolerance);
  return model;
}

namespace detail {

/// The supply's, the background's and the outserts', in this order.
template <class Scalar>
std::vector<const Waveform<Scalar>*> waveforms_of(const MagnetModel<Scalar>& model) {
  std::vector<const Waveform<Scalar>*> all{&model.supply.current};
  for (const auto& term : model.background.terms()) all.push_back(&term.scale);
  for (const Outsert<Scalar>& outsert : model.outserts) all.push_back(&outsert.current);
  return all;
}

/// The waveforms that thinning has changed. A state carries them, since `next_stop` and `scheduled_drive` are
/// given a model and a state, but no tolerance.
template <class Scalar>
struct FollowedInputs {
  struct Input {
    std::size_t given;  ///< The fingerprint of the model's waveform.
    Waveform<Scalar> followed;
  };
  std::vector<Input> inputs;
};

/// Null if there are none.
template <class Scalar>
[[gnu::cold]] std::shared_ptr<const FollowedInputs<Scalar>> followed_inputs(
    const MagnetModel<Scalar>& model, const MagnetModel<Scalar>& followed) {
  FollowedInputs<Scalar> found;
  const auto given = waveforms_of(model), taken = waveforms_of(followed);
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (!Thinning<Scalar>::settled(*given[k]) && Thinning<Scalar>::changed(*taken[k], *given[k]))
      found.inputs.push_back({Thinning<Scalar>::fingerprint(*given[k]), *taken[k]});
  }
  return found.inputs.empty() ? nullptr : std::make_shared<const FollowedInputs<Scalar>>(std::move(found));
}

/// What the run that has led to `state` follows in place of `given`.
template <class Scalar>
const Waveform<Scalar>& followed(const Waveform<Scalar>& given, const CoupledState<Scalar>& state) {
  if (!state.run_memory.followed || Thinning<Scalar>::settled(given)) return given;
  for (const auto& input : state.run_memory.followed->inputs) {
    if (input.given == Thinning<Scalar>::fingerprint(given)) return input.followed;
  }
  return given;
}

/// How a warning of noise ends.
inline constexpr const char* noise_advice =
    "; if it is real, set time.every_point = true (in C++, the option every_point)";

inline double two_digits(double size) {
  const double digit = std::pow(10.0, std::floor(std::log10(size)) - 1);
  return digit > 0 ? digit * std::round(size / digit) : size;
}

/// Empty if no more is left out than the rounding of seven digits. The text follows the waveform's name.
template <class Scalar>
[[gnu::cold]] std::string describe_noise(const Waveform<Scalar>& given, const Waveform<Scalar>& followed,
                                         const std::string& unit) {
  const auto& points = given.points();
  Scalar peak = 0, largest = 0, when = 0, before = 0;
  double squares = 0, rates = 0, rows = 0;
  for (Index k = 0; k < std::ssize(points); ++k) {
    const Scalar left = points[k].value - followed(points[k].time);
    peak = std::max(peak, std::abs(points[k].value));
    if (std::abs(left) > largest) when = points[k].time;
    largest = std::max(largest, std::abs(left));
    if (k > 0 && left != 0) {
      rows += 1;
      squares += square(static_cast<double>(left));
      rates += square(static_cast<double>((left - before) / (points[k].time - points[k - 1].time)));
    }
    before = left;
  }
  if (rows == 0 || largest <= peak / 1'000'000) return {};
  return message(" has noise of ", two_digits(std::sqrt(squares / rows)), unit, " and ",
                 two_digits(std::sqrt(rates / rows)), unit, "/s r.m.s., and of at most ",
                 two_digits(static_cast<double>(largest)), unit, ", at ", when, " s. The run follows ",
                 followed.points().size() - 1, " fitted lines in place of its ", points.size(),
                 " points, so the noise adds no loss, and meets no voltage limit or threshold", noise_advice);
}

}  // namespace detail

/// A sentence for each waveform of `model` from which its `followed_model` leaves out noise, with the size.
template <std::floating_point Scalar>
[[gnu::cold]] std::vector<std::string> noise_warnings(const MagnetModel<Scalar>& model,
                                                      const MagnetModel<Scalar>& followed) {
  const auto given = detail::waveforms_of(model), taken = detail::waveforms_of(followed);
  detail::require(given.size() == taken.size(), "the model has ", given.size(),
                  " waveforms, and the followed one ", taken.size());
  const Index terms = std::ssize(model.background.terms());
  std::vector<std::string> warnings;
  for (Index k = 0; k < std::ssize(given); ++k) {
    if (given[k]->points().size() == taken[k]->points().size()) continue;
    const bool term = k > 0 && k <= terms;
    const std::string text = detail::describe_noise(*given[k], *taken[k], term ? "" : " A");
    if (text.empty()) continue;
    warnings.push_back(k == 0 ? "the supply's current" + text
                       : term ? detail::message("the waveform of background source ", k, text)
                              : "the current of outsert " + model.outserts[k - terms - 1].name + text);
  }
  return warnings;
}

}  // namespace htsmag
