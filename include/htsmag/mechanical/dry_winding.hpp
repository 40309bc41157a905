// What a dry winding is made of beyond its geometry, and what holds it.
#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "htsmag/core/error.hpp"
#include "htsmag/geometry/stack.hpp"

namespace htsmag {

/// How the turns of a stack are joined.
enum class Bonding {
  bonded,  ///< Glued or impregnated: the stack is one solid.
  dry,     ///< Wound dry: turns part under radial tension, and slide on each other.
};

/// The force with which each turn is pulled as it is wound, N. It includes the pull on what is co-wound.
template <Real Scalar = double>
class WindingTension {
 public:
  /// No tension.
  WindingTension() = default;

  /// The same force on every turn, N.
  template <std::convertible_to<Scalar> Force>
  WindingTension(const Force& force) : law_([value = Scalar(force)](Index) { return value; }) {}

  /// `law(turn)` is the force on a turn, N. The innermost is turn 1.
  template <std::invocable<Index> Law>
  WindingTension(Law law) : law_(std::move(law)) {}

  /// The force on a turn, N.
  Scalar operator()(Index turn) const { return law_ ? law_(turn) : Scalar(0); }

 private:
  std::function<Scalar(Index)> law_;
};

/// The ring that each pancake is wound on. It is as high as the tape is wide, and the winding can lift off
/// it. Its material is that of `region::mandrel`.
template <Real Scalar = double>
struct Mandrel {
  Scalar thickness{0};   ///< Radial, m. Zero for no mandrel, and the winding's inner radius for a solid one.
  bool removed = false;  ///< It is taken out once the pancake and its overband have been wound.
  /// It has the temperature of the turn that lies on it, but no more than this, K. A quench is too quick to
  /// warm it.
  std::optional<Scalar> max_temperature{};
};

/// How the pancakes of a dry stack were wound, at the stress-free temperature.
template <Real Scalar = double>
struct DryWinding {
  static_assert(detail::lists_of<Scalar>);

  /// The thickness of each strip that is wound with the tape, m. Each bends by itself, and the tape has the
  /// rest of the turn pitch.
  std::vector<Scalar> co_wound{};
  WindingTension<Scalar> tension{};  ///< It needs a mandrel.
  Mandrel<Scalar> mandrel{};         ///< None unless set.
  /// The overband of the stack's geometry is wound dry in this many turns. Zero for a solid ring.
  Index overband_turns = 0;
  WindingTension<Scalar> overband_tension{};  ///< Of those turns.

  /// Throws InvalidInput unless it suits a stack of these dimensions.
  void validate(const StackGeometry<Scalar>& geometry) const { check(geometry, false); }

  /// The same for a stack that is wound on another, which takes the place of a mandrel.
  void validate_wound_on(const StackGeometry<Scalar>& geometry) const {
    detail::require(primal(mandrel.thickness) == 0, "stack ", geometry.name,
                    " is wound on another stack, so it can have no mandrel");
    check(geometry, true);
  }

 private:
  void check(const StackGeometry<Scalar>& geometry, bool wound_on) const {
    const std::string name = "stack " + geometry.name + ": ";
    Scalar strips(0);
    for (const Scalar& strip : co_wound) {
      detail::require_positive(name + "the thickness of a co-wound strip", strip);
      strips += strip;
    }
    detail::require(primal(strips) < primal(geometry.turn_pitch) * (1 - 16 * epsilon<Scalar>), name,
                    "the co-wound strips are ", strips, " m thick, which leaves no tape in a turn pitch of ",
                    geometry.turn_pitch, " m");
    detail::require(primal(mandrel.thickness) >= 0 && mandrel.thickness <= geometry.inner_radius, name,
                    "the mandrel's thickness is ", mandrel.thickness,
                    " m; it must be from 0 to the inner radius, ", geometry.inner_radius, " m");
    if (mandrel.max_temperature)
      detail::require_positive(name + "the mandrel's max_temperature", *mandrel.max_temperature);
    detail::require(overband_turns >= 0 && overband_turns <= 1'000'000, name, "overband_turns is ",
                    overband_turns, "; it must be from 0 to 1000000");
    detail::require(overband_turns == 0 || geometry.has(region::overband), name, "overband_turns is ",
                    overband_turns, ", but the overband has no thickness");
    detail::require(overband_turns > 0 || primal(overband_tension(1)) == 0, name,
                    "the overband has a tension of ", overband_tension(1), " N, but no turns");
    require_tension(name + "the overband's tension", overband_tension, overband_turns);
    const bool pulled = require_tension(name + "the winding tension", tension, geometry.turns);
    detail::require(!pulled || wound_on || primal(mandrel.thickness) > 0, name,
                    "there is a winding tension, but no mandrel to wind on; give one, and mark it as removed "
                    "if it is taken out afterwards");
  }

  /// Returns whether any turn is pulled.
  static bool require_tension(const std::string& name, const WindingTension<Scalar>& force, Index turns) {
    bool pulled = false;
    for (Index turn = 1; turn <= turns; ++turn) {
      const Primal<Scalar> value = primal(force(turn));
      detail::require(value >= 0 && detail::is_finite(value), name, " is ", value, " N at turn ", turn,
                      "; it must be zero or positive, and finite");
      pulled = pulled || value > 0;
    }
    return pulled;
  }
};

}  // namespace htsmag
