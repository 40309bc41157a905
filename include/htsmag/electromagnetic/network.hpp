// The electrical description of a magnet: its windings, and its conductor in one cell.
#pragma once

#include <concepts>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "htsmag/core/field.hpp"
#include "htsmag/electromagnetic/joint.hpp"
#include "htsmag/geometry/magnet.hpp"

namespace htsmag {

/// The electrical properties of one stack's winding.
template <std::floating_point Scalar = double>
struct Winding {
  Scalar contact_resistivity = infinity<Scalar>;  ///< Turn to turn, Ω·m². Infinite for an insulated winding.
  /// The exponent of the E(J) law, for a conductor policy that gives Kc alone.
  Scalar n_value = 0;
  /// Σ thickness/ρ of the normal layers, for a conductor policy that gives Kc alone, S.
  Scalar sheet_conductance = 0;
};

/// The tape in one cell, at that cell's field, temperature and strain.
template <std::floating_point Scalar = double>
struct ConductorState {
  Scalar kc = 0;                 ///< The critical current per width, A/m. It may be zero.
  Scalar n_value = 0;            ///< The exponent of the E(J) law, at least 1.
  Scalar sheet_conductance = 0;  ///< Σ thickness/ρ of the normal layers, S. Positive wherever Kc is zero.
};

/// Consecutive current cells of one stack, for a conductor policy to evaluate at once.
template <std::floating_point Scalar = double>
struct ConductorBatch {
  Index stack = 0;             ///< The number of the stack, from 0.
  Index first = 0;             ///< The first cell's place among the current cells of the whole magnet.
  std::span<const Scalar> br;  ///< Each cell's mean radial field, T.
  std::span<const Scalar> bz;  ///< Each cell's mean axial field, T.
  std::span<Scalar> kc;        ///< To be set: the critical current per width, A/m.
  std::span<Scalar> n_value;   ///< To be set: the exponent of the E(J) law.
  std::span<Scalar> sheet_conductance;  ///< To be set: Σ thickness/ρ of the normal layers, S.
  std::span<const Scalar> direction{};  ///< Of each cell's current: +1, or −1 if it is negative.
};

namespace detail {

template <class Result, class Scalar>
concept KcOrState = std::convertible_to<Result, Scalar> || std::same_as<Result, ConductorState<Scalar>>;

template <class Policy, class Scalar, class... Direction>
concept CellConductor = requires(const Policy& conductor, const WindingCell& cell, FluxDensity<Scalar> b,
                                 Direction... direction) {
  { conductor(cell, b, direction...) } -> KcOrState<Scalar>;
};

template <class Policy, class Scalar>
concept BatchConductor = std::is_invocable_v < const Policy&,
        const ConductorBatch<Scalar>
& > ;

}  // namespace detail

/// `conductor(cell, B)` gives the cell's Kc in A/m, or its whole ConductorState. A tape that is not the same
/// in both directions is `conductor(cell, B, direction)`, with the sign ±1 of the cell's current. A policy
/// that gains from vector instructions may take a ConductorBatch. Each is called from several threads at
/// once.
template <class Policy, class Scalar>
concept ConductorPolicy = detail::BatchConductor<Policy, Scalar> || detail::CellConductor<Policy, Scalar> ||
    detail::CellConductor<Policy, Scalar, Scalar>;

/// The magnet as a circuit: the part of it that does not depend on the currents.
template <std::floating_point Scalar = double>
struct Network {
  Magnet<Scalar> magnet;                  ///< The geometry and the mesh.
  std::vector<Winding<Scalar>> windings;  ///< One for each stack, in their order.
  Vector<Scalar> length;                  ///< The length of tape 2π·r·turns in each current cell, m.
  Vector<Scalar> radial_conductance;      ///< 1/R per turn group, S. Zero where it is insulated.
  Vector<Scalar> width;                   ///< Of each current cell's slice of the tape, m.
  Vector<Scalar> contact_resistivity;     ///< Of each turn group, Ω·m². Change it through `set_contact`.
  std::vector<std::vector<Joint<Scalar>>> joints;  ///< By stack. Add to them through `add_joint`.
  Scalar joint_resistance = 0;                     ///< Of all joints in series, Ω.

  /// Throws InvalidInput unless each stack has a Winding with a positive contact resistivity.
  [[gnu::cold]] Network(Magnet<Scalar> geometry, std::vector<Winding<Scalar>> per_stack)
      : magnet(std::move(geometry)),
        windings(std::move(per_stack)),
        length(magnet.current_count()),
        radial_conductance(magnet.group_count()),
        width(magnet.current_count()),
        contact_resistivity(magnet.group_count()),
        joints(magnet.stack_count()) {
    detail::require(std::ssize(windings) == magnet.stack_count(), "there are ", windings.size(),
                    " windings for ", magnet.stack_count(), " stacks");
    magnet.for_each_cell([&](const WindingCell& cell) {
      const Stack<Scalar>& stack = magnet.stack(cell.stack);
      length[cell.current] =
          2 * pi<Scalar> * stack.grid().r(cell.i) * static_cast<Scalar>(stack.turns_in(cell.i));
      width[cell.current] = stack.slice_widths()[cell.slice];
      contact_resistivity[cell.group] = windings[cell.stack].contact_resistivity;
    });
    set_contact(contact_resistivity);
  }

  /// Puts a joint into stack `s`, from 0.
  void add_joint(Index s, const Joint<Scalar>& joint) {
    detail::require_sound_joints<Scalar>({joint}, magnet.stack(s).geometry());
    joints[s].push_back(joint);
    joint_resistance += joint.resistance;
  }

  /// Sets the contact resistivity of each turn group, Ω·m². That of a stack that is not in series is ignored.
  void set_contact(const Vector<Scalar>& resistivity) {
    detail::require(resistivity.size() == magnet.group_count(), "there are ", resistivity.size(),
                    " contact resistivities for ", magnet.group_count(), " turn groups");
    Vector<Scalar> conductance = Vector<Scalar>::Zero(magnet.group_count());
    for (Index s = 0; s < magnet.series_count(); ++s) {
      const Stack<Scalar>& stack = magnet.stack(s);
      for (Index g = magnet.first_group(s); g < magnet.first_group(s + 1); ++g) {
        detail::require(resistivity[g] > 0, "stack ", stack.name(), ": contact_resistivity is ",
                        resistivity[g], "; it must be positive, or infinite for an insulated winding");
        const Index i = (g - magnet.first_group(s)) % stack.columns();
        conductance[g] = 2 * pi<Scalar> * stack.grid().r(i) * stack.geometry().tape_width /
                         (static_cast<Scalar>(stack.turns_in(i)) * resistivity[g]);
      }
    }
    contact_resistivity = resistivity;
    radial_conductance = std::move(conductance);
  }

  /// The voltage R·i across a group for its turn-to-turn current (A), or zero if it is insulated, V.
  [[nodiscard]] Scalar radial_voltage(Index group, Scalar radial_current) const {
    return radial_conductance[group] > 0 ? radial_current / radial_conductance[group] : 0;
  }
};

}  // namespace htsmag
