"""Runs a tiny sweep through the example workflow, locally and then on a mock of Slurm.

    sweep.py RUNNER SNAKEMAKE
"""

import csv
import json
import os
import re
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
    # Runs the job at once, on the cluster "far". Like Slurm 22.05, it accepts a job whose --output cannot be
    # opened, and then fails it.
    "sbatch": """
        printf '%s\\n' "$@" > submitted
        for script; do case $script in --output=*) log=${script#*=} ;; esac; done
        if sh "$script" > "${log%.%j}.$$" 2>&1; then echo COMPLETED; else echo FAILED; fi > "job-$$"
        echo "$$;far"
    """,
    # The file "accounted" holds an answer that differs from the controller's.
    "sacct": """
        if [ -e no-accounting ]; then echo "Slurm accounting storage is disabled" >&2; exit 1; fi
        if [ "$2" = --clusters=far ]; then cat accounted || cat "job-${1#--jobs=}"; fi
        echo "WARNING: site notice" >&2
    """,
    # Each line of the file "errors" is the answer to one call.
    "scontrol": """
        if [ -s errors ]; then head -n 1 errors >&2; sed -i 1d errors; exit 1; fi
        if [ "$1" = --clusters=far ] && [ -e "job-$4" ]; then
            printf 'JobId=%s\\n   JobState=%s Reason=None\\n' "$4" "$(cat "job-$4")"; exit
        fi
        echo "slurm_load_jobs error: Invalid job id specified" >&2; exit 1
    """,
    "scancel": """
        case $* in *";"*) echo "scancel: error: Invalid job id $*" >&2; exit 1 ;; esac
        echo "$*" >> cancelled
    """,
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

    def run(self, laws: list[str], *options: str, error: str = "") -> list[str]:
        """Returns how each call of the runner began."""
        (self.folder / "calls").write_text("")
        (self.folder / "sweep.json").write_text(json.dumps({
            "case": "my coil.toml", "grid": {LAW: laws}, "quench_temperature": 40,
            "set": {"stack.coil.mesh": {"turns_per_cell": 12, "cells_across_width": 6}}}))
        result = subprocess.run(
            [self.snakemake, "--snakefile", WORKFLOW / "Snakefile", "--configfile", "sweep.json",
             "--cores", "1", "--scheduler", "greedy", *options],
            cwd=self.folder, env=self.environment, capture_output=True, text=True, timeout=100)
        assert result.returncode == bool(error) and error in result.stderr, result.stderr
        return (self.folder / "calls").read_text().split()

    def call(self, script: str, *words: str, **variables: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([WORKFLOW / "slurm" / script, *words], cwd=self.folder, capture_output=True,
                              env={**self.environment, **variables}, text=True, timeout=60)

    def quench_currents(self) -> dict[str, float]:
        with (self.folder / "results" / "table.csv").open(newline="") as stream:
            rows = list(csv.DictReader(stream))
        for row in rows:
            # A well insulated coil meets its voltage limit as it quenches: two measures of one event.
            assert abs(float(row["quench_current_A"]) / float(row["voltage_limit_current_A"]) - 1) < 0.01, row
        return {row[LAW]: float(row["quench_current_A"]) for row in rows}


def check_status(sweep: Sweep) -> None:
    job, errors = sweep.folder / "job-7", sweep.folder / "errors"
    # A state that is cut short or unknown is the controller's to tell, and an error if that does no better.
    accounted = sweep.folder / "accounted"
    for word, state, answer in [
            ("COMPLETED", "RUNNING", "success\n"), ("COMPLETED+", "RUNNING", "success\n"),
            (" COMPLETED ", "RUNNING", "success\n"), ("LAUNCH_FAILED", "RUNNING", "failed\n"),
            ("OUT_OF_ME+", "OUT_OF_MEMORY", "failed\n"), ("REVOKED", "RUNNING", "running\n"),
            ("REVOKED", "COMPLETED", "success\n"), ("REVOKED", "REVOKED", "")]:
        accounted.write_text(f"{word}\n")
        job.write_text(f"{state}\n")
        done = sweep.call("status.sh", "7;far", HTSMAG_SLURM_PATIENCE="0")
        assert done.stdout == answer and (answer or done.returncode == 1 and word in done.stderr), word
    accounted.unlink()

    for _ in ["with accounting", "without"]:
        for state, answer in [("PENDING", "running"), ("COMPLETING", "running"), ("COMPLETED", "success"),
                              ("CANCELLED by 0", "failed"), ("TIMEOUT", "failed"), ("NODE_FAIL", "failed")]:
            job.write_text(f"{state}\n")
            assert sweep.call("status.sh", "7;far").stdout == f"{answer}\n", state
        forgotten = sweep.call("status.sh", "8;far")
        assert forgotten.stdout == "failed\n" and "no longer knows" in forgotten.stderr
        (sweep.folder / "no-accounting").touch()

    # An outage that passes costs no job. One that lasts is an error, with its cause.
    job.write_text("RUNNING\n")
    outage = "slurm_load_jobs error: Unable to contact slurm controller (connect failure)\n"
    errors.write_text(outage)
    assert sweep.call("status.sh", "7;far").stdout == "running\n" and not errors.read_text()
    errors.write_text(100 * outage)
    silence = sweep.call("status.sh", "7;far", HTSMAG_SLURM_PATIENCE="1")
    assert silence.returncode == 1 and not silence.stdout
    assert "storage is disabled" in silence.stderr and "Unable to contact" in silence.stderr


def check_cancel(sweep: Sweep) -> None:
    assert sweep.call("cancel.sh", "1;far", "2", "3;near", "4;far", "5").returncode == 0
    calls = set((sweep.folder / "cancelled").read_text().splitlines())
    assert calls == {"2 5", "--clusters=far 1 4", "--clusters=near 3"}, calls


def check_submit(sweep: Sweep) -> None:
    """With the resources of the profile for Snakemake 8."""
    job = {"rule": "point", "log": ["a b/log"], "threads": 3, "resources": {"mem_mb": 5, "minutes": 7}}
    (sweep.folder / "job.sh").write_text(f"#!/bin/sh\n# properties = {json.dumps(job)}\necho ran\n")
    number = sweep.call("submit.py", "job.sh").stdout.removesuffix(";far\n")
    assert (sweep.folder / f"a b/log.{number}").read_text() == "ran\n"
    options = (sweep.folder / "submitted").read_text().split()
    assert {"--cpus-per-task=3", "--mem=5", "--time=7"} < set(options)


def check_profiles_agree() -> None:
    """Debian 12 has no Snakemake 8, so its profile is held to the one that is."""
    def settings(name: str) -> str:
        return re.sub(r"(?m)^#.*\n", "", (WORKFLOW / "slurm" / name).read_text())

    expected = "executor: cluster-generic\n" + settings("config.yaml").replace("runtime", "minutes")
    for old, new in [("cluster", "submit"), ("cluster-status", "status"), ("cluster-cancel", "cancel")]:
        expected = expected.replace(f"\n{old}:", f"\ncluster-generic-{new}-cmd:")
    assert settings("config.v8+.yaml") == expected
    # Snakemake 8 tries each value as the name of a file in the profile, and fails on one that is too long.
    commands = re.findall(r"-cmd: (.*)", expected)
    assert len(commands) == 3 and all(os.access(WORKFLOW / "slurm" / name, os.X_OK) for name in commands)


def main(runner: str, snakemake: str) -> None:
    check_profiles_agree()
    with tempfile.TemporaryDirectory() as folder:
        sweep = Sweep(Path(folder), runner, snakemake)
        check_status(sweep)
        check_cancel(sweep)
        check_submit(sweep)
    with tempfile.TemporaryDirectory() as folder:
        sweep = Sweep(Path(folder), runner, snakemake)
        assert sweep.run(["conservative", "none"]) == ["fresh", "fresh"]
        first = sweep.quench_currents()
        assert first["conservative"] < 0.7 * first["none"], first

        table = Path(folder, "results", "table.csv")
        written = table.stat().st_mtime_ns
        assert sweep.run(["conservative", "none"]) == []
        assert table.stat().st_mtime_ns == written

        # No table is made from a summary that a crash has emptied.
        summary = next(Path(folder).rglob("summary.json"))
        summary.write_text("")
        table.unlink()
        sweep.run(["conservative", "none"], error="checked and mended")
        (summary.parents[1] / "finished").unlink()
        assert sweep.run(["conservative", "none"]) == ["resumed"] and sweep.quench_currents() == first

        # The grid grows by one point, whose first job is cut short.
        Path(folder, "interrupt").touch()
        laws = ["conservative", "general", "none"]
        spaced = shutil.copytree(WORKFLOW / "slurm", Path(folder, "my profile"))
        assert sweep.run(laws, "--profile", str(spaced), "--retries", "0", error="Error submitting") == []
        assert sweep.run(laws, "--profile", str(WORKFLOW / "slurm")) == ["fresh", "resumed"]
        assert len(list(Path(folder).glob("job-*"))) == 2
        assert {"--mem=2000", "--time=60"} < set(Path(folder, "submitted").read_text().split())
        grown = sweep.quench_currents()
        assert list(grown) == laws and first["conservative"] < grown["general"] < first["none"], grown

        # An edited case makes every earlier point out of date.
        case = Path(folder, "my coil.toml")
        case.write_text(case.read_text().replace("uniform = 20", "uniform = 25"))
        assert sweep.run(["conservative"]) == ["fresh"]
        stronger = sweep.quench_currents()["conservative"]
        assert stronger < 0.9 * first["conservative"]

        # So does an edit to a table that the base of its base names, in another folder.
        bases = Path(folder, "bases")
        bases.mkdir()
        (bases / "coil").write_text(case.read_text().replace("uniform = 25", "uniform = 'b.csv'"), "utf-16")
        (bases / "middle.toml").write_text("extends = { file = 'coil' }")
        case.write_text('extends = "bases/middle.toml"')
        for field, expected in [(25, stronger), (20, first["conservative"])]:
            (bases / "b.csv").write_text(f"t (s),B (T)\n0,{field}\n2400,{field}\n")
            assert sweep.run(["conservative"]) == ["fresh"]
            assert abs(sweep.quench_currents()["conservative"] / expected - 1) < 1e-9


if __name__ == "__main__":
    main(*sys.argv[1:])
