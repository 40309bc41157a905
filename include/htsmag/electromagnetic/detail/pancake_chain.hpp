// The preconditioner of the current solve: each pancake alone, with a model of its inductance that factorises
// in linear time.
//
// Across the tape the current is expanded in cosines. One of wavenumber k has a field that falls as exp(−k|r
// − r'|) along the radius, so the pancake's matrix is quasi-separable, and its LDLᵀ factors follow column by
// column from a small state: a Kalman filter. Each column's block takes its dE/di, and its turn-to-turn path
// exactly. The number of iterations then does not grow as the radial mesh is refined. Pancakes lie side by
// side in the vector lanes.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "htsmag/core/parallel.hpp"
#include "htsmag/electromagnetic/detail/pack.hpp"
#include "htsmag/electromagnetic/detail/quadrature.hpp"
#include "htsmag/electromagnetic/network.hpp"

namespace htsmag::detail {

/// The model inductance of one pancake, in H: the block of columns i > j is Hᵢ·Πexp(−k·dr)·Hⱼᵀ.
struct ChainModel {
  Index slices = 0, states = 0, columns = 0;
  std::vector<float> self;      ///< Per column, the lower triangle of its own block, by rows.
  std::vector<float> coupling;  ///< Per column, H: states × slices.
  std::vector<float> decay;     ///< Per column and state.

  template <class Scalar>
  [[gnu::cold]] explicit ChainModel(const Stack<Scalar>& stack)
      : slices(stack.slices()), columns(stack.columns()) {
    using T = Wide<Scalar>;
    const T width = stack.geometry().tape_width;
    const T dz = stack.slice_width();
    // A net current sees open space, not the mirror images of a cosine. 1/width gives it the inductance of a
    // lone ring, and less makes up for the other pancakes.
    const T net = 1 / std::min(std::sqrt(static_cast<T>(stack.pancakes())), T(4));
    const auto wavenumber = [&](Index j) { return (j == 0 ? net : pi<T> * static_cast<T>(j)) / width; };
    const auto strength = [&](T k) {
      return square(std::sin(k * dz / 2) / (k * dz / 2)) * pi<T> * mu0<T> / (k * dz);
    };
    const T pitch = (stack.grid().r_edges()[columns] - stack.grid().r_edges()[0]) / static_cast<T>(columns);
    while (columns > 1 && states < slices && wavenumber(states) * pitch < 2) ++states;

    const Dense<T> cosine(slices, slices, [&](Index j, Index a) {
      const auto m = static_cast<T>(slices);
      return std::sqrt((j == 0 ? 1 : 2) / m) * std::cos(pi<T> * static_cast<T>(j * (2 * a + 1)) / (2 * m));
    });
    std::vector<T> own(slices);
    for (Index i = 0; i < columns; ++i) {
      const T dr = stack.grid().dr(i);
      const T scale = square(static_cast<T>(stack.turns_in(i))) * stack.grid().r(i);
      for (Index j = 0; j < slices; ++j) {
        own[j] = scale * strength(wavenumber(0)) * constant<T>(1e-5L);  // Keeps single precision definite.
        for (int alias = j == 0 ? 0 : -2; alias <= (j == 0 ? 0 : 2); ++alias) {
          const T k = std::abs(wavenumber(j) + 2 * pi<T> * static_cast<T>(alias) / dz);
          own[j] += scale * strength(k) * 2 * (k * dr + std::expm1(-k * dr)) / square(k * dr);
        }
      }
      for (Index a = 0; a < slices; ++a) {
        for (Index b = 0; b <= a; ++b) {
          self.push_back(
              float(sum_lanes(0, slices, [&](Index j) { return cosine(j, a) * own[j] * cosine(j, b); })));
        }
      }
      for (Index j = 0; j < states; ++j) {
        const T x = wavenumber(j) * dr;
        const T amplitude = std::sqrt(scale * strength(wavenumber(j))) * -std::expm1(-x) / x;
        for (Index a = 0; a < slices; ++a) coupling.push_back(float(amplitude * cosine(j, a)));
        decay.push_back(float(std::exp(-x)));
      }
    }
  }

