// The inductance product in three passes: currents to mode amplitudes along r, a sweep along z, and back.
#pragma once

#include <algorithm>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/detail/axial_sweep.hpp"
#include "htsmag/electromagnetic/detail/modal_basis.hpp"

namespace htsmag::detail {

/// Rows of a stack, or packs of a sweep's modes.
struct ModalJob {
  Index owner, first, count;
};

/// Computes in T, whatever the scalar of its arguments.
template <class T>
class ModalProduct {
 public:
  template <class Scalar, class W>
  [[gnu::cold]] ModalProduct(const Magnet<Scalar>& magnet, const ModalBasis<W>& basis)
      : stacks_(magnet.stack_count()),
        sweeps_(basis.panels.size() + (basis.panels.size() > 1 ? 1 : 0)),
        shares_(basis.panels.size() > 1) {
    std::vector<const Stack<Scalar>*> all(stacks_.size());
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      const Stack<Scalar>& stack = *(all[s] = &magnet.stack(s));
      Index links = 0;
      for (const auto& panel : basis.panels) {
        for (const Ports<W>& ports : panel.ports) links += ports.stack == s ? 1 : 0;
      }
      stacks_[s] = {magnet.first_current(s), stack.columns(),
                    PaddedMatrix<T>(stack.rows(), stack.columns() + lanes<T> - 1), std::vector<Link>(links)};
      for (Index row = 0; row < stack.rows(); ++row) {
        const std::vector<long double>& edges = stack.slice_edges();
        const Index a = row % stack.slices();
        stacks_[s].narrowness.push_back(static_cast<T>(1 / ((edges[a + 1] - edges[a]) * stack.slices())));
      }
    }
    std::vector<Index> linked(stacks_.size());
    for (Index p = 0; p < std::ssize(basis.panels); ++p) {
      const auto& panel = basis.panels[p];
      std::vector<const Stack<Scalar>*> members(panel.ports.size());
      for (Index m = 0; m < std::ssize(members); ++m) {
        const Index s = panel.ports[m].stack;
        members[m] = all[s];
        stacks_[s].links[linked[s]++] = make_link(p, m, *all[s], panel.ports[m], panel.shared);
      }
      sweeps_[p] = AxialSweep<T>(members, panel.modes.rates, panel.modes.gains);
    }
    if (shares_) sweeps_.back() = AxialSweep<T>(all, basis.shared.rates, basis.shared.gains);
    plan_jobs();
  }

  /// Multiply-adds in the two radial passes of a product.
  [[nodiscard]] Index work() const { return work_; }

  /// Sets `flux`, and both of `br` and `bz` unless they are null.
  template <class Scalar>
  void apply(const Scalar* currents, Scalar* flux, Scalar* br = nullptr, Scalar* bz = nullptr) {
    run(&Link::load, currents, flux, br, bz);
  }

  /// The transpose of the product that gives 2π·r·turns·Bz.
  template <class Scalar>
  void apply_moved(const Scalar* moments, Scalar* flux) {
    run<Scalar>(&Link::moved, moments, flux, nullptr, nullptr);
  }

 private:
  struct Link;
  using Load = PaddedMatrix<T> Link::*;

  template <class Scalar>
  void run(Load load, const Scalar* currents, Scalar* flux, Scalar* br, Scalar* bz) {
    const bool threads = work_ > 200'000;
    const auto each = [&](const std::vector<ModalJob>& jobs, const auto& body) {
      parallel_for(
          std::ssize(jobs), [&](Index k) { body(jobs[k]); }, threads);
    };
    each(row_jobs_, [&](const ModalJob& job) { to_modes(job, load, currents); });
    each(sweep_jobs_, [&](const ModalJob& job) {
      if (br != nullptr) {
        sweeps_[job.owner].template run<true>(job.first, job.count);
      } else {
        sweeps_[job.owner].template run<false>(job.first, job.count);
      }
    });
    each(row_jobs_, [&](const ModalJob& job) {
      add_shared(job, &ModeAmplitudes<T>::integral);
      to_cells(job, &ModeAmplitudes<T>::integral, &Link::flux, flux);
      if (br == nullptr) return;
      to_cells(job, &ModeAmplitudes<T>::integral, &Link::bz, bz);
      add_shared(job, &ModeAmplitudes<T>::rise);
      to_cells(job, &ModeAmplitudes<T>::rise, &Link::br, br);
    });
  }

  using Amplitude = PaddedMatrix<T> ModeAmplitudes<T>::*;

  /// Between the columns of one stack and the modes of one panel.
  struct Link {
    Index sweep, member, first_column;
    PaddedMatrix<T> load, moved, flux, br, bz;
    PaddedMatrix<T> to_shared, from_shared;
  };

  struct StackPart {
    Index first_current, columns;
    PaddedMatrix<T> cells;        ///< Scratch, with room for a link that ends in a part of a pack.
    std::vector<Link> links;      ///< For slices of the mean width.
    std::vector<T> narrowness{};  ///< Of each row: the mean width over its own.
  };

