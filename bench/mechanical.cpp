// The stress solver on the inner stack of the 40 T insert under a screening-current load, beside its
// baselines: Jacobi-BiCGSTAB from zero for a repeated solve, and CalculiX at equal hoop-stress error for a
// first one.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "../tests/mechanical/problems.hpp"
#include "htsmag/linalg/preconditioners.hpp"

namespace {

using namespace problems;

struct Problem {
  explicit Problem(Index turns_per_cell = 10)
      : grid(inner_stack(42, {.turns_per_cell = turns_per_cell, .cells_across_width = 12})) {}

  Grid<> grid;
  Field<double> force_r = screening_force(grid, 0), force_z = screening_force(grid, 1);
};

/// The relative L2 error of the cell means of the hoop stress, against a mesh six times as fine.
double hoop_stress_error(const Field<double>& stress) {
  static const Field<double> reference = [] {
    const Grid<> grid = Problem().grid, fine = refined(grid, 6);
    const auto found =
        ElasticSolver(fine, winding_and_spacer()).solve({screening_force(fine, 0), screening_force(fine, 1)});
    return coarsened(grid, found.stress.hoop, 6);
  }();
  return l2_error(stress, reference);
}

/// Each solve has a load of another shape, and ends with the hoop strain. `warming` changes every
/// temperature.
template <class Solver>
void repeat(benchmark::State& state, const Problem& problem, Solver& solver, bool from_zero,
            bool warming = false) {
  const Grid<>& grid = problem.grid;
  const Field<double> other =
      grid.sample([](double r, double z) { return 1e9 * std::sin(300 * r + 40 * z); });
  const Field<double> heating =
      grid.sample([](double r, double z) { return std::exp(-100 * (r - 0.025) - 20 * z); });
  Field<double> force_r = problem.force_r, temperature = grid.field(4.2), strain;
  const ElasticLoads<> loads{force_r, problem.force_z, warming ? temperature : FieldView<double>()};
  Vector<double> u = solver.zero_displacement();
  if (!from_zero) solver.solve(loads, u).require_converged("the first solve");
  double iterations = 0, residual = 0;
  for ([[maybe_unused]] auto step : state) {
    as_vector(force_r) += 0.01 * as_vector(other);
    if (warming) as_vector(temperature) += as_vector(heating);
    if (from_zero) u.setZero();
    const SolveReport<double> report = solver.solve(loads, u);
    report.require_converged("a repeated solve");
    solver.hoop_strain(u, loads.temperature, strain);
    benchmark::DoNotOptimize(strain.data());
    iterations += static_cast<double>(report.iterations);
    residual = std::max(residual, report.residual);
  }
  state.counters["iterations"] = {iterations, benchmark::Counter::kAvgIterations};
  state.counters["log10_residual"] = std::log10(residual);
}

void repeated_solve(benchmark::State& state) {
  const Problem problem(state.range(0));
  ElasticSolver solver(problem.grid, winding_and_spacer());
  repeat(state, problem, solver, false);
}

void repeated_solve_jacobi_from_zero(benchmark::State& state) {
  const Problem problem;
  ElasticSolver<double, Regions<>, JacobiPreconditioner<>> solver(problem.grid, winding_and_spacer());
  repeat(state, problem, solver, true);
}

void repeated_solve_thermal_strain(benchmark::State& state) {
  const Problem problem;
  ElasticSolver solver(problem.grid, winding_and_spacer());
  repeat(state, problem, solver, false, true);
}

/// The stiffness falls by 3 % over 100 K.
void repeated_solve_varying_stiffness(benchmark::State& state) {
  const Problem problem;
  ElasticSolver solver(problem.grid, [cold = winding_and_spacer()](const Cell& cell, double t) {
    ElasticProperties<> properties = cold(cell, t);
    Stiffness<>& c = properties.stiffness;
    for (double* modulus : {&c.c11, &c.c22, &c.c33, &c.c12, &c.c13, &c.c23, &c.g_rz})
      *modulus /= 1 + 3e-4 * t;
    return properties;
  });
  repeat(state, problem, solver, false, true);
  state.counters["set_ups"] = static_cast<double>(solver.preconditioner_set_ups());
}

/// Set-up, one solve and every field.
void first_solve(benchmark::State& state) {
  const Problem problem(state.range(0));
  ElasticSolution<> found;
  for ([[maybe_unused]] auto run : state) {
    found = ElasticSolver(problem.grid, winding_and_spacer()).solve({problem.force_r, problem.force_z});
  }
  if (state.range(0) == 10) state.counters["hoop_error_ppm"] = 1e6 * hoop_stress_error(found.stress.hoop);
  state.counters["peak_strain_ppm"] = 1e6 * largest(found.mechanical_strain.hoop);
}

/// CAX8 elements that each cover `in_r` x `in_z` cells of a tape, or `in_r` cells of a spacer.
class CalculiX {
 public:
  CalculiX(const Grid<>& grid, Index in_r, Index in_z) : grid_(grid) {
    for (Index i = 0; i <= grid.nr(); i += in_r) columns_.push_back(i);
    for (Index j = 0; j < grid.nz(); j += grid.region(0, j) == region::spacer ? 1 : in_z) rows_.push_back(j);
    rows_.push_back(grid.nz());
    std::string pattern = (std::filesystem::temp_directory_path() / "htsmag-ccx-XXXXXX").string();
    if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
    folder_ = pattern;
    write_deck();
  }
  CalculiX(const CalculiX&) = delete;
  CalculiX& operator=(const CalculiX&) = delete;
  ~CalculiX() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  [[nodiscard]] Index elements() const { return (std::ssize(columns_) - 1) * (std::ssize(rows_) - 1); }

