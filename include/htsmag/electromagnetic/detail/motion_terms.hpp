// The part that moving tape (moving_tape.hpp) has in a Newton step.
//
// The residual takes the whole flux of the displacement. The Jacobian gains L·C·L, with the tape's compliance
// C and the diagonal lever L = ℓ·Bz. In a high field that is several times M, and thousands of times for
// opposed currents in neighbouring turns. Left out of it are the terms of relative size tilt, and how the
// step's own field changes the force.
//
// Contacts are iterated along with the currents. Solved alone, a contact that pulls a little would fly open,
// since nothing then tells it that the trapped flux holds the turns together. So an iterate has the
// displacement of the last set of contacts. The "jump" from there to the next set is only a part of the next
// linear system, whose solution takes most of it back.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/electromagnetic/moving_tape.hpp"
#include "htsmag/linalg/detail/quadrature.hpp"

namespace htsmag::detail {

template <class Scalar>
class MotionTerms {
 public:
  using Chain = ComplianceChain<Wide<Scalar>>;

  /// Whether it has a tape, some of which moves.
  [[nodiscard]] bool active() const { return active_; }
  void release() { active_ = false; }

  /// Keeps a reference to `tape`.
  template <class Tape>
  void attach(const Magnet<Scalar>& magnet, Tape& tape) {
    displace_ = [&tape](Index s, Part& p) -> bool {
      return tape.displace(s, p.force_r, p.force_z, p.displacement, p.tilt);
    };
    comply_ = [&tape](Index s, Part& p) { tape.comply(s, p.force_r, p.displacement); };
    revise_ = [&tape]([[maybe_unused]] Index s, [[maybe_unused]] Part& p) -> bool {
      if constexpr (requires { tape.revise(s, p.displacement); }) return tape.revise(s, p.displacement);
      static_cast<void>(tape);
      return false;
    };
    chain_ = [&tape]([[maybe_unused]] Index s, [[maybe_unused]] Index pancake) -> Chain {
      if constexpr (requires { tape.compliance_chain(s, pancake); }) return tape.compliance_chain(s, pancake);
      static_cast<void>(tape);
      return {};
    };
    parts_.resize(magnet.stack_count());
    active_ = false;
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      Part& part = parts_[s];
      part.moves = tape.moves(s);
      active_ = active_ || part.moves;
      if (part.moves && part.places.empty()) set_up(magnet, s, part);
    }
    threaded_ = magnet.current_count() > 1000;
  }

  /// After `update`, goes on to the next set of contacts. `jump` is the flux that this gives each cell, Wb,
  /// or empty if no contact has changed.
  void revise(const TapeMotion<Scalar>& motion, Vector<Scalar>& jump) {
    jump.setZero(lever_.size());
    each_moving([&](Part& part, Index s) {
      part.changed = revise_(s, part);
      if (!part.changed) return;
      part.require_fit();
      part.each_cell([&](Index k, Index at, Scalar) {
        jump[k] = lever_[k] * (part.displacement.data()[at] - motion.displacement[k]);
      });
    });
    if (std::none_of(parts_.begin(), parts_.end(),
                     [](const Part& part) { return part.moves && part.changed; }))
      jump.resize(0);
  }