  [[nodiscard]] Index triangle() const { return slices * (slices + 1) / 2; }
};

/// Solves (M̃/Δt + D)·z + V = r for the cells and z/G + V = r for the turn-to-turn branch, with Σz = 0 over
/// each group, for the model M̃.
template <class Scalar>
class PancakeChain {
 public:
  [[gnu::cold]] explicit PancakeChain(const Magnet<Scalar>& magnet) : cells_(magnet.current_count()) {
    for (Index s = 0; s < magnet.stack_count(); ++s) {
      const ChainModel& model = models_.emplace_back(magnet.stack(s));
      const Index pancakes = magnet.stack(s).pancakes();
      const Index cells = model.slices * model.columns;
      for (Index p = 0; p < pancakes; p += width) {
        const Index scratch = (model.states + 2) * (model.states + model.slices);
        bundles_.push_back({s, magnet.first_current(s) + p * cells, magnet.first_group(s) + p * model.columns,
                            std::min(width, pancakes - p),
                            std::vector<Lanes>(model.columns * block_size(model)), std::vector<Lanes>(cells),
                            std::vector<Lanes>(scratch)});
      }
    }
  }

  /// `resistance` is D per cell (Ω), and `conductance` G per group (S).
  void factorise(const Vector<Scalar>& resistance, const Vector<Scalar>& conductance, Scalar dt) {
    dt_ = dt;
    parallel_for(
        std::ssize(bundles_), [&](Index k) { factorise(bundles_[k], resistance.data(), conductance.data()); },
        cells_ > 2000);
  }

  /// Both vectors hold the cells, then the turn-to-turn branches.
  /// `size` is about that of `r`, which is scaled by it into the range of single precision.
  void solve(const Scalar* r, Scalar size, Scalar* z) {
    const Scalar scale =
        constant<Scalar>(1e-6L) / std::max(size, std::sqrt(std::numeric_limits<Scalar>::min()));
    parallel_for(
        std::ssize(bundles_), [&](Index k) { solve(bundles_[k], r, scale, z); }, cells_ > 2000);
  }

 private:
  using P = Pack<float>;
  using Lanes = Packed<float>;
  static constexpr Index width = lanes<float>;

  /// Up to `width` pancakes of one stack.
  struct Bundle {
    Index stack, first_current, first_group, pancakes;
    std::vector<Lanes> factors, values, scratch;
    [[no_unique_address]] PackMark mark{};
  };

  /// One column's share of a bundle's factors.
  struct Block {
    Lanes* lower;  ///< L by rows, with 1/d on its diagonal.
    Lanes* ones;   ///< L⁻¹·1, then 1/(G + 1·S⁻¹·1), then G.
    Lanes* gain;   ///< L⁻¹·(H − H·F·decay), by state.
  };

  static Index block_size(const ChainModel& model) {
    return model.triangle() + model.slices + 2 + model.states * model.slices;
  }

  static Block block(Bundle& bundle, const ChainModel& model, Index column) {
    Lanes* start = bundle.factors.data() + column * block_size(model);
    return {start, start + model.triangle(), start + model.triangle() + model.slices + 2};
  }

  static Index row(Index a) { return a * (a + 1) / 2; }
  static float& lane(Lanes& l, Index k) { return reinterpret_cast<float*>(&l.pack)[k]; }

  static P dot(const Lanes* a, const Lanes* b, Index count) {
    P sum{};
    for (Index k = 0; k < count; ++k) sum += a[k].pack * b[k].pack;
    return sum;
  }

  static void forward(const Lanes* lower, Lanes* y, Index m) {
    for (Index a = 1; a < m; ++a) y[a].pack -= dot(lower + row(a), y, a);
  }

