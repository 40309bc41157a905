// The linear system of one Newton step, and its conjugate gradients.
//
// A turn group is a set of parallel branches, its cells and its turn-to-turn path, whose currents sum to the
// supply's. Keeping that sum as a constraint, rather than as a stiff penalty, serves every contact resistance
// up to infinity. A vector holds the cells, then the turn-to-turn branches, then the supply.
#pragma once

#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/core/simd.hpp"
#include "htsmag/electromagnetic/detail/pancake_chain.hpp"

namespace htsmag::detail {

template <class T>
class LinearisedNetwork {
 public:
  template <class Inductance>
  [[gnu::cold]] LinearisedNetwork(const Network<T>& network, Inductance& inductance)
      : cells_(network.magnet.current_count()),
        supply_(cells_ + network.magnet.group_count()),
        conductance_(network.radial_conductance),
        chain_(network.magnet) {
    const Magnet<T>& magnet = network.magnet;
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      const Stack<T>& stack = magnet.stack(s);
      for (Index p = 0; p < stack.pancakes(); ++p) {
        pancakes_.push_back({magnet.first_current(s) + p * stack.slices() * stack.columns(),
                             magnet.first_group(s) + p * stack.columns(), stack.slices(), stack.columns()});
      }
    }
    for (Vector<T>* v : {&self_, &resistance, &weight_, &cell_input_, &cell_flux_}) v->setZero(cells_);
    for (Vector<T>* v : {&voltage, &radial_resistance_, &linked_, &total_weight_, &detour_, &spare_}) {
      v->setZero(magnet.group_count());
    }
    for (Vector<T>* v : {&residual, &step, &z_, &direction_, &product_}) v->setZero(supply_ + 1);
    sums_.resize(pancakes_.size());

    inductance.apply(magnet.uniform_currents(1), cell_flux_);
    magnet.for_each_cell([&](const WindingCell& cell) {
      const Stack<T>& stack = magnet.stack(cell.stack);
      const T r = stack.grid().r(cell.i);
      const T spread = constant<T>(0.2235L) * (stack.grid().dr(cell.i) + stack.slice_width());
      self_[cell.current] = mu0<T> * r * square(static_cast<T>(stack.turns_in(cell.i))) *
                            std::max(T(1), std::log(8 * r / spread) - 2);
      linked_[cell.group] += cell_flux_[cell.current] / static_cast<T>(stack.slices());
      radial_resistance_[cell.group] = network.radial_voltage(cell.group, 1);
    });
  }

  Vector<T> resistance;  ///< In: ℓ·dE/di per cell.
  Vector<T> residual;  ///< In: the voltage across each branch, and R·I − V of a free supply. Then used up.
  Vector<T> voltage;   ///< Out of `prepare`: across each group,
  T total_voltage = 0;  ///< and across all of them.
  Vector<T> step;       ///< Out of `solve`: to be subtracted from the currents.

  /// Each cell's self-inductance, roughly.
  [[nodiscard]] const Vector<T>& self_inductance() const { return self_; }
  /// The preconditioned residual: after `prepare`, an estimate of the error in the currents.
  [[nodiscard]] const Vector<T>& estimate() const { return z_; }

  /// Makes every group's currents sum to `supply`, sharing the shortfall as a change over `dt` would be
  /// shared.
  void balance(Vector<T>& cells, Vector<T>& radial, T supply, T dt) {
    each([&](const Pancake& p) {
      p.groups([&](Index g) { spare_[g] = supply - (radial[g] = conductance_[g] > 0 ? radial[g] : 0); });
      p.members([&](Index k, Index g) { spare_[g] -= cells[k]; });
      p.groups([&](Index g) {
        const T lag = conductance_[g] * linked_[g];
        radial[g] += spare_[g] * lag / (lag + dt);
        spare_[g] *= dt / (lag + dt) / static_cast<T>(p.slices);
      });
      p.members([&](Index k, Index g) { cells[k] += spare_[g]; });
      return T(0);
    });
  }

