"""The shipped cases that do not quench, against the independent results in tests/reference/."""

import os
import subprocess
from pathlib import Path

from figures import CASES, COARSE, Figures, FiguresTest, history_rows, misses
from support import HERE, command, digest, summary, table

RAMP = CASES / "nested_40t.toml"


def ramp_figures(folder: Path) -> Figures:
    """Field and heat have the README's bounds; the rest, one in the last digit that the reference gives."""
    rows = {row["time_s"]: row for row in history_rows(folder)}
    figures: Figures = {}
    for time, field, voltage, heat, strain, stress, temperature in [
        (2312, 38.741, 2.292, 14.6e3, 0.470e-2, 917e6, 4.8),
        (3468, 38.852, 0.003, 15.8e3, 0.451e-2, 881e6, 4.2),
    ]:
        row = rows[time]
        figures |= {
            f"field at {time} s": (row["centre_field_T"], field, 2e-3),
            f"voltage at {time} s": (row["voltage_V"], voltage, 1e-3),
            f"heat at {time} s": (row["heat_J"], heat, 0.004 * heat),
            f"hoop strain at {time} s": (row["max_hoop_strain"], strain, 0.001e-2),
            f"hoop stress at {time} s": (row["max_hoop_stress_Pa"], stress, 1e6),
            f"temperature at {time} s": (row["max_temperature_K"], temperature, 0.1),
        }
    figures["strain factor"] = (min(row["min_strain_factor"] for row in rows.values()), 0.46, 0.01)
    return figures


class Ramp(FiguresTest):
    def test_the_40_tesla_ramp_as_shipped_is_converged(self) -> None:
        """The strain and its factor are those of far finer meshes: docs/convergence.md."""
        warnings = self.launch("--quiet", case=RAMP).stderr.splitlines()
        self.assertIn("in stack HTS1", warnings[0])
        for warning in warnings:
            self.assertRegex(warning, "^warning: the bonded winding has a radial tension .* radial_strength")
        results = summary(self.out)["results"]
        self.assertClose(results["max_hoop_strain"], 0.483e-2, 0.002)
        self.assertClose(results["min_strain_factor"], 0.407, 0.01)

    def test_the_40_tesla_ramp_on_the_cells_of_the_reference_on_one_thread_and_two(self) -> None:
        done = self.launch(*COARSE, case=RAMP)
        self.assertRegex(done.stderr, "peak of hoop strain.* stack HTS1, pancake 42, turns 1 to 10")
        self.assertLessEqual(summary(self.out)["steps"], 1.2 * 93)  # 93 without a bound on the growth.
        self.assertFigures(ramp_figures(self.out))
        self.assertGreaterEqual(min(table(self.out / "history.csv")["voltage_V"]), 0)

        threaded = self.scratch / "threaded"
        environment = {**os.environ, "OMP_NUM_THREADS": "2"}
        words = command(threaded, *COARSE, case=RAMP)
        subprocess.run(words, env=environment, check=True, capture_output=True)
        self.assertEqual(digest(threaded), digest(self.out))

    def assertNoticed(self, *settings: str) -> None:
        """The centre field and the heat must show it: a readout such as the strain factor would not do."""
        self.launch(*COARSE, *settings, case=RAMP)
        missed = misses(ramp_figures(self.out))
        self.assertIn("field at 2312 s", missed)
        self.assertIn("heat at 3468 s", missed)

    def test_the_bounds_notice_a_kc_that_ignores_strain(self) -> None:
        self.assertNoticed("conductor.theva_apc.strain_law=none")

    def test_the_bounds_notice_a_kc_that_ignores_temperature(self) -> None:
        law = "conductor.theva_apc.critical_current"
        self.assertNoticed(f"{law}.t_decay=1e9", f"{law}.tc=1e9")

    def test_the_bounds_notice_that_no_current_flows_from_turn_to_turn(self) -> None:
        self.assertNoticed("stack.HTS1.contact_resistivity=inf", "stack.HTS2.contact_resistivity=inf")


class DoublePancake(FiguresTest):
    def test_the_double_pancake(self) -> None:
        self.launch(case=CASES / "double_pancake.toml")
        history = table(self.out / "history.csv")
        reference = table(HERE.parent / "reference" / "double_pancake.csv")
        swing = max(reference["centre_field_T"]) - min(reference["centre_field_T"])
        times, fields = history["time_s"], history["centre_field_T"]
        for time, expected in zip(reference["time_s"], reference["centre_field_T"]):
            k = next(k for k, t in enumerate(times) if t >= time)
            share = (times[k] - time) / (times[k] - times[k - 1])
            field = fields[k] + share * (fields[k - 1] - fields[k])
            self.assertAlmostEqual(field, expected, delta=0.0008 * swing)
        self.assertClose(history["heat_J"][-1], reference["heat_J"][-1], 0.0033)
