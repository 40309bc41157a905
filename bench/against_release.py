"""Times the jobs that users wait for, against the release be8ccf8.

Usage: against_release.py [--repeats N] [--keep FOLDER] [JOB...]. It needs this repository's history. Both
runners are built with the `release` preset, and take turns. Times are the least wall times of whole runs,
with set-up and outputs; the job `set_up` takes no step. With --keep, the builds and the results stay in
FOLDER, and the builds serve again.
"""

import argparse
import json
import math
import os
import random
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "be8ccf8"
TRAPEZOID = [(0, 0), (100, 150), (170, 150), (270, 0), (345, 0)]  # s and A


@dataclass(frozen=True)
class Job:
    case: Path
    settings: tuple[str, ...] = ()
    set_up_only: bool = False  # By `--check`, which builds the inductance. Ours also finds the margins.

    def plus(self, *settings: str) -> "Job":
        return Job(self.case, self.settings + settings)


@dataclass(frozen=True)
class Result:
    seconds: float
    megabytes: float
    outcome: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:8.3f} s {self.megabytes:5.0f} MB{self.outcome}"


def build(source: Path, folder: Path) -> Path:
    for command in (["--preset", "release", "-B", folder], ["--build", folder, "--target", "htsmag-run"]):
        subprocess.run(["cmake", *map(str, command)], cwd=source, stdout=subprocess.DEVNULL, check=True)
    return folder / "htsmag-run"


def unpack_release(folder: Path) -> Path:
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        folder.mkdir()
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


def write_log(path: Path) -> None:
    """The trapezoid at 10 Hz, with 10 mA of noise."""
    noise = random.Random(1)
    rows = ["time (s),current (A)"]
    for (start, first), (end, last) in zip(TRAPEZOID, TRAPEZOID[1:]):
        for tick in range(10 * start + (start > 0), 10 * end + 1):
            current = first + (last - first) * (tick / 10 - start) / (end - start)
            rows.append(f"{tick / 10},{current + noise.gauss(0, 0.01):.6f}")
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")


def on_released_mesh(job: Job) -> Job:
    keys = ("turns_per_cell=10", "cells_across_width=12")
    return job.plus(*(f"stack.{stack}.mesh.{key}" for stack in ("HTS1", "HTS2") for key in keys))


def jobs(released: Path, log: Path) -> dict[str, tuple[Job, Job | None]]:
    """By name, the job and the release's baseline for it. The release's own cases have its mesh."""
    old, new = released / "examples/cases", ROOT / "examples/cases"
    ramp, quench = Job(old / "nested_40t.toml"), Job(old / "nested_40t_quench.toml")
    cooling = "thermal.cooling={heat_transfer_coefficient=1000, bath_temperature=4.2}"
    dry, tape = Job(new / "nested_40t_dry.toml"), Job(ROOT / "bench/cases/tape.toml")
    coil = Job(old / "double_pancake.toml", ("time.end=345", "time.max_step=345"))
    sine = [[0.025 * k / 124, 48 * math.sin(2.5 * math.pi * k / 124)] for k in range(125)]
    same = {
        "cooled_quench": quench.plus(cooling),
        "ramp": ramp,
        "tape_50": tape,
        "tape_400": tape.plus("stack.tape.mesh.cells_across_width=400"),
        "corners": coil.plus(f"supply.current={json.dumps(TRAPEZOID)}"),
        "noisy_log": coil.plus(f"supply.current={json.dumps(str(log))}"),
        "sine_in_points": tape.plus(f"supply.current={sine}"),
        "set_up": Job(ROOT / "bench/cases/wide_pancake.toml", set_up_only=True),
        "wide_pancake": Job(ROOT / "bench/cases/wide_pancake.toml"),
    }
    return {name: (job, job) for name, job in same.items()} | {
        "auto_quench": (Job(new / "nested_40t_quench.toml"), quench),
        "dry_ramp": (on_released_mesh(dry), ramp),
        "auto_dry_ramp": (dry, ramp),
        "auto_cooled_quench": (Job(new / "nested_40t_quench.toml", (cooling,)), None),
        "auto_dry_quench": (Job(new / "nested_40t_dry_quench.toml"), None),
    }


def outcome(out: Path) -> str:
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    heat, hot_spot = summary["final"]["heat_J"], summary["results"]["max_temperature_K"]
    return f" {summary['steps']:6} steps {heat:12.6g} J {hot_spot:7.2f} K"


def run(runner: Path, job: Job, out: Path) -> Result:
    command = [str(runner), str(job.case)]
    command += ["--check"] if job.set_up_only else ["--quiet", "--force", "--out", str(out)]
    command += [word for setting in job.settings for word in ("--set", setting)]
    with tempfile.TemporaryFile("w+", encoding="utf-8") as messages:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=messages) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            messages.seek(0)
            raise SystemExit(f"{runner} did not finish {job.case}:\n{messages.read()}")
    return Result(seconds, usage.ru_maxrss * 1024 / 1e6, "" if job.set_up_only else outcome(out))


def measure(folder: Path, names: list[str], repeats: int) -> None:
    released, log = unpack_release(folder / "release"), folder / "log.csv"
    known = jobs(released, log)
    if unknown := set(names) - set(known):
        raise SystemExit(f"there is no job {unknown.pop()}; there are {', '.join(known)}")
    write_log(log)
    ours, theirs = build(ROOT, folder / "build"), build(released, folder / "release-build")
    for name in names or known:
        job, baseline = known[name]
        now, before = [], []
        for _ in range(repeats):
            now.append(run(ours, job, folder / name))
            if baseline:
                before.append(run(theirs, baseline, folder / f"{name}-release"))
        best = min(now, key=lambda result: result.seconds)
        print(f"{name:19}now     {best}", flush=True)
        if before:
            base = min(before, key=lambda result: result.seconds)
            print(f"{'':19}release {base}, {base.seconds / best.seconds:.2f} times as long", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    parser.add_argument("names", nargs="*", metavar="JOB")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error(f"--repeats is {options.repeats}; it must be at least 1")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        measure(folder, options.names, options.repeats)


if __name__ == "__main__":
    main()
