// Magnets, a conductor and measures of error that the electromagnetic tests share.
#pragma once

#include <cmath>
#include <cstdint>
#include <random>

#include "htsmag/electromagnetic/memep.hpp"
#include "support/catch.hpp"

namespace em_test {

using namespace htsmag;
using Values = Vector<double>;

inline constexpr double insulated = infinity<double>;

struct Shape {
  double radius = 0.025;
  Index turns = 30;
  double pitch = 1e-4;
  double width = 4e-3;
  Index pancakes = 1;
  double spacer = 4e-4;
  double z = 0;
  Index per_cell = 10;
  Index slices = 4;
};

template <class Scalar = double>
StackGeometry<Scalar> stack(const Shape& s) {
  return {.inner_radius = Scalar(s.radius),
          .turns = s.turns,
          .turn_pitch = Scalar(s.pitch),
          .tape_width = Scalar(s.width),
          .pancakes = s.pancakes,
          .spacer_thickness = Scalar(s.spacer),
          .z_centre = Scalar(s.z),
          .mesh = {.turns_per_cell = s.per_cell, .cells_across_width = s.slices}};
}

inline Magnet<> insert_40t() {
  return {stack({0.025, 360, 105e-6, 6e-3, 42, 5e-4, 0, 10, 12}),
          stack({0.0808, 260, 105e-6, 6e-3, 44, 5e-4, 0, 10, 12})};
}

inline RingSection<> section(const Magnet<>& magnet, const WindingCell& cell) {
  return section_of(magnet.stack(cell.stack).grid(), cell.i, cell.j);
}

inline double turns(const Magnet<>& magnet, const WindingCell& cell) {
  return static_cast<double>(magnet.stack(cell.stack).turns_in(cell.i));
}

/// The elliptic law, constant by default. Every `dead_every`-th cell has no superconductor.
template <class Scalar = double>
struct Tape {
  Scalar kc0 = 0;
  Scalar b0 = infinity<Scalar>;
  Index dead_every = 0;

  Scalar operator()(const WindingCell& cell, FluxDensity<Scalar> b) const {
    if (dead_every > 0 && cell.current % dead_every == 0) return 0;
    return kc0 * std::pow(1 + std::hypot(b.r, b.z / 5) / b0, Scalar(-0.7L));
  }
};

/// Takes one step, which must converge. Returns the dissipation, W.
template <class Solver, class Scalar, class Conductor>
Scalar advance(Solver& solver, Currents<Scalar>& state, const Drive<Scalar>& drive, double time, double dt,
               const Conductor& conductor) {
  const MemepStep<Scalar> step = solver.step(state, drive, Scalar(time), Scalar(dt), conductor);
  step.report.require_converged("the step");
  state = step.currents;
  return step.power();
}

/// In the L2 norm, relative to `expected`.
inline double error(const Values& found, const Values& expected) {
  return (found - expected).norm() / expected.norm();
}

inline double error(FluxDensity<double> found, FluxDensity<double> expected) {
  return std::hypot(found.r - expected.r, found.z - expected.z) / expected.magnitude();
}

inline double field_error(const CellFields<>& found, const CellFields<>& expected) {
  return std::hypot((found.br - expected.br).norm(), (found.bz - expected.bz).norm()) /
         std::hypot(expected.br.norm(), expected.bz.norm());
}

/// The larger, or NaN if either is.
inline double worse(double a, double b) {
  return std::isnan(a) || a > b ? a : b;
}

/// The same numbers with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double a = 0, double b = 1) {
    return a + (b - a) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  double logarithmic(double a, double b) { return a * std::pow(b / a, uniform()); }
  Index integer(Index a, Index b) {
    return a + static_cast<Index>(engine_() % static_cast<std::uint64_t>(b - a + 1));
  }

  Values values(Index size) {
    Values result(size);
    for (double& x : result) x = uniform(-1, 1);
    return result;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace em_test