  /// Seconds.
  [[nodiscard]] double run() const {
    const std::string command = "cd '" + folder_.string() + "' && ccx -i deck > log 2>&1";
    const auto start = std::chrono::steady_clock::now();
    if (std::system(command.c_str()) != 0) throw std::runtime_error("ccx failed");
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  /// The cell means of the hoop strain and the hoop stress, from the displacements of the last run.
  [[nodiscard]] std::array<Field<double>, 2> hoop_strain_and_stress() const {
    std::map<Index, std::array<double, 2>> u;
    std::ifstream file(folder_ / "deck.dat");
    for (std::string line; std::getline(file, line);) {
      Index node = 0;
      double u_r = 0, u_z = 0;
      if (std::istringstream(line) >> node >> u_r >> u_z) u[node] = {u_r, u_z};
    }
    const Regions<> material = winding_and_spacer();
    std::array means{grid_.field(), grid_.field()};
    for_each_point([&](const Point& p) {
      double rr = 0, hoop = 0, zz = 0;
      for (int k = 0; k < 8; ++k) {
        rr += p.d_r[k] * u.at(p.nodes[k])[0];
        hoop += p.shape[k] * u.at(p.nodes[k])[0] / p.r;
        zz += p.d_z[k] * u.at(p.nodes[k])[1];
      }
      const Stiffness<>& c = material.stiffness[grid_.region(p.i, p.j)];
      means[0](p.i, p.j) += hoop / 4;
      means[1](p.i, p.j) += (c.c12 * rr + c.c22 * hoop + c.c23 * zz) / 4;
    });
    return means;
  }

 private:
  /// One of the four Gauss points of cell (i, j), with its element's shape functions.
  struct Point {
    Index i, j;
    double r, z;
    std::array<Index, 8> nodes;
    std::array<double, 8> shape, d_r, d_z;
  };

  static constexpr std::array<int, 8> node_x{-1, 1, 1, -1, 0, 1, 0, -1}, node_y{-1, -1, 1, 1, -1, 0, 1, 0};

  static double shape(int k, double x, double y) {
    const double a = node_x[k] * x, b = node_y[k] * y;
    if (k < 4) return (1 + a) * (1 + b) * (a + b - 1) / 4;
    return node_x[k] == 0 ? (1 - x * x) * (1 + b) / 2 : (1 + a) * (1 - y * y) / 2;
  }

  /// Nodes lie on a lattice of half elements.
  [[nodiscard]] Index node(Index a, Index b) const { return 1 + b * 2 * std::ssize(columns_) + a; }

  [[nodiscard]] std::array<Index, 8> nodes(Index a, Index b) const {
    std::array<Index, 8> result{};
    for (int k = 0; k < 8; ++k) result[k] = node(2 * a + 1 + node_x[k], 2 * b + 1 + node_y[k]);
    return result;
  }

  [[nodiscard]] double r(Index half) const {
    return (grid_.r_edges()[columns_[half / 2]] + grid_.r_edges()[columns_[(half + 1) / 2]]) / 2;
  }
  [[nodiscard]] double z(Index half) const {
    return (grid_.z_edges()[rows_[half / 2]] + grid_.z_edges()[rows_[(half + 1) / 2]]) / 2;
  }

  template <class Visit>
  void for_each_point(const Visit& visit) const {
    const double gauss = 0.5 / std::sqrt(3.0);
    for (Index index = 0; index < 4 * grid_.size(); ++index) {
      const Index i = index / 4 / grid_.nz(), j = index / 4 % grid_.nz();
      const Index a = std::upper_bound(columns_.begin(), columns_.end(), i) - columns_.begin() - 1;
      const Index b = std::upper_bound(rows_.begin(), rows_.end(), j) - rows_.begin() - 1;
      Point p{i,
              j,
              grid_.r(i) + (index % 2 == 0 ? -gauss : gauss) * grid_.dr(i),
              grid_.z(j) + (index % 4 < 2 ? -gauss : gauss) * grid_.dz(j),
              nodes(a, b),
              {},
              {},
              {}};
      const double half_r = r(2 * a + 1) - r(2 * a), half_z = z(2 * b + 1) - z(2 * b);
      const double x = (p.r - r(2 * a + 1)) / half_r, y = (p.z - z(2 * b + 1)) / half_z;
      for (int k = 0; k < 8; ++k) {  // Central differences are exact for quadratics.
        p.shape[k] = shape(k, x, y);
        p.d_r[k] = (shape(k, x + 1, y) - shape(k, x - 1, y)) / (2 * half_r);
        p.d_z[k] = (shape(k, x, y + 1) - shape(k, x, y - 1)) / (2 * half_z);
      }
      visit(p);
    }
  }

  /// CalculiX's axes are 1 = r, 2 = z and 3 = θ, and its point loads are for the whole ring.
  void write_deck() const {
    const Index across = std::ssize(columns_) - 1, along = std::ssize(rows_) - 1;
    std::ofstream deck(folder_ / "deck.inp");
    deck << std::scientific << std::setprecision(10) << "*NODE, NSET=NALL\n";
    for (Index b = 0; b <= 2 * along; ++b) {
      for (Index a = 0; a <= 2 * across; a += 1 + b % 2)
        deck << node(a, b) << ',' << r(a) << ',' << z(b) << '\n';
    }
    const Regions<> material = winding_and_spacer();
    for (const int label : {region::winding, region::spacer}) {
      deck << "*ELEMENT, TYPE=CAX8, ELSET=E" << label << '\n';
      for (Index element = 0; element < elements(); ++element) {
        if (grid_.region(0, rows_[element / across]) != label) continue;
        deck << element + 1;
        for (const Index n : nodes(element % across, element / across)) deck << ',' << n;
        deck << '\n';
      }
      const Stiffness<>& c = material.stiffness[label];
      deck << "*MATERIAL, NAME=M" << label << "\n*ELASTIC, TYPE=ORTHO\n"
           << c.c11 << ',' << c.c13 << ',' << c.c33 << ',' << c.c12 << ',' << c.c23 << ',' << c.c22 << ','
           << c.g_rz << ',' << c.g_rz << '\n'
           << c.g_rz << '\n'
           << "*SOLID SECTION, ELSET=E" << label << ", MATERIAL=M" << label << '\n';
    }
    deck << "*BOUNDARY\n";
    for (Index a = 0; a <= 2 * across; ++a) deck << node(a, 0) << ",2,2\n";
    std::map<Index, std::array<double, 2>> loads;
    for_each_point([&](const Point& p) {
      const double volume = pi<double> / 2 * p.r * grid_.dr(p.i) * grid_.dz(p.j);
      const std::array<double, 2> force = screening_force(p.r, p.z);
      for (int k = 0; k < 16; ++k) loads[p.nodes[k / 2]][k % 2] += p.shape[k / 2] * force[k % 2] * volume;
    });
    deck << "*STEP\n*STATIC\n*CLOAD\n";
    for (const auto& [n, load] : loads)
      deck << n << ",1," << load[0] << '\n' << n << ",2," << load[1] << '\n';
    deck << "*NODE PRINT, NSET=NALL\nU\n*END STEP\n";
  }

  const Grid<>& grid_;
  std::vector<Index> columns_, rows_;  // The grid edges that are element edges.
  std::filesystem::path folder_;
};

/// Times ccx alone, on the first of `meshes` whose hoop-stress error is at most `target`, or on the last.
void time_calculix(benchmark::State& state, const std::vector<std::array<Index, 2>>& meshes, double target) {
  if (std::system("command -v ccx > /dev/null") != 0) {
    state.SkipWithError("skipped: ccx is not installed (Debian's package is calculix-ccx)");
    return;
  }
  const Problem problem;
  for (const auto& mesh : meshes) {
    const CalculiX ccx(problem.grid, mesh[0], mesh[1]);
    const double seconds = ccx.run();
    const auto [strain, stress] = ccx.hoop_strain_and_stress();
    const double error = hoop_stress_error(stress);
    if (error > target && mesh != meshes.back()) continue;
    for ([[maybe_unused]] auto run : state) state.SetIterationTime(seconds);
    state.counters["elements"] = static_cast<double>(ccx.elements());
    state.counters["hoop_error_ppm"] = 1e6 * error;
    state.counters["peak_strain_ppm"] = 1e6 * largest(strain);
    return;
  }
}

void first_solve_calculix(benchmark::State& state) {
  const Problem problem;
  const auto ours =
      ElasticSolver(problem.grid, winding_and_spacer()).solve({problem.force_r, problem.force_z});
  // Every mesh whose elements cover whole cells, from the fewest elements up.
  std::vector<std::array<Index, 2>> meshes;
  for (const Index in_r : {12, 9, 6, 4, 3, 2, 1}) {
    for (const Index in_z : {12, 6, 4, 3, 2, 1}) meshes.push_back({in_r, in_z});
  }
  const auto elements = [](const std::array<Index, 2>& mesh) { return 36 / mesh[0] * (12 / mesh[1] + 1); };
  std::stable_sort(meshes.begin(), meshes.end(),
                   [&](const auto& a, const auto& b) { return elements(a) < elements(b); });
  time_calculix(state, meshes, hoop_stress_error(ours.stress.hoop));
}

/// An element on every cell: an independent check of the reference, and of the peak hoop strain.
void first_solve_calculix_every_cell(benchmark::State& state) {
  time_calculix(state, {{1, 1}}, 0);
}

BENCHMARK(repeated_solve)->ArgName("turns_per_cell")->Arg(10)->Arg(1)->Unit(benchmark::kMillisecond);
BENCHMARK(repeated_solve_jacobi_from_zero)->Unit(benchmark::kMillisecond);
BENCHMARK(repeated_solve_thermal_strain)->Iterations(200)->Unit(benchmark::kMillisecond);
BENCHMARK(repeated_solve_varying_stiffness)->Iterations(200)->Unit(benchmark::kMillisecond);
BENCHMARK(first_solve)->ArgName("turns_per_cell")->Arg(10)->Arg(1)->Unit(benchmark::kMillisecond);
BENCHMARK(first_solve_calculix)->Iterations(1)->UseManualTime()->Unit(benchmark::kMillisecond);
BENCHMARK(first_solve_calculix_every_cell)->Iterations(1)->UseManualTime()->Unit(benchmark::kMillisecond);

}  // namespace

BENCHMARK_MAIN();