  /// Factorises, and turns branch voltages into their mismatches. Returns the square of the error in the
  /// energy norm, W. A supply that is not `free` holds its current.
  T prepare(T dt, bool free, T series_resistance) {
    const T rate = rate_ = 1 / dt;
    free_ = free;
    series_resistance_ = series_resistance;
    supply_impedance_ = series_resistance + each([&](const Pancake& p) {
                          p.cells([&](Index k) { weight_[k] = 1 / (self_[k] * rate + resistance[k]); });
                          p.groups([&](Index g) { total_weight_[g] = 0; });
                          p.members([&](Index k, Index g) { total_weight_[g] += weight_[k]; });
                          return p.sum_groups([&](Index g) {
                            const T impedance =
                                1 / (conductance_[g] + 1 / (linked_[g] * rate + 1 / total_weight_[g]));
                            detour_[g] = conductance_[g] * impedance;
                            return impedance;
                          });
                        });
    chain_.factorise(resistance, conductance_, dt);
    total_voltage = each([&](const Pancake& p) { return remove_common_voltage(p, voltage); });
    residual[supply_] += total_voltage;
    size_ =
        each([&](const Pancake& p) {
          return p.sum_cells([&](Index k) { return std::abs(residual[k]); }) + p.sum_groups([&](Index g) {
            return std::abs(residual[cells_ + g]) * conductance_[g] / (conductance_[g] + total_weight_[g]);
          });
        }) /
        static_cast<T>(cells_);
    return precondition();
  }

  /// Conjugate gradients from `prepare`'s result `error` until that has fallen to `goal`. Returns the
  /// iterations. `multiply(i, flux)` is the inductance product.
  template <class Multiply>
  Index solve(const Multiply& multiply, T error, T goal, Index most_iterations) {
    for (Index iteration = 1;; ++iteration) {
      turn(iteration == 1, error);
      multiply(cell_input_, cell_flux_);
      descend(error / curvature());
      error = precondition();
      if (!(error > goal) || iteration >= most_iterations) return iteration;
    }
  }

 private:
  struct Pancake {
    Index first_cell, first_group, slices, columns;

    void cells(const auto& body) const { for_lanes(first_cell, first_cell + slices * columns, body); }
    void groups(const auto& body) const { for_lanes(first_group, first_group + columns, body); }
    T sum_cells(const auto& body) const { return sum_lanes(first_cell, first_cell + slices * columns, body); }
    T sum_groups(const auto& body) const { return sum_lanes(first_group, first_group + columns, body); }

    /// `body(cell, its group)`
    void members(const auto& body) const {
      for (Index a = 0; a < slices; ++a) {
        const Index offset = first_cell + a * columns - first_group;
        groups([&](Index g) { body(offset + g, g); });
      }
    }
  };

  /// The sum of `body` over the pancakes.
  template <class Body>
  T each(const Body& body) {
    parallel_for(
        std::ssize(sums_), [&](Index k) { sums_[k] = body(pancakes_[k]); }, cells_ > 4000);
    return std::accumulate(sums_.begin(), sums_.end(), T(0));
  }

  /// `body` on the cells and the turn-to-turn branches of a pancake.
  void branches(const Pancake& p, const auto& body) const {
    for (const auto& [first, count] :
         {std::pair(p.first_cell, p.slices * p.columns), {cells_ + p.first_group, p.columns}}) {
      for_lanes(first, first + count, body);
    }
  }

  void turn(bool first, T error) {
    const T beta = first ? 0 : error / last_error_;
    last_error_ = error;
    const auto update = [&, first, beta](Index k) {
      direction_[k] = z_[k] + (first ? 0 : beta * direction_[k]);
      step[k] = first ? 0 : step[k];
    };
    update(supply_);
    each([&](const Pancake& p) {
      branches(p, update);
      std::copy_n(direction_.data() + p.first_cell, p.slices * p.columns, cell_input_.data() + p.first_cell);
      return T(0);
    });
  }