  /// From y = L⁻¹·r to Lᵀ·z within the group's constraint. `leak` is G·r of its turn-to-turn branch. Returns
  /// V.
  static P constrain(const Block& b, const Lanes* y, P leak, Lanes* out, Index m) {
    P drop = leak;
    for (Index a = 0; a < m; ++a) drop += b.ones[a].pack * (y[a].pack * b.lower[row(a) + a].pack);
    drop *= b.ones[m].pack;
    for (Index a = 0; a < m; ++a)
      out[a].pack = (y[a].pack - b.ones[a].pack * drop) * b.lower[row(a) + a].pack;
    return drop;
  }

  /// Calls `move(cell, its lane)`, for a run of cells that stays in the first cache at a time.
  template <class Move>
  static void transpose(Bundle& bundle, const Move& move) {
    const Index cells = std::ssize(bundle.values);
    Lanes* values = bundle.values.data();
    for (Index first = 0; first < cells; first += 128) {
      const Index end = std::min(first + 128, cells);
      for (Index p = 0; p < bundle.pancakes; ++p) {
        for_lanes(first, end, [&, offset = bundle.first_current + p * cells](Index k) {
          move(offset + k, lane(values[k], p));
        });
      }
    }
  }

  /// A column's factors are read once per pass, from far down the caches.
  static void prefetch([[maybe_unused]] const Block& b, [[maybe_unused]] Index size) {
#ifdef __GNUC__
    for (Index k = 0; k < size; k += 64 / Index{sizeof(Lanes)}) __builtin_prefetch(b.lower + k, 0, 2);
#endif
  }

  [[gnu::noinline]] void factorise(Bundle& bundle, const Scalar* resistance,
                                   const Scalar* conductance) const {
    PackMark::set();
    const ChainModel& model = models_[bundle.stack];
    const Index m = model.slices;
    const Index s = model.states;
    std::fill(bundle.values.begin(), bundle.values.end(), Lanes{});
    transpose(bundle, [&](Index k, float& v) { v = float(std::min<Scalar>(resistance[k] * dt_, 1e12F)); });
    Lanes* explained = bundle.scratch.data();  // F: what the columns so far account for of the state.
    Lanes* seen = explained + s * s;           // F·Hᵀ
    Lanes* work = seen + s * m;
    std::fill_n(explained, s * s, Lanes{});
    for (Index i = 0; i < model.columns; ++i) {
      const Block b = block(bundle, model, i);
      const float* h = model.coupling.data() + i * s * m;
      const float* decay = model.decay.data() + i * s;
      for (Index k = 0; k < s * m; ++k) {
        P sum{};
        for (Index l = 0; l < s; ++l) sum += explained[k / m * s + l].pack * h[l * m + k % m];
        seen[k].pack = sum;
      }
      for (Index a = 0; a < m; ++a) {
        Lanes* l = b.lower + row(a);
        for (Index c = 0; c <= a; ++c) {
          P entry = P{} + model.self[i * model.triangle() + row(a) + c];
          for (Index j = 0; j < s; ++j) entry -= h[j * m + a] * seen[j * m + c].pack;
          work[c].pack = entry - dot(work, b.lower + row(c), c);
          if (c < a) l[c].pack = work[c].pack * b.lower[row(c) + c].pack;
        }
        l[a].pack = 1 / (work[a].pack + bundle.values[a * model.columns + i].pack);
      }

      std::fill_n(b.ones, m, Lanes{P{} + 1});
      forward(b.lower, b.ones, m);
      for (Index p = 0; p < bundle.pancakes; ++p) {
        lane(b.ones[m + 1], p) = float(conductance[bundle.first_group + p * model.columns + i] / dt_);
      }
      P total = b.ones[m + 1].pack;
      for (Index a = 0; a < m; ++a) total += b.ones[a].pack * b.ones[a].pack * b.lower[row(a) + a].pack;
      b.ones[m].pack = 1 / total;

      for (Index j = 0; j < s; ++j) {
        for (Index a = 0; a < m; ++a) b.gain[j * m + a].pack = h[j * m + a] - decay[j] * seen[j * m + a].pack;
        forward(b.lower, b.gain + j * m, m);
        constrain(b, b.gain + j * m, P{}, work, m);
        for (Index l = 0; l <= j; ++l) {
          explained[j * s + l].pack =
              decay[j] * decay[l] * explained[j * s + l].pack + dot(work, b.gain + l * m, m);
          explained[l * s + j] = explained[j * s + l];
        }
      }
    }
  }

