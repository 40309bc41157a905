// A stack's tape. Each member takes any policy of its kind, so stacks may differ in type; the policy is
// inlined into a loop over a batch of cells, and only the batch is an indirect call.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/geometry/stack.hpp"
#include "htsmag/materials/detail/strain_batch.hpp"
#include "htsmag/materials/policies.hpp"
#include "htsmag/materials/strain_law.hpp"
#include "htsmag/materials/width_profile.hpp"

namespace htsmag {
namespace detail {

template <class Scalar, class Policy>
std::vector<StatedRange<Scalar>> stated_ranges_of(const Policy& policy) {
  if constexpr (requires { policy.stated_ranges(); }) return policy.stated_ranges();
  return {};
}

}  // namespace detail

/// `law(temperature in K, |B| in T)` is Σ thickness/ρ over the layers of one turn, S.
template <class Law, class Scalar>
concept ConductanceLaw = requires(const Law& law, Scalar x) {
  { law(x, x) } -> std::convertible_to<Scalar>;
};

/// Holds any CriticalCurrentLaw. One with `enforced_ranges()` stops a run that leaves them.
template <std::floating_point Scalar = double>
class AnyCriticalCurrent {
 public:
  using In = std::span<const Scalar>;  ///< A value for each cell of a batch.
  using Out = std::span<Scalar>;       ///< A result for each.

  AnyCriticalCurrent() = default;

  /// Keeps a copy of `law`.
  template <CriticalCurrentLaw<Scalar> Law>
  AnyCriticalCurrent(const Law& law) : stated_(detail::stated_ranges_of<Scalar>(law)) {
    if constexpr (requires(In in, Out out) { law(in, in, in, out); }) {
      kc_ = law;
    } else {
      kc_ = cell_by_cell(law);
    }
    if constexpr (requires { law.enforced_ranges(); }) enforced_ = law.enforced_ranges();
    if constexpr (requires(FluxDensity<Scalar> b) { law.n_value(b, b.r); }) {
      if constexpr (requires { law.has_n_value(); }) {
        if (!law.has_n_value()) return;
      }
      n_ = cell_by_cell(
          [law](FluxDensity<Scalar> b, Scalar temperature) { return law.n_value(b, temperature); });
    }
  }

  /// Does not compile, and says why.
  template <class Law>
  AnyCriticalCurrent(const Law& /*misfit*/) {
    static_assert(CriticalCurrentLaw<Law, Scalar>, "a CriticalCurrentLaw is law(FluxDensity, temperature)");
  }

  /// Whether it holds a law.
  [[nodiscard]] bool given() const { return bool(kc_); }
  /// Whether the law has n-values of its own.
  [[nodiscard]] bool has_n_value() const { return bool(n_); }
  /// Kc, A/m, from the field (T) and the temperature (K).
  void kc(In br, In bz, In temperature, Out result) const { kc_(br, bz, temperature, result); }
  /// The n-value from the same, if the law has one.
  void n_value(In br, In bz, In temperature, Out result) const { n_(br, bz, temperature, result); }
  /// Where the law holds. A run warns if it leaves them.
  [[nodiscard]] const std::vector<StatedRange<Scalar>>& stated_ranges() const { return stated_; }
  /// A run ends with OutOfRange if it leaves these.
  [[nodiscard]] const std::vector<StatedRange<Scalar>>& enforced_ranges() const { return enforced_; }

 private:
  template <class Law>
  static auto cell_by_cell(const Law& law) {
    return [law](In br, In bz, In temperature, Out result) {
      for (std::size_t k = 0; k < result.size(); ++k) {
        result[k] = static_cast<Scalar>(law(FluxDensity<Scalar>{br[k], bz[k]}, temperature[k]));
      }
    };
  }

  std::function<void(In, In, In, Out)> kc_, n_;
  std::vector<StatedRange<Scalar>> stated_, enforced_;
};

/// Holds any law of two numbers: a StrainLaw or a ConductanceLaw.
template <std::floating_point Scalar = double>
class AnyCellLaw {
 public:
  using In = std::span<const Scalar>;  ///< A value for each cell of a batch.

  AnyCellLaw() = default;

  /// Keeps a copy of `law`.
  template <ConductanceLaw<Scalar> Law>
  AnyCellLaw(const Law& law)
      : batch_([law](In a, In b, std::span<Scalar> result) {
          if constexpr (std::same_as<Law, ParabolicWeibull<Scalar>>) {
            if (result.size() >= 16 && detail::suits_batches(law))
              return detail::strain_factors(law, a, b, result);
          }
          for (std::size_t k = 0; k < result.size(); ++k) result[k] = static_cast<Scalar>(law(a[k], b[k]));
        }),
        stated_(detail::stated_ranges_of<Scalar>(law)),
        built_in_(std::same_as<Law, ParabolicWeibull<Scalar>> || std::same_as<Law, NoStrainEffect>) {}

  /// Does not compile, and says why.
  template <class Law>
  AnyCellLaw(const Law& /*misfit*/) {
    static_assert(
        ConductanceLaw<Law, Scalar>,
        "a StrainLaw is law(strain, largest strain), and a ConductanceLaw is law(temperature, |B|)");
  }

