// Rings, and conducting spacers and overbands, within a coupled step. A ring has a heat solver of its own. A
// piece of a stack hands its heat and its force to that stack, and takes its temperature from it.
#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <vector>

#include "htsmag/coupling/agreement.hpp"
#include "htsmag/coupling/detail/coupled_bodies.hpp"
#include "htsmag/coupling/detail/host_cells.hpp"
#include "htsmag/coupling/summary.hpp"

namespace htsmag::detail {

/// What the eddy currents put on the grids that they flow in.
template <class Scalar>
struct HostLoads {
  std::map<Index, EddyLoads<Scalar>> stacks;
  std::map<Index, EddyLoads<Scalar>> joints;  ///< On the grid of a body, by its first stack.
};

/// One of the magnet's stacks that is not in series.
template <class Scalar>
class EddyPart {
 public:
  using State = StackState<Scalar>;

  [[gnu::cold]] EddyPart(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet, Index s,
                         const ClosedPart<Scalar>& part, const CoupledBodies<Scalar>& bodies)
      : stack_(magnet.stack(s)),
        index_(s),
        first_(magnet.first_current(s)),
        host_(part.host),
        conductivity_(part.conductivity),
        loads_(stack_),
        start_enthalpy_(stack_.grid().field()) {
    magnet.for_each_cell(first_, magnet.first_current(s + 1),
                         [&](const WindingCell& cell) { places_.push_back(cell.index); });
    temperature_.resize(places_.size());
    if (part.joint) {
      const NamedBody<Scalar>& body = bodies.body_of(host_);
      body_ = body.joined;
      host_ = body.stacks.front();
      host_cells_ = {stack_.grid(), places_, body_->grid(),
                     [&](Index k) { return body_->sources()[k].joint; }};
    } else if (host_ >= 0) {
      host_cells_ = {stack_.grid(), places_, magnet.stack(host_).grid(), [](Index) { return true; }};
    } else if (model.thermal) {
      const Ring<Scalar>& ring = model.rings[s - magnet.series_count()];
      ThermalBoundaries<Scalar> cooling = ring.cooling;
      if (ring.inner_radius == 0) cooling.inner = Adiabatic{};
      heat_ = ring.thermal.make({stack_, ring.thermal, cooling});
    }
  }

  [[nodiscard]] Index index() const { return index_; }
  [[nodiscard]] const StackLoads<Scalar>& loads() const { return loads_; }

  /// Its part of the ConductorPolicy.
  void conductor(const ConductorBatch<Scalar>& batch) const {
    const std::span<Scalar> field = batch.kc, result = batch.sheet_conductance;
    for (std::size_t k = 0; k < field.size(); ++k)
      field[k] = FluxDensity<Scalar>{batch.br[k], batch.bz[k]}.magnitude();
    conductivity_(std::span(temperature_).subspan(batch.first - first_, field.size()), field, result);
    for (Scalar& conductance : result) conductance *= stack_.geometry().turn_pitch;
    std::fill(batch.kc.begin(), batch.kc.end(), Scalar(0));
    std::fill(batch.n_value.begin(), batch.n_value.end(), Scalar(1));
  }

  /// Finds the loads of any currents, and adds them to its host's.
  void load(const Network<Scalar>& network, const Currents<Scalar>& currents, HostLoads<Scalar>& hosts) {
    loads_.update(network, index_, currents);
    if (host_ < 0) return;
    const Grid<Scalar>& grid = body_ ? body_->grid() : network.magnet.stack(host_).grid();
    EddyLoads<Scalar>& host = (body_ ? hosts.joints : hosts.stacks).try_emplace(host_, grid).first->second;
    host_cells_.add(loads_.current_density, host.current_density);
    host_cells_.add(loads_.power_density, host.power_density);
    host_cells_.add(loads_.force_r, host.force_r);
    host_cells_.add(loads_.force_z, host.force_z);
  }

  /// Completes its state from its temperature, or that of its host, which has been settled.
  void settle(Instant<Scalar>& instant) {
    State& state = instant.stacks[index_];
    take_host_temperature(instant);
    state.enthalpy = heat_ ? heat_->enthalpy(state.temperature) : stack_.grid().field();
    state.hoop_strain = stack_.grid().field();
    state.strain_factor = stack_.grid().field(1);
    assume(state);
  }

  /// Prepares a step, and extrapolates a first guess into `trial`, whose windings have theirs.
  void begin(const TimeWeights<Scalar>& w, const Past<Scalar>& past, Instant<Scalar>& trial) {
    const State &now = past.now.stacks[index_], &before = past.before.stacks[index_];
    State& state = trial.stacks[index_];
    for (Index k = 0; k < stack_.grid().size(); ++k) {
      const Scalar present = now.temperature.data()[k];
      const Scalar guess =
          w.predict(present, before.temperature.data()[k], past.earlier.stacks[index_].temperature.data()[k]);
      state.temperature.data()[k] = std::clamp(guess, present / 2, 2 * present);
      start_enthalpy_.data()[k] = w.start(now.enthalpy.data()[k], before.enthalpy.data()[k]);
    }
    take_host_temperature(trial);
    assume(state);
  }

