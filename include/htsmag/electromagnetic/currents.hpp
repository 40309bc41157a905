// The electromagnetic state of a magnet, and the heat and the forces that it puts on the grids.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <numeric>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/drive.hpp"
#include "htsmag/electromagnetic/inductance.hpp"
#include "htsmag/electromagnetic/network.hpp"

namespace htsmag {

/// Where the currents have found the tape, in each current cell. All are empty unless some tape moves.
template <std::floating_point Scalar = double>
struct TapeMotion {
  Vector<Scalar> displacement{};  ///< u_r, m.
  Vector<Scalar> tilt{};          ///< ∂u_r/∂z, rad.
  Vector<Scalar> flux{};  ///< What the cell links because of all displacements, with the background, Wb.
};

/// The state of an outsert that has a circuit of its own.
template <std::floating_point Scalar = double>
struct OutsertState {
  Scalar current = 0;                          ///< In each turn, A.
  Scalar voltage = 0;                          ///< Across its terminals, V.
  SupplyMode mode = SupplyMode::at_set_point;  ///< Whether its supply holds the set point or is at a limit.
};

/// The electromagnetic state of a magnet. Only `cells`, `motion` and `outserts` carry from one step to the
/// next. The rest describes the solution, and is the next first guess.
template <std::floating_point Scalar = double>
struct Currents {
  Vector<Scalar> cells;           ///< In each cell's slice of one turn, A.
  Vector<Scalar> critical;        ///< The critical current of that slice, in its current's direction, A.
  Vector<Scalar> electric_field;  ///< Along the tape, V/m.
  CellFields<Scalar> fields;      ///< The flux (Wb) without the background, and the field (T) with it.
  Vector<Scalar> radial;          ///< From turn to turn in each group, A.
  Vector<Scalar> group_voltage;   ///< Across each turn group, V.
  Scalar supply = 0;              ///< Through the terminals, A.
  Scalar voltage = 0;             ///< Across the terminals, V.
  SupplyMode mode = SupplyMode::at_set_point;    ///< Whether the supply holds its set point or is at a limit.
  TapeMotion<Scalar> motion{};                   ///< Of tape that moves.
  std::vector<OutsertState<Scalar>> outserts{};  ///< They count as background in `fields`.

  /// The magnet at rest: every current, field and voltage is zero.
  explicit Currents(const Magnet<Scalar>& magnet)
      : cells(Vector<Scalar>::Zero(magnet.current_count())),
        critical(cells),
        electric_field(cells),
        fields{cells, cells, cells},
        radial(Vector<Scalar>::Zero(magnet.group_count())),
        group_voltage(radial) {}

  /// The energy ½ i·M·i of the magnet's own field, J.
  [[nodiscard]] Scalar magnetic_energy() const { return cells.dot(fields.flux) / 2; }

  /// The field in cell `k` along the normal and the width of its tape, T. It is Br and Bz unless that tilts.
  [[nodiscard]] FluxDensity<Scalar> tape_field(Index k) const {
    if (motion.tilt.size() == 0) return {fields.br[k], fields.bz[k]};
    return {fields.br[k] - fields.bz[k] * motion.tilt[k], fields.bz[k] + fields.br[k] * motion.tilt[k]};
  }

  /// Throws InvalidInput unless every vector has the size that `magnet` needs.
  void require_fit(const Magnet<Scalar>& magnet) const {
    for (const Vector<Scalar>* v :
         {&cells, &critical, &electric_field, &fields.flux, &fields.br, &fields.bz}) {
      detail::require_cell_values("the state of the currents", *v, magnet.current_count());
    }
    for (const Vector<Scalar>* v : {&motion.displacement, &motion.tilt, &motion.flux}) {
      if (motion.flux.size() + v->size() > 0)
        detail::require_cell_values("the state of the tape's motion", *v, magnet.current_count());
    }
    detail::require(radial.size() == magnet.group_count() && group_voltage.size() == radial.size(),
                    "the state has ", radial.size(), " turn-to-turn currents; the magnet has ",
                    magnet.group_count(), " turn groups");
  }
};

/// What the currents hand to the other physics, on one stack's grid. Zero outside the winding.
template <std::floating_point Scalar = double>
struct StackLoads {
  Field<Scalar> current_density;  ///< The engineering current density J, A/m².
  Field<Scalar> flux_density;     ///< |B|, T. A spacer or an overband has that of the winding next to it.
  Field<Scalar> power_density;    ///< Heating, with that from turn to turn and of the joints, W/m³.
  Field<Scalar> force_r;          ///< The radial Lorentz force J·Bz, N/m³.
  Field<Scalar> force_z;          ///< The axial Lorentz force −J·Br, N/m³.
  Scalar power = 0;               ///< The heating of the whole stack, W.

