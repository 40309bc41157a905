// Everything that a coupled run needs to know of a magnet.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <vector>

#include "htsmag/coupling/detail/closed_parts.hpp"
#include "htsmag/coupling/detail/live_mesh.hpp"
#include "htsmag/coupling/detail/placement.hpp"
#include "htsmag/coupling/event.hpp"
#include "htsmag/coupling/outsert.hpp"
#include "htsmag/coupling/ring.hpp"
#include "htsmag/coupling/scenario.hpp"
#include "htsmag/coupling/stack_solvers.hpp"
#include "htsmag/coupling/tape.hpp"
#include "htsmag/coupling/turn_contact.hpp"
#include "htsmag/electromagnetic/background.hpp"
#include "htsmag/electromagnetic/joint.hpp"
#include "htsmag/geometry/magnet.hpp"
#include "htsmag/mechanical/dry_winding.hpp"

namespace htsmag {
namespace detail {

/// What set_materials puts into a stack's geometry and tape, kept in case either is assigned anew.
template <class Scalar>
struct FromLayers {
  Scalar turn_pitch = 0;
  AnyCellLaw<Scalar> sheet_conductance{};
  Scalar replaced_pitch = 0;  ///< One that the user had set before.
  Index in_hand = 1;
};

}  // namespace detail

/// One stack of pancakes: its shape, its materials, and what cools and holds it.
template <std::floating_point Scalar = double>
struct StackModel {
  static_assert(detail::lists_of<Joint<Scalar>>);

  StackGeometry<Scalar> geometry{};               ///< With its mesh.
  Scalar contact_resistivity = infinity<Scalar>;  ///< Turn to turn, Ω·m². Infinite for an insulated winding.
  Tape<Scalar> tape{};                            ///< The laws of its conductor.
  AnyThermalMaterial<Scalar> thermal{};           ///< For every region of the stack: a ByRegion, as a rule.
  AnyElasticMaterial<Scalar> elastic{};           ///< Likewise.
  ThermalBoundaries<Scalar> cooling{};            ///< Of its four faces; adiabatic unless set.
  Supports<Scalar> supports{};                    ///< On a roller unless set.
  detail::FromLayers<Scalar> from_layers{};       ///< Belongs to set_materials.
  AnyHeatSolver<Scalar> heat_solver{};            ///< Makes a heat solver of yours. Ours is used without it.
  AnyStressSolver<Scalar> stress_solver{};  ///< Makes a stress solver of yours. Ours is used without it.
  Bonding bonding = Bonding::bonded;        ///< Whether our stress solver is an ElasticSolver or a DrySolver.
  DryWinding<Scalar> dry{};  ///< How a dry stack was wound. A bonded one may have only `co_wound`.
  /// A bonded stack is warned of once its radial tension passes this, Pa. It may be infinite.
  Scalar radial_strength = 10'000'000;
  /// The name of the stack that it lies on, through one of its own spacers. That sets its `z_centre`, and
  /// makes the two one body.
  std::string rests_on{};
  /// The name of the stack that it is wound round. That sets its `inner_radius`, and makes the two one body.
  std::string wound_on{};
  std::vector<Joint<Scalar>> joints{};  ///< Between its pancakes and at its ends: `stack_joints`, as a rule.
  TurnContact<Scalar> contact{};        ///< What takes the place of `contact_resistivity`, if anything.
  /// If given, the spacers carry eddy currents: `law(temperature in K, |B| in T)` in S/m.
  AnyCellLaw<Scalar> spacer_conductivity{};
  AnyCellLaw<Scalar> overband_conductivity{};  ///< The same for the overband.

  /// Whether no current can pass from turn to turn.
  [[nodiscard]] bool insulated() const {
    return !detail::is_finite(contact_resistivity) && !contact.resistivity.given() &&
           contact.pancake_resistances.empty() && !contact.stack_resistance;
  }

  /// The geometry as it is solved: a turn pitch that it leaves open is the layers'.
  [[nodiscard]] StackGeometry<Scalar> full_geometry() const {
    StackGeometry<Scalar> full = geometry;
    if (full.turn_pitch == 0) full.turn_pitch = from_layers.turn_pitch;
    return full;
  }
  /// The tape as it is solved: a sheet conductance or tapes in hand that it leaves open are the layers'.
  [[nodiscard]] Tape<Scalar> full_tape() const {
    Tape<Scalar> full = tape;
    if (!full.sheet_conductance.given()) full.sheet_conductance = from_layers.sheet_conductance;
    if (full.in_hand == 1) full.in_hand = from_layers.in_hand;
    return full;
  }
};

/// A magnet, and what is done to it in a run.
template <std::floating_point Scalar = double>
struct MagnetModel {
  static_assert(detail::lists_of<StackModel<Scalar>, Defect<Scalar>, Heater<Scalar>, MagnetEvent<Scalar>,
                                 Ring<Scalar>, Outsert<Scalar>>);

