"""The shipped dry cases: docs/dry-windings.md and docs/measured.md."""

import json
import math
from pathlib import Path

from figures import CASES, FiguresTest, before_the_limit, history_rows
from stored_heat import heat_from_the_terminals
from support import HERE, summary, table

PANCAKE = CASES / "dry_pancake.toml"
REFERENCE = HERE.parent / "reference"
MEASURED = CASES.parent / "measured"


def distance(found: list[float], expected: list[float]) -> float:
    """Relative, in the L2 norm."""
    return math.dist(found, expected) / math.hypot(*expected)


def ledger_error(folder: Path) -> float:
    results = summary(folder)["results"]
    return float(results["max_unaccounted_J"] / results["max_magnetic_energy_J"])


class DryPancake(FiguresTest):
    def assertFollows(self, name: str) -> None:
        """The reference has backward Euler steps of 1 s, which leave some 0.3 % in its heat."""
        rows, reference = history_rows(self.out), table(REFERENCE / name)
        for row in rows:
            if row["time_s"] not in (100, 160):
                continue
            k = reference["time_s"].index(row["time_s"])
            for key in ("heat_J", "max_hoop_strain", "min_hoop_strain", "max_tilt_deg"):
                with self.subTest(time=row["time_s"], key=key):
                    self.assertClose(row[key], reference[key][k], 0.008)
        self.assertClose(summary(self.out)["results"]["max_tilt_deg"], max(reference["max_tilt_deg"]), 0.002)

    def test_it_has_the_strain_tilt_and_heat_of_finite_elements(self) -> None:
        done = self.launch(case=PANCAKE)
        self.assertFollows("dry_pancake.csv")
        cells, reference = table(self.out / "cells.csv"), table(REFERENCE / "dry_pancake_cells.csv")
        self.assertLess(distance(cells["z_m"], reference["z_m"]), 1e-9)
        self.assertLess(distance(cells["hoop_strain"], reference["hoop_strain"]), 0.001)
        self.assertLess(distance(cells["j_A_per_m2"], reference["j_A_per_m2"]), 0.01)
        # Without heat, only the small axial force does other work than the radial one.
        ledger = summary(self.out)["ledger"]
        self.assertLess(abs(ledger["mechanical_work_J"]), 0.002 * ledger["elastic_energy_J"])
        self.assertRegex(done.stderr, "edge of tilted tape.* about 3.7 % more")

    def test_so_it_has_with_currents_that_ignore_the_motion(self) -> None:
        self.launch("mechanics.moving_tape=false", case=PANCAKE)
        self.assertFollows("dry_pancake_rigid.csv")

    def test_its_automatic_mesh_is_converged(self) -> None:
        """Against 80 cells across the tape, whose edge has 0.459 % of strain."""
        done = self.launch("stack.pancake.mesh=auto", case=PANCAKE)
        self.assertNotIn("does not resolve", done.stderr)
        self.assertClose(summary(self.out)["final"]["heat_J"], 0.09804, 0.005)
        self.assertClose(summary(self.out)["results"]["max_hoop_strain"], 0.459e-2, 0.03)