  /// Zero in every cell of the stack's grid.
  [[gnu::cold]] explicit StackLoads(const Stack<Scalar>& stack)
      : current_density(stack.grid().field()),
        flux_density(current_density),
        power_density(current_density),
        force_r(current_density),
        force_z(current_density) {}

  /// Sets the loads of the network's stack number `s` from the currents `c`.
  void update(const Network<Scalar>& network, Index s, const Currents<Scalar>& c) {
    const Stack<Scalar>& stack = network.magnet.stack(s);
    c.require_fit(network.magnet);
    detail::require(std::ssize(force_r) == stack.grid().size(), "these loads are not on the grid of stack ",
                    stack.name());
    std::vector<Scalar> powers(stack.pancakes());
    const auto one = [&](Index p) { powers[p] = update_pancake(network, s, p, c); };
    detail::parallel_for(stack.pancakes(), one, stack.grid().size() > 4000);
    power = std::accumulate(powers.begin(), powers.end(), Scalar(0));
    for (const Joint<Scalar>& joint : network.joints[s]) add_joint(stack, joint, c.supply);
    extend_flux_density(stack);
  }

 private:
  /// Returns its heating, W.
  Scalar update_pancake(const Network<Scalar>& network, Index s, Index p, const Currents<Scalar>& c) {
    const Stack<Scalar>& stack = network.magnet.stack(s);
    const Scalar* const widths = stack.slice_widths().data();
    const Scalar pitch = stack.geometry().turn_pitch, width = stack.geometry().tape_width;
    const Index columns = stack.columns(), slices = stack.slices(), row = stack.grid_row(p * slices);
    Scalar sum = 0;
    for (Index i = 0; i < columns; ++i) {
      const Index group = network.magnet.first_group(s) + p * columns + i;
      const Index first = network.magnet.first_current(s) + p * slices * columns + i,
                  at = stack.grid().index(i, row);
      const Scalar length = network.length[first];
      const Scalar contact =
          network.radial_voltage(group, c.radial[group]) * c.radial[group] / (width * length);
      const Scalar *current = &c.cells[first], *field = &c.electric_field[first];
      const Scalar *br = &c.fields.br[first], *bz = &c.fields.bz[first];
      Scalar *density = current_density.data() + at, *flux = flux_density.data() + at,
             *heat = power_density.data() + at;
      Scalar *outwards = force_r.data() + at, *upwards = force_z.data() + at;
      detail::for_lanes(0, slices, [=](Index a) {
        const Index k = a * columns;
        const Scalar per_area = 1 / (pitch * widths[a]), j = current[k] * per_area;
        density[a] = j;
        flux[a] = std::sqrt(br[k] * br[k] + bz[k] * bz[k]);
        heat[a] = (std::abs(field[k] * current[k]) + contact * widths[a]) * per_area;
        outwards[a] = j * bz[k];
        upwards[a] = -j * br[k];
      });
      sum += length * pitch * detail::dot<Scalar>(heat, widths, slices);
    }
    return sum;
  }

  /// Its heat goes to the turn groups at its face, in the one or two pancakes that it touches.
  void add_joint(const Stack<Scalar>& stack, const Joint<Scalar>& joint, Scalar current) {
    const Grid<Scalar>& grid = stack.grid();
    const Index i = joint.side == Side::inner ? 0 : stack.columns() - 1;
    const Index first = std::max<Index>(joint.after_pancake - 1, 0) * stack.slices();
    const Index end = std::min(joint.after_pancake + 1, stack.pancakes()) * stack.slices();
    const Scalar heat = joint.resistance * current * current;
    Scalar volume = 0;
    for (Index row = first; row < end; ++row) volume += grid.volume(i, stack.grid_row(row));
    for (Index row = first; row < end; ++row) power_density(i, stack.grid_row(row)) += heat / volume;
    power += heat;
  }

  void extend_flux_density(const Stack<Scalar>& stack) {
    const Index nz = stack.grid().nz();
    Scalar* b = flux_density.data();
    for (Index i = 0; i < stack.columns(); ++i) {
      for (Index p = 1; p < stack.pancakes(); ++p) {
        Scalar* below = b + i * nz + stack.grid_row(p * stack.slices() - 1);
        Scalar* above = b + i * nz + stack.grid_row(p * stack.slices());
        std::fill(below + 1, above, (*below + *above) / 2);
      }
    }
    for (Index i = stack.columns(); i < stack.grid().nr(); ++i) std::copy_n(b + (i - 1) * nz, nz, b + i * nz);
  }
};

}  // namespace htsmag