  std::vector<StackModel<Scalar>> stacks{};  ///< In series.
  Background<Scalar> background{};           ///< The field of other magnets.
  Supply<Scalar> supply{};                   ///< With its protection.
  Scalar initial_temperature = 0;            ///< K
  bool thermal = true;         ///< Without it, the temperature stays and all heat counts as removed.
  bool mechanics = true;       ///< Without it, there is no strain.
  bool thermal_stress = true;  ///< Without it, the bodies stay at their stress-free temperature.
  bool lorentz_force = true;   ///< Without it, only heat and the supports load the bodies.
  std::optional<Scalar> stress_free_temperature{};  ///< K. The initial one, unless given.
  std::vector<Defect<Scalar>> defects{};            ///< Turns that lose critical current.
  std::vector<Heater<Scalar>> heaters{};            ///< Pulses of heat.
  std::vector<MagnetEvent<Scalar>> events{};        ///< Conditions of your own, and what they set off.
  /// Whether the currents see the tape move and tilt. Unless it is set, they do in dry stacks alone.
  std::optional<bool> moving_tape{};
  std::vector<Ring<Scalar>> rings{};        ///< Plates, formers and shields.
  std::vector<Outsert<Scalar>> outserts{};  ///< Solenoids whose current the magnet acts back on.

  /// The `background`, and then one term for each outsert: its field per ampere, times its expected current.
  [[nodiscard]] Background<Scalar> full_background() const {
    Background<Scalar> full = background;
    for (const Outsert<Scalar>& outsert : outserts)
      full.add(Solenoid<Scalar>(outsert.section, outsert.field_per_ampere()),
               outsert.expected_current(supply.protection.time));
    return full;
  }

  /// The `full_geometry` of stack `s`, in the place that `rests_on` and `wound_on` give it.
  [[nodiscard]] StackGeometry<Scalar> placed_geometry(Index s) const {
    return detail::placed_geometry(stacks, s);
  }

  /// Whether the currents see the tape of stack `s` move. Never without `mechanics`.
  [[nodiscard]] bool tape_moves(Index s) const {
    return mechanics && moving_tape.value_or(stacks.at(s).bonding == Bonding::dry);
  }

  /// The same for any of the stacks.
  [[nodiscard]] bool any_tape_moves() const {
    for (Index s = 0; s < std::ssize(stacks); ++s) {
      if (tape_moves(s)) return true;
    }
    return false;
  }

  /// Throws InvalidInput for whatever can be seen to be wrong without solving.
  void validate() const {
    detail::require_positive("initial_temperature", initial_temperature);
    detail::require_positive("stress_free_temperature", stress_free_temperature.value_or(1));
    validate_supply();
    for (const Outsert<Scalar>& outsert : outserts) outsert.validate();
    for (Index s = 0; s < std::ssize(stacks); ++s) validate_stack(s);
    detail::require_joinable(*this);
    for (const Ring<Scalar>& ring : rings) {
      static_cast<void>(detail::meshed_ring(ring, *this));
      detail::require(!thermal || ring.thermal.given(), "ring ", ring.name, " has no thermal material");
    }

    if (detail::is_finite(supply.protection.voltage_threshold) || detail::is_finite(supply.protection.time))
      require_can_open();
    for (const Defect<Scalar>& defect : defects) {
      validate("a defect", defect.where);
      detail::require_finite("a defect's time", defect.time);
      detail::require_non_negative("a defect's factor", defect.factor);
    }
    for (const Heater<Scalar>& heater : heaters) {
      detail::require(thermal, "a heater needs the thermal model, which is switched off");
      validate("a heater", heater.where);
      detail::require(heater.time >= 0, "a heater's time is ", heater.time, "; it must be zero or positive");
      detail::require_positive("a heater's duration", heater.duration);
      detail::require_non_negative("a heater's power", heater.power);
    }
    for (const MagnetEvent<Scalar>& event : events) {
      const std::string name = "event \"" + event.name + "\"";
      detail::require(event.function.given(), name, " has no function");
      detail::require_non_negative("the resolution of " + name, event.resolution);
      validate(event.action, name);
    }
  }