  void solve(Bundle& bundle, const Scalar* r, Scalar scale, Scalar* z) const {
    const ChainModel& model = models_[bundle.stack];
    const Index m = model.slices;
    const Index s = model.states;
    transpose(bundle, [r, scale](Index k, float& v) { v = float(r[k] * scale); });
    const Scalar back = dt_ / scale;
    const auto branch = [&](Index p, Index i) { return cells_ + bundle.first_group + p * model.columns + i; };
    const auto leak_of = [&](const Block& b, Index i) {
      Lanes leak = b.ones[m + 1];
      for (Index p = 0; p < bundle.pancakes; ++p)
        lane(leak, p) = float(lane(leak, p) * scale * r[branch(p, i)]);
      return leak.pack;
    };
    Lanes* state = bundle.scratch.data();
    Lanes* work = state + s;
    Lanes* y = work + m;
    const auto value = [&](Index a, Index i) -> Lanes& { return bundle.values[a * model.columns + i]; };
    std::fill_n(state, s, Lanes{});
    for (Index i = 0; i < model.columns; ++i) {
      const Block b = block(bundle, model, i);
      const float* h = model.coupling.data() + i * s * m;
      if (i + 1 < model.columns) prefetch(block(bundle, model, i + 1), block_size(model));
      for (Index a = 0; a < m; ++a) y[a] = value(a, i);
      for (Index j = 0; j < s; ++j) {
        for (Index a = 0; a < m; ++a) y[a].pack -= h[j * m + a] * state[j].pack;
      }
      forward(b.lower, y, m);
      for (Index a = 0; a < m; ++a) value(a, i) = y[a];
      constrain(b, y, leak_of(b, i), work, m);
      for (Index j = 0; j < s; ++j) {
        state[j].pack = model.decay[i * s + j] * state[j].pack + dot(b.gain + j * m, work, m);
      }
    }
    std::fill_n(state, s, Lanes{});
    for (Index i = model.columns - 1; i >= 0; --i) {
      const Block b = block(bundle, model, i);
      const float* h = model.coupling.data() + i * s * m;
      if (i > 0) prefetch(block(bundle, model, i - 1), block_size(model));
      for (Index a = 0; a < m; ++a) y[a] = value(a, i);
      for (Index j = 0; j < s; ++j) {
        for (Index a = 0; a < m; ++a) y[a].pack -= b.gain[j * m + a].pack * state[j].pack;
      }
      Lanes leak{leak_of(b, i)};
      leak.pack -= constrain(b, y, leak.pack, y, m) * b.ones[m + 1].pack;
      for (Index p = 0; p < bundle.pancakes; ++p) z[branch(p, i)] = lane(leak, p) * back;
      for (Index a = m - 1; a > 0; --a) {
        for (Index c = 0; c < a; ++c) y[c].pack -= b.lower[row(a) + c].pack * y[a].pack;
      }
      for (Index j = 0; j < s; ++j) {
        P sum = model.decay[i * s + j] * state[j].pack;
        for (Index a = 0; a < m; ++a) sum += h[j * m + a] * y[a].pack;
        state[j].pack = sum;
      }
      for (Index a = 0; a < m; ++a) value(a, i) = y[a];
    }
    transpose(bundle, [z, back](Index k, float& v) { z[k] = v * back; });
  }

  Index cells_;
  std::vector<ChainModel> models_;
  std::vector<Bundle> bundles_;
  Scalar dt_ = 0;
};

}  // namespace htsmag::detail
