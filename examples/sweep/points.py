"""The points of a sweep, and the table of their results."""

import csv
import hashlib
import itertools
import json
import math
import os
import re
from pathlib import Path
from typing import Any

Settings = dict[str, str]


def as_toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    # YAML reads 1e-6 and inf as text.
    if isinstance(value, str) and re.fullmatch(r"[-+]?(inf|\d+(\.\d+)?[eE][-+]?\d+)", value):
        return value
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def as_setting(value: object) -> str:
    return value if isinstance(value, str) else as_toml(value)


def text_of(file: Path, size: int = -1) -> str:
    with file.open("rb") as stream:
        data = stream.read(size)
    if b"\0" not in data:
        return data.decode(errors="replace")
    big_endian = data.startswith((b"\xfe\xff", b"\0"))
    return data.decode("utf-16-be" if big_endian else "utf-16-le", errors="replace")


def looks_like_toml(file: Path) -> bool:
    return bool(re.search(r"""(?m)^\W*[\w."' -]+=""", text_of(file, 1 << 16)))


def named_files(case: Path, settings: Settings) -> list[Path]:
    """The files that a point reads: its case, the case's bases, and any that these or a setting name."""
    files = [case]
    cases = [(case, list(settings.values()))]
    for file, values in cases:  # A base joins the list when it is found.
        text = "\n".join([text_of(file), *values])
        names = {*re.findall(r'"([^"\n]+)"', text), *re.findall(r"'([^'\n]+)'", text), *values}
        paths = [folder / name for name in sorted(names) for folder in (file.parent, Path())]
        for path in filter(os.path.isfile, paths):
            if any(map(path.samefile, files)):
                continue
            files.append(path)
            if "extends" in text and looks_like_toml(path):
                cases.append((path, []))
    return files


def expand_grid(case: Path, grid: dict[str, list[object]], fixed: dict[str, object]) -> dict[str, Settings]:
    """The settings of each point, by a name that changes with its inputs and with nothing else."""
    for key, values in grid.items():
        if not isinstance(values, list) or not values:
            raise ValueError(f"grid: {key} needs a list of values")
        if key in fixed:
            raise ValueError(f"{key} is in both grid and set")
    digests: dict[Path, str] = {}
    points = {}
    for choice in itertools.product(*grid.values()):
        settings = {key: as_setting(value) for key, value in [*fixed.items(), *zip(grid, choice)]}
        files = named_files(case, settings)
        for file in set(files) - digests.keys():
            digests[file] = hashlib.sha256(file.read_bytes()).hexdigest()
        inputs = json.dumps([settings, sorted({digests[file] for file in files})], sort_keys=True)
        points[hashlib.sha256(inputs.encode()).hexdigest()[:12]] = settings
    return points


def arguments(settings: Settings) -> list[str]:
    """In the order of their keys, which puts a table before a key inside it."""
    return [f"--set={key}={value}" for key, value in sorted(settings.items())]


def quench(history: Path, temperature: float) -> dict[str, float | None]:
    """When the hottest cell first reaches `temperature`, and the largest supply current until then.

    The last step is interpolated. A supply at its voltage limit has lost current by that time.
    """
    largest = 0.0
    before = (math.nan, math.nan, math.nan)
    with history.open(newline="") as stream:
        for row in csv.DictReader(stream):
            time, current, hottest = (float(row[key]) for key in ("time_s", "current_A", "max_temperature_K"))
            if hottest >= temperature:
                if math.isnan(before[0]):
                    raise ValueError(f"{history} starts at {hottest} K; quench_temperature must be higher")
                share = (temperature - before[2]) / (hottest - before[2])
                return {"quench_current_A": max(largest, abs(before[1] + share * (current - before[1]))),
                        "quench_time_s": before[0] + share * (time - before[0])}
            largest = max(largest, abs(current))
            before = (time, current, hottest)
    return {"quench_current_A": None, "quench_time_s": None}


def read_summary(run: Path) -> Any:
    try:
        summary = json.loads((run / "summary.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        summary = {}
    if summary.get("outcome") != "finished":
        raise ValueError(f"{run} has no summary of a finished run; remove {run.parent / 'finished'} to have "
                         "the point checked and mended")
    return summary


def write_table(table: Path, points: dict[str, Settings], keys: list[str], quench_temperature: float) -> None:
    rows = []
    for name, settings in points.items():
        folder = Path("points", name, "run")
        summary = read_summary(table.parent / folder)
        rows.append({**{key: settings[key] for key in keys},
                     **quench(table.parent / folder / "history.csv", quench_temperature),
                     **summary["results"], "warnings": len(summary["warnings"]), "folder": folder})
    with table.open("w", newline="", encoding="utf-8") as stream:
        # A point that an earlier version ran has fewer figures.
        columns = list(dict.fromkeys(key for row in rows for key in row))
        writer = csv.DictWriter(stream, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        stream.flush()
        os.fsync(stream.fileno())
