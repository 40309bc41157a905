"""The shipped cases, as they are, against the independent results in tests/reference/."""

import os
import subprocess

from support import HERE, RunnerTest, command, digest, summary, table

EXAMPLES = HERE.parent.parent / "examples"


class Cases(RunnerTest):
    def test_the_40_tesla_ramp_on_one_thread_and_two(self) -> None:
        case = EXAMPLES / "cases" / "nested_40t.toml"
        self.launch(case=case)
        history = table(self.out / "history.csv")
        top, end = history["time_s"].index(2312), -1
        for row, field, heat, strain in [(top, 38.741, 14.6e3, 0.470e-2), (end, 38.852, 15.8e3, 0.451e-2)]:
            self.assertAlmostEqual(history["centre_field_T"][row], field, delta=0.05)
            self.assertClose(history["heat_J"][row], heat, 0.04)
            self.assertClose(history["max_hoop_strain"][row], strain, 0.04)
        self.assertClose(history["voltage_V"][top], 2.292, 0.02)
        self.assertGreaterEqual(min(history["voltage_V"]), 0)

        threaded = self.scratch / "threaded"
        environment = {**os.environ, "OMP_NUM_THREADS": "2"}
        subprocess.run(command(threaded, case=case), env=environment, check=True, capture_output=True)
        self.assertEqual(digest(threaded), digest(self.out))

    def test_the_40_tesla_quench(self) -> None:
        self.launch(case=EXAMPLES / "cases" / "nested_40t_quench.toml")
        history = table(self.out / "history.csv")
        self.assertClose(summary(self.out)["results"]["voltage_limit_current_A"], 210.6, 0.03)
        self.assertLessEqual(max(abs(v) for v in history["voltage_V"]), 2.5)
        self.assertLess(
            max(abs(e) for e in history["unaccounted_J"]), 0.01 * max(history["magnetic_energy_J"])
        )
        self.assertIn("can depend on the mesh", " ".join(summary(self.out)["warnings"]))
        self.assertLess(history["current_A"][-1], 1)
        self.assertLess(history["min_strain_factor"][-1], 0.6)

    def test_the_double_pancake(self) -> None:
        self.launch(case=EXAMPLES / "cases" / "double_pancake.toml")
        history = table(self.out / "history.csv")
        reference = table(HERE.parent / "reference" / "double_pancake.csv")
        swing = max(reference["centre_field_T"]) - min(reference["centre_field_T"])
        times, fields = history["time_s"], history["centre_field_T"]
        for time, expected in zip(reference["time_s"], reference["centre_field_T"]):
            k = next(k for k, t in enumerate(times) if t >= time)
            share = (times[k] - time) / (times[k] - times[k - 1])
            field = fields[k] + share * (fields[k - 1] - fields[k])
            self.assertAlmostEqual(field, expected, delta=0.005 * swing)
        self.assertClose(history["heat_J"][-1], reference["heat_J"][-1], 0.01)

    def test_the_papers_studies_are_valid(self) -> None:
        cases = sorted((EXAMPLES / "paper").glob("*.toml"))
        self.assertEqual(len(cases), 5)
        for case in cases:
            self.assertIn("inductance", self.launch("--check", case=case).stdout.lower())
