"""What the tests of htsmag-run share. The environment variable HTSMAG_RUN names the program."""

import csv
import hashlib
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
SMALL = HERE / "small.toml"
# The magnets are too small for a second thread to help.
ENVIRONMENT = {**os.environ, "OMP_NUM_THREADS": "1"}


def table(path: Path) -> dict[str, list[Any]]:
    """Columns by name: numbers, but for the names of stacks."""
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {key: [row[key] if key == "stack" else float(row[key]) for row in rows] for key in rows[0]}


def summary(folder: Path) -> Any:
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def beside_the_mesh(messages: list[str]) -> list[str]:
    """Without the warnings of resolution, which the coarse meshes of most tests earn."""
    return [text for text in messages if "the mesh does not resolve" not in text]


def digest(folder: Path) -> dict[str, str]:
    """A hash of each file, by relative path."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): hashlib.sha1(path.read_bytes()).hexdigest() for path in files}


def command(out: Path, *arguments: str, case: Path = SMALL) -> list[str]:
    """An argument that does not start with '-' is a setting."""
    words = [os.environ["HTSMAG_RUN"], str(case), "--out", str(out)]
    for argument in arguments:
        words += [argument] if argument.startswith("-") else ["--set", argument]
    return words


class RunnerTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)
        self.out = self.scratch / "out"

    def launch(
        self, *arguments: str, out: Path | None = None, case: Path = SMALL, status: int = 0, **options: Any
    ) -> subprocess.CompletedProcess[str]:
        words = command(out or self.out, *arguments, case=case)
        done = subprocess.run(words, capture_output=True, text=True, env=ENVIRONMENT, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def assertClose(self, value: float, expected: float, tolerance: float) -> None:
        self.assertAlmostEqual(value, expected, delta=tolerance * abs(expected))
