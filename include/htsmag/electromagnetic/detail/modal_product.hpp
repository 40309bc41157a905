// The inductance product in three passes: currents to mode amplitudes along r, a sweep along z, and back.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/detail/axial_sweep.hpp"
#include "htsmag/electromagnetic/detail/modal_basis.hpp"

namespace htsmag::detail {

/// Rows of a stack, or packs of a sweep's modes.
struct ModalJob {
  Index owner, first, count;
};

struct ModalJobs {
  std::vector<ModalJob> list;
  Workload work;

  /// `each` is the work of one of its rows or packs.
  void add(const ModalJob& job, Index each) {
    list.push_back(job);
    work.add(job.count * each);
  }
};

/// Computes in T, whatever the scalar of its arguments.
template <class T>
class ModalProduct {
 public:
  template <class Scalar, class W>
  [[gnu::cold]] ModalProduct(const Magnet<Scalar>& magnet, const ModalBasis<W>& basis)
      : stacks_(magnet.stack_count()), sweeps_(basis.spans.size()) {
    // The stacks that reach into each span, in order.
    std::vector<std::vector<Index>> members(basis.spans.size());
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      const Stack<Scalar>& stack = magnet.stack(s);
      stacks_[s] = {magnet.first_current(s), stack.columns(),
                    PaddedMatrix<T>(stack.rows(), stack.columns() + lanes<T> - 1)};
      for (Index row = 0; row < stack.rows(); ++row) {
        const std::vector<long double>& edges = stack.slice_edges();
        const Index a = row % stack.slices();
        stacks_[s].narrowness.push_back(static_cast<T>(1 / ((edges[a + 1] - edges[a]) * stack.slices())));
      }
      connect(stack, s, basis, members);
    }
    parallel_for(std::ssize(sweeps_), [&](Index p) {
      const auto& span = basis.spans[p];
      std::vector<const Stack<Scalar>*> stacks;
      for (const Index s : members[p]) stacks.push_back(&magnet.stack(s));
      sweeps_[p] = AxialSweep<T>(stacks, span.modes.rates, span.modes.gains);
    });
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
    const auto each = [&](const ModalJobs& jobs, const auto& body) {
      jobs.work.run([&](Index k) { body(jobs.list[k]); }, threads);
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

  /// The amplitudes of one stack in one span.
  struct Place {
    Index sweep, member;
  };

  /// Between the columns of one stack and the modes of one panel.
  struct Link {
    Place place;
    Index first_column;
    bool
        narrow;  ///< Its columns would leave most lanes idle, so the last three matrices have a row for each.
    PaddedMatrix<T> load, moved, flux, br, bz;
  };

  /// Between a span and its parent, for one stack.
  struct Branch {
    Place child, parent;
    bool first;  ///< Of the stack's branches to that parent.
    PaddedMatrix<T> up, down;
  };

  struct StackPart {
    Index first_current, columns;
    PaddedMatrix<T> cells;           ///< Scratch, with room for a link that ends in a part of a pack.
    std::vector<Link> links{};       ///< For slices of the mean width.
    std::vector<Branch> branches{};  ///< From the panels up.
    std::vector<T> narrowness{};     ///< Of each row: the mean width over its own.
  };

  /// Makes the links and the branches of stack `s`, and adds it to the `members` of the spans that it
  /// reaches.
  template <class Scalar, class W>
  [[gnu::cold]] void connect(const Stack<Scalar>& stack, Index s, const ModalBasis<W>& basis,
                             std::vector<std::vector<Index>>& members) {
    const auto reaches = [&](Index p) { return !members[p].empty() && members[p].back() == s; };
    const auto enter = [&](Index p) {
      if (!reaches(p)) members[p].push_back(s);
      return Place{p, std::ssize(members[p]) - 1};
    };
    StackPart& part = stacks_[s];
    std::vector<std::pair<Place, const Ports<W>*>> ports;
    for (Index p = 0; p < std::ssize(members); ++p) {
      const auto& span = basis.spans[p];
      for (const Ports<W>& candidate : span.ports) {
        if (candidate.stack == s) ports.emplace_back(enter(p), &candidate);
      }
      if (!reaches(p) || span.parent < 0) continue;
      const bool first = !reaches(span.parent);
      part.branches.push_back({enter(p), enter(span.parent), first, {}, {}});
    }
    part.links.resize(ports.size());
    parallel_for(std::ssize(ports),
                 [&](Index k) { part.links[k] = make_link(ports[k].first, stack, *ports[k].second); });
    parallel_for(std::ssize(part.branches), [&](Index k) {
      Branch& branch = part.branches[k];
      const Dense<W>& shared = basis.spans[branch.child.sweep].shared;
      branch.up = PaddedMatrix<T>(shared);
      branch.down = PaddedMatrix<T>(shared.transposed());
    });
  }

  template <class Scalar, class W>
  [[gnu::cold]] static Link make_link(Place place, const Stack<Scalar>& stack, const Ports<W>& ports) {
    const W slice = W(stack.geometry().tape_width) / static_cast<W>(stack.slices());
    const Dense<W> br(ports.flux.rows(), ports.flux.cols(), [&](Index mode, Index c) {  // Br = −∂z ψ / r
      const Index column = ports.first_column + c;
      return -ports.flux(mode, c) / (static_cast<W>(stack.turns_in(column)) * stack.grid().r(column));
    });
    const Dense<W> moved(ports.bz.cols(), ports.bz.rows(), [&](Index c, Index mode) {
      const Index column = ports.first_column + c;
      return ports.bz(mode, c) * static_cast<W>(stack.turns_in(column)) * stack.grid().r(column);
    });
    const bool narrow = ports.flux.cols() <= 2;
    const auto back = [&](const Dense<W>& m, W factor) {
      return PaddedMatrix<T>(narrow ? m.transposed() : m, factor);
    };
    return {place,
            ports.first_column,
            narrow,
            PaddedMatrix<T>(ports.flux.transposed(), 1 / slice),
            PaddedMatrix<T>(moved, 1 / slice),
            back(ports.flux, 2 * pi<W> * mu0<W> / slice),
            back(br, mu0<W> / slice),
            back(ports.bz, mu0<W> / slice)};
  }

  /// Jobs of about equal work, in the same order of stacks, so that a thread mostly reads what it wrote.
  [[gnu::cold]] void plan_jobs() {
    std::vector<Index> per_row;
    for (const StackPart& stack : stacks_) {
      per_row.push_back(0);
      const auto count = [&](const PaddedMatrix<T>& m) { return m.rows() * m.stride(); };
      for (const Link& link : stack.links) per_row.back() += count(link.load) + count(link.flux);
      for (const Branch& branch : stack.branches) per_row.back() += count(branch.up) + count(branch.down);
      work_ += per_row.back() * stack.cells.rows();
    }
    for (Index s = 0; s < std::ssize(stacks_); ++s) {
      const Index rows = stacks_[s].cells.rows();
      const Index count = ceil_div(std::max<Index>(work_ / 48 / per_row[s], 1), 12) * 12;  // Whole tiles.
      for (Index row = 0; row < rows; row += count)
        row_jobs_.add({s, row, std::min(count, rows - row)}, per_row[s]);
    }
    for (Index s = 0; s < std::ssize(sweeps_); ++s) {
      const Index packs = sweeps_[s].width() / lanes<T>;
      const Index jobs = ceil_div(packs, AxialSweep<T>::most_packs);
      for (Index k = 0; k < jobs; ++k) {
        const Index first = k * packs / jobs;
        sweep_jobs_.add({s, first * lanes<T>, (k + 1) * packs / jobs - first}, sweeps_[s].covers());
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

  Rows<T> at(Place place, Amplitude amplitude) {
    return (sweeps_[place.sweep].amplitudes(place.member).*amplitude).view();
  }

  template <class Scalar>
  void to_modes(const ModalJob& job, Load load, const Scalar* currents) {
    StackPart& stack = stacks_[job.owner];
    for (Index row = job.first; row < job.first + job.count; ++row) {
      copy_row(stack, row, currents + stack.first_current + row * stack.columns, stack.cells.view()[row]);
    }
    constexpr Amplitude source = &ModeAmplitudes<T>::source;
    for (const Link& link : stack.links) {
      multiply_rows(job, stack.cells.view().from(0, link.first_column), link.*load, at(link.place, source),
                    false);
    }
    for (const Branch& branch : stack.branches) {
      multiply_rows(job, at(branch.child, source), branch.up, at(branch.parent, source), !branch.first);
    }
  }

  /// From the root down, each span passes its response on to those that it joins.
  void add_shared(const ModalJob& job, Amplitude amplitude) {
    const std::vector<Branch>& branches = stacks_[job.owner].branches;
    for (auto branch = branches.rbegin(); branch != branches.rend(); ++branch) {
      multiply_rows(job, at(branch->parent, amplitude), branch->down, at(branch->child, amplitude), true);
    }
  }

  template <class Scalar>
  void to_cells(const ModalJob& job, Amplitude amplitude, PaddedMatrix<T> Link::*matrix, Scalar* out) {
    StackPart& stack = stacks_[job.owner];
    const Rows<T> cells = stack.cells.view();
    const bool add = stack.links.size() > 1;  // A cell may straddle two panels.
    if (add) std::fill_n(cells[job.first], job.count * cells.stride, T(0));
    for (const Link& link : stack.links) {
      const PaddedMatrix<T>& m = link.*matrix;
      const Rows<T> from = at(link.place, amplitude), to = cells.from(0, link.first_column);
      if (!link.narrow) {
        multiply_rows(job, from, m, to, add);
        continue;
      }
      for (Index row = job.first; row < job.first + job.count; ++row) {
        for (Index c = 0; c < m.rows(); ++c)
          to[row][c] = (add ? to[row][c] : 0) + padded_dot<T>(from[row], m.view()[c], m.stride());
      }
    }
    for (Index row = job.first; row < job.first + job.count; ++row) {
      copy_row(stack, row, cells[row], out + stack.first_current + row * stack.columns);
    }
  }

  std::vector<StackPart> stacks_;
  std::vector<AxialSweep<T>> sweeps_;  ///< One per span.
  ModalJobs row_jobs_, sweep_jobs_;
  Index work_ = 0;
};

}  // namespace htsmag::detail
