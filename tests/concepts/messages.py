"""A type that misses its concept must fail to compile with a short message that names the concept.

Usage: messages.py COMPILER HTSMAG_INCLUDE_FOLDER OTHER_INCLUDE_FOLDER...
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

MISFITS = Path(__file__).resolve().with_name("misfits.hpp")
MOST_LINES = 50  # With the include chains and the quoted source.

MISUSES = [
    ("CriticalCurrentLaw", "stack.tape.critical_current = KcWithoutTemperature{};"),
    ("CriticalCurrentLaw", "Tape<> tape{.critical_current = KcWithoutTemperature{}};"),
    ("ConductorPolicy", "(void)memep.step(currents, Drive<>::current(1), 1, 1, KcWithoutTemperature{});"),
    ("StrainLaw", "stack.tape.strain_law = StrainWithoutMemory{};"),
    ("StrainLaw", "Tape<> tape{.strain_law = StrainWithoutMemory{}};"),
    ("ConductanceLaw", "stack.tape.sheet_conductance = StrainWithoutMemory{};"),
    ("ElectricFieldLaw", "Memep own(network, DenseInductance<>(magnet), FieldWithoutSlope{});"),
    ("ElectricFieldLaw", "CoupledSolver<double, FastInductance<>, FieldWithoutSlope> solver({});"),
    ("InductanceOperator", "Memep own(network, FluxAlone(magnet), PowerLaw<>{});"),
    ("InductanceOperator", "CoupledSolver<double, FluxAlone> solver({});"),
    ("ThermalMaterial", "ThermalSolver solver(grid, HeatWithoutField{});"),
    ("ThermalMaterial", "stack.thermal = HeatWithoutField{};"),
    ("ThermalMaterial", "StackModel<> model{.thermal = HeatWithoutField{}};"),
    ("ElasticMaterial", "ElasticSolver solver(grid, StiffnessAlone{});"),
    ("ElasticMaterial", "stack.elastic = StiffnessAlone{};"),
    ("ElasticMaterial", "StackModel<> model{.elastic = StiffnessAlone{}};"),
    ("StackHeatSolver", "stack.heat_solver = [](const HeatSetup<>&) { return SolverWithoutReport{}; };"),
    ("StackStressSolver",
     "stack.stress_solver = [](const StressSetup<>&) { return SolverWithoutReport{}; };"),
    ("Preconditioner", "(void)BiCGSTAB<>().solve(stencil, InverseByValue{}, b, x);"),
    ("Preconditioner", "(void)ConjugateGradient<>().solve(stencil, InverseByValue{}, b, x);"),
    ("ThermalPreconditioner", "ThermalSolver solver(grid, thermal, {}, {}, InverseByValue{});"),
    ("ElasticPreconditioner", "ElasticSolver<double, ConstantElastic<>, InverseByValue>* solver;"),
]


def main(compiler: str, own: str, *folders: str) -> int:
    command = [compiler, "-std=c++20", f"-I{own}", *(f"-isystem{folder}" for folder in folders)]
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        # Both compilers take up a precompiled header that lies beside the one that -include names.
        header, source = Path(scratch, "all.hpp"), Path(scratch, "misuse.cpp")
        header.write_text(f'#include "{MISFITS}"\n')
        subprocess.run([*command, "-x", "c++-header", header, "-o", f"{header}.gch"], check=True)
        for concept, statement in MISUSES:
            source.write_text(f"void misuse() {{\n  {statement}\n}}\n")
            result = subprocess.run([*command, "-fsyntax-only", "-include", header, source],
                                    capture_output=True, encoding="utf-8")
            lines = len(result.stderr.splitlines())
            fault = ("it compiles" if result.returncode == 0
                     else f"{concept} is not named" if not re.search(rf"\b{concept}\b", result.stderr)
                     else f"more than {MOST_LINES} lines" if lines > MOST_LINES else "")
            print(f"{lines:3} lines  {concept:22} {statement}")
            if fault:
                failures += 1
                print(f"FAILED: {fault}\n{result.stderr}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
