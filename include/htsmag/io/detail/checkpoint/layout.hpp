// The fields of a checkpoint in the order of the file, for writing and reading alike. Structured bindings
// name every member, so one that is added to the state stops the build until it is listed here. Once a format
// is released, a change here needs a new format number, and the old one must still be read.
#pragma once

#include <string>
#include <type_traits>
#include <vector>

#include "htsmag/coupling/state.hpp"
#include "htsmag/io/detail/checkpoint/byte_archive.hpp"
#include "htsmag/io/run_record.hpp"

namespace htsmag::detail {

/// What gives a stack's arrays their meaning.
struct SavedMesh {
  std::string name{};
  Index turns = 0, pancakes = 0, columns = 0, slices = 0;
  Vector<double> r_edges{}, z_edges{};
};

/// An instant to read into.
struct BlankInstant : Instant<double> {
  BlankInstant()
      : Instant<double>{0, Currents<double>(Magnet<double>{
                               {.inner_radius = 1, .turns = 1, .turn_pitch = 1, .tape_width = 1}})} {}
};

template <class Archive, class Mesh>
void transfer_mesh(Archive& archive, Mesh& mesh) {
  auto& [name, turns, pancakes, columns, slices, r_edges, z_edges] = mesh;
  archive.text(name);
  for (auto* count : {&turns, &pancakes, &columns, &slices}) archive.integer(*count);
  archive.vector(r_edges);
  archive.vector(z_edges);
}

template <class Archive, class AnInstant>
void transfer_instant(Archive& archive, AnInstant& instant, Index format) {
  auto& [time, currents, stacks, power, ledger] = instant;
  auto& [cells, critical, electric_field, fields, radial, group_voltage, supply, voltage, mode, motion,
         outserts] = currents;
  auto& [flux, br, bz] = fields;
  auto& [supply_work, background_work, dumped, magnetic, heat, heater_work, rise, removed, elastic,
         mechanical, eddy, joints, outsert_work, outsert_dumped, outsert_energy, outsert_transfer] = ledger;
  for (auto* value : {&time, &power, &supply, &voltage, &supply_work, &background_work, &dumped, &magnetic,
                      &heat, &heater_work, &rise, &removed}) {
    archive.finite(*value);
  }
  archive.integer(mode, static_cast<int>(SupplyMode::at_min_voltage));
  for (auto* values : {&cells, &critical, &electric_field, &flux, &br, &bz, &radial, &group_voltage})
    archive.vector(*values);
  archive.list(stacks, [&](auto& stack) {
    // The grading follows from the saved mesh.
    auto& [temperature, enthalpy, hoop_strain, largest_strain, strain_factor, displacement, heat_state,
           grading, elastic_energy, eddy_heat] = stack;
    for (auto* values : {&temperature, &enthalpy, &hoop_strain, &largest_strain, &strain_factor})
      archive.field(*values);
    archive.vector(displacement);
    if (format >= 3) archive.vector(heat_state);
    if (format >= 5) archive.finite(elastic_energy);
    if (format >= 6) archive.finite(eddy_heat);
  });
  if (format < 5) return;
  for (auto* value : {&elastic, &mechanical}) archive.finite(*value);
  auto& [shift, tilt, moved_flux] = motion;
  for (auto* values : {&shift, &tilt, &moved_flux}) archive.vector(*values);
  if (format < 6) return;
  for (auto* value : {&eddy, &joints, &outsert_work, &outsert_dumped, &outsert_energy, &outsert_transfer})
    archive.finite(*value);
  archive.list(outserts, [&](auto& outsert) {
    auto& [current, source_voltage, source_mode] = outsert;
    for (auto* value : {&current, &source_voltage}) archive.finite(*value);
    archive.integer(source_mode, static_cast<int>(SupplyMode::at_min_voltage));
  });
}

template <class Archive, class ASpot>
void transfer_spot(Archive& archive, ASpot& spot) {
  auto& [size, time, stack, cell] = spot;
  for (auto* value : {&size, &time}) archive.finite(*value);
  for (auto* count : {&stack, &cell}) archive.integer(*count);
}

template <class Archive, class Notes>
void transfer_resolution(Archive& archive, Notes& notes) {
  auto& [hidden_heat, noted_from, strain, rise, top_current, hidden_strain, hidden_rise, approach, quench] =
      notes;
  auto& [place, last_approach, hidden_share, lasts] = quench;
  archive.list(hidden_heat,
               [&](auto& stack) { archive.list(stack, [&](auto& heat) { archive.finite(heat); }); });
  for (auto* value : {&noted_from, &strain, &rise, &top_current, &hidden_share}) archive.finite(*value);
  archive.integer(lasts, 1);
  for (auto* spot : {&hidden_strain, &hidden_rise, &place}) transfer_spot(archive, *spot);
  for (auto* one : {&approach, &last_approach}) {
    auto& [gain, growth, current] = *one;
    transfer_spot(archive, gain);
    for (auto* value : {&growth, &current}) archive.finite(*value);
  }
}

template <class Archive, class State>
void transfer_state(Archive& archive, State& state, Index format) {
  using Present = std::conditional_t<std::is_const_v<State>, const Instant<double>, Instant<double>>;
  transfer_instant<Archive, Present>(archive, state, format);
  archive.integer(state.steps);
  archive.number(state.detected_at);
  auto& [past, usable, next_step, peak_energy, peak_current, extremes, supports, resolution, windings,
         circuits, pressures, followed] = state.run_memory;
  transfer_instant(archive, past.at(0), format);
  transfer_instant(archive, past.at(1), format);
  archive.integer(usable, 2);
  for (auto* value : {&next_step, &peak_energy, &peak_current}) archive.finite(*value);
  archive.list(extremes, [&](auto& stack) {
    for (auto& [coldest, hottest, weakest, strongest] : stack) {
      for (auto* value : {&coldest, &hottest, &weakest, &strongest}) archive.number(*value);
    }
  });
  if (format < 2) return;
  archive.list(supports, [&](auto& stack) {
    auto& [forces, bottom_time, top_time] = stack;
    auto& [bottom, top, negligible] = forces;
    for (auto* value : {&bottom, &top, &negligible, &bottom_time, &top_time}) archive.finite(*value);
  });
  if (format < 3) return;
  archive.list(state.events, [&](auto& record) {
    auto& [event, time] = record;
    archive.integer(event);
    archive.finite(time);
  });
  archive.number(state.opens_at);
  archive.list(state.fires_at, [&](auto& time) { archive.number(time); });
  if (format >= 4) transfer_resolution(archive, resolution);
  if (format < 5) return;
  archive.list(windings, [&](auto& stack) {
    auto& [tilt, compression, turn_compression, tension, edge_strain, axial_load] = stack;
    for (auto* spot : {&tilt, &compression, &turn_compression, &tension, &edge_strain, &axial_load})
      transfer_spot(archive, *spot);
  });
  if (format < 6) return;
  archive.list(circuits, [&](auto& circuit) {
    auto& [current, hidden_heat, hoop_stress] = circuit;
    for (auto* value : {&current, &hidden_heat, &hoop_stress}) archive.finite(*value);
  });
  archive.list(pressures, [&](auto& stack) {
    auto& [lowest, highest] = stack;
    for (auto* value : {&lowest, &highest}) archive.number(*value);
  });
}

template <class Archive, class Record>
void transfer_record(Archive& archive, Record& record, Index format) {
  auto& [inputs, headlines, history, pancakes, snapshot_times, verification] = record;
  archive.list(inputs, [&](auto& input) {
    archive.text(input.key);
    archive.text(input.value);
  });
  auto& [current, voltage, field, temperature, strain, stress, factor, energy, unaccounted, limit_time,
         limit_current, tilt, compression, radial_tension] = headlines;
  for (auto* value : {&current, &voltage, &field, &temperature, &strain, &stress, &factor, &energy,
                      &unaccounted, &limit_time, &limit_current}) {
    archive.number(*value);
  }
  for (auto* mark : {&history, &pancakes}) {
    archive.integer(mark->size);
    archive.integer(mark->checksum, 0xFFFFFFFF);
  }
  archive.list(snapshot_times, [&](auto& time) { archive.finite(time); });
  if (format < 4) return;
  auto& [errors, warnings] = verification;
  archive.list(errors, [&](auto& figure) {
    auto& [name, error] = figure;
    archive.text(name);
    archive.number(error);
  });
  archive.list(warnings, [&](auto& warning) { archive.text(warning); });
  if (format < 5) return;
  for (auto* value : {&tilt, &compression, &radial_tension}) archive.number(*value);
}

}  // namespace htsmag::detail
