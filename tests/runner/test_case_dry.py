"""The shipped dry cases: docs/dry-windings.md and docs/measured.md."""

import math
from pathlib import Path

from figures import CASES, COARSE, FiguresTest, before_the_limit, history_rows
from stored_heat import heat_from_the_terminals, stored_heat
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
        self.assertLess(distance(cells["j_A_per_m2"], reference["j_A_per_m2"]), 0.016)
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


class DryInsert(FiguresTest):
    """No other code has run these. On coarse cells, they are held near the figures of the shipped mesh."""

    def test_the_40_tesla_ramp(self) -> None:
        done = self.launch(*COARSE, case=CASES / "nested_40t_dry.toml")
        results, final = summary(self.out)["results"], summary(self.out)["final"]
        self.assertFigures(
            {
                "balance: ledger": (ledger_error(self.out), 0, 1e-4),
                "shipped mesh: field": (final["centre_field_T"], 39.79, 0.01),
                "shipped mesh: heat": (final["heat_J"], 6.16e3, 0.1e3),
                "shipped mesh: hoop strain": (results["max_hoop_strain"], 0.571e-2, 0.015e-2),
                "shipped mesh: tilt": (results["max_tilt_deg"], 17.4, 0.2),
            }
        )
        for warning in ("beyond 10 degrees", "may wrinkle", "fold into the bore", "tip it over"):
            self.assertIn(warning, done.stderr)
        self.assertNotIn("radial tension", done.stderr)

    def test_the_40_tesla_quench(self) -> None:
        coarse = [f"stack.HTS{k}.mesh={{turns_per_cell=40, cells_across_width=6}}" for k in (1, 2)]
        self.launch(*coarse, case=CASES / "nested_40t_dry_quench.toml")
        rows, supplied = history_rows(self.out), heat_from_the_terminals(self.out)
        self.assertFigures(
            {
                "balance: ledger": (ledger_error(self.out), 0, 0.002),
                "balance: heat in the last temperatures": (stored_heat(self.out), supplied, 0.002 * supplied),
                "shipped mesh: onset current": (before_the_limit(rows)["current_A"], 192.1, 0.6),
                "shipped mesh: hot spot": (summary(self.out)["results"]["max_temperature_K"], 97, 1),
            }
        )


class LittleBigCoil(FiguresTest):
    def lost_field(self, name: str, *settings: str) -> float:
        """T, against a current that is even across the tape."""
        self.launch("--force", *settings, case=MEASURED / name)
        final, magnet = summary(self.out)["final"], summary(self.out)["magnet"]
        self.assertEqual(final["current_A"], 245.3)
        return float(31.1 + 245.3 * magnet["field_per_ampere_T_per_A"] - final["centre_field_T"])

    def test_moving_tape_halves_the_field_lost_to_screening(self) -> None:
        law = 'conductor.tape.critical_current={model="theva_apc", tilt_deg=0}'
        self.assertClose(self.lost_field("lbc3.toml"), 0.755, 0.01)
        self.assertClose(self.lost_field("lbc3.toml", law), 0.94, 0.01)
        self.assertClose(self.lost_field("lbc3_dry.toml", law), 0.44, 0.01)

    def test_without_screening_currents_its_hoop_stress_is_near_that_of_free_turns(self) -> None:
        self.lost_field("lbc3_dry.toml", "stack.LBC3.mesh={turns_per_cell=1, cells_across_width=1}")
        self.assertClose(summary(self.out)["results"]["max_hoop_stress_Pa"], 691e6, 0.025)