  /// Whether it holds a law.
  [[nodiscard]] bool given() const { return bool(batch_); }
  /// Whether that is one of the library's strain laws. Any other strain law is called by one thread at a
  /// time.
  [[nodiscard]] bool is_built_in() const { return built_in_; }
  /// The law in each cell. `result` may be one of the arguments.
  void operator()(In first, In second, std::span<Scalar> result) const { batch_(first, second, result); }
  /// Where the law holds. A run warns if it leaves them.
  [[nodiscard]] const std::vector<StatedRange<Scalar>>& stated_ranges() const { return stated_; }

 private:
  std::function<void(In, In, std::span<Scalar>)> batch_;
  std::vector<StatedRange<Scalar>> stated_;
  bool built_in_ = false;
};

/// The laws of a stack's conductor.
template <std::floating_point Scalar = double>
struct Tape {
  static_assert(detail::lists_of<Scalar>);

  AnyCriticalCurrent<Scalar> critical_current{};  ///< A CriticalCurrentLaw, A/m.
  Scalar n_value = 0;  ///< Used unless the critical-current law has n-values of its own.
  AnyCellLaw<Scalar> strain_law = NoStrainEffect{};  ///< A StrainLaw: the factor on Kc.
  AnyCellLaw<Scalar> sheet_conductance{};            ///< A ConductanceLaw, such as a ConductanceTable, S.
  bool upside_down = false;  ///< The law then sees 180° − θ, and the `profile` is turned over.
  /// Tapes in one turn, which share its current perfectly. Kc is that of one tape, and the sheet conductance
  /// that of the whole turn. With set_materials, give it in the StackMaterials.
  Index in_hand = 1;
  WidthProfile<Scalar> profile{};  ///< A factor on Kc across the width, as it is given.
  /// A factor on Kc: one for each pancake from the lowest, or one for all. Empty for 1.
  std::vector<Scalar> pancake_factors{};
  /// How far the superconductor lies outside the tape's neutral axis, m: negative if it faces the bore. The
  /// strain law then sees this over the radius on top of the hoop strain, with or without mechanics.
  Scalar bending_offset = 0;

  /// The entry of `pancake_factors` for the pancake with this index from 0.
  [[nodiscard]] Scalar pancake_factor(Index pancake) const {
    return pancake_factors.empty() ? 1 : pancake_factors.at(pancake_factors.size() == 1 ? 0 : pancake);
  }

  /// Throws InvalidInput unless the members from `in_hand` on suit a stack of these dimensions.
  void validate(const StackGeometry<Scalar>& geometry) const {
    const std::string of = "stack " + geometry.name + ": ";
    detail::require_positive(of + "in_hand", in_hand);
    detail::require(pancake_factors.size() <= 1 || std::ssize(pancake_factors) == geometry.pancakes, of,
                    "there are ", pancake_factors.size(), " factors on Kc for its ", geometry.pancakes,
                    " pancakes; give one for each, or one for all");
    for (const Scalar factor : pancake_factors)
      detail::require_non_negative(of + "a pancake's factor on Kc", factor);
    detail::require(std::abs(bending_offset) <= geometry.turn_pitch / static_cast<Scalar>(in_hand), of,
                    "bending_offset is ", bending_offset, " m; it must lie within one tape, which has ",
                    geometry.turn_pitch / static_cast<Scalar>(in_hand), " m of the turn pitch");
  }
};

/// The fixed factor on the law's Kc in the cells of one `row` of a stack's winding: the tapes in hand, times
/// the profile's mean over the cell, times the pancake's factor. Strain and defects come on top of it.
template <std::floating_point Scalar>
Scalar kc_factor(const Tape<Scalar>& tape, const Stack<Scalar>& stack, Index row) {
  detail::require(row >= 0 && row < stack.rows(), "stack ", stack.name(), " has no row ", row, "; it has ",
                  stack.rows(), ", numbered from 0");
  const long double low = stack.slice_edges()[row % stack.slices()];
  const long double high = stack.slice_edges()[row % stack.slices() + 1];
  const auto place = [](long double share) { return std::clamp<Scalar>(static_cast<Scalar>(share), 0, 1); };
  const Scalar across = tape.upside_down ? tape.profile.mean(place(1 - high), place(1 - low))
                                         : tape.profile.mean(place(low), place(high));
  return static_cast<Scalar>(tape.in_hand) * across * tape.pancake_factor(row / stack.slices());
}

/// The factor that the strain law puts on Kc at `radius` (m), from the winding's hoop strain and the largest
/// so far. The bending strain is added to both. Without them, it is the factor of the tape as it was wound.
template <std::floating_point Scalar>
Scalar strain_factor_at(const Tape<Scalar>& tape, std::type_identity_t<Scalar> radius,
                        std::type_identity_t<Scalar> hoop_strain = 0,
                        std::type_identity_t<Scalar> largest_strain = 0) {
  detail::require_positive("the radius", radius);
  const Scalar bending = tape.bending_offset / radius, strain = hoop_strain + bending;
  const Scalar largest = std::max<Scalar>(std::max(hoop_strain, largest_strain) + bending, 0);
  Scalar factor = 1;
  tape.strain_law({&strain, 1}, {&largest, 1}, {&factor, 1});
  return factor;
}

}  // namespace htsmag
