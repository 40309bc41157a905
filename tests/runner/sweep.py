"""Runs a tiny sweep through the example workflow, locally and then on a mock of Slurm.

    sweep.py RUNNER SNAKEMAKE
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

WORKFLOW = Path(__file__).resolve().parents[2] / "examples" / "sweep"
LAW = "conductor.tape.strain_law"

PROGRAMS = {
    # Notes whether each run found a checkpoint. Once for each file "interrupt", a run stops early and fails.
    "htsmag-run": """
        if [ -e "$4/checkpoint.bin" ]; then echo resumed; else echo fresh; fi >> calls
        if rm interrupt 2> /dev/null; then "$RUNNER" "$@" --set time.end=500; exit 1; fi
        exec "$RUNNER" "$@"
    """,
    # Runs the job at once, and answers with a job number.
    "sbatch": """
        for script; do :; done
        if sh "$script" >&2; then echo COMPLETED; else echo TIMEOUT; fi > "job-$$"
        echo "$$;mock"
    """,
    "sacct": 'cat "job-${1#--jobs=}"',
}


class Sweep:
    def __init__(self, folder: Path, runner: str, snakemake: str) -> None:
        self.folder = folder
        self.snakemake = snakemake
        # With CI set, Snakemake asks for the state of its jobs every second, not every ten.
        self.environment = {**os.environ, "PATH": f"{folder}:{os.environ['PATH']}", "RUNNER": runner,
                            "CI": "true", "XDG_CACHE_HOME": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
        shutil.copy(WORKFLOW / "coil.toml", folder / "my coil.toml")
        for name, text in PROGRAMS.items():
            (folder / name).write_text(f"#!/bin/sh\n{text}\n")
            (folder / name).chmod(0o755)

    def run(self, laws: list[str], *options: str) -> list[str]:
        """Returns how each call of the runner began."""
        (self.folder / "calls").write_text("")
        (self.folder / "sweep.json").write_text(json.dumps({
            "case": "my coil.toml", "grid": {LAW: laws}, "quench_temperature": 40,
            "set": {"stack.coil.mesh": {"turns_per_cell": 12, "cells_across_width": 6}}}))
        result = subprocess.run(
            [self.snakemake, "--snakefile", WORKFLOW / "Snakefile", "--configfile", "sweep.json",
             "--cores", "1", "--scheduler", "greedy", *options],
            cwd=self.folder, env=self.environment, capture_output=True, text=True, timeout=100)
        assert result.returncode == 0, result.stderr
        return (self.folder / "calls").read_text().split()

    def quench_currents(self) -> dict[str, float]:
        with (self.folder / "results" / "table.csv").open(newline="") as stream:
            rows = list(csv.DictReader(stream))
        for row in rows:
            # A well insulated coil meets its voltage limit as it quenches: two measures of one event.
            assert abs(float(row["quench_current_A"]) / float(row["voltage_limit_current_A"]) - 1) < 0.01, row
        return {row[LAW]: float(row["quench_current_A"]) for row in rows}


def main(runner: str, snakemake: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sweep = Sweep(Path(folder), runner, snakemake)
        assert sweep.run(["conservative", "none"]) == ["fresh", "fresh"]
        first = sweep.quench_currents()
        assert first["conservative"] < 0.7 * first["none"], first

        table = Path(folder, "results", "table.csv")
        written = table.stat().st_mtime_ns
        assert sweep.run(["conservative", "none"]) == []
        assert table.stat().st_mtime_ns == written

        # The grid grows by one point, whose first job is cut short.
        Path(folder, "interrupt").touch()
        laws = ["conservative", "general", "none"]
        assert sweep.run(laws, "--profile", str(WORKFLOW / "slurm")) == ["fresh", "resumed"]
        assert len(list(Path(folder).glob("job-*"))) == 2
        grown = sweep.quench_currents()
        assert list(grown) == laws and first["conservative"] < grown["general"] < first["none"], grown

        # An edited case makes every earlier point out of date.
        case = Path(folder, "my coil.toml")
        case.write_text(case.read_text().replace("uniform = 20", "uniform = 25"))
        assert sweep.run(["conservative"]) == ["fresh"]
        assert sweep.quench_currents()["conservative"] < 0.9 * first["conservative"]


if __name__ == "__main__":
    main(*sys.argv[1:])
