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
#include <cmath>
#include <functional>
#include <vector>

#include "htsmag/electromagnetic/currents.hpp"
#include "htsmag/electromagnetic/detail/newton_error.hpp"
#include "htsmag/electromagnetic/detail/pancake_loops.hpp"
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
    load_ = [&tape]([[maybe_unused]] Index s, [[maybe_unused]] const Part& p) {
      if constexpr (requires { tape.load(s, p.force_r, p.force_z); }) tape.load(s, p.force_r, p.force_z);
      static_cast<void>(tape);
    };
    parts_.resize(magnet.stack_count());
    active_ = false;
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      Part& part = parts_[s];
      part.moves = tape.moves(s);
      part.body = s;
      if constexpr (requires { tape.body(s); }) {
        if (part.moves) part.body = tape.body(s);
        require(part.body >= 0 && part.body <= s && parts_[part.body].body == part.body,
                "the moving tape gave stack number ", part.body, " as the first in the body of stack number ",
                s);
      }
      active_ = active_ || part.moves;
      if (part.moves && part.places.empty()) set_up(magnet, s, part);
    }
    threaded_ = magnet.current_count() > 1000;
    if (!active_) return;
    for (Vector<Scalar>* v :
         {&lever_, &jump_, &moments_, &correction_, &neighbours_, &normal_field_, &width_field_})
      v->setZero(magnet.current_count());
  }

  /// Brings the tape to equilibrium under `c`, in the background's `applied_bz`. Here and below, false means
  /// that the tape's solve has failed.
  template <class Inductance>
  bool place(const Network<Scalar>& network, Inductance& inductance, const Vector<Scalar>& applied_bz,
             Currents<Scalar>& c) {
    // Turns that only just touch open and close by rounding, which moves nothing.
    const auto settled = [&](Index s) {
      const Scalar slight = default_tolerance<Scalar>() * network.magnet.stack(s).geometry().turn_pitch;
      const Part& part = parts_[s];
      bool still = true;
      if (part.moves)
        part.each_cell([&](Index k, Index at, Scalar) {
          still = still && std::abs(part.displacement.data()[at] - c.motion.displacement[k]) <= slight;
        });
      return still;
    };
    const Vector<Scalar> unmoved = c.fields.flux;
    for (int revision = 0; revision < 1000; ++revision) {
      if (!displace(network, c)) return false;
      c.fields.flux = unmoved;
      find_flux(network, inductance, applied_bz, false, c);
      revise(c.motion);
      Index s = 0;
      while (s < std::ssize(parts_) && settled(s)) ++s;
      if (s == std::ssize(parts_)) return true;
    }
    return false;
  }

  /// The TapeMotion::flux at the start of the time step, Wb.
  void start_from(const Vector<Scalar>& flux) { start_flux_ = flux; }

  /// Brings the tape to the iterate `c` of the functional `f`, and adds its part to the step's `flux_change`.
  /// `rough` says that the iterate's field was corrected roughly since the last call.
  template <class Functional>
  bool follow(Functional& f, bool rough, bool next_contacts, Currents<Scalar>& c,
              Vector<Scalar>& flux_change) {
    if (!displace(f.network(), c)) return false;
    find_flux(f.network(), f.inductance(), f.applied().bz, rough, c);
    parallel_lanes(f.cells(), [&](Index k) {
      flux_change[k] += c.motion.flux[k] - start_flux_[k];
      normal_field_[k] = c.tape_field(k).r;
      width_field_[k] = c.tape_field(k).z;
    });
    jumps_ = false;
    if (next_contacts) revise(c.motion);
    return true;
  }

  /// The share of the usual doubt that the iterate after `c` may have. The error of rough fields is
  /// multiplied by the displacement over the cell size, which the doubt leaves out. That is of no account in
  /// the first iterations, far from the solution: `excess` is the error over the tolerance.
  template <class Functional>
  [[nodiscard]] Scalar doubt_share(Functional& f, const Currents<Scalar>& c, Index iteration,
                                   Scalar excess) const {
    constexpr bool able = requires(Vector<Scalar> & x) {
      f.inductance().moved_flux_roughly(x, x);
    };
    if (!able || iteration >= 8) return 0;
    if (iteration < 4 && excess > 5) return 1;
    Scalar sum = 0, cells = 0;
    for (const Part& part : parts_) {
      if (!part.moves) continue;
      const Scalar* const u = &c.motion.displacement[part.first];
      sum += sum_lanes(0, std::ssize(part.places), [&](Index k) { return square(u[k] * part.per_size[k]); });
      cells += static_cast<Scalar>(part.places.size());
    }
    return 1 / (2 + 2 * std::sqrt(sum / cells));
  }

  /// After `follow`: the field along the tape's own axes, T.
  [[nodiscard]] const Vector<Scalar>& normal_field() const { return normal_field_; }
  [[nodiscard]] const Vector<Scalar>& width_field() const { return width_field_; }
  /// The flux that the next set of contacts would give each cell, Wb. Null if that is the same set.
  [[nodiscard]] const Scalar* jump() const { return jumps_ ? jump_.data() : nullptr; }

  /// What the tape adds to the scales of the error: its energy in the time step's `change` of currents, and a
  /// trace of the current that links as much flux as a displacement does, whose rounding no solve can undo.
  template <class Functional>
  [[nodiscard]] ErrorSums<Scalar> scales(const Functional& f, const Vector<Scalar>& self_inductance,
                                         const Vector<Scalar>& change, const Currents<Scalar>& c) const {
    const auto range = [&](Index begin, Index end) {
      const auto trace = [&](Index k) {  // A²
        const Scalar moved = std::abs(c.motion.displacement[k]) + least_displacement;
        return epsilon<Scalar> * square(lever_[k] * moved / self_inductance[k]);
      };
      ErrorSums<Scalar> sums;
      sums.currents.scale = sum_lanes(begin, end, trace);
      const Scalar energy =
          sum_lanes(begin, end, [&](Index k) { return change[k] * (c.motion.flux[k] - start_flux_[k]); });
      sums.energy.scale =
          (std::abs(energy) + sum_lanes(begin, end, [&](Index k) { return self_inductance[k] * trace(k); })) /
          f.dt();
      return sums;
    };
    return parallel_reduce(f.cells(), 2048, ErrorSums<Scalar>{}, range, std::plus<>());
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
    const auto load = [&](Part& part, Index s) {
      part.each_cell([&](Index k, Index at, Scalar per_volume) {
        part.force_r.data()[at] = currents[k] * lever_[k] * per_volume;
      });
      load_(s, part);
    };
    each_moving(load, [&](Part& part, Index s) {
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
  /// A tape that stays in place under a prestress is rounded as if it had moved by about this, m.
  static constexpr Scalar least_displacement = constant<Scalar>(1e-4L);

  /// One stack, on its grid.
  struct Part {
    bool moves = false, converged = true, changed = false;
    Index body = 0;                    ///< The first stack of its body.
    Index first = 0;                   ///< Its first current cell.
    std::vector<Index> places{};       ///< In the grid, of each current cell.
    std::vector<Scalar> per_volume{};  ///< 1/m³
    std::vector<Scalar> per_size{};    ///< Over the cell's shorter side, 1/m.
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
      part.per_size.push_back(1 / std::min(grid.dr(cell.i), grid.dz(cell.j)));
    });
    part.force_r = part.force_z = part.displacement = part.tilt = grid.field();
  }

  /// Sets the displacement and the tilt of `c`, and the levers.
  bool displace(const Network<Scalar>& network, Currents<Scalar>& c) {
    TapeMotion<Scalar>& motion = c.motion;
    if (motion.flux.size() == 0) {
      for (Vector<Scalar>* v : {&motion.displacement, &motion.tilt, &motion.flux}) v->setZero(c.cells.size());
    }
    const auto load = [&](Part& part, Index s) {
      part.each_cell([&](Index k, Index at, Scalar per_volume) {
        lever_[k] = network.length[k] * c.fields.bz[k];
        part.force_r.data()[at] = c.cells[k] * lever_[k] * per_volume;
        part.force_z.data()[at] = -c.cells[k] * network.length[k] * c.fields.br[k] * per_volume;
      });
      load_(s, part);
    };
    each_moving(load, [&](Part& part, Index s) {
      part.converged = displace_(s, part);
      if (!part.converged) return;
      part.require_fit();
      part.each_cell([&](Index k, Index at, Scalar) {
        motion.displacement[k] = part.displacement.data()[at];
        motion.tilt[k] = part.tilt.data()[at];
      });
    });
    return failed_stack() < 0;
  }

  /// Goes on to the next set of contacts, and sets the jump.
  void revise(const TapeMotion<Scalar>& motion) {
    each_moving([&](Part& part, Index s) {
      part.changed = revise_(s, part);
      part.require_fit();
      part.each_cell([&](Index k, Index at, Scalar) {
        jump_[k] = part.changed ? lever_[k] * (part.displacement.data()[at] - motion.displacement[k]) : 0;
      });
    });
    const auto changed = [](const Part& part) { return part.moves && part.changed; };
    jumps_ = std::any_of(parts_.begin(), parts_.end(), changed);
  }

  /// Sets the flux of the motion, and adds what is not the background's to the cells' own.
  template <class Inductance>
  void find_flux(const Network<Scalar>& network, Inductance& inductance, const Vector<Scalar>& applied_bz,
                 bool rough, Currents<Scalar>& c) {
    const Vector<Scalar>& u = c.motion.displacement;
    parallel_lanes(u.size(), [&](Index k) {
      correction_[k] = c.cells[k] * u[k] - moments_[k];
      moments_[k] = c.cells[k] * u[k];
    });
    if constexpr (requires { inductance.moved_flux_roughly(correction_, c.motion.flux); }) {
      if (rough) inductance.moved_flux_roughly(correction_, c.motion.flux);
    }
    if constexpr (requires { inductance.moved_flux(moments_, c.motion.flux); }) {
      if (!rough) inductance.moved_flux(moments_, c.motion.flux);
    } else {
      require(false, "the tape moves, so the inductance operator needs moved_flux");
    }
    parallel_lanes(u.size(), [&](Index k) {
      neighbours_[k] = c.motion.flux[k] + (rough ? neighbours_[k] : 0);
      c.motion.flux[k] = neighbours_[k] + lever_[k] * u[k];
      c.fields.flux[k] += c.motion.flux[k] - network.length[k] * applied_bz[k] * u[k];
    });
  }

  /// Body by body, takes each of its stacks through one stage, and then through the next.
  template <class... Stage>
  void each_moving(const Stage&... stages) {
    const auto one = [&](Index first) {
      const auto run = [&](const auto& stage) {
        for (Index s = first; s < std::ssize(parts_); ++s) {
          if (parts_[s].moves && parts_[s].body == first) stage(parts_[s], s);
        }
      };
      (run(stages), ...);
    };
    parallel_for(std::ssize(parts_), one, threaded_);
  }

  bool active_ = false, jumps_ = false, threaded_ = false;
  std::function<bool(Index, Part&)> displace_, revise_;
  std::function<void(Index, Part&)> comply_;
  std::function<void(Index, const Part&)> load_;
  std::function<Chain(Index, Index)> chain_;
  std::vector<Part> parts_;
  Vector<Scalar> lever_, start_flux_, jump_, normal_field_, width_field_;
  Vector<Scalar> moments_, correction_;  ///< i·u, and its change since the last iterate, A·m.
  Vector<Scalar> neighbours_;            ///< Dᵀ·(i·u), Wb.
};

}  // namespace htsmag::detail
