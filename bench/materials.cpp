// The material policies, each beside the direct evaluation that it replaces. An item is one cell.
#include <benchmark/benchmark.h>

#include <cmath>
#include <random>
#include <vector>

#include "htsmag/materials/builtin.hpp"
#include "htsmag/materials/critical_current.hpp"
#include "htsmag/materials/strain_law.hpp"
#include "htsmag/materials/tables.hpp"
#include "htsmag/materials/two_branch_kc.hpp"

namespace {

using namespace htsmag;

constexpr int cells = 4096;

/// In random order, which is the worst for the cache and the branch predictor.
struct Cells {
  std::vector<double> br, bz, field, temperature, strain;

  Cells() {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> unit;
    for (int k = 0; k < cells; ++k) {
      br.push_back(16 * unit(random) - 8);
      bz.push_back(40 * unit(random));
      field.push_back(std::hypot(br.back(), bz.back()));
      temperature.push_back(4.2 * std::pow(20, unit(random)));
      strain.push_back(0.005 * unit(random));
    }
  }
};

Homogenizer<> winding() {
  return Homogenizer<>(
      {{rebco(), 2e-6}, {hastelloy(), 53e-6}, {copper(), 20e-6}, {stainless_steel(), 30e-6}});
}

template <class Body>
void per_cell(benchmark::State& state, const Body& body) {
  const Cells c;
  for ([[maybe_unused]] const auto round : state) {
    for (int k = 0; k < cells; ++k) {
      auto result = body(c, k);
      benchmark::DoNotOptimize(result);
    }
  }
  state.SetItemsProcessed(state.iterations() * cells);
}

void thermal_direct(benchmark::State& state) {
  per_cell(state, [layers = winding()](const Cells& c, int k) {
    return layers.heat_capacity(c.temperature[k]) + layers.conductivity(c.temperature[k], c.field[k]).r;
  });
}

void thermal_table(benchmark::State& state) {
  per_cell(state, [table = ThermalTable<>(winding())](const Cells& c, int k) {
    return table({}, c.temperature[k], c.field[k]);
  });
}

void conductance_direct(benchmark::State& state) {
  per_cell(state, [layers = winding()](const Cells& c, int k) {
    return layers.sheet_conductance(c.temperature[k], c.field[k]);
  });
}

void conductance_table(benchmark::State& state) {
  per_cell(state, [table = ConductanceTable<>(winding())](const Cells& c, int k) {
    return table(c.temperature[k], c.field[k]);
  });
}

/// The stiffness alone, without the integral for the strain.
void elastic_direct(benchmark::State& state) {
  per_cell(state, [layers = winding()](const Cells& c, int k) {
    return stiffness(layers.elastic_constants(c.temperature[k]));
  });
}

void elastic_table(benchmark::State& state) {
  per_cell(state, [table = ElasticTable<>(winding())](const Cells& c, int k) {
    return table({}, c.temperature[k]);
  });
}

template <class Table>
void build(benchmark::State& state) {
  const Homogenizer<> layers = winding();
  for ([[maybe_unused]] const auto round : state) {
    Table table(layers);
    benchmark::DoNotOptimize(table);
  }
}

template <class Law>
void kc_per_cell(benchmark::State& state, const Law& law) {
  per_cell(state, [&](const Cells& c, int k) { return law({c.br[k], c.bz[k]}, c.temperature[k]); });
}

void elliptic_trigonometric(benchmark::State& state) {
  kc_per_cell(state, polar_kc([](double b, double t, double theta) {
                const double along = std::cos(theta - pi<double> / 6),
                             across = 0.08 * std::sin(theta - pi<double> / 6);
                return 2.638e5 * std::exp((4.2 - t) / 20) *
                       std::pow(1 + b / 11.44 * std::sqrt(along * along + across * across), -1.188);
              }));
}

void elliptic(benchmark::State& state) {
  kc_per_cell(state, theva_apc());
}

void elliptic_batched(benchmark::State& state) {
  const Cells c;
  const EllipticKc<> law = theva_apc();
  std::vector<double> kc(cells);
  for ([[maybe_unused]] const auto round : state) {
    law(c.br, c.bz, c.temperature, kc);
    benchmark::DoNotOptimize(kc.data());
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * cells);
}

void two_branch(benchmark::State& state) {
  kc_per_cell(state, fujikura());
}

void strain_law(benchmark::State& state, const ParabolicWeibull<>& law) {
  per_cell(state, [&](const Cells& c, int k) { return law(c.strain[k], c.strain[k]); });
}

BENCHMARK(thermal_direct);
BENCHMARK(thermal_table);
BENCHMARK(conductance_direct);
BENCHMARK(conductance_table);
BENCHMARK(elastic_direct);
BENCHMARK(elastic_table);
BENCHMARK_TEMPLATE(build, ThermalTable<>)->Unit(benchmark::kMillisecond);
BENCHMARK_TEMPLATE(build, ConductanceTable<>)->Unit(benchmark::kMillisecond);
BENCHMARK_TEMPLATE(build, ElasticTable<>)->Unit(benchmark::kMillisecond);
BENCHMARK(elliptic_trigonometric);
BENCHMARK(elliptic);
BENCHMARK(elliptic_batched);
BENCHMARK(two_branch);
BENCHMARK_CAPTURE(strain_law, general, ParabolicWeibull<>::general());
BENCHMARK_CAPTURE(strain_law, none, ParabolicWeibull<>::none());

}  // namespace

BENCHMARK_MAIN();