  /// After `load`, and after its host has responded: finds its temperature, and moves towards it.
  StackResponse<Scalar> respond(const TimeWeights<Scalar>& w, const Past<Scalar>& past, bool thermal,
                                Scalar tolerance, Instant<Scalar>& trial) {
    State& state = trial.stacks[index_];
    StackResponse<Scalar> response{.flows = {loads_.power, 0, thermal ? 0 : loads_.power, loads_.power}};
    if (heat_) {
      Vector<Scalar> none;
      const ThermalReport<Scalar> report = heat_->advance(
          {start_enthalpy_, loads_.power_density, loads_.flux_density, w.end, w.dt, none, none, none},
          state.temperature, state.enthalpy, tolerance);
      if (!report.converged()) {
        return {StepRejection::heat_solve,
                message("the heat solve of ring ", stack_.name(), " ", to_string(report.status),
                        " at a residual of ", report.residual)};
      }
      response.flows.cooling = report.cooling.total();
    }
    take_host_temperature(trial);
    state.eddy_heat =
        w.integrate(past.now.stacks[index_].eddy_heat, past.before.stacks[index_].eddy_heat, loads_.power);
    for (Index k = 0; k < std::ssize(places_); ++k) {
      const Scalar move = state.temperature.data()[places_[k]] - temperature_[k];
      response.fixed_point_residual.take(std::abs(move) / temperature_scale(temperature_[k]), places_[k]);
      temperature_[k] += relaxation_.share(k, move) * move;
    }
    return response;
  }

  /// After `load`: adds its figures to the last of `rings`, or to a new one if that has another name.
  void summarise(const Instant<Scalar>& instant, std::vector<RingSummary<Scalar>>& rings) const {
    if (host_ < 0 || rings.empty() || rings.back().name != stack_.name()) rings.push_back({stack_.name()});
    RingSummary<Scalar>& ring = rings.back();
    const Grid<Scalar>& grid = stack_.grid();
    ring.power += loads_.power;
    ring.heat += instant.stacks[index_].eddy_heat;
    for (const Index at : places_) {
      const Index i = at / grid.nz(), j = at % grid.nz();
      ring.current += loads_.current_density(i, j) * grid.dr(i) * grid.dz(j);
      ring.axial_force += loads_.force_z(i, j) * grid.volume(i, j);
      ring.hoop_force += loads_.force_r(i, j) * grid.volume(i, j) / (2 * pi<Scalar>);
      ring.max_temperature = std::max(ring.max_temperature, instant.stacks[index_].temperature(i, j));
    }
  }

 private:
  /// Without the thermal model, a body keeps no temperature, and none changes.
  void take_host_temperature(Instant<Scalar>& instant) const {
    if (host_ < 0) return;
    const State& host = instant.stacks[host_];
    if (body_ && host.heat_state.size() == 0) return;
    host_cells_.take(body_ ? host.heat_state.data() : host.temperature.data(),
                     instant.stacks[index_].temperature);
  }

  void assume(const State& state) {
    for (std::size_t k = 0; k < places_.size(); ++k) temperature_[k] = state.temperature.data()[places_[k]];
    relaxation_.restart(std::ssize(places_));
  }

  Stack<Scalar> stack_;
  Index index_, first_, host_;
  AnyCellLaw<Scalar> conductivity_;
  std::unique_ptr<HeatBody<Scalar>> heat_;  ///< A ring's, if the model has heat.
  StackLoads<Scalar> loads_;
  Field<Scalar> start_enthalpy_;
  SecantRelaxation<Scalar> relaxation_;
  std::shared_ptr<const JoinedGrid<Scalar>>
      body_;  ///< If it is in a joint. Its host is then the first stack.
  HostCells<Scalar> host_cells_;
  // Per current cell.
  std::vector<Index> places_;
  std::vector<Scalar> temperature_;  ///< That which the currents assume, K.
};

template <class Scalar>
[[gnu::cold]] std::vector<EddyPart<Scalar>> eddy_parts(const MagnetModel<Scalar>& model,
                                                       const Magnet<Scalar>& magnet,
                                                       const CoupledBodies<Scalar>& bodies) {
  std::vector<StackGeometry<Scalar>> meshed;
  for (const Stack<Scalar>& stack : magnet.stacks()) meshed.push_back(stack.geometry());
  std::vector<EddyPart<Scalar>> parts;
  for (const ClosedPart<Scalar>& part : closed_parts(model, meshed))
    parts.emplace_back(model, magnet, magnet.series_count() + std::ssize(parts), part, bodies);
  return parts;
}

}  // namespace htsmag::detail
