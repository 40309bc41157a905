"""The shipped quench, and the paper's two adiabatic ramps: docs/verification.md and docs/paper.md.

A figure named "reference" is that of the independent model in tests/reference/README.md, on its own cells.
One named "converged" is that of the finest run of --verify. A "pin" is what the shipped mesh gives.
"""

from pathlib import Path

from figures import CASES, COARSE, PAPER, Figures, FiguresTest, before_the_limit, history_rows, hottest
from stored_heat import heat_from_the_terminals, stored_heat
from support import summary


def balances(folder: Path) -> Figures:
    rows = history_rows(folder)
    stored, supplied = max(row["magnetic_energy_J"] for row in rows), heat_from_the_terminals(folder)
    return {
        "balance: heat in the last temperatures": (stored_heat(folder), supplied, 0.001 * supplied),
        "balance: ledger": (max(abs(row["unaccounted_J"]) for row in rows), 0, 0.001 * stored),
    }


class Quench(FiguresTest):
    def test_the_40_tesla_quench(self) -> None:
        done = self.launch(case=CASES / "nested_40t_quench.toml")
        rows, results = history_rows(self.out), summary(self.out)["results"]
        onset = before_the_limit(rows)
        self.assertFigures(
            balances(self.out)
            | {
                "converged: onset current": (onset["current_A"], 208.58, 0.1),
                "converged: highest temperature": (hottest(rows)["max_temperature_K"], 365.2, 2.7),
                "pin: hoop strain then": (onset["max_hoop_strain"], 0.374e-2, 0.001e-2),
                "pin: strain factor then": (onset["min_strain_factor"], 0.46, 0.01),
            }
        )
        self.assertEqual(onset["hottest_stack"], 1)
        self.assertAlmostEqual(onset["hottest_r_m"], 0.025 + 105e-6 / 2)  # The innermost turn.
        self.assertNotRegex(done.stderr, "does not resolve|marginal")
        self.assertEqual(results["voltage_limit_current_A"], onset["current_A"])
        self.assertEqual(results["max_temperature_K"], hottest(rows)["max_temperature_K"])
        self.assertLessEqual(max(abs(row["voltage_V"]) for row in rows), 2.5)
        self.assertLess(rows[-1]["current_A"], 1)
        self.assertLess(rows[-1]["min_strain_factor"], 0.6)

    def test_the_papers_ramp_with_the_conservative_law(self) -> None:
        done = self.launch(*COARSE, case=PAPER / "ramp_conservative.toml")
        onset = before_the_limit(history_rows(self.out))
        self.assertFigures(
            balances(self.out)
            | {
                "reference: onset current": (onset["current_A"], 210.6, 1.2),
                "reference: hoop strain then": (onset["max_hoop_strain"], 0.371e-2, 0.004e-2),
                "reference: strain factor then": (onset["min_strain_factor"], 0.49, 0.03),
                "reference: heat in the last temperatures": (stored_heat(self.out), 505.5e3, 4.5e3),
            }
        )
        # These cells give a third of the hot spot.
        self.assertRegex(done.stderr, "not resolve the peak of hoop strain: .* lumps turns, in stack HTS1")
        self.assertRegex(done.stderr, "does not resolve the peak of temperature: .* hot spot by factors")

    def test_the_papers_ramp_with_the_general_law(self) -> None:
        # docs/paper.md gives no figure from after the onset, where most of the steps lie.
        self.launch(*COARSE, "time.end=2208.5", case=PAPER / "ramp_general.toml")
        onset = before_the_limit(history_rows(self.out))
        self.assertFigures(
            {
                "reference: onset current": (onset["current_A"], 222, 2),
                "reference: hoop stress then": (onset["max_hoop_stress_Pa"], 790e6, 12e6),
                "reference: strain factor then": (onset["min_strain_factor"], 0.72, 0.02),
            }
        )
        self.assertEqual((onset["hottest_stack"], onset["hottest_pancake"]), (2, 1))