  template <class Scalar, class W>
  [[gnu::cold]] static Link make_link(Index sweep, Index member, const Stack<Scalar>& stack,
                                      const Ports<W>& ports, const Dense<W>& shared) {
    const W slice = W(stack.geometry().tape_width) / static_cast<W>(stack.slices());
    const Dense<W> br(ports.flux.rows(), ports.flux.cols(), [&](Index mode, Index c) {  // Br = −∂z ψ / r
      const Index column = ports.first_column + c;
      return -ports.flux(mode, c) / (static_cast<W>(stack.turns_in(column)) * stack.grid().r(column));
    });
    const Dense<W> moved(ports.bz.cols(), ports.bz.rows(), [&](Index c, Index mode) {
      const Index column = ports.first_column + c;
      return ports.bz(mode, c) * static_cast<W>(stack.turns_in(column)) * stack.grid().r(column);
    });
    return {sweep,
            member,
            ports.first_column,
            PaddedMatrix<T>(ports.flux.transposed(), 1 / slice),
            PaddedMatrix<T>(moved, 1 / slice),
            PaddedMatrix<T>(ports.flux, 2 * pi<W> * mu0<W> / slice),
            PaddedMatrix<T>(br, mu0<W> / slice),
            PaddedMatrix<T>(ports.bz, mu0<W> / slice),
            PaddedMatrix<T>(shared),
            PaddedMatrix<T>(shared.transposed())};
  }

  /// Jobs of about equal work, in the same order of stacks, so that a thread mostly reads what it wrote.
  [[gnu::cold]] void plan_jobs() {
    std::vector<Index> per_row;
    for (const StackPart& stack : stacks_) {
      per_row.push_back(0);
      for (const Link& link : stack.links) {
        for (const PaddedMatrix<T>* m : {&link.load, &link.flux, &link.to_shared, &link.from_shared}) {
          per_row.back() += m->rows() * m->stride();
        }
      }
      work_ += per_row.back() * stack.cells.rows();
    }
    for (Index s = 0; s < std::ssize(stacks_); ++s) {
      const Index rows = stacks_[s].cells.rows();
      const Index count = ceil_div(std::max<Index>(work_ / 48 / per_row[s], 1), 12) * 12;  // Whole tiles.
      for (Index row = 0; row < rows; row += count)
        row_jobs_.push_back({s, row, std::min(count, rows - row)});
    }
    for (Index s = 0; s < std::ssize(sweeps_); ++s) {
      const Index packs = sweeps_[s].width() / lanes<T>;
      const Index jobs = ceil_div(packs, AxialSweep<T>::most_packs);
      for (Index k = 0; k < jobs; ++k) {
        const Index first = k * packs / jobs;
        sweep_jobs_.push_back({s, first * lanes<T>, (k + 1) * packs / jobs - first});
      }
    }
  }

  static void multiply_rows(const ModalJob& job, Rows<const T> a, const PaddedMatrix<T>& b, Rows<T> c,
                            bool add) {
    multiply<T>(a.from(job.first, 0), b.view(), c.from(job.first, 0), job.count, b.rows(), b.stride(), add);
  }

  /// Copies a row's values. Both a current density and a cell's mean are per width.
  template <class From, class To>
  static void copy_row(const StackPart& stack, Index row, const From* from, To* to) {
    const T factor = stack.narrowness[row];
    for_lanes(0, stack.columns, [=](Index k) { to[k] = static_cast<To>(static_cast<T>(from[k]) * factor); });
  }

  ModeAmplitudes<T>& local(const Link& link) { return sweeps_[link.sweep].amplitudes(link.member); }
  ModeAmplitudes<T>& shared(const ModalJob& job) { return sweeps_.back().amplitudes(job.owner); }

  template <class Scalar>
  void to_modes(const ModalJob& job, Load load, const Scalar* currents) {
    StackPart& stack = stacks_[job.owner];
    for (Index row = job.first; row < job.first + job.count; ++row) {
      copy_row(stack, row, currents + stack.first_current + row * stack.columns, stack.cells.view()[row]);
    }
    for (const Link& link : stack.links) {
      const Rows<T> source = local(link).source.view();
      multiply_rows(job, stack.cells.view().from(0, link.first_column), link.*load, source, false);
      if (!shares_) continue;
      multiply_rows(job, source, link.to_shared, shared(job).source.view(), &link != &stack.links.front());
    }
  }

  void add_shared(const ModalJob& job, Amplitude amplitude) {
    if (!shares_) return;
    for (const Link& link : stacks_[job.owner].links) {
      multiply_rows(job, (shared(job).*amplitude).view(), link.from_shared, (local(link).*amplitude).view(),
                    true);
    }
  }

  template <class Scalar>
  void to_cells(const ModalJob& job, Amplitude amplitude, PaddedMatrix<T> Link::*matrix, Scalar* out) {
    StackPart& stack = stacks_[job.owner];
    const Rows<T> cells = stack.cells.view();
    const bool add = stack.links.size() > 1;  // A cell may straddle two panels.
    if (add) std::fill_n(cells[job.first], job.count * cells.stride, T(0));
    for (const Link& link : stack.links) {
      multiply_rows(job, (local(link).*amplitude).view(), link.*matrix, cells.from(0, link.first_column),
                    add);
    }
    for (Index row = job.first; row < job.first + job.count; ++row) {
      copy_row(stack, row, cells[row], out + stack.first_current + row * stack.columns);
    }
  }

  std::vector<StackPart> stacks_;
  std::vector<AxialSweep<T>> sweeps_;  ///< One per panel, then the shared one.
  bool shares_;
  std::vector<ModalJob> row_jobs_, sweep_jobs_;
  Index work_ = 0;
};

}  // namespace htsmag::detail
