// A stack's tape. Each member takes any policy of its kind, so stacks may differ in type; the policy is
// inlined into a loop over a batch of cells, and only the batch is an indirect call.
#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <span>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/materials/policies.hpp"
#include "htsmag/materials/strain_law.hpp"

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
          for (std::size_t k = 0; k < result.size(); ++k) result[k] = static_cast<Scalar>(law(a[k], b[k]));
        }),
        stated_(detail::stated_ranges_of<Scalar>(law)) {}

  /// Does not compile, and says why.
  template <class Law>
  AnyCellLaw(const Law& /*misfit*/) {
    static_assert(
        ConductanceLaw<Law, Scalar>,
        "a StrainLaw is law(strain, largest strain), and a ConductanceLaw is law(temperature, |B|)");
  }

  /// Whether it holds a law.
  [[nodiscard]] bool given() const { return bool(batch_); }
  /// The law in each cell. `result` may be one of the arguments.
  void operator()(In first, In second, std::span<Scalar> result) const { batch_(first, second, result); }
  /// Where the law holds. A run warns if it leaves them.
  [[nodiscard]] const std::vector<StatedRange<Scalar>>& stated_ranges() const { return stated_; }

 private:
  std::function<void(In, In, std::span<Scalar>)> batch_;
  std::vector<StatedRange<Scalar>> stated_;
};

/// The laws of a stack's conductor.
template <std::floating_point Scalar = double>
struct Tape {
  AnyCriticalCurrent<Scalar> critical_current{};  ///< A CriticalCurrentLaw, A/m.
  Scalar n_value = 0;  ///< Used unless the critical-current law has n-values of its own.
  AnyCellLaw<Scalar> strain_law = NoStrainEffect{};  ///< A StrainLaw: the factor on Kc.
  AnyCellLaw<Scalar> sheet_conductance{};            ///< A ConductanceLaw, such as a ConductanceTable, S.
  bool upside_down = false;  ///< The law then sees 180° − θ. It matters for a tilted peak.
};

}  // namespace htsmag
