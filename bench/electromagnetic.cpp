// The currents of the 40 T insert, against one dense product. The argument is the number of turns per cell.
//
//   units      the time in dense products
//   MB         all that the operator holds, and the vectors: no product touches more
//   streaming  MB over the time, as a fraction of main memory's bandwidth; caches can take it above 1
//   Gflops     of the radial passes alone
#include <benchmark/benchmark.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "dense_unit.hpp"
#include "htsmag/electromagnetic/memep.hpp"
#include "htsmag/materials/critical_current.hpp"

using namespace htsmag;

namespace {

Magnet<> insert(Index turns_per_cell) {
  const auto stack = [&](double radius, Index turns, Index pancakes) {
    return StackGeometry<>{.inner_radius = radius,
                           .turns = turns,
                           .turn_pitch = 105e-6,
                           .tape_width = 6e-3,
                           .pancakes = pancakes,
                           .spacer_thickness = 0.5e-3,
                           .mesh = {.turns_per_cell = turns_per_cell, .cells_across_width = 12}};
  };
  return {stack(0.025, 360, 42), stack(0.0808, 260, 44)};
}

/// Zero where the C library does not tell.
double heap_bytes() {
#ifdef __GLIBC__
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return 0;
#endif
}

/// Times `work`, and returns the mean of its wall times.
template <class Work>
double in_units(benchmark::State& state, const Work& work) {
  const double unit = bench::dense_unit();
  const double total = bench::seconds([&] {
    for (auto _ : state) work();  // NOLINT(clang-analyzer-deadcode.DeadStores)
  });
  const double each = total / static_cast<double>(state.iterations());
  state.counters["units"] = each / unit;
  return each;
}

void dense_product(benchmark::State& state) {
  for (auto _ : state)
    state.SetIterationTime(bench::dense_unit());  // NOLINT(clang-analyzer-deadcode.DeadStores)
  state.counters["GB_per_s"] = bench::streaming_bandwidth() / 1e9;
}

void set_up(benchmark::State& state) {
  const Magnet<> magnet = insert(state.range(0));
  in_units(state, [&] { benchmark::DoNotOptimize(FastInductance<>(magnet).size()); });
}

enum Product { apply, apply_roughly, fields };

template <Product kind>
void product(benchmark::State& state) {
  const Magnet<> magnet = insert(state.range(0));
  const double before = heap_bytes();
  FastInductance<> inductance(magnet);
  const Vector<double> currents = magnet.uniform_currents(231.2);
  auto out = CellFields<>::zero(inductance.size());
  const double bytes = heap_bytes() - before;
  const double time = in_units(state, [&] {
    if (kind == apply) inductance.apply(currents, out.flux);
    if (kind == apply_roughly) inductance.apply_roughly(currents, out.flux);
    if (kind == fields) inductance.fields(currents, out);
    benchmark::ClobberMemory();
  });
  state.counters["MB"] = bytes / 1e6;
  state.counters["streaming"] = bytes / time / bench::streaming_bandwidth();
  if (kind == apply) state.counters["Gflops"] = 2e-9 * static_cast<double>(inductance.work()) / time;
}

/// A step of 25 s in the ramp at 4.2 K, at about 110 A.
void ramp_step(benchmark::State& state) {
  const Magnet<> magnet = insert(state.range(0));
  const Winding<> winding{.contact_resistivity = 1e-6, .n_value = 30, .sheet_conductance = 2e4};
  Memep<> solver(magnet, {winding, winding}, Solenoid<>({0.135, 0.315, -0.3, 0.3}, 15));
  const auto tape = theva_apc(0.0);
  const auto conductor = [&](const WindingCell&, FluxDensity<double> b) { return tape(b, 4.2); };
  Currents<> start(magnet);
  const auto step_to = [&](double time, double dt) {
    auto step = solver.step(start, Drive<>::current(0.1 * time, 2.5), time, dt, conductor);
    step.report.require_converged("the step");
    return step;
  };
  for (int k = 1; k <= 5; ++k) start = step_to(200 * k, 200).currents;
  for (int k = 1; k <= 3; ++k) start = step_to(1000 + 25 * k, 25).currents;
  MemepReport<> report;
  in_units(state, [&] { report = step_to(1100, 25).report; });
  state.counters["newton"] = static_cast<double>(report.iterations);
  state.counters["cg"] = static_cast<double>(report.linear_iterations);
}

void both_meshes(benchmark::internal::Benchmark* run) {
  run->Arg(10)->Arg(1)->UseRealTime()->Unit(benchmark::kMillisecond);
}

}  // namespace

BENCHMARK(dense_product)->UseManualTime()->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(set_up)->Apply(both_meshes);
BENCHMARK_TEMPLATE(product, apply)->Apply(both_meshes);
BENCHMARK_TEMPLATE(product, apply_roughly)->Apply(both_meshes);
BENCHMARK_TEMPLATE(product, fields)->Apply(both_meshes);
BENCHMARK(ramp_step)->Apply(both_meshes);

BENCHMARK_MAIN();