  /// Throws InvalidInput, with `name`, for an action that this magnet cannot take.
  void validate(const EventAction<Scalar>& action, const std::string& name) const {
    detail::require_non_negative("the delay of " + name, action.delay);
    for (const Index k : action.fire_heaters) {
      detail::require(k >= 0 && k < std::ssize(heaters), name, " fires heater number ", k, "; there are ",
                      heaters.size(), ", numbered from 0");
    }
    if (action.open_supply) require_can_open();
  }

  /// The geometry of stack `s` as it is solved: with cell edges at the edges of every defect and heater, and
  /// with an automatic mesh chosen.
  [[nodiscard]] StackGeometry<Scalar> meshed_geometry(Index s) const {
    StackGeometry<Scalar> geometry = placed_geometry(s);
    const auto split = [&](const char* what, const TurnRange& range) {
      validate(what, range);
      std::vector<Index>& splits = geometry.mesh.split_after_turns;
      if (range.stack == s) splits.insert(splits.end(), {range.first_turn - 1, range.last_turn});
    };
    for (const Defect<Scalar>& defect : defects) split("a defect", defect.where);
    for (const Heater<Scalar>& heater : heaters) split("a heater", heater.where);
    if (geometry.mesh.automatic) geometry.mesh = choose_mesh(geometry, stacks[s]);
    return geometry;
  }

  /// The `meshed_geometry` of all stacks. The rings follow, and then the spacers and overbands that conduct,
  /// as stacks that are not `in_series`.
  [[nodiscard]] Magnet<Scalar> magnet() const {
    std::vector<StackGeometry<Scalar>> geometries;
    geometries.reserve(stacks.size());
    for (Index s = 0; s < std::ssize(stacks); ++s) geometries.push_back(meshed_geometry(s));
    return detail::whole_magnet(*this, geometries);
  }

 private:
  [[nodiscard]] [[gnu::cold]] StackMesh choose_mesh(const StackGeometry<Scalar>& geometry,
                                                    const StackModel<Scalar>& own) const {
    const Tape<Scalar> tape = own.full_tape();
    const AutoMesh& wanted = *geometry.mesh.automatic;
    const std::string name = "stack " + geometry.name;
    detail::require(wanted.accuracy >= AutoMesh::finest && wanted.accuracy <= AutoMesh::coarsest, name,
                    ": mesh.accuracy is ", wanted.accuracy, "; it must be from ", AutoMesh::finest, " to ",
                    AutoMesh::coarsest);
    detail::require(wanted.until > 0, name, ": mesh.until is ", wanted.until, " s; it must be positive");
    detail::require(tape.critical_current.given(), name, " has no critical-current law");
    detail::require_positive("initial_temperature", initial_temperature);
    std::vector<StackGeometry<Scalar>> all;
    for (Index s = 0; s < std::ssize(stacks); ++s) {
      all.push_back(placed_geometry(s));
      detail::require_sound_dimensions(all.back());
    }
    tape.validate(geometry);
    detail::require_non_negative("mesh.current", wanted.current);
    const Waveform<Scalar> current =
        wanted.current > 0 ? Waveform<Scalar>(static_cast<Scalar>(wanted.current)) : supply.current;
    const Background<Scalar> fields = full_background();
    const detail::FluxFronts<Scalar> fronts(all, current, fields, wanted.until);
    return detail::live_mesh(geometry, tape, mechanics && own.bonding == Bonding::dry,
                             fronts.in(geometry, tape, initial_temperature));
  }

  void validate_supply() const {
    const Protection<Scalar>& p = supply.protection;
    const auto positive = [](const char* name, Scalar value) {
      detail::require(value > 0, name, " is ", value, "; it must be positive");
    };
    positive("voltage_limit", supply.voltage_limit);
    positive("voltage_threshold", p.voltage_threshold);
    positive("dump_resistance", p.dump_resistance);
    detail::require_non_negative("the protection's delay", p.delay);
    detail::require(p.time >= 0, "the protection's time is ", p.time, "; it must be zero or positive");
    detail::require(!detail::is_finite(p.voltage_threshold) || p.voltage_threshold <= supply.voltage_limit,
                    "voltage_threshold is ", p.voltage_threshold,
                    " V; it would never be reached, since voltage_limit is ", supply.voltage_limit, " V");
  }