  /// Completes the product with the direction, and returns direction·product.
  T curvature() {
    const auto work = [&](Index k, T drop) { return (product_[k] = drop) * direction_[k]; };
    return work(supply_, series_resistance_ * direction_[supply_]) +
           each([&, rate = rate_](const Pancake& p) {
             return p.sum_cells([&](Index k) {
               return work(k, cell_flux_[k] * rate + resistance[k] * direction_[k]);
             }) + p.sum_groups([&](Index g) {
               return work(cells_ + g, radial_resistance_[g] * direction_[cells_ + g]);
             });
           });
  }

  void descend(T alpha) {
    const auto update = [&, alpha](Index k) {
      step[k] += alpha * direction_[k];
      residual[k] -= alpha * product_[k];
    };
    update(supply_);
    residual[supply_] += each([&](const Pancake& p) {
      branches(p, update);
      return remove_common_voltage(p, spare_);
    });
  }

  /// A voltage common to a group's branches moves no current among them. The softest branches tell it best.
  T remove_common_voltage(const Pancake& p, Vector<T>& common) {
    T* radial = residual.data() + cells_;
    p.groups([&](Index g) { common[g] = conductance_[g] * radial[g]; });
    p.members([&](Index k, Index g) { common[g] += weight_[k] * residual[k]; });
    const T sum = p.sum_groups([&](Index g) {
      common[g] /= conductance_[g] + total_weight_[g];
      radial[g] = conductance_[g] > 0 ? radial[g] - common[g] : 0;
      return common[g];
    });
    p.members([&](Index k, Index g) { residual[k] -= common[g]; });
    return sum;
  }

  /// Sets z, and returns residual·z.
  T precondition() {
    chain_.solve(residual.data(), size_, z_.data());
    const T* radial = residual.data() + cells_;
    // The whole magnet's current is the one mode that no pancake sees. A group's weighted residuals sum to
    // zero, so those of its cells follow from that of its turn-to-turn branch.
    const auto along_supply = [&](const Pancake& p) {
      return p.sum_groups([&](Index g) {
        return radial[g] * (detour_[g] - (1 - detour_[g]) * conductance_[g] / total_weight_[g]);
      });
    };
    const T supply = z_[supply_] = free_ ? (residual[supply_] + each(along_supply)) / supply_impedance_ : 0;
    return supply * residual[supply_] + each([&](const Pancake& p) {
             // The cells take the rest of the supply's share, and the chain's rounding.
             p.groups([&](Index g) { spare_[g] = supply - (z_[cells_ + g] += supply * detour_[g]); });
             p.members([&](Index k, Index g) { spare_[g] -= z_[k]; });
             p.groups([&](Index g) { spare_[g] /= total_weight_[g]; });
             p.members([&](Index k, Index g) { z_[k] += weight_[k] * spare_[g]; });
             return dot<T>(&residual[p.first_cell], &z_[p.first_cell], p.slices * p.columns) +
                    dot<T>(radial + p.first_group, &z_[cells_ + p.first_group], p.columns);
           });
  }

  Index cells_;
  Index supply_;  ///< Its place in a vector.
  std::vector<Pancake> pancakes_;
  Vector<T> conductance_, radial_resistance_;
  PancakeChain<T> chain_;
  Vector<T> self_;
  Vector<T> linked_;                 ///< Each group's share of the magnet's inductance.
  Vector<T> weight_, total_weight_;  ///< Each cell's admittance, and their sum in each group.
  Vector<T> detour_;                 ///< The share of a change of supply current that goes from turn to turn.
  Vector<T> z_, direction_, product_, cell_input_, cell_flux_, spare_;
  std::vector<T> sums_;
  T rate_ = 0, series_resistance_ = 0, supply_impedance_ = 0, last_error_ = 0;
  T size_ = 0;  ///< Of the first residual.
  bool free_ = false;
};

}  // namespace htsmag::detail