  /// Displaces the tape under the currents and the field of `c`, sets its motion, and adds to its flux what
  /// is not the background's, whose field is `applied_bz`. Returns false if the tape's solve has failed.
  template <class Inductance>
  bool update(const Network<Scalar>& network, Inductance& inductance, const Vector<Scalar>& applied_bz,
              Currents<Scalar>& c) {
    TapeMotion<Scalar>& motion = c.motion;
    for (Vector<Scalar>* v : {&motion.displacement, &motion.tilt, &moments_, &lever_})
      v->setZero(c.cells.size());
    each_moving([&](Part& part, Index s) {
      part.each_cell([&](Index k, Index at, Scalar per_volume) {
        lever_[k] = network.length[k] * c.fields.bz[k];
        part.force_r.data()[at] = c.cells[k] * lever_[k] * per_volume;
        part.force_z.data()[at] = -c.cells[k] * network.length[k] * c.fields.br[k] * per_volume;
      });
      part.converged = displace_(s, part);
      if (!part.converged) return;
      part.require_fit();
      part.each_cell([&](Index k, Index at, Scalar) {
        motion.displacement[k] = part.displacement.data()[at];
        motion.tilt[k] = part.tilt.data()[at];
        moments_[k] = c.cells[k] * motion.displacement[k];
      });
    });
    if (failed_stack() >= 0) return false;
    if constexpr (requires { inductance.moved_flux(moments_, motion.flux); }) {
      inductance.moved_flux(moments_, motion.flux);
    } else {
      require(false, "the tape moves, so the inductance operator needs moved_flux");
    }
    for_lanes(0, c.cells.size(), [&](Index k) {
      motion.flux[k] += lever_[k] * motion.displacement[k];
      c.fields.flux[k] += motion.flux[k] - network.length[k] * applied_bz[k] * motion.displacement[k];
    });
    return true;
  }

  /// The first stack whose last solve has failed, or −1.
  [[nodiscard]] Index failed_stack() const {
    for (Index s = 0; s < std::ssize(parts_); ++s) {
      if (parts_[s].moves && !parts_[s].converged) return s;
    }
    return -1;
  }

  /// flux += L·C·L·currents
  void add_product(const Vector<Scalar>& currents, Vector<Scalar>& flux) {
    each_moving([&](Part& part, Index s) {
      part.each_cell([&](Index k, Index at, Scalar per_volume) {
        part.force_r.data()[at] = currents[k] * lever_[k] * per_volume;
      });
      comply_(s, part);
      part.require_fit();
      part.each_cell([&](Index k, Index at, Scalar) { flux[k] += lever_[k] * part.displacement.data()[at]; });
    });
  }

  /// L, Wb/m.
  [[nodiscard]] const Vector<Scalar>& lever() const { return lever_; }
  /// Empty where the tape stays, or has none to give.
  [[nodiscard]] Chain chain(Index s, Index pancake) const {
    return active_ && parts_[s].moves ? chain_(s, pancake) : Chain();
  }

 private:
  /// One stack, on its grid.
  struct Part {
    bool moves = false, converged = true, changed = false;
    Index first = 0;                   ///< Its first current cell.
    std::vector<Index> places{};       ///< In the grid, of each current cell.
    std::vector<Scalar> per_volume{};  ///< 1/m³
    Field<Scalar> force_r{}, force_z{}, displacement{}, tilt{};

    template <class Body>
    void each_cell(const Body& body) const {
      for (Index k = 0; k < std::ssize(places); ++k) body(first + k, places[k], per_volume[k]);
    }

    void require_fit() const {
      require(displacement.shape() == force_r.shape() && tilt.shape() == force_r.shape(),
              "the moving tape gave a displacement or a tilt that is not on its stack's grid");
    }
  };

  [[gnu::cold]] static void set_up(const Magnet<Scalar>& magnet, Index s, Part& part) {
    const Grid<Scalar>& grid = magnet.stack(s).grid();
    part.first = magnet.first_current(s);
    magnet.for_each_cell(part.first, magnet.first_current(s + 1), [&](const WindingCell& cell) {
      part.places.push_back(cell.index);
      part.per_volume.push_back(1 / grid.volume(cell.i, cell.j));
    });
    part.force_r = part.force_z = part.displacement = part.tilt = grid.field();
  }

  template <class Body>
  void each_moving(const Body& body) {
    const auto one = [&](Index s) {
      if (parts_[s].moves) body(parts_[s], s);
    };
    parallel_for(std::ssize(parts_), one, threaded_);
  }

  bool active_ = false, threaded_ = false;
  std::function<bool(Index, Part&)> displace_, revise_;
  std::function<void(Index, Part&)> comply_;
  std::function<Chain(Index, Index)> chain_;
  std::vector<Part> parts_;
  Vector<Scalar> lever_, moments_;
};

}  // namespace htsmag::detail