  void validate_stack(Index s) const {
    const StackModel<Scalar>& stack = stacks[s];
    const std::string name = "stack " + stack.geometry.name;
    const Tape<Scalar> tape = stack.full_tape();
    detail::require(tape.critical_current.given(), name, " has no critical-current law");
    detail::require(tape.strain_law.given(), name, " has no strain law");
    detail::require(tape.sheet_conductance.given(), name, " has no sheet conductance");
    detail::require(
        tape.critical_current.has_n_value() || (tape.n_value >= 1 && detail::is_finite(tape.n_value)), name,
        ": n_value is ", tape.n_value, "; it must be finite and at least 1");
    detail::require(!thermal || stack.thermal.given() || stack.heat_solver.given(), name,
                    " has no thermal material");
    detail::require(!mechanics || stack.elastic.given() || stack.stress_solver.given(), name,
                    " has no elastic material");
    for (const int part : {region::spacer, region::overband}) {
      if (thermal && stack.geometry.has(part)) stack.thermal.require_region(part, stack.geometry.name);
      if (mechanics && stack.geometry.has(part)) stack.elastic.require_region(part, stack.geometry.name);
    }
    const StackGeometry<Scalar> geometry = placed_geometry(s);
    validate_bonding(stack, geometry);
    detail::require_sound_joints(stack.joints, geometry);
    const TurnContact<Scalar>& contact = stack.contact;
    const int given = detail::is_finite(stack.contact_resistivity) + contact.resistivity.given() +
                      !contact.pancake_resistances.empty() + contact.stack_resistance.has_value();
    detail::require(
        given <= 1, name, " has ", given,
        " of contact_resistivity, a contact law, pancake resistances and a stack resistance; give one");
    static_cast<void>(contact.measured_resistivities(geometry));
    tape.validate(geometry);
    detail::require(stack.from_layers.turn_pitch == 0 || tape.in_hand == stack.from_layers.in_hand, name,
                    " has ", tape.in_hand, " tapes in hand, but the layers of ", stack.from_layers.in_hand,
                    "; give in_hand to set_materials");
  }

  void validate_bonding(const StackModel<Scalar>& stack, const StackGeometry<Scalar>& geometry) const {
    const std::string name = "stack " + stack.geometry.name;
    const DryWinding<Scalar>& dry = stack.dry;
    detail::require(stack.radial_strength > 0, name, ": radial_strength is ", stack.radial_strength,
                    "; it must be positive");
    detail::require(stack.bonding == Bonding::dry || (dry.mandrel.thickness == 0 && dry.overband_turns == 0),
                    name, " is bonded, so it can have no mandrel and no overband that is wound dry");
    detail::require_sound_dimensions(geometry);
    const bool wound_dry = stack.bonding == Bonding::dry && !stack.wound_on.empty();
    wound_dry ? dry.validate_wound_on(geometry) : dry.validate(geometry);
    if (mechanics && dry.mandrel.thickness > 0)
      stack.elastic.require_region(region::mandrel, stack.geometry.name);
  }

  /// The current in an insulated winding cannot jump.
  void require_can_open() const {
    if (detail::is_finite(supply.protection.dump_resistance)) return;
    for (const StackModel<Scalar>& stack : stacks) {
      detail::require(
          !stack.insulated(), "stack ", stack.geometry.name,
          " is insulated, so an open circuit would take an infinite voltage; give a dump_resistance");
    }
  }

  void validate(const char* what, const TurnRange& range) const {
    detail::require(range.stack >= 0 && range.stack < std::ssize(stacks), what, " is in stack number ",
                    range.stack, "; there are ", stacks.size(), ", numbered from 0");
    const StackGeometry<Scalar>& g = stacks[range.stack].geometry;
    detail::require(range.pancake >= 1 && range.pancake <= g.pancakes, what, " is in pancake ", range.pancake,
                    "; stack ", g.name, " has pancakes 1 to ", g.pancakes);
    detail::require(
        range.first_turn >= 1 && range.first_turn <= range.last_turn && range.last_turn <= g.turns, what,
        " is in turns ", range.first_turn, " to ", range.last_turn, "; they must be in order, and stack ",
        g.name, " has turns 1 to ", g.turns);
  }
};

}  // namespace htsmag
