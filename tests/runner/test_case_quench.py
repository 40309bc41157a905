"""The shipped quench, and the paper's two adiabatic ramps: docs/verification.md and docs/paper.md.

A figure named "reference" is that of the independent model in tests/reference/README.md. One named "pin" is
what this mesh gives: it shows that the result has not moved, and not that it is right.
"""

from pathlib import Path

from figures import CASES, PAPER, Figures, FiguresTest, before_the_limit, history_rows, hottest
from stored_heat import heat_from_the_terminals, stored_heat
from support import summary


def conservative_figures(folder: Path, onset_current: float) -> Figures:
    rows = history_rows(folder)
    onset, last = before_the_limit(rows), rows[-1]
    stored, supplied = max(row["magnetic_energy_J"] for row in rows), heat_from_the_terminals(folder)
    return {
        "reference: onset current": (onset["current_A"], 210.6, 1.2),
        "reference: hoop strain then": (onset["max_hoop_strain"], 0.371e-2, 0.004e-2),
        "reference: strain factor then": (onset["min_strain_factor"], 0.49, 0.03),
        "reference: heat in the last temperatures": (stored_heat(folder), 505.5e3, 4.5e3),  # 501 to 510 kJ
        "balance: heat in the last temperatures": (stored_heat(folder), supplied, 0.001 * supplied),
        "balance: ledger": (max(abs(row["unaccounted_J"]) for row in rows), 0, 0.001 * stored),
        "pin: onset current": (onset["current_A"], onset_current, 0.3),
        "pin: hoop strain then": (onset["max_hoop_strain"], 0.368e-2, 0.002e-2),
        "pin: strain factor then": (onset["min_strain_factor"], 0.51, 0.01),
        "pin: highest temperature": (hottest(rows)["max_temperature_K"], 102.6, 0.5),
        "pin: heat": (last["heat_J"], 505e3, 2e3),
        "pin: supply's work": (last["supply_work_J"], 505e3, 2e3),
    }


class Quench(FiguresTest):
    def assertStartsInAnEndPancakeOfHts2(self) -> None:
        """A pin: finer meshes start in HTS1."""
        onset = before_the_limit(history_rows(self.out))
        self.assertEqual((onset["hottest_stack"], onset["hottest_pancake"]), (2, 1))
        self.assertAlmostEqual(onset["hottest_r_m"], 0.0808 + 5 * 105e-6)  # The innermost ten turns.

    def test_the_40_tesla_quench(self) -> None:
        self.launch(case=CASES / "nested_40t_quench.toml")
        self.assertFigures(conservative_figures(self.out, onset_current=209.8))
        self.assertStartsInAnEndPancakeOfHts2()
        rows, results = history_rows(self.out), summary(self.out)["results"]
        self.assertEqual(results["voltage_limit_current_A"], before_the_limit(rows)["current_A"])
        self.assertEqual(results["max_temperature_K"], hottest(rows)["max_temperature_K"])
        self.assertClose(rows[-1]["step"], 570, 0.05)
        self.assertLessEqual(max(abs(row["voltage_V"]) for row in rows), 2.5)
        self.assertIn("can depend on the mesh", " ".join(summary(self.out)["warnings"]))
        self.assertLess(rows[-1]["current_A"], 1)
        self.assertLess(rows[-1]["min_strain_factor"], 0.6)

    def test_the_papers_ramp_with_the_conservative_law(self) -> None:
        self.launch(case=PAPER / "ramp_conservative.toml")
        self.assertFigures(conservative_figures(self.out, onset_current=209.7))
        self.assertStartsInAnEndPancakeOfHts2()

    def test_the_papers_ramp_with_the_general_law(self) -> None:
        # docs/paper.md gives no figure from after the onset, where most of the steps lie.
        self.launch("time.end=2208.5", case=PAPER / "ramp_general.toml")
        onset = before_the_limit(history_rows(self.out))
        self.assertFigures(
            {
                "reference: onset current": (onset["current_A"], 222, 2),
                "reference: hoop stress then": (onset["max_hoop_stress_Pa"], 790e6, 12e6),
                "reference: strain factor then": (onset["min_strain_factor"], 0.72, 0.02),
                "pin: onset current": (onset["current_A"], 220.7, 0.3),
                "pin: hoop stress then": (onset["max_hoop_stress_Pa"], 780e6, 2e6),
                "pin: strain factor then": (onset["min_strain_factor"], 0.73, 0.01),
            }
        )
        self.assertStartsInAnEndPancakeOfHts2()
