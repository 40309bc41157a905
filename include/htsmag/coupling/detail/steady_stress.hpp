// The strain and the tilt of a magnet's tape under steady currents, from the stress solvers of a run.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "htsmag/coupling/detail/joined_stress.hpp"
#include "htsmag/coupling/detail/precompiled.hpp"
#include "htsmag/coupling/detail/steady_tape.hpp"

namespace htsmag::detail {

/// In each current cell.
template <class Scalar>
struct TapeShape {
  Vector<Scalar> strain{}, tilt{};  ///< The tilt is zero unless the tape moves.
};

/// At the initial temperature, so with the cool-down, the preload and the winding tension.
template <class Scalar>
class SteadyStress {
 public:
  /// `magnet` has the model's stacks on any mesh.
  SteadyStress(const MagnetModel<Scalar>& model, const Magnet<Scalar>& magnet);

  /// Makes the next solve independent of all earlier ones.
  void restart();

  /// Under the cell currents `unit` per ampere, at `current` (A, in magnitude). Throws NotConverged.
  void solve(const Vector<Scalar>& unit, const LoadLine<Scalar>& line, Scalar current,
             TapeShape<Scalar>& shape);

 private:
  /// It has one of the two solvers.
  struct Body {
    NamedBody<Scalar> named;
    std::unique_ptr<StackStress<Scalar>> single{};
    std::unique_ptr<JoinedStress<Scalar>> joined{};

    [[nodiscard]] StackStress<Scalar>& solver() { return single ? *single : joined->solver(); }
  };

  bool solve(Body& body);

  Magnet<Scalar> magnet_;
  std::vector<Body> bodies_;
  std::vector<StackState<Scalar>> states_;
  Fields<Scalar> force_r_, force_z_, tilt_;  ///< By stack.
};

template <class Scalar>
[[gnu::cold]] SteadyStress<Scalar>::SteadyStress(const MagnetModel<Scalar>& model,
                                                 const Magnet<Scalar>& magnet)
    : magnet_(magnet) {
  const auto tolerance = constant<Scalar>(1e-3L);  // As of a run; the stress is solved to a hundredth of it.
  for (const Stack<Scalar>& stack : magnet.stacks()) {
    StackState<Scalar>& state = states_.emplace_back();
    state.temperature = stack.grid().field(model.initial_temperature);
    state.hoop_strain = stack.grid().field();
    for (Fields<Scalar>* fields : {&force_r_, &force_z_, &tilt_}) fields->push_back(state.hoop_strain);
  }
  for (const std::vector<Index>& stacks : bodies_of(model.stacks)) {
    Body& body = bodies_.emplace_back(Body{{nullptr, stacks}});
    if (stacks.size() == 1) {
      body.single =
          std::make_unique<StackStress<Scalar>>(model, magnet.stack(stacks[0]), stacks[0], tolerance);
    } else {
      body.named.joined = std::make_shared<const JoinedGrid<Scalar>>(magnet, stacks);
      body.joined = std::make_unique<JoinedStress<Scalar>>(model, body.named, tolerance);
    }
  }
}

template <class Scalar>
void SteadyStress<Scalar>::restart() {
  for (Body& body : bodies_) {
    StackStress<Scalar>& solver = body.solver();
    if (solver.remembers()) solver.reset();
    solver.begin(solver.unloaded(), 0, 0);
    (body.single ? states_[body.named.stacks[0]] : body.joined->whole()).displacement = solver.unloaded();
  }
}

template <class Scalar>
void SteadyStress<Scalar>::solve(const Vector<Scalar>& unit, const LoadLine<Scalar>& line, Scalar current,
                                 TapeShape<Scalar>& shape) {
  const Scalar supply = line.direction * current;
  magnet_.for_each_cell([&](const WindingCell& cell) {
    const Stack<Scalar>& stack = magnet_.stack(cell.stack);
    const Index k = cell.current;
    const Scalar j = supply * unit[k] / (stack.geometry().turn_pitch * stack.slice_widths()[cell.slice]);
    force_r_[cell.stack].data()[cell.index] = j * (line.applied.bz[k] + supply * line.own.bz[k]);
    force_z_[cell.stack].data()[cell.index] = -j * (line.applied.br[k] + supply * line.own.br[k]);
  });
  for (Body& body : bodies_) {
    if (!solve(body))
      throw NotConverged(message(body.solver().failure(), ", so there is no critical current"));
  }
  shape.strain.resize(unit.size());
  shape.tilt.resize(unit.size());
  magnet_.for_each_cell([&](const WindingCell& cell) {
    shape.strain[cell.current] = states_[cell.stack].hoop_strain.data()[cell.index];
    shape.tilt[cell.current] = tilt_[cell.stack].data()[cell.index];
  });
}

template <class Scalar>
bool SteadyStress<Scalar>::solve(Body& body) {
  const std::vector<Index>& stacks = body.named.stacks;
  if (body.single) {
    const Index s = stacks[0];
    if (!body.single->solve(force_r_[s], force_z_[s], states_[s])) return false;
    if (body.single->moves()) body.single->tilt(states_[s], tilt_[s]);
    return true;
  }
  for (Index m = 0; m < std::ssize(stacks); ++m)
    body.joined->load(m, force_r_[stacks[m]], force_z_[stacks[m]]);
  if (!body.joined->solve(states_)) return false;
  if (!body.solver().moves()) return true;
  Field<Scalar> whole;
  body.solver().tilt(body.joined->whole(), whole);
  for (Index m = 0; m < std::ssize(stacks); ++m) body.named->mean(m, whole, tilt_[stacks[m]]);
  return true;
}

#ifdef HTSMAG_PRECOMPILED
extern template class SteadyStress<double>;
#endif

}  // namespace htsmag::detail
